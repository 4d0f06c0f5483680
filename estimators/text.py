"""Numbers, lists and labels, written and ordered as they are in the results.

>>> f"{counted(3, 'site')}: {listed(natural_order(['B10', 'B2', 'A1']))}"
'3 sites: A1, B2 and B10'
"""

from estimators._text.labels import GROUP_SEPARATOR, as_labels, folded, natural_key, natural_order
from estimators._text.words import counted, listed, number, p_number

__all__ = [
    "GROUP_SEPARATOR",
    "as_labels",
    "counted",
    "folded",
    "listed",
    "natural_key",
    "natural_order",
    "number",
    "p_number",
]

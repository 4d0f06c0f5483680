"""Tables as text: what a cell shows, and what goes to the clipboard or into a CSV file."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

from estimators.text import number, p_number

_FORMULA = re.compile(r"\s*[=+\-@]")
_BREAKS = re.compile(r"[\t-\r\x85\u2028\u2029]+")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def holds_p(heading: str) -> bool:
    return heading == "p" or heading.startswith("p ")


def shown(value: Any, heading: str) -> str:
    """A cell as a reader sees it: rounded, and blank where there is no value."""
    if isinstance(value, str):
        return value
    if not is_number(value):
        return {"True": "yes", "False": "no", "None": "", "<NA>": "", "NaT": ""}.get(str(value), str(value))
    if math.isnan(value):
        return ""
    return p_number(value) if holds_p(heading) else number(float(value))


def legible(text: str) -> str:
    """Text on one line that any file can hold: tabs and line breaks become a space, other control characters �."""
    return _UNPRINTABLE.sub("�", _BREAKS.sub(" ", text))


def inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula: an apostrophe goes before any that starts like one."""
    text = legible(text)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def exact(value: Any, point: str = ".") -> str:
    """A cell for another program: a number to twelve digits, with this decimal mark, or inert text."""
    if not is_number(value):
        return inert(shown(value, ""))
    if isinstance(value, Integral):
        return str(value)
    return f"{value:.12g}".replace(".", point) if math.isfinite(value) else ""


def as_csv(headings: Sequence[str], rows: Iterable[Sequence[Any]], *, separator: str = ",", point: str = ".") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(map(inert, headings))
    writer.writerows([exact(value, point) for value in row] for row in rows)
    return text.getvalue()


def as_html(headings: Sequence[str], rows: Iterable[Sequence[Any]], *, point: str = ".") -> str:
    """A table for pasting. Word shows it rounded as on the screen; spreadsheets find each number in full."""
    head = "".join(f"<th>{escape(inert(heading))}</th>" for heading in headings)
    body = "".join(
        f"<tr>{''.join(_html_cell(value, heading, point) for value, heading in zip(row, headings, strict=True))}</tr>"
        for row in rows
    )
    return (
        '<html xmlns:x="urn:schemas-microsoft-com:office:excel"><meta charset="utf-8">'
        f'<table border="1" cellspacing="0" cellpadding="3"><tr>{head}</tr>{body}</table></html>'
    )


def _html_cell(value: Any, heading: str, point: str) -> str:
    if not is_number(value):
        # Excel's text format, which keeps the tag 007 and the station 3-5 as they are.
        return f"<td style='mso-number-format:\"\\@\"'>{escape(inert(shown(value, heading)))}</td>"
    text = shown(value, heading).replace(",", "").replace("−", "-").replace(".", point)
    full = f' x:num="{exact(value)}" sdval="{exact(value)}"' if math.isfinite(value) else ""  # Excel's, and Calc's
    return f'<td align="right"{full}>{escape(text)}</td>'

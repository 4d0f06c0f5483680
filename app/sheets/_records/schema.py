"""The columns of the reader's records, declared once.

Records pass between the stages as data frames of numbers. A label is a code of `ImportContext.labels`, 0 if blank.
"""

from dataclasses import dataclass

import pandas as pd

from app.sheets.roles import Meaning, Role
from estimators._study.columns import PLACE_LABELS

PLACE = (*map(Role, PLACE_LABELS), Role.NIGHT)
"""The labels that say when and where, in records of captures and of effort."""

# Records hold a meaning as its position here.
MEANINGS = tuple(Meaning)
SPECIES, LEFT_OUT, EMPTY, SPRUNG, UNSET = range(len(MEANINGS))


@dataclass(frozen=True)
class Field:
    dtype: str
    about: str


ORIGIN = {
    "table": Field("int32", "The position of its table in `ImportContext.rows`; -1 if it was typed in."),
    "row": Field("int64", "Its row in that table."),
}
LABELS = {str(role): Field("int32", f"The label of the {role}.") for role in PLACE}
DATES = {
    "day": Field("int64", "The ordinal of its date; 0 if unknown."),
    "year": Field("int64", "The year in a column of years; 0 if there is none."),
    "span": Field("int64", "`calendar.MONTH` or `YEAR` if the date is known no better than that; otherwise 0."),
}
CAPTURES = (
    ORIGIN
    | LABELS
    | DATES
    | {
        "column": Field("int32", "The column that names its species or holds its count; -1 if none does."),
        "species": Field("int32", "The label as written, until `Species.interpret` puts the study's in its place."),
        "tag": Field("int32", "The label of the animal."),
        "count": Field("float64", "Animals or a density, or traps for a trap state; NaN if unknown."),
        "recapture": Field("float64", "1, 0, or NaN if unknown."),
        "age": Field("int8", "A position in `AGES`."),
        "sex": Field("int8", "A position in `SEXES`."),
        "removed": Field("float64", "1 if the animal died or was taken away, 0 if released; NaN if no column says."),
        "died": Field("bool", "If it was `removed`, it died and was not taken away."),
        "x": Field("float64", "The station's position, as written; NaN if unknown."),
        "y": Field("float64", "Likewise."),
        "effort": Field("float64", "The trap-nights written on the row; NaN if none are."),
        "nightly": Field("bool", "`effort` is a number of traps on one date."),
        "state": Field("int8", "The meaning in a column of trap states; `SPECIES` if it says nothing."),
        "wide": Field("bool", "The row lists a place, whether or not it caught anything."),
        "dropped": Field("bool", "The row is not used, and what it describes must not turn into a zero."),
        "uncounted": Field("bool", "A filter leaves out the animal, but the row still shows what was trapped."),
    }
)
"""What `capture_records` returns. `Species.interpret` adds `written` (the label as written) and `meaning`."""


def conformed(records: pd.DataFrame, fields: dict[str, Field]) -> pd.DataFrame:
    """Exactly the declared columns, in their types. A column that is lacking raises `KeyError`."""
    columns = {name: records[name].to_numpy(field.dtype) for name, field in fields.items()}
    return pd.DataFrame(columns, index=records.index, copy=False)

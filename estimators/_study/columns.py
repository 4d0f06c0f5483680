"""The columns of a study's tables, declared once for the methods and for the reader of sheets.

The details of a capture are optional, and a program's table may hold anything under their names. So a value that is not
understood is unknown, and never an error.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimators._text.labels import as_labels, folded

PLACE_LABELS = ("session", "site", "station", "habitat", "treatment", "pair")
_BLANK = pd.CategoricalDtype([""])


@dataclass(frozen=True)
class State:
    """A detail with a few values. The first is blank, for unknown, and a value's code is its position."""

    values: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def categorical(self, codes: np.ndarray) -> pd.Categorical:
        return pd.Categorical.from_codes(codes, pd.Index(self.values))

    def read(self, values: pd.Series) -> pd.Categorical:
        codes = {value: code for code, value in enumerate(self.values)}
        codes |= {word: codes[value] for word, value in self.synonyms.items()}
        return self.categorical(_translated(values, codes, 0))


STATES = {
    "age": State(
        ("", "juvenile", "subadult", "adult"),
        {"j": "juvenile", "juv": "juvenile", "sa": "subadult", "sub": "subadult", "a": "adult", "ad": "adult"},
    ),
    "sex": State(("", "female", "male"), {"f": "female", "m": "male"}),
    # “Breeding” is for an animal that is active in some way that the sheet does not name.
    "breeding": State(("", "non-breeding", "breeding", "scrotal", "oestrous", "pregnant", "lactating")),
    "fate": State(("", "released", "died", "removed"), {"dead": "died"}),
}
AGES, SEXES, BREEDING, FATES = (state.values for state in STATES.values())
TAGS = ("tag", "second_tag")

# The label columns, then the number columns, of each table of a study.
COLUMNS = {
    "units": (PLACE_LABELS, ("trap_nights", "x", "y")),
    "captures": (("species", *TAGS, *STATES), ("unit", "count", "recapture", "night", "removed", "mass")),
    "uncounted": (("species",), ("unit",)),
    "checks": ((), ("unit", "night", "trap_nights")),
    "experiment": (("treatment", "action", "species", "from", "to"), ("dose",)),
    "tracks": (("set", "test", "night", "pair", "plot", "station", "habitat", "species"), ("score", "number")),
    "diet": (("season", "species", "resource"), ("number", "mass")),
    "consumers": (("season", "species"), ("population", "intake")),
    "resources": (("season", "resource"), ("mass", "abundance")),
}
CAPTURE_COLUMNS = (*COLUMNS["captures"][0], *COLUMNS["captures"][1])
ANIMAL = "_animal"
"""The column in which a part of a study remembers who was one animal in the whole."""
RESERVED = frozenset({*CAPTURE_COLUMNS, *PLACE_LABELS, "x", "y", ANIMAL})
"""The names that a trait cannot have."""

_YES_AND_NO = {"1": 1.0, "1.0": 1.0, "true": 1.0, "yes": 1.0, "y": 1.0}
_YES_AND_NO |= {"0": 0.0, "0.0": 0.0, "false": 0.0, "no": 0.0, "n": 0.0}


def tidy(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table with exactly the columns of its kind; those that it lacks are blank."""
    return with_columns(table, *COLUMNS[name])


def blank(name: str) -> pd.DataFrame:
    table = tidy(name, pd.DataFrame())
    return table.astype({"unit": int}) if "unit" in table else table


def tidy_captures(captures: pd.DataFrame) -> pd.DataFrame:
    """The declared columns in the forms that a study holds, and then every other as a trait."""
    captures = captures.loc[:, ~captures.columns.duplicated()].reset_index(drop=True)
    readers: dict[str, Callable[[pd.Series], object]] = {name: state.read for name, state in STATES.items()}
    readers |= {"removed": _flags, "night": night_numbers, "mass": _masses}
    details = {name: read(captures[name]) for name, read in readers.items() if name in captures}
    table = tidy("captures", captures.drop(columns="unit", errors="ignore").assign(**details))
    if "count" not in captures:
        table["count"] = 1.0
    if "fate" in captures:
        gone = table["fate"].isin(("died", "removed")).astype(float).where(table["fate"] != "")
        table["removed"] = table["removed"].fillna(gone)
    return table.assign(**{str(name): typed(captures[name]) for name in captures if name not in RESERVED})


def typed(values: pd.Series) -> pd.Series:
    """A column that is not declared: numbers if it holds numbers, and otherwise labels."""
    if isinstance(values.dtype, pd.CategoricalDtype) and "" in values.cat.categories[:1] and not values.isna().any():
        return values
    values = values.infer_objects()
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.astype(float) if not pd.api.types.is_complex_dtype(values) else as_labels(values)
    return as_labels(values.astype(str).where(values.notna()) if values.dtype == object else values)


def with_columns(table: pd.DataFrame, labels: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    unknown = np.full(len(table), np.nan)
    figures = {name: table[name].astype(float).to_numpy() if name in table else unknown for name in numbers}
    return pd.DataFrame({name: _labels_in(table, name) for name in labels} | figures)


def night_numbers(nights: pd.Series) -> np.ndarray:
    """Whole numbers from 1 as they are, and NaN for anything else. Numbers that start at 0 are moved up by one."""
    numbers = _numbers(nights)
    numbers = np.where((numbers >= 0) & (numbers == np.floor(numbers)), numbers, np.nan)
    return numbers + 1 if (numbers == 0).any() else numbers


def _labels_in(table: pd.DataFrame, name: str) -> pd.Categorical:
    if name not in table:
        return pd.Categorical.from_codes(np.zeros(len(table), dtype=np.int8), dtype=_BLANK)
    values = table[name].array
    # Tags are many and are never listed, so those that are labels already are not put in order.
    if name in TAGS and isinstance(values, pd.Categorical) and "" in values.categories[:1] and not values.isna().any():
        return values
    return as_labels(table[name]).array


def _numbers(values: pd.Series) -> np.ndarray:
    if not pd.api.types.is_numeric_dtype(values):
        values = pd.to_numeric(values.astype(str), errors="coerce")
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _masses(values: pd.Series) -> np.ndarray:
    grams = _numbers(values)
    return np.where(grams > 0, grams, np.nan)


def _flags(values: pd.Series) -> np.ndarray:
    return _translated(values, _YES_AND_NO, np.nan)


def _translated(values: pd.Series, words: Mapping[str, float], unknown: float) -> np.ndarray:
    codes, distinct = pd.factorize(values.astype(str) if values.dtype == object else values)
    return np.array([*(words.get(folded(str(value)), unknown) for value in distinct), unknown])[codes]

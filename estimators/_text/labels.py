"""Ordering and matching of the names of sessions, sites, habitats and species."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

GROUP_SEPARATOR = " + "
"""Joins the names of species that count as one competitor, as when they were removed together."""
_NUMBER = re.compile(r"(^-\d+|\d+)")


def natural_key(label: str) -> tuple[list[int | str], str]:
    """Sort key that puts 2 before 10, and B2 before B10."""
    parts = _NUMBER.split(label.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], label


def natural_order(labels: Iterable[str]) -> tuple[str, ...]:
    """The distinct labels that are not blank, in natural order."""
    return tuple(sorted({label for label in labels if label}, key=natural_key))


def folded(label: str) -> str:
    """A label without the differences of case and spacing that never distinguish two things."""
    return " ".join(label.split()).casefold()


def matching(text: str, offered: Sequence[str]) -> str | None:
    return text if text in offered else next((label for label in offered if folded(label) == folded(text)), None)


def items_of(value: Any, offered: Sequence[str] = ()) -> list[Any]:
    """The items of a list, or of comma-separated text in which an offered label may itself hold commas."""
    if not isinstance(value, str):
        return list(value) if hasattr(value, "__iter__") else [value]
    pieces, items = value.split(","), []
    while pieces:
        spans = range(min(len(pieces), 4), 1, -1)
        taken = next((span for span in spans if matching(",".join(pieces[:span]), offered)), 1)
        items.append(",".join(pieces[:taken]).strip())
        del pieces[:taken]
    return [item for item in items if item]


def run_of(first: str, last: str, offered: Sequence[str]) -> list[str]:
    """The labels from one to another. Numbered ends need not be labels themselves: a session may have been missed."""
    start, stop = matching(first, offered), matching(last, offered)
    if start and stop:
        return list(offered[offered.index(start) : offered.index(stop) + 1])
    try:
        return [label for label in offered if float(first) <= float(label) <= float(last)]
    except ValueError:
        return []


def as_labels(values: pd.Series) -> pd.Series:
    """A column as categorical text in natural order, in which 7 and 7.0 agree and whatever is missing is blank."""
    codes, distinct = pd.factorize(values)
    texts = [str(int(v)) if isinstance(v, float) and v.is_integer() else str(v) for v in distinct] + [""]
    categories = pd.Index(["", *natural_order(texts)])
    recoded = np.asarray(categories.get_indexer(texts))[codes]
    return pd.Series(pd.Categorical.from_codes(recoded, categories), index=values.index)

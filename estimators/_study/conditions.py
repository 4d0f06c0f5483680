"""One condition of a selection, such as `age=adult`: as text, as a test of a facet's values, and in words."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import numpy as np

from estimators._study.columns import BREEDING, STATES
from estimators._study.facets import MONTHS, Facet, Scope
from estimators._text.labels import items_of, matching, run_of
from estimators._text.words import listed
from estimators.errors import AnalysisError

_FORM = re.compile(r'\s*("(?:[^"]|"")+"|[^=]+?)\s*(!?=)\s*(.+)', re.DOTALL)
_DAY = re.compile(r"(\d{4}(-\d\d){0,2})?")
_MOST_NAMED = 6
_EVERYTHING = {Scope.ANIMALS: "all animals", Scope.PLACES: "all sites", Scope.TIMES: "all sessions"}


@dataclass(frozen=True)
class Condition:
    column: str
    values: tuple[str, ...]
    """Each a value, or a run FIRST..LAST. A run of numbers or dates may lack one end."""
    keep: bool = True

    @classmethod
    def parse(cls, text: str) -> "Condition":
        found = _FORM.fullmatch(text)
        if not found or not (values := tuple(filter(None, _unquoted(found[3])))):
            raise AnalysisError(f"Write a condition as COLUMN=A,B or COLUMN=FIRST..LAST or COLUMN!=A, not “{text}”.")
        column = _unquoted(found[1])[0] if found[1].startswith('"') else found[1]
        return cls(column, values, found[2] == "=")

    def __str__(self) -> str:
        return f"{_quoted(self.column)}{'=' if self.keep else '!='}{','.join(map(_quoted, self.values))}"

    def settled(self, facet: Facet) -> "Condition":
        """With the column and the labels as the study spells them."""
        if facet.is_number or facet.name == "date":
            return replace(self, column=facet.name)
        offered = facet.order or facet.labels
        items = self.values if all(matching(item, offered) for item in self.values) else None
        spelt = (_spelt(item, facet) for item in items or items_of(",".join(self.values), offered))
        return replace(self, column=facet.name, values=tuple(dict.fromkeys(spelt)))

    def kept(self, facet: Facet) -> np.ndarray:
        """What is unknown is not one of the values, so `=` leaves it out and `!=` keeps it."""
        if facet.is_number:
            among = np.any([facet.values.between(*_limits(item, facet)) for item in self.values], axis=0)
        else:
            among = facet.values.isin([label for item in self.values for label in _labels(item, facet)]).to_numpy()
        return among == self.keep


def runs(chosen: Iterable[str], order: Sequence[str]) -> tuple[str, ...]:
    """The chosen labels, with three or more neighbours written as FIRST..LAST."""
    values: list[str] = []
    for is_chosen, labels in groupby(order, set(chosen).__contains__):
        if is_chosen:
            run = list(labels)
            values += [f"{run[0]}..{run[-1]}"] if len(run) > 2 else run
    return tuple(values)


def in_words(scope: Scope, conditions: Sequence[Condition]) -> str:
    """Such as “adult females”, “sites A and B” or “June to August”. The conditions are settled, and of that scope."""
    if not conditions:
        return _EVERYTHING[scope]
    if scope is not Scope.ANIMALS:
        return "; ".join(map(_phrase, conditions))
    kinds = [each for name in ("breeding", "age", "sex") for each in conditions if each.column == name]
    others = [each for each in conditions if each not in kinds]
    words = [("" if each.keep else "non-") + (" or " if each.keep else ", non-").join(each.values) for each in kinds]
    is_noun = bool(kinds) and kinds[-1].column != "breeding" and len(kinds[-1].values) == 1
    animals = " ".join(words).replace("non-non-", "") + ("s" if is_noun else " animals")
    return f"{animals.strip()} ({'; '.join(map(_phrase, others))})" if others else animals


def _phrase(condition: Condition) -> str:
    name, values = condition.column, listed((_value(item, condition) for item in condition.values), _MOST_NAMED)
    if name in ("date", "year", "month"):
        return values if condition.keep else f"all sessions but {values}"
    if name in ("session", "site", "station"):
        several = len(condition.values) > 1 or ".." in condition.values[0]
        return f"{name}{'s' * several} {values}" if condition.keep else f"all {name}s but {values}"
    return f"{name} {values}" if condition.keep else f"any {name} but {values}"


def _value(item: str, condition: Condition) -> str:
    first, dots, last = item.partition("..")
    if condition.column == "date":
        first, last = _day_in_words(first), _day_in_words(last)
    unit = " g" if condition.column == "mass" else ""
    if dots and not (first and last):
        return f"from {first}{unit}" if first else f"up to {last}{unit}"
    return f"{first} to {last}{unit}" if dots else first + unit


def _day_in_words(text: str) -> str:
    with suppress(ValueError):
        day = date.fromisoformat(text)
        return f"{day.day} {MONTHS[day.month - 1]} {day.year}"
    return text


def _spelt(item: str, facet: Facet) -> str:
    def label(text: str) -> str:
        synonym = matching(text, list(facet.synonyms))
        return matching(text, facet.order or facet.labels) or (facet.synonyms[synonym] if synonym else text.strip())

    return label(item) if matching(item, facet.labels) else "..".join(map(label, item.split("..")))


def _labels(item: str, facet: Facet) -> Sequence[str]:
    offered, (first, dots, last) = facet.order or facet.labels, item.partition("..")
    if facet.name == "breeding" and item == "breeding":
        return BREEDING[BREEDING.index(item) :]
    if item in offered:
        return [item]
    if facet.name == "date":
        last = last if dots else first
        if not (_DAY.fullmatch(first) and _DAY.fullmatch(last)):
            raise AnalysisError(
                f"“{item}” is no date. Write 2024-06-30, 2024-06 or 2024, or a run FIRST..LAST of them."
            )
        return [day for day in offered if first <= day and day[: len(last)] <= last]
    if offered == MONTHS and first in MONTHS and last in MONTHS:  # a season may run over the new year
        start = MONTHS.index(first)
        return run_of(first, last, (*MONTHS[start:], *MONTHS[:start]))
    if dots and (run := run_of(first, last, offered)):
        return run
    shown = listed(facet.labels if facet.name not in STATES else offered, 15)
    raise AnalysisError(f"There is no {facet.name} “{item}” in these data. Choose from {shown}.")


def _limits(item: str, facet: Facet) -> tuple[float, float]:
    first, dots, last = item.partition("..")
    try:
        return float(first or -math.inf), float((last or math.inf) if dots else first)
    except ValueError:
        raise AnalysisError(
            f"“{facet.name}” holds numbers, so it cannot be “{item}”. Give a number, or a run such as 10..20."
        ) from None


def _quoted(text: str) -> str:
    escaped = text.replace('"', '""')
    return f'"{escaped}"' if re.search('[,"=!]', text) else text


def _unquoted(text: str) -> list[str]:
    return [item.strip() for item in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]

"""The animals, places and times that an analysis is about."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from estimators._study.conditions import Condition, in_words, runs
from estimators._study.facets import Facet, Holder, Scope, facets
from estimators._study.visits import visits_of
from estimators._text.labels import matching
from estimators._text.words import counted, listed
from estimators.errors import AnalysisError
from estimators.study import Study

_MOST_KEPT = 4  # selections of one study, each of which may be nearly as large as it


@dataclass(frozen=True, init=False)
class Selection:
    """Conditions that must all hold, each `COLUMN=A,B`, `COLUMN=FIRST..LAST` or `COLUMN!=A`.

    >>> run("static", study, selection=Selection("age=adult", "month=6..8"))

    Leaving out animals changes who is counted, never who filled a trap. Leaving out a place or a time takes its effort
    with it. Where a value is unknown, `=` leaves the record out and `!=` keeps it.
    """

    conditions: tuple[str, ...]

    def __init__(self, *conditions: str) -> None:
        object.__setattr__(self, "conditions", tuple(str(Condition.parse(text)) for text in conditions))

    def apply(self, study: Study) -> Study:
        """Raises `AnalysisError` if the study has no such column or value, or nothing is left of it."""
        return selected(study, self).study if self.conditions else study

    def describe(self, study: Study, *, sessions: Sequence[str] | None = None) -> str:
        """What an answer is about, with what was unknown, left out or merged; blank for a study with no trapping.

        sessions: those that a method's own option chose from among the selected.
        """
        if study.units.empty:
            return ""
        part = selected(study, self) if self.conditions else Selected(study, (), ())
        if sessions and set(sessions) < set(part.study.sessions):
            chosen = Scope.TIMES, Condition("session", runs(sessions, part.study.sessions))
            part = replace(part, conditions=[*part.conditions, chosen])
        animals, places, times = (part.in_words(scope) for scope in Scope)
        # Cover or biomass may be of plants, and is of no single animals.
        is_amount = study.densities and animals == in_words(Scope.ANIMALS, [])
        opening = "At" if is_amount else f"Among {animals}, at"
        sentences = [f"{opening} {places}, in {times}.", *part.unknown, *_taxa(study)]
        if self.conditions and not (study.tracks.empty and study.diet.empty):
            sentences.append("Tracks and diets are used whole.")
        return " ".join(sentences)


@dataclass(frozen=True, eq=False)
class Selected:
    study: Study
    conditions: Sequence[tuple[Scope, Condition]]
    """As the study spells them."""
    unknown: Sequence[str]
    """A sentence for each condition that left something out for want of a value."""

    def in_words(self, scope: Scope) -> str:
        return in_words(scope, [condition for own, condition in self.conditions if own is scope])


_KEPT: WeakKeyDictionary[Study, dict[Selection, Selected]] = WeakKeyDictionary()


def selected(study: Study, selection: Selection) -> Selected:
    """All the methods get the same study, and so share what has been worked out of it."""
    kept = _KEPT.get(study, {})
    found = kept.get(selection) or _select(study, [Condition.parse(text) for text in selection.conditions])
    _KEPT[study] = dict([*list(kept.items())[1 - _MOST_KEPT :], (selection, found)])
    return found


def _select(study: Study, conditions: Sequence[Condition]) -> Selected:
    if study.units.empty:
        raise AnalysisError("A selection chooses among trapping records, and these data have none. Leave it out.")
    offered = facets(study)
    tests = []
    for condition in conditions:
        facet = _facet(condition.column, offered)
        settled = condition.settled(facet)
        tests.append(_Test(facet, settled, settled.kept(facet)))

    def kept_by(holder: Holder, size: int) -> np.ndarray:
        return np.all([np.ones(size, bool), *(test.kept for test in tests if test.facet.holder is holder)], axis=0)

    units = kept_by(Holder.UNIT, len(study.units))
    units &= kept_by(Holder.SESSION, len(study.sessions))[study._session_of_unit]
    unknown = list(filter(None, (_unknown(test, study, units) for test in tests)))
    part = study._counting(kept_by(Holder.CAPTURE, len(study.captures)))
    if any(test.facet.holder is Holder.NIGHT for test in tests):
        part, trapped = _on_nights(part, study, kept_by(Holder.NIGHT, visits_of(study).night_numbers.size))
        units &= trapped
    part = part if units.all() else part._subset(units)
    part = replace(part, uncounted=part.uncounted[part.uncounted["species"].isin(part.species)].reset_index(drop=True))
    if not part.captures["count"].any():
        raise AnalysisError(_nothing_left(tests))
    return Selected(part, [(test.facet.scope, test.condition) for test in tests], unknown)


def within_sessions(study: Study, sessions: Sequence[str] | None) -> Study:
    """The part of a study that a method's own `sessions` option chooses."""
    if not sessions or not set(sessions) < set(study.sessions):
        return study
    return replace(study, captures=study._numbered_captures)._subset(study.units["session"].isin(sessions).to_numpy())


@dataclass(frozen=True, eq=False)
class _Test:
    facet: Facet
    condition: Condition
    kept: np.ndarray


def _facet(column: str, offered: Mapping[str, Callable[[], Facet]]) -> Facet:
    # Of two names that differ only in case, the later is the user's own.
    name = matching(column, list(reversed(list(offered))))
    if name and (facet := offered[name]()).known.any():
        return facet
    if name:
        raise AnalysisError(
            f"These data record no {name}. If a column holds it, give it that role (--map ROLE=COLUMN)."
        )
    if column.casefold() == "season":
        raise AnalysisError(
            "These data name no seasons, and summer comes in different months in the north and the south. Give the "
            "months, as in month=6..8, or add a Sessions sheet with a Season column."
        )
    usable = [name for name, made in offered.items() if made().known.any()]
    raise AnalysisError(f"There is no column “{column}” to select by. Choose from {listed(usable, 30)}.")


def _on_nights(part: Study, whole: Study, kept: np.ndarray) -> tuple[Study, np.ndarray]:
    """The study with only these nights' records and effort, and which of its units were trapped on any of them."""
    visits = visits_of(whole)
    kept = kept.reshape(visits.effort.shape) & (visits.night_numbers > 0)

    def on_them(table: pd.DataFrame) -> pd.DataFrame:
        visit = visits.of_unit[table["unit"].to_numpy(int)]
        occasion = visits.occasion(visit, table["night"].to_numpy(float))
        return table[np.where(occasion < 0, kept.sum(axis=1)[visit] == visits.nights[visit], kept[visit, occasion])]

    tables = {name: on_them(getattr(part, name)).reset_index(drop=True) for name in ("captures", "left_out", "checks")}
    share = ((visits.effort * kept).sum(axis=1) / visits.effort.sum(axis=1))[visits.of_unit]
    before, after = (
        np.bincount(checks["unit"].to_numpy(int), checks["trap_nights"], len(share))
        for checks in (part.checks, tables["checks"])
    )
    share = np.divide(after, before, out=share, where=before > 0)
    units = part.units.assign(trap_nights=part.units["trap_nights"] * share)
    return replace(part, units=units, **tables), share > 0


def _unknown(test: _Test, study: Study, units: np.ndarray) -> str:
    """Animals are counted only in the places and times that are kept."""
    facet = test.facet
    lost = ~facet.known & ~test.kept
    match facet.holder:
        case Holder.CAPTURE:
            lost &= units[study.captures["unit"]]
            animal = study._identity.animal[lost]
            amount = len(np.unique(animal[animal >= 0])) + study.captures["count"].to_numpy()[lost][animal < 0].sum()
            what = "animal"
        case Holder.UNIT:
            lost &= (study.units["trap_nights"] != 0).to_numpy()
            amount, what = len(study.units.loc[lost, ["session", "site"]].drop_duplicates()), "site visit"
        case Holder.SESSION:
            amount, what = lost.sum(), "session"
        case Holder.NIGHT:
            amount, what = (lost & (visits_of(study).night_numbers.ravel() > 0)).sum(), "night"
    if not amount:
        return ""
    partly = ", wholly or in part" if facet.holder is Holder.UNIT else ""
    return f"{counted(amount, what)} of unknown {facet.name} {'is' if amount == 1 else 'are'} left out{partly}."


def _nothing_left(tests: Sequence[_Test]) -> str:
    for test in tests:
        if test.facet.name == "age" and not test.kept.any() and "adult" not in test.facet.labels:
            return "Only the young are marked in these data, so no animal is known as an adult. Try age!=juvenile."
    return f"No captures are left by {listed(str(test.condition) for test in tests)}. Choose a wider selection."


def _taxa(study: Study) -> Iterator[str]:
    for name, codes in study.merged.items():
        yield f"{study.names.get(name, name)} is {listed(codes)} together."
    if len(left_out := study.left_out):
        absent = [name for name in left_out["species"].unique() if name and name not in study.species]
        among = f", with all those of {listed(absent, 4)}" if absent else ""
        yield f"The data themselves leave out {counted(left_out['count'].sum(), 'capture')}{among}."

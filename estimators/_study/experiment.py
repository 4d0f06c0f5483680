"""The experiment: what each treatment did, turned into factors that are in force at some visits and not at others."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimators._study.assembly import experiment_table
from estimators._study.joins import label_positions
from estimators._study.treatment_names import is_baseline
from estimators._text.labels import GROUP_SEPARATOR, matching
from estimators._text.words import listed
from estimators.errors import AnalysisError
from estimators.study import Study

_COLUMNS = ("treatment", "action", "species", "dose", "from", "to")
_DAY = re.compile(r"\d{4}(-\d\d){0,2}")
# Sites are compared with themselves where so many of those treated were untreated for this share of their visits.
_NEARLY_EVERY, _FAIR_SHARE = 0.75, 0.05


class Act(StrEnum):
    CONTROL = "control"
    REMOVED = "removed"
    ADDED = "added"
    OTHER = "other"


class Manipulation(NamedTuple):
    """A row of `Study.experiment`."""

    treatment: str
    action: str
    species: str = ""
    dose: float = math.nan
    first: str = ""
    last: str = ""


@dataclass(frozen=True, eq=False)
class Factor:
    """One thing that was done. Species that always go together are one factor."""

    act: Act
    species: tuple[str, ...]
    levels: Mapping[str, np.ndarray]
    """For each treatment that has it: 1 or the dose in each of the study's sessions, and 0 where it is not in force."""
    dosed: bool = False

    @property
    def name(self) -> str:
        return GROUP_SEPARATOR.join(self.species)

    @property
    def treatments(self) -> tuple[str, ...]:
        return tuple(self.levels)


@dataclass(frozen=True)
class Contrast:
    """What one factor can say of one competitor."""

    factor: int
    species: tuple[str, ...]
    """The competitor or, for a factor that is no competitor, its name."""
    counted: tuple[str, ...]
    """Those of them whose own fall or rise is in the records."""
    responders: tuple[str, ...]
    """The species on which it can give a verdict, the commonest first."""
    shut_out: tuple[str, ...] = ()
    """Other species that an assumed removal probably kept out too."""
    indiscriminate: bool = False
    """It kept out most of the community, and so tests no species against another."""

    @property
    def name(self) -> str:
        return GROUP_SEPARATOR.join(self.species)


@dataclass(frozen=True, eq=False)
class Experiment:
    """Its methods take a table with a row for each `session`, `site` and `treatment`, and perhaps each `station`."""

    factors: tuple[Factor, ...]
    contrasts: tuple[Contrast, ...]
    control: tuple[str, ...]
    study_sessions: tuple[str, ...]
    sessions: tuple[str, ...]
    """Those that are used, in order."""
    before: tuple[str, ...] = ()
    """Sessions in which no site was treated yet, whatever it is called then."""

    @classmethod
    def of(
        cls,
        study: Study,
        rows: Iterable[Manipulation],
        *,
        before: Sequence[str] = (),
        sessions: Sequence[str] | None = None,
    ) -> "Experiment":
        rows = [row._replace(treatment=matching(row.treatment, study.treatments) or row.treatment) for row in rows]
        chosen = list(filter(set(sessions or study.sessions).__contains__, study.sessions))
        used = (*before, *sessions_after(study.sessions, before, chosen))
        control = tuple(dict.fromkeys(row.treatment for row in rows if row.action == Act.CONTROL))
        experiment = cls(tuple(_single_factors(study, rows, before)), (), control, study.sessions, used, tuple(before))
        experiment = replace(experiment, factors=experiment._merged(study))
        return replace(experiment, contrasts=tuple(_contrasts(study, experiment.factors)))

    def levels(self, visits: pd.DataFrame) -> np.ndarray:
        """A column for each factor."""
        session = label_positions(visits["session"], self.study_sessions)
        found = np.zeros((len(visits), len(self.factors)))
        for column, factor in enumerate(self.factors):
            for treatment, levels in factor.levels.items():
                rows = (visits["treatment"] == treatment).to_numpy()
                found[rows, column] = levels[session[rows]]
        return found

    def time(self, visits: pd.DataFrame) -> np.ndarray:
        """The position of each row's session in `sessions`, or −1."""
        return label_positions(visits["session"], self.sessions)

    def includes(self, visits: pd.DataFrame) -> np.ndarray:
        """Visits under the treatments that are listed, and those made to the same sites before these began."""
        time, site, treatment = self.time(visits), visits["site"].array.codes, visits["treatment"]
        early = visits["session"].isin(self.before).to_numpy()
        is_listed = treatment.isin(self.treatments).to_numpy() & (time >= 0)
        joins = np.full(site.max(initial=0) + 1, len(self.sessions))
        np.minimum.at(joins, site[is_listed & ~early], time[is_listed & ~early])
        unlabelled = treatment.isin([name for name in treatment.cat.categories if not name or is_baseline(name)])
        waiting = (early | unlabelled.to_numpy()) & (time >= 0) & (time < joins[site])
        return is_listed | (waiting & (joins[site] < len(self.sessions)))

    @cached_property
    def treatments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.control, *(name for factor in self.factors for name in factor.levels)]))

    def is_followed(self, factor: int, visits: pd.DataFrame) -> bool:
        """Whether the treated sites were also trapped untreated, in a baseline or a reversal."""
        visits = visits[self.includes(visits)]
        on = pd.Series(self.levels(visits)[:, factor] > 0, visits.index)
        treated = on.groupby([visits["site"], visits["session"]], observed=True).any().groupby(level=0, observed=True)
        untreated = 1 - treated.mean()[treated.any()]
        return bool(len(untreated)) and (untreated > (0 if self.before else _FAIR_SHARE)).mean() >= _NEARLY_EVERY

    def _merged(self, study: Study) -> tuple[Factor, ...]:
        """Without the factors that were never in force at a visit that is used."""
        visits = treated_visits(study)
        levels = self.levels(visits[self.includes(visits)])
        alike: dict[tuple[Act, bytes], list[Factor]] = {}
        for factor, column in zip(self.factors, levels.T, strict=True):
            if column.any():
                alike.setdefault((factor.act, column.tobytes()), []).append(factor)

        def rank(name: str) -> int:
            return study.species.index(name) if name in study.species else len(study.species)

        return tuple(
            replace(group[0], species=tuple(sorted((each.species[0] for each in group), key=rank)))
            for group in alike.values()
        )


def declared(study: Study) -> list[Manipulation]:
    return [Manipulation(*row) for row in study.experiment[list(_COLUMNS)].itertuples(index=False)]


def as_table(rows: Iterable[Manipulation]) -> pd.DataFrame:
    """As `Study.experiment` holds them."""
    return experiment_table(pd.DataFrame(list(rows), columns=_COLUMNS))


def treated_visits(study: Study) -> pd.DataFrame:
    """Each `session`, `site` and `treatment` that was trapped: far fewer rows than the study has units."""
    units = study._by_treatment.units
    return units[(units["trap_nights"] != 0) & units["session"].notna()]


def blocks_of(study: Study) -> dict[str, str]:
    """The block, or pair, of each site that has one."""
    paired = study.units.loc[study.units["pair"] != "", ["site", "pair"]]
    return dict(paired.drop_duplicates("site").to_numpy())


def sessions_after(sessions: Sequence[str], before: Sequence[str], among: Sequence[str]) -> list[str]:
    """Those that follow the baseline. Undated sessions called Before and After sort wrongly, so such names decide."""
    if all(map(is_baseline, before)):
        return [session for session in among if session not in before]
    later = set(sessions[max(map(sessions.index, before)) + 1 :])
    return [session for session in among if session in later]


def in_force(study: Study, first: str, last: str) -> np.ndarray:
    """Which of the study's sessions lie between two ends, each a session, a date or blank."""
    inside = np.ones(len(study.sessions), dtype=bool)
    for end, sign in ((first, 1), (last, -1)):
        if end:
            inside &= sign * _compared_with(study, end) >= 0
    return inside


def _compared_with(study: Study, end: str) -> np.ndarray:
    """For each session: −1 if it is earlier, 1 if later, and else 0. The end may be one that a selection left out."""
    known = matching(end, [*study.sessions, *study.dates, *study.order])
    if not known and _DAY.fullmatch(end) and all(name in study.dates for name in study.sessions):
        days = np.array([f"{study.dates[name]:%Y-%m-%d}"[: len(end)] for name in study.sessions])
        return (days > end).astype(int) - (days < end)
    if not known and all(name.lstrip("-").isdecimal() for name in (end, *study.sessions)):
        return np.sign([int(name) - int(end) for name in study.sessions])
    if not known:
        raise AnalysisError(
            f"A treatment begins or ends in “{end}”, which is not one of the sessions ({listed(study.sessions)}). "
            "Correct it under “Your experiment” in the Habitats tab, or in the Treatments sheet."
        )
    order = study._in_order([*study.sessions, known])
    return np.sign([order.index(name) - order.index(known) for name in study.sessions])


def _single_factors(study: Study, rows: Sequence[Manipulation], before: Sequence[str]) -> list[Factor]:
    """One for each species and act. A species goes by its code or its full name."""
    codes = {name: code for code, name in study.names.items()} | {code: code for code in study.species}
    later = ~np.isin(study.sessions, before)
    levels: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    dosed = set()
    for row in rows:
        if row.action == Act.CONTROL:
            continue
        for name in (row.species or row.treatment).split(GROUP_SEPARATOR):
            known = matching(name, list(codes)) if row.action != Act.OTHER else None
            spelt = codes[known] if known else matching(name, [held for _, held in levels]) or name
            own = levels.setdefault((row.action, spelt), {})
            level = (in_force(study, row.first, row.last) & later) * (1.0 if math.isnan(row.dose) else row.dose)
            own[row.treatment] = np.maximum(own.get(row.treatment, 0), level)
            dosed |= set() if math.isnan(row.dose) else {(row.action, spelt)}
    return [Factor(Act(act), (name,), own, (act, name) in dosed) for (act, name), own in levels.items()]


def _contrasts(study: Study, factors: Sequence[Factor]) -> Iterable[Contrast]:
    for at, factor in enumerate(factors):
        counted = tuple(name for name in factor.species if name in study.species)
        others = tuple(name for name in study.species if name not in (*factor.species, *study.unidentified))
        if factor.act is Act.OTHER:
            yield Contrast(at, factor.species, (), ())
        elif len(counted) > 1 and not others:
            # Monocultures against a mixture: each species is counted where it was kept from the rest.
            yield from (Contrast(at, tuple(n for n in factor.species if n != name), (), (name,)) for name in counted)
        else:
            yield Contrast(at, factor.species, counted, others)

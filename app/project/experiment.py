"""The experiment as the Habitats tab shows it: its lines, the sites of each treatment, and a chart of both."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import nan

import numpy as np
import pandas as pd

from app.project.assignments import Assignments
from app.sheets.choices import TreatmentLine
from app.sheets.treatments import manipulations, proposed, stated
from estimators import AnalysisError, Study
from estimators._study.experiment import Act, Experiment, blocks_of, treated_visits
from estimators.figure import Axis, Figure, Region
from estimators.text import folded, natural_order

UNSTATED = ""
"""The action of a treatment that the experiment does not list, and so leaves out."""
_HALF_ROW = 0.42


@dataclass(frozen=True, eq=False)
class Design:
    study: Study
    lines: tuple[TreatmentLine, ...]
    """At least one for each treatment."""
    visits: pd.DataFrame
    """Each `session`, `site` and `treatment`, and whether it is `idle`: outside the time when it was in force."""
    blocks: Mapping[str, str]

    @classmethod
    def of(cls, study: Study) -> "Design":
        lines = stated(study) or proposed(study)
        said = {folded(line.treatment) for line in lines}
        others = (TreatmentLine(name, UNSTATED) for name in study.treatments if folded(name) not in said)
        visits = treated_visits(study)
        visits = visits[["session", "site", "treatment"]].astype(str).assign(idle=_idle(study, lines, visits))
        return cls(study, (*lines, *others), visits, blocks_of(study))

    def sites_of(self, treatment: str) -> Sequence[str]:
        names = [name for name in self.study.treatments if folded(name) == folded(treatment)]
        return natural_order(self.visits["site"][self.visits["treatment"].isin(names)])

    def with_sites(self, held: Assignments, treatment: str, sites: Sequence[str]) -> Assignments:
        """Only the sites that join or leave change, so a site keeps the other treatments that it had at other times."""
        before = set(self.sites_of(treatment))
        held = held.with_treatment([site for site in sites if site not in before], treatment)
        for site in natural_order(before - set(sites)):
            runs = list(self._runs(site))
            if len({name for name, *_ in runs}) == 1:
                held = held.with_treatment([site], "")
                continue
            for name, _, first, last in runs:
                if folded(name) == folded(treatment):
                    held = held.with_treatment([site], "", self.study.sessions[first], self.study.sessions[last])
        return held

    def chart(self) -> Figure:
        order = natural_order(self.blocks.values())
        sites = sorted(self.study.sites, key=lambda site: order.index(self.blocks[site]) if site in self.blocks else -1)
        corners: dict[tuple[str, bool], list[tuple[float, float]]] = {}
        for row, site in enumerate(sites):
            for name, idle, first, last in self._runs(site):
                left, right, top, bottom = first - 0.5, last + 0.5, row - _HALF_ROW, row + _HALF_ROW
                box = [(left, top), (right, top), (right, bottom), (left, bottom), (nan, nan)]
                corners.setdefault((name, idle), []).extend(box)
        layers = [
            Region(
                *np.transpose(corners[name, idle]),
                name=f"{name}, not in force" if idle else name,
                colour=colour,
                hatched=idle,
            )
            for colour, name in enumerate(self.study.treatments)
            for idle in (False, True)
            if (name, idle) in corners
        ]
        names = [f"{site} ({self.blocks[site]})" if site in self.blocks else site for site in sites]
        down = Axis("Site (block)" if self.blocks else "Site", categories=names, reversed=True)
        return Figure("Where and when", Axis("Session", categories=self.study.sessions), down, layers)

    def _runs(self, site: str) -> Iterator[tuple[str, bool, int, int]]:
        """Each stretch of visits under one treatment, with the positions of its first and last sessions."""
        own = self.visits[self.visits["site"] == site]
        own = own.assign(at=pd.Index(self.study.sessions).get_indexer(own["session"])).sort_values("at")
        rows = zip(own["treatment"], own["idle"], own["at"], strict=True)
        for (name, idle), run in groupby(rows, key=lambda row: row[:2]):
            places = [row[2] for row in run]
            yield name, idle, places[0], places[-1]


def _idle(study: Study, lines: Sequence[TreatmentLine], visits: pd.DataFrame) -> np.ndarray | bool:
    try:
        experiment = Experiment.of(study, manipulations(lines))
    except AnalysisError:  # the check screen says why
        return False
    active = {folded(line.treatment) for line in lines if line.action != Act.CONTROL}
    is_active = visits["treatment"].isin([name for name in study.treatments if folded(name) in active])
    return is_active.to_numpy() & ~experiment.levels(visits).any(axis=1)

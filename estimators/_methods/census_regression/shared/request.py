"""The options that both regressions have, and what they come to in a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimators._data.densities import NO_TRAPPING, settle_scale
from estimators._methods.census_regression.shared.coefficients import Block
from estimators._methods.census_regression.shared.design import FEWEST_CLUSTERS, Design
from estimators._methods.census_regression.shared.neighbourhood import Neighbourhood
from estimators._methods.census_regression.shared.panel import Panel
from estimators._methods.census_regression.shared.phases import PHASES
from estimators._methods.options import PER_EFFORT
from estimators._stats.batched import Values
from estimators._study.proposal import undisturbed
from estimators._verdicts.basis import ADJUSTED
from estimators.method import Kind, Option, Progress
from estimators.study import Study

UNIT = Option(
    "unit",
    Kind.ONE,
    "Compare",
    "Stations show animals keeping apart within a site. Sites show effects on whole populations, but are fewer.",
    choices={"station": "Stations", "site": "Sites"},
    automatic="Stations where there are any",
)
SCALE_EFFORT = replace(
    PER_EFFORT,
    label="Scale to the mean effort",
    help="Scale counts to the mean trapping effort, so that places with more traps do not look richer.",
    advanced=True,
)
ADJUST = Option(
    "adjusted",
    Kind.FLAG,
    "Adjusted estimates",
    "The Shenbrot–Krasnov regression often finds competition where there is none. The verdict needs these.",
    default=True,
    advanced=True,
)
SINGLE_CATCH = Option(
    "single_catch",
    Kind.FLAG,
    "A trap holds one animal",
    "A full trap catches nothing more, so species seem to avoid each other. The adjusted estimates allow for that.",
    automatic="If the catch seldom exceeds the trap-nights",
    advanced=True,
)
PHASE = Option(
    "phases",
    Kind.EACH,
    "Population phases",
    "The phase of the community in each session, for the test of when competition shows.",
    choices=lambda study: study.sessions,
    parts=PHASES,
    automatic="Proposed from the total catch",
    advanced=True,
)
MOST_CASES = 1_000_000
"""Ordered pairs of species caught in a session, over all sessions. A run that names no species keeps within this."""


def missing_community(study: Study, options: Mapping[str, Any]) -> str | None:
    if study.captures.empty:
        return NO_TRAPPING
    if len({*(options["focal"] or study.species), *(options["competitors"] or study.species)}) < 2:
        if len(study.species) < 2:
            return "It needs at least two species, and the data have one."
        return "A species cannot be its own competitor. Choose another species as the competitor."
    if options["unit"] == "station" and not study.has_stations:
        return "The data name no stations. Compare sites, or mark the station column in the Data tab."
    if options["unit"] == "station" and Design(study, options).estimated:
        return "Abundance and density are estimated for whole sites. Compare sites, or count captures or individuals."
    return None


@dataclass(frozen=True, eq=False)
class Request:
    """focal, competitors: positions in the study's species, in order. options: the shared ones, as they were given."""

    panel: Panel
    design: Design
    focal: np.ndarray
    competitors: np.ndarray
    options: Mapping[str, Any]

    @classmethod
    def of(cls, study: Study, options: Mapping[str, Any], progress: Progress, measure: str | None = None) -> "Request":
        """`measure` is the method's own default."""

        def starting(share: float, doing: str) -> None:
            progress(0.0, doing)

        design, sessions = Design(undisturbed(study), options), options["sessions"]
        scale = settle_scale(study, options["measure"] or measure, options["per_effort"], sessions, progress=starting)
        everyone = study.species
        if not (options["focal"] or options["competitors"]):
            everyone = _commonest(Design(study, options))
        focal, competitors = (
            np.sort([study.species.index(name) for name in options[role] or everyone])
            for role in ("focal", "competitors")
        )
        panel = Panel.of(study, Design(study, options).unit, scale, sessions, np.union1d(focal, competitors))
        return cls(panel, design, focal, competitors, options)

    @property
    def adjusted(self) -> bool:
        return bool(self.options["adjusted"])

    @property
    def single_catch(self) -> bool:
        return bool(self.design.single_catch)

    @property
    def phases(self) -> Mapping[str, str]:
        """Those that the user set."""
        return self.options["phases"] or {}

    @property
    def confidence(self) -> float:
        return float(self.options["confidence"])

    @cached_property
    def species(self) -> np.ndarray:
        return np.union1d(self.focal, self.competitors)

    def names(self, species: np.ndarray) -> Sequence[str]:
        return [self.panel.study.species[index] for index in species]

    @cached_property
    def adjusted_panel(self) -> Panel:
        """The verdicts leave out the places that were manipulated, as `design` does."""
        design, panel = self.design, self.panel
        if design.study is not panel.study:
            return Panel.of(design.study, design.adjusted_unit, panel.scale, self.options["sessions"], self.species)
        return self.site_panel if design.adjusted_unit == "site" else panel

    @cached_property
    def site_panel(self) -> Panel:
        panel = self.panel
        if panel.unit == "site":
            return panel
        return Panel.of(panel.study, "site", panel.scale, self.options["sessions"], self.species)

    def at_each_scale(self, fit: Callable[[Neighbourhood], list[Block]]) -> list[Block]:
        """The adjusted estimates, at the scale of a home range where the design allows that.

        One session at a few sites has too few clusters for it, so there only the estimate over all is at that scale.
        """
        stations = Neighbourhood(len(self.adjusted_panel.place_keys))
        if not self.design.by_home_range:
            return fit(stations)
        blocks = fit(Neighbourhood.of(self.adjusted_panel, self.design.recaptures, self.design.bandwidth))
        return blocks if self.design.sites >= FEWEST_CLUSTERS else [*fit(stations)[:-1], blocks[-1]]

    def adjusted_blocks(self, each: Values, overall: Values) -> list[Block]:
        """`each` has the sessions on its first axis; one that starts no step has none.

        Where the traps are nearly all full, the estimate over all gets no test, and so gives no verdict.
        """
        if self.design.nearly_full:
            overall = replace(overall, se=overall.se * np.nan, t=overall.t * np.nan)
        sessions = enumerate(self.adjusted_panel.sessions[: len(each.value)])
        parts = [*((session, each[index]) for index, session in sessions), (None, overall)]
        return [Block(ADJUSTED, session, self.focal, self.competitors, values) for session, values in parts]

    @property
    def settled(self) -> dict[str, Any]:
        scale = self.panel.scale
        return {
            **self.options,
            "unit": self.panel.unit,
            "measure": scale.measure,
            "per_effort": scale.per_effort,
            "single_catch": self.design.single_catch,
        }


def _commonest(design: Design) -> tuple[str, ...]:
    """As many of the commonest species as `MOST_CASES` allows, counting a tenth for a pair that was not caught."""
    study, sessions = design.study, len(design.sessions)
    if sessions * len(study.species) ** 2 <= MOST_CASES:
        return study.species
    caught = study.census(["session"], sessions=design.sessions).counts.to_numpy() > 0
    cases = np.maximum((caught.cumsum(axis=1) ** 2).sum(axis=0), sessions * np.arange(1, caught.shape[1] + 1) ** 2 / 10)
    return study.species[: max(int((cases <= MOST_CASES).sum()), 2)]


def second_half(progress: Progress) -> Progress:
    """For the adjusted estimates, which may take several passes: the share shown never falls."""
    reached = 0.0

    def report(share: float, doing: str) -> None:
        nonlocal reached
        reached = max(reached, share)
        progress((1 + reached) / 2, doing)

    return report

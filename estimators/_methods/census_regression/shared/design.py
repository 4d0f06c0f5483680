"""What a study's design allows the adjusted estimates to do. Verdicts ask this too, so it needs no census."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from estimators._data.densities import ESTIMATED
from estimators._methods.census_regression.shared.clusters import SHORTEST_RUN
from estimators._methods.census_regression.shared.neighbourhood import FEWEST_MOVES, bandwidth
from estimators._methods.census_regression.shared.recaptures import Recaptures
from estimators._study.joins import run_starts
from estimators.study import Study

FEWEST_CLUSTERS = 4
_LONG_SERIES = 50  # sessions
_NEARLY_FULL = 0.7  # beyond this the allowance for full traps falls short in simulated studies
_FEWEST_NIGHTS = 1.5


@dataclass(frozen=True, eq=False)
class Design:
    """options: those of either regression, as given or as settled."""

    study: Study
    options: Mapping[str, Any]

    @property
    def estimated(self) -> bool:
        """Whether numbers are estimated from recaptures, which is done for whole sites and allows for full traps."""
        return self.options.get("measure") in ESTIMATED

    @property
    def unit(self) -> str:
        return self.options.get("unit") or ("station" if self.study.has_stations and not self.estimated else "site")

    @cached_property
    def sessions(self) -> list[str]:
        chosen = set(self.options.get("sessions") or self.study.sessions)
        return [session for session in self.study.sessions if session in chosen]

    @cached_property
    def sites(self) -> int:
        return len(np.unique(self.study.units["site"].array.codes[self._trapped]))

    def places(self, unit: str) -> int:
        """The most stations, or sites, of any one session."""
        units = self.study.units
        session, site = (units[name].array.codes[self._trapped] for name in ("session", "site"))
        if unit == "site":
            first, width = run_starts([session, site]), int(site.max(initial=0)) + 1
            session = np.unique(session[first].astype(int) * width + site[first]) // width
        return int(np.bincount(session).max(initial=0))

    def remedy(self, fewest_places: int) -> str:
        """What would really help this study, for a regression that compares so many places at the least."""
        unit, places = self.adjusted_unit, self.places(self.adjusted_unit)
        if places < fewest_places:
            text = (
                f"More sessions would not give a verdict, for that takes {fewest_places} {unit}s and there "
                f"{'is 1' if places == 1 else f'are {places}'}."
            )
            if unit == "station":
                return f"{text} Add stations, or remove one species from part of the ground."
            if self.study.has_stations and self.unit == "site":
                return f"{text} Compare stations, or add sites."
            within = "trap each station for several nights" if self.study.has_stations else "record stations"
            return f"{text} Add sites, {within} so that they can be compared, or run a removal experiment."
        if self.nearly_full:
            return (
                f"{self.occupancy:.0%} of the traps were full, so a catch mostly shows who got there first. "
                "Set more traps at each station."
            )
        surest = "" if len(self.study.treatments) > 1 else " A removal experiment is surest."
        if unit == "station" and not self.study.has_tags:
            return f"More sites would help, and so would tags, which show how far animals range.{surest}"
        longer = ", and more sessions too" if len(self.sessions) < _LONG_SERIES else ""
        return f"More sites would help most{longer}.{surest}"

    @cached_property
    def single_catch(self) -> bool | None:
        """Whether a trap holds one animal; None if the user did not say and the data cannot show it."""
        if self.estimated or self.study.densities or not np.isfinite(self._nights):
            return False
        if (given := self.options.get("single_catch")) is not None:
            return bool(given)
        return self.study._occupancy.single_catch if self.options.get("adjusted", True) else False

    @cached_property
    def occupancy(self) -> float:
        """The share of single-catch traps that were full, in the visit of an average capture; 0 for other traps."""
        if not self.single_catch:
            return 0.0
        visits = self.study.census(("session", "site"), sessions=self.sessions)
        caught = self.study._occupancy.catch(visits._group_of_unit, len(visits.units)) * np.isfinite(visits._full)
        return float(caught @ np.nan_to_num(visits._full) / max(caught.sum(), 1))

    @property
    def nearly_full(self) -> bool:
        """Then a species' catch says more about the traps that others left than about its numbers."""
        return self.occupancy > _NEARLY_FULL

    @cached_property
    def recaptures(self) -> Recaptures:
        return Recaptures.of(self.study, self.sessions)

    @cached_property
    def bandwidth(self) -> float | None:
        return bandwidth(self.recaptures)

    @cached_property
    def by_home_range(self) -> bool:
        """Whether stations are averaged over a home range. That needs recaptures, and enough independent clusters."""
        if self.unit != "station" or self.sites * max(len(self.sessions) // SHORTEST_RUN, 1) < FEWEST_CLUSTERS:
            return False
        if self.bandwidth or self._one_trap:
            return bool(self.bandwidth)
        station, (start, end) = self.study.units["station"].array.codes, self.recaptures.moves()
        return bool(np.count_nonzero(station[start] != station[end]) >= FEWEST_MOVES)

    @property
    def adjusted_unit(self) -> str:
        """Two species can never share a station that has one trap for one night, so sites are compared instead."""
        return "site" if self._one_trap and not self.by_home_range else self.unit

    @property
    def _one_trap(self) -> bool:
        return bool(self.single_catch) and self._nights < _FEWEST_NIGHTS

    @cached_property
    def _trapped(self) -> np.ndarray:
        units = self.study.units
        session = units["session"].array
        return session.categories.isin(self.sessions)[session.codes] & (units["trap_nights"].to_numpy() != 0)

    @cached_property
    def _nights(self) -> float:
        """The mean trap-nights of a unit that is analysed; NaN if some are unknown."""
        nights = self.study.units["trap_nights"].to_numpy()[self._trapped]
        nights = nights[nights > 0] if self.options.get("per_effort") else nights
        return float(nights.mean()) if len(nights) else np.nan

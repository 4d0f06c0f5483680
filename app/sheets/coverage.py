"""What was trapped: a grid of places and sessions, in which each cell caught something, was empty or was not trapped.

A place is a site or, where a site has several habitats at once, one habitat of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from app.sheets.choices import Visit
from estimators import Study
from estimators._study.joins import run_starts
from estimators.text import natural_key


class Decided(IntEnum):
    """Who says whether a cell was trapped."""

    SHEETS = 0
    INFERRED = 1
    USER = 2


@dataclass(frozen=True)
class Place:
    site: str
    habitat: str
    is_whole_site: bool

    def __str__(self) -> str:
        if self.habitat:
            return f"{self.site} · {self.habitat}"
        return self.site if self.is_whole_site else f"{self.site} · no habitat"

    def in_session(self, session: str) -> Visit:
        return Visit(session, self.site, "" if self.is_whole_site else self.habitat)


@dataclass(frozen=True, eq=False)
class Coverage:
    """Each array has a row for each place and a column for each session."""

    study: Study = field(repr=False)
    places: tuple[Place, ...]
    sessions: tuple[str, ...]
    decided: np.ndarray = field(repr=False)

    @classmethod
    def of(cls, study: Study, also: Sequence[Visit] = ()) -> Coverage:
        """`also` names visits that the study lacks, whose sessions and sites still get their columns and rows."""
        places = _places(study)
        places += [Place(site, "", True) for site in {visit.site for visit in also} - set(study.sites)]
        places.sort(key=lambda place: (natural_key(place.site), not place.habitat, natural_key(place.habitat)))
        sessions = study._in_order([*study.sessions, *(visit.session for visit in also)])
        return cls(study, tuple(places), sessions, np.zeros((len(places), len(sessions)), dtype=np.int8))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.places), len(self.sessions)

    @cached_property
    def is_remainder(self) -> np.ndarray:
        """Which rows hold what has no habitat, at a site that has habitats. They are no places of their own."""
        return np.array([not place.is_whole_site and not place.habitat for place in self.places], dtype=bool)

    @cached_property
    def cell_of_unit(self) -> np.ndarray:
        """For each unit of the study, its position in a flattened array."""
        session, site, habitat = (self.study.units[name].cat for name in ("session", "site", "habitat"))
        sites, habitats = ({name: at for at, name in enumerate(each.categories)} for each in (site, habitat))
        rows = np.zeros((len(sites), len(habitats)), dtype=np.int64)
        for row, place in enumerate(self.places):
            if place.site in sites and (place.is_whole_site or place.habitat in habitats):
                rows[sites[place.site], slice(None) if place.is_whole_site else habitats[place.habitat]] = row
        order = {name: at for at, name in enumerate(self.sessions)}
        columns = np.array([order.get(name, 0) for name in session.categories], dtype=np.int64)
        return rows[site.codes.to_numpy(), habitat.codes.to_numpy()] * len(self.sessions) + columns[session.codes]

    @cached_property
    def trapped(self) -> np.ndarray:
        return self._by_cell(self.cell_of_unit, None) > 0

    @cached_property
    def trap_nights(self) -> np.ndarray:
        """NaN where the effort is unknown."""
        return self._by_cell(self.cell_of_unit, self.study.units["trap_nights"].to_numpy())

    @cached_property
    def has_gaps(self) -> np.ndarray:
        """Whether the count of some species is not known."""
        return self._by_cell(self.cell_of_unit[self.study.uncounted["unit"]], None) > 0

    def catch(self, species: Iterable[str] | None = None) -> np.ndarray:
        """The captures of some species, or of all."""
        captures = self.study.captures
        counts = captures["count"] if species is None else captures["count"] * captures["species"].isin(list(species))
        return self._by_cell(self.cell_of_unit[captures["unit"]], counts.to_numpy())

    def cells(self, visits: Iterable[Visit]) -> np.ndarray:
        """Which cells some visits cover."""
        covered = np.zeros(self.shape, dtype=bool)
        for visit in visits:
            if visit.session in self.sessions:
                rows = [p.site == visit.site and visit.habitat in ("", p.habitat) for p in self.places]
                covered[rows, self.sessions.index(visit.session)] = True
        return covered

    def visits(self, cells: np.ndarray) -> list[Visit]:
        """The visits of some cells, in the order of time."""
        return [self.places[row].in_session(self.sessions[column]) for column, row in np.argwhere(cells.T).tolist()]

    def _by_cell(self, cells: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        return np.bincount(cells, weights, len(self.places) * len(self.sessions)).reshape(self.shape)


def places_by_session(study: Study) -> pd.DataFrame:
    """The distinct `session`, `site` and `habitat` of the units."""
    labels = study.units[["session", "site", "habitat"]]
    return labels[run_starts([values.array.codes for _, values in labels.items()])].drop_duplicates().astype(object)


def _places(study: Study) -> list[Place]:
    """A site whose one habitat changes with time is still one place."""
    held = places_by_session(study)
    divided = set(held["site"][held.duplicated(["session", "site"])])
    habitats: dict[str, list[str]] = {}
    for site, habitat in held[["site", "habitat"]].drop_duplicates().itertuples(index=False):
        habitats.setdefault(site, []).append(habitat)
    places = []
    for site, names in habitats.items():
        if site in divided:
            places += [Place(site, name, False) for name in names]
        else:
            places.append(Place(site, names[0] if len(names) == 1 else "", True))
    return places

"""The models chosen for each species of a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators._data.recaptures.assessment import Assessment, assess
from estimators._data.recaptures.closed import Abundances, ClosedModels
from estimators._data.recaptures.histories import Histories
from estimators._data.recaptures.series import Series
from estimators._data.recaptures.spatial import SpatialDensities, Tick
from estimators._stats.inference import NotEstimable
from estimators._study.visits import Visits
from estimators.method import Progress
from estimators.study import Study

ALL_SITES, ALL_SESSIONS = "All sites", "All sessions"


@dataclass(frozen=True, eq=False)
class Population:
    """One species. With the automatic model it has an abundance only where it has no density."""

    histories: Histories
    closed: ClosedModels
    density: SpatialDensities | None = None
    abundance: Abundances | None = None
    no_density: NotEstimable | None = None
    no_abundance: NotEstimable | None = None

    @property
    def name(self) -> str:
        return self.histories.name

    @property
    def series(self) -> Series | None:
        return self.density or self.abundance

    @property
    def failure(self) -> NotEstimable | None:
        """Why it has no estimate at all."""
        return None if self.series else self.no_abundance or self.no_density

    def series_at(self, among: np.ndarray) -> Series | None:
        """The estimates to show for some visits."""
        return next((s for s in (self.density, self.abundance) if s and (s.known & among).any()), None)


@dataclass(frozen=True, eq=False)
class Survey:
    study: Study
    assessment: Assessment
    populations: Mapping[str, Population]
    model: str
    share: bool
    confidence: float

    @property
    def visits(self) -> Visits:
        return self.assessment.visits

    @cached_property
    def estimated(self) -> dict[str, Series]:
        return {name: series for name, each in self.populations.items() if (series := each.series)}

    def among(self, site: str = ALL_SITES, session: str = ALL_SESSIONS) -> np.ndarray:
        """A mask of visits."""
        labels = self.visits.labels
        at_site, in_session = (labels["site"] == site).to_numpy(), (labels["session"] == session).to_numpy()
        return (at_site | (site == ALL_SITES)) & (in_session | (session == ALL_SESSIONS))


def survey(
    study: Study, species: Sequence[str], model: str, share: bool, confidence: float, progress: Progress
) -> Survey:
    found, populations = assess(study), {}
    for index, name in enumerate(species):

        def tick(done: float, index: int = index, name: str = name) -> None:
            progress((index + done) / len(species), f"Estimating the numbers of {name}")

        tick(0)
        populations[name] = _population(found, name, model, share, tick)
    return Survey(study, found, populations, model, share, confidence)


def _population(found: Assessment, name: str, model: str, share: bool, tick: Tick) -> Population:
    closed = found.closed(name, share=share)
    if found.obstacle:
        return Population(closed.histories, closed)
    spatial = found.spatial(name, share=share, tick=tick) if model in ("auto", "secr") and found.has_positions else None
    everywhere = isinstance(spatial, SpatialDensities) and spatial.known.all()
    numbers = None
    if model != "secr" and not everywhere:
        numbers = closed.best if model == "auto" else closed.of(model)
    return Population(
        closed.histories,
        closed,
        density=spatial if isinstance(spatial, SpatialDensities) else None,
        abundance=numbers if isinstance(numbers, Abundances) else None,
        no_density=spatial if isinstance(spatial, NotEstimable) else None,
        no_abundance=numbers if isinstance(numbers, NotEstimable) else None,
    )

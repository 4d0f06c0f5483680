"""Everything that a study's recaptures give, worked out when first asked for and kept while the study lives."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary, ref

import numpy as np
import pandas as pd

from estimators._data.recaptures.closed import ClosedModels
from estimators._data.recaptures.grids import find_grids, unit_positions
from estimators._data.recaptures.histories import Marking
from estimators._data.recaptures.series import Series
from estimators._data.recaptures.spatial import SpatialDensities, SpatialModels, Tick
from estimators._stats.attempts import attempt
from estimators._stats.inference import Inference, NotEstimable
from estimators._study.visits import Visits, visits_of
from estimators.result import Note
from estimators.study import Study

NO_POSITIONS = (
    "Animals per hectare need the station of each capture, and the position of each station: type the trap spacing in "
    "the Habitats tab (--spacing METRES), or give x and y, or latitude and longitude, in a Stations sheet."
)

_STRAY_RECAPTURES = 0.01  # in a study of single nights, fewer recaptures than this share of the catch are strays


class Assessment:
    def __init__(self, study: Study) -> None:
        self._reference = ref(study)  # a strong one would keep the study in `_KEPT` for ever
        self.visits = visits_of(study)
        self.obstacle = _obstacle(study, self.visits)
        """Why nothing can be estimated from recaptures, if so."""
        self._closed: dict[tuple[str, bool], ClosedModels] = {}
        self._spatial: dict[tuple[str, bool], SpatialDensities | NotEstimable] = {}

    @property
    def _study(self) -> Study:
        study = self._reference()
        assert study is not None
        return study

    @cached_property
    def marking(self) -> Marking:
        return Marking(self._study, self.visits)

    @cached_property
    def positions(self) -> np.ndarray:
        return unit_positions(self._study)

    @cached_property
    def spatial_models(self) -> SpatialModels:
        return SpatialModels(find_grids(self._study, self.visits), self.positions)

    @property
    def has_positions(self) -> bool:
        return bool(self.spatial_models.grids)

    def closed(self, species: str, *, share: bool = True) -> ClosedModels:
        if (species, share) not in self._closed:
            self._closed[species, share] = ClosedModels(self.marking.of(species), share=share)
        return self._closed[species, share]

    def spatial(
        self, species: str, *, share: bool = True, tick: Tick = lambda done: None
    ) -> SpatialDensities | NotEstimable:
        if (species, share) not in self._spatial:
            fit = self.spatial_models.fit
            self._spatial[species, share] = attempt(fit, self.marking.of(species), share=share, tick=tick)
        return self._spatial[species, share]


_KEPT: WeakKeyDictionary[Study, Assessment] = WeakKeyDictionary()


def assess(study: Study) -> Assessment:
    if study not in _KEPT:
        _KEPT[study] = Assessment(study)
    return _KEPT[study]


@dataclass(frozen=True)
class Typical:
    """A species' mean over the visits that have an estimate."""

    mean: Inference
    unit: str
    """“animals per hectare” or “animals at a site”."""
    is_density: bool
    visits: int


def typical(study: Study, species: str, confidence: float = 0.95) -> Typical | None:
    """The mean density where that can be had, else the mean abundance; None if the recaptures give neither."""
    if not (found := _ready(study, species)):
        return None
    series: Series | NotEstimable | None = found.spatial(species) if found.has_positions else None
    if not isinstance(series, Series):
        series = found.closed(species).best
    if not isinstance(series, Series):
        return None
    unit = "animals per hectare" if series.is_density else "animals at a site"
    return Typical(series.mean(confidence), unit, series.is_density, int(series.known.sum()))


def _ready(study: Study, species: str) -> Assessment | None:
    if species not in study.species or study.densities:
        return None
    found = assess(study)
    return None if found.obstacle else found


def _obstacle(study: Study, visits: Visits) -> Note | None:
    captures = study.captures
    tagged = study._identity.animal >= 0
    if not tagged.any():
        return Note(
            "no_tags",
            "The animals have no tags, so a recapture cannot be matched to an earlier capture, and those never caught "
            "cannot be estimated. If the sheet has tags, give their column the role Tag in the Data tab.",
        )
    if captures["night"][tagged].isna().all():
        return Note(
            "no_nights",
            "The sheet does not say on which night of a session each animal was caught, so those never caught cannot "
            "be estimated. Add a Night or Date column, or give it that role in the Data tab.",
        )
    several = (visits.nights > 1).mean()
    days = np.diff(sorted(day.toordinal() for day in study.dates.values()))
    if not several and len(days) and np.median(days) <= 1:
        return Note(
            "one_night",
            "Each night of trapping was read as a session of its own, so no animal is caught twice in a session. Group "
            "the nights into sessions in the Data tab, or add a Session column.",
        )
    if not several or (several < 0.2 and _recaptures(study, visits) < _STRAY_RECAPTURES * len(captures)):
        return Note(
            "one_night",
            f"{'Nearly every' if several else 'Each'} site has one night of trapping on record in a session, so "
            "recaptures cannot tell how many animals were missed. That takes two nights running, and better three to "
            "five. Recaptures in a later session do not serve, as animals are born, die and move in between.",
        )
    return None


def _recaptures(study: Study, visits: Visits) -> int:
    """How often a tag was caught again on another night of a visit."""
    captures = study.captures
    visit = visits.of_unit[captures["unit"].to_numpy()]
    seen = pd.DataFrame({"visit": visit, "animal": study._identity.animal, "night": captures["night"].to_numpy()})
    seen = seen[(visits.nights[visit] > 1) & (seen["animal"] >= 0) & (captures["count"].to_numpy() > 0)]
    return int(seen.drop_duplicates().duplicated(["visit", "animal"]).sum())

"""What a study can be selected by: each column of its animals, places and times, with what it is a fact about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from functools import cached_property, partial

import numpy as np
import pandas as pd

from estimators._study.animals import commonest
from estimators._study.columns import PLACE_LABELS, STATES, State
from estimators._study.joins import composite_keys, group_numbers
from estimators._study.visits import visits_of
from estimators._text.labels import as_labels, natural_order
from estimators.study import Study

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_RECAPTURE = State(("", "new", "recapture"), {"n": "new", "0": "new", "r": "recapture", "1": "recapture"})
# A trait describes a place or a time if records there differ under this share as often as records at large, which must
# differ this often for that to mean anything.
_MOST_SLIPS, _FEWEST_DIFFERENCES = 0.05, 2


class Scope(StrEnum):
    ANIMALS = "animals"
    PLACES = "places"
    TIMES = "times"


class Holder(Enum):
    """What has one value of a facet."""

    CAPTURE = auto()
    UNIT = auto()
    SESSION = auto()
    NIGHT = auto()
    """Of a visit, in the order of `Visits.night_numbers.ravel()`."""


@dataclass(frozen=True, eq=False)
class Facet:
    name: str
    scope: Scope
    holder: Holder
    values: pd.Series
    """Numbers, or categorical labels; NaN or blank where unknown."""
    order: tuple[str, ...] = ()
    """All the labels that it can have, where they have an order of their own."""
    synonyms: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_number(self) -> bool:
        return not isinstance(self.values.dtype, pd.CategoricalDtype)

    @cached_property
    def known(self) -> np.ndarray:
        return np.asarray(self.values.notna() if self.is_number else self.values != "")

    @property
    def varies(self) -> bool:
        """Whether choosing by it could leave some in and some out."""
        return bool(self.known.any()) and (not self.known.all() or bool((self.values != self.values.iloc[0]).any()))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Those that occur."""
        present = set(self.values.unique())
        return tuple(label for label in self.order if label in present) if self.order else natural_order(present)


def facets(study: Study) -> dict[str, Callable[[], Facet]]:
    """By name, each made when it is asked for. The user's own column goes before one that is worked out from dates."""
    own = ("species", *STATES, "mass", "recapture", "tag")
    found: dict[str, Callable[[], Facet]] = {name: partial(_of_animals, study, name) for name in own}
    found |= {name: partial(_of_places, name, study.units) for name in PLACE_LABELS[1:]}
    found |= {name: partial(_of_sessions, study, name) for name in ("session", "date", "year", "month")}
    found["night"] = partial(_of_nights, study)
    found |= {name: partial(_of_trait, study, name) for name in study.traits}
    found |= {name: partial(_of_places, name, study.variables) for name in study.variables}
    return found | {name: partial(_of_sessions, study, name) for name in study.session_variables}


def _of_animals(study: Study, name: str) -> Facet:
    """Crews describe an animal once, so a blank takes what was written at its other captures of that session."""
    values, animal = study.captures[name], study._identity.animal
    made = partial(Facet, name, Scope.ANIMALS, Holder.CAPTURE)
    if name == "species":
        return made(values, study.species, {full: code for code, full in study.names.items()})
    if name == "recapture":
        marks = _RECAPTURE.categorical(np.nan_to_num(values.to_numpy() + 1).astype(int))
        return made(pd.Series(marks), _RECAPTURE.values[1:], _RECAPTURE.synonyms)
    if name == "sex":
        values = values.where((values != "") | (animal < 0), commonest(values, animal))
    elif name in ("age", "breeding", "mass"):
        own = np.where(animal < 0, animal.max(initial=0) + 1 + np.arange(len(animal)), animal)
        stay = group_numbers([own, study._session_of_unit[study.captures["unit"]]])
        values = values.where(made(values).known, _first_known(made(values), stay, stay))
    return made(values, STATES[name].values[1:], STATES[name].synonyms) if name in STATES else made(values)


def _of_places(name: str, table: pd.DataFrame) -> Facet:
    return Facet(name, Scope.PLACES, Holder.UNIT, _typed(table[name]))


def _of_sessions(study: Study, name: str) -> Facet:
    """A session's date is its first day."""
    made = partial(Facet, name, Scope.TIMES, Holder.SESSION)
    if name in study.session_variables:
        return made(_typed(study.session_variables[name].reindex(study.sessions).reset_index(drop=True)))
    if name == "session":
        return made(as_labels(pd.Series(study.sessions)), study.sessions)
    days = [study.dates.get(session) for session in study.sessions]
    if name == "year":
        return made(pd.Series([day.year if day else np.nan for day in days], dtype=float))
    if name == "date":
        return made(as_labels(pd.Series([f"{day:%Y-%m-%d}" if day else "" for day in days])))
    synonyms = {word: month for at, month in enumerate(MONTHS, 1) for word in (str(at), f"{at:02}", month[:3])}
    return made(as_labels(pd.Series([MONTHS[day.month - 1] if day else "" for day in days])), MONTHS, synonyms)


def _of_nights(study: Study) -> Facet:
    nights = visits_of(study).night_numbers.ravel()
    recorded = study.captures["night"].notna().any()
    return Facet("night", Scope.TIMES, Holder.NIGHT, pd.Series(np.where((nights > 0) & recorded, nights, np.nan)))


def _of_trait(study: Study, name: str) -> Facet:
    """A column of captures may describe the season or the weather, which shows in the records that share its value."""
    own = Facet(name, Scope.ANIMALS, Holder.CAPTURE, _typed(study.captures[name]))
    if own.known.mean() < 0.5 or _is_shared(own, study.captures["species"].array.codes):
        return own
    unit, session = study.captures["unit"].to_numpy(), study._session_of_unit
    if _is_shared(own, session[unit]):
        values = _first_known(own, session[unit], np.arange(len(study.sessions)))
        return Facet(name, Scope.TIMES, Holder.SESSION, values)
    site, station = (study.units[label].array.codes for label in ("site", "station"))
    for labels in ([site], [site, station], [session, site]):
        place = group_numbers(labels)
        if _is_shared(own, place[unit]):
            return Facet(name, Scope.PLACES, Holder.UNIT, _first_known(own, place[unit], place))
    visits, night = visits_of(study), study.captures["night"].fillna(0).to_numpy(int)
    visit = np.arange(len(visits)).repeat(visits.night_numbers.shape[1])
    session_of_visit = pd.Index(study.sessions).get_indexer(visits.labels["session"])
    for of_visit in (session_of_visit, np.arange(len(visits))):
        held, wanted = composite_keys(
            [of_visit[visits.of_unit[unit]], night], [of_visit[visit], visits.night_numbers.ravel()]
        )
        if _is_shared(own, held):
            return Facet(name, Scope.TIMES, Holder.NIGHT, _first_known(own, held, wanted))
    return own


def _is_shared(facet: Facet, group: np.ndarray) -> bool:
    """Whether the records of a group agree far more than chance would have them."""
    codes, group = pd.factorize(facet.values[facet.known])[0], group[facet.known]
    order = np.argsort(group, kind="stable")
    alike = np.diff(group[order]) == 0
    expected = alike.sum() * (1 - ((np.bincount(codes) / max(len(codes), 1)) ** 2).sum())
    differing = (alike & (np.diff(codes[order]) != 0)).sum()
    return bool(expected >= _FEWEST_DIFFERENCES and differing <= _MOST_SLIPS * expected)


def _first_known(facet: Facet, group: np.ndarray, wanted: np.ndarray) -> pd.Series:
    """For each wanted group, the first value that any of its records gives."""
    values = facet.values[facet.known].set_axis(group[facet.known])
    found = values[~values.index.duplicated()].reindex(wanted).reset_index(drop=True)
    return found if facet.is_number else found.fillna("")


def _typed(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.CategoricalDtype) and "" in values.cat.categories:
        return values.fillna("")
    return values.astype(float) if pd.api.types.is_numeric_dtype(values) else as_labels(values)

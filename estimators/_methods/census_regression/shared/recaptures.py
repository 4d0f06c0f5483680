"""What tags tell: how far animals move between captures, and which of them stay from one session to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators._study.joins import label_positions
from estimators.study import Study

LONGEST_ABSENCE = 3
"""Sessions. An animal that returns after more is taken for a newcomer, for ranges shift."""
_FEWEST_RETURNS, _LEAST_RETURN_RATE = 10, 0.1


@dataclass(frozen=True, eq=False)
class Recaptures:
    """A row for each capture at a known station, sorted by `animal` and then by time.

    unit: its row of the study's units. species: a position in `study.species`. session: one in the sessions analysed.
    count: 1 for a tagged animal; a record of untagged animals is never linked to another.
    """

    study: Study
    unit: np.ndarray
    species: np.ndarray
    session: np.ndarray
    animal: np.ndarray
    count: np.ndarray

    @classmethod
    def of(cls, study: Study, sessions: Sequence[str]) -> "Recaptures":
        units, captures = study.units, study.captures
        unit, animal = captures["unit"].to_numpy(), study._identity.animal
        session = label_positions(units["session"], sessions)[unit]
        species, site = label_positions(captures["species"], study.species), units["site"].array.codes[unit]
        kept = np.flatnonzero(
            (session >= 0) & (units["station"].array != "")[unit] & (captures["count"].to_numpy() > 0)
        )
        keys = (captures["night"].to_numpy(), session, animal, site, species)
        kept = kept[np.lexsort([key[kept] for key in keys])]
        tagged = animal[kept] >= 0
        same = tagged & (np.diff(session[kept], prepend=0) <= LONGEST_ABSENCE + 1)
        for key in keys[2:]:
            same &= np.diff(key[kept], prepend=-1) == 0
        count = np.where(tagged, 1.0, captures["count"].to_numpy()[kept])
        return cls(study, unit[kept], species[kept], session[kept], np.cumsum(~same) - 1, count)

    def moves(self, apart: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The units of every two captures of one animal that have `apart` − 1 others between them."""
        same = self.animal[apart:] == self.animal[:-apart]
        return self.unit[:-apart][same], self.unit[apart:][same]

    @cached_property
    def first(self) -> np.ndarray:
        """For each capture, the session in which its animal was first caught."""
        return self.session[np.searchsorted(self.animal, self.animal)]

    @cached_property
    def last(self) -> np.ndarray:
        return self.session[np.searchsorted(self.animal, self.animal, "right") - 1]

    def captures_between(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """For each capture, how often its animal was caught from session `start` to session `stop`."""
        width = 2 * (self.session.max(initial=0) + LONGEST_ABSENCE + 2)
        keys, base = self.animal * width + self.session, self.animal * width
        return np.searchsorted(keys, base + stop, "right") - np.searchsorted(keys, base + start)

    @cached_property
    def followed(self) -> np.ndarray:
        """For each species, whether enough animals were caught again in a later session to know who stays."""
        returns = self._by_species(self._first_of_session & (self.session > self.first))
        caught = self._by_species(self._first_of_session * self.count)
        return (returns >= _FEWEST_RETURNS) & (returns >= _LEAST_RETURN_RATE * caught)

    @cached_property
    def detection(self) -> np.ndarray:
        """For each species, the share of the sessions between an animal's first and last in which it was caught.

        That estimates the chance of capture in a session, as the animal must have been there. It is 0 if too few.
        """
        arrivals = self._first_of_session & (self.session == self.first)
        chances = self._by_species(arrivals * np.maximum(self.last - self.first - 1, 0))
        caught = self._by_species(self._first_of_session & (self.first < self.session) & (self.session < self.last))
        return np.where(chances >= _FEWEST_RETURNS, caught / np.maximum(chances, 1), 0.0)

    @cached_property
    def _first_of_session(self) -> np.ndarray:
        return (np.diff(self.animal, prepend=-1) != 0) | (np.diff(self.session, prepend=-1) != 0)

    def _by_species(self, weights: np.ndarray) -> np.ndarray:
        return np.bincount(self.species, weights, len(self.study.species))

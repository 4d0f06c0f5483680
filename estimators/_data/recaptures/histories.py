"""Capture histories: which animal was caught on which night of each visit, and where."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._study.animals import COUNTED_BEFORE
from estimators._study.columns import CAPTURE_COLUMNS
from estimators._study.joins import group_numbers, run_starts
from estimators._study.notes import identity_notes
from estimators._study.visits import Visits
from estimators._text.words import counted, listed
from estimators.result import Level, Note
from estimators.study import Study


@dataclass(frozen=True, eq=False)
class Histories:
    """One species. An individual is one of the study's animals at one site, and an animal here is one at one visit.

    The first seven arrays have a row for each capture of a known animal on a known night, in order of visit, animal and
    night. The last four have one for each visit.
    """

    species: str
    name: str
    """The species' full name, where it is known."""
    visits: Visits
    visit: np.ndarray
    animal: np.ndarray
    individual: np.ndarray
    occasion: np.ndarray
    unit: np.ndarray
    removed: np.ndarray
    tag: np.ndarray
    catch: np.ndarray
    """Every capture, NaN where the species was not counted."""
    unusable: np.ndarray
    """The captures with no tag or no night."""
    individuals: np.ndarray
    """As in a census."""
    known_alive: np.ndarray
    """The individuals, and those caught at the site both earlier and later (Krebs 1966)."""

    @cached_property
    def first(self) -> np.ndarray:
        """Whether each capture is the animal's first."""
        return np.diff(self.animal, prepend=-1) != 0

    @cached_property
    def animals(self) -> np.ndarray:
        return self.by_visit(self.first)

    @cached_property
    def recaptures(self) -> np.ndarray:
        return self.by_visit(~self.first)

    @cached_property
    def frequencies(self) -> np.ndarray:
        """Visits × the animals caught once, twice, and so on, without those that were removed."""
        stayed = np.bincount(self.animal, self.removed) == 0
        return self._table(self.visit[self.first][stayed], np.bincount(self.animal)[stayed] - 1)

    @cached_property
    def usable_share(self) -> np.ndarray:
        """The share of each visit's captures that are in the histories; NaN where the species was not counted."""
        return 1 - self.unusable / np.maximum(self.catch, 1)

    def by_visit(self, chosen: np.ndarray) -> np.ndarray:
        return np.bincount(self.visit[chosen], minlength=len(self.visits)).astype(float)

    def by_occasion(self, chosen: np.ndarray) -> np.ndarray:
        """The chosen captures counted, visits × occasions."""
        return self._table(self.visit[chosen], self.occasion[chosen])

    def as_text(self) -> list[str]:
        """Each animal's history, with a 1 for each night on which it was caught and a 0 for the others."""
        nights = self.visits.nights[self.visit[self.first]]
        marks = np.full((len(nights), self.visits.effort.shape[1]), "0")
        marks[self.animal, self.occasion] = "1"
        return ["".join(row[:length]) for row, length in zip(marks.tolist(), nights, strict=True)]

    def rows(self, visit: int) -> slice:
        return slice(*np.searchsorted(self.visit, [visit, visit + 1]))

    def _table(self, visit: np.ndarray, column: np.ndarray) -> np.ndarray:
        shape = self.visits.effort.shape
        return np.bincount(visit * shape[1] + column, minlength=shape[0] * shape[1]).reshape(shape).astype(float)


class Marking:
    """The histories of every species in a study."""

    def __init__(self, study: Study, visits: Visits) -> None:
        self.visits = visits
        caught = study.captures["count"].to_numpy() > 0
        captures, animal = study.captures.loc[caught, list(CAPTURE_COLUMNS)], study._identity.animal[caught]
        unit = captures["unit"].to_numpy()
        self._species = pd.Index(study.captures["species"].cat.categories)
        species = captures["species"].cat.codes.to_numpy(dtype=int)
        visit, count = visits.of_unit[unit], captures["count"].to_numpy()
        occasion = visits.occasion(visit, captures["night"].to_numpy())
        tagged, recapture = animal >= 0, captures["recapture"].to_numpy()
        removed = (captures["removed"] == 1).to_numpy()
        # A new animal that dies in the trap is never tagged, yet its whole history is known.
        known = tagged | (removed & (recapture != 1) & (count == 1) & tagged.any())
        animal = np.where(known & ~tagged, animal.max(initial=0) + 1 + np.arange(len(unit)), animal)

        self._catch = self._summed(species, visit, count)
        gaps = study.uncounted[study.uncounted["species"].isin(self._species)]
        self._catch[self._species.get_indexer(gaps["species"]), visits.of_unit[gaps["unit"].to_numpy(int)]] = np.nan
        self._unusable = self._summed(species, visit, count * (~known | (occasion < 0)))
        self._untagged = self._summed(species, visit, count * (~known & (animal != COUNTED_BEFORE)))

        individual = group_numbers([visits.site_numbers[visit], animal])
        rows = np.lexsort((~removed, occasion, animal, visit, species))
        rows = rows[known[rows]]
        tag = np.where(captures["tag"] != "", captures["tag"], captures["second_tag"])
        columns = {"species": species, "visit": visit, "occasion": occasion, "unit": unit, "removed": removed}
        columns |= {"individual": individual, "tag": tag}
        self._records = {name: values[rows] for name, values in columns.items()}
        self._names, self.notes = study.names, identity_notes(study)
        self._drop_repeats()
        self._histories: dict[str, Histories] = {}

    def of(self, species: str) -> Histories:
        if species not in self._histories:
            self._histories[species] = self._built(species)
        return self._histories[species]

    def _built(self, species: str) -> Histories:
        index = self._species.get_loc(species)
        own = slice(*np.searchsorted(self._records["species"], [index, index + 1]))
        records = {name: values[own] for name, values in self._records.items()}
        visit, individual, dated = records["visit"], records["individual"], records["occasion"] >= 0
        first = run_starts([visit, individual])
        untagged = np.where(np.isnan(self._catch[index]), np.nan, self._untagged[index])
        return Histories(
            species=species,
            name=self._names.get(species, species),
            visits=self.visits,
            animal=np.cumsum(run_starts([visit[dated], individual[dated]])) - 1,
            **{name: records[name][dated] for name in ("visit", "individual", "occasion", "unit", "removed", "tag")},
            catch=self._catch[index],
            unusable=self._unusable[index],
            individuals=np.bincount(visit[first], minlength=len(self.visits)) + untagged,
            known_alive=self._known_alive(visit[first], individual[first]) + untagged,
        )

    def _known_alive(self, visit: np.ndarray, individual: np.ndarray) -> np.ndarray:
        # With the visits in order of site and then time, an individual is alive through one run of them.
        place = np.argsort(np.argsort(self.visits.site_numbers, kind="stable"))
        first = np.unique(individual, return_index=True)[1]
        last = len(individual) - 1 - np.unique(individual[::-1], return_index=True)[1]
        arrived, left = (
            np.bincount(at, minlength=len(place) + 1) for at in (place[visit[first]], place[visit[last]] + 1)
        )
        return np.cumsum(arrived - left)[place]

    def _drop_repeats(self) -> None:
        records = self._records
        keys = [records[name] for name in ("visit", "individual", "occasion")]
        repeated = ~run_starts(keys) & (records["occasion"] >= 0)
        if repeated.any():
            text = (
                f"A tag was recorded again within one night {counted(repeated.sum(), 'time')} "
                f"({listed(dict.fromkeys(records['tag'][repeated]), 4)}). Each counts once for that night. If two "
                "animals wear one tag, give one of them another in the Data tab."
            )
            self.notes.append(Note("caught_twice_in_a_night", text, Level.INFO))
            self._records = {name: values[~repeated] for name, values in records.items()}

    def _summed(self, species: np.ndarray, visit: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        shape = len(self._species), len(self.visits)
        return np.bincount(species * shape[1] + visit, amounts, shape[0] * shape[1]).reshape(shape).astype(float)

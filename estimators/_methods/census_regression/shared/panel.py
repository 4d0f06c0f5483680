"""A study as the census regressions see it: the same places counted session after session."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from estimators._data.densities import Scale, densities
from estimators.study import Census, Study


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One session. Every array has a row for each place trapped, in the order of the panel's places."""

    session: str
    rows: np.ndarray
    """Where its places stand in the census."""
    places: np.ndarray
    effort: np.ndarray
    """As a multiple of the mean effort; 1 throughout if counts are not scaled."""
    counts: np.ndarray
    """A column for each species of the study."""
    stratum: np.ndarray
    """Places that share a level of abundance, numbered from 0: the stations of one site, or all the sites."""

    def density(self, species: np.ndarray) -> np.ndarray:
        """Counts scaled to the mean effort."""
        return self.counts[:, species] / self.effort[:, None]

    @cached_property
    def caught(self) -> np.ndarray:
        """Whether each species was caught at all."""
        return np.asarray(self.counts.any(axis=0))

    def residuals(self, values: np.ndarray, controls: np.ndarray) -> np.ndarray:
        """What is left of departures after weighted least squares on the controls and a level for each stratum."""
        weight, starts = self.effort[:, None], np.flatnonzero(np.diff(self.stratum, prepend=-1))
        means = np.add.reduceat(controls * weight, starts) / np.add.reduceat(weight, starts)
        x = (controls - means[self.stratum]) * np.sqrt(weight)
        # The slight ridge lets a control that is constant, or repeats another, drop out.
        normal = x.T @ x + 1e-9 * np.diag(1 + (x**2).sum(axis=0))
        return np.asarray(values - x @ np.linalg.solve(normal, x.T @ values))

    def find(self, places: np.ndarray) -> np.ndarray:
        """The row of each of these places, or −1 for one that was not trapped."""
        row = np.minimum(np.searchsorted(self.places, places), len(self.places) - 1)
        return np.where(self.places[row] == places, row, -1)


@dataclass(frozen=True, eq=False)
class Panel:
    """unit: what a place is, `station` or `site`. Species are known by their position in `study.species`."""

    study: Study
    unit: str
    scale: Scale
    snapshots: Sequence[Snapshot]
    mean_effort: float
    """Trap-nights at a place in a session; NaN if unknown."""
    place_keys: np.ndarray = field(repr=False)
    """For each place, the code of its site and the code of its station in the tables of the study."""
    row_of_unit: np.ndarray = field(repr=False)
    """The row of the census into which each unit of the study went, or −1."""
    nights: np.ndarray = field(repr=False)
    """The trap-nights of each row of the census."""
    noise: np.ndarray | None = field(repr=False)
    """Where numbers were estimated from recaptures, their variance in each row of the census."""

    @classmethod
    def of(cls, study: Study, unit: str, scale: Scale, sessions: Sequence[str] | None, wanted: np.ndarray) -> "Panel":
        """A place at which the number of a `wanted` species could not be estimated is left out."""
        by = ("session", "site", "station") if unit == "station" else ("session", "site")
        estimated = scale.estimated
        census = study.census(by, measure="captures" if estimated else scale.measure, sessions=sessions)
        labels, nights = census.units, census.units["trap_nights"].to_numpy()
        kept = nights > 0 if scale.per_effort else nights != 0
        if estimated:
            counts, noise = _estimates(study, scale, sessions, labels)
            known = np.isfinite(counts[:, wanted])
            kept &= (known | ~known.any(axis=0)).all(axis=1)
            counts = np.nan_to_num(counts)
        else:
            counts, noise = _compact_counts(census), None
        rows = np.flatnonzero(kept)
        mean_effort = float(nights[rows].mean()) if len(rows) else np.nan
        effort = nights / mean_effort if scale.per_effort and not estimated else np.ones(len(nights))
        site = labels["site"].array.codes.astype(np.int64)
        station = labels["station"].array.codes if unit == "station" else np.zeros_like(site)
        width = len(study.units["station"].array.categories)
        keys, place = np.unique(site * width + station, return_inverse=True)
        session, snapshots = labels["session"].array, []
        for part in np.split(rows, np.flatnonzero(np.diff(session.codes[rows])) + 1) if len(rows) else []:
            stratum = np.cumsum(np.diff(site[part], prepend=site[part[0]]) != 0) * (unit == "station")
            snapshots.append(Snapshot(session[part[0]], part, place[part], effort[part], counts[part], stratum))
        place_keys = np.column_stack(np.divmod(keys, width))
        return cls(study, unit, scale, snapshots, mean_effort, place_keys, census._group_of_unit, nights, noise)

    @cached_property
    def sessions(self) -> list[str]:
        return [snapshot.session for snapshot in self.snapshots]

    @property
    def density_unit(self) -> str:
        if self.scale.estimated:
            return self.scale.unit
        return f"{self.study.amount if self.study.densities else self.scale.measure} per {self.unit}"

    @cached_property
    def mean_densities(self) -> pd.DataFrame:
        """A row for each session and a column for each species."""
        means = [snapshot.counts.T @ (1 / snapshot.effort) / len(snapshot.places) for snapshot in self.snapshots]
        return pd.DataFrame(means, index=self.sessions, columns=list(self.study.species))

    @cached_property
    def stratum(self) -> np.ndarray:
        """For each place, the number of its site if places are stations; otherwise 0."""
        if self.unit == "site":
            return np.zeros(len(self.place_keys), dtype=int)
        return np.unique(self.place_keys[:, 0], return_inverse=True)[1]

    @cached_property
    def strata(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise([0, *np.cumsum(np.bincount(self.stratum)).tolist()])]

    @cached_property
    def place_of_unit(self) -> np.ndarray:
        """For each unit of the study, its place; −1 if it is not analysed."""
        return np.where(self._cell_of_unit < 0, -1, self._cell_of_unit % len(self.place_keys))

    @cached_property
    def positions(self) -> np.ndarray:
        """x and y of each place, in metres or NaN."""
        units, positions = self.study.units, np.full((len(self.place_keys), 2), np.nan)
        known = (self.place_of_unit >= 0) & units["x"].notna().to_numpy()
        positions[self.place_of_unit[known]] = np.column_stack([units[axis].to_numpy()[known] for axis in "xy"])
        return positions

    @cached_property
    def effort(self) -> np.ndarray:
        """By session and place, with a last axis of length 1; 0 where the place was not trapped."""
        return self._dense([snapshot.effort[:, None] for snapshot in self.snapshots])

    @cached_property
    def trap_nights(self) -> np.ndarray:
        return self._dense([self.nights[snapshot.rows, None] for snapshot in self.snapshots])

    def observed(self, species: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Counts by session, place and species, and the effort behind them.

        An estimate N of variance v is as precise as a Poisson count with effort N/v, and is given that effort relative
        to the species' median. So an uncertain estimate weighs less.
        """
        counts = self._dense([snapshot.counts[:, species] for snapshot in self.snapshots])
        if self.noise is None:
            return counts, self.effort
        noise = self._dense([self.noise[snapshot.rows][:, species] for snapshot in self.snapshots])
        precision = np.ma.masked_invalid(np.ma.masked_equal(counts, 0) / np.ma.masked_equal(noise, 0))
        typical = np.ma.median(precision.reshape(-1, len(species)), axis=0)
        effort = self.effort * np.ma.filled(precision / typical, 1.0)
        return counts * effort, effort

    def tally(
        self, unit: np.ndarray, weights: np.ndarray, column: np.ndarray | int = 0, columns: int = 1, *, later: int = 0
    ) -> np.ndarray:
        """Sum weights by session, place and column, given the unit of each. `later` moves them on so many sessions."""
        sessions, places = len(self.snapshots), len(self.place_keys)
        cell = self._cell_of_unit[unit]
        index = (cell + later * places) * columns + column
        kept = (cell >= 0) & (index < sessions * places * columns)
        sums = np.bincount(index[kept], weights[kept], sessions * places * columns)
        return sums.astype(float, copy=False).reshape(sessions, places, columns)

    def chance_meetings(self, focal: np.ndarray, competitors: np.ndarray, lag: int = 0) -> np.ndarray:
        """At how many places of each session two species would both be caught, if scattered at random in each stratum.

        With a `lag`, the focal species is that many sessions later.
        """
        places, occupied = self._occupied
        shares = occupied[..., competitors] / np.maximum(places, 1)
        return np.asarray(occupied[lag:, :, focal].swapaxes(1, 2) @ shares[: len(shares) - lag])

    @cached_property
    def _occupied(self) -> tuple[np.ndarray, np.ndarray]:
        """By session and stratum, the places trapped and the places at which each species was caught."""
        counts = np.zeros((len(self.snapshots), len(self.strata), len(self.study.species) + 1))
        for index, snapshot in enumerate(self.snapshots):
            starts = np.flatnonzero(np.diff(snapshot.stratum, prepend=-1))
            present = np.column_stack([snapshot.effort > 0, snapshot.counts > 0])
            counts[index, self.stratum[snapshot.places[starts]]] = np.add.reduceat(present, starts, dtype=int)
        return counts[..., :1], counts[..., 1:]

    @cached_property
    def _cell_of_unit(self) -> np.ndarray:
        """For each unit of the study, session × places + place; −1 if it is not analysed."""
        cell = np.full(len(self.nights) + 1, -1)
        for index, snapshot in enumerate(self.snapshots):
            cell[snapshot.rows] = index * len(self.place_keys) + snapshot.places
        return cell[self.row_of_unit]

    def _dense(self, tables: Sequence[np.ndarray]) -> np.ndarray:
        dense = np.zeros((len(tables), len(self.place_keys), tables[0].shape[1]))
        for index, (snapshot, table) in enumerate(zip(self.snapshots, tables, strict=True)):
            dense[index, snapshot.places] = table
        return dense

    def indices(self, species: Sequence[str]) -> np.ndarray:
        return np.array([self.study.species.index(name) for name in species], dtype=int)

    def labels(self, places: np.ndarray) -> pd.DataFrame:
        """The site, and the station if that is the unit, of each of these places."""
        columns = ["site", "station"] if self.unit == "station" else ["site"]
        return pd.DataFrame(
            {
                name.capitalize(): self.study.units[name].array.categories[self.place_keys[places, index]]
                for index, name in enumerate(columns)
            }
        )

    def names(self, places: np.ndarray) -> list[str]:
        labels = self.labels(places)
        parts = [[f"{name.lower()} {label}" if label else "" for label in labels[name]] for name in labels]
        return [", ".join(filter(None, place)) or "the site" for place in zip(*parts, strict=True)]

    def table(self, species: Sequence[str]) -> pd.DataFrame:
        """The densities that were analysed."""
        if not self.snapshots:
            return pd.DataFrame()
        table = self.labels(np.concatenate([snapshot.places for snapshot in self.snapshots]))
        table.insert(0, "Session", np.repeat(self.sessions, [len(snapshot.places) for snapshot in self.snapshots]))
        values = np.vstack([snapshot.density(self.indices(species)) for snapshot in self.snapshots])
        headings = [f"{name} ({self.density_unit})" for name in species]
        return pd.concat([table, pd.DataFrame(values, columns=headings, copy=False)], axis=1)


def _estimates(
    study: Study, scale: Scale, sessions: Sequence[str] | None, visits: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """Numbers estimated from recaptures and their variances, with a row for each of these visits to a site."""
    keys = ["session", "site"]
    found = densities(study, keys, scale, sessions=sessions)
    held, sought = (pd.MultiIndex.from_frame(table[keys].astype(str)) for table in (found.units, visits))
    values, noise = (table.set_axis(held).reindex(sought).to_numpy() for table in (found.values, found.noise))
    return values, noise


def _compact_counts(census: Census) -> np.ndarray:
    """`Census.counts` in two bytes each if they are whole: a long study has tens of millions, nearly all zero."""
    cells, cell = np.unique(census._animals.cell, return_inverse=True)
    sums = np.bincount(cell, census._animals.count)
    whole = np.array_equal(sums, np.minimum(sums, np.iinfo(np.int16).max).round())
    counts = np.zeros((len(census.units), len(census.species)), dtype=np.int16 if whole else float)
    counts.ravel()[cells] = sums  # `flat` would hold the interpreter while the memory is first touched
    return counts

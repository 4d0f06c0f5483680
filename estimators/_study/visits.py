"""The visits of a study: the nights on which each site was trapped in each session, and how full the traps were."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from estimators._study.occupancy import open_share
from estimators.study import Study

_SURE_CATCH = 5  # where a night usually catches this many, one with no record was not trapped


@dataclass(frozen=True, eq=False)
class Visits:
    """A visit is one site in one session. Visits are in order of time, and an occasion is a night that was trapped."""

    labels: pd.DataFrame
    """`session`, `site` and `habitat`, which is blank unless the whole site has one."""
    of_unit: np.ndarray
    trap_nights: np.ndarray
    """NaN where unknown."""
    night_numbers: np.ndarray
    """The night of each occasion, visits × occasions; 0 beyond a visit's last."""
    effort: np.ndarray
    """Trap-nights, visits × occasions; 1 for each occasion where they are unknown."""
    catch: np.ndarray
    """Captures of all animals, those left out too."""
    occupancy: np.ndarray
    """The share of traps that held an animal; NaN where unknown, or if traps hold several."""

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def nights(self) -> np.ndarray:
        return (self.night_numbers > 0).sum(axis=1)

    @cached_property
    def span(self) -> np.ndarray:
        """The days from the first occasion to the last, both included."""
        return self.night_numbers.max(axis=1) - self.night_numbers[:, 0] + 1

    @cached_property
    def site_numbers(self) -> np.ndarray:
        return pd.factorize(self.labels["site"])[0]

    @cached_property
    def openness(self) -> np.ndarray:
        return open_share(self.occupancy)

    @cached_property
    def intensity(self) -> np.ndarray:
        """The effort of each occasion over that of an average night at its site."""
        nightly, site = self.trap_nights / self.nights, self.site_numbers
        known = np.bincount(site, nightly > 0)
        usual = (np.bincount(site, np.nan_to_num(nightly)) / np.maximum(known, 1))[site]
        return self.effort / np.where(nightly > 0, usual, 1.0)[:, None]

    def occasion(self, visit: np.ndarray, night: np.ndarray) -> np.ndarray:
        """The place of each night among those of its visit; −1 if it is unknown or was not trapped."""
        match = self.night_numbers[visit] == night[:, None]
        return np.where(match.any(axis=1), match.argmax(axis=1), -1)

    def name(self, visit: int) -> str:
        session, site = self.labels["session"].iat[visit], self.labels["site"].iat[visit]
        return f"{site}, session {session}" if site else f"session {session}"


_KEPT: WeakKeyDictionary[Study, Visits] = WeakKeyDictionary()


def visits_of(study: Study) -> Visits:
    if study not in _KEPT:
        _KEPT[study] = _find(study)
    return _KEPT[study]


def _find(study: Study) -> Visits:
    units, traps, census = study.units, study._occupancy, study.census(("session", "site"))
    of_unit, size, unit_effort = census._group_of_unit, len(census.units), units["trap_nights"].to_numpy()
    trap_nights = census.units["trap_nights"].to_numpy()
    stations = np.bincount(of_unit, (units["station"] != "").to_numpy() & (unit_effort != 0), size)
    catch = traps.catch(of_unit, size)

    labels = pd.DataFrame({name: census.units[name].to_numpy(dtype=object) for name in ("session", "site")})
    habitat, trapped = units["habitat"].cat.codes.to_numpy(), unit_effort != 0
    any_one = np.zeros(size, dtype=habitat.dtype)
    any_one[of_unit[::-1]] = habitat[::-1]
    any_one[of_unit[trapped]] = habitat[trapped]
    mixed = np.bincount(of_unit, trapped & (habitat != any_one[of_unit]), size) > 0
    labels["habitat"] = np.where(mixed, "", units["habitat"].cat.categories.to_numpy(dtype=object)[any_one])

    recorded = _by_night(study.checks, "trap_nights", of_unit)
    seen = _by_night(traps.records, "count", of_unit)
    nights = _nights(recorded, seen, pd.factorize(labels["site"])[0], trap_nights, stations, catch)
    numbers, effort = _occasions(nights, recorded, trap_nights)
    capacity = np.where(trap_nights > 0, trap_nights, np.where(stations > 1, stations * (numbers > 0).sum(1), np.nan))
    occupancy = traps.full(of_unit, capacity) if traps.may_fill else np.full(size, np.nan)
    return Visits(labels, of_unit, trap_nights, numbers, effort, catch, occupancy)


_NIGHTS = 1 << 20  # a visit and a night are held as one number, visit × _NIGHTS + night


def _by_night(table: pd.DataFrame, column: str, of_unit: np.ndarray) -> pd.Series:
    """The positive totals of a column by visit and night."""
    night, amount = table["night"].to_numpy(dtype=float), table[column].to_numpy(dtype=float)
    known = (night >= 1) & (night < _NIGHTS) & (amount > 0)
    key = of_unit[table["unit"].to_numpy(dtype=int)[known]] * _NIGHTS + night[known].astype(int)
    keys, group = np.unique(key, return_inverse=True)
    return pd.Series(np.bincount(group, amount[known], len(keys)), index=keys, dtype=float)


def _nights(
    recorded: pd.Series,
    seen: pd.Series,
    site: np.ndarray,
    trap_nights: np.ndarray,
    stations: np.ndarray,
    catch: np.ndarray,
) -> np.ndarray:
    """The nights trapped: those with effort or a capture, and those that must have caught nothing.

    Without effort by night, the best-catching visit to a site shows how many trap-nights make a night there. A visit
    with a thin catch and effort left over had blank nights, which are taken to be the first that are unaccounted for.
    """
    known = np.union1d(recorded.index, seen.index).astype(int)
    count = np.bincount(known // _NIGHTS, minlength=len(site))
    per_station = trap_nights / np.maximum(stations, 1)
    whole = (stations > 1) & np.isclose(per_station, per_station.round()) & (per_station < 2 * count)
    likely = np.maximum(np.where(whole, np.maximum(per_station.round(), count), count), 1)
    order = np.lexsort((catch, site))
    best = order[np.flatnonzero(np.diff(site[order], append=-1))][site]
    best = np.where(catch[best] > 0, best, catch.argmax())
    ratio = np.divide(trap_nights, trap_nights[best], out=np.ones(len(site)), where=trap_nights[best] > 0)
    expected = np.maximum(np.round(likely[best] * np.nan_to_num(ratio, nan=1)), 1).astype(int)
    doubtful = (catch < _SURE_CATCH * count) | (count == 0)
    doubtful[recorded.index // _NIGHTS] = False
    if seen.empty:
        expected[:] = 1
    blank = np.where(doubtful, np.maximum(expected - count, 0), 0)
    visit = np.repeat(np.flatnonzero(blank), expected[blank > 0])
    spare = np.setdiff1d(visit * _NIGHTS + _places(visit) + 1, known)
    return np.union1d(known, spare[_places(spare // _NIGHTS) < blank[spare // _NIGHTS]])


def _places(groups: np.ndarray) -> np.ndarray:
    """0, 1, 2, … within each run of a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def _occasions(nights: np.ndarray, recorded: pd.Series, trap_nights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The night numbers and the effort, visits × occasions. Effort not recorded by night is spread evenly."""
    visit, night = np.divmod(nights, _NIGHTS)
    place, count = _places(visit), np.bincount(visit, minlength=len(trap_nights))
    by_night = recorded.reindex(nights, fill_value=0.0).to_numpy()
    rest = np.maximum(trap_nights - np.bincount(visit, by_night, len(count)), 0)
    each = by_night + (rest / count)[visit]
    # A night with a capture was trapped, whatever the effort says.
    each = np.where(each > 1e-9, each, (trap_nights / count)[visit])
    numbers, effort = np.zeros((len(count), count.max()), dtype=int), np.zeros((len(count), count.max()))
    numbers[visit, place], effort[visit, place] = night, np.where(each > 0, each, 1.0)
    return numbers, effort

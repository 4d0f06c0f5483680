"""How full the traps were. Every animal fills a trap, whether or not it is counted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._study.joins import group_numbers

_RARELY = 0.2  # two animals do sometimes share a trap, and stations are sometimes misread
_MOST_SLIPS, _MOST_SLIPPED = 2, 0.05  # overfull stations, and their share of those with a catch, that prove nothing
_FEWEST_EXPECTED = 5.0


def open_share(full: np.ndarray) -> np.ndarray:
    """The share of the night for which a trap was still open: f/−ln(1 − f) at occupancy f (Caughley 1977).

    A catch divided by it is the catch that traps which never fill would have made. It is 1 where f is unknown.
    """
    full = np.clip(np.nan_to_num(full), 1e-12, None)
    return full / -np.log1p(-full)


@dataclass(frozen=True, eq=False)
class Occupancy:
    """records: the `unit`, `night` and `count` of all the captures, those left out too."""

    units: pd.DataFrame
    records: pd.DataFrame

    @cached_property
    def of_unit(self) -> np.ndarray:
        """The animals in each unit's traps."""
        return np.bincount(self.records["unit"].to_numpy(int), self.records["count"], len(self.units))

    def catch(self, group_of_unit: np.ndarray, groups: int) -> np.ndarray:
        """The animals in the traps of each group of units; −1 is no group."""
        return np.bincount(group_of_unit + 1, self.of_unit, groups + 1)[1:]

    def full(self, group_of_unit: np.ndarray, trap_nights: np.ndarray) -> np.ndarray:
        """The share of each group's traps that held an animal, if each holds one; NaN where effort is unknown.

        Half a trap is always left open, since a catch that filled them all would otherwise stand for endless animals.
        """
        traps = np.where(trap_nights > 0, trap_nights, np.nan)
        return np.minimum(self.catch(group_of_unit, len(traps)), np.maximum(traps - 0.5, traps / 2)) / traps

    @cached_property
    def single_catch(self) -> bool | None:
        """Whether a trap holds one animal; None if too few were caught to tell.

        It does if stations caught more animals than they had traps far less often than Poisson counts would. Single
        nights are counted where they are known, since the total of several seldom exceeds its trap-nights anyway. A
        station whose effort is unknown is taken to have one trap.
        """
        from scipy.special import pdtrc

        effort = self.units["trap_nights"].to_numpy()
        known = (effort > 0) | (np.isnan(effort) & (self.units["station"] != "").to_numpy())
        records = self.records[known[self.records["unit"].to_numpy(int)] & (self.records["count"] > 0)]
        if records.empty:
            return None
        unit, count, night = (records[name].to_numpy() for name in ("unit", "count", "night"))
        night = night.astype(int) if np.isfinite(night).all() else np.ones(len(unit), dtype=int)
        nights = self._nights(unit, night)
        traps = np.nan_to_num(effort / nights, nan=1.0)

        cell = group_numbers([unit, night])
        caught = np.bincount(cell, count)
        overfull = len(np.unique(cell[caught[cell] > np.ceil(traps[unit] - 1e-6)]))
        size, sizes = pd.factorize(traps[known])
        rate = count.sum() / (traps @ (nights * known))
        expected = np.bincount(size, nights[known]) @ pdtrc(np.ceil(sizes - 1e-6), sizes * rate)
        if overfull > max(_RARELY * expected, min(_MOST_SLIPS, _MOST_SLIPPED * len(caught))):
            return False
        return True if expected >= _FEWEST_EXPECTED else None

    @property
    def may_fill(self) -> bool:
        """Where the data cannot tell, traps are taken to hold one animal, as most do."""
        return self.single_catch is not False

    def _nights(self, unit: np.ndarray, night: np.ndarray) -> np.ndarray:
        """For each unit, the last night of its visit that caught anything or, failing that, of its session."""
        session = self.units["session"].array.codes
        visit = group_numbers([session, self.units["site"].array.codes])
        of_visit, of_session = np.zeros(visit.max() + 1, dtype=int), np.ones(session.max() + 1, dtype=int)
        np.maximum.at(of_visit, visit[unit], night)
        np.maximum.at(of_session, session[unit], night)
        return np.where(of_visit[visit] > 0, of_visit[visit], of_session[session])

"""The densities of an experiment, each in its arm and period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._data.densities import Densities
from estimators._data.removals import arms
from estimators._methods.removal.design import Design, Periods


@dataclass(frozen=True, eq=False)
class Experiment:
    """Tables with a row for each unit in each session in which both arms were trapped, in order of time.

    The removed species are one column, the last.
    """

    units: pd.DataFrame
    """`session`, `site`, perhaps `station`, `treatment`, `trap_nights`, and the flags `treated` and `after`."""
    values: pd.DataFrame
    noise: pd.DataFrame
    source_rows: np.ndarray
    """Where each row stands in the densities that it was taken from."""
    periods: Periods

    @cached_property
    def rows_by_session(self) -> dict[str, np.ndarray]:
        return self.units.groupby("session", observed=True).indices

    @cached_property
    def sessions(self) -> list[str]:
        return [session for session in self.periods.sessions if session in self.rows_by_session]

    def site_count(self, *, treated: bool) -> int:
        return self.units["site"][self.units["after"] & (self.units["treated"] == treated)].nunique()

    @property
    def sites_in_both_arms(self) -> int:
        """Those that changed treatment after the removal began, or were split."""
        later = self.units[self.units["after"]]
        return int((later.groupby("site", observed=True)["treated"].nunique() > 1).sum())

    def by_arm(self, session: str) -> tuple[np.ndarray, np.ndarray]:
        """The values of the treated units in a session, and those of the controls."""
        rows = self.rows_by_session[session]
        values, treated = self._arrays[0][rows], self._arrays[1][rows]
        return values[treated], values[~treated]

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray]:
        return self.values.to_numpy(), self.units["treated"].to_numpy()


def gather(found: Densities, design: Design, periods: Periods, focal: Sequence[str]) -> Experiment:
    removal, session = design.removal, found.units["session"].cat.codes.to_numpy()
    arm = arms(found.units, removal.treatments, design.control, periods.before, periods.after)
    both = np.isin(session, np.intersect1d(session[arm == 0], session[arm == 1]))
    rows = np.flatnonzero(both & ~np.isnan(arm))
    units = found.units.iloc[rows].reset_index(drop=True)
    units = units.assign(after=units["session"].isin(periods.after), treated=arm[rows] == 1)

    def with_removed_summed(table: pd.DataFrame) -> pd.DataFrame:
        own, removed = (table[list(names)].to_numpy()[rows] for names in (focal, removal.species))
        return pd.DataFrame(np.column_stack([own, removed.sum(axis=1)]), columns=[*focal, removal.name])

    return Experiment(units, with_removed_summed(found.values), with_removed_summed(found.noise), rows, periods)

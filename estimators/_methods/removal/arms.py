"""One factor seen as treated against control sites, for the figures and for Shenbrot and Krasnov's estimates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._study.experiment import Experiment
from estimators._study.joins import group_numbers


@dataclass(frozen=True, eq=False)
class Arms:
    """Tables with a row for each unit in each session in which both arms were trapped."""

    units: pd.DataFrame
    """`session`, `site`, perhaps `station`, `treatment`, `trap_nights`, and the flags `treated` and `after`.

    `after` is true in the sessions in which the factor was in force.
    """
    values: pd.DataFrame
    noise: pd.DataFrame
    sessions: list[str]
    """In order of time."""

    @cached_property
    def before(self) -> list[str]:
        """The sessions in which no site was treated: a baseline, or the time after a reversal."""
        idle = set(self.units["session"][~self.units["after"]].unique())
        return [session for session in self.sessions if session in idle]

    @cached_property
    def rows_by_session(self) -> dict[str, np.ndarray]:
        return self.units.groupby("session", observed=True).indices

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


def assign(experiment: Experiment, factor: int, units: pd.DataFrame, *, followed: bool) -> pd.DataFrame:
    """The units that are compared, with their flags. While the factor is not in force, a site has the arm it joins.

    The two arms are alike in the other factors, as far as the design allows.
    """
    units = units[experiment.includes(units)]
    levels, time = experiment.levels(units), experiment.time(units)
    on = levels[:, factor] > 0
    after = np.isin(time, time[on])
    stratum = group_numbers([time, *(np.delete(levels, factor, axis=1) > 0).T])
    matched = np.isin(stratum, np.intersect1d(stratum[on], stratum[~on]))
    arm = np.where(matched if matched.any() else after, on, np.nan)
    if followed:
        names = [name for name in ("site", "station") if name in units]
        # A site with both treatments at once has a row for each, and those keep their own.
        divided = (
            units.duplicated(["session", *names], keep=False).groupby(units["site"], observed=True).transform("any")
        )
        place = [*(units[name].array.codes for name in names), np.where(divided, units["treatment"].array.codes, -1)]
        order = np.argsort(time, kind="stable")
        joins = pd.Series(arm[order]).groupby(group_numbers(place)[order]).transform("first").to_numpy()
        arm = np.where(after, arm, joins[np.argsort(order)])
    kept = np.isin(time, np.intersect1d(time[arm == 0], time[arm == 1])) & ~np.isnan(arm)
    return units.assign(after=after, treated=arm == 1)[kept]


def gather(experiment: Experiment, assigned: pd.DataFrame, values: pd.DataFrame, noise: pd.DataFrame) -> Arms:
    present = set(assigned["session"].unique())
    values, noise = (table.loc[assigned.index].reset_index(drop=True) for table in (values, noise))
    return Arms(assigned.reset_index(drop=True), values, noise, [s for s in experiment.sessions if s in present])

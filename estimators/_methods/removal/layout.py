"""The visits of an experiment, and each species' catch at them, as the count model takes them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._methods.removal.published import FEWEST_ANIMALS
from estimators._stats.rate_ratios import Cells, Totals
from estimators._study.experiment import Experiment
from estimators._study.joins import group_numbers

_FEWEST_UNTREATED = 3  # animals, while no site had the factor; with fewer, the species arrived later
_SMOOTH = 20  # ready-made densities count as at least so many animals a visit, on average


@dataclass(frozen=True, eq=False)
class Layout:
    """A row for each visit. A plot is a site, or each part of one that has several treatments at once."""

    session: np.ndarray
    effort: np.ndarray
    levels: np.ndarray
    plot: np.ndarray
    block: np.ndarray
    period: np.ndarray
    cell: np.ndarray

    @classmethod
    def of(cls, experiment: Experiment, visits: pd.DataFrame, pairs: Mapping[str, str], per_effort: bool) -> "Layout":
        session, levels = experiment.time(visits), experiment.levels(visits)
        site, treatment = (visits[name].array.codes for name in ("site", "treatment"))
        divided = np.isin(site, site[visits.duplicated(["session", "site"]).to_numpy()])
        plot = group_numbers([site, np.where(divided, treatment, -1)])
        paired = pd.factorize(visits["site"].astype(str).map(pairs))[0]
        block = group_numbers([paired, np.where(divided & (paired < 0), site, -1)])
        state = np.unique(levels, axis=0, return_inverse=True)[1].ravel()
        period = _periods(session, plot, state)[session]
        effort = visits["trap_nights"].to_numpy() / 100 if per_effort else np.ones(len(visits))
        return cls(session, effort, levels, plot, block, period, group_numbers([period, plot, state]))

    def cells(self, *, within_sites: bool) -> Cells:
        first = np.unique(self.cell, return_index=True)[1]
        place = self.plot if within_sites else self.block if self.is_blocked else np.zeros_like(self.plot)
        replicate = self.block if self.treats_whole_blocks else self.plot
        return Cells(self.period[first], self.levels[first], place[first], replicate[first], np.bincount(self.cell))

    @cached_property
    def is_blocked(self) -> bool:
        """Whether there are blocks, and most of them hold different treatments side by side."""
        return bool(self.block.any()) and self._mixed_share >= 0.5

    @property
    def treats_whole_blocks(self) -> bool:
        """The sites of such a block are not independent, as in a pair of habitats that were treated together."""
        return bool(self.block.max() > 1) and not self._mixed_share

    @cached_property
    def _mixed_share(self) -> float:
        together = group_numbers([self.block, self.session])
        differs = (self.levels != self.levels[np.unique(together, return_index=True)[1]][together]).any(axis=1)
        return len(np.unique(self.block[differs])) / (self.block.max() + 1)


@dataclass(frozen=True, eq=False)
class Catch:
    """One species at each visit, in independent animals: one caught three times is no more evidence than one."""

    layout: Layout
    count: np.ndarray
    effort: np.ndarray
    per_animal: float
    """What one of those adds to the density times the effort."""
    is_counted: bool
    """False for ready-made densities, which have no counting noise."""
    openness: np.ndarray | None
    """The factor by which full traps lowered the catch; None where that is not allowed for."""

    @classmethod
    def of(cls, layout: Layout, values: np.ndarray, noise: np.ndarray, openness: np.ndarray | None) -> "Catch | None":
        effort = np.where(np.isnan(values), 0, layout.effort)
        amount, variance = np.nan_to_num(values) * effort, float(np.nansum(noise * effort**2))
        if not amount.any():
            return None
        per_animal = variance / amount.sum() if variance else min(amount[amount > 0].min(), amount.mean() / _SMOOTH)
        catch = cls(layout, amount / per_animal, effort, per_animal, variance > 0, None)
        return catch if catch.rare else replace(catch, openness=openness)

    @property
    def rare(self) -> bool:
        return bool(self.count.sum() < FEWEST_ANIMALS * (1 - 1e-9))

    def was_there_untreated(self, factor: int) -> bool:
        """Whether it was caught while no site had the factor. In a crossover there is no such time, and no need."""
        session = self.layout.session
        idle = ~np.isin(session, session[self.layout.levels[:, factor] > 0])
        return not idle.any() or bool(self.count[idle].sum() >= _FEWEST_UNTREATED * (1 - 1e-9))

    @property
    def in_open_traps(self) -> "Catch":
        return replace(self, effort=self.effort * self.openness, openness=None)

    @cached_property
    def totals(self) -> Totals:
        """A visit's exposure is its effort times its session's effect, so that a missed one counts for its due.

        The effects are those of the Poisson model cell + session, by iterative proportional fitting.
        """
        by_cell, by_session = (np.bincount(labels, self.count) for labels in (self.layout.cell, self.layout.session))
        telling = by_session[self.layout.session] > 0  # the other sessions have an effect of zero
        cell, session, effort = self.layout.cell[telling], self.layout.session[telling], self.effort[telling]
        rate = np.ones(len(by_cell))
        for _ in range(100):
            season = by_session / np.maximum(np.bincount(session, effort * rate[cell], len(by_session)), 1e-300)
            exposure = np.bincount(cell, effort * season[session], len(by_cell))
            rate, last = by_cell / np.maximum(exposure, 1e-300), rate
            if np.abs(rate - last).max() < 1e-7:
                break
        return Totals(by_cell, exposure)


def _periods(session: np.ndarray, plot: np.ndarray, state: np.ndarray) -> np.ndarray:
    """The period of each session. One begins whenever a plot changes its treatment."""
    order = np.lexsort([session, plot])
    session = session[order]
    switches = (np.diff(plot[order]) == 0) & (np.diff(state[order]) != 0)
    starts: list[int] = []
    # A site that missed the first treated session switches late, but begins no period of its own.
    for first, previous in sorted(set(zip(session[1:][switches], session[:-1][switches], strict=True))):
        if not any(previous < begun <= first for begun in starts):
            starts.append(first)
    return np.searchsorted(starts, np.arange(session.max() + 1), side="right")

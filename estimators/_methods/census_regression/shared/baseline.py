"""What a place would be expected to catch in a session, from its usual share of the catch of its site.

This is the log-linear model  μ = exposure × (site in this session) × (place),  fitted by one round of iterative
proportional fitting, with the place's effect taken from a moving window of sessions.

A trap that holds one animal is closed to the next. So where traps are single-catch, a place whose traps were a share o
full, and were expected to be a share f full, has

    exposure = effort × (1 − o/(1 + √(1 − f))).

A full trap thus counts as open for just under half the night. That is the one weight at which the departures of two
species that share the traps, and ignore each other, are uncorrelated in the multinomial model.

Arrays here are by session, place and species. A place that was not trapped has no exposure.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators._methods.census_regression.shared.panel import Panel

WINDOW = 25
"""Sessions: enough to learn a place's usual share, and few enough to follow slow change."""
_FULLEST = 0.95
_MOST_CELLS = 200_000  # in one batch of species

WindowSum = Callable[[np.ndarray], np.ndarray]


def windows(sessions: int) -> np.ndarray:
    """Row t marks the sessions nearest to t, itself among them."""
    index = np.arange(sessions)
    first = np.clip(index - WINDOW // 2, 0, max(sessions - WINDOW, 0))[:, None]
    return (first <= index) & (index < first + WINDOW)


def summed_over(window: np.ndarray) -> WindowSum:
    """A function that sums an array, for each row of `window`, over the sessions that the row marks."""
    from scipy.sparse import csr_array

    marks = csr_array(window.astype(float))
    return lambda values: (marks @ values.reshape(len(values), -1)).reshape(len(window), *values.shape[1:])


def ratio(top: np.ndarray, bottom: np.ndarray, default: float = 0.0) -> np.ndarray:
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    return np.divide(top, bottom, out=np.full(shape, default), where=bottom > 0)


@dataclass(frozen=True, eq=False)
class Baseline:
    panel: Panel
    single_catch: bool

    def batches(self, species: np.ndarray) -> Iterator[np.ndarray]:
        """A few species at a time, so that a long study stays within memory."""
        size = max(_MOST_CELLS // self.panel.effort.size, 1)
        return (species[start : start + size] for start in range(0, len(species), size))

    def totals(self, values: np.ndarray) -> np.ndarray:
        """The sum over each stratum in each session."""
        return np.add.reduceat(values, [stratum.start for stratum in self.panel.strata], axis=1)

    def expected(self, counts: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Each stratum's catch in each session, divided among its places by `weight`."""
        return weight * ratio(self.totals(counts), self.totals(weight))[:, self.panel.stratum]

    def shares(self, counts: np.ndarray, exposure: np.ndarray, window: WindowSum) -> tuple[np.ndarray, np.ndarray]:
        """Each place's catch over what an even spread would give it; and the same, shrunk towards 1 by one animal.

        The second does not take a place for barren because it has caught nothing yet.
        """
        caught, even = window(counts), window(self.expected(counts, exposure))
        return ratio(caught, even, 1.0), (caught + 1) / (even + 1)

    def centred(self, values: np.ndarray, effort: np.ndarray) -> np.ndarray:
        """Counts less their stratum's rate in the session, on the scale of weighted least squares."""
        return ratio(values - self.expected(values, effort), np.sqrt(effort))

    @cached_property
    def usual_occupancy(self) -> np.ndarray:
        """f, the share of its traps that each place was expected to have full."""
        full, nights = self._full_traps, self.panel.trap_nights
        _, share = self.shares(full, nights, summed_over(windows(len(full))))
        return np.minimum(ratio(self.expected(full, nights * share), nights), _FULLEST)

    @cached_property
    def open_share(self) -> np.ndarray:
        """The share of its effort for which each place counts as open."""
        if not self.single_catch:
            return np.ones((len(self.panel.snapshots), 1, 1))
        return 1 - ratio(self._full_traps, self.panel.trap_nights) / (1 + np.sqrt(1 - self.usual_occupancy))

    @cached_property
    def _full_traps(self) -> np.ndarray:
        panel, captures = self.panel, self.panel.study._occupancy.records
        full = panel.tally(captures["unit"].to_numpy(), captures["count"].to_numpy())
        return np.minimum(full, panel.trap_nights)

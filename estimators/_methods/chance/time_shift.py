"""A null model for tagged animals, which range over several stations and stay for several sessions.

Placing each capture afresh would break up home ranges, and chance would then seem to vary less than it does. So an
animal keeps its stations and the gaps between its captures, and its whole history is moved through time, the last
session running on into the first. A shift of k sessions has a chance in proportion to

    (its site's mean catch in the sessions reached) × Π (open share of each station reached / that of its site)^0.6.

That keeps lasting preferences exactly, and good and bad sessions on average. The power is below 1 because a trap is
open until it fills, and an animal that finds one full tries another. At 0.6, full traps part two species about as
much as they do in simulated races for traps.
"""

from dataclasses import dataclass

import numpy as np

from estimators._methods.chance.cells import Cells

_FEWEST_SESSIONS, _LEAST_RECAPTURED = 4, 0.1
_BLOCKING = 0.6


@dataclass(frozen=True, eq=False)
class TimeShift:
    """animal: for each entry of `cells.home`. targets: its cell after each shift. chances: by animal, running sums."""

    cells: Cells
    animal: np.ndarray
    targets: np.ndarray
    chances: np.ndarray

    @staticmethod
    def suits(cells: Cells) -> bool:
        """Whether there are sessions to shift through, and enough animals that were caught in more than one cell."""
        tagged = cells.animal[cells.animal >= 0]
        repeats = len(tagged) - len(np.unique(tagged))
        return bool(cells.session.max() + 1 >= _FEWEST_SESSIONS and repeats > _LEAST_RECAPTURED * len(cells.animal))

    @classmethod
    def of(cls, cells: Cells) -> "TimeShift":
        sessions, home = cells.session.max() + 1, cells.home
        _, animal = np.unique(np.where(cells.animal >= 0, cells.animal, -1 - np.arange(len(home))), return_inverse=True)
        cell_at = np.full((sessions, cells.place.max() + 1), -1)
        cell_at[cells.session, cells.place] = np.arange(len(cells.unit))
        targets = cell_at[(cells.session[home, None] + np.arange(sessions)) % sessions, cells.place[home, None]]

        def pooled(values: np.ndarray) -> np.ndarray:
            return np.bincount(cells.pool, values)[cells.pool]

        openness = _BLOCKING * np.log(cells.effort / cells.nights * pooled(cells.nights) / pooled(cells.effort))
        logarithm, catch = np.zeros((2, animal.max() + 1, sessions))
        np.add.at(logarithm, animal, np.where(targets < 0, -np.inf, openness[targets] * cells.captures[:, None]))
        np.add.at(catch, animal, pooled(cells.caught)[targets])
        weights = np.exp(logarithm - logarithm.max(axis=1, keepdims=True)) * catch
        return cls(cells, animal, targets, np.cumsum(weights, axis=1))

    def sample(self, generator: np.random.Generator) -> np.ndarray:
        """A new cell for each entry of `cells.home`."""
        drawn = generator.random((len(self.chances), 1)) * self.chances[:, -1:]
        return np.asarray(self.targets[np.arange(len(self.animal)), (self.chances <= drawn).sum(axis=1)[self.animal]])

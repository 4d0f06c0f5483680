"""The published regression of growth on the densities of two species (Seifert and Seifert 1976).

    z = ln((N(t+1) + 1)/(N(t) + 1)) = a + b N(t) + c M(t)

over the places trapped in both sessions, without those where N(t) = N(t+1) = 0 (Shenbrot and Krasnov 2002). In the
Ricker model z = r(K − N − αM)/K, so `growth_rate` r = a, `carrying_capacity` K = −a/b and `competition` α = c/b.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators._methods._community.coefficients import PUBLISHED, Block
from estimators._methods._community.panel import Snapshot
from estimators._stats.batched import Fits, least_squares

CONSTANT, OWN, OTHER, GROWTH = range(4)
FEWEST_PLACES = 4


@dataclass(frozen=True, eq=False)
class Changes:
    """A row for each step from one session to the next: focal species before and after, and competitors before."""

    before: np.ndarray
    after: np.ndarray
    others: np.ndarray

    @cached_property
    def growth(self) -> np.ndarray:
        return np.log1p(self.after) - np.log1p(self.before)

    @cached_property
    def used(self) -> np.ndarray:
        return (self.before > 0) | (self.after > 0)

    def products(self) -> np.ndarray:
        """The sums of products of 1, N(t), M(t) and z, for each focal species and competitor."""
        own = {CONSTANT: self.used.astype(float), OWN: self.before, GROWTH: self.growth}
        products = np.empty((self.before.shape[1], self.others.shape[1], 4, 4))
        for row, values in own.items():
            products[..., row, OTHER] = products[..., OTHER, row] = values.T @ self.others
            for column, partner in own.items():
                products[..., row, column] = (values * partner).sum(axis=0)[:, None]
        products[..., OTHER, OTHER] = own[CONSTANT].T @ self.others**2
        return products


@dataclass(frozen=True, eq=False)
class Step:
    """Two consecutive sessions, and the rows in each of the places that were trapped in both."""

    first: Snapshot
    second: Snapshot
    rows: np.ndarray
    next_rows: np.ndarray

    @classmethod
    def between(cls, first: Snapshot, second: Snapshot) -> "Step":
        row = second.find(first.places)
        return cls(first, second, np.flatnonzero(row >= 0), row[row >= 0])

    @property
    def places(self) -> np.ndarray:
        return self.first.places[self.rows]

    def eligible_focal(self, species: np.ndarray) -> np.ndarray:
        """Those caught in both sessions."""
        species = self.eligible_competitors(species)
        return species[self.second.counts[:, species][self.next_rows].any(axis=0)]

    def eligible_competitors(self, species: np.ndarray) -> np.ndarray:
        """Those caught in the first session."""
        species = species[self.first.caught[species]]
        return species[self.first.counts[:, species][self.rows].any(axis=0)]

    def changes(self, focal: np.ndarray, competitors: np.ndarray) -> Changes:
        first, second = self.first, self.second
        return Changes(
            first.density(focal)[self.rows],
            second.density(focal)[self.next_rows],
            first.density(competitors)[self.rows],
        )


def fit(products: np.ndarray) -> Fits:
    return least_squares(products, products[..., CONSTANT, CONSTANT])


def blocks(
    products: np.ndarray, session: str | None, focal: np.ndarray, competitors: np.ndarray, *, suffix: str = ""
) -> list[Block]:
    fits = fit(products)
    quantities = {
        PUBLISHED: fits.ratio(OTHER, OWN),
        "growth_rate": fits.term(CONSTANT),
        "carrying_capacity": fits.ratio(CONSTANT, OWN).scaled(-1),
    }
    return [Block(name + suffix, session, focal, competitors, values) for name, values in quantities.items()]

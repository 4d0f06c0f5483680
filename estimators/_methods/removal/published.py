"""Shenbrot and Krasnov's (2002) estimates: differences of mean densities, and their ratio.

With T and C a species' mean densities on treated and control units, `removal_effect` is the difference in differences
θ = (T − C) after − (T − C) before, and `competition` is −θ of the focal species divided by θ of the removed one.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators._methods.removal.arms import Arms
from estimators._stats.groups import group_sums
from estimators._stats.inference import Inference, t_critical

FEWEST_ANIMALS = 10
"""For a test. Rarer species could hardly pass one, and would only dilute the tests of the others."""


@dataclass(frozen=True, eq=False)
class Effects:
    """Each species' effect θ: treated mean minus control mean after removal, minus the same before it.

    Errors come from leaving out each site g in turn: V = Σ (1 − h_g)(θ₋g − θ)(θ₋g − θ)′, with h_g the site's share of
    its group. For equally trapped sites that is s₁²/n₁ + s₂²/n₂. Degrees of freedom are Satterthwaite's for n₁ and n₂
    sites that vary alike (Bell and McCaffrey's rule), so two sites of each give two. With one site in a group there is
    no error, and nor is there for a very rare species: the variance is NaN.

    A few sites can agree by chance, so no variance is taken so small that its interval would be narrower than the one
    that counting noise alone gives.
    """

    means: pd.DataFrame
    """The mean density of each species, by `after` and `treated`."""
    values: pd.Series
    covariance: pd.DataFrame
    df: pd.Series
    sites: int
    confidence: float

    @property
    def testable(self) -> bool:
        return bool((self.df > 0).any())

    def effect(self, species: str) -> Inference:
        value, variance = float(self.values[species]), float(self.covariance.at[species, species])
        if not variance > 0:
            return Inference(value)
        return Inference.from_t(value, math.sqrt(variance), self.df[species], self.confidence)

    def competition(self, focal: str, removed: str) -> Inference:
        """α = −u/v for the effects u on the focal and v on the removed species, with the p of u.

        The standard error is the delta method's, √(V_uu + 2αV_uv + α²V_vv)/|v|. The limits are Fieller's, the roots in
        α of (u + αv)² = t²(V_uu + 2αV_uv + α²V_vv): they leave out zero exactly when the test does, and do not exist
        when v cannot be told from zero. If the removed species did not fall, α tests nothing and has no p.
        """
        response, fall = self.values[focal], self.values[removed]
        if not abs(fall) >= 1e-12:
            return Inference(math.nan)
        value, p = -response / fall, self.effect(focal).p
        if fall > 0 or math.isnan(p + self.effect(removed).p):
            return Inference(value)
        own, shared, other = (self.covariance.at[each] for each in combinations_with_replacement((focal, removed), 2))
        se = math.sqrt(max(own + 2 * value * shared + value**2 * other, 0)) / -fall
        t_squared = float(t_critical(min(self.df[focal], self.df[removed]), self.confidence)) ** 2
        square, cross = fall**2 - t_squared * other, response * fall - t_squared * shared
        if square <= 0:
            return Inference(value, se, -math.inf, math.inf, p)
        root = math.sqrt(max(cross**2 - square * (response**2 - t_squared * own), 0))
        return Inference(value, se, (-cross - root) / square, (-cross + root) / square, p)


def estimate_effects(arms: Arms, confidence: float) -> Effects:
    units, values = arms.units, arms.values
    cell, site = units.groupby(["after", "treated"]).ngroup().to_numpy(), pd.factorize(units["site"])[0]
    means = values.groupby([units["after"], units["treated"]]).mean()
    signs = np.array([1 if after == treated else -1 for after, treated in means.index])
    sites, species = site.max() + 1, values.columns

    def by_site_and_cell(table: pd.DataFrame) -> np.ndarray:
        sums = group_sums(site * len(signs) + cell, np.nan_to_num(table.to_numpy(dtype=float)), sites * len(signs))
        return sums.reshape(sites, len(signs), -1)

    sizes, sums, noise = (by_site_and_cell(table) for table in (values.notna(), values, arms.noise))
    totals = sizes.sum(axis=0)
    replicated = (sizes < totals).all(axis=(0, 1))
    # Whatever the counts were divided by, (Σ density)²/Σ counting variance is about the number of animals.
    too_rare = sums.sum(axis=(0, 1)) ** 2 < FEWEST_ANIMALS * (1 - 1e-9) * noise.sum(axis=(0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = (sums - sizes * means.to_numpy()) / (totals - sizes)
        shifts = np.einsum("c,gcs->gs", signs, excess) * np.sqrt(1 - (sizes / totals).max(axis=1))
        shifts = np.where(replicated, shifts, np.nan)
        df = np.where(replicated, np.minimum(_degrees_of_freedom(sizes[:, -2:]), sites - 1), 0)
        counting = (noise.sum(axis=0) / totals**2).sum(axis=0)
    covariance, floor = shifts.T @ shifts, counting * variance_floor(df, confidence)
    np.fill_diagonal(covariance, np.where(too_rare, np.nan, np.maximum(covariance.diagonal(), floor)))
    effects, table = pd.Series(signs @ means.to_numpy(), species), pd.DataFrame(covariance, species, species)
    return Effects(means, effects, table, pd.Series(df, species), int(sites), confidence)


def variance_floor(df: ArrayLike, confidence: float) -> np.ndarray:
    """The share of the counting variance at which a t interval is as wide as the normal one of counting noise."""
    return (t_critical(1e9, confidence) / t_critical(df, confidence)) ** 2


def _degrees_of_freedom(sizes: np.ndarray) -> np.ndarray:
    """(Σ 1/n)² / Σ 1/(n²(n − 1)) over the two groups, with n Kish's effective number of sites."""
    n = np.maximum(sizes.sum(axis=0) ** 2 / (sizes**2).sum(axis=0), 2)
    return (1 / n).sum(axis=0) ** 2 / (1 / (n**2 * (n - 1))).sum(axis=0)

"""The Mann–Whitney test of treated against control units, with bootstrap limits."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from estimators._stats.inference import Inference


@dataclass(frozen=True)
class RankTest:
    """U, Z and P, each with its bootstrap limits. Where every unit has the same density only U exists."""

    u: Inference
    z: Inference
    p: Inference
    treated: int
    controls: int


def mann_whitney(treated: np.ndarray, controls: np.ndarray, draws: int, confidence: float, seed: int) -> RankTest:
    """U counts the pairs in which the treated unit has more than the control, a tie being half.

    Z = (U − n₁n₂/2)/σ with σ² = n₁n₂/12 · (n + 1 − Σ(t³ − t)/(n(n − 1))), t the size of each group of ties, and no
    continuity correction. The limits are percentiles over resamples of each group's units, with replacement.
    """
    sizes = len(treated), len(controls)
    both = np.concatenate([treated, controls])
    if both.min() == both.max():
        return RankTest(Inference(sizes[0] * sizes[1] / 2), Inference(nan), Inference(nan), *sizes)
    # Counts take few distinct values, so resampling how many units have each is far quicker than ranking each draw.
    levels, level = np.unique(both, return_inverse=True)
    generator = np.random.default_rng(seed)
    tallies = [np.bincount(group, minlength=len(levels)) for group in np.split(level, sizes[:1])]
    resampled = [np.vstack([t, generator.multinomial(t.sum(), t / t.sum(), draws)]) for t in tallies]
    statistics = _statistics(resampled[0], resampled[1])
    limits = np.quantile(statistics[:, 1:], [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
    u, z, p = (
        Inference(row[0], row[1:].std(ddof=1), low, high) if min(sizes) > 1 else Inference(row[0])
        for row, low, high in zip(statistics, *limits, strict=True)
    )
    return RankTest(replace(u, p=p.value), z, p, *sizes)


def _statistics(treated: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """Rows of U, Z and P, from how many units have each rising density in each draw."""
    from scipy.special import ndtr

    pairs, ties = float(treated[0].sum() * controls[0].sum()), (treated + controls).astype(float)
    count = ties[0].sum()
    u = np.einsum("dk,dk->d", treated, controls.cumsum(axis=1) - controls / 2)
    variance = pairs / 12 * (count + 1 - (np.einsum("dk,dk,dk->d", ties, ties, ties) - count) / (count * (count - 1)))
    z = (u - pairs / 2) / np.sqrt(np.maximum(variance, 1e-12))
    return np.stack([u, z, 2 * ndtr(-np.abs(z))])

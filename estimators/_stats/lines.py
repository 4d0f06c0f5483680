"""Straight lines y = a + bx through data that may carry error on both axes.

Every fit passes through the means, so a = ȳ − b x̄. With s² = Σ(y − a − bx)²/(n − 2), the variance of the line's
height at x is s²/n + (x − x̄)² Var(b). The formulae are those of Warton et al. (2006) and Bartlett (1949).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estimators._stats.inference import Inference, NotEstimable, resampled_p, t_critical, t_test

FITS = {
    "sma": "Standard major axis",
    "ma": "Major axis",
    "ranged_ma": "Ranged major axis",
    "ols": "Least squares",
    "bartlett": "Bartlett's three groups",
}
_UNBOUNDED = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class LineFit:
    """A fitted line. The slope's p tests b = 1, and the intercept's a = 0."""

    x: np.ndarray
    y: np.ndarray
    slope: Inference
    confidence: float

    def height(self, x: ArrayLike) -> np.ndarray:
        return self.y.mean() + self.slope.value * (np.asarray(x) - self.x.mean())

    def height_se(self, x: ArrayLike) -> np.ndarray:
        n = len(self.x)
        scatter = self.residuals @ self.residuals / (n - 2)
        return np.sqrt(scatter / n + (np.asarray(x) - self.x.mean()) ** 2 * self.slope.se**2)

    def margin(self, x: ArrayLike) -> np.ndarray:
        """Half the width of the confidence band."""
        return t_critical(len(self.x) - 2, self.confidence) * self.height_se(x)

    @property
    def intercept(self) -> Inference:
        return Inference.from_t(float(self.height(0)), float(self.height_se(0)), len(self.x) - 2, self.confidence)

    @property
    def residuals(self) -> np.ndarray:
        return self.y - self.height(self.x)

    @property
    def fitted(self) -> np.ndarray:
        """Each point's place along the line, as a height.

        Outside least squares a + bx is correlated with the residuals, which would fake a trend in a residual plot,
        so that correlation is taken out. For the standard major axis this is the midpoint of y and a + bx.
        """
        height, residuals = self.height(self.x), self.residuals
        if np.allclose(residuals, 0):
            return height
        return height - residuals * (height @ residuals) / (residuals @ residuals)


def fit_line(x: ArrayLike, y: ArrayLike, fit: str = "sma", confidence: float = 0.95) -> LineFit:
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    needed = 4 if fit == "bartlett" else 3
    if len(x) < needed:
        raise NotEstimable("too_few_replicates", f"this line needs at least {needed} replicates and has {len(x)}.")
    if is_constant(x) or is_constant(y):
        raise NotEstimable("no_variation", "the values on one axis never vary, so no line can be fitted.")
    if fit in ("sma", "ma", "ranged_ma") and abs(_r(x, y)) < 1e-12:
        raise NotEstimable("no_direction", "the correlation is exactly zero, so the line has no direction.")
    return LineFit(x, y, _SLOPES[fit](x, y, confidence), confidence)


def is_constant(values: np.ndarray) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def correlation(x: np.ndarray, y: np.ndarray, confidence: float) -> Inference:
    """Pearson's r with its t test, and Fisher's interval where there are more than three points."""
    r, n = _r(x, y), len(x)
    low = high = math.nan
    if n > 3 and abs(r) < 1:
        low, high = np.tanh(math.atanh(r) + np.array([-1, 1]) * t_critical(1e9, confidence) / math.sqrt(n - 3))
    return Inference(r, low=low, high=high, p=_correlation_p(x, y))


def permutation_p(x: np.ndarray, y: np.ndarray, draws: int, generator: np.random.Generator) -> float:
    """The two-sided permutation test of no correlation.

    Every one of some shuffles of x meets every one of some shuffles of y, the first of each being the observed order,
    so that 9,999 draws need only 198 shuffles. Under the null hypothesis no cell of that table is special, so the test
    is exact; and any two cells are independent, so p is as steady as with a fresh shuffle for each draw.
    """
    x, y = x - x.mean(), y - y.mean()
    observed = abs(x @ y) * (1 - 1e-9)  # ties with the observed value count as extreme
    rows = next(size for size in range(math.isqrt(draws + 1), 0, -1) if (draws + 1) % size == 0)

    def shuffles(values: np.ndarray, count: int) -> np.ndarray:
        return generator.permuted(np.broadcast_to(values, (count, len(values))), axis=1)

    orders = np.vstack([x, shuffles(x, rows - 1)])
    as_extreme = int((np.abs(orders[1:] @ y) >= observed).sum())
    columns, batch = (draws + 1) // rows - 1, max(1, 200_000 // len(y))
    for done in range(0, columns, batch):
        as_extreme += int((np.abs(shuffles(y, min(batch, columns - done)) @ orders.T) >= observed).sum())
    return resampled_p(as_extreme, draws)


def _r(x: np.ndarray, y: np.ndarray) -> float:
    x, y = x - x.mean(), y - y.mean()
    return float(np.clip(x @ y / math.sqrt((x @ x) * (y @ y)), -1, 1))


def _correlation_p(x: np.ndarray, y: np.ndarray) -> float:
    if min(np.ptp(x), np.ptp(y)) <= 1e-10 * max(np.ptp(x), np.ptp(y)):
        return 1.0
    r, df = _r(x, y), len(x) - 2
    return float(t_test(r, math.sqrt((1 - r * r) / df), df))


def _standard_major_axis(x: np.ndarray, y: np.ndarray, confidence: float) -> Inference:
    """b = sign(r) s_y/s_x; limits b(√(B + 1) ± √B), B = t²(1 − r²)/(n − 2)."""
    r, df = _r(x, y), len(x) - 2
    slope = math.copysign(y.std() / x.std(), r)
    unexplained = (1 - r * r) / df
    spread = float(t_critical(df, confidence)) ** 2 * unexplained
    low, high = sorted(slope * (math.sqrt(spread + 1) + side * math.sqrt(spread)) for side in (-1, 1))
    return Inference(slope, abs(slope) * math.sqrt(unexplained), low, high, _correlation_p(y - x, y + x))


def _major_axis(x: np.ndarray, y: np.ndarray, confidence: float, null: float = 1.0) -> Inference:
    """The first principal axis; its angle has limits ± ½ asin 2√H, H = t²/((λ₁/λ₂ + λ₂/λ₁ − 2)(n − 2))."""
    covariance, df = np.cov(x, y), len(x) - 2
    angle = math.atan2(2 * covariance[0, 1], covariance[0, 0] - covariance[1, 1]) / 2
    minor, major = np.maximum(np.linalg.eigvalsh(covariance), 0)
    angle_variance = minor * major / ((major - minor) ** 2 * df)
    spread = float(t_critical(df, confidence)) ** 2 * angle_variance
    low, high = _UNBOUNDED
    if spread <= 0.25 and abs(angle) + (turn := math.asin(2 * math.sqrt(spread)) / 2) < math.pi / 2:
        low, high = math.tan(angle - turn), math.tan(angle + turn)
    slope = math.tan(angle)
    p = _correlation_p(y - null * x, null * y + x)
    return Inference(slope, (1 + slope**2) * math.sqrt(angle_variance), low, high, p)


def _ranged_major_axis(x: np.ndarray, y: np.ndarray, confidence: float) -> Inference:
    """The major axis of x/max x and y/max y, scaled back."""
    widest, tallest = np.abs(x).max(), np.abs(y).max()
    scale = tallest / widest
    axis = _major_axis(x / widest, y / tallest, confidence, null=1 / scale)
    return replace(axis, value=axis.value * scale, se=axis.se * scale, low=axis.low * scale, high=axis.high * scale)


def _least_squares(x: np.ndarray, y: np.ndarray, confidence: float) -> Inference:
    r, df, ratio = _r(x, y), len(x) - 2, y.std() / x.std()
    return Inference.from_t(r * ratio, ratio * math.sqrt((1 - r * r) / df), df, confidence, null=1.0)


def _three_groups(x: np.ndarray, y: np.ndarray, confidence: float) -> Inference:
    """b = Δy/Δx between the outer thirds by x, of k points each.

    The limits are the roots in β of (k/2)(Δy − βΔx)² = t²ₙ₋₃ W(β), with W(β) the pooled variance of y − βx within
    the three groups. The test of b = 1 and the standard error come from the same statistic.
    """
    outer, df = round(len(x) / 3), len(x) - 3
    shares = _group_shares(x, outer)
    points = np.column_stack([x, y])
    means = shares @ points / shares.sum(axis=1, keepdims=True)
    deviations = points - means[:, None]
    within = np.einsum("gi,gij,gik->jk", shares, deviations, deviations) / df * 2 / outer
    run, rise = means[2] - means[0]

    def error(slope: float) -> float:
        return math.sqrt(max(within[1, 1] - 2 * slope * within[0, 1] + slope**2 * within[0, 0], 0.0))

    t_squared = float(t_critical(df, confidence)) ** 2
    square = run**2 - t_squared * within[0, 0]
    cross = run * rise - t_squared * within[0, 1]
    low, high = _UNBOUNDED
    if square > 0:
        root = math.sqrt(max(cross**2 - square * (rise**2 - t_squared * within[1, 1]), 0.0))
        low, high = (cross - root) / square, (cross + root) / square
    return Inference(rise / run, error(rise / run) / run, low, high, float(t_test(rise - run, error(1.0), df)))


def _group_shares(x: np.ndarray, outer: int) -> np.ndarray:
    """Each point's share in the low, middle and high group. Ties share their places, so row order never matters."""
    ordered = np.sort(x)
    first, last = np.searchsorted(ordered, x, "left"), np.searchsorted(ordered, x, "right")
    edges = np.array([0, outer, len(x) - outer, len(x)])[:, None]
    return np.maximum(np.minimum(last, edges[1:]) - np.maximum(first, edges[:-1]), 0) / (last - first)


_SLOPES: dict[str, Callable[[np.ndarray, np.ndarray, float], Inference]] = {
    "sma": _standard_major_axis,
    "ma": _major_axis,
    "ranged_ma": _ranged_major_axis,
    "ols": _least_squares,
    "bartlett": _three_groups,
}

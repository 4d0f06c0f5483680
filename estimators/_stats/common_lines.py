"""Whether the standard major axes of several groups share a slope, and then a height (Warton et al. 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimators._stats.inference import Inference, NotEstimable
from estimators._stats.lines import LineFit


@dataclass(frozen=True)
class CommonLine:
    """Each test's value is a χ² on one degree of freedom fewer than there are groups."""

    slope: float
    same_slope: Inference
    same_elevation: Inference


def common_line(lines: Sequence[LineFit]) -> CommonLine:
    """The common slope b minimises −Σ(nᵢ − 2.5) ln(1 − rᵢ²), where rᵢ is the correlation of y − bx with y + bx.

    That minimum is the likelihood-ratio test of a common slope. The elevations aᵢ = ȳᵢ − b x̄ᵢ are compared by a Wald
    test, with covariance diag(sᵢ²/nᵢ) + Var(b) x̄x̄′, where sᵢ² is the scatter about the line of slope b.
    """
    from scipy.optimize import minimize_scalar
    from scipy.special import chdtrc

    slopes = np.array([line.slope.value for line in lines])
    if slopes.min() <= 0:
        raise NotEstimable("negative_slope", "the line falls in one of the groups, so it is no isodar to compare.")
    n = np.array([len(line.x) for line in lines])
    xx, xy, _, yy = np.array([np.cov(line.x, line.y).ravel() for line in lines]).T
    unexplained = np.maximum(1 - xy**2 / (xx * yy), 1e-12)

    def deviance(log_slope: float) -> float:
        # r²/(1 − r²) in terms of the group's own slope and correlation.
        odds = np.sinh(log_slope - np.log(slopes)) ** 2 / unexplained
        return float((n - 2.5) @ np.log1p(odds))

    # The deviance can dip at each group's own slope, so a grid finds the deepest dip before it is refined.
    grid = np.linspace(np.log(slopes.min()) - 1e-6, np.log(slopes.max()) + 1e-6, 101)
    start, step = min(grid, key=deviance), grid[1] - grid[0]
    best = minimize_scalar(deviance, bounds=(start - step, start + step), method="bounded", options={"xatol": 1e-10})
    slope = float(np.exp(best.x))

    mean_x, mean_y = np.array([[line.x.mean(), line.y.mean()] for line in lines]).T
    scatter = np.maximum(yy - 2 * slope * xy + slope**2 * xx, 1e-12 * yy) * (n - 1) / (n - 2)
    covariance = np.diag(scatter / n) + np.outer(mean_x, mean_x) * slope**2 / ((n - 2) / unexplained).sum()
    contrasts = np.diff(np.eye(len(lines)), axis=0)
    gaps = contrasts @ (mean_y - slope * mean_x)
    wald = float(gaps @ np.linalg.solve(contrasts @ covariance @ contrasts.T, gaps))
    same_slope, same_elevation = (Inference(value, p=float(chdtrc(len(gaps), value))) for value in (best.fun, wald))
    return CommonLine(slope, same_slope, same_elevation)

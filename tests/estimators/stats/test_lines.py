from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from estimators._stats.inference import NotEstimable
from estimators._stats.lines import FITS, correlation, fit_line, permutation_p

# Sokal and Rohlf's cabezon data. The expected values are those of R's smatr 3.4-8 and lmodel2 1.7-4.
X = np.array([14, 17, 24, 25, 27, 33, 34, 37, 40, 41, 42.0])
Y = np.array([61, 37, 65, 69, 54, 93, 87, 89, 100, 90, 97.0])


def limits(found):
    return found.value, found.low, found.high


@pytest.mark.parametrize(
    ("fit", "slope", "intercept"),
    [
        ("sma", (2.119366, 1.496721, 3.001037), (12.193785, -11.734148, 36.121718)),
        ("ma", (2.301728, 1.598351, 3.749390), (6.656633, -22.450244, 35.763510)),
    ],
)
def test_major_axes_equal_smatr(fit, slope, intercept):
    line = fit_line(X, Y, fit)
    assert limits(line.slope) == pytest.approx(slope, rel=1e-6)
    assert limits(line.intercept) == pytest.approx(intercept, rel=1e-6)
    assert line.slope.p == pytest.approx(0.00052716, rel=1e-4)


def test_ranged_major_axis_and_three_groups_equal_the_reference():
    assert fit_line(X, Y, "ranged_ma").slope.value == pytest.approx(2.086897, rel=1e-6)
    bartlett = fit_line(X, Y, "bartlett")
    assert (bartlett.slope.value, bartlett.intercept.value) == pytest.approx((1.8, 21.890909))


def test_least_squares_and_correlation_equal_scipy():
    line, expected, r = fit_line(X, Y, "ols"), stats.linregress(X, Y), stats.pearsonr(X, Y)
    assert (line.slope.value, line.slope.se) == pytest.approx((expected.slope, expected.stderr))
    assert (line.intercept.value, line.intercept.se) == pytest.approx((expected.intercept, expected.intercept_stderr))
    found = correlation(X, Y, 0.95)
    assert (*limits(found), found.p) == pytest.approx((r.statistic, *r.confidence_interval(), r.pvalue))


@pytest.mark.parametrize("fit", FITS)
def test_row_order_never_matters_and_the_test_agrees_with_the_interval(fit):
    generator = np.random.default_rng(3)
    for _ in range(40):
        level = generator.gamma(3, 3, 20)
        x, y = generator.poisson(level), generator.poisson(1.3 * level)
        line, order = fit_line(x, y, fit), generator.permutation(20)
        assert limits(fit_line(x[order], y[order], fit).slope) == pytest.approx(limits(line.slope))
        if np.isfinite(line.slope.high):
            assert (line.slope.p < 0.05) == (not line.slope.low <= 1 <= line.slope.high)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("slope", [2.0, -0.5])
def test_an_exact_line_is_recovered(fit, slope):
    line = fit_line(X, 50 + slope * X, fit)
    assert limits(line.slope) == pytest.approx((slope,) * 3, abs=1e-6)
    assert line.intercept.value == pytest.approx(50)


@pytest.mark.parametrize("whole_numbers", [False, True])
def test_the_three_group_interval_covers_the_truth(whole_numbers):
    generator, covered = np.random.default_rng(5), []
    for _ in range(800):
        x = generator.poisson(8, 18) if whole_numbers else generator.uniform(0, 20, 18)
        slope = fit_line(x, 2 + 1.5 * x + generator.normal(0, 2, 18), "bartlett").slope
        covered.append(slope.low <= 1.5 <= slope.high)
    assert 0.93 <= np.mean(covered) <= 0.98


def test_a_shapeless_cloud_has_an_unbounded_major_axis():
    assert fit_line([1, 2, 3, 4, 2.5], [2, 4, 1, 3.1, 2.5], "ma").slope.high == np.inf


def test_places_along_the_line_are_uncorrelated_with_the_residuals():
    line = fit_line(X, Y, "sma")
    assert np.corrcoef(line.fitted, line.residuals)[0, 1] == pytest.approx(0, abs=1e-9)
    assert line.fitted == pytest.approx((Y + line.height(X)) / 2)


def test_the_permutation_test_agrees_with_the_exact_one():
    x, y = X[:7], Y[:7]
    sizes = np.abs(np.array(list(permutations(y - y.mean()))) @ x)
    exact = np.mean(sizes >= sizes[0] - 1e-9)
    assert permutation_p(x, y, 20_000, np.random.default_rng(1)) == pytest.approx(exact, abs=0.008)


@pytest.mark.parametrize(
    ("x", "y", "code"),
    [
        ([1, 2], [3, 5], "too_few_replicates"),
        ([2, 2, 2], [1, 2, 3], "no_variation"),
        ([1, 2, 3], [1, 0, 1], "no_direction"),
    ],
)
def test_what_has_no_line_says_why(x, y, code):
    with pytest.raises(NotEstimable) as caught:
        fit_line(x, y)
    assert caught.value.code == code


@pytest.mark.parametrize("draws", [99, 100])
def test_the_permutation_test_holds_its_level(draws):
    generator = np.random.default_rng(6)
    p = np.array([permutation_p(*generator.exponential(size=(2, 12)), draws, generator) for _ in range(3000)])
    assert np.mean(p <= 0.05) == pytest.approx(0.05, abs=0.012)
    assert p.min() == pytest.approx(1 / (draws + 1))

"""The count model against slow, plain calculations."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import stats

from estimators._methods.removal.adjusted import inference
from estimators._stats import rate_ratios as module
from estimators._stats.rate_ratios import Cells, Totals, rate_ratios


def rate_ratio(cells, catch):
    return rate_ratios(cells, {"A": catch}).get(("A", 0))


def simulated(mean, spread, *, periods=2, treated=3, within=True, seed=1):
    """Eight sites, some of them treated in the last period, when every other one also has a dose of something else."""
    random, (site, period) = np.random.default_rng(seed), np.indices((8, periods)).reshape(2, -1)
    exposure, last = random.uniform(1, 3, len(site)), period == periods - 1
    levels = np.column_stack([(site < treated) & last, site % 2 * site * last])
    rate = mean * random.lognormal(0, 0.5, 8)[site] * random.lognormal(levels @ [0.4, -0.1], spread)
    cells = Cells(period, levels.astype(float), site * within, site, 2.0 + 3 * period)
    return cells, Totals(random.poisson(rate * exposure).astype(float), exposure)


def terms(cells):
    places = np.eye(cells.place.max() + 1)[cells.place]
    return np.column_stack([cells.levels, np.eye(cells.period.max() + 1)[cells.period][:, 1:], places])


@pytest.mark.parametrize(("mean", "periods", "within"), [(10, 2, True), (6, 3, True), (8, 1, False), (8, 2, False)])
def test_the_fit_equals_statsmodels_tweedie_glm(mean, periods, within):
    import statsmodels.api as sm

    cells, catch = simulated(mean, 0.4, periods=periods, within=within)
    x, family, on = terms(cells), sm.families.Tweedie(var_power=1.5), cells.levels[:, 0] > 0
    fit = sm.GLM(catch.count, x, family, offset=np.log(catch.exposure), var_weights=cells.visits**0.5).fit(tol=1e-13)
    found = rate_ratios(cells, {"A": catch})
    assert [found["A", factor].log for factor in (0, 1)] == pytest.approx(fit.params[:2], abs=1e-5)
    counting = np.linalg.inv(x.T * fit.mu @ x)[0, 0] ** 0.5
    untreated = fit.mu[on].sum() / np.exp(fit.params[0])
    assert (found["A", 0].counting_se, found["A", 0].expected) == pytest.approx((counting, untreated), rel=1e-4)


def test_like_sites_give_the_t_test_of_the_log_ratios():
    site, period = np.indices((8, 2)).reshape(2, -1)
    on = (site < 3) * period
    logs = np.random.default_rng(1).normal(0.002 * on, 0.001)
    cells, catch = Cells(period, on[:, None], site, site, np.ones(16)), Totals(1e9 * np.exp(logs), np.ones(16))
    ratios = np.diff(logs.reshape(8, 2))[:, 0]
    expected, found = stats.ttest_ind(ratios[:3], ratios[3:]), inference(rate_ratio(cells, catch), 0.95)
    assert (found.p, found.low, found.high) == pytest.approx((expected.pvalue, *expected.confidence_interval()), 0.01)


def two_arms(*counts):
    site, ones = np.arange(len(counts)), np.ones(len(counts))
    cells = Cells(0 * site, (site < len(counts) / 2)[:, None] * 1.0, 0 * site, site, ones)
    return rate_ratio(cells, Totals(np.array(counts, float), ones))


def test_sites_that_agree_by_luck_keep_two_thirds_of_the_counting_interval():
    found = inference(two_arms(8, 8, 5, 5), 0.95)
    assert found.high - found.value == pytest.approx(2 / 3 * 1.959964 * (1 / 16 + 1 / 10) ** 0.5, rel=1e-4)


def test_an_arm_that_caught_nothing_counts_half_an_animal():
    assert np.exp(two_arms(20, 20, 0, 0).log) == pytest.approx(80, rel=1e-4)


def test_one_rich_site_is_no_evidence():
    found = two_arms(900, 0, 0, 0, 3, 5, 2, 4)
    assert np.exp(found.log) == pytest.approx(900 / 14)
    assert inference(found, 0.95).p > 0.05


def test_a_lone_site_gives_no_test():
    assert rate_ratio(*simulated(10, 0.3, treated=1)).df == 0


def test_factors_that_always_go_together_have_no_estimate():
    cells, catch = simulated(10, 0.3)
    assert list(rate_ratios(replace(cells, levels=cells.levels[:, [0, 0, 1]]), {"A": catch})) == [("A", 2)]


@pytest.mark.parametrize("within", [False, True])
@pytest.mark.parametrize("most_at_once", [1000, 10**6])
def test_species_fitted_together_equal_each_alone_on_its_own_cells(within, most_at_once, monkeypatch):
    monkeypatch.setattr(module, "_MOST_AT_ONCE", most_at_once)
    catches = {}
    for seed in range(30):
        cells, catch = simulated(0.01 * 1.3**seed, seed % 3 / 2, periods=3, within=within, seed=seed)
        trapped = (cells.replicate != seed % 12) & (cells.period != seed % 5)
        catches[f"S{seed}"] = Totals(catch.count * trapped, catch.exposure * trapped)
    together = rate_ratios(cells, catches)
    assert 10 < sum(factor == 0 for _, factor in together) < 30
    for name, catch in catches.items():
        alone = rate_ratio(*(type(each)(*(v[catch.exposure > 0] for v in astuple(each))) for each in (cells, catch)))
        assert ((name, 0) in together) == bool(alone)
        if alone:
            assert astuple(together[name, 0]) == pytest.approx(astuple(alone), rel=1e-4, abs=1e-6, nan_ok=True)

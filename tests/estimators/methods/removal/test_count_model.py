"""The count model against slow, plain calculations."""

from dataclasses import astuple
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

from estimators._methods.removal import count_model
from estimators._methods.removal.adjusted import inference
from estimators._methods.removal.count_model import Cells, Totals, rate_ratios


def rate_ratio(data, *, site_effects):
    cells = Cells(data.site, data.period, data.treated, data.duration)
    return rate_ratios(cells, {"A": Totals(data.count, data.exposure)}, site_effects=site_effects).get("A")


def cells(mean, spread, *, periods=2, treated=3, seed=1):
    """Eight simulated sites, some of them treated in the last period."""
    random, (site, period) = np.random.default_rng(seed), np.indices((8, periods)).reshape(2, -1)
    exposure, flag = random.uniform(1, 3, len(site)), (site < treated) & (period == periods - 1)
    rate = mean * random.lognormal(0, 0.5, 8)[site] * random.lognormal(0, spread, len(site)) * np.where(flag, 1.5, 1)
    count, duration = random.poisson(rate * exposure).astype(float), 2.0 + 3 * period
    return SimpleNamespace(count=count, exposure=exposure, site=site, period=period, treated=flag, duration=duration)


def plain_fit(data, site_effects, tau_squared):
    """The joint mode of the fixed and random effects by a general optimiser, then dense weighted least squares."""
    periods, sites = np.eye(data.period.max() + 1)[data.period], np.eye(8)[data.site][:, 1:]
    x = np.column_stack([data.treated, periods, *([sites] if site_effects else [])])
    variance, terms = tau_squared * data.duration.max() / data.duration, x.shape[1]

    def equations(values):
        residual = data.count - data.exposure * np.exp(x @ values[:terms] + values[terms:])
        return np.append(x.T @ residual, variance * residual - values[terms:])

    start = np.linalg.lstsq(x, np.log((data.count + 1) / data.exposure), rcond=None)[0]
    mode = optimize.root(equations, np.append(start, np.zeros(len(x))), tol=1e-12).x
    mean = data.exposure * np.exp(x @ mode[:terms] + mode[terms:])
    weight, residual = 1 / (variance + 1 / mean), mode[terms:] + (data.count - mean) / mean
    dispersion = weight @ residual**2 / (len(x) - terms)
    return mode[0], np.linalg.inv(x.T * weight @ x)[0, 0], dispersion


@pytest.mark.parametrize(("mean", "spread", "periods"), [(10, 0.5, 2), (3, 0, 2), (8, 0.3, 1)])
def test_the_fit_equals_a_general_optimisers(mean, spread, periods):
    data, within = cells(mean, spread, periods=periods), periods > 1

    def excess(tau_squared):
        return plain_fit(data, within, tau_squared)[2] - 1

    moment = optimize.brentq(excess, 0, 3) if excess(0) > 0 else 0
    effect, variance, dispersion = plain_fit(data, within, moment + 0.02)
    found = rate_ratio(data, site_effects=within)
    assert (found.log, found.se, found.df) == pytest.approx((effect, (variance * dispersion) ** 0.5, 6), rel=1e-3)


def test_counting_noise_and_the_untreated_catch_equal_statsmodels():
    import statsmodels.api as sm

    data = cells(10, 0.3)
    x = np.column_stack([data.treated, data.period, np.eye(8)[data.site]])
    fit = sm.GLM(data.count, x, sm.families.Poisson(), exposure=data.exposure).fit()
    found = rate_ratio(data, site_effects=True)
    assert (found.counting_se, found.expected) == pytest.approx(
        (fit.bse[0], fit.mu[data.treated].sum() / np.exp(fit.params[0])), rel=1e-4
    )


def test_large_counts_give_the_t_test_of_the_log_ratios():
    data = cells(1e7, 0.3)
    ratios = np.diff(np.log(data.count / data.exposure).reshape(8, 2))[:, 0]
    expected, found = stats.ttest_ind(ratios[:3], ratios[3:]), inference(rate_ratio(data, site_effects=True), 0.95)
    assert (found.p, found.low, found.high) == pytest.approx((expected.pvalue, *expected.confidence_interval()), 1e-3)


def two_by_two(counts):
    site = np.arange(4)
    cells, catch = Cells(site, 0 * site, site < 2, np.ones(4)), Totals(np.array(counts), np.ones(4))
    return rate_ratios(cells, {"A": catch}, site_effects=False)["A"]


def test_sites_that_agree_by_luck_keep_two_thirds_of_the_counting_interval():
    found = inference(two_by_two([8.0, 8, 5, 5]), 0.95)
    assert found.high - found.value == pytest.approx(2 / 3 * 1.959964 * (1 / 16 + 1 / 10) ** 0.5, rel=1e-4)


def test_an_arm_that_caught_nothing_counts_half_an_animal():
    assert np.exp(two_by_two([20.0, 20, 0, 0]).log) == pytest.approx(80, rel=1e-4)


def test_a_lone_site_gives_no_test():
    assert rate_ratio(cells(10, 0.3, treated=1), site_effects=True).df == 0


@pytest.mark.parametrize("site_effects", [False, True])
@pytest.mark.parametrize("most_at_once", [1000, 10**6])
def test_species_fitted_together_equal_each_alone_on_its_own_cells(site_effects, most_at_once, monkeypatch):
    monkeypatch.setattr(count_model, "_MOST_AT_ONCE", most_at_once)
    community = {f"S{seed}": cells(0.01 * 1.3**seed, seed % 3 / 2, periods=3, seed=seed) for seed in range(30)}
    for seed, data in enumerate(community.values()):
        missed = (data.site == seed % 12) | (data.period == seed % 5)
        data.count[missed] = data.exposure[missed] = 0
    catches = {name: Totals(data.count, data.exposure) for name, data in community.items()}
    shared = Cells(data.site, data.period, data.treated, data.duration)
    together = rate_ratios(shared, catches, site_effects=site_effects)
    assert 10 < len(together) < 30
    for name, data in community.items():
        trapped = SimpleNamespace(**{key: values[data.exposure > 0] for key, values in vars(data).items()})
        alone = rate_ratio(trapped, site_effects=site_effects)
        assert (name in together) == bool(alone)
        if alone:
            assert astuple(together[name]) == pytest.approx(astuple(alone), rel=1e-7, nan_ok=True)

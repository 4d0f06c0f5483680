import numpy as np
import pandas as pd
import pytest
from scipy import stats

from estimators import AnalysisError, Study, run
from estimators._methods.removal.ranks import mann_whitney
from estimators.catalogue import METHODS
from tests.estimators.rendering import assert_presentable, codes, one

METHOD = METHODS["removal"]


def records(seed=1, *, treated=4, controls=4, sessions=4, stations=5, alpha=0.5, left=0.1, mean=8.0, spread=0.2):
    """Simulated counts. From session 2 on, only `left` of the voles remain on treated sites, and mice gain α each."""
    random, sites = np.random.default_rng(seed), treated + controls
    session, site, station = np.indices((sessions, sites, stations)).reshape(3, -1)
    usual = mean * random.lognormal(0, spread, (2, sites))[:, site]
    lost = usual[0] * (1 - left) * ((site < treated) & (session > 0))
    table = pd.DataFrame({"session": session + 1, "site": site + 1, "station": station + 1})
    table["treatment"] = np.where(site < treated, "Removal", "Control")
    means = {"Vole": usual[0] - lost, "Mouse": usual[1] + alpha * lost}
    return pd.concat([table.assign(species=s, count=random.poisson(m)) for s, m in means.items()], ignore_index=True)


def study(table=None, **design):
    return Study.from_tables(records(**design) if table is None else table)


def site_changes(table, species):
    totals = table[table["species"] == species].groupby(["site", "session"])["count"].sum().unstack()
    return totals.iloc[:, 1:].mean(axis=1) - totals[1]


def test_a_known_coefficient_is_recovered():
    found = one(run("removal", study(treated=12, controls=12, stations=20), before="1", draws=99), "competition")
    assert found["value"] == pytest.approx(0.5, abs=0.06)
    assert found["low"] < 0.5 < found["high"]
    assert (found["focal"], found["competitor"], found["n"]) == ("Mouse", "Vole", 24)


def test_the_effect_is_a_t_test_of_the_sites_changes():
    table = records(spread=0.6)
    found = one(run("removal", study(table), before="1", unit="site"), "removal_effect", focal="Vole")
    changes = site_changes(table, "Vole")
    expected = stats.ttest_ind(changes[:4], changes[4:])
    assert found["value"] == pytest.approx(changes[:4].mean() - changes[4:].mean())
    assert found["p"] == pytest.approx(expected.pvalue)
    assert (found["low"], found["high"]) == pytest.approx(expected.confidence_interval())


def test_the_limits_of_the_coefficient_are_where_its_test_just_fails():
    table = records(spread=0.8, mean=200)
    found = one(run("removal", study(table), unit="site", sessions="2..4"), "competition")
    means = table[table["session"] > 1].groupby(["site", "species"])["count"].mean().unstack()
    for limit in (found["low"], found["high"]):
        net = means["Mouse"] + limit * means["Vole"]
        assert stats.ttest_ind(net[:4], net[4:]).pvalue == pytest.approx(0.05)


def test_sites_that_agree_by_luck_prove_nothing():
    table = records(treated=2, controls=2, sessions=2, stations=1).query("session == 2")
    table.loc[table["species"] == "Mouse", "count"] = [8, 8, 5, 5]
    assert one(run("removal", study(table), competitors="Vole"), "removal_effect", focal="Mouse")["p"] > 0.05


def test_a_very_rare_species_is_not_tested_and_does_not_dilute_the_rest():
    table = records()
    result = run("removal", study(pd.concat([table, table[-1:].assign(species="Shrew", count=3)])))
    rows = result.views[0].page().tables[0].rows.set_index("Species")
    assert "species_too_rare" in codes(result)
    assert np.isnan(rows.at["Shrew", "p"])
    assert rows.at["Mouse", "p corrected"] == rows.at["Mouse", "p"]


@pytest.mark.parametrize("seed", range(4))
def test_mann_whitney_equals_scipy(seed):
    random = np.random.default_rng(seed)
    treated, controls = random.poisson(1.5, 30).astype(float), random.poisson(1, 20).astype(float)
    test = mann_whitney(treated, controls, 999, 0.95, seed)
    expected = stats.mannwhitneyu(treated, controls, use_continuity=False, method="asymptotic")
    assert (test.u.value, test.u.p) == pytest.approx((expected.statistic, expected.pvalue))
    draws = [random.choice(group, (999, len(group))) for group in (treated, controls)]
    plain = stats.mannwhitneyu(*draws, axis=1, method="asymptotic").statistic
    assert (test.u.low, test.u.high) == pytest.approx(np.quantile(plain, [0.025, 0.975]), abs=18)


@pytest.mark.parametrize(
    "names", [("Removal", "Control"), ("Fenced", "CTRL"), ("Removal", "No removal"), ("Exclosure", "Open")]
)
def test_a_plain_design_needs_no_options(names):
    table = records().replace({"treatment": dict(zip(("Removal", "Control"), names, strict=True))})
    result = run("removal", study(table))
    assert [result.options[name] for name in ("treated", "control", "competitors")] == [names[:1], names[1:], ("Vole",)]
    assert "design_inferred" in codes(result)
    pd.testing.assert_frame_equal(run("removal", study(table), **result.options).estimates, result.estimates)


def test_an_unclear_design_says_what_to_choose():
    table = records()
    assert "Habitats tab" in METHOD.obstacle(study(table.drop(columns="treatment")))
    assert "(control)" in METHOD.obstacle(study(table.replace({"Removal": "A", "Control": "B"})))
    undisturbed = records(left=1, alpha=0)
    undisturbed["treatment"] = undisturbed["treatment"].mask(undisturbed["site"] == 1, "X")
    assert "(treated)" in METHOD.obstacle(study(undisturbed))
    assert "(competitors)" in METHOD.obstacle(study(left=1))
    assert "both" in METHOD.obstacle(study(), {"treated": "Control", "control": "Control"})
    assert "No session follows" in METHOD.obstacle(study(), {"before": "4"})
    with pytest.raises(AnalysisError, match="same session"):
        run("removal", study(table.assign(treatment=np.where(table["session"] > 2, "Removal", "Control"))))


@pytest.mark.parametrize("label", ["Control", "Before"])
def test_a_site_belongs_before_removal_to_the_group_that_it_joins(label):
    table = records()
    relabelled = study(table.assign(treatment=table["treatment"].mask(table["session"] == 1, label)))
    expected = run("removal", study(table), before="1").estimates
    pd.testing.assert_frame_equal(run("removal", relabelled, before="1").estimates, expected)


def test_a_first_session_that_looks_like_a_baseline_is_one_for_every_estimate():
    pd.testing.assert_frame_equal(run("removal", study()).estimates, run("removal", study(), before="1").estimates)


def test_staggered_treatments_that_mimic_an_effect_are_reported():
    table = records(alpha=0)
    table.loc[(table["site"] < 4) & (table["session"] < 4), "treatment"] = "Control"
    table.loc[(table["species"] == "Mouse") & (table["session"] == 4), "count"] += 30
    assert "unbalanced_sessions" in codes(run("removal", study(table), competitors="Vole"))


def test_one_site_a_treatment_gives_a_value_and_no_test():
    result = run("removal", study(treated=1, controls=1), before="1")
    assert "too_few_sites" in codes(result)
    assert one(result, "competition")[["se", "low", "high", "p"]].isna().all()
    assert_presentable(result)


def test_a_removal_that_failed_tests_nothing():
    result = run("removal", study(left=1.5, alpha=-1), competitors="Vole", before="1")
    assert "removal_failed" in codes(result)
    assert np.isnan(one(result, "competition")["p"])


def test_species_removed_together_are_added_up():
    table = records()
    both = pd.concat([table, table[table["species"] == "Vole"].assign(species="Rat")])
    single = one(run("removal", study(table), before="1"), "competition")["value"]
    summed = one(run("removal", study(both), before="1", competitors="Vole,Rat"), "competition")
    assert (summed["competitor"], summed["value"]) == ("Vole + Rat", pytest.approx(single / 2))


@pytest.mark.parametrize("seed", range(6))
def test_thin_and_patchy_data_still_give_pages(seed):
    random = np.random.default_rng(seed)
    treated, controls, stations = random.integers(1, 4, 3)
    table = records(seed, treated=treated, controls=controls, stations=stations, mean=random.choice([0.1, 0.6, 4]))
    table = pd.concat([table, table.sample(3, random_state=seed).assign(species="Shrew")])
    table = table.sample(frac=0.85, random_state=seed).drop(columns=["station"] * (seed % 3 == 0))
    assert_presentable(run("removal", study(table), competitors="Vole", before=["1"] * (seed % 2), draws=99))

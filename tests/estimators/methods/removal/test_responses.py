"""The verdicts of removals, from the records to the sentence."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from estimators import Study, run
from estimators._data.densities import densities, settle_scale
from estimators._methods.removal.ranks import mann_whitney_by_column
from estimators._methods.removal.traps import open_traps
from estimators._methods.removal.verdict import basis
from estimators._simulation.individuals import GRIDS, Competition, Removal, Species, simulate
from estimators._verdicts.verdict import judge
from tests.benchmarks.removal import WORLDS, error_rates
from tests.estimators.rendering import assert_presentable, codes, one


def exact(voles=0.2, mice=1.5, *, name="Vole removal", level=1000.0, sessions=(1, 2, 3, 9, 4)):
    """Counts with no noise, at uneven sites through uneven sessions. Treatment starts in the third."""
    session, site = np.indices((len(sessions), 8)).reshape(2, -1)
    usual = level * np.array(sessions)[session] * np.array([3, 5, 2, 4, 1, 2, 1, 3])[site]
    treated, after = site < 4, session >= 2
    table = pd.DataFrame({"session": session + 1, "site": site, "treatment": np.where(treated, name, "Control")})
    counts = {
        "Vole": 2 * usual * np.where(treated & after, voles, 1),
        "Mouse": usual * np.where(treated & after, mice, 1),
    }
    return pd.concat([table.assign(species=species, count=c) for species, c in counts.items()], ignore_index=True)


def analyse(table, effort=None, **options):
    return run("removal", Study.from_tables(table, effort=effort), draws=99, **options)


def findings(result):
    verdicts = judge(result.estimates, basis(result.options, result.study), 0.95, result.study)
    return {pair: verdict.finding.name for pair, verdict in verdicts.by_pair.items()}


def values(result, *quantities):
    return [one(result, quantity, focal="Mouse")["value"] for quantity in quantities]


def test_richer_sites_booms_and_missed_visits_leave_the_percentages_exact():
    result = analyse(exact().query("not (session == 4 and site in (0, 1)) and not (session == 1 and site == 6)"))
    found = values(result, "response_percent", "removal_percent", "competition_adjusted")
    assert found == pytest.approx([50, 50 / 0.8, 0.5 / (2 * 0.8)], rel=1e-4)
    assert findings(result) == {("Mouse", "Vole"): "HARM"}


def test_effort_is_an_offset():
    table = exact().assign(trap_nights=lambda t: 1e6 * (1 + (t["site"] < 2) * (t["session"] > 2)))
    effort = table[["session", "site", "trap_nights"]].drop_duplicates()
    result = analyse(table.assign(count=table["count"] * table["trap_nights"] / 1e6), effort, single_catch=False)
    assert values(result, "response_percent") == pytest.approx([50], rel=1e-4)


def test_freed_traps_alone_are_no_competition():
    table = exact(mice=1, level=0.02, sessions=(1, 1, 1, 1))
    arrivals = table.groupby(["session", "site"])["count"].transform("sum") * 5
    table["count"] *= 5e5 * -np.expm1(-arrivals) / arrivals
    effort = table[["session", "site"]].drop_duplicates().assign(trap_nights=1e5)
    allowed, ignored = (analyse(table, effort, single_catch=flag) for flag in (None, False))
    corrected, plain = (one(result, "response_percent", focal="Mouse") for result in (allowed, ignored))
    assert (corrected["value"], corrected["high"], corrected["p"]) == pytest.approx((0, plain["high"], 1), abs=0.01)
    assert findings(ignored)["Mouse", "Vole"] == "HARM" != findings(allowed)["Mouse", "Vole"]


def test_individuals_are_corrected_less_the_more_often_they_are_caught():

    table = pd.DataFrame({"session": 1, "site": 1, "species": "Mouse", "tag": np.arange(20) % 10})
    study = Study.from_tables(table, effort=pd.DataFrame({"session": [1], "site": 1, "trap_nights": 50}))
    scale = settle_scale(study, None, None, None)
    traps = open_traps(study, densities(study, ["session", "site", "treatment"], scale).units, scale, None)
    rate = optimize.brentq(lambda h: h / -np.expm1(-h) - 2, 0.1, 5)
    assert traps.log_offset(["Mouse"], [0]) == pytest.approx(rate / np.expm1(rate) * np.log(0.4 / -np.log(0.6)))


@pytest.mark.parametrize(
    ("voles", "mice", "finding"),
    [(0.1, 1.05, "SMALL"), (0.7, 1.1, "HARM"), (0.9, 1.0, "UNKNOWN"), (0.1, 0.6, "BENEFIT")],
)
def test_a_weak_removal_cannot_show_that_an_effect_is_small(voles, mice, finding):
    table = exact(voles, mice)
    wobble = np.where(table["session"] > 2, np.exp(0.04 * (-1) ** table["site"]), 1)
    result = analyse(table.assign(count=table["count"] * wobble), before="1,2")
    assert findings(result).get(("Mouse", "Vole"), "UNKNOWN") == finding
    assert ("removal_failed" in codes(result)) == (voles > 0.8)


def test_an_addition_that_lowers_a_species_is_harm():
    result = analyse(exact(2, 0.8, name="Voles added"))
    assert values(result, "removal_percent", "competition_adjusted") == pytest.approx([50, 0.1], rel=1e-4)
    assert result.reading[0] == "Mouse fell where Vole was added: evidence of competition."


def test_sites_that_swap_treatments_are_compared_with_themselves():
    table = exact(1, 1)
    treated = (table["site"] < 4) == (table["session"] > 2)
    table["treatment"] = np.where(treated, "Vole removal", "Control")
    table["count"] *= np.where(treated, table["species"].map({"Vole": 0.1, "Mouse": 1.3}), 1)
    assert values(result := analyse(table), "response_percent") == pytest.approx([30], rel=1e-4)
    assert "sites had both treatments" in result.description


@pytest.mark.parametrize(("animals", "alone"), [(2, True), (3, False)])
def test_a_species_that_arrived_later_is_compared_with_the_controls_alone(animals, alone):
    table = exact()
    early = (table["species"] == "Mouse") & (table["session"] < 3)
    table.loc[early, "count"] = 1.0 * ((table["session"] == 1) & table["site"].isin([0, 5, 1][:animals]))
    assert ("absent_before" in codes(analyse(table))) == alone


def test_several_treatments_are_each_compared_with_the_control():
    first = exact(level=10)
    second = exact(1, 0.05, name="Fence", level=10).query("site < 4").assign(site=lambda t: t["site"] + 8)
    result = analyse(pd.concat([first, second]))
    assert findings(result) == {("Mouse", "Vole"): "HARM", ("Vole", "Mouse"): "SMALL"}
    alone = analyse(first)
    for quantity, session in (("removal_effect", None), ("mann_whitney_u", "4")):
        found, expected = (
            one(r, quantity, focal="Mouse", session=session, competitor=c) for r, c in ((result, "Vole"), (alone, None))
        )
        assert list(found[["value", "p", "n"]]) == pytest.approx(list(expected[["value", "p", "n"]]))
    pd.testing.assert_frame_equal(run("removal", result.study, **result.options).estimates, result.estimates)
    assert_presentable(result, most=6)


def test_the_batched_rank_tests_equal_scipys():
    treated, controls = np.split(np.random.default_rng(1).poisson(1.5, (12, 5)).astype(float), [5])
    treated[0, 0] = np.nan
    expected = stats.mannwhitneyu(treated, controls, use_continuity=False, method="asymptotic", nan_policy="omit")
    assert np.array(mann_whitney_by_column(treated, controls)) == pytest.approx(np.array(expected))


def test_the_share_of_juveniles():
    table = exact(level=10)
    young = np.where((table["site"] < 4) & (table["session"] > 2), 0.4, 0.1)
    aged = [
        table.assign(age=age, count=table["count"] * share)
        for age, share in (("juvenile", young), ("adult", 1 - young))
    ]
    result = analyse(pd.concat(aged))
    found = values(result, "juvenile_share_treated", "juvenile_share_control", "juvenile_odds_ratio")
    assert found == pytest.approx([0.4, 0.1, 6], rel=1e-4)
    counts = pd.concat(aged).query("species == 'Mouse' and session > 2").groupby(["treatment", "age"])["count"].sum()
    chi_squared = stats.chi2_contingency(counts.unstack(), correction=False).statistic
    assert values(result, "juvenile_phi_squared") == pytest.approx([chi_squared / counts.sum()])
    assert "Juveniles made up 40%" in " ".join(result.reading)


@pytest.mark.parametrize("measure", ["individuals", "abundance"])
def test_the_removal_effect_of_individual_animals_is_recovered(measure):

    species, design = [Species("Mouse", 30), Species("Vole", 30)], replace(GRIDS, sites=40, sessions=5)
    world = simulate(species, [Competition("Mouse", "Vole", 0.5)], design=design, removal=Removal("Vole"), seed=1)
    result = run("removal", world.study, measure=measure, draws=99)
    found = one(result, "competition_adjusted")
    assert 0 < found["low"] < 0.5 < found["high"]
    assert_presentable(result, most=1)


def test_richer_sites_in_a_boom_seldom_raise_a_false_alarm():
    rates = error_rates(WORLDS["richer"], 100, 1)
    assert rates["False claims"] <= 0.08
    assert rates["Finds it"] >= 0.45
    assert rates["Limits hold the truth"] >= 0.9


@pytest.mark.parametrize(("animals", "tested"), [(9, False), (10, True)])
def test_a_test_takes_ten_animals(animals, tested):
    table = exact().query("session == 3")
    table = table.assign(
        count=table["count"].where(table["species"] == "Vole", 1 + (table["site"] == 0) * (animals - 8))
    )
    assert np.isfinite(one(analyse(table), "response_percent", focal="Mouse")["p"]) == tested


def test_ready_made_densities_are_weighted_as_twenty_animals_a_visit_in_any_unit():
    mice = exact().query("session == 3 and species == 'Mouse'")["count"]
    both = exact().query("session == 3")
    as_densities = run("removal", Study.from_tables(both.assign(count=both["count"] / 777), densities=True), draws=99)
    as_counts = analyse(both.assign(count=both["count"] * 20 / mice.mean()))
    found, expected = (one(result, "response_percent", focal="Mouse") for result in (as_densities, as_counts))
    assert list(found[["value", "p"]]) == pytest.approx(list(expected[["value", "p"]]))

"""Declared experiments of each design, simulated with known effects."""

import numpy as np
import pandas as pd
import pytest

from estimators import METHODS, Study, compare, run
from estimators._study.experiment import Manipulation, as_table
from estimators._study.proposal import proposal
from tests.estimators.rendering import assert_presentable, codes, one

CONTROL, REMOVED = Manipulation("Control", "control"), Manipulation("A", "removed", "Vole")
SESSION, SITE = np.indices((6, 12)).reshape(2, -1) + 1
TREATED = SITE <= 6
RICHER = np.where(TREATED, 2, 1) * (1 + SITE % 3)


def records(treatment=None, *, seed=1, spread=0.03, **means):
    """Twelve sites over six good and bad sessions. Each species' mean is in units of 200 animals."""
    random, treatment = (
        np.random.default_rng(seed),
        np.where(TREATED, "A", "Control") if treatment is None else treatment,
    )
    table = pd.DataFrame({"session": SESSION, "site": SITE, "treatment": treatment})
    usual = 200 * np.array([1, 3, 2, 1, 4, 2])[SESSION - 1]
    counts = {name: random.poisson(usual * m * random.lognormal(0, spread, len(table))) for name, m in means.items()}
    return pd.concat([table.assign(species=name, count=count) for name, count in counts.items()], ignore_index=True)


def without_voles(on, richness=1, treatment=None, **noise):
    """Where the removal is on, a fifth of the voles are left and the mice are half as many again."""
    return records(treatment, Vole=richness * np.where(on, 0.2, 1), Mouse=richness * np.where(on, 1.5, 1), **noise)


def analyse(table, *rows, **tables):
    return run("removal", Study.from_tables(table, treatments=as_table([CONTROL, *rows]), **tables), draws=99)


def verdict(result, focal="Mouse"):
    return compare([result]).verdicts.set_index("focal").loc[focal]


def assert_recovers(result, truth, quantity="response_percent", competitor="Vole"):
    """To within twice the interval, since one true value in twenty lies outside it."""
    found = one(result, quantity, focal="Mouse", competitor=competitor)
    assert found["value"] == pytest.approx(truth, rel=0.12)
    assert abs(found["value"] - truth) < found["high"] - found["low"]
    assert found["high"] - found["low"] < 0.5 * abs(truth)


@pytest.mark.parametrize(
    ("ends", "on"),
    [
        ({"first": "3"}, SESSION >= 3),
        ({"last": "3"}, SESSION <= 3),
        ({"first": "2", "last": "4"}, abs(SESSION - 3) < 2),
    ],
    ids=["baseline", "reversal", "both"],
)
def test_untreated_sessions_correct_for_richer_sites(ends, on):
    result = analyse(without_voles(TREATED & on, RICHER), REMOVED._replace(**ends))
    assert_recovers(result, 50)
    assert_recovers(result, 50 / 0.8, "removal_percent")
    assert_recovers(result, 0.5 / 0.8, "competition_adjusted")
    assert one(result, "removal_effect", focal="Mouse")["value"] > 0
    assert list(verdict(result)[["verdict", "declared"]]) == ["harm", True]
    assert not codes(result) & {"sessions_left_out", "no_baseline", "experiment_assumed"}
    assert_presentable(result)


def test_the_estimate_equals_that_of_rs_glm_and_is_near_lme4s():
    """The numbers are from R 4.2.2, with `x` 1 where the removal is in force, and `totals` by site and period:

    glm(count ~ factor(site) + after + x, statmod::tweedie(1.5, 0), totals, weights = sqrt(visits)), with t limits
    lme4::glmer(count ~ factor(session) + arm + x + (1 | site) + (1 | site:after) + (1 | visit), mice, poisson)
    """
    table = without_voles(TREATED & (SESSION >= 3), RICHER, spread=0.3)
    found = one(analyse(table, REMOVED._replace(first="3")), "response_percent", focal="Mouse")
    assert list(found[["value", "low", "high"]]) == pytest.approx([55.081973, 11.031034, 116.60987], rel=1e-6)
    assert found["value"] == pytest.approx(58.889598, abs=5)


def test_a_treatment_may_begin_on_a_date():
    dates = {str(month): pd.Timestamp(2024, month, 10).date() for month in range(1, 7)}
    table = without_voles(TREATED & (SESSION >= 3), RICHER)
    assert_recovers(analyse(table, REMOVED._replace(first="2024-02-20"), dates=dates), 50)


def test_a_crossover():
    on = (SESSION <= 3) == TREATED
    assert_recovers(analyse(without_voles(on, RICHER, np.where(on, "A", "Control")), REMOVED), 50)


def test_blocks_take_out_the_differences_between_them():
    table = without_voles(TREATED, 2.0 ** (SITE % 6))
    blocked = analyse(table.assign(pair=table["site"] % 6), REMOVED)
    assert_recovers(blocked, 50)
    assert (verdict(blocked)["verdict"], verdict(analyse(table, REMOVED))["verdict"]) == ("harm", "unknown")


def factorial(on, **noise):
    """Food doubles both species, and went to more of the removal sites than of the others."""
    fed = np.isin(SITE, (1, 2, 3, 4, 7, 8))
    labels = np.select([TREATED & fed, TREATED, fed], ["AB", "A", "B"], "Control")
    rows = [REMOVED, REMOVED._replace(treatment="AB"), *(Manipulation(name, "other", "Food") for name in ("B", "AB"))]
    return without_voles(on, np.where(fed, 2, 1), labels, **noise), rows


def test_a_factorial_tells_food_from_the_removal_and_gives_food_no_verdict():
    table, rows = factorial(TREATED)
    result = analyse(table, *rows)
    assert_recovers(result, 50)
    assert_recovers(result, 100, competitor="Food")
    assert "Food" not in set(compare([result]).verdicts["competitor"])
    assert_presentable(result, most=6)


def test_an_addition():
    table = records(Vole=np.where(TREATED, 2, 1), Mouse=np.where(TREATED, 0.6, 1))
    result = analyse(table, REMOVED._replace(action="added"))
    assert_recovers(result, -40)
    assert_recovers(result, 0.4, "competition_adjusted")
    assert verdict(result)["verdict"] == "harm"


def test_doses():
    dose = np.array([0, 2, 5, 10])[SITE % 4]
    table = records(np.where(dose, dose.astype(str), "Control"), Mouse=0.9**dose)
    result = analyse(table, *(Manipulation(str(each), "added", "Vole", each) for each in (2, 5, 10)))
    assert_recovers(result, -10, "response_per_dose")
    assert verdict(result)["verdict"] == "harm"
    assert_presentable(result)


def test_a_competitor_that_was_not_counted():
    result = analyse(without_voles(TREATED).query("species == 'Mouse'"), REMOVED)
    assert_recovers(result, 50, "release_percent")
    assert not set(result.estimates["quantity"]) & {"competition", "competition_adjusted", "removal_percent"}
    assert (verdict(result)["verdict"], "competitor_not_counted" in codes(result)) == ("harm", True)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e3])
def test_with_empty_sites_the_percentage_is_the_ratio_of_the_means_in_any_unit(unit):
    table = records(Mouse=np.where(TREATED, 1.5, 1) * ~np.isin(SITE, (1, 7, 8)), spread=0.3)
    means = table.groupby("treatment")["count"].mean()
    found, usual = (
        analyse(table.assign(count=table["count"] * each), REMOVED, densities=True, amount="cover")
        for each in (unit, 7)
    )
    percent, expected = (one(result, "response_percent")[["value", "low", "high"]] for result in (found, usual))
    assert percent["value"] == pytest.approx(100 * (means["A"] / means["Control"] - 1))
    assert list(percent) == pytest.approx(list(expected))
    assert "the cover of Mouse" in " ".join(found.reading)


def test_a_species_that_lives_only_on_the_treated_sites_is_not_harmed():
    table = records(Vole=np.where(TREATED & (SESSION >= 3), 0.2, 1), Mouse=TREATED, Shrew=1)
    result = analyse(table, REMOVED._replace(first="3"))
    assert "harm" not in set(compare([result]).verdicts["verdict"])
    assert "species_not_comparable" in codes(result)


def test_one_site_for_each_treatment_gives_the_difference_and_says_that_it_has_no_replicates():
    result = analyse(without_voles(TREATED).query("site in (1, 7)"), REMOVED)
    found = one(result, "response_percent", focal="Mouse")
    assert (found["value"], np.isnan(found["p"])) == (pytest.approx(50, abs=8), True)
    assert verdict(result)["verdict"] == "unknown"
    assert "no replicates" in " ".join(result.reading)


def test_no_table_prints_a_vague_percentage():
    result = analyse(records(Vole=np.where(TREATED, 0.2, 1), Mouse=SITE == 1, Shrew=1), REMOVED)
    assert one(result, "response_percent", focal="Mouse")["high"] > 5000
    tables = [result.views[0].page().tables[0].rows, result.views[1].page(focal="Mouse").tables[0].rows]
    for table in (tables[0], tables[1][tables[1]["Quantity"].str.endswith("(%)")]):
        assert table["Upper limit"].max() < 5000
        assert list(table["Remark"] != "") == list(table["Upper limit"].isna())


def test_an_evident_removal_is_proposed_and_is_not_declared_until_it_is_confirmed():
    table = without_voles(TREATED & (SESSION >= 3), treatment=np.where(TREATED, "Removal", "Control"))
    study = Study.from_tables(table)
    rows = proposal(study)
    assert as_table(rows).equals(as_table([CONTROL, Manipulation("Removal", "removed", "Vole", first="3")]))
    assumed, confirmed = run("removal", study, draws=99), analyse(table, *rows[1:])
    assert [verdict(result)["declared"] for result in (assumed, confirmed)] == [False, True]
    assert "It is assumed that Vole was removed" in " ".join(assumed.reading)
    assert_recovers(confirmed, one(assumed, "response_percent", focal="Mouse")["value"])


def test_a_label_that_names_something_else_names_no_species():
    study = Study.from_tables(without_voles(TREATED, treatment=np.where(TREATED, "Kangaroo rats removed", "Control")))
    assert [(row.action, row.species) for row in proposal(study)] == [("control", ""), ("removed", "Kangaroo rats")]
    assert "Your experiment" in METHODS["removal"].obstacle(study)


def grasses(left):
    """Two independent grasses, which were weeded together from some stations in every other session."""
    session, site, station = np.indices((12, 6, 12)).reshape(3, -1) + 1
    weeded = (site <= 3) & (station <= 6) & (session % 2 == 0)
    table = pd.DataFrame({"session": session, "site": site, "station": station})
    table["treatment"] = np.where(weeded, "A", "Control")
    counts = np.random.default_rng(1).poisson(20, (2, len(table))) * np.where(weeded, left, 1) // 1
    return pd.concat([table.assign(species="Rye", count=counts[0]), table.assign(species="Oat", count=counts[1])])


WEEDING = as_table([CONTROL, Manipulation("A", "removed", "Rye"), Manipulation("A", "removed", "Oat")])


def test_species_that_were_removed_together_do_not_keep_together():
    table = grasses(0.1)
    told, blind = Study.from_tables(table, treatments=WEEDING), Study.from_tables(table.drop(columns="treatment"))
    found = [set(compare([run("static", study)]).verdicts["verdict"]) for study in (told, blind)]
    assert found == [{"unknown"}, {"together"}]


@pytest.mark.parametrize("method", ["static", "dynamic"])
def test_only_the_papers_estimates_of_a_census_use_the_manipulated_plots(method):
    results = [run(method, Study.from_tables(grasses(left), treatments=WEEDING)) for left in (0.1, 0.6)]
    for quantity, same in (("competition_adjusted", True), ("competition", False)):
        first, second = (each.estimates.loc[each.estimates["quantity"] == quantity, "value"] for each in results)
        assert len(first) and np.allclose(first, second) == same

"""What both regressions show, and how they behave on awkward data."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable

from estimators import METHODS, AnalysisError, Cancelled, run
from estimators._methods.census_regression import agreement
from estimators._methods.census_regression.shared import timing
from estimators._methods.census_regression.shared.phases import proposed_phases
from estimators._simulation.world import Design
from resources.simulators.community import Effect, Resident, simulate_community
from resources.simulators.conditions import Conditions
from tests.estimators.methods.census_regression.reference import (
    SPECIES,
    VARIABLES,
    census,
    codes,
    one,
    study_of,
    table,
    view,
)

both_methods = pytest.mark.parametrize("method", ["static", "dynamic"])


@pytest.fixture(scope="module")
def harmful():
    """The gerbil drives the mouse off at once, and keeps out its next arrivals."""
    residents = [Resident(name=name) for name in ("Gerbil", "Mouse", "Jird")]
    effects = [Effect("Mouse", "Gerbil", 0.2), Effect("Mouse", "Gerbil", 0.3, delayed=True)]
    return simulate_community(residents, Design(sessions=8), Conditions(), seed=1, effects=effects).study


@both_methods
def test_the_first_page_gives_the_verdict(method, harmful):
    result = run(method, harmful)
    page = result.views[0].page()
    assert page.reading == result.reading
    assert re.search("evidence that Gerbil .* Mouse", page.reading[0])
    assert len(table(page, "Verdicts")) == 6
    (action,) = view(result, "pair").page().actions
    assert action.method == "chance"
    assert json.loads(json.dumps(action.options)) == action.options


@both_methods
def test_a_cell_of_the_matrix_opens_its_regression_with_diagnostics(method, harmful):
    result = run(method, harmful)
    figure = view(result, "matrix").page(session="3").figures[0]
    row, column = figure.y.categories.index("Mouse"), figure.x.categories.index("Gerbil")
    (grid,) = figure.layers
    assert grid.values[row, column] == one(result, focal="Mouse", competitor="Gerbil", session="3").value
    assert grid.link(row, figure.x.categories.index("Mouse")) is None
    link = grid.link(row, column)
    page = view(result, link.view).page(**link.choices)
    assert re.match("Effect of Gerbil on Mouse (in|from) session 3", page.title)
    assert len(page.diagnostics) == 5


@both_methods
def test_the_settled_options_give_the_same_estimates_and_one_pair_the_same_as_all(method, harmful):
    result = run(method, harmful)
    pd.testing.assert_frame_equal(run(method, harmful, **result.options).estimates, result.estimates)
    alone = run(method, harmful, focal="Mouse", competitors="Gerbil").estimates
    among = result.estimates.query("focal == 'Mouse' and competitor == 'Gerbil'").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, among)
    assert set(result.estimates["quantity"]) <= set(METHODS[method].quantities)


@both_methods
def test_without_adjustment_there_is_no_verdict(method, harmful):
    result = run(method, harmful, adjusted=False)
    assert "competition_adjusted" not in set(result.estimates["quantity"])
    assert "no verdict" in result.reading[0]


@both_methods
def test_progress_rises_and_cancel_stops(method, harmful):
    shares = []
    run(method, harmful, progress=lambda share, doing: shares.append(share))
    assert len(shares) > 8
    assert shares == sorted(shares)
    assert shares[-1] <= 1

    def cancel(share, doing):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        run(method, harmful, progress=cancel)


@both_methods
def test_what_cannot_run_says_why(method):
    with pytest.raises(AnalysisError, match="at least two species"):
        run(method, study_of(census().drop(columns=["B", "C"])))
    with pytest.raises(AnalysisError, match="its own competitor"):
        run(method, study_of(census()), focal="A", competitors="A")
    with pytest.raises(AnalysisError, match="no stations"):
        run(method, study_of(census(stations=1).drop(columns="station")), unit="station")


@both_methods
def test_a_species_too_rare_to_fit_is_named_and_the_rest_compute(method):
    rows = census()
    rows.loc[rows["session"] != 3, "C"] = 0
    result = run(method, study_of(rows))
    assert "C" in next(note.text for note in result.notes if note.code == "too_rare")
    assert one(result).value == pytest.approx(one(run(method, study_of(census()))).value)
    assert "no estimate" in view(result, "regression").page(focal="A", competitor="C", session="1").reading[0]


def awkward_study(seed):
    random = np.random.default_rng(seed)
    rows = census(
        seed, sessions=random.choice([1, 2, 3, 6]), sites=random.choice([1, 2, 7]), stations=random.choice([1, 3, 9])
    )
    rows[SPECIES] = random.binomial(rows[SPECIES], random.choice([0.05, 0.5, 1], 3))
    rows.loc[0, SPECIES] = 1
    rows["trap_nights"] = random.choice([[3.0], [1.0], [1.0, 4.0], [3.0, np.nan], [np.nan]][seed % 5], len(rows))
    rows[VARIABLES] = rows[VARIABLES].mask(random.random((len(rows), 4)) < random.choice([0, 0.05, 0.5]))
    rows = rows[(random.random(len(rows)) < 0.85) | (rows.index == 0)]
    return study_of(rows.drop(columns="station") if rows["station"].max() == 1 else rows)


@both_methods
@pytest.mark.parametrize("seed", range(10))
def test_awkward_data_give_pages_in_words(method, seed):
    random, options = np.random.default_rng(seed), {"adjusted": seed % 6 > 0}
    if method == "static":
        options["variant"] = ["rpca", "pca", "crowell_pimm", "residual"][seed % 4]
    result = run(method, awkward_study(seed), **options)
    assert np.isfinite(result.estimates[["value", "se", "low", "high", "p", "n"]]).all(axis=None)
    assert len(result.estimates) or codes(result) & {"too_rare", "too_few_units", "single_session"}
    assert len(result.data())
    words = [*result.reading, result.description, *(note.text for note in result.notes)]
    for shown in result.views:
        for choices in ({}, {s.name: str(random.choice(s.values)) for s in shown.selectors}):
            page = shown.page(**choices)
            assert page.reading
            words += [page.title, *page.reading]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(words))


def test_phases_are_proposed_from_the_totals():
    totals = np.array([1.0, 4, 6, 9, 8, 5, 3, 2])
    assert proposed_phases(totals) == ["low", "increase", "increase", "peak", "peak", "decline", "decline", "low"]


def test_phases_can_be_changed(harmful):
    page = view(run("static", harmful, phases="1:peak,2:low"), "timing").page()
    phases = table(page, "Phase of each session")
    assert phases["Phase"][:2].tolist() == ["Peak", "Low"]
    assert phases["Chosen by"][:3].tolist() == ["You", "You", "The totals"]


def cases(seed):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame({"first": np.repeat(list("AAB"), 16), "second": np.repeat(list("BCC"), 16)})
    rows["session"], rows["density"] = np.tile(np.arange(16), 3), random.random(48)
    return rows.assign(shows=random.random(48) < rows["density"])


def test_the_tests_of_density_and_pair_equal_scipy():
    found = cases(1)
    median = stats.median_test(*(part["density"] for _, part in found.groupby("shows")), correction=False)
    anova = stats.f_oneway(*(part["shows"].astype(float) for _, part in found.groupby(["first", "second"])))
    for test, expected in ((timing.median_test(found), median), (timing.pair_test(found), anova)):
        assert (test.statistic, test.p) == pytest.approx((expected.statistic, expected.pvalue))
    assert timing.pair_test(found).df == "2 and 45"


def test_the_test_of_coincidence_within_pairs_equals_statsmodels():
    both = agreement.matched(cases(1), cases(2))
    strata = [pd.crosstab(part["static"], part["dynamic"]).to_numpy() for _, part in both.groupby(["first", "second"])]
    test, expected = agreement.mantel_haenszel(both), StratifiedTable(strata).test_null_odds()
    assert (test.statistic, test.p) == pytest.approx((expected.statistic, expected.pvalue))


def test_a_case_is_an_unordered_pair_in_which_either_is_harmed():
    rows = pd.DataFrame({"focal": list("ABAB"), "competitor": list("BABA"), "session": list("1122")})
    densities = pd.DataFrame({"A": [1.0, 2.0], "B": [10.0, 20.0]}, index=["1", "2"])
    found = timing.cases(rows.assign(harm=[False, True, False, False]), densities, pd.Series({"1": "low", "2": "peak"}))
    assert found[["shows", "density", "phase"]].to_numpy().tolist() == [[True, 11, "low"], [False, 22, "peak"]]


def test_chance_and_symmetry_are_counted_from_the_estimates(harmful):
    result = run("dynamic", harmful)
    rows = result.estimates.query("quantity == 'competition_adjusted'").dropna(subset="session")
    harmed, page = (rows["p"] < 0.05) & (rows["value"] > 0), view(result, "significant").page(kind="Adjusted")
    chance = table(page, "Against chance").iloc[0]
    assert chance[["Significant", "Expected by chance"]].tolist() == pytest.approx([harmed.sum(), 42 * 0.025])
    assert chance["p"] == pytest.approx(stats.binomtest(harmed.sum(), 42, 0.025, "greater").pvalue)
    pair = table(page, "Symmetry of each pair").iloc[0]
    on_gerbil, on_mouse = (rows.query(f"focal == '{a}' and competitor == '{b}'") for a, b in (pair[:2], pair[1::-1]))
    assert (pair["A"], pair["B"]) == ("Gerbil", "Mouse")
    assert pair["Both ways"] + pair["Only on B"] == harmed[on_mouse.index].sum()
    assert pair["p (equal effects)"] == pytest.approx(stats.ttest_rel(on_gerbil["value"], on_mouse["value"]).pvalue)


def test_either_method_shows_the_same_comparison_of_the_two(harmful):
    first, second = (view(run(method, harmful), "agreement").page() for method in ("static", "dynamic"))
    assert first.reading == second.reading
    pd.testing.assert_frame_equal(table(first, "Tests"), table(second, "Tests"))

"""The adjusted estimates in simulated communities whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from estimators import Study, run
from estimators._data.densities import settle_scale
from estimators._methods.census_regression.shared.clusters import Clusters
from estimators._methods.census_regression.shared.panel import Panel
from estimators._simulation.world import Design
from resources.simulators.community import Effect, Resident, simulate_community
from resources.simulators.conditions import Conditions
from tests.estimators.methods.census_regression.reference import SPECIES, VARIABLES, census, codes, fit, one, study_of

RESIDENTS = [Resident(name=f"S{i}", tastes=(0.2 * (i % 3 - 1), 0.2), hidden_taste=1 - 2 * (i % 2)) for i in range(14)]
WORLDS = {
    "lasting patches": (Design(), Conditions(patchiness=0.8)),
    "few sites": (Design(sites=2), Conditions(patchiness=0.8)),
    "low counts": (Design(), Conditions(abundance=0.1)),
    "recaptures": (Design(), Conditions(catchability=0.5, roaming=0.4, abundance=0.4)),
    "good years, unequal effort": (Design(unequal_effort=True), Conditions(good_years=0.6, overdispersion=0.5)),
}


def alarms(estimates, quantity="competition_adjusted"):
    return (estimates.loc[estimates["quantity"] == quantity, "p"] < 0.05).mean()


@pytest.mark.parametrize("world", WORLDS)
def test_false_alarms_are_near_five_percent(world):
    study = simulate_community(RESIDENTS, *WORLDS[world], seed=1).study
    for method in ("static", "dynamic"):
        estimates = run(method, study).estimates
        assert 0.015 < alarms(estimates) < 0.075
        if world == "lasting patches":
            assert alarms(estimates, "competition") > 0.15


@pytest.mark.parametrize("method", ["static", "dynamic"])
def test_a_known_coefficient_is_recovered_and_not_seen_where_there_is_none(method):
    effects = [Effect(f"S{index}", "S0", 0.25, delayed=method == "dynamic") for index in range(1, 9)]
    options, covered = {"standardise": False} if method == "static" else {}, []
    for seed in (2, 3, 4):
        world = simulate_community(RESIDENTS, Design(sites=16), Conditions(), seed=seed, effects=effects)
        adjusted = run(method, world.study, competitors="S0", **options).estimates
        adjusted = adjusted[adjusted["quantity"] == "competition_adjusted"]
        truth = adjusted["focal"].map(world.truth.set_index("focal")["value"]).fillna(0.0)
        pooled = adjusted["session"].isna()
        assert adjusted["value"][pooled & (truth > 0)].mean() == pytest.approx(world.truth["value"].mean(), rel=0.25)
        assert (adjusted["p"][pooled & (truth > 0)] < 0.01).all()
        assert adjusted["value"][pooled & (truth == 0)].abs().max() < 0.1
        covered += list((adjusted["low"] < truth) & (truth < adjusted["high"]))
    assert np.mean(covered) >= 0.9


def test_the_dynamic_estimate_tells_who_gives_way():
    effects = [Effect(f"S{index}", "S0", 0.5, delayed=True) for index in range(1, 14)]
    study = simulate_community(RESIDENTS, Design(sites=16), Conditions(), seed=3, effects=effects).study
    pooled = run("dynamic", study).estimates.query("quantity == 'competition_adjusted' and session.isna()")
    forward, back = (pooled[pooled[role] == "S0"] for role in ("competitor", "focal"))
    assert (forward["low"] > 0).all()
    assert not (back["low"] > 0).any()
    assert abs(back["value"].mean()) < forward["value"].mean() / 4


def in_single_traps(nights):
    """Three species that ignore each other, caught in one trap a station."""
    rows = census(sessions=6, sites=16, stations=25).assign(trap_nights=nights)
    rows[SPECIES] = np.random.default_rng(1).multinomial(nights, [0.2, 0.2, 0.2, 0.4], len(rows))[:, :3]
    return study_of(rows)


def test_full_traps_are_detected_and_are_not_taken_for_competition():
    study = in_single_traps(3)
    result = run("static", study)
    assert result.options["single_catch"]
    assert abs(one(result, "competition_adjusted", session=None).value) < 0.05
    assert one(run("static", study, single_catch=False), "competition_adjusted", session=None).value > 0.2
    assert not run("static", study_of(census())).options["single_catch"]


def test_with_one_trap_night_a_station_the_sites_are_compared():
    result = run("static", in_single_traps(1))
    assert "one_trap_a_station" in codes(result)
    assert (one(result).n, one(result, "competition_adjusted").n) == (400, 16)
    assert one(result, "competition_adjusted", session=None).p > 0.05


def test_the_static_estimate_is_the_slope_between_residuals_from_each_sites_table():
    rows = census().drop(columns=VARIABLES)
    left = {}
    for name in "AB":
        by_station, by_session, in_all = (
            rows.groupby(["site", *more])[name].transform("sum") for more in (["station"], ["session"], [])
        )
        left[name] = rows[name] - by_station * by_session / in_all
    found = one(run("static", study_of(rows), standardise=False), "competition_adjusted", session=None)
    assert found.value == pytest.approx(-fit(left["A"], left["B"]).params[1])


def test_sessions_without_the_competitor_do_not_change_the_scale_of_the_estimate_over_all():
    rows = census().drop(columns=VARIABLES)
    rows.loc[rows["session"] > 2, "B"] = 0
    raw, scaled = (
        one(run("static", study_of(rows), standardise=flag), "competition_adjusted", session=None).value
        for flag in (False, True)
    )
    variances = rows[rows["session"] <= 2].groupby("session")[["A", "B"]].var().sum()
    assert scaled == pytest.approx(raw * np.sqrt(variances["B"] / variances["A"]))


def test_one_session_is_adjusted_as_far_as_it_can_be_but_gives_no_verdict():
    result = run("static", study_of(census(sessions=1)))
    assert np.isfinite(one(result, "competition_adjusted").p)
    assert result.estimates["session"].notna().all()
    assert "cannot tell" in result.views[0].page().reading[0]


def test_an_estimate_from_two_clusters_has_one_degree_of_freedom_and_is_not_drawn():
    result = run(
        "static", simulate_community(RESIDENTS[:2], Design(sites=1, rows=3, columns=4), Conditions(), seed=1).study
    )
    rough = result.estimates.query("quantity == 'competition_adjusted'")
    assert len(rough) and np.allclose((rough["high"] - rough["value"]) / rough["se"], 12.706, rtol=1e-4)
    assert "adjustment_not_possible" in codes(result)
    assert not any("Adjusted" in figure.title for figure in result.views[1].page().figures)


def test_species_that_hardly_meet_get_no_adjusted_estimate():
    rows = census().assign(C=0)
    rows.loc[[0, 70], "C"] = 1
    rows["B"] *= rows["site"] > 2
    result = run("static", study_of(rows))
    assert np.isfinite(one(result, focal="C").value)
    assert result.estimates.query("quantity == 'competition_adjusted' and focal == 'C' and competitor == 'B'").empty
    assert "adjustment_not_possible" in codes(result)
    assert not result.estimates[["value", "se", "low", "high", "p"]].isna().any(axis=None)


@pytest.mark.parametrize("sites", [4, 10])
def test_long_good_spells_at_whole_sites_are_not_taken_for_interaction(sites):
    random = np.random.default_rng(1)
    spells = random.normal(size=(24, sites, 25))
    for session in range(1, 24):
        spells[session] = 0.8 * spells[session - 1] + 0.6 * spells[session]
    session, site, species = np.indices(spells.shape).reshape(3, -1) + 1
    counts = random.poisson(10 * np.exp(spells / 2)).ravel()
    study = Study.from_tables(pd.DataFrame({"session": session, "site": site, "species": species, "count": counts}))
    pooled = run("static", study).estimates.query("session.isna()")
    assert len(pooled) > 400 and alarms(pooled) < 0.07


def test_a_lone_site_is_cut_into_compact_blocks_by_its_coordinates():
    rows = census(sessions=1, sites=1, stations=24)
    rows["x"], rows["y"] = np.divmod(np.random.default_rng(1).permutation(24), 4)
    study = study_of(rows)
    clusters = Clusters.of(
        Panel.of(study, "station", settle_scale(study, None, None, None), None, np.arange(3)),
        averaged=False,
        lagged=False,
    )
    blocks = rows.groupby(clusters.block)[["x", "y"]]
    assert (blocks.max() - blocks.min()).to_numpy().tolist() == [[2, 1]] * 4

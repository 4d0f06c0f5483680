from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from estimators import Study, run
from estimators._methods.enclosure_isocline.activity import Activity
from estimators.catalogue import METHODS
from resources.simulators.tracks import LARGE, SMALL, simulate_tracks
from tests.estimators.rendering import assert_presentable, codes, one

METHOD = METHODS["enclosure_isocline"]
PLOT_NIGHT = ["set", "test", "night", "pair", "plot"]
ONE_WAY = ((LARGE, SMALL),)


@pytest.fixture(scope="module")
def tracks():
    return simulate_tracks(experiments=ONE_WAY, tests=2)


@pytest.fixture(scope="module")
def totals(tracks):
    return tracks.groupby([*PLOT_NIGHT, "species"], as_index=False)["score"].sum()


@pytest.fixture(scope="module")
def reciprocal():
    return analyse(simulate_tracks(noise=0.5))


def analyse(tracks, **options):
    return run("enclosure_isocline", Study.from_tables(tracks=tracks), draws=99, **options)


def page(result, view, **choices):
    return next(found for found in result.views if found.id == view).page(**choices)


def activity(rows):
    table = pd.DataFrame(rows, columns=["night", "station", "species", "score"]).assign(pair=1, plot="a")
    return Activity(Study.from_tables(tracks=table).tracks, ("F", "C")).totals.to_numpy().tolist()


@pytest.mark.parametrize("forager", [LARGE, SMALL])
def test_each_species_curve_is_recovered_from_its_own_sets(reciprocal, forager):
    for name, truth in zip(("constant", "focal", "scale", "rate"), forager.curve, strict=True):
        found = one(reciprocal, f"curve_{name}", focal=forager.name)
        assert found["value"] == pytest.approx(truth, abs=3 * found["se"])
        assert found["n"] == 72
    assert one(reciprocal, "curve_focal", focal=forager.name)["high"] < 0


def test_habitat_shares_and_activity_per_animal_are_recovered(reciprocal):
    habitats = page(reciprocal, "habitats")
    constant, own, other = SMALL.preference
    assert list(habitats.tables[0].rows["Estimate"]) == pytest.approx(
        [*LARGE.preference, constant, other, own], rel=0.2, abs=0.001
    )
    isoleg = next(layer for layer in habitats.figures[0].layers if "isoleg" in layer.name)
    assert isoleg.x == pytest.approx((0.9 - 0.6) / 0.007, abs=4)
    assert one(reciprocal, "activity_per_animal", focal=SMALL.name)["value"] == pytest.approx(3, abs=0.1)
    assert_presentable(reciprocal, most=2)


def test_avoidance_and_slopes_equal_a_plain_calculation(totals):
    wide = totals.assign(plot=totals["plot"].str[1]).pivot(
        index=PLOT_NIGHT[:4], columns=["species", "plot"], values="score"
    )
    focal, gap = wide[LARGE.name], wide[SMALL.name, "a"] - wide[SMALL.name, "b"]
    focal, gap = focal[gap != 0], gap[gap != 0]
    expected = stats.ttest_rel(focal["b"].where(gap > 0, focal["a"]), focal["a"].where(gap > 0, focal["b"]))
    result, rise = analyse(totals), focal["a"] - focal["b"]
    assert one(result, "avoidance")["p"] == pytest.approx(expected.pvalue)
    assert one(result, "competition")["value"] == pytest.approx(-(rise / gap).mean())
    assert one(result, "competition_adjusted")["value"] == pytest.approx(-(rise @ gap) / (gap @ gap))


def test_totals_sparse_sheets_and_row_order_give_the_same_estimates(tracks, totals):
    def slopes(table):
        estimates = analyse(table).estimates
        return list(estimates["value"][estimates["competitor"].notna()])

    renumbered = tracks.assign(station=(tracks["station"] - 1) % 20, plot=tracks["plot"].str[1])
    expected = slopes(tracks)
    for table in (totals, tracks[tracks["score"] > 0], tracks.sample(frac=1, random_state=1), renumbered):
        assert slopes(table) == pytest.approx(expected)


def test_an_unread_station_is_not_a_zero():
    first = [(1, 1, "F", 2), (1, 2, "F", 0), (1, 3, "F", 1)]
    assert activity([*first, (2, 1, "F", 3), (2, 2, "F", np.nan), (2, 3, "F", 1)]) == [[3, 0], [6, 0]]
    assert activity([*first, (2, 1, "F", 3), (2, 3, "F", 1)]) == [[3, 0], [6, 0]]
    assert activity([*first, (1, 1, "C", 0), (1, 2, "C", 4)]) == [[3, 6]]
    assert activity([(1, 1, "F", 2), (1, 2, "C", 1), (1, 3, "", 0), (1, 4, "", np.nan)]) == [
        pytest.approx([8 / 3, 4 / 3])
    ]


def test_repeating_the_nights_of_a_trial_narrows_only_the_published_interval(totals):
    once, twice = analyse(totals), analyse(pd.concat([totals, totals.assign(night=totals["night"] + 4)]))
    assert one(twice, "competition")["se"] == pytest.approx(one(once, "competition")["se"] / 2**0.5, rel=0.02)
    assert one(twice, "competition_adjusted")["se"] == pytest.approx(one(once, "competition_adjusted")["se"])


def test_incomplete_and_level_pairs_are_set_aside(totals):
    table = totals.query("not (test == 1 and night == 2 and plot == '1a')").copy()
    table.loc[(table["test"] == 2) & (table["night"] == 2) & (table["species"] == SMALL.name), "score"] = 30
    result = analyse(table)
    assert {"plot_missing", "no_competitor_difference"} <= codes(result)
    assert one(result, "competition")["n"] == 36 - 1 - 3


def test_unmatched_plots_and_full_stations_are_reported(tracks):
    favoured = (tracks["species"] == LARGE.name) & tracks["plot"].str.endswith("a") & (tracks["station"] < 25)
    assert {"plots_not_matched", "stations_saturated"} <= codes(
        analyse(tracks.assign(score=tracks["score"].mask(favoured, 4)))
    )
    assert not {"plots_not_matched", "stations_saturated"} & codes(analyse(tracks))


def test_only_the_free_species_has_an_isocline(totals):
    assert analyse(totals).options["focal"] == (LARGE.name,)
    assert "focal_not_free" in codes(analyse(totals, focal=SMALL.name))
    assert "free_species_unknown" in codes(analyse(totals[totals["night"] > 1]))


def test_a_curve_that_cannot_be_fitted_gives_way_to_a_simpler_one(totals):
    result = analyse(totals.query("test == 1 and night < 3"), curve="linear_exponential")
    assert "too_few_units" in codes(result)
    assert {"curve_constant"} == {"curve_constant", "curve_rate"} & set(result.estimates["quantity"])
    assert_presentable(result)


@pytest.mark.parametrize(("second", "stability"), [(-0.5, "Stable"), (-4, "Unstable")])
def test_straight_isoclines_are_stable_when_the_product_of_their_coefficients_is_below_one(second, stability):
    straight = replace(LARGE, curve=(-0.5, 0, 0, 0))
    tracks = simulate_tracks(experiments=((straight, SMALL),), tests=1)
    result = analyse(tracks, curve="constant", through="30,40", second_curve=[second, 0, 0, 0])
    shown = page(result, "isocline")
    assert list(shown.tables[0].rows.iloc[0, :3]) == [pytest.approx(30), pytest.approx(40), stability]
    dragged = next(layer for layer in shown.figures[0].handle.layers(20, 10) if layer.name == f"{LARGE.name} isocline")
    assert np.interp(10, dragged.y, dragged.x) == pytest.approx(20)


def test_what_is_missing_is_said(tracks):
    def obstacle(table, **options):
        return METHOD.obstacle(Study.from_tables(tracks=table), options)

    assert "Tracks sheet" in obstacle(None)
    assert "Habitats tab" in obstacle(tracks.drop(columns="pair"))
    assert "two species" in obstacle(tracks[tracks["species"] == LARGE.name])
    slip = tracks.assign(score=tracks["score"].mask(tracks.index == 6, 7))
    assert "night 1, pair 1, plot 1a, station 7" in obstacle(slip, scale=4)
    assert "scale_inferred" in codes(analyse(slip))
    assert METHOD.options[0].offered(Study.from_tables(tracks=tracks)).keys() == {LARGE.name, SMALL.name}


@pytest.mark.parametrize("seed", range(6))
def test_thin_and_patchy_sheets_still_give_pages(tracks, totals, seed):
    random = np.random.default_rng(seed)
    table = totals if seed % 3 == 0 else tracks[tracks["station"].isin([1, 2, 21][: 1 + seed % 3])]
    table = table[(table["test"] <= random.choice([1, 4])) & (table["night"] <= random.choice([1, 2, 4]))]
    table = table[table["pair"] <= random.choice([1, 3])].sample(frac=0.9, random_state=seed)
    table = table.assign(score=table["score"].mask(random.random(len(table)) < 0.1))
    assert_presentable(analyse(table.drop(columns=["set", "test"][: seed % 4]), second_curve="-1,0.01,2,0.5"), most=2)


def test_asking_both_ways_gives_a_verdict_only_on_the_free_species(totals):
    def tested(table):
        both = [LARGE.name, SMALL.name]
        found = analyse(table, focal=both, competitors=both).estimates.query("quantity == 'competition_adjusted'")
        return list(found["focal"][found["p"].notna()])

    unclear = totals[totals["night"] > 1]
    counted = unclear.assign(number=unclear["score"].where(unclear["species"] == SMALL.name) // 3)
    assert (tested(totals), tested(unclear), tested(counted)) == ([LARGE.name], [], [LARGE.name])


def test_a_curved_isocline_is_said_to_vary_and_a_straight_one_is_drawn_straight(reciprocal):
    assert "stronger when Large gerbil is more active" in page(reciprocal, "slopes").reading[0]
    straight = analyse(simulate_tracks(experiments=((replace(LARGE, curve=(-0.5, 0, 0, 0)), SMALL),), tests=2))
    assert straight.reading[-1] == "No clear sign that competition varies with activity."
    line = page(straight, "isocline").figures[0].handle.layers(30, 40)[-1]
    assert np.nanstd(np.diff(line.x)) < 1e-9


@pytest.mark.parametrize(("second", "stable"), [(-0.5, 1), (-4, 0)])
def test_two_typed_isoclines_need_no_data(second, stable):
    typed = {"first_curve": "-0.5,0,0,0", "second_curve": [second, 0, 0, 0]}
    assert METHOD.obstacle(Study(), typed, strict=True) is None
    assert "second" in METHOD.obstacle(Study(), {"first_curve": typed["first_curve"]})
    result = run("enclosure_isocline", Study(), **typed, through="30,20", second_through="28,24")
    assert (one(result, "stable_crossings")["value"], one(result, "unstable_crossings")["value"]) == (
        stable,
        1 - stable,
    )
    assert one(result, "competition_at_point", focal="Species 2")["value"] == -second
    assert list(page(result, "isocline").tables[0].rows.iloc[0, :2]) == pytest.approx([28, 24])
    assert_presentable(result)


def test_plots_that_never_differ_are_not_ready(totals):
    assert "differed" in METHOD.obstacle(Study.from_tables(tracks=totals[totals["night"] == 1]), strict=True)

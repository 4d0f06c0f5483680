import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimators import METHODS, AnalysisError, Cancelled, Study, run
from estimators._methods import chance
from estimators._methods.chance.cells import Cells, Resolution
from estimators._methods.chance.null_model import NullModel
from estimators._methods.chance.time_shift import TimeShift
from estimators._methods.chance.trial import simulated_captures
from estimators._simulation.individuals import GRIDS, Species, simulate
from estimators._simulation.world import Design
from resources.simulators.community import Effect, Resident, simulate_community
from resources.simulators.conditions import Conditions
from resources.simulators.habitats import Settler, simulate_habitats

STATIONS = Resolution(place=("site", "station"), within_sites=True, measure="captures", sessions=None)
PAIR = {"focal": "N", "competitor": "M"}


def community(*effects, design=None, **conditions):
    residents = [Resident(name="N", tastes=(0.4, 0)), Resident(name="M", hidden_taste=-1)]
    return simulate_community(residents, design or Design(), Conditions(**conditions), seed=1, effects=effects).study


@pytest.fixture(scope="module")
def patchy():
    return community(patchiness=0.8)


@pytest.fixture(scope="module")
def two_habitats():
    settlers = [Settler(name="N", slope=2.5), Settler(name="M", whim=6)]
    return simulate_habitats(settlers, Design(sites=12, rows=1, columns=2), Conditions(abundance=0.5), seed=1).study


def found(result):
    return result.estimates.set_index("quantity")


def dealt(study, copies=1):
    null_model = NullModel.fitted(Cells.of(study, STATIONS, "N", "M"))
    kept, names = study._numbered_captures.query("species == 'M'"), [f"N{copy}" for copy in range(copies)]
    return replace(study, captures=simulated_captures(null_model, kept, names, np.random.default_rng(1)))


def test_a_simulated_study_keeps_the_design_the_catches_and_the_recaptures():
    study = community(design=Design(unequal_effort=True), catchability=0.5)
    real, simulated = study.census(["session", "site"]), dealt(study).census(["session", "site"])
    pd.testing.assert_frame_equal(real.units, simulated.units)
    for table in ("counts", "noise"):
        assert (getattr(real, table)[["N", "M"]].to_numpy() == getattr(simulated, table)[["N0", "M"]]).all(axis=None)


def test_it_keeps_lasting_patchiness_and_scatter_but_loses_the_interaction():
    study = community(Effect("N", "M", 0.5), patchiness=0.6, overdispersion=0.4, survival=0)
    by = ["session", "site", "station"]
    counts = pd.concat([study.census(by).counts["N"], dealt(study, 10).census(by).counts], axis=1)
    station = np.arange(len(counts)) % 240
    lasting, passing = counts.groupby(station).mean(), counts - counts.groupby(station).transform("mean")
    copies = [f"N{copy}" for copy in range(10)]
    assert lasting[copies].var().mean() == pytest.approx(lasting["N"].var(), rel=0.15)
    assert passing[copies].var().mean() == pytest.approx(passing["N"].var(), rel=0.25)
    assert lasting.corr().loc["M", copies].mean() == pytest.approx(lasting.corr().loc["M", "N"], abs=0.1)
    assert passing.corr().loc["M", "N"] < -0.1
    assert passing.corr().loc["M", copies].mean() == pytest.approx(0, abs=0.04)


def test_patchiness_fools_the_published_regression_and_not_the_adjusted(patchy):
    result = run("chance", patchy, methods="static", **PAIR)
    assert found(result).loc["static_competition_harm", "value"] > 0.3
    assert found(result).loc["static_competition_adjusted_alarms", "value"] < 0.1
    assert result.reading[0].startswith("Yes")
    own = found(run("static", patchy, focal="N", competitors="M")).loc["competition", "value"].mean()
    assert found(result).loc["static_competition_observed", "value"] == pytest.approx(own)


@pytest.mark.parametrize(("method", "delayed"), [("static", False), ("dynamic", True)])
def test_a_real_effect_is_beyond_chance(method, delayed):
    result = run("chance", community(Effect("N", "M", 0.5, delayed)), methods=method, studies=100, **PAIR)
    assert result.reading[0] == f"Chance would rarely give what you found for the {method} regression."
    assert found(result).loc[f"{method}_competition_adjusted_observed", "p"] == pytest.approx(2 / 101)


def test_too_few_studies_are_not_taken_for_chance():
    assert (
        "Simulate more"
        in run("chance", community(Effect("N", "M", 0.5)), methods="static", studies=20, **PAIR).reading[0]
    )


def test_counting_noise_alone_gives_an_isodar_an_intercept(two_habitats):
    result = run("chance", two_habitats, methods="isodar", focal="N", studies=100)
    assert found(result).loc["isodar_intercept_alarms", "value"] > 0.2
    assert found(result).loc["isodar_intercept_adjusted_alarms", "value"] < 0.12
    assert found(result).loc["isodar_slope_adjusted_observed", "p"] < 0.05


def test_the_multispecies_isodar_is_tried_by_what_its_verdict_rests_on(two_habitats):
    result = run("chance", two_habitats, methods="multispecies_isodar", studies=20, **PAIR)
    real = run("multispecies_isodar", two_habitats, focal="N", competitors="M").estimates.set_index("quantity")
    tried = found(result).loc["multispecies_isodar_separation_observed"]
    assert tried["value"] == pytest.approx(real.loc["separation", "value"])
    assert "keeping apart" in result.views[0].page().figures[0].title


def test_full_traps_are_simulated():
    study = community(design=Design(traps=1, nights=2), abundance=0.6, patchiness=0)
    result = run("chance", study, methods="static", studies=25, single_catch=True, **PAIR)
    assert found(result).loc["static_competition_harm", "value"] > 0.5
    assert found(result).loc["static_competition_adjusted_alarms", "value"] < 0.2


def test_tagged_animals_keep_their_ranges_and_chance_varies_as_real_studies_do():
    species, design = [Species("N", 15), Species("M", 15)], replace(GRIDS, sessions=8, spacing=15.0)
    study = simulate(species, design=design, seed=1).study
    cells = Cells.of(study, STATIONS, "N", "M")
    moved = TimeShift.of(cells).sample(np.random.default_rng(1))
    assert (cells.place[moved] == cells.place[cells.home]).all()
    shifts = pd.Series((cells.session[moved] - cells.session[cells.home]) % 8).groupby(cells.animal)
    assert (shifts.nunique() == 1).all() and shifts.first().nunique() == 8
    by_chance = (
        run("chance", study, methods="static", studies=30, **PAIR).data().query("Kind == 'Adjusted'").iloc[:, -1]
    )
    real = run("static", study, focal="N", competitors="M").estimates.query("session.isna()").iloc[0]
    assert by_chance.std() == pytest.approx(real["se"], rel=0.4)
    assert abs(by_chance.mean()) < real["se"]


def test_a_method_joins_by_declaring_what_can_be_tested(patchy):
    toy = replace(METHODS["static"], id="toy", title="Toy", tested_against_chance=("competition",))
    declared = chance.declare([toy, METHODS["overlap"]])
    result = declared.function(patchy, progress=lambda share, doing: None, **declared.parse({"studies": 20}, patchy))
    assert set(result.estimates["quantity"]) == set(declared.quantities)
    assert "toy_competition_alarms" in declared.quantities


def test_it_is_seeded_and_its_settled_options_repeat_it(patchy):
    first = run("chance", patchy, methods="dynamic", studies=20)
    pd.testing.assert_frame_equal(first.data(), run("chance", patchy, **first.options).data())
    assert not first.data().equals(run("chance", patchy, methods="dynamic", studies=20, seed=2).data())


def test_progress_rises_and_cancel_stops_it(patchy):
    shares = []

    def progress(share, doing):
        shares.append(share)
        if share > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        run("chance", patchy, studies=20, progress=progress)
    assert len(shares) > 10 and shares == sorted(shares)


@pytest.mark.parametrize("method", ["isodar", "multispecies_isodar", "static", "dynamic"])
def test_each_methods_button_runs_as_it_is(two_habitats, method):
    views = (
        run(method, two_habitats, unit="site").views
        if method in ("static", "dynamic")
        else run(method, two_habitats).views
    )
    action = next(action for view in views for action in view.page().actions if action.method == "chance")
    result = run("chance", two_habitats, studies=20, **json.loads(json.dumps(action.options)))
    assert result.options["methods"] == (method,)
    assert set(result.estimates["quantity"]) <= set(METHODS["chance"].quantities)
    assert all(page.figures for view in result.views for page in view.pages())


def test_what_cannot_be_simulated_is_refused_with_the_remedy(patchy):
    for study, options, remedy in (
        (Study(), {}, "Open a sheet of captures"),
        (replace(patchy, densities=True), {}, "needs counts"),
        (patchy, {"focal": "N", "competitor": "N"}, "Choose another species"),
        (patchy, {"methods": "isodar"}, "Assign habitats"),
    ):
        with pytest.raises(AnalysisError, match=remedy):
            run("chance", study, **options)


@pytest.mark.parametrize("seed", range(6))
def test_tiny_studies_give_a_reading_and_never_a_failure(seed):
    generator = np.random.default_rng(seed)
    size, labels = 4 + 12 * seed, {"session": "1234"[: 1 + seed % 4], "site": "abc", "habitat": "FG", "species": "NM"}
    captures = pd.DataFrame({name: generator.choice(list(values), size) for name, values in labels.items()})
    result = run("chance", Study.from_tables(captures), studies=20)
    pages = [page for view in result.views for page in view.pages()]
    assert "nan" not in " ".join(text for each in (result, *pages) for text in each.reading)
    assert result.estimates.size or any(note.code == "no_estimate" for note in result.notes)


def test_the_only_species_cannot_be_the_competitor():
    study = simulate_habitats([Settler(name="N")], Design(), Conditions(), seed=1).study
    with pytest.raises(AnalysisError, match="one species"):
        run("chance", study, competitor="N")

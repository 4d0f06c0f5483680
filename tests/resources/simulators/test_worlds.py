from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimators import Study
from estimators._simulation.world import Design
from resources.simulators.community import Effect, Removal, Resident, simulate_community
from resources.simulators.conditions import Conditions
from resources.simulators.habitats import Settler, simulate_habitats

PAIR = [Resident(name="N", animals=6), Resident(name="M")]
EVEN = Conditions(patchiness=0)
STATIONS = ["session", "site", "station"]


def community(design=None, conditions=EVEN, seed=1, **others):
    return simulate_community(PAIR, design or Design(), conditions, seed=seed, **others)


def counts(world, by=STATIONS, measure="captures"):
    census = world.study.census(by, measure=measure)
    return pd.concat([census.units, census.counts], axis=1)


def test_a_seed_fixes_the_world():
    pd.testing.assert_frame_equal(community().captures, community().captures)
    assert not community().captures.equals(community(seed=2).captures)


def test_the_study_is_the_one_that_its_tables_give():
    design = Design(sites=4, unequal_effort=True)
    world = community(design, Conditions(catchability=0.5), removal=Removal("M", after=2))
    built = Study.from_tables(world.captures, effort=world.effort, stations=world.stations, dates=world.dates)
    quick, slow = (study.census([*STATIONS, "treatment"], measure="individuals") for study in (world.study, built))
    for table in ("units", "counts", "variables"):
        pd.testing.assert_frame_equal(getattr(quick, table), getattr(slow, table), check_categorical=False)


def test_settlers_lie_on_their_isodar():
    focal = Settler(name="N", intercept=8, slope=1.5, competitor="M", alpha=0.5, beta=0.2, animals=80)
    design = Design(sites=10, rows=1, columns=2, sessions=6)
    world = simulate_habitats([focal, Settler(name="M", whim=8)], design, Conditions(abundance=100), seed=1)
    table = counts(world, ["session", "site", "habitat"]).pivot(index=["session", "site"], columns="habitat")
    terms = np.column_stack([np.full(60, 100), table["N", "Field"], table["M", "Forest"], table["M", "Field"]])
    intercept, *slopes = np.linalg.lstsq(terms, table["N", "Forest"], rcond=None)[0]
    assert intercept == pytest.approx(8, abs=1)
    assert slopes == pytest.approx([1.5, -0.5, 1.5 * 0.2], abs=0.07)


@pytest.mark.parametrize("delayed", [False, True])
def test_a_competitor_takes_the_room_that_the_truth_states(delayed):
    world = community(Design(sites=30), effects=[Effect("N", "M", 0.6, delayed)])
    table = counts(world)
    table[["N", "M"]] -= table.groupby("session", observed=True)[["N", "M"]].transform("mean")
    n, m = (table[name].to_numpy().reshape(6, -1) for name in "NM")
    if delayed:
        own, other = np.linalg.lstsq(
            np.column_stack([n[:-1].ravel(), m[:-1].ravel()]), np.diff(n, axis=0).ravel(), rcond=None
        )[0]
        alpha = other / own
    else:
        alpha = -np.polyfit(m.ravel(), n.ravel(), 1)[0]
    assert alpha == pytest.approx(world.truth["value"][0], abs=0.08)


def test_a_removal_starts_when_and_where_it_should():
    table = counts(community(removal=Removal("M", after=2)), ["session", "treatment"])
    left = table.pivot(index="session", columns="treatment", values="M").eval("Removal / Control").to_numpy()
    assert left[:2] == pytest.approx(1, abs=0.25)
    assert left[2:] == pytest.approx(0.1, abs=0.06)


@pytest.mark.parametrize(
    ("knob", "lasts", "shared"),
    [("patchiness", True, True), ("overdispersion", False, False), ("passing_patches", False, True)],
)
def test_each_trouble_leaves_its_own_mark(knob, lasts, shared):
    table = counts(community(conditions=replace(EVEN, survival=0, **{knob: 0.6})))
    table[["N", "M"]] /= table.groupby("session", observed=True)[["N", "M"]].transform("mean")
    assert table["N"].var() > 2 / 6
    assert (table["N"].autocorr(240) > 0.15) == lasts
    assert (table["N"].corr(table["M"]) > 0.15) == shared


def test_good_years_are_shared():
    table = counts(community(Design(sessions=20, sites=2), replace(EVEN, good_years=0.6)), ["session"])
    assert table["N"].corr(table["M"]) > 0.7


def test_tagged_animals_stay_roam_and_are_caught_again():
    captures = community(conditions=replace(EVEN, catchability=0.5, roaming=0.3)).captures
    kinds = captures.groupby("tag").nunique()
    assert (kinds[["site", "species"]] == 1).all(axis=None)
    assert (kinds[["session", "station", "night"]] > 1).mean().min() > 0.1
    assert not captures.duplicated(["session", "night", "tag"]).any()


def test_traps_fill_and_effort_varies():
    world = community(Design(traps=1, unequal_effort=True))
    assert not world.captures.duplicated([*STATIONS, "night"]).any()
    nights = world.captures.groupby(["session", "site"])["night"].max()
    assert list(nights * 30) == list(world.effort["trap_nights"])
    assert set(nights) == {1, 2, 3}

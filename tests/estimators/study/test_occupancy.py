from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimators import Study
from estimators._simulation.individuals import GRIDS, Species, simulate
from estimators._study.occupancy import open_share

ANIMALS = [Species("Mouse", 40), Species("Vole", 30)]


def test_the_open_share_is_that_of_traps_raced_for_at_random():
    arrivals = np.random.default_rng(0).exponential(1 / 1.2, 200_000)
    assert open_share(np.mean(arrivals < 1)) == pytest.approx(np.minimum(arrivals, 1).mean(), rel=0.005)


@pytest.mark.parametrize(("traps", "single"), [(1, True), (2, True), (None, False)])
@pytest.mark.parametrize("unequal", [False, True])
def test_the_catch_shows_whether_a_trap_holds_one_animal(traps, single, unequal):
    design = replace(GRIDS, sessions=4, traps=traps, unequal_effort=unequal)
    assert simulate(ANIMALS, design=design, seed=1).study._occupancy.single_catch is single


def test_a_thin_catch_cannot_tell_and_one_slip_does_not_decide():
    captures = pd.DataFrame({"session": 1, "site": "A", "station": [*range(30), 0], "species": "Vole"})
    stations = pd.DataFrame({"site": "A", "station": range(400)})
    effort = pd.DataFrame({"session": [1], "site": "A", "trap_nights": 400})
    assert Study.from_tables(captures, effort=effort, stations=stations)._occupancy.single_catch is None


def test_a_table_can_mark_the_animals_that_only_fill_traps():
    captures = pd.DataFrame({"session": 1, "site": "A", "species": ["Vole", "Toad", ""], "count": [10, 5, 1]})
    effort = pd.DataFrame({"session": [1], "site": "A", "trap_nights": 40})
    study = Study.from_tables(captures, effort=effort, left_out=[False, True, True])
    assert study.species == ("Vole",) and study.census()._full.tolist() == [0.4]

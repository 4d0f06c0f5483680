from datetime import date

import numpy as np
import pandas as pd
import pytest

from estimators import Study

CAPTURES = pd.DataFrame(
    [
        (1, "A", 1, "DM", "x"),
        (1, "A", 2, "DM", "x"),
        (1, "A", 2, "DM", ""),
        (1, "A", 3, "PP", "y"),
        (2, "A", 1, "DM", "x"),
    ],
    columns=["session", "site", "station", "species", "tag"],
)
EFFORT = pd.DataFrame({"session": [1, 1, 2], "site": ["A", "B", "A"], "trap_nights": [12, 6, 12]})
STATIONS = pd.DataFrame(
    {
        "site": list("AAAAB"),
        "station": [1, 2, 3, 4, 1],
        "habitat": ["Wood"] * 3 + ["Heath"] * 2,
        "cover": [1, 2, 6, 4, 5],
    }
)
STUDY = Study.from_tables(CAPTURES, effort=EFFORT, stations=STATIONS)


def test_trapped_places_are_zeros_and_untrapped_ones_are_absent():
    census = STUDY.census()
    assert census.units.to_numpy().tolist() == [
        ["1", "A", "Heath", 3],
        ["1", "A", "Wood", 9],
        ["1", "B", "Heath", 6],
        ["2", "A", "Heath", 3],
        ["2", "A", "Wood", 9],
    ]
    assert census.counts["DM"].tolist() == [0, 3, 0, 0, 1]
    assert census.variables["cover"].tolist() == [4, 3, 5, 4, 3]


@pytest.mark.parametrize(("by", "total"), [(("session", "site", "station"), 4), (("session",), 3), (("site",), 2)])
def test_a_tag_counts_once_within_the_unit_being_counted(by, total):
    assert STUDY.census(by, measure="individuals").counts["DM"].sum() == total


def test_an_animal_caught_twice_adds_four_to_the_counting_variance():
    assert STUDY.census(("session",)).noise["DM"].tolist() == [5, 1]


def test_without_tags_individuals_are_the_new_captures():
    study = Study.from_tables(CAPTURES.drop(columns="tag").assign(recapture=[0, 1, np.nan, 0, 0]))
    assert study.census(("session",), measure="individuals").counts["DM"].tolist() == [2, 1]


def test_sessions_sort_by_date_or_else_naturally():
    captures = pd.DataFrame({"session": ["S10", "S2", "S1"], "species": "DM"})
    assert Study.from_tables(captures).sessions == ("S1", "S2", "S10")
    dates = {"S10": date(2020, 1, 1), "S2": date(2022, 1, 1), "S1": date(2021, 1, 1)}
    assert Study.from_tables(captures, dates=dates).census(("session",)).units["session"].tolist() == [
        "S10",
        "S1",
        "S2",
    ]

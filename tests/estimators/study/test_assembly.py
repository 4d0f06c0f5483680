"""How zeros, effort and attributes are rebuilt from the design."""

import io

import numpy as np
import pandas as pd
import pytest

from estimators import AnalysisError, Study


def table(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")))


def study(captures, **others):
    return Study.from_tables(table(captures), **{name: table(text) for name, text in others.items()})


def counts(built, *by, column="DM"):
    census = built.census(by)
    values = census.units["trap_nights"] if column == "trap_nights" else census.counts[column]
    return dict(zip(census.units[list(by)].astype(str).agg(" ".join, axis=1), values, strict=True))


def test_a_trapped_site_with_no_animal_is_a_zero_and_an_untrapped_one_is_absent():
    built = study("session,site,species;1,A,DM;1,B,;2,A,PP")
    assert counts(built, "session", "site") == {"1 A": 1, "1 B": 0, "2 A": 0}
    assert built.units["trap_nights"].isna().all()


def test_habitats_without_stations_are_separate_units_with_zeros():
    built = study("session,site,habitat,species;1,A,Wood,DM;1,A,Field,DM;1,A,Field,DM;2,A,Wood,DM;1,B,Field,DM")
    assert counts(built, "session", "site", "habitat") == {
        "1 A Field": 2, "1 A Wood": 1, "1 B Field": 1, "2 A Field": 0, "2 A Wood": 1,
    }  # fmt: skip
    assert not built.has_stations


def test_effort_for_a_site_is_shared_among_its_habitats():
    built = study("session,site,habitat,species;1,A,Wood,DM;1,A,Field,DM", effort="session,site,trap_nights;1,A,60")
    assert counts(built, "habitat", column="trap_nights") == {"Field": 30, "Wood": 30}


@pytest.mark.parametrize("station", ["", "3"])
def test_effort_by_habitat_goes_to_that_habitat(station):
    built = study(
        f"session,site,station,habitat,species;1,A,{station},Wood,DM",
        effort="session,site,habitat,trap_nights;1,A,Wood,10;1,A,Field,40;2,A,Wood,20",
    )
    assert counts(built, "session", "habitat", column="trap_nights") == {"1 Field": 40, "1 Wood": 10, "2 Wood": 20}
    assert counts(built, "session", "habitat") == {"1 Field": 0, "1 Wood": 1, "2 Wood": 0}


def test_station_numbers_may_repeat_across_habitats():
    built = study("session,site,station,habitat,species;1,A,1,Wood,DM;1,A,1,Field,DM;1,A,2,Field,DM;2,A,1,Wood,DM")
    assert counts(built, "session", "habitat") == {"1 Field": 2, "1 Wood": 1, "2 Field": 0, "2 Wood": 1}
    assert set(built.units["station"]) == {"Wood 1", "Field 1", "Field 2"}


def test_a_site_may_change_its_habitat_and_treatment():
    built = study(
        "session,site,station,habitat,species;1,A,1,Scrub,DM;1,A,2,Scrub,DM;2,A,1,Burnt,DM",
        stations="site,session,treatment;A,,Control;A,2,Removal",
    )
    assert counts(built, "session", "habitat", "treatment") == {"1 Scrub Control": 2, "2 Burnt Removal": 1}


def test_a_capture_at_an_unlisted_station_takes_no_effort_from_the_others():
    built = study(
        "session,site,station,species;1,A,1,DM;1,A,99,DM;1,A,,DM",
        effort="session,site,trap_nights;1,A,12",
        stations="site,station,habitat;A,1,Wood;A,2,Wood;A,3,Field;A,4,Field",
    )
    assert counts(built, "habitat") == {"": 2, "Field": 0, "Wood": 1}
    assert counts(built, "habitat", column="trap_nights") == {"": 0, "Field": 6, "Wood": 6}


def test_an_unknown_station_keeps_the_habitat_of_a_site_that_has_only_one():
    built = study("session,site,station,species;1,A,1,DM;1,A,,DM", stations="site,station,habitat;A,1,Wood;A,2,Wood")
    assert counts(built, "habitat") == {"Wood": 2}


def test_a_station_without_a_habitat_does_not_borrow_one_at_a_divided_site():
    built = study("session,site,station,habitat,species;1,A,1,Wood,DM;1,A,2,Field,DM;2,A,1,Wood,DM;2,A,3,,DM")
    assert counts(built, "session", "habitat")["2 "] == 1


def test_a_layout_without_sites_holds_at_every_site():
    built = study("session,site,station,species;1,A,1,DM;1,B,2,DM", stations="station,habitat,cover;1,Wood,5;2,Field,7")
    assert counts(built, "site", "habitat") == {"A Field": 0, "A Wood": 1, "B Field": 1, "B Wood": 0}
    assert built.variables["cover"].tolist() == [5, 7, 5, 7]


def test_captures_outside_the_effort_are_an_error():
    with pytest.raises(AnalysisError, match="Site B has captures but no effort in session 1"):
        study("session,site,species;1,A,DM;1,B,DM", effort="session,site,trap_nights;1,A,5;1,B,0")


@pytest.mark.parametrize("seed", range(12))
def test_no_capture_or_trap_night_is_lost_or_moved(seed):
    rng = np.random.default_rng(seed)
    labels = {"session": "123", "site": "AB", "station": ["", *"1234"], "habitat": ["Wood", "Field"], "species": ["DM"]}
    captures = pd.DataFrame({name: rng.choice(list(values), 40) for name, values in labels.items()})
    effort = captures[["session", "site"]].drop_duplicates().assign(trap_nights=30.0)
    built = Study.from_tables(captures, effort=effort)
    expected = captures.groupby(["session", "site", "habitat"]).size()
    found = {key: count for key, count in counts(built, "session", "site", "habitat").items() if count}
    assert found == {" ".join(key): count for key, count in expected.items()}
    assert list(counts(built, "session", "site", column="trap_nights").values()) == pytest.approx([30] * len(effort))

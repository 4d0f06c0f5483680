"""Mass, breeding state, fate, second tags and traits, and the variables of sessions."""

import numpy as np
import pytest

from app.sheets import edits
from app.sheets.choices import Choices, RowFilter
from app.sheets.roles import Kind, Meaning, Role
from tests.sheets.files import caught, codes, problem, reading_of, study_of, text_file


def captures_of(headings, *rows):
    reading = reading_of(" / ".join([f"Session,Site,Species,{headings}", *(f"1,A,DM,{row}" for row in rows)]))
    return study_of(reading).captures


@pytest.mark.parametrize(
    ("headings", "rows", "grams"),
    [
        ("Weight (g)", ["21.5", "", "NA"], [21.5, np.nan, np.nan]),
        ("Mass_kg", ["1.2", "900 g"], [1200, 900]),
        ("wgt", ["500 mg", "2 oz", "1 lb"], [0.5, 56.699, 453.592]),
        ("Total weight,Bag weight", ["40,12", "35,"], [28, np.nan]),
        ("Bag + animal (g),Bag (g)", ["40,12", "35,10"], [28, 25]),
        ("Weight,Bag", ["40,12", "35,10"], [28, 25]),
        ("Total weight,Bag weight,Weight", ["40,12,27", "35,10,24"], [27, 24]),
        ("Weight,Bag number", ["40,12", "35,10"], [40, 35]),
        ("Count,Weight", ["1,20", "3,66"], [20, np.nan]),
    ],
)
def test_body_mass_is_in_grams(headings, rows, grams):
    assert captures_of(headings, *rows)["mass"].tolist() == pytest.approx(grams, nan_ok=True, abs=1e-3)


@pytest.mark.parametrize(
    ("headings", "rows", "states"),
    [
        ("Repro", ["scrotal", "Non-scrotal", "preg", "NR", ""], "scrotal,non-breeding,pregnant,non-breeding,"),
        ("Condition", ["lactating", "not pregnant", "pregnant"], "lactating,non-breeding,pregnant"),
        ("Sex,Pregnant", ["F,yes", "F,no", "M,no"], "pregnant,non-breeding,"),
        (
            "reprod,testes,vagina,pregnant,nipples",
            ["Z,,,,", ",S,,,", ",,S,,", ",,,P,E", ",,,,E"],
            "non-breeding,scrotal,oestrous,pregnant,breeding",
        ),
        ("Testes length", ["8", "1"], ","),
    ],
)
def test_breeding_state(headings, rows, states):
    assert ",".join(captures_of(headings, *rows)["breeding"]) == states


def test_a_mass_or_state_that_is_not_understood_is_unknown_with_one_caution():
    reading = reading_of(
        "Site,Species,Weight,Repro / A,DM,20,preg / A,DM,heavy,K / A,DM,#VALUE!,K / A,DM,21, / A,DM,9,"
    )
    assert caught(reading) == "1 A: DM 5"
    assert [each.code for each in reading.problems if "not_read" in each.code] == ["mass_not_read", "breeding_not_read"]
    assert problem(reading, "mass_not_read").place.address == "C3"


def test_fates():
    captures = captures_of("Fate", "released", "found dead", "collected", "D")
    assert captures["fate"].tolist() == ["released", "died", "removed", "died"]
    assert captures["removed"].tolist() == [0, 1, 1, 1]
    assert captures_of("Dead", "x", "")["fate"].tolist() == ["died", "released"]


@pytest.mark.parametrize(
    ("headings", "rows", "tags"),
    [
        ("Ear tag,PIT", ["11,9A1", "12,"], [("11", "9A1"), ("12", "")]),
        ("Left ear tag,Right ear tag", ["11,21", "12,22"], [("11", "21"), ("12", "22")]),
        ("tag,ltag,prevrt", ["11,21,0", "12,22,7"], [("11", "21"), ("12", "7")]),
        ("Tag,Old tag,Left ear", ["11,yes,torn", "12,,fine"], [("11", ""), ("12", "")]),
    ],
)
def test_second_tags(headings, rows, tags):
    captures = captures_of(headings, *rows)
    assert list(zip(captures["tag"], captures["second_tag"], strict=True)) == tags


def test_tag_columns_that_were_joined_stay_joined():
    choices = Choices(mapped={"tag": "Ear tag+PIT"})
    captures = study_of(reading_of("Species,Ear tag,PIT / DM,11,9A1", choices=choices)).captures
    assert (captures["tag"][0], captures["second_tag"][0]) == ("11 9A1", "")


def test_any_other_column_is_a_typed_trait():
    first = "Session,Site,Species,Ticks,Moult,unit,Empty, / 1,A,DM,3,yes,u,,7 / 1,A,DM,NA,Yes,v,,8"
    study = study_of(reading_of(first, text_file("Session,Site,Species,ticks / 2,A,DM,0.5", "later.csv")))
    assert study.traits == ("Ticks", "Moult", "unit (trait)")
    assert study.captures["Ticks"].tolist() == pytest.approx([3, np.nan, 0.5], nan_ok=True)
    assert study.captures["Moult"].tolist() == ["yes", "yes", ""]


def test_the_columns_of_a_linked_table_are_traits_too():
    visits = text_file("Visit ID,Date,Site,Moon / v01,2024-05-01,A,full / v02,2024-07-01,B,new", "visits.csv")
    study = study_of(reading_of("Visit ID,Species / v01,DM / v02,DM / v02,PP", visits))
    assert study.captures["Moon"].tolist() == ["full", "new", "new"]


def test_headings_lead_to_the_names_in_the_study():
    reading = reading_of("period,yr,plot,Season,species,wgt,Repro,hfl / 1,2020,3,wet,DM,40,preg,35")
    assert reading.headings == {
        "period": "session", "yr": "year", "plot": "site", "species": "species", "wgt": "mass", "Repro": "breeding",
    }  # fmt: skip
    assert reading.study.traits == ("Season", "hfl")


def test_a_season_that_is_part_of_the_session_is_still_a_trait():
    study = study_of(reading_of("Trip,Season,Species / 1,wet,DM / 1,dry,DM / 2,wet,DM / 2,dry,PP"))
    assert (len(study.sessions), study.captures["Season"].tolist()) == (4, ["wet", "dry", "wet", "dry"])


DATED = "Session,Date,Site,Species / 1,2024-05-13,A,DM / 1,2024-05-14,A,DM / 2,2024-07-20,A,PP / 3,2025-01-15,A,PP"


@pytest.mark.parametrize(
    ("table", "values"),
    [
        ("Session,Era / 1,before / 2,after / 3,after / 4,after", ["before", "after", "after"]),
        ("Session,Season / 1,dry / 3,wet", ["dry", "", "wet"]),
        ("Year,Month,Rain / 2024,5,10 / 2024,6,99 / 2024,7,20 / 2025,1,30", [10, 20, 30]),
        ("Year,Mast / 2024,poor / 2025,rich", ["poor", "poor", "rich"]),
        ("Date,Rain / 2024-05-13,1 / 2024-05-14,3 / 2024-07-19,5", [2, 5, np.nan]),
        ("Date,Era / 2024-01-01,before / 2024-06-01,after", ["before", "after", "after"]),
    ],
)
def test_a_table_of_sessions(table, values):
    reading = reading_of(DATED, text_file(table, "more.csv"))
    assert reading.tables[1].kind is Kind.SESSIONS
    (column,) = reading.study.session_variables
    assert reading.study.session_variables[column].tolist() == pytest.approx(values, nan_ok=True)


def test_a_fault_in_a_table_of_sessions_does_not_stop_the_census():
    reading = reading_of(DATED, text_file("Year,Month,Rain / 2024,15,10 / 1990,7,20", "rain.csv"))
    assert {"impossible_date", "sessions_unmatched"} <= codes(reading)
    assert study_of(reading).session_variables.empty


def test_animals_that_are_left_out_still_fill_their_traps():
    sheet = "Session,Site,Species,Tag,Age / 1,A,DM,1,adult / 1,A,DM,2,juv / 1,A,Wren,, / 1,A,,4,adult / 1,A,empty,,"
    choices = edits.add_filter(edits.set_meaning(Choices(), ["Wren"], Meaning.LEFT_OUT), RowFilter("Age", ("juv",)))
    study = study_of(reading_of(sheet, choices=choices))
    assert (study.species, study.captures["tag"].tolist()) == (("DM",), ["1"])
    assert study.left_out[["species", "tag", "age"]].to_numpy().tolist() == [
        ["DM", "2", "juvenile"], ["Wren", "", ""], ["", "4", "adult"],
    ]  # fmt: skip


def test_a_merged_taxon_takes_the_name_that_was_typed():
    sheet = "Session,Species / 1,DM / 1,DM / 1,DO / 1,PP / 1,PPP"
    names = text_file("Code,Scientific name / DM,Dipodomys merriami / DO,Dipodomys ordii / PP,Perognathus p", "spp.csv")
    choices = edits.rename(Choices(), Role.SPECIES, ["DM", "DO"], "Kangaroo rats")
    study = study_of(reading_of(sheet, names, choices=edits.rename(choices, Role.SPECIES, ["PPP"], "PP")))
    assert study.merged == {"Kangaroo rats": ("DM", "DO"), "PP": ("PP", "PPP")}
    assert study.names == {"PP": "Perognathus p"}
    assert study_of(reading_of(sheet, choices=edits.rename(Choices(), Role.SPECIES, ["DM"], "Rat"))).merged == {}

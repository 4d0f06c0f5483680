"""The Treatments table, blocks, and the question that confirms an experiment."""

from itertools import product

import pytest

from app.project.model import Data
from app.project.prepared import prepare
from app.sheets.choices import Choices, TreatmentLine
from app.sheets.treatments import stated
from tests.sheets.files import answered, caught, codes, problem, reading_of, source_of, study_of, text_file

COUNTS = "Session,Date,Site,Treatment,Mouse,Vole / " + " / ".join(
    f"{session},2024-0{session}-20,{site},{treatment},{5 + session},{9 - session}"
    for session in (1, 2, 3)
    for site, treatment in zip("ABCD", ("Control", "Control", "Rabbits removed", "Rabbits removed"), strict=True)
)
CONTROL = TreatmentLine("Control", "control")


def prepared(*sheets, choices=None):
    return prepare(Data(tuple(map(source_of, sheets)), choices or Choices()))


def treatments(rows):
    return text_file(f"Treatment,Action,Species,Dose,From,To / Control,control,,,, / {rows}", "design.csv")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("removed,Vole,,2,", ("removed", "Vole", None, "2", "")),
        ("Removal,Rabbit,0.5,2.0,the end", ("removed", "Rabbit", 0.5, "2", "")),
        ("ADDED,Vole,12,15/02/2024,2024-03-31", ("added", "Vole", 12, "2024-02-15", "2024-03-31")),
        ("other,Food,,,", ("other", "Food", None, "", "")),
    ],
)
def test_a_treatments_table_is_read_and_adds_no_species_and_no_question(row, expected):
    found = prepared(COUNTS, treatments(f"Rabbits removed,{row}"))
    assert stated(found.study) == (CONTROL, TreatmentLine("Rabbits removed", *expected))
    assert (set(found.study.species), found.reading.questions) == ({"Mouse", "Vole"}, ())


def test_an_action_that_is_not_understood_stops_at_its_cell():
    stop = problem(reading_of(COUNTS, treatments("Rabbits removed,shot,Rabbit,,,")), "treatment_unclear")
    assert stop.message == "design.csv, cell B3: The action is “shot”. Write control, removed, added or other."


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("Fenced,removed,Vole,,,", "treatment_without_sites", "“Fenced”"),
        ("Rabbits removed,removed,Vole,,Whitsun,", "treatment_unclear", "“Whitsun”, which is not one of the sessions"),
        ("Rabbits removed,removed,,,,", "treatment_unclear", "does not say what was removed"),
    ],
)
def test_a_row_that_does_not_fit_the_records_gets_a_caution(row, code, words):
    assert words in problem(prepared(COUNTS, treatments(row)).reading, code).text


def test_the_proposal_is_a_question_and_only_yes_declares_it():
    (question,) = prepared(COUNTS).reading.questions
    assert "On the “Rabbits removed” sites, you removed Rabbits." in question.text
    yes, later = (prepared(COUNTS, choices=answer.apply(Choices())) for answer in question.fixes)
    assert stated(yes.study) == (CONTROL, TreatmentLine("Rabbits removed", "removed", "Rabbits"))
    assert (stated(later.study), yes.reading.questions, later.reading.questions) == ((), (), ())


def test_what_the_user_said_outranks_the_table():
    lines = (CONTROL, TreatmentLine("Rabbits removed", "removed", "Vole + Mouse", first="3"))
    found = prepared(COUNTS, treatments("Rabbits removed,removed,Rabbit,,,"), choices=Choices(experiment=lines))
    assert stated(found.study) == lines
    assert found.study.experiment["species"].tolist() == ["", "Vole", "Mouse"]


def test_a_block_groups_the_sites_of_an_experiment():
    rows = "1,A,B1,Control,Mouse,3 / 1,B,B1,Fenced,Mouse,5 / 1,C,B2,Control,Mouse,4 / 1,D,B2,Fenced,Mouse,8"
    units = study_of(reading_of(f"Session,Site,Block,Treatment,Species,Count / {rows}")).units
    assert dict(zip(units["site"], units["pair"], strict=True)) == {"A": "B1", "B": "B1", "C": "B2", "D": "B2"}


@pytest.mark.parametrize("numbers", [range(6), [1, 2] * 3], ids=["throughout", "within each block"])
def test_plots_in_blocks_are_the_sites_however_they_are_numbered(numbers):
    rows = (
        f"{year},B{1 + at // 2},{number},{('Control', 'Fenced')[at % 2]},Mouse,{at + 3}"
        for year in (2021, 2022)
        for at, number in enumerate(numbers)
    )
    units = study_of(reading_of(f"Year,Block,Plot,Treatment,Species,Count / {' / '.join(rows)}")).units
    assert units.groupby("pair", observed=True)["site"].nunique().to_dict() == {"B1": 2, "B2": 2, "B3": 2}


def test_treatments_are_the_sites_only_if_they_ran_at_the_same_time():
    together = reading_of("Session,Treatment,Species,Count / 1,Alone,PC,9 / 1,Mixed,PC,2 / 2,Alone,PC,8 / 2,Mixed,PC,1")
    assert caught(together) == "1 Alone: PC 9; 1 Mixed: PC 2; 2 Alone: PC 8; 2 Mixed: PC 1"
    in_turn = reading_of("Session,Treatment,Species,Count / 1,Before,PC,9 / 2,After,PC,2")
    assert len(study_of(in_turn).sites) == 1 and "treatments_as_sites" not in codes(in_turn)


@pytest.mark.parametrize("species", [["Poa"], ["Poa", "Festuca"]])
def test_cover_is_asked_about_and_keeps_its_name(species):
    visits = product((2021, 2022), "ABCDEF", species)
    rows = (f"{year},{site},{name},{2.5 + at}" for at, (year, site, name) in enumerate(visits))
    reading, _ = answered([f"Year,Site,Species,Cover (%) / {' / '.join(rows)}"], "cover-does")
    assert study_of(reading).amount == "cover" and f"{12 * len(species)} values of cover" in reading.summary

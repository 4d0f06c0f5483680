"""Putting a sheet right without Excel, and what carries over to the next one."""

from dataclasses import fields, replace
from datetime import date

import pytest

from app.sheets import edits
from app.sheets.changes import what_is_new
from app.sheets.choices import Choices, RowFilter, TreatmentLine, TypedEffort, Visit
from app.sheets.decisions import decisions
from app.sheets.roles import Meaning, Role
from tests.sheets.files import caught, codes, effort, fixed, problem, reading_of, text_file

HEAD = "Session,Site,Trap,Species,Sex"
ROWS = "1,North,1,DM,m / 1,North,2,DM,f / 1,South,1,PP,f / 2,North,1,PP,m / 2,South,3,DM,m"
SHEET = f"{HEAD} / {ROWS}"
NONE = Choices()


@pytest.fixture(scope="module")
def plain():
    return reading_of(SHEET)


def test_species_can_be_merged_left_out_and_marked_as_trap_states():
    choices = edits.rename(NONE, Role.SPECIES, ["DM", "DX"], "Kangaroo rat")
    choices = edits.set_meaning(edits.set_meaning(choices, ["bird"], Meaning.LEFT_OUT), ["Z"], Meaning.SPRUNG)
    choices = edits.type_effort(choices, TypedEffort(10, 3))
    reading = reading_of("Session,Site,Species / 1,A,DM / 1,A,dx / 1,A,Z / 1,B,Bird", choices=choices)
    assert (caught(reading), effort(reading)) == ("1 A: Kangaroo rat 2; 1 B:", [29.5, 30])
    assert {each.code: each.name or each.meaning for each in reading.species} == {
        "DM": "Kangaroo rat", "dx": "Kangaroo rat", "Z": "sprung", "Bird": "left_out",
    }  # fmt: skip
    assert reading.tables[0].set_aside == {"the species is left out": 1}


def test_a_near_duplicate_is_offered_and_not_merged():
    sheet = f"{SHEET} / 2,North,4,DM,f / 2,Nroth,5,DM,f"
    reading = reading_of(sheet)
    assert "Nroth" in reading.study.sites
    assert reading_of(sheet, choices=fixed(reading, "similar_labels")).study.sites == ("North", "South")


def test_typed_effort_and_untrapped_sites():
    choices = edits.set_trapped(NONE, [Visit("2", "South")], False)
    for typed in (TypedEffort(5, 2), TypedEffort(5, 4, site="South"), TypedEffort(1, 1, "East", "2")):
        choices = edits.type_effort(choices, typed)
    reading = reading_of(SHEET, choices=choices)
    assert (caught(reading), effort(reading)) == (
        "1 North: DM 2; 1 South: PP 1; 2 East:; 2 North: PP 1",
        [10, 20, 1, 10],
    )


def test_a_filter_on_the_animal_leaves_zeros_and_one_on_the_place_does_not():
    trapped = text_file("Session,Grid,Effort / 1,North,9 / 1,South,9 / 2,North,9 / 2,South,9", "effort.csv")
    females = edits.add_filter(NONE, RowFilter("sex", ("F",), keep=True))
    assert caught(reading_of(SHEET, choices=females)) == "1 North: DM 1; 1 South: PP 1; 2 North:; 2 South:"
    north = edits.add_filter(NONE, RowFilter("Site", ("South",)))
    assert caught(reading_of(SHEET, trapped, choices=north)) == "1 North: DM 2; 2 North: PP 1"


def test_a_correction_follows_its_row_or_says_that_it_is_lost(plain):
    choices = edits.correct_cell(NONE, plain.tables[0], 2, 3, "OT")
    moved = reading_of(f"Title / {HEAD} / 1,South,9,PP,f / {ROWS}", choices=choices)
    assert "1 South: OT 1, PP 1" in caught(moved)
    assert (moved.tables[0].text(3, 3), moved.tables[0].original(3, 3), moved.tables[0].address(3, 3)) == (
        "OT",
        "PP",
        "D6",
    )
    changed = reading_of(SHEET.replace("1,South,1", "1,South,7"), choices=choices)
    assert "OT" not in caught(changed)
    assert fixed(changed, "edit_no_longer_applies", choices=choices) == NONE


def test_a_row_is_not_confused_with_its_twin_in_another_block():
    sheet = "Site,Species / A,PP / ,DM / ,OT / B,PP / ,DM / ,RM"
    choices = edits.set_rows_aside(NONE, reading_of(sheet).tables[0], [4])
    assert caught(reading_of(sheet.replace(",OT", ",OT / ,SH"), choices=choices)).endswith("B: PP 1, RM 1")
    assert "edit_no_longer_applies" in codes(reading_of(sheet.replace(",OT", ",OT / ,DM"), choices=choices))


def test_roles_carry_over_to_the_next_trip():
    first, second = (
        text_file(f"When,Where,What / {n},A,DM / {n},A,PP", f"mice {name}.csv") for n, name in ((1, "a"), (2, "b"))
    )
    table, choices = reading_of(first).tables[0], NONE
    for column, role in enumerate((Role.SESSION, Role.SITE, Role.SPECIES)):
        choices = edits.set_role(choices, table, column, role)
    before, after = reading_of(first, choices=choices), reading_of(first, second, choices=choices)
    assert caught(after) == "1 A: DM 1, PP 1; 2 A: DM 1, PP 1"
    assert what_is_new(before, after) == ("New table: mice b.csv.", "New session: 2.", "Captures went from 2 to 4.")
    assert what_is_new(after, after) == ()


def test_a_role_moves_to_another_column_or_joins_it(plain):
    table = plain.tables[0]
    assert reading_of(SHEET, choices=edits.set_role(NONE, table, 4, Role.SITE)).study.sites == ("f", "m")
    joined = edits.set_role(NONE, table, 4, Role.SPECIES, join=True)
    assert set(reading_of(SHEET, choices=joined).study.species) == {"DM m", "DM f", "PP m", "PP f"}


def test_a_table_without_headings():
    sheet = "1,A,DM / 1,A,DM / 1,B,PP"
    table, choices = reading_of(sheet).tables[0], NONE
    for column, role in enumerate((Role.SESSION, Role.SITE, Role.SPECIES)):
        choices = edits.set_role(choices, table, column, role)
    assert caught(reading_of(sheet, choices=choices)) == "1 A: DM 2; 1 B: PP 1"


@pytest.mark.parametrize(
    ("choices", "listing"),
    [
        (Choices(mapped={"biome": "Sex"}), "habitat"),
        (Choices(mapped={"habitat": "Biome"}), "Trap, Species and Sex"),
        (Choices(sheets=("Nope",)), "Data"),
    ],
)
def test_an_unknown_role_column_or_sheet_lists_what_exists(choices, listing):
    (stop,) = reading_of({"Data": SHEET}, choices=choices).stops
    assert listing in stop.message


DATED = "Date,Species / 2023-05-01,DM / 2023-05-03,DM / 2023-05-20,DM / 2023-07-01,DM"


@pytest.mark.parametrize(
    ("choices", "captures"),
    [
        (Choices(session_gap=20), [3, 1]),
        (Choices(sessions_by="year"), [4]),
        (edits.split_session(NONE, date(2023, 5, 2)), [1, 1, 1, 1]),
        (edits.rename(NONE, Role.SESSION, ["2023-05-20", "2023-07-01"], "Late"), [2, 2]),
    ],
)
def test_sessions_can_be_adjusted(choices, captures):
    assert reading_of(DATED, choices=choices).study.census(["session"]).counts["DM"].tolist() == captures


def test_sessions_named_by_month_are_in_order_or_say_that_they_may_not_be():
    assert reading_of("Trip,Species / May 2023,DM / July 2023,DM").study.sessions == ("May 2023", "July 2023")
    assert "May and July" in problem(reading_of("Trip,Species / May,DM / July,DM"), "session_order").text


@pytest.mark.parametrize(
    ("written", "order"),
    [
        (["2002 spring", "2001 spring", "2001 autumn", "2002 autumn"], [1, 2, 0, 3]),
        (["SP19_1", "FA19_1", "SP20_1"], [0, 1, 2]),
        (["T10", "T2", "T1"], [2, 1, 0]),
        (["2 wet", "1 dry", "-1"], [2, 1, 0]),
    ],
)
def test_undated_sessions_follow_their_numbers_or_else_the_sheet(written, order):
    reading = reading_of(" / ".join(["Trip,Species", *(f"{session},DM" for session in written)]))
    assert reading.study.sessions == tuple(written[at] for at in order)


def test_effort_shared_between_habitats_and_a_station_turned_into_a_date_are_shown():
    captures = "Session,Site,Trap,Habitat,Species / 1,A,13-1,Wood,DM / 1,A,2023-03-05,Field,DM"
    reading = reading_of({"Captures": captures, "Effort": "Session,Site,Effort / 1,A,30"})
    assert {"effort_shared", "station_is_date"} <= codes(reading)


def test_overlapping_exports_count_once_unless_asked():
    lines = ROWS.split(" / ")
    files = [text_file(" / ".join([HEAD, *part]), name) for part, name in ((lines[:4], "a.csv"), (lines[1:], "b.csv"))]
    reading = reading_of(*files)
    assert reading.study.captures["count"].sum() == 5
    assert (
        reading_of(*files, choices=fixed(reading, "repeated_records", "Continues")).study.captures["count"].sum() == 8
    )


def test_double_entry_follows_the_first_typist_and_names_the_difference(plain):
    reading = reading_of({"AB": SHEET, "CD": SHEET.replace("1,North,2,DM", "1,North,2,DO")})
    assert caught(reading) == caught(plain)
    assert problem(reading, "repeats_differ").place.address == "D3"


def test_keys_that_do_not_match_are_shown_with_a_way_to_match_them():
    sheets = {"Captures": "Session,Site,Species / 1,1,DM / 1,2,DM", "Effort": "Session,Site,Effort / 1,G01,9 / 1,G02,9"}
    reading = reading_of(sheets)
    assert reading.study is None
    assert caught(reading_of(sheets, choices=fixed(reading, "outside_effort"))) == "1 G01: DM 1; 1 G02: DM 1"


def test_effort_beyond_the_records_is_set_aside_unless_asked():
    sheets = {"Captures": "Session,Site,Species / 1,A,DM", "Effort": "Session,Site,Effort / 1,A,9 / 2,A,9"}
    reading = reading_of(sheets)
    assert caught(reading) == "1 A: DM 1"
    assert caught(reading_of(sheets, choices=fixed(reading, "effort_beyond_records"))) == "1 A: DM 1; 2 A:"


def test_a_tag_on_two_species_and_a_row_with_no_site_are_shown():
    reading = reading_of("Session,Site,Species,Tag / 1,A,DM,7 / 1,A,PP,7 / 1,A,PP,8 / 1,,PP,9 / 1,A,PP,9")
    assert problem(reading, "tag_on_two_species").place.address == "D3"
    assert problem(reading, "row_unplaced").place.address == "B5"
    assert reading.accounting == "4 of 5 rows used. Set aside: no site (1)."


@pytest.mark.parametrize(
    ("heading", "marks"), [("Recap", "NNY"), ("Status", "NNR"), ("New", "YYN"), ("Recapture", ["", "", "x"])]
)
def test_recaptures(heading, marks):
    sheet = " / ".join([f"Session,Site,Species,{heading}", *(f"1,A,DM,{mark}" for mark in marks)])
    assert caught(reading_of(sheet), "individuals") == "1 A: DM 2"


def test_a_treatment_holds_from_its_session_on():
    captures = "Session,Site,Species / 1,A,DM / 2,A,DM / 3,A,DM"
    study = reading_of({"Captures": captures, "Plots": "Site,Session,Treatment / A,1,Control / A,2,Removal"}).study
    assert list(study.units["treatment"]) == ["Control", "Removal", "Removal"]


def test_every_decision_is_listed_and_can_be_withdrawn(plain):
    table = plain.tables[0]
    choices = Choices(
        mapped={"site": "Site"}, sheets=("S",), dates="day-first", decimal_mark=",", encodings={"a.csv": "cp1250"},
        sessions_by="month", session_gap=3, session_starts=("2023-05-01",), labels={"site": {"a": "b"}},
        codes={"X": "empty"}, sprung_weight=1, effort_is_net=True, keep_all_effort=True, effort=(TypedEffort(1, 2),),
        filters=(RowFilter("Sex", ("f",)),), track_scale=5, trapped=(Visit("2", "A", "Wood"),),
        answers={"a-question": "Is it? No"}, experiment=(TreatmentLine("Fenced", "removed", "DM"),),
    )  # fmt: skip
    choices = edits.correct_cell(
        edits.set_rows_aside(edits.set_trapped(choices, [Visit("1", "A")], False), table, [0]), table, 1, 1, "x"
    )
    choices = edits.change_table(
        choices, table, kind="captures", header_row=1, roles={"Sex": "tag"}, name_role="site", constants={"site": "A"},
        fill_down={"Site": True}, count_repeats=True, amounts="mass", swap_dates=True, turned=True,
        overlap="repeats", count_twice=False, species_by_tag=True,
    )  # fmt: skip
    assert all(getattr(choices, each.name) != getattr(NONE, each.name) for each in fields(Choices))
    for decision in decisions(choices):
        assert len(decisions(decision.withdraw(choices))) == len(decisions(choices)) - 1
        choices = decision.withdraw(choices)
    assert choices == replace(NONE)


@pytest.mark.parametrize("heading", ["Trap", "Stake"])
def test_tables_that_share_half_of_their_records_by_chance_are_added(heading):
    first, second = (
        text_file(" / ".join([f"Session,Site,{station},Species", *(f"1,A,{trap},DM" for trap in traps)]), name)
        for station, traps, name in (("Trap", range(1, 9), "a.csv"), (heading, range(1, 17, 2), "b.csv"))
    )
    assert caught(reading_of(first, second)) == "1 A: DM 16"

"""Cutting, copying and regrowing the files of a simulated study leaves it as it was, in every layout."""

import itertools
import random

import pytest

from app.sheets.choices import Choices
from app.sheets.questions import excerpt
from tests.sheets.files import answered, caught, effort, reading_of, study_of, text_file, workbook

SPECIES = ("DM", "PP", "OT")
VISITS = list(itertools.product((1, 2, 3, 4), ("North", "South", "East")))


def simulated(layout, draw):
    """The tables of a study by name, each as its headings and rows. The first is the one to cut and copy."""
    checks = [
        (session, site, night, trap, draw.choice([*SPECIES, "empty", "empty"]))
        for session, site in VISITS
        for night, trap in itertools.product((1, 2), (1, 2, 3, 4))
    ]
    animals = [check for check in checks if check[-1] != "empty"]
    plain = "Session,Site,Species", [(session, site, species) for session, site, *_, species in animals]
    counts = [(*visit, *(draw.randint(0, 9) for _ in SPECIES)) for visit in VISITS]
    day = "2021-0{}-15".format
    visits = "Visit ID,Date,Site,Effort", [(f"v-{s}{site}", day(2 * s), site, 20 + s) for s, site in VISITS]
    linked = "Visit ID,Species", [(f"v-{session}{site}", species) for session, site, species in plain[1]]
    states = [(*check[:-1], "empty" if check[-1] == "empty" else "capture") for check in checks]
    tagged = [(day(2 * session), site, *rest, n + 100) for n, (session, site, _, *rest) in enumerate(animals)]
    listed = [(*row[:2], *each) for row in counts for each in zip(SPECIES, row[2:], strict=True)]
    traps = [(*visit, trap) for visit in VISITS for trap in (1, 2, 3, 4)]
    nights = [(*trap, *draw.choices([*SPECIES, "-"], k=2)) for trap in traps]
    stations = [(site, trap, ("Wood", "Heath")[trap % 2]) for session, site, trap in traps if session == 1]
    readings = itertools.product((1, 2, 3), (1,), "ab", (1, 2), SPECIES[:2])
    meals = itertools.product(("wet", "dry"), SPECIES, ("ant", "seed", "leaf"))
    caught_in = "Session,Site,Night,Trap,Species", animals
    return {
        "a plain list": {"log": plain},
        "tagged animals": {"log": ("Date,Site,Trap,Species,Tag", tagged)},
        "effort on each row": {"log": ("Session,Site,Species,Effort", [(*row, 20 + row[0]) for row in plain[1]])},
        "counts": {"log": ("Session,Site,Species,Count", listed)},
        "species as columns": {"log": ("Session,Site,Effort,DM,PP,OT", [(*row[:2], 75, *row[2:]) for row in counts])},
        "every check": {"log": ("Session,Site,Night,Trap,Species", checks)},
        "nights as columns": {"log": ("Session,Site,Trap,Night 1,Night 2", nights)},
        "one species": {"log": ("Session,Site,Night,Trap,State", states)},
        "checks beside captures": {"log": ("Session,Site,Night,Trap,Trap status", states), "animals": caught_in},
        "effort": {"log": ("Session,Site,Trap,Effort", [(*t, draw.randint(1, 3)) for t in traps]), "animals": plain},
        "stations": {"log": ("Site,Trap,Habitat", stations), "animals": caught_in},
        "linked visits": {"log": visits, "animals": linked},
        "linked captures": {"log": linked, "visits": visits},
        "tracks": {"log": ("Night,Pair,Plot,Station,Species,Score", [(*r, draw.randint(0, 4)) for r in readings])},
        "diets": {"log": ("Season,Species,Prey,Number", [(*meal, draw.randint(1, 9)) for meal in meals])},
    }[layout]


LAYOUTS = (
    "a plain list", "tagged animals", "effort on each row", "counts", "species as columns", "every check",
    "nights as columns", "one species", "checks beside captures", "effort", "stations", "linked visits",
    "linked captures", "tracks", "diets",
)  # fmt: skip


def file_of(name, headings, rows):
    return text_file(" / ".join([headings, *(",".join(map(str, row)) for row in rows)]), name)


def contents(reading):
    study = study_of(reading)
    if len(study.units):
        return caught(reading), effort(reading)
    return [sorted(map(str, table.to_numpy().tolist())) for table in (study.tracks, study.diet)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_cutting_copying_and_regrowing_leave_the_study_alone(layout):
    draw = random.Random(layout)
    tables = simulated(layout, draw)
    headings, rows = tables.pop("log")
    others = [file_of(f"{name}.csv", *table) for name, table in tables.items()]
    whole = contents(reading_of(file_of("log.csv", headings, rows), *others))
    early, late = sorted(draw.sample(range(len(rows) // 3, len(rows) - len(rows) // 4), 2))
    *labels, last = rows[late - 1]
    unfinished = (*labels, last + 1 if isinstance(last, int) and layout != "tracks" else last)
    for answer, parts in [
        ("continues", [rows[:early], rows[early:late], rows[late:]]),
        ("repeats", [rows, rows]),
        ("replaces", [rows[:early], [*rows[: late - 1], unfinished], rows]),
        ("repeats", [rows[:late], rows[max(early - 8, 1) :]]),
        ("older", [rows, rows[:early]]),
    ]:
        files = [file_of(f"log ({n}).csv" if n else "log.csv", headings, part) for n, part in enumerate(parts)]
        choices = Choices()
        for _ in parts:
            asked = [
                each for each in reading_of(*files, *others, choices=choices).questions if "follow on" in each.text
            ]
            choices = next(fix for fix in asked[0].fixes if fix.id == answer).apply(choices) if asked else choices
        assert contents(reading_of(*files, *others, choices=choices)) == whole, answer


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_copy_that_has_grown_is_read_rightly_before_any_answer(layout):
    tables = simulated(layout, random.Random(3))
    headings, rows = tables.pop("log")
    others = [file_of(f"{name}.csv", *table) for name, table in tables.items()]
    old, new = file_of("log.csv", headings, rows[: 2 * len(rows) // 3 + 1]), file_of("log (1).csv", headings, rows)
    reading = reading_of(old, new, *others)
    assert contents(reading) == contents(reading_of(file_of("log.csv", headings, rows), *others))
    assert len(reading.questions) == 1


def test_a_half_finished_session_is_replaced_and_the_difference_shown():
    start = "Session,Site,Trap nights,DM,PP / 1,A,75,3,4 / 1,B,75,7,9 / 2,A,75,8,1"
    reading = reading_of(text_file(f"{start} / 2,B,25,5,3", "may.csv"), text_file(f"{start} / 2,B,75,14,6", "june.csv"))
    assert (caught(reading).split("; ")[-1], effort(reading)) == ("2 B: DM 14, PP 6", [75] * 4)
    assert "3 rows alike. The later table differs in row 5." in reading.questions[0].text
    assert excerpt(reading, reading.questions[0])[1:] == [
        ["earlier: 5", "2", "B", "25", "5", "3"], ["5", "2", "B", "75", "14", "6"],
    ]  # fmt: skip


def test_a_workbook_of_several_tables_is_asked_about_once():
    sheets = {
        "Captures": "Session,Site,Species,Count / 1,A,DM,3 / 1,B,DM,4",
        "Effort": "Session,Site,Effort / 1,A,9 / 1,B,9",
    }
    files = workbook(sheets, "may.xlsx"), workbook(sheets, "june.xlsx")
    assert len(reading_of(*files).questions) == 1
    reading, _ = answered(files, "continues")
    assert (caught(reading), effort(reading), reading.questions) == ("1 A: DM 6; 1 B: DM 8", [18, 18], ())


def test_a_site_written_once_for_its_block_survives_the_rows_that_repeat():
    start = "Session,Site,Trap,Species / 1,A,1,DM / ,,2,PP / ,,3,DM / ,B,1,PP / ,,2,PP"
    files = text_file(start, "log.csv"), text_file(f"{start} / ,,3,OT / ,,4,OT / 2,A,1,DM / ,,2,DM", "log (1).csv")
    assert caught(reading_of(*files)) == "1 A: DM 2, PP 1; 1 B: OT 2, PP 2; 2 A: DM 2"


def test_tables_of_checks_are_not_called_after_their_files():
    animals = "Session,Site,Night,Trap,Species / 1,A,1,1,DM / 2,A,1,2,PP"
    checks = "Session,Site,Night,Trap,Trap status / {0},A,1,1,{1} / {0},A,1,2,{2} / {0},A,2,1,empty / {0},A,2,2,empty"
    files = (
        text_file(checks.format(1, "capture", "empty"), "ann.csv"),
        text_file(checks.format(2, "empty", "capture"), "bob.csv"),
    )
    reading = reading_of(animals, *files)
    assert (caught(reading), effort(reading)) == ("1 A: DM 1; 2 A: PP 1", [4, 4])


def test_a_sheet_for_each_session_is_no_copy_although_the_nights_agree():
    nights = "Site,Night,Species / A,1,DM / A,2,PP"
    assert (
        caught(reading_of({"May 2021": nights, "July 2021": nights}))
        == "May 2021 A: DM 1, PP 1; July 2021 A: DM 1, PP 1"
    )


def test_empty_traps_that_agree_do_not_make_a_copy():
    rounds = ["Session,Site,Trap,Species" + "".join(f" / 1,A,{t},{'DM' if t == full else 'empty'}" for t in range(1, 9))
              for full in (2, 5)]  # fmt: skip
    assert caught(reading_of(text_file(rounds[0], "one.csv"), text_file(rounds[1], "two.csv"))) == "1 A: DM 2"

"""A filter on a place or a time takes its effort with it, however the effort is given."""

from dataclasses import replace

import pytest

from app.sheets.choices import Choices, RowFilter, TypedEffort
from tests.sheets.files import caught, effort, reading_of, study_of, text_file

DAYS = {1: "2020-05-14", 2: "2021-05-14", 3: "2021-08-14", 4: "2022-05-14"}
VISITS = [(session, day, site) for session, day in DAYS.items() for site in "AB"]
# Nothing was caught in session 3, nor at site B in session 2.
CAUGHT = [visit for visit in VISITS if visit[0] != 3 and visit[::2] != (2, "B")]
PHASES = {"2020": "early", "2021": "middle", "2022": "late"}


def sheet(headings, rows, name="captures.csv"):
    return text_file(" / ".join([headings, *rows]), name)


def captures(when):
    cells = {"Session,Date": "{0},{1}", "Date": "{1}"}[when] + ",{2},{3},{4},"
    rows = [cells.format(*v, v[1][:4], PHASES[v[1][:4]]) + species for v in CAUGHT for species in ("DM", "PP")]
    return sheet(f"{when},Site,Year,Phase,Species", rows)


LAYOUTS = {
    "by session and date": [
        captures("Session,Date"),
        sheet("Session,Date,Site,Effort", [f"{s},{day},{site},30" for s, day, site in VISITS], "effort.csv"),
    ],
    "by date": [captures("Date"), sheet("Date,Site,Effort", [f"{d},{site},30" for _, d, site in VISITS], "effort.csv")],
    "linked": [
        sheet(
            "Visit ID,Year,Phase,Species",
            [f"v{s}-{site},{d[:4]},{PHASES[d[:4]]},{kind}" for s, d, site in CAUGHT for kind in ("DM", "PP")],
        ),
        sheet("Visit ID,Date,Site,Effort", [f"v{s}-{site},{d},{site},30" for s, d, site in VISITS], "visits.csv"),
    ],
    "in the linked table": [
        sheet("Visit ID,Species", [f"v{s}-{site},{kind}" for s, _, site in CAUGHT for kind in ("DM", "PP")]),
        sheet(
            "Visit ID,Date,Year,Phase,Site,Effort",
            [f"v{s}-{site},{d},{d[:4]},{PHASES[d[:4]]},{site},30" for s, d, site in VISITS],
            "visits.csv",
        ),
    ],
}
WITHOUT_2021 = [
    RowFilter("Year", ("2021",)),
    RowFilter("Year", ("2020", "2022"), keep=True),
    RowFilter("Phase", ("middle",)),
]


@pytest.mark.parametrize("row_filter", WITHOUT_2021)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_year_takes_its_empty_visits_with_it(layout, row_filter):
    assert effort(reading_of(*LAYOUTS[layout])) == [30] * 8
    reading = reading_of(*LAYOUTS[layout], choices=Choices(filters=(row_filter,)))
    assert effort(reading) == [30] * 4
    assert study_of(reading).census().counts.to_numpy().all()


@pytest.mark.parametrize("row_filter", WITHOUT_2021)
def test_typed_effort_goes_too(row_filter):
    choices = Choices(filters=(row_filter,), effort=(TypedEffort(10, 3), TypedEffort(5, 3, "B", "2")))
    assert effort(reading_of(captures("Session,Date"), choices=choices)) == [30] * 4


NIGHTS = sheet(
    "Session,Site,Night,Station,Habitat,Rain,Species,Tag,Moult",
    ["1,A,1,1,Wood,no,DM,1,x", "1,A,1,2,Field,no,DM,2,", "1,A,2,1,Wood,yes,DM,1,x", "1,A,2,3,Field,yes,PP,3,",
     "1,A,3,2,Field,no,DM,2,", "1,A,3,3,Field,no,DM,4,x", "1,B,1,1,Wood,no,PP,5,", "1,B,1,1,Wood,no,PP,6,x"],
)  # fmt: skip
BY_NIGHT = sheet("Session,Site,Night,Traps", [f"1,{s},{n},3" for s in "AB" for n in (1, 2, 3)], "effort.csv")
BY_VISIT = sheet("Session,Site,Traps,Nights", ["1,A,3,3", "1,B,3,3"], "effort.csv")


@pytest.mark.parametrize("given", [BY_NIGHT, BY_VISIT])
@pytest.mark.parametrize(
    ("row_filter", "trap_nights"),
    [
        (RowFilter("Night", ("2",), table="captures.csv"), 12),
        (RowFilter("Night", ("2",)), 12),
        (RowFilter("Rain", ("yes",)), 12),
        (RowFilter("Habitat", ("Field",)), 12),
        (RowFilter("Station", ("3",)), 15),
        (RowFilter("Moult", ("x",)), 18),
    ],
)
def test_a_night_or_a_part_of_a_site_takes_its_share_and_a_trait_takes_none(given, row_filter, trap_nights):
    reading = reading_of(NIGHTS, given, choices=Choices(filters=(row_filter,)))
    assert sum(effort(reading)) == trap_nights
    assert len(study_of(reading).left_out) == (4 if row_filter.column == "Moult" else 0)


@pytest.mark.parametrize(
    ("table", "left"),
    [("Site,Grazed / A,yes / B,no", "1 B: PP 1; 2 B: PP 1"), ("Session,Grazed / 1,yes / 2,no", "2 A: DM 1; 2 B: PP 1")],
)
def test_a_filter_on_a_table_of_sites_or_sessions_leaves_them_out(table, left):
    files = "Session,Site,Species / 1,A,DM / 1,B,PP / 2,A,DM / 2,B,PP", text_file(table, "more.csv")
    assert caught(reading_of(*files, choices=Choices(filters=(RowFilter("Grazed", ("yes",)),)))) == left


def test_a_remark_that_marks_whole_visits_as_untrapped_leaves_no_zero():
    rows = "Session,Site,Species,Note / 1,A,DM,1 / 1,A,DM, / 1,B,,4 / 2,A,DM, / 2,B,PP,"
    choices = Choices(filters=(RowFilter("Note", ("4",)),))
    assert caught(reading_of(rows, choices=choices)) == "1 A: DM 2; 2 A: DM 1; 2 B: PP 1"


@pytest.mark.parametrize(
    "files",
    [
        ["Session,Site,Night,Station,Species / 1,A,1,1,DM / 1,A,1,2,sprung / 1,A,2,1,empty / 1,A,2,2,empty"],
        ["Session,Site,Species / 1,A,DM / 1,A,sprung", text_file("Session,Site,Effort / 1,A,4", "effort.csv")],
        ["Session,Site,Species / 1,A,DM", text_file("Session,Site,Effort,Sprung / 1,A,4,1", "effort.csv")],
    ],
)
def test_a_sprung_trap_counts_for_its_weight(files):
    assert effort(reading_of(*files, choices=replace(Choices(), sprung_weight=0.2))) == [3.2]


@pytest.mark.parametrize(("kept", "trap_nights"), [(("a",), [30]), (("a", "b"), [30, 30])])
def test_typed_effort_has_the_year_of_its_session(kept, trap_nights):
    choices = Choices(filters=(RowFilter("Phase", kept, keep=True),), effort=(TypedEffort(10, 3),))
    rows = "Year,Session,Phase,Species / 2020,1,a,DM / 2020,1,a,PP / 2021,2,b,DM / 2021,2,b,PP"
    assert effort(reading_of(rows, choices=choices)) == trap_nights

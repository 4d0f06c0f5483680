"""From the cells of a row to its record."""

import pytest

from app.sheets.choices import Choices
from tests.sheets.files import caught, codes, fixed, problem, reading_of, text_file, workbook


def test_day_and_month_are_asked_for_only_when_nothing_settles_them():
    sheet = "Date,Species / 03/04/2023,DM / 04/04/2023,DM"
    assert "--dates day-first" in problem(reading_of(sheet), "ambiguous_dates").message
    assert len(reading_of(sheet, choices=Choices(dates="month-first")).sessions) == 2
    assert caught(reading_of(sheet + " / 04/13/2023,PP")).startswith("2023-03-04")
    assert caught(reading_of("Session,Date,Species / 1,03/04/2023,DM")) == "1 Study site: DM 1"


@pytest.mark.parametrize(
    ("row", "code", "cell"),
    [
        ("2023-05-12,A,DM,#DIV/0!", "error_cell", "D3"),
        ("2023-05-12,#REF!,DM,1", "error_cell", "B3"),
        ("2023-05-12,A,DM,=1+1", "formula_without_value", "D3"),
        ("2023-05-12,A,DM,many", "not_a_number", "D3"),
        ("2023-05-12,A,DM,2.5", "fractional_count", "D3"),
        ("2023-05-12,A,DM,-1", "negative_number", "D3"),
        ("31/02/2023,A,DM,1", "impossible_date", "A3"),
        ("soon,A,DM,1", "not_a_date", "A3"),
    ],
)
def test_a_bad_cell_stops_the_reading_until_its_row_is_set_aside(row, code, cell):
    source = workbook({"Data": f"Date,Site,Species,Count / 2023-05-11,A,DM,2 / {row} / 2023-05-13,A,PP,1"})
    reading = reading_of(source)
    stop = problem(reading, code)
    assert (reading.study, reading.problems) == (None, (stop,))
    assert f"study.xlsx, sheet “Data”, cell {cell}" in stop.message
    choices = next(fix for fix in stop.fixes if "aside" in fix.label).apply(Choices())
    assert caught(reading_of(source, choices=choices)) == "2023-05-11 A: DM 2, PP 1"


def test_an_error_in_a_column_that_is_not_used_does_no_harm():
    assert caught(reading_of({"Data": "Session,Site,Species,Weight / 1,A,DM,#VALUE!"})) == "1 A: DM 1"


def test_identifiers_stay_text():
    sheet = (
        "Session,Site,Station,Species,Tag / 1,A,7,NA,007 / 1.0,a ,7.0,na,7 / 1,A,7,NA,4E2039 / 1,A,7,NA,0 / 1,A,7,NA,0"
    )
    reading = reading_of(text_file(sheet))
    assert caught(reading, "individuals") == "1 A: NA 5"
    assert list(reading.study.units["station"]) == ["7"]
    assert "case_folded" in codes(reading)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Age,Sex,Fate", "J,M,released", "A,F,dead"),
        ("Alter,Geschlecht,Bemerkung", "juv,m,totes Laub", "ad,w,tot in der Falle"),
        ("Class,Kind,Died", "young,♂,", "adult,♀,x"),
    ],
)
def test_age_sex_and_fate(headings, first, second):
    captures = reading_of(f"Session,Species,{headings} / 1,DM,{first} / 1,DM,{second}").study.captures
    assert captures[["age", "sex", "removed"]].to_numpy().tolist() == [["juvenile", "male", 0], ["adult", "female", 1]]


def test_counts_split_by_sex_keep_it():
    captures = reading_of("Session,Species,Males,Females,Juveniles / 1,DM,2,3,1").study.captures
    assert captures[["sex", "age", "count"]].to_numpy().tolist() == [
        ["male", "", 2],
        ["female", "", 3],
        ["", "juvenile", 1],
    ]


def test_a_range_of_days_takes_its_year_from_the_column():
    reading = reading_of("Year,Dates,Species / 2003,13-14 May,DM / 2004,May 13-14,DM")
    assert caught(reading) == "2003-05-13 Study site: DM 1; 2004-05-13 Study site: DM 1"


def test_words_for_unknown_are_neither_a_habitat_nor_a_count():
    reading = reading_of(
        "Session,Site,Habitat,Species,Count / 1,A,Wood,DM,2 / 1,B,not recorded,DM,1 / 2,A,Wood,DM,lost"
    )
    assert caught(reading) == "1 A Wood: DM 2; 1 B: DM 1"


def test_a_misjudged_column_is_blamed_and_not_its_cells():
    sheet = "Date,Site,Species" + "".join(f" / trip {letter},A,DM" for letter in "abcdefghij")
    reading = reading_of(sheet)
    (stop,) = reading.stops
    assert (stop.place.address, "do not fit" in stop.text, "Likewise" in stop.text) == ("A1", True, False)
    assert len(reading_of(sheet, choices=fixed(reading, "not_a_date", "sessions")).sessions) == 10


def test_a_second_column_of_counts_is_not_dropped_without_a_word():
    reading = reading_of("Session,Species,Individuals,Captures,Shrews / 1,DM,2,3,1 / 2,DM,1,4,0")
    assert problem(reading, "counts_not_used").question.columns == (3, 4)

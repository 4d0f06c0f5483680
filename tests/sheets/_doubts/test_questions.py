"""Invented sheets that are misread without a question, and clean ones that ask nothing."""

import itertools

import pytest

from app.sheets.choices import Choices
from app.sheets.decisions import decisions
from app.sheets.importing import read
from app.sheets.questions import consequences, excerpt, other_columns
from app.sheets.sources import load_source
from resources.examples import EXAMPLES
from tests.sheets.files import answered, caught, effort, reading_of, source_of, study_of, text_file

DAYS = ("2022-05-16", "2022-07-18", "2022-09-19")
VISITS = [(n, trip, day, site) for n, ((trip, day), site) in enumerate(itertools.product(enumerate(DAYS, 1), "ABCD"))]
BOTH = ("Sorex araneus", "Myodes glareolus")
TWO = [(2 * n + k, trip, day, site, name) for n, trip, day, site in VISITS for k, name in enumerate(BOTH)]
"""A number, a trip, its day, a site and a species, for each of 24 rows."""


def sheet(headings, rows):
    return " / ".join([headings, *(",".join(map(str, row)) for row in rows)])


def small(n):
    """From 1 to 5, in no order."""
    return n * 7 % 5 + 1


def varied(n, step):
    return n * n * step % 11


def figures(reading):
    """Sessions, sites, species and captures."""
    study = study_of(reading)
    return len(study.sessions), len(study.sites), len(study.species), study.captures["count"].sum()


SMALL = sum(small(n) for n, *_ in TWO)
COUNTS = [[varied(n, 1), varied(n + 1, 3), varied(n + 2, 7)] for n, *_ in VISITS]
WIDE = sum(map(sum, COUNTS))
TAGGED = [(day, site, name, 100 + n, "FM"[n % 2]) for n, _, day, site, name in TWO]


def wide(heading, values):
    rows = [
        (site, day, value, *counts) for (_, _, day, site), value, counts in zip(VISITS, values, COUNTS, strict=True)
    ]
    return sheet(f"Plot,Date,{heading},carabus_nemoralis,abax_ater,nebria_brevicollis", rows)


CASES = {
    "a count under an unknown heading": (
        sheet("Date,Site,Species,Osobniki", [(day, site, name, small(n)) for n, _, day, site, name in TWO]),
        ["yes"], (3, 4, 2, SMALL),
    ),
    "absences in a column of their own": (
        sheet("Date,Site,Species,Detected", [(day, site, name, int(n % 3 > 0)) for n, _, day, site, name in TWO]),
        ["yes"], (3, 4, 2, 16),
    ),
    "a total beside sexes that are seldom known": (
        sheet("Date,Site,Species,Males,Females,Ogolem", [
            (day, site, name, *((2, 1) if n % 6 == 0 else ("", "")), 3 + small(n)) for n, _, day, site, name in TWO
        ]),
        ["ogolem"], (3, 4, 2, SMALL + 72),
    ),
    "nines for a count that is not known": (
        sheet("Date,Site,Species,Count", [(d, s, name, 999 if n == 5 else small(n)) for n, _, d, s, name in TWO]),
        ["no"], (3, 4, 2, SMALL - small(5)),
    ),
    "blanks for single animals": (
        sheet("Date,Site,Species,Count", [(d, s, name, ("", 1, 2)[n % 3]) for n, _, d, s, name in TWO]),
        ["a-blank-is-one-animal"], (3, 4, 2, 32),
    ),
    "rough counts": (
        sheet("Date,Site,Species,Count", [(d, s, name, "ca. 10" if n == 3 else 2) for n, _, d, s, name in TWO]),
        ["use-the-number-in-each-cell"], (3, 4, 2, 56),
    ),
    "a negative number for a count that is not known": (
        sheet("Date,Site,Species,Count", [(d, s, name, -1 if n == 3 else 2) for n, _, d, s, name in TWO]),
        ["the-number-is-not-known"], (3, 4, 2, 46),
    ),
    "a summary beside its list": (
        {"List": sheet("Date,Site,Species,Tag", [
            (f"{d[:-1]}{k}", s, c, 2 * n + k + 100) for n, _, d, s, c in TWO for k in (1, 2)
        ]),
         "For R": sheet("Date,Site,Species,N", [(f"{d[:-1]}1", s, c, 2) for _, _, d, s, c in TWO])},
        ["yes"], (3, 4, 2, 48),
    ),
    "months under an unknown heading": (
        sheet("Year,Mnth,Site,Species", [(2022, ("May", "July", "Sept")[t - 1], s, name) for _, t, _, s, name in TWO]),
        ["yes"], (3, 4, 2, 24),
    ),
    "species with their families, and a column for each site": (
        "Species,Family,F1,F2,P1 / Sorex araneus,shrews,1,0,4 / Mus musculus,mice,2,2,0 / Mus spretus,mice,0,1,1",
        ["each-column-of-numbers-is-a-site"], (1, 3, 3, 11),
    ),
    "the time of day as the session": (
        sheet("Outing,Date,Period,Site,Species", [(t, d, ("dusk", "dawn")[n % 2], s, c) for n, t, d, s, c in TWO]),
        ["outing-does"], (3, 4, 2, 24),
    ),
    "yes and no as the session": (
        sheet("Date,Site,Species,Wet census?", [(d, s, name, "yes" if t == 2 else "no") for _, t, d, s, name in TWO]),
        ["no"], (3, 4, 2, 24),
    ),
    "no session that is recognised": (
        sheet("Phase,Site,Species", [(("pre", "mid", "end")[t - 1], s, name) for _, t, _, s, name in TWO]),
        ["phase"], (3, 4, 2, 24),
    ),
    "the day of the month under Date": (
        sheet("Date,Month,Year,Site,Species", [(int(d[8:]), d[5:7], d[:4], s, name) for _, _, d, s, name in TWO]),
        ["it-is-the-day-of-the-month"], (3, 4, 2, 24),
    ),
    "labels that look like dates": (
        sheet("Voucher,Session,Site,Species", [(f"3-0{t}-{300 + n}", t, s, name) for n, t, _, s, name in TWO]),
        ["do-not-use-this-column"], (3, 4, 2, 24),
    ),
    "a date with gaps beside a whole one": (
        sheet("Date,Site,Species,Checked", [("NA" if n % 3 == 0 else d, s, name, d) for n, _, d, s, name in TWO]),
        ["use-checked-in-its-place"], (3, 4, 2, 24),
    ),
    "the date of typing": (
        sheet("Date,Site,Species,Found", [(f"2023-01-2{t}", s, name, d) for _, t, d, s, name in TWO]),
        ["found"], (3, 4, 2, 24),
    ),
    "days that were left blank": (
        sheet("Year,Month,Day,Site,Species", [(2022, d[5:7], "" if n > 19 else 6, s, c) for n, _, d, s, c in TWO]),
        ["do-without-the-day"], (3, 4, 2, 24),
    ),
    "the same lines in every fen": (
        sheet("Date,Fen,Transect,Species", [
            (d, "Ings" if s < "C" else "Carr", "NS"[n // 2 % 2], name) for n, _, d, s, name in TWO
        ]),
        ["both"], (3, 4, 2, 24),
    ),
    "no site that is recognised": (
        sheet("Date,PLT,Species", [(d, ord(s), name) for _, _, d, s, name in TWO]), ["plt"], (3, 4, 2, 24),
    ),
    "a family's total among the species": (wide("carabini", [a + b for a, b, _ in COUNTS]), ["no"], (3, 4, 3, WIDE)),
    "days of trapping among the species": (wide("exposure", [14, 15, 14] * 4), ["no"], (3, 4, 3, WIDE)),
    "a record's number among the species": (wide("oid2", [n * n + 7 for n in range(12)]), ["no"], (3, 4, 3, WIDE)),
    "a total among the rows of species": (
        sheet("Date,Site,Species,Count", [
            (d, s, *each) for n, _, d, s in VISITS for each in (("DM", n), ("PP", 2), ("Rodents", n + 2))
        ]),
        ["no"], (3, 4, 2, 90),
    ),
    "columns that are parts of the count": (
        sheet("Date,Site,Species,Sherman,Pitfall", [(d, s, name, small(n), n % 2) for n, _, d, s, name in TWO]),
        ["a-part-of-the-count"], (3, 4, 2, SMALL + 12),
    ),
    "species under an unknown heading": (
        sheet("Date,Site,Takson,Count", [(d, s, name.replace("Sorex", "Neomys").replace("Myodes", "Arvicola"), 2)
                                         for _, _, d, s, name in TWO]),
        ["takson"], (3, 4, 2, 48),
    ),
    "orders where the species should be": (
        sheet("Date,Site,Taxon,Binomial", [(d, s, "Mammalia", name) for _, _, d, s, name in TWO]),
        ["binomial"], (3, 4, 2, 24),
    ),
    "a trap state where few animals are tagged": (
        sheet("Date,Site,Species,Tag", [
            row for n, _, d, s, _ in TWO for row in ((d, s, "APFL", 100 + n if n % 2 else ""), (d, s, "SPRU", ""))
        ]),
        ["sprung-or-disturbed-trap"], (3, 4, 1, 24),
    ),
    "the species only at the first capture": (
        sheet("Date,Site,Species,Tag", [(d, s, name if t == 1 else "", f"K{n % 8}") for n, t, d, s, name in TWO]),
        ["yes"], (3, 4, 2, 24),
    ),
    "a block pasted twice": (sheet("Date,Site,Species,Tag,Sex", TAGGED + TAGGED[-6:]), ["yes"], (3, 4, 2, 24)),
    "a sheet that is a part of another": (
        {name: sheet("Date,Species,Tag,Sex", [(d, *rest) for d, _, *rest in rows])
         for name, rows in (("Everything", TAGGED), ("Females", TAGGED[::2]))},
        ["repeats"], (3, 1, 2, 24),
    ),
    "a column for each sample": (
        "Plot,P1,P2,P3 / Habitat,Wood,Wood,Heath / Year,2021,2021,2021 / Sorex araneus,1,0,4 / Mus musculus,2,2,0",
        ["yes"], (1, 3, 2, 9),
    ),
    "sites and species in a bare matrix": (
        ",Acomys,Gerbillus / dune,1,5 / wadi,3,0 / reg,2,2", ["rows-are-sites"], (1, 3, 2, 13),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_an_answer_puts_the_census_right(name):
    given, answers, expected = CASES[name]
    reading, _ = answered([given], *answers)
    assert figures(reading) == expected
    assert not reading.questions


@pytest.mark.parametrize("name", CASES)
def test_every_answer_closes_its_question_and_can_be_taken_back(name):
    source = source_of(CASES[name][0])
    questions = reading_of(source).questions
    assert 1 <= len(questions) <= 3
    first = questions[0]
    assert len({fix.id for fix in first.fixes}) == len(first.fixes) <= 6
    for fix in first.fixes:
        choices = fix.apply(Choices())
        again = [each for each in reading_of(source, choices=choices).questions if each.text == first.text]
        assert not again or fix.id == "do-not-use-this-table"
        for decision in decisions(choices):
            choices = decision.withdraw(choices)
        assert choices == Choices()


def test_a_grand_total_of_effort():
    rows = [(d, s, name, 10 * t, 240) for _, t, d, s, name in TWO]
    given = sheet("Date,Site,Species,Traps,Effort", rows)
    assert effort(answered([given], "no-use-the-traps")[0]) == [10] * 4 + [20] * 4 + [30] * 4
    assert effort(answered([given], "no-of-the-whole-study")[0]) == [20] * 12


def test_effort_under_an_unknown_heading():
    given = sheet("Session,Site,Species,TrapsOpen", [(t, s, name, 70 + t) for _, t, _, s, name in TWO])
    assert effort(answered([given], "trap-nights")[0]) == [71] * 4 + [72] * 4 + [73] * 4


@pytest.mark.parametrize(
    ("headings", "cells", "trap_nights"),
    [
        ("samplingEffort", "100 trap nights", 100),
        ("samplingEffort", "90 trapnights", 90),
        ("sampleSizeValue,sampleSizeUnit", "2,100 trap nights", 200),
    ],
)
def test_effort_in_words(headings, cells, trap_nights):
    assert effort(reading_of(f"eventDate,locality,scientificName,{headings} / 2022-05-16,A,DM,{cells}")) == [
        trap_nights
    ]


@pytest.mark.parametrize(
    ("unit", "densities"),
    [("individuals", False), ("biomass in grams", True), ("individuals per 100 trap nights", True)],
)
def test_an_amount_in_another_unit_is_no_count(unit, densities):
    rows = [(d, s, name, small(n), unit) for n, _, d, s, name in TWO]
    reading = reading_of(sheet("eventDate,locality,scientificName,organismQuantity,organismQuantityType", rows))
    assert (study_of(reading).densities, len(reading.questions)) == (densities, densities)


def test_a_rate_for_each_species_is_offered_as_its_density():
    given = sheet("Date,Site,Species,CPUE", [(d, s, name, small(n) / 4) for n, _, d, s, name in TWO])
    study = study_of(answered([given], "cpue-does")[0])
    assert (study.densities, study.captures["count"].sum()) == (True, SMALL / 4)


def test_a_list_of_prey_is_a_diet():
    given = "Scats of,Species,Items / Fox,Vole,5 / Fox,Hare,2 / Marten,Vole,7 / Marten,Hare,1"
    diet = study_of(answered([given], "a-diet")[0]).diet
    assert diet[["species", "resource", "number"]].to_numpy().tolist() == [
        ["Fox", "Vole", 5], ["Fox", "Hare", 2], ["Marten", "Vole", 7], ["Marten", "Hare", 1],
    ]  # fmt: skip


def test_the_position_of_a_pellet_is_not_a_food():
    rows = [
        (f"p{n}", ("Barn owl", "Little owl")[n % 2], 51.5, -1.25, (0, 3, 1)[n % 3], n // 2 % 2 * 2) for n in range(6)
    ]
    given = sheet("Pellet,Owl,latitude,longitude,Sorex araneus,Mus musculus", rows)
    diet = study_of(answered([given], "a-diet", choices=Choices(mapped={"species": "Owl"}))[0]).diet
    assert (set(diet["resource"]), diet["number"].sum()) == ({"Sorex araneus", "Mus musculus"}, 12)


@pytest.mark.parametrize(
    ("given", "census"),
    [
        ("Tag,Species,Night 1,Night 2,Night 3 / a1,DM,1.0,0.0,1.0 / a2,DM,0.0,1.0,0.0", "1 Study site: DM 3"),
        ("Session,Site,Species,Count / 1,A,DM,44.00000000000001 / 1,A,PP,6.999999999999999", "1 A: DM 44, PP 7"),
        (text_file("010 1; / 011 2;", "spring2024.inp"), "1 Study site: spring2024 5"),
        (text_file("Session,Site,Count / 1,A,3 / 1,B,2", "closed.csv"), "1 A: closed 3; 1 B: closed 2"),
    ],
)
def test_plain_cells_need_no_question(given, census):
    reading = reading_of(given)
    assert (caught(reading), reading.questions) == (census, ())


def test_a_question_shows_cells_and_what_each_answer_gives():
    source = source_of(CASES["a count under an unknown heading"][0])
    reading = reading_of(source)
    (question,) = reading.questions
    assert excerpt(reading, question)[:2] == [
        ["Row", "Date", "Site", "Species", "Osobniki"], ["2", "2022-05-16", "A", "Sorex araneus", "1"],
    ]  # fmt: skip
    assert consequences([source], Choices(), question) == [f"{SMALL} captures", "24 captures"]
    assert figures(reading_of(source, choices=other_columns(reading, question)[3].apply(Choices())))[3] == SMALL


@pytest.mark.parametrize(("answer", "captures"), [("yes", 2 * SMALL), ("no", 48)])
def test_an_answer_carries_over_to_the_next_trip(answer, captures):
    first = CASES["a count under an unknown heading"][0]
    _, choices = answered([first], answer)
    reading = reading_of(first, text_file(first.replace("2022", "2023"), "next.csv"), choices=choices)
    assert (figures(reading), reading.questions) == ((6, 4, 2, captures), ())


def test_like_sheets_get_one_question_between_them():
    first = CASES["a count under an unknown heading"][0]
    reading, _ = answered([{"One": first, "Two": first.replace("2022", "2023")}], "yes")
    assert (figures(reading), reading.questions) == ((6, 4, 2, 2 * SMALL), ())


def test_a_cell_of_a_turned_table_keeps_its_address():
    given = CASES["a column for each sample"][0].replace("2,2,0", "2,-2,0")
    assert answered([given], "yes")[0].stops[0].place.address == "C5"


@pytest.mark.parametrize(
    "given",
    [
        sheet(
            "Date,Observer,Site,Species,Tag,Sex,Ticks",
            [(d, "JB" if s < "C" else "AK", s, *rest, 2) for d, s, *rest in TAGGED],
        ),
        sheet("Date,Site,Family,Species,Count,Temp", [(d, s, c[:3], c, small(n), 9 + t) for n, t, d, s, c in TWO]),
        sheet(
            "Plot,Date,Robin,Wren,Dunnock", [(s, d, *each) for (_, _, d, s), each in zip(VISITS, COUNTS, strict=True)]
        ),
    ],
)
def test_a_clean_sheet_asks_nothing(given):
    assert reading_of(given).questions == ()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.id)
def test_the_examples_ask_nothing(example):
    assert read([load_source(example.path)], Choices()).questions == ()

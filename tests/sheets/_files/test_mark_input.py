"""MARK's input files, as people write them."""

import random

import pytest

from app.sheets._files.mark_input import is_mark_input
from app.sheets._files.text_files import read_text
from app.sheets.choices import Source
from app.sheets.problems import SheetError
from tests.sheets.files import caught, reading_of


def records(text):
    grid = read_text(Source("voles.inp", text.encode()), None, lambda share: None)[0]
    rows = {row + 1: grid.texts(row, range(3)) for row in range(len(grid.codes))}
    return {number: " ".join(cells).strip() for number, cells in rows.items() if cells[1]}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/* Three nights;\n\n one group */\n101 2;\n/* 111 1;\n110 1; */\n011 1;\n\x1a", {4: "101 2", 7: "011 1"}),
        ("/*" + " a long story\n" * 3000 + "*/\n101 2;\n", {3002: "101 2"}),
        ("proc title Voles;\nglabel(1)=Males;\n101 2;\n011 1;;\nproc stop;\n", {3: "101 2", 4: "011 1"}),
        ("/*a*/ 101 1; /*b*/ 011 1;\n110 1; /*c*/\n", {1: "a 101 1", 2: "b 011 1", 3: "c 110 1"}),
        ("/*a*/ 101 1\n 21.5 3;\n/*b*/ 011 1\n 19.0 4;\n", {1: "a 101 1", 3: "b 011 1"}),
        ("101\t1\t.;\t\t\n011\t1\t2.5e1 ;", {1: "101 1", 2: "011 1"}),
    ],
    ids=["comments", "long comment", "labels", "two on a line", "one on two lines", "missing covariate"],
)
def test_layouts_and_line_ends(text, expected, ending):
    assert records(text.replace("\n", ending)) == expected


def test_a_title_of_two_lines_with_windows_line_ends():
    text = b"/* Species: DM\r\n   Site: Oak; Session: 3 */\r\n110 1;\r\n011 2;\r\n"
    assert caught(reading_of(Source("x.inp", text))) == "3 Oak: DM 6"


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("101 1\n011 1;\n", 1),
        ("Year 2020\n101 1;\n011 1;\n110 1;\n", 1),
        ("101 1;\n011 1;\n110 1", 3),
        ("101 1;\n011 1;\n111 1;\n/* never closed\n110 1;\n", 4),
    ],
)
def test_a_line_with_no_end_is_not_joined_to_the_next(text, row):
    with pytest.raises(SheetError, match=f"row {row}: .* semicolon"):
        records(text)


@pytest.mark.parametrize("text", ["Site;Species;\nPlot 1;DM;\nPlot 2;PP;\n", "# Site: A; Night: 1\n10 0 0\n11 0 10\n"])
def test_other_files_with_semicolons_are_not_mark_input(text):
    assert not is_mark_input(text)


@pytest.mark.parametrize("kind", ["Nest survival", "known fate", "recovery matrix"])
def test_summaries_of_survival_are_refused_by_name(kind):
    with pytest.raises(SheetError, match=f"{kind}.*trapping records"):
        records(f"/* plovers */\n{kind} group=1;\n12 19 19 0 1;\n15 15 19 1 1;\n")


LIVE_DEAD = "110000 9;\n101100 7;\n101010 12;\n001001 5;\n000010 8;\n010101 0;\n"


@pytest.mark.parametrize("text", [LIVE_DEAD, LIVE_DEAD + "121010 1;\n", "/* Known-fate data */\n1011 1;\n1010 1;\n"])
def test_live_dead_histories_do_not_pass_for_nights(text):
    with pytest.raises(SheetError, match=r"live–dead.*LLLL"):
        records(text)


@pytest.mark.parametrize(
    "text",
    ["/* LLLL */\n" + LIVE_DEAD, LIVE_DEAD + "011000 1;\n", "11 40;\n10 60;\n", "1010 30;\n0010 30;\n"],
    ids=["said to be live", "caught after an even night", "no new animals", "nothing on even nights"],
)
def test_nights_that_resemble_live_dead_histories_are_read(text):
    assert len(records(text)) == text.count(";")


def test_chance_does_not_make_nights_look_like_live_dead_histories():
    rng = random.Random(1)
    for _ in range(500):
        nights, animals, chance = rng.choice([2, 4, 6]), rng.randint(1, 40), rng.uniform(0.05, 0.7)
        lines = ["".join(rng.choices("10", [chance, 1 - chance], k=nights)) + " 1;\n" for _ in range(animals)]
        assert len(records("".join(lines))) == animals

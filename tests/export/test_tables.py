import csv
import io
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from app.export.census import write_census
from app.export.tables import as_csv, as_html, shown
from estimators import Study
from tests.export.reading import read_html

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1+1", "\n-A1"]


def parsed(text, separator=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


@pytest.mark.parametrize(
    ("value", "heading", "text"),
    [
        (-0.12345, "Estimate", "−0.123"),
        (np.int64(1200), "n", "1,200"),
        (0.0004, "p", "< 0.001"),
        (0.04, "p (adjusted)", "0.040"),
        (0.0004, "pairs", "0.000400"),
        (nan, "p", ""),
        (None, "Habitat", ""),
        (pd.NA, "n", ""),
        (np.True_, "Stable", "yes"),
        (inf, "Upper limit", "∞"),
        ("NA", "Species", "NA"),
        ("None", "Species", "None"),
    ],
)
def test_cells_are_shown_as_a_reader_expects(value, heading, text):
    assert shown(value, heading) == text


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("name", FORMULAS)
def test_no_name_or_heading_is_a_formula(name, separator):
    rows = parsed(as_csv([name, "n"], [[name, 1]], separator=separator), separator)
    assert [row[0].replace(" ", "") for row in rows] == [f"'{name.strip()}"] * 2


def test_a_name_cannot_start_a_new_cell_or_row_in_a_paste():
    text = as_csv(["Species", "n"], [["a\t=1\r=2\n=3\x00", 1]], separator="\t")
    assert text == "Species\tn\na =1 =2 =3�\t1\n"


def test_labels_that_are_plain_numbers_and_negative_numbers_are_untouched():
    assert parsed(as_csv(["Session", "Tag", "Slope"], [["-3", "007", -1.5]]))[1] == ["-3", "007", "-1.5"]


def test_numbers_keep_their_digits_and_take_the_local_decimal_mark():
    text = as_csv(list("abcd"), [[1 / 3, 12345678901234567, nan, inf]], separator="\t", point=",")
    assert text.splitlines()[1] == "0,333333333333\t12345678901234567\t\t"


def test_a_pasted_table_holds_text_as_text_and_numbers_in_full():
    page = read_html(as_html(["<i>h</i>", "p", "x"], [["<b>x</b>", 0.00012345, -1234.5678], ["=1+1", nan, 2]]))
    assert page.rows == [["<i>h</i>", "p", "x"], ["<b>x</b>", "< 0.001", "-1235"], ["'=1+1", "", "2"]]
    assert not {"b", "i"} & set(page.tags)
    assert [float(number) for number in page.values_of("x:num")] == [0.00012345, -1234.5678, 2]


def test_the_census_has_its_zeros_and_no_formula():
    captures = pd.DataFrame({"session": "1", "site": ["A", "@B"], "species": ["=1+1", "ä\r=2"], "count": [2, 3]})
    file = io.StringIO()
    write_census(Study.from_tables(captures), file)
    headings, *rows = parsed(file.getvalue())
    assert headings == ["session", "site", "habitat", "species", "captures", "individuals", "trap_nights"]
    assert {(row[1], row[3]): row[4:] for row in rows} == {
        ("A", "'=1+1"): ["2", "", ""],
        ("A", "ä =2"): ["0", "", ""],
        ("'@B", "'=1+1"): ["0", "", ""],
        ("'@B", "ä =2"): ["3", "", ""],
    }

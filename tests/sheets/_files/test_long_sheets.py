"""A sheet that is parsed in pieces is the sheet that is parsed whole."""

import io
import re
import zipfile
from datetime import date

import pytest

from app.sheets._files import long_sheets
from app.sheets._files.workbooks import grids_of
from app.sheets.choices import Source
from app.sheets.problems import SheetError
from estimators import Cancelled
from tests.sheets.files import workbook

FORMS = {
    "as written": lambda xml: xml,
    "rows with no numbers": lambda xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml),
    "half of the rows with none": lambda xml: re.sub(rb'<row r="\d*[02468]"', b"<row", xml),
    "indented": lambda xml: xml.replace(b"</row>", b"</row>\n  "),
    "indented later": lambda xml: re.sub(rb'</row>(?=<row r="[2-9]\d\d")', b"</row>\n", xml),
    "out of order": lambda xml: re.sub(rb'(<row r="5".*?</row>)(.*)(?=</sheetData>)', rb"\2\1", xml),
    "cut short": lambda xml: xml[: len(xml) // 2] + b"<c><v></c>",
}


def source(form="as written"):
    def awkward(book):
        book["Long"].merge_cells("C250:C252")
        book["Long"]["F280"], book["Long"]["A390"] = "#DIV/0!", "</row><row r="
        book["Long"].row_dimensions[300].hidden = True

    rows = [[None, row % 7, f"T{row}", date(2024, 1, 1 + row % 28), row % 3 == 0][: 3 + row % 3] for row in range(400)]
    rows[:3], rows[120:240] = [[]] * 3, [[]] * 120
    book = zipfile.ZipFile(io.BytesIO(workbook({"Short": "a,b / 1,2", "Long": rows}, change=awkward).content))
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as changed:
        for name in book.namelist():
            changed.writestr(name, FORMS[form](book.read(name)) if name.endswith("sheet2.xml") else book.read(name))
    return Source("study.xlsx", saved.getvalue())


def contents(form, tell=id):
    return [
        ([[grid.values[code] for code in row] for row in grid.codes], grid.merged, grid.hidden_rows)
        for grid in grids_of(source(form), None, tell)
    ]


def use_small_pieces(monkeypatch):
    monkeypatch.setattr(long_sheets, "_PIECE_BYTES", 2000)
    monkeypatch.setattr(long_sheets, "_LEAST_MULTIPLE", 0)


@pytest.mark.parametrize("form", list(FORMS)[:-1])
def test_pieces_give_the_cells_of_the_whole(form, monkeypatch):
    whole = contents(form)
    use_small_pieces(monkeypatch)
    assert contents(form) == whole


def test_progress_rises_piece_by_piece_and_can_be_cancelled(monkeypatch):
    use_small_pieces(monkeypatch)
    monkeypatch.setattr("app.sheets._files.grid._CHUNK_ROWS", 20)
    shares = []
    contents("as written", shares.append)
    assert shares == sorted(shares) and len(set(shares)) > 10 and shares[-1] <= 1

    def cancel(share):
        if share > 0.6:
            raise Cancelled

    with pytest.raises(Cancelled):
        contents("as written", cancel)


def test_damage_in_a_late_piece_is_explained(monkeypatch):
    use_small_pieces(monkeypatch)
    with pytest.raises(SheetError, match="damaged or cut short"):
        contents("cut short")

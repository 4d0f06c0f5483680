"""Workbooks, whole and damaged."""

import io
import re
import zipfile
from datetime import date

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from app.sheets.choices import Source
from tests.sheets.files import caught, codes, problem, reading_of, workbook


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return saved.getvalue()


def test_an_open_document_sheet_shows_its_merges_and_errors():
    def text(value, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'

    error = text("#DIV/0!", 'table:formula="of:=1/0" calcext:value-type="error"')
    rows = [
        text("Site") + text("Species") + text("Count"),
        text("A", 'table:number-rows-spanned="2"') + text("DM") + text("2"),
        "<table:covered-table-cell/>" + text("PP") + error,
    ]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">{body}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    reading = reading_of(Source("a.ods", zipped(**members, **{"content.xml": content})))
    assert problem(reading, "error_cell").place.address == "C3"
    assert reading.tables[0].grid.merged == ((slice(1, 3), slice(0, 1)),)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7 ...", "PDF"),
        (bytes(range(256)) * 4, "not a spreadsheet"),
        (b"<html><table></table></html>", "save it as .xlsx"),
        (zipped(document="text"), "not a workbook"),
        (workbook({"S": "Site,Species / A,DM"}).content[:900], "cut short"),
        (b"Session,Site,Species\n", "no records under them"),
        (b"Session,Site,Species\n1,A,DM\n1,A,DM\n2,A", "cut short"),
        (b"1,A,DM\n1,A,DM\n1,B,PP\n", "No row of headings"),
        (b"Session,Site,Weight\n1,A,40\n1,B,31\n", "No species column"),
        (b"Session,Site,Critter,HF\n1,A,DM,30\n1,B,PP,21\n", "No species column"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_says_why(content, words):
    reading = reading_of(Source("field.xlsx", content))
    assert reading.study is None
    assert words in reading.stops[0].message
    assert "field.xlsx" in reading.stops[0].message


def test_limits_on_rows_and_unpacked_size(monkeypatch):
    monkeypatch.setattr("app.sheets._files.grid.MOST_ROWS", 2)
    monkeypatch.setattr("app.sheets._files.workbooks.MOST_UNPACKED_BYTES", 100)
    assert "more than 2 rows" in reading_of("Site,Species / Z,DM / Z,DM").stops[0].message
    assert "unpacks to" in reading_of({"Z": "Site,Species"}).stops[0].message


def rewritten(source, change, rename=str):
    """A workbook with the text and the name of each member changed."""
    archive = zipfile.ZipFile(io.BytesIO(source.content))
    members = {rename(name): change(archive.read(name).decode()) for name in archive.namelist()}
    return Source(source.name, zipped(**members))


@pytest.mark.parametrize(("address", "value"), [("XFD3", " "), ("XFD3", "oops"), ("XFD1048576", None), ("B1048576", 7)])
def test_a_far_cell_costs_nothing_and_is_named_unless_blank(address, value):
    def stray(book):
        book["S"][address] = value
        book["S"][address].number_format = "0.0"

    reading = reading_of(workbook({"S": "Session,Site,Species" + " / 1,A,DM" * 20}, change=stray))
    assert (caught(reading), reading.tables[0].grid.codes.shape) == ("1 A: DM 20", (21, 3))
    if value in (" ", None):
        assert "stray_cells" not in codes(reading)
    else:
        assert f"{address} (“{value}”)" in problem(reading, "stray_cells").text


def test_many_far_cells_are_refused():
    def far(book):
        for row in range(1_048_500, 1_048_570):
            book["S"].cell(row, 16_384, 1)

    reading = reading_of(workbook({"S": "Session,Site,Species / 1,A,DM"}, change=far))
    assert "stray cell" in problem(reading, "file_unreadable").message


def test_true_and_false_leave_ones_and_zeros_alone():
    rows = [["Recapture", "Session", "Site", "Species", "Count"], [True, 1, 1, "DM", 1], [False, 1, 0, "PP", 0]]
    reading = reading_of({"S": [*rows, [False, 1, 1, "DM", 1]]})
    assert caught(reading) == "1 0:; 1 1: DM 2"
    assert reading.study.captures["recapture"].tolist()[0::2] == [1, 0]


def test_plain_day_numbers_follow_the_workbook_s_epoch():
    def mac(book):
        book.epoch = CALENDAR_MAC_1904

    serial = (date(2021, 3, 2) - date(1904, 1, 1)).days
    rows = [["Fecha", "Especie"], [date(2021, 3, 1), "DM"], [serial, "DM"], [str(serial), "PP"]]
    assert caught(reading_of(workbook({"S": rows}, change=mac))) == "2021-03-01 Study site: DM 2, PP 1"


@pytest.mark.parametrize(("results", "expected"), [("00", None), ("05", "1 A: PP 5")])
def test_zeros_stored_for_formulas_that_were_never_calculated(results, expected):
    stored = iter(results)
    source = workbook({"S": "Session,Site,Species,Count / 1,A,DM,=1-1 / 1,A,PP,=2+3"})
    reading = reading_of(
        rewritten(source, lambda xml: re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(stored)}</v>", xml))
    )
    if expected:
        assert caught(reading) == expected
    else:
        assert problem(reading, "formula_without_value").place.address == "D2"


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), lambda name: name.replace("workbook.", "Workbook."), "/{}".format]
)
def test_members_named_as_other_programs_name_them(rename):
    source = rewritten(workbook({"S": "Session,Site,Species / 1,A,DM / 1,A,#REF!"}), str, rename)
    assert problem(reading_of(source), "error_cell").place.address == "C3"


def with_shared_strings(source):
    """With its text in a part of its own, as Excel writes it."""
    archive, strings = zipfile.ZipFile(io.BytesIO(source.content)), []
    if "xl/sharedStrings.xml" in archive.namelist():
        return source

    def shared(cell):
        strings.append(f"<si>{cell[1]}</si>")
        return f't="s"><v>{len(strings) - 1}</v>'

    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings"
    link = f'<Relationship Id="text" Type="{kind}" Target="sharedStrings.xml"/></Relationships>'
    members = {n: re.sub('t="inlineStr"><is>(.*?)</is>', shared, archive.read(n).decode()) for n in archive.namelist()}
    members["xl/_rels/workbook.xml.rels"] = members["xl/_rels/workbook.xml.rels"].replace("</Relationships>", link)
    return Source(source.name, zipped(**members, **{"xl/sharedStrings.xml": f"<sst>{''.join(strings)}</sst>"}))


COUNTS = "Date,Site,DM,PP / 2024-05-11,A,3,1 / 2024-05-11,B,2,4 / 2024-06-11,A,#N/A,5"


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("workbook.xml", "book2.xml"),
        ("sharedStrings.xml", "strings.xml"),
        ("styles.xml", "formats.xml"),
        ("worksheets/sheet1", "tabs/one"),
        ("xl/", "book/"),
        ("xl/", ""),
    ],
)
def test_parts_are_found_by_their_links_whatever_their_names(usual, other):
    def rename(text):
        return text.replace(usual, other)

    reading = reading_of(rewritten(with_shared_strings(workbook({"S": COUNTS})), rename, rename))
    assert (problem(reading, "error_cell").place.address, reading.tables[0].text(0, 0)) == ("C4", "2024-05-11")


@pytest.mark.parametrize("omitted", [r' r="[A-Z]*\d+"', r' r="[A-Z]+\d+"', r' r="\d+"', r' r="([B-D]\d|[34])"'])
@pytest.mark.parametrize(("cell", "code"), [("#N/A", "error_cell"), ("=1+1", "formula_without_value")])
def test_cells_and_rows_with_no_address_follow_the_one_before(omitted, cell, code, monkeypatch):
    def hide(book):
        book["S"].row_dimensions[3].hidden = True

    monkeypatch.setattr("app.sheets._files.cell_metadata._BLOCK", 400)
    source = workbook({"S": COUNTS.replace("#N/A", cell)}, change=hide)
    reading = reading_of(rewritten(source, lambda xml: re.sub(omitted, "", xml)))
    assert (problem(reading, code).place.address, reading.tables[0].grid.hidden_rows) == ("C4", (2,))


def test_an_error_cell_in_single_quotes():
    source = rewritten(workbook({"S": COUNTS}), lambda xml: xml.replace('t="e"', "t='e'"))
    assert problem(reading_of(source), "error_cell").place.address == "C4"


def test_a_true_zero_stands_in_a_workbook_that_is_always_calculated_in_full():
    def calculated(xml):
        return re.sub("<v ?/>|<v></v>", "<v>0</v>", xml).replace("fullCalcOnLoad", "forceFullCalc")

    source = workbook({"S": "Session,Site,Species,Count / 1,A,DM,=1-1 / 1,A,PP,5"})
    assert caught(reading_of(rewritten(source, calculated))) == "1 A: PP 5"


def test_a_macro_module_among_the_sheets_is_passed_over():
    space = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    module = f'<sheets><sheet xmlns:r="{space}" name="Module1" sheetId="9" state="veryHidden" r:id=""/>'
    source = rewritten(workbook({"S": "Session,Site,Species / 1,A,DM"}), lambda xml: xml.replace("<sheets>", module))
    assert caught(reading_of(source)) == "1 A: DM 1"


def test_a_darwin_core_archive_opens_whole():
    members = {
        "meta.xml": "<archive/>",
        "event.txt": "id\teventID\teventDate\tlocality\ne-1\te-1\t2023-05-09\tOak\ne-2\te-2\t2023-05-09\tAsh\n",
        "occurrence.txt": "id\teventID\tscientificName\torganismQuantity\ne-1\te-1\tSorex minutus\t3\n",
    }
    assert (
        caught(reading_of(Source("dwca.zip", zipped(**members)))) == "2023-05-09 Ash:; 2023-05-09 Oak: Sorex minutus 3"
    )

"""Text files: encodings, separators, quotes, and tables in markup."""

import random

import pytest

from app.sheets._files.text_files import read_text
from app.sheets.choices import Source
from tests.sheets.files import caught, reading_of


def cells(content):
    grid = read_text(Source("data.csv", content), None, lambda share: None)[0]
    return [grid.texts(row, range(grid.codes.shape[1])) for row in range(len(grid.codes))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(encoding, separator):
    rows = [["Fläche", "Espèce", "Note"], ["Süd", "Rötelmaus", "año 2"], ["Nord", "NA", ""]]
    assert cells("".join(separator.join(row) + "\r\n" for row in rows).encode(encoding)) == rows


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('A,DM,"wet, cold"', ["A", "DM", "wet, cold"]),
        ('A,DM,"two\nlines"', ["A", "DM", "two lines"]),
        ('A,DM,"never closed', ["A", "DM", "never closed"]),
        ('A,"DM,ok', ["A", "DM", "ok"]),
        ('A,DM,tail 3" long', ["A", "DM", 'tail 3" long']),
    ],
)
def test_a_stray_quote_never_swallows_the_next_record(line, expected):
    assert cells(f'Site,Species,Note\n{line}\nB,PP,5"\nC,PP,\n'.encode())[1:] == [
        expected,
        ["B", "PP", '5"'],
        ["C", "PP", ""],
    ]


NOTES = [
    "torn ear\nwet~ cold~ windy~ foggy",
    "torn ear\nwet~cold~windy~foggy~dark",
    "\nwet~ cold~ windy~ foggy\n",
    'tail 3"" long~ torn~ ear~ wet\n\n# 2~ or 3~ or 4~ or 5\nreleased',
    "\n".join(["wet, cold, and windy"] * 40),
]


@pytest.mark.parametrize("note", NOTES, ids=range(len(NOTES)))
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize("column", [0, 2, 3])
def test_a_quoted_note_of_several_lines_is_one_cell(note, ending, separator, column, monkeypatch):
    monkeypatch.setattr("app.sheets._files.text_files._LARGE", 0)
    monkeypatch.setattr("app.sheets._files.text_files._BLOCK", 20)
    rows = [["Session", "Site", "Species"], *([str(session), "North", "DM"] for session in range(6))]
    notes = ["Note", "ok", *[f'"{note}"'.replace("~", separator)] * 4, "ok"]
    rows = [[*row[:column], text, *row[column:]] for row, text in zip(rows, notes, strict=True)]
    content = "".join(separator.join(row) + "\n" for row in rows).replace("\n", ending)
    expected = [[" ".join(cell.strip('"').replace('""', '"').split()) for cell in row] for row in rows]
    assert cells(content.encode()) == expected


@pytest.mark.parametrize(
    "lines", ['A,DM,wet / B,PP," / C,PP," / D,DM,"', 'A,DM,wet / ",PP, / ",PP,dry / ",DM,', 'A,DM," / B,PP, / C,PP,"']
)
def test_ditto_marks_join_no_lines(lines):
    rows = [line.split(",") for line in f"Site,Species,Note / {lines}".split(" / ")]
    assert cells("".join(",".join(row) + "\n" for row in rows).encode()) == rows


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", "Луг Лес"),
        ("cp1251", "Ельник Поле"),
        ("cp1251", "Юг Север"),
        ("cp1251", "Ров Мох"),
        ("cp1251", "пойма БОЛОТО"),
        ("cp1251", "Гай Ліс"),
        ("koi8_r", "Ельник Поле"),
        ("cp866", "Ельник Поле"),
        ("cp1253", "Δάσος Λιβάδι"),
        ("cp1253", "Όρος Αγρός"),
        ("cp1252", "Öland Åsa"),
    ],
)
def test_a_few_short_words_tell_the_code_page(encoding, words):
    rows = [["Site", "Species"], *([word, "MG"] for word in words.split())]
    assert cells("".join(",".join(row) + "\n" for row in rows).encode(encoding)) == rows


def test_a_web_page_saved_as_xls():
    page = """<html><head><meta charset="windows-1250"><style>td {color: red}</style></head><body>
        <table><tr><td><table><caption>Voles &amp; mice</caption>
        <tr><th>Session<th>Site<th>Species<th>Count
        <tr><td rowspan=2>1<td>Łąka<td><b>DM</b><td>2&nbsp;
        <tr><td>Las</td><td>PP</td><td>1</td></tr></table></td></tr></table>"""
    assert caught(reading_of(Source("export.xls", page.encode("cp1250")))) == "1 Las: PP 1; 1 Łąka: DM 2"


def test_an_xml_spreadsheet_saved_as_xls():
    def cell(value, kind="String", more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'

    rows = [
        cell("Date") + cell("Notes") + cell("Species") + cell("Count"),
        cell("2023-05-11T00:00:00.000", "DateTime", 'ss:MergeDown="1"')
        + cell("DM", more='ss:Index="3"')
        + cell(2, "Number"),
        cell("PP", more='ss:Index="3"') + cell(1, "Number"),
    ]
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    xml = (
        f'<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Data"><Table><Row>{"</Row><Row>".join(rows)}</Row></Table></Worksheet></Workbook>'
    )
    assert caught(reading_of(Source("export.xls", xml.encode()))) == "2023-05-11 Study site: DM 2, PP 1"
    assert "cut short" in reading_of(Source("export.xls", xml[:-30].encode())).stops[0].text


@pytest.mark.parametrize("seed", range(12))
def test_the_quick_parser_of_large_files_agrees_with_the_careful_one(seed, monkeypatch):
    rng = random.Random(seed)
    texts = ["", " ", "NA", "007", "1.0", " DM ", "é", "#x", '""', '"a,b;c"', '"5"" long"', "a\\", "True"]
    flaws = ['"open', 'tail 3"', '"two\nlines"', "a,;\tb"] if seed % 2 else []
    separator = rng.choice(",;\t")
    lines = [separator.join(rng.choices(texts + flaws[seed // 2 % 4 :][:1], k=4)) for _ in range(30)]
    content = rng.choice(["\n", "\r\n"]).join([separator.join("abcd"), *lines]).encode()
    careful = cells(content)
    monkeypatch.setattr("app.sheets._files.text_files._LARGE", 0)
    monkeypatch.setattr("app.sheets._files.text_files._BLOCK", 100)
    assert cells(content) == careful

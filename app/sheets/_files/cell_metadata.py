"""What calamine does not tell: error cells, formulas with no stored value, hidden rows, the epoch, .ods merges."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from app.sheets._files.grid import refuse_if_huge
from app.sheets._files.xlsx_package import BOOK
from app.sheets.problems import column_letters

NO_VALUE = "=formula"
"""Stands in the grid for a formula with no stored value."""

_BLOCK = 120_000  # small enough to stay in the processor's cache
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_ADDRESS = re.compile(rb"\br=[\"']([A-Z]*)(\d+)")
_OPENING = re.compile(rb"(<(?:\w+:)?(row|c))\b([^>]*>)")
_TEXT_RESULT = re.compile(rb"t=[\"']str")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_UNCALCULATED = re.compile(rb"f>(?!<(?:\w+:)?v>[^<])|<f [^>]*/>(?!<v>[^<])")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b(?=[^>]*\bhidden=[\"'](?:1|true))[^>]*")
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)<(?:\w+:)?v>([^<]+)")


@dataclass
class CellMetadata:
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    from_1904: bool = False


class _NoAddress(Exception):
    """A cell or a row that matters does not say where it is."""


def xlsx_metadata(archive: zipfile.ZipFile, part: str) -> CellMetadata:
    book = archive.read(BOOK)
    try:
        return _scanned(book, xml_blocks(archive, part))
    except _NoAddress:  # counting the cells is slow, and few programs leave their addresses out
        return _scanned(book, _with_addresses(xml_blocks(archive, part)))


def _scanned(book: bytes, blocks: Iterator[bytes]) -> CellMetadata:
    marks = CellMetadata(from_1904=bool(re.search(rb"date1904=[\"'](?:1|true)", book)))
    # A program that cannot calculate stores 0 for every formula, and asks Excel to calculate them on opening.
    uncalculated = bool(re.search(rb"fullCalcOnLoad=[\"'](?:1|true)", book))
    placeholders: dict[tuple[int, int], str] = {}
    for block in blocks:
        if b"hidden=" in block:
            marks.hidden_rows += [_address(row)[0] for row in _HIDDEN_ROW.findall(block)]
        has_formulas = (b"f>" in block or b"<f " in block) and _FORMULA.search(block)
        if _is_error(block) or (has_formulas and _UNCALCULATED.search(block)):
            marks.unreadable |= _unreadable_cells(block)
        if has_formulas and (uncalculated := uncalculated and set(_RESULT.findall(block)) <= {b"0", b"0.0"}):
            placeholders |= _unreadable_cells(block, every_formula=True)
    marks.unreadable |= placeholders if uncalculated else {}
    return marks


def _is_error(xml: bytes) -> bool:
    return b't="e"' in xml or (b"'" in xml and b"t='e'" in xml)  # a single byte is found much sooner


def _address(attributes: bytes) -> tuple[int, int]:
    """The row and the column, from 0. A row's own tag has the column −1."""
    if not (found := _ADDRESS.search(attributes)):
        raise _NoAddress
    return int(found[2]) - 1, column_number(found[1])


def _with_addresses(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """A row or a cell that has no address follows the one before it."""
    row = column = -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if _ADDRESS.search(tag[3]):
            row, column = _address(tag[3])
            return tag[0]
        row, column = (row + 1, -1) if tag[2] == b"row" else (row, column + 1)
        letters = column_letters(column) if column >= 0 else ""
        return tag[1] + f' r="{letters}{row + 1}"'.encode() + tag[3]

    return (_OPENING.sub(addressed, block) for block in blocks)


def xml_blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that end with a row."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(_BLOCK):
            block, end, rest = (rest + more).rpartition(b"row>") if b"row>" in more else (rest + more, b"", b"")
            yield block + end


def _unreadable_cells(block: bytes, *, every_formula: bool = False) -> dict[tuple[int, int], str]:
    found = {}
    for attributes, body in _CELL.findall(block):
        if _is_error(attributes):
            value = _VALUE.search(body)
            found[_address(attributes)] = value[1].decode() if value else "#N/A"
        elif _FORMULA.search(body) and (every_formula or not (_VALUE.search(body) or _TEXT_RESULT.search(attributes))):
            found[_address(attributes)] = NO_VALUE
    return found


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def xls_metadata(content: bytes) -> dict[str, CellMetadata]:
    import xlrd

    # Several web exporters write a container whose bookkeeping is wrong, though its cells are whole.
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    )
    found = {}
    for sheet in book.sheets():
        hidden = [row for row, info in sheet.rowinfo_map.items() if info.hidden]
        marks = found[sheet.name] = CellMetadata(hidden_rows=hidden, from_1904=book.datemode == 1)
        for row in range(sheet.nrows):
            if xlrd.XL_CELL_ERROR in (types := sheet.row_types(row)):
                for column in (at for at, kind in enumerate(types) if kind == xlrd.XL_CELL_ERROR):
                    marks.unreadable[row, column] = xlrd.error_text_from_code[sheet.cell_value(row, column)]
    return found


def ods_metadata(archive: zipfile.ZipFile, name: str) -> dict[str, CellMetadata]:
    found, marks, row, width, from_1904 = {}, CellMetadata(), 0, 0, False
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}table-row"):
                repeated = int(_ods(element, "number-rows-repeated") or 1)
                if filled := _ods_row(element, row, marks):
                    refuse_if_huge(name, row + repeated, width := max(width, filled))
                    if _ods(element, "visibility") in ("collapse", "filter"):
                        marks.hidden_rows += range(row, row + repeated)
                row += repeated
                element.clear()
            elif element.tag.endswith("}null-date"):
                from_1904 = _ods(element, "date-value").startswith("1904")
            elif element.tag.endswith("}table"):
                marks.from_1904 = from_1904
                found[_ods(element, "name")], marks, row, width = marks, CellMetadata(), 0, 0
    return found


def _ods(element: ElementTree.Element, attribute: str) -> str:
    return element.get("{urn:oasis:names:tc:opendocument:xmlns:table:1.0}" + attribute, "")


def _ods_row(element: ElementTree.Element, row: int, marks: CellMetadata) -> int:
    """Note the marks of a row, and return how far its cells reach."""
    column = filled = 0
    for cell in element:
        down, across = (int(_ods(cell, f"number-{way}-spanned") or 1) for way in ("rows", "columns"))
        if down * across > 1:
            marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
        if _ods(cell, "formula"):
            kinds = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
            if "error" in kinds or not (kinds or len(cell)):
                marks.unreadable[row, column] = "".join(cell.itertext()) or NO_VALUE
        column += int(_ods(cell, "number-columns-repeated") or 1)
        filled = column if len(cell) else filled
    return filled

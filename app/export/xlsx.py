"""Writing rows of text and numbers to an Excel workbook.

openpyxl makes the package, the styles and each sheet's settings. The cells are written here, a column at a time,
because the 9.5 million of Portal's full workbook take 6 s of processor time this way, against 76 s in openpyxl's
write-only mode and 60 s in XlsxWriter. A cell is a number or literal text, so nothing can become a formula.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import accumulate, takewhile
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from app.export.tables import holds_p, is_number, legible, shown
from app.sheets.problems import column_letters
from estimators import Progress

MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31
_CELLS_AT_ONCE = 100_000  # not counting blank ones
_SAMPLE = 300  # rows from which a column's width is judged
_WIDEST = 60
_TALLEST = 409  # points
_ACCENT = "14507A"
# What XML cannot hold, and text that would be mistaken for Excel's way of spelling it.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class CellStyle(Enum):
    TEXT = auto()
    TITLE = auto()
    SUBTITLE = auto()
    PROSE = auto()
    """Wrapped within its column."""
    HEADING = auto()
    NUMBER_HEADING = auto()
    WHOLE = auto()
    DECIMAL = auto()
    TINY = auto()
    P = auto()


_FORMATS = {CellStyle.WHOLE: "0", CellStyle.DECIMAL: "0.000", CellStyle.TINY: "0.00E+00", CellStyle.P: "0.0000"}


@dataclass(frozen=True)
class Line:
    """A row of words. With none, it is a blank row."""

    texts: Sequence[str] = ()
    style: CellStyle = CellStyle.TEXT


@dataclass(frozen=True, eq=False)
class Sheet:
    """Lines and tables, one under another. A sheet that is one table has its headings frozen, with filters."""

    name: str
    parts: Sequence[Line | pd.DataFrame]
    widths: Sequence[float] = ()
    """In characters; left out, they fit the tables."""


class SheetNames:
    """Gives out names that Excel accepts, and that differ whatever their case."""

    def __init__(self) -> None:
        self._taken = {"history"}  # which Excel keeps for itself

    def claim(self, wanted: str, ending: str = "") -> str:
        stem = " ".join(re.sub(r"[\\/?*:\[\]]|_(?=x)", " ", legible(wanted)).split()).strip("' ") or "Sheet"
        name, number = _shortened(stem, ending), 1
        while name.casefold() in self._taken:
            number += 1
            name = _shortened(stem, f" {number}{ending}")
        self._taken.add(name.casefold())
        return name


def xlsx(sheets: Sequence[Sheet], progress: Progress) -> bytes:
    """Every sheet must be within `MOST_ROWS`."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "Sympatry"
    for sheet in sheets:
        _set_up(book.create_sheet(sheet.name), sheet)
    cells = _Cells({style: _style_id(book.worksheets[0], style) for style in CellStyle})
    empty, filled = io.BytesIO(), io.BytesIO()
    book.save(empty)
    paths = {page.path.lstrip("/"): sheet for page, sheet in zip(book.worksheets, sheets, strict=True)}
    total, done = sum(map(_row_count, sheets)) or 1, 0
    with ZipFile(empty) as source, ZipFile(filled, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for path in source.namelist():
            with target.open(path, "w") as file:
                if path not in paths:
                    file.write(source.read(path))
                    continue
                sheet = paths[path]
                opening, closing = _around_cells(source.read(path).decode(), sheet)
                file.write(opening)
                for written, rows in cells.rows(sheet):
                    progress((done + written) / total, f"Writing the sheet “{sheet.name}”")
                    file.write(rows.encode())
                file.write(closing)
                done += _row_count(sheet)
    return filled.getvalue()


def height(part: Line | pd.DataFrame) -> int:
    """The rows that a part takes up."""
    return 1 if isinstance(part, Line) else len(part) + 1


def _shortened(stem: str, ending: str) -> str:
    return _clipped(stem, _LONGEST_NAME - len(ending)).rstrip("' ") + ending


def _clipped(text: str, most: int) -> str:
    """Excel counts UTF-16 code units, of which a letter such as an emoji takes two."""
    if 2 * len(text) <= most:
        return text
    units = accumulate(2 if letter > "\uffff" else 1 for letter in text)
    return text[: sum(1 for _ in takewhile(lambda total: total <= most, units))]


def _row_count(sheet: Sheet) -> int:
    return sum(map(height, sheet.parts))


def _extent(sheet: Sheet) -> str:
    columns = max((len(part.texts if isinstance(part, Line) else part.columns) for part in sheet.parts), default=1)
    return f"A1:{column_letters(min(max(columns, 1), _MOST_COLUMNS) - 1)}{max(_row_count(sheet), 1)}"


def _around_cells(empty: str, sheet: Sheet) -> list[bytes]:
    """What goes before the cells and what goes after them, from the XML of the sheet without any."""
    before, after = re.split(r"<sheetData\s*/>|<sheetData>\s*</sheetData>", empty)
    extent = _extent(sheet)
    # Labels such as session 12 are text on purpose, and need no warning triangle.
    ending = f'<ignoredErrors><ignoredError sqref="{extent}" numberStoredAsText="1"/></ignoredErrors></worksheet>'
    opening = before.replace('ref="A1:A1"', f'ref="{extent}"', 1) + "<sheetData>"
    return [opening.encode(), ("</sheetData>" + after.replace("</worksheet>", ending)).encode()]


def _set_up(page: Any, sheet: Sheet) -> None:
    tables = [part for part in sheet.parts if isinstance(part, pd.DataFrame)]
    for place, width in enumerate(sheet.widths or _widths(tables)):
        page.column_dimensions[column_letters(place)].width = width
    if len(tables) == len(sheet.parts) == 1:
        page.freeze_panes = "A2"
        page.auto_filter.ref = _extent(sheet)
        page.print_title_rows = "1:1"
    else:
        page.sheet_view.showGridLines = False
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0


def _widths(tables: Sequence[pd.DataFrame]) -> list[float]:
    widths: dict[int, float] = {}
    for table in tables:
        sample = table.iloc[:: max(1, len(table) // _SAMPLE), :_MOST_COLUMNS]
        for place, (heading, values) in enumerate(sample.items()):
            longest = max((len(f"{v:.3f}" if is_number(v) else shown(v, "")) for v in values), default=0)
            # A long heading wraps, and each needs room for its filter button.
            needed = max(longest * 1.1 + 4, min(len(str(heading)), 24) * 1.1 + 4, 10)
            widths[place] = max(widths.get(place, 0), min(round(needed), _WIDEST))
    return list(widths.values())


def _style_id(page: Any, style: CellStyle) -> int:
    from openpyxl.cell import Cell
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    cell = Cell(page)
    cell.number_format = _FORMATS.get(style, "General")
    cell.quotePrefix = style not in _FORMATS  # so that text stays text even after it is edited
    if style in (CellStyle.TITLE, CellStyle.SUBTITLE):
        cell.font = Font(name="Calibri", size=14 if style is CellStyle.TITLE else 11, bold=True, color=_ACCENT)
    if style in _FORMATS:
        cell.alignment = Alignment(horizontal="right", indent=2)  # under its heading, and clear of words to its right
    if style is CellStyle.PROSE:
        cell.alignment = Alignment(vertical="top", wrap_text=True)
    if style in (CellStyle.HEADING, CellStyle.NUMBER_HEADING):
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.fill, cell.border = PatternFill("solid", fgColor="E4ECF2"), Border(bottom=Side("thin"))
        right = style is CellStyle.NUMBER_HEADING
        cell.alignment = Alignment(horizontal="right" if right else "left", indent=2 if right else 0, wrap_text=True)
    return cell.style_id


@dataclass(frozen=True)
class _Cells:
    """The XML of rows. Each method for a cell gives what follows its address."""

    styles: dict[CellStyle, int]

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, str]]:
        """Batches of rows, each with the number of rows before it."""
        above = 0
        for part in sheet.parts:
            if isinstance(part, Line):
                yield above, _row(above + 1, [self._text(text, part.style) for text in part.texts], _lines(part, sheet))
            else:
                yield from self._table(part.iloc[:, :_MOST_COLUMNS], above)
            above += height(part)

    def _table(self, table: pd.DataFrame, above: int) -> Iterator[tuple[int, str]]:
        column_styles = [_style_of(str(heading), values) for heading, values in table.items()]
        headings = [
            self._text(str(heading), CellStyle.NUMBER_HEADING if _numbers(values) is not None else CellStyle.HEADING)
            for heading, values in table.items()
        ]
        yield above, _row(above + 1, headings)
        step = math.ceil(_CELLS_AT_ONCE * max(len(table), 1) / max(table.count().sum(), len(table), 1))
        for start in range(0, len(table), step):
            yield above + start, self._batch(table.iloc[start : start + step], column_styles, above + start + 2)

    def _batch(self, table: pd.DataFrame, column_styles: Sequence[CellStyle], first: int) -> str:
        """Each tag is an opening, the row's number and an ending. The row's own tag is treated as a first column."""
        numbers = np.array([str(number) for number in range(first, first + len(table))], dtype=object)
        openings = np.array(
            ['</row><row r="', *(f'<c r="{column_letters(at)}' for at in range(len(column_styles)))], object
        )
        endings, chosen = ['">'], np.zeros((len(table), len(column_styles) + 1), dtype=np.int32)
        for place, (_, values) in enumerate(table.items()):
            codes, distinct = pd.factorize(values)
            chosen[:, place + 1] = np.where(codes < 0, -1, codes + len(endings))
            endings += self._values(distinct.tolist(), column_styles[place])
        rows, columns = np.nonzero(chosen >= 0)
        tags = np.column_stack([openings[columns], numbers[rows], np.array(endings, object)[chosen[rows, columns]]])
        return "".join(tags.ravel().tolist()).removeprefix("</row>").replace(".0</v>", "</v>") + "</row>"

    def _values(self, values: Sequence[Any], style: CellStyle) -> list[str]:
        usual, tiny = self.styles[style], self.styles[CellStyle.TINY]
        least = 1e-4 if style is CellStyle.P else 1e-3  # the format would show a smaller number as zero
        return [
            f'" s="{tiny if 0 < abs(value) < least else usual}"><v>{float(value)!r}</v></c>'
            if (isinstance(value, float) or is_number(value)) and math.isfinite(value)
            else self._text(shown(value, ""), CellStyle.TEXT)
            for value in values
        ]

    def _text(self, text: str, style: CellStyle) -> str:
        if not text:
            return f'" s="{self.styles[style]}"/>'
        spelt = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(_clipped(text, _LONGEST_TEXT)))
        return f'" s="{self.styles[style]}" t="inlineStr"><is><t xml:space="preserve">{spelt}</t></is></c>'


def _lines(line: Line, sheet: Sheet) -> int:
    """How many lines of wrapped words a row needs. Not every spreadsheet works that out for itself."""
    if line.style is not CellStyle.PROSE:
        return 1
    wrapped = (len(textwrap.wrap(text, int(width))) for text, width in zip(line.texts, sheet.widths, strict=False))
    return max(wrapped, default=1)


def _row(number: int, cells: Sequence[str], lines: int = 1) -> str:
    joined = "".join(f'<c r="{column_letters(place)}{number}{cell}' for place, cell in enumerate(cells))
    tall = f' ht="{min(15 * lines, _TALLEST)}" customHeight="1"' if lines > 1 else ""
    return f'<row r="{number}"{tall}>{joined}</row>'


def _style_of(heading: str, values: pd.Series) -> CellStyle:
    """How a column shows its numbers."""
    if holds_p(heading):
        return CellStyle.P
    if (numbers := _numbers(values)) is None:
        return CellStyle.DECIMAL
    return CellStyle.WHOLE if np.array_equal(numbers, numbers.round(), equal_nan=True) else CellStyle.DECIMAL


def _numbers(values: pd.Series) -> np.ndarray | None:
    """The numbers that a column holds, if it holds nothing else."""
    held = values.cat.categories if isinstance(values.dtype, pd.CategoricalDtype) else values
    return held.to_numpy(float, na_value=np.nan) if held.dtype.kind in "iuf" else None

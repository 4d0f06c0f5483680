"""From the bytes of a file to a grid for each of its sheets."""

import io
import weakref
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from app.sheets._files.cell_metadata import CellMetadata, ods_metadata, xls_metadata, xlsx_metadata
from app.sheets._files.darwin_core import read_darwin_core
from app.sheets._files.grid import Grid, encode, refuse_if_huge
from app.sheets._files.long_sheets import Piece, pieces_of
from app.sheets._files.outlying_cells import without_outlying_cells
from app.sheets._files.text_files import read_text
from app.sheets._files.xlsx_package import repacked, sheet_parts, standardised
from app.sheets.choices import Source
from app.sheets.problems import SheetError
from app.sheets.sources import MOST_UNPACKED_BYTES
from estimators import Cancelled

_Tell = Callable[[float], None]
_Area = tuple[slice, slice]
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed",
}

_parsed: weakref.WeakKeyDictionary[Source, dict[str | None, list[Grid]]] = weakref.WeakKeyDictionary()


def grids_of(source: Source, encoding: str | None, tell: _Tell) -> list[Grid]:
    """Raises `SheetError`. The result is kept for as long as the source is."""
    known = _parsed.setdefault(source, {})
    if encoding not in known:
        known[encoding] = _parse(source, encoding, tell)
    return known[encoding]


def _parse(source: Source, encoding: str | None, tell: _Tell) -> list[Grid]:
    if not source.content[:1000].strip(b" \t\r\n\xef\xbb\xbf") and len(source.content) < 1000:
        raise SheetError(f"{source.name} is empty. Choose a file that holds your records.")
    for start, what in _OTHER_FILES.items():
        if source.content.startswith(start):
            raise SheetError(f"{source.name} is {what}, not a sheet. Choose an .xlsx, .xls, .ods or .csv file.")
    if not source.content.startswith((_ZIP, _OLE)):
        return read_text(source, encoding, tell)
    with _explained(source):
        if source.content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(source.content))
            _refuse_if_too_large(source, archive)
            if tables := read_darwin_core(source.name, archive, encoding, tell):
                return tables
        return list(_workbook(source, tell))


@contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        yield
    except (SheetError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    # A damaged workbook fails in many ways, and a panic in calamine is not even an Exception.
    except BaseException as error:
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in source.content:
            raise SheetError(f"{source.name} is protected by a password. Save a copy without one.") from error
        raise SheetError(
            f"{source.name} is damaged or cut short, or is not a workbook. "
            "Copy it again from the original, or open it in Excel and save it under a new name."
        ) from error


def _workbook(source: Source, tell: _Tell) -> Iterator[Grid]:
    content, strays = _mended(source) if source.content.startswith(_ZIP) else (source.content, {})
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
    parts = sheet_parts(archive) if archive else {}
    marks = ods_metadata(archive, source.name) if archive and "content.xml" in archive.namelist() else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    marks = marks if archive else xls_metadata(content)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    # calamine and zlib both let go of the interpreter, so the marks are found while the cells are read.
    with ThreadPoolExecutor(1) as pool:
        for done, about in enumerate(sheets):
            tell(done / len(sheets))
            part, pieces, scan = parts.get(about.name), None, None
            if archive and part is not None:
                scan = pool.submit(xlsx_metadata, archive, part)
                pieces = pieces_of(archive, about.name, part, parts.values())
            cells = pieces or [(book.get_sheet_by_name(about.name), 1.0)]
            grid = _grid(source.name, about.name, cells, lambda share, done=done: tell((done + share) / len(sheets)))
            grid = _marked(grid, scan.result() if scan else marks.get(about.name, CellMetadata()))
            hidden = about.visible != SheetVisibleEnum.Visible
            yield replace(grid, hidden=hidden, strays=tuple(strays.get(about.name, {}).items()))


def _mended(source: Source) -> tuple[bytes, dict[str, dict[str, str]]]:
    """A zipped workbook with standard names for its members and no stray cells; and the strays of each sheet."""
    content = standardised(source.content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    _refuse_other_archives(source, archive)
    trimmed, strays = {}, {}
    for sheet, part in sheet_parts(archive).items():
        xml, strays[sheet] = without_outlying_cells(archive, part, source.name) if part else (None, {})
        if xml:
            trimmed[part] = xml
    return repacked(archive, trimmed) if trimmed else content, strays


def _refuse_if_too_large(source: Source, archive: zipfile.ZipFile) -> None:
    if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
        raise SheetError(
            f"{source.name} unpacks to {size / 1e9:,.1f} GB, and the limit is {MOST_UNPACKED_BYTES / 1e9:g} GB. "
            "Save the records alone as a .csv file."
        )


def _refuse_other_archives(source: Source, archive: zipfile.ZipFile) -> None:
    if not any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist()):
        raise SheetError(
            f"{source.name} is an archive or a document, not a workbook. Unpack it, or save the table as .xlsx or .csv."
        )


def _grid(file: str, name: str, pieces: Iterable[Piece], tell: Callable[..., None]) -> Grid:
    areas: list[_Area] = []
    merged: list[_Area] = []
    height = width = 0
    rows_read, shares = [0], [0.0]  # at the end of each piece

    def rows() -> Iterator[Iterable[list[Any]]]:
        nonlocal height, width
        for sheet, share in pieces:
            merged.extend(_area(*corners) for corners in sheet.merged_cell_ranges or ())
            if sheet.start and sheet.end:
                areas.append(_area(sheet.start, sheet.end))
                height, width = max(height, sheet.end[0] + 1), max(width, sheet.end[1] + 1)
                refuse_if_huge(file, height, width)
                rows_read.append(rows_read[-1] + sheet.height)
                shares.append(share)
                # Row by row takes less memory, but begins with all the empty rows above.
                yield sheet.to_python() if sheet.start[0] > 100 else islice(sheet.iter_rows(), sheet.start[0], None)

    cells, values = encode(chain.from_iterable(rows()), file, lambda taken: tell(np.interp(taken, rows_read, shares)))
    codes, taken = np.zeros((height, width), dtype=cells.dtype), 0
    for area in areas:
        down, across = codes[area].shape
        own, taken = cells[taken : taken + down, :across], taken + down
        np.copyto(codes[area], own, where=own > 0)
    return Grid(file, name, codes, values, tuple(merged))


def _marked(grid: Grid, marks: CellMetadata) -> Grid:
    """With what calamine does not tell. It takes an unreadable cell for a blank, so one may lie beyond its grid."""
    codes = grid.codes
    if marks.unreadable:
        height, width = np.maximum(np.max(list(marks.unreadable), axis=0) + 1, codes.shape).tolist()
        refuse_if_huge(grid.file, height, width)
        codes = np.pad(codes, ((0, height - codes.shape[0]), (0, width - codes.shape[1])))
    added = {text: len(grid.values) + index for index, text in enumerate(set(marks.unreadable.values()))}
    for cell, text in marks.unreadable.items():
        codes[cell] = added[text]
    areas = (*grid.merged, *(_area(*corners) for corners in marks.merged))
    return replace(
        grid,
        codes=codes,
        values=[*grid.values, *added],
        merged=tuple(area for area in areas if codes[area].size),
        hidden_rows=tuple(marks.hidden_rows),
        from_1904=marks.from_1904,
    )


def _area(first: tuple[int, int], last: tuple[int, int]) -> _Area:
    return slice(first[0], last[0] + 1), slice(first[1], last[1] + 1)

"""The cells of a sheet, held as numbers into a list of distinct values, so that later work is per value."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property, reduce
from itertools import compress, count, islice
from operator import iadd, itemgetter
from typing import Any

import numpy as np
import pandas as pd

from app.sheets.problems import SheetError
from app.sheets.sources import MOST_CELLS, MOST_ROWS

Chunk = tuple[np.ndarray, np.ndarray]
"""Some rows as codes, -1 for a blank, and the values that they index."""

_CHUNK_ROWS = 250
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad\0"))


def text_of(value: object) -> str:
    """A cell as text, in which 7 and 7.0 agree and stray spaces are gone."""
    if isinstance(value, str):
        if value.isascii() and value.isalnum():
            return value
        if not value.isascii() or "\0" in value:
            value = unicodedata.normalize("NFC", value.translate(_INVISIBLE))
        return " ".join(value.split())
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")
    return value.isoformat() if isinstance(value, date | time) else str(value)


@dataclass(frozen=True, eq=False)
class Grid:
    """`codes[row, column]` indexes `values`, from cell A1; 0 is a blank cell."""

    file: str
    sheet: str
    codes: np.ndarray
    values: list[Any]
    merged: tuple[tuple[slice, slice], ...] = ()
    hidden_rows: tuple[int, ...] = ()
    hidden: bool = False
    cut_short: bool = False
    """The last line of a text file stops part of the way through."""
    overlong_rows: tuple[int, ...] = ()
    """Lines of a text file with more cells than the others."""
    encoding: str = ""
    """The encoding of a text file, if it had to be guessed."""
    separator: str = ""
    """What divides the cells of a text file."""
    headings: tuple[str, ...] = ()
    first_record: int = 0
    """For a format that has no row of headings: the names of its columns, and the row after its titles."""
    retitled: tuple[tuple[str, str], ...] = ()
    """Each heading that an archive's description gives, with the one that the file itself has in its place."""
    from_1904: bool = False
    """The workbook counts days from 1904, and not from 1900."""
    strays: tuple[tuple[str, str], ...] = ()
    """The address and text of each cell that was left out for lying far from the rest."""

    def text(self, row: int, column: int) -> str:
        return text_of(self.values[self.codes[row, column]])

    def texts(self, row: int, columns: Iterable[int]) -> list[str]:
        return [self.text(row, column) for column in columns]


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as codes into their own distinct values."""

    codes: np.ndarray
    values: list[Any]

    @classmethod
    def of(cls, codes: np.ndarray, values: Sequence[Any]) -> Column:
        local, distinct = pd.factorize(codes)
        return cls(local, list(map(values.__getitem__, distinct.tolist())))

    @classmethod
    def constant(cls, value: object, length: int) -> Column:
        return cls(np.zeros(length, dtype=np.intp), [value])

    @cached_property
    def texts(self) -> list[str]:
        return list(map(text_of, self.values))

    def take(self, rows: np.ndarray) -> Column:
        """Some rows, in their order."""
        return self if len(rows) == len(self.codes) else Column.of(self.codes[rows], self.values)

    def text(self, row: int) -> str:
        return text_of(self.values[self.codes[row]])

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """Which cells have a text that passes a test."""
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.values))[self.codes]

    def worded(self, test: Callable[[str], object]) -> np.ndarray:
        """As `where`, for a test that no plain number or date can pass: quick on a column of record numbers."""
        passed = [at for at in self._with_words if test(text_of(self.values[at]))]
        return np.isin(self.codes, passed) if passed else np.zeros(len(self.codes), dtype=bool)

    @cached_property
    def _with_words(self) -> list[int]:
        return [at for at, value in enumerate(self.values) if type(value) is str and not value.isdigit()]

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the cells that are not blank whose text passes a test."""
        filled = self.where(bool)
        return float(self.where(test)[filled].mean()) if filled.any() else 0.0


def encode(rows: Iterable[list[Any]], name: str, tick: Callable[[int], None]) -> tuple[np.ndarray, list[Any]]:
    """The codes and values of a grid. `tick` is told how many rows have been taken, a few at a time."""
    numbers = _numbering()
    return _stacked(_coded_rows(iter(rows), numbers, name), numbers, name, tick)


def merged_chunks(chunks: Iterable[Chunk], name: str, tick: Callable[[int], None]) -> tuple[np.ndarray, list[Any]]:
    """As `encode`, for rows that are already coded a chunk at a time."""
    numbers = _numbering()
    return _stacked((_coded([*values, ""], numbers)[codes] for codes, values in chunks), numbers, name, tick)


def _numbering() -> dict[Any, int]:
    """Gives a value the next number when it is first looked up."""
    return defaultdict(count(1).__next__, {"": 0})


def _coded(cells: list[Any], numbers: dict[Any, int]) -> np.ndarray:
    """No step goes through the cells in Python, unless some are TRUE or FALSE, which would equal 1 and 0."""
    if bool in set(map(type, cells)):
        cells = [str(cell) if type(cell) is bool else cell for cell in cells]
    # The two blanks make sure of a tuple, however few the cells.
    return np.fromiter(itemgetter(*cells, "", "")(numbers), np.int32, len(cells))


def _coded_rows(rows: Iterator[list[Any]], numbers: dict[Any, int], name: str) -> Iterator[np.ndarray]:
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lengths = np.fromiter(map(len, chunk), int, len(chunk))
        refuse_if_huge(name, len(chunk), int(lengths.max()))
        codes = np.zeros((len(chunk), lengths.max()), dtype=np.int32)
        codes[np.arange(codes.shape[1]) < lengths[:, None]] = _coded(reduce(iadd, chunk, []), numbers)
        yield codes


def _stacked(
    chunks: Iterable[np.ndarray], numbers: dict[Any, int], name: str, tick: Callable[[int], None]
) -> tuple[np.ndarray, list[Any]]:
    parts, height, width = [], 0, 0
    for codes in chunks:
        height, width = height + len(codes), max(width, codes.shape[1])
        refuse_if_huge(name, height, width)
        parts.append(codes)
        tick(height)
    is_space = np.array([type(value) is str and value.isspace() for value in numbers])
    renumbered = np.where(is_space, 0, np.cumsum(~is_space) - 1).astype(np.int32)
    grid, top = np.zeros((height, width), dtype=np.int32), 0
    for codes in parts:
        grid[top : top + len(codes), : codes.shape[1]] = renumbered[codes]
        top += len(codes)
    return grid, list(compress(numbers, (~is_space).tolist()))


def refuse_if_huge(name: str, height: int, width: int) -> None:
    if height > MOST_ROWS:
        raise SheetError(f"{name} has more than {MOST_ROWS:,} rows, which is the limit. Split it by years or sites.")
    if height * width > MOST_CELLS:
        raise SheetError(
            f"{name} reaches to row {height:,} and column {width:,}, past the limit of {MOST_CELLS:,} cells. "
            "Delete any stray cell far from the table, or copy the table to a new file."
        )

"""Text files: the format, the separator and the quotes."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, islice
from operator import methodcaller

import numpy as np
import pandas as pd

from app.sheets._files.encodings import decoded
from app.sheets._files.grid import Chunk, Grid, encode, merged_chunks, refuse_if_huge
from app.sheets._files.mark_input import is_mark_input, read_mark_input
from app.sheets._files.markup import read_markup
from app.sheets.choices import Source
from app.sheets.problems import SheetError

_SEPARATORS = ("\t", ";", ",", "|")
_LINES_IN_A_CELL = 200
_BLOCK = 1_000_000
_LARGE = 200_000
# A lone quote is a ditto mark, and opens no cell.
_QUOTED_CELL = re.compile(r'"(?<![^\t;,| \r\n]")(?![\t;,|]|[\r\n][^"]*[\t;,|]")(?:[^"]|"")*+"(?![^\t;,| \r\n])')


def read_text(source: Source, encoding: str | None, tell: Callable[[float], None]) -> list[Grid]:
    text, guessed = decoded(source, encoding)
    if re.match(r"\s*<[!?a-zA-Z]", text):
        return read_markup(source.name, text, guessed)
    if re.match(r"\s*(\{\s*[\"\\]|\[\s*\{|MIME-Version:)", text):
        raise SheetError(f"{source.name} is not a table of cells. Open it in Excel and save it as .xlsx or .csv.")
    if is_mark_input(text):
        return [read_mark_input(source.name, text, guessed)]
    return [_delimited(source, text, guessed, tell)]


def _delimited(source: Source, text: str, guessed: str, tell: Callable[[float], None]) -> Grid:
    line_count = max(text.count("\n"), text.count("\r"), 1)
    refuse_if_huge(source.name, line_count, 1)
    declared = re.match(r'"?sep=(.)"?[\r\n]+', text)
    text = text[declared.end() :] if declared else text
    sample = _sample(text)
    separator = declared[1] if declared else _separator(sample)
    splitter = _Splitter(separator, _usual_width(sample, separator)[0], sample)
    if len(text) > _LARGE and _is_regular(text, separator, splitter.width):
        codes, values = merged_chunks(_regular_chunks(text, separator), source.name, lambda n: tell(n / line_count))
        return Grid(source.name, "", codes, values, encoding=guessed, separator=separator)
    codes, values = encode(splitter.rows(_lines(text)), source.name, lambda rows: tell(rows / line_count))

    widths = splitter.widths
    full = widths.count(splitter.width)
    cut_short = not text.endswith(("\n", "\r")) and 0 < widths[-1] < splitter.width and full >= 0.9 * (len(widths) - 1)
    overlong = codes[:, splitter.width :].sum(axis=1).nonzero()[0].tolist()
    if _has_row_names(codes, values, widths):
        if re.match(r'"\d+"', sample[1]):  # as R's write.table leaves them, so the headings belong one to the right
            codes[0] = np.roll(codes[0], 1)
        else:
            overlong = list(range(1, len(codes)))
    return Grid(
        source.name,
        "",
        codes,
        values,
        cut_short=cut_short,
        overlong_rows=tuple(overlong),
        encoding=guessed,
        separator=separator,
    )


def _sample(text: str) -> list[str]:
    """The first records. Notes of several lines are emptied, so that their lines are not taken for records."""
    start = _QUOTED_CELL.sub(lambda cell: cell[0] if len(cell[0].splitlines()) == 1 else '""', text[:200_000])
    return [line for line in start.splitlines()[:500] if line.strip() and not line.startswith("#")]


def _has_row_names(codes: np.ndarray, values: list[str], widths: list[int]) -> bool:
    """Whether every line has one cell more than the headings, and starts with a number of its own."""
    if len(codes) < 3 or set(widths[1:]) - {0, 1} != {widths[0] + 1} or not codes[1:, -1].any():
        return False
    first = codes[1:, 0][codes[1:, 0] > 0].tolist()
    return len(set(first)) == len(first) > 1 and all(values[code].isdigit() for code in first)


def _usual_width(lines: list[str], separator: str) -> tuple[int, float]:
    """The commonest number of cells in a line, and the share of lines that have it."""
    widths = Counter(len(_cells(line, separator) or line.split(separator)) for line in lines)
    width = max(widths, key=lambda each: (each > 1, widths[each], each), default=1)
    return width, widths[width] / max(len(lines), 1)


def _separator(lines: list[str]) -> str:
    def merit(separator: str) -> tuple[bool, float]:
        width, share = _usual_width(lines, separator)
        found = sum(separator in line for line in lines) / max(len(lines), 1)
        return width > 1 and found > 0.5, round(found + share / 4, 1)

    best = max(_SEPARATORS, key=merit)
    width, share = _usual_width(lines, " ")
    return " " if not merit(best)[0] and width > 1 and share > 0.8 else best


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a megabyte at a time, divided by newlines alone."""
    start = 0
    ending = "\n" if "\n" in text else "\r"
    while start < len(text):
        end = text.find(ending, start + _BLOCK) + 1 or len(text)
        block = text[start:end].replace("\r\r\n", "\n").replace("\r\n", "\n")
        yield block.replace("\r", "\n").removesuffix("\n")
        start = end


def _lines(text: str) -> Iterator[str]:
    return (line for block in _blocks(text) for line in block.split("\n"))


def _is_regular(text: str, separator: str, width: int) -> bool:
    """Whether every line has the same number of cells and its quotes in order, so that any parser reads it alike."""
    if separator not in _SEPARATORS or width < 2 or "\0" in text:
        return False
    edge = re.escape(separator) + r"\n"
    quoted = re.compile(rf'"(?<![^{edge}]")[^"\n]*(?:""[^"\n]*)*"(?![^{edge}])')
    for block in _blocks(text):
        bare = quoted.sub("", block)
        if '"' in bare or set(map(methodcaller("count", separator), bare.split("\n"))) != {width - 1}:
            return False
    return True


def _regular_chunks(text: str, separator: str) -> Iterator[Chunk]:
    """pandas makes one string for all the equal cells of a column. Asked for categories, it would turn 007 into 7."""
    for block in _blocks(text):
        cells = (
            pd.read_csv(
                io.StringIO(block), sep=separator, header=None, dtype=object, na_filter=False, skip_blank_lines=False
            )
            .to_numpy()
            .T
        )
        codes, distinct = pd.factorize(cells.ravel())
        yield codes.astype(np.int32).reshape(cells.shape).T, distinct


def _cells(line: str, separator: str) -> list[str] | None:
    """The cells of a line, if its quotes are in order."""
    if separator == " " and '"' not in line:
        return line.split()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        return None


def _shape(cell: str) -> tuple[str, ...]:
    """What a cell looks like: “North 12” and “Lake 3” are both a capital, small letters, a space and digits."""
    return tuple(kind for kind, _ in groupby(map(unicodedata.category, cell)))


@dataclass
class _Splitter:
    """Splits lines into cells. A stray quote stays in its own line: it never swallows the records after it."""

    separator: str
    width: int
    sample: list[str]
    widths: list[int] = field(default_factory=list)

    def rows(self, lines: Iterator[str]) -> Iterator[list[str]]:
        waiting: list[str] = []
        while (line := waiting.pop(0) if waiting else next(lines, None)) is not None:
            plain = '"' not in line and self.separator != " "
            cells = line.split(self.separator) if plain else self._quoted(line, waiting, lines)
            self.widths.append(len(cells))
            yield cells

    def _quoted(self, line: str, waiting: list[str], lines: Iterator[str]) -> list[str]:
        cells, plain = _cells(line, self.separator), line.split(self.separator)
        if cells is not None and len(cells) == 1 and self.separator in cells[0] and self.width > 1:
            cells = _cells(cells[0], self.separator) if cells[0].count(self.separator) + 1 >= self.width else cells
        if cells is not None and (len(cells) >= self.width or len(plain) != self.width):
            return cells
        if cells is None and (joined := self._continued(line, waiting, lines)):
            return joined
        pieces = re.findall(
            rf' *("[^"]*" *|[^{re.escape(self.separator)}]*){re.escape(self.separator)}', line + self.separator
        )
        chosen = plain if len(plain) == self.width else pieces
        return [cell if cell.strip() == '"' else cell.strip().strip('"') for cell in chosen]

    def _continued(self, line: str, waiting: list[str], lines: Iterator[str]) -> list[str] | None:
        """The cells of a record whose open quote is closed on a later line, unless that would swallow a record."""
        is_whole = self._is_like_a_record(line)
        waiting += islice(lines, _LINES_IN_A_CELL - len(waiting))
        for taken, following in enumerate(waiting, 1):
            # The last line of a note may hold the rest of a short record, and so look like one.
            if (is_whole or '"' not in following) and self._is_like_a_record(following):
                break
            joined = _cells("\n".join([line, *waiting[:taken]]), self.separator) if '"' in following else None
            if joined is not None and len(joined) <= self.width:
                del waiting[:taken]
                return joined
        return None

    def _is_like_a_record(self, line: str) -> bool:
        """Whether a line fills the columns, and at least half of them with what they hold elsewhere."""
        cells = self._bare_cells(line)
        alike = sum(not cell or (column, _shape(cell)) in self._shapes for column, cell in enumerate(cells))
        return len(cells) >= self.width and 2 * alike >= len(cells)

    @cached_property
    def _shapes(self) -> set[tuple[int, tuple[str, ...]]]:
        return {(column, _shape(cell)) for line in self.sample for column, cell in enumerate(self._bare_cells(line))}

    def _bare_cells(self, line: str) -> list[str]:
        return [cell.strip('"') for cell in line.split(None if self.separator == " " else self.separator)]

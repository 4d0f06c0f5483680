"""A table found in a sheet: its cells, how it is being read, and what became of each row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from app.sheets._files.grid import Column, Grid, text_of
from app.sheets._parse.numbers import plain_number
from app.sheets.choices import RowMark, TableChoice
from app.sheets.problems import Place, column_letters
from app.sheets.roles import Kind, Role

REPEATED = "also in"
"""How the reason starts for a row that is set aside because another says the same."""
_MANY_BLANKS = 0.25
_DATE_ROLES = (Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)
_LINKED_ROLES = (
    *_DATE_ROLES,
    Role.SESSION,
    Role.NIGHT,
    Role.SITE,
    Role.STATION,
    Role.HABITAT,
    Role.TREATMENT,
    Role.PAIR,
)


@dataclass(frozen=True, eq=False)
class Link:
    """A foreign key: each cell of `column` names the row of another table that holds the same in its key."""

    column: int
    parents: Mapping[Table, int]
    """The table with its column of keys; several, if they are parts or copies of one list."""

    @property
    def parent(self) -> Table:
        return next(iter(self.parents))


@dataclass(eq=False)
class Table:
    """Rows and columns are indexed from 0 within the table. The reader fills one in; nothing changes it afterwards."""

    id: str
    """Readable, and the same after a reload: the file, the sheet, and the title or number of one of several."""
    grid: Grid = field(repr=False)
    header_row: int
    """As the spreadsheet numbers it; 0 if there are no headings."""
    headings: tuple[str, ...]
    """Distinct and never blank."""
    rows: range
    columns: range
    """The part of the grid that holds the data."""
    title: str = ""
    preamble: tuple[tuple[str, ...], ...] = ()
    """The lines of cells above the headings."""
    groups: tuple[str, ...] = ()
    """For headings in two rows, the upper one of each column."""
    choice: TableChoice = field(default_factory=TableChoice)
    kind: Kind = Kind.IGNORE
    roles: tuple[Role, ...] = field(init=False)
    constants: Mapping[Role, str] = field(default_factory=dict)
    """What holds for every row, from the table's name, the lines above it or the user."""
    name_role: Role = Role.IGNORE
    link: Link | None = None
    parent_rows: np.ndarray | None = field(default=None, repr=False)
    """In a table of nested events, the row whose place and date fill each row's blanks; -1 if there is none."""
    compared: set[Table] = field(default_factory=set, repr=False)
    """The earlier tables with the same columns, whose overlap with this one has been settled."""
    first_part: Table | None = field(default=None, repr=False)
    """The first of those."""
    corrected: dict[tuple[int, int], str] = field(default_factory=dict)
    _reasons: list[str] = field(default_factory=lambda: [""], init=False, repr=False)
    _reason_of_row: np.ndarray = field(init=False, repr=False)
    _columns: dict[int, Column] = field(default_factory=dict, init=False, repr=False)
    _samples: dict[tuple[int, int], Column] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        self.roles = (Role.IGNORE,) * len(self.headings)
        self._reason_of_row = np.zeros(self.row_count, dtype=np.int16)

    @property
    def file(self) -> str:
        return self.grid.file

    @property
    def sheet(self) -> str:
        """Blank for a text file."""
        return self.grid.sheet

    @property
    def row_count(self) -> int:
        return len(self.rows)

    def text(self, row: int, column: int) -> str:
        """A cell, with any correction."""
        return self.corrected.get((row, column), self.original(row, column))

    def original(self, row: int, column: int) -> str:
        return self.grid.text(self.rows[row], self.columns[column])

    def row_number(self, row: int) -> int:
        return self.rows[row] + 1

    def address(self, row: int, column: int) -> str:
        return self._address(self.row_number(row), column)

    def _address(self, number: int, column: int) -> str:
        if self.choice.turned:
            return f"{column_letters(number - 1)}{self.columns[column] + 1}"
        return f"{column_letters(self.columns[column])}{number}"

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        """Of the table, a row, a cell or, with a column alone, its heading."""
        number = self.header_row if row is None else self.row_number(row)
        if not number or (row is None and column is None):
            address = ""
        elif column is None and not self.choice.turned:
            address = str(number)
        else:
            address = self._address(number, column or 0)
        return Place(self.file, self.sheet, self.id, row, column, address)

    def reason(self, row: int) -> str:
        """Why a row was set aside; blank if it was used."""
        return self._reasons[self._reason_of_row[row]]

    @property
    def used(self) -> np.ndarray:
        """For each row, whether it was used."""
        return self._reason_of_row == 0

    @property
    def set_aside(self) -> Mapping[str, int]:
        """How many rows were set aside for each reason. With those used, they are all the rows."""
        counts = np.bincount(self._reason_of_row, minlength=len(self._reasons)).tolist()
        return {reason: count for reason, count in zip(self._reasons, counts, strict=True) if reason and count}

    def rows_set_aside(self, reason: str) -> list[int]:
        index = self._reasons.index(reason) if reason in self._reasons else -1
        return np.flatnonzero(self._reason_of_row == index).tolist()

    def distinct(self, column: int) -> Mapping[str, int]:
        """The texts of a column and how often each occurs, for choosing a filter."""
        cells = self.column(column)
        counts: Counter[str] = Counter()
        for text, count in zip(cells.texts, np.bincount(cells.codes).tolist(), strict=True):
            counts[text] += count
        return counts

    def mark(self, row: int) -> RowMark:
        """A way to find this row again in a changed file."""
        held = {heading: self.original(row, column) for column, heading in enumerate(self.headings)}
        twins = self._rows_holding(held)
        return RowMark(self.id, self.row_number(row), held, twins.index(row), len(twins))

    def find(self, mark: RowMark) -> int | None:
        """The row that a mark was made for, unless it has changed or can no longer be told from its twins."""
        twins = self._rows_holding(mark.held)
        if len(twins) == mark.twins:
            return twins[mark.twin]
        unmoved = len(twins) > mark.twins and self.row_number(twins[mark.twin]) == mark.row
        return twins[mark.twin] if unmoved else None

    def _rows_holding(self, held: Mapping[str, str]) -> list[int]:
        shared = [column for column, heading in enumerate(self.headings) if heading in held]
        rows = np.arange(self.row_count if 2 * len(shared) > len(held) else 0)
        for column in shared:
            codes = self.codes[rows, column]
            wanted = held[self.headings[column]]
            rows = rows[
                np.isin(codes, [c for c in np.unique(codes).tolist() if text_of(self.grid.values[c]) == wanted])
            ]
        return rows.tolist()

    # The rest serves the reader.

    @property
    def codes(self) -> np.ndarray:
        return self.grid.codes[self.rows.start : self.rows.stop, self.columns.start : self.columns.stop]

    def column(self, column: int) -> Column:
        """A column's cells, with any corrections."""
        if column not in self._columns:
            codes, values = self.codes[:, column], self.grid.values
            if changes := {row: text for (row, at), text in self.corrected.items() if at == column}:
                codes = codes.copy()
                codes[list(changes)] = len(values) + np.arange(len(changes))
                values = [*values, *changes.values()]
            self._columns[column] = Column.of(codes, values)
        return self._columns[column]

    def numbers(self, column: int) -> np.ndarray:
        """NaN where a cell holds none."""
        cells = self.column(column)
        return np.array([plain_number(text) for text in cells.texts], dtype=float)[cells.codes]

    def with_blocks_filled(self, column: int) -> np.ndarray:
        """The codes of `column`, in which a time or a site that is written once for a block holds for all of it."""
        cells = self.column(column)
        blank = ~cells.where(bool)
        if self.roles[column] not in (*_DATE_ROLES, Role.SESSION, Role.NIGHT, Role.SITE) or blank.mean() < _MANY_BLANKS:
            return cells.codes
        return cells.codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))]

    def sample(self, column: int) -> Column:
        """A column's cells in a few thousand of the rows still in use, spread through the table."""
        key = column, int(np.count_nonzero(self._reason_of_row))
        if key not in self._samples:
            rows = np.flatnonzero(self.used)
            rows = rows[:: 1 + len(rows) // 4000]
            uncorrected = all(at != column for _, at in self.corrected)
            self._samples[key] = (
                Column.of(self.codes[rows, column], self.grid.values) if uncorrected else self.column(column).take(rows)
            )
        return self._samples[key]

    def is_headed(self, column: int) -> bool:
        """Whether a column has a heading of its own, and not one made from its letter."""
        return not re.fullmatch(r"Column [A-Z]+|Unnamed: \d+", self.headings[column])

    @property
    def names_its_species(self) -> bool:
        """Whether the whole table is of one species, which is then no trap state, although it be called spring2024."""
        return Role.SPECIES in self.constants and (self.name_role is not Role.SPECIES or not self.sheet)

    def having(self, *roles: Role) -> list[int]:
        """The columns that have any of these roles."""
        return [column for column, role in enumerate(self.roles) if role in roles]

    def gives(self, *roles: Role) -> bool:
        """Whether a column, the headings, a constant or a linked table fill any of these roles."""
        return self._has_own(*roles) or any(map(self.inherits, roles))

    def inherits(self, role: Role) -> bool:
        """Whether a role is filled by the linked table. A date is taken from it whole or not at all."""
        own = (Role.DATE, Role.DAY) if role in _DATE_ROLES else (role,)
        return bool(self.link and role in _LINKED_ROLES and not self._has_own(*own) and self.link.parent.gives(role))

    def _has_own(self, *roles: Role) -> bool:
        implied = {Role.END_DATE: Role.NIGHTS, Role.HISTORY: Role.NIGHT}
        return any(r in roles or implied.get(r, r.heading_role) in roles for r in (*self.roles, *self.constants))

    def put_aside(self, rows: np.ndarray | list[int], reason: str) -> None:
        """Record why rows (indices or a mask) are not used. A row keeps its first reason."""
        if reason not in self._reasons:
            self._reasons.append(reason)
        held = self._reason_of_row[rows]
        self._reason_of_row[rows] = np.where(held == 0, self._reasons.index(reason), held)

"""The rows of a table that hold records, read by role: merged cells and blocks filled, and filters applied."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.sheets import edits
from app.sheets._doubts.gaps import is_many, other_roles, ways_to_count
from app.sheets._files.cell_metadata import NO_VALUE
from app.sheets._files.grid import Column
from app.sheets._parse import animals, forms, keywords
from app.sheets._parse.numbers import ambiguous_separator, plain_number, proven_decimal_mark
from app.sheets._parse.vocabulary import names_blocks, normalised, without_decimal_zero
from app.sheets._records.filters import ANIMAL_ROLES, NIGHT_ROLES, PlaceFilter, describes_visits
from app.sheets._report import Report, fix, quoted
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Meaning, Role
from app.sheets.table import REPEATED, Table
from estimators._study.joins import group_numbers
from estimators.text import counted, folded, listed

FILTERED = "left out by a filter"
_DEEPEST_NESTING = 4
_MANY_SLIPS = 8
_BLOCK_ROLES = {Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.NIGHT, Role.SITE, Role.HABITAT}
_BLOCK_ROLES |= {Role.TREATMENT, Role.PAIR, Role.SET, Role.TEST, Role.PLOT, Role.SEASON}
_LABEL_ROLES = _BLOCK_ROLES | {Role.STATION, Role.SPECIES, Role.RESOURCE}
# Errors as spreadsheets write them in several languages, also into text files.
_ERROR = re.compile(rf"#([A-ZÜÉ¡¿/0_]{{3,}}[!?]|N/[AD]|NV|GETTING_DATA|##+)|Err:\d+|{NO_VALUE}")


@dataclass(frozen=True, eq=False)
class Numbers:
    values: np.ndarray
    """NaN unless the cell holds a number."""
    blank: np.ndarray
    dash: np.ndarray


class Rows:
    """Arrays here run over `index`: the rows in use, and the filtered ones, which still show what was trapped."""

    def __init__(self, table: Table, report: Report) -> None:
        self.table, self.report = table, report
        self.index = np.flatnonzero(table.used)
        self._cells: dict[int, Column] = {}
        self._misjudged = False
        self.elsewhere = np.zeros(len(self), dtype=bool)
        """Filtered out by place or time."""
        self.other_animals = np.zeros(len(self), dtype=bool)
        """Filtered out by something about the animal."""
        self.place_filters: list[PlaceFilter] = []
        self.parents: list[tuple[Rows, np.ndarray]] = []
        """The rows of each linked table, and the position among them of each row here, or -1."""
        self.nights: np.ndarray | None = None
        """The nights between a start and an end date."""
        self._filter()

    def join(self, parents: Sequence[Rows]) -> None:
        """Follow the table's link."""
        if (link := self.table.link) is None:
            return
        cells, unmatched = self.cells(link.column), np.ones(len(self), dtype=bool)
        for parent in parents:
            keys = parent.cells(link.parents[parent.table])
            positions = {folded(keys.texts[code]): at for at, code in enumerate(keys.codes.tolist())}
            found = np.where(
                unmatched, np.array([positions.get(folded(text), -1) for text in cells.texts])[cells.codes], -1
            )
            self.parents.append((parent, found))
            unmatched &= found < 0
            for each in parent.place_filters:
                self._leave_out(replace(each, out=(found >= 0) & each.out[found], is_linked=True))
        reason = f"its {quoted(self.table.headings[link.column])} is not in {link.parent.id}"
        self.put_aside(unmatched, reason, link.column, "key_not_found", "Correct it, or add the visit there.")

    def __len__(self) -> int:
        return len(self.index)

    @property
    def used(self) -> np.ndarray:
        return self.table.used[self.index]

    def cells(self, column: int) -> Column:
        if column not in self._cells:
            self._cells[column] = self._as_decided(self._filled(column), column)
        return self._cells[column]

    def _holds_counts(self, column: int) -> bool:
        role = self.table.roles[column]
        return self.table.kind is Kind.CAPTURES and (role is Role.COUNT or role.heading_role is not None)

    def _as_decided(self, cells: Column, column: int) -> Column:
        """With the numbers that the user gave for counts such as 10+, and NA for those said to be unknown."""
        if not (decided := self.report.choices.labels.get(Role.COUNT)) or not self._holds_counts(column):
            return cells
        said = {text: number or "NA" for text, number in decided.items()}
        texts = (text if text in said else without_decimal_zero(text) for text in cells.texts)
        return Column(cells.codes, list(map(said.get, texts, cells.values)))

    def blocks(self) -> Column | None:
        """In an experiment whose plots are numbered within each block, the block is a part of the site's name."""
        sites = self.table.having(Role.SITE)
        named = [at for at in sites if names_blocks(self.table.headings[at])]
        is_blocked = named and len(sites) > 1 and self.table.gives(Role.TREATMENT) and not self.table.gives(Role.PAIR)
        return self.cells(named[0]) if is_blocked else None

    def column(self, role: Role) -> Column:
        """The cells of a role: from its column, several joined, the linked table or a constant; otherwise blank."""
        if self.parents and self.table.inherits(role):
            return self.from_parents(lambda parent: parent.column(role))
        columns = self.table.having(role)
        for column in columns:
            self.refuse_unreadable(column)
        if not columns:
            return Column.constant(self.table.constants.get(role, ""), len(self))
        return self.cells(columns[0]) if len(columns) == 1 else _joined([self.cells(c) for c in columns], role)

    def from_parents(self, cells_of: Callable[[Rows], Column]) -> Column:
        """For each row, a cell of its row in the linked table."""
        codes, values = np.zeros(len(self), dtype=np.intp), [""]
        for parent, found in self.parents:
            cells = cells_of(parent)
            codes = np.where(found >= 0, cells.codes[found] + len(values), codes)
            values += cells.values
        return Column.of(codes, values)

    def positions(self, rows: np.ndarray) -> np.ndarray:
        """Where some rows of the table are in `index`."""
        return np.searchsorted(self.index, rows)

    def first(self, role: Role) -> int | None:
        return next(iter(self.table.having(role)), None)

    def numbers(
        self,
        column: int,
        *,
        whole: bool = False,
        signed: bool = False,
        allow: Callable[[str], object] | None = None,
        lenient: bool = False,
    ) -> Numbers:
        """A cell that is neither a number nor marked as missing stops the reading, unless `allow` passes its text.

        whole: whole numbers are expected, so 1,234 is over a thousand. lenient: an error cell is only missing.
        """
        cells = self.cells(column)
        if not lenient:
            self.refuse_unreadable(column)
        mark = self._decimal_mark(column, whole)
        values = np.array(
            [_number(value, text, mark) for value, text in zip(cells.values, cells.texts, strict=True)], dtype=float
        )[cells.codes]
        excused = cells.where(lambda text: keywords.is_nothing(text) or (allow and allow(text))) | self._unreadable(
            column
        )
        heading = quoted(self.table.headings[column])
        self.refuse(np.isnan(values) & ~excused, column, "not_a_number", f"is not a number, and {heading} needs one")
        if not signed:
            self.refuse(values < 0, column, "negative_number", f"is negative, which {heading} cannot be")
        if self.table.roles[column] is Role.TRAP_NIGHTS:
            values *= self._size_of_unit(column)
        return Numbers(values, ~cells.where(bool), cells.where(keywords.DASHES.__contains__))

    def _size_of_unit(self, column: int) -> np.ndarray | float:
        """Darwin Core's unit of effort may be “100 trap nights”."""
        headings = list(map(normalised, self.table.headings))
        if headings[column] != "samplesizevalue" or "samplesizeunit" not in headings:
            return 1.0
        cells = self.cells(headings.index("samplesizeunit"))
        return np.array([plain_number(text) or 1.0 for text in cells.texts])[cells.codes]

    def amounts(self, role: Role, *, whole: bool = False, signed: bool = False) -> np.ndarray:
        """The numbers of a role, NaN where there are none. Several columns with one role are added up."""
        if columns := self.table.having(role):
            parts = np.array([self._amounts_in(column, whole, signed) for column in columns])
            return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        if role is Role.NIGHTS and self.nights is not None:
            return self.nights
        constant = plain_number(self.table.constants.get(role, ""))
        return np.full(len(self), np.nan if constant is None else constant)

    def _amounts_in(self, column: int, whole: bool, signed: bool) -> np.ndarray:
        """Where a row is one trap, whether it was sprung is written as yes or no."""
        if self.table.roles[column] is not Role.SPRUNG:
            return self.numbers(column, whole=whole, signed=signed).values
        cells = self.cells(column)
        yes = cells.where(lambda t: animals.says_yes(t) or t in ("s", "S") or keywords.trap_state(t) is Meaning.SPRUNG)
        values = self.numbers(column, whole=whole, allow=_is_answer).values
        return np.where(np.isnan(values) & cells.where(_is_answer), yes, values)

    def refuse(self, wrong: np.ndarray, column: int, code: str, why: str, *fixes: Fix, remedy: str = "") -> None:
        """Stop at the cells of a column that are wrong, in the rows that are in use."""
        was_used = self.used
        at = np.flatnonzero(wrong & was_used)
        if not len(at):
            return
        rows = self.index[at].tolist()
        if self.table.kind is Kind.SESSIONS:  # the census does without it
            self.put_aside(wrong, f"a cell {why}", column, code, "Correct them to use them.")
            return
        self.table.put_aside(rows, "a cell needs correcting")
        if self._misjudged:  # one question about the layout is enough
            return
        if code in ("not_a_number", "negative_number") and self._holds_counts(column):
            fixes = (*ways_to_count(self.cells(column).take(at).texts), *fixes)
        shown = self.cells(column).text(int(at[0]))
        subject = "This cell" if shown == NO_VALUE else quoted(shown)
        most = 2 * len(rows) > (self.cells(column).where(bool) & was_used).sum()
        if most:
            fixes = (*fixes, fix("Do not use this column", edits.set_role, self.table, column, Role.IGNORE))
        if most and len(rows) >= _MANY_SLIPS and code not in ("error_cell", "formula_without_value"):
            self._doubt_role(column, code, f"{subject} in {self.table.address(rows[0], column)} {why}", fixes)
            return
        others = listed(self.table.address(row, column) for row in rows[1:2000])
        also = f" Likewise {others}." if others else ""
        if len(rows) <= 500:
            label = "Set the row aside" if len(rows) == 1 else f"Set the {len(rows)} rows aside"
            fixes = (*fixes, fix(label, edits.set_rows_aside, self.table, rows))
        remedy = remedy or "Correct the cell, or set its row aside."
        self.report.stop(code, f"{subject} {why}.{also} {remedy}", self.table.place(rows[0], column), *fixes)

    def _doubt_role(self, column: int, code: str, example: str, fixes: tuple[Fix, ...]) -> None:
        """Where most of a column is wrong, the fault is in how it was understood, and not in its cells."""
        table, heading = self.table, self.table.headings[column]
        text = (
            f"What does the column {quoted(heading)} hold? It was taken as “{table.roles[column].label}”, but most "
            f"of its cells do not fit: {example} (--map ROLE=COLUMN; ignore is a role too)."
        )
        ways = (*other_roles(table, column), *fixes)
        self.report.ask(code, heading, text, table.place(column=column), *ways, assumed=None)
        self._misjudged = True

    def refuse_unreadable(self, column: int) -> None:
        if (unreadable := self._unreadable(column)).any():
            uncalculated = self.cells(column).where(NO_VALUE.__eq__)
            remedy = "Open the file in Excel or LibreOffice and save it again, or type the value in."
            self.refuse(
                uncalculated, column, "formula_without_value", "holds a formula with no stored value", remedy=remedy
            )
            self.refuse(unreadable & ~uncalculated, column, "error_cell", "is an error, not a value")

    def put_aside(
        self, which: np.ndarray, reason: str, column: int | None, code: str, advice: str = "", *fixes: Fix
    ) -> None:
        """Set rows aside with a caution that leads to the first of them; with a question, if they are many."""
        rows = self.index[which & self.used].tolist()
        if not rows:
            return
        self.table.put_aside(rows, reason)
        numbers = listed(str(self.table.row_number(row)) for row in rows[:2000])
        text, place = f"{counted(len(rows), 'row')} ({numbers}) set aside: {reason}.", self.table.place(rows[0], column)
        if column is not None and is_many(len(rows), len(self)) and self.table.kind in (Kind.CAPTURES, Kind.EFFORT):
            asked = f"What should become of the rows that cannot be used? Of {len(self):,} in all, {text}"
            if self.report.ask(code, self.table.headings[column], asked, place, *fixes, assumed="Leave them aside"):
                return
        self.report.caution(code, f"{text} {advice}".strip(), place, *fixes)

    def _unreadable(self, column: int) -> np.ndarray:
        cells = self.cells(column)
        errors = [
            at for at, text in enumerate(cells.texts) if text.startswith(("#", "=", "Err")) and _ERROR.fullmatch(text)
        ]
        return np.isin(cells.codes, errors) if errors else np.zeros(len(self), dtype=bool)

    def _decimal_mark(self, column: int, whole: bool) -> str | None:
        """For numbers such as 1,234: the user's, the column's, a text file's, or else a guess with a caution."""
        cells, role = self.cells(column), self.table.roles[column]
        texts = [text for value, text in zip(cells.values, cells.texts, strict=True) if isinstance(value, str) and text]
        doubtful = [text for text in texts if ambiguous_separator(text)]
        if not doubtful:
            return None
        known = self.report.choices.decimal_mark or proven_decimal_mark(texts)
        if known or (known := None if self.table.sheet else proven_decimal_mark(self.table.grid.values)):
            return known
        written = ambiguous_separator(doubtful[0]) or "."
        other = "," if written == "." else "."
        may_be_densities = (role is Role.COUNT or role.heading_role) and 2 * len(doubtful) > len(texts)
        if written == "." and (not whole or may_be_densities):
            return written
        mark, alternative = (other, written) if whole else (written, other)
        self.report.ask(
            "decimal_mark_guessed",
            "",
            f"What number is {quoted(doubtful[0])}? Others like it are read likewise.",
            self.table.place(int(self.index[cells.where(doubtful[0].__eq__).argmax()]), column),
            fix(f"It is {plain_number(doubtful[0], alternative):g}", replace, decimal_mark=alternative),
            assumed=f"It is {plain_number(doubtful[0], mark):g}",
        )
        return mark

    def _filled(self, column: int) -> Column:
        whole = self.table.column(column)
        role = self.table.roles[column]
        codes = (
            self._unmerged(whole, column)
            if role not in (Role.COUNT, Role.SCORE) and not role.heading_role
            else whole.codes
        )
        if (parents := self.table.parent_rows) is not None and role in _LABEL_ROLES:
            unsaid = np.array([not text for text in whole.texts])
            for _ in range(_DEEPEST_NESTING):
                codes = np.where(unsaid[codes] & (parents >= 0), codes[parents], codes)
        if resumed := [
            row
            for reason in self.table.set_aside
            if reason.startswith(REPEATED)
            for row in self.table.rows_set_aside(reason)
        ]:
            after = np.intersect1d(np.add(resumed, 1), self.index)  # the head of their block may have been set aside
            codes = codes.copy()
            codes[after] = self.table.with_blocks_filled(column)[after]
        cells = (whole if codes is whole.codes else Column.of(codes, whole.values)).take(self.index)
        chosen = self.table.choice.fill_down.get(self.table.headings[column])
        if role is Role.IGNORE and not chosen:
            return cells
        repeat, blank = cells.where(keywords.DITTO.__contains__), ~cells.where(bool)
        if blank.any() and (chosen or (chosen is None and self._written_once(cells, blank, role))):
            repeat |= blank & self._has_other_labels(column)
            if chosen is None and repeat.any():
                self._note_filled(column, int(self.index[repeat.argmax()]))
        if not repeat.any():
            return cells
        source = np.maximum.accumulate(np.where(repeat | blank, 0, np.arange(len(self))))
        return Column.of(np.where(repeat, cells.codes[source], cells.codes), cells.values)

    def _unmerged(self, whole: Column, column: int) -> np.ndarray:
        codes, top = whole.codes, self.table.rows.start
        spans = [
            rows
            for rows, columns in self.table.grid.merged
            if columns.start == self.table.columns[column] and rows.start in self.table.rows
        ]
        if spans:
            codes = codes.copy()
            for rows in spans:
                span = codes[rows.start - top : rows.stop - top]
                span[[not whole.texts[code] for code in span]] = span[0]
        return codes

    def _written_once(self, cells: Column, blank: np.ndarray, role: Role) -> bool:
        """Whether a column seems written once a block: many blanks, and seldom the same value twice running."""
        if (
            blank[0]
            or role not in _LABEL_ROLES
            or (role not in _BLOCK_ROLES and not self._may_head_blocks(role, blank))
        ):
            return False
        repeats = int(((cells.codes[1:] == cells.codes[:-1]) & ~blank[1:]).sum())
        if forms.is_form(self.table.headings):  # an app repeats every value, so a blank is a question not answered
            return False
        if self.table.kind is Kind.STATIONS and role in (Role.TREATMENT, Role.PAIR, Role.SESSION, Role.DATE):
            return False
        margin = 0 if role in _BLOCK_ROLES else 1
        return bool(blank.mean() >= 0.25 and blank.sum() > 2 * repeats + margin)

    def _may_head_blocks(self, role: Role, blank: np.ndarray) -> bool:
        """A blank station or species may well mean unknown or none, unless the rest of its row shows otherwise."""
        if self.table.kind is not Kind.CAPTURES:
            return self.table.kind in (Kind.TRACKS, Kind.DIET)
        if role is Role.STATION:
            species = self.first(Role.SPECIES)
            caught = (
                species is not None
                and not self.table.column(species).take(self.index[blank]).where(keywords.trap_state).any()
            )
            return bool(caught and blank.mean() > 0.3) or bool(self.table.having(Role.NIGHT))
        count = self.first(Role.COUNT)
        return count is not None and bool(self.table.column(count).take(self.index[blank]).where(plain_number).all())

    def _has_other_labels(self, column: int) -> np.ndarray:
        """A row of numbers alone is more likely a subtotal than part of a block."""
        others = [at for at in self.table.having(*_LABEL_ROLES) if at != column]
        return (np.count_nonzero(self.table.codes[:, others][self.index], axis=1) > 0) | (not others)

    def _note_filled(self, column: int, row: int) -> None:
        self.report.info(
            "filled_down",
            f"{quoted(self.table.headings[column])} seems written once for each block, so its blank cells repeat the "
            "value above.",
            self.table.place(row, column),
            fix("Leave them blank", edits.set_fill_down, self.table, column, False),
        )

    def _filter(self) -> None:
        headings = [folded(heading) for heading in self.table.headings]
        for row_filter in self.report.choices.filters:
            if row_filter.table in ("", self.table.id) and folded(row_filter.column) in headings:
                column = headings.index(folded(row_filter.column))
                values = set(map(folded, row_filter.values))
                out = self.cells(column).where(lambda text, values=values: text.casefold() in values) != row_filter.keep  # type: ignore[misc]
                if self._is_of_animals(column, out):
                    self.table.put_aside(self.index[out], FILTERED)
                    self.other_animals |= out
                else:
                    self._leave_out(PlaceFilter(row_filter, self.table.roles[column], out))

    def _leave_out(self, place_filter: PlaceFilter) -> None:
        self.table.put_aside(self.index[place_filter.out], FILTERED)
        self.elsewhere |= place_filter.out
        self.place_filters.append(place_filter)

    def _is_of_animals(self, column: int, out: np.ndarray) -> bool:
        table, role = self.table, self.table.roles[column]
        if table.kind is not Kind.CAPTURES or table.having(Role.SPECIES_COLUMN):
            return False
        if role is not Role.IGNORE:
            return role in ANIMAL_ROLES

        def codes(*roles: Role) -> list[np.ndarray]:
            return [np.zeros(len(self), dtype=int), *(self.cells(at).codes for at in table.having(*roles))]

        species = self.first(Role.SPECIES)
        caught = np.ones(len(self), dtype=bool) if species is None else ~self.cells(species).where(keywords.trap_state)
        stations = codes(Role.SITE, Role.STATION) if table.having(Role.STATION) else []
        return not describes_visits(self.cells(column), out, codes(*NIGHT_ROLES), stations, caught)


def _is_answer(text: str) -> bool:
    said = animals.says_yes(text) or animals.says_no(text) or text in ("s", "S")
    return said or (not keywords.is_nothing(text) and keywords.trap_state(text) is not None)


def _number(value: object, text: str, mark: str | None) -> float | None:
    if keywords.is_missing(text):
        return None
    number = float(value) if isinstance(value, int | float) else plain_number(text, mark)
    # A formula may leave 44.00000000000001 for 44.
    return (
        float(round(number))
        if number and math.isfinite(number) and math.isclose(number, round(number), rel_tol=1e-12)
        else number
    )


def _joined(columns: Sequence[Column], role: Role) -> Column:
    key = group_numbers([cells.codes for cells in columns])
    _, first = np.unique(key, return_index=True)
    return Column(key, [_join([cells.text(row) for cells in columns], role) for row in first.tolist()])


def _join(parts: list[str], role: Role) -> str:
    if role is Role.STATION:
        letter_first = len(parts) == 2 and len(parts[0]) == 1 and parts[0].isalpha() and parts[1].isdigit()
        return "" if any(map(keywords.is_nothing, parts)) else ("" if letter_first else "-").join(parts)
    return (
        " ".join(filter(None, parts))
        if all(parts) or role in (Role.SPECIES, Role.TAG, Role.HABITAT, Role.TREATMENT)
        else ""
    )

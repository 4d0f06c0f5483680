"""The day of each row, and whether day or month comes first where the text leaves that open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._detect.wide import heading_values
from app.sheets._files.grid import Column
from app.sheets._parse import keywords
from app.sheets._parse.dates import ParsedDate, from_1904, iso, month_number, ordinal, read_date
from app.sheets._parse.vocabulary import word_set
from app.sheets._records.rows import Rows
from app.sheets._report import Report, fix, quoted
from app.sheets.roles import DATE_ORDERS, Kind, Role

_NEAR_DAYS = 14
_NIGHT_WORDS = word_set("night nacht nuit noche noite")
MONTH, YEAR = 30, 365


@dataclass(frozen=True, eq=False)
class Days:
    """Ordinals, 0 where unknown. `span` is MONTH or YEAR where only that much is known, and otherwise 0."""

    day: np.ndarray
    year: np.ndarray
    span: int = 0


class Calendar:
    def __init__(self, tables: Sequence[Rows], report: Report) -> None:
        self._report = report
        self._written = {rows: self._dates_in(rows) for rows in tables}
        self._orders: dict[Rows, str | None] = {}
        certain = {w.day(w.order) for dates in self._written.values() for w in dates.values() if not w.ambiguous}
        self._certain = np.array(sorted(certain - {0}))

    def days(self, rows: Rows) -> Days:
        if rows.parents and any(map(rows.table.inherits, (Role.DATE, Role.YEAR))):
            theirs = [(self.days(parent), found) for parent, found in rows.parents]
            day = np.sum([np.append(each.day, 0)[found] for each, found in theirs], axis=0)
            return Days(
                day, np.sum([np.append(each.year, 0)[found] for each, found in theirs], axis=0), theirs[0][0].span
            )
        years = self._years(rows)
        if Role.DATE in (*rows.table.roles, *rows.table.constants):
            return Days(self._from_text(rows, years), years)
        if years.any() and rows.table.having(Role.DAY) and not rows.table.gives(Role.MONTH):
            return Days(self._from_day_of_year(rows, years), years)
        if not years.any() or not rows.table.gives(Role.MONTH):
            firsts = {year: ordinal(year, 1, 1) if year else 0 for year in np.unique(years).tolist()}
            if not years.any() or rows.table.gives(Role.SESSION, Role.MONTH):
                return Days(np.zeros(len(rows), dtype=int), years)
            return Days(pd.Series(years).map(firsts).to_numpy(int), years, YEAR)
        return Days(self._from_parts(rows, years), years, 0 if rows.table.gives(Role.DAY) else MONTH)

    def last_days(self, rows: Rows) -> np.ndarray:
        """The end date of each row; 0 where there is none."""
        if not rows.table.having(Role.END_DATE):
            return np.zeros(len(rows), dtype=int)
        return self._from_text(rows, self._years(rows), Role.END_DATE)

    def nights(self, rows: Rows) -> np.ndarray:
        """The nights from each row's date to its end date, or NaN."""
        start, end, column = self.days(rows).day, self.last_days(rows), rows.table.having(Role.END_DATE)[0]
        nights = np.where((start > 0) & (end > 0), end - start, np.nan)
        rows.refuse(nights < 0, column, "impossible_date", "is before the start date")
        # Dates of the first and the last night are both counted; those of setting and lifting the traps are not.
        both = keywords.mentions(rows.table.headings[column], _NIGHT_WORDS)
        if not rows.table.gives(Role.TRAP_NIGHTS):
            how = "counting both" if both else "so that 1 to 4 May is 3 nights"
            text = f"The nights were counted from the start date to the end date, {how}. Add a column of nights if not."
            self._report.info("nights_from_dates", text, rows.table.place(column=column))
        return nights + 1 if both else nights

    def day_of(self, rows: Rows, text: str) -> int:
        """The day in a heading."""
        written = read_date(text, self._title_year(rows))
        return written.day(written.order or self._order(rows)) if written else 0

    def _title_year(self, rows: Rows) -> int | None:
        about = " ".join([rows.table.constants.get(Role.YEAR, ""), rows.table.title, rows.table.sheet, rows.table.file])
        years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", about))
        return int(years.pop()) if len(years) == 1 else None

    def _dates_in(self, rows: Rows) -> dict[str, ParsedDate]:
        table = rows.table
        texts = []
        for cells in (_date_cells(rows, Role.DATE), _date_cells(rows, Role.END_DATE)):
            texts += [cells.texts[code] for code in pd.unique(cells.codes[rows.used]).tolist()]
        texts += [heading_values(table, column).get(Role.DATE, "") for column in table.having(Role.NIGHT_COLUMN)]
        year = self._title_year(rows) or (2000 if table.gives(Role.YEAR) else None)
        return {text: written for text in texts if text and (written := read_date(text, year))}

    def _years(self, rows: Rows) -> np.ndarray:
        cells = rows.column(Role.YEAR)
        texts = (re.sub(r"^([12])[.,' ](\d{3})$", r"\1\2", text) for text in cells.texts)  # formatted as 2,023
        found = [re.match(r"'?(\d{4}|\d\d)(?!\d)", text) for text in texts]
        days = [ordinal(int(match[1]), 1, 1) if match else 0 for match in found]
        years = np.array([date.fromordinal(day).year if day else 0 for day in days], dtype=int)[cells.codes]
        if (column := rows.first(Role.YEAR)) is not None and not rows.table.gives(Role.SESSION, Role.DATE):
            rows.refuse((years == 0) & ~cells.where(keywords.is_nothing), column, "impossible_date", "is not a year")
        return years

    def _from_day_of_year(self, rows: Rows, years: np.ndarray) -> np.ndarray:
        column = rows.table.having(Role.DAY)[0]
        day = rows.numbers(column, whole=True).values
        first, last = (
            pd.Series(years).map({year: ordinal(year, *ends) for year in np.unique(years).tolist()}).to_numpy(int)
            for ends in ((1, 1), (12, 31))
        )
        known = (years > 0) & ~np.isnan(day)
        wrong = known & ((day < 1) | (first + day - 1 > last))
        rows.refuse(wrong, column, "impossible_date", "is not a day of that year")
        return np.where(known & ~wrong, first + day - 1, 0).astype(int)

    def _from_parts(self, rows: Rows, years: np.ndarray) -> np.ndarray:
        months = rows.column(Role.MONTH)
        days = rows.column(Role.DAY) if rows.table.gives(Role.DAY) else Column.constant("1", len(rows))
        month, day = (
            np.array(
                [
                    -1 if keywords.is_nothing(t) else min(month_number(re.sub(r"[.,]0+$", "", t)) or 0, 99)
                    for t in cells.texts
                ]
            )[cells.codes]
            for cells in (months, days)
        )
        complete = (years > 0) & (month >= 0) & (day >= 0)
        codes, distinct = pd.factorize(np.where(complete, years * 10_000 + month * 100 + day, 0))
        found = np.array([ordinal(n // 10_000, n // 100 % 100, n % 100) for n in distinct.tolist()], dtype=int)[codes]
        wrong, bad_month = complete & (found == 0), (month < 1) | (month > 12)
        for role, cells, why in (
            (Role.MONTH, wrong & bad_month, "a month"),
            (Role.DAY, wrong & ~bad_month, "a day of that month"),
        ):
            if (column := rows.first(role)) is not None:
                rows.refuse(cells, column, "impossible_date", f"is not {why}")
        return found

    def _from_text(self, rows: Rows, years: np.ndarray, role: Role = Role.DATE) -> np.ndarray:
        cells, column, order = _date_cells(rows, role), rows.first(role), self._order(rows)
        codes, distinct = pd.factorize(cells.codes * 10_000 + years)
        pairs = [divmod(number, 10_000) for number in distinct.tolist()]
        title_year = self._title_year(rows)
        written = [read_date(cells.texts[code], year or title_year) for code, year in pairs]
        found = np.array(
            [w.day(order or w.order) if w and (order or not w.ambiguous) else 0 for w in written], dtype=int
        )[codes]
        if column is None:
            return found
        impossible = np.array([w is not None and not w.day(order or w.order) for w in written], dtype=bool)[codes]
        how = f" when read {order.replace('-', ' ')}" if order else ""
        rows.refuse(impossible, column, "impossible_date", f"is not a real date{how}")
        unread = (
            np.array([w is None for w in written], dtype=bool)[codes] & ~cells.where(keywords.is_nothing) & rows.used
        )
        if not rows.table.gives(Role.SESSION):
            rows.refuse(
                unread,
                column,
                "not_a_date",
                "is not a date",
                remedy="Write it in full, as in 2024-05-31, or set its row aside. "
                "If the column names sessions, give it that role (--map session=COLUMN).",
            )
        elif unread.any():
            place = rows.table.place(int(rows.index[unread.argmax()]), column)
            self._report.caution(
                "date_not_read",
                f"{quoted(cells.text(int(unread.argmax())))} was not read as a date; the row keeps its session.",
                place,
            )
        return self._unswapped(rows, column, cells, found)

    def _unswapped(self, rows: Rows, column: int, cells: Column, found: np.ndarray) -> np.ndarray:
        """Excel set to the other order turns 5/11 into the wrong day, and leaves 25/11 as text."""
        swaps = np.array(
            [ordinal(v.year, v.day, v.month) if isinstance(v, date) else -1 for v in cells.values], dtype=int
        )[cells.codes]
        real = swaps >= 0
        if rows.table.choice.swap_dates:
            return np.where(swaps > 0, swaps, found)
        typed = [written for text, written in self._written[rows].items() if not re.match(r"\d{4}", text)]
        if real.any() and swaps[real].all() and typed and all(written.order for written in typed):
            others = np.unique(found[~real])
            if _distance(swaps[real], others).mean() < _distance(found[real], others).mean() / 2:
                at = int(real.argmax())
                self._report.ask(
                    "dates_swapped",
                    rows.table.id,
                    "Has Excel exchanged day and month in the dates that it recognised? This one is stored as "
                    f"{iso(found[at])}, but may mean {iso(swaps[at])}.",
                    rows.table.place(int(rows.index[at]), column),
                    fix("Yes: exchange them back", edits.change_table, rows.table, swap_dates=True),
                    assumed="No",
                )
        return found

    def _order(self, rows: Rows) -> str | None:
        if rows not in self._orders:
            self._orders[rows] = self._settled(rows)
            if self._orders[rows] is None and any(written.ambiguous for written in self._written[rows].values()):
                self._ask(rows)
        return self._orders[rows]

    def _settled(self, rows: Rows) -> str | None:
        """By the table's own dates, the user, the rest of its file, or nearness to dates that are certain."""
        own = [written.order for written in self._written[rows].values() if written.order]
        chosen = self._report.choices.dates
        if own and (len(set(own)) == 1 or not chosen):
            return max(own, key=own.count)
        in_file = {
            w.order
            for other, dates in self._written.items()
            if other.table.file == rows.table.file
            for w in dates.values()
        } - {None}
        if chosen or len(in_file) == 1:
            return chosen or in_file.pop()
        doubtful = [written for written in self._written[rows].values() if written.ambiguous]
        if not doubtful or len(self._certain) < 2:
            return None
        near = {
            order: (_distance(np.array([w.day(order) for w in doubtful]), self._certain) <= _NEAR_DAYS).mean()
            for order in DATE_ORDERS
        }
        best, worst = sorted(near, key=near.__getitem__, reverse=True)
        return best if near[best] == 1 and near[worst] < 1 else None

    def _ask(self, rows: Rows) -> None:
        text, written = next((t, w) for t, w in self._written[rows].items() if w.ambiguous)
        row = int(rows.index[rows.column(Role.DATE).where(text.__eq__).argmax()])
        needed = not rows.table.gives(Role.SESSION) or rows.table.kind is Kind.TRACKS
        needed &= rows.table.kind is not Kind.SESSIONS
        (self._report.stop if needed else self._report.caution)(
            "ambiguous_dates",
            f"{quoted(text)} is {iso(written.day_first)} if the day comes first and {iso(written.month_first)} if the "
            "month does, "
            f"and no other date settles it{'' if needed else ', so such dates were not used'}. Choose one (--dates "
            "day-first or --dates month-first).",
            rows.table.place(row, rows.first(Role.DATE)),
            *(fix(label, replace, dates=order) for order, label in DATE_ORDERS.items()),
        )


def _date_cells(rows: Rows, role: Role) -> Column:
    cells = rows.column(role)
    if not rows.table.grid.from_1904:
        return cells
    shifted = [v if isinstance(v, date) else from_1904(text) for v, text in zip(cells.values, cells.texts, strict=True)]
    return Column(cells.codes, shifted)


def _distance(days: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each day to the nearest of some others, which are sorted."""
    after = np.searchsorted(others, days).clip(0, len(others) - 1)
    return np.minimum(abs(others[after] - days), abs(others[(after - 1).clip(0)] - days))

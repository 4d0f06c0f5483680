"""What the stages of an import share: the tables, the labels, the calendar and the report."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.sheets._detect.wide import heading_values
from app.sheets._parse import keywords
from app.sheets._records.calendar import Calendar
from app.sheets._records.labels import Labels
from app.sheets._records.rows import Rows
from app.sheets._report import Report
from app.sheets.problems import Place
from app.sheets.roles import Kind, Role
from app.sheets.table import Table


class ImportContext:
    def __init__(self, tables: Sequence[Table], report: Report) -> None:
        self.report, self.choices = report, report.choices
        self.rows = [Rows(table, report) for table in tables if table.kind is not Kind.IGNORE and table.used.any()]
        by_table = {rows.table: rows for rows in self.rows}
        for rows in self.rows:
            if rows.table.link and (
                parents := [by_table[each] for each in rows.table.link.parents if each in by_table]
            ):
                rows.join(parents)
        self.calendar = Calendar(self.rows, report)
        for rows in self.rows:
            if rows.table.having(Role.END_DATE) and not rows.table.having(Role.NIGHTS):
                rows.nights = self.calendar.nights(rows)
        # Species and sessions are renamed late, once they have been listed as written and their effort is known.
        late = (Role.SPECIES, Role.SESSION)
        self.labels = {role: Labels(None if role in late else self.choices.labels.get(role)) for role in Role}
        self.labels[Role.PLOT] = self.labels[Role.SITE] = Labels(
            {**self.choices.labels.get(Role.PLOT, {}), **self.choices.labels.get(Role.SITE, {})}
        )
        self.treatments_are_sites = self._has_only_treatments_for_places()

    def _has_only_treatments_for_places(self) -> bool:
        """Treatments that ran at the same time were in different places, although the sheets name none."""
        if any(rows.table.gives(Role.SITE, Role.STATION) for rows in self.rows):
            return False
        if not all(
            rows.table.gives(Role.TREATMENT) for rows in self.of_kind(Kind.CAPTURES) + self.of_kind(Kind.EFFORT)
        ):
            return False
        for rows in self.of_kind(Kind.CAPTURES):
            times = [rows.column(role).codes for role in (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)]
            treatments = rows.column(Role.TREATMENT)
            named = rows.used & treatments.where(bool)
            if (pd.Series(treatments.codes[named]).groupby([each[named] for each in times]).nunique() > 1).any():
                text = "No column names the sites, so each treatment is taken as one site."
                self.report.info("treatments_as_sites", text, rows.table.place())
                return True
        return False

    def of_kind(self, kind: Kind) -> list[Rows]:
        return [rows for rows in self.rows if rows.table.kind is kind]

    def frame(self, rows: Rows, *roles: Role) -> pd.DataFrame:
        """A record for each row, with the codes of some labels."""
        self.report.tick()
        columns = {"table": np.full(len(rows), self.rows.index(rows)), "row": rows.index}
        return pd.DataFrame(columns | {str(role): self.encode(rows, role) for role in roles})

    def dated(self, rows: Rows, frame: pd.DataFrame) -> pd.DataFrame:
        days = self.calendar.days(rows)
        if not rows.table.gives(Role.SESSION) and not days.day.any() and not rows.table.gives(Role.DAY):
            frame = frame.assign(session=self.encode(rows, Role.MONTH, Role.SESSION))
        return frame.assign(day=days.day, year=days.year, span=days.span)

    def encode(self, rows: Rows, role: Role, labels_of: Role | None = None) -> np.ndarray:
        cells = rows.column(Role.TREATMENT if role is Role.SITE and self.treatments_are_sites else role)
        labels = self.labels[labels_of or role]
        if role is Role.PAIR and (blocks := rows.blocks()) is not None:
            return labels.encode(blocks)
        if role is Role.TAG:
            return labels.encode(cells, keywords.is_no_tag)
        if role in (Role.SPECIES, Role.RESOURCE):
            return labels.encode(cells)
        if role is Role.STATION:
            return labels.encode(cells, lambda text: keywords.is_nothing(text) or keywords.is_unknown(text))
        # Among other codes of two letters, NA is one more.
        coded = any(re.fullmatch("[A-Z]{2}", text) and not keywords.is_missing(text) for text in cells.texts)
        unknown = keywords.is_not_recorded if role in (Role.HABITAT, Role.TREATMENT) else keywords.is_nothing
        return labels.encode(cells, lambda text: unknown(text) and not (coded and len(text) == 2 and text.isalpha()))

    def under(self, rows: Rows, frame: pd.DataFrame, column: int) -> pd.DataFrame:
        """The records of one wide column, with what its heading says."""
        said = heading_values(rows.table, column)
        if text := said.pop(Role.DATE, ""):
            day = self.calendar.day_of(rows, text)
            frame = frame.assign(night=self.labels[Role.NIGHT].code(text), **({"day": day} if day else {}))
        plots = {Role.SITE: Role.PLOT, Role.SESSION: Role.TEST} if rows.table.kind is Kind.TRACKS else {}
        labels = {
            str(plots.get(role, role)): self.labels[plots.get(role, role)].code(value) for role, value in said.items()
        }
        return frame.assign(column=column, **{name: code for name, code in labels.items() if name in frame})

    def wholes(self, frame: pd.DataFrame) -> np.ndarray:
        """For each record, a number that the parts of one table share, where it came in several files."""
        numbers: dict[Table, int] = {}
        firsts = [numbers.setdefault(rows.table.first_part or rows.table, at) for at, rows in enumerate(self.rows)]
        return np.array(firsts)[frame["table"]]

    def table_of(self, record: pd.Series) -> Table:
        return self.rows[int(record["table"])].table

    def place(self, records: pd.DataFrame, role: Role | None = None) -> Place | None:
        """The first record's cell for a role; failing that, the cell or row that it came from."""
        record = records.iloc[0]
        if record["table"] < 0:
            return None
        table = self.table_of(record)
        own = int(record["column"]) if record.get("column", -1) >= 0 and role in (None, Role.SPECIES) else None
        return table.place(int(record["row"]), next(iter(table.having(role) if role else ()), own))

    def put_aside(self, records: pd.DataFrame, which: pd.Series | np.ndarray, reason: str) -> pd.DataFrame:
        """The other records. A row is set aside once none of its records remains."""
        if not which.any():
            return records
        kept = records[~which]
        for number, gone in records.loc[which, ["table", "row"]].groupby("table")["row"]:
            if number >= 0:
                remaining = kept.loc[kept["table"] == number, "row"]
                self.rows[number].table.put_aside(gone[~gone.isin(remaining)].to_numpy(), reason)
        return kept

    def visits_in_words(self, records: pd.DataFrame) -> list[str]:
        pairs = records[["session", "site"]].drop_duplicates().itertuples(index=False)
        return [
            f"site {self.labels[Role.SITE].name(site)} in session {self.labels[Role.SESSION].name(session)}"
            for session, site in pairs
        ]

"""Setting aside the rows of a table that are not records: blanks, repeated headings, units, notes and totals."""

import re
from functools import partial

import numpy as np

from app.sheets import edits
from app.sheets._files.grid import text_of
from app.sheets._parse import keywords
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import normalised, role_named, words
from app.sheets._report import Report, fix, quoted
from app.sheets.roles import Role
from app.sheets.table import Table
from estimators.text import counted, listed

BLANK, TOTAL, NOTE = "blank", "a total", "a note"
_LABELS = (Role.SESSION, Role.SITE, Role.PLOT, Role.STATION, Role.SPECIES, Role.HABITAT)
_UNIT = re.compile(r"(?i)[(\[].*[)\]]|g|mm|cm|m|kg|%|n|-|#|units?|text|code|id|number|count|date|[dmy]+([-/.][dmy]+)+")


def exclude_non_data_rows(table: Table) -> None:
    """This comes before the columns have roles, so that such rows do not confuse their recognition."""
    filled = table.codes > 0
    for (row, column), text in table.corrected.items():
        filled[row, column] = bool(text.strip())
    widths = filled.sum(axis=1)
    table.put_aside(widths == 0, BLANK)
    if table.row_count and not table.header_row and table.grid.separator:
        table.put_aside(table.column(0).worded(lambda text: text.startswith("#")), NOTE)
    if not table.header_row or not table.row_count:
        return
    table.put_aside(_repeated_headings(table), "the headings repeated")
    first = [text for column in range(len(table.headings)) if (text := table.text(0, column))]
    if _are_units(first):
        table.put_aside([0], "units of the headings")
    table.put_aside([row for row in _sparse(table, widths) if _is_note(table, row)], NOTE)
    table.put_aside(_totals(table, filled), TOTAL)


def _are_units(texts: list[str]) -> bool:
    in_brackets = sum(text[0] in "([" and text[-1] in ")]" for text in texts)
    every = all(map(_UNIT.fullmatch, texts)) and not all(text in keywords.DASHES for text in texts)
    return every or in_brackets > max(1, len(texts) / 2)


def report_non_data_rows(table: Table, report: Report) -> None:
    for reason, code in ((TOTAL, "total_rows"), (NOTE, "note_rows")):
        if len(rows := table.rows_set_aside(reason)):
            text = " ".join(filter(None, (table.text(rows[0], column) for column in range(len(table.headings)))))
            more = f", like {counted(len(rows) - 1, 'other row')}" if len(rows) > 1 else ""
            report.info(code, f"{quoted(text)} was taken as {reason} and not counted{more}.", table.place(rows[0]))
    hidden = [row - table.rows.start for row in table.grid.hidden_rows if row in table.rows]
    if hidden := [row for row, used in zip(hidden, table.used[hidden], strict=True) if used]:
        numbers = listed(str(table.row_number(row)) for row in hidden)
        text = f"Do the hidden rows ({numbers}) count? They may have been hidden to leave them out."
        aside = fix("No: set them aside", edits.set_rows_aside, table, hidden)
        report.ask("hidden_rows", table.id, text, table.place(hidden[0]), aside, assumed="Yes")
    if table.grid.hidden:
        unused = fix("No: do not use it", edits.set_kind, table, "ignore")
        report.ask("hidden_sheet", table.id, "Does this hidden sheet count?", table.place(), unused, assumed="Yes")
    _report_broken_lines(table, report)


def _report_broken_lines(table: Table, report: Report) -> None:
    last = table.row_count - 1
    if table.grid.cut_short and table.rows.stop == len(table.grid.codes) and last >= 0 and table.used[last]:
        report.stop(
            "file_cut_short",
            "The file ends in the middle of this row, so it may have been cut short. Copy it again from the original; "
            "if it is whole, complete the row or set it aside.",
            table.place(last),
            fix("Set the row aside", edits.set_rows_aside, table, [last]),
        )
    rows = [row - table.rows.start for row in table.grid.overlong_rows if row in table.rows]
    rows = [row for row in rows if table.used[row]]
    if rows and table.headings[-1].startswith("Column "):
        report.caution(
            "too_many_cells",
            f"{counted(len(rows), 'row')} with more cells than there are headings: a separator inside a cell may have "
            "pushed values into the wrong columns. Check them, and correct them or set them aside.",
            table.place(rows[0]),
            fix("Set them aside", edits.set_rows_aside, table, rows),
        )


def _repeated_headings(table: Table) -> np.ndarray:
    header = [text.casefold() for text in table.grid.texts(table.header_row - 1, table.columns)]
    worded = [column for column, text in enumerate(header) if text and not text[0].isdigit()][:4]
    same = np.zeros(table.row_count, dtype=int)
    for column in worded:
        same += table.column(column).worded(partial(_reads, header[column]))
    return same >= max(min(len(worded), 2), 1)


def _reads(heading: str, text: str) -> bool:
    return text.casefold() == heading


def _sparse(table: Table, widths: np.ndarray) -> list[int]:
    """The rows with so few cells that they may be notes."""
    most = 2 if len(table.headings) > 3 else min(len(table.headings) - 1, 1)
    return np.flatnonzero((widths > 0) & (widths <= most) & table.used)[-2000:].tolist()


def _is_note(table: Table, row: int) -> bool:
    cells = {column: text for column in range(len(table.headings)) if (text := table.text(row, column))}
    column, text = next(iter(cells.items()))
    if text.startswith(("# ", "*", "---", "===", "```")) or text.endswith(":"):
        return True
    if len(cells) > 1 or keywords.trap_state(text):
        return False
    in_numbers = text[0].isalpha() and len(text) > 4 and table.sample(column).share(lambda t: t[:1].isdigit()) > 0.7
    return len(text.split()) >= 4 or ": " in text or in_numbers or (text,) in table.preamble


def _totals(table: Table, filled: np.ndarray) -> np.ndarray:
    found = np.zeros(table.row_count, dtype=bool)
    for column, heading in enumerate(table.headings):
        role = role_named(heading)
        if (column < 3 or role in _LABELS) and not keywords.mentions(heading, keywords.REMARKS):
            cells = table.column(column)
            found |= cells.worded(_says_total)
            statistic = cells.worded(_says_statistic)
            if role in (Role.SEASON, Role.SESSION, Role.SPECIES):
                # Sum may be a summer or a species, but then its row is as full as the others.
                statistic &= filled.sum(axis=1) < filled.sum(axis=1).max()
            if statistic.any() and _has_figures(table, statistic):
                found |= statistic
    return found | _unlabelled_total(table, filled, table.used & ~found)


def _says_total(text: str) -> bool:
    return len(text) > 4 and not text.isdigit() and not keywords.TOTALS.isdisjoint(words(text)[:1] + words(text)[-1:])


def _says_statistic(text: str) -> bool:
    return text[:1].isalpha() and normalised(text) in keywords.STATISTICS - {"se", "sd", "all"}


def _has_figures(table: Table, rows: np.ndarray) -> bool:
    """Whether rows hold one label and otherwise numbers alone."""
    texts = [[text_of(table.grid.values[code]) for code in line if code] for line in table.codes[rows]]
    return all(sum(plain_number(text) is None for text in line) <= 1 for line in texts)


def _unlabelled_total(table: Table, filled: np.ndarray, used: np.ndarray) -> np.ndarray:
    """A last row that has nothing in its first cell, and whose numbers are the sums of those above."""
    found = np.zeros(table.row_count, dtype=bool)
    rows = np.flatnonzero(used)
    if len(rows) < 3 or filled[rows[-1], 0]:
        return found
    for column in np.flatnonzero(filled[rows[-1]]).tolist():
        cells = table.column(column)
        values = np.array([plain_number(text) or 0.0 for text in cells.texts])[cells.codes[rows]]
        if plain_number(cells.text(rows[-1])) is None or not np.isclose(values[:-1].sum(), values[-1]):
            return found
    found[rows[-1]] = True
    return found

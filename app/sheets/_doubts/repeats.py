"""Rows that one table holds twice: a block that was pasted again, or an animal's whole record."""

import numpy as np

from app.sheets import edits
from app.sheets._detect.columns import is_serial
from app.sheets._doubts.gaps import is_many
from app.sheets._doubts.spare import TIMES, Spare
from app.sheets._parse import keywords
from app.sheets._report import Report, fix
from app.sheets.roles import Kind, Role
from app.sheets.table import REPEATED
from estimators._study.joins import group_numbers
from estimators.text import counted

# So many different rows in the same order are no chance, if they span two visits or say more than the species.
_TELLING_ROWS = 4
_LONG_BLOCK = 12


def ask_about_repeats(spare: Spare, report: Report) -> None:
    table, chosen = spare.table, spare.table.choice.count_twice
    if chosen or not table.gives(*TIMES, Role.TAG, Role.SITE):
        return
    rows = np.flatnonzero(table.used)
    columns = [at for at in range(len(table.headings)) if at not in spare.columns or not is_serial(table, at)]
    lines = group_numbers([table.codes[rows, at] for at in columns])
    _, first = np.unique(lines, return_index=True)
    if len(first) == len(lines):
        return
    again = _blocks(spare, lines, first[lines]) | _whole_records(spare, first[lines] < np.arange(len(lines)))
    if not again.any():
        return
    at = int(again.argmax())
    what = f"{counted(again.sum(), 'row')}, from row {table.row_number(rows[at])} on,"
    if chosen is False:
        table.put_aside(rows[again], f"{REPEATED} an earlier row")
        report.info("rows_repeated", f"{what} repeat earlier ones, and were counted once.", table.place(int(rows[at])))
        return
    text = f"Were these rows entered twice? {what} repeat those from row {table.row_number(rows[first[lines[at]]])} on."
    yes = fix("Yes: count them once", edits.change_table, table, count_twice=False)
    report.ask("rows_repeated", table.id, text, table.place(int(rows[at])), yes, assumed="No: count them all")


def _blocks(spare: Spare, lines: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """The rows in runs that repeat an earlier run. `origin` is the first row that is the same as each."""
    table, found = spare.table, np.zeros(len(lines), dtype=bool)
    lag = np.arange(len(lines)) - origin
    lags, counts = np.unique(lag[lag >= _TELLING_ROWS], return_counts=True)
    lags = lags[counts >= _TELLING_ROWS][np.argsort(-counts[counts >= _TELLING_ROWS], kind="stable")][:20]
    if not len(lags):
        return found
    visits = spare.groups(table.having(*TIMES, Role.SITE))
    says_more = table.kind is not Kind.CAPTURES or table.having(Role.TAG, Role.MASS, Role.SPECIES_COLUMN)
    for step in lags.tolist():
        same = np.append(np.zeros(step, dtype=bool), lines[step:] == lines[:-step])
        edges = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in edges[np.diff(edges)[:, 0] >= _TELLING_ROWS].tolist():
            different = len(np.unique(lines[start:stop]))
            is_telling = says_more or len(np.unique(visits[start:stop])) > 1 or different >= _LONG_BLOCK
            found[start:stop] |= bool(different >= _TELLING_ROWS and is_telling and not _is_a_round(spare, start, stop))
    return found


def _is_a_round(spare: Spare, start: int, stop: int) -> bool:
    """Whether rows are mostly of empty traps, which come back in the same order night after night."""
    table = spare.table
    rows = np.flatnonzero(table.used)[start:stop]
    is_nightly = table.gives(Role.NIGHT, Role.DATE, Role.DAY)
    states = table.having(Role.SPECIES, Role.STATUS)
    return not is_nightly and any(table.column(at).take(rows).where(keywords.trap_state).mean() > 0.5 for at in states)


def _whole_records(spare: Spare, again: np.ndarray) -> np.ndarray:
    """The repeats of a tagged animal on one night, where they are too many to be second catches."""
    table = spare.table
    if table.having(Role.TAG) and table.gives(Role.NIGHT, Role.DATE, Role.DAY):
        again = again & ~table.column(table.having(Role.TAG)[0]).where(keywords.is_no_tag)[table.used]
        if is_many(again.sum(), len(again)):
            return again
    return np.zeros(len(again), dtype=bool)

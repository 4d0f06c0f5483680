"""Rows that one table holds twice: a block that was pasted again, or an animal's whole record."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._detect.columns import is_serial
from app.sheets._doubts.gaps import is_many
from app.sheets._doubts.spare import TIMES, Spare
from app.sheets._parse import keywords
from app.sheets._report import Report, fix
from app.sheets.roles import Kind, Role
from app.sheets.table import REPEATED
from estimators.text import counted

# So many different rows in the same order are no chance, if they span two visits or say more than the species.
_TELLING_ROWS = 4
_LONG_BLOCK = 12


def ask_about_repeats(spare: Spare, report: Report) -> None:
    table, chosen = spare.table, spare.table.choice.count_twice
    if chosen or not table.gives(*TIMES, Role.TAG, Role.SITE):
        return
    rows = np.flatnonzero(table.used)
    numbering = [at for at in spare.columns if len(table.sample(at).values) == len(table.sample(at).codes)]
    lines = _numbered(table.codes, [at for at in numbering if is_serial(table, at)])[rows]
    first = np.zeros(lines.max() + 1, dtype=int)
    first[lines[::-1]] = np.arange(len(lines))[::-1]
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


def _numbered(codes: np.ndarray, passed_over: list[int]) -> np.ndarray:
    """A number for each distinct row, by a hash of 64 bits."""
    weights = np.random.default_rng(0).integers(1, 2**62, size=(codes.shape[1],))
    weights[passed_over] = 0
    return pd.factorize(codes @ weights)[0]


def _blocks(spare: Spare, lines: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """The rows in runs that repeat an earlier run. `origin` is the first row that is the same as each."""
    table, found = spare.table, np.zeros(len(lines), dtype=bool)
    lag = np.arange(len(lines)) - origin
    lags, counts = np.unique(lag[lag >= _TELLING_ROWS], return_counts=True)
    lags = lags[counts >= _TELLING_ROWS][np.argsort(-counts[counts >= _TELLING_ROWS], kind="stable")][:20]
    if not len(lags):
        return found
    visits = table.codes[:, table.having(*TIMES, Role.SITE)][table.used]
    says_more = table.kind is not Kind.CAPTURES or table.having(Role.TAG, Role.MASS, Role.SPECIES_COLUMN)
    for step in lags.tolist():
        same = np.append(np.zeros(step, dtype=bool), lines[step:] == lines[:-step])
        edges = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2)
        for start, stop in edges[np.diff(edges)[:, 0] >= _TELLING_ROWS].tolist():
            different = len(np.unique(lines[start:stop]))
            is_telling = says_more or (visits[start:stop] != visits[start]).any() or different >= _LONG_BLOCK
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
    if table.having(Role.TAG) and table.gives(Role.NIGHT, Role.DATE, Role.DAY) and is_many(again.sum(), len(again)):
        again = again & ~table.column(table.having(Role.TAG)[0]).where(keywords.is_no_tag)[table.used]
        if is_many(again.sum(), len(again)):
            return again
    return np.zeros(len(again), dtype=bool)

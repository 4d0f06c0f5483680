"""The Sessions tables: season, era, rainfall and the like, given by session, by year and month, or by date."""

import numpy as np
import pandas as pd

from app.sheets._records.calendar import MONTH, YEAR
from app.sheets._records.context import ImportContext
from app.sheets._records.details import trait_name, typed
from app.sheets._records.rows import Rows
from app.sheets.roles import Kind, Role
from estimators.text import listed

# A reading taken in the days before a session, as the traps are set, describes that session.
_DAYS_BEFORE = 3


def session_variables(
    sessions: list[int], days: pd.DataFrame, context: ImportContext
) -> tuple[pd.DataFrame | None, list[int]]:
    """A row for each session that has variables, and the sessions that a filter on these tables leaves out."""
    names = pd.Series(context.labels[Role.SESSION].names(sessions), sessions)
    found, unwanted = pd.DataFrame(index=names.index), []
    for rows in context.of_kind(Kind.SESSIONS):
        pairs = _matches(rows, sessions, days, context)
        _note_unmatched(rows, names[~names.index.isin(pairs["session"])].tolist(), pairs.empty)
        unwanted += pairs.loc[rows.elsewhere[pairs["at"]], "session"].tolist()
        for column in rows.table.having(Role.VARIABLE):
            values = _by_session(pairs, typed([(np.arange(len(rows)), rows.cells(column))], len(rows)))
            name = trait_name(rows.table.headings[column])
            found[name] = found[name].combine_first(values) if name in found else values
    found = found.dropna(axis=1, how="all")
    return None if found.empty else found.assign(session=names), unwanted


def _by_session(pairs: pd.DataFrame, values: np.ndarray | pd.Categorical) -> pd.Series:
    """The mean of a number over the session's rows, or the first label. Only a label holds on from an earlier date."""
    if isinstance(values, pd.Categorical):
        labels = pd.Series(np.asarray(values)[pairs["at"]], pairs["session"], dtype=object)
        return labels[labels != ""].groupby(level=0).first()
    during = pairs[~pairs["earlier"]]
    return pd.Series(values[during["at"]], during["session"]).groupby(level=0).mean()


def _matches(rows: Rows, sessions: list[int], days: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Each `session` with the position `at` of a row that describes it, and whether that row is dated `earlier`."""
    usable, when = np.flatnonzero(rows.used | rows.elsewhere), context.calendar.days(rows)
    pairs: list[tuple[int, int, bool]] = []
    if rows.table.gives(Role.SESSION):
        labels, cells, known = context.labels[Role.SESSION], rows.column(Role.SESSION), set(sessions)
        for at in usable.tolist():
            codes = labels.find(f"{when.year[at]} {cells.text(at)}"), labels.find(cells.text(at))
            pairs += [(code, at, False) for code in codes if code in known][:1]
    dated = usable[when.day[usable] > 0]
    if not pairs and len(dated):
        dated = dated[np.argsort(when.day[dated], kind="stable")]
        for session, first, last in days[days.index.isin(sessions)].itertuples():
            pairs += [(session, *each) for each in _rows_dated(dated, when.day[dated], when.span, first, last)]
    return pd.DataFrame(pairs, columns=["session", "at", "earlier"]).astype({"at": int, "earlier": bool})


def _rows_dated(rows: np.ndarray, day: np.ndarray, span: int, first: int, last: int) -> list[tuple[int, bool]]:
    """The rows of the session's days or of the month or year in which it starts; failing that, the last before it."""
    start = pd.Timestamp.fromordinal(first)
    if span == MONTH:
        first = last = start.replace(day=1).toordinal()
    elif span == YEAR:
        first = last = start.replace(month=1, day=1).toordinal()
    during = rows[(day >= first) & (day <= last)]
    if not len(during) and not span:
        during = rows[(day >= first - _DAYS_BEFORE) & (day < first)]
    if len(during) or span:
        return [(at, False) for at in during.tolist()]
    return [(at, True) for at in rows[day < first][-1:].tolist()]


def _note_unmatched(rows: Rows, lacking: list[str], none_match: bool) -> None:
    if none_match:
        text = (
            "The sessions or dates of this table match none of the captures, so it was not used. Give both tables the "
            "same sessions, or dates."
        )
        rows.report.caution("sessions_unmatched", text, rows.table.place())
    elif lacking:
        text = f"This table has no row for session {listed(lacking, 4)}, whose variables are unknown."
        rows.report.info("sessions_unmatched", text, rows.table.place())

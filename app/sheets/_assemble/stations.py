"""The Stations tables: what is known of each site and station, and from which session it holds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.sheets._detect.columns import numeric_share
from app.sheets._parse import keywords
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._report import quoted
from app.sheets.roles import Kind, Role
from estimators._study.columns import COLUMNS, PLACE_LABELS
from estimators._study.joins import among

LABELS = tuple(map(Role, PLACE_LABELS))
BOOKKEEPING = ["table", "row", "day", "year", "span", "filtered"]
_RESERVED = {*BOOKKEEPING, *COLUMNS["units"][0], *COLUMNS["units"][1], "part", "divided", "from"}


def station_tables(context: ImportContext) -> list[pd.DataFrame]:
    """For each table, the codes of `LABELS`, the dates, x and y, and a column for each habitat variable."""
    return [_described(rows, context) for rows in context.of_kind(Kind.STATIONS)]


def _described(rows: Rows, context: ImportContext) -> pd.DataFrame:
    frame = context.dated(rows, context.frame(rows, *LABELS))
    for role in (Role.X, Role.Y):
        column = rows.first(role)
        frame[str(role)] = np.nan if column is None else _measurements(rows, column)
    frame = frame.assign(**variables(rows))
    key = Role.SITE if rows.table.gives(Role.SITE) else Role.STATION
    rows.put_aside(frame[str(key)].to_numpy() == 0, f"no {key}", rows.first(key), "row_unplaced")
    frame = frame.assign(filtered=rows.elsewhere)[rows.used | rows.elsewhere]
    _note_contradictions(frame, context)
    return frame


def variables(rows: Rows) -> dict[str, np.ndarray]:
    found = {}
    for column in rows.table.having(Role.VARIABLE):
        heading, cells = rows.table.headings[column], rows.cells(column)
        if numeric_share(rows.table, column) > 0.7:
            values = _measurements(rows, column)
        else:
            spelt: dict[str, str] = {}
            texts = [
                None if keywords.is_nothing(text) else spelt.setdefault(text.casefold(), text) for text in cells.texts
            ]
            values = np.array(texts, dtype=object)[cells.codes]
        found[f"{heading} (variable)" if heading in _RESERVED else heading] = values
    return found


def _measurements(rows: Rows, column: int) -> np.ndarray:
    """A cell that is not a number leaves a gap here, since most analyses do without the variable."""
    values = rows.numbers(column, signed=True, allow=bool, lenient=True).values
    cells = rows.cells(column)
    if (
        unread := np.isnan(values) & (~cells.where(keywords.is_nothing) | cells.where("#N/A".__eq__)) & rows.used
    ).any():
        at = int(unread.argmax())
        text = (
            f"{quoted(cells.text(at))} is not a number, and was left as unknown ({unread.sum():,} in this column). "
            "Correct it to use it."
        )
        rows.report.caution("variable_not_read", text, rows.table.place(int(rows.index[at]), column))
    return values


def _note_contradictions(frame: pd.DataFrame, context: ImportContext) -> None:
    place = ["session", "day", "site", "station"]
    for role in (Role.TREATMENT, Role.PAIR):
        given = frame[frame[role] > 0].drop_duplicates([*place, "habitat", role])
        if len(clash := given[given.duplicated([*place, "habitat"])]):
            text = (
                f"An earlier row gives this place another {role}, so it has none. Correct one, or add the session or "
                "date from which each holds."
            )
            context.report.caution("stations_differ", text, context.place(clash, role))


def in_sessions(
    frame: pd.DataFrame, order: Sequence[int], first_days: pd.Series, context: ImportContext
) -> pd.DataFrame:
    """Give rows that hold from a session or a date to every session from then on, until the place's next row."""
    timed = frame[(frame["session"] > 0) | (frame["day"] > 0)]
    if timed.empty:
        return frame
    if timed["session"].all():
        starts = pd.Series(np.arange(len(order)), index=order)
        timed = timed.assign(**{"from": timed["session"].map(starts)})
    else:
        starts = first_days
        # A survey in the first days of a session describes that session.
        timed = timed.assign(**{"from": timed["day"].where(timed["day"] > 0) - np.where(timed["span"] == 0, 7, 0)})
    keys = ["site", "station"]
    keys += ["habitat"] if timed.duplicated([*keys, "session", "day"]).any() else []
    once = ~timed.duplicated(keys, keep=False) & (timed["session"] == 0) & ~among(timed, frame.drop(timed.index), keys)
    if once.all():
        return frame.assign(session=0)
    if starts.empty or timed["from"].isna().all():
        text = (
            "The sessions or dates of this table match none of the captures, so it was not used. Give both tables the "
            "same sessions, or dates."
        )
        context.report.caution("stations_unmatched", text, context.place(timed, Role.SESSION))
        return context.put_aside(frame, frame.index.isin(timed.index), "matches no session")
    wanted = (
        timed[keys].drop_duplicates().merge(starts.rename("from").rename_axis("session").reset_index(), how="cross")
    )
    rows = timed.dropna(subset="from").drop(columns="session").astype({"from": int}).sort_values("from", kind="stable")
    found = pd.merge_asof(wanted.astype({"from": int}).sort_values("from"), rows, on="from", by=keys).dropna(
        subset="row"
    )
    return pd.concat([frame.drop(timed.index), found[frame.columns].astype(frame.dtypes)], ignore_index=True)

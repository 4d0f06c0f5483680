"""Giving every record a site and a session, and setting aside those that can have none."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._doubts.gaps import ways_to_fill
from app.sheets._doubts.spare import Spare
from app.sheets._parse import keywords
from app.sheets._records.context import ImportContext
from app.sheets._records.labels import Labels
from app.sheets._report import fix
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators._study.joins import position
from estimators.text import listed

ONLY_SITE, ONLY_SESSION = "Study site", "1"
_WHEN = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH)


def with_sites(
    records: pd.DataFrame, effort: pd.DataFrame, stations: list[pd.DataFrame], context: ImportContext
) -> pd.DataFrame:
    """Give a site to the records of tables that have none: their station's, or the only one that there is."""
    siteless = ~np.array([rows.table.gives(Role.SITE) for rows in context.rows])[records["table"]]
    if not siteless.any() or context.treatments_are_sites:
        return records
    known = pd.concat(
        [frame[["site", "station", "habitat"]] for frame in (records, effort, *stations)]
    ).drop_duplicates()
    known = known[known["site"] > 0]
    if known["site"].nunique() <= 1:
        only = known["site"].max() if len(known) else context.labels[Role.SITE].code(ONLY_SITE)
        context.report.info(
            "one_site",
            "There is no site column, so all these records were taken to be from one site.",
            context.table_of(records[siteless].iloc[0]).place(),
        )
        return records.assign(site=records["site"].mask(siteless, only))
    for key in ("station", "habitat"):
        unique = known[known[key] > 0].drop_duplicates(["site", key]).drop_duplicates(key, keep=False)
        if (found := position(records, unique, [key]))[siteless].max() >= 0 and np.mean(found[siteless] >= 0) > 0.5:
            return records.assign(
                site=records["site"].mask(siteless, np.append(unique["site"], 0)[found].astype(np.int32))
            )
    text = (
        "Which column names the sites (--map site=COLUMN, or site=sheet)? This table has none that was recognised, but "
        f"the other tables have several sites: {listed(context.labels[Role.SITE].names(known['site'].unique()))}."
    )
    _ask_for(Role.SITE, context.table_of(records[siteless].iloc[0]), text, context)
    return records


def _ask_for(role: Role, table: Table, text: str, context: ImportContext) -> None:
    spare = Spare(table, context.choices)
    context.report.ask(
        f"no_{role}_column",
        table.id,
        text,
        table.place(),
        *spare.each_as(spare.labels, role),
        fix(f"The name of the table is its {role}", edits.change_table, table, name_role=str(role)),
        fix("Do not use this table", edits.set_kind, table, Kind.IGNORE),
        assumed=None,
        role=role,
    )


def with_one_session(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Tables with neither sessions nor dates are one session, unless other tables have several."""
    timeless = ~np.array([rows.table.gives(*_WHEN) for rows in context.rows])[records["table"]] & (
        records["session"] == 0
    )
    if not timeless.any():
        return records
    known = set(records["session"]).union(effort["session"]) - {0}
    place = context.table_of(records[timeless].iloc[0]).place()
    remedy = "give a column the role Session or Date (--map session=COLUMN)"
    if len(known) > 1:
        text = (
            "Which column names the sessions (--map session=COLUMN)? This table has no session or date, but the other "
            "tables have several sessions."
        )
        _ask_for(Role.SESSION, context.table_of(records[timeless].iloc[0]), text, context)
        return records
    context.report.caution(
        "one_session",
        "There is no session or date, so all these records were taken as one session. If there were several, "
        f"{remedy}.",
        place,
    )
    return records.assign(
        session=records["session"].mask(
            timeless, known.pop() if known else context.labels[Role.SESSION].code(ONLY_SESSION)
        )
    )


def placed(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    for role, reason in ((Role.SITE, "no site"), (Role.SESSION, "no session or date")):
        unplaced = records[role] == 0
        for number, lost in records[unplaced].groupby("table") if not context.report.stopped else ():
            rows = context.rows[number]
            columns = rows.table.having(role) or rows.table.having(Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)
            at = rows.positions(lost["row"].to_numpy())
            column = max(columns, key=lambda c: rows.cells(c).where(keywords.is_nothing)[at].sum(), default=None)
            fixes = [] if column is None else ways_to_fill(rows.table, column, context.choices)
            rows.put_aside(
                np.isin(rows.index, lost["row"]), reason, column, "row_unplaced", "Fill them in to use them.", *fixes
            )
        records = records[~unplaced]
    return records


def with_final_sessions(frames: list[pd.DataFrame], context: ImportContext) -> list[pd.DataFrame]:
    final = Labels(context.choices.labels.get(Role.SESSION))
    codes = np.array([final.code(name) for name in context.labels[Role.SESSION].names()], dtype=np.int32)
    context.labels[Role.SESSION] = final
    renamed = [frame.assign(session=codes[frame["session"]]) for frame in frames]
    return [
        context.put_aside(new, (new["session"] == 0) & (old["session"] > 0), "the session is left out")
        for old, new in zip(frames, renamed, strict=True)
    ]

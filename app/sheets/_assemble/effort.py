"""How much was trapped: from an Effort table or typed in, less the sprung and unset traps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.sheets._detect.headerless import USAGE
from app.sheets._parse import animals, keywords
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._records.schema import PLACE, SPRUNG, UNSET
from app.sheets._report import fix
from app.sheets.roles import Kind, Meaning, Role
from estimators._study.joins import among, position
from estimators.text import counted, listed

VISIT = ["session", "site"]
UNIT = [*VISIT, "habitat", "station"]
CHECK = [*UNIT, "day", "night"]
_INTEGERS = ["table", "row", *map(str, PLACE), "day", "year", "span"]
COLUMNS = [*_INTEGERS, "effort"]


def no_effort() -> pd.DataFrame:
    return pd.DataFrame({name: np.zeros(0, dtype=np.int32) for name in _INTEGERS}).assign(effort=0.0)


def table_effort(context: ImportContext) -> pd.DataFrame:
    """The rows of the Effort tables. Effort is 0 where a site was not trapped, and NaN where it was but is unknown."""
    parts = [part[COLUMNS] for rows in context.of_kind(Kind.EFFORT) for part in _effort_rows(rows, context)]
    if not parts and not context.choices.effort:
        parts = [part[COLUMNS] for rows in context.of_kind(Kind.STATIONS) for part in _detector_usage(rows, context)]
    return pd.concat(parts, ignore_index=True) if parts else no_effort()


def _detector_usage(rows: Rows, context: ImportContext) -> list[pd.DataFrame]:
    """The effort of each detector on each occasion in secr's trap file, written as 1101 or as 1 1 0 1."""
    table = rows.table
    columns = [at for at in table.having(Role.IGNORE) if table.headings[at].startswith(USAGE) and not table.header_row]
    if len(columns) == 1:
        cells = rows.cells(columns[0])
        if len(set(map(len, cells.texts))) > 1 or not all(map(str.isdecimal, cells.texts)):
            return []
        usage = np.array([[float(digit != "0") for digit in text] for text in cells.texts])[cells.codes].T
    else:
        usage = np.array([rows.numbers(column).values for column in columns])
    if len(usage) < 2:  # a lone digit is as likely to be a covariate
        return []
    text = f"The usage of the detectors gives {np.nansum(usage):,.12g} trap-nights in a session."
    context.report.info("effort_from_usage", text, table.place(column=columns[0]))
    base, nights = context.dated(rows, context.frame(rows, *PLACE)), context.labels[Role.NIGHT]
    return [base.assign(night=nights.code(str(night)), effort=effort) for night, effort in enumerate(usage, 1)]


def _effort_rows(rows: Rows, context: ImportContext) -> list[pd.DataFrame]:
    table = rows.table
    base = context.dated(rows, context.frame(rows, *PLACE))
    if wide := [column for column, role in enumerate(table.roles) if role.heading_role]:
        amounts = {
            column: np.nan_to_num(rows.numbers(column, whole=True, allow=keywords.trap_state).values) for column in wide
        }
        return [
            context.under(rows, base, column).assign(effort=np.where(rows.elsewhere, 0.0, amount))
            for column, amount in amounts.items()
        ]
    given = rows.first(Role.TRAP_NIGHTS)
    effort = (
        rows.amounts(Role.TRAP_NIGHTS)
        if given is None
        else rows.numbers(given, whole=True, allow=keywords.trap_state).values
    )
    untrapped = rows.column(Role.TRAP_NIGHTS).where(
        lambda text: text in keywords.DASHES or (not keywords.is_nothing(text) and keywords.trap_state(text))
    )
    untrapped |= rows.column(Role.TRAPPED).where(animals.says_no) | rows.elsewhere
    untrapped |= rows.column(Role.SPRUNG).where(lambda text: keywords.trap_state(text) is Meaning.UNSET)
    by_night = table.gives(Role.NIGHT, Role.DATE, Role.DAY) and not table.gives(Role.NIGHTS) and _lists_nights(base)
    traps = rows.amounts(Role.TRAPS, whole=True) if table.gives(Role.TRAPS) or not table.gives(Role.STATION) else 1.0
    effort = np.where(np.isnan(effort), traps * (1.0 if by_night else rows.amounts(Role.NIGHTS, whole=True)), effort)
    if table.gives(Role.TRAPS) and not by_night and not table.gives(Role.NIGHTS, Role.TRAP_NIGHTS):
        text = (
            "This table gives traps but not nights, so it shows what was trapped and not how much. Add a column of "
            "nights, or type in traps × nights."
        )
        context.report.caution("nights_missing", text, table.place(column=rows.first(Role.TRAPS)))
    if table.gives(Role.SPRUNG) and not context.choices.effort_is_net:
        lost = np.nan_to_num(rows.amounts(Role.SPRUNG, whole=True)) * (1 - context.choices.sprung_weight)
        effort = (effort - lost).clip(0)
        _note_lost(lost.sum(), base, context)
    return [base.assign(effort=np.where(untrapped, 0.0, effort))]


def _lists_nights(base: pd.DataFrame) -> bool:
    """Whether the dates are single nights, not the first days of whole sessions."""
    days = np.unique(base["day"])
    return bool(base["night"].any() or (np.diff(days) == 1).any())


def spread_effort(effort: pd.DataFrame, records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Effort from a table that has no sites, or no sessions, holds for each one that has records."""
    parts = [effort[:0]]
    for table_number, rows in effort.groupby("table"):
        table = context.rows[table_number].table
        lacking = [
            name
            for name, roles in (("site", [Role.SITE]), ("session", [Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH]))
            if not table.gives(*roles) and not rows[name].any()
        ]
        if lacking:
            keys = [name for name in VISIT if name not in lacking]
            trapped = (
                records[VISIT].drop_duplicates()
                if records["site"].nunique() > 1 or keys != ["session"]
                else rows[keys].drop_duplicates().assign(site=records["site"].max())
            )
            rows = rows.drop(columns=lacking).merge(trapped, how="inner" if keys else "cross", on=keys or None)
            if any(records[name].nunique() > 1 for name in lacking):
                context.report.caution(
                    "effort_repeated",
                    f"This effort names no {' or '.join(lacking)}, so it was taken to hold for each one that has "
                    "records.",
                    table.place(),
                )
        parts.append(rows)
    return pd.concat(parts, ignore_index=True)


def once_each(effort: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """A visit's effort comes from the first table that gives it, and rows within that table are added up."""
    placed = (effort["session"] > 0) & (effort["site"] > 0)
    if (lost := effort[~placed]).size:
        context.report.caution(
            "effort_unplaced",
            f"{counted(lost['row'].nunique(), 'row')} of effort set aside: no session or no site.",
            context.place(lost),
        )
    effort = context.put_aside(effort, ~placed, "no session or no site")
    keys = [*VISIT, *(name for name in ("day", "night", "habitat") if effort[name].all())]
    whole = pd.Series(context.wholes(effort), effort.index)
    later = whole != whole.groupby([effort[key] for key in keys]).transform("first")
    if later.any():
        text = (
            f"Another table also gives the effort of {listed(context.visits_in_words(effort[later]), 3)}, and was "
            "followed."
        )
        context.report.caution("repeated_effort", text, context.place(effort[later]))
    effort = context.put_aside(effort, later, "also in another table")
    if len(twice := effort[effort.duplicated(CHECK) & (effort["effort"] > 0)]):
        text = (
            f"There is more than one row of effort for {listed(context.visits_in_words(twice), 3)}, and they were "
            "added up. Set a row aside if it is a repeat."
        )
        context.report.caution("effort_added", text, context.place(twice))
    return effort


def typed_effort(effort: pd.DataFrame, records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Add typed effort. For one site in one session it replaces the sheets' own; otherwise it fills gaps."""
    sessions, sites = context.labels[Role.SESSION], context.labels[Role.SITE]
    for typed in sorted(context.choices.effort, key=lambda e: (not e.site, not e.session)):
        visits = pd.concat([records[VISIT], effort[VISIT]]).drop_duplicates()
        if typed.site and typed.session:
            visits = pd.DataFrame({"session": [sessions.code(typed.session, 0)], "site": [sites.code(typed.site, 0)]})
        else:
            for name, labels, label in (("site", sites, typed.site), ("session", sessions, typed.session)):
                visits = visits[visits[name] == labels.find(label)] if label else visits
            visits = visits[~among(visits, effort[effort["effort"].notna()], VISIT)]
        added = visits.reindex(columns=_INTEGERS, fill_value=0).assign(
            table=-1, effort=float(typed.traps * typed.nights), net=False
        )
        replaced = among(effort, visits, VISIT)
        context.put_aside(effort, replaced & ~effort["table"].isin(records["table"]), "replaced by typed effort")
        effort = pd.concat([effort[~replaced], added], ignore_index=True)
    return effort


def marked_effort(effort: pd.DataFrame, records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Add the visits that the user marked as trapped and the sheets lack, each with the usual effort of its site.

    A mark on one habitat adds the visit only if that brings records back, which would otherwise turn into zeros.
    """
    sessions, sites = context.labels[Role.SESSION], context.labels[Role.SITE]
    marked = [(sessions.find(v.session), sites.find(v.site), not v.habitat) for v in context.choices.trapped]
    if not marked:
        return effort
    visits, trapped = pd.DataFrame(marked, columns=[*VISIT, "whole"]), effort[effort["effort"] != 0]
    visits = visits.loc[visits["whole"] | among(visits, records[records["animal"]], VISIT), VISIT].drop_duplicates()
    visits = visits[(visits > 0).all(axis=1) & ~among(visits, trapped, VISIT)]
    usual = visits["site"].map(trapped.groupby(VISIT)["effort"].sum(min_count=1).groupby("site").median())
    if usual.notna().any():
        text = (
            f"You marked {listed(context.visits_in_words(visits), 3)} as trapped, so the site's usual effort was "
            "taken. Type in the effort if it was different."
        )
        context.report.info("usual_effort", text)
    added = visits.reindex(columns=_INTEGERS, fill_value=0).assign(table=-1, effort=usual, net=False)
    return pd.concat([effort, added], ignore_index=True)


def less_lost_traps(effort: pd.DataFrame, records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Take sprung and unset traps off the effort, each from the row that is nearest to its station."""
    lost = records[records["meaning"] >= SPRUNG]
    gross = effort[~effort["net"] & (effort["effort"] > 0)]
    if context.choices.effort_is_net or lost.empty or gross.empty:
        return effort
    row = np.full(len(lost), -1)
    for keys in (CHECK, UNIT, [*VISIT, "station"], [*VISIT, "habitat"], VISIT):
        row = np.where(row < 0, position(lost, gross, keys), row)
    amounts = (lost["count"] * np.where(lost["meaning"] == UNSET, 1.0, 1 - context.choices.sprung_weight)).fillna(0)[
        row >= 0
    ]
    _note_lost(amounts.sum(), lost, context)
    taken = pd.Series(np.bincount(row[row >= 0], amounts, len(gross)), gross.index).reindex(
        effort.index, fill_value=0.0
    )
    return effort.assign(effort=(effort["effort"] - taken).clip(lower=0))


def _note_lost(trap_nights: float, records: pd.DataFrame, context: ImportContext) -> None:
    if trap_nights:
        text = f"Sprung and unset traps took {round(trap_nights, 2):,.12g} trap-nights off the effort given."
        context.report.info(
            "effort_reduced",
            text,
            context.place(records),
            fix("The effort already allows for them", replace, effort_is_net=True),
        )

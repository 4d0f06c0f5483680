"""Records that two tables both hold (double entry, overlapping exports, a summary) are counted once."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._records.context import ImportContext
from app.sheets._report import fix
from app.sheets.table import Table
from estimators._study.joins import among, position
from estimators.text import counted, listed

_VISIT = ["session", "site", "day", "night", "habitat"]
_DETAIL = ["station", "tag"]


def drop_duplicates(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Of two tables, the more detailed is kept, and otherwise the earlier. Identical rows of one table all count."""
    if records["table"].nunique() < 2:
        return records
    visits = records.loc[records["animal"], ["table", "session", "site"]].drop_duplicates()
    pairs = visits.merge(visits, on=["session", "site"])[["table_x", "table_y"]].drop_duplicates()
    detail = records.groupby("table")[_DETAIL].any().sum(axis=1) - records.groupby("table")["wide"].any() / 2
    rank = {table: at for at, table in enumerate(detail.sort_values(ascending=False, kind="stable").index)}
    ordered = sorted((rank[b], rank[a], a, b) for a, b in pairs.itertuples(index=False) if rank[a] < rank[b])
    for _, _, first, second in ordered:
        context.report.tick()
        repeated = _repeated(records[records["table"] == first], records[records["table"] == second], context)
        reason = f"also in {context.rows[first].table.id}"
        records = context.put_aside(records, records.index.isin(repeated), reason)
    return records


def _repeated(first: pd.DataFrame, second: pd.DataFrame, context: ImportContext) -> pd.Index:
    """The records of the second table that are not to be counted."""
    if first.empty or second.empty:
        return second.index[:0]
    table, other = context.table_of(second.iloc[0]), context.table_of(first.iloc[0])
    visit, detail = (
        [name for name in names if first[name].any() and second[name].any()] for names in (_VISIT, _DETAIL)
    )
    keys = [*visit, *detail, "species"]
    ours, theirs = first[among(first, second, visit)], second[among(second, first, visit)]
    if table.choice.count_repeats or not among(theirs[theirs["animal"]], ours, ["species"]).any():
        return second.index[:0]
    matched, unmatched = _matched(theirs, ours, keys), ours[~_matched(ours, theirs, keys) & ours["animal"]]
    totals = [frame[frame["animal"]].groupby(keys)["count"].sum() for frame in (ours, theirs)]
    alike = pd.concat(totals, axis=1).fillna(0).min(axis=1).sum()
    share = alike / max(min(total.sum() for total in totals), 1e-9)
    is_summary = second["wide"].any() != first["wide"].any()
    is_copy = share >= (0.7 if detail or is_summary else 0.95) and (
        alike >= 3 or "tag" in detail or matched.sum() == len(second)
    )
    if not is_copy and table.choice.count_repeats is None:
        _note_added(theirs, other, context)
        return second.index[:0]
    # Where the first table has records that the second lacks, the second's odd ones are slips, not further animals.
    differing = theirs.index[~matched & (among(theirs, unmatched, visit) | is_summary | (not is_copy))]
    lacking = first["animal"].sum() - (ours["animal"].sum() - len(unmatched))
    if matched.any() and matched.sum() >= (0.8 if lacking else 0.98) * len(second):
        first_row, last_row = theirs.loc[matched, "row"].agg(["min", "max"])
        inside = second["row"].between(first_row, last_row) | (second.duplicated(keys) & (not lacking))
        differing = differing.union(second.index[inside].difference(theirs.index[matched]))
    _note_repeats(second.loc[theirs.index[matched]], second.loc[differing], table, other, context)
    return theirs.index[matched].union(differing)


def _matched(records: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Which records the others also hold, each of those serving once."""
    held = others.groupby(keys, as_index=False)["count"].sum()
    available = np.append(held["count"], 0)[position(records, held, keys)]
    return (records.groupby(keys)["count"].cumsum() <= available + 1e-9).to_numpy()


def _note_repeats(
    same: pd.DataFrame, differing: pd.DataFrame, table: Table, other: Table, context: ImportContext
) -> None:
    both = fix("Count both tables in full", edits.change_table, table, count_repeats=True)
    if len(same):
        context.report.caution(
            "repeated_records",
            f"{counted(same['row'].nunique(), 'row')} here also in {other.id}, and counted once.",
            context.place(same),
            both,
        )
    if len(differing := differing[differing["animal"]]):
        numbers = listed(str(table.row_number(row)) for row in differing["row"].unique())
        noun = "row" if differing["row"].nunique() == 1 else "rows"
        context.report.caution(
            "repeats_differ",
            f"This table repeats {other.id}, but differs from it in {noun} {numbers}. The other table was "
            "followed: check both against the field notes.",
            context.place(differing),
            fix("Use this table and not the other", edits.set_kind, other, "ignore"),
            both,
        )


def _note_added(shared: pd.DataFrame, other: Table, context: ImportContext) -> None:
    table = context.table_of(shared.iloc[0])
    context.report.caution(
        "tables_added",
        f"This table and {other.id} both have records for {listed(context.visits_in_words(shared), 3)}. They differ, "
        "so they were added together.",
        context.place(shared),
        fix("Use only the other table there", edits.change_table, table, count_repeats=False),
        fix("Both are right", edits.change_table, table, count_repeats=True),
    )

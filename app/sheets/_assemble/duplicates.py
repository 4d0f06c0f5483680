"""Records that two tables of different layouts both hold, as a list and its summary do, are counted once."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._doubts.overlaps import ALIKE, ALIKE_IF_PLAIN
from app.sheets._records.context import ImportContext
from app.sheets._report import fix
from app.sheets.table import Table
from estimators._study.joins import among, distinct, position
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
        one, other = context.rows[first].table, context.rows[second].table
        if one in other.compared or other in one.compared:
            continue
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
    if _is_dated_by_visit(second, first):
        visit = [name for name in visit if name not in ("day", "night")]
    keys = [*visit, *detail, "species"]
    ours, theirs = first[among(first, second, visit)], second[among(second, first, visit)]
    if table.choice.count_repeats or not among(theirs[theirs["animal"]], ours, ["species"]).any():
        return second.index[:0]
    matched, unmatched = _matched(theirs, ours, keys), ours[~_matched(ours, theirs, keys) & ours["animal"]]
    totals = [frame[frame["animal"]].groupby(keys)["count"].sum() for frame in (ours, theirs)]
    alike = pd.concat(totals, axis=1).fillna(0).min(axis=1).sum()
    share = alike / max(min(total.sum() for total in totals), 1e-9)
    is_summary = second["wide"].any() != first["wide"].any()
    is_copy = share >= (ALIKE if detail or is_summary else ALIKE_IF_PLAIN) and (
        alike >= 3 or "tag" in detail or matched.sum() == len(second)
    )
    if not is_copy and table.choice.count_repeats is None:
        _ask(theirs, other, context, count_repeats=True)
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


def _is_dated_by_visit(counts: pd.DataFrame, others: pd.DataFrame) -> bool:
    """Whether a table of counts has one date for each visit, where the other gives every night."""
    several = [distinct(each, [*_VISIT[:2], "day"]).duplicated(_VISIT[:2]).any() for each in (counts, others)]
    return bool((counts["count"] > 1).any() and several[1] and not several[0])


def _matched(records: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Which records the others also hold, each of those serving once."""
    held = others.groupby(keys, as_index=False)["count"].sum()
    available = np.append(held["count"], 0)[position(records, held, keys)]
    return (records.groupby(keys)["count"].cumsum() <= available + 1e-9).to_numpy()


def _note_repeats(
    same: pd.DataFrame, differing: pd.DataFrame, table: Table, other: Table, context: ImportContext
) -> None:
    if len(same):
        _ask(same, other, context, count_repeats=False)
    if len(differing := differing[differing["animal"]]):
        numbers = listed(str(table.row_number(row)) for row in differing["row"].unique())
        noun = "row" if differing["row"].nunique() == 1 else "rows"
        context.report.caution(
            "repeats_differ",
            f"This table repeats {other.id}, but differs from it in {noun} {numbers}. The other table was "
            "followed: check both against the field notes.",
            context.place(differing),
            fix("Use this table and not the other", edits.set_kind, other, "ignore"),
        )


def _ask(shared: pd.DataFrame, other: Table, context: ImportContext, *, count_repeats: bool) -> None:
    table = context.table_of(shared.iloc[0])
    if table.choice.count_repeats is not None:
        return
    once = fix("Yes: count them once", edits.change_table, table, count_repeats=False)
    twice = fix("No: count both tables in full", edits.change_table, table, count_repeats=True)
    how = (
        "They differ." if count_repeats else f"That table also has {counted(shared['row'].nunique(), 'row')} of these."
    )
    context.report.ask(
        "tables_added" if count_repeats else "repeated_records",
        table.id,
        f"Does this table hold the same animals as {other.id}, for {listed(context.visits_in_words(shared), 3)}? {how}",
        context.place(shared),
        once if count_repeats else twice,
        fix("Use this table and not the other", edits.set_kind, other, "ignore"),
        assumed=twice if count_repeats else once,
        topic="overlap",
    )

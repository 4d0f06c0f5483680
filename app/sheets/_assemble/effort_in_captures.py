"""The effort that a table of captures gives itself: written on its rows, or by recording every trap check."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._assemble.effort import CHECK, COLUMNS, UNIT, VISIT, no_effort
from app.sheets._records.context import ImportContext
from app.sheets._records.schema import EMPTY, SPRUNG, UNSET
from app.sheets._report import fix, quoted
from app.sheets.choices import Choices, TypedEffort
from app.sheets.problems import Fix
from app.sheets.roles import Role
from estimators._study.joins import distinct, is_first

_FEWEST_VISITS = 3
# Captures a trap-night. Below this, an effort that is the same on every row is more likely a grand total.
_POOREST_CATCH = 0.005


def effort_in_captures(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """The effort that tables of captures give themselves; `net` where sprung and unset traps are allowed for."""
    parts = [no_effort().assign(net=False)]
    # A list may come in several files, which are told by their headings.
    layouts = pd.factorize(np.array(["\n".join(rows.table.headings) for rows in context.rows], dtype=object))[0]
    for _, alike in records.groupby(layouts[records["table"]]):
        if alike["effort"].notna().any():
            tables = [table for _, table in alike.groupby("table") if table["effort"].notna().any()]
            written = pd.concat([_written(table, context) for table in tables], ignore_index=True)
            first = written.groupby([*CHECK, "effort"], dropna=False)["table"].transform("first")
            written = written[(written["table"] == first) | written["wide"]]
            _ask_if_grand_total(written, alike, context)
            parts.append(written[COLUMNS].assign(net=False))
        elif (checks := _checks(alike, context)) is not None:
            parts.append(checks[COLUMNS].assign(net=True))
        elif alike["table"].nunique() > 1:
            each = (_checks(table, context) for _, table in alike.groupby("table"))
            parts += [checks[COLUMNS].assign(net=True) for checks in each if checks is not None]
    return pd.concat(parts, ignore_index=True)


def _ask_if_grand_total(effort: pd.DataFrame, records: pd.DataFrame, context: ImportContext) -> None:
    """One figure on every row may be the whole study's, if another column adds up to it or it dwarfs the catch."""
    rows = context.rows[int(effort["table"].iloc[0])]
    table, column, total = rows.table, rows.first(Role.TRAP_NIGHTS), effort["effort"].iloc[0]
    if column is None or len(effort) < _FEWEST_VISITS or (effort["effort"] != total).any():
        return
    own = effort["row"][effort["table"] == effort["table"].iloc[0]].to_numpy()
    others = table.having(Role.TRAPS, Role.NIGHTS, Role.IGNORE)
    parts = [at for at in others if np.nansum(table.numbers(at)[own]) == total]
    by_traps = rows.amounts(Role.TRAPS) * np.nan_to_num(rows.amounts(Role.NIGHTS), nan=1)
    varies = len(np.unique(by_traps[by_traps > 0])) > 1
    if not parts and not varies and records["count"][records["animal"]].sum() > _POOREST_CATCH * total * len(effort):
        return
    heading, visits = quoted(table.headings[column]), len(distinct(effort, VISIT))

    def shared(choices: Choices) -> Choices:
        unused = dict.fromkeys(table.having(Role.TRAP_NIGHTS, Role.TRAPS, Role.NIGHTS), Role.IGNORE)
        return edits.type_effort(edits.set_roles(choices, table, unused), TypedEffort(total / visits, 1))

    ways = [Fix("No, of the whole study: share it equally", shared)]
    if table.having(Role.TRAPS):
        ways.insert(0, fix("No, use the traps: they give each visit's", edits.set_role, table, column, Role.IGNORE))
    for at in parts:
        if table.roles[at] is Role.IGNORE:
            ways.insert(0, fix(f"No, {quoted(table.headings[at])} is", edits.set_role, table, at, Role.TRAP_NIGHTS))
    text = f"Is {heading} the effort of each site in each session? It is {total:,.12g} on every row."
    context.report.ask(
        "effort_is_total", heading, text, table.place(column=column), *ways, assumed="Yes", columns=parts
    )


def _written(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Effort that is repeated on every row of a place counts once; which place is told from how it varies."""
    table = context.table_of(records.iloc[0])
    known = records[records["effort"].notna()]
    if table.having(Role.SPECIES_COLUMN):
        by_row = records.drop_duplicates("row")
        is_repeated = by_row["station"].any() and _is_for_sites(by_row[by_row["effort"].notna()], at_least=32)
        if not is_repeated:
            return by_row
    keys = list(VISIT)
    if known["station"].any() and not _is_for_sites(known):
        keys += ["habitat", "station"]
    elif not known["station"].any() or _varies(known, [*VISIT, "day", "night"]):
        keys += ["habitat"]
    if known["nightly"].any() or _varies(known, keys) or _is_nightly(known, keys):
        keys += ["day", "night"]
    if _varies(known, keys):
        clash = known[known.groupby(keys)["effort"].transform("first") != known["effort"]]
        text = (
            "This effort differs from that on an earlier row of the same place and time. Correct one of them, or give "
            "the effort in a table of its own."
        )
        unused = dict.fromkeys(table.having(Role.TRAP_NIGHTS, Role.TRAPS, Role.NIGHTS), Role.IGNORE)
        without = fix("Do without the effort in this table", edits.set_roles, table, unused)
        context.report.stop("effort_differs", text, context.place(clash, Role.TRAP_NIGHTS), without)
    effort = known.drop_duplicates(keys)
    if len(effort) < known["row"].nunique():
        each = [
            word
            for key, word in (("station", "station"), ("habitat", "habitat"), ("site", "site"))
            if key in keys and known[key].any()
        ]
        when = "night" if "day" in keys else "session"
        context.report.info(
            "effort_on_rows",
            f"The effort that is repeated on the rows was counted once for each {each[0]} and {when}.",
            context.place(known, Role.TRAP_NIGHTS),
        )
    return effort.assign(
        **{name: 0 for name in ("habitat", "station", "treatment", "day", "night") if name not in keys}
    )


def _varies(records: pd.DataFrame, keys: list[str]) -> bool:
    return bool(records.drop_duplicates([*keys, "effort"]).duplicated(keys).any())


def _is_for_sites(records: pd.DataFrame, at_least: int = 11) -> bool:
    """Whether effort is the same at all the stations of a site, and too much for one station."""
    same = not _varies(records, [*VISIT, "habitat", "day", "night"])
    return same and bool(
        records["effort"].median() >= min(at_least, 2 * records.groupby("site")["station"].nunique().median() + 4)
    )


def _is_nightly(records: pd.DataFrame, keys: list[str]) -> bool:
    """Whether a place has more nights with records than its effort could have covered."""
    nights = records.drop_duplicates([*keys, "day", "night"]).groupby(keys)["effort"].agg(["size", "first"])
    return bool(((nights["size"] > nights["first"]) & (nights["first"] > 0)).any())


def _checks(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame | None:
    """A trap-night for each check, if the table records every one."""
    table = context.table_of(records.iloc[0])
    by_night = bool(table.having(Role.NIGHT_COLUMN)) and not table.gives(Role.SPECIES)
    if not by_night and _is_log_of_captures(records):
        return None
    records = records[records["station"] > 0]
    empty = (records["meaning"] == EMPTY) | (records["count"] == 0)
    if records.empty or not (by_night or empty.any()):
        return None
    of_counts = not by_night and (records["wide"].any() or table.gives(Role.COUNT, Role.DENSITY))
    nights = records.drop_duplicates([*VISIT, "day", "night"]).groupby(VISIT).size()
    # With one date for each session, a row of counts may cover any number of nights.
    if of_counts and nights.median() < 2:
        return None
    checks = records.assign(effort=_weights(records, context.choices.sprung_weight, by_night))
    one_a_night = (
        of_counts
        or by_night
        or ((records["day"].any() or records["night"].any()) and records[empty].duplicated(CHECK).mean() < 0.2)
    )
    if one_a_night:
        telling = np.select(
            [records["count"] == 0, records["meaning"] == EMPTY, records["meaning"] >= SPRUNG], [3, 2, 1]
        )
        checks = checks.iloc[np.argsort(telling, kind="stable")].drop_duplicates(CHECK)
    if by_night or _is_complete(checks, float(empty.mean()), nights if one_a_night else None):
        text = (
            f"Every trap check is recorded, which gives {round(checks['effort'].sum(), 2):,.12g} trap-nights; a "
            f"sprung trap counts {context.choices.sprung_weight:g} and an unset one none."
        )
        context.report.info("effort_from_checks", text, table.place())
        return checks
    if empty.mean() > 0.1 and not of_counts:
        text = (
            "Some empty traps are recorded, but not every trap on every night, so this table does not give the effort. "
            "Add an Effort table, or type in traps × nights."
        )
        context.report.caution("checks_incomplete", text, table.place())
    return None


def _is_log_of_captures(records: pd.DataFrame) -> bool:
    """Whether empty traps are few and most visits lack many stations, so that the checks cannot be complete."""
    placed = records.loc[records["station"] > 0, [*UNIT, "meaning", "count"]]
    if ((placed["meaning"] == EMPTY) | (placed["count"] == 0)).mean() > 0.1:
        return False
    stations = distinct(placed, UNIT[1:])["site"].value_counts()
    return bool(is_first(placed, UNIT).sum() < 0.9 * distinct(placed, VISIT)["site"].map(stations).sum())


def _weights(records: pd.DataFrame, sprung_weight: float, by_night: bool) -> pd.Series:
    weights = records["meaning"].map({SPRUNG: sprung_weight, UNSET: 0.0}).fillna(1.0).mask(records["count"] == 0, 1.0)
    blank = records["written"] == 0
    if by_night and ((records["meaning"] == EMPTY) & ~blank).any():
        # A night that is blank throughout, in a sheet that marks its empty traps, was not trapped.
        weights[blank.groupby([records[key] for key in (*VISIT, "night")]).transform("all")] = 0.0
    return weights


def _is_complete(checks: pd.DataFrame, share_empty: float, nights: pd.Series | None) -> bool:
    """Whether nearly all stations have a row for each of a visit's nights or, with no nights, equally many rows."""
    stations = checks.drop_duplicates(["site", "habitat", "station"]).groupby("site").size()
    present = checks.drop_duplicates(UNIT).groupby(VISIT).size()
    everywhere = present.sum() >= 0.9 * stations[present.index.get_level_values("site")].sum()
    if nights is None:
        each = checks.groupby(UNIT).size()
        return bool(everywhere and each.median() > 1 and (each == each.groupby(VISIT).transform("median")).mean() > 0.8)
    return bool(len(checks) >= 0.8 * (present * nights).sum() and (everywhere or share_empty > 0.4))

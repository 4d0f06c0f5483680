"""Putting every record in a session: by its label, by its date's nearness to a session, or by gaps between dates."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from app.sheets._parse.dates import iso, read_date
from app.sheets._records.calendar import MONTH, YEAR
from app.sheets._records.context import ImportContext
from app.sheets._report import fix
from app.sheets.roles import Kind, Role
from estimators._study.joins import among, distinct, position
from estimators.text import counted, listed, natural_key, natural_order

# With no gap chosen, a longer pause always ends a session, and a shorter one does if a site is trapped again after it.
_LONG_GAP, _SHORT_GAP = 14, 4
_ANOTHER_YEAR = 200
_LONG_SESSION = 35
_SHARE_REUSED = 0.3
_CUT = {"date": 10, "month": 7, "year": 4}
_KEYS = ["session", "site", "day", "year", "span"]


def assign_sessions(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> list[pd.DataFrame]:
    """The records and the effort with their sessions; 0 where none can be told."""
    both = [records.assign(effort_row=False), effort.assign(effort_row=True)]
    keys = [*_KEYS, "effort_row", "table"]
    times = pd.concat([distinct(frame, keys, "row") for frame in both if len(frame)], ignore_index=True)
    written = times.copy()
    if context.choices.sessions_by and times["day"].any():
        times.loc[times["day"] > 0, "session"] = 0
    _date_by_start(times, effort, context)
    _separate_years(times, context)
    _join_near_sessions(times, context)
    _make_sessions(times, context)
    _follow_relabelling(times, written)
    _number_like_the_effort(times, written, context)
    _note_stray_dates(times, context)
    sessions = times["session"].to_numpy()
    return [frame.assign(session=sessions[position(frame, written, keys)]).drop(columns="effort_row") for frame in both]


def _date_by_start(times: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> None:
    """A capture between the start and the end date of its site's effort goes where the start date goes.

    One on the day on which a run ends and the next starts was caught in the earlier.
    """
    runs = [
        effort.loc[effort["table"] == number, ["site", "day", "row"]].join(
            pd.Series(context.calendar.last_days(rows), rows.index, name="end"), on="row"
        )
        for number, rows in enumerate(context.rows)
        if rows.table.kind is Kind.EFFORT and rows.table.having(Role.END_DATE)
    ]
    caught = times.loc[~times["effort_row"] & (times["day"] > 0) & (times["span"] == 0), ["site", "day"]]
    if not runs or caught.empty:
        return
    known = pd.concat(runs).query("day > 0").astype(int)
    known = known.groupby(["day", "site"], as_index=False)["end"].max().assign(start=lambda run: run["day"])
    caught, by = caught.astype(int).sort_values("day"), "site" if known["site"].any() else None
    found = pd.merge_asof(caught, known, on="day", by=by, allow_exact_matches=False).set_axis(caught.index)
    starts_anew = among(caught, known, ["day", "site"] if by else ["day"])
    within = (found["day"] <= found["end"]) | ((found["day"] == found["end"] + 1) & ~starts_anew)
    times.loc[found.index[within], "day"] = found.loc[within, "start"].astype(int)


def _separate_years(times: pd.DataFrame, context: ImportContext) -> None:
    """Where the sessions are numbered or named afresh each year, put the year in their labels."""
    labelled = times[(times["session"] > 0) & ((times["day"] > 0) | (times["year"] > 0))]
    if labelled.empty:
        return
    if labelled["day"].all():
        spans = labelled.groupby(["session", "site"])["day"].agg(["min", "max"])
        reused = (spans["max"] - spans["min"] > _ANOTHER_YEAR) & (_runs(labelled) > 1)
        if reused.mean() < _SHARE_REUSED:
            return
        ordered = labelled.sort_values(["session", "day"])
        starts = (ordered["day"].diff() > _ANOTHER_YEAR / 2) | (ordered["session"].diff() != 0)
        years = ordered["day"].where(starts).ffill().astype(int).map(lambda day: date.fromordinal(day).year)
    else:
        years = labelled["year"].where(
            labelled["year"] > 0, labelled["day"].clip(1).map(lambda day: date.fromordinal(day).year)
        )
        reused = years.groupby(labelled["session"]).nunique() > 1
    if reused.mean() < _SHARE_REUSED:
        return
    labels = context.labels[Role.SESSION]
    times.loc[years.index, "session"] = np.array(
        [
            labels.code(f"{year} {labels.name(session)}")
            for year, session in zip(years, labelled["session"][years.index], strict=True)
        ],
        dtype=np.int32,
    )
    example = labels.name(times.at[years.index[0], "session"])
    context.report.info(
        "sessions_by_year",
        f"The same session names come back in different years, so the year was added: {example}.",
        context.place(labelled, Role.SESSION),
    )


def _runs(labelled: pd.DataFrame) -> pd.Series:
    """For each session at each site, how many separate bouts of dates it has."""
    ordered = labelled.sort_values(["session", "site", "day"])
    pauses = ordered.groupby(["session", "site"])["day"].diff() > _ANOTHER_YEAR / 2
    return pauses.groupby([ordered["session"], ordered["site"]]).sum() + 1


def _join_near_sessions(times: pd.DataFrame, context: ImportContext) -> None:
    """A row with a date alone belongs to a named session that is close to it, at its own site if possible."""
    known = times.loc[(times["session"] > 0) & (times["day"] > 0), ["day", "site", "session"]].sort_values("day")
    gap = context.choices.session_gap
    for by, reach in (("site", gap or _LONG_GAP), (None, gap or _SHORT_GAP + 3)):
        wanted = times[(times["session"] == 0) & (times["day"] > 0) & (times["span"] == 0)].sort_values("day")
        if len(known) and len(wanted):
            found = pd.merge_asof(wanted[["day", "site"]], known, on="day", by=by, direction="nearest", tolerance=reach)
            times.loc[wanted.index, "session"] = found["session"].fillna(0).to_numpy(np.int32)


def _make_sessions(times: pd.DataFrame, context: ImportContext) -> None:
    has_column = np.array([rows.table.gives(Role.SESSION) for rows in context.rows])[times["table"]]
    wanted = (times["session"] == 0) & (times["day"] > 0) & (~has_column | bool(context.choices.sessions_by))
    if not wanted.any():
        return
    labels = context.labels[Role.SESSION]
    coarsest = times.loc[wanted & ~times["effort_row"], "span"].max()
    by = context.choices.sessions_by or {MONTH: "month", YEAR: "year"}.get(coarsest, "gaps")
    if by in _CUT:
        names = {day: iso(day)[: _CUT[by]] for day in times.loc[wanted, "day"].unique().tolist()}
    else:
        names = _by_gaps(times[wanted & (times["span"] == 0)], context)
    codes = {day: labels.code(name) for day, name in names.items()}
    exact = wanted & ((times["span"] == 0) | (by in _CUT))
    times.loc[exact, "session"] = times.loc[exact, "day"].map(codes).to_numpy(np.int32)
    # Effort given by the month goes to the session that starts in that month.
    starts = times[(times["session"] > 0) & (times["day"] > 0)].groupby("session")["day"].min()
    for index, day, span in times.loc[wanted & ~exact, ["day", "span"]].itertuples():
        within = starts[(starts >= day) & (starts <= day + span)]
        times.at[index, "session"] = (
            within.idxmin() if len(within) else labels.code(iso(day)[: 7 if span == MONTH else 4])
        )


def _by_gaps(times: pd.DataFrame, context: ImportContext) -> dict[int, str]:
    """Each day's session, named by its first day."""
    gap = context.choices.session_gap
    forced = [written.day_first for start in context.choices.session_starts if (written := read_date(start))]
    sites = times.groupby("day")["site"].agg(set)
    bouts: list[list[int]] = []
    for day in sites.index.tolist():
        if (
            not bouts
            or day - bouts[-1][-1] > (_SHORT_GAP if gap is None else gap)
            or any(bouts[-1][-1] < start <= day for start in forced)
        ):
            bouts.append([])
        bouts[-1].append(day)
    sessions: list[list[int]] = []
    for bout in bouts:
        last = sessions[-1] if sessions else []
        near = (
            last
            and gap is None
            and bout[0] - last[-1] <= _LONG_GAP
            and not any(last[-1] < start <= bout[0] for start in forced)
        )
        if near and set().union(*sites[last]).isdisjoint(set().union(*sites[bout])):
            last += bout
        else:
            sessions.append(bout)
    if sessions and not times["effort_row"].all():
        _note_gaps(sessions, times, context)
    return {day: iso(days[0]) for days in sessions for day in days}


def _note_gaps(sessions: list[list[int]], times: pd.DataFrame, context: ImportContext) -> None:
    longest = max(sessions, key=lambda days: days[-1] - days[0])
    length = longest[-1] - longest[0] + 1
    text = (
        f"{counted(len(sessions), 'session')} made from the gaps between dates, each named by its first day; the "
        f"longest ({iso(longest[0])}) lasts {counted(length, 'day')}."
    )
    place = context.place(times, Role.DATE)
    ways = [
        fix("Use calendar months", replace, sessions_by="month"),
        fix("Make each date a session", replace, sessions_by="date"),
    ]
    if length > _LONG_SESSION and not context.choices.sessions_by and context.choices.session_gap is None:
        years = fix("Use calendar years", replace, sessions_by="year")
        asked = f"How are the dates to be grouped into sessions? {text}"
        if context.report.ask("sessions_from_dates", "", asked, place, *ways, years, assumed="By the gaps"):
            return
    advice = "If that is not how you trapped, change the gap or add a session column."
    context.report.info("sessions_from_dates", f"{text} {advice}", place, *ways)


def _follow_relabelling(times: pd.DataFrame, written: pd.DataFrame) -> None:
    """A row with a session's old label and no date goes where the dated rows with that label went, if they agree."""
    moved = written.assign(new=times["session"])[written["session"] > 0]
    moved = moved[moved["new"] != moved["session"]].drop_duplicates(["session", "site", "new"])
    for keys in (["session", "site"], ["session"]):
        agreed = moved.drop_duplicates([*keys, "new"]).drop_duplicates(keys, keep=False)
        found = position(written, agreed, keys)
        stayed = (
            (times["session"] == written["session"]) & (written["day"] == 0) & (written["year"] == 0) & (found >= 0)
        )
        times.loc[stayed, "session"] = agreed["new"].to_numpy()[found[stayed]]


def _number_like_the_effort(times: pd.DataFrame, written: pd.DataFrame, context: ImportContext) -> None:
    """Dated captures beside effort for sessions 1, 2, 3…: match them in order if there are as many of each."""
    labels = context.labels[Role.SESSION]
    caught, trapped = times[~times["effort_row"] & (times["session"] > 0)], times[times["effort_row"]]
    if written.loc[caught.index, "session"].any() or trapped.empty or trapped["day"].any():
        return
    made = caught.groupby("session")["day"].min().sort_values().index
    names = natural_order(labels.names(trapped["session"].unique()))
    if (
        len(made) == len(names)
        and all(name[-1].isdigit() for name in names)
        and not set(made) & set(trapped["session"])
    ):
        times.loc[caught.index, "session"] = (
            caught["session"].map(dict(zip(made, map(labels.find, names), strict=True))).to_numpy(np.int32)
        )
        pairs = listed(f"{name} starts on {labels.name(code)}" for name, code in zip(names, made, strict=True))
        context.report.caution(
            "sessions_matched",
            f"The effort's sessions were matched to the dates of the captures in order: {pairs}.",
            context.place(trapped, Role.SESSION),
        )


def _note_stray_dates(times: pd.DataFrame, context: ImportContext) -> None:
    dated = times[(times["day"] > 0) & (times["session"] > 0) & (times["span"] == 0) & ~times["effort_row"]]
    far = (dated["day"] - dated.groupby(["session", "site"])["day"].transform("median")).abs() > _ANOTHER_YEAR / 2
    days = np.unique(dated["day"])
    alone = days[days > date.today().toordinal() + 1].tolist()
    if len(days) > 3 and days[1] - days[0] > 5 * YEAR:
        alone.append(days[0])
    for strays, why in (
        (dated[far], "is far from the other dates of its session"),
        (dated[dated["day"].isin(alone)], "is in the future, or years before any other"),
    ):
        if len(strays):
            others = (
                f" (as {'is' if len(strays) == 2 else 'are'} {counted(len(strays) - 1, 'other')})"
                if len(strays) > 1
                else ""
            )
            context.report.caution(
                "stray_date",
                f"The date {iso(strays['day'].iloc[0])} {why}{others}. Check it for a slip.",
                context.place(strays, Role.DATE),
            )


def dated_by_labels(days: pd.DataFrame, sessions: list[int], context: ImportContext) -> pd.DataFrame:
    """Sessions called May 2023 date themselves."""
    names = dict(zip(sessions, context.labels[Role.SESSION].names(sessions), strict=True))
    if len(names) < 2 or names.keys() <= set(days.index):
        return days
    written = {code: read_date(name) for code, name in names.items() if any(map(str.isalpha, name))}
    found = {code: day.day_first for code, day in written.items() if day and day.day_first}
    return pd.DataFrame({"min": found, "max": found}) if len(found) == len(names) else days


def session_order(sessions: list[int], days: pd.DataFrame, context: ImportContext) -> list[int]:
    """By their dates, by the numbers in their names, or else by their years and then as `sessions` gives them."""
    names = dict(zip(sessions, context.labels[Role.SESSION].names(sessions), strict=True))
    by_name, first = sorted(sessions, key=lambda code: natural_key(names[code])), days["min"].to_dict()
    if all(code in first for code in sessions):
        return sorted(by_name, key=first.__getitem__)
    numbers = {code: [int(number) for number in re.findall(r"^-\d+|\d+", name)] for code, name in names.items()}
    are_distinct = len({tuple(each) for each in numbers.values() if each}) == len(names)
    if are_distinct and (len({re.match(r"[^\d-]*", name)[0] for name in names.values()}) == 1):  # type: ignore[index]
        return by_name
    if len(names) < 2 or all(len(name) == 1 for name in names.values()):
        return by_name
    years = {code: [number for number in each if 1900 <= number < 2100][:1] for code, each in numbers.items()}
    order = sorted(sessions, key=years.__getitem__) if all(years.values()) else sessions
    text = (
        "The sessions have no dates, so they are in the order in which the sheets first give them: "
        f"{listed(names[code] for code in order)}. "
        "If that is not the order of time, add dates, or rename the sessions so that each starts with its number."
    )
    context.report.caution("session_order", text)
    return order


def session_days(*frames: pd.DataFrame) -> pd.DataFrame:
    """The `min` and `max` day of each session that has dates, leaving out slips that are far from the rest."""
    days = pd.concat([frame.loc[frame["day"] > 0, ["session", "day"]] for frame in frames])
    middle = days.groupby("session")["day"].quantile(0.5, interpolation="lower")
    near = (days["day"] - days["session"].map(middle)).abs() <= _ANOTHER_YEAR
    return days[near].groupby("session")["day"].agg(["min", "max"])

"""Columns of time that their cells give away: years, days, nights, series, start and end dates, keys of visits."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from app.sheets._detect.columns import (
    INFERRED,
    holds_dates,
    numbers_in,
    numeric_share,
    varies_within,
)
from app.sheets._detect.headings import SITES, TIMES, RoleMatches
from app.sheets._parse import forms, keywords
from app.sheets._parse.dates import MONTHS, read_date
from app.sheets._parse.vocabulary import RoleMatch, match_heading, normalised, word_set, words
from app.sheets.roles import DATE_ORDERS, Role
from app.sheets.table import Table

_ELAPSED = word_set("time t tiempo temps zeit tempo hour hours generation elapsed step day days tag tage jours dias")
_LONGEST_DEPLOYMENT = 400
_SHORT_YEAR = re.compile(r"\d\d")
_SPLIT_YEAR = re.compile(r"(19|20)\d\d[-/–](19|20)?\d\d")


def find_years(table: Table, names: RoleMatches) -> None:
    """Whole numbers that could be years, and that repeat at the same sites as an altitude would not."""
    dated = any(table.sample(column).share(read_date) > 0.5 for column in names.of(Role.DATE))
    lone_y = [] if names.of(Role.X) else names.guessed(Role.Y)
    spare = [at for at in names.guessed(Role.SESSION) if not names[at].fixed]
    spare = spare if len(names.of(Role.SESSION, Role.SEASON)) > 1 else []
    for column in [*names.free, *lone_y, *spare] if not dated and not names.of(Role.YEAR) else ():
        first, heading = table.text(int(table.used.argmax()), column), table.headings[column]
        if keywords.mentions(heading, keywords.NOT_COUNTS - {"record"}):
            continue
        is_short = _SHORT_YEAR.fullmatch(first) and re.search("(year|yr)$", normalised(heading))
        # Beside a month, 1997/98 would not say which of its two years is meant.
        is_split = _SPLIT_YEAR.fullmatch(first) and names.of(Role.SESSION, Role.SEASON) and not names.of(Role.MONTH)
        if (is_short and _repeats(table, column, _SHORT_YEAR)) or (is_split and _repeats(table, column, _SPLIT_YEAR)):
            names[column] = RoleMatch(Role.YEAR, INFERRED)
            return
        if not re.fullmatch(r"(19|20)\d\d", first):
            continue
        years = numbers_in(table, column)
        years, sites = years[~np.isnan(years)], names.of(*SITES)
        if not ((years % 1 == 0) & (years >= 1900) & (years <= date.today().year + 1)).all():
            continue
        repeat = 1 < len(set(years)) <= len(years) / 2 and (not sites or varies_within(table, column, sites) > 0.5)
        if repeat or re.search("year|yr|jahr|annee", normalised(heading)):
            names[column] = RoleMatch(Role.YEAR, INFERRED)
            return


def _repeats(table: Table, column: int, pattern: re.Pattern[str]) -> bool:
    cells = table.sample(column)
    return cells.share(pattern.fullmatch) == 1 and len(cells.values) <= len(cells.codes) / 2


def find_days_beside_years(table: Table, names: RoleMatches) -> None:
    """Days such as “May 13-14”, which are dates only with the year in another column."""

    def is_day(text: str) -> bool:
        return not MONTHS.keys().isdisjoint(words(text)) and read_date(text, 2000) is not None

    for column in names.free if names.of(Role.YEAR) and not names.of(Role.DATE, Role.DAY, Role.SESSION) else ():
        if is_day(table.text(int(table.used.argmax()), column)) and table.sample(column).share(is_day) > 0.9:
            names[column] = RoleMatch(Role.DATE, INFERRED + column)


def days_in(table: Table, column: int, order: str) -> np.ndarray:
    """The ordinal of each sampled cell, or NaN."""
    cells = table.sample(column)
    days = [(written.day(order) if (written := read_date(text)) else 0) or np.nan for text in cells.texts]
    return np.array(days, dtype=float)[cells.codes]


def find_nights_named_as_effort(table: Table, names: RoleMatches) -> None:
    """“Trap night” numbers the nights if it goes up by one with the date or, with no dates, differs within a trap."""
    for column in names.guessed(Role.TRAP_NIGHTS, Role.NIGHTS) if not names.of(Role.NIGHT) else ():
        numbers = numbers_in(table, column)
        if not (numbers == 1).any() or not (numbers == 2).any() or (numbers > 40).any():
            continue
        if names.of(Role.SPECIES) and names.of(Role.STATION) and not names.of(Role.DATE, Role.DAY):
            one_trap = names.of(*TIMES, *SITES, Role.STATION, Role.HABITAT)
            if np.nanmax(numbers) <= 10 and varies_within(table, column, one_trap) > 0.1:
                names[column] = RoleMatch(Role.NIGHT, INFERRED)
        sites = {at: table.sample(at).codes for at in names.of(*SITES)}
        for dates, order in ((at, order) for at in names.of(Role.DATE) for order in DATE_ORDERS):
            nights = pd.DataFrame(sites | {"day": days_in(table, dates, order), "number": numbers}).dropna()
            steps = nights.drop_duplicates().sort_values([*sites, "day"]).diff()
            next_day = steps[(steps["day"] <= 1) & (steps[list(sites)] == 0).all(axis=1)]
            if len(next_day) and ((next_day["day"] == 1) & (next_day["number"] == 1)).mean() > 0.7:
                names[column] = RoleMatch(Role.NIGHT, INFERRED)


def find_elapsed_time(table: Table, names: RoleMatches) -> None:
    """In a series of counts with no dates, a column such as Day or Time gives the sessions.

    A few days numbered from 1 are left as the nights of one session, unless the numbers grow.
    """
    if names.of(*TIMES, Role.STATION, Role.HISTORY, Role.SCORE, Role.PAIR, Role.TEST, Role.RECAPTURE):
        return
    for column in [*names.guessed(Role.NIGHT, Role.NIGHTS, Role.TAG), *names.free]:
        heading = re.sub(r"\(.*?\)", "", table.headings[column])
        is_day = (name := match_heading(heading)) is not None and name.role is Role.DAY
        if not (is_day or _ELAPSED.intersection(words(heading)[:1])) or numeric_share(table, column) < 1:
            continue
        times = np.unique(numbers_in(table, column))
        times = times[~np.isnan(times)]
        like_nights = len(times) < 8 and (is_day or column in names) and (times == np.arange(1, len(times) + 1)).all()
        like_nights = like_nights and not _grows(table, names, column)
        if len(times) > 2 and not like_nights and _is_series(table, names, column):
            names[column] = RoleMatch(Role.SESSION, INFERRED)
            return


def _grows(table: Table, names: RoleMatches, time: int) -> bool:
    """Whether the amounts more than double from the first day to the last, as a catch on successive nights does not."""
    columns = names.of(Role.COUNT, Role.DENSITY, Role.ABUNDANCE) or [at for at in names.free if at != time]
    amounts = np.nansum([np.zeros(len(days := numbers_in(table, time))), *(numbers_in(table, at) for at in columns)], 0)
    totals = pd.Series(amounts).groupby(days).sum()
    return len(totals) > 2 and totals.iloc[-1] > 2 * totals.iloc[0] + 10


def _is_series(table: Table, names: RoleMatches, time: int) -> bool:
    """Whether there are amounts, with one row for each place and species at each time."""
    others = [column for column in names.free if column != time]
    labels = [column for column in others if numeric_share(table, column) < 0.5]
    keys = [time, *labels, *names.of(*SITES, Role.SPECIES, Role.HABITAT, Role.TREATMENT, Role.SET)]
    has_amounts = names.of(Role.COUNT, Role.DENSITY, Role.ABUNDANCE, Role.POPULATION) or (
        len(labels) < len(others) and not names.of(Role.SPECIES)
    )
    repeats = pd.DataFrame({column: table.sample(column).codes for column in keys}).duplicated()
    is_effort = names.of(Role.TRAPS) and time in names.of(Role.NIGHTS)
    return bool(has_amounts) and repeats.mean() < 0.1 and not is_effort and set(names.of(Role.TAG)) <= {time}


def start_and_end(table: Table, columns: list[int]) -> tuple[int, int] | None:
    """Two of these columns that hold dates, the second never before the first and mostly after it."""
    of_the_app = forms.bookkeeping_columns(table.headings)
    dated = [column for column in columns if column not in of_the_app and holds_dates(table, column)]
    for start, end, order in ((a, b, order) for a in dated for b in dated if a != b for order in DATE_ORDERS):
        nights = days_in(table, end, order) - days_in(table, start, order)
        known = nights[~np.isnan(nights)]
        if len(known) > 0.7 * len(nights) and np.mean(known >= 0) > 0.8 and 0 < np.median(known) <= _LONGEST_DEPLOYMENT:
            return start, end
    return None


def is_visit_key(table: Table, names: Mapping[int, RoleMatch], column: int) -> bool:
    """Whether a column of sessions beside dates has a label for each sample, so that no two places share a session."""
    known = RoleMatches(table, names)
    places = known.of(*SITES, Role.STATION)
    if not places or not known.of(Role.DATE, Role.DAY) or table.used.sum() < 4:
        return False
    cells, sites = table.sample(column), known.of(*SITES)
    if len(cells.values) < 2 or any(varies_within(table, site, [column]) > 0 for site in sites):
        return False
    at_one_station = all(varies_within(table, station, [column]) == 0 for station in known.of(Role.STATION))
    if not sites and not at_one_station:
        return False
    # Several such labels on one date, or labels that spell out their own site, were never meant as sessions.
    dates = known.of(Role.DATE, Role.DAY, Role.MONTH, Role.YEAR)
    rows = np.flatnonzero(table.used)[:50].tolist()
    spelt_out = any(
        len(table.sample(site).values) > 1
        and all(len(table.text(row, site)) > 1 and table.text(row, site) in table.text(row, column) for row in rows)
        for site in sites
    )
    return spelt_out or varies_within(table, column, dates) >= 0.5

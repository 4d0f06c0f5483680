"""When: sessions that cannot be trips, and unused labels that may be."""

import re

import numpy as np

from app.sheets._detect.time_columns import days_in
from app.sheets._doubts.places import as_part_of_session, leads, may_divide, tells_apart
from app.sheets._doubts.spare import MOST_COLUMNS, TIMES, Spare
from app.sheets._parse import keywords
from app.sheets._parse.dates import month_number
from app.sheets._report import Report
from app.sheets.roles import Role
from estimators.text import listed

_TIME_NAMES = (Role.SESSION, Role.SEASON, Role.YEAR, Role.MONTH, Role.DATE, Role.SET, Role.TEST)
_DAYS = (Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)
# A site is in two sessions on one day now and then, by a slip or as one trip hands over to the next.
_OFTEN = 0.3
_LONG_AFTER = 30


def ask_about_times(spare: Spare, report: Report) -> None:
    table = spare.table
    if not table.gives(Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.KEY):
        _ask_for_session(spare, report)
    elif not table.gives(Role.YEAR, Role.DATE):
        _ask_about_years(spare, report)
    elif not table.gives(Role.DATE, Role.MONTH):
        _ask_about_seasons(spare, report)
    if not table.gives(Role.SESSION) and (dates := spare.guessed(Role.DATE)) is not None:
        _ask_about_dates(spare, dates, report)
    if not report.choices.sessions_by and (column := spare.guessed(Role.SESSION)) is not None:
        _ask_if_sessions(spare, column, report)


def _ask_for_session(spare: Spare, report: Report) -> None:
    table, sites = spare.table, spare.table.having(Role.SITE)
    signs = {
        at: (table.sample(at).share(keywords.like_time) > 0.5, tells_apart(spare, at), spare.in_blocks(at))
        for at in spare.labels
        if may_divide(spare, at, *_TIME_NAMES) and spare.divides(at, sites) > _OFTEN
    }
    columns = [at for at, each in signs.items() if any(each[:2]) or (each[2] and leads(spare, at))]
    if columns := sorted(columns, key=signs.__getitem__, reverse=True):
        text = (
            "Which column names the sessions? None was recognised, so all the records were taken as one, although they "
            f"differ in {listed(map(spare.name, columns), MOST_COLUMNS)}."
        )
        answers, assumed = spare.each_as(columns, Role.SESSION), "None: it is all one session"
        about, place = table.headings[columns[0]], table.place(column=columns[0])
        report.ask("times_pooled", about, text, place, *answers, assumed=assumed, columns=columns, role=Role.SESSION)


def _ask_about_years(spare: Spare, report: Report) -> None:
    """Sessions named for a season or month alone, beside an unused column that holds several years."""
    table = spare.table
    sessions = table.having(Role.SESSION) or table.having(Role.MONTH)
    for column in spare.labels:
        are_years = table.sample(column).share(lambda text: re.match(r"(19|20)\d\d(?!\d)", text)) > 0.9
        if sessions and are_years and spare.divides(column, sessions):
            text = f"Is {spare.described(column)} the year? Each session holds several, which were added together."
            yes = spare.as_role("Yes", column, Role.YEAR)
            report.ask("years_pooled", table.headings[column], text, table.place(column=column), yes, assumed="No")


def _ask_about_seasons(spare: Spare, report: Report) -> None:
    """Months or seasons under an unknown heading, which divide the sessions of each site."""
    table = spare.table
    visit = table.having(*TIMES, Role.SITE)
    for column in spare.labels:
        cells = table.sample(column)
        if cells.share(keywords.like_time) > 0.5 and spare.divides(column, visit) > _OFTEN:
            text = f"Does {spare.described(column)} divide the sessions? Its records were added together."
            if cells.share(lambda text: text.isalpha() and month_number(text)) == 1 and not table.gives(Role.SESSION):
                yes = spare.as_role("Yes", column, Role.MONTH)
            else:
                yes = as_part_of_session(spare, column, "Yes")
            report.ask("times_pooled", table.headings[column], text, table.place(column=column), yes, assumed="No")
            return


def _ask_about_dates(spare: Spare, column: int, report: Report) -> None:
    """The dates in use may be those of typing or of identifying, which come long after those of the catch."""
    table = spare.table
    rivals = [at for at in spare.dates if spare.filled(at) > 0.5 and len(table.sample(at).values) > 1]
    used = days_in(table, column, "day-first")
    if rivals := [at for at in rivals if np.mean(used - days_in(table, at, "day-first") > _LONG_AFTER) > 0.5]:
        text = f"Which column gives the day of the catch: {spare.described(column)} or {spare.described(rivals[0])}?"
        answers, place = spare.each_as(rivals, Role.DATE), table.place(column=column)
        report.ask(
            "which_date", table.headings[column], text, place, *answers, assumed=spare.name(column), columns=rivals
        )


def _ask_if_sessions(spare: Spare, column: int, report: Report) -> None:
    table = spare.table
    is_dated = table.having(Role.DATE) or (table.having(Role.MONTH) and table.having(Role.DAY))
    days = table.having(*_DAYS, Role.SITE, Role.STATION if not table.gives(Role.SITE) else Role.SITE)
    names = table.sample(column)
    if spare.is_yes_or_no(column) and not any(map(str.isdigit, names.texts)):
        why = "Its cells say yes and no."
    elif is_dated and spare.divides(column, days) > _OFTEN:
        why = "The same place is in several of them on one day."
    elif len(names.values) > len(names.codes) / 2 > MOST_COLUMNS and table.having(Role.TAG):
        why = "Nearly every animal has one of its own."
    else:
        return
    labels = [
        at for at in spare.labels if may_divide(spare, at, *_TIME_NAMES) and spare.divides(at, table.having(Role.SITE))
    ]
    rivals = [at for at in labels if not is_dated or spare.divides(at, days) <= _OFTEN]
    report.ask(
        "not_sessions",
        table.headings[column],
        f"Does {spare.described(column)} name the sessions, or trips? {why}",
        table.place(column=column),
        spare.as_role("No: make them from the dates" if table.gives(*_DAYS) else "No", column, Role.IGNORE),
        *(spare.as_role(f"{spare.name(at)} does", at, Role.SESSION) for at in rivals[:MOST_COLUMNS]),
        assumed="Yes",
        role=Role.SESSION,
    )

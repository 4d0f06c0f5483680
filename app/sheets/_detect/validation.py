"""Checking that the choices fit the tables, and saying how each table was understood."""

from collections.abc import Sequence
from dataclasses import replace

from app.sheets import edits
from app.sheets._detect.columns import NAME_WORDS, mapped_names, numeric_share, role_called
from app.sheets._detect.non_data_rows import report_non_data_rows
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._detect.table_constants import name_of
from app.sheets._parse.vocabulary import normalised
from app.sheets._report import Report, fix, quoted
from app.sheets.roles import DATE_ORDERS, Kind, Role
from app.sheets.table import Table
from estimators.text import folded, listed


def validate_tables(tables: Sequence[Table], report: Report) -> None:
    _check_choices(tables, report)
    for table in tables:
        if table.kind is not Kind.IGNORE and table.used.any():
            report_non_data_rows(table, report)
            _note_layout(table, report)


def _check_choices(tables: Sequence[Table], report: Report) -> None:
    choices = report.choices
    headings = tuple(dict.fromkeys(heading for table in tables if table.header_row for heading in table.headings))
    known = {*map(normalised, headings), *(normalised(h) for table in tables for h in table.headings), *NAME_WORDS}
    for role, names in choices.mapped.items():
        forget = fix("Forget it", replace, mapped=edits.with_entry(choices.mapped, role, None))
        if role_called(role) is None:
            report.stop(
                "unknown_role", f"{quoted(role)} is not a role. The roles are {listed(Role, 60)}.", None, forget
            )
        elif tables and (absent := [name for name in mapped_names(names, headings) if normalised(name) not in known]):
            text = (
                f"No table has a column called {quoted(absent[0])} to use as {role}. The columns are "
                f"{listed(headings, 60)}."
            )
            report.stop("unknown_column", text, None, forget)
    if choices.dates not in (None, *DATE_ORDERS):
        report.stop("unknown_date_order", f"Dates are {' or '.join(DATE_ORDERS)}, not {quoted(choices.dates or '')}.")
    if not 0 <= choices.sprung_weight <= 1 or any(not (e.traps >= 0 and e.nights >= 0) for e in choices.effort):
        report.stop(
            "impossible_effort",
            "A sprung trap counts between 0 and 1 trap-nights, and traps and nights cannot be negative. Correct what "
            "was typed in.",
        )
    for row_filter in choices.filters:
        if not any(
            row_filter.table in ("", t.id) and folded(row_filter.column) in map(folded, t.headings) for t in tables
        ):
            forget = fix("Forget it", replace, filters=tuple(other for other in choices.filters if other != row_filter))
            report.caution(
                "edit_no_longer_applies",
                f"The filter on {quoted(row_filter.column)} no longer applies: there is no such column.",
                None,
                forget,
            )


def _unused(table: Table) -> list[int]:
    return [column for column in table.having(Role.IGNORE) if table.headings[column] not in table.choice.roles]


def _note_layout(table: Table, report: Report) -> None:
    wide = [column for column, role in enumerate(table.roles) if role.heading_role]
    if wide and table.kind is not Kind.DIET:
        role = table.roles[wide[0]].heading_role
        text = f"Each of these columns was read as one {role}: {listed((table.headings[c] for c in wide), 20)}."
        if others := [
            table.headings[c] for c in _unused(table) if numeric_share(table, c) > 0.6 and table.is_headed(c)
        ]:
            text += f" These columns of numbers were not: {listed(others, 20)}."
        report.info("wide_columns", f"{text} Change the role of any that is wrong.", table.place(column=wide[0]))
    for role in (Role.SITE, Role.STATION, Role.SESSION, Role.SPECIES):
        if len(columns := table.having(role)) > 1 and not table.choice.roles:
            report.info(
                "columns_joined",
                f"{listed(quoted(table.headings[c]) for c in columns)} together name the {role}.",
                table.place(column=columns[0]),
            )
    if len(columns := table.having(Role.COUNT)) > 1 and not table.choice.roles:
        text = f"{listed(quoted(table.headings[c]) for c in columns)} were added up to give the number caught."
        report.caution("counts_added", text, table.place(column=columns[0]))
    _note_duplicate_headings(table, report)
    _note_format(table, report)
    if said := {
        role: value
        for role, value in table.constants.items()
        if role is not table.name_role
        and role not in table.choice.constants
        and (role, value) != (Role.SPECIES, name_of(table))
    }:
        report.info(
            "from_titles",
            "From its title or name, this table is about "
            f"{listed(f'{role.label.lower()} {value}' for role, value in said.items())}.",
            table.place(),
        )


def _note_format(table: Table, report: Report) -> None:
    """Say how a table was read where its columns do not speak for themselves."""
    if link := table.link:
        text = f"{quoted(table.headings[link.column])} names a row of {link.parent.id}, which says when and where."
        report.info("tables_joined", text, table.place(column=link.column))
    elif table.kind is Kind.CAPTURES and (keys := table.having(Role.KEY)):
        heading = table.headings[keys[0]]
        text = f"{quoted(heading)} differs from place to place on the same day, so sessions were made from the dates."
        as_sessions = fix("It names the sessions", edits.set_role, table, keys[0], Role.SESSION)
        report.info("key_not_session", text, table.place(column=keys[0]), as_sessions)
    if not table.header_row and not table.choice.roles:
        text = (
            f"There is no row of headings. By the file's format, the columns were read as {listed(table.headings, 12)}."
        )
        report.info("format_recognised", text, table.place())
    held = cells_under(table) if table.kind is Kind.CAPTURES and table.choice.amounts is None else None
    if held is Cells.STATIONS:
        text = "Each row was read as one animal, and each cell under a night as the trap that caught it."
        as_counts = fix("They are numbers of captures", edits.change_table, table, amounts="number")
        report.info("capture_histories", text, table.place(), as_counts)
    elif held is Cells.TICKS or table.having(Role.HISTORY):
        text = "Each row was read as the capture history of an animal: whether it was caught on each occasion."
        report.info("capture_histories", text, table.place())
    elif held is Cells.COUNTS and table.having(Role.TAG) and table.having(Role.NIGHT_COLUMN):
        text = "Are the cells under the nights numbers of captures, or the traps that caught each animal?"
        as_traps = fix("They are traps", edits.change_table, table, amounts="station")
        report.ask("capture_histories", "", text, table.place(), as_traps, assumed="They are numbers of captures")


def _note_duplicate_headings(table: Table, report: Report) -> None:
    """Say so where a second column with the same heading as a used one is not used."""
    for column in _unused(table):
        twin = table.headings[column].rpartition(" (")[0]
        if twin in table.headings and (role := table.roles[table.headings.index(twin)]) is not Role.IGNORE:
            text = f"Which of the two columns called {quoted(twin)} is to be used?"
            second = fix("The second", edits.set_role, table, column, role)
            report.ask("heading_twice", twin, text, table.place(column=column), second, assumed="The first")

"""Checking that each table has the columns that its kind needs, and saying how it was understood."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.sheets import edits
from app.sheets._detect import wide
from app.sheets._detect.columns import NAME_WORDS, mapped_names, numbers_in, numeric_share, role_called
from app.sheets._detect.draft_schema import AMOUNTS
from app.sheets._detect.non_data_rows import report_non_data_rows
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._detect.table_constants import is_table_of_checks, name_of
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import RoleMatch, match_heading, normalised, role_named
from app.sheets._report import Report, fix, quoted
from app.sheets.problems import Fix, Place
from app.sheets.roles import DATE_ORDERS, ROLES, Kind, Role
from app.sheets.table import Table
from estimators.text import folded, listed

_NEEDS: dict[Kind, list[tuple[Role, ...]]] = {
    Kind.CAPTURES: [(Role.SPECIES,)],
    Kind.STATIONS: [(Role.SITE, Role.STATION)],
    Kind.SESSIONS: [(Role.SESSION, Role.DATE, Role.YEAR)],
    Kind.TRACKS: [(Role.PLOT,), (Role.SPECIES,), (Role.SCORE,)],
    Kind.DIET: [(Role.SPECIES,), (Role.RESOURCE,)],
    Kind.CONSUMERS: [(Role.SPECIES,)],
    Kind.RESOURCES: [(Role.RESOURCE,)],
}
_LEADING = (Kind.CAPTURES, Kind.TRACKS, Kind.DIET)


def validate_tables(tables: Sequence[Table], report: Report) -> None:
    _check_choices(tables, report)
    for table in tables:
        if table.kind is Kind.IGNORE:
            _note_unused(table, report)
        elif table.used.any():
            report_non_data_rows(table, report)
            if not is_table_of_checks(table, tables):
                _check_needs(table, report)
            _note_layout(table, report)
    if not report.stopped and not any(table.kind in _LEADING and table.used.any() for table in tables):
        _refuse_nothing(tables, report)
    for table in tables:
        if table.kind is Kind.IGNORE:
            table.put_aside(table.used, "the table is not used")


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


def _note_unused(table: Table, report: Report) -> None:
    if (
        table.choice.kind is None
        and table.used.any()
        and len(table.headings) > 1
        and not keywords.is_read_me(table.sheet)
    ):
        note = report.caution if table.used.sum() > 30 else report.info
        note(
            "table_not_used",
            f"The table with the columns {listed(table.headings, 5)} was not used. If it holds records, choose its "
            "kind.",
            table.place(),
        )


def _unused(table: Table) -> list[int]:
    return [column for column in table.having(Role.IGNORE) if table.headings[column] not in table.choice.roles]


def _role_fixes(table: Table, role: Role, *, numbers: bool) -> list[Fix]:
    columns = [column for column in _unused(table) if (numeric_share(table, column) > 0.5) == numbers]
    return [
        fix(f"{quoted(table.headings[c])} is the {role.label.lower()}", edits.set_role, table, c, role)
        for c in columns[:4]
    ]


def _one_species_fix(table: Table) -> Fix:
    name = name_of(table)
    return fix(f"All are one species: call it {quoted(name)}", edits.set_constant, table, Role.SPECIES, name)


def _check_needs(table: Table, report: Report) -> None:
    is_wide = any(role.heading_role for role in table.roles)
    in_cells = table.kind is Kind.CAPTURES and (
        table.having(Role.HABITAT_COLUMN) or cells_under(table) is Cells.SPECIES
    )
    for roles in _NEEDS.get(table.kind, []):
        role = roles[0]
        if not table.gives(*roles) and not (role is Role.SPECIES and in_cells) and not (role is Role.SCORE and is_wide):
            report.stop(
                f"no_{role}_column",
                f"No {role} column was found in this table of {table.kind.label.lower()}; its columns are "
                f"{listed(table.headings, 15)}. "
                f"Give one the role {role.label} (--map {role}=COLUMN), or leave the table out (--sheet NAME reads "
                "only the sheets named).",
                table.place(),
                *_role_fixes(table, role, numbers=role is Role.SCORE),
                *([_one_species_fix(table)] if role is Role.SPECIES and table.kind is Kind.CAPTURES else []),
                fix("Do not use this table", edits.set_kind, table, Kind.IGNORE),
            )


def _note_layout(table: Table, report: Report) -> None:
    wide = [column for column, role in enumerate(table.roles) if role.heading_role]
    if wide and table.kind is not Kind.DIET:
        role = table.roles[wide[0]].heading_role
        others = [
            table.headings[c]
            for c in _unused(table)
            if numeric_share(table, c) > 0.6 and not table.headings[c].startswith("Column ")
        ]
        unused = f" These columns of numbers were not: {listed(others, 20)}." if others else ""
        text = (
            f"Each of these columns was read as one {role}: {listed((table.headings[c] for c in wide), 20)}.{unused} "
            "Change the role of any that is wrong."
        )
        is_sure = all(
            keywords.numbered(table.headings[c])
            or keywords.like_species(table.headings[c])
            or keywords.like_habitat(table.headings[c])
            or table.headings[c] in table.choice.roles
            for c in wide
        )
        among = [c for c in _unused(table) if wide[0] < c < wide[-1] and table.headings[c] in others]
        is_sure &= all(keywords.mentions(table.headings[c], keywords.NOT_COUNTS) for c in among)
        (report.info if is_sure else report.caution)("wide_columns", text, table.place(column=wide[0]))
    elif table.kind is Kind.CAPTURES:
        _note_possible_count(table, report)
        _note_unused_counts(table, report)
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
        text = "The cells under the nights were read as numbers of captures."
        as_traps = fix("They are traps", edits.change_table, table, amounts="station")
        report.caution("capture_histories", text, table.place(), as_traps)


def _note_duplicate_headings(table: Table, report: Report) -> None:
    """Say so where a second column with the same heading as a used one is not used."""
    for column in _unused(table):
        twin = table.headings[column].rpartition(" (")[0]
        if twin in table.headings and (role := table.roles[table.headings.index(twin)]) is not Role.IGNORE:
            text = f"Two columns are called {quoted(twin)}, and the first was used."
            report.caution(
                "heading_twice",
                text,
                table.place(column=column),
                fix("Use this one", edits.set_role, table, column, role),
            )


def _note_possible_count(table: Table, report: Report) -> None:
    if table.gives(Role.COUNT, Role.DENSITY, Role.TAG, Role.HISTORY) or any(
        keywords.mentions(h, keywords.OF_AN_ANIMAL) for h in table.headings
    ):
        return
    names = {c: RoleMatch(role, 0) for c, role in enumerate(table.roles) if role is not Role.IGNORE}
    columns = [
        c
        for c in wide.countable(table, names)
        if c in _unused(table) and not role_named(table.headings[c]) and table.sample(c).share(str.isdigit)
    ]
    if columns and wide.one_row_each(table, list(names)):
        text = (
            f"Each row was counted as one animal. If {listed(quoted(table.headings[c]) for c in columns)} holds the "
            "number caught, give it the role Count (--map count=COLUMN)."
        )
        fixes = [
            fix(f"{quoted(table.headings[c])} is the count", edits.set_role, table, c, Role.COUNT) for c in columns[:4]
        ]
        report.caution("possible_count", text, table.place(column=columns[0]), *fixes)


def _note_unused_counts(table: Table, report: Report) -> None:
    """Beside the column of counts that was used, another that is called one, or is called after a species."""
    used = {name for column in table.having(Role.SPECIES) for name in table.sample(column).texts}
    for column in _unused(table):
        heading = table.headings[column]
        name = match_heading(heading)
        is_amount = name is not None and name.role in AMOUNTS and name.strong
        is_species = heading in used or (
            keywords.is_animal(heading) and not keywords.mentions(heading, keywords.NOT_COUNTS)
        )
        if (is_amount or is_species) and numeric_share(table, column) > 0.9 and (numbers_in(table, column) > 0).any():
            report.caution(
                "counts_not_used",
                f"{quoted(heading)} seems to hold numbers of animals, and was not used. If it should be, give it the "
                "role Count (--map count=COLUMN).",
                table.place(column=column),
                fix("Use it as the count", edits.set_role, table, column, Role.COUNT),
            )


def _refuse_nothing(tables: Sequence[Table], report: Report) -> None:
    filled = [table for table in tables if table.used.any() and not keywords.is_read_me(table.sheet)]
    if not filled:
        empty = next((table for table in tables if table.kind in _LEADING), tables[0] if tables else None)
        what = "There are headings, but no records under them" if empty and empty.header_row else "The sheets are empty"
        report.stop(
            "no_records",
            f"{what}. Fill in the captures, tracks or diets, save the file and open it again.",
            Place(empty.file) if empty else None,
        )
        return
    table = max(filled, key=lambda each: each.row_count)
    if len(table.headings) == 1 and len(re.findall("[,;\t|]", table.text(0, 0))) > 1:
        text = (
            "Each record is in a single cell. Open the .csv file that this came from, or split the column in Excel "
            "(Data, Text to Columns) and save it."
        )
    elif not table.header_row:
        text = (
            "No row of headings was found. Add one that names the columns (Session, Site, Species…), or choose the "
            "table's kind and give each column its role."
        )
    else:
        text = (
            "No species column was found, so there are no captures, tracks or diets; the columns here are "
            f"{listed(table.headings, 15)}. "
            "Give one the role Species (--map species=COLUMN), or open the file of captures together with this one."
        )
    as_captures = (
        [fix("Read it as captures", edits.set_kind, table, Kind.CAPTURES)]
        if Role.SPECIES not in ROLES[table.kind]
        else []
    )
    report.stop("no_species_column", text, table.place(), *as_captures)

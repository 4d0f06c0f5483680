"""Doubts about a table as a whole: one that lacks a role it needs, lies on its side, or was passed over."""

from collections.abc import Sequence

import numpy as np

from app.sheets import edits
from app.sheets._detect.columns import numeric_share
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._detect.table_constants import is_table_of_checks
from app.sheets._doubts.spare import Spare
from app.sheets._doubts.species import ways_to_species
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import kind_named, match_heading
from app.sheets._report import Report, fix, quoted
from app.sheets.problems import Place
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import listed

_NEEDS: dict[Kind, list[tuple[Role, ...]]] = {
    Kind.CAPTURES: [(Role.SPECIES,)],
    Kind.STATIONS: [(Role.SITE, Role.STATION)],
    Kind.SESSIONS: [(Role.SESSION, Role.DATE, Role.YEAR)],
    Kind.TREATMENTS: [(Role.TREATMENT,), (Role.ACTION,)],
    Kind.TRACKS: [(Role.PLOT,), (Role.SPECIES,), (Role.SCORE,)],
    Kind.DIET: [(Role.SPECIES,), (Role.RESOURCE,)],
    Kind.CONSUMERS: [(Role.SPECIES,)],
    Kind.RESOURCES: [(Role.RESOURCE,)],
}
_LEADING = (Kind.CAPTURES, Kind.TRACKS, Kind.DIET)
_FACTS = (Role.SITE, Role.PLOT, Role.HABITAT, Role.TREATMENT, Role.SESSION, Role.DATE, Role.YEAR, Role.TRAP_NIGHTS)
_FIRST_ROWS = 12
_LARGE_TABLE = 30


def ask_about_layouts(tables: Sequence[Table], report: Report) -> bool:
    """Whether a question is open whose answer may take the other doubts away."""
    filled = [table for table in tables if table.used.any() and not keywords.is_read_me(table.sheet)]
    leading = [table for table in tables if table.kind in _LEADING and table.used.any()]
    turned = [table for table in filled if _ask_if_turned(table, report)]
    for table in tables:
        if table.used.any() and not is_table_of_checks(table, tables):
            _ask_for_needs(table, report)
    if len(filled) == 1:
        _ask_if_diets(filled[0], report)
    if leading:
        for table in (table for table in filled if table.kind is Kind.IGNORE):
            _note_unused(table, max(each.used.sum() for each in leading), report)
    elif not report.stopped:
        _refuse_nothing(tables, filled, report)
    return bool(turned) or report.stopped


def _ask_if_turned(table: Table, report: Report) -> bool:
    """Words such as Date or Habitat down the first column are the headings of a table that has a column a sample."""
    if table.choice.turned or table.choice.kind or not table.header_row or len(table.headings) < 4:
        return False
    side = [table.text(row, 0) for row in np.flatnonzero(table.used)[:_FIRST_ROWS].tolist()]
    facts = [text for text in side if (name := match_heading(text)) and name.strong and name.role in _FACTS]
    if not facts or len(set(side)) < len(side) or numeric_share(table, 1) < 0.3:
        return False
    text = f"Is each column a sample, with the headings ({listed(map(quoted, facts), 3)}) down the left side?"
    yes, place = fix("Yes: turn the table", edits.change_table, table, turned=True), table.place(0, 0)
    return report.ask("table_on_its_side", table.headings[0], text, place, yes, assumed="No", columns=range(4))


def _ask_if_diets(table: Table, report: Report) -> None:
    """A bare matrix is taken for diets, but may as well be of sites and species."""
    across, side = table.having(Role.RESOURCE_COLUMN), table.having(Role.SPECIES)
    names = (table.title, table.sheet, table.file)
    if not across or len(side) != 1 or table.choice.kind or Kind.DIET in map(kind_named, names):
        return
    spare = Spare(table, report.choices)
    of_sites = {side[0]: Role.SITE} | dict.fromkeys(across, Role.SPECIES_COLUMN)
    of_species = {side[0]: Role.SPECIES} | dict.fromkeys(across, Role.SITE_COLUMN)
    report.ask(
        "which_matrix",
        table.headings[across[0]],
        f"What does this table hold? Its rows are {listed(table.sample(side[0]).texts, 3)}, and its columns "
        f"{listed((table.headings[at] for at in across), 3)}.",
        table.place(column=side[0]),
        spare.as_roles("Rows are sites: columns are species", of_sites, Kind.CAPTURES),
        spare.as_roles("Rows are species: columns are sites", of_species, Kind.CAPTURES),
        assumed="Diets: what the species of each row ate or used",
    )


def _ask_for_needs(table: Table, report: Report) -> None:
    is_wide = any(role.heading_role for role in table.roles)
    for roles in _NEEDS.get(table.kind, []):
        role = roles[0]
        if table.gives(*roles) or (role is Role.SCORE and is_wide):
            continue
        spare = Spare(table, report.choices)
        if table.kind is not Kind.CAPTURES:
            columns = [at for at in spare.columns if (numeric_share(table, at) > 0.5) == (role is Role.SCORE)]
            ways = spare.each_as(columns, role)
        elif table.having(Role.HABITAT_COLUMN) or cells_under(table) is Cells.SPECIES:
            continue
        else:
            ways = ways_to_species(spare)
        text = (
            f"Which column gives the {role}? No {role} column was found in this table of {table.kind.label.lower()}, "
            f"among {listed(table.headings, 15)} (--map {role}=COLUMN)."
        )
        unused = fix("Do not use this table", edits.set_kind, table, Kind.IGNORE)
        report.ask(f"no_{role}_column", table.headings[0], text, table.place(), *ways, unused, assumed=None, role=role)


def _note_unused(table: Table, largest: int, report: Report) -> None:
    if table.choice.kind or len(table.headings) < 2:
        return
    what = f"table with the columns {listed(table.headings, 5)}"
    if table.used.sum() > max(largest, _LARGE_TABLE):
        text = f"Does the {what} hold captures? It is the largest, and was not used."
        yes = fix("Yes", edits.set_kind, table, Kind.CAPTURES)
        report.ask("table_not_used", table.headings[0], text, table.place(), yes, assumed="No")
    else:
        note = report.caution if table.used.sum() > _LARGE_TABLE else report.info
        note("table_not_used", f"The {what} was not used. If it holds records, choose its kind.", table.place())


def _refuse_nothing(tables: Sequence[Table], filled: list[Table], report: Report) -> None:
    if not filled:
        empty = next((table for table in tables if table.kind in _LEADING), tables[0] if tables else None)
        what = "There are headings, but no records under them" if empty and empty.header_row else "The sheets are empty"
        text = f"{what}. Fill in the captures, tracks or diets, save the file and open it again."
        report.stop("no_records", text, Place(empty.file) if empty else None)
        return
    table = max(filled, key=lambda each: each.row_count)
    if len(table.headings) == 1 and sum(map(table.text(0, 0).count, ",;\t|")) > 1:
        text = (
            "Each record is in a single cell. Open the .csv file that this came from, or split the column in Excel "
            "(Data, Text to Columns) and save it."
        )
        report.stop("no_species_column", text, table.place())
        return
    text = (
        f"Which column gives the species? No species column was found among {listed(table.headings, 15)} "
        "(--map species=COLUMN)."
    )
    if table.having(Role.SPECIES):
        text = f"What does this table hold? It seems a list of species, with no captures: {listed(table.headings, 15)}."
    ways = ways_to_species(Spare(table, report.choices))
    if table.header_row:
        text += " If this table holds no captures, open the file of captures together with it."
    else:
        text += " No row of headings was found: add one that names the columns (Session, Site, Species…)."
        ways.append(
            fix(f"Row {table.row_number(0)} holds the headings", edits.set_header_row, table, table.row_number(0))
        )
    report.ask("no_species_column", table.headings[0], text, table.place(), *ways, assumed=None, role=Role.SPECIES)

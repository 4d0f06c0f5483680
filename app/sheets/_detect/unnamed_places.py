"""Sites and habitats under headings that are not recognised, which would otherwise be pooled without a word."""

from collections.abc import Sequence

import numpy as np

from app.sheets import edits
from app.sheets._detect import wide
from app.sheets._detect.columns import chosen_roles, numeric_share
from app.sheets._parse import forms, keywords
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import Report, fix, quoted
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import folded, listed

_TIMES = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.NIGHT)
_ROW_LABELS = (*_TIMES, Role.SITE, Role.STATION, Role.HABITAT, Role.TREATMENT, Role.SPECIES, Role.SEX, Role.AGE)
_MOST_HABITATS = 12


def find_unnamed_places(tables: Sequence[Table], report: Report) -> None:
    """Give the role where the cells prove it, and nothing else depends on the pooled place."""
    trapping = [t for t in tables if t.kind in (Kind.CAPTURES, Kind.EFFORT, Kind.STATIONS) and t.used.any()]
    choices = report.choices
    # Effort, marks and the habitats of stations that were given for the pooled place would lose their meaning.
    if choices.effort or choices.untrapped or choices.trapped or choices.labels.get(Role.SITE) or len(trapping) != 1:
        return
    (table,) = trapping
    if table.kind is not Kind.CAPTURES or table.having(Role.STATION):
        return
    for role, test in ((Role.HABITAT, names_habitats), (Role.SITE, _is_site_column)):
        column = (
            None if table.gives(role) else next((at for at in _label_columns(table, report) if test(table, at)), None)
        )
        if column is not None:
            _assign(table, column, role, report)


def _label_columns(table: Table, report: Report) -> list[int]:
    """The unused columns in which every row has one of a few labels."""
    taken = forms.bookkeeping_columns(table.headings).union(chosen_roles(table, report.choices.mapped))
    filtered = {folded(row_filter.column) for row_filter in report.choices.filters}
    taken |= {at for at, heading in enumerate(table.headings) if folded(heading) in filtered}
    found = []
    for column in table.having(Role.IGNORE):
        heading = table.headings[column]
        if (
            column in taken
            or role_named(heading)
            or keywords.mentions(heading, keywords.REMARKS | keywords.OF_AN_ANIMAL)
        ):
            continue
        cells = table.sample(column)
        repeats = 1 < len(cells.values) <= len(cells.codes) / 2 and cells.where(bool).mean() > 0.95
        if repeats and (numeric_share(table, column) < 0.5 or keywords.names_a_kind_of_place(heading)):
            found.append(column)
    return found


def names_habitats(table: Table, column: int) -> bool:
    cells = table.sample(column)
    if len(cells.values) > _MOST_HABITATS or keywords.names_a_kind_of_place(table.headings[column]):
        return False
    # “Oak Wood” and “Top Field” are as likely to be sites, unless the table has sites already.
    is_plain = table.gives(Role.SITE) or all(" " not in text for text in cells.texts)
    return is_plain and bool(np.mean([keywords.is_habitat(text) for text in cells.texts if text]) > 0.6)


def _is_site_column(table: Table, column: int) -> bool:
    if keywords.names_a_kind_of_place(table.headings[column]):
        return True
    amounts = [at for at, role in enumerate(table.roles) if role.heading_role or role in (Role.COUNT, Role.DENSITY)]
    labels = table.having(*_ROW_LABELS)
    if not amounts or column > amounts[0] or table.having(Role.TAG, Role.STATION):
        return False
    return not wide.one_row_each(table, labels) and wide.one_row_each(table, [*labels, column])


def _assign(table: Table, column: int, role: Role, report: Report) -> None:
    table.roles = tuple(role if at == column else held for at, held in enumerate(table.roles))
    labels = listed(filter(None, table.sample(column).texts), 3)
    report.info(
        "role_from_cells",
        f"{quoted(table.headings[column])} ({labels}) was taken as the {role}.",
        table.place(column=column),
        fix("Do not use this column", edits.set_role, table, column, Role.IGNORE),
    )

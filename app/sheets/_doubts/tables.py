"""Putting the questions about each table, in the order in which a wrong answer does most harm."""

from collections.abc import Sequence

from app.sheets._doubts.counts import ask_about_counts, ask_about_unit
from app.sheets._doubts.effort import ask_for_effort
from app.sheets._doubts.layout import ask_about_layouts
from app.sheets._doubts.places import ask_about_places
from app.sheets._doubts.repeats import ask_about_repeats
from app.sheets._doubts.spare import Spare
from app.sheets._doubts.species import ask_about_species
from app.sheets._doubts.times import ask_about_times
from app.sheets._report import Report
from app.sheets.roles import Kind, Role
from app.sheets.table import Table


def ask_about_tables(tables: Sequence[Table], report: Report) -> None:
    if ask_about_layouts(tables, report):
        return
    used = [table for table in tables if table.used.any()]
    parents = {parent for table in used if table.link for parent in table.link.parents}
    sited = any(table.kind in (Kind.EFFORT, Kind.STATIONS) and table.gives(Role.SITE) for table in used)
    has_effort = report.choices.effort or any(table.gives(Role.TRAP_NIGHTS, Role.TRAPS) for table in used)
    for table in used:
        report.tick()
        spare = Spare(table, report.choices)
        if table.kind is Kind.CAPTURES:
            ask_about_species(spare, report)
            ask_about_counts(spare, report)
            ask_about_unit(spare, report)
        if table in parents or (table.kind is Kind.CAPTURES and not table.link):
            if table.gives(Role.SITE) or table in parents or not sited:
                ask_about_places(spare, sited and table not in parents, report)
            ask_about_times(spare, report)
            if not has_effort:
                ask_for_effort(spare, report)
        if table.kind in (Kind.CAPTURES, Kind.EFFORT):
            ask_about_repeats(spare, report)

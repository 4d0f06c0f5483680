"""With what effort: an unused column that may give it."""

from app.sheets._doubts.spare import TIMES, Spare
from app.sheets._parse.vocabulary import role_named, words
from app.sheets._report import Report
from app.sheets.roles import Role

_OF_EFFORT = (Role.TRAP_NIGHTS, Role.TRAPS, Role.NIGHTS, Role.STATION)


def ask_for_effort(spare: Spare, report: Report) -> None:
    """In a study that has none: a number for each visit, under a heading that speaks of traps, nights or effort."""
    table = spare.table
    visit = table.having(*TIMES, Role.SITE, Role.HABITAT)
    for column in spare.columns:
        speaks = any(role_named(word) in _OF_EFFORT for word in words(table.headings[column]) if len(word) > 3)
        if speaks and column in spare.numbers and spare.is_whole(column) and not spare.divides(column, visit):
            report.ask(
                "effort_not_used",
                table.headings[column],
                f"Does {spare.described(column)} give the effort? Without one, counts are not scaled by it.",
                table.place(column=column),
                spare.as_role("Trap-nights: of the site in that session", column, Role.TRAP_NIGHTS),
                spare.as_role("Traps: set on that night", column, Role.TRAPS),
                assumed="No",
                role=Role.TRAP_NIGHTS,
            )
            return

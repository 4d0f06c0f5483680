"""What could save the rows that lack a cell: another column, the cell above, or a meaning for the blank."""

import re
from collections.abc import Mapping, Sequence

from app.sheets import edits
from app.sheets._doubts.spare import Spare
from app.sheets._parse.animals import says_yes
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import fix
from app.sheets.choices import Choices
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from app.sheets.table import Table

_FEWEST_LOST, _MORE_THAN_SLIPS = 3, 0.04
_MOST_RIVALS, _MOST_ODD_COUNTS = 3, 40
_ALIKE = {Role.PLOT: Role.SITE, Role.SEASON: Role.SESSION}


def is_many(lost: float, whole: float) -> bool:
    """Whether more is set aside than the slips of a sheet that was read rightly would explain."""
    return lost >= _FEWEST_LOST and lost > _MORE_THAN_SLIPS * whole


def ways_to_fill(table: Table, column: int, choices: Choices) -> list[Fix]:
    spare, role = Spare(table, choices), table.roles[column]
    if role is Role.DATE:
        rivals = spare.dates
    else:
        named = {at: role_named(table.headings[at]) or Role.IGNORE for at in spare.columns}
        rivals = [at for at, name in named.items() if _ALIKE.get(name, name) is role]
    fuller = sorted((at for at in rivals if spare.filled(at) > spare.filled(column)), key=spare.filled, reverse=True)
    ways = [spare.as_role(f"Use {spare.name(at)} in its place", at, role) for at in fuller[:_MOST_RIVALS]]
    if "" in table.column(column).texts and not table.choice.fill_down.get(table.headings[column]):
        ways.append(fix("Repeat the value above", edits.set_fill_down, table, column, True))
    if role is Role.DAY and table.gives(Role.MONTH):
        ways.append(spare.as_role("Do without the day: each month is a session", column, Role.IGNORE))
    elif role in (Role.SESSION, Role.DATE) and table.gives(Role.YEAR if role is Role.DATE else Role.DATE):
        ways.append(spare.as_role("Do without this column", column, Role.IGNORE))
    return ways


def other_roles(table: Table, column: int) -> list[Fix]:
    """For a column most of whose cells do not fit its role, the roles that they might fit."""
    role, ways = table.roles[column], []
    if role in (Role.NIGHT_COLUMN, Role.SESSION_COLUMN) and table.kind is Kind.CAPTURES:
        ways.append(fix("The cells are traps", edits.change_table, table, amounts="station"))
    if role is Role.DATE and table.gives(Role.MONTH) and not table.gives(Role.DAY):
        ways.append(fix("It is the day of the month", edits.set_role, table, column, Role.DAY))
    if role in (Role.DATE, Role.YEAR, Role.MONTH):
        ways.append(fix("It names the sessions", edits.set_role, table, column, Role.SESSION))
    if role is Role.COUNT:
        ways.append(fix("It names the species", edits.set_role, table, column, Role.SPECIES))
    return ways


def ways_to_count(texts: Sequence[str]) -> list[Fix]:
    """For cells among the counts that are not plain numbers, such as 10+, ca. 20 or x."""
    figures = {text: found[0] for text in texts if len(found := re.findall(r"\d+", text)) == 1 and text[0] != "-"}

    def reading_as(label: str, numbers: Mapping[str, str]) -> Fix:
        return fix(label, edits.rename_each, Role.COUNT, numbers)

    if len(texts) > _MOST_ODD_COUNTS:
        return []
    ways = [reading_as("The number is not known", dict.fromkeys(texts, ""))]
    if figures:
        ways.insert(0, reading_as("Use the number in each cell", figures))
    elif all(map(says_yes, texts)):
        ways.insert(0, reading_as("Each is one animal", dict.fromkeys(texts, "1")))
    return ways

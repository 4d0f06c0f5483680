"""What was made of each column, in a plain sentence."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app.sheets._parse import animals, keywords
from app.sheets._report import quoted
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import listed, natural_order

_SAYS = {
    Role.SESSION: "the session, or trip",
    Role.DAY: "the day",
    Role.KEY: "the key of a visit or sample, by which tables are joined",
    Role.HISTORY: "the nights on which the animal was caught",
    Role.NIGHT: "the night",
    Role.SITE: "the site",
    Role.STATION: "the station",
    Role.COUNT: "the number of animals in the row",
    Role.DENSITY: "a density that was worked out elsewhere",
    Role.TAG: "the tag by which an animal is known again",
    Role.RECAPTURE: "whether the animal is new or a recapture",
    Role.SECOND_TAG: "another tag that it wore",
    Role.BAG: "the mass of the bag, which is taken off",
    Role.FATE: "whether the animal died or was taken away",
    Role.STATUS: "the state of the trap",
    Role.PAIR: "the pair or block to which a place belongs",
    Role.TRAP_NIGHTS: "the effort, in trap-nights",
    Role.TRAPPED: "whether the place was trapped",
    Role.X: "the position from west to east",
    Role.Y: "the position from south to north",
    Role.VARIABLE: "a variable of the place or session",
    Role.SCORE: "the track score",
}
_LABELS: tuple[Role, ...] = (
    Role.SESSION,
    Role.SITE,
    Role.STATION,
    Role.HABITAT,
    Role.TREATMENT,
    Role.SPECIES,
    Role.NIGHT,
    Role.YEAR,
)
_LABELS += (Role.PLOT, Role.PAIR, Role.SET, Role.TEST, Role.SEASON, Role.RESOURCE, Role.STATUS)
_CLASSES = {Role.SEX: animals.sex_of, Role.AGE: animals.age_of}
_DATE_PARTS = (Role.YEAR, Role.MONTH, Role.DAY)
_MOST_LISTED_LABELS = 2000


@dataclass(frozen=True)
class ColumnUse:
    text: str
    column: int | None
    """The first column that it is about."""
    is_used: bool = True


def column_uses(tables: Sequence[Table]) -> list[ColumnUse]:
    """For tables with the same headings and roles: a sentence for each role, and the columns that are not used."""
    table = tables[0]
    if table.kind is Kind.IGNORE:
        return [ColumnUse(f"Not used: {listed(table.headings, 30)}.", 0, is_used=False)]
    roles = [role for role in dict.fromkeys(table.roles) if role is not Role.IGNORE]
    uses = []
    if set(_DATE_PARTS) <= set(roles):
        parts = [table.having(role)[0] for role in _DATE_PARTS]
        uses.append(ColumnUse(f"{_names(table, parts)} together give the date.", parts[0]))
        roles = [role for role in roles if role not in _DATE_PARTS]
    uses += [_used(tables, role) for role in roles]
    for role in table.constants:
        values = listed(natural_order(each.constants.get(role, "") for each in tables))
        uses.append(ColumnUse(f"The {role.label.lower()} is the same throughout a table: {values}.", None))
    if table.kind is Kind.CAPTURES and table.gives(Role.SPECIES) and not _has_amounts(table):
        uses.append(ColumnUse("Each row with a species counts as one animal.", None))
    if table.kind is Kind.SPECIES_LIST:
        return [*uses, ColumnUse("The other columns are searched for full names and unidentified taxa.", None)]
    return [*uses, *_unused(table)]


def _has_amounts(table: Table) -> bool:
    return table.gives(Role.COUNT, Role.DENSITY, Role.HISTORY) or any(role.heading_role for role in table.roles)


def _names(table: Table, columns: list[int]) -> str:
    return listed((quoted(table.headings[column]) for column in columns), 30)


def _used(tables: Sequence[Table], role: Role) -> ColumnUse:
    columns = tables[0].having(role)
    names, what = _names(tables[0], columns), _SAYS.get(role) or f"the {role.label.lower()}"
    if role.heading_role:
        text = f"{names} {'each hold' if columns[1:] else 'holds'} the records of one {role.heading_role}."
    elif len(columns) == 1 and role in _CLASSES:
        text = f"{names} gives {what}{_classes(tables, columns[0], _CLASSES[role])}."
    elif len(columns) == 1:
        text = f"{names} gives {what}{_examples(tables, columns[0]) if role in _LABELS else ''}."
    else:
        text = f"{names} {'each' if role is Role.VARIABLE else 'together'} give {what}."
    return ColumnUse(text, columns[0])


def _texts(tables: Sequence[Table], column: int) -> set[str]:
    return {text for table in tables for text in table.column(column).take(np.flatnonzero(table.used)).texts}


def _classes(tables: Sequence[Table], column: int, class_of: Callable[[str], str]) -> str:
    """How each code of sex or age was read."""
    texts = natural_order(text for text in _texts(tables, column) if not keywords.is_nothing(text))
    known = [text if text.casefold() == name else f"{text} ({name})" for text in texts if (name := class_of(text))]
    unknown = [text for text in texts if not class_of(text)]
    parts = [listed(known)] if known else []
    if unknown:
        parts.append(f"{listed(unknown)} {'are' if unknown[1:] else 'is'} taken as not known")
    return f": {'; '.join(parts)}" if parts else ""


def _examples(tables: Sequence[Table], column: int) -> str:
    texts = _texts(tables, column)
    labels = natural_order(texts) if len(texts) <= _MOST_LISTED_LABELS else ()
    if len(labels) > 4:
        return f": {labels[0]}, {labels[1]}, … {labels[-1]} ({len(labels):,} in all)"
    return f": {listed(labels)}" if labels else ""


def _unused(table: Table) -> Iterator[ColumnUse]:
    if columns := [at for at in table.having(Role.IGNORE) if table.codes[:, at].any()]:
        lead = "Not counted, but kept to select by" if table.kind is Kind.CAPTURES else "Not used"
        yield ColumnUse(f"{lead}: {listed((table.headings[at] for at in columns), 200)}.", columns[0], is_used=False)

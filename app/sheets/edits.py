"""One pure function for each decision: it takes choices and returns changed ones. None withdraws a decision.

A decision that is a single field (`dates`, `sessions_by`, `session_gap`, `sprung_weight`, `track_scale`…) is made
with `dataclasses.replace`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

from app.sheets.choices import Choices, Correction, RowFilter, RowMark, TableChoice, TypedEffort, Visit
from app.sheets.roles import Role

if TYPE_CHECKING:
    from app.sheets.table import Table

_Value = TypeVar("_Value")
_SHARED_ROLES = (Role.IGNORE, Role.VARIABLE, Role.BREEDING, Role.SECOND_TAG)


def with_entry(mapping: Mapping[str, _Value], key: str, value: _Value | None) -> dict[str, _Value]:
    others = {name: held for name, held in mapping.items() if name != key}
    return others if value is None else others | {key: value}


def change_table(choices: Choices, table: Table, **fields: Any) -> Choices:
    """Set fields of the table's `TableChoice`, such as `name_role`, `count_repeats` or `amounts`."""
    changed = replace(_choice(choices, table), headings=table.headings, **fields)
    return replace(choices, tables=with_entry(choices.tables, table.id, changed))


def set_kind(choices: Choices, table: Table, kind: str | None) -> Choices:
    return change_table(choices, table, kind=None if kind is None else str(kind))


def set_header_row(choices: Choices, table: Table, row: int | None) -> Choices:
    return change_table(choices, table, header_row=row)


def set_role(choices: Choices, table: Table, column: int, role: str | None, *, join: bool = False) -> Choices:
    """Give a column a role. It takes the role from any other column or, with `join`, the two make it together."""
    roles = dict(_choice(choices, table).roles)
    if role is not None and role not in _SHARED_ROLES and not Role(role).heading_role:
        holders = [heading for heading, held in zip(table.headings, table.roles, strict=True) if held == role]
        roles |= dict.fromkeys(holders, str(role if join else Role.IGNORE))
    chosen = None if role is None else str(role)
    return change_table(choices, table, roles=with_entry(roles, table.headings[column], chosen))


def set_roles(choices: Choices, table: Table, roles: Mapping[int, str], kind: str | None = None) -> Choices:
    """Give several columns their roles, and the table a kind if one is named."""
    chosen = {table.headings[column]: str(role) for column, role in roles.items()}
    choices = change_table(choices, table, roles={**_choice(choices, table).roles, **chosen})
    return set_kind(choices, table, kind) if kind else choices


def note_answer(choices: Choices, question: str, words: str) -> Choices:
    return replace(choices, answers=with_entry(choices.answers, question, words))


def set_constant(choices: Choices, table: Table, role: str, value: str | None) -> Choices:
    """Say which site, session or species a whole table is about."""
    return change_table(choices, table, constants=with_entry(_choice(choices, table).constants, str(role), value))


def set_fill_down(choices: Choices, table: Table, column: int, fill: bool | None) -> Choices:
    filled = with_entry(_choice(choices, table).fill_down, table.headings[column], fill)
    return change_table(choices, table, fill_down=filled)


def set_encoding(choices: Choices, file: str, encoding: str | None) -> Choices:
    return replace(choices, encodings=with_entry(choices.encodings, file, encoding))


def rename(choices: Choices, role: str, labels: Iterable[str], name: str | None) -> Choices:
    """Rename or merge species, sessions, sites, stations, habitats… A blank name makes the labels unknown."""
    chosen = list(labels)
    renamed = dict(choices.labels.get(role, {}))
    earlier = [label for label, held in renamed.items() if held in chosen]
    for label in (*chosen, *earlier):
        renamed = with_entry(renamed, label, None if name == label else name)
    return replace(choices, labels=with_entry(choices.labels, str(role), renamed or None))


def rename_each(choices: Choices, role: str, names: Mapping[str, str]) -> Choices:
    for label, name in names.items():
        choices = rename(choices, role, [label], name)
    return choices


def set_meaning(choices: Choices, codes: Iterable[str], meaning: str | None) -> Choices:
    """Leave species codes out, mark them as a trap state or an empty trap, or insist that they are species."""
    meanings = choices.codes
    for code in codes:
        meanings = with_entry(meanings, code, None if meaning is None else str(meaning))
    return replace(choices, codes=meanings)


def split_session(choices: Choices, start: date) -> Choices:
    return replace(choices, session_starts=tuple(sorted({*choices.session_starts, start.isoformat()})))


def type_effort(choices: Choices, effort: TypedEffort) -> Choices:
    others = [e for e in choices.effort if (e.site, e.session) != (effort.site, effort.session)]
    return replace(choices, effort=(*others, effort))


def join_sessions(choices: Choices, trips: Iterable[Sequence[str]]) -> Choices:
    """Make one session of each run of sessions, named as its first. Marks of what was trapped in a part are dropped."""
    for trip in trips:
        choices = set_trapped(choices, [v for held in marks(choices) for v in held if v.session in trip], None)
        choices = rename(choices, Role.SESSION, trip[1:], trip[0])
    return choices


def use_as_sessions(choices: Choices, table: Table, column: int) -> Choices:
    return replace(set_role(choices, table, column, Role.SESSION), sessions_by=None)


def marks(choices: Choices) -> tuple[list[Visit], list[Visit]]:
    """The places marked as trapped, and as not trapped, under the names that their sessions and sites have now."""
    return [_as_named(v, choices) for v in choices.trapped], [_as_named(v, choices) for v in choices.untrapped]


def _as_named(visit: Visit, choices: Choices) -> Visit:
    sessions, sites = (choices.labels.get(role, {}) for role in (Role.SESSION, Role.SITE))
    return Visit(sessions.get(visit.session, visit.session), sites.get(visit.site, visit.site), visit.habitat)


def set_trapped(choices: Choices, visits: Iterable[Visit], trapped: bool | None) -> Choices:
    """Say that places were trapped or were not, whatever the sheets suggest."""
    chosen = dict.fromkeys(visits)

    def marked(held: tuple[Visit, ...], add: bool) -> tuple[Visit, ...]:
        named = ((visit, _as_named(visit, choices)) for visit in held)
        others = tuple(visit for visit, now in named if now not in chosen and replace(now, habitat="") not in chosen)
        return (*others, *chosen) if add else others

    return replace(
        choices, trapped=marked(choices.trapped, trapped is True), untrapped=marked(choices.untrapped, trapped is False)
    )


def add_filter(choices: Choices, row_filter: RowFilter) -> Choices:
    return replace(choices, filters=(*(other for other in choices.filters if other != row_filter), row_filter))


def correct_cell(choices: Choices, table: Table, row: int, column: int, text: str | None) -> Choices:
    mark, heading = table.mark(row), table.headings[column]
    others = tuple(c for c in choices.corrections if not (c.column == heading and _marks(table, c.mark, row)))
    return replace(choices, corrections=others if text is None else (*others, Correction(mark, heading, text)))


def set_rows_aside(choices: Choices, table: Table, rows: Iterable[int], aside: bool = True) -> Choices:
    chosen = sorted(set(rows))
    others = tuple(mark for mark in choices.set_aside if mark.table != table.id or table.find(mark) not in chosen)
    return replace(choices, set_aside=(*others, *map(table.mark, chosen)) if aside else others)


def _marks(table: Table, mark: RowMark, row: int) -> bool:
    return mark.table == table.id and table.find(mark) == row


def _choice(choices: Choices, table: Table) -> TableChoice:
    return choices.tables.get(table.id, table.choice)

"""The decisions that a set of choices holds, in plain words, each with a way to withdraw it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from app.sheets import edits
from app.sheets.choices import Choices, RowFilter, TableChoice, TypedEffort
from app.sheets.roles import SESSIONS_BY, Kind, Meaning, Overlap, Role

_Edit = Callable[[Choices], Choices]

_SETTINGS: dict[str, Callable[[Any], str]] = {
    "sheets": lambda names: f"Only these sheets are read: {', '.join(names)}",
    "dates": lambda order: f"Dates are read {order.replace('-', ' ')}",
    "decimal_mark": lambda mark: f"The decimal mark is a {'comma' if mark == ',' else 'point'}",
    "sessions_by": lambda way: f"Sessions are made from: {SESSIONS_BY.get(way, way).lower()}",
    "session_gap": lambda days: f"A gap of more than {days} days starts a new session",
    "sprung_weight": lambda weight: f"A sprung trap counts {weight:g} of a trap-night",
    "effort_is_net": lambda _: "The effort given already allows for sprung and unset traps",
    "keep_all_effort": lambda _: "Effort before the first record and after the last is kept",
    "experiment": lambda lines: ". ".join(map(str, lines)),
    "track_scale": lambda top: f"Track scores run from 0 to {top:g}",
}
_LISTS: dict[str, Callable[[Any], str]] = {
    "session_starts": lambda day: f"A session starts on {day}",
    "effort": lambda typed: _effort(typed),
    "untrapped": lambda visit: f"Not trapped: {visit}",
    "trapped": lambda visit: f"Trapped: {visit}",
    "filters": lambda row_filter: _filter(row_filter),
    "corrections": lambda c: (
        f"{c.mark.table}, row {c.mark.row}: {c.column} is “{c.text}”, not “{c.mark.held.get(c.column, '')}”"
    ),
    "set_aside": lambda mark: f"{mark.table}, row {mark.row} is set aside",
}
_MAPPINGS: dict[str, Callable[[str, Any], str]] = {
    "mapped": lambda role, column: f"The column “{column}” is read as: {_label(Role, role)}",
    "encodings": lambda file, encoding: f"{file} is read as {encoding} text",
    "answers": lambda _, words: words,
    "codes": lambda code, meaning: f"The code “{code}” is read as: {_label(Meaning, meaning)}",
}
_TABLE_SETTINGS: dict[str, Callable[[Any], str]] = {
    "kind": lambda kind: f"the table is read as: {_label(Kind, kind)}",
    "header_row": lambda row: f"the headings are in row {row}" if row else "the table has no headings",
    "name_role": lambda role: f"the table's name is read as: {_label(Role, role)}",
    "count_repeats": lambda count: f"records that another table also holds are counted {'again' if count else 'once'}",
    "amounts": lambda amounts: f"its cells are read as: {amounts}",
    "swap_dates": lambda _: "day and month are exchanged in its real dates",
    "turned": lambda _: "the table is turned, so that each of its columns is a record",
    "overlap": lambda way: f"how it follows on from an earlier table is: {_label(Overlap, way)}",
    "count_twice": lambda count: f"rows that repeat earlier ones are counted {'again' if count else 'once'}",
    "species_by_tag": lambda _: "a tag with no species is of the species that it has elsewhere",
}
_TABLE_MAPPINGS: dict[str, Callable[[str, Any], str]] = {
    "roles": lambda column, role: f"the column “{column}” is read as: {_label(Role, role)}",
    "constants": lambda role, value: f"the {_label(Role, role)} is “{value}” throughout",
    "fill_down": lambda column, fill: f"blanks under “{column}” {'repeat the value above' if fill else 'stay blank'}",
}


@dataclass(frozen=True)
class Decision:
    text: str
    withdraw: _Edit = field(compare=False)


def decisions(choices: Choices) -> tuple[Decision, ...]:
    found = list(_described(choices, _SETTINGS, _MAPPINGS))
    for table, choice in choices.tables.items():
        for each in _described(choice, _TABLE_SETTINGS, _TABLE_MAPPINGS):
            found.append(Decision(f"{table}: {each.text}", partial(_in_table, table, each.withdraw)))
    for role, names in choices.labels.items():
        for label, name in names.items():
            written = f"{_label(Role, role).capitalize()} “{label}”" if label else f"A blank {_label(Role, role)}"
            text = f"{written} is read as {f'“{name}”' if name else 'unknown'}"
            found.append(Decision(text, partial(_without_label, role, label)))
    for name, describe in _LISTS.items():
        found += [Decision(describe(item), partial(_without_item, name, item)) for item in getattr(choices, name)]
    return tuple(found)


def _described(
    value: Choices | TableChoice,
    settings: dict[str, Callable[[Any], str]],
    mappings: dict[str, Callable[[str, Any], str]],
) -> Iterator[Decision]:
    for name, setting in settings.items():
        if (held := getattr(value, name)) != (default := getattr(type(value)(), name)):
            yield Decision(setting(held), partial(_with_field, name, default))
    for name, entry in mappings.items():
        for key, held in getattr(value, name).items():
            yield Decision(entry(key, held), partial(_without_entry, name, key))


def _with_field(name: str, held: object, value: Any) -> Any:
    return replace(value, **{name: held})


def _without_entry(name: str, key: str, value: Any) -> Any:
    return _with_field(name, edits.with_entry(getattr(value, name), key, None), value)


def _without_item(name: str, item: object, choices: Choices) -> Choices:
    return _with_field(name, tuple(other for other in getattr(choices, name) if other != item), choices)


def _without_label(role: str, label: str, choices: Choices) -> Choices:
    names = edits.with_entry(choices.labels.get(role, {}), label, None)
    return replace(choices, labels=edits.with_entry(choices.labels, role, names or None))


def _in_table(table: str, withdraw: Callable[[Any], Any], choices: Choices) -> Choices:
    choice = withdraw(choices.tables.get(table, TableChoice()))
    undecided = replace(choice, headings=()) == TableChoice()
    return replace(choices, tables=edits.with_entry(choices.tables, table, None if undecided else choice))


def _label(members: type[Kind] | type[Role] | type[Meaning] | type[Overlap], value: str) -> str:
    return next((member.label.lower() for member in members if member == value), value)


def _effort(typed: TypedEffort) -> str:
    where = f"site {typed.site}" if typed.site else "each site"
    when = f"session {typed.session}" if typed.session else "each session"
    return f"{typed.traps:g} traps × {typed.nights:g} nights at {where} in {when}"


def _filter(row_filter: RowFilter) -> str:
    values = ", ".join(value or "blank" for value in row_filter.values)
    text = f"{'Keep only' if row_filter.keep else 'Leave out'} the rows where {row_filter.column} is {values}"
    return f"{row_filter.table}: {text}" if row_filter.table else text

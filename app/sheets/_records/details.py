"""What a row holds besides the catch itself: mass, breeding state, a second tag, and every other column as a trait.

No step towards the census needs these, so they are fetched at the end, by each record's table and row.
"""

from collections.abc import Iterator, Sequence
from operator import methodcaller

import numpy as np
import pandas as pd

from app.sheets._detect.traits import is_earlier_tag
from app.sheets._files.grid import Column
from app.sheets._parse import condition, keywords
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import role_named
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._records.traits import sexes
from app.sheets._report import quoted
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators._study.columns import BREEDING, RESERVED, SEXES, STATES
from estimators.text import counted, folded, natural_order

# A few slips do not turn a column of measurements into labels.
_LEAST_NUMERIC = 0.9
_NAMED_OTHERWISE = {Role.DENSITY: "count", Role.BAG: "mass"}


def details(records: pd.DataFrame, context: ImportContext) -> dict[str, object]:
    """The further columns of the study's captures, row for row with the records."""
    mass = np.full(len(records), np.nan)
    breeding, second_tag = np.zeros((2, len(records)), dtype=np.int32)
    pieces: dict[str, list[tuple[np.ndarray, Column]]] = {}
    names: dict[str, str] = {}
    for rows in context.of_kind(Kind.CAPTURES):
        these = np.flatnonzero(records["table"].to_numpy() == context.rows.index(rows))
        at = rows.positions(records["row"].to_numpy()[these])
        mass[these], breeding[these] = _masses(rows)[at], _breeding(rows)[at]
        second_tag[these] = _second_tags(rows, context)[at]
        for heading, cells in _traits(rows):
            name = names.setdefault(folded(heading), trait_name(heading))
            pieces.setdefault(name, []).append((these, Column(cells.codes[at], cells.values)))
    # A row that stands for several animals, or for several captures of one, does not say whose mass it holds.
    of_one = (records["count"] == 1).to_numpy() & ~records["wide"].to_numpy()
    return {
        "mass": np.where(of_one, mass, np.nan),
        "breeding": STATES["breeding"].categorical(breeding),
        "second_tag": context.labels[Role.TAG].categorical(pd.Series(second_tag)),
    } | {name: typed(parts, len(records)) for name, parts in pieces.items()}


def trait_name(heading: str) -> str:
    return f"{heading} (trait)" if heading in RESERVED else heading


def study_names(tables: Sequence[Table]) -> dict[str, str]:
    """From the heading of each column that has a role to the study's name for it. Those of the captures come first."""
    names: dict[str, str] = {}
    for table in sorted(tables, key=lambda table: table.kind is not Kind.CAPTURES):
        traits = _trait_columns(table)
        for column, (heading, role) in enumerate(zip(table.headings, table.roles, strict=True)):
            if column not in traits and role is not Role.VARIABLE and not role.heading_role:
                names.setdefault(heading, _NAMED_OTHERWISE.get(role, str(role)))
    return names


def _trait_columns(table: Table) -> list[int]:
    """Those with no role, and a season or the like that is only a part of the session's name."""
    parts = table.having(Role.SESSION)
    parts = [at for at in parts if len(parts) > 1 and role_named(table.headings[at]) is not Role.SESSION]
    return sorted([*table.having(Role.IGNORE), *parts])


def _traits(rows: Rows) -> Iterator[tuple[str, Column]]:
    table = rows.table
    for column in _trait_columns(table):
        if table.is_headed(column) and (cells := rows.cells(column)).values != [""]:
            yield table.headings[column], cells
    if rows.parents:
        parent, own = rows.parents[0][0], set(map(folded, table.headings))
        for heading, _ in _traits(parent):
            if folded(heading) not in own:
                yield heading, rows.from_parents(methodcaller("cells", parent.table.headings.index(heading)))


def typed(parts: Sequence[tuple[np.ndarray, Column]], length: int) -> np.ndarray | pd.Categorical:
    """One column from the cells that several tables give for some of its rows: numbers, or else labels."""
    codes, values = np.zeros(length, dtype=np.intp), [""]
    for rows, cells in parts:
        codes[rows] = cells.codes + len(values)
        values += cells.values
    whole = Column(codes, values)
    if (numbers := _numbers(whole)) is not None:
        return numbers
    spelt: dict[str, str] = {}
    texts = ["" if keywords.is_nothing(text) else spelt.setdefault(text.casefold(), text) for text in whole.texts]
    labels = pd.Index(["", *natural_order(texts)])
    return pd.Categorical.from_codes(labels.get_indexer(texts)[codes], labels)


def _numbers(cells: Column) -> np.ndarray | None:
    try:  # at once where every cell is a plain number, as a long column of record numbers is
        numbers = np.array([value if value != "" else np.nan for value in cells.values], dtype=float)
    except (ValueError, TypeError):
        numbers = np.array([plain_number(text) for text in cells.texts], dtype=float)
        said = ~cells.where(keywords.is_nothing)
        if not said.any() or np.mean(~np.isnan(numbers[cells.codes[said]])) < _LEAST_NUMERIC:
            return None
    for at in np.flatnonzero(numbers < 0).tolist():
        numbers[at] = np.nan if keywords.is_missing(cells.texts[at]) else numbers[at]
    return np.where(np.isfinite(numbers), numbers, np.nan)[cells.codes]


def _masses(rows: Rows) -> np.ndarray:
    if (column := rows.first(Role.MASS)) is None:
        return np.full(len(rows), np.nan)
    unit = condition.unit_in(rows.table.headings[column])
    mass = _grams(rows, column, unit)
    if (bag := rows.first(Role.BAG)) is not None:
        own_unit = condition.unit_in(rows.table.headings[bag])
        mass -= _grams(rows, bag, unit if own_unit == 1 else own_unit)
    unread = ~(mass > 0) & ~rows.cells(column).where(lambda text: keywords.is_not_recorded(text) or text == "0")
    what = "a mass" if bag is None else "a mass above that of its bag"
    _note_unread(rows, unread, column, "mass_not_read", what, "Correct it to a number")
    return mass


def _grams(rows: Rows, column: int, unit: float) -> np.ndarray:
    cells = rows.cells(column)
    return np.array([condition.grams(text, unit) for text in cells.texts], dtype=float)[cells.codes]


def _breeding(rows: Rows) -> np.ndarray:
    """Of the states that several columns give, the one latest in `BREEDING`."""
    states, first_said = np.zeros(len(rows), dtype=np.int32), np.full(len(rows), -1)
    columns = rows.table.having(Role.BREEDING)
    sex = sexes(rows)
    for column in reversed(columns):
        cells, heading = rows.cells(column), rows.table.headings[column]
        said = np.array([BREEDING.index(condition.breeding_of(text, heading)) for text in cells.texts])[cells.codes]
        first_said[(said == 0) & ~cells.where(keywords.is_not_recorded)] = column
        if (sign := condition.sign_named(heading)) and sign.sex:  # a male that is not pregnant may still be breeding
            said[(said == BREEDING.index(condition.NOT_BREEDING)) & (sex > 0) & (sex != SEXES.index(sign.sex))] = 0
        states = np.maximum(states, said)
    if (unread := (states == 0) & (first_said >= 0) & rows.used).any():
        remedy = "Write scrotal, oestrous, pregnant, lactating, breeding or non-breeding"
        _note_unread(rows, unread, int(first_said[unread.argmax()]), "breeding_not_read", "a breeding state", remedy)
    return states


def _note_unread(rows: Rows, unread: np.ndarray, column: int, code: str, what: str, remedy: str) -> None:
    if (unread := unread & rows.used).any():
        at = int(unread.argmax())
        text = (
            f"{quoted(rows.cells(column).text(at))} was not understood as {what}, and is taken as unknown "
            f"({counted(unread.sum(), 'row')} like this). The animals still count. {remedy} to use it."
        )
        rows.report.caution(code, text, rows.table.place(int(rows.index[at]), column))


def _second_tags(rows: Rows, context: ImportContext) -> np.ndarray:
    """Of several, a tag that was replaced comes first, since nothing else ties the animal to its earlier records."""
    found = np.zeros(len(rows), dtype=np.int32)
    columns = rows.table.having(Role.SECOND_TAG)
    for column in sorted(columns, key=lambda at: not is_earlier_tag(rows.table.headings[at])):
        found = np.where(found > 0, found, context.labels[Role.TAG].encode(rows.cells(column), keywords.is_no_tag))
    return found

"""What the columns of a table hold, and which of them gets each role."""

import itertools
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from app.sheets._parse import keywords
from app.sheets._parse.dates import read_date
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import RoleMatch, normalised
from app.sheets.problems import column_letters
from app.sheets.roles import ROLES, Kind, Role
from app.sheets.table import Table
from estimators._study.joins import group_numbers
from estimators.text import folded

_PLACES = {Role.PLOT: Role.SITE, Role.SEASON: Role.SESSION}
_SEASONS = {Role.SESSION: Role.SEASON, Role.MONTH: Role.SEASON, Role.YEAR: Role.SEASON}
# What a usual name means in a kind of table that has no role of that name.
_STANDS_FOR: dict[Kind, dict[Role, Role]] = {
    Kind.CAPTURES: _PLACES | {Role.ABUNDANCE: Role.COUNT},
    Kind.EFFORT: _PLACES,
    Kind.STATIONS: _PLACES,
    Kind.SESSIONS: _PLACES,
    Kind.TRACKS: {Role.SITE: Role.PLOT, Role.SESSION: Role.TEST, Role.DAY: Role.NIGHT, Role.COUNT: Role.NUMBER},
    Kind.DIET: _SEASONS | {Role.COUNT: Role.NUMBER, Role.ABUNDANCE: Role.NUMBER},
    Kind.CONSUMERS: _SEASONS | dict.fromkeys((Role.COUNT, Role.ABUNDANCE, Role.DENSITY), Role.POPULATION),
    Kind.RESOURCES: _SEASONS
    | dict.fromkeys((Role.COUNT, Role.POPULATION, Role.DENSITY), Role.ABUNDANCE)
    | {Role.SPECIES: Role.RESOURCE},
}
GRID_AXES = (
    {"row", "traprow", "gridrow", "reihe", "zeile", "rang", "rangee", "fila"},
    {"column", "col", "trapcolumn", "trapcol", "gridcolumn", "gridcol", "spalte", "colonne", "columna", "coluna"},
)
CHOSEN, INFERRED = -1, 1000
"""The ranks of a role that the user chose, and of one that was told from the cells."""
NAME_WORDS = ("sheet", "file")
"""What --map accepts in place of a column."""


def chosen_roles(table: Table, mapped: Mapping[str, str]) -> dict[int, Role]:
    """The roles that the user gave, for every table (--map) and then for this one."""
    # A role that was given while the headings were not found is kept by its column's letter.
    columns = {folded(f"Column {column_letters(at)}"): column for column, at in enumerate(table.columns)}
    columns |= {normalised(heading): column for column, heading in enumerate(table.headings)}
    columns |= {folded(heading): column for column, heading in enumerate(table.headings)}
    wishes = [(name, role) for role, names in mapped.items() for name in mapped_names(names, table.headings)]
    chosen = {}
    for name, role in [*wishes, *table.choice.roles.items()]:
        column = columns.get(folded(name), columns.get(normalised(name)))
        if column is not None and (found := role_called(role)):
            chosen[column] = found
    return chosen


def mapped_names(names: str, headings: tuple[str, ...]) -> list[str]:
    whole = folded(names) in map(folded, headings)
    return [names] if whole else [name.strip() for name in re.split("[+,]", names)]


def role_called(name: str) -> Role | None:
    return next((role for role in Role if normalised(role) == normalised(name)), None)


def heading_shape(text: str) -> str:
    return re.sub("[a-z]", "a", re.sub("[A-Z]", "A", text))


def run_of_codes(table: Table, column: int) -> range:
    """The neighbouring columns of numbers whose headings are short and shaped like this one's, as Af, Cg, St."""
    own = heading_shape(table.headings[column])

    def alike(at: int) -> bool:
        return (
            0 <= at < len(table.headings) and heading_shape(table.headings[at]) == own and numeric_share(table, at) == 1
        )

    if not re.fullmatch("[Aa]{2,4}", own) or not alike(column):
        return range(0)
    start = next(at for at in itertools.count(column, -1) if not alike(at - 1))
    return range(start, next(at for at in itertools.count(column) if not alike(at)))


def numeric_share(table: Table, column: int) -> float:
    """Of the cells that say anything, the share that are numbers; 1 if there are none."""
    cells = table.sample(column)
    said = ~cells.where(lambda text: keywords.is_not_counted(text) or text.startswith(("#", "=")))
    return float(cells.where(lambda text: plain_number(text) is not None)[said].mean()) if said.any() else 1.0


def numbers_in(table: Table, column: int) -> np.ndarray:
    cells = table.sample(column)
    return np.array([plain_number(text) for text in cells.texts], dtype=float)[cells.codes]


def holds_dates(table: Table, column: int) -> bool:
    """Excel's serial numbers count among dates that are written out, and 20240511 where days come back."""

    def is_date(text: str) -> bool:
        return len(text) >= 5 and read_date(text) is not None and (len(text) >= 8 or text.isdigit())

    first = [text for row in np.flatnonzero(table.used)[:20].tolist() if is_date(text := table.text(row, column))]
    if not first or (cells := table.sample(column)).share(is_date) <= 0.9:
        return False
    packed = all(len(text) == 8 and text.isdigit() and _is_real_day(text) for text in first)
    return (packed and len(cells.values) <= len(cells.codes) / 2) or any(plain_number(text) is None for text in first)


def _is_real_day(text: str) -> bool:
    return (written := read_date(text)) is not None and bool(written.day("day-first"))


def is_serial(table: Table, column: int) -> bool:
    """Whether a column only numbers the rows."""
    rows = np.flatnonzero(table.used)[:500].tolist()
    values = np.array([plain_number(table.text(row, column)) for row in rows], dtype=float)
    return len(values) > 3 and bool(np.mean(np.diff(values) == 1) > 0.75)


def plots_name_their_sites(table: Table, names: Mapping[int, RoleMatch]) -> bool:
    """Whether each plot's label starts with its site's, as HARV_004 does, so that the sites only group the plots."""
    sites, plots = ([at for at, name in names.items() if name.role is role] for role in (Role.SITE, Role.PLOT))
    rows = np.flatnonzero(table.used)[:200].tolist()
    stationed = any(name.role is Role.STATION for name in names.values())
    return stationed and any(
        all(re.match(rf"{re.escape(table.text(row, site))}_\d{{3}}$", table.text(row, plot)) for row in rows)
        for site in sites
        for plot in plots
    )


def assign_roles(table: Table, names: Mapping[int, RoleMatch], plots_are_sites: bool) -> list[Role]:
    """Each role of the table's kind goes to its best-named column."""
    stands_for, offered = _STANDS_FOR.get(table.kind, {}), ROLES[table.kind]
    roles = [Role.IGNORE] * len(table.headings)
    rivals: dict[Role, list[int]] = {}
    for column, name in names.items():
        role = name.role if name.role in offered else stands_for.get(name.role, Role.IGNORE)
        if name.rank == CHOSEN:
            roles[column] = role
        elif role is not Role.IGNORE:
            rivals.setdefault(role, []).append(column)

    def merit(column: int) -> tuple[bool, bool, bool, int]:
        name = names[column]
        is_empty = len(rivals_of_role) > 1 and not table.sample(column).where(bool).any()
        return is_empty, not name.strong, (name.role is role) == (plots_are_sites and role is Role.SITE), name.rank

    losers: dict[Role, list[int]] = {}
    for role, rivals_of_role in rivals.items():
        if role not in roles:
            best, *losers[role] = sorted(rivals_of_role, key=merit)
            roles[best] = role
    _join_places(table, names, roles, losers.get(Role.SITE, []))
    _pair_plots(table, roles, losers.get(Role.PLOT, []))
    _join_times(table, names, roles, losers)
    _join_genus(table, names, roles)
    return roles


def varies_within(table: Table, column: int, within: list[int]) -> float:
    """The share of the labels of some columns under which another column takes several values."""
    labels = np.array([label_codes(table, at) for at in (column, *within)])[:, table.used]
    labels = labels[:, labels.all(axis=0)]
    if not labels.size:
        return 0.0
    _, first = np.unique(group_numbers(labels), return_index=True)
    return float(np.mean(np.bincount(group_numbers(labels[1:, first])) > 1))


def label_codes(table: Table, column: int) -> np.ndarray:
    """A number for each row's label, whatever its capitals; 0 if it is blank."""
    cells = table.column(column)
    return pd.factorize(np.array(["", *map(str.casefold, cells.texts)], dtype=object))[0][1:][cells.codes]


def _join_places(table: Table, names: Mapping[int, RoleMatch], roles: list[Role], losers: list[int]) -> None:
    """Keep apart the places that one column alone would run together, such as plot 1 of two areas."""
    free = [column for column in range(len(roles)) if roles[column] is Role.IGNORE and column not in names]
    station_chosen = any(name.rank == CHOSEN and name.role is Role.STATION for name in names.values())
    if Role.STATION in ROLES[table.kind] and Role.STATION not in roles:
        axes = [next((at for at in free if normalised(table.headings[at]) in axis), None) for axis in GRID_AXES]
        for column in axes if None not in axes else ():
            roles[column or 0] = Role.STATION
    for column in losers:
        sites = [at for at, role in enumerate(roles) if role is Role.SITE]
        if normalised(table.headings[column]).startswith("rep") or varies_within(table, column, sites) < 0.5:
            continue
        is_finer = names[column].role is Role.PLOT or (
            Role.STATION not in roles and len(table.sample(column).texts) > 12
        )
        stations = [at for at, role in enumerate(roles) if role is Role.STATION]
        if not is_finer:
            roles[column] = Role.SITE
        elif not stations or (not station_chosen and varies_within(table, column, sites + stations) > 0):
            roles[column] = Role.STATION


def _pair_plots(table: Table, roles: list[Role], losers: list[int]) -> None:
    """Of two columns of places, such as Enclosure and Subplot, the one that holds the other names the pair."""
    if losers and Role.PAIR not in roles:
        first, second = sorted([roles.index(Role.PLOT), losers[0]])
        for outer, inner in ((first, second), (second, first)):
            if varies_within(table, inner, [outer]) > 0.5:
                roles[outer], roles[inner] = Role.PAIR, Role.PLOT
                return


def _join_times(
    table: Table, names: Mapping[int, RoleMatch], roles: list[Role], losers: Mapping[Role, list[int]]
) -> None:
    for role in (Role.SESSION, Role.SEASON):
        holders = [at for at, held in enumerate(roles) if held is role]
        for column in losers.get(role, []):
            if names[column].role in (Role.SEASON, Role.YEAR) and varies_within(table, column, holders) > 0.5:
                roles[column] = role
    # Dates tell the trips of one season apart, so they make better sessions than a season or a week does.
    if Role.DATE in roles or Role.DAY in roles:
        for column, name in names.items():
            if (
                roles[column] is Role.SESSION
                and name.rank != CHOSEN
                and name.role is Role.SEASON
                and roles.count(Role.SESSION) == 1
            ):
                roles[column] = Role.IGNORE


def _join_genus(table: Table, names: Mapping[int, RoleMatch], roles: list[Role]) -> None:
    genus = [at for at, heading in enumerate(table.headings) if normalised(heading) in ("genus", "gattung", "genero")]
    if genus and genus[0] not in names and Role.SPECIES in roles:
        epithets = table.sample(roles.index(Role.SPECIES))
        if epithets.share(lambda text: text.islower() and " " not in text) > 0.8:
            roles[genus[0]] = Role.SPECIES

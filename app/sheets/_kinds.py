"""Telling what kind of table each one is, and how it is laid out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from app.sheets import _clues, _wide
from app.sheets._columns import assign_roles, chosen_roles, numeric_share, usual_names
from app.sheets._report import Report
from app.sheets._titles import stated
from app.sheets._vocabulary import Name, kind_named, squeezed
from app.sheets.roles import ROLES, Kind, Role
from app.sheets.table import Table

WHEN = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.SEASON)
_WHERE = (Role.SITE, Role.PLOT, Role.STATION, Role.HABITAT)
_AMOUNTS = (Role.COUNT, Role.DENSITY, Role.ABUNDANCE)


@dataclass
class _Guess:
    table: Table
    names: dict[int, Name]
    hint: Kind | None
    said: set[Role]
    """The roles in its titles."""
    kind: Kind | None = None
    wide: Mapping[int, Role] = field(default_factory=dict)

    def has(self, *roles: Role) -> bool:
        return any(name.role in roles for name in self.names.values())

    def columns(self, *roles: Role) -> list[int]:
        return [column for column, name in self.names.items() if name.role in roles]

    @property
    def of_animals(self) -> bool:
        """Whether its rows describe single animals."""
        measured = (_clues.mentions(h, _clues.OF_AN_ANIMAL) and not _clues.like_species(h) for h in self.table.headings)
        return any(name.role in (Role.TAG, Role.RECAPTURE) and name.strong for name in self.names.values()) or any(
            measured
        )


def recognise(tables: Sequence[Table], report: Report) -> None:
    """Set the kind and the roles of every table."""
    guesses = []
    for table in tables:
        report.tick()
        names = usual_names(table, chosen_roles(table, report.choices.mapped))
        hint = kind_named(table.title) if len(table.title) < 25 else None
        hint = (
            hint
            or kind_named(table.sheet)
            or (None if table.sheet and not _clues.is_generic(table.sheet) else kind_named(PurePath(table.file).stem))
        )
        guess = _Guess(table, names, hint, {role for line in table.preamble for role in stated(line)})
        guess.kind = next((kind for kind in Kind if kind == table.choice.kind), None) or _plain_kind(guess)
        guesses.append(guess)

    animals = [g for g in guesses if g.kind in (Kind.CAPTURES, Kind.TRACKS) and g.table.used.any()]
    known = _labels(animals, Role.SPECIES)
    for guess in guesses:
        report.tick()
        guess.kind = guess.kind or _kind_by_layout(guess, known, expected=not animals)
        guess.wide = guess.wide or _wide_columns(guess, guesses)

    companions = [guess for guess in guesses if guess.kind in (Kind.EFFORT, Kind.STATIONS)]
    fine_sites = any(guess.has(Role.PLOT) and not guess.has(Role.SITE) for guess in companions)
    for guess in guesses:
        _settle(guess, fine_sites or _has_one_site(guess))


def _labels(guesses: Sequence[_Guess], role: Role) -> set[str]:
    return {squeezed(text) for g in guesses for column in g.columns(role) for text in g.table.sample(column).texts} - {
        ""
    }


def _has_one_site(guess: _Guess) -> bool:
    """Whether a column of sites only names the study area that its plots are in."""
    sites = guess.columns(Role.SITE)
    return bool(sites) and guess.has(Role.PLOT) and guess.has(Role.STATION) and len(_labels([guess], Role.SITE)) == 1


def _plain_kind(guess: _Guess) -> Kind | None:
    """The kind of a table whose headings settle it."""
    placed = guess.has(*_WHERE) or bool(guess.said & {*_WHERE})
    if not guess.table.header_row and not guess.names:
        return Kind.IGNORE
    if guess.hint is Kind.IGNORE and not (guess.has(Role.SPECIES) and guess.has(*WHEN) and placed):
        return Kind.IGNORE
    scored = any(name.role is Role.SCORE and (name.rank < 4 or not guess.of_animals) for name in guess.names.values())
    if placed and (
        (scored and guess.has(Role.SPECIES) and not guess.of_animals and not guess.has(Role.COUNT))
        or guess.hint is Kind.TRACKS
        or (scored and guess.has(Role.PAIR))
    ):
        return Kind.TRACKS
    if (
        guess.has(Role.PAIR)
        and guess.has(Role.PLOT)
        and guess.has(Role.NIGHT, Role.TEST)
        and not guess.has(Role.SESSION, Role.SPECIES, Role.TRAP_NIGHTS)
    ):
        return Kind.TRACKS
    return _food_kind(guess, placed) or _species_kind(guess, placed)


def _food_kind(guess: _Guess, placed: bool) -> Kind | None:
    eaten = any(name.role is Role.RESOURCE and (name.strong or not placed) for name in guess.names.values())
    if guess.hint is Kind.RESOURCES and guess.has(Role.RESOURCE, Role.SPECIES):
        return Kind.RESOURCES
    if (
        guess.has(Role.SPECIES)
        and not eaten
        and not placed
        and (guess.has(Role.INTAKE, Role.POPULATION) or guess.hint is Kind.CONSUMERS)
    ):
        return Kind.CONSUMERS
    if eaten and not guess.has(Role.STATION, Role.TRAP_NIGHTS):
        is_diet = (
            guess.has(Role.SPECIES) or Role.SPECIES in guess.said or len(_wide.countable(guess.table, guess.names)) > 1
        )
        is_resources = guess.has(Role.ABUNDANCE, Role.DENSITY) or (guess.has(Role.MASS) and guess.hint is not Kind.DIET)
        return Kind.RESOURCES if is_resources and not is_diet else Kind.DIET
    return None


def _species_kind(guess: _Guess, placed: bool) -> Kind | None:
    if guess.has(Role.SPECIES_COLUMN, Role.NIGHT_COLUMN, Role.HABITAT_COLUMN) and (placed or guess.has(*WHEN)):
        return Kind.CAPTURES
    if not guess.has(Role.SPECIES):
        return Kind.CAPTURES if Role.SPECIES in guess.said and guess.of_animals else None
    table, species = guess.table, guess.columns(Role.SPECIES)
    if guess.hint is Kind.DIET and not placed:
        return Kind.DIET
    if (
        len(species) > 1
        and not guess.has(*WHEN, Role.SITE, Role.PLOT, Role.STATION)
        and _wide.one_row_each(table, species)
    ):
        return Kind.SPECIES_LIST
    if (
        placed
        or guess.has(*WHEN[:-1], *_AMOUNTS, Role.TAG)
        or not _wide.one_row_each(table, species + guess.columns(Role.SEASON))
    ):
        return Kind.CAPTURES
    if len(_wide.countable(table, guess.names)) < 2 or _wide.text_columns(table, guess.names):
        return Kind.SPECIES_LIST
    headed = {*_wide.headed_columns(table, guess.names).values(), *_wide.night_columns(table, guess.names).values()}
    return Kind.CAPTURES if guess.hint is Kind.CAPTURES or headed - {Role.HABITAT_COLUMN} else Kind.DIET


def _kind_by_layout(guess: _Guess, known: Collection[str], *, expected: bool) -> Kind:
    """The kind of a table with no species column. `expected`: no other table has been seen to hold animals."""
    table, names = guess.table, guess.names
    timed = guess.has(*WHEN) or bool(guess.said & {*WHEN})
    if not guess.has(*_WHERE) and not timed:
        return _unplaced_kind(guess, expected)
    nights = _wide.night_columns(table, names)
    if (
        nights
        and guess.hint is not Kind.EFFORT
        and any(numeric_share(table, column) < 0.6 for column in nights)
        or (nights and any(_holds_words(table, c) for c in nights))
    ):
        return Kind.CAPTURES
    if guess.hint not in (Kind.EFFORT, Kind.STATIONS) and not guess.of_animals:
        leading = (
            expected and (timed or guess.has(Role.TRAP_NIGHTS, Role.COUNT) or not _describes_places(guess))
        ) or guess.hint is Kind.CAPTURES
        guess.wide = _wide.species_columns(table, names, known, expected=leading)
        if guess.wide:
            return Kind.CAPTURES
    if guess.hint is Kind.EFFORT or (
        not guess.of_animals
        and (guess.has(Role.TRAP_NIGHTS, Role.TRAPPED) or (guess.has(Role.TRAPS) and (timed or guess.has(Role.NIGHTS))))
    ):
        return Kind.EFFORT
    if not guess.has(*_WHERE[:3]):
        return Kind.CAPTURES if guess.of_animals and expected else Kind.IGNORE
    keys = guess.columns(*_WHERE, *WHEN, Role.DAY, Role.NIGHT) + [
        c for c, h in enumerate(table.headings) if squeezed(h) in ("row", "column", "col")
    ]
    is_log = timed and (
        guess.of_animals or guess.has(*_AMOUNTS) or not (_wide.one_row_each(table, keys) or _describes_places(guess))
    )
    return (
        Kind.CAPTURES if guess.hint is not Kind.STATIONS and (is_log or guess.hint is Kind.CAPTURES) else Kind.STATIONS
    )


def _holds_words(table: Table, column: int) -> bool:
    return any(text[:1].isalpha() and not _clues.is_missing(text) for text in table.sample(column).texts) and (
        table.sample(column).share(lambda text: text == "0" or not text[:1].isdigit()) > 0.9
    )


def _describes_places(guess: _Guess) -> bool:
    return any(
        _clues.mentions(heading, _clues.OF_A_HABITAT) and not _clues.like_species(heading)
        for heading in guess.table.headings
    )


def _unplaced_kind(guess: _Guess, expected: bool) -> Kind:
    table = guess.table
    numbers = _wide.countable(table, guess.names)
    if expected and Role.HABITAT_COLUMN in _wide.headed_columns(table, guess.names).values():
        return Kind.CAPTURES
    is_matrix = len(numbers) > 1 and 0 not in numbers and numeric_share(table, 0) < 0.5 and table.used.sum() > 1
    is_alone = len(numbers) >= len(table.headings) - 2 and _wide.one_row_each(table, [0])
    return Kind.DIET if is_matrix and is_alone and (expected or guess.hint is Kind.DIET) else Kind.IGNORE


def _wide_columns(guess: _Guess, guesses: Sequence[_Guess]) -> Mapping[int, Role]:
    """The wide columns of a table whose kind is known, unless the user has named them."""
    table, names = guess.table, guess.names
    if any(name.role.heading_role for name in names.values()) and not table.choice.roles:
        return {}
    match guess.kind:
        case Kind.CAPTURES:
            return _wide_captures(guess)
        case Kind.EFFORT if not guess.has(Role.TRAP_NIGHTS, Role.TRAPS):
            other = Role.SITE_COLUMN if guess.has(*WHEN) else Role.SESSION_COLUMN
            unnamed = (
                {} if guess.has(*WHEN) and guess.has(*_WHERE) else dict.fromkeys(_wide.countable(table, names), other)
            )
            return _wide.night_columns(table, names) or _wide.headed_columns(table, names) or unnamed
        case Kind.TRACKS if not guess.has(Role.SCORE) or not guess.has(Role.SPECIES):
            return _wide_tracks(guess)
        case Kind.DIET if not (guess.has(Role.SPECIES) and guess.has(Role.RESOURCE)) and Role.SPECIES not in guess.said:
            return _wide_diet(guess, guesses)
    return {}


def _wide_captures(guess: _Guess) -> Mapping[int, Role]:
    table, names = guess.table, guess.names
    if not guess.has(Role.SPECIES):
        if Role.SPECIES in guess.said and guess.of_animals:
            return {}
        wide = _wide.night_columns(table, names)
        return wide or ({} if guess.of_animals else _wide.species_columns(table, names, (), expected=True))
    if any(name.role in _AMOUNTS and squeezed(table.headings[at]) != "total" for at, name in names.items()):
        return {}
    if wide := _wide.night_columns(table, names):
        return wide
    if guess.of_animals or not _wide.one_row_each(table, list(names)):
        return {}
    if wide := _wide.headed_columns(table, names):
        return dict.fromkeys(_wide.countable(table, names), next(iter(wide.values()))) | wide
    columns = _wide.countable(table, names)
    if len(columns) < 2 or guess.has(Role.STATION):
        return {}
    sited, timed = guess.has(Role.SITE, Role.PLOT), guess.has(*WHEN)
    if sited and timed and guess.has(Role.HABITAT):
        return {}
    return dict.fromkeys(
        columns, Role.SITE_COLUMN if not sited else Role.HABITAT_COLUMN if timed else Role.SESSION_COLUMN
    )


def _wide_tracks(guess: _Guess) -> Mapping[int, Role]:
    table, names = guess.table, guess.names
    if not guess.has(Role.NIGHT) and (nights := _wide.night_columns(table, names)):
        return nights
    columns = [
        c for c in _wide.number_columns(table, names) if not _clues.mentions(table.headings[c], _clues.NOT_COUNTS)
    ]
    numbered = [column for column in columns if table.headings[column][-1].isdigit()]
    if (
        not guess.has(Role.SPECIES)
        and Role.SPECIES not in guess.said
        and (guess.has(Role.STATION) or len(numbered) < 5)
    ):
        return dict.fromkeys(columns, Role.SPECIES_COLUMN)
    return dict.fromkeys(numbered or columns, Role.NIGHT_COLUMN if guess.has(Role.STATION) else Role.STATION_COLUMN)


def _wide_diet(guess: _Guess, guesses: Sequence[_Guess]) -> Mapping[int, Role]:
    """A matrix has its consumers down the side, unless its corner or the other tables say otherwise."""
    table = guess.table
    names = {
        at: name
        for at, name in guess.names.items()
        if name.rank < 0 or name.role in (Role.SPECIES, Role.RESOURCE, *WHEN, Role.COUNT)
    }
    columns = [
        c
        for c in _wide.number_columns(table, names)
        if not _clues.mentions(table.headings[c], _clues.TOTALS | _clues.STATISTICS - {"se", "sd"})
    ]
    if len(columns) < 2:
        return {}
    side = next(iter(guess.columns(Role.SPECIES, Role.RESOURCE)), None)
    if side is None:
        side = next((at for at in range(len(table.headings)) if at not in names and at not in columns), 0)
    headings = {squeezed(table.headings[column]) for column in columns}
    consumers = _labels([other for other in guesses if other.kind is Kind.CONSUMERS], Role.SPECIES)
    resources = _labels([other for other in guesses if other.kind is Kind.RESOURCES], Role.RESOURCE)
    across = bool(headings & consumers) or (guess.has(Role.RESOURCE) and not headings & resources)
    if side in guess.names and guess.names[side].rank < 0:
        across = guess.names[side].role is Role.RESOURCE
    guess.names = names | {
        side: guess.names[side]
        if side in guess.names and guess.names[side].rank < 0
        else Name(Role.RESOURCE if across else Role.SPECIES, 0)
    }
    return dict.fromkeys(set(columns) - {side}, Role.SPECIES_COLUMN if across else Role.RESOURCE_COLUMN)


def _settle(guess: _Guess, fine_sites: bool) -> None:
    table = guess.table
    table.kind = guess.kind or Kind.IGNORE
    chosen = {column for column, name in guess.names.items() if name.rank < 0}
    wide = {column: role for column, role in guess.wide.items() if column not in chosen and role in ROLES[table.kind]}
    names = {column: name for column, name in guess.names.items() if column not in wide}
    if wide or any(name.role.heading_role for name in names.values()):
        # Beside wide columns, a count is their total.
        amounts = (*_AMOUNTS, Role.SCORE) if table.kind is not Kind.TRACKS else (Role.SCORE,)
        names = {
            c: name
            for c, name in names.items()
            if c in chosen or (name.role not in amounts and squeezed(table.headings[c]) != "total")
        }
    roles = assign_roles(table, names, fine_sites)
    for column, heading in enumerate(table.headings):
        if column in wide:
            roles[column] = wide[column]
        elif roles[column] is Role.IGNORE and column not in chosen and _is_variable(table, column, heading, names):
            roles[column] = Role.VARIABLE
    if table.kind is Kind.TRACKS and not wide and Role.SCORE not in roles and Role.NUMBER in roles and not chosen:
        roles[roles.index(Role.NUMBER)] = Role.SCORE
    table.roles = tuple(roles)


def _is_variable(table: Table, column: int, heading: str, names: Mapping[int, Name]) -> bool:
    if table.kind is Kind.CAPTURES:
        about_place = _clues.mentions(heading, _clues.OF_A_HABITAT) and not _clues.mentions(
            heading, _clues.OF_AN_ANIMAL
        )
        return about_place and numeric_share(table, column) > 0.9
    if table.kind is not Kind.STATIONS or heading.startswith("Column ") or _clues.mentions(heading, _clues.REMARKS):
        return False
    if column in names and names[column].role in (*_WHERE[:3], *WHEN, Role.X, Role.Y, Role.TAG, Role.TRAPS):
        return False
    cells = table.sample(column)
    is_category = len(cells.texts) <= 12 and len(cells.texts) < len(cells.codes)
    return bool(cells.where(bool).any()) and (numeric_share(table, column) > 0.7 or is_category)

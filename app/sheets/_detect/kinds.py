"""Telling what kind of table each one is."""

from collections.abc import Collection

from app.sheets._detect import wide
from app.sheets._detect.columns import GRID_AXES, numeric_share
from app.sheets._detect.draft_schema import AMOUNTS, PLACES, WHEN, WHERE, DraftSchema
from app.sheets._detect.occasions import history_columns, occasion_columns
from app.sheets._detect.time_columns import start_and_end
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import normalised
from app.sheets.roles import Kind, Role


def kind_by_headings(draft: DraftSchema) -> Kind | None:
    """None if that depends on the table's layout and on the other tables."""
    if (not draft.table.header_row and not draft.names) or _is_glossary(draft):
        return Kind.IGNORE
    if draft.hint is Kind.IGNORE and not (draft.has(Role.SPECIES) and draft.timed and draft.placed):
        return Kind.IGNORE
    if draft.has(Role.HISTORY) or (draft.has(Role.STATUS) and not draft.has(Role.TRAP_NIGHTS, Role.TRAPS, Role.NIGHTS)):
        return Kind.CAPTURES
    if _is_tracks(draft):
        return Kind.TRACKS
    if draft.has(Role.SPECIES_COLUMN, Role.NIGHT_COLUMN, Role.HABITAT_COLUMN) and (draft.placed or draft.timed):
        return Kind.CAPTURES
    if kind := _food_kind(draft):
        return kind
    if draft.hint not in (Kind.EFFORT, Kind.STATIONS, Kind.DIET) and history_columns(draft.table, draft.names):
        return Kind.CAPTURES
    if draft.has(Role.SPECIES):
        return _kind_with_species(draft)
    return Kind.CAPTURES if Role.SPECIES in draft.said and draft.of_animals else None


def _is_glossary(draft: DraftSchema) -> bool:
    """Whether the first row explains a column, as in `Site | a grid of traps`."""
    headings = draft.table.headings
    explains = len(headings) == 2 and len(headings[1].split()) > 3 and numeric_share(draft.table, 1) < 0.5
    return explains and not draft.chosen


def _is_tracks(draft: DraftSchema) -> bool:
    if not draft.placed or draft.of_animals or draft.has(Role.TRAP_NIGHTS, Role.TRAPS):
        return False
    if draft.hint is Kind.TRACKS:
        return True
    if draft.has(Role.SCORE):
        return draft.has(Role.PAIR) or (draft.has(Role.SPECIES) and not draft.counted)
    columns = wide.number_columns(draft.table, draft.names)
    if any(keywords.mentions(draft.table.headings[column], keywords.OF_TRACKS) for column in columns):
        return draft.has(Role.NIGHT, Role.PAIR, Role.TEST)
    nightly = draft.has(Role.NIGHT, Role.TEST, Role.DATE) or bool(wide.night_columns(draft.table, draft.names))
    paired = draft.has(Role.PAIR) and draft.has(Role.PLOT) and not draft.has(Role.SESSION)
    return paired and nightly and bool(columns) and not draft.counted and not draft.of_places


def _food_kind(draft: DraftSchema) -> Kind | None:
    eaten = draft.has_strong(Role.RESOURCE) or (draft.has(Role.RESOURCE) and not draft.placed)
    if draft.hint is Kind.RESOURCES and draft.has(Role.RESOURCE, Role.SPECIES):
        return Kind.RESOURCES
    if eaten and not draft.has(Role.STATION, Role.TRAP_NIGHTS):
        has_consumers = draft.has(Role.SPECIES) or Role.SPECIES in draft.said
        is_diet = has_consumers or len(wide.countable(draft.table, draft.names)) > 1
        is_stock = draft.has(Role.ABUNDANCE, Role.DENSITY) or (draft.has(Role.MASS) and draft.hint is not Kind.DIET)
        return Kind.RESOURCES if is_stock and not is_diet else Kind.DIET
    if draft.has(Role.SPECIES) and not draft.placed:
        if draft.has(Role.INTAKE, Role.POPULATION) or draft.hint is Kind.CONSUMERS:
            return Kind.CONSUMERS
        return Kind.DIET if draft.hint is Kind.DIET else None
    return None


def _kind_with_species(draft: DraftSchema) -> Kind:
    table, names = draft.table, draft.names
    species = draft.columns(Role.SPECIES)
    once_each = wide.one_row_each(table, species + draft.columns(Role.SEASON))
    dated = draft.has(Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH)
    if once_each and len(species) > 1 and not dated and not draft.has(*PLACES):
        return Kind.SPECIES_LIST
    sample_sizes = all(keywords.describes_a_diet(table.headings[column]) for column in draft.columns(*AMOUNTS))
    counted = draft.counted and not (sample_sizes and len(wide.countable(table, names)) > 2 and not draft.of_animals)
    if draft.placed or dated or counted or draft.has(Role.TAG) or not once_each:
        return Kind.CAPTURES
    if len(wide.countable(table, names)) < 2 or wide.text_columns(table, names):
        return Kind.CAPTURES if draft.has(Role.SEASON) or draft.hint is Kind.CAPTURES else Kind.SPECIES_LIST
    headed = {*wide.headed_columns(table, names).values(), *wide.night_columns(table, names).values()}
    return Kind.CAPTURES if draft.hint is Kind.CAPTURES or headed - {Role.HABITAT_COLUMN} else Kind.DIET


def kind_by_layout(draft: DraftSchema, known: Collection[str], *, alone: bool) -> Kind:
    """The kind of a table with no species column, which sets `wide` if its columns are species.

    known: the codes in other tables' species columns. alone: no other table has been seen to hold animals.
    """
    if not draft.has(*WHERE) and not draft.timed and not draft.table.link:
        return _unplaced_kind(draft, alone)
    if draft.hint is not Kind.EFFORT and _has_nights_of_species(draft):
        return Kind.CAPTURES
    if draft.hint not in (Kind.EFFORT, Kind.STATIONS) and not draft.of_animals:
        may_lead = draft.timed or draft.has(Role.TRAP_NIGHTS, Role.COUNT) or not draft.of_places
        expected = (alone and may_lead) or draft.hint is Kind.CAPTURES
        if alone and not _is_effort(draft) and not draft.of_places:
            draft.wide = occasion_columns(draft.table, draft.names, species_named=draft.species_named)
        draft.wide = draft.wide or wide.species_columns(draft.table, draft.names, known, expected=expected)
        if draft.wide:
            return Kind.CAPTURES
    if _is_effort(draft):
        return Kind.EFFORT
    if not draft.has(*PLACES):
        is_series = alone and draft.timed and draft.counted
        if is_series or (draft.of_animals and (alone or draft.timed)):
            return Kind.CAPTURES
        return Kind.SESSIONS if _describes_sessions(draft) else Kind.IGNORE
    if _lists_deployments(draft):
        return Kind.EFFORT
    is_captures = draft.hint is Kind.CAPTURES or (draft.hint is not Kind.STATIONS and _is_log(draft))
    return Kind.CAPTURES if is_captures else Kind.STATIONS


def _describes_sessions(draft: DraftSchema) -> bool:
    """Whether a table has one row for each session, month or date, and something to say of it."""
    keys = draft.columns(Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)
    says_more = len(draft.table.headings) > len(keys) and not draft.has(Role.HABITAT)
    return bool(keys) and says_more and wide.one_row_each(draft.table, keys + draft.columns(Role.SEASON))


def _has_nights_of_species(draft: DraftSchema) -> bool:
    cells = [draft.table.sample(column) for column in wide.night_columns(draft.table, draft.names)]
    texts = {text for each in cells for text in each.texts if not keywords.trap_state(text)}
    return bool(cells) and 2 * sum(text[0].isalpha() for text in texts) >= len(texts)


def _is_effort(draft: DraftSchema) -> bool:
    has_traps = draft.has(Role.TRAPS) and (draft.timed or draft.has(Role.NIGHTS))
    has_effort = has_traps or draft.has(Role.TRAP_NIGHTS, Role.TRAPPED) or (draft.has(Role.NIGHTS) and draft.timed)
    return draft.hint is Kind.EFFORT or (has_effort and not draft.of_animals)


def _lists_deployments(draft: DraftSchema) -> bool:
    """Whether a table says when each trap was set and taken in, and nothing that only a table of stations can hold."""
    describes = draft.of_places or draft.of_animals or draft.has(Role.X, Role.Y, Role.TREATMENT, *AMOUNTS)
    every_column = list(range(len(draft.table.headings)))
    return draft.has(Role.STATION) and not describes and start_and_end(draft.table, every_column) is not None


def _is_log(draft: DraftSchema) -> bool:
    """Whether a table lists events, as captures do whose species column was not recognised."""
    axes = [at for at, heading in enumerate(draft.table.headings) if any(normalised(heading) in a for a in GRID_AXES)]
    keys = draft.columns(*WHERE, *WHEN, Role.DAY, Role.NIGHT) + axes
    repeats = not wide.one_row_each(draft.table, keys) and not draft.of_places
    return draft.timed and (draft.of_animals or draft.has(*AMOUNTS) or repeats)


def _unplaced_kind(draft: DraftSchema, alone: bool) -> Kind:
    table = draft.table
    numbers = wide.countable(table, draft.names)
    if alone and Role.HABITAT_COLUMN in wide.headed_columns(table, draft.names).values():
        return Kind.CAPTURES
    has_side = 0 not in numbers and numeric_share(table, 0) < 0.5 and wide.one_row_each(table, [0])
    is_matrix = has_side and len(numbers) >= max(2, 0.6 * len(table.headings)) and table.used.sum() > 1
    return Kind.DIET if is_matrix and (alone or draft.hint is Kind.DIET) else Kind.IGNORE

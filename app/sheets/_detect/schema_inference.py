"""Settling the kind of every table and the role of every column."""

from collections.abc import Mapping, Sequence

from app.sheets._detect import wide
from app.sheets._detect.columns import assign_roles, numeric_share, plots_name_their_sites
from app.sheets._detect.draft_schema import AMOUNTS, PLACES, WHEN, DraftSchema, labels_in
from app.sheets._detect.foreign_keys import link_tables
from app.sheets._detect.headerless import USAGE
from app.sheets._detect.kinds import kind_by_headings, kind_by_layout
from app.sheets._detect.occasions import history_columns, occasion_columns
from app.sheets._detect.time_columns import start_and_end
from app.sheets._detect.traits import trait_columns
from app.sheets._detect.treatment_table import settle_treatment_table
from app.sheets._detect.wide import split_counts
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import RoleMatch, names_blocks, normalised, role_named
from app.sheets._report import Report
from app.sheets.roles import ROLES, Kind, Role
from app.sheets.table import Table

_MOST_CATEGORIES = 12


def infer_schemas(tables: Sequence[Table], report: Report) -> None:
    drafts = []
    for table in tables:
        report.tick()
        if not settle_treatment_table(draft := DraftSchema.about(table, report.choices)):
            drafts.append(draft)
    _find_tables_of_checks(drafts)
    link_tables(drafts)
    for draft in drafts:
        chosen = next((kind for kind in Kind if kind == draft.table.choice.kind), None)
        draft.kind = chosen or draft.kind or kind_by_headings(draft)

    animals = [draft for draft in drafts if draft.kind in (Kind.CAPTURES, Kind.TRACKS) and draft.table.used.any()]
    known = labels_in(animals, Role.SPECIES)
    for draft in drafts:
        report.tick()
        draft.kind = draft.kind or kind_by_layout(draft, known, alone=not animals)
        draft.wide = draft.wide or _wide_columns(draft, drafts)

    companions = [draft for draft in drafts if draft.kind in (Kind.EFFORT, Kind.STATIONS)]
    plots_are_sites = any(draft.has(Role.PLOT) and not draft.has(Role.SITE) for draft in companions)
    # One site with plots in it only names the study area.
    plots_are_sites |= len(labels_in(drafts, Role.SITE)) == 1 and len(labels_in(drafts, Role.PLOT)) > 1
    plots_are_sites |= any(plots_name_their_sites(draft.table, draft.names) for draft in drafts)
    for draft in drafts:
        _settle(draft, plots_are_sites)
    _follow_longer_tables(drafts)
    if any(draft.table.having(Role.TREATMENT) for draft in drafts):
        for draft in drafts:
            _add_blocks(draft)


def _add_blocks(draft: DraftSchema) -> None:
    """In an experiment, a block that does not name the sites groups them."""
    table = draft.table
    free = [at for at in table.having(Role.IGNORE, Role.VARIABLE) if at not in draft.chosen]
    blocks = [at for at in free if names_blocks(table.headings[at])]
    if blocks and Role.PAIR in ROLES[table.kind] and table.having(Role.SITE) and not table.having(Role.PAIR):
        table.roles = tuple(Role.PAIR if at == blocks[0] else role for at, role in enumerate(table.roles))


def _follow_longer_tables(drafts: Sequence[DraftSchema]) -> None:
    """A few rows may not show that they are captures, as a longer table with the same headings does."""
    longest = {d.table.headings: d.table for d in sorted(drafts, key=lambda each: each.table.row_count)}
    for draft in drafts:
        table, model = draft.table, longest[draft.table.headings]
        is_open = table.header_row and not (draft.hint or draft.chosen or table.choice.kind)
        if is_open and model.kind is Kind.CAPTURES and table.kind is not Kind.CAPTURES and not model.link:
            table.kind, table.roles = model.kind, model.roles


def _find_tables_of_checks(drafts: Sequence[DraftSchema]) -> None:
    """A column of trap states stands in for the species, unless another table has species and shares none with it."""
    stand_ins = [
        (draft, column)
        for draft in drafts
        for column in draft.columns(Role.SPECIES)
        if column not in draft.chosen and role_named(draft.table.headings[column]) is Role.STATUS
    ]
    others = [draft for draft in drafts if all(draft is not other for other, _ in stand_ins) and draft.timed]
    known = labels_in(others, Role.SPECIES) if stand_ins else set()
    for draft, column in stand_ins if known else ():
        if draft.has(Role.STATION) and known.isdisjoint(map(normalised, draft.table.sample(column).texts)):
            draft.names[column] = RoleMatch(Role.STATUS, 0)


def _wide_columns(draft: DraftSchema, drafts: Sequence[DraftSchema]) -> Mapping[int, Role]:
    """The wide columns of a table whose kind is known. Those named with --map are all that there are."""
    if any(name.role.heading_role for name in draft.names.values()) and not draft.table.choice.roles:
        return {}
    if draft.is_parent or draft.has(Role.HISTORY):
        return {}
    if draft.kind is Kind.CAPTURES and (histories := history_columns(draft.table, draft.names)):
        return histories
    match draft.kind:
        case Kind.CAPTURES if draft.has(Role.STATUS) and not draft.has(Role.SPECIES):
            return {}
        case Kind.CAPTURES if draft.has(Role.SPECIES):
            return _counts_across(draft)
        case Kind.CAPTURES if Role.SPECIES not in draft.said or not draft.of_animals:
            if (nights := wide.night_columns(draft.table, draft.names)) or draft.of_animals:
                return nights
            occasions = occasion_columns(draft.table, draft.names, species_named=draft.species_named)
            return occasions or wide.species_columns(draft.table, draft.names, (), expected=True)
        case Kind.EFFORT if not draft.has(Role.TRAP_NIGHTS, Role.TRAPS, Role.NIGHTS):
            return _effort_across(draft)
        case Kind.TRACKS if not draft.has(Role.SCORE) or not draft.has(Role.SPECIES):
            return _scores_across(draft)
        case Kind.DIET if not (draft.has(Role.RESOURCE) and (draft.has(Role.SPECIES) or Role.SPECIES in draft.said)):
            return _diets_across(draft, drafts)
    return {}


def _counts_across(draft: DraftSchema) -> Mapping[int, Role]:
    """With species down the side, the columns may be nights, sessions, sites or habitats."""
    table, names = draft.table, draft.names
    if draft.counted or split_counts(table):
        return {}
    if nights := wide.night_columns(table, names):
        return nights
    # Rows may be told apart by a column of sites that has no usual name.
    labels = [] if wide.one_row_each(table, list(names)) else wide.text_columns(table, names)[:1]
    if labels and (len(table.sample(labels[0]).values) > table.used.sum() / 2 or draft.has(Role.SITE, Role.PLOT)):
        return {}
    if draft.of_animals or not wide.one_row_each(table, [*names, *labels]):
        return {}
    columns = wide.countable(table, names)
    if headed := wide.headed_columns(table, names):
        return dict.fromkeys(columns, next(iter(headed.values()))) | headed
    sited = draft.has(Role.SITE, Role.PLOT) or bool(labels)
    if len(columns) < 2 or draft.has(Role.STATION) or (sited and draft.timed and draft.has(Role.HABITAT)):
        return {}
    if not sited:
        return dict.fromkeys(columns, Role.SITE_COLUMN)
    return dict.fromkeys(columns, Role.HABITAT_COLUMN if draft.timed else Role.SESSION_COLUMN)


def _effort_across(draft: DraftSchema) -> Mapping[int, Role]:
    table, names = draft.table, draft.names
    if headed := wide.night_columns(table, names) or wide.headed_columns(table, names):
        return headed
    if draft.timed and draft.placed:
        return {}
    return dict.fromkeys(wide.countable(table, names), Role.SITE_COLUMN if draft.timed else Role.SESSION_COLUMN)


def _scores_across(draft: DraftSchema) -> Mapping[int, Role]:
    table, names = draft.table, draft.names
    if not draft.has(Role.NIGHT) and (nights := wide.night_columns(table, names)):
        return nights
    columns = [
        at for at in wide.number_columns(table, names) if not keywords.mentions(table.headings[at], keywords.NOT_COUNTS)
    ]
    numbered = [column for column in columns if table.headings[column][-1].isdigit()]
    has_species = draft.has(Role.SPECIES) or Role.SPECIES in draft.said
    if not has_species and (draft.has(Role.STATION) or len(numbered) < 5):
        return dict.fromkeys(columns, Role.SPECIES_COLUMN)
    return dict.fromkeys(numbered or columns, Role.NIGHT_COLUMN if draft.has(Role.STATION) else Role.STATION_COLUMN)


def _diets_across(draft: DraftSchema, drafts: Sequence[DraftSchema]) -> Mapping[int, Role]:
    """A matrix has its consumers down the side, unless its corner or the other tables say otherwise."""
    table = draft.table
    kept = draft.chosen.union(draft.columns(Role.SPECIES, Role.RESOURCE, Role.COUNT, *WHEN))
    names = {column: draft.names[column] for column in kept}
    summaries = keywords.TOTALS | keywords.STATISTICS - {"se", "sd"}
    columns = [at for at in wide.number_columns(table, names) if not keywords.mentions(table.headings[at], summaries)]
    columns = [at for at in columns if not keywords.describes_a_diet(table.headings[at])]
    columns = [at for at in columns if at not in draft.columns(Role.X, Role.Y) or not draft.names[at].strong]
    if len(columns) < 2:
        return {}
    others = [at for at in range(len(table.headings)) if at not in names and at not in columns]
    side = next(iter(draft.columns(Role.SPECIES, Role.RESOURCE) or others), 0)
    if side not in draft.chosen:
        headings = {normalised(table.headings[column]) for column in columns}
        consumers = labels_in((other for other in drafts if other.kind is Kind.CONSUMERS), Role.SPECIES)
        resources = labels_in((other for other in drafts if other.kind is Kind.RESOURCES), Role.RESOURCE)
        turned = headings & consumers or (draft.has(Role.RESOURCE) and not headings & resources)
        names[side] = RoleMatch(Role.RESOURCE if turned else Role.SPECIES, 0)
    draft.names = names
    across = Role.SPECIES_COLUMN if names[side].role is Role.RESOURCE else Role.RESOURCE_COLUMN
    return dict.fromkeys(set(columns) - {side}, across)


def _settle(draft: DraftSchema, plots_are_sites: bool) -> None:
    table = draft.table
    table.kind = draft.kind or Kind.IGNORE
    wide = {at: role for at, role in draft.wide.items() if at not in draft.chosen and role in ROLES[table.kind]}
    names = {column: name for column, name in draft.names.items() if column not in wide}
    if wide or any(name.role.heading_role for name in names.values()):
        names = {column: name for column, name in names.items() if not _is_total(draft, column)}
        if table.kind is Kind.CAPTURES and Role.SPECIES_COLUMN in wide.values():
            wide |= dict.fromkeys(set(draft.columns(Role.SPRUNG)) - draft.chosen, Role.SPECIES_COLUMN)
    if table.kind is Kind.SESSIONS and draft.has(Role.SESSION, Role.DATE, Role.MONTH):
        names = {column: name for column, name in names.items() if name.role is not Role.SEASON}
    roles = assign_roles(table, names, plots_are_sites)
    for column, role in enumerate(roles):
        if column in wide:
            roles[column] = wide[column]
        elif role is Role.IGNORE and column not in draft.chosen and _is_variable(draft, column):
            roles[column] = Role.VARIABLE
    if table.kind is Kind.TRACKS and not wide and Role.SCORE not in roles and Role.NUMBER in roles and not draft.chosen:
        roles[roles.index(Role.NUMBER)] = Role.SCORE
    if table.kind is Kind.CAPTURES and Role.SPECIES in roles and not wide and {*AMOUNTS}.isdisjoint(roles):
        for column in set(split_counts(table)) - draft.chosen:
            roles[column] = Role.COUNT
    _add_end_date(draft, roles)
    table.roles = tuple(roles)
    if table.kind is Kind.CAPTURES:
        _add_traits(draft)


def _add_traits(draft: DraftSchema) -> None:
    table = draft.table
    free = [column for column in table.having(Role.IGNORE, Role.MASS) if column not in draft.chosen]
    roles = [Role.IGNORE if column in free else role for column, role in enumerate(table.roles)]
    taken = set(roles) - {Role.BREEDING, Role.SECOND_TAG}
    found = {column: role for column, role in trait_columns(table, free).items() if role not in taken}
    table.roles = tuple(found.get(column, role) for column, role in enumerate(roles))


def _add_end_date(draft: DraftSchema, roles: list[Role]) -> None:
    """Two dates give the nights, in a table of effort or beside a number of traps."""
    needs_nights = Role.TRAPS in roles and {Role.NIGHTS, Role.TRAP_NIGHTS}.isdisjoint(roles)
    if Role.END_DATE in roles or not (draft.kind is Kind.EFFORT or (draft.kind is Kind.CAPTURES and needs_nights)):
        return
    columns = [
        at for at, role in enumerate(roles) if role is Role.DATE or (role is Role.IGNORE and at not in draft.chosen)
    ]
    if Role.DATE in roles and (found := start_and_end(draft.table, columns)):
        dates = roles.index(Role.DATE)
        if dates == found[0] or (dates == found[1] and dates not in draft.chosen):
            roles[found[0]], roles[found[1]] = Role.DATE, Role.END_DATE


def _is_total(draft: DraftSchema, column: int) -> bool:
    """Beside wide columns, a count or a score is their total. Beside track scores, a count is of known animals."""
    amounts = (Role.SCORE,) if draft.kind is Kind.TRACKS else (*AMOUNTS, Role.SCORE)
    is_amount = draft.names[column].role in amounts or normalised(draft.table.headings[column]) == "total"
    return is_amount and column not in draft.chosen


def _is_variable(draft: DraftSchema, column: int) -> bool:
    table, heading = draft.table, draft.table.headings[column]
    if table.kind is Kind.CAPTURES:
        of_place = keywords.mentions(heading, keywords.OF_A_HABITAT) and not keywords.mentions(
            heading, keywords.OF_AN_ANIMAL
        )
        return of_place and numeric_share(table, column) > 0.9
    if table.kind is Kind.SESSIONS:
        return table.is_headed(column) and bool(table.codes[:, column].any())
    is_label = column in draft.columns(*PLACES, *WHEN, Role.X, Role.Y, Role.TAG, Role.TRAPS, Role.KEY)
    if (
        table.kind is not Kind.STATIONS
        or is_label
        or heading.startswith(("Column ", USAGE))
        or keywords.mentions(heading, keywords.REMARKS)
    ):
        return False
    cells = table.sample(column)
    is_category = len(cells.texts) <= _MOST_CATEGORIES and len(cells.texts) < len(cells.codes)
    return any(cells.texts) and (numeric_share(table, column) > 0.7 or is_category)

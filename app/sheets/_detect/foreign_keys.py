"""Tables that are joined by a key: the captures name a visit or an event, and another table says when and where."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.sheets._detect import wide
from app.sheets._detect.columns import CHOSEN, INFERRED, numeric_share
from app.sheets._detect.draft_schema import WHEN, WHERE, DraftSchema
from app.sheets._detect.headings import SITES
from app.sheets._detect.time_columns import is_visit_key
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import RoleMatch, words
from app.sheets.roles import Kind, Role
from app.sheets.table import Link, Table

_LEAST_MATCHED = 0.7


def link_tables(drafts: Sequence[DraftSchema]) -> None:
    parents = [draft for draft in drafts if _may_list_visits(draft)]
    for child in drafts:
        if parents and not child.is_parent and _may_hold_animals(child):
            others = [
                parent for parent in parents if parent.table.headings != child.table.headings and not parent.table.link
            ]
            if joins := [join for parent in others for join in _joins(child, parent, _parts(parent, others))]:
                _, parent, column, key = max(joins, key=lambda join: join[0])
                parts = [parent, *(part for part in _parts(parent, others) if part is not parent)]
                for part in parts:
                    _link(child, part, column, key)
                child.table.link = Link(column, {part.table: key for part in parts})
    _drop_labels_of_samples(drafts)


def _parts(parent: DraftSchema, drafts: Sequence[DraftSchema]) -> list[DraftSchema]:
    """A list of visits may come in several files."""
    return [draft for draft in drafts if draft.table.headings == parent.table.headings]


def _may_list_visits(draft: DraftSchema) -> bool:
    allowed = draft.table.choice.kind in (None, Kind.EFFORT) and draft.table.used.any()
    of_animals = any(not _may_be_key(draft, column) for column in draft.columns(Role.SPECIES, Role.STATUS))
    return bool(allowed) and not of_animals and (draft.has(*WHERE) or draft.has(*WHEN))


def _may_hold_animals(draft: DraftSchema) -> bool:
    table = draft.table
    if table.choice.kind not in (None, Kind.CAPTURES) or not table.used.any() or draft.has_strong(Role.RESOURCE):
        return False
    if draft.has(Role.SPECIES, Role.STATUS, Role.KEY) or draft.of_animals:
        return True
    return not draft.has(*WHERE) and any(
        keywords.like_species(table.headings[c]) for c in wide.countable(table, draft.names)
    )


def _key_columns(draft: DraftSchema) -> list[int]:
    return draft.columns(Role.KEY) or [at for at in range(len(draft.table.headings)) if _may_be_key(draft, at)]


def _may_be_key(draft: DraftSchema, column: int) -> bool:
    """Headings such as visit, id, check and code are given to keys too."""
    name = draft.names.get(column)
    if name is None or name.rank == CHOSEN:
        return name is None
    if name.role is Role.SPECIES and not name.strong and name.rank < INFERRED:
        return draft.has_strong(Role.SPECIES) or wide.one_row_each(draft.table, [column])
    if name.role is Role.NIGHT:
        return numeric_share(draft.table, column) < 0.5
    return name.role is Role.SESSION or (name.role is Role.TAG and not name.strong)


def _labels(table: Table, column: int) -> list[str]:
    cells = table.column(column).take(np.flatnonzero(table.used))
    return np.array([text.casefold() for text in cells.texts], dtype=object)[cells.codes].tolist()


def _joins(
    child: DraftSchema, parent: DraftSchema, parts: list[DraftSchema]
) -> Iterator[tuple[tuple[float, ...], DraftSchema, int, int]]:
    """Each column of the child whose labels name single rows of the parent, with its merit."""
    for key in _key_columns(parent):
        if not _has_more(parent, key, child) or len(parent.table.sample(key).values) < len(
            parent.table.sample(key).codes
        ):
            continue
        keys = _labels(parent.table, key)
        if len(known := set(keys) - {""}) < len(keys):
            continue
        known = known.union(*(_labels(part.table, key) for part in parts)) - {""}
        for column in _key_columns(child):
            cells = child.table.sample(column)
            matched = cells.share(lambda text, known=known: text.casefold() in known)  # type: ignore[misc]
            ours, theirs = words(child.table.headings[column]), words(parent.table.headings[key])
            distinctive = min(map(len, known)) > 2 and not any(label.replace(".", "").isdigit() for label in known)
            points = len(cells.values) < len(cells.codes) or Role.SESSION in (child.role(column), parent.role(key))
            akin = "parent" in ours or (bool(set(ours) & set(theirs) - {"no", "number"}) and points)
            is_chosen = child.role(column) is Role.KEY
            if matched >= _LEAST_MATCHED and (distinctive or akin or is_chosen) and _lacks(child, column, parent, key):
                yield (
                    (matched, distinctive, "parent" in ours, ours == theirs, child.role(column) is not None),
                    parent,
                    column,
                    key,
                )


def _sure_times(draft: DraftSchema, key: int) -> list[int]:
    return [column for column in draft.columns(*WHEN) if column != key and draft.names[column].rank < INFERRED]


def _has_more(parent: DraftSchema, key: int, child: DraftSchema) -> bool:
    """A quick test, which spares a study whose captures are placed and dated the search for a key."""
    dated = any(child.role(column) is not Role.SESSION for column in _sure_times(child, -1))
    return not (dated and child.has(*SITES)) or child.has(Role.KEY)


def _lacks(child: DraftSchema, column: int, parent: DraftSchema, key: int) -> bool:
    """Whether the parent has places or times to give. A list of the sessions of one place leaves them sessions."""
    if child.role(column) is Role.SESSION and not any(
        len(parent.table.sample(place).values) > 1 for place in parent.columns(*WHERE)
    ):
        return False
    timed = bool(set(parent.columns(*WHEN)) - {key})
    placed = parent.has(*SITES) and not child.has(*SITES)
    return placed or (timed and not _sure_times(child, column)) or child.role(column) is Role.KEY


def _link(child: DraftSchema, parent: DraftSchema, column: int, key: int) -> None:
    timed = bool(set(parent.columns(*WHEN)) - {key})
    is_session = not timed and Role.SESSION in (child.role(column), parent.role(key))
    for draft, at in ((child, column), (parent, key)):
        if at not in draft.chosen:
            draft.names[at] = RoleMatch(Role.SESSION if is_session else Role.KEY, 0)
    for at in set(child.columns(Role.DATE)) - set(_sure_times(child, column)) if timed else ():
        del child.names[at]
    for draft, linked in ((child, column), (parent, key)):
        for at in set(draft.columns(Role.SESSION, Role.TAG)) - draft.chosen - {linked}:
            if (draft.table.codes[:, at] == draft.table.codes[:, linked]).all():  # an archive repeats its key as `id`
                del draft.names[at]
    child.said |= {name.role for name in parent.names.values()} & {*WHEN, *WHERE}
    child.kind = Kind.CAPTURES if child.has(Role.SPECIES, Role.STATUS) or child.of_animals else child.kind
    parent.kind, parent.is_parent = Kind.EFFORT if timed or is_session else Kind.STATIONS, True
    _nest_events(parent.table, key, set(_labels(child.table, column)))


def _nest_events(table: Table, key: int, named: set[str]) -> None:
    """An event may leave its place or date to a parent event in the same table, which is then not a visit itself."""
    if table.parent_rows is not None:
        return
    rows = np.flatnonzero(table.used).tolist()
    row_of = dict(zip(_labels(table, key), rows, strict=True))
    for column, heading in enumerate(table.headings):
        if column != key and "parent" in words(heading) and (held := set(_labels(table, column)) & row_of.keys()):
            table.parent_rows = np.full(table.row_count, -1)
            table.parent_rows[rows] = [row_of.get(label, -1) for label in _labels(table, column)]
            table.put_aside([row_of[label] for label in held - named], "it groups other events")
            return


def _drop_labels_of_samples(drafts: Sequence[DraftSchema]) -> None:
    """Where every dated table has a “session” for each sample, sessions are made from the dates."""
    sessions = [(draft, column) for draft in drafts for column in draft.columns(Role.SESSION) if draft.table.used.any()]
    if any(column in draft.chosen or draft.names[column].fixed for draft, column in sessions):
        return
    if all(is_visit_key(draft.table, draft.names, column) for draft, column in sessions):
        for draft, column in sessions:
            draft.names[column] = RoleMatch(Role.KEY, 0)

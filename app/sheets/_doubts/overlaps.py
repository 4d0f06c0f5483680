"""Tables with the same columns that cover the same visits, as the files of a growing season do.

One rule serves every kind of table. Where both cover a visit, the later table replaces the earlier, repeats some of its
rows, or continues it; or the earlier is right. The rows give a first guess, and the user is asked.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._detect.columns import NAME_WORDS
from app.sheets._detect.table_constants import WHEN, is_table_of_checks
from app.sheets._doubts.spare import TIMES
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import normalised, without_decimal_zero
from app.sheets._report import Report, fix
from app.sheets.roles import Kind, Overlap, Role
from app.sheets.table import REPEATED, Table
from estimators._study.joins import group_numbers
from estimators.text import counted, folded, listed

_VISIT = {*TIMES, Role.SITE, Role.PLOT, Role.SET, Role.TEST, Role.SEASON}
_LABELS = _VISIT | {Role.STATION, Role.HABITAT, Role.SPECIES, Role.RESOURCE, Role.TAG}
# What a table must say itself, for its name to mean nothing.
_OWN_LABELS: dict[Kind, list[tuple[Role, ...]]] = {
    Kind.CAPTURES: [(Role.SITE,), WHEN, (Role.SPECIES,)],
    Kind.EFFORT: [(Role.SITE,), WHEN],
    Kind.STATIONS: [(Role.SITE,)],
    Kind.TRACKS: [(Role.PLOT,), (Role.SPECIES,), (Role.NIGHT, Role.DATE)],
    Kind.SESSIONS: [],
}
# Two typists may differ in these, and still mean the same animal.
_DETAILS = {Role.SEX, Role.AGE, Role.MASS, Role.BAG, Role.BREEDING, Role.FATE, Role.SECOND_TAG, Role.RECAPTURE}
_DETAILS |= {Role.VARIABLE, Role.X, Role.Y}
# The share of the rows that must agree for one table to pass as a copy. Rows of a species alone agree by chance.
ALIKE, ALIKE_IF_PLAIN = 0.7, 0.95
# Odd rows are slips if so many agree: fewer will do where the other table has odd rows too.
_ALL_BUT_A_SLIP, _NEARLY_A_COPY = 0.98, 0.8
_FEWEST_ALIKE, _TELLING_ROWS = 3, 8


@dataclass(frozen=True, eq=False)
class _Side:
    """For each row in use of one of two tables, numbers that mean the same in both."""

    table: Table
    rows: np.ndarray
    visit: np.ndarray
    label: np.ndarray
    """What the row is about: its visit, station and species."""
    line: np.ndarray
    """All that it says for the census."""

    @property
    def of_animals(self) -> np.ndarray:
        """Which rows do not give a trap's state for a species."""
        states = [self.table.column(at).where(keywords.trap_state)[self.rows] for at in self.table.having(Role.SPECIES)]
        return ~np.any([np.zeros(len(self.rows), dtype=bool), *states], axis=0)

    def shared_with(self, other: "_Side") -> np.ndarray:
        return np.isin(self.visit, other.visit)

    def matched_in(self, other: "_Side") -> np.ndarray:
        """Which rows the other also holds, each of its rows serving once."""
        held = np.bincount(other.line, minlength=self.line.max() + 1)
        return pd.Series(self.line).groupby(self.line).cumcount().to_numpy() < held[self.line]

    def slips_against(self, other: "_Side") -> np.ndarray:
        """In what is nearly a copy, the odd rows among those that agree. They may have another date or site."""
        same = self.matched_in(other)
        least = _NEARLY_A_COPY if not other.matched_in(self).all() else _ALL_BUT_A_SLIP
        if same.mean() < least:
            return np.zeros(len(same), dtype=bool)
        inside = np.maximum.accumulate(same) & np.maximum.accumulate(same[::-1])[::-1]
        return ~same & (inside | np.isin(self.line, other.line))


def settle_overlaps(tables: Sequence[Table], report: Report) -> None:
    lists = (Kind.IGNORE, Kind.SPECIES_LIST, Kind.TREATMENTS)
    used = [table for table in tables if table.kind not in lists and table.used.any()]
    for at, new in enumerate(used):
        report.tick()
        # The latest first, since a growing file is most like its last copy.
        for old in reversed(used[:at]):
            if _is_named_by_user(old, report) or _is_named_by_user(new, report):
                continue
            if old.headings == new.headings and _are_named_alike(old, new):
                new.first_part = old.first_part or old
            if old.used.any() and new.used.any() and (sides := _compared(old, new, is_table_of_checks(new, tables))):
                _settle(*sides, report)


def _is_named_by_user(table: Table, report: Report) -> bool:
    """Whether the user has said that the table's name is its site, its species or the like."""
    by_flag = any(word.casefold() in NAME_WORDS for word in report.choices.mapped.values())
    return by_flag or table.choice.name_role not in (None, Role.IGNORE)


def _are_named_alike(old: Table, new: Table) -> bool:
    """As log.csv, log (1).csv and log - Copy.csv are."""
    stems = {normalised(re.sub(r"(?i)\(\d+\)|\bcopy\b", "", PurePath(table.file).stem)) for table in (old, new)}
    return len(stems) == 1 and old.file != new.file and (old.sheet, old.title) == (new.sheet, new.title)


def _columns(table: Table) -> dict[str, int]:
    passed_over = {Role.IGNORE, *(_DETAILS if table.kind is Kind.CAPTURES else ())}
    return {folded(table.headings[at]): at for at, role in enumerate(table.roles) if role not in passed_over}


def _compared(old: Table, new: Table, of_checks: bool) -> tuple[_Side, _Side] | None:
    """The rows of two tables side by side, if they are laid out alike and have a visit in common."""
    if old.kind is not new.kind or old.constants != new.constants:
        return None
    headings = [{folded(heading): at for at, heading in enumerate(table.headings)} for table in (old, new)]
    roles = {name: table.roles[at] for table in (old, new) for name, at in _columns(table).items()}
    shared = [name for name in roles if name in headings[0] and name in headings[1]]
    if any(role is not Role.SPECIES_COLUMN for name, role in roles.items() if name not in shared):
        return None
    wide = [name for name, role in roles.items() if role is Role.SPECIES_COLUMN]
    if not shared or 2 * len(set(wide) & set(shared)) < len(wide):
        return None

    def numbered(wanted: set[Role] | None) -> list[np.ndarray]:
        names = [name for name in shared if wanted is None or roles[name] in wanted]
        codes = [_codes([(old, headings[0][name]), (new, headings[1][name])]) for name in names]
        return np.split(
            group_numbers(codes or [np.zeros(old.used.sum() + new.used.sum(), dtype=int)]), [old.used.sum()]
        )

    visits = numbered(_VISIT)
    if not np.isin(visits[0], visits[1]).any():
        return None
    first, second = (
        _Side(table, np.flatnonzero(table.used), *each)
        for table, *each in zip((old, new), visits, numbered(_LABELS), numbered(None), strict=True)
    )
    return (first, second) if not _are_told_apart_by_names(old, new, of_checks) or _are_copies(first, second) else None


def _codes(columns: list[tuple[Table, int]]) -> np.ndarray:
    """The labels of a column in each of the tables, end to end."""
    texts: list[str] = []
    parts = []
    for table, column in columns:
        cells = table.column(column)
        parts.append(table.with_blocks_filled(column)[table.used] + len(texts))
        texts += [without_decimal_zero(text.casefold()) for text in cells.texts]
    return pd.factorize(np.array(texts, dtype=object))[0][np.concatenate(parts)]


def _are_told_apart_by_names(old: Table, new: Table, of_checks: bool) -> bool:
    """Whether the tables lack a site, a time or a species, which their names may give."""
    if _are_named_alike(old, new):
        return False
    names = [table.sheet or PurePath(table.file).stem for table in (old, new)]
    if not old.gives(Role.HABITAT) and all(map(keywords.like_habitat, names)):
        return True
    years = {year for name in names for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name)}
    if len(years) > 1 and not old.gives(Role.YEAR, Role.DATE):
        return True
    lacking = [roles for roles in _OWN_LABELS.get(old.kind, [(Role.SEASON,)]) if not old.gives(*roles)]
    return bool(lacking) and not (of_checks and lacking == [(Role.SPECIES,)])


def _are_copies(old: _Side, new: _Side) -> bool:
    """Whether one table starts as the other does, or holds nearly all of its many different captures."""
    if old.table.kind not in (Kind.CAPTURES, Kind.TRACKS, Kind.DIET):
        return False
    shorter, longer = sorted((old, new), key=lambda side: len(side.rows))
    if len(np.unique(shorter.line)) < _TELLING_ROWS:
        return False
    if np.array_equal(shorter.line, longer.line[: len(shorter.line)]):
        return True
    table = shorter.table
    if table.kind is not Kind.CAPTURES or table.having(Role.STATUS, Role.NIGHT_COLUMN):
        return False
    animals = shorter.of_animals
    alike = shorter.matched_in(longer) & animals
    is_telling = table.having(Role.TAG) or len(longer.rows) * 0.85 <= len(shorter.rows)
    return (
        bool(is_telling)
        and len(np.unique(shorter.line[alike])) >= _TELLING_ROWS
        and alike.sum() >= 0.85 * animals.sum()
    )


def _settle(old: _Side, new: _Side, report: Report) -> None:
    table = new.table
    table.compared.add(old.table)
    table.first_part = old.table.first_part or old.table
    if not np.isin(new.label, old.label).any():  # other stations, species or animals of the same visits
        return
    guess, chosen = _guess(old, new), _chosen(table)
    ours, theirs = new.shared_with(old) | new.slips_against(old), old.shared_with(new) | old.slips_against(new)
    same = new.matched_in(old)
    differing = new.rows[ours & ~same]
    if chosen is None and not _has_answered_alike(table, guess, report):
        _ask(old, new, guess, report)
    match chosen or guess:
        case Overlap.REPLACES:
            old.table.put_aside(old.rows[theirs], f"{REPEATED} {table.id}")
        case Overlap.REPEATS if _is_plain(old, new) and (seam := _seam(old, new)):
            table.put_aside(new.rows[:seam], f"{REPEATED} {old.table.id}")
        case Overlap.REPEATS:
            table.put_aside(new.rows[same], f"{REPEATED} {old.table.id}")
            # A row of counts or of effort that was brought up to date is not a further one.
            if _is_one_row_each(old, new):
                stale = np.isin(old.label, new.label[ours & ~same])
                old.table.put_aside(old.rows[stale], f"{REPEATED} {table.id}")
        case Overlap.OLDER:
            table.put_aside(new.rows[ours], f"{REPEATED} {old.table.id}")
    if (chosen or guess) is Overlap.OLDER and len(differing):
        numbers = listed(str(table.row_number(row)) for row in differing[:2000].tolist())
        text = (
            f"This table repeats {old.table.id}, but differs from it in {'rows' if len(differing) > 1 else 'row'} "
            f"{numbers}. The other table was followed: check both against the field notes."
        )
        report.caution(
            "repeats_differ", text, table.place(int(differing[0]), next(iter(table.having(Role.SPECIES)), None))
        )


def _chosen(table: Table) -> Overlap | None:
    if table.choice.overlap in tuple(Overlap):
        return Overlap(table.choice.overlap or "")
    return {True: Overlap.CONTINUES, False: Overlap.OLDER, None: None}[table.choice.count_repeats]


def _has_answered_alike(table: Table, guess: Overlap, report: Report) -> bool:
    """Whether the user said the same of an earlier file of these columns as the rows suggest of this one."""
    return any(each.overlap == guess and each.headings == table.headings for each in report.choices.tables.values())


def _is_one_row_each(old: _Side, new: _Side) -> bool:
    """Whether a row stands for a place or a count, of which there is one, and not for one of several like animals."""
    table = new.table
    of_animals = table.kind is Kind.CAPTURES and not table.having(Role.COUNT, Role.DENSITY, Role.STATUS)
    of_animals &= not any(role.heading_role for role in table.roles)
    return not of_animals and all(len(np.unique(side.label)) == len(side.label) for side in (old, new))


def _is_plain(old: _Side, new: _Side) -> bool:
    """Whether like animals give like rows, so that rows agree by chance."""
    return not new.table.having(Role.STATION, Role.TAG) and not _is_one_row_each(old, new)


def _seam(old: _Side, new: _Side) -> int:
    """How many rows end the earlier table and begin the later, as two exports of one list share; 0 if chance would."""
    starts = np.flatnonzero(old.line == new.line[0])
    lengths = (len(old.line) - at for at in starts.tolist() if len(old.line) - at <= len(new.line))
    length = next((each for each in lengths if np.array_equal(old.line[-each:], new.line[:each])), 0)
    least = _TELLING_ROWS if _is_plain(old, new) and not new.table.having(Role.COUNT) else _FEWEST_ALIKE
    return length if new.of_animals[:length].sum() >= least else 0


def _guess(old: _Side, new: _Side) -> Overlap:
    table = new.table
    if 0 < _seam(old, new) < min(len(old.rows), len(new.rows)):
        return Overlap.REPEATS
    ours, theirs = new.shared_with(old), old.shared_with(new)
    only_new, only_old = ours & ~new.matched_in(old), theirs & ~old.matched_in(new)
    # Empty traps agree by chance, so the animals decide, where there are any.
    mine, yours = ours & new.of_animals, theirs & old.of_animals
    if not mine.any() or not yours.any():
        mine, yours = ours, theirs
    alike = int((mine & ~only_new).sum())
    is_plain = _is_plain(old, new)
    is_copy = alike >= (ALIKE_IF_PLAIN if is_plain else ALIKE) * min(mine.sum(), yours.sum())
    is_copy &= alike >= _FEWEST_ALIKE or not is_plain or alike == len(new.rows)
    if not is_copy and table.kind is Kind.CAPTURES:
        return Overlap.CONTINUES
    slips = new.slips_against(old)
    if not slips.any() and not np.isin(new.visit[only_new], old.visit[only_old]).any():
        return Overlap.REPEATS
    # A newer copy has further visits, or has finished the last. Two typists differ here and there.
    differs_at_end = table.file != old.table.file and only_old[only_old.argmax() :].all()
    has_grown = len(new.rows) >= len(old.rows) and (differs_at_end or not (ours | slips).all())
    return Overlap.REPLACES if has_grown else Overlap.OLDER


def _differences(old: _Side, new: _Side) -> str:
    alike = counted(new.matched_in(old).sum(), "row")
    sentences = [f"They cover some of the same places and times, with {alike} alike."]
    for side, other, name in ((new, old, "later"), (old, new, "earlier")):
        only = side.rows[(side.shared_with(other) | side.slips_against(other)) & ~side.matched_in(other)]
        if len(only):
            numbers = listed((str(side.table.row_number(row)) for row in only[:2000].tolist()), 4)
            sentences.append(f"The {name} table differs in {'rows' if len(only) > 1 else 'row'} {numbers}.")
    return " ".join(sentences)


def _ask(old: _Side, new: _Side, guess: Overlap, report: Report) -> None:
    table, ours = new.table, new.shared_with(old)
    code = "tables_added" if guess is Overlap.CONTINUES else "repeated_records"
    shown, only_old = ours & ~new.matched_in(old), old.shared_with(new) & ~old.matched_in(new)
    answers = {way: fix(way.label, edits.change_table, table, overlap=str(way)) for way in Overlap}
    report.ask(
        "repeated_effort" if table.kind is Kind.EFFORT else code,
        table.file if table.file != old.table.file else table.id,
        f"How does {table.id} follow on from {old.table.id}? {_differences(old, new)}",
        table.place(int(new.rows[(shown if shown.any() else ours).argmax()])),
        *(each for way, each in answers.items() if way is not guess),
        assumed=answers[guess],
        topic="overlap",
        versus=old.table.place(int(old.rows[only_old.argmax()])) if only_old.any() else None,
    )

"""The columns that give an animal's age, sex, fate, mass, breeding state and second tag, and the state of its trap."""

import re
from collections.abc import Callable, Collection

import numpy as np

from app.sheets._detect.columns import INFERRED, numbers_in, varies_within
from app.sheets._detect.headings import SITES, TIMES, RoleMatches
from app.sheets._parse import animals, condition, keywords
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import RoleMatch, match_heading, normalised, role_named, word_set, words
from app.sheets.roles import Meaning, Role
from app.sheets.table import Table

_MOST_STATES = 30
_SLIPS = 0.05
_MASS = word_set("mass weight wgt wt bodymass bodyweight gewicht masse poids peso masa massa")
_BAG = word_set("bag tare sack beutel tara sac bolsa saco")
_WITH_BAG = word_set("total gross brutto brut bruto with plus and in")
_OF_THE_BODY = word_set("body animal mouse net live of")
_EARLIER = ("prev", "old", "former", "replaced", "lost")
_FURTHER_TAG = re.compile(
    rf"({'|'.join(_EARLIER)}|previous|second|2nd|other|left|right|[lr])+(ear)?(tag|ear|id|pit|[lr]e?t)(id|no|number)?"
    r"|(ear)?tag(id|no|number)?(ear)?([12lr]|left|right|old)(ear)?"
)


def trait_columns(table: Table, free: Collection[int]) -> dict[int, Role]:
    """A usual heading needs one cell to bear it out. Under any other, the cells must spell the trait out."""
    found: dict[int, Role] = {}
    for role, test in ((Role.SEX, _holds_sexes), (Role.AGE, _holds_ages), (Role.FATE, _holds_fates)):
        merits = {column: test(table, column) for column in free if column not in found}
        if any(merits.values()):
            found[max(merits, key=merits.__getitem__)] = role
    if Role.SPECIES_COLUMN in table.roles:
        return found
    filled = [at for at in free if at not in found]
    found |= {at: Role.BREEDING for at in filled if _holds_breeding(table, at)}
    return found | _mass_columns(table, filled) | _further_tags(table, filled)


def _holds_breeding(table: Table, column: int) -> bool:
    """Under a usual heading, unless it is measured, as testes may be; under any other, if the cells spell it out."""
    heading, cells = table.headings[column], table.sample(column)
    if len(cells.values) > _MOST_STATES:
        return False
    if condition.sign_named(heading):
        is_measured = any(plain_number(text) not in (None, 0, 1) for text in cells.texts)
        return not is_measured and any(condition.breeding_of(text, heading) for text in table.column(column).texts)
    spelt_out = {condition.breeding_of(text) for text in cells.texts if len(text) > 5}
    return bool(spelt_out & {"scrotal", "pregnant", "lactating"}) and cells.share(condition.breeding_of) > 0.8


def _mass_columns(table: Table, free: list[int]) -> dict[int, Role]:
    """The animal's own mass or, where the sheet lacks that, the total and the bag."""
    masses, totals, bags = [], [], []
    for column in free:
        parts = set(words(table.headings[column]))
        is_mass = role_named(table.headings[column]) is Role.MASS or not _MASS.isdisjoint(parts)
        rest = {word for word in parts - _MASS - _BAG - _WITH_BAG - _OF_THE_BODY if not condition.is_unit(word)}
        if (rest and role_named(table.headings[column]) is not Role.MASS) or not (
            is_mass or parts & (_BAG | _WITH_BAG)
        ):
            continue
        if table.sample(column).share(lambda text: keywords.is_nothing(text) or condition.grams(text, 1)) < 0.5:
            continue
        if parts & _BAG and not parts & (_WITH_BAG | _OF_THE_BODY):
            bags.append(column)
        elif parts & (_BAG | _WITH_BAG):
            totals.append(column)
        else:
            masses.append(column)
    if bags and totals and not masses:
        return {totals[0]: Role.MASS, bags[0]: Role.BAG}
    if bags and masses and not totals and "net" not in words(table.headings[masses[0]]):
        excess = numbers_in(table, masses[0]) - numbers_in(table, bags[0])
        if (excess <= 0).sum() <= _SLIPS * (excess > 0).sum():
            return {masses[0]: Role.MASS, bags[0]: Role.BAG}
    return dict.fromkeys(masses[:1], Role.MASS)


def is_earlier_tag(heading: str) -> bool:
    return normalised(heading).startswith(_EARLIER)


def _further_tags(table: Table, free: list[int]) -> dict[int, Role]:
    """The other ear, a chip beside an ear tag, or a tag that was replaced. With no other, the first is the tag."""
    columns = []
    for column in free:
        heading, cells = table.headings[column], table.sample(column)
        name = match_heading(heading)
        if (name and name.role is Role.TAG and name.strong) or _FURTHER_TAG.fullmatch(normalised(heading)):
            tags = [text for text in cells.texts if not keywords.is_no_tag(text)]
            if not all(map(animals.says_yes, tags)) and np.mean([not tag.isalpha() for tag in tags]) > 0.8:
                columns.append(column)
    found = dict.fromkeys(columns, Role.SECOND_TAG)
    if Role.TAG in table.roles:
        return found
    worn = [at for at in columns if "tag" in normalised(table.headings[at]) and not is_earlier_tag(table.headings[at])]
    return found | {worn[0]: Role.TAG} if len(worn) > 1 else {}


def _holds_sexes(table: Table, column: int) -> int:
    return _match_score(table, column, animals.SEX_HEADINGS, animals.sex_of, pair={"m", "f"})


def _holds_ages(table: Table, column: int) -> int:
    heading = table.headings[column]
    if len(heading) > 2 and len(words(heading)) == 1 and animals.age_of(heading):
        return int(table.sample(column).share(lambda text: animals.says_yes(text) or animals.says_no(text)) == 1)
    return _match_score(table, column, animals.AGE_HEADINGS, animals.age_of, pair={"a", "j"})


def _match_score(
    table: Table, column: int, headings: frozenset[str], class_of: Callable[[str], str], *, pair: set[str]
) -> int:
    """2 with a usual heading, 1 by the cells alone, or 0. `pair`: the initials that need no heading."""
    if keywords.mentions(table.headings[column], headings):
        return 2 if any(map(class_of, table.column(column).texts)) else 0
    cells = table.sample(column)
    if len(cells.values) > 12:
        return 0
    known = [text for text in cells.texts if class_of(text) and not re.search(r"\d", text)]
    spelt_out = any(len(text) > 2 or not text.isascii() for text in known) or {*map(str.casefold, known)} == pair
    return int(spelt_out and cells.share(lambda text: class_of(text) or keywords.is_nothing(text)) > 0.8)


def _holds_fates(table: Table, column: int) -> int:
    heading = table.headings[column]
    if keywords.mentions(heading, animals.FATE_HEADINGS) and len(words(heading)) < 4:
        cells = table.sample(column)
        is_tick = (
            cells.share(lambda text: animals.says_yes(text) or animals.says_no(text) or keywords.is_nothing(text)) == 1
        )
        if is_tick or not animals.says_removed(heading):
            return 2 if any(cells.texts) else 0
    cells = table.sample(column)
    return int(any(isinstance(value, str) and len(value) > 3 and animals.says_removed(value) for value in cells.values))


def find_sprung_traps(table: Table, names: RoleMatches) -> None:
    """Ticks, one trap to a row, under a heading such as was_sprung or Disturbed."""
    for column in names.free if names.of(Role.STATION) and not names.of(Role.SPRUNG) else ():
        heading = table.headings[column]
        if len(heading) > 4 and keywords.trap_state(heading) is Meaning.SPRUNG:
            texts = [text for text in table.sample(column).texts if not keywords.is_nothing(text)]
            ticks = texts and all(animals.says_yes(text) or animals.says_no(text) for text in texts)
            of_sites = (
                (sites := names.of(*SITES))
                and "" not in table.sample(column).texts
                and not varies_within(table, column, sites)
            )
            if ticks and not of_sites:
                names[column] = RoleMatch(Role.SPRUNG, INFERRED)


def find_states_beside_effort(table: Table, names: RoleMatches) -> None:
    """In a table of each trap's effort, a column of “ok”, “sprung” and “not set” says what was lost."""
    stand_ins = [column for column in names.guessed(Role.SPECIES) if names[column].rank == INFERRED]
    has_effort = names.of(Role.STATION) and names.of(Role.TRAP_NIGHTS, Role.NIGHTS)
    if not has_effort or names.of(Role.SPRUNG) or len(names.of(Role.SPECIES)) > len(stand_ins):
        return
    for column in [*stand_ins, *names.free]:
        texts = table.sample(column).texts
        if len(texts) <= 12 and not keywords.mentions(table.headings[column], keywords.OF_A_HABITAT):
            states = set(map(keywords.trap_state, texts))
            if None not in states and Meaning.SPRUNG in states:
                names[column] = RoleMatch(Role.SPRUNG, INFERRED)
                return


def find_trap_states(table: Table, names: RoleMatches, species_named: bool) -> None:
    """A column that tells whether each trap was empty, sprung or full, and does not say of what."""
    if names.of(Role.STATUS, Role.HISTORY):
        return
    # A column of states with no species beside it has been taken for the species, as it often holds them too.
    stand_ins = [
        column for column in names.of(Role.SPECIES) if names[column].rank == INFERRED and not names[column].fixed
    ]
    has_species = len(names.of(Role.SPECIES)) > len(stand_ins)
    for column in [*stand_ins, *names.guessed(Role.SPRUNG, Role.TRAPPED), *names.free]:
        cells, heading = table.sample(column), table.headings[column]
        texts = [text for text in cells.texts if text] if len(cells.values) <= 12 else []
        if not texts or keywords.mentions(heading, keywords.REMARKS):
            continue
        name = match_heading(heading)
        states = [
            text for text in texts if len(text) > 2 and not keywords.is_nothing(text) and keywords.trap_state(text)
        ]
        caught = [text for text in texts if animals.says_caught(text)]
        ticks = all(animals.says_yes(text) or animals.says_no(text) for text in texts)
        by_name = name is not None and name.role is Role.STATUS
        numbered = by_name and all(map(str.isdigit, texts)) and (column in stand_ins or animals.are_neon_states(texts))
        # A canopy may be open or closed too.
        telling = caught or {normalised(text) for text in states} - {"open", "closed", "ok", "none", "disturbed"}
        is_log = bool(telling and states and len(texts) > 1 and names.of(Role.STATION) and names.of(*TIMES, Role.NIGHT))
        spelt_out = len({*states, *caught}) == len(texts)
        if column in names.of(Role.SPRUNG):
            found = has_species and ticks and not names.of(Role.TRAP_NIGHTS)
        elif has_species:
            found = numbered or bool(states and caught and spelt_out)
        else:
            found = (
                numbered
                or (ticks and (column in stand_ins or (species_named and animals.says_caught(heading))))
                or (spelt_out and (column in stand_ins or is_log))
                or bool(states and (caught or species_named) and cells.where(bool).mean() > 0.8)
                or (species_named and (column in stand_ins or _predicts_measurements(table, column, names)))
            )
        if found:
            names[column] = RoleMatch(Role.STATUS, INFERRED)
            return


def detail_columns(table: Table, tags: list[int]) -> list[int]:
    """The columns that are filled in only for an animal in the hand."""
    described = [
        at
        for at, heading in enumerate(table.headings)
        if keywords.mentions(heading, keywords.OF_AN_ANIMAL | animals.SEX_HEADINGS)
    ]
    return sorted({*tags, *described})


def _predicts_measurements(table: Table, column: int, names: RoleMatches) -> bool:
    """Whether some values of a full column always come with a tag, sex or weight, and the others never do."""
    details = [at for at in detail_columns(table, names.of(Role.TAG)) if at != column]
    cells = table.sample(column)
    if not details or not cells.where(bool).all():
        return False
    described = np.any([~table.sample(at).where(keywords.is_nothing) for at in details], axis=0)
    shares = np.bincount(cells.codes, described) / np.bincount(cells.codes)
    return bool(((shares == 0) | (shares > 0.8)).all() and shares.any() and not shares.all())


def find_absences(table: Table, names: RoleMatches) -> None:
    """Darwin Core lists a species that was looked for and not found as absent."""
    for column in names.free if names.of(Role.SPECIES) and not names.of(Role.STATUS) else ():
        heading = words(table.headings[column])
        if not {"occurrence", "status", "presence"}.isdisjoint(heading) and any(
            map(animals.says_absent, table.column(column).texts)
        ):
            names[column] = RoleMatch(Role.STATUS, INFERRED)

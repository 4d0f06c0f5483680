"""Roles that the cells prove or disprove, whatever the headings say."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from app.sheets._detect import time_columns, traits
from app.sheets._detect.columns import CHOSEN, INFERRED, is_serial, numbers_in, numeric_share, varies_within
from app.sheets._detect.headings import SITES, TIMES, RoleMatches
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import RoleMatch, match_heading, normalised, word_set, words
from app.sheets.roles import Role
from app.sheets.table import Table

_TAG_OR_TRAP = word_set("pit ring band")
_OF_A_TAG = word_set("tag mark toe toes clip notch band ring chip pit id")
_CONTROLS = word_set("control ctrl reference untreated kontrolle temoin controle")
_OF_A_HISTORY = word_set("ch history histories hist historia histoire")
_A_NUMBER_OF = re.compile(
    r"(?i)(# ?|(no|nr|nb|num|number)[._ ]+)\D{3,}|(cluster|group|flock|herd|pod|school)[ _.]?size"
)
_OTHER_UNIT = re.compile(r"(?i)[/%]|\b(per|k?g|mg)\b|mass|gram|weight|percent|cover|densit|volume|scale")
_NOT_ANIMALS = word_set("species embryos fetuses scars nipples ticks fleas mites parasites observers samples nests")


def refine_by_content(table: Table, usual: Mapping[int, RoleMatch], *, species_named: bool) -> dict[int, RoleMatch]:
    """`species_named`: the user has said which species the whole table is about."""
    names = RoleMatches(table, usual)
    if table.used.any():
        _amounts_named_as_labels(table, names)
        _traps_named_as_tags(table, names)
        time_columns.find_years(table, names)
        time_columns.find_days_beside_years(table, names)
        _histories(table, names)
        _counts_by_phrase(table, names)
        _tags_beside_nights(table, names)
        traits.find_sprung_traps(table, names)
        traits.find_states_beside_effort(table, names)
        traits.find_trap_states(table, names, species_named)
        traits.find_absences(table, names)
        time_columns.find_nights_named_as_effort(table, names)
        _sample_sizes(table, names)
        _amounts_in_other_units(table, names)
        _species_by_name(table, names)
        time_columns.find_elapsed_time(table, names)
    return dict(names)


def _amounts_named_as_labels(table: Table, names: RoleMatches) -> None:
    """n.treat beside n.sham, or Treatment beside Control, holds amounts and not treatments."""
    controls = [at for at in names.free if normalised(table.headings[at]) in _CONTROLS]
    for column in names.guessed(Role.TREATMENT, Role.HABITAT, Role.SITE, Role.PLOT, Role.PAIR, Role.TEST, Role.SET):
        parts = words(table.headings[column])
        siblings = controls if names[column].role is Role.TREATMENT else []
        if len(parts) > 1 and match_heading(parts[0]) != names[column]:
            siblings = [*siblings, *(at for at in names.free if words(table.headings[at])[:1] == parts[:1])]
        siblings = [at for at in siblings if abs(at - column) < 3]
        if not siblings or numeric_share(table, column) < 1:
            continue
        values = numbers_in(table, column)
        like_amounts = np.mean(values % 1 > 0) > 0.5 or (values == 0).any() or len(set(values)) > len(values) / 3
        if like_amounts and any(numeric_share(table, at) == 1 for at in siblings):
            del names[column]


def _traps_named_as_tags(table: Table, names: RoleMatches) -> None:
    """A pit may be a pitfall and not a PIT tag: its few short labels come back at every site, or on every species."""
    for column in names.guessed(Role.TAG) if not names.of(Role.STATION) else ():
        heading, cells = words(table.headings[column]), table.sample(column)
        if _TAG_OR_TRAP.isdisjoint(heading) or "tag" in heading or max(map(len, cells.texts)) > 4:
            continue
        others = [*names.of(*SITES), *names.of(Role.SPECIES)]
        if any(varies_within(table, other, [column]) >= 0.4 for other in others):
            names[column] = RoleMatch(Role.STATION, INFERRED)
            marks = [at for at in names.free if keywords.mentions(table.headings[at], _OF_A_TAG)]
            names |= {at: RoleMatch(Role.TAG, INFERRED + at) for at in marks}


def _histories(table: Table, names: RoleMatches) -> None:
    """A capture history in one cell, such as 01101."""
    for column in names.free if not names.of(Role.HISTORY, Role.NIGHT) else ():
        by_heading = keywords.mentions(table.headings[column], _OF_A_HISTORY)
        if not by_heading and not re.fullmatch(r"[01.]{3,}", table.text(int(table.used.argmax()), column)):
            continue
        texts = list(filter(None, table.sample(column).texts))
        even = len(set(map(len, texts))) == 1 and len(texts[0]) > 1 and any("0" in text for text in texts)
        binary = len(texts) > 1 and all(re.fullmatch(r"'?[01.]+", text) for text in texts) and max(map(len, texts)) > 2
        by_cells = binary and even and len(texts) > 3 and not names.of(Role.X)
        by_cells = by_cells and any(text[0] == "0" and "." not in text for text in texts)
        if by_cells or (by_heading and (binary or (even and not any(" " in text for text in texts)))):
            names[column] = RoleMatch(Role.HISTORY, INFERRED)
            frequencies = [at for at, text in enumerate(table.headings) if text.casefold().startswith("freq")]
            names |= {
                at: RoleMatch(Role.COUNT, CHOSEN) for at in frequencies if at not in names or at in names.guessed(*Role)
            }
            return


def _counts_by_phrase(table: Table, names: RoleMatches) -> None:
    """“# of mice”, “No. trapped” or “Group size”, beside a column of species."""
    if not names.of(Role.SPECIES) or names.of(Role.COUNT, Role.DENSITY, Role.ABUNDANCE, Role.TAG):
        return
    for column in [*names.free, *names.guessed(Role.TRAPPED)]:
        heading = table.headings[column]
        about = " ".join(word for word in words(heading) if word != "size")
        if _A_NUMBER_OF.fullmatch(heading) and not keywords.mentions(about, keywords.NOT_COUNTS | _NOT_ANIMALS):
            values = numbers_in(table, column)
            if numeric_share(table, column) == 1 and not (values % 1 > 0).any() and not is_serial(table, column):
                names[column] = RoleMatch(Role.COUNT, INFERRED)
                return


def _tags_beside_nights(table: Table, names: RoleMatches) -> None:
    """With species down the side and nights across, a column that alone tells the rows apart names the animals."""
    species = sorted(names.of(Role.SPECIES), key=lambda column: names[column].rank)
    numbered = [column for column in names.free if re.search(r"\d", table.headings[column])]
    if not species or len(numbered) < 2 or names.of(Role.TAG, Role.STATION, Role.NIGHT, Role.COUNT):
        return
    weak = [column for column in species[1:] if not names[column].strong]
    keys = pd.DataFrame({at: table.sample(at).codes for at in names if at not in (*weak, *names.of(Role.MASS))})
    for column in [*weak, *names.free] if keys.duplicated().mean() > 0.25 else ():
        cells = table.sample(column)
        described = keywords.mentions(table.headings[column], keywords.NOT_COUNTS)
        if column < numbered[0] and not described and len(cells.values) == len(cells.codes) > 3:
            names[column] = RoleMatch(Role.TAG, INFERRED, strong=False)
            return


def _sample_sizes(table: Table, names: RoleMatches) -> None:
    """Darwin Core gives effort in any unit, and only trap-nights are of use."""
    columns = {normalised(heading): column for column, heading in enumerate(table.headings)}

    def in_trap_nights(column: int) -> bool:
        return table.sample(column).share(lambda text: re.search("trap(night|day)", normalised(text))) == 1

    effort = columns.get("samplingeffort", -1)
    if effort in names.guessed(Role.TRAP_NIGHTS):
        worded = table.sample(effort).share(
            lambda text: re.search(r"[^\W\d_]{2}", text) and not keywords.is_nothing(text)
        )
        if worded > 0.5 and not (in_trap_nights(effort) and numeric_share(table, effort) == 1):
            del names[effort]
    value, unit = columns.get("samplesizevalue"), columns.get("samplesizeunit")
    if value is not None and value in names.free and unit is not None and in_trap_nights(unit):
        names[value] = RoleMatch(Role.TRAP_NIGHTS, 0)


def _amounts_in_other_units(table: Table, names: RoleMatches) -> None:
    """An amount is no count where a column named after it, as organismQuantityType is, gives a mass or a rate."""
    for column in names.guessed(Role.COUNT):
        stem = normalised(table.headings[column])
        units = [at for at in names.free if normalised(table.headings[at]) in (f"{stem}type", f"{stem}unit", "unit")]
        if any(table.sample(at).share(_OTHER_UNIT.search) > 0.5 for at in units):
            names[column] = RoleMatch(Role.DENSITY, INFERRED)


def _species_by_name(table: Table, names: RoleMatches) -> None:
    """Under any heading, names such as “bank vole” that come back row after row are the species."""
    if names.of(Role.SPECIES, Role.RESOURCE) or not names.of(*TIMES, Role.HISTORY):
        return
    # Plants have Latin names too, so those are evidence only where the rows describe animals.
    of_animals = bool(traits.detail_columns(table, names.of(Role.TAG)))
    for column in names.free:
        cells = table.sample(column)
        repeated = 1 < len(cells.values) <= min(len(cells.codes) / 2, 200)
        plain = not keywords.mentions(table.headings[column], keywords.REMARKS) and not re.search(
            r"\d", table.headings[column]
        )
        if not repeated or not plain or cells.where(bool).mean() <= 0.8:
            continue
        known = cells.share(lambda text: keywords.is_animal(text) and not keywords.is_unknown(text))
        if known > 0.8 or (of_animals and (known > 0.3 or cells.share(keywords.is_binomial) > 0.8)):
            names[column] = RoleMatch(Role.SPECIES, INFERRED)
            return

"""Columns that each stand for one species, night, habitat, site, station, resource or class of animal."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from app.sheets._detect.columns import heading_shape, numbers_in, numeric_share, run_of_codes, varies_within
from app.sheets._parse import forms, keywords
from app.sheets._parse.dates import read_date
from app.sheets._parse.titles import parse_title
from app.sheets._parse.vocabulary import RoleMatch, match_heading, normalised, role_named, word_set, words
from app.sheets.roles import Kind, Role
from app.sheets.table import Table

_NUMBERED = {
    Role.NIGHT: Role.NIGHT_COLUMN,
    Role.SESSION: Role.SESSION_COLUMN,
    Role.SITE: Role.SITE_COLUMN,
    Role.PLOT: Role.SITE_COLUMN,
    Role.STATION: Role.STATION_COLUMN,
}
_NOT_SPECIES = (
    Role.SESSION,
    Role.SEASON,
    Role.DATE,
    Role.YEAR,
    Role.MONTH,
    Role.SITE,
    Role.PLOT,
    Role.TRAPS,
    Role.NIGHTS,
)
_OF_A_RECORD = re.compile(r"(?i)^.{2,}(id|key|type|code|num|nr)$|^(rec|row|seq|idx|ver|fid$|oid$)")
_AMOUNT_WORDS = re.compile(
    r"(?i)[(\[][^)\]]*(/|per |n\b|no\.)[^)\]]*[)\]]"
    r"|(?<![^\W_])(density|dichte|densit[ée]|densidade?|count|score|activity|in)(?![^\W_])"
)
_SEX = word_set(
    "m f male males female females mannchen weibchen femelle femelles macho machos hembra hembras femea femeas"
)
_ADULT = word_set("ad adult adults adulte adultes adulto adultos")
_YOUNG = word_set("juv juvs juvenile juveniles juvenil juvenis young subadult subadults jungtiere jeunes")
_HISTORY = word_set("new recap recaps recapture recaptures recaptured neu wiederfange nouveaux nuevos recapturas")
_UNKNOWN = word_set("unknown unk unsexed undetermined u")
_PADDING = word_set("n no nb number of count sex")


def free_columns(table: Table, names: Mapping[int, RoleMatch]) -> list[int]:
    """The columns that have a heading, but not a usual one."""
    taken = forms.bookkeeping_columns(table.headings).union(names)
    return [at for at in range(len(table.headings)) if at not in taken and table.is_headed(at)]


def number_columns(table: Table, names: Mapping[int, RoleMatch]) -> list[int]:
    return [column for column in free_columns(table, names) if numeric_share(table, column) >= 0.6]


def text_columns(table: Table, names: Mapping[int, RoleMatch]) -> list[int]:
    """Unnamed columns of words that are written in most rows, and so are not remarks."""
    return [
        column
        for column in free_columns(table, names)
        if not keywords.mentions(table.headings[column], keywords.NOT_COUNTS)
        and numeric_share(table, column) < 0.6
        and table.sample(column).where(bool).mean() > 0.5
    ]


def _lower(table: Table, column: int) -> str:
    return table.headings[column].removeprefix(table.groups[column]).strip() or table.headings[column]


def _night(text: str) -> bool:
    return keywords.numbered(text) is Role.NIGHT or (
        not text.isdigit() and len(words(text)) > 1 and bool(read_date(text, 2000))
    )


def night_columns(table: Table, names: Mapping[int, RoleMatch]) -> dict[int, Role]:
    """Night 1, Night 2… or dates; where each night has several columns, the one of the species."""
    found = {}
    for column in free_columns(table, names):
        heading = table.headings[column]
        if _night(heading) or _night(re.sub(r"(?i)[ _.]*\b(species|spp?)\b[ _.]*", "", heading.replace("_", " "))):
            found[column] = Role.NIGHT_COLUMN
    return found if len(found) > 1 or not any(name.role is Role.SPECIES for name in names.values()) else {}


def headed_columns(table: Table, names: Mapping[int, RoleMatch]) -> dict[int, Role]:
    """Columns of numbers whose headings say what they are: Station 3, Grid B, May 2023, Forest."""
    found = {}
    for column in free_columns(table, names):
        heading = table.headings[column]
        role = _NUMBERED.get(keywords.numbered(heading) or Role.IGNORE)
        if (
            keywords.like_time(heading)
            and not keywords.mentions(heading, keywords.NOT_COUNTS)
            and len(words(heading)) < 4
        ):
            role = role or (None if role_named(words(heading)[-1]) else Role.SESSION_COLUMN)
        elif keywords.like_habitat(heading):
            role = Role.HABITAT_COLUMN
        if role and numeric_share(table, column) >= 0.6:
            found[column] = role
    kinds = list(found.values())
    commonest = max(kinds, key=kinds.count, default=None)
    return {column: role for column, role in found.items() if role is commonest and kinds.count(role) > 1}


def countable(table: Table, names: Mapping[int, RoleMatch]) -> list[int]:
    """The columns of numbers that are not totals, rates, measurements or breakdowns of another column."""
    numbers = number_columns(table, names)
    columns = [column for column in numbers if not _is_not_a_count(table.headings[column])]
    columns = [column for column in numbers if column in columns or _among_codes(table, column, columns)]
    columns = [column for column in columns if not _is_bookkeeping(table, column, names, columns)]
    stems = {column: set(words(table.headings[column])) - {"n", "no", "num"} for column in columns}
    plain = [
        column
        for column in columns
        if _is_animal(table.headings[column]) or not any(other and other < stems[column] for other in stems.values())
    ]
    return [column for column in plain if not _is_sum(table, column, plain)]


def _among_codes(table: Table, column: int, counts: list[int]) -> bool:
    """Ha or Se, as whole numbers beside other codes of two letters."""
    if len(table.headings[column]) != 2 or table.headings[column].upper() in ("ID", "QC"):
        return False
    return len(set(run_of_codes(table, column)) & set(counts)) > 1 and not (numbers_in(table, column) % 1 > 0).any()


def _is_bookkeeping(table: Table, column: int, names: Mapping[int, RoleMatch], counts: list[int]) -> bool:
    """Whether a column numbers the rows or repeats one code, as no count of animals does."""
    values, heading = numbers_in(table, column), table.headings[column]
    steps = np.diff(values)
    if len(values) < 4 or np.isnan(values).any() or _is_animal(heading):
        return False
    # Keys and codes stand among the labels, and counts after them.
    labels = [at for at, name in names.items() if name.role in (*_NOT_SPECIES[:7], Role.STATION, Role.HABITAT)]
    last_label = max(labels, default=-1)
    after = sum(other > last_label for other in counts)
    suspect = column < last_label or bool(_OF_A_RECORD.search(heading))
    if column < last_label and after >= max(2, len(counts) / 2):
        return True
    if _stands_out(table, column, counts) and len(values) >= 8 and values.all():
        fixed_by_label = (_is_fixed_by(table, column, at) for at in labels)
        if (steps >= 0).all() or any(fixed_by_label):
            return True
    if (steps == 0).all():
        return bool(values[0]) and (suspect or len(values) >= 12)
    if (steps == steps[0]).all() and steps[0] > 0 and not (values % 1).any():
        return suspect or len(values) >= 6
    return bool(_OF_A_RECORD.search(heading) and values.all()) and len(set(values)) == len(values) > 7


def _stands_out(table: Table, column: int, counts: list[int]) -> bool:
    """Whether the other counts are mostly under short codes of one shape, and this heading is of another."""
    shapes = Counter(heading_shape(table.headings[at]) for at in counts)
    (usual, number), heading = shapes.most_common(1)[0], table.headings[column]
    return number > 1 and len(usual) <= 4 and heading_shape(heading) != usual and not keywords.is_animal(heading)


def _is_fixed_by(table: Table, column: int, label: int) -> bool:
    """Whether each site, say, has the same number on each of its several rows, as it has one altitude."""
    cells = table.sample(label)
    return 3 * len(cells.values) <= len(cells.codes) and not varies_within(table, column, [label])


def _is_animal(heading: str) -> bool:
    return len(heading) > 6 and keywords.like_species(heading)


def _is_not_a_count(heading: str) -> bool:
    parts = words(heading)
    if re.search(r"[%/]|\bper\b", heading) or keywords.mentions(heading, keywords.TOTALS) or not parts:
        return not re.search(r"/ ?ha\b", heading)
    if _is_animal(heading):
        return keywords.mentions(
            heading, keywords.NOT_COUNTS - keywords.OF_A_HABITAT - keywords.SEXES - keywords.OF_AN_ANIMAL
        )
    if re.fullmatch("[A-Z]{2}", heading):
        return heading in ("SD", "SE", "ID", "QC")
    about_sex = len(parts) > 1 and parts[-1] in keywords.SEXES
    roles = {name.role for word in parts if len(word) > 3 and (name := match_heading(word))}
    is_catch = parts[-1] in ("catch", "captures", "caught", "individuals", "species") and parts[0] in (
        "n",
        "no",
        "num",
        "number",
    )
    return (
        (keywords.mentions(heading, keywords.NOT_COUNTS) and not about_sex) or bool(roles & {*_NOT_SPECIES}) or is_catch
    )


def _is_sum(table: Table, column: int, columns: list[int]) -> bool:
    """Whether the first or last column is the sum of the others, whatever it is called."""
    if len(columns) < 3 or column not in (columns[0], columns[-1]):
        return False
    others = np.nan_to_num([numbers_in(table, other) for other in columns if other != column])
    return (
        (others > 0).any(axis=1).sum() > 1
        and others.shape[1] > 3
        and np.allclose(others.sum(axis=0), np.nan_to_num(numbers_in(table, column)))
    )


def species_columns(
    table: Table, names: Mapping[int, RoleMatch], known: Collection[str], *, expected: bool
) -> dict[int, Role]:
    """The counts of a table that has no species column.

    known: the codes in the species columns of other tables. expected: nothing else holds the study's animals.
    """
    columns = countable(table, names)
    likely = [c for c in columns if keywords.like_species(_lower(table, c)) or normalised(_lower(table, c)) in known]
    habitats = headed_columns(table, names)
    if habitats and not set(likely) - set(habitats):
        return habitats if Role.HABITAT_COLUMN in habitats.values() and expected else {}
    if known and not expected and not any(normalised(_lower(table, column)) in known for column in likely):
        return {}
    values = {column: np.nan_to_num(numbers_in(table, column)) for column in columns}
    whole = [column for column in columns if np.sum(values[column] % 1 > 0) <= 0.3 * len(values[column])]
    if not likely and not (expected and len(whole) > 1 and not text_columns(table, names)):
        return {}
    if (
        len(likely) == 1 == len(columns)
        and text_columns(table, names)
        and normalised(table.headings[likely[0]]) not in known
    ):
        return {}
    chosen = whole if set(whole) & set(likely) or not likely else columns
    return dict.fromkeys(sorted({*chosen, *likely}), Role.SPECIES_COLUMN)


def split_counts(table: Table) -> list[int]:
    """The columns of one split of the catch, if they hold counts and not ticks. Two splits would count twice."""
    classes = {
        column: parts
        for column, heading in enumerate(table.headings)
        if (parts := set(words(heading.replace("♂", " m ").replace("♀", " f "))) - _PADDING)
        and parts <= _SEX | _ADULT | _YOUNG | _HISTORY | _UNKNOWN
        and numeric_share(table, column) > 0.9
    }

    def of(*kinds: frozenset[str]) -> list[int]:
        return [column for column, parts in classes.items() if parts <= frozenset().union(*kinds)]

    sexed = [column for column, parts in classes.items() if parts & _SEX]
    unsexed_young = [] if of(_ADULT) else of(_YOUNG)
    for columns, rest in ((sexed, unsexed_young), (of(_ADULT, _YOUNG), []), (of(_HISTORY), [])):
        if len(columns) > 1:
            columns = sorted({*columns, *rest, *of(_UNKNOWN)})
            return columns if any((numbers_in(table, column) > 1).any() for column in columns) else []
    return []


def one_row_each(table: Table, columns: list[int]) -> bool:
    """Whether nearly every row differs from the others in these columns."""
    keys = pd.DataFrame({column: table.column(column).codes[table.used] for column in columns})
    return bool(columns) and keys.duplicated().sum() <= 0.1 * len(keys)


def heading_values(table: Table, column: int) -> dict[Role, str]:
    """What the heading of a wide column, and the one above it, say about its cells."""
    role = table.roles[column].heading_role or Role.IGNORE
    heading, group, lower = table.headings[column], table.groups[column], _lower(table, column)
    if role is Role.NIGHT:
        text = re.sub(r"(?i)[ _.]*\b(species|spp?)\b[ _.]*", "", heading.replace("_", " ")) or heading
        is_date = keywords.numbered(text) is not Role.NIGHT and not text.isdigit() and read_date(text, 2000)
        if not is_date and not table.gives(Role.SESSION) and len(both := re.findall(r"\d+", text)) == 2:
            return {Role.SESSION: both[0], role: both[1]}  # the two levels of a robust design, as S1_N3
        if not is_date and table.kind is Kind.CAPTURES and not re.search(r"\d", text):  # Mon, Tue or I, II
            return {role: str(table.having(Role.NIGHT_COLUMN).index(column) + 1)}
        return {Role.DATE: text} if is_date else {role: "".join(re.findall(r"\d+$|^\d+", text)[:1]) or text}
    if role is Role.SPECIES:
        return {role: lower} | _group_value(group) if group else _species_and_habitat(table, _bare(heading))
    if role is Role.HABITAT:
        if group and keywords.like_habitat(group):
            return {role: group} | ({Role.SPECIES: lower} if not table.having(Role.SPECIES) else {})
        found = (
            {role: lower, Role.SPECIES: group}
            if group and not match_heading(group)
            else _species_and_habitat(table, lower)
        )
        return found if role in found else {role: _bare(lower)}
    said = parse_title([heading])
    return {
        role: said.get(role) or said.get(Role.PLOT) or _without_name(heading, role)
        if role is not Role.RESOURCE
        else heading
    }


def _bare(heading: str) -> str:
    """Forest, of `Forest density (per ha)`."""
    return _AMOUNT_WORDS.sub(" ", heading).strip(" _.") or heading


def _without_name(heading: str, role: Role) -> str:
    number = re.fullmatch(r"\D+?[ _.]*(\d+)", heading)
    return number[1] if number and role is Role.STATION and keywords.numbered(heading) is role else heading


def _group_value(group: str) -> dict[Role, str]:
    if keywords.like_habitat(group):
        return {Role.HABITAT: group}
    if said := parse_title([group]):
        return {Role.SITE if role is Role.PLOT else role: value for role, value in said.items()}
    return {Role.SESSION: group} if keywords.like_time(group) else {}


def _species_and_habitat(table: Table, heading: str) -> dict[Role, str]:
    """DM_forest, in a table of captures."""
    pieces = re.split(r"[ _.]+", heading, maxsplit=1)
    if table.kind is Kind.CAPTURES and len(pieces) == 2 and not _is_animal(heading):
        for species, habitat in (pieces, pieces[::-1]):
            if keywords.like_species(species) and keywords.like_habitat(habitat):
                return {Role.SPECIES: species, Role.HABITAT: habitat}
    return {Role.SPECIES: heading}

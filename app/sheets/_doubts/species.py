"""What was caught: which column names the species, and which columns of counts are not species at all."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from app.sheets import edits
from app.sheets._detect.columns import heading_shape, numeric_share
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._detect.table_constants import name_of
from app.sheets._doubts.spare import MOST_COLUMNS, PLACES, TIMES, Spare
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import Report, fix, quoted
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from estimators.text import listed

# With fewer rows, a column of counts can look like anything.
_FEWEST_ROWS = 8
# Counts vary at least as much as Poisson's, whose variance equals the mean.
_STEADY = 0.25
_DWARFS = 20
_OFTEN_ZERO = 0.25


def ways_to_species(spare: Spare) -> list[Fix]:
    """The readings in which a table that seems to have no species holds captures."""
    table = spare.table

    def merit(column: int) -> tuple[bool, bool, bool]:
        cells = table.sample(column)
        return cells.share(keywords.like_species) > 0.5, column in spare.labels, not spare.in_blocks(column)

    free = [at for at in table.having(Role.IGNORE, Role.VARIABLE) if at not in spare.chosen and spare.filled(at)]
    worded = [at for at in free if numeric_share(table, at) < 0.5 and at not in spare.dates]
    counts = [at for at in free if (numeric_share(table, at) > 0.9 and spare.is_whole(at)) or spare.is_yes_or_no(at)]
    counts = [at for at in counts if not spare.says_otherwise(at)]
    if table.having(Role.SPECIES) and len(counts) > 1:  # it was taken for a list of the species
        return [
            spare.as_roles(
                f"Each column of numbers is a {role.heading_role}", dict.fromkeys(counts, role), Kind.CAPTURES
            )
            for role in (Role.SITE_COLUMN, Role.SESSION_COLUMN, Role.HABITAT_COLUMN)
        ]
    worded = [at for at in worded if at not in counts]
    named = sorted(worded, key=merit, reverse=True) or counts
    ways = [spare.as_roles(spare.name(at), {at: Role.SPECIES}, Kind.CAPTURES) for at in named[: MOST_COLUMNS - 1]]
    if len(counts) > 1:
        label = f"Each of these columns: {listed((table.headings[at] for at in counts), 4)}"
        ways.append(spare.as_roles(label, dict.fromkeys(counts, Role.SPECIES_COLUMN), Kind.CAPTURES))
    one = {"kind": str(Kind.CAPTURES), "constants": {**table.choice.constants, str(Role.SPECIES): name_of(table)}}
    return [*ways, fix(f"All are one species: call it “{name_of(table)}”", edits.change_table, table, **one)]


def ask_about_species(spare: Spare, report: Report) -> None:
    if columns := spare.table.having(Role.SPECIES_COLUMN):
        _ask_about_intruders(spare, [at for at in columns if at not in spare.chosen], report)
        _ask_about_omissions(spare, columns, report)
    elif (column := spare.guessed(Role.SPECIES)) is not None:
        _ask_about_rivals(spare, column, report)
        _ask_about_total_rows(spare, column, report)
    _ask_what_columns_are(spare, report)


def _ask_what_columns_are(spare: Spare, report: Report) -> None:
    """Columns of counts whose headings do not say what each stands for, so that the reader has had to guess."""
    table = spare.table
    columns = [at for at, role in enumerate(table.roles) if role.heading_role and at not in spare.chosen]
    if not columns or cells_under(table) is not Cells.COUNTS:
        return
    role, headings = table.roles[columns[0]], [table.headings[at] for at in columns]
    if role is Role.SPECIES_COLUMN:
        worded = [text for text in headings if keywords.like_species(text) or re.fullmatch(r"\D{2,}", text)]
        is_said = 2 * len(worded) >= len(headings)
    else:
        tests = keywords.numbered, keywords.like_time, keywords.like_habitat
        is_said = role is Role.NIGHT_COLUMN or any(test(text) for test in tests for text in headings)
    if is_said:
        return
    answers = [
        spare.as_roles(f"A {other.heading_role}", dict.fromkeys(columns, other))
        for other in (Role.SPECIES_COLUMN, Role.SITE_COLUMN, Role.SESSION_COLUMN, Role.HABITAT_COLUMN)
        if other is not role and not table.gives(other.heading_role or other)
    ]
    answers.append(spare.as_roles("A part of the count: add them up", dict.fromkeys(columns, Role.COUNT)))
    if table.having(Role.SPECIES):
        answers.append(spare.as_roles("No count: each row is one animal", dict.fromkeys(columns, Role.IGNORE)))
    text = f"What does each of the columns {listed(map(spare.name, columns), MOST_COLUMNS)} stand for?"
    place, assumed = table.place(column=columns[0]), f"A {role.heading_role}"
    report.ask("wide_columns", headings[0], text, place, *answers, assumed=assumed, columns=columns)


def _ask_about_total_rows(spare: Spare, column: int, report: Report) -> None:
    """A “species” whose count in every visit is the sum of all the others."""
    table, amounts = spare.table, spare.table.having(Role.COUNT)
    if len(amounts) != 1 or len(table.sample(column).values) < 3:
        return
    counts, species = np.nan_to_num(table.numbers(amounts[0])[table.used]), spare.groups([column])
    visits, largest = spare.groups(table.having(*TIMES, *PLACES)), species == np.bincount(species, counts).argmax()
    own, whole = np.bincount(visits, counts * largest), np.bincount(visits, counts)
    if np.count_nonzero(own) >= _FEWEST_ROWS / 2 and np.allclose(2 * own, whole):
        rows = np.flatnonzero(table.used)[largest].tolist()
        name = table.text(rows[0], column)
        text = f"Is {quoted(name)} a species? Its count is always the sum of the others."
        total = fix("No: it is their total", edits.set_rows_aside, table, rows)
        report.ask("not_a_species", name, text, table.place(rows[0], column), total, assumed="Yes")


def _ask_about_rivals(spare: Spare, column: int, report: Report) -> None:
    """Other names of animals that divide the species in use, which may then be families, or fill its gaps."""
    table, rivals = spare.table, []
    for at in spare.columns:
        cells = table.sample(at)
        by_heading = role_named(table.headings[at]) is Role.SPECIES and numeric_share(table, at) < 0.5
        is_epithet = at == column + 1 and cells.share(lambda text: text.islower() and text.isalpha()) > 0.8
        is_epithet = is_epithet and at in spare.labels and not spare.divides(column, [at])
        if not by_heading and not is_epithet and (at not in spare.labels or cells.share(keywords.is_binomial) < 0.5):
            continue
        is_finer = len(cells.values) > len(table.sample(column).values) and spare.divides(at, [column]) > 0
        if is_finer or spare.filled(at) > spare.filled(column) + 0.1:
            rivals.append(at)
    if rivals:
        text = f"Which column names the species: {spare.described(column)} or {spare.described(rivals[0])}?"
        answers = spare.each_as(rivals[: MOST_COLUMNS - 1], Role.SPECIES)
        answers.append(spare.as_role("Both together", rivals[0], Role.SPECIES, join=True))
        if len(table.sample(column).values) > 1:
            eaten = {column: Role.SPECIES, rivals[0]: Role.RESOURCE}
            answers.append(
                spare.as_roles(f"A diet: {spare.name(column)} ate {spare.name(rivals[0])}", eaten, Kind.DIET)
            )
        place = table.place(column=rivals[0])
        report.ask("which_species", table.headings[column], text, place, *answers, assumed=spare.name(column))


def _ask_about_intruders(spare: Spare, columns: list[int], report: Report) -> None:
    table = spare.table
    counts = {at: np.nan_to_num(spare.values(at)) for at in table.having(Role.SPECIES_COLUMN)}
    if len(counts) < 2 or table.used.sum() < _FEWEST_ROWS:
        return
    named = [at for at in counts if keywords.like_species(table.headings[at])]
    reasons = {
        at: why for at in columns if (why := _made_from_others(at, counts) or _unlike_counts(spare, at, counts, named))
    }
    if not reasons:
        return
    first, names = next(iter(reasons)), listed(map(spare.name, reasons), MOST_COLUMNS)
    if len(reasons) == 1:
        text, assumed = f"Is {names} a species? It {reasons[first]}.", "Yes"
        answers = [spare.as_roles("No", {first: Role.IGNORE})]
        role = Role.STATION if table.gives(Role.SITE) else Role.SITE
        if not table.gives(role):
            answers.append(spare.as_roles(f"It numbers the {role}s", {first: role}))
        if not table.gives(Role.TRAP_NIGHTS, Role.TRAPS):
            answers.append(spare.as_roles("It is the effort: trap-nights", {first: Role.TRAP_NIGHTS}))
    else:
        why = "; ".join(f"{spare.name(at)} {reasons[at]}" for at in list(reasons)[:MOST_COLUMNS])
        text, assumed = f"Are {names} species? {why}.", "Yes: all of them"
        answers = [spare.as_roles("No: none of them", dict.fromkeys(reasons, Role.IGNORE))]
        for at in list(reasons)[:MOST_COLUMNS]:
            roles = {other: Role.SPECIES_COLUMN if other == at else Role.IGNORE for other in reasons}
            answers.append(spare.as_roles(f"Only {spare.name(at)} is", roles))
    about = table.headings[first]
    report.ask("not_a_species", about, text, table.place(column=first), *answers, assumed=assumed, columns=[*reasons])


def _made_from_others(column: int, counts: dict[int, np.ndarray]) -> str:
    """How a column was worked out from the others; blank if it was not."""
    values, rest = counts[column], np.array([each for at, each in counts.items() if at != column])
    if _is_a_sum(values, rest):
        return "is the sum of other columns"
    if len(set(values)) > _FEWEST_ROWS / 2 and any((counts[at] == values).all() for at in counts if at < column):
        return "repeats another column"
    if (values == (rest > 0).sum(axis=0)).all() and len(set(values)) > 2:
        return "is the number of other columns that are above zero"
    return ""


def _unlike_counts(spare: Spare, column: int, counts: dict[int, np.ndarray], named: Sequence[int]) -> str:
    """Why a column does not behave as the counts of one species do; blank if it does."""
    values, heading = counts[column], spare.table.headings[column]
    rest = np.array([each for at, each in counts.items() if at != column])
    if keywords.is_binomial(heading) or keywords.is_animal(heading) or not values.any():
        return ""
    if values.all() and values.var() < _STEADY * values.mean() and spare.is_whole(column):
        return "is never zero, and hardly varies"
    if (np.diff(values) >= 0).all() and len(set(values)) > 2 and values.all() and not (np.diff(rest) >= 0).all(1).any():
        return "rises with the order of the rows"
    if any(spare.follows(column, spare.table.having(*roles)) for roles in (PLACES, TIMES)) and values.all():
        return "is the same throughout each site or each date"
    if not spare.is_whole(column) and not (rest % 1).any():
        return "has decimals, as the others do not"
    if values.sum() > _DWARFS * rest.sum() and len(rest) > 1:
        return "dwarfs all the others together"
    shape, often = Counter(heading_shape(spare.table.headings[at]) for at in named or counts).most_common(1)[0]
    if values.all() and not rest.all() and often > 2 and heading_shape(heading) != shape and shape.isupper():
        return "is never zero, and is not named like the others"
    if column in named:
        return ""
    if values.all() and np.mean(rest == 0) > _OFTEN_ZERO:
        return "is never zero, as the others often are"
    return (
        "is not named like the others" if 2 * len(named) > len(counts) and column in (min(counts), max(counts)) else ""
    )


def _is_a_sum(values: np.ndarray, rest: np.ndarray) -> bool:
    """Of some neighbouring columns, as the total of a family is."""
    parts = rest[(rest <= values).all(axis=1) & rest.any(axis=1)]
    if len(parts) < 2 or np.count_nonzero(values) < _FEWEST_ROWS / 2:
        return False
    running = np.cumsum(np.vstack([np.zeros(len(values)), parts]), axis=0)
    starts = {row.tobytes(): at for at, row in enumerate(running)}
    return any(at - starts.get((row - values).tobytes(), at) > 1 for at, row in enumerate(running))


def _ask_about_omissions(spare: Spare, species: list[int], report: Report) -> None:
    """Unused counts that stand among those of the species."""
    whole = np.nansum([spare.values(at) for at in species], axis=0)
    among = [at for at in spare.numbers if species[0] < at <= species[-1] + 1 and spare.is_whole(at)]
    among = [at for at in among if not np.array_equal(np.nan_to_num(spare.values(at)), whole)]
    among = [at for at in among if not spare.says_otherwise(at) and not (spare.values(at) > 0).all()]
    among = [at for at in among if not keywords.mentions(spare.table.headings[at], keywords.TOTALS)]
    if among:
        names = listed(map(spare.name, among), MOST_COLUMNS)
        text = f"{'Are' if among[1:] else 'Is'} {names} {'' if among[1:] else 'a '}species, like the columns beside?"
        yes = spare.as_roles("Yes", dict.fromkeys(among, Role.SPECIES_COLUMN))
        about, place = spare.table.headings[among[0]], spare.table.place(column=among[0])
        report.ask("species_not_used", about, text, place, yes, assumed="No", columns=among)

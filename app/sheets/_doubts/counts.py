"""How many: whether an unused column holds the numbers of animals, and whether the one in use does."""

import re

import numpy as np

from app.sheets import edits
from app.sheets._detect.draft_schema import AMOUNTS
from app.sheets._doubts.spare import MOST_COLUMNS, PLACES, TIMES, Spare
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import match_heading, role_named
from app.sheets._report import Report, fix, quoted
from app.sheets.roles import Kind, Role
from estimators.text import listed

_CLASSES = (Role.SPECIES, Role.SEX, Role.AGE)
# A number that is the same throughout one of these describes it, and counts nothing.
_DESCRIBED = (TIMES + PLACES, (Role.DATE,), (Role.SESSION,), (Role.SITE,), (Role.SPECIES,))
_SMALL, _FEW_VALUES = 30, 8
# A count is far beyond the rest at so many times the next, or at fewer if it is all nines.
_FAR_BEYOND, _NINES_BEYOND = 25, 3
_FEWEST_COUNTS = 6


def ask_about_counts(spare: Spare, report: Report) -> None:
    table = spare.table
    if table.having(Role.HISTORY):
        return
    amounts = [at for at, role in enumerate(table.roles) if role is Role.COUNT or role.heading_role]
    if table.having(Role.COUNT):
        _ask_about_rivals(spare, report)
        _ask_if_animals(spare, report)
    elif not amounts and not table.having(Role.DENSITY):
        _ask_for_count(spare, report)
    if amounts and not table.having(Role.TAG):
        _ask_about_outlier(spare, amounts, report)


def _is_of_individuals(spare: Spare) -> bool:
    details = spare.table.having(Role.TAG, Role.MASS, Role.RECAPTURE)
    return any(spare.filled(at) > 0.5 for at in details)


def _named_as_amount(spare: Spare, column: int) -> bool:
    heading = spare.table.headings[column]
    name = match_heading(heading)
    is_species = any(heading in spare.table.sample(at).texts for at in spare.table.having(Role.SPECIES))
    is_animal = keywords.is_animal(heading) and not keywords.mentions(heading, keywords.NOT_COUNTS)
    return is_species or is_animal or (name is not None and name.role in AMOUNTS and name.strong)


def _may_be_counts(spare: Spare, column: int, one_row_each: bool) -> bool:
    table = spare.table
    if _named_as_amount(spare, column):
        return True
    if spare.says_otherwise(column, *AMOUNTS, Role.NUMBER, Role.POPULATION) or _is_of_individuals(spare):
        return False
    values = spare.values(column)
    values = values[~np.isnan(values)]
    if (values == 1).all() or (spare.filled(column) > 0.9 and len(set(values)) == 1):
        return False
    if any(spare.follows(column, table.having(*roles)) for roles in _DESCRIBED):
        return False
    if one_row_each and not table.having(Role.SEX, Role.AGE):
        return spare.is_whole(column)
    # Small groups are commoner than large ones, whereas the numbers of traps are all about as common.
    falls_away = len(set(values)) <= _FEW_VALUES or np.median(values) < values.max() / 3
    return (
        spare.is_whole(column) and values.max() > 1 and np.median(values) <= _SMALL and values.min() <= 2 and falls_away
    )


def _ask_for_count(spare: Spare, report: Report) -> None:
    """Each row counts as one animal, although a column holds what may be their number."""
    table = spare.table
    if (
        table.having(Role.TAG)
        and _is_of_individuals(spare)
        and not any(_named_as_amount(spare, at) for at in spare.columns)
    ):
        return
    if measures := _measures_of_species(spare):
        _ask_for_measure(spare, measures, report)
        return
    if not spare.numbers:
        return
    one_row_each = spare.is_one_row_each(table.having(*TIMES, *PLACES, *_CLASSES))
    named = [at for at in spare.numbers if keywords.like_species(table.headings[at]) and spare.is_whole(at)]
    columns = [at for at in spare.numbers if _may_be_counts(spare, at, one_row_each)]
    columns.sort(key=lambda at: (not _named_as_amount(spare, at), not spare.is_whole(at), -spare.filled(at)))
    if len(named) > 1 and not _is_of_individuals(spare):
        columns = list(dict.fromkeys([*named, *columns]))
    if not columns:
        return
    if len(columns) == 1:
        text = f"Is {spare.name(columns[0])} the number of animals?"
        answers = [spare.as_role("Yes", columns[0], Role.COUNT)]
    else:
        text = f"Does one of {listed(map(spare.name, columns), MOST_COLUMNS)} give the number of animals?"
        whole = [at for at in columns if spare.is_whole(at)]
        answers = (
            [spare.as_roles("They do together: add them up", dict.fromkeys(whole, Role.COUNT))] if whole[1:] else []
        )
        answers = [*spare.each_as(columns[: MOST_COLUMNS - (len(named) > 1)], Role.COUNT), *answers]
    if len(named) > 1 and table.having(Role.SPECIES):
        roles = dict.fromkeys(range(len(table.roles)), Role.IGNORE) | dict.fromkeys(named, Role.RESOURCE_COLUMN)
        roles |= dict.fromkeys(table.having(Role.SPECIES), Role.SPECIES)
        answers.append(spare.as_roles("A diet: they are what the species ate", roles, Kind.DIET))
    code = "counts_not_used" if _named_as_amount(spare, columns[0]) else "possible_count"
    about, place, assumed = table.headings[columns[0]], table.place(column=columns[0]), "No: each row is one animal"
    report.ask(code, about, text, place, *answers, assumed=assumed, columns=columns, role=Role.COUNT)


def _measures_of_species(spare: Spare) -> list[int]:
    """In a table with one row for each species in each visit, the amounts, if none of them is in whole numbers."""
    table = spare.table
    visit = table.having(*TIMES, Role.SITE, Role.HABITAT, Role.TREATMENT)
    columns = [*spare.numbers, *(at for at in table.having(Role.MASS, Role.VARIABLE) if at not in spare.chosen)]
    if not columns or table.having(Role.TAG, Role.SEX, Role.AGE) or table.used.sum() < 2 * _FEWEST_COUNTS:
        return []
    species = table.having(Role.SPECIES)
    is_lone = all(len(table.sample(at).values) == 1 for at in species)
    if (spare.is_one_row_each(visit) and not is_lone) or not spare.is_one_row_each([*visit, *species]):
        return []
    columns = [at for at in columns if not spare.follows(at, visit) and not spare.follows(at, species)]
    return [] if any(spare.is_whole(at) and _may_be_counts(spare, at, True) for at in columns) else columns


def _ask_for_measure(spare: Spare, columns: list[int], report: Report) -> None:
    names = listed(map(spare.name, columns), MOST_COLUMNS)
    text = (
        f"Does {'one of ' if columns[1:] else ''}{names} say how abundant each species was? There is one row for each."
    )
    answers = [
        spare.as_role(f"{spare.name(at)} does", at, Role.COUNT if spare.is_whole(at) else Role.DENSITY)
        for at in columns
    ]
    about, place, assumed = (
        spare.table.headings[columns[0]],
        spare.table.place(column=columns[0]),
        "No: each row is one animal",
    )
    report.ask("possible_count", about, text, place, *answers, assumed=assumed, columns=columns, role=Role.COUNT)


def _ask_about_rivals(spare: Spare, report: Report) -> None:
    """Another column is called a count, or looks like the whole of which the one in use is a part."""
    table, used = spare.table, spare.table.having(Role.COUNT)
    counts = np.nansum([spare.values(at) for at in used], axis=0)
    unknown = np.isnan([spare.values(at) for at in used]).all(axis=0)
    rivals = []
    for at in spare.numbers:
        values = spare.values(at)
        if not spare.is_whole(at) or np.array_equal(np.nan_to_num(values), counts):
            continue
        covers = not (values < counts).any() and np.mean(unknown & (values > 0) | (values == counts)) > 0.25
        if _named_as_amount(spare, at) or (covers and not spare.says_otherwise(at, *AMOUNTS)):
            rivals.append(at)
    if rivals and not spare.chosen.issuperset(used):
        names = listed(map(spare.name, used), 3)
        text = f"Which gives the number of animals: {names}, or {listed(map(spare.name, rivals), 3)}?"
        both = spare.as_roles("All of them: add them up", dict.fromkeys([*used, *rivals], Role.COUNT))
        answers, place = [*spare.each_as(rivals, Role.COUNT), both], table.place(column=rivals[0])
        about = table.headings[rivals[0]]
        report.ask(
            "counts_not_used",
            about,
            text,
            place,
            *answers,
            assumed=f"As it is: {names}",
            columns=rivals,
            role=Role.COUNT,
        )


def _ask_if_animals(spare: Spare, report: Report) -> None:
    """The column in use may be in another unit, or number the animals without counting them."""
    table = spare.table
    if (column := spare.guessed(Role.COUNT)) is None or table.choice.amounts:
        return
    heading, values = table.headings[column], spare.values(column)
    values = values[values > 0]
    name = match_heading(heading)
    is_vague = name is None or not name.strong
    if unit := re.search(r"%|(?i:percent|pct|proportion)|[(\[](k?g|m[lg]|cm|m2)[)\]]", heading):
        why = f"Its heading says {quoted(unit[0])}."
    elif (is_vague or table.having(Role.TAG)) and _is_of_individuals(spare) and np.mean(values > 1) > 0.5:
        why = "Each row seems to describe a single animal."
    elif is_vague and len(set(values)) == len(values) > _SMALL:
        why = "No two rows have the same, as if it numbered them."
    else:
        return
    report.ask(
        "not_animals",
        heading,
        f"Is {spare.name(column)} the number of animals? {why}",
        table.place(column=column),
        spare.as_role("No: each row is one animal", column, Role.IGNORE),
        spare.as_role("It is another measure: treat it as a density", column, Role.DENSITY),
        *([] if table.having(Role.TAG) else [spare.as_role("It is the tag", column, Role.TAG)]),
        assumed="Yes",
        role=Role.COUNT,
    )


def ask_about_unit(spare: Spare, report: Report) -> None:
    """The reader took an amount for a density, because a column beside it gives another unit than animals."""
    table, column = spare.table, spare.guessed(Role.DENSITY)
    if column is not None and role_named(table.headings[column]) is Role.COUNT and not table.having(Role.COUNT):
        report.ask(
            "not_animals",
            table.headings[column],
            f"What is {spare.name(column)}? The table gives its unit, which is not a number of animals.",
            table.place(column=column),
            spare.as_role("A number of animals", column, Role.COUNT),
            spare.as_role("Not needed: each row is one animal", column, Role.IGNORE),
            assumed="A measure of abundance: treat it as a density",
            columns=[column, min(column + 1, len(table.headings) - 1)],
        )


def _ask_about_outlier(spare: Spare, columns: list[int], report: Report) -> None:
    table = spare.table
    decided = report.choices.labels.get(Role.COUNT, {})
    numbers = {at: table.numbers(at) for at in columns}
    values = np.concatenate([each[table.used] for each in numbers.values()])
    values = values[(values > 0) & ~np.isin(values, [float(text) for text in decided if text.isdigit()])]
    if len(values) < _FEWEST_COUNTS or len(distinct := np.unique(values)) < 2:
        return
    top, below = f"{distinct[-1]:.0f}", distinct[-2]
    is_nines = len(top) > 1 and not top.strip("9")
    if distinct[-1] < (_NINES_BEYOND if is_nines else _FAR_BEYOND) * below or distinct[-1] % 1:
        return
    column = next(at for at, each in numbers.items() if (each[table.used] == distinct[-1]).any())
    row = int(np.argmax((numbers[column] == distinct[-1]) & table.used))
    text = f"Is {top} a number of animals? The next largest is {below:,.12g}."
    unknown = fix("No: it means that the number is not known", edits.rename, Role.COUNT, [top], "")
    report.ask("count_far_out", top, text, table.place(row, column), unknown, assumed="Yes")

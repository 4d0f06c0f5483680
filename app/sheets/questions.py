"""What goes with a question: a few of the user's own cells, and what each answer would make of the study."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from app.sheets import edits
from app.sheets._report import answer_in_words, quoted
from app.sheets.choices import Choices, Source
from app.sheets.importing import Reading, read, settled
from app.sheets.problems import Fix, Problem
from app.sheets.roles import ROLES, Kind, Role
from estimators import Progress, Study
from estimators.text import counted

_ROWS, _COLUMNS = 3, 6
_BEARINGS = (Role.SESSION, Role.DATE, Role.SITE, Role.SPECIES, Role.COUNT)


def excerpt(reading: Reading, problem: Problem) -> list[list[str]]:
    """The headings and a few rows of the columns in question, each row led by its number. Empty if it has no table."""
    place, question = problem.place, problem.question
    if not place or not question or not (table := reading.table(place.table)) or not table.row_count:
        return []
    wanted = [*([] if place.column is None else [place.column]), *question.columns, *table.having(*_BEARINGS)]
    columns = sorted(list(dict.fromkeys([*wanted, *range(len(table.headings))]))[:_COLUMNS])
    if place.row is not None:
        rows = list(range(place.row, min(place.row + _ROWS, table.row_count)))
    else:  # rows that differ in the column, where it has several values
        filled = np.flatnonzero(table.codes[:, place.column or 0])
        _, first = np.unique(table.codes[filled, place.column or 0], return_index=True)
        rows = sorted(list(dict.fromkeys([*filled[np.sort(first)].tolist(), *filled[:_ROWS].tolist()]))[:_ROWS])
    lines = [[str(table.row_number(row)), *(table.text(row, at) for at in columns)] for row in rows]
    if (versus := question.versus) and versus.row is not None and (other := reading.table(versus.table)):
        held = {heading: other.text(versus.row, at) for at, heading in enumerate(other.headings)}
        lines.insert(
            0, [f"earlier: {other.row_number(versus.row)}", *(held.get(table.headings[at], "") for at in columns)]
        )
    return [["Row", *(table.headings[at] for at in columns)], *lines]


def other_columns(reading: Reading, problem: Problem) -> list[Fix]:
    """Where a question is about a role, an answer for every column of its table."""
    place, question = problem.place, problem.question
    if not place or not question or not (role := question.role) or not (table := reading.table(place.table)):
        return []

    def answer(column: int, choices: Choices) -> Choices:
        choices = choices if role in ROLES[table.kind] else edits.set_kind(choices, table, Kind.CAPTURES)
        words = answer_in_words(problem.text, quoted(table.headings[column]))
        return edits.note_answer(edits.set_role(choices, table, column, role), question.id, words)

    return [Fix(heading, partial(answer, at)) for at, heading in enumerate(table.headings)]


def consequences(
    sources: Sequence[Source], choices: Choices, problem: Problem, progress: Progress | None = None
) -> list[str]:
    """For each answer, the figures in which its study differs from that of the others. The sheets are read for each."""
    if problem.question and problem.question.consequences:
        return list(problem.question.consequences)
    figures = []
    for answer in problem.fixes:
        reading = read(sources, changed := answer.apply(choices), progress)
        study = reading.study
        figures.append(_figures(settled(reading, study, study, changed)[1]) if study else {})
    known = [each for each in figures if each]
    names = dict.fromkeys(name for each in known for name in each)
    differing = [name for name in names if len({each[name] for each in known if name in each}) > 1] or list(names)[:4]
    return [
        ", ".join([each[name] for name in differing if name in each] or each.values()) or "leads to another question"
        for each in figures
    ]


def _figures(study: Study) -> dict[str, str]:
    figures = {}
    if len(study.units):
        total, effort = study.captures["count"].sum(), study.units["trap_nights"].sum()
        figures = {
            "sessions": counted(len(study.sessions), "session"),
            "sites": counted(len(study.sites), "site"),
            "species": counted(len(study.species), "species", "species"),
            "captures": "densities" if study.densities else counted(total, "capture"),
            "habitats": counted(len(study.habitats), "habitat") if study.habitats else "no habitats",
            "effort": counted(effort, "trap-night") if effort else "effort unknown",
        }
        if tags := study.captures["tag"][study.captures["tag"] != ""].nunique():
            figures["tags"] = counted(tags, "tag")
    if len(study.tracks):
        figures["tracks"] = counted(study.tracks["score"].count(), "track reading")
    if len(diet := study.diet):
        figures["diet"] = (
            f"{counted(diet['species'].nunique(), 'diet')} of {counted(diet['resource'].nunique(), 'food')}"
        )
    return figures

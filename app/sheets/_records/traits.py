"""What the rows of a table say of each animal: whether it is a recapture, its age, its sex and its fate."""

import numpy as np

from app.sheets._files.grid import Column
from app.sheets._parse import animals, keywords
from app.sheets._parse.animals import NO, TICKS, YES
from app.sheets._parse.vocabulary import normalised, word_set
from app.sheets._records.rows import Rows
from app.sheets._report import quoted
from app.sheets.roles import Role
from estimators._study.columns import AGES, SEXES
from estimators.text import counted

_OLD = word_set("r re rc recap recapture recaptured retrap old w wf wiederfang recaptura")
_NEW = word_set("new neu e erstfang nouveau nuevo novo c capture first")
_NEW_HEADINGS = ("new", "neu", "nouveau", "nuevo", "novo")


def traits(rows: Rows) -> dict[str, np.ndarray]:
    return {"recapture": _recaptures(rows), "age": _ages(rows), "sex": sexes(rows), **_fates(rows)}


def _ages(rows: Rows) -> np.ndarray:
    """Under a heading such as Juvenile, a tick gives that age."""
    if (column := rows.first(Role.AGE)) is None:
        return np.zeros(len(rows), dtype=np.int8)
    cells, ticked = rows.cells(column), animals.age_of(rows.table.headings[column])
    ages = [ticked if ticked and animals.says_yes(text) else animals.age_of(text) for text in cells.texts]
    return np.array(list(map(AGES.index, ages)), dtype=np.int8)[cells.codes]


def sexes(rows: Rows) -> np.ndarray:
    if (column := rows.first(Role.SEX)) is None:
        return np.zeros(len(rows), dtype=np.int8)
    cells = rows.cells(column)
    return np.array([SEXES.index(animals.sex_of(text)) for text in cells.texts], dtype=np.int8)[cells.codes]


def _fates(rows: Rows) -> dict[str, np.ndarray]:
    """Under a heading such as Dead, a tick means what the heading says. D does under any; R may as well be released."""
    if (column := rows.first(Role.FATE)) is None:
        return {"removed": np.full(len(rows), np.nan), "died": np.zeros(len(rows), dtype=bool)}
    cells, heading = rows.cells(column), rows.table.headings[column]
    said = Column(cells.codes, [heading if animals.says_yes(text) else text for text in cells.texts])
    died = said.where(animals.says_died)
    return {"removed": (died | said.where(animals.says_removed)).astype(float), "died": died}


def _recaptures(rows: Rows) -> np.ndarray:
    """1, 0 or NaN. N is no beside a Y and new beside an R, which differ only under a heading such as New."""
    if (column := rows.first(Role.RECAPTURE)) is None:
        return np.full(len(rows), np.nan)
    cells = rows.column(Role.RECAPTURE)
    marks = [normalised(text) or text for text in cells.texts]
    asks_new = normalised(rows.table.headings[column]) in _NEW_HEADINGS
    meaning = dict.fromkeys((*YES, *TICKS), float(not asks_new)) | dict.fromkeys(NO, float(asks_new))
    meaning |= dict.fromkeys(_OLD, 1.0) | dict.fromkeys(_NEW, 0.0) | {"n": float(asks_new and not _OLD & {*marks})}
    written = {meaning[mark] for mark in marks if mark in meaning}
    meaning[""] = 1 - written.pop() if len(written) == 1 else np.nan
    values = np.array([meaning.get(mark, np.nan) for mark in marks])[cells.codes]
    if (unknown := np.isnan(values) & ~cells.where(keywords.is_nothing) & rows.used).any():
        at = int(unknown.argmax())
        rows.report.caution(
            "recapture_not_read",
            f"{quoted(cells.text(at))} says neither new nor recapture ({counted(unknown.sum(), 'row')}), and counts as "
            "new. Correct it to N or R.",
            rows.table.place(int(rows.index[at]), column),
        )
    return values

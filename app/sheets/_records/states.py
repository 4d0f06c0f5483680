"""Trap states: those in a column of their own, and those written among the species as codes such as SPRU."""

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._detect.traits import detail_columns
from app.sheets._files.grid import Column
from app.sheets._parse import animals, keywords
from app.sheets._records.rows import Rows
from app.sheets._records.schema import MEANINGS
from app.sheets._report import fix, quoted
from app.sheets.roles import Meaning, Role
from estimators.text import folded

_BY_CHANCE, _TOO_MANY_FOR_BYCATCH = 0.01, 0.1
_OFFERED = {Meaning.SPECIES: "A capture"} | {m: m.label for m in (Meaning.EMPTY, Meaning.SPRUNG, Meaning.UNSET)}


def trap_states(rows: Rows) -> np.ndarray:
    """Each row's position in `MEANINGS`: that of a species if the trap held an animal or nothing is said."""
    cells, column = rows.column(Role.STATUS), rows.first(Role.STATUS)
    if column is None:
        return np.zeros(len(rows), dtype=np.int8)
    heading = rows.table.headings[column]
    chosen = {folded(code): Meaning(name) for code, name in rows.report.choices.codes.items() if name in _OFFERED}
    numbered = animals.NEON_STATES if animals.are_neon_states(cells.texts) else {}
    states = [chosen.get(folded(text)) or numbered.get(text) or _state(text, heading) for text in cells.texts]
    if not rows.table.having(Role.SPECIES):
        states = _settled(rows, column, cells, states)
    return np.array([MEANINGS.index(state or Meaning.SPECIES) for state in states], dtype=np.int8)[cells.codes]


def _state(text: str, heading: str) -> Meaning | None:
    if keywords.is_nothing(text):
        return None
    if animals.says_yes(text):
        return keywords.trap_state(heading) or Meaning.SPECIES
    if animals.says_no(text) or animals.says_absent(text):
        return Meaning.EMPTY
    return Meaning.SPECIES if animals.says_caught(text) else keywords.trap_state(text)


def _settled(rows: Rows, column: int, cells: Column, states: list[Meaning | None]) -> list[Meaning | None]:
    """With no species column the state alone tells a capture, so each one must be understood.

    A state is a capture if its rows describe an animal. In a table of checks beside the captures it need not be told.
    """
    counts = np.bincount(cells.codes)
    described = np.bincount(cells.codes, _described(rows).any(axis=0)) / counts
    unknown = [at for at, state in enumerate(states) if state is None and not keywords.is_nothing(cells.texts[at])]
    settled = [state or (Meaning.SPECIES if described[at] > 0.5 else Meaning.EMPTY) for at, state in enumerate(states)]
    is_log = rows.table.gives(Role.SPECIES)
    if is_log and len(unknown) == 1 and Meaning.SPECIES not in settled:
        settled[unknown[0]] = Meaning.SPECIES
    for at in unknown:
        text = cells.texts[at]
        place = rows.table.place(int(rows.index[(cells.codes == at).argmax()]), column)
        fixes = [fix(label, edits.set_meaning, [text], meaning) for meaning, label in _OFFERED.items()]
        if is_log and Meaning.SPECIES not in settled:
            question = f"Does {quoted(text)} mean a capture, or an empty, sprung or unset trap? Choose one, or write"
            question += " “capture” and “empty” in the sheet."
            rows.report.ask("state_not_understood", text, question, place, *fixes, assumed=None)
        else:
            assumed = fixes.pop(list(_OFFERED).index(settled[at]))
            question = f"What does {quoted(text)} say of the trap? It is not a usual state."
            rows.report.ask("state_not_understood", text, question, place, *fixes, assumed=assumed)
    return list(settled)


def _described(rows: Rows) -> np.ndarray:
    """For each column of tags, sexes or measurements, the rows that have one."""
    table = rows.table
    columns = detail_columns(table, table.having(Role.TAG, Role.SECOND_TAG, Role.SEX, Role.AGE))
    blank = [
        keywords.is_no_tag if table.roles[column] in (Role.TAG, Role.SECOND_TAG) else keywords.is_nothing
        for column in columns
    ]
    filled = [~rows.cells(column).where(test) for column, test in zip(columns, blank, strict=True)]
    return np.array(filled, dtype=bool).reshape(len(columns), len(rows))


def description_tally(tables: list[Rows]) -> pd.DataFrame:
    """For each folded species code: its rows, how many describe an animal, and in how many columns at most."""
    parts = [pd.DataFrame({"rows": [], "described": [], "columns": []})]
    for rows in tables:
        cells, filled = rows.column(Role.SPECIES), _described(rows)
        if filled.any():
            counts = {"rows": np.bincount(cells.codes), "described": np.bincount(cells.codes, filled.any(axis=0))}
            tally = pd.DataFrame(counts | {"columns": filled.any(axis=1).sum()}, index=list(map(folded, cells.texts)))
            parts.append(tally[[not keywords.trap_state(text) for text in cells.texts]])
    return pd.concat(parts).groupby(level=0).agg({"rows": "sum", "described": "sum", "columns": "max"})


def undescribed(tally: pd.DataFrame) -> list[str]:
    """The codes that never have a tag, sex or weight, where the rest nearly always do."""
    bare, others = tally[tally["described"] == 0], tally[tally["described"] > 0]
    return list(bare.index) if others["described"].sum() >= max(3, 0.8 * others["rows"].sum()) else []


def not_animals(tally: pd.DataFrame, vouched: set[str]) -> dict[str, Meaning]:
    """The undescribed codes that are taken for something else, unless they are among those vouched for.

    Bycatch may go undescribed too. So a code must be short for a trap state, or such codes must be too many for that.
    """
    codes = [code for code in undescribed(tally) if code not in vouched and 1 < len(code) <= 8 and " " not in code]
    bare = tally.loc[[code for code in codes if not keywords.is_animal(code) and not keywords.is_unidentified(code)]]
    states = {code: state for code in bare.index if (state := keywords.abbreviated_state(code))}
    too_many = bare["rows"].sum() >= (0.1 if states else 0.2) * tally["rows"].sum()
    if too_many and (bare["columns"] > 1).all() and (states or len(bare) > 1):
        return dict.fromkeys(bare.index, Meaning.LEFT_OUT) | states
    return states


def suspect_codes(tally: pd.DataFrame, vouched: set[str]) -> list[str]:
    """The codes that are frequent or like a state, and that never describe an animal although chance would have it."""
    rate = tally["described"].sum() / max(tally["rows"][tally["described"] > 0].sum(), 1)
    bare = tally[(tally["described"] == 0) & ((1 - rate) ** tally["rows"] < _BY_CHANCE)]
    return [
        code
        for code, rows in bare["rows"].items()
        if code not in vouched
        and " " not in code
        and not keywords.is_animal(code)
        and (keywords.abbreviated_state(code) or rows > _TOO_MANY_FOR_BYCATCH * tally["rows"].sum())
    ]

"""From a table of captures, in any layout, to records: one for each animal, count or trap check."""

import re

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._files.grid import Column
from app.sheets._parse import animals, keywords
from app.sheets._records.context import ImportContext
from app.sheets._records.histories import history_records
from app.sheets._records.rows import Numbers, Rows
from app.sheets._records.schema import CAPTURES, PLACE, SPECIES, conformed
from app.sheets._records.states import trap_states
from app.sheets._records.traits import traits
from app.sheets._report import fix, quoted
from app.sheets.problems import Fix, Place
from app.sheets.roles import Kind, Meaning, Role
from estimators._study.columns import AGES, SEXES
from estimators.text import counted


def capture_records(rows: Rows, context: ImportContext) -> pd.DataFrame:
    """Records with the columns of `schema.CAPTURES`."""
    table = rows.table
    base = context.dated(rows, context.frame(rows, *PLACE, Role.SPECIES, Role.TAG))
    traps, nights = rows.amounts(Role.TRAPS, whole=True), rows.amounts(Role.NIGHTS, whole=True)
    nightly = (
        table.gives(Role.TRAPS)
        and not table.gives(Role.NIGHTS, Role.TRAP_NIGHTS)
        and table.gives(Role.DATE, Role.DAY, Role.NIGHT)
    )
    effort = rows.amounts(Role.TRAP_NIGHTS, whole=True)
    wide = [column for column, role in enumerate(table.roles) if role.heading_role]
    base = base.assign(
        column=next(iter(table.having(Role.SPECIES)), -1),
        count=1.0,
        effort=np.where(np.isnan(effort), traps if nightly else traps * nights, effort),
        nightly=nightly,
        state=trap_states(rows),
        wide=bool(wide),
        uncounted=rows.other_animals,
        **traits(rows),
        **{axis: _coordinates(rows, Role(axis)) for axis in "xy"},
    )
    if table.choice.species_by_tag:
        base["species"] = base["species"].mask(base["species"] == 0, species_of_tags(base))
    held = cells_under(table)
    if table.having(Role.HISTORY) or held in (Cells.TICKS, Cells.STATIONS):
        parts = [history_records(rows, base, held, context)]
    elif held is Cells.SPECIES:
        parts = [
            _split_mixed_catches(rows.cells(c), context.under(rows, base, c), context) for c in _readable(rows, wide)
        ]
    elif wide:
        parts = [
            context.under(rows, base, c).assign(count=counts)
            for c, counts in zip(wide, _wide_counts(rows, wide), strict=True)
        ]
    else:
        base = _with_secr_conventions(rows, _without_absent(rows, base.assign(count=_counts(rows))), context)
        parts = [_by_class(rows, _split_mixed_catches(rows.column(Role.SPECIES), base, context, encoded=True))]
    records = pd.concat(parts).sort_index(kind="stable") if len(parts) > 1 else parts[0]
    dropped = ~rows.used & (rows.elsewhere | ~rows.other_animals)
    return conformed(records.assign(dropped=dropped[records.index]), CAPTURES)


def species_of_tags(records: pd.DataFrame, column: str = "species") -> np.ndarray:
    """The species that each record's tag had when it was last named, or failing that is next; 0 if it has none."""
    named = records[column].where(records[column] > 0).groupby(records["tag"])
    return np.where(records["tag"] > 0, named.ffill().fillna(named.bfill()).fillna(0), 0).astype(np.int32)


def _without_absent(rows: Rows, records: pd.DataFrame) -> pd.DataFrame:
    """A species that is listed as absent has a count of 0. In a log of one species, only a full trap holds it."""
    if not rows.table.having(Role.STATUS):
        return records
    if not rows.table.having(Role.SPECIES):
        return records.assign(species=records["species"].where(records["state"] == SPECIES, 0))
    return records.assign(count=records["count"].mask(rows.column(Role.STATUS).where(animals.says_absent), 0.0))


def _with_secr_conventions(rows: Rows, records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """In secr's files a minus sign before the occasion marks a death, and the animal NONE a session with no captures.

    A detector may be given by its position.
    """
    table = rows.table
    if not table.having(Role.TAG) or not table.having(Role.NIGHT):
        return records
    nights = rows.column(Role.NIGHT)
    if (died := nights.where(lambda text: re.fullmatch(r"-\d+", text))).any():
        unsigned = Column(nights.codes, [text.removeprefix("-") for text in nights.texts])
        removed = np.where(died, 1.0, records["removed"].fillna(0))
        records = records.assign(night=context.labels[Role.NIGHT].encode(unsigned), removed=removed)
        records["died"] |= died
    none = rows.column(Role.TAG).where("NONE".__eq__) & (not table.header_row or not table.having(Role.SPECIES))
    if table.having(Role.X) and table.having(Role.Y) and not table.gives(Role.STATION) and not table.header_row:
        x, y = (rows.numbers(table.having(axis)[0], signed=True).values for axis in (Role.X, Role.Y))
        records = records.assign(station=_stations_at(x, y, context), x=x, y=y)
    return records.assign(**{name: records[name].mask(none, 0) for name in ("species", "station")})


def _stations_at(x: np.ndarray, y: np.ndarray, context: ImportContext) -> np.ndarray:
    """The station that a table of stations has at each position; failing that, one named by the position."""
    known: dict[tuple[float, float], int] = {}
    for rows in context.of_kind(Kind.STATIONS):
        if rows.table.having(Role.X) and rows.table.having(Role.Y):
            positions = zip(*(_coordinates(rows, axis).round(2) for axis in (Role.X, Role.Y)), strict=True)
            known |= dict(zip(positions, context.encode(rows, Role.STATION), strict=True))
    labels = context.labels[Role.STATION]
    return np.array(
        [
            0 if np.isnan(at).any() else known.get(at) or labels.code(f"{at[0]:.10g}, {at[1]:.10g}")
            for at in zip(x.round(2), y.round(2), strict=True)
        ]
    )


def _by_class(rows: Rows, records: pd.DataFrame) -> pd.DataFrame:
    """Where the count is split into males and females, or adults and young, give each class a record of its own."""
    columns = rows.table.having(Role.COUNT)
    headings = [rows.table.headings[column] for column in columns]
    classes = [(AGES.index(animals.age_of(text)), SEXES.index(animals.sex_of(text))) for text in headings]
    if len(columns) < 2 or not any(map(any, classes)):
        return records
    counts = np.nan_to_num([rows.numbers(column, whole=True, allow=bool).values[records.index] for column in columns])
    split = (records["count"] > 0).to_numpy() & (counts.sum(axis=0) == records["count"].to_numpy())
    parts = [
        records.assign(count=count, age=age or records["age"], sex=sex or records["sex"])[split & (count > 0)]
        for count, (age, sex) in zip(counts, classes, strict=True)
    ]
    return pd.concat([records[~split], *parts]).sort_index(kind="stable")


def are_densities(rows: Rows) -> bool:
    """Whether a table's amounts are densities: by their role, by the user's word, or because many are not whole."""
    table = rows.table
    if table.having(Role.HISTORY) or cells_under(table) is not Cells.COUNTS:
        return False
    if (table.having(Role.DENSITY) and not table.having(Role.COUNT)) or table.choice.amounts == "density":
        return True
    columns = [
        c
        for c, role in enumerate(table.roles)
        if role is Role.COUNT or (role.heading_role and table.gives(Role.SPECIES))
    ]
    values = np.concatenate([[], *(rows.numbers(c, whole=True, allow=bool).values for c in columns)])
    values = values[values > 0]
    return bool((values % 1 > 0).sum() > max(1, 0.2 * len(values)))


def _readable(rows: Rows, columns: list[int]) -> list[int]:
    for column in columns:
        rows.refuse_unreadable(column)
    return columns


def _coordinates(rows: Rows, role: Role) -> np.ndarray:
    column = rows.first(role)
    if column is None or not rows.table.gives(Role.STATION):
        return np.full(len(rows), np.nan)
    return rows.numbers(column, signed=True, allow=bool, lenient=True).values


def _checked(rows: Rows, column: int, densities: bool) -> Numbers:
    numbers = rows.numbers(
        column, whole=not densities, allow=lambda text: keywords.trap_state(text) or keywords.is_not_counted(text)
    )
    if not densities:
        as_densities = fix("These are densities", edits.change_table, rows.table, amounts="density")
        rows.refuse(
            numbers.values % 1 > 0,
            column,
            "fractional_count",
            "is not a whole number of animals",
            as_densities,
            remedy="Correct the cell or, if these are densities, say so (--map density=COLUMN).",
        )
    return numbers


def _counts(rows: Rows) -> np.ndarray:
    columns = rows.table.having(Role.COUNT) or rows.table.having(Role.DENSITY)
    if not columns:
        return np.ones(len(rows))
    densities = are_densities(rows)
    parts = [_checked(rows, column, densities) for column in columns]
    counts = np.array([part.values for part in parts])
    counts = np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))
    counts[rows.column(Role.STATUS).where(animals.says_absent)] = 0
    animal = ~rows.column(Role.SPECIES).where(keywords.trap_state) | rows.table.names_its_species
    blank = np.logical_and.reduce([part.blank for part in parts]) & animal
    if blank.sum() > 0.5 * animal.sum() and not (counts <= 1)[animal].any() and not densities:
        rows.report.info(
            "blank_counts",
            "Counts are written only where they are above 1, so a blank was read as one animal.",
            rows.table.place(int(rows.index[blank.argmax()]), columns[0]),
        )
        counts[blank] = 1
    rows.put_aside(
        np.isnan(counts) & animal,
        "the count is missing",
        columns[0],
        "count_missing",
        "Type the counts in to use them.",
        *(_meanings_of_blanks() if blank.any() else ()),
    )
    return np.where(animal, counts, np.where(counts > 0, counts, 1))


def _meanings_of_blanks() -> list[Fix]:
    return [
        fix("A blank is one animal", edits.rename, Role.COUNT, [""], "1"),
        fix("A blank is none", edits.rename, Role.COUNT, [""], "0"),
    ]


def _wide_counts(rows: Rows, columns: list[int]) -> list[np.ndarray]:
    """A blank is a zero, unless zeros are written and it covers a whole row of species, or a whole place or time."""
    densities = are_densities(rows)
    parts = [_checked(rows, column, densities) for column in columns]
    values = np.array([part.values for part in parts])
    blank, dash = np.array([part.blank for part in parts]), np.array([part.dash for part in parts])
    writes_zeros = (values == 0).sum() > (blank | dash).sum() / 2
    of_species = bool(rows.table.having(Role.SPECIES_COLUMN))
    if of_species:
        untrapped = blank.all(axis=0) & writes_zeros & ~(rows.amounts(Role.TRAP_NIGHTS, whole=True) > 0)
        # One “not trapped” or NA in a row that is otherwise blank speaks for the whole row.
        said = ~blank & ~dash & ~np.array([rows.cells(column).where(_says_none) for column in columns])
        untrapped |= np.isnan(values).all(axis=0) & said.any(axis=0)
        zero = (blank & ~untrapped) | (dash & ~writes_zeros)
    else:
        zero = (blank | dash) & (not writes_zeros and not densities)
    values[zero | np.array([rows.cells(column).where(_says_none) for column in columns])] = 0
    if (zero := zero & rows.used).any():
        text = f"{counted(zero.sum(), 'blank count')} read as zero. Write NA where a count is unknown."
        (rows.report.caution if writes_zeros else rows.report.info)("blank_counts", text, _first(zero, rows, columns))

    missing = np.isnan(values)
    rows.put_aside(
        missing.all(axis=0),
        "a count is missing",
        columns[0],
        "count_missing",
        "Type the counts in to use them.",
        *(_meanings_of_blanks()[1:] if blank.all(axis=0).any() else ()),
    )
    if (missing := missing & rows.used).any():
        text = f"{counted(missing.sum(), 'cell')} with no count, taken as unknown and not as zero. "
        rows.report.caution("count_missing", text + "Write 0 where nothing was caught.", _first(missing, rows, columns))
    return list(values)


def _says_none(text: str) -> bool:
    return not keywords.is_nothing(text) and keywords.trap_state(text) is Meaning.EMPTY


def _first(cells: np.ndarray, rows: Rows, columns: list[int]) -> Place:
    at, column = np.argwhere(cells.T)[0]
    return rows.table.place(int(rows.index[at]), columns[column])


def _split_mixed_catches(
    cells: Column, records: pd.DataFrame, context: ImportContext, *, encoded: bool = False
) -> pd.DataFrame:
    """Give records their species, with one for each kind where a cell holds several: DM + PP, or 2 DM."""
    labels = context.labels[Role.SPECIES]
    records = records if encoded else records.assign(species=labels.encode(cells))
    known = {text.casefold() for text in cells.texts}
    split = {code: parts for code, text in enumerate(cells.texts) if (parts := _parse_catch(text, known))}
    if not split:
        return records
    pieces = [records[~np.isin(cells.codes, list(split))]]
    for code, parts in split.items():
        these = records[cells.codes == code]
        context.report.info(
            "several_in_a_cell",
            f"{quoted(cells.texts[code])} was read as {' and '.join(f'{n} {name}' for name, n in parts)}.",
            context.place(these),
        )
        pieces += [these.assign(species=labels.code(name), count=these["count"] * number) for name, number in parts]
    return pd.concat(pieces).sort_index(kind="stable")


def _parse_catch(text: str, known: set[str]) -> list[tuple[str, int]]:
    parts = []
    for piece in re.split(r" ?[+,;&] ?", text):
        before, after = (
            re.fullmatch(r"(\d{1,2}) ?[x×]? ?(\D{2,})", piece),
            re.fullmatch(r"(\D{2,}?) ?(?:[x×*] ?(\d{1,2})|\((\d)\))", piece),
        )
        parts.append(
            (before[2], int(before[1])) if before else (after[1], int(after[2] or after[3])) if after else (piece, 1)
        )
    are_codes = all(
        (name.casefold() in known or re.fullmatch("[A-Z]{2,4}", name)) and not keywords.trap_state(name)
        for name, _ in parts
    )
    return parts if are_codes and parts != [(text, 1)] else []

"""Diets as a list or as a matrix either way round, and the tables of consumers and resources."""

import re
from functools import partial

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._assemble.label_checks import note_similar_labels
from app.sheets._parse import keywords
from app.sheets._parse.vocabulary import role_named, words
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._records.schema import SPECIES
from app.sheets._records.species import Species
from app.sheets._report import fix, quoted
from app.sheets.choices import Choices
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import counted, listed

_KEYS = {
    Kind.DIET: (Role.SEASON, Role.SPECIES, Role.RESOURCE),
    Kind.CONSUMERS: (Role.SEASON, Role.SPECIES),
    Kind.RESOURCES: (Role.SEASON, Role.RESOURCE),
}
_AMOUNTS = {
    Kind.DIET: (Role.NUMBER, Role.MASS),
    Kind.CONSUMERS: (Role.POPULATION, Role.INTAKE),
    Kind.RESOURCES: (Role.MASS, Role.ABUNDANCE),
}
_TRACES = ("+", "tr", "trace", "t")


def read_food_table(kind: Kind, context: ImportContext, species: Species) -> pd.DataFrame | None:
    """The study's diet, consumers or resources."""
    parts = [_records(rows, context) for rows in context.of_kind(kind)]
    if not parts:
        return None
    records = pd.concat(parts, ignore_index=True)
    keys, amounts = list(map(str, _KEYS[kind])), list(map(str, _AMOUNTS[kind]))
    if Role.SPECIES in keys:
        records = species.interpret(records)
        species.tally(records, None)
        records = context.put_aside(records, records["meaning"] != SPECIES, "the species is left out")
    if kind is Kind.DIET:
        note_similar_labels(records, Role.RESOURCE, context)
        records = (
            _as_shares(records.assign(table=context.wholes(records)), context)
            .groupby(["table", *keys], as_index=False, sort=False)
            .agg({"row": "first"} | dict.fromkeys(amounts, _sum))
        )
    _refuse_contradictions(records, keys, amounts, context)
    records = records.groupby(keys, as_index=False, sort=False)[amounts].first()
    labels = {
        key: (species.final if key == Role.SPECIES else context.labels[Role(key)]).categorical(records[key])
        for key in keys
    }
    return records.assign(**labels)


def _sum(values: pd.Series) -> float:
    return values.sum(min_count=1)


def _records(rows: Rows, context: ImportContext) -> pd.DataFrame:
    table = rows.table
    base = context.frame(rows, *_KEYS[table.kind]).assign(column=-1)
    for role in _KEYS[table.kind][1:]:
        if table.having(role):
            rows.put_aside(
                base[role].to_numpy() == 0, f"no {role}", rows.first(role), "row_unplaced", "Fill them in to use them."
            )
    if wide := [column for column, role in enumerate(table.roles) if role.heading_role]:
        return _matrix(rows, base, wide, context)
    amounts = {
        str(role): rows.amounts(
            role, whole=role in (Role.NUMBER, Role.POPULATION, Role.ABUNDANCE) and not _in_percent(table)
        )
        for role in _AMOUNTS[table.kind]
    }
    if table.kind is Kind.DIET and not table.gives(*_AMOUNTS[Kind.DIET]):
        amounts["number"] = np.ones(len(rows))
        rows.report.info(
            "diet_items", "There is no number or mass, so each row was counted as one item eaten.", table.place()
        )
    elif table.kind is Kind.DIET:
        unknown = np.isnan(amounts["number"]) & np.isnan(amounts["mass"]) & rows.used
        if unknown.any():
            text = f"{counted(unknown.sum(), 'row')} with no amount, taken as unknown and not as none eaten."
            place = table.place(int(rows.index[unknown.argmax()]), table.having(*_AMOUNTS[Kind.DIET])[0])
            rows.report.caution("count_missing", text, place)
    return base.assign(**amounts)[rows.used]


def _about(table: Table) -> str:
    """Everything that may say what a table's amounts are."""
    headings = [table.headings[column] for column in table.having(Role.NUMBER, Role.MASS)] or table.headings[:1]
    return " ".join([table.sheet or table.file, *(cell for line in table.preamble for cell in line), *headings])


def _in_percent(table: Table) -> bool:
    return bool(re.search(r"(?i)%|percent|prozent|pourcent|porcent|pct", _about(table)))


def _matrix(rows: Rows, base: pd.DataFrame, columns: list[int], context: ImportContext) -> pd.DataFrame:
    table = rows.table
    amounts = table.choice.amounts or ("mass" if Role.MASS in map(role_named, words(_about(table))) else "number")
    across = table.roles[columns[0]] is Role.SPECIES_COLUMN
    if across:
        summaries = rows.column(Role.RESOURCE).where(keywords.describes_a_diet)
        rows.put_aside(summaries, "a sample size or an index, not a food", rows.first(Role.RESOURCE), "not_a_resource")
    cells = {column: rows.numbers(column, allow=lambda text: text.casefold() in _TRACES) for column in columns}
    # Where a table has no other way to say so, NA is how a program wrote “none eaten”.
    writes_none = any(((each.values == 0) | each.blank | each.dash)[rows.used].any() for each in cells.values())
    parts = []
    for column, numbers in cells.items():
        nothing = numbers.blank | numbers.dash | rows.cells(column).where(lambda text: text.casefold() in _TRACES)
        if (unknown := np.isnan(numbers.values) & ~nothing & rows.used).any():
            taken = "unknown, not as none eaten" if writes_none else "none eaten, since the table has no zero or blank"
            text = f"{counted(unknown.sum(), 'amount')} in this column marked as missing, and taken as {taken}."
            rows.report.caution("count_missing", text, table.place(int(rows.index[unknown.argmax()]), column))
        eaten = np.where(nothing if writes_none else nothing | unknown, 0.0, numbers.values)
        values = {"number": np.nan, "mass": np.nan, "mass" if amounts == "mass" else "number": eaten}
        parts.append(context.under(rows, base, column).assign(**values)[rows.used])
    side = rows.column(Role.RESOURCE if across else Role.SPECIES).texts
    consumers = [table.headings[column] for column in columns] if across else side
    other = "number" if amounts == "mass" else "mass"
    rows.report.info(
        "diet_matrix",
        f"Read as the diets of {listed(consumers, 4)}, by {amounts}; a blank is none eaten.",
        table.place(),
        Fix("Those are the resources", partial(_turned, table)),
        fix(f"The amounts are by {other}", edits.change_table, table, amounts=other),
    )
    return pd.concat(parts)


def _turned(table: Table, choices: Choices) -> Choices:
    opposite = {Role.SPECIES: Role.RESOURCE, Role.SPECIES_COLUMN: Role.RESOURCE_COLUMN}
    opposite |= {b: a for a, b in opposite.items()}
    roles = {heading: str(opposite.get(role, role)) for heading, role in zip(table.headings, table.roles, strict=True)}
    return edits.change_table(choices, table, kind=str(Kind.DIET), roles=roles)


def _as_shares(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """Percentages become shares, so that nobody takes them for a sample of a hundred items."""
    records = records.copy()
    for number, these in records.groupby("table"):
        table = context.rows[number].table
        for name in ("number", "mass"):
            totals = these.groupby(["season", "written"])[name].sum()
            totals = totals[totals > 0]
            if (len(totals) and totals.between(97, 103).all() and (len(totals) > 1 or _in_percent(table))) or (
                name == "number" and _in_percent(table) and totals.max() > 2 and not table.having(Role.MASS)
            ):
                records.loc[these.index, name] /= 100
                context.report.info(
                    "diet_percentages",
                    f"The diets by {name} were read as percentages, so the size of each sample is not known.",
                    table.place(),
                )
    return records


def _refuse_contradictions(records: pd.DataFrame, keys: list[str], amounts: list[str], context: ImportContext) -> None:
    for name in amounts:
        given = records.dropna(subset=name).drop_duplicates([*keys, name])
        if len(clash := given[given.duplicated(keys)]):
            table = context.table_of(clash.iloc[0])
            text = (
                f"An earlier row or table gives another {quoted(name)} for the same {listed(keys[1:])}. Set one aside, "
                "or add a season column that tells them apart."
            )
            context.report.stop(
                "amounts_differ",
                text,
                context.place(clash, Role(name)),
                fix("Do not use this table", edits.set_kind, table, Kind.IGNORE),
            )

"""The lines that describe an experiment, as the study holds them and in words."""

import math
from collections.abc import Iterable
from dataclasses import astuple, replace

import pandas as pd

from app.sheets.choices import TreatmentLine
from estimators import Study
from estimators._study.experiment import Act, Manipulation, as_table, declared
from estimators._study.proposal import proposal
from estimators.text import GROUP_SEPARATOR, listed

_VERBS: dict[str, str] = {Act.REMOVED: "removed", Act.ADDED: "added", Act.OTHER: "applied"}


def as_experiment(lines: Iterable[TreatmentLine]) -> pd.DataFrame:
    """As `Study.experiment` holds them: a row for each species."""
    return as_table(
        Manipulation(*astuple(line))._replace(species=species, dose=math.nan if line.dose is None else line.dose)
        for line in lines
        for species in line.species.split(GROUP_SEPARATOR)
    )


def stated(study: Study) -> tuple[TreatmentLine, ...]:
    return _lines(declared(study))


def proposed(study: Study) -> tuple[TreatmentLine, ...]:
    return _lines(proposal(study)) if len(study.treatments) > 1 else ()


def _lines(rows: Iterable[Manipulation]) -> tuple[TreatmentLine, ...]:
    """Species to which a treatment did the same share a line."""
    species: dict[TreatmentLine, list[str]] = {}
    for row in rows:
        dose = None if math.isnan(row.dose) else float(row.dose)
        line = TreatmentLine(row.treatment, str(row.action), "", dose, row.first, row.last)
        species.setdefault(line, []).append(row.species)
    return tuple(replace(line, species=GROUP_SEPARATOR.join(filter(None, names))) for line, names in species.items())


def in_words(line: TreatmentLine, study: Study | None = None) -> str:
    where = f"On the “{line.treatment}” sites"
    if line.action == Act.CONTROL:
        return f"{where}, nothing was done"
    species = (line.species or line.treatment).split(GROUP_SEPARATOR)
    if study and line.action == Act.REMOVED and len(species) > 1 and set(species) == set(study.species):
        return f"{where}, each species was kept apart from the others"
    parts = [
        f"{where}, you {_VERBS.get(line.action, line.action)} {listed(species, 8)}",
        "" if line.dose is None else f"(dose {line.dose:g})",
        f"from {line.first}" if line.first else "",
        f"until {line.last}" if line.last else "",
    ]
    return " ".join(filter(None, parts))

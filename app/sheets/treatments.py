"""The lines that describe an experiment, to and from the table that the study holds."""

import math
from collections.abc import Iterable
from dataclasses import astuple, replace

import pandas as pd

from app.sheets.choices import TreatmentLine
from estimators import Study
from estimators._study.experiment import Manipulation, as_table, declared
from estimators._study.proposal import proposal
from estimators.text import GROUP_SEPARATOR


def manipulations(lines: Iterable[TreatmentLine]) -> list[Manipulation]:
    """One for each species of each line."""
    return [
        Manipulation(*astuple(line))._replace(species=species, dose=math.nan if line.dose is None else line.dose)
        for line in lines
        for species in line.species.split(GROUP_SEPARATOR)
    ]


def as_experiment(lines: Iterable[TreatmentLine]) -> pd.DataFrame:
    """As `Study.experiment` holds them."""
    return as_table(manipulations(lines))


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

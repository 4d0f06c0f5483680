"""The cleaned census: every species in every habitat of every site trapped in a session, zeros included."""

from typing import TextIO

import numpy as np
import pandas as pd

from app.export.tables import inert
from estimators import Study
from estimators.text import natural_order


def census_table(study: Study) -> pd.DataFrame:
    """session, site, habitat, species, captures, individuals, trap_nights; NaN where a number is unknown."""
    species = natural_order(study.species)
    census = study.census(species=species)
    captures = census.counts.to_numpy()
    # Captures at an unknown station have no effort of their own, so their group is listed only if it holds some.
    rows = np.flatnonzero((census.units["trap_nights"] != 0) | captures.any(axis=1))
    table = census.units.iloc[rows.repeat(len(species))].reset_index(drop=True)
    effort = table.pop("trap_nights").round(9)
    table["species"] = pd.Categorical.from_codes(np.tile(np.arange(len(species)), len(rows)), list(species))
    table["captures"] = captures[rows].ravel()
    table["individuals"] = np.nan
    if study.knows_individuals:
        table["individuals"] = study.census(measure="individuals", species=species).counts.to_numpy()[rows].ravel()
    return table.assign(trap_nights=effort)


def write_census(study: Study, file: TextIO) -> None:
    table = census_table(study)
    for name, column in table.items():
        # Few values are distinct, so each is turned into text once.
        codes, values = pd.factorize(column)
        texts = [inert(value) if isinstance(value, str) else f"{value:.12g}" for value in values]
        table[name] = np.array([*texts, ""], dtype=object)[codes]
    table.to_csv(file, index=False, lineterminator="\n")

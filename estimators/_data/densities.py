"""Counts or estimates as the densities that other methods use, with the automatic choices settled and noted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimators._data.recaptures.measures import ESTIMATED, estimate_all, in_groups
from estimators._text.words import counted
from estimators.errors import AnalysisError
from estimators.result import Note
from estimators.study import Study

NO_TRAPPING = "It needs trapping records. Open a sheet of captures in the Data tab."


@dataclass(frozen=True)
class Scale:
    """What a density is made of."""

    measure: str
    per_effort: bool
    unit: str
    notes: tuple[Note, ...]
    source: Study | None = field(default=None, repr=False)
    """The study whose recaptures give the estimates, if there are any."""

    @property
    def estimated(self) -> bool:
        """Whether the values come from recaptures, and so already allow for effort and for full traps."""
        return self.measure in ESTIMATED


@dataclass(frozen=True, eq=False)
class Densities:
    """Three tables with the same rows: the labels of the units, and a column for each species in the other two."""

    units: pd.DataFrame
    values: pd.DataFrame
    noise: pd.DataFrame
    """The sampling variance of each value; zero where the sheet gave ready-made densities. Both tables are NaN where a
    species was not counted or has no estimate."""


def settle_scale(
    study: Study,
    measure: str | None,
    per_effort: bool | None,
    sessions: Sequence[str] | None,
    *,
    progress: Callable[[float, str], None] = lambda share, doing: None,
) -> Scale:
    notes = estimate_all(study, measure, progress) if measure in ESTIMATED else []
    if measure == "density":
        return Scale(measure, True, "animals per hectare", tuple(notes), study)
    if measure == "individuals" and not study.knows_individuals and not study.densities:
        text = "The data have no tags and no recapture column, so every capture is counted as one individual."
        notes.append(Note("individuals_unknown", text))
    measure = measure or ("individuals" if study.knows_individuals else "captures")
    units = study.units[["session", "site", "trap_nights"]]
    units = units if sessions is None else units[units["session"].isin(sessions)]
    unknown = units["trap_nights"].isna()
    lacking = counted(len(units.loc[unknown, ["session", "site"]].drop_duplicates()), "site visit")
    if per_effort and unknown.all():
        raise AnalysisError(
            "Densities per 100 trap-nights (per_effort) need the trapping effort, which the data do not give. "
            "Add an Effort sheet, type the effort in the Data tab, or switch this option off."
        )
    if per_effort and unknown.any():
        notes.append(Note("effort_incomplete", f"Effort is unknown for {lacking}, which are left out."))
    elif per_effort is None and unknown.any() and not study.densities and measure != "abundance":
        text = (
            f"Effort is unknown{'' if unknown.all() else f' for {lacking}'}, so plain counts are compared. That is "
            "fair only if every place was trapped equally hard. Add the effort in the Data tab."
        )
        notes.append(Note("effort_unknown", text))
    if per_effort is None:
        per_effort = not unknown.any() and not study.densities
    if measure == "abundance":
        return Scale(measure, per_effort, "animals per 100 traps" if per_effort else "animals", tuple(notes), study)
    unit = study.amount if study.densities else measure
    return Scale(measure, per_effort, f"{unit} per 100 trap-nights" if per_effort else unit, tuple(notes))


def densities(
    study: Study,
    by: Sequence[str],
    scale: Scale,
    *,
    species: Sequence[str] | None = None,
    sessions: Sequence[str] | None = None,
) -> Densities:
    """Densities in each group of units. A group with no effort, or unknown effort where it is needed, is absent."""
    census = study.census(
        by, measure="captures" if scale.estimated else scale.measure, species=species, sessions=sessions
    )
    effort = census.units["trap_nights"].to_numpy()
    kept = effort > 0 if scale.per_effort and scale.measure != "density" else effort != 0
    if scale.estimated:
        # A study whose sites were relabelled, to join pairs, keeps the estimates of the real sites.
        source = scale.source if scale.source and scale.source.captures is study.captures else study
        tables = in_groups(source, scale.measure, census.species, census._group_of_unit, per_trap=scale.per_effort)
        values, noise = (pd.DataFrame(table[kept], columns=list(census.species)) for table in tables)
    else:
        factor = 100 / effort[kept, None] if scale.per_effort else np.ones((kept.sum(), 1))
        values = census.counts[kept].reset_index(drop=True) * factor
        noise = census.noise[kept].reset_index(drop=True) * (0 if study.densities else factor**2)
    return Densities(census.units[kept].reset_index(drop=True), values, noise)

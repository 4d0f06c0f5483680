"""Every species' numbers, gathered into a result."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from estimators._data.densities import NO_TRAPPING
from estimators._data.recaptures.assessment import NO_POSITIONS
from estimators._methods.abundance import catch, tables, wording
from estimators._methods.abundance.notes import study_notes
from estimators._methods.abundance.pages import views
from estimators._methods.abundance.survey import survey
from estimators._output.estimates import estimate_table
from estimators._study.selection import within_sessions
from estimators.method import Progress
from estimators.result import Result
from estimators.study import Study


def missing(study: Study, options: Mapping[str, Any]) -> str | None:
    if study.captures.empty:
        return NO_TRAPPING
    if study.densities:
        return "It needs the captures of tagged animals, and the data are densities already."
    if not study.has_tags and study.units["trap_nights"].isna().all():
        return (
            "It needs tagged animals, and the data have no tags. With the trapping effort, which you can type in the "
            "Data tab, it would at least correct the catch for full traps."
        )
    if options["model"] == "secr" and not (study.units["x"].notna() & study.units["y"].notna()).any():
        return NO_POSITIONS
    return None


def abundance(
    study: Study,
    *,
    progress: Progress,
    focal: Sequence[str] | None,
    model: str,
    sessions: Sequence[str] | None,
    share: bool,
    confidence: float,
) -> Result:
    progress(0, "Making the capture histories")
    species = focal or [name for name in study.species if name not in study.unidentified] or study.species
    found = survey(within_sessions(study, sessions), species, model, share, confidence, progress)
    if found.assessment.obstacle:
        return catch.instead(found, found.assessment.obstacle)
    notes = study_notes(found)
    return Result(
        method="abundance",
        estimates=estimate_table("abundance", tables.estimates(found)),
        reading=wording.summary(found),
        description=wording.description(found),
        views=views(found, notes),
        notes=notes,
        data=partial(tables.data, found),
    )

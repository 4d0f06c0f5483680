"""From a project's data to the study that the methods see."""

from dataclasses import dataclass, replace

from app.project.assigning import assigned, assignment_notes, laid_out, trimmed
from app.project.assignments import Assignments
from app.project.model import Data
from app.sheets.importing import Reading, read, settled
from app.sheets.problems import Problem, Severity
from estimators import AnalysisError, Note, Progress, Selection, Study
from estimators._study.notes import identity_notes


@dataclass(frozen=True, eq=False)
class Prepared:
    """The studies are empty while there are no files, or a problem stops the reading."""

    data: Data
    reading: Reading
    whole: Study
    """With the assignments, and with every station."""
    study: Study
    """The same without the stations that are left out."""
    selected: Study
    """The part of that which the analyses are about."""
    notes: tuple[Note, ...] = ()
    selection_fault: str = ""
    """Why the selection does not fit these data, if so. `selected` is then the whole study."""
    unsettled: Reading | None = None
    """The reading as it was before the assignments were known."""


def prepare(data: Data, progress: Progress | None = None, earlier: Prepared | None = None) -> Prepared:
    """`earlier` saves reading the files again when only the assignments, experiment or selection have changed."""
    if earlier and replace(earlier.data, selection=data.selection) == data:
        return _with_selection(replace(earlier, data=data))
    if earlier and _as_read(earlier.data) == _as_read(data):
        reading = earlier.unsettled or earlier.reading
    else:
        reading = read(data.sources, data.choices, progress) if data.sources else Reading()
    if reading.study is None:
        return Prepared(data, reading, Study(), Study(), Study())
    placed, grid_notes = laid_out(reading, data.assignments)
    final, whole = settled(reading, placed, assigned(placed, data.assignments), data.choices)
    study = trimmed(whole, data.assignments)
    notes = (*grid_notes, *assignment_notes(whole, study, data.assignments), *identity_notes(study))
    return _with_selection(Prepared(data, final, whole, study, study, notes, unsettled=reading))


def _as_read(data: Data) -> Data:
    return replace(data, choices=replace(data.choices, experiment=()), assignments=Assignments(), selection=())


def _with_selection(prepared: Prepared) -> Prepared:
    try:
        selected, fault = Selection(*prepared.data.selection).apply(prepared.study), ""
    except AnalysisError as error:
        selected, fault = prepared.study, str(error)
    return replace(prepared, selected=selected, selection_fault=fault)


def unreadable(data: Data, why: str) -> Prepared:
    """What stands in when the reading itself has failed."""
    return Prepared(data, Reading(problems=(Problem("fault", Severity.STOP, why),)), Study(), Study(), Study())

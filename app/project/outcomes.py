"""Running a project's analyses, and checking them against the numbers that were saved with it."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import estimators
from app.project.file import Recorded, Saved
from app.project.model import Analysis, Data, Project
from app.project.prepared import Prepared
from app.sheets.choices import Choices
from app.sheets.decisions import decisions
from estimators import METHODS, AnalysisError, Note, Page, Progress, Result, Selection, Table, View
from estimators._output.estimates import NUMBERS, labels_of, readable
from estimators.text import counted

_TOLERANCE = 1e-5  # relative; iterative fits differ by nearly this much between processors


@dataclass(frozen=True, eq=False)
class Outcome:
    """An analysis of some data: its result, or why there is none."""

    analysis: Analysis
    data: Data
    result: Result | None
    refusal: str = ""
    is_interim: bool = False
    """A rougher result, while the analysis goes on."""

    @property
    def title(self) -> str:
        return title_of(self.analysis)

    def is_current(self, project: Project) -> bool:
        return project.would_repeat(self.analysis, self.data) and not self.is_interim


def title_of(analysis: Analysis) -> str:
    return analysis.name or (METHODS[analysis.method].title if analysis.method in METHODS else analysis.method)


def compute(
    analysis: Analysis,
    prepared: Prepared,
    progress: Progress | None = None,
    recorded: Recorded | None = None,
    interim: Callable[[Outcome], object] | None = None,
) -> Outcome:
    """Run an analysis. `recorded` is what the same analysis of the same data gave when the project was saved."""
    watch = (lambda result: interim(Outcome(analysis, prepared.data, result, is_interim=True))) if interim else None
    try:
        selection = Selection(*prepared.data.seen_by(analysis).selection)
        result = estimators.run(
            analysis.method, prepared.study, selection=selection, progress=progress, interim=watch, **analysis.options
        )
    except AnalysisError as error:
        return Outcome(analysis, prepared.data, None, str(error))
    filters = (f"{each.text}." for each in decisions(Choices(filters=prepared.data.choices.filters)))
    result = replace(result, about=" ".join([result.about, *filters]).strip())
    return Outcome(analysis, prepared.data, _checked(result, recorded) if recorded else result)


def weighed(outcomes: Sequence[Outcome], project: Project) -> list[Outcome]:
    """Those that feed the verdicts: no kept copy, and none of an earlier selection once there is one of the present."""
    own = [outcome for outcome in outcomes if not outcome.analysis.is_copy]
    return [outcome for outcome in own if outcome.data.selection == project.data.selection] or own


def overview(outcomes: Sequence[Outcome], project: Project) -> Result | None:
    """The methods side by side, where any of them speaks of a pair of species."""
    results = [outcome.result for outcome in weighed(outcomes, project) if outcome.result]
    return estimators.compare(results, pair=project.question, tried=project.tried)


def records(project: Project, outcomes: Sequence[Outcome], saved: Saved) -> dict[str, Recorded]:
    """The estimates to save with a project: those just computed, or else those that it was opened with."""
    kept = {a.id: held for a in project.chosen if (held := saved.recorded_for(project.data, a))}
    return kept | {o.analysis.id: _record(o.result) for o in outcomes if o.result and o.is_current(project)}


def _record(result: Result) -> Recorded:
    table = result.estimates[[*labels_of(result.estimates), *NUMBERS]]
    return Recorded(table.to_csv(index=False, float_format="%.12g", lineterminator="\n", chunksize=2000).encode())


def _checked(result: Result, recorded: Recorded) -> Result:
    labels = labels_of(result.estimates)
    saved = pd.read_csv(
        io.BytesIO(recorded.estimates), dtype=dict.fromkeys(labels, object), keep_default_na=False, na_values=[""]
    )
    blanks = dict.fromkeys(labels, "")
    both = saved.fillna(blanks).merge(result.estimates.fillna(blanks), "left", list(labels), suffixes=("", " now"))
    then, now = both[list(NUMBERS)].to_numpy(float), both[[f"{name} now" for name in NUMBERS]].to_numpy(float)
    differs = ~np.isclose(then, now, rtol=_TOLERANCE, atol=1e-9, equal_nan=True)
    if not differs.any():
        return result
    rows, columns = np.nonzero(differs)
    table = readable(saved[list(labels)].iloc[rows].assign(**dict.fromkeys(NUMBERS)), METHODS[result.method].quantities)
    table = table.assign(Number=np.array(NUMBERS)[columns], Saved=then[differs], Now=now[differs])
    text = (
        f"{counted(differs.any(axis=1).sum(), 'estimate')} came out differently when Sympatry {recorded.version} "
        "saved this project. “Changed numbers” lists them; check anything that you have quoted."
    )
    page = Page(title="Changed numbers", reading=[text], tables=[Table("Saved and present numbers", table)])
    changes = View("changed_numbers", page.title, lambda: page)
    return replace(result, notes=[Note("numbers_changed", text), *result.notes], views=[*result.views, changes])

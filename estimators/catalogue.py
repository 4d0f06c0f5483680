"""Every method, in the order in which they are offered, and the one door through which they run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from estimators._data.unknown import complete_cases
from estimators._methods import abundance, chance, enclosure_isocline, overlap, plan, removal
from estimators._methods.census_regression import agreement
from estimators._methods.habitat_selection import isoclines, isodar, multispecies_isodar
from estimators._study.selection import Selection
from estimators._verdicts.overview import overview
from estimators._verdicts.weighing import Tried
from estimators.errors import AnalysisError
from estimators.method import Method, Progress
from estimators.result import Result
from estimators.study import Study

_DECLARED = (
    isodar.METHOD,
    multispecies_isodar.METHOD,
    isoclines.METHOD,
    agreement.STATIC,
    agreement.DYNAMIC,
    removal.METHOD,
    enclosure_isocline.METHOD,
    overlap.METHOD,
    abundance.METHOD,
)

METHODS: Mapping[str, Method] = MappingProxyType(
    {m.id: m for m in (*_DECLARED, chance.declare(_DECLARED), plan.declare(_DECLARED))}
)


def run(
    method: str,
    study: Study,
    /,
    *,
    selection: Selection | None = None,
    progress: Progress | None = None,
    interim: Callable[[Result], object] | None = None,
    **options: Any,
) -> Result:
    """Run a method on a study, or on a selection of its animals, places and times.

    Raises `AnalysisError` if an option is wrong or the study lacks the kind of data needed. What cannot be estimated
    from data of the right kind gives a note, and the rest computes. A method that sharpens its answer as it goes gives
    each rougher one to `interim`.
    """
    if method not in METHODS:
        raise AnalysisError(f"There is no method “{method}”. The methods are: {', '.join(METHODS)}.")
    declared = METHODS[method]
    whole, selection = study, selection or Selection()
    study = selection.apply(whole)
    parsed = declared.parse(options, study)
    complete, notes = complete_cases(study, parsed)
    if obstacle := declared.missing(complete, parsed):
        raise AnalysisError(f"{declared.title} cannot run. {obstacle}")
    about = selection.describe(whole, sessions=parsed.get("sessions"))

    def finished(result: Result) -> Result:
        used = {**parsed, **result.options}
        return replace(result, options=used, notes=[*notes, *result.notes], study=study, about=about)

    watched = {"interim": lambda result: interim(finished(result))} if interim and declared.progressive else {}
    return finished(declared.function(complete, progress=progress or (lambda share, doing: None), **watched, **parsed))


def compare(
    results: Sequence[Result], *, pair: tuple[str, str] | None = None, tried: tuple[int | None, int] | None = None
) -> Result | None:
    """An overview of several results, or None if none of them estimates competition between two species.

    The verdicts allow for all the tests in the results. Those on a `pair` that was named before its result was seen
    allow only for that pair's own. Unless this is the first question put to these data, give the numbers of pairs (None
    for all) and of selections that have been `tried`, for the answer to say.
    """
    return overview(results, METHODS, pair, Tried(*tried) if tried else None)

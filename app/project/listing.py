"""Everything that was found, listed for programs: the notes, and the JSON document. Its keys never change."""

import json
from collections.abc import Iterator, Sequence

from app import __version__
from app.project.outcomes import Outcome
from app.project.prepared import Prepared
from app.sheets.problems import Problem, Severity
from estimators import Level, Note, Result, Selection

MethodNote = tuple[str | None, Note]
"""A note, and the method that gave it if any did."""

_MOST_PAGES = 12


def data_notes(prepared: Prepared) -> Iterator[MethodNote]:
    if example := prepared.data.example:
        yield None, Note("simulated", example.introduction, Level.INFO)
    yield from ((None, problem_note(problem)) for problem in prepared.reading.problems)
    yield from ((None, note) for note in prepared.notes)
    if prepared.data.selection and not prepared.selection_fault:
        yield None, Note("selection", Selection(*prepared.data.selection).describe(prepared.study), Level.INFO)


def problem_note(problem: Problem) -> Note:
    assumed = f" Not answered, and taken as: {problem.assumed.label}." if problem.assumed else ""
    return Note(
        problem.code, problem.message + assumed, Level.INFO if problem.severity is Severity.INFO else Level.CAUTION
    )


def result_notes(outcomes: Sequence[Outcome]) -> Iterator[MethodNote]:
    """The notes of each whole analysis, and the cautions that the window shows on its first pages."""
    for result in (outcome.result for outcome in outcomes if outcome.result):
        yield from ((result.method, note) for note in result.notes)
        for page in result.views[0].pages(_MOST_PAGES) if result.views else ():
            own = (note for note in page.notes if note not in result.notes)
            yield from ((result.method, Note(n.code, f"{page.title}: {n.text}", n.level)) for n in own)


def as_json(outcomes: Sequence[Outcome], overview: Result | None, notes: Sequence[MethodNote]) -> str:
    results = {outcome.analysis.id: outcome.result for outcome in outcomes if outcome.result}
    estimates = []
    for analysis, result in results.items():
        table = result.estimates.assign(n=result.estimates["n"].round().astype("Int64"), analysis=analysis)
        estimates += table.astype(object).where(table.notna(), None).to_dict("records")
    document = {
        "version": __version__,
        "estimates": estimates,
        "notes": [{"code": n.code, "level": n.level, "method": method, "text": n.text} for method, n in notes],
        "analyses": [
            {
                "analysis": name,
                "method": r.method,
                "options": dict(r.options),
                "reading": list(r.reading),
                "about": r.about,
            }
            for name, r in results.items()
        ],
        "verdicts": overview.verdicts.to_dict("records") if overview else [],
        "overview": list(overview.reading) if overview else [],
        "about": overview.about if overview else "",
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False)

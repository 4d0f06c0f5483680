"""What the commands print: a summary for people, JSON for programs, and notes on standard error."""

import json
import sys
import textwrap
from collections.abc import Iterator, Sequence

import pandas as pd

from app import __version__
from app.export.tables import is_number, shown
from app.project.outcomes import Outcome
from app.project.prepared import Prepared
from app.sheets.problems import Severity
from estimators import METHODS, Level, Note, Result
from estimators._estimates import readable

MethodNote = tuple[str | None, Note]
"""A note, and the method that gave it if any did."""

_WIDTH = 110
_MOST_ROWS = 30
_MOST_PAGES = 12


def data_notes(prepared: Prepared) -> Iterator[MethodNote]:
    for problem in prepared.reading.problems:
        level = Level.INFO if problem.severity is Severity.INFO else Level.CAUTION
        yield None, Note(problem.code, problem.message, level)
    yield from ((None, note) for note in prepared.notes)


def result_notes(outcomes: Sequence[Outcome]) -> Iterator[MethodNote]:
    """The notes of each whole analysis, and the cautions that the window shows on its first pages."""
    for result in (outcome.result for outcome in outcomes if outcome.result):
        yield from ((result.method, note) for note in result.notes)
        for page in result.views[0].pages(_MOST_PAGES) if result.views else ():
            own = (note for note in page.notes if note not in result.notes)
            yield from ((result.method, Note(n.code, f"{page.title}: {n.text}", n.level)) for n in own)


def print_notes(notes: Iterator[MethodNote] | Sequence[MethodNote]) -> None:
    for note in dict.fromkeys(note for _, note in notes):
        print(f"{'Note' if note.level is Level.INFO else 'Caution'}: {note.text}", file=sys.stderr)


def print_json(outcomes: Sequence[Outcome], overview: Result | None, notes: Sequence[MethodNote]) -> None:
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
            {"analysis": name, "method": r.method, "options": dict(r.options), "reading": list(r.reading)}
            for name, r in results.items()
        ],
        "overview": list(overview.reading) if overview else [],
    }
    print(json.dumps(document, ensure_ascii=False, allow_nan=False))


def print_summary(prepared: Prepared, outcomes: Sequence[Outcome], overview: Result | None) -> None:
    print(prepared.reading.summary or "No data")
    if overview:
        _print_section("Overview", overview.reading)
    for outcome in outcomes:
        if result := outcome.result:
            _print_section(outcome.title, result.reading)
            if len(result.estimates):
                _print_table(readable(result.estimates.head(_MOST_ROWS), METHODS[result.method].quantities))
            if (more := len(result.estimates) - _MOST_ROWS) > 0:
                print(f"  … and {more:,} more estimates: use --json or --report.")


def print_methods() -> None:
    for method in METHODS.values():
        _print_section(f"{method.id}: {method.question}", [f"Needs: {method.needs}"])
        for option in method.options:
            values = option.parts if callable(option.choices) or not option.choices else option.choices
            default = option.automatic if option.default is None else option.default
            text = f"{option.name}: {option.help} {'(' + ', '.join(values) + ') ' if values else ''}Default: {default}."
            print(textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="      "))


def _print_section(title: str, paragraphs: Sequence[str]) -> None:
    print(f"\n{title}\n{'=' * min(len(title), _WIDTH)}")
    for paragraph in paragraphs:
        print(textwrap.fill(paragraph, _WIDTH))


def _print_table(table: pd.DataFrame) -> None:
    columns = []
    for heading, values in table.items():
        cells = [heading, *(shown(value, heading) for value in values)]
        align = str.rjust if any(map(is_number, values)) else str.ljust
        columns.append([align(cell, max(map(len, cells))) for cell in cells])
    print()
    for row in zip(*columns, strict=True):
        print("  " + "  ".join(row).rstrip())

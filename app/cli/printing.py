"""What the commands print: a summary for people, and notes on standard error."""

import sys
import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from app.cli.questions import with_flags
from app.export.report import Contents
from app.export.tables import is_number, shown
from app.project.listing import MethodNote, problem_note
from app.sheets.problems import Problem
from estimators import METHODS, Level
from estimators._output.estimates import readable

_WIDTH = 110
_MOST_ROWS = 30


def print_notes(notes: Iterable[MethodNote], questions: Sequence[Problem]) -> None:
    """The open questions come last, each with the flags that answer it."""
    asked = set(map(problem_note, questions))
    for note in dict.fromkeys(note for _, note in notes if note not in asked):
        print(f"{'Note' if note.level is Level.INFO else 'Caution'}: {note.text}", file=sys.stderr)
    for question in questions:
        print(f"Question: {with_flags(question)}", file=sys.stderr)


def print_summary(contents: Contents) -> None:
    print(contents.prepared.reading.summary or "No data")
    if overview := contents.overview:
        answer = overview.views[0].page(**contents.choices_for(overview.views[0]))
        cautions = (f"Caution: {note.text}" for note in answer.notes)
        _print_section(answer.title, [overview.about, *answer.reading, *cautions, *answer.advice])
        if len(overview.views) > 1 and list(overview.reading) != list(answer.reading):
            _print_section("All species", overview.reading)
    for outcome in contents.outcomes:
        if result := outcome.result:
            about = "" if overview and overview.about == result.about else result.about
            _print_section(outcome.title, [about, *result.reading])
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
    for paragraph in filter(None, paragraphs):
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

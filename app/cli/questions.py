"""The questions about the sheets: printing them, and taking the answers from --answer."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.cli.arguments import Refusal
from app.cli.progress import shown_progress
from app.project.model import Data
from app.project.prepared import prepare
from app.sheets.importing import Reading
from app.sheets.problems import Problem
from app.sheets.questions import consequences, excerpt
from estimators.text import listed

# Each answer is tried by reading the sheets again. Beyond this, that would keep the questions waiting.
_MOST_ROWS_TRIED = 1_000_000


def print_questions(data: Data, *, as_json: bool) -> None:
    if not data.sources:
        raise Refusal("Name the sheets to check: sympatry check FILE.")
    with shown_progress("Reading the sheets") as progress:
        reading = prepare(data, progress).reading
    if unopened := [stop.message for stop in reading.stops if stop.code == "file_unreadable"]:
        raise Refusal("\n".join(unopened))
    stops = [stop for stop in reading.stops if not stop.question]
    if as_json:
        questions = [_as_record(problem, reading, data) for problem in reading.questions]
        faults = [{"code": stop.code, "text": stop.message} for stop in stops]
        print(json.dumps({"questions": questions, "queries": [], "problems": faults}, ensure_ascii=False))
        return
    print(reading.summary or "These sheets cannot be read yet.")
    for problem in reading.questions:
        print(f"\n{problem.message}", *_table(excerpt(reading, problem)), sep="\n")
        for line, outcome in zip(answer_lines(problem), _consequences(problem, reading, data), strict=True):
            print(f"{line}\n      → {outcome}" if outcome else line)
    for stop in stops:
        print(f"\n{stop.message}")
    if not reading.questions and not stops:
        print("There is nothing to ask.")


def _consequences(problem: Problem, reading: Reading, data: Data) -> list[str]:
    trials = sum(len(each.fixes) for each in reading.questions)
    if trials * sum(table.row_count for table in reading.tables) > _MOST_ROWS_TRIED:
        return [""] * len(problem.fixes)
    with shown_progress("Trying each answer") as progress:
        return consequences(data.sources, data.choices, problem, progress)


def _as_record(problem: Problem, reading: Reading, data: Data) -> dict[str, object]:
    outcomes = zip(problem.fixes, _consequences(problem, reading, data), strict=True)
    return {
        "id": problem.question and problem.question.id,
        "code": problem.code,
        "text": problem.message,
        "cells": excerpt(reading, problem),
        "answers": [{"id": fix.id, "label": fix.label, "consequence": outcome} for fix, outcome in outcomes],
        "assumed": problem.question and problem.question.assumed,
    }


def _table(lines: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return ("    " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def answer_lines(problem: Problem) -> Iterator[str]:
    """The flag that gives each answer."""
    if question := problem.question:
        for fix in problem.fixes:
            yield f"  --answer {question.id}={fix.id}   {fix.label}{' (assumed)' if fix is problem.assumed else ''}"


def with_flags(problem: Problem) -> str:
    return "\n".join([problem.message, *answer_lines(problem)])


def answered(data: Data, answers: Sequence[tuple[str, str]]) -> Data:
    """One answer may bring up the next question, so the sheets are read again after each."""
    waiting = dict(answers)
    while waiting:
        with shown_progress("Reading the sheets") as progress:
            problems = prepare(data, progress).reading.questions
        asked = {problem.question.id: problem for problem in problems if problem.question}
        name = next((name for name in waiting if name in asked), None)
        if name is None:
            there = f"The open questions are {listed(asked, 12)}." if asked else "No question is open."
            raise Refusal(f"--answer: there is no question “{next(iter(waiting))}”. {there} See: sympatry check FILE")
        ways = {fix.id: fix for fix in asked[name].fixes}
        if (given := waiting.pop(name)) not in ways:
            raise Refusal(f"--answer: “{given}” is not an answer to {name}. The answers are {listed(ways, 6)}.")
        data = replace(data, choices=ways[given].apply(data.choices))
    return data

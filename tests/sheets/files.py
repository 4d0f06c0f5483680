"""Small files written in a test, and short ways to look at what was read from them."""

import io
import re
from datetime import date

import openpyxl

from app.sheets.choices import Choices, Source
from app.sheets.importing import read


def text_file(lines, name="data.csv", encoding="utf-8"):
    """Lines are divided by " / "."""
    return Source(name, (re.sub(" / ?", "\n", lines) + "\n").encode(encoding))


def _typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    return float(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text) else text or None


def workbook(sheets, name="study.xlsx", change=None):
    """Each sheet is a list of rows, or text as for `text_file` in which numbers and ISO dates become real ones."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [map(_typed, line.split(",")) for line in re.split(" / ?", rows)] if isinstance(rows, str) else rows:
            sheet.append(list(row))
    if change:
        change(book)
    saved = io.BytesIO()
    book.save(saved)
    return Source(name, saved.getvalue())


def source_of(given):
    return given if isinstance(given, Source) else text_file(given) if isinstance(given, str) else workbook(given)


def reading_of(*given, choices=None):
    reading = read([source_of(each) for each in given], choices or Choices())
    assert "unexpected" not in codes(reading)
    return reading


def study_of(reading):
    assert reading.study is not None, [problem.message for problem in reading.problems]
    return reading.study


def _labels(census):
    return [" ".join(filter(None, labels)) for labels in census.units.drop(columns="trap_nights").to_numpy().tolist()]


def caught(reading, measure="captures"):
    """`session site habitat: DM 2, PP 1; …`, with nothing after the colon where nothing was caught."""
    census = study_of(reading).census(measure=measure)
    counts = [", ".join(f"{s} {n:g}" for s, n in sorted(row.items()) if n) for row in census.counts.to_dict("records")]
    return "; ".join(f"{label}: {text}".strip() for label, text in zip(_labels(census), counts, strict=True))


def effort(reading):
    return study_of(reading).census().units["trap_nights"].fillna(-1).round(6).tolist()


def codes(reading):
    return {problem.code for problem in reading.problems}


def problem(reading, code):
    found = [each for each in reading.problems if each.code == code]
    assert found, [each.message for each in reading.problems]
    return found[0]


def fixed(reading, code, label="", choices=None):
    """The choices after a click on a problem's fix."""
    return next(fix for fix in problem(reading, code).fixes if label in fix.label).apply(choices or Choices())


def answered(sources, *answers, choices=None):
    """The reading and its choices after the first open question has been given each answer in turn, by its id."""
    sources, choices = list(map(source_of, sources)), choices or Choices()
    for answer in answers:
        question = reading_of(*sources, choices=choices).questions[0]
        choices = {fix.id: fix for fix in question.fixes}[answer].apply(choices)
    return reading_of(*sources, choices=choices), choices

"""Text files with no row of headings: those of secr, DENSITY and MARK, and any that name their columns in a comment."""

import re
from collections import Counter

import numpy as np

from app.sheets._detect.blocks import Block
from app.sheets._files.grid import Grid
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import match_heading

_SAMPLE = 500
_DETECTIONS = ["Session", "Animal ID", "Occasion"]
USAGE = "Usage"
"""The heading given to the 1s and 0s that say on which occasions a detector was set."""


def headerless_block(grid: Grid) -> Block | None:
    """The one table of such a file, with names for its columns."""
    height, width = grid.codes.shape
    if grid.headings:
        return Block(None, range(grid.first_record, height), range(width), range(grid.first_record), grid.headings)
    if not grid.separator or width > 200:
        return None
    filled = np.flatnonzero(grid.codes[:_SAMPLE].any(axis=1)).tolist()
    start = next((row for row in filled if not grid.text(row, 0).startswith("#")), None)
    if start is None or not _is_record(_before_comment(grid.texts(start, range(width)))):
        return None
    lines = {row: grid.texts(row, range(width)) for row in filled}
    records = {row: _before_comment(cells) for row, cells in lines.items() if not cells[0].startswith("#")}
    rows = [cells for cells in records.values() if cells]
    if len(rows) < 2:
        return None
    first, width = min(records), max(map(len, rows))
    comment = max((row for row in lines if row < first), default=None)
    said = [] if comment is None else list(filter(None, lines[comment]))
    if len(said) > 1 and grid.separator != " ":
        return None  # these are ordinary headings, the first of which starts with #
    names = re.split(r"[\s,]+", " ".join(said).lstrip("# "))
    if not _are_headings(names, width):
        names, comment = [], None
    columns = [[cells[at] if at < len(cells) else "" for cells in rows] for at in range(width)]
    headings = _detector_headings(columns, names) or names or _detection_headings(columns)
    if not headings:
        return None
    headings = [*headings, *[""] * width][:width]
    return Block(None, range(first, height), range(width), range(first if comment is None else comment), (*headings,))


def _before_comment(cells: list[str]) -> list[str]:
    cells = cells[: next((at for at, text in enumerate(cells) if text.startswith("#")), len(cells))]
    return cells[: max((at + 1 for at, text in enumerate(cells) if text), default=0)]


def _is_record(cells: list[str]) -> bool:
    names = [name for text in cells if text.isalpha() and (name := match_heading(text)) and name.strong]
    return not names and any(plain_number(text) is not None for text in cells)


def _are_headings(names: list[str], width: int) -> bool:
    known = sum(match_heading(name) is not None for name in names)
    return known > 1 and 2 * known >= len(names) <= width + 1 and not any(name.endswith(":") for name in names)


def _all_numbers(*columns: list[str]) -> bool:
    return all(plain_number(text) is not None for column in columns for text in column)


def _detector_headings(columns: list[list[str]], names: list[str]) -> list[str]:
    """A detector, its x and y, perhaps its usage, and any covariates after a slash."""
    if len(columns) < 3 or len(set(columns[0])) < len(columns[0]) or not _all_numbers(*columns[1:3]):
        return []
    if names and [name.casefold() for name in names[1:3]] != ["x", "y"]:
        return []
    slash = next((at for at, column in enumerate(columns) if column[0].startswith("/")), len(columns))
    if not all(re.fullmatch(r"[\d.]+", text) for column in columns[3:slash] for text in column):
        return []
    if not names and (slash > 4 and not {text for column in columns[3:slash] for text in column} <= {"0", "1"}):
        return []
    covariates = " ".join(names).partition("/")[2].split()
    if slash < len(columns) and columns[slash][0] == "/":
        covariates.insert(0, "")
    return ["Detector", "x", "y", *[USAGE] * (slash - 3), *covariates]


def _detection_headings(columns: list[list[str]]) -> list[str]:
    """A session, an animal, an occasion, and a detector or its x and y."""
    if len(columns) < 4 or not all(re.fullmatch(r"-?[1-9]\d{0,2}", text) for text in columns[2]):
        return []
    sessions, animals, occasions, places = columns[:4]
    repeats = len(animals) - len(set(zip(sessions, animals, occasions, strict=True)))
    many_animals = len(set(animals)) > max(2, 0.1 * len(animals), len(set(sessions)))
    if not many_animals or repeats > 0.2 * len(animals) or not all(re.search(r"\d", text) for text in places):
        return []
    if len(columns) > 4 and _all_numbers(places, columns[4]):
        # A covariate stays with its animal, and a y does not.
        values = Counter(animal for animal, _ in set(zip(zip(sessions, animals, strict=True), columns[4], strict=True)))
        places_of = set(zip(places, columns[4], strict=True))
        if any("." in text for text in places) or (max(values.values()) > 1 and len(places_of) < 0.9 * len(places)):
            return [*_DETECTIONS, "x", "y"]
    return [*_DETECTIONS, "Detector"]

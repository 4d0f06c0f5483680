"""Program MARK's .inp files: capture histories, each with its frequencies and a semicolon."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from app.sheets._files.grid import Grid, encode
from app.sheets.problems import SheetError

_COMMENT = re.compile(r"/\*(.*?)\*/", re.S)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD = re.compile(rf"[0-9A-Za-z.]{{2,}}\s+{_NUMBER}(?:\s+(?:{_NUMBER}|\.))*\s*;")  # a dot is a missing covariate
_LABEL = re.compile(r"(?i)(?:proc\s|glabel\s*\().*;")
_SUMMARY = re.compile(r"(?im)^\s*(nest\s+survival|known\s+fate|recovery\s+matrix)\s+group\s*=")
_SAYS_LIVE_DEAD = re.compile(r"(?i)\bLDLD|known.fate|live\W+(?:and )?dead|dead.recover")
_SAYS_LIVE = re.compile(r"\bLLLL")
_START = 100_000  # letters, which reach past the longest opening comment
_BEYOND_CHANCE = 20  # captures that all fall on odd nights, as they would in about one study in a million


class _Statement(NamedTuple):
    row: int
    comment: str
    text: str


def is_mark_input(text: str) -> bool:
    if ";" not in (start := text[:_START]):
        return False
    lines = filter(None, map(str.strip, _COMMENT.sub(" ", start).splitlines()))
    head = "\n".join([line for line in lines if not _LABEL.match(line)][:20])
    # By lines, since those of another kind of file run together into a few long statements.
    is_record = [bool(_RECORD.fullmatch(each.text)) for each in _statements(head) for _ in each.text.split("\n")]
    return 2 * sum(is_record) > len(is_record) or bool(_SUMMARY.search(head))


def read_mark_input(file: str, text: str, encoding: str) -> Grid:
    """A row for each line. Comments above the records are titles, and one beside a record is its tag."""
    text = _with_newlines(text)
    if summary := _SUMMARY.search(_COMMENT.sub(" ", text)):
        raise SheetError(
            f"{file} is MARK's “{summary[1]}” table, which sums up survival and holds no capture histories. "
            "Open the trapping records instead."
        )
    rows, first = _rows(file, list(_statements(text)))
    records = [row for row in rows if len(row) > 1]
    width, groups = max(map(len, records)) - 2, _group_count([row[2:] for row in records])
    animals = [(row[1], sum(abs(float(number)) for number in row[2 : 2 + groups])) for row in records]
    if _are_live_dead(animals, " ".join(_COMMENT.findall(text))):
        raise SheetError(
            f"{file} seems to hold live–dead histories (MARK's LDLD), in which every second digit is a death and not "
            "a night of trapping. Keep only the first digit of each pair, or open the trapping records. If every "
            "digit is a night, add the comment /* LLLL */ at the top."
        )
    tags = [row[0] for row in records]
    headings = (
        "Tag" if all(tags) and len(set(tags)) == len(tags) else "Comment",
        "History",
        *(["Frequency"] if groups == 1 else [f"Frequency in group {group + 1}" for group in range(groups)]),
        *(f"Covariate {covariate + 1}" for covariate in range(width - groups)),
    )
    codes, values = encode(rows, file, lambda rows: None)
    return Grid(file, "", codes, values, encoding=encoding, headings=headings, first_record=first)


def _with_newlines(text: str) -> str:
    return "\n".join(text.replace("\r\r\n", "\n").replace("\x1a", "").splitlines())


def _statements(text: str) -> Iterator[_Statement]:
    """What lies between semicolons, which may be several lines or part of one. A line of comment alone has no text."""
    row, comments, lines = 0, list[str](), list[str]()
    for number, line in enumerate(_COMMENT.sub(_line_by_line, text).split("\n")):
        row = row if lines else number
        comments += _COMMENT.findall(line)
        if rest := _COMMENT.sub(" ", line).strip():
            lines.append(rest)
        if lines and not lines[-1].endswith(";"):
            continue
        texts = re.findall(r"[^;\s][^;]*;", "\n".join(lines)) or [""]
        tags = comments if len(comments) == len(texts) else [" ".join(comments)] * len(texts)
        yield from (_Statement(row, " ".join(tag.split()), each) for tag, each in zip(tags, texts, strict=True))
        comments, lines = [], []
    if lines:
        yield _Statement(row, "", "\n".join(lines))


def _rows(file: str, statements: list[_Statement]) -> tuple[list[list[str]], int]:
    """The cells of each row, and the row of the first record."""
    lengths = Counter(len(each.text[:-1].split()) for each in statements if each.text)
    rows: list[list[str]] = []
    first = None
    for row, comment, text in statements:
        rows += [[]] * (row - len(rows))
        if not text or _LABEL.fullmatch(text):
            rows.append([comment if first is None else ""])
            continue
        words = text[:-1].split()
        # Two lines are one record only if it is as long as most others. Otherwise the first has lost its semicolon.
        is_odd = "\n" in text and 2 * lengths[len(words)] <= lengths.total() + 1
        if is_odd or not _RECORD.fullmatch(text):
            raise SheetError(
                f"{file}, row {row + 1}: “{text.splitlines()[0][:60]}” is not a capture history with its frequency "
                "and a semicolon, such as “01101 1;”. Correct the line, or put it between /* and */."
            )
        first = len(rows) if first is None else first
        rows.append([comment, *words])
    return rows, first or 0


def _are_live_dead(animals: list[tuple[str, float]], comments: str) -> bool:
    """Whether histories, each with its number of animals, are pairs of digits: seen alive, then found dead.

    The file need not say. But an animal dies once, after it was marked, so all its other marks are first in a pair.
    """
    if _SAYS_LIVE.search(comments) or any(len(history) % 2 for history, _ in animals):
        return False
    deaths = evidence = 0.0
    for history, number in animals:
        # In Barker's model, a 2 in second place is a sighting between two occasions.
        marks = [at for at, mark in enumerate(history) if mark not in ("0.2" if at % 2 else "0.")]
        if not number or not marks:
            continue
        alive = marks[:-1] or marks
        if any(at % 2 for at in alive):
            return False
        deaths += number * (marks[-1] % 2)
        evidence += number * sum(at > 0 for at in alive)
    return bool(_SAYS_LIVE_DEAD.search(comments)) or (deaths > 0 and evidence >= _BEYOND_CHANCE)


def _line_by_line(comment: re.Match[str]) -> str:
    return "\n".join(f"/*{line}*/" for line in comment[1].split("\n"))


def _group_count(rows: list[list[str]]) -> int:
    """How many of the numbers are frequencies, which the file does not say. The rest are covariates.

    Covariates belong to single animals, so they start where every line has had exactly one.
    """
    width = min(map(len, rows))
    whole = next((at for at in range(width) if not all(re.fullmatch(r"[-+]?\d+", row[at]) for row in rows)), width)
    for groups in range(1, whole):
        if all(sum(abs(int(number)) for number in row[:groups]) == 1 for row in rows):
            return groups
    return max(whole, 1)

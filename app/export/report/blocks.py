"""What a report is made of, whatever its format. All text is plain text."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import count, cycle
from string import ascii_lowercase

from app.export.tables import is_number, legible, shown
from estimators import Evidence, Level, Note, Table
from estimators.figure import Figure
from estimators.text import counted

Chore = Callable[[], object]
"""Slow work for a report that draws nothing. Unless another thread does it first, the next step will."""

_MOST_ROWS = 40
_FIRST_ROWS = 20  # of a table that is too long to print whole
_MOST_COLUMNS = 24
_MOST_ITEMS = 30
_LONGEST_CELL = 500
_FULL_WIDTH = 17.5  # centimetres
_EVIDENCE = "What each method found: its estimates and their confidence intervals, on an axis of its own."
# None ends within brackets, or after an initial, “et al.” or “sp.”.
_FIRST_SENTENCE = re.compile(r"(?:\([^()]*\)|[^(])*?(?<!\bal)(?<!\bsp)(?<!\b[A-Z])\.(?= [A-Z0-9])")
_FOR_THE_MOUSE = re.compile(r"(?:^|(?<=[.?!]) )(?:Click|Drag|Point at) .*?(?:\.(?= |$)|$)|[:;] (?:click|drag) [^.]*")


class Style(StrEnum):
    BODY = "body"
    QUESTION = "question"
    ANSWER = "answer"
    ASIDE = "aside"
    ITEM = "item"
    CAUTION = "caution"
    NOTE = "note"
    REFERENCE = "reference"


@dataclass(frozen=True)
class Title:
    """The opening of the report. A table of contents follows it if the chapters are numbered."""

    text: str
    subtitle: str


@dataclass(frozen=True)
class Heading:
    """Level 1 is a chapter. In a full report, levels 1 and 2 are numbered."""

    text: str
    level: int
    number: str = ""
    page_break_before: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Style = Style.BODY
    lead: str = ""
    """Words in bold before the text."""
    keep_with_next: bool = False
    """It stays on the page of what follows, as a heading does."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure whose title has moved to its caption, with the size in centimetres at which it is laid out."""

    figure: Figure
    caption: Paragraph
    width: float
    height: float


@dataclass(frozen=True)
class Pictures:
    """One figure across the page, or small ones side by side."""

    pictures: Sequence[Picture]
    columns: int


@dataclass(frozen=True)
class Panels:
    """Compact figures one under another, each below its own line of text, numbered as one figure."""

    panels: Sequence[Picture]
    caption: Paragraph


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    numeric: bool


@dataclass(frozen=True)
class Tabulation:
    label: str
    title: str
    columns: Sequence[Column]
    footnote: str

    @property
    def caption(self) -> Paragraph:
        return Paragraph(self.title, lead=f"{self.label}.")


Block = Title | Heading | Paragraph | Pictures | Panels | Tabulation


def chapters(blocks: Iterable[Block]) -> list[Heading]:
    """Those that the table of contents lists."""
    return [block for block in blocks if isinstance(block, Heading) and block.level == 1 and block.number]


class Draft:
    """Collects blocks in order, numbers them, and cuts what is too long to print, saying so."""

    def __init__(self, title: str, subtitle: str, *, numbered: bool) -> None:
        self._numbered = numbered
        self.blocks: list[Block] = [Title(legible(title), legible(subtitle))]
        self._chapter = 0
        self._sections, self._figures, self._tables = count(1), count(1), count(1)

    def chapter(self, text: str, *, page_break_before: bool = False) -> None:
        self._chapter, self._sections = self._chapter + 1, count(1)
        self.blocks.append(Heading(legible(text), 1, str(self._chapter) if self._numbered else "", page_break_before))

    def section(self, text: str) -> None:
        number = f"{self._chapter}.{next(self._sections)}" if self._numbered else ""
        self.blocks.append(Heading(legible(text), 2, number))

    def subsection(self, text: str) -> None:
        self.blocks.append(Heading(legible(text), 3))

    def say(self, *texts: str, style: Style = Style.BODY, lead: str = "", keep_with_next: bool = False) -> None:
        self.blocks += [Paragraph(legible(text), style, legible(lead), keep_with_next) for text in texts if text]

    def items(self, texts: Sequence[str]) -> None:
        printed = texts[:_MOST_ITEMS]
        for place, text in enumerate(printed, 1):  # the last is never alone on a page
            self.say(text, style=Style.ITEM, keep_with_next=place == len(printed) - 1)
        self._rest(len(texts) - _MOST_ITEMS, "further item")

    def notes(self, notes: Iterable[Note]) -> None:
        ordered = cautions_first(notes)
        for note in ordered[:_MOST_ITEMS]:
            style = Style.NOTE if note.level is Level.INFO else Style.CAUTION
            self.say(note.text, style=style, lead=f"{style.capitalize()}.")
        self._rest(len(ordered) - _MOST_ITEMS, "further note")

    def figures(self, figures: Sequence[Figure], *, columns: int = 1) -> None:
        pictures = [self._picture(figure, small=columns > 1) for figure in figures]
        self.blocks += [Pictures(pictures[at : at + columns], columns) for at in range(0, len(pictures), columns)]

    def evidence(self, evidence: Sequence[Evidence]) -> None:
        """Each method's line. Those with a strip to show are the panels of one figure."""
        panels, letters = [], cycle(ascii_lowercase)
        for each in evidence:
            if each.figure:
                lead = f"({next(letters)}) {sentence(each.title)}"
                line = Paragraph(legible(on_paper(each.text)), lead=legible(lead))
                panels.append(Picture(replace(each.figure, title=""), line, _FULL_WIDTH, _height(each.figure)))
        if panels:
            self.blocks.append(Panels(panels, Paragraph(_EVIDENCE, lead=f"Figure {next(self._figures)}.")))
        for each in evidence:
            if not each.figure:
                self.say(on_paper(each.text), lead=sentence(each.title))

    def advice(self, texts: Sequence[str]) -> None:
        self.say(on_paper(" ".join(texts)), lead="What to do next.")

    def table(self, table: Table, most: int = _MOST_ROWS) -> None:
        rows = len(table.rows) if len(table.rows) <= most else min(most, _FIRST_ROWS)
        cut, columns = table.rows.iloc[:rows, :_MOST_COLUMNS], []
        for name, values in cut.items():
            cells = [_clipped(legible(shown(value, str(name)))) for value in values]
            if filled := [value for value, cell in zip(values, cells, strict=True) if cell]:
                columns.append(Column(_clipped(legible(str(name))), cells, any(map(is_number, filled))))
        if not columns:
            return
        parts = zip(cut.shape, table.rows.shape, ("row", "column"), strict=True)
        short = " and ".join(f"{part} of {counted(whole, noun)}" for part, whole, noun in parts if part < whole)
        rest = f"Only the first {short} are printed; the workbook holds all." if short else ""
        footnote = f"{on_paper(table.caption)} {rest}"
        label = f"Table {next(self._tables)}"
        self.blocks.append(Tabulation(label, legible(sentence(table.title)), columns, legible(footnote.strip())))

    def _picture(self, figure: Figure, *, small: bool) -> Picture:
        words = legible(f"{sentence(figure.title)} {on_paper(figure.caption)}".strip())
        caption = Paragraph(words, lead=f"Figure {next(self._figures)}.")
        if small:
            return Picture(replace(figure, title=""), caption, 10.0, 7.0)
        return Picture(replace(figure, title=""), caption, _FULL_WIDTH, _height(figure))

    def _rest(self, left: int, noun: str) -> None:
        if left > 0:
            self.say(f"The workbook lists {counted(left, noun)}.", style=Style.ASIDE)


def cautions_first(notes: Iterable[Note]) -> list[Note]:
    return sorted(dict.fromkeys(notes), key=lambda note: note.level is Level.INFO)


def on_paper(text: str) -> str:
    """Without what tells how to use the mouse. That belongs in `Figure.hint`, and this catches any that strays."""
    return _FOR_THE_MOUSE.sub("", text).strip()


def sentence(text: str) -> str:
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def first_sentence(text: str) -> str:
    found = _FIRST_SENTENCE.match(text)
    return found[0] if found else text


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _height(figure: Figure) -> float:
    """Names down the side each need a line of their own, and so do those in the legend. Long ones below slant."""
    names, entries = len(figure.y.categories), len({layer.name for layer in figure.layers if layer.name})
    if figure.compact:
        return 1.4 + 0.53 * max(names, 1)
    if names:
        slanted = min(0.14 * max(map(len, figure.x.categories), default=0), 4.0)
        return min(20.0, max(6.5, 3.5 + 0.5 * names) + slanted)
    return min(12.5, max(8.0, 4.0 + 0.8 * entries))

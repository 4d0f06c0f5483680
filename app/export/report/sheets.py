"""What goes on each sheet of the Excel workbook."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from app.export.census import census_table
from app.export.report import provenance
from app.export.report.blocks import cautions_first
from app.export.report.contents import TITLE, Contents, byline, first_pages, page_count, references, software
from app.export.xlsx import MOST_ROWS, CellStyle, Line, Sheet, SheetNames, height, xlsx
from app.project.outcomes import Outcome
from estimators import METHODS, Level, Note, Progress, Result, Study, Table
from estimators._output.estimates import readable
from estimators.text import counted, listed

_PAGES_OF_A_VIEW = 20
_MOST_CELLS = 5_000_000
_SHARE_OF_COLLECTING = 0.3
_LETTERS_IN_A_ROW = 140
_SUMMARY_WIDTHS = (32, 125)


def workbook(contents: Contents, progress: Progress | None = None) -> bytes:
    """`progress` may raise `Cancelled`."""
    tell = progress or (lambda share, doing: None)
    book, prepared = _Book(), contents.prepared
    if contents.overview:
        book.add_tables("Overview", "", contents.overview, partial(tell, 0.0, "Collecting the overview"))
    for done, outcome in enumerate(contents.outcomes):
        step = partial(tell, _SHARE_OF_COLLECTING * done / len(contents.outcomes), f"Collecting: {outcome.title}")
        if result := outcome.result:
            estimates = readable(result.estimates, METHODS[result.method].quantities)
            book.add_table(outcome.title, "", estimates, "Every estimate")
            book.add_tables(outcome.title, " tables", result, step)
            book.add_data(outcome.title, result.data(), step)
    tell(_SHARE_OF_COLLECTING, "Collecting the census")
    if not prepared.study.units.empty:
        about = "Every species in every habitat of every site trapped in a session, zeros included"
        book.add_table("Census", "", census_table(prepared.selected), about, kept=True)
    tables = (part for table in provenance.data_tables(prepared) for part in _titled(table))
    book.add_stack("Data used", "", tables, "The files, and what became of their rows", kept=True)
    summary = Sheet("Summary", list(_summary(contents, book.index)), _SUMMARY_WIDTHS)
    return xlsx(
        [summary, *book.sheets],
        lambda share, doing: tell(_SHARE_OF_COLLECTING + (1 - _SHARE_OF_COLLECTING) * share, doing),
    )


class _Book:
    """The sheets after the summary, with a line on each. What outgrows a sheet goes on in another."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.index: list[Line] = []
        self._names = SheetNames()
        self._kept = {name: self._names.claim(name) for name in ("Summary", "Census", "Data used")}

    def add_table(self, name: str, ending: str, table: pd.DataFrame, about: str, *, kept: bool = False) -> None:
        for start in range(0, len(table), MOST_ROWS - 1):
            rows = table.iloc[start : start + MOST_ROWS - 1]
            extent = f"rows {start + 1:,} to {start + len(rows):,} of {len(table):,}"
            size = counted(len(rows), "row") if len(rows) == len(table) else extent
            self._add(name, ending, [rows], f"{about} ({size}).", kept=kept and not start)

    def add_data(self, name: str, data: pd.DataFrame, step: Callable[[], None]) -> None:
        """Station by station, a long study has tens of millions of zeros, and Excel could not open them all."""
        about, ending = "The data as they were analysed", " data"
        columns, blanked = [], []
        for heading, values in data.items() if data.size > _MOST_CELLS else ():
            step()
            columns.append(_without_zeros(values))
            if columns[-1] is not values:
                blanked.append(f"“{heading}”")
        if blanked:
            data, ending = pd.concat(columns, axis=1), " (blank=0)"
            about = f"{about}. To keep the file small, zeros are left blank under {listed(blanked, 3)}"
        self.add_table(name, ending, data, about)

    def add_stack(
        self, name: str, ending: str, groups: Iterable[Sequence[Line | pd.DataFrame]], about: str, *, kept: bool = False
    ) -> None:
        stacks: list[list[Line | pd.DataFrame]] = []
        room = 0
        for group in groups:
            if (needed := sum(map(height, group))) > room:
                stacks.append([])
                room = MOST_ROWS
            stacks[-1] += group
            room -= needed
        for place, parts in enumerate(stacks):
            self._add(name, ending, parts, f"{about}.", kept=kept and not place)

    def add_tables(self, name: str, ending: str, result: Result, step: Callable[[], None]) -> None:
        self.add_stack(name, ending, _page_tables(result, step), "The verdicts, tables and cautions of its main pages")

    def _add(self, name: str, ending: str, parts: Sequence[Line | pd.DataFrame], about: str, *, kept: bool) -> None:
        sheet = Sheet(self._kept[name] if kept else self._names.claim(name, ending), parts)
        self.sheets.append(sheet)
        self.index.append(
            Line([sheet.name, about if sheet.name.startswith(name) else f"{name}: {about}"], CellStyle.PROSE)
        )


def _without_zeros(values: pd.Series) -> pd.Series:
    """The column itself, unless it is mostly zeros and a blank in it could mean nothing else."""
    if values.dtype.kind not in "iuf":
        return values
    numbers = values.to_numpy(float, na_value=np.nan)
    filled = np.flatnonzero(numbers)
    if 2 * len(filled) >= len(numbers) or np.isnan(numbers[filled]).any():
        return values
    codes = np.full(len(numbers), -1)
    distinct, codes[filled] = np.unique(numbers[filled], return_inverse=True)
    return pd.Series(pd.Categorical.from_codes(codes, distinct), values.index, name=values.name)


def _prose(*texts: str) -> list[Line]:
    """Broken into rows, because the columns of a sheet of tables are too narrow to wrap it."""
    return [Line([line]) for text in texts for line in textwrap.wrap(text, _LETTERS_IN_A_ROW)]


def _page_tables(result: Result, step: Callable[[], None]) -> Iterator[list[Line | pd.DataFrame]]:
    for view in result.views:
        built = 0
        for page in first_pages(view, _PAGES_OF_A_VIEW, step):
            built += 1
            notes = cautions_first(note for note in page.notes if note not in result.notes)
            evidence = (f"{each.title}: {each.text}" for each in page.evidence)
            texts = [*page.reading, *evidence, *(f"{_level(note)}: {note.text}" for note in notes), *page.advice]
            yield [Line([page.title], CellStyle.TITLE), *_prose(*texts), Line()]
            for table in (*page.tables, *page.diagnostics):
                if isinstance(table, Table):
                    yield from _titled(table)
        if built < (total := page_count(view, result)):
            text = f"These are {built:,} of the {total:,} pages under “{view.title}” in the Results tab."
            yield [Line([text], CellStyle.SUBTITLE), Line()]


def _titled(table: Table) -> Iterator[list[Line | pd.DataFrame]]:
    """A table with its title and caption, in as many parts as the length of a sheet demands."""
    under = [*_prose(table.caption), Line()]
    room = MOST_ROWS - len(under) - 2
    for start in range(0, len(table.rows), room):
        yield [Line([table.title], CellStyle.SUBTITLE), table.rows.iloc[start : start + room], *under]


def _summary(contents: Contents, index: Sequence[Line]) -> Iterator[Line]:
    prepared = contents.prepared
    yield from (Line([TITLE], CellStyle.TITLE), Line([byline(prepared)]))
    if contents.overview:
        findings = _labelled("Findings", [contents.overview.about, *contents.overview.reading])
        yield from _section("Overview", [*findings, *_labelled("Methods", [contents.overview.description])])
    for outcome in contents.outcomes:
        yield from _section(outcome.title, _analysis(outcome, prepared.study))
    data = [
        *_labelled("Summary", [prepared.reading.summary, prepared.reading.accounting]),
        *_notes(provenance.data_notes(prepared)),
        *_labelled("Decisions and assignments", provenance.user_decisions(prepared)),
    ]
    yield from _section("Data", data)
    yield from _section("Sheets", index)
    yield from _section("References", _labelled("", references(contents)))
    yield from _section("Version and seed", _labelled("", [software(), provenance.seeds(contents.outcomes)]))


def _analysis(outcome: Outcome, study: Study) -> Iterator[Line]:
    if not (result := outcome.result):
        yield from _labelled("Not run", [outcome.refusal])
        return
    method = METHODS[result.method]
    yield from _labelled("Question", [method.question])
    yield from _labelled("About", [result.about])
    yield from _labelled("Findings", result.reading)
    yield from _notes(result.notes)
    yield from _labelled("Methods", [result.description])
    options = provenance.settings(outcome, study).rows.itertuples(index=False)
    yield from _labelled("Options used", [f"{label}: {setting}" for label, setting in options])
    yield from _labelled("Assumptions", method.assumptions)


def _section(title: str, lines: Iterable[Line]) -> list[Line]:
    body = list(lines)
    return [Line(), Line([title, ""], CellStyle.HEADING), *body] if body else []


def _labelled(label: str, texts: Iterable[str]) -> list[Line]:
    return [Line(["" if place else label, text], CellStyle.PROSE) for place, text in enumerate(filter(None, texts))]


def _notes(notes: Iterable[Note]) -> list[Line]:
    return [Line([_level(note), note.text], CellStyle.PROSE) for note in cautions_first(notes)]


def _level(note: Note) -> str:
    return "Caution" if note.level is Level.CAUTION else "Note"

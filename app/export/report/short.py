"""The short report: the parts that the project's outline lists, in its order.

The standard parts are capped, so that they fill about four pages whatever the size of the study.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from app.export.report import methods, provenance
from app.export.report.blocks import Block, Draft, Style, cautions_first, first_sentence, on_paper
from app.export.report.contents import TITLE, Contents, byline
from app.export.report.items import Found, Missing, find, item_for, name_of
from app.export.report.study import study_sentences
from app.project.outline import OVERVIEW, Item, Outline, Part
from estimators import METHODS, Level, Note, Page, Progress, Result, Table
from estimators.figure import Figure
from estimators.text import counted

_LEAST_FIGURES, _MOST_FIGURES = 2, 4
_MOST_PANELS = 8
_MOST_PARAGRAPHS = 8
_MOST_CAUTIONS = 3
_MOST_ROWS = 12


def short_report(contents: Contents, outline: Outline, progress: Progress | None = None) -> list[Block]:
    """`progress` may raise `Cancelled`."""
    report = _Report(contents, outline)
    for done, item in enumerate(outline):
        if progress:
            progress(done / len(outline), "Collecting the report")
        report.add(item)
    return report.draft.blocks


class _Report:
    def __init__(self, contents: Contents, outline: Outline) -> None:
        self._contents, self._outline = contents, outline
        self._cautioned: set[str] = set()
        self._takes_results = False
        """Whether figures and tables may go under the latest heading."""
        self.draft = Draft(self._title(), byline(contents.prepared), numbered=False)

    def add(self, item: Item) -> None:
        match item.part:
            case Part.ANSWER:
                self._add_answer()
            case Part.STUDY:
                self._add_study()
            case Part.MAIN_FIGURES:
                self._add_main_figures()
            case Part.EVIDENCE:
                self._add_evidence()
            case Part.MAIN_TABLE:
                self._add_main_table()
            case Part.METHODS:
                self._add_methods()
            case Part.REFERENCES:
                self._add_references()
            case Part.NOTE:
                self._add_note(item)
            case Part.PAGE | Part.FIGURE | Part.TABLE:
                self._add_chosen(item)

    @cached_property
    def _leading(self) -> tuple[str, Result] | None:
        """The result that holds the answer, and its analysis: the overview, or else the first that has a page."""
        if overview := self._contents.overview:
            return OVERVIEW, overview
        results = [(outcome.analysis.id, outcome.result) for outcome in self._contents.outcomes if outcome.result]
        return next((each for each in results if each[1].views), next(iter(results), None))

    @cached_property
    def _answer(self) -> Page:
        if not self._leading:
            return Page(title="", reading=["No analysis has given a result."])
        result = self._leading[1]
        return result.views[0].page(**self._choices) if result.views else Page(title="", reading=result.reading)

    @cached_property
    def _choices(self) -> dict[str, str]:
        """Those of the answer page."""
        assert self._leading
        return self._contents.choices_for(self._leading[1].views[0])

    def _title(self) -> str:
        if self._answer.title.endswith("?"):
            return self._answer.title
        if self._leading and self._leading[0] != OVERVIEW:
            return METHODS[self._leading[1].method].question
        return TITLE

    def _heading(self, text: str, *, takes_results: bool = False) -> None:
        self.draft.chapter(text)
        self._takes_results = takes_results

    def _open_results(self) -> None:
        if not self._takes_results:
            self._heading("Results", takes_results=True)

    def _add_answer(self) -> None:
        self._heading("The answer")
        if self._leading and self._leading[1].about:
            self.draft.say(self._leading[1].about, style=Style.ASIDE, keep_with_next=True)
        self._add_reading(self._answer.reading[:_MOST_PARAGRAPHS])
        own = self._leading[1].notes if self._leading else ()
        self._add_cautions(_notes_of(self._answer, own), _MOST_CAUTIONS)
        # Not a matter of judgement, so it is never crowded out: the reader may hold the earlier numbers.
        results = (outcome.result for outcome in self._contents.outcomes if outcome.result)
        self._add_cautions((note for result in results for note in result.notes if note.code == "numbers_changed"), 1)
        self.draft.advice(self._answer.advice)

    def _other_findings(self) -> list[tuple[str, str]]:
        """A sentence for each method that has no say in the answer."""
        leading = self._leading[0] if self._leading else None
        findings: dict[str, tuple[str, str]] = {}
        for outcome in self._contents.outcomes:
            method, result = METHODS.get(outcome.analysis.method), outcome.result
            weighed = any(each.result is result for each in self._answer.evidence) or (
                leading == OVERVIEW and method and method.basis
            )
            if outcome.analysis.is_copy:  # it may be of another selection, which a line has no room to say
                continue
            if not result:
                findings.setdefault(outcome.analysis.method, (outcome.title, f"Not run. {outcome.refusal}"))
            elif result.reading and outcome.analysis.id != leading and not weighed:
                findings.setdefault(
                    outcome.analysis.method, (outcome.title, first_sentence(on_paper(result.reading[0])))
                )
        return list(findings.values())

    def _add_study(self) -> None:
        prepared = self._contents.prepared
        if not prepared.data.sources:
            return
        self._heading("The study")
        self.draft.say(" ".join(study_sentences(prepared)))
        if cautions := sum(note.level is Level.CAUTION for note in set(provenance.data_notes(prepared))):
            text = f"Checking the data raised {counted(cautions, 'caution')}, listed in the full report."
            self.draft.say(text, style=Style.ASIDE)

    def _add_main_figures(self) -> None:
        most = _MOST_FIGURES - 1 if self._answer.evidence else _MOST_FIGURES
        if figures := [figure for figure in self._answer.figures[:most] if not self._is_added(figure)]:
            self._open_results()
            self.draft.figures(figures)
        shown = len(self._answer.figures) + (1 if any(each.figure for each in self._answer.evidence) else 0)
        if shown < _LEAST_FIGURES and (page := next(self._further_pages(), None)):
            self._open_results()
            if not self._contents.overview:  # else the verdict is the overview's, and not one method's, to give
                self.draft.say(*map(on_paper, page.reading[:1]), keep_with_next=True)
            self.draft.figures(page.figures[:1])

    def _further_pages(self) -> Iterator[Page]:
        """Other pages, with a figure, of the analysis that the answer rests on."""
        if self._answer.evidence:
            result, choices, start = self._answer.evidence[0].result, self._answer.evidence[0].choices, 0
        elif self._leading and self._leading[0] != OVERVIEW:
            result, choices, start = self._leading[1], {}, 1
        else:
            return
        printed = {figure.title for figure in self._answer.figures}
        for view in result.views[start:]:
            page = view.page(**{s.name: choices[s.name] for s in view.selectors if choices.get(s.name) in s.values})
            if page.figures and page.figures[0].title not in printed:
                yield page

    def _add_evidence(self) -> None:
        if self._answer.evidence and not self._is_added(self._answer):
            self._open_results()
            self.draft.evidence(self._answer.evidence[:_MOST_PANELS])
        if others := self._other_findings():
            self._open_results()
            for title, finding in others:
                self.draft.say(finding, lead=f"{title}.")

    def _add_main_table(self) -> None:
        for table in self._answer.tables[:1]:
            if not self._is_added(table):
                self._open_results()
                self.draft.table(table, _MOST_ROWS)

    def _is_added(self, part: Page | Figure | Table) -> bool:
        """Whether the user has given this part of the answer page a place of its own in the outline."""
        assert self._leading
        analysis, view = self._leading[0], self._leading[1].views[0]
        items = (item_for(analysis, view.id, self._choices, self._answer, each) for each in (part, self._answer))
        return any(item in self._outline for item in items)

    def _add_methods(self) -> None:
        self._heading("Methods")
        weighed = [each.result for each in self._answer.evidence]
        for lead, text in methods.paragraphs(self._contents, self._outline, weighed):
            self.draft.say(text, lead=lead)

    def _add_references(self) -> None:
        if cited := methods.cited(self._contents, self._outline):
            self._heading("References")
            self.draft.say(*cited, style=Style.REFERENCE)

    def _add_note(self, note: Item) -> None:
        if note.title:
            self._heading(note.title, takes_results=True)
        self.draft.say(*(line.strip() for line in note.text.splitlines()))

    def _add_chosen(self, item: Item) -> None:
        self._open_results()
        match find(item, self._contents):
            case Missing(reason):
                self.draft.say(reason, style=Style.CAUTION, lead=f"Left out: {name_of(item)}.")
            case Found(part=Figure() as figure):
                self.draft.figures([figure])
            case Found(part=Table() as table):
                self.draft.table(table)
            case Found(part=Page() as page, notes=notes):
                self.draft.section(page.title)
                self._add_reading(page.reading)
                self.draft.figures(page.figures)
                self.draft.evidence(page.evidence)
                for table in page.tables:
                    self.draft.table(table)
                self._add_cautions(_notes_of(page, notes), _MOST_CAUTIONS)

    def _add_reading(self, reading: Sequence[str]) -> None:
        self.draft.say(*map(on_paper, reading[:1]), style=Style.ANSWER, keep_with_next=len(reading) > 1)
        self.draft.say(*map(on_paper, reading[1:]))

    def _add_cautions(self, notes: Iterable[Note], most: int) -> None:
        """The first few that have not been printed yet, and how many more there are."""
        new = [n for n in cautions_first(notes) if n.level is Level.CAUTION and n.text not in self._cautioned]
        self._cautioned.update(note.text for note in new[:most])
        self.draft.notes(new[:most])
        if len(new) > most:
            self.draft.say(f"The full report gives {counted(len(new) - most, 'further caution')}.", style=Style.ASIDE)


def _notes_of(page: Page, general: Sequence[Note]) -> list[Note]:
    """A page's own note takes the place of the whole result's on the same matter."""
    codes = {note.code for note in page.notes}
    return [*page.notes, *(note for note in general if note.code not in codes)]

"""The full report: the findings, the data, and a chapter for each analysis."""

from collections.abc import Callable, Sequence

from app.export.report import provenance
from app.export.report.blocks import Block, Draft, Style, on_paper, sentence
from app.export.report.contents import TITLE, Contents, byline, first_pages, page_count, references, software
from app.project.outcomes import Outcome
from app.project.prepared import Prepared
from estimators import METHODS, Level, Note, Page, Progress, Result, Table
from estimators.figure import Figure
from estimators.text import counted, listed

_PAGES_OF_FIRST_VIEW = 6
_PAGES_OF_OTHER_VIEWS = 2


def full_report(contents: Contents, progress: Progress | None = None) -> list[Block]:
    """`progress` may raise `Cancelled`."""
    prepared, outcomes = contents.prepared, contents.outcomes

    def step(done: int, doing: str) -> Callable[[], None]:
        return lambda: progress(done / (len(outcomes) + 1), doing) if progress else None

    draft = Draft(TITLE, byline(prepared), numbered=True)
    _findings(draft, contents.overview, outcomes, step(0, "Collecting the findings"))
    _data(draft, prepared)
    for done, outcome in enumerate(outcomes, 1):
        if outcome.result:
            _analysis(draft, outcome, outcome.result, step(done, f"Collecting: {outcome.title}"))
            _methods(draft, outcome, outcome.result, prepared)
    if cited := references(contents):
        draft.chapter("References")
        draft.say(*cited, style=Style.REFERENCE)
    draft.chapter("Version and seed")
    draft.say(software(), provenance.seeds(outcomes))
    return draft.blocks


def _findings(draft: Draft, overview: Result | None, outcomes: Sequence[Outcome], step: Callable[[], None]) -> None:
    draft.chapter("Findings")
    if overview:
        draft.say(overview.about, style=Style.ASIDE, keep_with_next=True)
        _views(draft, overview, step)
        draft.notes(overview.notes)
        draft.say(overview.description, lead="How the verdicts were reached.")
        draft.section("Analysis by analysis")
    for outcome in outcomes:
        draft.subsection(outcome.title)
        if not (result := outcome.result):
            draft.notes([Note("not_run", outcome.refusal)])
            continue
        draft.say(*map(on_paper, result.reading))
        if cautions := sum(note.level is Level.CAUTION for note in set(result.notes)):
            draft.say(f"Its chapter gives {counted(cautions, 'caution')}.", style=Style.ASIDE)
    if not outcomes:
        draft.say("No analysis has been run.")


def _data(draft: Draft, prepared: Prepared) -> None:
    if not prepared.data.sources:
        return
    draft.chapter("Data")
    draft.say(sentence(prepared.reading.summary), prepared.reading.accounting)
    for table in provenance.data_tables(prepared):
        draft.table(table)
    if notes := provenance.data_notes(prepared):
        draft.section("Cautions and notes on the data")
        draft.notes(notes)
    if decided := provenance.user_decisions(prepared):
        draft.section("Decisions and assignments")
        draft.items(decided)


def _analysis(draft: Draft, outcome: Outcome, result: Result, step: Callable[[], None]) -> None:
    draft.chapter(outcome.title, page_break_before=True)
    draft.say(METHODS[result.method].question, style=Style.QUESTION, keep_with_next=True)
    draft.say(result.about, style=Style.ASIDE, keep_with_next=True)
    _views(draft, result, step)
    if result.notes:
        draft.section("Cautions and notes")
        draft.notes(result.notes)


def _views(draft: Draft, result: Result, step: Callable[[], None]) -> None:
    left_out = []
    for place, view in enumerate(result.views):
        pages = list(first_pages(view, _PAGES_OF_OTHER_VIEWS if place else _PAGES_OF_FIRST_VIEW, step))
        for page in pages:
            _page(draft, page, result.notes)
        if len(pages) < (total := page_count(view, result)):
            left_out.append(f"“{view.title}” ({len(pages)} of {total if total < 1000 else 'many'} printed)")
    if left_out:
        text = f"The Results tab has more pages under {listed(left_out, len(left_out))}."
        draft.say(text, style=Style.NOTE, lead="Left out.")


def _page(draft: Draft, page: Page, printed_elsewhere: Sequence[Note]) -> None:
    draft.section(page.title)
    draft.say(*map(on_paper, page.reading[:1]), style=Style.ANSWER, keep_with_next=len(page.reading) > 1)
    draft.say(*map(on_paper, page.reading[1:]))
    draft.figures(page.figures)
    draft.evidence(page.evidence)
    for table in (*page.tables, *(item for item in page.diagnostics if isinstance(item, Table))):
        draft.table(table)
    draft.figures([item for item in page.diagnostics if isinstance(item, Figure)], columns=2)
    draft.notes(note for note in page.notes if note not in printed_elsewhere)
    draft.advice(page.advice)


def _methods(draft: Draft, outcome: Outcome, result: Result, prepared: Prepared) -> None:
    draft.section("Methods")
    draft.say(result.description)
    draft.table(provenance.settings(outcome, prepared.study))
    if assumptions := METHODS[result.method].assumptions:
        draft.subsection("Assumptions")
        draft.items(assumptions)

"""The Estimators tab: the question, then a card for each method and the options of the chosen one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.gui.methods.card import Card
from app.gui.methods.form import OptionForm
from app.gui.methods.question import Candidates, QuestionBar
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import (
    STRETCH,
    Text,
    button,
    clear,
    column,
    panel,
    replace_content,
    row,
    scrolling,
    stretching,
)
from app.gui.widgets.notice import Notice
from app.gui.workspace import OVERVIEW, Place
from app.project.asking import asked
from app.project.model import Analysis, Project
from app.project.prepared import Prepared, prepare
from app.project.selecting import Conditions, Offer
from estimators import METHODS, Progress, Study
from estimators._verdicts.question import THE_OTHERS
from estimators._verdicts.verdict import Pair

_Offered = tuple[Study, Offer]
"""A study, and what it can be selected by."""

_STOPPED = "The sheets need a decision first. See the Data tab."


class EstimatorsTab(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._method = ""
        self._no_study = Study()
        self._obstacles: Mapping[str, str | None] = dict.fromkeys(METHODS, "Looking at the data…")
        self._looking, self._asking = self.workspace.new_worker(), self.workspace.new_worker()
        self.workspace.begun.connect(lambda: setattr(self, "_method", ""))
        self.question = QuestionBar(self._ask, partial(self._ask, None), self._select)
        self._offer = self._no_study, Offer.of(self._no_study)
        self.form: OptionForm | None = None
        self.cards = {m.id: Card(m, partial(self.select, m.id), partial(self._run, m.id)) for m in METHODS.values()}
        cards = scrolling(panel(column(*self.cards.values(), STRETCH, spacing=4)))
        cards.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        guide = button("Which should I use?", partial(context.open_manual, "choosing.md"))
        left = panel(column(stretching(row(Text("Run one method by itself", bold=True), guide), 0), cards))
        left.setMinimumWidth(320)
        left.setMaximumWidth(500)

        self._title, self._obstacle, self._area = Text(size=1.3, bold=True), column(), scrolling()
        self.run = button("Run with these options", lambda: self._run(self._method), primary=True)
        self._reset = button("Usual options", self._reset_options, hint="Put every option back to its default")
        manual = button("Help", lambda: context.open_manual(self.manual_page))
        right = column(stretching(row(self._title, manual, self._reset, self.run), 0), self._obstacle, self._area)
        layout = row(left, right, spacing=14)
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)
        self.setLayout(stretching(column(self.question, layout, margin=10, spacing=10), 1))

    @property
    def _study(self) -> Study:
        return self.workspace.prepared.selected if self.workspace.prepared else self._no_study

    def select(self, identity: str) -> None:
        self._method = identity
        self.refresh()

    def refresh(self) -> None:
        project, prepared = self.workspace.project, self.workspace.prepared
        options = {method: project.analysis(method).options for method in METHODS}
        if prepared and self.is_new("readiness", prepared, options):
            look = partial(_look, prepared, options, self._offer)
            self._looking.start("", lambda _: look(), self._take_readiness)
        self.question.show_selection(self._offer[1], project.data.selection)
        if self._method:
            self._show_method()

    def _take_readiness(self, found: tuple[Candidates, Mapping[str, str | None], _Offered]) -> None:
        candidates, self._obstacles, self._offer = found
        if self.is_new("question", candidates, self.workspace.project.question):
            self.question.offer(candidates, self.workspace.project.question)
        self.question.show_selection(self._offer[1], self.workspace.project.data.selection)
        # With no data, what is left is to plan a study.
        fallback = (
            [method.id for method in METHODS.values() if method.follow_up]
            if not self.workspace.project.data.sources
            else []
        )
        self._method = self._method or next(iter(fallback or self._ready() or METHODS))
        self._looking.after_redraw(self._show_method)

    def _show_method(self) -> None:
        study, project = self._study, self.workspace.project
        if self.is_new("cards", self._method, self._obstacles):
            self._show_readiness()
        method, options = METHODS[self._method], project.analysis(self._method).options
        if self.is_new("form", method.id, study):
            self.manual_page = f"methods/{method.id}.md"
            self._title.setText(method.title)
            self.form = OptionForm(method, study, partial(self._set_option, method.id))
            replace_content(self._area, self.form)
        if self.form and self.is_new("options", self.form, options):
            self.form.show_options(options)
            self._reset.setEnabled(bool(options))

    def _show_readiness(self) -> None:
        for identity, card in self.cards.items():
            card.show_state(self._obstacles[identity], chosen=identity == self._method)
        clear(self._obstacle)
        if obstacle := self._obstacles[self._method]:
            self._obstacle.addWidget(Notice(obstacle, "caution"))

    def _ready(self) -> list[str]:
        return [method.id for method in METHODS.values() if method.routine and not self._obstacles[method.id]]

    def _set_option(self, method: str, name: str, value: Any) -> None:
        self.workspace.edit("changing an option", self.workspace.project.with_option(method, name, value))

    def _select(self, selection: Conditions) -> None:
        self.workspace.edit_data("changing the selection", replace(self.workspace.project.data, selection=selection))

    def _reset_options(self) -> None:
        project = self.workspace.project
        self.workspace.edit(
            "the usual options", project.with_analysis(replace(project.analysis(self._method), options={}))
        )

    def _run(self, method: str) -> None:
        if typing := QApplication.focusWidget():
            typing.clearFocus()  # a number that is still being typed counts
        self.select(method)
        analysis = self.workspace.project.analysis(method)
        if not METHODS[method].obstacle(self._study, analysis.options):
            self.workspace.run([analysis], Place(method))

    def _ask(self, pair: Pair | None) -> None:
        project, earlier = self.workspace.project, self.workspace.prepared

        def choose(progress: Progress) -> tuple[Project, list[Analysis]]:
            # A click can follow a change of selection before the workspace has applied it.
            prepared = prepare(project.data, progress, earlier)
            if prepared.selection_fault:
                return project, []
            return asked(project, prepared.selected, pair)

        self._asking.start("Choosing methods", choose, partial(self._answer, pair))

    def _answer(self, pair: Pair | None, found: tuple[Project, list[Analysis]]) -> None:
        project, analyses = found
        if not analyses:
            self.workspace.tell("No method can answer that from these data. Each card says what it lacks.", "caution")
            return
        named = {} if pair is None or THE_OTHERS in pair else {"focal": pair[0], "competitor": pair[1]}
        place = Place(OVERVIEW, "verdicts" if pair is None else "pair", named)
        self.workspace.run(analyses, place, "asking the question", question=project.question)


def _look(
    prepared: Prepared, options: Mapping[str, Mapping[str, Any]], earlier: _Offered
) -> tuple[Candidates, dict[str, str | None], _Offered]:
    """What can be asked, what stands in the way of each method, and what can be selected."""
    study, barred = prepared.selected, _STOPPED if prepared.reading.stops else prepared.selection_fault
    obstacles = {id: barred or method.obstacle(study, options[id], strict=True) for id, method in METHODS.items()}
    offered = earlier if earlier[0] is prepared.study else (prepared.study, Offer.of(prepared.study))
    return Candidates.of(study), obstacles, offered

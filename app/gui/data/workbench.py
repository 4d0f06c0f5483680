"""The loaded Data tab: the summary, the ways to look at and correct the data, and the problems."""

from PySide6.QtWidgets import QSplitter, QTabWidget

from app.gui.data.changes import ChangesPane
from app.gui.data.check import CheckPane
from app.gui.data.problems import ProblemsPane
from app.gui.data.question import QuestionPane
from app.gui.data.sheets import SheetsPane
from app.gui.tab import Pane, Step, TabContext
from app.gui.widgets.basic import (
    Text,
    button,
    column,
    row,
    scrolling,
    stretching,
)
from app.project.checking import awaits_check, passed_check
from app.project.prepared import Prepared
from app.sheets.problems import Place
from estimators import METHODS, Study


class Workbench(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.summary, self._advice = Text(size=1.15, bold=True).selectable(), Text(quiet=True)
        self.next = button("", self._go_on, primary=True)
        self.check, self.sheets = CheckPane(context), SheetsPane(context)
        self._check_is_unseen = False
        self.panes = QTabWidget()
        self.panes.addTab(self.check, "Check your study")
        self.panes.addTab(self.sheets, "Sheets")
        self.panes.addTab(ChangesPane(context), "Your changes")
        self.workspace.check_wanted.connect(lambda: self.panes.setCurrentWidget(self.check))
        self.question, self._side = QuestionPane(context), ProblemsPane(context)
        for pane in (self.check.columns, self.question, self._side):
            pane.place_wanted.connect(self._show)
        split = QSplitter(childrenCollapsible=False, handleWidth=10)
        split.addWidget(self.panes)
        split.addWidget(self._side)
        split.setStretchFactor(0, 1)
        split.setSizes([1040, 280])
        top = stretching(row(column(self.summary, self._advice, spacing=2), self.next), 0)
        self.setLayout(stretching(column(top, self.question, scrolling(split), margin=10), 2))

    def refresh(self) -> None:
        project = self.workspace.project
        if not (prepared := self.workspace.prepared):
            return
        stopped = bool(prepared.reading.stops)
        if self.is_new("files", prepared.data.sources):
            self._check_is_unseen = stopped
            self.panes.setCurrentWidget(self.sheets if stopped else self.check)
        elif self._check_is_unseen and not stopped:
            self._check_is_unseen = False
            self.panes.setCurrentWidget(self.check)
        if self.is_new("summary", prepared, bool(project.chosen), awaits_check(project)):
            self._show_summary(prepared)
        if self.is_new("problems", prepared):
            reading = prepared.reading
            self.question.setVisible(bool(reading.questions))
            # The cautions wait for the questions, since an answer may take most of them away.
            waits = reading.questions and all(stop.question for stop in reading.stops)
            self._side.setVisible(bool(reading.problems or prepared.notes) and not waits)

    def _show_summary(self, prepared: Prepared) -> None:
        reading, example, project = prepared.reading, prepared.data.example, self.workspace.project
        self.summary.setText("These sheets need a decision from you" if reading.stops else reading.summary)
        if reading.questions and not example:
            self._advice.setText("The cells leave something open that changes the results. An answer can be undone.")
        elif reading.stops:
            self._advice.setText("Settle the first problem on the right. Nothing is lost meanwhile.")
        elif example:
            self._advice.setText(example.introduction)
        else:
            question = " Is this the study that you did?" if awaits_check(project) else ""
            self._advice.setText(reading.accounting + question)
        if awaits_check(project):
            self.next.setText("Looks right →")
        else:
            self.next.setText("See the results →" if project.chosen else "Next →")
        self.next.setEnabled(not reading.stops and not (reading.questions and awaits_check(project)))

    def _go_on(self) -> None:
        project, prepared = self.workspace.project, self.workspace.prepared
        if project.chosen:
            self.context.go_to(Step.RESULTS)
        else:
            self.context.go_to(Step.HABITATS if prepared and _needs_habitats(prepared.study) else Step.ESTIMATORS)
        if awaits_check(project):
            self.workspace.edit("passing the check", passed_check(project))

    def _show(self, place: Place) -> None:
        self.panes.setCurrentWidget(self.sheets)
        self.sheets.show_place(place)


def _needs_habitats(study: Study) -> bool:
    """Whether nothing could be said about competition without them."""
    if study.units.empty or len(study.habitats) > 1 or study.treatments:
        return False
    return all(method.obstacle(study) for method in METHODS.values() if method.basis)

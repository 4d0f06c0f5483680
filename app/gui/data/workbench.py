"""The loaded Data tab: the summary, the ways to look at and correct the data, and the problems."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from app.gui.data.changes import ChangesPane
from app.gui.data.check import CheckPane
from app.gui.data.sheets import SheetsPane
from app.gui.tab import Pane, Step, TabContext
from app.gui.widgets.basic import (
    STRETCH,
    Text,
    button,
    column,
    heading,
    panel,
    replace_content,
    row,
    scrolling,
    stretching,
)
from app.gui.widgets.dialogs import ask_name
from app.gui.widgets.notice import Notice, Offer
from app.project.checking import awaits_check, passed_check
from app.project.prepared import Prepared
from app.sheets import edits
from app.sheets.problems import Place, Problem, Severity
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators import METHODS, Study
from estimators.text import counted

_MOST_PROBLEMS = 40


class Workbench(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.summary, self._advice = Text(size=1.15, bold=True).selectable(), Text(quiet=True)
        self.next = button("", self._go_on, primary=True)
        self.check, self.sheets = CheckPane(context), SheetsPane(context)
        self.check.columns.place_wanted.connect(self._show)
        self._check_is_unseen, self._worker = False, self.workspace.new_worker()
        self.panes = QTabWidget()
        self.panes.addTab(self.check, "Check your study")
        self.panes.addTab(self.sheets, "Sheets")
        self.panes.addTab(ChangesPane(context), "Your changes")
        self.workspace.check_wanted.connect(lambda: self.panes.setCurrentWidget(self.check))
        self._problem_title, self._problems = heading(""), scrolling()
        self._problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side = side = panel(column(self._problem_title, self._problems, spacing=4))
        side.setMinimumWidth(220)
        split = QSplitter(childrenCollapsible=False, handleWidth=10)
        split.addWidget(self.panes)
        split.addWidget(side)
        split.setStretchFactor(0, 1)
        split.setSizes([1040, 280])
        top = stretching(row(column(self.summary, self._advice, spacing=2), self.next), 0)
        self.setLayout(stretching(column(top, split, margin=10), 1))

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
            self._side.setVisible(bool(prepared.reading.problems or prepared.notes))
            self._worker.after_redraw(partial(self._show_problems, prepared))

    def _show_summary(self, prepared: Prepared) -> None:
        reading, example, project = prepared.reading, prepared.data.example, self.workspace.project
        self.summary.setText("These sheets need a decision from you" if reading.stops else reading.summary)
        if reading.stops:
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
        self.next.setEnabled(not reading.stops)

    def _go_on(self) -> None:
        project, prepared = self.workspace.project, self.workspace.prepared
        if project.chosen:
            self.context.go_to(Step.RESULTS)
        else:
            self.context.go_to(Step.HABITATS if prepared and _needs_habitats(prepared.study) else Step.ESTIMATORS)
        if awaits_check(project):
            self.workspace.edit("passing the check", passed_check(project))

    def _show_problems(self, prepared: Prepared) -> None:
        problems = prepared.reading.problems
        serious = sum(problem.severity is not Severity.INFO for problem in problems)
        self._problem_title.setText(f"{counted(serious, 'thing')} to check" if serious else "No faulty rows found")
        notices = [Notice(p.message, p.severity, self._offers(p), narrow=True) for p in problems[:_MOST_PROBLEMS]]
        notices += [Notice(note.text, note.level, narrow=True) for note in prepared.notes]
        if rest := problems[_MOST_PROBLEMS:]:
            notices.append(Notice("\n\n".join(problem.message for problem in rest[:200]), narrow=True))
        replace_content(self._problems, panel(column(*notices, STRETCH, spacing=6)))

    def _offers(self, problem: Problem) -> list[Offer]:
        offers: list[Offer] = [
            (fix.label, partial(self.workspace.edit_choices, f"“{fix.label}”", fix.apply)) for fix in problem.fixes
        ]
        if (place := problem.place) and place.table:
            table = self.workspace.prepared.reading.table(place.table) if self.workspace.prepared else None
            if problem.code in ("one_species", "no_species_column") and table and table.kind is Kind.CAPTURES:
                offers.insert(0, ("Name the species…", partial(self._ask_species, table)))
            target = f"{'row' if place.address.isdigit() else 'cell'} {place.address}" if place.address else "the table"
            offers.insert(0, (f"Show {target}", partial(self._show, place)))
        return offers

    def _ask_species(self, table: Table) -> None:
        def named(name: str) -> None:
            self.workspace.edit_choices(
                "naming the species", lambda c: edits.set_constant(c, table, Role.SPECIES, name)
            )

        ask_name(self, "Name the species", f"Every record in {table.id} is of this species.", (), "", named)

    def _show(self, place: Place) -> None:
        self.panes.setCurrentWidget(self.sheets)
        self.sheets.show_place(place)


def _needs_habitats(study: Study) -> bool:
    """Whether nothing could be said about competition without them."""
    if study.units.empty or len(study.habitats) > 1 or study.treatments:
        return False
    return all(method.obstacle(study) for method in METHODS.values() if method.basis)

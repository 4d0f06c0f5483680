"""The Results tab: the analyses and their views on the left, and a page on the right."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QPushButton, QTreeWidget, QTreeWidgetItem

from app.gui.results.browser import Browser
from app.gui.results.options import OptionsPane
from app.gui.tab import Pane, Step, TabContext
from app.gui.widgets.basic import (
    Entry,
    button,
    clear,
    column,
    menu_button,
    panel,
    row,
    stretching,
    tooltip,
    with_properties,
)
from app.gui.widgets.dialogs import ask_name
from app.gui.widgets.notice import Notice
from app.gui.workspace import OVERVIEW, Place
from app.project.model import Analysis
from app.project.outcomes import title_of, weighed
from estimators import Action, Evidence, Page, Result, Table, View
from estimators._verdicts.answer_page import view_of_pair
from estimators.figure import Figure, Link

_PLACE = Qt.ItemDataRole.UserRole


class ResultsTab(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.place = Place()
        self._trail: list[Place] = []
        self._awaited = False
        self.tree = with_properties(
            QTreeWidget(), headerHidden=True, indentation=14, rootIsDecorated=False, accessibleName="Results"
        )
        self.tree.setItemsExpandable(False)
        self.tree.currentItemChanged.connect(self._open_item)
        self.browser = Browser(self.workspace)
        self.browser.followed.connect(self._follow)
        self.browser.asked.connect(self._run_action)
        self.browser.cited.connect(self._open_evidence)
        self.browser.sheets_wanted.connect(context.exporting.save_blank_workbook)
        self.browser.turned.connect(self._note_pair)
        self.browser.added.connect(self._add_to_report)
        self._banner = column()
        self._back = button("← Back", lambda: self.go(self._trail.pop(), self._trail))
        self._actions = menu_button("This analysis", self._analysis_entries)
        self.options = OptionsPane(context)
        options = button("Options", self._toggle_options, hint="Change the options beside the result, which follows")
        options.setCheckable(True)
        report = button("Save report…", context.exporting.save_report, primary=True)
        self.export = QPushButton("Export")
        self.export.setMenu(context.exporting.menu(self.export))
        tools = row(options, self._actions, spacing=4), row(self.export, report, spacing=4)
        side = panel(column(self._back, self.tree, *tools, spacing=4), width=235)
        self.setLayout(stretching(row(side, column(self._banner, self.browser, spacing=6), self.options, margin=10), 1))
        self.workspace.begun.connect(self._forget_place)

    def refresh(self) -> None:
        workspace = self.workspace
        # The answer is waited for in its own place, so that the tab does not wander off to the first method done.
        awaited = self.place.analysis == OVERVIEW and workspace.is_computing and workspace.project.chosen
        listed = [analysis.id for analysis in workspace.project.chosen]
        if awaited or (workspace.overview and workspace.results):
            listed.insert(0, OVERVIEW)
        if self.place.analysis not in listed:
            self.place, self._trail = Place(next(iter(listed), OVERVIEW)), []
        self._back.setEnabled(bool(self._trail))
        self._actions.setEnabled(self.place.analysis != OVERVIEW)
        self.manual_page = f"methods/{self._analysis.method}.md" if self.place.analysis else "results.md"
        rows = [(identity, self._title(identity), self._result(identity)) for identity in listed]
        if self.is_new("tree", rows, self.place.analysis, self.place.view):
            self._fill_tree(rows)
        deciding = list(workspace.overview.verdicts["rests_on"][:1]) if workspace.overview else []
        if self.is_new("options", self.place.analysis, bool(deciding)):
            self.options.select(self.place.analysis or next(iter(deciding), ""))
        self._show_banner()
        self._show_page(bool(listed))

    @property
    def _analysis(self) -> Analysis:
        return self.workspace.project.analysis(self.place.analysis)

    def _result(self, identity: str) -> Result | None:
        outcome = self.workspace.outcomes.get(identity)
        return self.workspace.overview if identity == OVERVIEW else outcome.result if outcome else None

    def _is_stale(self, identity: str) -> bool:
        workspace = self.workspace
        own = [outcome for outcome in workspace.results if outcome.analysis.id == identity]
        behind = weighed(workspace.results, workspace.project) if identity == OVERVIEW else own
        return not all(outcome.is_current(workspace.project) for outcome in behind)

    def _title(self, identity: str) -> str:
        title = title_of(self.workspace.project.analysis(identity)) if identity else "Do they compete?"
        if self._is_running(identity):
            return f"{title} (running)"
        return f"{title} (out of date)" if self._is_stale(identity) else title

    def _is_running(self, identity: str) -> bool:
        return self.workspace.is_computing if identity == OVERVIEW else identity in self.workspace.waiting

    def _fill_tree(self, rows: list[tuple[str, str, Result | None]]) -> None:
        """Only the open analysis lists its views, so that the list stays short."""
        self.tree.blockSignals(True)
        self.tree.clear()
        for identity, title, result in rows:
            top = _item(self.tree, title, identity, "")
            face = top.font(0)
            face.setBold(True)
            top.setFont(0, face)
            if identity == self.place.analysis:
                views = result.views if result and len(result.views) > 1 else ()
                children = {view.id: _item(top, view.title, identity, view.id) for view in views}
                top.setExpanded(True)
                self.tree.setCurrentItem(children.get(self.place.view) or next(iter(children.values()), top))
                if children:
                    top.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.tree.blockSignals(False)

    def _show_banner(self) -> None:
        workspace, identity = self.workspace, self.place.analysis
        stale = self._is_stale(identity)
        running = self._is_running(identity)
        stopped = bool(workspace.prepared and workspace.prepared.reading.stops)
        interim = identity in workspace.outcomes and workspace.outcomes[identity].is_interim
        if not self.is_new("banner", stale, running, stopped, interim):
            return
        clear(self._banner)
        if stopped:
            offer = ("Go to the Data tab", partial(self.context.go_to, Step.DATA))
            self._banner.addWidget(Notice("Nothing can be run until the sheets' problem is settled.", "stop", [offer]))
        elif interim and running:
            offer = ("That will do", partial(workspace.cancel))
            self._banner.addWidget(
                Notice("This answer is still sharpening as more studies are simulated.", "info", [offer])
            )
        elif stale and running:
            self._banner.addWidget(Notice("This is the earlier result. The new one is on its way."))
        elif stale:
            text = (
                "This result is out of date: the data, the selection or the options have changed since it was computed."
            )
            self._banner.addWidget(Notice(text, "caution", [("Run again", workspace.run_again)]))

    def _show_page(self, anything: bool) -> None:
        identity, workspace = self.place.analysis, self.workspace
        result, outcome = self._result(identity), workspace.outcomes.get(identity)
        running = self._is_running(identity)
        # A new question is never shown the answer to the last one.
        if self._awaited and identity == OVERVIEW and running:
            result = None
        self._awaited = self._awaited and running
        if not self.is_new("page", self.place, result, outcome, anything, not result and running):
            return
        if not anything:
            self.browser.show_words("No results yet.", "Ask your question in the Estimators tab.")
        elif result:
            views = result.views or [_bare_view(result)]
            view = next((view for view in views if view.id == self.place.view), views[0])
            same_analysis = not self.is_new("analysis", identity)
            same_place = not self.is_new("place", self.place)
            kept = self.browser.choices if same_analysis else {}
            self.browser.show_view(
                result, view, kept if same_place else {**kept, **self.place.choices}, keep_place=same_place
            )
        elif running:
            self.browser.show_words("Working…", "Progress and Cancel are at the foot of the window.")
        else:
            self.browser.show_words("There is no result.", outcome.refusal if outcome else "Press F5 to run it.")

    def await_result(self, place: Place) -> None:
        self._awaited = True
        self.is_new("place")
        self.browser.choices = {}
        self.go(place)

    def _forget_place(self) -> None:
        self.place, self._trail, self.browser.choices = Place(), [], {}
        self.context.exporting.picked = {}

    def _note_pair(self, choices: Mapping[str, str]) -> None:
        """A report is about the pair whose answer is on the screen; from any other page, about the question."""
        self.context.exporting.picked = dict(choices) if self.place.analysis == OVERVIEW else {}

    def _toggle_options(self) -> None:
        self.options.setVisible(self.options.isHidden())

    def go(self, place: Place, trail: list[Place] | None = None) -> None:
        self.place, self._trail = place, trail or []
        # Later, because the tree cannot be refilled while it is handling the click.
        QTimer.singleShot(0, self, self.refresh)

    def _open_item(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.go(Place(*item.data(0, _PLACE)))

    @property
    def _trail_to_here(self) -> list[Place]:
        return [*self._trail, replace(self.place, choices=self.browser.choices)]

    def _follow(self, link: Link) -> None:
        self.go(Place(self.place.analysis, link.view, link.choices), self._trail_to_here)

    def _open_evidence(self, evidence: Evidence) -> None:
        view = view_of_pair(evidence.result)
        for outcome in self.workspace.results:
            if outcome.result is evidence.result:
                self.go(Place(outcome.analysis.id, view.id if view else "", evidence.choices), self._trail_to_here)

    def _add_to_report(self, view: View, page: Page, part: Page | Figure | Table) -> None:
        self.context.exporting.add_to_report(self.place.analysis, view.id, self.browser.choices, page, part)

    def _run_action(self, action: Action) -> None:
        self.workspace.run([Analysis(action.method, action.method, dict(action.options))], Place(action.method))

    def _analysis_entries(self) -> Iterator[Entry]:
        analysis, workspace = self._analysis, self.workspace
        yield "Keep a copy, to compare with other options…", partial(self._ask_copy, analysis)
        yield "How it works", partial(self.context.open_manual, self.manual_page)
        yield "Remove", partial(workspace.edit, "removing a result", workspace.project.without_result(analysis.id))

    def _ask_copy(self, analysis: Analysis) -> None:
        intro = (
            "The copy keeps these options and this selection, and stays in the list when you run the method again with "
            "others. It has no say in the verdicts."
        )
        ask_name(
            self,
            "Keep a copy",
            intro,
            (),
            f"{title_of(analysis)}, copy",
            partial(self.workspace.keep_copy, analysis.id),
        )


def _item(parent: QTreeWidget | QTreeWidgetItem, title: str, analysis: str, view: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [title])
    item.setData(0, _PLACE, (analysis, view))
    item.setToolTip(0, tooltip(title))
    item.setSizeHint(0, QSize(0, 24))
    return item


def _bare_view(result: Result) -> View:
    """For a result with nothing to show but its notes."""
    return View("", "", lambda: Page(title="Nothing could be estimated.", reading=result.reading))

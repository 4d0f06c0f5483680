"""The main window: four tabs from left to right, a place for messages, and the status bar."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QTabWidget

from app.gui.activity import Activity
from app.gui.autosave import Autosave, Spare, orphans
from app.gui.data.tab import DataTab
from app.gui.exporting import Exporting
from app.gui.filing import Filing
from app.gui.help import Manual
from app.gui.menus import Menus
from app.gui.settings import settings
from app.gui.tab import Pane, Step, TabContext
from app.gui.turns import when_idle
from app.gui.widgets.basic import column, panel, with_properties
from app.gui.widgets.notice import Notice, Offer
from app.gui.worker import science_is_loaded
from app.gui.workspace import Place, Workspace
from app.project.file import Saved
from app.project.model import Project
from resources import FOLDER

# These need the science, so they are built once it has loaded: one at a time while nothing else goes on, or when shown.
_LATER_TABS = {
    Step.HABITATS: ("app.gui.habitats.tab", "HabitatsTab"),
    Step.ESTIMATORS: ("app.gui.methods.tab", "EstimatorsTab"),
    Step.RESULTS: ("app.gui.results.tab", "ResultsTab"),
}
_MOST_MESSAGES = 2


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        self.filing = Filing(self, workspace, self._show_data)
        self.exporting = Exporting(self, workspace)
        self.context = TabContext(workspace, self.filing, self.exporting, self.go_to, self.open_manual)
        self.autosave = Autosave(workspace)
        self.panes: dict[Step, Pane] = {Step.DATA: DataTab(self.context)}
        self.messages: list[Notice] = []
        self._manual: Manual | None = None
        self._may_close = False

        self.tabs = with_properties(QTabWidget(), objectName="steps")
        for step in Step:
            holder = panel(column(*filter(None, [self.panes.get(step)])))
            self.tabs.addTab(holder, f"{step + 1}  {step.name.capitalize()}")
        self.tabs.currentChanged.connect(self._build)
        self._message_area = column(spacing=2)
        self.setCentralWidget(panel(column(self.tabs, self._message_area, spacing=0)))
        self.menus = Menus(self, self.context, lambda: self.open_manual(self._manual_page()))
        self.activity = Activity(workspace)
        self.statusBar().addPermanentWidget(self.activity)
        self.statusBar().setMinimumHeight(self.activity.sizeHint().height() + 6)
        self.setWindowIcon(QIcon(str(FOLDER / "icon.svg")))
        self.setAcceptDrops(True)
        self._restore_geometry()

        workspace.changed.connect(self._refresh)
        workspace.told.connect(self._show_message)
        workspace.check_wanted.connect(self._ask_for_check)
        workspace.result_wanted.connect(self._show_result)
        for spare in orphans()[:_MOST_MESSAGES]:
            text = f"Sympatry did not close properly, and has kept your unsaved work on {spare.describe()}."
            workspace.tell(
                text, "caution", [("Recover it", partial(self._recover, spare)), ("Discard it", spare.discard)]
            )
        # After the first paint, which loading the science would otherwise slow.
        QTimer.singleShot(50, self, workspace.resume)
        self._builder = QTimer(self, interval=80)
        self._builder.timeout.connect(self._build_ahead)
        self._builder.start()
        self._refresh()

    def go_to(self, step: Step) -> None:
        self.tabs.setCurrentIndex(step)

    def open_manual(self, page: str) -> None:
        self._manual = self._manual or Manual(self)
        self._manual.open_page(page)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, so that a question about unsaved work does not hold up the program that the files came from.
        QTimer.singleShot(0, self, partial(self.filing.take, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.exporting.may_close(self.close):
            event.ignore()
            return
        if self.workspace.is_unsaved and not self._may_close:
            event.ignore()
            self.filing.when_safe(self._close_for_good)
            return
        settings().setValue("geometry", self.saveGeometry())
        self.workspace.blockSignals(True)
        for worker in self.workspace.workers:
            worker.finish()
        self.autosave.close()

    def _close_for_good(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    def _restore_geometry(self) -> None:
        remembered = settings().value("geometry")
        if not (isinstance(remembered, QByteArray) and self.restoreGeometry(remembered)):
            self.resize(QSize(1366, 768).boundedTo(self.screen().availableSize() - QSize(0, 32)))

    def _refresh(self) -> None:
        self.setWindowTitle(f"{self.workspace.name}[*] – Sympatry")
        self.setWindowModified(self.workspace.is_unsaved)
        self._build(self.tabs.currentIndex())

    def _build(self, index: int) -> None:
        if (step := Step(index)) not in self.panes and science_is_loaded():
            module, name = _LATER_TABS[step]
            self.panes[step] = getattr(import_module(module), name)(self.context)
            self.tabs.widget(step).layout().addWidget(self.panes[step])  # type: ignore[union-attr]
            when_idle(self, self.panes[step].ensurePolished)

    def _build_ahead(self) -> None:
        if not (unbuilt := [step for step in Step if step not in self.panes]):
            self._builder.stop()
        elif not self.workspace.is_busy:
            self._build(unbuilt[0])

    def _manual_page(self) -> str:
        return self.panes.get(Step(self.tabs.currentIndex()), Pane).manual_page

    def _show_data(self) -> None:
        for message in list(self.messages):
            self._dismiss(message)
        self.go_to(Step.DATA)

    def _ask_for_check(self) -> None:
        self.go_to(Step.DATA)
        self.workspace.tell("Before the first run, check that your sheets were understood. Then press “Looks right”.")

    def _show_result(self, place: Place) -> None:
        for message in [message for message in self.messages if message.property("tone") == "info"]:
            self._dismiss(message)
        self.go_to(Step.RESULTS)
        self.panes[Step.RESULTS].await_result(place)  # type: ignore[attr-defined]

    def _show_message(self, text: str, tone: str, offers: Sequence[Offer]) -> None:
        def dismissing(action: Callable[[], object]) -> None:
            self._dismiss(message)
            action()

        buttons = [(label, partial(dismissing, action)) for label, action in (*offers, ("Close", bool))]
        message = Notice(text, tone, buttons)
        for old in [old for old in self.messages if old.text == text or old.property("tone") == "info"]:
            self._dismiss(old)
        while len(self.messages) >= _MOST_MESSAGES:
            self._dismiss(self.messages[0])
        self.messages.append(message)
        self._message_area.addWidget(message)

    def _dismiss(self, message: Notice) -> None:
        self.messages.remove(message)
        message.hide()
        message.deleteLater()

    def _recover(self, spare: Spare) -> None:
        def begin(found: tuple[Saved, Project]) -> None:
            self.filing.begin(*found)
            self.autosave.adopt(spare)

        self.filing.when_safe(lambda: self.filing.load(lambda _: spare.read(), begin))

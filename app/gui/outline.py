"""The outline of the report: reorder its parts, remove them, and write notes. Every change is an undoable edit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QWidget,
)

from app.export.report import gather
from app.export.report.items import Missing, find, name_of
from app.gui.widgets.basic import (
    STRETCH,
    Entry,
    Text,
    button,
    column,
    menu_button,
    row,
    stretching,
    tooltip,
    with_properties,
)
from app.gui.widgets.dialogs import FormDialog
from app.gui.worker import Worker
from app.gui.workspace import Workspace
from app.project.model import Project
from app.project.outcomes import Outcome, title_of
from app.project.outline import OVERVIEW, STANDARD, Item, Outline, Part, with_item
from app.project.prepared import Prepared

_INTRO = (
    "The report prints these parts from top to bottom. To add a page, figure or table, press “Add to report” beside it "
    "in the Results tab."
)
_FROM_RESULTS = (Part.PAGE, Part.FIGURE, Part.TABLE)
_PLACE = Qt.ItemDataRole.UserRole


class OutlineDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, save_report: Callable[[], None]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Report outline")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._save_report, self._worker = workspace, save_report, Worker(self)
        self._worker.failed.connect(workspace.report)
        self._removed = list(STANDARD)
        """What can be put back, if it is not in the outline."""
        self._missing: list[tuple[Item, str]] = []
        self.list = with_properties(
            QListWidget(),
            accessibleName="Parts of the report",
            dragDropMode=QAbstractItemView.DragDropMode.InternalMove,
        )
        self.list.currentRowChanged.connect(self._enable_buttons)
        self.list.itemDoubleClicked.connect(lambda _: self._edit_note())
        # Later, because the list cannot be refilled while it is handling the drop.
        self.list.model().rowsMoved.connect(lambda *_: QTimer.singleShot(0, self, self._take_order))
        self._up, self._down = button("Move up", partial(self._move, -1)), button("Move down", partial(self._move, 1))
        self._remove, self._edit = button("Remove", self._remove_current), button("Edit note…", self._edit_note)
        self._restore = menu_button("Put back", self._removed_parts, hint="Put back a part that you removed")
        add = button("Add a note…", self._add_note)
        side = column(self._up, self._down, self._remove, add, self._edit, self._restore, STRETCH, spacing=4)
        foot = row(STRETCH, button("Close", self.accept), button("Save report…", self._save, primary=True))
        self.setLayout(stretching(column(Text(_INTRO), stretching(row(self.list, side), 0), foot, margin=14), 1))
        self.resize(720, 480)
        QShortcut(QKeySequence.StandardKey.Delete, self.list, self._remove_current)
        self.finished.connect(self._worker.cancel)
        self._show(0)
        self._look_for_missing()

    @property
    def _outline(self) -> Outline:
        return self._workspace.project.outline

    @property
    def _current(self) -> Item | None:
        at = self.list.currentRow()
        return self._outline[at] if 0 <= at < len(self._outline) else None

    def _change(self, label: str, outline: Outline, current: int) -> None:
        self._workspace.edit(label, self._workspace.project.with_outline(outline))
        self._show(current)

    def _show(self, current: int) -> None:
        self.list.clear()
        for place, item in enumerate(self._outline):
            lines = list(self._lines(item))
            entry = QListWidgetItem("\n".join(lines), self.list)
            entry.setData(_PLACE, place)
            entry.setToolTip(tooltip("\n".join(lines)))
            entry.setSizeHint(QSize(0, 12 + len(lines) * self.fontMetrics().lineSpacing()))
        self.list.setCurrentRow(min(current, len(self._outline) - 1))
        self._enable_buttons()

    def _lines(self, item: Item) -> Iterator[str]:
        yield name_of(item)
        if reason := next((reason for missing, reason in self._missing if missing == item), ""):
            yield f"    ⚠ Left out. {reason}"
        elif item.part in _FROM_RESULTS:
            analysis = self._workspace.project.analysis(item.analysis)
            source = "All methods together" if item.analysis == OVERVIEW else title_of(analysis)
            yield f"    {', '.join([source, *item.choices.values()])}"

    def _enable_buttons(self) -> None:
        at, current = self.list.currentRow(), self._current
        self._up.setEnabled(at > 0)
        self._down.setEnabled(0 <= at < self.list.count() - 1)
        self._remove.setEnabled(current is not None)
        self._edit.setEnabled(current is not None and current.part is Part.NOTE)
        self._restore.setEnabled(any(item not in self._outline for item in self._removed))

    def _look_for_missing(self) -> None:
        """In the background, since it builds each item's page."""
        workspace = self._workspace
        if workspace.prepared and not workspace.waiting:
            work = partial(_missing, workspace.project, workspace.prepared, workspace.results)
            self._worker.start("", work, self._take_missing)

    def _take_missing(self, missing: list[tuple[Item, str]]) -> None:
        self._missing = missing
        if missing:
            self._show(self.list.currentRow())

    def _move(self, step: int) -> None:
        at, items = self.list.currentRow(), list(self._outline)
        items.insert(at + step, items.pop(at))
        self._change("reordering the report", tuple(items), at + step)

    def _take_order(self) -> None:
        places = [self.list.item(at).data(_PLACE) for at in range(self.list.count())]
        self._change("reordering the report", tuple(self._outline[place] for place in places), self.list.currentRow())

    def _remove_current(self) -> None:
        if self._current:
            at = self.list.currentRow()
            if self._current not in self._removed:
                self._removed.append(self._current)
            self._change("removing from the report", self._outline[:at] + self._outline[at + 1 :], at)

    def _removed_parts(self) -> Iterator[Entry]:
        return ((name_of(item), partial(self._put_back, item)) for item in self._removed if item not in self._outline)

    def _put_back(self, item: Item) -> None:
        outline = with_item(self._outline, item)
        self._change("adding to the report", outline, outline.index(item))

    def _add_note(self) -> None:
        at = self.list.currentRow() + 1
        self._ask_note(Item(Part.NOTE), at, at)

    def _edit_note(self) -> None:
        if (note := self._current) and note.part is Part.NOTE:
            self._ask_note(note, self.list.currentRow(), self.list.currentRow() + 1)

    def _ask_note(self, note: Item, start: int, stop: int) -> None:
        """The note takes the place of the items from `start` up to `stop`."""
        heading, text = QLineEdit(note.title), with_properties(QPlainTextEdit(note.text), tabChangesFocus=True)

        def answered() -> str | None:
            written = replace(note, title=heading.text().strip(), text=text.toPlainText().strip())
            if not (written.title or written.text):
                return "Write a heading or some text."
            self._change("writing a note", (*self._outline[:start], written, *self._outline[stop:]), start)
            return None

        intro = "With a heading, the note starts a section of its own. Without one, it follows the part above it."
        FormDialog(self, "Your note", intro, {"Heading": heading, "Text": text}, answered).resize(560, 360)

    def _save(self) -> None:
        self.accept()
        self._save_report()


def _missing(
    project: Project, prepared: Prepared, outcomes: Sequence[Outcome], progress: object
) -> list[tuple[Item, str]]:
    if not (items := [item for item in project.outline if item.part in _FROM_RESULTS]):
        return []
    contents = gather(prepared, outcomes, project)
    return [(item, found.reason) for item in items if isinstance(found := find(item, contents), Missing)]

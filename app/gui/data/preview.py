"""A table's cells as they were read, with a role above each column."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from app.gui.widgets.basic import Choice, tooltip
from app.gui.widgets.table import ROOT, Index, SteadyTableView, copy_table
from app.sheets.problems import column_letters
from app.sheets.roles import ROLES, Role
from app.sheets.table import Table

_DISPLAY, _EDIT, _FOREGROUND, _BACKGROUND, _TOOLTIP = (
    Qt.ItemDataRole[f"{name}Role"].value for name in ("Display", "Edit", "Foreground", "Background", "ToolTip")
)
_FADED, _SET_ASIDE, _CORRECTED = QColor(135, 135, 135), QColor(230, 159, 0, 45), QColor(35, 128, 192, 70)
_JOINABLE = (Role.SESSION, Role.SITE, Role.STATION, Role.SPECIES, Role.TAG, Role.HABITAT, Role.TREATMENT)
_NARROWEST = 96


class PreviewModel(QAbstractTableModel):
    corrected = Signal(int, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.table: Table | None = None
        self.rows = np.arange(0)
        """The rows of the table that are shown, in order."""

    def show(self, table: Table | None, rows: np.ndarray) -> None:
        self.beginResetModel()
        self.table, self.rows = table, rows
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.table.headings) if self.table and not parent.isValid() else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role != _DISPLAY or not (table := self.table):
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(table.row_number(int(self.rows[section]))) if section < len(self.rows) else None
        return (
            f"{column_letters(table.columns[section])}: {table.headings[section]}"
            if section < len(table.headings)
            else None
        )

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _ANSWERED or not (table := self.table):
            return None
        row, column = int(self.rows[index.row()]), index.column()
        if role in (_DISPLAY, _EDIT):
            return table.text(row, column)
        reason, corrected = table.reason(row), (row, column) in table.corrected
        if role == _FOREGROUND:
            return _FADED if reason or table.roles[column] is Role.IGNORE else None
        if role == _BACKGROUND:
            return _CORRECTED if corrected else _SET_ASIDE if reason else None
        was = f"Corrected from “{table.original(row, column)}”. " if corrected else ""
        return tooltip(was + (f"Set aside: {reason}" if reason else ""))

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if value != self.data(index):
            self.corrected.emit(int(self.rows[index.row()]), index.column(), str(value))
        return True


_ANSWERED = frozenset((_DISPLAY, _EDIT, _FOREGROUND, _BACKGROUND, _TOOLTIP))
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class Preview(SteadyTableView):
    def __init__(self) -> None:
        super().__init__()
        self.cells = PreviewModel()
        self.setModel(self.cells)
        self.setWordWrap(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def show_table(self, table: Table | None, rows: np.ndarray) -> None:
        """The same table read again keeps its place on the screen."""
        old, bars = self.cells.table, (self.horizontalScrollBar(), self.verticalScrollBar())
        same = old and table and (old.id, old.headings) == (table.id, table.headings)
        current, scrolled = self.currentIndex(), [bar.value() if same else 0 for bar in bars]
        place = current.row(), current.column()
        self.cells.show(table, rows)
        if table and not same:
            self.fit_columns(table.text, table.row_count, [f"AA: {heading}" for heading in table.headings])
            (bold := self.font()).setBold(True)
            for column, role in enumerate(table.roles):
                needed = QFontMetrics(bold).horizontalAdvance(role.label) + 32
                self.setColumnWidth(column, max(min(self.columnWidth(column), 220), needed, _NARROWEST))
        elif same:
            self.setCurrentIndex(self.cells.index(*place))
        self.updateGeometries()
        for bar, value in zip(bars, scrolled, strict=True):
            bar.setValue(value)

    def chosen_rows(self) -> list[int]:
        return self.cells.rows[self.selected("top", "bottom")].tolist()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy) and (table := self.cells.table):
            columns = self.selected("left", "right")
            rows = [[table.text(row, column) for column in columns] for row in self.chosen_rows()]
            copy_table([table.headings[column] for column in columns], rows)
        else:
            super().keyPressEvent(event)


class RoleStrip(QWidget):
    """A menu of roles over each column that is in sight."""

    def __init__(self, preview: Preview, chosen: Callable[[int, Role, bool], object]) -> None:
        """`chosen` is told the column, its role, and whether it joins the columns that have the role already."""
        super().__init__()
        self._preview, self._chosen = preview, chosen
        self._menus: dict[int, Choice] = {}
        self.setFixedHeight(Choice().sizeHint().height())
        self._placing = QTimer(self, singleShot=True)  # once, however many columns are resized
        self._placing.timeout.connect(self._place)
        preview.cells.modelReset.connect(self._forget)
        preview.horizontalScrollBar().valueChanged.connect(self._place)
        preview.horizontalHeader().sectionResized.connect(lambda: self._placing.start())
        preview.horizontalHeader().geometriesChanged.connect(self._placing.start)
        preview.viewport().installEventFilter(self)

    def menu(self, column: int) -> Choice:
        if column not in self._menus and (table := self._preview.cells.table):
            names = {(role, False): role.label for role in dict.fromkeys([*ROLES[table.kind], table.roles[column]])}
            for role in _JOINABLE:
                if role is not table.roles[column] and (holders := table.having(role)):
                    names[role, True] = f"{role.label}, together with “{table.headings[holders[0]]}”"
            menu = Choice(names, lambda value: self._chosen(column, *value)).show_value((table.roles[column], False))
            menu.setParent(self)
            menu.setAccessibleName(f"Role of {table.headings[column]}")
            menu.setToolTip(tooltip(f"What the column “{table.headings[column]}” holds"))
            face = menu.font()
            face.setBold(table.roles[column] is not Role.IGNORE)
            menu.setFont(face)
            self._menus[column] = menu
        return self._menus[column]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move, QEvent.Type.Show):
            self._placing.start()
        return False

    def _forget(self) -> None:
        for menu in self._menus.values():
            menu.hide()
            menu.deleteLater()
        self._menus = {}
        self._placing.start()

    def _place(self) -> None:
        view = self._preview
        area, count = view.viewport().geometry(), view.cells.columnCount()
        first, last = view.columnAt(0), view.columnAt(area.width())
        in_sight = range(max(first, 0), count if last < 0 else min(last + 1, count))
        for column in {*in_sight, *self._menus}:
            menu = self.menu(column)
            menu.move(area.left() + view.columnViewportPosition(column), 0)
            menu.setFixedWidth(view.columnWidth(column))
            menu.setVisible(column in in_sight)

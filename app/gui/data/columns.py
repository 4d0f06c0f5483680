"""A sentence for each column that was used, and a list of those that were not. Each leads to its column."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import Text, column, heading, row, stretching, with_properties
from app.sheets.column_uses import ColumnUse, column_uses
from app.sheets.problems import Place
from app.sheets.roles import Kind
from app.sheets.table import Table
from estimators.text import counted

_Lines = list[tuple[ColumnUse | str, Place]]
"""Sentences under the titles of their tables."""


class ColumnsPane(Pane):
    place_wanted = Signal(object)

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._worker = self.workspace.new_worker()
        self._places: list[Place] = []
        self.list = with_properties(
            QListWidget(),
            wordWrap=True,
            resizeMode=QListWidget.ResizeMode.Adjust,
            verticalScrollMode=QListWidget.ScrollMode.ScrollPerPixel,
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
            textElideMode=Qt.TextElideMode.ElideNone,
            accessibleName="Columns",
        )
        for signal in (self.list.itemClicked, self.list.itemActivated):
            signal.connect(lambda item: self.place_wanted.emit(self._places[self.list.row(item)]))
        title = row(heading("Columns"), Text("Click a line to change it.", quiet=True, wrap=False))
        self.setLayout(column(stretching(title, 0), self.list, spacing=4))

    def refresh(self) -> None:
        if (prepared := self.workspace.prepared) and self.is_new("columns", tables := prepared.reading.tables):
            self._worker.start("", lambda _: _lines(tables), self._show)

    def _show(self, lines: _Lines) -> None:
        self.list.clear()
        self._places = [place for _, place in lines]
        for line, _ in lines:
            item, face = QListWidgetItem(line if isinstance(line, str) else line.text, self.list), self.list.font()
            face.setBold(isinstance(line, str))
            face.setItalic(not isinstance(line, str) and not line.is_used)
            item.setFont(face)


def _lines(tables: tuple[Table, ...]) -> _Lines:
    """Tables that are read alike, such as a sheet for each trip, are described once."""
    alike: dict[object, list[Table]] = {}
    for table in sorted(tables, key=lambda table: list(Kind).index(table.kind)):
        alike.setdefault((table.kind, table.headings, table.roles, *table.constants), []).append(table)
    lines: _Lines = []
    for first, *others in alike.values():
        rows = counted(sum(table.row_count for table in (first, *others)), "row")
        alike_too = f" and {counted(len(others), 'table')} like it" if others else ""
        lines.append((f"{first.kind.label}, {rows}: {first.id}{alike_too}", first.place()))
        lines += [(use, first.place(column=use.column)) for use in column_uses([first, *others])]
    return lines

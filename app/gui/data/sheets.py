"""The files and their tables, and the preview in which roles are set and cells corrected."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.gui.data.preview import Preview, RoleStrip
from app.gui.data.table_dialogs import ask_constant, ask_filter, ask_reading_settings
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import (
    STRETCH,
    Choice,
    Entry,
    Text,
    button,
    column,
    menu_button,
    panel,
    row,
    tooltip,
    with_properties,
)
from app.sheets import edits
from app.sheets.choices import Choices
from app.sheets.problems import Place
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators.text import counted, natural_key

_ID = Qt.ItemDataRole.UserRole
_MOST_MARKED_ROWS = 500


class SheetsPane(Pane):
    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.tables = with_properties(
            QListWidget(), spacing=2, textElideMode=Qt.TextElideMode.ElideMiddle, accessibleName="Tables"
        )
        self.tables.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tables.currentItemChanged.connect(lambda: self._show_table())
        add = button("Add sheets…", context.filing.choose_and_add, hint="Add the next trip's sheet, or another table")
        files = panel(column(self.tables, add, menu_button("Files", self._file_entries), spacing=4))
        files.setMinimumWidth(160)
        files.setMaximumWidth(190)

        kinds = {kind: kind.label for kind in Kind}
        self.kind = Choice(kinds, lambda kind: self._edit("the kind of table", edits.set_kind, kind))
        self.kind.setMinimumWidth(95)
        self._which = Choice({}, lambda _: self._show_rows())
        self._sorting: tuple[int, bool] | None = None
        self.preview = Preview()
        self.roles = RoleStrip(self.preview, self._set_role)
        self.preview.cells.corrected.connect(self._correct)
        self.preview.selectionModel().currentChanged.connect(self._describe_row)
        self._about = Text(quiet=True)
        tools = row(
            Text("Holds", wrap=False),
            self.kind,
            menu_button("Table", self._table_entries),
            menu_button("Column", self._column_entries, hint="Filter, sort or fill the column of the chosen cell"),
            menu_button("Rows", self._row_entries, hint="Set the chosen rows aside, or use them again"),
            STRETCH,
            self._which,
            spacing=4,
        )
        self._detail = panel(column(tools, column(self.roles, self.preview, spacing=1), self._about, spacing=5))
        layout = row(files, self._detail, margin=8)
        layout.setStretch(0, 1)
        layout.setStretch(1, 4)
        self.setLayout(layout)

    @property
    def table(self) -> Table | None:
        item, prepared = self.tables.currentItem(), self.workspace.prepared
        return prepared.reading.table(item.data(_ID)) if item and prepared else None

    def refresh(self) -> None:
        if not (prepared := self.workspace.prepared) or not self.is_new("tables", prepared.reading):
            return
        tables, held = prepared.reading.tables, self.tables.currentItem()
        ranked = [held.data(_ID)] if held else []
        tables = tuple(sorted(tables, key=lambda table: list(Kind).index(table.kind)))
        ranked += [table.id for table in tables]
        self.tables.blockSignals(True)
        self.tables.clear()
        for table in tables:
            name = table.id.removeprefix(table.file).strip(" ,:/›") if len(prepared.data.sources) == 1 else ""
            item = QListWidgetItem(
                f"{name or table.id}\n{table.kind.label}, {counted(table.row_count, 'row')}", self.tables
            )
            item.setData(_ID, table.id)
            item.setToolTip(tooltip(table.id))
        self._choose(next((identity for identity in ranked if prepared.reading.table(identity)), ""))
        self.tables.blockSignals(False)
        self._show_table()

    def show_place(self, place: Place) -> None:
        self._choose(place.table)
        self._sorting = None
        self._which.show_value(None)
        self._show_rows()
        cell = self.preview.cells.index(place.row or 0, place.column or 0)
        self.preview.setCurrentIndex(cell)
        self.preview.scrollTo(cell, Preview.ScrollHint.PositionAtCenter)
        self.preview.setFocus()

    def _choose(self, identity: str) -> None:
        for index in range(self.tables.count()):
            if self.tables.item(index).data(_ID) == identity:
                self.tables.setCurrentRow(index)

    def _show_table(self) -> None:
        table, old = self.table, self.preview.cells.table
        self._detail.setEnabled(table is not None)
        if not (table and old and (table.id, table.headings) == (old.id, old.headings)):
            self._sorting = None
            self._which.show_value(None)
        aside = table.set_aside if table else {}
        reasons = {reason: f"Set aside, {count:,}: {reason}" for reason, count in aside.items()}
        self._which.offer({None: "All rows", "": f"Used, {int(table.used.sum()) if table else 0:,}"} | reasons)
        self.kind.show_value(table and table.kind)
        self._show_rows()

    def _show_rows(self) -> None:
        table, reason = self.table, self._which.value
        rows = np.arange(table.row_count if table else 0)
        if table and reason is not None:
            rows = (
                rows[table.used]
                if not reason
                else np.array([r for r in rows[~table.used] if table.reason(r) == reason])
            )
        if table and self._sorting:
            cells = table.column(self._sorting[0])
            ranks = np.argsort(sorted(range(len(cells.texts)), key=lambda code: natural_key(cells.texts[code])))
            rows = rows[np.argsort(ranks[cells.codes[rows]] * (-1 if self._sorting[1] else 1), kind="stable")]
        self.preview.show_table(table, rows)
        self._describe_row()

    def _describe_row(self) -> None:
        table, current = self.table, self.preview.currentIndex()
        words = "Double-click a cell to correct it. Your file is never changed."
        if table and current.isValid() and (reason := table.reason(int(self.preview.cells.rows[current.row()]))):
            words = f"This row is set aside: {reason}"
        elif table and table.constants:
            words += " Throughout: " + ", ".join(f"{r.label.lower()} “{v}”" for r, v in table.constants.items()) + "."
        self._about.setText(words)

    def _edit(self, label: str, edit: Callable[..., Choices], *arguments: object, **keywords: object) -> None:
        if table := self.table:
            self.workspace.edit_choices(label, lambda choices: edit(choices, table, *arguments, **keywords))

    def _set_role(self, index: int, role: Role, join: bool) -> None:
        self._edit("the role of a column", edits.set_role, index, role, join=join)

    def _correct(self, row: int, index: int, text: str) -> None:
        restored = self.table and text == self.table.original(row, index)
        self._edit("correcting a cell", edits.correct_cell, row, index, None if restored else text)

    def _file_entries(self) -> Iterator[Entry]:
        data = self.workspace.project.data
        yield "Reload changed sheets", self.context.filing.reload
        for source in data.sources:
            yield f"Replace {source.name} with another file…", partial(self.context.filing.replace, source.name)
        for source in data.sources:
            remove = partial(self.workspace.edit_data, "removing a file", data.without_source(source.name))
            yield f"Remove {source.name} from the project", remove

    def _table_entries(self) -> Iterator[Entry]:
        if table := self.table:
            yield "The whole table is about one site, session or species…", partial(ask_constant, self, table)
            yield "Headings, dates, decimal mark and letters…", partial(ask_reading_settings, self, table)

    def _column_entries(self) -> Iterator[Entry]:
        table, index = self.table, self.preview.currentIndex().column()
        if not table or index < 0:
            yield "Click a cell of the column first", None
            return
        yield f"Filter the rows by “{table.headings[index]}”…", partial(ask_filter, self, table, index)
        for fill, words in ((True, "Blank cells repeat the value above"), (False, "Blank cells stay blank")):
            yield words, partial(self._edit, "filling blanks", edits.set_fill_down, index, fill)
        for sorting, words in (((index, False), "Sort up"), ((index, True), "Sort down"), (None, "As in the file")):
            yield words, partial(self._sort, sorting)

    def _sort(self, sorting: tuple[int, bool] | None) -> None:
        self._sorting = sorting
        self._show_rows()

    def _row_entries(self) -> Iterator[Entry]:
        rows = self.preview.chosen_rows()
        if not 0 < len(rows) <= _MOST_MARKED_ROWS:
            yield "For so many rows, use Column → Filter" if rows else "Choose some rows first", None
            return
        for aside, words in ((True, "Set {} aside"), (False, "Use {} again")):
            edit = partial(self._edit, "setting rows aside", edits.set_rows_aside, rows, aside)
            yield words.format(counted(len(rows), "row")), edit

"""Tables that sort, filter and copy, and stay quick at any length."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QLocale,
    QMimeData,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QTableView, QWidget

from app.export.tables import as_csv, as_html, is_number, shown
from app.gui.widgets.basic import STRETCH, Text, column, row, show_status, small_button, tooltip
from estimators.text import natural_key

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_MOST_ROWS_FOR_WORD = 2000
_MOST_ROWS_UNSCROLLED = 14
_MOST_KEPT_CHOSEN = 100
_WIDEST_COLUMN = 420
_NATURALLY_SORTED = 5000


class FrameModel(QAbstractTableModel):
    """A data frame, shown through `order`: the positions of the rows that pass the filter, as sorted."""

    def __init__(self) -> None:
        super().__init__()
        self.headings: list[str] = []
        self.order = np.arange(0)
        self._frame = pd.DataFrame()
        self._columns: list[Any] = []
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)
        self._wanted = ""

    def show(self, frame: pd.DataFrame) -> None:
        self.beginResetModel()
        self._frame = frame.reset_index(drop=True)
        self.headings = [str(name) for name in frame.columns]
        self._columns = [values.array for _, values in frame.items()]
        self.order = self._ordered()
        self.endResetModel()

    def lists_the_same(self, frame: pd.DataFrame) -> bool:
        return self._frame.iloc[:, :1].equals(frame.iloc[:, :1].reset_index(drop=True))

    def keep_rows_with(self, words: str) -> None:
        self._wanted = words.strip().casefold()
        self.show(self._frame)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.show(self._frame)

    def value(self, row: int, column: int) -> Any:
        return self._columns[column][self.order[row]]

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> pd.DataFrame:
        return self._frame.iloc[self.order[rows], list(columns)]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        if role == _ALIGNMENT:
            return _RIGHT if pd.api.types.is_numeric_dtype(self._columns[section]) else _LEFT
        return self.headings[section] if role == _DISPLAY else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == _DISPLAY:
            return shown(self.value(index.row(), index.column()), self.headings[index.column()])
        if role == _ALIGNMENT:
            return _RIGHT if is_number(self.value(index.row(), index.column())) else None
        if role == _TOOLTIP:
            value = self.value(index.row(), index.column())
            return tooltip(f"{value:.8g}" if is_number(value) and value == value else shown(value, ""))
        return None

    def _ordered(self) -> np.ndarray:
        order = np.arange(len(self._frame))
        column, direction = self._sorting
        if 0 <= column < len(self.headings):
            ranks = _ranks(self._frame.iloc[:, column])
            order = np.argsort(ranks if direction == Qt.SortOrder.AscendingOrder else -ranks, kind="stable")
        if self._wanted:
            passes = np.zeros(len(order), dtype=bool)
            for heading, (_, values) in zip(self.headings, self._frame.items(), strict=True):
                passes |= _holding(values, heading, self._wanted)
            order = order[passes[order]]
        return order


# Plain integers, because Qt asks for every role of every cell and comparing enumerations is slow.
_DISPLAY, _ALIGNMENT, _TOOLTIP = (
    role.value for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole)
)


def _ranks(values: pd.Series) -> np.ndarray:
    """Numbers to sort by; NaN, which sorts last, where the cell is empty."""
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(dtype=float, na_value=np.nan)
    codes, distinct = pd.factorize(values)
    key: Callable[[str], Any] = natural_key if len(distinct) <= _NATURALLY_SORTED else str
    texts = [str(value) for value in distinct]
    order = sorted(range(len(texts)), key=lambda index: key(texts[index]))
    return np.append(np.argsort(order), np.nan)[codes]


def _holding(values: pd.Series, heading: str, wanted: str) -> np.ndarray:
    """Which cells show the words. A column of very many different numbers is for sorting, and is passed over."""
    codes, distinct = pd.factorize(values)
    if len(distinct) > _NATURALLY_SORTED and pd.api.types.is_numeric_dtype(values):
        return np.zeros(len(values), dtype=bool)
    return np.array([*(wanted in shown(value, heading).casefold() for value in distinct), False])[codes]


def copy_table(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """As tab-separated text and as a table, with the decimal mark that this computer's spreadsheet expects."""
    point, content = QLocale.system().decimalPoint(), QMimeData()
    content.setText(as_csv(headings, rows, separator="\t", point=point))
    if len(rows) <= _MOST_ROWS_FOR_WORD:
        content.setHtml(as_html(headings, rows, point=point))
    QGuiApplication.clipboard().setMimeData(content)


class SteadyTableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        # Painting from Python keeps the interpreter's lock, for which each cell would otherwise queue behind a worker.
        super().paintEvent(event)

    def selected(self, first: str, last: str) -> list[int]:
        """The rows (top, bottom) or columns (left, right) with a selected cell, without listing every cell."""
        parts = self.selectionModel().selection().toList()
        spans = (range(getattr(part, first)(), getattr(part, last)() + 1) for part in parts)
        return sorted(set().union(*spans))

    def fit_columns(self, texts: Callable[[int, int], str], rows: int, headings: Sequence[str]) -> None:
        """Size columns by their first rows, which is far quicker than asking Qt to."""
        measure = self.fontMetrics().horizontalAdvance
        for index, heading in enumerate(headings):
            longest = sorted({texts(number, index) for number in range(min(rows, 30))}, key=len)[-4:]
            self.setColumnWidth(index, min(max(map(measure, [*longest, f"{heading}  "])) + 24, _WIDEST_COLUMN))


class FrameView(SteadyTableView):
    """`fitted` makes it as tall as its rows, up to a limit, for a page that scrolls as a whole."""

    def __init__(self, *, fitted: bool = False) -> None:
        super().__init__()
        self.frame_model, self._fitted = FrameModel(), fitted
        self.setModel(self.frame_model)
        self.verticalHeader().hide()
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.frame_model.modelReset.connect(self._fit_rows)

    def show_frame(self, frame: pd.DataFrame) -> None:
        """Rows stay chosen and in sight if the same things are listed as before."""
        model, scrolled, chosen = self.frame_model, self.verticalScrollBar().value(), self.chosen_rows()
        same_things = bool(chosen) and model.lists_the_same(frame)
        model.show(frame)
        if same_things and len(chosen) <= _MOST_KEPT_CHOSEN:
            flags = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
            for place in np.flatnonzero(np.isin(model.order, chosen)).tolist():
                self.selectionModel().select(model.index(place, 0), flags)
        self.fit_columns(lambda r, c: shown(model.value(r, c), model.headings[c]), model.rowCount(), model.headings)
        ends_in_words = bool(model.rowCount()) and isinstance(model.value(0, model.columnCount() - 1), str)
        self.horizontalHeader().setStretchLastSection(ends_in_words)
        self._fit_rows()
        self.verticalScrollBar().setValue(scrolled)

    def chosen_rows(self) -> list[int]:
        """The positions, in the frame, of the rows with a selected cell."""
        return self.frame_model.order[self.selected("top", "bottom")].tolist()

    def copy(self, *, whole: bool = False) -> None:
        model = self.frame_model
        rows, columns = self.selected("top", "bottom"), self.selected("left", "right")
        if whole or not rows:
            rows, columns = list(range(model.rowCount())), list(range(model.columnCount()))
        copy_table([model.headings[index] for index in columns], model.block(rows, columns).to_numpy(object).tolist())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_rows()

    def _fit_rows(self) -> None:
        if not self._fitted:
            return
        model, header = self.frame_model, self.horizontalHeader()
        if model.rowCount() <= 60:  # long sentences wrap, which is too slow to work out for more rows
            metrics, lowest = self.fontMetrics(), self.verticalHeader().defaultSectionSize()
            for index in range(model.rowCount()):
                cells = ((model.value(index, place), self.columnWidth(place)) for place in range(model.columnCount()))
                heights = (
                    metrics.boundingRect(0, 0, width - 20, 0, Qt.TextFlag.TextWordWrap, text).height() + 8
                    for text, width in cells
                    if isinstance(text, str) and len(text) > 20
                )
                self.setRowHeight(index, max([lowest, *heights]))
        rows = sum(map(self.rowHeight, range(min(model.rowCount(), _MOST_ROWS_UNSCROLLED))))
        bar = self.horizontalScrollBar().sizeHint().height() if header.length() > self.viewport().width() else 0
        self.setFixedHeight(header.sizeHint().height() + rows + bar + 2 * self.frameWidth() + 1)


class TablePanel(QWidget):
    """A table under its title, with a filter where it is long, and a Copy button."""

    def __init__(self, title: str = "", caption: str = "", *, fitted: bool = False, plain_title: bool = False) -> None:
        super().__init__()
        self.view = FrameView(fitted=fitted)
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setMaximumWidth(200)
        self.filter.textChanged.connect(self.view.frame_model.keep_rows_with)
        self._top = row(STRETCH, self.filter)
        self._top.insertWidget(0, Text(title, bold=not plain_title), 100)
        self.add_button("Copy table", self._copy, "Copy it, to paste into Word or Excel")
        layout = column(self._top, self.view, spacing=4)
        if caption:
            layout.addWidget(Text(caption, quiet=True).selectable())
        self.setLayout(layout)

    def add_button(self, label: str, action: Callable[[], object], hint: str = "") -> QPushButton:
        added = small_button(label, action, hint)
        self._top.addWidget(added)
        return added

    def show_frame(self, frame: pd.DataFrame) -> None:
        self.filter.setHidden(len(frame) <= _MOST_ROWS_UNSCROLLED and not self.filter.text())
        self.view.show_frame(frame)

    def _copy(self) -> None:
        self.view.copy(whole=True)
        show_status(self, "The table is copied. Paste it into Word or Excel.")

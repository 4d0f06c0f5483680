"""Labels, buttons and layouts. Whatever text they are given stays text: a species may be called <b>x</b> or R&D."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMainWindow,
    QMenu,
    QPushButton,
    QScrollArea,
    QStyledItemDelegate,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from app.gui.turns import in_turns

STRETCH = None
"""In a row or column, the place that takes up the spare room."""
Part = QWidget | QLayout | None
Entry = tuple[str, Callable[[], object] | None]
_Widget = TypeVar("_Widget", bound=QWidget)


def with_properties(widget: _Widget, **properties: object) -> _Widget:
    """Set Qt properties in one expression. Constructors take them too, but PySide's type stubs know only some."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def tooltip(text: str) -> str:
    """Tooltips are always rich text to Qt, so the words are escaped."""
    lines = escape(text).replace("\n", "<br>")
    return f"<qt>{lines}</qt>" if len(text) > 70 else f"<p style='white-space:pre'>{lines}</p>" if text else ""


def escape_mnemonics(text: str) -> str:
    """For a button or menu, where & would underline the next letter."""
    return text.replace("&", "&&")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def without_flags(message: str) -> str:
    """Messages give the command line's remedy in brackets, which is of no use with a mouse."""
    return re.sub(r" \(--[a-z]+ [^()]*\)", "", message)


def show_status(widget: QWidget, text: str) -> None:
    """A passing word in the status bar of the widget's window."""
    if isinstance(window := widget.window(), QMainWindow):
        window.statusBar().showMessage(text, 6000)


class Text(QLabel):
    def __init__(
        self, text: str = "", *, size: float = 1.0, bold: bool = False, quiet: bool = False, wrap: bool = True
    ) -> None:
        super().__init__()
        self.setProperty("quiet", quiet)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        if size != 1 or bold:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * size)
            font.setBold(bold)
            self.setFont(font)

    def selectable(self) -> "Text":
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        return self


def heading(text: str) -> Text:
    return Text(text, size=1.1, bold=True)


def button(label: str, action: Callable[[], object], *, primary: bool = False, hint: str = "") -> QPushButton:
    made = QPushButton(escape_mnemonics(label))
    made.setProperty("primary", primary)
    made.setAutoDefault(False)
    made.setToolTip(tooltip(hint))
    made.clicked.connect(lambda: action())
    return made


def small_button(label: str, action: Callable[[], object], hint: str = "") -> QPushButton:
    """Flat, for what is offered beside every figure and table."""
    made = button(label, action, hint=hint)
    made.setProperty("small", True)
    made.setProperty("quiet", True)
    return made


def menu_button(label: str, entries: Callable[[], Iterable[Entry]], *, hint: str = "") -> QPushButton:
    """A button whose menu is filled each time that it opens. An entry with no action is greyed out."""
    made = button(label, bool, hint=hint)
    menu = QMenu(made)

    def fill() -> None:
        menu.clear()
        for text, action in entries():
            item = menu.addAction(escape_mnemonics(text))
            item.setEnabled(action is not None)
            item.triggered.connect(lambda _=False, action=action: action())

    menu.aboutToShow.connect(fill)
    made.setMenu(menu)
    return made


class Choice(QComboBox):
    """A menu of values with readable names. It tells of the user's own choices only."""

    def __init__(
        self, values: Mapping[Any, str] | Iterable[str] = (), chosen: Callable[[Any], object] | None = None
    ) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(24)
        self.setMinimumWidth(70)  # long names must not widen the window past the screen
        self.setItemDelegate(QStyledItemDelegate(self))  # the rows of a list, which are closer than those of a menu
        self.offer(values)
        if chosen:
            self.activated.connect(lambda: chosen(self.value))

    def offer(self, values: Mapping[Any, str] | Iterable[str]) -> None:
        names = dict(values) if isinstance(values, Mapping) else {value: value for value in values}
        held, self._values = self.value, list(names)
        self.clear()
        self.addItems(list(names.values()))
        longest = max(map(len, names.values()), default=4)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min(longest, 8))
        if longest <= 50:
            self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        else:
            self.setMinimumContentsLength(30)
        self.show_value(held)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def show_value(self, value: Any) -> "Choice":
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))
        return self

    def showPopup(self) -> None:
        widths = (self.fontMetrics().horizontalAdvance(self.itemText(index)) for index in range(self.count()))
        self.view().setMinimumWidth(min(max(widths, default=0) + 40, 600))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past a menu must not change it


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, parts, margin, spacing)
    return layout


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, margin, spacing)
    return layout


def stretching(layout: QBoxLayout, index: int) -> QBoxLayout:
    """Give the spare room to one part."""
    layout.setStretch(index, 1)
    return layout


def panel(layout: QLayout, *, width: int | None = None) -> QWidget:
    widget = QWidget()
    if width:
        widget.setFixedWidth(width)
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget | None = None) -> QScrollArea:
    """Without content, it is ready for `replace_content`."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content or panel(column()))
    return area


def replace_content(area: QScrollArea, content: QWidget, *, keep_place: bool = False) -> None:
    holder = area.widget()
    layout = holder.layout() if holder else None
    assert layout is not None
    if (item := layout.takeAt(0)) and (old := item.widget()):
        old.hide()
        in_turns(old, _dismantled(old))
    content.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
    layout.addWidget(content)
    content.show()
    if not keep_place:
        area.verticalScrollBar().setValue(0)


def _dismantled(widget: QWidget) -> Iterator[None]:
    """Later, since a click inside it may be why, and piece by piece, since a long page is slow to delete."""
    for part in widget.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
        yield
        if isValid(part):
            part.deleteLater()
    widget.deleteLater()


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _fill(layout: QBoxLayout, parts: Iterable[Part], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)

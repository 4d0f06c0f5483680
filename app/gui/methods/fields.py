"""A widget for each kind of option. Each shows a saved value, and tells of the user's changes; None is automatic."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QSizePolicy, QTableView, QWidget

from app.gui.widgets.basic import (
    STRETCH,
    Choice,
    Text,
    button,
    column,
    escape_mnemonics,
    panel,
    row,
    tooltip,
    with_properties,
)
from app.gui.widgets.dialogs import Checklist, FormDialog
from app.gui.widgets.table import FrameView
from estimators import AnalysisError, Kind, Option, Study
from estimators.text import listed

Changed = Callable[[Any], object]
FIELD_WIDTH = 300
_LONG_LIST = 12


class Field(QWidget):
    def __init__(self, option: Option, study: Study, changed: Changed) -> None:
        super().__init__(accessibleName=option.label)
        self.option, self._study, self._changed = option, study, changed
        self._offered = option.offered(study)
        self._value: Any = option.default
        self.setLayout(column(self._build()))

    def show_value(self, saved: Any) -> None:
        """A value that the data no longer allow is shown as it is, so that the user can see what to change."""
        try:
            self._value = self.option.parse(saved, self._study)
        except AnalysisError:
            self._value = saved
        self._show()

    def _build(self) -> QWidget:
        raise NotImplementedError

    def _show(self) -> None:
        raise NotImplementedError

    def _tell(self, value: Any) -> None:
        self._changed(None if value == self.option.default else value)


class _One(Field):
    def _build(self) -> QWidget:
        self.menu = Choice({}, self._tell)
        return self.menu

    def _show(self) -> None:
        names: dict[Any, str] = {None: self.option.automatic} if self.option.default is None else {}
        names |= {True: "Yes", False: "No"} if self.option.kind is Kind.FLAG else self._offered
        self.menu.offer(
            {self._value: f"{self._value} (not in the data)"} | names if self._value not in names else names
        )
        self.menu.show_value(self._value)


class _Numbers(Field):
    def _build(self) -> QWidget:
        option, grid = self.option, QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        several = option.kind is Kind.NUMBERS and bool(option.parts)
        self.boxes = [
            with_properties(QLineEdit(), accessibleName=part) for part in (option.parts if several else [option.label])
        ]
        for index, box in enumerate(self.boxes):
            box.editingFinished.connect(self._read)
            box.setPlaceholderText("" if several else option.automatic)
            grid.addWidget(box, 0, index)
            if several:
                grid.addWidget(Text(option.parts[index], quiet=True), 1, index, Qt.AlignmentFlag.AlignTop)
            grid.setColumnStretch(index, 1)
        return panel(grid)

    def _show(self) -> None:
        value = self._value.split(",") if isinstance(self._value, str) and len(self.boxes) > 1 else self._value
        values = list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
        texts = [f"{each:.10g}" if isinstance(each, float) else str(each) for each in values]
        texts = [" ".join(texts)] if len(self.boxes) == 1 else texts + [""] * len(self.boxes)
        for box, text in zip(self.boxes, texts, strict=False):
            box.setText(text)

    def _read(self) -> None:
        texts = [box.text().strip().replace(",", ".").replace("−", "-") for box in self.boxes]
        typed = (
            texts[0]
            if self.option.kind is not Kind.NUMBERS
            else tuple(texts if self.option.parts else texts[0].split())
        )
        try:
            self._tell(self.option.parse(typed, self._study) if any(texts) else None)
        except AnalysisError:
            self._tell(typed)  # kept as typed; the form says what is wrong with it


class _Listed(Field):
    """A button that names what is chosen, and opens a dialog to change it."""

    def _build(self) -> QWidget:
        self.button = button("", self._ask)
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.button.setLayout(row(STRETCH, Text("Choose…  ", quiet=True, wrap=False)))
        self.button.setObjectName("field")
        return self.button

    def _show(self) -> None:
        words = self._describe() if self._value else self.option.automatic
        room = FIELD_WIDTH - self.fontMetrics().horizontalAdvance("Choose…") - 28
        self.button.setText(escape_mnemonics(self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, room)))
        self.button.setToolTip(tooltip(words))

    def _describe(self) -> str:
        raise NotImplementedError

    def _ask(self) -> None:
        raise NotImplementedError


class _Many(_Listed):
    def _describe(self) -> str:
        if isinstance(self._value, str):
            return self._value
        names = [self._offered.get(value, value) for value in self._value]
        return listed(names) if len(names) <= 4 else f"{len(names):,} chosen: {names[0]}, {names[1]} … {names[-1]}"

    def _ask(self) -> None:
        offered = list(self._offered)
        values = Checklist(self._offered, () if isinstance(self._value, str) else self._value or ())
        fields: dict[str, QWidget] = {"": values}
        if len(offered) > _LONG_LIST:

            def tick_run(_: str) -> None:
                values.tick(offered, False)
                values.tick(offered[first.currentIndex() : last.currentIndex() + 1])
                values.list.scrollToItem(values.items[first.value], QListWidget.ScrollHint.PositionAtCenter)

            first, last = Choice(self._offered, tick_run), Choice(self._offered, tick_run).show_value(offered[-1])
            fields["Or all from"] = panel(row(first, Text("to", wrap=False), last, STRETCH))
        intro = f"{self.option.help} With none ticked: {self.option.automatic.lower()}."
        FormDialog(self, self.option.label, intro, fields, lambda: self._tell(values.ticked or None))


class _Each(_Listed):
    def _describe(self) -> str:
        return f"{len(self._value):,} set by you" if isinstance(self._value, Mapping) else str(self._value)

    def _ask(self) -> None:
        given = dict(self._value) if isinstance(self._value, Mapping) else {}
        offered, view = list(self._offered), FrameView()
        view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)

        def give(part: str | None) -> None:
            given.update({offered[index]: part for index in view.chosen_rows()})
            shown = [given.get(value) or "automatic" for value in offered]
            view.show_frame(pd.DataFrame({"Name": list(self._offered.values()), self.option.label: shown}))

        def answered() -> None:
            self._tell({value: part for value, part in given.items() if part and value in offered} or None)

        give(None)
        buttons = [
            button((part or "automatic").capitalize(), partial(give, part)) for part in (*self.option.parts, None)
        ]
        fields = {"": view, "Set the chosen to": panel(row(*buttons, spacing=4))}
        FormDialog(self, self.option.label, self.option.help, fields, answered)


_FIELDS = {
    Kind.FLAG: _One,
    Kind.ONE: _One,
    Kind.INTEGER: _Numbers,
    Kind.NUMBER: _Numbers,
    Kind.NUMBERS: _Numbers,
    Kind.MANY: _Many,
    Kind.EACH: _Each,
}


def field_for(option: Option, study: Study, changed: Changed) -> Field:
    return _FIELDS[option.kind](option, study, changed)

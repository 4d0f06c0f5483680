"""A method's options, made from its declaration."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from app.gui.methods.fields import FIELD_WIDTH, field_for
from app.gui.widgets.basic import STRETCH, Text, column, heading, panel
from estimators import Method, Option, Study


class OptionForm(QWidget):
    def __init__(self, method: Method, study: Study, changed: Callable[[str, Any], object]) -> None:
        super().__init__()
        self.setObjectName("paper")
        self.fields = {
            option.name: field_for(option, study, partial(changed, option.name)) for option in method.options
        }
        self._rare = [option for option in method.options if option.advanced]
        rare = self._grid(self._rare)
        self.more = QCheckBox("Show the rarely needed options")
        self.more.toggled.connect(rare.setVisible)
        self.setLayout(
            column(
                Text(f"It needs: {method.needs[0].lower()}{method.needs[1:]}"),
                self._grid([option for option in method.options if not option.advanced]),
                self.more,
                rare,
                heading("It assumes"),
                column(*(Text(f"•  {assumption}") for assumption in method.assumptions), spacing=3),
                *(Text(reference, quiet=True).selectable() for reference in method.references),
                STRETCH,
                margin=12,
                spacing=10,
            )
        )
        rare.hide()
        self.more.setVisible(bool(self._rare))

    def show_options(self, options: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            field.show_value(options.get(name))
        if any(option.name in options for option in self._rare):
            self.more.setChecked(True)

    def _grid(self, options: Sequence[Option]) -> QWidget:
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(10)
        grid.setColumnStretch(2, 1)
        for line, option in enumerate(options):
            label, field = Text(option.label, bold=True), self.fields[option.name]
            label.setFixedWidth(130)
            field.setFixedWidth(FIELD_WIDTH)
            for place, widget in enumerate((label, field, Text(option.help, quiet=True))):
                grid.addWidget(widget, line, place, Qt.AlignmentFlag.AlignVCenter)
        return panel(grid)

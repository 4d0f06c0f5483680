"""What the sheets do not say of the grids: how far apart the traps stand, and whether the empty places had any."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFocusEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QWidget

from app.gui.widgets.basic import Text, column, row, stretching, tooltip
from app.project.assignments import Assignments, Spacing
from app.project.places import Survey
from estimators.text import counted, listed

Edit = Callable[[str, Callable[[Assignments], Assignments]], None]


class MetresBox(QDoubleSpinBox):
    """A distance, or None, which it shows as `unset`. It reports only a finished entry."""

    def __init__(self, metres: float | None = None, unset: str = "not given") -> None:
        super().__init__(suffix=" m", decimals=2, maximum=10_000)
        self.setSpecialValueText(unset)
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setValue(metres or 0)

    @property
    def metres(self) -> float | None:
        return self.value() or None

    def textFromValue(self, value: float) -> str:
        return f"{value:g}".replace(".", self.locale().decimalPoint())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """Either decimal mark will do."""
        point = self.locale().decimalPoint()
        return super().validate(text.replace(",", point).replace(".", point), position)

    def fixup(self, text: str) -> str:
        """An emptied box means none."""
        return text if text.strip(" m") else "0"

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)  # after the click has placed the cursor

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past it must not change it


class GridBar(QWidget):
    def __init__(self, edit: Edit) -> None:
        super().__init__()
        self._edit = edit
        self.spacing = MetresBox()
        self.spacing.setAccessibleName("Trap spacing")
        self.spacing.valueChanged.connect(self._set_spacing)
        self._label, self._status = Text("Trap spacing", wrap=False), Text(quiet=True)
        self.whole_grids = QCheckBox()
        self.whole_grids.setToolTip(
            tooltip(
                "The grid has a place for these stations, but the sheets never name them. If they had traps, tick "
                "this: they then count as zeros, and share their site's effort. Until then they are drawn small."
            )
        )
        self.whole_grids.clicked.connect(self._set_whole_grids)
        self.setLayout(column(stretching(row(self._label, self.spacing, self._status), 2), self.whole_grids, spacing=2))

    def show_survey(self, survey: Survey, assignments: Assignments) -> None:
        unmeasured = [site for site in survey.sites.values() if site.trapped_by_station and not site.plan.measured]
        for widget in (self._label, self.spacing, self._status):
            widget.setVisible(bool(unmeasured))
        if (metres := assignments.spacing.traps if assignments.spacing else None) != self.spacing.metres:
            self.spacing.blockSignals(True)
            self.spacing.setValue(metres or 0)
            self.spacing.blockSignals(False)
        if unknown := [site.name for site in unmeasured if not site.plan.regular]:
            status = f"First give the rows and columns of {listed(unknown, 3)}, under “Treatment or layout”."
        elif assignments.site_spacings:
            status = f"Given separately for {listed(list(assignments.site_spacings), 3)}."
        elif metres:
            status = "The stations now have positions in metres."
        else:
            status = "Needed only for animals per hectare."
        self._status.setText(status)
        implied = int(survey.stations["implied"].sum())
        self.whole_grids.setVisible(implied > 0)
        self.whole_grids.setText(f"Count as trapped: {counted(implied, 'station')} that caught nothing")
        self.whole_grids.setChecked(assignments.whole_grids)

    def _set_spacing(self, metres: float) -> None:
        self._edit("the trap spacing", lambda held: held.with_spacing(Spacing(metres) if metres else None))

    def _set_whole_grids(self, on: bool) -> None:
        self._edit("counting empty stations", lambda held: replace(held, whole_grids=on))

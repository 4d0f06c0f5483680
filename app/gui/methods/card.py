"""A method's card: the question that it answers, and whether it is ready."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QMouseEvent
from PySide6.QtWidgets import QFrame

from app.gui.widgets.basic import Text, button, column, row, stretching, tooltip, without_flags
from estimators import Method


class Card(QFrame):
    def __init__(self, method: Method, chosen: Callable[[], object], run: Callable[[], object]) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(method.question)
        self._method, self._chosen, self.status = method, chosen, Text(quiet=True)
        self.run = button("Run", run)
        self.run.setAccessibleName(f"Run {method.title}")
        self.run.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setProperty("card", "plain")
        self.setLayout(
            stretching(row(column(Text(method.question, bold=True), self.status, spacing=1), self.run, margin=6), 0)
        )

    def show_state(self, obstacle: str | None, *, chosen: bool) -> None:
        missing = (obstacle or "").split(". ")[0].rstrip(".")
        self.status.setText(f"{self._method.title}  ·  {without_flags(missing) or '✓ ready'}")
        self.setToolTip(tooltip(without_flags(obstacle or "")))
        self.run.setEnabled(obstacle is None)
        self.setProperty("card", "chosen" if chosen else "plain")
        self.style().polish(self)
        self.update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() in _BY_THE_USER:
            self._chosen()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._chosen()


_BY_THE_USER = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)

"""Choosing a run of sessions by dragging along their catches, or by its two ends."""

from collections.abc import Sequence

from PySide6.QtCore import QDate, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QDateEdit, QWidget

from app.gui.widgets.basic import STRETCH, Choice, Text, column, row
from app.project.selecting import SessionMark
from estimators._study.conditions import Condition
from estimators.text import counted

_CHOSEN, _OTHER = QColor("#2380c0"), QColor(128, 128, 128, 110)
_MARGIN, _AXIS, _WIDEST_BAR = 24, 22, 16
_MOST_LABELS = 7


class SessionRange(QWidget):
    """By date where the sessions have dates, which then holds for sessions that are added later."""

    def __init__(self, sessions: Sequence[SessionMark], chosen: Sequence[bool]) -> None:
        super().__init__()
        dated = [(mark.day, at) for at, mark in enumerate(sessions) if mark.day]
        self._by_date = 2 * len(dated) > len(sessions)
        shown = [at for _, at in sorted(dated)] if self._by_date else range(len(sessions))
        self._sessions = [sessions[at] for at in shown]
        places = [mark.day.toordinal() if mark.day and self._by_date else at for at, mark in enumerate(self._sessions)]
        self.line, self._count = _Line(self._sessions, places, self._by_date), Text(quiet=True, wrap=False)
        self.ends = [self._end(name) for name in ("From", "To")]
        self.line.dragged.connect(self._show_run)
        ends = row(Text("From", wrap=False), self.ends[0], Text("to", wrap=False), self.ends[1], self._count, STRETCH)
        self.setLayout(column(self.line, ends))
        held = [place for place, at in enumerate(shown) if chosen[at]] or [0, len(shown) - 1]
        self._show_run(held[0], held[-1])

    @property
    def condition(self) -> Condition:
        if self._by_date:
            days = sorted(end.date().toString("yyyy-MM-dd") for end in self.ends if isinstance(end, QDateEdit))
            return Condition("date", ("..".join(days),))
        first, last = sorted(end.currentIndex() for end in self.ends if isinstance(end, Choice))
        return Condition("session", (f"{self._sessions[first].label}..{self._sessions[last].label}",))

    def _end(self, name: str) -> QDateEdit | Choice:
        end: QDateEdit | Choice
        if self._by_date:
            end = QDateEdit()
            end.setDisplayFormat("d MMM yyyy")
            end.setCalendarPopup(True)
            end.dateChanged.connect(self._follow_ends)
        else:
            end = Choice([mark.label for mark in self._sessions], lambda _: self._follow_ends())
        end.setAccessibleName(name)
        return end

    def _show_run(self, first: int, last: int) -> None:
        for end, mark in zip(self.ends, (self._sessions[first], self._sessions[last]), strict=True):
            if isinstance(end, Choice):
                end.show_value(mark.label)
            elif mark.day:
                end.setDate(QDate(mark.day.year, mark.day.month, mark.day.day))
        self._follow_ends()

    def _follow_ends(self) -> None:
        epoch = QDate(1, 1, 1).addDays(-1)
        ends = (end.currentIndex() if isinstance(end, Choice) else epoch.daysTo(end.date()) for end in self.ends)
        self._count.setText(f"{self.line.choose(*sorted(ends)):,} of {counted(len(self._sessions), 'session')}")


class _Line(QWidget):
    dragged = Signal(int, int)
    """The first and last sessions of a run."""

    def __init__(self, sessions: Sequence[SessionMark], places: Sequence[int], by_date: bool) -> None:
        super().__init__(accessibleName="Time line")
        self._sessions, self._places, self._by_date = sessions, places, by_date
        self._run, self._pressed = (places[0], places[-1]), 0
        self.setMinimumSize(620, 130)
        self.setCursor(Qt.CursorShape.SizeHorCursor)

    def choose(self, start: int, stop: int) -> int:
        """Returns how many sessions lie between these places."""
        self._run = start, stop
        self.update()
        return sum(start <= place <= stop for place in self._places)

    def x_of(self, session: int) -> float:
        first, last = self._places[0], self._places[-1]
        return _MARGIN + (self.width() - 2 * _MARGIN) * (self._places[session] - first) / max(last - first, 1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._nearest(event.position().x())
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.dragged.emit(*sorted((self._pressed, self._nearest(event.position().x()))))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            floor, most = self.height() - _AXIS, max(mark.captures for mark in self._sessions) or 1
            width = min(max(0.6 * self.width() / len(self._sessions), 1), _WIDEST_BAR)
            for at, (mark, place) in enumerate(zip(self._sessions, self._places, strict=True)):
                height = 2 + (floor - 8) * mark.captures / most
                colour = _CHOSEN if self._run[0] <= place <= self._run[1] else _OTHER
                painter.fillRect(QRectF(self.x_of(at) - width / 2, floor - height, width, height), colour)
            painter.setPen(self.palette().text().color())
            free = 0.0
            for at, mark in enumerate(self._sessions):
                label = f"{mark.day:%b %Y}" if mark.day and self._by_date else mark.label
                room = self.fontMetrics().horizontalAdvance(label)
                left = min(max(self.x_of(at) - room / 2, 2), self.width() - room - 2)
                if left >= free:
                    painter.drawText(QRectF(left, floor, room + 2, _AXIS), Qt.AlignmentFlag.AlignVCenter, label)
                    free = left + max(room + 12, self.width() / _MOST_LABELS)

    def _nearest(self, x: float) -> int:
        return min(range(len(self._places)), key=lambda at: abs(self.x_of(at) - x))

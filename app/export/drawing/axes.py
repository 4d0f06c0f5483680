"""The scale along one side of a plot: numbers, or names that tilt and thin out when they are crowded."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from app.export.drawing.geometry import Frame, Span
from app.export.drawing.style import Style
from app.export.fonts import font
from app.export.tables import legible
from estimators.figure import INK, Axis

_TICK = 4
_LONGEST_NAME = 190
_TILT = 40  # degrees
_BEFORE = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class _Tick:
    value: float
    text: str


class Scale:
    def __init__(self, axis: Axis, *, upright: bool) -> None:
        self._upright, self._metrics = upright, QFontMetricsF(font(11))
        # Long names, such as “Dipodomys merriami in …”, often differ only at one end.
        shorten, middle = self._metrics.elidedText, Qt.TextElideMode.ElideMiddle
        self._names = [shorten(legible(str(name)), middle, _LONGEST_NAME) for name in axis.categories]
        self._widest = max(map(self._metrics.horizontalAdvance, self._names), default=0.0)

    def depth(self, length: float, span: Span) -> float:
        """The room needed beside a plot of this length."""
        if not self._upright:
            tilted = self._widest * math.sin(math.radians(_TILT)) if self._tilted(length, span) else 0
            return tilted + self._metrics.height() + _TICK + 5
        texts = self._names or ["00", *(tick.text for tick in self._ticks(length, span))]
        return max(map(self._metrics.horizontalAdvance, texts)) + _TICK + 6

    def overhang(self, length: float, span: Span) -> float:
        """How far tilted names reach past the start of the axis."""
        if not self._tilted(length, span):
            return 0.0
        slant, pitch = math.cos(math.radians(_TILT)), length / len(self._names)
        widths = map(self._metrics.horizontalAdvance, self._names)
        return max(width * slant - (place + 0.5) * pitch for place, width in enumerate(widths))

    def paint(self, painter: QPainter, frame: Frame, style: Style) -> None:
        """Ticks are placed by the same frame as the data, so the two agree on any device."""
        area = frame.rect
        length, span = (area.height(), frame.y) if self._upright else (area.width(), frame.x)
        painter.setFont(font(11))
        painter.setPen(style.pen(INK))
        painter.drawLine(QLineF(area.bottomLeft(), area.topLeft() if self._upright else area.bottomRight()))
        for tick in self._ticks(length, span):
            if self._upright:
                y = float(frame.down(tick.value)[0])
                painter.drawLine(QLineF(area.left() - _TICK, y, area.left(), y))
                painter.drawText(QRectF(area.left() - _TICK - 303, y - 10, 300, 20), _BEFORE, tick.text)
            else:
                foot = QPointF(frame.across(tick.value)[0], area.bottom() + _TICK)
                painter.drawLine(QLineF(foot, foot - QPointF(0, _TICK)))
                _paint_below(painter, foot, tick.text, tilted=self._tilted(length, span))

    def _ticks(self, length: float, span: Span) -> list[_Tick]:
        """Evenly spaced round numbers, or every name that there is room for."""
        low, high = sorted(span)
        if self._names:
            room = 14 if self._upright else 20 if self._tilted(length, span) else self._widest + 8
            every = max(1, math.ceil(room * (high - low) / max(length, 1)))
            return [_Tick(at, name) for at, name in enumerate(self._names) if low <= at <= high and at % every == 0]
        rough = (high - low or 1) / max(length / (48 if self._upright else 70), 2.5)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough * 0.8)
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return [_Tick(step * count, _numeral(step * count, step)) for count in counts]

    def _tilted(self, length: float, span: Span) -> bool:
        """Short names, such as session numbers, are thinned out instead."""
        return not self._upright and self._widest + 8 > max(length / (abs(span[1] - span[0]) or 1), 38)


def _numeral(value: float, step: float) -> str:
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return format(value, f"z.{decimals}f" if 1e-5 < step < 1e7 else "z.10g").replace("-", "−")


def _paint_below(painter: QPainter, foot: QPointF, text: str, *, tilted: bool) -> None:
    if not tilted:
        painter.drawText(QRectF(foot.x() - 150, foot.y() + 3, 300, 20), Qt.AlignmentFlag.AlignHCenter, text)
        return
    painter.save()
    painter.translate(foot + QPointF(2, 5))
    painter.rotate(-_TILT)
    painter.drawText(QRectF(-300, -10, 300, 20), _BEFORE, text)
    painter.restore()

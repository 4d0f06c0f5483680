"""The scale along one side of a plot: numbers, or names that tilt and thin out when they are crowded."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from app.export.drawing.style import Style
from app.export.fonts import font
from estimators.figure import INK, Axis

_TICK = 4
_LONGEST_NAME = 190
_TILT = 40  # degrees


class Scale(pg.AxisItem):
    def __init__(self, side: str, axis: Axis, style: Style, **placement: Any) -> None:
        super().__init__(side, maxTickLength=_TICK, **placement)
        self._font = font(11)
        self._metrics = QFontMetricsF(self._font)
        shorten = self._metrics.elidedText
        self._names = [shorten(str(name), Qt.TextElideMode.ElideRight, _LONGEST_NAME) for name in axis.categories]
        self._widest = max(map(self._metrics.horizontalAdvance, self._names), default=0.0)
        self._ink = style.pen(INK)
        self.setStyle(tickFont=self._font, tickTextOffset=3, autoExpandTextSpace=False, hideOverlappingLabels=False)
        self.setStyle(showValues=not self._names, tickAlpha=255)
        self.setPen(self._ink)
        self.setTextPen(self._ink)

    def depth(self, length: float, span: tuple[float, float]) -> float:
        """The room needed beside a plot of this length."""
        if self.orientation == "bottom":
            tilted = self._widest * math.sin(math.radians(_TILT)) if self._tilted(length, span) else 0
            return tilted + self._metrics.height() + _TICK + 5
        if self._names:
            return self._widest + _TICK + 6
        ((step, values),) = self.tickValues(*span, length)
        return max(map(self._metrics.horizontalAdvance, [*self.tickStrings(values, 1, step), "−0.00"])) + _TICK + 6

    def overhang(self, length: float, span: tuple[float, float]) -> float:
        """How far a tilted first name reaches past the start of the axis."""
        if not self._tilted(length, span):
            return 0.0
        return (
            self._metrics.horizontalAdvance(self._names[0]) * math.cos(math.radians(_TILT))
            - length / len(self._names) / 2
        )

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        """One level of evenly spaced round numbers, or every name that there is room for."""
        low, high = sorted((minVal, maxVal))
        if self._names:
            room = 15 if self.orientation == "left" else 22 if self._tilted(size, (low, high)) else self._widest + 10
            step: float = max(1, math.ceil(room * (high - low) / max(size, 1)))
            low, high = max(low, 0), min(high, len(self._names) - 1)
        else:
            rough = (high - low or 1) / max(size / (48 if self.orientation == "left" else 70), 2.5)
            power = 10 ** math.floor(math.log10(rough))
            step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough * 0.8)
        return [
            (step, [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)])
        ]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
        form = f"z.{decimals}f" if 1e-5 < spacing < 1e7 else "z.3g"
        return [format(value, form).replace("-", "−") for value in values]

    def boundingRect(self) -> QRectF:
        return super().boundingRect().adjusted(-_LONGEST_NAME, -10, 40, 10)

    def paint(self, painter: QPainter, *_: Any) -> None:
        # pyqtgraph replays a QPicture here, which a PDF or SVG of another resolution would draw at another scale.
        painter.setFont(self._font)
        if (specs := self.generateDrawSpecs(painter)) is not None:
            self.drawPicture(painter, *specs)
        if self._names:
            self._paint_names(painter)

    def _tilted(self, length: float, span: tuple[float, float]) -> bool:
        """Short names, such as session numbers, are thinned out instead."""
        return self.orientation == "bottom" and self._widest + 8 > max(length / abs(span[1] - span[0]), 38)

    def _paint_names(self, painter: QPainter) -> None:
        size, (start, stop) = self.size(), self.range
        length = size.height() if self.orientation == "left" else size.width()
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.setPen(self._ink)
        for value in self.tickValues(start, stop, length)[0][1]:
            place, name = (value - start) / (stop - start) * length, self._names[int(value)]
            painter.save()
            if self.orientation == "left":
                painter.drawText(QRectF(size.width() - _TICK - 303, length - place - 10, 300, 20), right, name)
            elif self._tilted(length, (start, stop)):
                painter.translate(place + 2, _TICK + 5)
                painter.rotate(-_TILT)
                painter.drawText(QRectF(-300, -10, 300, 20), right, name)
            else:
                painter.drawText(QRectF(place - 150, _TICK + 3, 300, 20), Qt.AlignmentFlag.AlignHCenter, name)
            painter.restore()

"""A whole figure as one item in a scene."""

from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter
from PySide6.QtWidgets import QGraphicsItem

from app.export.drawing.axes import Scale
from app.export.drawing.geometry import Frame, full_view
from app.export.drawing.layers import LayerPainter
from app.export.drawing.legend import Legend
from app.export.drawing.style import Style
from app.export.fonts import font
from estimators.figure import Figure, Layer

_MARGIN = 8.0
_WIDEST_SHAPE = 2.0  # a flatter scatter plot hides its slope
_CENTRED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignCenter


class Sheet(pg.GraphicsWidget):
    """A transparent sheet over the whole plot, painted by a function."""

    def __init__(self, parent: QGraphicsItem, paint: Callable[[QPainter], None]) -> None:
        super().__init__(parent)
        self._paint = paint
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.save()
        self._paint(painter)
        painter.restore()


class Plot(pg.GraphicsWidget):
    """Title, axes, layers and legend. `anchor` is where the figure's handle stands, if it has one."""

    def __init__(self, figure: Figure, style: Style, *, titled: bool = True) -> None:
        super().__init__()
        self.figure, self.look = figure, style
        self._title = figure.title if titled else ""
        self.anchor = (figure.handle.x, figure.handle.y) if figure.handle else None
        self.anchored: Sequence[Layer] = figure.handle.layers(*self.anchor) if figure.handle and self.anchor else ()
        self._words: list[tuple[_Words, QPointF]] = []
        self._legend = Legend((), style, 0)
        self.view = pg.ViewBox(self, enableMenu=False, invertX=figure.x.reversed, invertY=figure.y.reversed)
        self.still = Sheet(self, lambda painter: self._paint_layers(painter, figure.layers))
        self.moving = Sheet(self, lambda painter: self._paint_layers(painter, self.anchored))
        self._margins = Sheet(self, self._paint_margins)
        self._left = Scale("left", figure.y, style, parent=self)
        self._bottom = Scale("bottom", figure.x, style, parent=self)
        self.view.sigRangeChanged.connect(self._follow_view)
        self.show_all()

    @property
    def frame(self) -> Frame:
        (left, right), (bottom, top) = self.view.viewRange()
        x = (right, left) if self.figure.x.reversed else (left, right)
        return Frame(self.view.geometry(), x, (top, bottom) if self.figure.y.reversed else (bottom, top))

    def show_all(self) -> None:
        x, y = full_view(self.figure)
        self.view.setRange(xRange=x, yRange=y, padding=0)
        self._follow_view()

    def move_anchor(self, x: float, y: float) -> None:
        if self.figure.handle:
            self.anchor, self.anchored = (x, y), self.figure.handle.layers(x, y)
            self.moving.update()

    def arrange(self, width: float, height: float) -> None:
        """Lay the parts out by hand: Qt's layouts settle only once shown, and an export is never shown."""
        figure, frame = self.figure, self.frame
        self._legend = Legend([*figure.layers, *self.anchored], self.look, min(210, width * 0.28))
        title = _Words(self._title, font(13, bold=True), width - 2 * _MARGIN)
        x_label = _Words(figure.x.label, font(12), width * 0.7)
        y_label = _Words(figure.y.label, font(12), height - title.depth - 2 * _MARGIN, upright=True)
        top = _MARGIN + title.depth + 4
        right = width - _MARGIN - 10 - (self._legend.width + 6 if self._legend.width else 0)
        beside = self._left.depth(height - top - 50, frame.y)
        left = _MARGIN + y_label.depth + beside
        left = max(left, self._bottom.overhang(right - left, frame.x) + _MARGIN)
        under = self._bottom.depth(right - left, frame.x)
        bottom = max(height - _MARGIN - x_label.depth - under, top + 20)
        spare = 0.0 if len(figure.x.categories) > 8 else max(0, right - left - (bottom - top) * _WIDEST_SHAPE) / 2
        area = QRectF(QPointF(left + spare, top), QPointF(max(right - spare, left + 20), bottom))

        for sheet in (self, self.still, self.moving, self._margins):
            sheet.setGeometry(0, 0, width, height)
            sheet.update()
        self.view.setGeometry(area)
        self._left.setWidth(beside)
        self._left.setGeometry(area.left() - beside, top, beside, area.height())
        self._bottom.setHeight(under)
        self._bottom.setGeometry(area.left(), bottom, area.width(), under)
        middle = area.center()
        self._words = [
            (title, QPointF(middle.x() if title.length < area.width() else width / 2, _MARGIN - 2 + title.depth / 2)),
            (x_label, QPointF(max(middle.x(), x_label.length / 2 + 2), bottom + under + x_label.depth / 2)),
            (y_label, QPointF(area.left() - beside - y_label.depth / 2, max(middle.y(), top + y_label.length / 2 - 6))),
        ]

    def _follow_view(self) -> None:
        frame = self.frame
        self._bottom.setRange(*frame.x)
        self._left.setRange(*frame.y)
        self.still.update()
        self.moving.update()

    def _paint_layers(self, painter: QPainter, layers: Sequence[Layer]) -> None:
        frame = self.frame
        painter.setClipRect(frame.rect, Qt.ClipOperation.IntersectClip)
        for layer in layers:
            LayerPainter(painter, frame, self.look).paint(layer)

    def _paint_margins(self, painter: QPainter) -> None:
        area = self.view.geometry()
        room = self.size().height() - area.top() - _MARGIN
        self._legend.paint(painter, QRectF(area.right() + 16, area.top(), self._legend.width, room))
        painter.setPen(self.look.ink)
        for words, centre in self._words:
            words.paint(painter, centre)


class _Words:
    """Plain text, wrapped to a length. `depth` is the room that its lines take."""

    def __init__(self, text: str, face: QFont, longest: float, *, upright: bool = False) -> None:
        self._text, self._face, self._upright = text, face, upright
        box = QFontMetricsF(face).boundingRect(QRectF(0, 0, longest, 1000), _CENTRED, text)
        self.length, self.depth = (box.width() + 2, box.height() + 4) if text else (0.0, 0.0)

    def paint(self, painter: QPainter, centre: QPointF) -> None:
        painter.save()
        painter.translate(centre)
        painter.rotate(-90 if self._upright else 0)
        painter.setFont(self._face)
        box = QRectF(-self.length / 2, -self.depth / 2, self.length, self.depth)
        painter.drawText(box, _CENTRED | Qt.TextFlag.TextDontClip, self._text)
        painter.restore()

"""A figure as an item in a scene, where it can be zoomed and its handle moved."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QSizeF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from app.export.drawing.canvas import Canvas
from app.export.drawing.geometry import Frame, full_view
from app.export.drawing.style import Style
from estimators.figure import Figure, Layer

_FIRST_SIZE = QSizeF(600, 400)  # until it is arranged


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
    """`anchor` is where the figure's handle stands, if it has one."""

    def __init__(self, figure: Figure, style: Style, *, titled: bool = True) -> None:
        super().__init__()
        self.figure, self.look = figure, style
        self._title = figure.title if titled else ""
        self.anchor = (figure.handle.x, figure.handle.y) if figure.handle else None
        self.anchored: Sequence[Layer] = figure.handle.layers(*self.anchor) if figure.handle and self.anchor else ()
        self.view = pg.ViewBox(self, enableMenu=False, invertX=figure.x.reversed, invertY=figure.y.reversed)
        self.still = Sheet(self, lambda painter: self._canvas.paint_layers(painter, self.frame, figure.layers))
        self.moving = Sheet(self, lambda painter: self._canvas.paint_layers(painter, self.frame, self.anchored))
        self._margins = Sheet(self, lambda painter: self._canvas.paint_margins(painter, self.frame))
        self.view.sigRangeChanged.connect(self._repaint)
        self.show_all()
        self._canvas = self._laid_out(_FIRST_SIZE)

    @property
    def frame(self) -> Frame:
        return self._canvas.frame(self.view.viewRange())

    def show_all(self) -> None:
        x, y = full_view(self.figure)
        self.view.setRange(xRange=x, yRange=y, padding=0)

    def move_anchor(self, x: float, y: float) -> None:
        if self.figure.handle:
            self.anchor, self.anchored = (x, y), self.figure.handle.layers(x, y)
            self.moving.update()

    def arrange(self, width: float, height: float) -> None:
        self._canvas = self._laid_out(QSizeF(width, height))
        for sheet in (self, self.still, self.moving, self._margins):
            sheet.setGeometry(0, 0, width, height)
        self.view.setGeometry(self._canvas.area)
        self._repaint()

    def _laid_out(self, size: QSizeF) -> Canvas:
        whole = replace(self.figure, title=self._title, layers=[*self.figure.layers, *self.anchored])
        return Canvas(whole, self.look, size, self.view.viewRange())

    def _repaint(self) -> None:
        for sheet in (self.still, self.moving, self._margins):
            sheet.update()

"""Points as scatter items: outlines when they are few, and copies of one small image when they are many."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPixmap, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPixmapItem

from app.export.drawing.geometry import Frame, floats
from app.export.drawing.items import Device, MarkerItem, transparent_image
from app.export.drawing.style import SYMBOLS, Style
from estimators.figure import Points

_LARGEST = 22.0  # pixels across, for a circle with a size of 1
_SMALLEST = 1.5
_MANY = 400
_MOST_OUTLINES, _MOST_OUTLINES_IN_PIXELS = 2500, 100
_MOST_SPRITES = 8000
_CLOUD_DENSITY = 2.5  # 240 dots per inch


def marker_item(layer: Points, frame: Frame, style: Style, device: Device) -> QGraphicsItem | None:
    x, y, shares = np.broadcast_arrays(
        frame.page_x(layer.x), frame.page_y(layer.y), floats(1 if layer.sizes is None else layer.sizes)
    )
    area = frame.rect.adjusted(-_LARGEST, -_LARGEST, _LARGEST, _LARGEST)
    shown = (shares > 0) & (x > area.left()) & (x < area.right()) & (y > area.top()) & (y < area.bottom())
    if not shown.any():
        return None
    places, crowded = np.column_stack([x, y])[shown], shown.sum() > _MANY
    pen = style.pen(layer.colour, 1.8 if layer.large else 1.1)
    fill = style.colour(layer.colour, 1.0 if layer.large else 0.4 if crowded else 0.7)
    if layer.hollow:
        fill = style.paper if layer.large else QColor(Qt.GlobalColor.transparent)
    symbol = SYMBOLS[max(layer.colour, 0) % len(SYMBOLS)]
    if layer.sizes is not None:
        sizes = np.clip(_LARGEST * np.sqrt(shares[shown]), _SMALLEST, _LARGEST) * np.sqrt(_area("o") / _area(symbol))
        return MarkerItem(pos=places, symbol=symbol, size=sizes, pen=[_within(pen, size) for size in sizes], brush=fill)

    size = (14 if layer.large else 5.5 if crowded else 8) * (1 if symbol in "os" else 1.25)
    places = _thinned(places) if crowded else places
    if len(places) <= (_MOST_OUTLINES if device.vector else _MOST_OUTLINES_IN_PIXELS):
        return MarkerItem(pos=places, symbol=symbol, size=size, pen=_within(pen, size), brush=fill)
    scale = _CLOUD_DENSITY if device.vector else device.scale
    pen.setCosmetic(True)
    pen.setWidthF(pen.widthF() * scale)
    sprites = _SpriteItem(area, pos=places, symbol=symbol, size=size * scale, pen=pen, brush=QBrush(fill))
    return _rasterised(sprites, frame.rect) if device.vector else sprites


class _SpriteItem(pg.ScatterPlotItem):
    """Copies one image of the marker, which is many times quicker than painting thousands of outlines."""

    def __init__(self, area: QRectF, **options: object) -> None:
        self._area = area
        super().__init__(**options)

    def viewRect(self) -> QRectF:
        return self._area

    def boundingRect(self) -> QRectF:
        return self._area


def _area(symbol: str) -> float:
    """Of a symbol of size 100, by the shoelace formula. Markers of one size but unlike shapes are given equal areas."""
    outline = Symbols[symbol].toFillPolygon(QTransform.fromScale(100, 100))
    x, y = np.array([point.toTuple() for point in outline.toList()]).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _within(pen: QPen, size: float) -> QPen:
    """pyqtgraph scales a symbol of unit size, and its pen with it."""
    scaled = QPen(pen)
    scaled.setWidthF(pen.widthF() / size)
    return scaled


def _thinned(places: np.ndarray) -> np.ndarray:
    """Points so close that they look like one are drawn once: within half a pixel, or two in a dense cloud."""
    for pixels in (0.5, 1.0, 2.0):
        places = places[np.unique(np.round(places / pixels) @ [1, 1e6], return_index=True)[1]]
        if len(places) <= _MOST_SPRITES:
            break
    return places


def _rasterised(sprites: _SpriteItem, area: QRectF) -> QGraphicsItem:
    """One picture, because a drawing with so many outlines is slow to write, to send and to open."""
    image = transparent_image(area.width() * _CLOUD_DENSITY, area.height() * _CLOUD_DENSITY)
    to_image = QTransform.fromScale(_CLOUD_DENSITY, _CLOUD_DENSITY).translate(-area.left(), -area.top())
    with QPainter(image) as painter:
        painter.setTransform(to_image)
        sprites.paint(painter, None, None)
    item = QGraphicsPixmapItem(QPixmap.fromImage(image))
    item.setTransform(to_image.inverted()[0])
    return item

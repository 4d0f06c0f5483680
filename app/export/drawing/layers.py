"""The graphics items for each kind of layer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsItem

from app.export.drawing.geometry import Frame, cell_edges, colour_limits, floats, split_by_fading
from app.export.drawing.items import (
    AliasedFillItem,
    CellItem,
    Device,
    FieldItem,
    Group,
    Text,
    TextItem,
    transparent_image,
)
from app.export.drawing.markers import marker_item
from app.export.drawing.style import Style
from app.export.fonts import font
from estimators.figure import INK, Arrows, Band, Bars, Grid, Intervals, Label, Layer, Line, Points, Region, Rule

Items = Iterator[QGraphicsItem]

_WEIGHTS = {"thin": 1.0, "normal": 1.7, "thick": 2.6}
_JAGGED = 3  # the length of a line, in widths of the plot
_MOST_DASHES = 20_000
_MOST_VECTOR_CELLS = 3600
_HATCH_GAP = 9.0
_ARROW_LENGTH = 20.0
_CAP = 6.0


@np.errstate(all="ignore")  # what is not finite is left out, or runs off the page
def layer_items(layers: Sequence[Layer], frame: Frame, style: Style, device: Device) -> list[QGraphicsItem]:
    """From the lowest to the topmost."""
    items: list[QGraphicsItem] = []
    for part in (part for layer in layers for part in split_by_fading(layer)):
        factory = _ItemFactory(frame, replace(style, faded=True) if part.faded is True else style, device)
        items += getattr(factory, type(part).__name__.lower())(part)
    return items


@dataclass(frozen=True)
class _ItemFactory:
    """A method for each class of layer, named after it."""

    frame: Frame
    style: Style
    device: Device

    def points(self, layer: Points) -> Items:
        if item := marker_item(layer, self.frame, self.style, self.device):
            yield item

    def line(self, layer: Line) -> Items:
        pen = self.style.pen(layer.colour, _WEIGHTS["thin" if self.style.faded else layer.weight], layer.dash)
        x, y = self.frame.page_x(layer.x), self.frame.page_y(layer.y)
        if not self._is_jagged(x, y):
            yield pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True)
            return
        # Qt takes a second over one long jagged outline, and milliseconds over its segments.
        connect: str | np.ndarray = "finite"
        if layer.dash != "solid" and _length(x, y) < _MOST_DASHES * pen.widthF():
            x, y, connect = _cut_into_dashes(x, y, np.multiply(pen.dashPattern(), pen.widthF()))
            pen.setStyle(Qt.PenStyle.SolidLine)
        curve = pg.PlotCurveItem(x, y, pen=pen, connect=connect, antialias=True)
        curve.setSegmentedLineMode("on")
        yield curve

    def _is_jagged(self, x: np.ndarray, y: np.ndarray) -> bool:
        return not self.device.vector and _length(x, y) > _JAGGED * self.frame.rect.width()

    def rule(self, layer: Rule) -> Items:
        if layer.slope is None:
            x, y = floats([layer.x, layer.x]), floats(self.frame.y)
        else:
            x = floats(self.frame.x)
            y = layer.y + layer.slope * (x - layer.x)
        pen = self.style.pen(layer.colour, 1.2, "dashed")
        yield pg.PlotCurveItem(self.frame.page_x(x), self.frame.page_y(y), pen=pen, connect="finite", antialias=True)

    def band(self, layer: Band) -> Items:
        x, low, high = np.broadcast_arrays(self.frame.page_x(layer.x), *map(self.frame.page_y, (layer.low, layer.high)))
        x = np.where(np.isnan(low + high), np.nan, x)  # both edges must break at the same places
        edges = (pg.PlotCurveItem(x, edge, connect="finite") for edge in (low, high))
        fill = AliasedFillItem if self._is_jagged(x, high) else pg.FillBetweenItem
        yield fill(*edges, brush=self.style.colour(layer.colour, 0.18))

    def region(self, layer: Region) -> Items:
        x, y = self.frame.page_x(layer.x), self.frame.page_y(layer.y)
        pen = self.style.pen(layer.colour, 0.8, opacity=0.5)
        if layer.hatched and self.device.vector:
            rect = self.frame.rect
            starts = np.arange(rect.left() - rect.height(), rect.right(), _HATCH_GAP)
            lines = _segments(starts + 1j * rect.bottom(), starts + rect.height() + 1j * rect.top(), pen)
            yield Group([lines], clip=pg.arrayToQPath(x, y, connect="finite"))
            return
        # In pixels, clipping each line to an intricate outline can take half a second.
        brush = _hatching(pen, self.device.density) if layer.hatched else self.style.colour(layer.colour, 0.22)
        yield pg.PlotCurveItem(x, y, pen=None, brush=brush, fillLevel="enclosed", connect="finite", antialias=True)

    def grid(self, layer: Grid) -> Items:
        values = floats(layer.values).reshape(len(floats(layer.y)), len(floats(layer.x)))
        x, y = self.frame.page_x(cell_edges(layer.x)), self.frame.page_y(cell_edges(layer.y))
        if not values.size or np.isnan([*x, *y]).any():
            return
        low, high = colour_limits(layer)
        rgba = self.style.shades(np.clip((values - low) / (high - low), 0, 1), layer.scale, faint=layer.faint)
        faded = np.broadcast_to(np.asarray(layer.faded, dtype=bool), values.shape)
        rgba[faded, 3] //= 7
        if values.size > _MOST_VECTOR_CELLS or (layer.faint and not len(layer.texts)):
            rect = QRectF(QPointF(x[0], y[0]), QPointF(x[-1], y[-1])).normalized()
            yield FieldItem(rgba[:: 1 if y[0] < y[-1] else -1, :: 1 if x[0] < x[-1] else -1], rect, smooth=layer.faint)
            return
        left, top = np.meshgrid(np.minimum(x[:-1], x[1:]), np.minimum(y[:-1], y[1:]))
        width, height = np.meshgrid(np.abs(np.diff(x)), np.abs(np.diff(y)))
        gap = np.where(np.minimum(width, height) > 12, 0.5, 0)
        boxes = np.stack([left + gap, top + gap, width - 2 * gap, height - 2 * gap], axis=-1)
        if (filled := rgba[..., 3] > 0).any():
            sides = dict(zip(("x0", "y0", "width", "height"), boxes[filled].T, strict=True))
            yield CellItem(**sides, pen=None, brushes=[QBrush(QColor(*each)) for each in rgba[filled].tolist()])
        if len(layer.texts):
            yield self._cell_texts(layer.texts, boxes, rgba, faded)

    def _cell_texts(
        self, texts: Sequence[Sequence[str]], boxes: np.ndarray, rgba: np.ndarray, faded: np.ndarray
    ) -> TextItem:
        """Those that fit their cells."""
        metrics, written = QFontMetricsF(font(11)), []
        for row, column in np.argwhere(boxes[..., 3] > 10).tolist():
            text, box = texts[row][column], QRectF(*boxes[row, column])
            if text and metrics.horizontalAdvance(text) < box.width() + 1:
                fill = QColor(*rgba[row, column].tolist())
                colour = QColor("black" if fill.lightness() > 125 else "white")
                if fill.alpha() < 255:
                    colour = self.style.ink
                    colour.setAlphaF(0.65 if faded[row, column] else 1)
                written.append(Text(box, text, colour, Qt.AlignmentFlag.AlignCenter))
        return TextItem(written, font(11))

    def arrows(self, layer: Arrows) -> Items:
        frame = self.frame
        # Complex numbers, so that turning the barbs is one multiplication.
        middle = frame.page_x(layer.x) + 1j * frame.page_y(layer.y)
        along = floats(layer.dx) * frame.rect.width() / (frame.x[1] - frame.x[0])
        along = along - 1j * floats(layer.dy) * frame.rect.height() / (frame.y[1] - frame.y[0])
        along = along / np.abs(along)
        tip = middle + along * _ARROW_LENGTH / 2
        tails = tip - np.outer([_ARROW_LENGTH, 5.4 + 2.6j, 5.4 - 2.6j], along)
        yield _segments(tails.ravel(), np.tile(tip, 3), self.style.pen(layer.colour, 1.3))

    def bars(self, layer: Bars) -> Items:
        x, base, height = np.broadcast_arrays(floats(layer.x), floats(layer.base), floats(layer.height))
        left, right = self.frame.page_x(x - layer.width / 2), self.frame.page_x(x + layer.width / 2)
        corners = np.column_stack([left, self.frame.page_y(base), right, self.frame.page_y(base + height)])
        x0, y0, x1, y1 = corners[np.isfinite(corners).all(axis=1) & (height != 0)].T
        if len(x0):
            pen = QPen(self.style.paper) if np.abs(x1 - x0).max() > 4 else None
            yield pg.BarGraphItem(x0=x0, y0=y0, x1=x1, y1=y1, pen=pen, brush=self.style.colour(layer.colour, 0.85))

    def intervals(self, layer: Intervals) -> Items:
        frame, pen = self.frame, self.style.pen(layer.colour, 1.5)
        beside, along = (frame.page_y, frame.page_x) if layer.horizontal else (frame.page_x, frame.page_y)
        place, low, high = np.broadcast_arrays(beside(layer.position), along(layer.low), along(layer.high))
        whole, at, ends = np.isfinite(place + low + high), np.tile(place, 2), np.append(low, high)
        place, low, length = place[whole], low[whole], (high - low)[whole]
        # The caps are bars of their own, so that an interval with one unknown end still shows the other.
        at, ends = at[np.isfinite(at + ends)], ends[np.isfinite(at + ends)]
        if layer.horizontal:
            bars = [{"x": low, "y": place, "right": length}, {"x": ends, "y": at, "height": _CAP}]
        else:
            bars = [{"x": place, "y": low, "top": length}, {"x": at, "y": ends, "width": _CAP}]
        yield from (pg.ErrorBarItem(pen=pen, **each) for each in bars if len(each["x"]))

    def label(self, layer: Label) -> Items:
        area, centred = self.frame.rect, Qt.AlignmentFlag.AlignCenter
        if math.isnan(layer.x) or math.isnan(layer.y):
            return
        box = QFontMetricsF(font(12)).boundingRect(QRectF(0, 0, 600, 200), centred, layer.text).adjusted(-3, -1, 3, 1)
        box.moveCenter(self.frame.point(layer.x, layer.y))
        if not area.adjusted(-1, -1, 1, 1).contains(box.center()):
            return
        box.moveLeft(max(area.left(), min(box.left(), area.right() - box.width())))
        box.moveTop(max(area.top(), min(box.top(), area.bottom() - box.height())))
        background = self.style.paper
        background.setAlphaF(0.7)
        colour = self.style.colour(INK if self.style.greyscale else layer.colour)
        yield TextItem([Text(box, layer.text, colour, centred)], font(12), background)


def _length(x: np.ndarray, y: np.ndarray) -> float:
    return float(np.nansum(np.hypot(np.diff(x), np.diff(y))))


def _segments(starts: np.ndarray, ends: np.ndarray, pen: QPen) -> pg.PlotCurveItem:
    """Separate straight lines, between places given as complex numbers."""
    pairs = np.column_stack([starts, ends])
    places = pairs[np.isfinite(pairs).all(axis=1)].ravel()
    return pg.PlotCurveItem(places.real.copy(), places.imag.copy(), pen=pen, connect="pairs", antialias=True)


def _cut_into_dashes(x: np.ndarray, y: np.ndarray, pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Places along a line, and which of them a dash joins to the next. A pen would restart at every segment."""
    lengths, period = np.hypot(np.diff(x), np.diff(y)), pattern.sum()
    known = np.flatnonzero(lengths > 0)
    reached = np.append(0, np.cumsum(lengths[known]))
    starts = np.arange(0, reached[-1], period)
    cuts = np.unique(np.concatenate([reached, starts, np.minimum(starts + pattern[0], reached[-1])]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    ends = np.column_stack([cuts[:-1], cuts[1:]])[middles % period < pattern[0]]
    segment = np.minimum(np.searchsorted(reached, ends.mean(axis=1), side="right") - 1, len(known) - 1)[:, None]
    first, share = known[segment], (ends - reached[segment]) / lengths[known[segment]]
    x, y = ((each[first] + share * (each[first + 1] - each[first])).ravel() for each in (x, y))
    return x, y, np.arange(len(x)) % 2 == 0


def _hatching(pen: QPen, density: float) -> QBrush:
    side = max(round(_HATCH_GAP * density), 2)
    tile = transparent_image(side, side)
    with QPainter(tile) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(pen.color(), pen.widthF() * density))
        painter.drawLines([QLineF(shift - side, 2 * side, shift + 2 * side, -side) for shift in (-side, 0, side)])
    brush = QBrush(tile)
    brush.setTransform(QTransform.fromScale(1 / density, 1 / density))
    return brush

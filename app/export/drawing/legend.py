"""The legend beside a plot, where it can hide no data: named layers, then the colour bar.

pyqtgraph's own legend lies over the data, cannot wrap a name, and has no sample for a band, a region or two layers
that share a name.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem

from app.export.drawing.axes import AxisItem
from app.export.drawing.geometry import Frame, colour_limits, floats
from app.export.drawing.items import Device, FieldItem, Text, TextItem
from app.export.drawing.layers import layer_items
from app.export.drawing.style import Style
from app.export.fonts import font
from estimators.figure import INK, Arrows, Band, Bars, Grid, Intervals, Label, Layer, Line, Points, Region, Rule
from estimators.text import number

_SWATCH = 30.0
_WRAP = Qt.TextFlag.TextWordWrap
_BAR_ROOM = 70.0
_BAR_WIDTH = 14.0


class Legend:
    def __init__(self, layers: Sequence[Layer], style: Style, device: Device, widest: float) -> None:
        self._style, self._device = style, device
        self._grid = next((layer for layer in layers if isinstance(layer, Grid)), None)
        self._entries: dict[str, list[Layer]] = {}
        for layer in layers:
            if layer.name and not isinstance(layer, Grid | Label):
                self._entries.setdefault(layer.name, []).append(layer)
        self._metrics = QFontMetricsF(font(11))
        widths = [self._text_box(name, widest - _SWATCH).width() + _SWATCH for name in self._entries]
        if self._grid:
            widths += [self._text_box(self._grid.name, min(widest, max([110, *widths]))).width(), 70]
            widths += [_BAR_WIDTH + 6 + self._metrics.horizontalAdvance(label) for label in _bar_labels(self._grid)]
        self.width = max(widths) + 2 if widths else 0.0

    def items(self, area: QRectF) -> Iterator[QGraphicsItem]:
        top, texts = area.top(), []
        floor = area.bottom() - (_BAR_ROOM if self._grid else 0)
        for shown, (name, layers) in enumerate(self._entries.items()):
            height = self._text_box(name, self.width - _SWATCH).height()
            box = QRectF(area.left() + _SWATCH, top, self.width - _SWATCH, height)
            if top + height > floor - 14 and (left := len(self._entries) - shown) > 1:
                texts.append(Text(box, f"and {left} more", self._style.ink, Qt.TextFlag.TextSingleLine))
                top += 18
                break
            swatch = Frame(QRectF(area.left(), top + 1, _SWATCH - 6, 11), (0, 1), (0, 1))
            yield from layer_items([_sample(layer) for layer in layers], swatch, self._style, self._device)
            texts.append(Text(box, name, self._style.ink, _WRAP))
            top += height + 5
        if self._grid:
            height = self._text_box(self._grid.name, self.width).height()
            texts.append(Text(QRectF(area.left(), top, self.width, height), self._grid.name, self._style.ink, _WRAP))
            top += height + 9
            length = max(30, min(160, area.bottom() - top - 8))
            yield from self._colour_bar(self._grid, QRectF(area.left(), top, _BAR_WIDTH, length))
        yield TextItem(texts, font(11))

    def _colour_bar(self, grid: Grid, bar: QRectF) -> Iterator[QGraphicsItem]:
        shades = self._style.shades(np.linspace(1, 0, 128)[:, None], grid.scale, faint=grid.faint)
        yield FieldItem(shades, bar, smooth=False)
        outline = QGraphicsRectItem(bar)
        outline.setPen(self._style.pen(INK, 0.6))
        yield outline
        labels = _bar_labels(grid)
        axis = AxisItem("right", labels, self._style, self._device)
        axis.setPen(None)
        axis.setStyle(tickLength=0, tickTextOffset=4)
        axis.place(bar, (0, max(len(labels) - 1, 1)))
        yield axis

    def _text_box(self, text: str, width: float) -> QRectF:
        return self._metrics.boundingRect(QRectF(0, 0, width, 1000), _WRAP, text)


def _bar_labels(grid: Grid) -> list[str]:
    """From the low end. An end of a fixed scale says so if values lie beyond it."""
    if len(grid.scale_labels):
        return list(grid.scale_labels)
    levels, values = np.linspace(*colour_limits(grid), 3), floats(grid.values)
    digits = next((n for n in (2, 3, 4) if len({number(level, n) for level in levels}) == 3), 5)
    low, middle, high = (number(level, digits) for level in levels)
    return [
        f"≤ {low}" if (values < levels[0]).any() else low,
        middle,
        f"≥ {high}" if (values > levels[-1]).any() else high,
    ]


def _sample(layer: Layer) -> Layer:
    """A small piece of a layer, in the unit square."""
    layer = replace(layer, faded=bool(np.all(layer.faded)))
    match layer:
        case Points():
            return replace(layer, x=[0.5], y=[0.5], sizes=None)
        case Line():
            return replace(layer, x=[0, 1], y=[0.5, 0.5])
        case Rule():
            return replace(layer, x=0.5, y=0.5, slope=None if layer.slope is None else 0.0)
        case Band():
            return replace(layer, x=[0, 1], low=[0, 0], high=[1, 1])
        case Region():
            return replace(layer, x=[0, 1, 1, 0, 0], y=[0, 0, 1, 1, 0])
        case Arrows():
            return replace(layer, x=[0.5], y=[0.5], dx=[1], dy=[0])
        case Bars():
            return replace(layer, x=[0.5], height=[1], base=0.0, width=0.8)
        case Intervals():
            return replace(layer, position=[0.5], low=[0], high=[1], horizontal=True)
    return layer

"""What lies under the mouse in a figure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF

from app.export.drawing.geometry import Frame, cell_edges, floats
from estimators.figure import Bars, Grid, Layer, Link, Points
from estimators.text import number

_HIT_RADIUS = 9.0  # pixels


@dataclass(frozen=True)
class Hit:
    text: str
    link: Link | None = None


def pointed_at(layers: Sequence[Layer], frame: Frame, place: QPointF) -> Hit | None:
    """The topmost point, bar or cell at a place on the page."""
    x, y = frame.data_at(place)
    for layer in reversed(layers):
        match layer:
            case Points():
                hit = _point(layer, frame, place)
            case Grid():
                hit = _cell(layer, x, y)
            case Bars():
                hit = _bar(layer, x, y)
            case _:
                hit = None
        if hit:
            return hit
    return None


def _point(layer: Points, frame: Frame, place: QPointF) -> Hit | None:
    distance = np.hypot(frame.page_x(layer.x) - place.x(), frame.page_y(layer.y) - place.y())
    if not (distance <= _HIT_RADIUS).any():
        return None
    nearest = int(np.nanargmin(distance))
    stacked = np.flatnonzero(distance <= distance[nearest] + 1e-6)
    names = [layer.labels[int(index)] for index in stacked] if len(layer.labels) else [layer.name]
    lines = [*names[:4], *([f"and {len(names) - 4:,} more here"] if len(names) > 4 else [])]
    lines.append(f"({number(floats(layer.x)[nearest])}, {number(floats(layer.y)[nearest])})")
    return Hit("\n".join(filter(None, lines)), layer.links[nearest] if len(layer.links) else None)


def _cell(layer: Grid, x: float, y: float) -> Hit | None:
    column, row = _bin(cell_edges(layer.x), x), _bin(cell_edges(layer.y), y)
    if column is None or row is None or (layer.faint and not layer.describe):
        return None
    value = floats(layer.values).reshape(-1, len(floats(layer.x)))[row, column]
    text = layer.describe(row, column) if layer.describe else f"{layer.name}: {number(value)}"
    return Hit(text, layer.link(row, column) if layer.link else None)


def _bin(edges: np.ndarray, value: float) -> int | None:
    if len(edges) < 2:
        return None
    index = int(np.floor((value - edges[0]) / (edges[1] - edges[0])))
    return index if 0 <= index < len(edges) - 1 else None


def _bar(layer: Bars, x: float, y: float) -> Hit | None:
    middle, base, height = np.broadcast_arrays(floats(layer.x), floats(layer.base), floats(layer.height))
    inside = np.flatnonzero((np.abs(middle - x) <= layer.width / 2) & ((y - base) * (y - base - height) < 0))
    if not len(inside):
        return None
    return Hit(layer.labels[inside[0]] if len(layer.labels) else f"{layer.name} {number(height[inside[0]])}".strip())

"""Estimates with their limits, where some are too large to draw or too vague to print."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from estimators.figure import Arrows, Intervals, Layer, Link, Points

VAGUE_PERCENT = 5000
"""A percentage whose upper limit passes this, a fiftyfold rise, is not printed: one arm caught next to nothing."""
WIDEST_PERCENT = 500
_ARROW = 0.06  # of the distance from zero to the edge


def is_vague(value: float, high: float) -> bool:
    return max(value, np.nan_to_num(high, nan=value)) > VAGUE_PERCENT


def up_to_edge(
    estimates: np.ndarray,
    edge: float,
    *,
    labels: Sequence[str],
    faded: ArrayLike,
    links: Sequence[Link] = (),
    colour: int = 0,
) -> list[Layer]:
    """A row for each value with its low and high limits. What lies beyond the edge of the axis is an arrow."""
    value, low, high = estimates.T
    rows, faded = np.arange(len(value)), np.broadcast_to(faded, len(value))
    beyond, inside = np.fmax(value, high) > edge, value <= edge
    end = (1 - _ARROW) * edge
    limited = np.flatnonzero(low < end)
    layers: list[Layer] = [
        Intervals(rows[~beyond], low[~beyond], high[~beyond], horizontal=True, faded=faded[~beyond], colour=colour),
        Points(
            value[inside],
            rows[inside],
            labels=[labels[row] for row in rows[inside]],
            links=[links[row] for row in rows[inside]] if links else (),
            faded=faded[inside],
            colour=colour,
        ),
    ]
    if beyond.any():
        start = np.where(np.isin(rows, limited), low, end)[beyond]
        layers.insert(1, Arrows(start, rows[beyond], edge - start, 0 * start, faded=faded[beyond], colour=colour))
    return layers

"""Estimates with their limits, where some are too large to draw or too vague to print."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.figure import Arrows, Intervals, Layer, Line, Link, Points

VAGUE_PERCENT = 5000
"""A percentage whose upper limit passes this, a fiftyfold rise, is not printed: one arm caught next to nothing."""
WIDEST_PERCENT = 500


def is_vague(value: float, high: float) -> bool:
    return max(value, np.nan_to_num(high, nan=value)) > VAGUE_PERCENT


def without_vague(table: pd.DataFrame, value: str, percentages: ArrayLike = True) -> pd.DataFrame:
    """A reader's table, in which a remark stands for each vague percentage. The columns of numbers stay numbers.

    value: the heading of the estimates. percentages: which rows hold one.
    """
    numbers = table.reindex(columns=[value, "Lower limit", "Upper limit"]).astype(float)
    vague = (numbers > VAGUE_PERCENT).any(axis=1) & percentages
    if not vague.any():
        return table
    low, fiftyfold = numbers["Lower limit"], f"Over {VAGUE_PERCENT:,}%"
    bounded = low.between(0, VAGUE_PERCENT, inclusive="right")
    remark = np.select(
        [~vague, bounded, ~(low <= 0)], ["", "At least the lower limit", fiftyfold], "Too uncertain to state"
    )
    hidden = {value: vague, "Standard error": vague, "Lower limit": vague & ~bounded, "Upper limit": vague}
    return table.assign(
        **{name: table[name].mask(rows) for name, rows in hidden.items() if name in table}, Remark=remark
    )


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
    upper = np.where(beyond, np.nan, high)
    layers: list[Layer] = [
        Intervals(rows, np.where(low < edge, low, np.nan), upper, horizontal=True, faded=faded, colour=colour),
        Points(
            value[inside],
            rows[inside],
            labels=[labels[row] for row in rows[inside]],
            links=[links[row] for row in rows[inside]] if links else (),
            faded=faded[inside],
            colour=colour,
        ),
    ]
    # An arrow has one length on the page, so a line leads up to it. Each takes one flag for all that it draws.
    for pale in (False, True):
        if len(at := rows[beyond & (faded == pale)]):
            tip, gap = np.full(len(at), edge), np.full(len(at), np.nan)
            shaft = np.column_stack([np.fmin(low[at], edge), tip, gap]).ravel()
            layers[1:1] = [
                Line(shaft, np.repeat(at, 3), weight="thin", faded=pale, colour=colour),
                Arrows(tip, at, tip, 0 * tip, faded=pale, colour=colour),
            ]
    return layers

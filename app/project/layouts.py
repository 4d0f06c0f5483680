"""Where a site's stations stand on its map."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.project.assignments import Layout

# A row and a column: B7, 7B, 3-5 and, tried last, 35.
_GRID_LABELS = tuple(
    map(re.compile, (r"([A-Z]{1,2})[-_ .]?(\d+)", r"(\d+)[-_ .]?([A-Z])", r"R?(\d+)[-_.,/ XC](\d+)", r"([1-9])([1-9])"))
)
_WIDEST = 30  # stations' widths, to which a map from coordinates is shrunk
_NEAR_EDGE = 0.4  # of the distance between neighbours


@dataclass(frozen=True, eq=False)
class Plan:
    """Positions in stations' widths, across and down from the top left."""

    across: np.ndarray
    down: np.ndarray
    placed: np.ndarray
    """False for a station whose position is unknown, which is parked under the others."""
    basis: str

    @property
    def edge(self) -> np.ndarray:
        """Which stations are on the outline of the site; of a line of traps, its two ends."""
        from scipy.spatial import ConvexHull, QhullError

        points = np.column_stack([self.across, self.down])[self.placed]
        edge = np.zeros(len(self.placed), dtype=bool)
        if len(points):
            try:
                sides = ConvexHull(points).equations
                edge[self.placed] = (points @ sides[:, :2].T + sides[:, 2]).max(axis=1) > -_NEAR_EDGE
            except QhullError:
                edge[np.flatnonzero(self.placed)[np.lexsort(points.T)[[0, -1]]]] = True
        return edge


def plan_of(stations: Sequence[str], x: np.ndarray, y: np.ndarray, layout: Layout | None) -> Plan:
    """`stations` are in natural order."""
    if layout:
        return _parked(_from_layout(stations, layout), "the rows and columns that you gave")
    if (positions := _from_coordinates(x, y)) is not None:
        return _parked(positions, "coordinates")
    if (positions := _from_labels(stations)) is not None:
        return _parked(positions, "the stations' names")
    return _parked(np.full((len(stations), 2), np.nan), "")


def _from_layout(stations: Sequence[str], layout: Layout) -> np.ndarray:
    size = layout.rows * layout.columns
    # Numbered stations keep their own places, even if some never caught anything and so are not in the sheet.
    numbered = all(station.isdecimal() and 1 <= int(station) <= size for station in stations)
    order = np.array([int(station) - 1 for station in stations]) if numbered else np.arange(len(stations))
    length = layout.rows if layout.down_columns else layout.columns
    line, step = np.divmod(order, length)
    if layout.back_and_forth:
        step = np.where(line % 2, length - 1 - step, step)
    positions = np.column_stack([line, step] if layout.down_columns else [step, line]).astype(float)
    positions[order >= size] = np.nan
    return positions


def _from_coordinates(x: np.ndarray, y: np.ndarray) -> np.ndarray | None:
    from scipy.spatial import KDTree

    points = np.column_stack([x, -y])
    distinct = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    if len(distinct) < max(2, len(points) / 2):
        return None
    spacing = np.quantile(KDTree(distinct).query(distinct, 2, p=np.inf)[0][:, 1], 0.25)
    return (points - distinct.min(axis=0)) / max(spacing, np.ptp(distinct, axis=0).max() / _WIDEST)


def _from_labels(stations: Sequence[str]) -> np.ndarray | None:
    for pattern in _GRID_LABELS:
        parts = [match.groups() if (match := pattern.fullmatch(station.upper())) else None for station in stations]
        found = [part for part in parts if part]
        counting_up = pattern is _GRID_LABELS[-1] and sum(s in stations for s in ("1", "2", "3", "10", "20", "30")) > 2
        if len(found) < max(4, 0.6 * len(stations)) or counting_up:
            continue
        rows, columns = (_lines([part[side] for part in found]) for side in (0, 1))
        if len(rows) > 1 and len(columns) > 1:
            return np.array(
                [(columns.get(p[1], np.nan), rows.get(p[0], np.nan)) if p else (np.nan,) * 2 for p in parts]
            )
    return None


def _lines(names: list[str]) -> dict[str, int]:
    """The place of each row or column. An outer one with hardly any stations is a slip of the pen, or a code."""
    counts = Counter(names)
    ordered = sorted(counts, key=lambda name: (len(name.lstrip("0")), name.lstrip("0")))
    usual = [index for index, name in enumerate(ordered) if counts[name] > 0.45 * np.median(list(counts.values()))]
    return {name: place for place, name in enumerate(ordered[usual[0] : usual[-1] + 1])}


def _parked(positions: np.ndarray, basis: str) -> Plan:
    placed = np.isfinite(positions).all(axis=1)
    width, top = math.ceil(math.sqrt(len(placed))), 0.0
    if placed.any():
        width, top = max(int(positions[placed, 0].max()) + 1, 3), positions[placed, 1].max() + 1.4
    line, step = np.divmod(np.arange((~placed).sum()), width)
    positions[~placed] = np.column_stack([step, top + line])
    return Plan(positions[:, 0], positions[:, 1], placed, basis)

"""Where a site's stations stand: from the user's rows and columns, from coordinates, or from their names."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from app.project.assignments import Layout
from estimators import Study
from estimators._data.layout import StationGrid, station_grid
from estimators.text import natural_order

_WIDEST = 30  # stations' widths, to which a map from coordinates is shrunk
_NEAR_EDGE = 0.4  # of the distance between neighbours
_MOST_VACANT = 3  # for each station that is known; beyond that, the rectangle is not to be trusted
_WELL_FILLED = 0.75  # the share of a grid at which no whole outer line is likely to be missing
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,6})")

Positions = Mapping[str, Sequence[float]]


class Basis(Enum):
    LAYOUT = "the rows and columns that you gave"
    COORDINATES = "coordinates"
    INDICES = "the row and column numbers in the sheet"
    NAMES = "the stations' names"


@dataclass(frozen=True, eq=False)
class Plan:
    """The stations in natural order, with their positions in stations' widths from the top left."""

    stations: tuple[str, ...]
    column: np.ndarray
    row: np.ndarray
    placed: np.ndarray
    """False for a station whose position is unknown, which is parked under the others."""
    implied: np.ndarray
    """True for a station that the sheets never name, but that the layout has a place for."""
    basis: Basis | None
    regular: bool = False
    """Whether the positions are in trap spacings, which only the user can turn into metres."""
    column_names: Sequence[str] = ()
    row_names: Sequence[str] = ()
    lines_run_down: bool = False
    measured: bool = False
    """Whether the sheets give the stations' positions in metres."""
    indexed: bool = False
    """Whether the sheets' x and y only count columns and rows."""

    def of(self, stations: Sequence[str]) -> "Plan":
        """For some of its stations only."""
        at = pd.Index(self.stations).get_indexer(stations)
        kept = {name: getattr(self, name)[at] for name in ("column", "row", "placed", "implied")}
        return replace(self, stations=tuple(stations), **kept)

    @property
    def edge(self) -> np.ndarray:
        """Which stations are on the outline of the site; of a line of traps, its two ends."""
        from scipy.spatial import ConvexHull, QhullError

        points = np.column_stack([self.column, self.row])[self.placed]
        edge = np.zeros(len(self.placed), dtype=bool)
        if len(points):
            try:
                sides = ConvexHull(points).equations
                edge[self.placed] = (points @ sides[:, :2].T + sides[:, 2]).max(axis=1) > -_NEAR_EDGE
            except QhullError:
                edge[np.flatnonzero(self.placed)[np.lexsort(points.T)[[0, -1]]]] = True
        return edge


def site_plans(study: Study, layouts: Mapping[str, Layout], *, listed: bool) -> dict[str, Plan]:
    """For each trapped site with stations. If the sheets have `listed` the stations, none is implied."""
    places = study.units.groupby(["site", "station"], observed=True)[["x", "y"]].mean().reset_index()
    places = places[places["station"] != ""].astype({"site": str, "station": str})
    places["common"] = places["station"].duplicated(keep=False)
    places["group"] = _sharing_names(places)
    shared = {group: station_grid(list(names)) for group, names in places.groupby("group")["station"]}
    plans = {}
    for site, own in places.groupby("site"):
        stations = natural_order(own["station"])
        x, y = own.set_index("station").loc[list(stations), ["x", "y"]].to_numpy(float).T
        grid = shared[own["group"].iloc[0]] if own["common"].mean() >= 0.5 else None
        plans[site] = plan_of(stations, x, y, layouts.get(site), grid, listed=listed)
    return plans


def _sharing_names(places: pd.DataFrame) -> np.ndarray:
    """A number for each group of sites that are linked by the names of their stations."""
    from scipy.sparse import coo_array, csgraph

    site, station = (pd.factorize(places[name])[0] for name in ("site", "station"))
    size = 2 * len(places) + 1
    links = coo_array((np.ones(len(places)), (site, len(places) + station)), shape=(size, size))
    return csgraph.connected_components(links, directed=False)[1][site]


def plan_of(
    stations: Sequence[str],
    x: np.ndarray,
    y: np.ndarray,
    layout: Layout | None,
    shared: StationGrid | None = None,
    *,
    listed: bool = True,
) -> Plan:
    """`stations` are in natural order. `shared` is the grid of similar sites, for one that caught too little."""
    points = _from_coordinates(x, y)
    indexed = points is not None and _are_indices(x, y)
    given = {"measured": points is not None and not indexed, "indexed": indexed}
    if layout:
        positions, regular = _from_layout(stations, layout)
        vacant = () if listed or len(positions) > (_MOST_VACANT + 1) * len(stations) else positions
        given["lines_run_down"] = layout.down_columns
        return _plan(stations, vacant, positions, Basis.LAYOUT, regular=regular, **given)
    if points is not None:
        basis = Basis.INDICES if indexed else Basis.COORDINATES
        return _plan(stations, (), dict(zip(stations, points, strict=True)), basis, regular=indexed, **given)
    grid = station_grid(stations)
    thin = not grid or len(grid.positions) < _WELL_FILLED * len(grid.rows) * len(grid.columns)
    if thin and shared and sum(name in shared.positions for name in stations) >= len(grid.positions if grid else [1]):
        grid = shared
    if not grid:
        return _plan(stations, (), {}, None)
    positions = {**grid.positions, **grid.vacant}
    vacant = () if listed or not grid.regular or len(grid.vacant) > _MOST_VACANT * len(grid.positions) else positions
    lines = {"column_names": grid.columns, "row_names": grid.rows}
    return _plan(stations, vacant, positions, Basis.NAMES, regular=grid.regular, **lines)


def _are_indices(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether coordinates count columns and rows, 1, 2, 3, …, and so are not metres."""
    points = _distinct(x, y)
    if len(points) < 2 or (points % 1).any() or points.min() < 0 or points.max() > 100:
        return False
    return bool(np.median(_to_nearest(points)) == 1)


def _from_layout(stations: Sequence[str], layout: Layout) -> tuple[Positions, bool]:
    """Numbered stations keep their own places. Others go in order, which is sure only if none is missing."""
    size = layout.rows * layout.columns
    length = layout.rows if layout.down_columns else layout.columns
    line, step = np.divmod(np.arange(size), length)
    if layout.back_and_forth:
        step = np.where(line % 2, length - 1 - step, step)
    places = np.column_stack([line, step] if layout.down_columns else [step, line]).tolist()
    if names := _numbered(stations, size):
        return dict(zip(names, places, strict=True)), True
    return dict(zip(stations, places, strict=False)), len(stations) >= size


def _numbered(stations: Sequence[str], size: int) -> list[str]:
    """All the names from 1 to `size`, written as the stations are; or none if the stations are not numbered so."""
    found = [match for name in stations if (match := _NUMBERED.fullmatch(name)) and 1 <= int(match[2]) <= size]
    known = {int(match[2]): match.string for match in found}
    if len(known) < 0.9 * len(stations) or len({match[1] for match in found}) != 1:
        return []
    width = max((len(match[2]) for match in found if match[2].startswith("0")), default=0)
    return [known.get(number) or f"{found[0][1]}{number:0{width}}" for number in range(1, size + 1)]


def _from_coordinates(x: np.ndarray, y: np.ndarray) -> np.ndarray | None:
    distinct = _distinct(x, -y)
    if len(distinct) < max(2, len(x) / 2):
        return None
    spacing = max(np.quantile(_to_nearest(distinct), 0.25), np.ptp(distinct, axis=0).max() / _WIDEST)
    return (np.column_stack([x, -y]) - distinct.min(axis=0)) / (1 if _are_indices(x, y) else spacing)


def _distinct(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    points = np.column_stack([x, y])
    return np.unique(points[np.isfinite(points).all(axis=1)], axis=0)


def _to_nearest(points: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    return KDTree(points).query(points, 2, p=np.inf)[0][:, 1]


def _plan(
    stations: Sequence[str], further: Iterable[str], positions: Positions, basis: Basis | None, **details: Any
) -> Plan:
    """With those of the `further` stations that are not among the site's own."""
    implied = set(further).difference(stations)
    every = natural_order([*stations, *implied]) if implied else tuple(stations)
    points = np.array([positions.get(name, (np.nan, np.nan)) for name in every], dtype=float)
    placed = np.isfinite(points).all(axis=1)
    width, top = math.ceil(math.sqrt(len(placed))), 0.0
    if placed.any():
        width = max(int(points[placed, 0].max()) + 1, 3)
        top = max(points[placed, 1].max(), len(details.get("row_names", ())) - 1) + 1.4
    line, step = np.divmod(np.arange((~placed).sum()), width)
    points[~placed] = np.column_stack([step, top + line])
    return Plan(every, points[:, 0], points[:, 1], placed, np.isin(every, list(implied)), basis, **details)

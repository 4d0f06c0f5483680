"""Visits whose captures have no station or no habitat: the stations and habitats are then unknown, not empty."""

import numpy as np
import pandas as pd

from estimators._study.joins import run_starts

# One or two captures with no station are slips, which leave the rest of the visit as it is.
_FEWEST_WITHOUT_STATION = 3


def pooled(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The trapping tables of a study, in which each such visit is one unit that holds all of its effort.

    The captures with no place are in units of no effort. Such a unit absorbs the others of its habitat, or of its site
    if it has no habitat, where it holds more than half of their captures.
    """
    units = tables["units"]
    unplaced = np.flatnonzero(units["trap_nights"].to_numpy() == 0)
    if not len(unplaced):
        return tables
    captures = pd.concat([tables[name][["unit", "count"]] for name in ("captures", "left_out")])
    caught = np.bincount(captures["unit"], captures["count"], len(units))
    session, site, habitat = (units[name].array.codes for name in ("session", "site", "habitat"))
    starts = np.flatnonzero(run_starts([session, site]))
    visit, bounds = np.searchsorted(starts, unplaced, side="right") - 1, np.append(starts, len(units))
    in_visit = np.add.reduceat(caught, starts)[visit]
    lacks_habitat = (np.maximum.reduceat(habitat, starts)[visit] > 0) & (habitat[unplaced] == 0)
    enough = (caught[unplaced] >= _FEWEST_WITHOUT_STATION) | (lacks_habitat & (caught[unplaced] == in_visit))

    absorbed: dict[int, int] = {}
    for unit, own in sorted(zip(unplaced[enough], visit[enough], strict=True), key=lambda each: habitat[each[0]] == 0):
        others = np.arange(bounds[own], bounds[own + 1])
        others = others[habitat[others] == habitat[unit]] if habitat[unit] else others
        if 2 * caught[unit] > caught[others].sum():
            absorbed |= dict.fromkeys(others.tolist(), unit)
    gone = [unit for unit, target in absorbed.items() if unit != target]
    if not gone:
        return tables

    kept = np.ones(len(units), dtype=bool)
    kept[gone] = False
    row = np.cumsum(kept) - 1
    row[gone] = row[[absorbed[unit] for unit in gone]]
    moved = {name: table.assign(unit=row[table["unit"]]) for name, table in tables.items() if "unit" in table}
    variables = tables["variables"]
    columns = {name: values.values[kept] for name, values in units.items()}
    return {
        "units": pd.DataFrame(columns | {"trap_nights": np.bincount(row, units["trap_nights"])}, copy=False),
        "variables": variables if variables.empty else variables[kept].reset_index(drop=True),
        "captures": moved["captures"],
        "left_out": moved["left_out"],
        "uncounted": moved["uncounted"].drop_duplicates(ignore_index=True),
        "checks": moved["checks"].groupby(["unit", "night"], as_index=False)["trap_nights"].sum(),
    }

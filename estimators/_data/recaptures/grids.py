"""Where the traps stood at each visit, and how much each was used on each night."""

from dataclasses import dataclass

import numpy as np

from estimators._study.visits import Visits
from estimators.study import Study

_MOST_UNSET = 1.5  # a visit takes its site's whole layout, unless that is so many times larger than what it used


@dataclass(frozen=True, eq=False)
class TrapGrid:
    """The traps of one visit that have a position. Those of the site that were not set have no usage."""

    positions: np.ndarray
    """Metres, traps × (x, y)."""
    units: np.ndarray
    """The rows of `Study.units` that were used, in order."""
    traps: np.ndarray
    """The trap of each of those."""
    usage: np.ndarray
    """Trap-nights, occasions × traps."""

    def trap_of(self, units: np.ndarray) -> np.ndarray:
        return self.traps[np.searchsorted(self.units, units)]


def unit_positions(study: Study) -> np.ndarray:
    """x + iy for each unit that is a station with effort; otherwise NaN."""
    units = study.units
    usable = (units["station"] != "").to_numpy() & (units["trap_nights"] != 0).to_numpy()
    return np.where(usable, units["x"].to_numpy() + 1j * units["y"].to_numpy(), np.nan)


def find_grids(study: Study, visits: Visits) -> dict[int, TrapGrid]:
    """The grid of each visit that has traps in at least two known places."""
    place = unit_positions(study)
    located = np.flatnonzero(np.isfinite(place))
    if not len(located):
        return {}
    located = located[np.argsort(visits.of_unit[located], kind="stable")]
    visit, usage = visits.of_unit[located], _usage(study, visits)
    site = visits.site_numbers[visit]
    of_site = {each: np.unique(place[located[site == each]]) for each in np.unique(site)}
    grids = {}
    for units in np.split(located, np.flatnonzero(np.diff(visit)) + 1):
        index, own = int(visits.of_unit[units[0]]), np.unique(place[units])
        if len(own) < 2:
            continue
        whole = of_site[visits.site_numbers[index]]
        places = whole if len(whole) <= _MOST_UNSET * len(own) else own
        traps, used = np.searchsorted(places, place[units]), np.zeros((len(places), visits.nights[index]))
        np.add.at(used, traps, usage[units, : visits.nights[index]])
        grids[index] = TrapGrid(np.column_stack([places.real, places.imag]), units, traps, used.T)
    return grids


def _usage(study: Study, visits: Visits) -> np.ndarray:
    """Units × occasions. Effort not recorded by night is spread evenly, and unknown effort is one trap."""
    each = np.nan_to_num(study.units["trap_nights"].to_numpy() / visits.nights[visits.of_unit], nan=1.0)
    usage = np.repeat(each[:, None], visits.effort.shape[1], axis=1)
    checks = study.checks.dropna(subset="trap_nights")
    unit = checks["unit"].to_numpy(dtype=int)
    occasion = visits.occasion(visits.of_unit[unit], checks["night"].to_numpy())
    usage[unit] = 0
    np.add.at(usage, (unit[occasion >= 0], occasion[occasion >= 0]), checks["trap_nights"].to_numpy()[occasion >= 0])
    return usage

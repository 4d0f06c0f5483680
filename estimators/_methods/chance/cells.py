"""A study cut into the cells that a method compares, with the focal species' animals in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._study.animals import UNTAGGED
from estimators.study import Study

_MOST_CATEGORIES = 12


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """How a method counts.

    place: the labels of what is counted in each session, such as site and station.
    within_sites: whether places are compared within a site, or a pair of sites, rather than across the study.
    single_catch: whether a trap that holds another species is closed to the focal species.
    """

    place: tuple[str, ...]
    within_sites: bool
    measure: str
    sessions: Sequence[str] | None
    single_catch: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    """A cell is a place in a session, and a pool the cells of one session that are compared with one another.

    The first arrays have a row for each cell, in order of pool. `unit` is one row of the study's units in the cell.
    """

    unit: np.ndarray
    session: np.ndarray
    place: np.ndarray
    pool: np.ndarray
    effort: np.ndarray
    """The trap-nights that were open to the focal species."""
    nights: np.ndarray
    habitats: np.ndarray
    """A column of 0 and 1 for each habitat."""
    variables: np.ndarray
    """The habitat variables as columns of numbers, NaN where unknown."""
    competitors: np.ndarray
    """The competitor's captures."""
    home: np.ndarray
    """For each animal of the focal species in each cell that caught it, that cell."""
    captures: np.ndarray
    """How often it was counted there."""
    animal: np.ndarray
    """Its number in the study, or `UNTAGGED`."""

    @classmethod
    def of(cls, study: Study, resolution: Resolution, focal: str, competitor: str | None) -> "Cells":
        units = study.units[study.units["session"].isin(resolution.sessions or study.sessions)]
        if "station" in resolution.place:
            units = units[(units["station"] != "") | (units["trap_nights"] != 0)]
        cell_of_unit = np.full(len(study.units), -1)
        pool = _pools(units, resolution)
        cell_of_unit[units.index] = cell = units.groupby([pool, *resolution.place], observed=True).ngroup().to_numpy()
        first = np.unique(cell, return_index=True)[1]
        records = study.captures[["species", "count"]].assign(
            cell=cell_of_unit[study.captures["unit"]], animal=study._identity.animal
        )
        records = records[records["cell"] >= 0]
        rivals = records[records["species"] == competitor]
        competitors = np.bincount(rivals["cell"], rivals["count"], len(first))
        own = records[records["species"] == focal]
        animals, nights = _animals(own, resolution.measure), _nights(np.bincount(cell, units["trap_nights"]))
        filled = study._occupancy.catch(cell_of_unit, len(first)) - np.bincount(own["cell"], own["count"], len(first))
        return cls(
            unit=units.index.to_numpy()[first],
            session=pd.Index(resolution.sessions or study.sessions).get_indexer(units["session"].iloc[first]),
            place=units.iloc[first].groupby(list(resolution.place), observed=True).ngroup().to_numpy(),
            pool=pool[first],
            effort=np.maximum(nights - filled * resolution.single_catch, nights / 20),
            nights=nights,
            habitats=_cell_means(pd.get_dummies(units["habitat"]), cell),
            variables=_cell_means(_as_numbers(study.variables.reindex(units.index)), cell),
            competitors=competitors,
            home=animals["cell"].to_numpy(),
            captures=animals["count"].to_numpy(),
            animal=animals["animal"].to_numpy(),
        )

    @cached_property
    def caught(self) -> np.ndarray:
        """The animals in each cell."""
        return np.bincount(self.home, minlength=len(self.unit))


def _pools(units: pd.DataFrame, resolution: Resolution) -> np.ndarray:
    keys = [units["session"]]
    if resolution.within_sites:
        paired = (units["pair"] != "") & ("habitat" in resolution.place)
        keys.append(units["site"].cat.codes.astype(int).mask(paired, -units["pair"].cat.codes.astype(int) - 1))
    return units.groupby(keys, observed=True).ngroup().to_numpy()


def _animals(records: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The `cell`, `count` and `animal` of each animal, in order of cell."""
    tagged = records[records["animal"] >= 0].groupby(["cell", "animal"], as_index=False)["count"].sum()
    untagged = records[records["animal"] < 0]
    if measure == "individuals":
        tagged["count"] = tagged["count"].clip(upper=1)
        untagged = untagged[untagged["animal"] == UNTAGGED]
    cells = np.repeat(untagged["cell"], untagged["count"].round().astype(int))
    singly = pd.DataFrame({"cell": cells, "count": 1.0, "animal": UNTAGGED})
    return pd.concat([tagged[tagged["count"] > 0], singly]).sort_values("cell", kind="stable")


def _nights(nights: np.ndarray) -> np.ndarray:
    """A cell whose effort is unknown is given the mean."""
    known = nights > 0
    return np.where(known, nights, nights[known].mean() if known.any() else 1.0)


def _as_numbers(variables: pd.DataFrame) -> pd.DataFrame:
    """Ranks, so that one wild value cannot steer the fit, and a column of 0 and 1 for each category."""
    numbers, others = variables.select_dtypes("number"), variables.select_dtypes(exclude="number")
    categories = [pd.get_dummies(others[name]) for name in others if others[name].nunique() <= _MOST_CATEGORIES]
    return pd.concat([numbers.rank(), *categories], axis=1)


def _cell_means(table: pd.DataFrame, cell: np.ndarray) -> np.ndarray:
    return table.astype(float).groupby(cell).mean().to_numpy()

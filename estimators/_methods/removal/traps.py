"""The traps that a removal frees. Where a trap holds one animal, fewer competitors mean more catches of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
import pandas as pd

from estimators._data.densities import Scale
from estimators._study.occupancy import open_share
from estimators.study import Study

_BY = ["session", "site", "treatment"]


@dataclass(frozen=True, eq=False)
class Traps:
    open_share: np.ndarray
    """For each visit, the share of the night for which a trap stood open."""
    elasticity: pd.Series
    """For each species, the percentage by which its count rises with 1% more open traps."""

    def log_offset(self, species: Sequence[str], rows: np.ndarray) -> np.ndarray:
        return fmean(self.elasticity[name] for name in species) * np.log(self.open_share[rows])


def open_traps(study: Study, visits: pd.DataFrame, scale: Scale, single_catch: bool | None) -> Traps | None:
    """None where traps cannot fill, the effort is unknown, or the numbers are not catches.

    Captures are proportional to the share of the night for which a trap is open. Individuals are less so, because an
    animal that finds one trap full is caught on another night: if each is caught a Poisson number of times with mean H,
    the elasticity is H/(e^H − 1), and captures per individual m = H/(1 − e^−H) give H.
    """
    from scipy.optimize import brentq
    from scipy.special import exprel

    if single_catch is False or study.densities or scale.estimated:
        return None
    if not (visits["trap_nights"] > 0).all() or not (single_catch or study._occupancy.may_fill):
        return None
    census = study.census(_BY)
    row = pd.MultiIndex.from_frame(census.units[_BY]).get_indexer(pd.MultiIndex.from_frame(visits[_BY]))
    elasticity = pd.Series(1.0, census.species)
    if scale.measure == "individuals":
        times = census.counts.sum() / replace(census, measure="individuals").counts.sum().clip(lower=1)
        times = times.clip(lower=1 + 1e-6).to_numpy()
        # Lambert's W gives this in closed form, but SciPy's aborts under Wine, where the Windows build is tried.
        means = [brentq(lambda h, m: 1 / exprel(-h) - m, 0, m + 1, args=(m,)) for m in times]
        elasticity[:] = 1 / exprel(means)
    return Traps(open_share(census._full[row]), elasticity)

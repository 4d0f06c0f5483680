"""The traps that a removal frees. Where a trap holds one animal, fewer competitors mean more catches of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
import pandas as pd

from estimators._data.densities import Scale
from estimators.study import Study

_BY = ["session", "site", "treatment"]
_MOST_OVERFULL = 0.05  # of the visits, which slips in the records may explain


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

    If animals arrive at random and a share f of the traps is full by morning, a trap is open for f/−ln(1 − f) of the
    night (competing risks). Captures are proportional to that. Individuals
    are less so, because an animal that finds one trap full is caught on another night: if each is caught a Poisson
    number of times with mean H, the elasticity is H/(e^H − 1), and captures per individual m = H/(1 − e^−H) give H.
    """
    from scipy.optimize import brentq
    from scipy.special import exprel

    if single_catch is False or study.densities or scale.estimated:
        return None
    census = study.census(_BY)
    row = pd.MultiIndex.from_frame(census.units[_BY]).get_indexer(pd.MultiIndex.from_frame(visits[_BY]))
    effort = visits["trap_nights"].to_numpy()
    if not (effort > 0).all():
        return None
    caught = census.counts.sum(axis=1).to_numpy()[row]
    if single_catch is None and _holds_several(study, caught / effort):
        return None
    full = np.clip(caught / effort, 1e-9, 1 - 0.5 / np.maximum(effort, 1))
    elasticity = pd.Series(1.0, census.species)
    if scale.measure == "individuals":
        times = census.counts.sum() / replace(census, measure="individuals").counts.sum().clip(lower=1)
        times = times.clip(lower=1 + 1e-6).to_numpy()
        # Lambert's W gives this in closed form, but SciPy's aborts under Wine, where the Windows build is tried.
        means = [brentq(lambda h, m: 1 / exprel(-h) - m, 0, m + 1, args=(m,)) for m in times]
        elasticity[:] = 1 / exprel(means)
    return Traps(full / -np.log1p(-full), elasticity)


def _holds_several(study: Study, full: np.ndarray) -> bool:
    """Whether visits, or single stations, often have more captures than trap-nights."""
    effort = study.units["trap_nights"].to_numpy()
    caught = np.bincount(study.captures["unit"], study.captures["count"], len(effort))
    visited = (caught > 0) & (effort > 0)
    return bool((full > 1).mean() > _MOST_OVERFULL or (caught > np.ceil(effort))[visited].sum() > visited.sum() / 5)

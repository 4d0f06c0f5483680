"""The few numbers by which a simulated study is made to resemble a pilot. NaN is one that the study cannot give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators._data.layout import grid_positions
from estimators.study import Study

_FEWEST_ANIMALS, _FEWEST_MOVES = 20, 10
_FEWEST_DEGREES, _FEWEST_FOR_PERSISTENCE = 4, 8  # of freedom; sessions


@dataclass(frozen=True)
class Summary:
    """Variances are of ln(individuals + 1) in a visit, after a two-way layout of sessions and sites.

    catch: individuals in a visit. recaptures: further captures of each, within that visit.
    move: the mean metres between an animal's captures. returning: the share that is caught in the next session too.
    residual: the variance of one site through time. persistence: its correlation from one session to the next.
    """

    catch: float
    recaptures: float
    move: float
    returning: float
    between_sites: float
    between_sessions: float
    residual: float
    persistence: float
    degrees_of_freedom: int
    sites: int


def positions(study: Study, spacing: float) -> np.ndarray:
    """The metres of each unit: as measured, or else from the stations' names and a spacing; else NaN."""
    metres = study.units[["x", "y"]].to_numpy()
    stations = study.units["station"].array
    if np.isfinite(metres).any() or (cells := grid_positions(list(stations.categories[1:]))) is None:
        return metres
    return np.vstack([[np.nan, np.nan], cells])[stations.codes] * spacing


def summarise(study: Study, species: Sequence[str], spacing: float) -> Summary:
    """Several species count as one."""
    visits = study.census(("session", "site"), measure="individuals", species=species)
    counts, effort = visits.counts.sum(axis=1, skipna=False), visits.units["trap_nights"]
    rates = counts * (effort.mean() / effort).fillna(1) if (effort > 0).all() else counts
    table = visits.units[["session", "site"]].assign(value=np.log1p(rates))
    layout = table.pivot_table("value", "session", "site", observed=True).to_numpy()
    own = study.captures[["unit", "night", "count"]].assign(animal=study._identity.animal)
    own = own[study.captures["species"].isin(species)]
    enough = counts.sum() >= _FEWEST_ANIMALS
    recaptures = own["count"].sum() / counts.sum() - 1 if enough and study.knows_individuals else math.nan
    move, returning = _histories(study, own, spacing)
    return Summary(counts.mean(), recaptures, move, returning, *_variation(layout))


def _histories(study: Study, captures: pd.DataFrame, spacing: float) -> tuple[float, float]:
    tagged = captures[captures["animal"] >= 0]
    unit = tagged["unit"].to_numpy()
    session = study._session_of_unit
    site = study.units["site"].cat.codes.to_numpy(np.int64)
    animal = tagged["animal"].to_numpy() * (site.max() + 1) + site[unit]
    order = np.lexsort((tagged["night"].fillna(0), session[unit], animal))
    animal, unit = animal[order], unit[order]
    same, gap = np.diff(animal) == 0, np.diff(session[unit])
    steps = np.hypot(*np.diff(positions(study, spacing)[unit], axis=0).T)[same & (gap <= 1)]
    steps = steps[np.isfinite(steps)]

    trapped = np.zeros((len(study.sessions) + 1, site.max() + 1), dtype=bool)
    trapped[session, site] = True
    last_of_visit = np.append(~same | (gap > 0), True)[: len(unit)]
    at_risk = (last_of_visit & trapped[session[unit] + 1, site[unit]]).sum()
    return (
        steps.mean() if len(steps) >= _FEWEST_MOVES else math.nan,
        (same & (gap == 1)).sum() / at_risk if at_risk >= _FEWEST_ANIMALS else math.nan,
    )


def _variation(layout: np.ndarray) -> tuple[float, float, float, float, int, int]:
    """From sessions × sites, with NaN for a missed visit."""
    sessions, sites = layout.shape
    degrees = int(np.isfinite(layout).sum()) - sessions - sites + 1
    if degrees < _FEWEST_DEGREES:
        return math.nan, math.nan, math.nan, math.nan, max(degrees, 0), sites
    of_site = np.zeros(sites)
    for _ in range(10):
        of_session = np.nanmean(layout - of_site, axis=1, keepdims=True)
        of_site = np.nanmean(layout - of_session, axis=0)
    left = layout - of_session - of_site
    residual = np.nansum(left**2) / degrees
    long_enough = sessions >= _FEWEST_FOR_PERSISTENCE and residual > 0
    persistence = np.nansum(left[1:] * left[:-1]) / np.nansum(left**2) if long_enough else math.nan
    between_sessions = max(of_session.var(ddof=1) - residual / sites, 0)
    return of_site.var(ddof=1), between_sessions, residual, persistence, degrees, sites

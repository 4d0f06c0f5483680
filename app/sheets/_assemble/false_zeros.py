"""Telling a place that caught nothing from one that was not trapped, where the sheets do not say which."""

from enum import IntEnum

import numpy as np
import pandas as pd

from app.sheets.coverage import Coverage
from estimators._study.joins import position

# An empty cell is taken as untrapped if a trapped one would be empty less often than this.
_MOST_LIKELY_IF_UNLISTED = 0.005
_MOST_LIKELY_IF_ZEROS_WRITTEN = 0.0001
_NEIGHBOURS = 3
_SMALL_CATCH = 3
_LEAST_DISPERSION, _DISPERSION_IF_UNKNOWN = 0.05, 0.25


class Evidence(IntEnum):
    """What the sheets hold to show that a place with no captures was trapped."""

    NONE = 0
    ZEROS = 1
    """Counts of zero, which a pivot table also fills in."""
    STATED = 2
    """Its effort, or a row that says that nothing was caught."""


def false_zeros(coverage: Coverage, as_read: pd.DataFrame, shown: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The empty cells that are taken as untrapped, and those that seem so but for their site's full effort.

    as_read: the units with the habitats that the sheets gave. shown: the `evidence` of each session, site, station and
    habitat that the sheets list without a capture.
    """
    catch = coverage.catch()
    empty = coverage.trapped & (catch == 0) & ~coverage.has_gaps & ~coverage.is_remainder[:, None]
    sites = pd.factorize(np.array([place.site for place in coverage.places]))[0]
    habitats = pd.factorize(np.array([place.habitat for place in coverage.places]))[0]
    site_is_empty = _totals(catch, sites) == 0
    of_site, of_cell = _evidence(coverage, as_read, shown, empty)
    evidence = np.where(site_is_empty, np.maximum(of_site, of_cell), of_cell)
    doubtful = empty & (evidence < Evidence.STATED)
    if not doubtful.any():
        return doubtful, doubtful

    unlisted = doubtful & (evidence == Evidence.NONE)
    if coverage.study.densities:
        unlikely = unlisted
    else:
        chance = zero_probability(catch, doubtful, sites, habitats, _regimes(coverage))
        unlikely = doubtful & (chance < np.where(unlisted, _MOST_LIKELY_IF_UNLISTED, _MOST_LIKELY_IF_ZEROS_WRITTEN))
        if (doubtful & ~unlisted & ~unlikely).any():  # the sheets list the places that caught nothing
            unlikely |= unlisted

    effort = _totals(np.nan_to_num(coverage.trap_nights), sites)
    usual = np.array([np.median(row[row > 0]) if row.any() else 0 for row in effort])[:, None]
    lacking = _totals(np.nan_to_num(coverage.trap_nights * unlikely), sites)
    in_full = (of_site == Evidence.STATED) & (effort > 0) & (effort > usual * (1 - lacking / effort.clip(1e-9) / 2))
    return unlikely & ~in_full, unlikely & in_full


def _totals(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each row, the sum of the rows of its group."""
    sums = np.zeros((groups.max() + 1, values.shape[1]))
    np.add.at(sums, groups, values)
    return sums[groups]


def _evidence(
    coverage: Coverage, units: pd.DataFrame, shown: pd.DataFrame, empty: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each empty cell, the evidence for its whole site and for the cell itself."""
    of_site, of_cell = np.zeros((2, empty.size), dtype=np.int8)
    cells = coverage.cell_of_unit
    wanted = np.flatnonzero(empty.ravel()[cells])
    has_station, has_habitat = shown["station"] != "", shown["habitat"] != ""
    for found, keys, rows in (
        (of_site, ["session", "site"], ~has_station & ~has_habitat),
        (of_cell, ["session", "site", "habitat"], has_habitat),
        (of_cell, ["session", "site", "station"], has_station),
    ):
        if rows.any() and len(wanted):
            known = shown[rows].sort_values("evidence", ascending=False)
            ours = {key: units[key].array[wanted] for key in keys}
            theirs = {key: known[key].array.set_categories(ours[key].categories) for key in keys}
            row = position(_codes(ours), _codes(theirs), keys)
            np.maximum.at(found, cells[wanted], np.append(known["evidence"], 0).astype(np.int8)[row])
    return of_site.reshape(empty.shape), of_cell.reshape(empty.shape)


def _codes(labels: dict[str, pd.Categorical]) -> pd.DataFrame:
    """From 1, with 0 for a label that is not among the categories."""
    return pd.DataFrame({key: values.codes.astype(int) + 1 for key, values in labels.items()})


def _regimes(coverage: Coverage) -> np.ndarray:
    """The treatment of each cell, as a code."""
    treatments = np.zeros(coverage.trapped.size, dtype=int)
    treatments[coverage.cell_of_unit] = coverage.study.units["treatment"].cat.codes
    return treatments.reshape(coverage.shape)


def zero_probability(
    catch: np.ndarray, wanted: np.ndarray, sites: np.ndarray, habitats: np.ndarray, regimes: np.ndarray
) -> np.ndarray:
    """For the wanted cells of a table of places × sessions, the chance of no capture had they been trapped; else 1.

    Counts are negative binomial with mean m and dispersion a, so P(0) = (1 + a m)^(−1/a). Where a habitat is empty
    at all of its sites at once, their means are added up. `sites` and `habitats` are codes for the rows, and `regimes`
    the treatment of each cell.
    """
    means, dispersion = _place_by_session(catch)
    expected = np.zeros(catch.shape)
    for row in np.flatnonzero(wanted.any(axis=1) & catch.any(axis=1)):
        rest = catch[(sites == sites[row]) & (np.arange(len(sites)) != row)]
        beside = np.where(rest.any(axis=0), rest.sum(axis=0) / (rest > 0).sum(axis=0).clip(1), means[row])
        for column in np.flatnonzero(wanted[row] & (means[row] > _SMALL_CATCH)).tolist():
            comparable = (catch[row] > 0) & (regimes[row] == regimes[row, column])
            expected[row, column] = min(means[row, column], _own_catch(catch[row], beside, comparable, column))
    together = (_totals(catch, habitats) == 0) & (expected > _SMALL_CATCH)
    expected = np.where(together, _totals(expected, habitats), expected)
    return (1 + dispersion * expected) ** (-1 / dispersion)


def _place_by_session(catch: np.ndarray) -> tuple[np.ndarray, float]:
    """Means from place × session effects, fitted to the cells with captures, and the dispersion by moments."""
    seen = catch > 0
    of_session = np.ones(catch.shape[1])
    for _ in range(20):  # iterative proportional fitting
        of_place = catch.sum(axis=1) / (seen @ of_session).clip(1e-9)
        of_session = catch.sum(axis=0) / (of_place @ seen).clip(1e-9)
    means = np.outer(of_place, of_session)
    df = seen.sum() - seen.any(axis=0).sum() - seen.any(axis=1).sum() + 1
    if df < 3:
        return means, _DISPERSION_IF_UNKNOWN
    excess = ((catch - means)[seen] ** 2).sum() * seen.sum() / df - means[seen].sum()
    return means, max(excess / (means[seen] ** 2).sum(), _LEAST_DISPERSION)


def _empties_when_poor(catch: np.ndarray, beside: np.ndarray) -> bool:
    """Whether the rest of the site holds clearly fewer in the sessions in which a place catches next to nothing."""
    few = catch <= _SMALL_CATCH
    return bool(2 <= few.sum() < len(few) and beside[few].mean() < 0.6 * beside[~few].mean())


def _own_catch(catch: np.ndarray, beside: np.ndarray, comparable: np.ndarray, session: int) -> float:
    """A cautious guess at a place's catch in a session, since a poor habitat empties sooner than in proportion.

    It is the lesser of its catch in the nearest sessions, and that in the sessions in which the rest of its site
    (`beside`) was most alike, less any fall in the rest. It is 0 if the place is empty just when the rest is low.
    """
    others = np.flatnonzero(comparable)
    if not len(others) or _empties_when_poor(catch, beside):
        return 0.0
    alike, near = (
        others[np.argsort(distance, kind="stable")[:_NEIGHBOURS]]
        for distance in (abs(beside[others] - beside[session]), abs(others - session))
    )
    fall = max(beside[alike].mean() - beside[session], 0)
    return float(max(min(catch[alike].mean() - fall, catch[near].mean()), 0))

"""Completing a study from its sites' plans: the stations that caught nothing, and positions in metres."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from app.project.assignments import Assignments
from app.project.layouts import Plan
from estimators import Study
from estimators.text import as_labels


def with_implied_stations(study: Study, plans: Mapping[str, Plan]) -> Study:
    """They are trapped whenever their site is, and catch nothing. The effort of each visit is shared out afresh."""
    implied = [(site, name) for site, plan in plans.items() for name in np.array(plan.stations)[plan.implied].tolist()]
    if not implied:
        return study
    units, vacant = study.units, pd.DataFrame(implied, columns=["site", "station"])
    named = ((units["station"] != "") & units["site"].isin(vacant["site"])).to_numpy()
    visit = np.full(len(units), -1)
    visit[named] = units[named].groupby(["session", "site"], observed=True).ngroup()
    first = units[named].assign(visit=visit[named]).drop_duplicates("visit")
    new = first[["session", "site", "visit"]].astype({"site": str}).merge(vacant)
    had, gained = np.bincount(visit[named]), np.bincount(new["visit"])
    new["unit"] = len(units) + np.arange(len(new))

    def shared_out(table: pd.DataFrame, of_visit: np.ndarray, keys: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
        """The effort that each row of a table keeps, and the effort of each new unit."""
        kept = table["trap_nights"].to_numpy() * np.append(had / (had + gained), 1)[of_visit]
        totals = table.assign(visit=of_visit)[of_visit >= 0].groupby(["visit", *keys], as_index=False)["trap_nights"]
        shares = new[["visit", "unit"]].merge(totals.sum(min_count=1))
        return kept, shares.assign(trap_nights=shares["trap_nights"] / (had + gained)[shares.pop("visit")])

    kept, shares = shared_out(units, visit, [])
    added = _agreed(units[["habitat", "treatment", "pair", "x", "y"]], visit, new["visit"])
    added = added.join(new[["session", "site", "station"]]).assign(trap_nights=shares["trap_nights"])
    every = pd.concat([units.assign(trap_nights=kept), added], ignore_index=True)
    every = every.assign(**{name: as_labels(every[name]) for name in units.select_dtypes("category")})
    kept, shares = shared_out(study.checks, visit[study.checks["unit"]], ["night"])
    checks = pd.concat([study.checks.assign(trap_nights=kept), shares], ignore_index=True)
    gaps = study.uncounted.assign(visit=visit[study.uncounted["unit"]]).query("visit >= 0")
    gaps = gaps.groupby(["visit", "species"], observed=True, as_index=False).size()
    gaps = gaps[gaps["size"] == had[gaps["visit"]]].merge(new[["visit", "unit"]])  # not counted at any station
    uncounted = pd.concat([study.uncounted, gaps[study.uncounted.columns]], ignore_index=True)
    variables = study.variables
    if not variables.empty:
        variables = pd.concat([variables, _agreed(variables, visit, new["visit"])], ignore_index=True)
    return _in_order(replace(study, units=every, variables=variables, checks=checks, uncounted=uncounted))


def in_metres(study: Study, plans: Mapping[str, Plan], assignments: Assignments) -> Study:
    """Regular plans scaled by their trap spacing. A site's plan starts at the site's own position, or else at zero.

    Measured coordinates stay. Row and column numbers without a spacing are no distances, and become unknown.
    """
    units = study.units
    x, y = (units[name].to_numpy(copy=True) for name in "xy")
    names, codes = units["station"].cat.categories, units["station"].cat.codes.to_numpy()
    for site, rows in units.groupby("site", observed=True).indices.items():
        if not (plan := plans.get(site)) or plan.measured:
            continue
        if plan.indexed:
            x[rows] = y[rows] = np.nan
        if plan.regular and (spacing := assignments.spacing_of(site)):
            steps = spacing.traps, spacing.lines or spacing.traps
            x_step, y_step = steps[::-1] if plan.lines_run_down else steps
            at = pd.Index(plan.stations).get_indexer(names)[codes[rows]]
            north = plan.row[plan.placed].max(initial=0) - plan.row
            for held, offsets in ((x, plan.column * x_step), (y, north * y_step)):
                origin = np.nan_to_num(held[rows[0]])
                held[rows] = origin + np.append(np.where(plan.placed, offsets, np.nan), np.nan)[at]
    return replace(study, units=units.assign(x=x, y=y))


def _agreed(table: pd.DataFrame, visit: np.ndarray, wanted: pd.Series) -> pd.DataFrame:
    """For each wanted visit, the values that hold at all of its stations; missing where they differ."""
    groups = table[visit >= 0].groupby(visit[visit >= 0])
    return groups.first().where(groups.nunique(dropna=False) == 1).loc[wanted].reset_index(drop=True)


def _in_order(study: Study) -> Study:
    """Units by session, site and station, as those of any other study are."""
    return study._subset(np.lexsort([study.units[name].cat.codes for name in ("station", "site", "session")]))

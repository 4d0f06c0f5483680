"""The sites and stations of a study, as the Habitats tab shows them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from app.project.assigning import assigned, plans_of, plot_names
from app.project.assignments import StationKey
from app.project.grids import with_implied_stations
from app.project.layouts import Plan, plan_of
from app.project.prepared import Prepared
from estimators import Study
from estimators.text import natural_key, natural_order

SEVERAL = " / "
"""Joins the labels of a place that has more than one, as over time."""


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    rows: range
    """Its stations in `Survey.stations`."""
    plan: Plan
    trapped_by_station: bool


@dataclass(frozen=True, eq=False)
class Survey:
    """The three tables have a row for each station; a site without stations has one row, with a blank station."""

    stations: pd.DataFrame
    """site, station, habitat, and whether it is left `out`, only `implied` by the layout, and `in_use`."""
    catch: pd.DataFrame
    """A column for each species: its captures, or its track scores."""
    variables: pd.DataFrame
    """The mean of each numeric habitat variable."""
    sites: Mapping[str, Site]
    site_table: pd.DataFrame
    replicates: pd.DataFrame
    habitats: tuple[str, ...]

    @property
    def station_keys(self) -> list[StationKey]:
        return list(zip(self.stations["site"], self.stations["station"], strict=True))


def survey(prepared: Prepared) -> Survey:
    study, assignments = prepared.whole, prepared.data.assignments
    plans = plans_of(prepared.reading, assignments)
    if prepared.reading.study and not assignments.whole_grids and any(plan.implied.any() for plan in plans.values()):
        study = assigned(with_implied_stations(prepared.reading.study, plans), assignments)
    parts = [part for part in (_trapped(study), _tracked(study)) if len(part)]
    columns = ["site", "station", "habitat", "pair"]
    places = pd.concat(parts) if parts else pd.DataFrame(columns=pd.MultiIndex.from_product([["place"], columns]))
    keys = [(natural_key(site), natural_key(station)) for site, station in places["place"][columns[:2]].to_numpy()]
    places = places.iloc[sorted(range(len(keys)), key=keys.__getitem__)].reset_index(drop=True)
    stations = places["place"].reindex(columns=columns)
    out = assignments.left_out
    stations["out"] = [station in out.get(site, ()) for site, station in stations[columns[:2]].to_numpy()]
    sites = {}
    for name, own in stations.groupby("site", sort=False):
        names, unknown = list(own["station"]), np.full(len(own), np.nan)
        if planned := name in plans and set(names) <= set(plans[name].stations):
            plan = plans[name].of(names)
        else:
            plan = plan_of(names, unknown, unknown, assignments.layouts.get(name))
        sites[name] = Site(name, range(own.index[0], own.index[-1] + 1), plan, planned)
    stations["implied"] = np.concatenate([np.zeros(0, dtype=bool), *(site.plan.implied for site in sites.values())])
    stations["in_use"] = ~stations["out"].astype(bool) & (assignments.whole_grids | ~stations["implied"])
    catch, variables = (places.get(name, pd.DataFrame(index=places.index)) for name in ("catch", "variables"))
    return Survey(
        stations[["site", "station", "habitat", "out", "implied", "in_use"]],
        catch.fillna(0),
        variables,
        sites,
        _site_table(stations[assignments.whole_grids | ~stations["implied"]], study),
        _replicates(prepared.study),
        natural_order([*study.habitats, *study.tracks["habitat"].unique()]),
    )


def _trapped(study: Study) -> pd.DataFrame:
    if study.units.empty:
        return pd.DataFrame()
    census = study.census(("site", "station"))
    keys = census.units[["site", "station"]].astype(str)
    place = keys.join(_described(study.units), on=["site", "station"])
    parts = {"place": place, "catch": census.counts, "variables": census.variables.select_dtypes("number")}
    return pd.concat(parts, axis=1)


def _tracked(study: Study) -> pd.DataFrame:
    if study.tracks.empty:
        return pd.DataFrame()
    tracks = study.tracks.assign(site=plot_names(study.tracks))
    place = _described(tracks)
    scores = tracks.groupby(["site", "station", "species"], observed=True)["score"].sum().unstack().reindex(place.index)
    return pd.concat({"place": place.reset_index(), "catch": scores.reset_index(drop=True).rename(columns=str)}, axis=1)


def _described(records: pd.DataFrame) -> pd.DataFrame:
    keys = ["site", "station"]
    table = pd.DataFrame({name: _joined(records, keys, name) for name in ("habitat", "pair")})
    return table.reset_index().astype(dict.fromkeys(keys, str)).set_index(keys)


def _joined(records: pd.DataFrame, keys: list[str], name: str) -> pd.Series:
    distinct = records[[*keys, name]].drop_duplicates().astype({name: object})
    return distinct.groupby(keys, observed=True)[name].agg(lambda labels: SEVERAL.join(filter(None, labels)))


def _site_table(stations: pd.DataFrame, study: Study) -> pd.DataFrame:
    table = pd.DataFrame({name: _joined(stations, ["site"], name.lower()) for name in ("Habitat", "Pair")})
    table = table.reindex(stations["site"].unique())
    treatments = _treatment_history(study)
    table["Treatment"] = [treatments.get(site, "") for site in table.index]
    return table.rename_axis("Site").reset_index()


def _treatment_history(study: Study) -> dict[str, str]:
    """For each site, such as "Control; from 12: Removal"."""
    if not study.treatments:
        return {}
    visits = study.units[["site", "session", "treatment"]].drop_duplicates().astype(str)
    visits = visits.iloc[np.argsort(pd.Index(study.sessions).get_indexer(visits["session"]), kind="stable")]
    visits = visits[(visits["treatment"] != "") | ~visits.duplicated(["site", "session"], keep=False)]
    history = {}
    for site, own in visits.groupby("site"):
        if own["session"].duplicated().any():
            history[site] = SEVERAL.join(own["treatment"].unique())
            continue
        (_, first), *later = own.loc[own["treatment"] != own["treatment"].shift(), ["session", "treatment"]].to_numpy()
        changes = (f"from {session}: {treatment or 'none'}" for session, treatment in later)
        history[site] = "; ".join(filter(None, [first, *changes]))
    return history


def _replicates(study: Study) -> pd.DataFrame:
    """For each pair of habitats, how many site visits hold both, and how many sessions."""
    held = study.units.loc[study.units["habitat"] != "", ["session", "site", "pair", "habitat"]].drop_duplicates()
    held["site"] = held["site"].astype(str).where(held["pair"] == "", "\0" + held["pair"].astype(str))
    shared = []
    for keys in (["session", "site"], ["session"]):
        present = np.zeros((len(held), len(study.habitats)))
        groups = held.groupby(keys, observed=True).ngroup().to_numpy(dtype=int)
        present[groups, pd.Index(study.habitats).get_indexer(held["habitat"])] = 1
        shared.append((present.T @ present).astype(int))
    rows = [
        (shared[0][i, j], shared[1][i, j], f"{first} and {second}")
        for (i, first), (j, second) in combinations(enumerate(study.habitats), 2)
    ]
    return pd.DataFrame(rows, columns=["By site", "By session", "Habitats"])

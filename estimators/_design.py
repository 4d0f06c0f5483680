"""From tidy tables to the tables of a study: the zeros are rebuilt from the design here."""

import numpy as np
import pandas as pd

from estimators._labels import as_labels
from estimators.errors import AnalysisError

# The label columns, then the number columns, of each table of a study.
COLUMNS = {
    "units": (("session", "site", "station", "habitat", "treatment", "pair"), ("trap_nights", "x", "y")),
    "captures": (("species", "tag"), ("unit", "count", "recapture")),
    "tracks": (("set", "test", "night", "pair", "plot", "station", "habitat", "species"), ("score", "number")),
    "diet": (("season", "species", "resource"), ("number", "mass")),
    "consumers": (("season", "species"), ("population", "intake")),
    "resources": (("season", "resource"), ("mass", "abundance")),
}
_PLACE = ["session", "site", "station"]
_ATTRIBUTES = ("habitat", "treatment", "pair")


def tidy(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table with exactly the columns of its kind; those that it lacks are blank."""
    return _with_columns(table, *COLUMNS[name])


def blank(name: str) -> pd.DataFrame:
    table = tidy(name, pd.DataFrame())
    return table.astype({"unit": int}) if name == "captures" else table


def trapping(
    captures: pd.DataFrame, effort: pd.DataFrame | None, stations: pd.DataFrame | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The units, variables and captures of a study."""
    if lacking := [name for name in ("session", "species") if name not in captures]:
        raise AnalysisError(f"The captures table needs a column named {' and one named '.join(lacking)}.")
    records = _with_columns(captures, (*_PLACE, "species", "tag", *_ATTRIBUTES), ("count", "recapture"))
    if "count" not in captures:
        records["count"] = 1.0
    given = pd.DataFrame() if stations is None else stations.reset_index(drop=True)
    described = _with_columns(given, (*_PLACE, *_ATTRIBUTES), ("x", "y"))
    visits = _with_columns(
        records[_PLACE[:2]].drop_duplicates() if effort is None else effort, _PLACE, ("trap_nights",)
    )
    visits = visits[visits["trap_nights"] != 0]

    units = _units(visits, records, described)
    for name in (*_ATTRIBUTES, "x", "y"):
        known = described if described[name].replace("", np.nan).notna().any() or name in "xy" else records
        units[name] = _looked_up(units, known, known[name])
    variables = pd.DataFrame(
        {name: _looked_up(units, described, given[name]) for name in given if name not in described}
    )
    records = records[records["species"] != ""]
    unit = _index(units, _PLACE).get_indexer(_index(records, _PLACE))
    if (unit < 0).any():
        session, site, _ = records[_PLACE].iloc[int(np.argmin(unit))]
        raise AnalysisError(f"Site {site} has captures but no effort in session {session}. Add the effort.")
    return tidy("units", units), variables, tidy("captures", records).assign(unit=unit)


def _with_columns(table: pd.DataFrame, labels: tuple[str, ...] | list[str], numbers: tuple[str, ...]) -> pd.DataFrame:
    table = table.reset_index(drop=True).reindex(columns=[*labels, *numbers])
    return pd.DataFrame(
        {name: as_labels(table[name]) for name in labels} | {n: table[n].astype(float) for n in numbers}
    )


def _index(table: pd.DataFrame, keys: list[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(table[keys])


def _units(visits: pd.DataFrame, records: pd.DataFrame, described: pd.DataFrame) -> pd.DataFrame:
    """A row for each station of each visit, among which a site's effort is shared equally."""
    places = pd.concat([described[_PLACE[1:]], records[_PLACE[1:]]]).drop_duplicates()
    whole = visits["station"] == ""
    shared = visits[whole].drop(columns="station").merge(places[places["station"] != ""], how="left", on="site")
    shared["trap_nights"] /= shared.groupby(_PLACE[:2], observed=True)["trap_nights"].transform("size")
    unplaced = records.loc[records["station"] == "", _PLACE].drop_duplicates()
    unplaced = unplaced.merge(visits[_PLACE[:2]].drop_duplicates()).assign(trap_nights=0.0)
    units = _with_columns(pd.concat([shared, visits[~whole], unplaced]), _PLACE, ("trap_nights",))
    return units.groupby(_PLACE, observed=True, as_index=False)["trap_nights"].sum(skipna=False)


def _looked_up(units: pd.DataFrame, known: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Each unit's value, from the most specific level at which the known rows agree on one."""
    usable = values.notna() & (values != "")
    row = np.full(len(units), -1)
    for keys in (_PLACE, ["site", "station"], ["session", "site"], ["site"]):
        rows = known.loc[usable, keys].assign(value=values[usable]).drop_duplicates().drop_duplicates(keys, keep=False)
        if len(rows):
            found = _index(rows, keys).get_indexer(_index(units, keys))
            row = np.where((row < 0) & (found >= 0), rows.index.to_numpy()[found], row)
    return values.reindex(row).reset_index(drop=True)

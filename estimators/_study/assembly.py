"""From tidy tables to the tables of a study: the zeros are rebuilt from the design here.

A long study has far more units (sessions × stations) than records, so labels are handled as integer codes that all
the tables share, with 0 for a blank.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from estimators._study.columns import (
    COLUMNS,
    PLACE_LABELS,
    blank,
    night_numbers,
    tidy,
    tidy_captures,
    typed,
    with_columns,
)
from estimators._study.joins import among, columns_of, composite_keys, label_positions, position, run_starts
from estimators._study.unplaced import pooled
from estimators._text.labels import as_labels, folded, natural_order
from estimators.errors import AnalysisError

_VISIT = ["session", "site"]
# `part` is the habitat of a row that has no station, at a site of several habitats: it stands in for the station.
_PLACE = ["site", "station", "part"]
_UNIT = ["session", *_PLACE]


def trapping(
    captures: pd.DataFrame, effort: pd.DataFrame | None, stations: pd.DataFrame | None, left_out: np.ndarray
) -> dict[str, pd.DataFrame]:
    """The tables of a study that describe its trapping, by name."""
    if lacking := [name for name in ("session", "species") if name not in captures]:
        raise AnalysisError(f"The captures table needs a column named {' and one named '.join(lacking)}.")
    given = pd.DataFrame() if stations is None else stations.reset_index(drop=True)
    records = with_columns(captures, PLACE_LABELS, ("x", "y"))
    visits = with_columns(
        records[_VISIT].drop_duplicates() if effort is None else effort, PLACE_LABELS, ("trap_nights", "x", "y")
    )
    visits["night"] = night_numbers(effort["night"]) if effort is not None and "night" in effort else np.nan
    visits = visits[visits["trap_nights"] != 0].reset_index(drop=True)
    described = with_columns(given, PLACE_LABELS, ("x", "y"))
    tables = (described, visits, records)
    _separate_repeated_stations(tables)
    labels = {name: _share_codes(tables, name) for name in PLACE_LABELS}
    _mark_parts(tables)
    _forget_unlisted_stations(records, described, visits)

    caught = tidy_captures(captures)
    animals = np.where(left_out, caught["count"] > 0, caught["species"] != "")
    places = _places(tables)
    units = _units(visits, records[animals], places)
    unit = position(records[animals], units, _UNIT)
    if (unit < 0).any():
        stray = records[animals].iloc[int(np.argmin(unit))]
        session, site, station = (labels[name][int(stray[name])] for name in PLACE_LABELS[:3])
        where = f"Station {station} of site {site}" if station and visits["station"].any() else f"Site {site}"
        raise AnalysisError(f"{where} has captures but no effort in session {session}. Add the effort.")

    variables = {name: _described(units, described, given[name]) for name in given if name not in described}
    caught, left_out = caught[animals].assign(unit=unit), np.broadcast_to(left_out, len(caught))[animals]
    unknown = caught["count"].isna()
    parts = {
        "units": _labelled(units, tables, labels),
        "variables": pd.DataFrame(variables),
        "captures": caught[~unknown & ~left_out].reset_index(drop=True),
        "left_out": caught[left_out].reset_index(drop=True),
        "uncounted": _uncounted(caught.loc[unknown, ["species", "unit"]], units),
        "checks": _checks(visits, places, units),
    }
    return pooled(parts)


def session_variables(sessions: pd.DataFrame) -> pd.DataFrame:
    if "session" not in sessions:
        raise AnalysisError("The sessions table needs a column named session.")
    table = pd.DataFrame({str(name): typed(values) for name, values in sessions.items() if name != "session"})
    table = table.assign(session=as_labels(sessions["session"]).astype(str)).drop_duplicates().set_index("session")
    if table.index.has_duplicates:
        session = table.index[table.index.duplicated()][0]
        raise AnalysisError(f"Session {session} has two different rows in the sessions table. Keep one of them.")
    return table


def experiment_table(treatments: pd.DataFrame) -> pd.DataFrame:
    """A date in `from` or `to` becomes text, as 2024-06-30."""
    if lacking := [name for name in ("treatment", "action") if name not in treatments]:
        raise AnalysisError(f"The treatments table needs a column named {' and one named '.join(lacking)}.")
    ends = {name: treatments[name].map(_day_as_text) for name in ("from", "to") if name in treatments}
    table = tidy("experiment", treatments.assign(action=treatments["action"].astype(str).map(folded), **ends))
    if unknown := sorted(set(table["action"]) - {"control", "removed", "added", "other"}):
        raise AnalysisError(f"A treatment's action is control, removed, added or other, and not “{unknown[0]}”.")
    if (table["dose"] < 0).any():
        raise AnalysisError("A treatment's dose cannot be negative. Give the number added, or the share removed.")
    return table


def _day_as_text(end: object) -> object:
    return f"{end:%Y-%m-%d}" if isinstance(end, date) and not pd.isna(end) else end


def _uncounted(gaps: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """An unknown count at an unknown station leaves every station of that visit in doubt."""
    unplaced = gaps[units["trap_nights"].to_numpy()[gaps["unit"]] == 0]
    if len(unplaced):
        everywhere = unplaced.join(units[_VISIT], on="unit").drop(columns="unit")
        gaps = pd.concat([gaps, everywhere.merge(units[_VISIT].reset_index(names="unit"))[gaps.columns]])
    return gaps.drop_duplicates().reset_index(drop=True)


def _checks(visits: pd.DataFrame, places: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """The effort of each unit on each night, for the visits whose effort is all given by night."""
    vague = visits["night"].isna() | visits["trap_nights"].isna()
    if vague.all():
        return blank("checks")
    checks = pd.concat(_by_place(visits[~among(visits, visits[vague], _VISIT)], places, ["night"]), ignore_index=True)
    checks["unit"] = position(checks, units, _UNIT)
    return checks.groupby(["unit", "night"], as_index=False)["trap_nights"].sum()


def _in_several_habitats(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The values of the keys under which a table gives more than one habitat."""
    if table.empty:
        return table
    pairs = table[[*keys, "habitat"]].drop_duplicates()
    return pairs[pairs.duplicated(keys)]


def _separate_repeated_stations(tables: Sequence[pd.DataFrame]) -> None:
    """Where the habitats of a site each number their stations from 1, name the stations `Forest 1` and `Field 1`.

    A station that has one habitat in each session has changed instead, unless the numbers repeat at other sites.
    """
    placed = [table[(table["habitat"] != "") & (table["station"] != "")] for table in tables]
    clashes = [_in_several_habitats(table, [*_VISIT, "station"]) for table in placed]
    if sum(map(len, clashes)) > 1:
        clashes = [_in_several_habitats(table, ["site", "station"]) for table in placed]
    sites = {site for clash in clashes for site in clash["site"]}
    for table, rows in zip(tables, placed, strict=True):
        if len(rows := rows[rows["site"].isin(sites)]):
            names = table["station"].astype(object)
            names[rows.index] = rows["habitat"].astype(str) + " " + rows["station"].astype(str)
            table["station"] = as_labels(names)


def _share_codes(tables: Sequence[pd.DataFrame], name: str) -> pd.Index:
    """Replace a column of labels by codes that mean the same in every table, and return the labels."""
    labels = pd.Index(["", *natural_order(label for table in tables for label in table[name].cat.categories.tolist())])
    for table in tables:
        table[name] = label_positions(table[name], labels).astype(np.int32)
    return labels


def _mark_parts(tables: Sequence[pd.DataFrame]) -> None:
    """Add `part`. If no site ever has two habitats in one session, a site with two has changed, and has no parts."""
    placed = [table[table["habitat"] > 0] for table in tables]
    divided = any(len(_in_several_habitats(table, _VISIT)) for table in placed)
    sites = {site for table in placed if divided for site in _in_several_habitats(table, ["site"])["site"]}
    for table in tables:
        in_part = (table["station"] == 0) & (table["site"].isin(sites) | (0 in sites))
        table["part"] = table["habitat"].where(in_part, 0)
        table["divided"] = table["site"].isin(sites) | (0 in sites)


def _forget_unlisted_stations(records: pd.DataFrame, described: pd.DataFrame, visits: pd.DataFrame) -> None:
    """Where a site's stations are listed, another one (99, or a slip) is unknown, and takes no share of the effort.

    A list that lacks a third or more of the stations in the records is taken to be partial.
    """
    listed = described[described["station"] > 0]
    if listed.empty:
        return
    keys = ["site", "station"] if listed["site"].any() else ["station"]
    known = pd.concat([listed[keys], visits[keys]]).drop_duplicates()
    unlisted = (records["station"] > 0) & ~among(records, known, keys)
    size = len(records["site"]) and records["site"].max() + 1
    strays = np.bincount(records.loc[unlisted, ["site", "station"]].drop_duplicates()["site"], minlength=size)
    stations = listed[keys].drop_duplicates()
    named = np.bincount(stations["site"], minlength=size)[:size] if "site" in keys else len(stations)
    unknown = unlisted & (2 * strays < named)[records["site"]]
    records.loc[unknown, "station"] = 0
    records["part"] = records["habitat"].where((records["station"] == 0) & records["divided"], 0)


def _places(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Where traps stand: the stations of each site, and its habitats that have no named station."""
    found = pd.concat([table[[*_PLACE, "habitat"]] for table in tables]).drop_duplicates()
    sites = pd.concat([table["site"] for table in tables[1:]]).drop_duplicates().to_frame()
    if not tables[0]["site"].any():
        everywhere = tables[0][[*_PLACE[1:], "habitat"]].drop_duplicates().merge(sites, how="cross")
        found = pd.concat([everywhere, found])
    named = found[found["station"] > 0].sort_values("habitat", key=lambda h: h == 0, kind="stable")
    parts = found[found["part"] > 0]
    parts = parts[~among(parts, named, ["site", "habitat"]) & ~parts["site"].isin(named["site"][named["habitat"] == 0])]
    return pd.concat([named, parts]).drop_duplicates(_PLACE).sort_values(_PLACE)


def _units(visits: pd.DataFrame, animals: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """A row for each place of each visit, and for the captures whose station is unknown."""
    totals = visits.assign(unknown=visits["trap_nights"].isna()).groupby(_UNIT, as_index=False)
    visits = totals[["trap_nights", "unknown"]].sum()
    visits["trap_nights"] = visits["trap_nights"].mask(visits.pop("unknown") > 0)
    unplaced = animals.loc[animals["station"] == 0, _UNIT].drop_duplicates()
    unplaced = unplaced[among(unplaced, visits, _VISIT)].assign(trap_nights=0.0)
    units = pd.concat([*_by_place(visits, places, []), unplaced], ignore_index=True)
    key = composite_keys(columns_of(units, _UNIT))[0]
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(run_starts([key[order]]))
    first, nights = order[starts], np.add.reduceat(units["trap_nights"].to_numpy()[order], starts)
    return pd.DataFrame({name: units[name].to_numpy()[first] for name in _UNIT} | {"trap_nights": nights}, copy=False)


def _by_place(visits: pd.DataFrame, places: pd.DataFrame, carried: list[str]) -> list[pd.DataFrame]:
    """Effort for a site or a habitat, shared equally among its places. The `carried` columns go with it."""
    whole, in_part = (visits["station"] == 0) & (visits["part"] == 0), visits["part"] > 0
    by_habitat = visits.assign(habitat=visits["part"])[in_part]
    return [
        *_shared(visits[whole], places, ["site"], carried),
        *_shared(by_habitat, places, ["site", "habitat"], carried),
        visits.loc[~whole & ~in_part, [*_UNIT, "trap_nights", *carried]],
    ]


def _shared(visits: pd.DataFrame, places: pd.DataFrame, keys: list[str], carried: list[str]) -> list[pd.DataFrame]:
    wanted, held = composite_keys(columns_of(visits, keys), columns_of(places, keys))
    order = np.argsort(held, kind="stable")
    first, last = np.searchsorted(held[order], wanted, "left"), np.searchsorted(held[order], wanted, "right")
    sizes = last - first
    place = np.repeat(last - np.cumsum(sizes), sizes)
    place += np.arange(len(place))
    columns = {name: visits[name].to_numpy().repeat(sizes) for name in (*_VISIT, *carried)}
    columns |= {name: places[name].to_numpy()[order][place] for name in _PLACE[1:]}
    columns["trap_nights"] = (visits["trap_nights"].to_numpy() / np.maximum(sizes, 1)).repeat(sizes)
    return [pd.DataFrame(columns, copy=False), visits.loc[sizes == 0, list(columns)]]


def _labelled(units: pd.DataFrame, tables: Sequence[pd.DataFrame], labels: dict[str, pd.Index]) -> pd.DataFrame:
    """The units with their attributes, each from the first table that gives it."""
    values = {name: units[name].to_numpy() for name in (*PLACE_LABELS[:3], "trap_nights")}
    for name in (*PLACE_LABELS[3:], "x", "y"):
        missing = np.int32(0) if name in labels else np.nan
        found = units["part"].to_numpy().copy() if name == "habitat" else np.full(len(units), missing)
        for table in tables:
            given = table[name] > 0 if name in labels else table[name].notna()
            if given.any() and (wanted := found == 0 if name in labels else np.isnan(found)).any():
                known = table[given]
                row = _looked_up(units[wanted], known, known[name].to_numpy(), spread=name in labels)
                found[wanted] = np.append(known[name].to_numpy(), missing)[row]
        values[name] = found
    columns = {name: _categorical(values[name], labels[name]) for name in PLACE_LABELS}
    return pd.DataFrame(columns | {name: values[name] for name in COLUMNS["units"][1]}, copy=False)


def _categorical(codes: np.ndarray, labels: pd.Index) -> pd.Categorical:
    present = np.zeros(len(labels), dtype=bool)
    present[codes[run_starts([codes])]] = present[0] = True
    renumbered = codes if present.all() else (np.cumsum(present, dtype=np.int32) - 1)[codes]
    return pd.Categorical.from_codes(renumbered, labels[present], validate=False)


def _described(units: pd.DataFrame, described: pd.DataFrame, values: pd.Series) -> pd.Series:
    usable = (values.notna() & (values != "")).to_numpy()
    row = _looked_up(units, described[usable], pd.factorize(values[usable])[0], spread=False)
    return values[usable].reset_index(drop=True).reindex(row).reset_index(drop=True)


def _looked_up(units: pd.DataFrame, known: pd.DataFrame, values: np.ndarray, *, spread: bool) -> np.ndarray:
    """For each unit, the known row that gives its value, or -1: from the most specific level at which the rows agree.

    A row with a blank session, site or station speaks for all of them. With `spread`, a value on which all the
    stations of a site agree also holds for those that give none, unless the site is ever divided between values.
    """
    known = known[_UNIT].assign(value=values, row=np.arange(len(known))).drop_duplicates([*_UNIT, "value"])
    sited = ["site"] if known["site"].any() else []
    placed = (known["station"] > 0) | (known["part"] > 0)
    undated = known["session"] == 0
    kinds = known.drop_duplicates([*_VISIT, "value"])
    uniform = ~known["site"].isin(kinds["site"][kinds.duplicated(_VISIT)]) & spread
    levels = [
        (["session", *sited, "station", "part"], placed & ~undated),
        ([*sited, "station", "part"], placed & undated),
        (["session", *sited], ~undated & (uniform | ~placed)),
        ([*sited, "station", "part"], placed & ~undated),
        (sited, undated & ~placed),
        (sited, uniform | ~placed),
    ]
    found = np.full(len(units), -1)
    for keys, usable in levels:
        rows = known[usable].drop_duplicates([*keys, "value"])
        rows = rows.drop_duplicates(keys, keep=False) if keys else rows[: int(len(rows) == 1)]
        if len(rows) and (wanted := found < 0).any():
            found[wanted] = np.append(rows["row"], -1)[position(units, rows, keys)[wanted]]
    return found

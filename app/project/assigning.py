"""Laying the user's assignments over the study that the sheets give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.project.assignments import Assignments, StationKey, TreatmentPeriod
from app.project.grids import in_metres, with_implied_stations
from app.project.layouts import Plan, site_plans
from app.sheets.importing import Reading
from app.sheets.roles import Kind, Role
from estimators import Level, Note, Study
from estimators._study.joins import label_positions
from estimators.text import as_labels, counted, listed, natural_order


def plot_names(tracks: pd.DataFrame) -> pd.Series:
    """Each track record's plot, as a site. Where every pair calls its plots A and B, the pair is part of the name."""
    plots = tracks[["pair", "plot"]].drop_duplicates()
    repeated = not plots["plot"].is_unique
    names = [f"Plot {plot} of pair {pair}" if repeated else f"Plot {plot}" for pair, plot in plots.to_numpy()]
    return as_labels(tracks[["pair", "plot"]].merge(plots.assign(site=names), how="left")["site"])


def laid_out(reading: Reading, assignments: Assignments) -> tuple[Study, tuple[Note, ...]]:
    """The study that was read, with its grids completed and in metres as the assignments say, and notes on that."""
    study = reading.study or Study()
    if not (assignments.whole_grids or assignments.spacing or assignments.site_spacings or _may_be_indexed(study)):
        return study, ()
    plans = plans_of(reading, assignments)
    if assignments.whole_grids:
        study = with_implied_stations(study, plans)
    return in_metres(study, plans, assignments), tuple(_grid_notes(plans, assignments))


def plans_of(reading: Reading, assignments: Assignments) -> dict[str, Plan]:
    lists = (table for table in reading.tables if table.kind in (Kind.STATIONS, Kind.EFFORT))
    complete = any(table.having(Role.STATION) for table in lists)
    return site_plans(reading.study or Study(), assignments.layouts, listed=complete)


def assigned(study: Study, assignments: Assignments) -> Study:
    """Habitats, pairs and treatments applied. Stations that are left out are still here."""
    labels = assignments.renamed, assignments.site_habitats, assignments.station_habitats, assignments.pairs
    if not any(labels) and not assignments.treatments:
        return study
    units = _labelled(study.units, study.units["site"], assignments)
    if assignments.treatments:
        units["treatment"] = _treatments(units, assignments.treatments, study.sessions)
    return replace(study, units=units, tracks=_labelled(study.tracks, plot_names(study.tracks), assignments))


def trimmed(study: Study, assignments: Assignments) -> Study:
    """Without the stations that are left out."""
    out = {(site, station): "out" for site, stations in assignments.left_out.items() for station in stations}
    if not out:
        return study
    kept = _by_pair(study.units["site"], study.units["station"], out).isna().to_numpy()
    tracks = study.tracks[_by_pair(plot_names(study.tracks), study.tracks["station"], out).isna()]
    return replace(study._subset(kept), tracks=tracks.reset_index(drop=True))


def assignment_notes(whole: Study, study: Study, assignments: Assignments) -> Iterator[Note]:
    """What leaving stations out has cost, and the assignments that no longer find their place in the data."""
    if stations := sum(map(len, assignments.left_out.values())):
        lost = counted(whole.captures["count"].sum() - study.captures["count"].sum(), "capture")
        text = f"Left out in the Habitats tab, with their effort: {counted(stations, 'station')} and {lost}."
        yield Note("stations_left_out", text, Level.INFO)
    present = {*whole.sites, *plot_names(whole.tracks).unique(), ""}
    named = {*assignments.site_habitats, *assignments.station_habitats, *assignments.pairs, *assignments.site_spacings}
    lapsed = [f"site {site}" for site in sorted(named - present)]
    ends = {end for period in assignments.treatments for end in (period.first, period.last) if end}
    lapsed += [f"session {session}" for session in sorted(ends - set(whole.sessions))]
    if lapsed:
        text = f"Assignments were made for {listed(lapsed)}, which the data no longer hold, so they do not apply."
        yield Note("assignments_lapsed", f"{text} Check the Habitats tab.")


def _may_be_indexed(study: Study) -> bool:
    """A quick look, which spares most studies the laying out of their sites."""
    x = study.units["x"].to_numpy()
    return bool(((x >= 0) & (x <= 100) & (x % 1 == 0)).any())


def _grid_notes(plans: Mapping[str, Plan], assignments: Assignments) -> Iterator[Note]:
    if assignments.whole_grids and (added := sum(int(plan.implied.sum()) for plan in plans.values())):
        text = (
            f"The layout implies {counted(added, 'station')} that the sheets never name. These count as trapped "
            "whenever their site was, with no catch and an equal share of its effort."
        )
        yield Note("stations_implied", text, Level.INFO)
    spaced = {site: plans[site] for site in natural_order(plans) if assignments.spacing_of(site)}
    if sites := [site for site, plan in spaced.items() if plan.measured]:
        text = f"The sheets give coordinates for {_sites(sites)}, and these are used in place of the trap spacing."
        yield Note("spacing_unused", text, Level.INFO)
    if sites := [site for site, plan in spaced.items() if not (plan.measured or plan.regular)]:
        text = (
            f"The trap spacing gives no positions at {_sites(sites)}, because the stations' names do not say where "
            "they stand. Give the rows and columns in the Habitats tab, or add x and y to a sheet of stations."
        )
        yield Note("layout_unknown", text)
    if sites := [site for site in natural_order(plans) if plans[site].indexed and site not in spaced]:
        text = (
            f"At {_sites(sites)}, x and y count columns and rows, so they are not taken as metres. "
            "For distances, give the trap spacing in the Habitats tab (--spacing METRES)."
        )
        yield Note("positions_not_metres", text, Level.INFO)


def _sites(names: Sequence[str]) -> str:
    return f"{'site' if len(names) == 1 else 'sites'} {listed(names, 5)}"


def _labelled(table: pd.DataFrame, site: pd.Series, assignments: Assignments) -> pd.DataFrame:
    painted = {
        (name, station): habitat
        for name, stations in assignments.station_habitats.items()
        for station, habitat in stations.items()
    }
    habitat = _overlaid(table["habitat"], _by_label(table["habitat"], assignments.renamed))
    habitat = _overlaid(habitat, _by_label(site, assignments.site_habitats))
    habitat = _overlaid(habitat, _by_pair(site, table["station"], painted))
    # A capture at an unknown station has a habitat only if its whole site is of one.
    unplaced = (table["station"] == "") & site.isin(list(assignments.station_habitats))
    if unplaced.any():
        found = habitat[table["station"] != ""].groupby(site, observed=True).unique()
        only = {name: habitats[0] if len(habitats) == 1 else "" for name, habitats in found.items()}
        habitat = _overlaid(habitat, _by_label(site, only).where(unplaced))
    return table.assign(habitat=habitat, pair=_overlaid(table["pair"], _by_label(site, assignments.pairs)))


def _treatments(units: pd.DataFrame, periods: Sequence[TreatmentPeriod], sessions: Sequence[str]) -> pd.Series:
    treatments: dict[StationKey, str] = {}
    for period in periods:
        first, last = period.first or sessions[0], period.last or sessions[-1]
        if first in sessions and last in sessions:
            run = sessions[sessions.index(first) : sessions.index(last) + 1]
            treatments |= {(period.site, session): period.treatment for session in run}
    return _overlaid(units["treatment"], _by_pair(units["site"], units["session"], treatments))


def _by_label(labels: pd.Series, values: Mapping[str, str]) -> pd.Series:
    """The value of each label, or missing."""
    return _picked(list(values.values()), label_positions(labels, list(values)))


def _by_pair(first: pd.Series, second: pd.Series, values: Mapping[StationKey, str]) -> pd.Series:
    """The value of each pair of labels, or missing."""
    if not values:
        return _picked([], np.full(len(first), -1))
    keys = pd.MultiIndex.from_tuples(list(values))
    return _picked(list(values.values()), keys.get_indexer(pd.MultiIndex.from_arrays([first, second])))


def _picked(values: list[str], positions: np.ndarray) -> pd.Series:
    return pd.Series(pd.Categorical(values).take(positions, allow_fill=True))


def _overlaid(labels: pd.Series, overrides: pd.Series) -> pd.Series:
    if overrides.isna().all():
        return labels
    categories = list(dict.fromkeys([*labels.cat.categories, *overrides.cat.categories]))
    return as_labels(overrides.cat.set_categories(categories).fillna(labels.cat.set_categories(categories)))

"""What looks impossible in a study as it was understood, and what would put it right."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._parse.vocabulary import role_named
from app.sheets._report import Report, fix, quoted
from app.sheets.coverage import Coverage, places_by_session
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators import Study
from estimators._study.joins import distinct, group_sizes
from estimators.text import counted, listed

_LONGEST_PAUSE_IN_A_TRIP = 14


def check_plausibility(grid: Coverage, last_days: Mapping[str, date], tables: Sequence[Table], report: Report) -> None:
    study = grid.study
    if not study.densities:
        _note_overfull_traps(grid, report)
        _note_common_tags(study, report)
    if not _note_halves(study, last_days, report):
        _note_session_for_each_sample(grid, tables, report)
    _note_unplaced_visits(grid, report)


def note_too_large(study: Study, tables: Sequence[Table], report: Report) -> None:
    text = (
        f"{counted(len(study.sessions), 'session')} at {counted(len(study.sites), 'site')} are too many to show as a "
        "grid or to check for untrapped places. Each sample may have been taken for a session or a site of its own."
    )
    report.caution("session_for_each_sample", text, None, *_other_sessions(tables, study))


def season_columns(tables: Sequence[Table]) -> Iterator[tuple[Table, int]]:
    """The unused columns of seasons, which could name the sessions."""
    for table in tables:
        for column in table.having(Role.IGNORE) if table.kind is Kind.CAPTURES else ():
            if role_named(table.headings[column]) is Role.SEASON and len(table.sample(column).texts) > 1:
                yield table, column


def _other_sessions(tables: Sequence[Table], study: Study) -> list[Fix]:
    fixes = [
        fix(f"Use {quoted(table.headings[column])} as the sessions", edits.use_as_sessions, table, column)
        for table, column in itertools.islice(season_columns(tables), 1)
    ]
    if study.dates:
        fixes += [
            fix("Use calendar months", replace, sessions_by="month"),
            fix("Use calendar years", replace, sessions_by="year"),
        ]
    return fixes


def _note_overfull_traps(grid: Coverage, report: Report) -> None:
    """By whole visits, since effort may have been shared equally among habitats that had unequal numbers of traps."""
    sites = [place.site for place in grid.places]
    catch, effort = (
        pd.DataFrame(each).groupby(sites).sum() for each in (grid.catch(), np.nan_to_num(grid.trap_nights))
    )
    excess = (catch - effort).where(effort > 0, 0).to_numpy()
    if not (overfull := int((excess >= 1).sum())):
        return
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    others = f" (and likewise in {counted(overfull - 1, 'other visit')})" if overfull > 1 else ""
    report.caution(
        "more_animals_than_traps",
        f"There are more animals than traps: site {catch.index[row]} has {counted(catch.iat[row, column], 'capture')} "
        f"from {counted(effort.iat[row, column], 'trap-night')} in session {grid.sessions[column]}{others}. Unless a "
        "trap can hold several animals, the effort or the counts were misread.",
    )


def _note_unplaced_visits(grid: Coverage, report: Report) -> None:
    """Visits that are one unit with effort, at a site whose other visits are divided into habitats or stations."""
    units = grid.study.units
    whole = (units["station"] == "").to_numpy() & (units["trap_nights"] != 0).to_numpy()
    if not whole.any():
        return
    row = grid.cell_of_unit // len(grid.sessions)
    has_stations = np.bincount(row, units["station"] != "", len(grid.places)) > 0
    for role, which in (("habitat", grid.is_remainder), ("station", has_stations & ~grid.is_remainder)):
        cells = np.zeros(grid.shape, dtype=bool)
        cells.ravel()[grid.cell_of_unit[whole & which[row]]] = True
        if visits := grid.visits(cells):
            report.caution(
                f"{role}_not_recorded",
                f"The {role} is missing from most or all captures of {listed(map(str, visits), 3)}. They count for the "
                f"site, and its {role}s are taken as unknown then, not as empty. Fill them in to use them.",
            )


def _note_common_tags(study: Study, report: Report) -> None:
    """A word such as “lost” among the tags makes one animal of many."""
    tags = study.captures["tag"].cat
    rows = np.flatnonzero(tags.codes > 0)
    session, site = (study.units[name].cat.codes.to_numpy()[study.captures["unit"]] for name in ("session", "site"))
    seen = pd.DataFrame({"tag": tags.codes.to_numpy()[rows], "session": session[rows], "site": site[rows]})
    if seen.empty:
        return
    visits = distinct(seen, ["tag", "session", "site"])
    sites, in_one_visit = _largest_group(visits, ["tag", "session"]), _largest_group(seen, ["tag", "session", "site"])
    captures = seen["tag"].value_counts().reindex(sites.index)
    # Where each site numbers its animals from 1, most tags are at several sites, and no one of them is odd.
    everywhere = (sites >= max(3, len(study.sites) / 2)) & ((sites > 1).mean() < 0.3 or len(sites) <= 3)
    nights = study.captures["night"].max()
    too_often = in_one_visit > (3 * nights + 3 if nights > 1 else max(20, 5 * in_one_visit.median()))
    odd = captures[everywhere | too_often].sort_values(ascending=False)
    if names := tags.categories[odd.index].tolist():
        first = odd.index[0]
        where = f"at {sites[first]} sites" if everywhere[first] else f"{in_one_visit[first]} times at one site"
        others = f" Likewise {listed(map(quoted, names[1:]), 4)}." if names[1:] else ""
        text = (
            f"Is {quoted(names[0])} the tag of one animal? It is caught {where} in a single session, and "
            f"{counted(odd.iloc[0], 'time')} in all.{others}"
        )
        untagged = fix("No: these animals had no tag", edits.rename, Role.TAG, names, "")
        report.ask("tag_everywhere", names[0], text, None, untagged, assumed="Yes")


def _largest_group(seen: pd.DataFrame, keys: list[str]) -> pd.Series:
    """For each tag, the most rows that share all the keys."""
    return pd.Series(group_sizes(seen, keys)).groupby(seen["tag"].to_numpy()).max()


def _note_halves(study: Study, last_days: Mapping[str, date], report: Report) -> bool:
    """Sessions that follow one another at once, at different places, are likely parts of one trip."""
    if len(study.sessions) < 2 or not all(session in last_days for session in study.sessions):
        return False
    places: dict[str, set[tuple[str, str]]] = {}
    for session, site, habitat in places_by_session(study).to_numpy().tolist():
        places.setdefault(session, set()).add((site, habitat))
    trips = [[study.sessions[0]]]
    for earlier, later in itertools.pairwise(study.sessions):
        is_near = (study.dates[later] - last_days[earlier]).days <= _LONGEST_PAUSE_IN_A_TRIP
        if is_near and all(places[part].isdisjoint(places[later]) for part in trips[-1]):
            trips[-1].append(later)
        else:
            trips.append([later])
    split = [trip for trip in trips if len(trip) > 1]
    if sum(map(len, split)) < len(study.sessions) / 10 or not split:
        return False
    others = f" ({counted(len(split), 'such run')} in all)" if len(split) > 1 else ""
    text = (
        f"Are sessions {listed(split[0], 4)} parts of one trip? They follow one another within days, at different "
        f"places{others}, and places are compared only within a session."
    )
    report.ask("sessions_in_halves", "", text, None, fix("Yes: join them", edits.join_sessions, split), assumed="No")
    return True


def _note_session_for_each_sample(grid: Coverage, tables: Sequence[Table], report: Report) -> None:
    study, catch = grid.study, grid.catch().sum(axis=0)
    places = grid.trapped.sum(axis=0)
    if len(study.sessions) < 6:
        return
    if len(grid.places) > 2 and (places == 1).mean() > 0.8:
        what = f"{(places == 1).sum():,} of the {len(study.sessions):,} sessions hold a single place"
    elif len(study.sessions) >= 20 and not study.densities and (catch == 1).mean() > 0.8:
        what = f"{(catch == 1).sum():,} of the {len(study.sessions):,} sessions hold a single animal"
    else:
        return
    text = (
        f"{what}, so each sample seems to be a session of its own, and places cannot be compared within one. A session "
        "should be a whole trip or season."
    )
    ways = _other_sessions(tables, study)
    if report.choices.sessions_by or not ways:
        report.caution("session_for_each_sample", text, None, *ways)
    else:
        report.ask(
            "session_for_each_sample", "", f"What makes a session? {text}", None, *ways, assumed="Keep them as they are"
        )

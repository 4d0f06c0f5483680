"""Notes on labels that do not match between tables, or that look like slips for one another."""

import re
from difflib import get_close_matches

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._assemble.effort import VISIT
from app.sheets._doubts.gaps import is_many
from app.sheets._parse.vocabulary import words
from app.sheets._records.context import ImportContext
from app.sheets._records.labels import similar_labels
from app.sheets._records.species import Species
from app.sheets._report import fix, quoted
from app.sheets.choices import RowFilter, Visit
from app.sheets.problems import Fix
from app.sheets.roles import Kind, Role
from estimators._study.joins import among, distinct
from estimators.text import counted, listed


def note_outside(records: pd.DataFrame, outside: pd.Series, effort: pd.DataFrame, context: ImportContext) -> None:
    lost = records[outside & records["animal"]]
    if lost.empty:
        return
    text = (
        f"{counted(lost['count'].sum(), 'capture')} set aside, with no effort for "
        f"{listed(context.visits_in_words(lost), 4)}."
    )
    fixes = []
    for role in (Role.SITE, Role.SESSION):
        ours, theirs = (
            context.labels[role].names(np.setdiff1d(a[role].unique(), b[role].unique()))
            for a, b in ((lost, effort), (effort, records))
        )
        matches = _matching(role, ours, theirs) if ours and theirs else []
        # A few stray sessions, beside effort that runs on past the records, are no clash of names.
        if ours and theirs and (matches or role is Role.SITE or 2 * len(lost) > records["animal"].sum()):
            text += f" Only the captures have {role} {listed(ours, 4)}, and only the effort has {listed(theirs, 4)}."
            fixes += matches
    text, place = f"{text} Add the effort, or make the names agree.", context.place(lost, Role.SITE)
    if is_many(len(lost), records["animal"].sum()) or len(lost) == records["animal"].sum():
        ways = [*fixes, *_ways_to_count(lost, context)]
        assumed = None if len(lost) == records["animal"].sum() else "Leave them aside"
        if context.report.ask(
            "outside_effort", "", f"What about the captures that have no effort? {text}", place, *ways, assumed=assumed
        ):
            return
    context.report.caution("outside_effort", text, place, *fixes)


def _ways_to_count(lost: pd.DataFrame, context: ImportContext) -> list[Fix]:
    names = (context.labels[role].names(distinct(lost, VISIT)[role]) for role in (Role.SESSION, Role.SITE))
    visits = [visit for visit in map(Visit, *names) if visit not in context.choices.trapped]
    ways = [fix("Count them: with the site's usual effort", edits.set_trapped, visits, True)] if visits else []
    for rows in context.of_kind(Kind.EFFORT)[:2]:
        ways.append(fix(f"Do not use {rows.table.id}", edits.set_kind, rows.table, Kind.IGNORE))
    return ways


def _matching(role: Role, ours: list[str], theirs: list[str]) -> list[Fix]:
    """A fix that gives labels the names that another table seems to have for them."""

    def core(label: str) -> str:
        parts = words(label)
        return "".join(part.lstrip("0") + "." for part in parts if part.isdigit()) or "".join(
            parts[-1:] if len(parts[-1:] and parts[-1]) == 1 else parts
        )

    cores = {core(label): label for label in theirs}
    pairs = {
        label: cores[close[0]]
        for label in ours[:500]
        if (close := get_close_matches(core(label), cores, 1, 1 if core(label)[:1].isdigit() else 0.7))
    }
    if not pairs or len(cores) < len(theirs):
        return []
    label = f"Read {listed((f'{label} as {name}' for label, name in pairs.items()), 3)}"
    return [fix(label, edits.rename_each, role, pairs)]


def note_mismatches(
    records: pd.DataFrame, effort: pd.DataFrame, stations: list[pd.DataFrame], context: ImportContext
) -> None:
    places = distinct(records, ["session", "site", "station", "habitat"], "table", "row")
    if stations:
        described = pd.concat([frame[["table", "row", "site", "station", "habitat"]] for frame in stations])
        _note_undescribed(places, described.drop_duplicates(["site", "station", "habitat"]), context)
    _note_habitats(places, context)
    _note_dated_stations(places, context)
    if not any(frame["station"].any() for frame in stations):
        _note_shared_effort(places, effort, context)
    _note_unknown_effort(effort, context)
    _note_negative_sessions(places, context)
    for role in (Role.SITE, Role.HABITAT, Role.TREATMENT, Role.STATION, Role.SESSION):
        note_similar_labels(
            pd.concat([frame[["table", "row", role]] for frame in (records, effort, *stations)]), role, context
        )


def note_similar_labels(records: pd.DataFrame, role: Role, context: ImportContext) -> None:
    labels = context.labels[role]
    counts = {labels.name(code): count for code, count in records[role].value_counts().items()}
    for name, twin in similar_labels(counts).items():
        text = (
            f"The {role} {quoted(name)} looks like {quoted(twin)}, but was kept apart. Merge them if they are the same."
        )
        place = context.place(records[records[role] == labels.find(name)], role)
        context.report.caution(
            "similar_labels", text, place, fix(f"Merge into {twin}", edits.rename, role, [name], twin)
        )


def _note_undescribed(places: pd.DataFrame, described: pd.DataFrame, context: ImportContext) -> None:
    sites, stations = context.labels[Role.SITE], context.labels[Role.STATION]
    if described["site"].any() and len(absent := places[~places["site"].isin(described["site"])]):
        ours, theirs = (
            sites.names(absent["site"].unique()),
            sites.names(np.setdiff1d(described["site"], places["site"])),
        )
        also = f", which has {listed(theirs, 4)} with no records" if theirs else ""
        text = f"Site {listed(ours)}: not in the table of stations{also}. Add the site, or make the names agree."
        context.report.caution(
            "site_not_described", text, context.place(absent, Role.SITE), *_matching(Role.SITE, ours, theirs)
        )
    listing = described[described["station"] > 0]
    keys = ["site", "station"] if listing["site"].any() else ["station"]
    covered = places[
        (places["station"] > 0) & (places["site"].isin(listing["site"]) | (len(listing) > 0 and keys == ["station"]))
    ]
    if len(absent := covered[~among(covered, listing, keys)].drop_duplicates(keys)):
        names = [
            f"{stations.name(station)} at {sites.name(site)}"
            for site, station in absent[["site", "station"]].itertuples(index=False)
        ]
        theirs = stations.names(np.setdiff1d(listing["station"], places["station"]))
        text = (
            f"Station {listed(names)}: not in the table of stations. The captures count for the site, but may have no "
            "habitat. Correct them, or add the stations."
        )
        context.report.caution(
            "station_not_described",
            text,
            context.place(absent, Role.STATION),
            *_matching(Role.STATION, stations.names(absent["station"].unique()), theirs),
        )
    keys = ["site", "station"] if len(listing) else ["site"]
    assigned = described[described["habitat"] > 0]
    checked = places[(places["habitat"] > 0) & among(places, assigned, keys)]
    if len(clash := checked[~among(checked, assigned, [*keys, "habitat"])]):
        text = (
            f"The table of stations gives another habitat for this place ({counted(len(clash), 'case')}). Correct one "
            "of them."
        )
        context.report.caution("habitats_differ", text, context.place(clash, Role.HABITAT))


def _note_habitats(places: pd.DataFrame, context: ImportContext) -> None:
    placed = places[(places["station"] > 0) & (places["habitat"] > 0)]
    if len(twice := placed[placed.duplicated(["session", "site", "station"])]):
        site, station = (context.labels[role].name(twice[role].iloc[0]) for role in (Role.SITE, Role.STATION))
        text = (
            f"Station {station} of site {site} is in two habitats in one session ({counted(len(twice), 'case')}), so "
            "each habitat there was taken to number its own stations. If it is a slip, correct the habitat."
        )
        context.report.caution("stations_repeat", text, context.place(twice, Role.HABITAT))


def _note_dated_stations(places: pd.DataFrame, context: ImportContext) -> None:
    names = context.labels[Role.STATION].names()
    dated = [code for code, name in enumerate(names) if re.fullmatch(r"(19|20)\d\d-\d\d-\d\d", name)]
    if len(spoilt := places[places["station"].isin(dated)]):
        text = "This station is a date: Excel does that to labels such as 3-5. Rename the stations that it changed."
        context.report.caution("station_is_date", text, context.place(spoilt, Role.STATION))


def _note_shared_effort(places: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> None:
    """Without a list of stations, nothing shows how a site's effort was divided between its habitats."""
    for_sites = effort[(effort["effort"] > 0) & (effort["station"] == 0) & (effort["habitat"] == 0)]
    habitats = places[(places["habitat"] > 0) & places["site"].isin(for_sites["site"])].drop_duplicates(
        ["site", "habitat"]
    )
    if len(divided := habitats[habitats.duplicated("site")]):
        how = "the stations that appear in the records" if divided["station"].any() else "its habitats"
        text = (
            f"The effort of a site with several habitats was shared equally among {how}. "
            "If the traps were spread otherwise, list the stations in a table, or give the effort by habitat."
        )
        context.report.caution("effort_shared", text, context.place(divided, Role.HABITAT))


def _note_unknown_effort(effort: pd.DataFrame, context: ImportContext) -> None:
    unknown = effort[effort["effort"].isna()]
    if len(unknown) == len(effort):
        context.report.info(
            "effort_unknown",
            "The effort is not known, so counts are not scaled by it. Add an Effort table, or type in traps × nights.",
        )
    elif len(unknown):
        text = (
            f"The effort is not known for {listed(context.visits_in_words(unknown), 4)}. Type in traps × nights to use "
            "them per trap-night."
        )
        context.report.caution("effort_partly_unknown", text, context.place(unknown, Role.TRAP_NIGHTS))


def _note_negative_sessions(places: pd.DataFrame, context: ImportContext) -> None:
    labels = context.labels[Role.SESSION]
    negative = [code for code in places["session"].unique() if labels.name(code).startswith("-")]
    if negative and (
        columns := context.table_of((first := places[places["session"].isin(negative)]).iloc[0]).having(Role.SESSION)
    ):
        unwanted = RowFilter(context.table_of(first.iloc[0]).headings[columns[0]], tuple(labels.names(negative)))
        text = (
            f"Do the sessions with negative numbers ({listed(unwanted.values, 4)}) count? Such numbers often mark "
            "records from outside the census."
        )
        out = fix("No: leave them out", edits.add_filter, unwanted)
        context.report.ask("negative_sessions", "", text, context.place(first, Role.SESSION), out, assumed="Yes")


def note_tags(records: pd.DataFrame, species: Species, context: ImportContext) -> None:
    tagged = records.loc[records["animal"] & (records["tag"] > 0), ["table", "row", "tag", "species", "count"]]
    seen = distinct(tagged, ["tag", "species"], "table", "row")
    if len(again := seen[seen.duplicated("tag")]):
        tags = again["tag"].unique()
        examples = [
            f"{context.labels[Role.TAG].name(tag)} "
            f"({', '.join(species.final.names(seen['species'][seen['tag'] == tag]))})"
            for tag in tags[:4]
        ]
        text = (
            f"{counted(len(tags), 'tag')} seen on more than one species, such as {listed(examples)}. Each species "
            "keeps its own records; correct any slips."
        )
        context.report.caution("tag_on_two_species", text, context.place(again, Role.TAG))
    rounded = [code for code, name in enumerate(context.labels[Role.TAG].names()) if "E+" in name or "e+" in name]
    if len(spoilt := tagged[tagged["tag"].isin(rounded)]):
        text = (
            "A spreadsheet has rewritten this tag as a rounded number, so different animals may share it. Take the "
            "tags from the original, in a column formatted as text."
        )
        context.report.caution("tag_rounded", text, context.place(spoilt, Role.TAG))

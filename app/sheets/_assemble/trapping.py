"""From the Captures, Effort and Stations tables to the tidy tables of a trapping study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._assemble.duplicates import drop_duplicates
from app.sheets._assemble.effort import COLUMNS as EFFORT_COLUMNS
from app.sheets._assemble.effort import (
    UNIT,
    VISIT,
    less_lost_traps,
    marked_effort,
    once_each,
    spread_effort,
    table_effort,
    typed_effort,
)
from app.sheets._assemble.effort_in_captures import effort_in_captures
from app.sheets._assemble.filtered_places import without_filtered
from app.sheets._assemble.label_checks import note_mismatches, note_outside, note_tags
from app.sheets._assemble.sessions import assign_sessions, dated_by_labels, session_days, session_order
from app.sheets._assemble.sites_and_sessions import placed, with_final_sessions, with_one_session, with_sites
from app.sheets._assemble.stations import in_sessions
from app.sheets._assemble.tidy import Trapping, tidied, variables_of
from app.sheets._doubts.gaps import is_many
from app.sheets._records.captures import capture_records, species_of_tags
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import FILTERED
from app.sheets._records.schema import EMPTY, LEFT_OUT, SPECIES, UNSET
from app.sheets._records.species import Species
from app.sheets._report import fix
from app.sheets.problems import Place
from app.sheets.roles import Kind, Role
from estimators._study.joins import among, distinct
from estimators.text import counted, listed


def read_trapping(context: ImportContext, species: Species, stations: list[pd.DataFrame]) -> Trapping | None:
    tables = context.of_kind(Kind.CAPTURES)
    if not tables:
        return None
    records = pd.concat([capture_records(rows, context) for rows in tables], ignore_index=True)
    given = table_effort(context)
    records = _with_meanings(species.interpret(records, trapping=True), context)
    if context.report.stopped:
        species.tally(records, "count")
        return None

    records, given = assign_sessions(with_sites(records, given, stations, context), given, context)
    records = placed(with_one_session(records, given, context), context)
    records = _with_unknown_counts(records, context)
    dropped = records[records["dropped"]]
    records = drop_duplicates(records[~records["dropped"]], context)
    species.tally(records, "count")
    context.report.tick()

    own = effort_in_captures(records, context)
    given = once_each(spread_effort(given, records, context), context).assign(net=False)
    records, dropped, given, own, *stations = with_final_sessions([records, dropped, given, own, *stations], context)
    sessions = [code for code in pd.unique(np.append(records["session"], given["session"])).tolist() if code]
    days = dated_by_labels(session_days(records, given), sessions, context)
    effort = _all_effort(records, dropped, _without_dropped(given, dropped, records, context), own, context)
    unwanted: list[pd.DataFrame] = []
    if context.choices.filters:
        every = pd.concat([records, dropped], ignore_index=True)
        effort, unwanted = without_filtered(effort, every, session_days(every, given), context)
    context.report.tick()
    order = session_order(list(dict.fromkeys([*sessions, *effort["session"].unique().tolist()])), days, context)
    records, effort = _within_effort(records, effort, order, context)
    if not records["animal"].any() and not context.report.stopped:
        text = (
            "No captures are left to count. Look at the rows that were set aside, and at any filters and species left "
            "out."
        )
        context.report.stop("no_captures", text, tables[0].table.place())
    if context.report.stopped:
        return None

    trapped = set(effort["session"].unique())
    described = [in_sessions(frame, [s for s in order if s in trapped], days["min"], context) for frame in stations]
    note_mismatches(records, effort, described, context)
    note_tags(records, species, context)
    described += variables_of(records, context)
    return tidied(_with_places(records, dropped, unwanted), effort, described, days, order, species, unwanted, context)


def _with_places(records: pd.DataFrame, dropped: pd.DataFrame, unwanted: list[pd.DataFrame]) -> pd.DataFrame:
    """A habitat or station that is filtered out stays as an empty record, so that it takes its share of the effort."""
    places = [
        distinct(dropped[among(dropped, each, list(each))], UNIT, *dropped.columns.drop(UNIT)) for each in unwanted
    ]
    empty = [each.assign(species=0, meaning=EMPTY, animal=False, tag=0, day=0, night=0) for each in places]
    return pd.concat([records, *empty], ignore_index=True) if empty else records


def _with_meanings(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """An animal outweighs the state of its trap; a row with neither a species nor a state shows an empty one."""
    meaning = records["meaning"].where((records["meaning"] != EMPTY) | (records["state"] == SPECIES), records["state"])
    nameless = (records["written"] == 0) & (records["tag"] > 0) & ~records["dropped"]
    if nameless.any():
        text = (
            f"{counted(nameless.sum(), 'row')} with a tag but no species, and so not counted as a capture. Type the "
            "species in."
        )
        place = context.place(records[nameless], Role.SPECIES)
        if not _ask_about_tags(records, nameless, place, context):
            context.report.caution("species_missing", text, place)
    meaning = meaning.mask(nameless | (records["uncounted"] & (meaning == SPECIES)), LEFT_OUT)
    context.put_aside(records, nameless, "no species")
    context.put_aside(records, meaning == LEFT_OUT, "the species is left out")
    return records.assign(
        meaning=meaning,
        species=records["species"].where(meaning == SPECIES, 0),
        animal=(meaning == SPECIES) & (records["count"] > 0),
    )


def _ask_about_tags(records: pd.DataFrame, nameless: pd.Series, place: Place | None, context: ImportContext) -> bool:
    """The species may be written only at an animal's first capture."""
    known = nameless & (species_of_tags(records, "written") > 0)
    if not is_many(known.sum(), len(records)):
        return False
    tables = [context.rows[number].table for number in records["table"][known].unique()]
    if all(table.choice.species_by_tag for table in tables):
        return False
    text = f"Is a row with a tag but no species a recapture of that animal? There are {known.sum():,} such rows."
    asked = [
        context.report.ask(
            "species_missing",
            "",
            text,
            place,
            fix("Yes", edits.change_table, table, species_by_tag=True),
            assumed="No: do not count them",
        )
        for table in tables
    ]
    return any(asked)


def _with_unknown_counts(records: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """A record with no count stays, to show that its species was not counted there; so does the rest of its row.

    A night with no count was not trapped, and a tagged animal with none says nothing of the others. Both are dropped.
    """
    missing = records["count"].isna()
    if not missing.any():
        return records
    filtered = np.zeros(len(records), dtype=bool)
    for number in records.loc[missing, "table"].unique():
        filtered |= (records["table"] == number) & records["row"].isin(
            context.rows[number].table.rows_set_aside(FILTERED)
        )
    missing |= records["dropped"] & among(records, records[missing], ["table", "row"])
    of_nights = [bool(rows.table.having(Role.NIGHT_COLUMN)) for rows in context.rows]
    stays = missing & ~filtered & (records["meaning"] == SPECIES) & (records["tag"] == 0)
    stays &= ~np.array(of_nights)[records["table"]]
    context.put_aside(records, missing, "a count is missing")
    return records.assign(
        count=records["count"].mask(missing),
        animal=records["animal"] & ~missing,
        dropped=(records["dropped"] | missing) & ~stays,
    )


def _without_dropped(
    effort: pd.DataFrame, dropped: pd.DataFrame, records: pd.DataFrame, context: ImportContext
) -> pd.DataFrame:
    """Effort must not turn into zeros where all the records of a site, a session or a row of counts were dropped."""
    if dropped.empty or effort.empty:
        return effort
    gone = np.zeros(len(effort), dtype=bool)
    for keys in (["session"], ["site"], VISIT):
        gone |= among(effort, dropped, keys) & ~among(effort, records, keys)
    return context.put_aside(effort, gone, "its captures are all set aside")


def _all_effort(
    records: pd.DataFrame, dropped: pd.DataFrame, given: pd.DataFrame, own: pd.DataFrame, context: ImportContext
) -> pd.DataFrame:
    """A row for everything that was trapped."""
    parts = [given, own[~among(own, given, VISIT)]]
    if given.empty and not context.of_kind(Kind.EFFORT):
        shown = records[(records["meaning"] != UNSET) & ~among(records, own, VISIT)]
        # Where a row of counts was dropped, only the other stations or habitats of its site are known.
        in_part = among(shown, dropped[dropped["wide"]], VISIT)
        whole = shown[~in_part].drop_duplicates(VISIT).assign(station=0, habitat=0, treatment=0)
        listed_places = shown[in_part].drop_duplicates([*VISIT, "habitat", "station"])
        parts += [frame[EFFORT_COLUMNS].assign(effort=np.nan, net=False) for frame in (whole, listed_places)]
    effort = marked_effort(typed_effort(pd.concat(parts, ignore_index=True), records, context), records, context)
    return less_lost_traps(effort, records, context)


def _within_effort(
    records: pd.DataFrame, effort: pd.DataFrame, order: list[int], context: ImportContext
) -> list[pd.DataFrame]:
    sessions, sites = context.labels[Role.SESSION], context.labels[Role.SITE]
    marked = pd.DataFrame(
        [(sessions.find(v.session), sites.find(v.site)) for v in context.choices.untrapped if not v.habitat],
        columns=VISIT,
        dtype=int,
    )
    records, effort = (
        context.put_aside(frame, among(frame, marked, VISIT), "marked as not trapped") for frame in (records, effort)
    )
    trapped = effort[effort["effort"] != 0]
    by_station = among(records, trapped[trapped["station"] > 0], VISIT) & ~among(
        records, trapped[trapped["station"] == 0], VISIT
    )
    outside = pd.Series(~among(records, trapped, VISIT), records.index)
    if by_station.any():
        outside |= by_station & (records["station"] > 0) & ~among(records, trapped, [*VISIT, "station"])
    note_outside(records, outside, trapped, context)
    context.put_aside(records, outside & (records["meaning"] != UNSET), "outside the effort")
    records = records[~outside]
    if records.empty or context.choices.keep_all_effort:
        return [records, trapped]

    with_records, at = (pd.Index(order).get_indexer(frame["session"]) for frame in (records, trapped))
    beyond = ((at < with_records.min()) | (at > with_records.max())) & (trapped["table"] >= 0)
    if beyond.any():
        names = sessions.names(order[each] for each in np.unique(at[beyond]))
        text = (
            f"The effort of {counted(len(names), 'session')} before the first record or after the last "
            f"({listed(names, 4)}) was set aside, in case their captures have not been entered."
        )
        context.report.caution(
            "effort_beyond_records",
            text,
            context.place(trapped[beyond]),
            fix("They were trapped and caught nothing", replace, keep_all_effort=True),
        )
    return [records, context.put_aside(trapped, beyond, "before the first record or after the last")]

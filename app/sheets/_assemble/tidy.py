"""From coded records to the labelled tables that a study is built from."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from app.sheets._assemble.effort import VISIT
from app.sheets._assemble.false_zeros import Evidence
from app.sheets._assemble.nights import by_night
from app.sheets._assemble.positions import in_metres
from app.sheets._assemble.session_variables import session_variables
from app.sheets._assemble.stations import BOOKKEEPING, LABELS, variables
from app.sheets._records.captures import are_densities
from app.sheets._records.context import ImportContext
from app.sheets._records.details import details
from app.sheets._records.schema import LEFT_OUT, UNSET
from app.sheets._records.species import Species
from app.sheets.roles import Kind, Role
from estimators._study.columns import FATES, STATES


@dataclass(frozen=True, eq=False)
class Trapping:
    """What `Study.from_tables` takes, the last day of each session, and the evidence for places with no captures."""

    captures: pd.DataFrame
    effort: pd.DataFrame
    stations: pd.DataFrame
    first_days: dict[str, date]
    last_days: dict[str, date]
    order: tuple[str, ...]
    densities: bool
    shown: pd.DataFrame
    left_out: np.ndarray
    sessions: pd.DataFrame | None
    unwanted: list[pd.DataFrame]
    """The places and sessions that filters leave out, each by some of the labels of the units."""


def variables_of(records: pd.DataFrame, context: ImportContext) -> list[pd.DataFrame]:
    """Habitat variables that are written beside the captures, as a table of stations."""
    found = []
    for number, these in (
        records.groupby("table") if any(r.table.having(Role.VARIABLE) for r in context.of_kind(Kind.CAPTURES)) else ()
    ):
        rows = context.rows[number]
        if values := variables(rows):
            places = these[["session", "site", "station", "habitat"]].join(
                pd.DataFrame(values, index=rows.index), on=these["row"]
            )
            found.append(
                places.drop(columns="key_0", errors="ignore")
                .groupby(["session", "site", "station", "habitat"], as_index=False)
                .first()
            )
    return found


def tidied(
    records: pd.DataFrame,
    effort: pd.DataFrame,
    stations: list[pd.DataFrame],
    days: pd.DataFrame,
    order: list[int],
    species: Species,
    unwanted: list[pd.DataFrame],
    context: ImportContext,
) -> Trapping:
    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        codes = frame.reindex(columns=list(map(str, LABELS))).fillna(0).astype(int)
        return pd.DataFrame({str(role): context.labels[role].categorical(codes[role]) for role in LABELS})

    nights, effort = by_night(records, effort, context)
    records, *stations = in_metres([records, *stations], context)
    captures = labelled(records).assign(
        night=nights,
        **{name: STATES[name].categorical(records[name].to_numpy()) for name in ("age", "sex")},
        fate=_fates(records),
        species=species.labels_of(records),
        tag=context.labels[Role.TAG].categorical(records["tag"]),
        **{name: records[name].to_numpy() for name in ("count", "recapture", "removed", "x", "y")},
    )
    captures = pd.concat([captures, pd.DataFrame(details(records, context), copy=False)], axis=1)
    trapped = set(effort["session"].unique())
    sessions, filtered = session_variables([code for code in order if code in trapped], days, context)
    unwanted = [*unwanted, pd.DataFrame({"session": filtered}, dtype=int), *_filtered_stations(stations)]
    described = pd.concat(stations, ignore_index=True) if stations else pd.DataFrame()
    extra = described.drop(columns=[*BOOKKEEPING, *LABELS], errors="ignore")
    first, last = (
        {context.labels[Role.SESSION].name(code): date.fromordinal(day) for code, day in days[end].items()}
        for end in ("min", "max")
    )
    densities = any(are_densities(rows) for rows in context.of_kind(Kind.CAPTURES))
    shown = _shown(records, effort, context)
    return Trapping(
        captures,
        labelled(effort).assign(trap_nights=effort["effort"].to_numpy(), night=effort["night"].to_numpy()),
        labelled(described).join(extra),
        first,
        last,
        tuple(context.labels[Role.SESSION].names(order)),
        densities,
        labelled(shown).assign(evidence=shown["evidence"].to_numpy()),
        (records["meaning"] == LEFT_OUT).to_numpy(),
        sessions,
        [labelled(each.reset_index(drop=True))[list(each)] for each in unwanted if len(each)],
    )


def _fates(records: pd.DataFrame) -> pd.Categorical:
    removed = records["removed"].to_numpy()
    cases = [removed == 0, (removed == 1) & records["died"].to_numpy(), removed == 1]
    return STATES["fate"].categorical(np.select(cases, [FATES.index(f) for f in ("released", "died", "removed")]))


def _filtered_stations(stations: list[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    for frame in stations:
        if "filtered" in frame and len(out := frame[frame["filtered"]]):
            yield out[[key for key in (*VISIT, "station", "habitat") if out[key].all()]]


def _shown(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    """The places that the sheets list without a capture, each with its `Evidence`."""
    keys = [*VISIT, "station", "habitat"]
    of_effort = [number for number, rows in enumerate(context.rows) if rows.table.kind is Kind.EFFORT]
    stated = effort["table"].isin(of_effort) | ((effort["table"] >= 0) & effort["effort"].notna())
    empty = records[~records["animal"] & (records["meaning"] != UNSET) & records["count"].notna()]
    evidence = np.where(empty["count"] == 0, Evidence.ZEROS, Evidence.STATED)
    parts = [effort.loc[stated, keys].assign(evidence=Evidence.STATED.value), empty[keys].assign(evidence=evidence)]
    return pd.concat(parts).drop_duplicates()

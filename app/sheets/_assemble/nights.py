"""The night of each capture and of each row of effort, counted from 1 within a visit to a site."""

import re

import numpy as np
import pandas as pd

from app.sheets._assemble.effort import VISIT
from app.sheets._records.context import ImportContext
from app.sheets.roles import Role
from estimators._study.joins import among, position

# A day with no record is a night that caught nothing, unless a visit catches so many a night or pauses so long.
_SURE_CATCH = 3
_LONGEST_BLANK_RUN = 2
_MOST_NIGHTS = 60


def by_night(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> tuple[np.ndarray, pd.DataFrame]:
    """The night of each record, and the effort with its `night` as a number.

    For tagged animals, traps × nights becomes a row for each night, so that a last night with no capture is not lost.
    """
    nights, of_effort = _numbered(records, effort, context)
    effort = effort.assign(night=of_effort)
    lengths = pd.Series(nights_given(effort, context), effort.index)
    if "shortened" in effort:  # a filter took out some of its nights
        lengths = lengths.mask(effort["shortened"])
    if np.isnan(nights).all() or lengths.isna().all() or not records["tag"].any():
        return nights, effort
    last_capture = effort[VISIT].join(records[VISIT].assign(last=nights).groupby(VISIT).max(), on=VISIT)["last"]
    longest = lengths.groupby([effort[key] for key in VISIT]).transform("max")
    is_run = effort["night"].isna() & (lengths % 1 == 0) & lengths.between(1, _MOST_NIGHTS) & (longest > 1)
    sizes = lengths.where(is_run & ~(last_capture > longest), 0).astype(int).to_numpy()
    row = np.repeat(np.arange(len(effort)), sizes)
    night = np.arange(len(row)) - (np.cumsum(sizes) - sizes)[row] + 1
    nightly = effort.iloc[row].assign(night=night, effort=effort["effort"].to_numpy()[row] / sizes[row])
    return nights, pd.concat([effort[sizes == 0], nightly], ignore_index=True)


def nights_given(effort: pd.DataFrame, context: ImportContext) -> np.ndarray:
    """The number of nights in the row that each piece of effort came from, or NaN."""
    lengths = np.full(len(effort), np.nan)
    for number, rows in enumerate(context.rows):
        if rows.table.gives(Role.NIGHTS) and (these := (effort["table"] == number).to_numpy()).any():
            lengths[these] = rows.amounts(Role.NIGHTS, whole=True)[rows.positions(effort["row"].to_numpy()[these])]
    return lengths


def _numbered(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> tuple[np.ndarray, np.ndarray]:
    """NaN where the night is unknown, and for effort that is not given night by night."""
    if records["night"].any():
        of_records, of_effort = _from_labels(records, effort, context)
        if not np.isnan(of_records).all():
            return of_records, np.where(_is_nightly(effort, of_effort), of_effort, np.nan)
    return _from_days(records, effort)


def _is_nightly(effort: pd.DataFrame, when: np.ndarray) -> np.ndarray:
    """Which rows of effort belong to a visit that has several nights or days."""
    times = pd.Series(when).groupby([effort[key].to_numpy() for key in VISIT])
    return (times.transform("max") > times.transform("min")).to_numpy()


def _from_labels(records: pd.DataFrame, effort: pd.DataFrame, context: ImportContext) -> list[np.ndarray]:
    """Nights written as 1, N2 or Night 3. Where the numbers run on from visit to visit, each starts again at 1."""
    found = [re.findall(r"\d+", name) for name in context.labels[Role.NIGHT].names()]
    numbers = np.array([float(each[0]) if len(each) == 1 else np.nan for each in found])
    both = pd.concat([frame[[*VISIT, "night"]] for frame in (records, effort)], ignore_index=True)
    nights = pd.Series(numbers[both["night"]])
    if nights.notna().any():
        visits = nights.groupby([both[key] for key in VISIT])
        first, last = visits.transform("min"), visits.transform("max")
        runs_on = first > (last - first).max() + 1
        nights -= np.where(runs_on, first, min(nights.min(), 1)) - 1
    return np.split(nights.to_numpy(), [len(records)])


def _from_days(records: pd.DataFrame, effort: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    caught, set_on = (
        frame[VISIT].assign(day=frame["day"].where((frame["day"] > 0) & (frame["span"] == 0)))
        for frame in (records, effort)
    )
    set_on["day"] = set_on["day"].where(_is_nightly(effort, set_on["day"].to_numpy()))
    days = caught.assign(animals=records["count"].where(records["animal"], 0))
    days = days.groupby([*VISIT, "day"], as_index=False)["animals"].sum()
    trapped = set_on.dropna().drop_duplicates()
    if _dated_by_evening(days, trapped):
        set_on["day"] += 1
        trapped["day"] += 1
    days = pd.concat([days, trapped]).drop_duplicates([*VISIT, "day"]).sort_values([*VISIT, "day"], ignore_index=True)
    visits = days.groupby(VISIT)
    step = visits["day"].diff()
    if step.isna().all():
        return np.full(len(records), np.nan), np.full(len(effort), np.nan)
    all_listed = among(days, trapped, VISIT) | (visits["animals"].transform("mean") >= _SURE_CATCH)
    step = step.mask(all_listed | (step > _LONGEST_BLANK_RUN + 1)).fillna(1)
    days["night"] = step.groupby([days[key] for key in VISIT]).cumsum()
    keys, nights = [*VISIT, "day"], np.append(days["night"], np.nan)
    of_records, of_effort = (
        nights[position(frame.fillna(0).astype(int), days[keys].astype(int), keys)] for frame in (caught, set_on)
    )
    return of_records, of_effort


def _dated_by_evening(caught: pd.DataFrame, trapped: pd.DataFrame) -> bool:
    """Whether the effort has the day on which the traps were set, and the captures the next morning."""
    keys = [*VISIT, "day"]
    caught, trapped = caught[keys].astype(int), trapped[keys].astype(int)
    return bool(among(caught, trapped.assign(day=trapped["day"] + 1), keys).sum() > among(caught, trapped, keys).sum())

"""A filter on a place or a time takes its effort with it, also where nothing was caught and no record shows it."""

import numpy as np
import pandas as pd

from app.sheets._assemble.effort import VISIT
from app.sheets._assemble.nights import nights_given
from app.sheets._parse.dates import month_number
from app.sheets._records.context import ImportContext
from app.sheets._records.filters import PlaceFilter
from app.sheets._records.rows import FILTERED
from app.sheets.choices import RowFilter
from app.sheets.roles import Kind, Role
from estimators._study.joins import among, distinct, group_sizes, position

_NIGHT = ["day", "night"]
_PARTS = {"habitat", "station"}
# What a column with no role may depend on, from the coarsest to the finest.
_LEVELS = (
    ["year"],
    ["month"],
    ["session"],
    ["site"],
    ["habitat"],
    ["site", "year"],
    VISIT,
    ["site", "habitat"],
    ["site", "station"],
    [*VISIT, "habitat"],
    ["day"],
    ["night"],
    [*VISIT, *_NIGHT],
    [*VISIT, "station"],
)
_BY_ROLE = (Role.YEAR, Role.MONTH, Role.SESSION, Role.SITE, Role.HABITAT, Role.STATION, Role.NIGHT)
_FIRST_DAY_OF_1970 = 719_163


def without_filtered(
    effort: pd.DataFrame, records: pd.DataFrame, days: pd.DataFrame, context: ImportContext
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The effort that is left, and the habitats and stations to take out once a site's effort is shared among them.

    `records` include those that the filters drop.
    """
    parts = []
    filters = _filters(records, context)
    if filters:
        years = records[records["year"] > 0].groupby("session")["year"].first()
        records, effort = _dated(records, days, years), _dated(effort, days, years)
    for place_filter, out in filters:
        keys = _level(place_filter, records, out)
        if not keys:
            continue
        unwanted = distinct(records[out & ~among(records, records[~out], keys)], keys)
        unwanted = pd.concat([unwanted, _named(place_filter, keys, context)])
        # A place or time that no record describes is like a blank cell: it goes if only some values are kept.
        only_these = place_filter.row_filter.keep and not place_filter.is_linked
        gone = ~among(effort, records[~out], keys) if only_these else among(effort, unwanted, keys)
        gone &= (effort[[key for key in keys if key not in _NIGHT]] > 0).all(axis=1).to_numpy()
        if not _PARTS.isdisjoint(keys):
            parts.append(unwanted)
        elif not set(_NIGHT).isdisjoint(keys):
            nightly = _is_one_night(effort, records)
            gone &= nightly
            effort = _less_nights(effort, ~nightly, records.assign(out=out), context)
        effort = context.put_aside(effort, gone, FILTERED)
    return effort, parts


def _filters(records: pd.DataFrame, context: ImportContext) -> list[tuple[PlaceFilter, np.ndarray]]:
    """Each filter on a place or a time in the captures, and which records it drops in all the tables."""
    found: dict[RowFilter, tuple[PlaceFilter, np.ndarray]] = {}
    for number, rows in enumerate(context.rows):
        for each in rows.place_filters:
            _, out = found.setdefault(each.row_filter, (each, np.zeros(len(records), dtype=bool)))
            these = (records["table"] == number).to_numpy()
            out[these] = each.out[rows.positions(records["row"].to_numpy()[these])]
    of_captures = {each.row_filter for rows in context.of_kind(Kind.CAPTURES) for each in rows.place_filters}
    return [found[row_filter] for row_filter in found if row_filter in of_captures]


def _dated(frame: pd.DataFrame, days: pd.DataFrame, years: pd.Series) -> pd.DataFrame:
    """With the year and month of each row's date or, failing that, of its session's first day."""
    day = frame["day"].where(frame["day"] > 0, frame["session"].map(days["min"])).fillna(0).to_numpy(int)
    months = (day - _FIRST_DAY_OF_1970).astype("datetime64[D]").astype("datetime64[M]").astype(int)
    year = np.where(
        frame["year"] > 0, frame["year"], np.where(day > 0, 1970 + months // 12, frame["session"].map(years).fillna(0))
    ).astype(int)
    return frame.assign(year=year, month=np.where(day > 0, months % 12 + 1, 0))


def _level(place_filter: PlaceFilter, records: pd.DataFrame, out: np.ndarray) -> list[str]:
    """The coarsest labels that tell the records that were dropped from the others; none if there are no such."""
    own = [[str(place_filter.role)]] if place_filter.role in _BY_ROLE else []
    if place_filter.role in (Role.DATE, Role.DAY):
        own = [VISIT, ["day"]]
    for keys in (*own, *(_LEVELS if out.any() else ())):
        is_known = all(records[key][out].all() for key in keys if keys != [*VISIT, *_NIGHT])
        if is_known and not among(records[out], records[~out], keys).any():
            return keys
    return []


def _named(place_filter: PlaceFilter, keys: list[str], context: ImportContext) -> pd.DataFrame | None:
    """What the filter leaves out by name, although it may have no records."""
    role, values = place_filter.role, place_filter.row_filter.values
    if place_filter.row_filter.keep or keys != [role]:
        return None
    if role in (Role.YEAR, Role.MONTH):
        codes = [month_number(value) or 0 for value in values]
    else:
        codes = list(map(context.labels[role].find, values))
    return pd.DataFrame({keys[0]: [code for code in codes if code > 0]}, dtype=int)


def _is_one_night(effort: pd.DataFrame, records: pd.DataFrame) -> np.ndarray:
    """Which rows give the effort of a single night, and not of a whole visit."""
    nights = distinct(effort, [*VISIT, *_NIGHT])
    several = among(effort, nights[group_sizes(nights, VISIT) > 1], VISIT)
    return (
        several | effort["net"].to_numpy(bool) | effort["table"].isin(records["table"][records["nightly"]]).to_numpy()
    )


def _less_nights(
    effort: pd.DataFrame, whole: np.ndarray, records: pd.DataFrame, context: ImportContext
) -> pd.DataFrame:
    """Take from the effort of a whole visit the share of its nights that were left out."""
    if records["night"].all():  # numbered nights are those of the session, although a site may catch nothing on one
        elsewhere = distinct(records, ["session", "night"], "out").merge(distinct(effort, VISIT))
        nights = distinct(pd.concat([records[list(elsewhere)], elsewhere]), [*VISIT, "night"], "out")
    else:
        nights = distinct(records, [*VISIT, *_NIGHT], "out")
    visits = nights.groupby(VISIT, as_index=False)["out"].agg(["sum", "size"])
    row = position(effort, visits, VISIT)
    lost, seen = np.append(visits["sum"], 0)[row], np.append(visits["size"], 1)[row]
    share = np.where(whole, lost / np.fmax(seen, nights_given(effort, context)), 0)
    left = np.where(share == 1, 0, effort["effort"] * (1 - share))
    return effort.assign(effort=left, shortened=(share > 0) | effort.get("shortened", False))

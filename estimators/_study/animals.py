"""Who is one animal.

Captures are of one animal if they are of one species and share a tag, in either ear. A tag passes to another animal
once its bearer has died or been removed, has been gone for three years, or is followed by a capture marked as new.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from estimators._study.columns import CAPTURE_COLUMNS, TAGS
from estimators._study.joins import composite_keys, distinct, group_numbers, group_sizes, is_first, run_starts

if TYPE_CHECKING:
    from estimators.study import Study

UNTAGGED = -1
"""In place of an animal's number: each such capture is an animal of its own."""
COUNTED_BEFORE = -2
"""Likewise: a recapture in a study without tags, which adds no animal."""

_LONGEST_ABSENCE = 3 * 365  # days
# The share of tags at two sites at once, beyond which each site must number its own. Animals do move in a session.
_IN_ONE_NIGHT, _IN_ONE_SESSION = 0.05, 0.3
_FEWEST_AT_TWO_SITES = 3


@dataclass(frozen=True, eq=False)
class Identity:
    animal: np.ndarray
    """For each capture, its animal's number from 0, or one of the two marks above."""
    reused: tuple[str, ...] = ()
    """The tags that passed to another animal."""
    retagged: int = 0
    """The animals that lost a tag, and were joined to their earlier captures."""


def identify(study: Study) -> Identity:
    """The animals that are left out help to decide, since one of them may be where a tag's bearer died."""
    everyone = study._with_left_out([*TAGS, "species", "unit", "night", "recapture", "removed"])
    tagged = ((everyone["tag"] != "") | (everyone["second_tag"] != "")).to_numpy()
    if not tagged.any():
        return Identity(np.where(study.captures["recapture"] == 1, COUNTED_BEFORE, UNTAGGED))
    records = _coded(everyone[tagged], study)
    marks, names = _marks(everyone[tagged])
    marks = marks.join(records, on="record")
    series = ["species", "site", "mark"] if _numbered_by_site(marks) else ["species", "mark"]
    keys = [marks[name].to_numpy() for name in (*series, "session", "night", "removed")]
    marks = marks.iloc[np.argsort(composite_keys(keys)[0], kind="stable")]
    first = run_starts([marks[name].to_numpy() for name in series])
    passed_on = ~first & _follows_another(marks, first)
    animal = _joined_by_second_tags(marks["record"].to_numpy(), np.cumsum(first | passed_on) - 1)
    retagged = _join_retagged(records, animal, study)

    numbers = np.full(len(everyone), UNTAGGED)
    numbers[tagged] = animal
    reused = tuple(dict.fromkeys(names[marks["mark"][passed_on]]))
    return Identity(numbers[: len(study.captures)], reused, retagged)


def table_of_animals(study: Study) -> pd.DataFrame:
    """See `Study.animals`."""
    captures = study.captures[list(CAPTURE_COLUMNS)].assign(animal=study._identity.animal)
    captures["session"] = study._session_of_unit[captures["unit"]]
    captures = captures[(captures["animal"] >= 0) & (captures["count"] > 0)]
    captures = captures.sort_values(["animal", "session", "night", "removed"], kind="stable").set_index("animal")
    first, last = (captures[~captures.index.duplicated(keep=end)] for end in ("first", "last"))
    worn = pd.concat([captures[name].astype(str) for name in TAGS])
    sessions = np.array(study.sessions, dtype=object)
    columns = {
        "species": last["species"].astype(str),
        "tag": last["tag"].astype(str).where(last["tag"] != "", last["second_tag"].astype(str)),
        "tags": worn[worn != ""].groupby(level=0).agg(lambda tags: tuple(dict.fromkeys(tags))),
        "sex": commonest(captures["sex"], captures.index.to_numpy())[~captures.index.duplicated()],
        "captures": captures["count"].groupby(level=0).sum(),
        "first_session": sessions[first["session"]],
        "last_session": sessions[last["session"]],
        "last_site": study.units["site"].to_numpy(object)[last["unit"]],
        "removed": last["removed"] == 1,
    }
    return pd.DataFrame(columns, index=last.index).reset_index(drop=True)


def commonest(labels: pd.Series, group: np.ndarray) -> np.ndarray:
    """For each row, the label that its group has most often, blanks aside; blank if there is none, or a tie."""
    group, (codes, names) = group_numbers([group]), pd.factorize(labels)
    names = np.append(np.asarray(names, dtype=object), "")
    votes = np.zeros((group.max(initial=-1) + 1, len(names)), dtype=int)
    np.add.at(votes, (group, codes), names[codes] != "")
    alone = (votes == votes.max(axis=1, keepdims=True)).sum(axis=1) == 1
    return np.where(alone, names[votes.argmax(axis=1)], "")[group]


def _coded(captures: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Sessions are numbered in order of time, an unknown night is 0, and an unknown day is NaN."""
    unit = captures["unit"].to_numpy(int)
    session = study._session_of_unit[unit]
    days = [study.dates[name].toordinal() if name in study.dates else np.nan for name in study.sessions]
    columns = {
        "species": pd.factorize(captures["species"])[0],
        "unit": unit,
        "site": study.units["site"].array.codes[unit],
        "session": session,
        "day": np.array([*days, np.nan])[session],
        "night": captures["night"].fillna(0).to_numpy(int),
        "recapture": captures["recapture"].to_numpy(),
        "removed": (captures["removed"] == 1).to_numpy(),
    }
    return pd.DataFrame(columns, copy=False)


def _marks(captures: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each tag of each capture, with its `record` and a code for the `mark`; and the name of each code."""
    first, second = (captures[name].astype("category").array for name in TAGS)
    names = np.append(first.categories, second.categories)
    one, other = first.codes.astype(int), second.codes.astype(int) + len(first.categories)
    has_one, has_other = first != "", second != ""
    if has_other.any():
        same = pd.factorize(names)[0]
        if _are_one_series(same[one][has_one & has_other], same[other][has_one & has_other]):
            one, other, names = same[one], same[other], pd.unique(names)
    record = np.append(np.flatnonzero(has_one), np.flatnonzero(has_other))
    return pd.DataFrame({"record": record, "mark": np.append(one[has_one], other[has_other])}), names


def _are_one_series(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether a number means the same tag in both columns, judged from the captures that have two tags.

    It does if ears were exchanged, or the second is an earlier tag. Where two series were each numbered from 1, most
    numbers stand in both columns, and beside different partners.
    """
    pairs = set(zip(one.tolist(), other.tolist(), strict=True))
    seconds, exchanged = set(other.tolist()), {first for first, second in pairs if (second, first) in pairs}
    clashing = set(one.tolist()) & seconds - exchanged
    return 2 * len(clashing) <= len(seconds)


def _numbered_by_site(marks: pd.DataFrame) -> bool:
    """Whether tags are so often at two sites at once that they cannot be on one animal, as with clipped toes."""
    moment = ["species", "mark", "session", "night"]
    seen = distinct(marks, [*moment, "site"])
    several = (group_sizes(seen, moment) > 1)[is_first(seen, moment)]
    most = _IN_ONE_NIGHT if marks["night"].any() else _IN_ONE_SESSION
    return bool(several.sum() >= _FEWEST_AT_TWO_SITES and several.mean() > most)


def _follows_another(marks: pd.DataFrame, first: np.ndarray) -> np.ndarray:
    """For the uses of each tag in order of time, whether one cannot be on the animal of the use before."""
    session, day, recapture = (marks[name].to_numpy() for name in ("session", "day", "recapture"))
    returned = ~first & (session != np.roll(session, 1))
    # Some sheets call an animal new in every session; only elsewhere does "new" reveal a tag in use again.
    lasting = (recapture[returned] == 1).sum() > 2 * (recapture[returned] == 0).sum()
    gone = day - np.roll(day, 1) > _LONGEST_ABSENCE
    # A dead animal is one capture, even where the row was entered twice or both columns hold its tag.
    night = marks["night"].to_numpy()
    died = np.roll(marks["removed"].to_numpy(), 1) & (returned | (night != np.roll(night, 1)))
    return died | gone | (returned & (recapture == 0) & lasting)


def _joined_by_second_tags(record: np.ndarray, bearer: np.ndarray) -> np.ndarray:
    """The animal of each record, given the bearer of each of its tags: two bearers in one record are one animal."""
    animal = np.empty(record.max() + 1, dtype=int)
    animal[record] = bearer
    if len(record) == len(animal):
        return animal
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(record)), (bearer, animal[record])), shape=(bearer.max() + 1,) * 2)
    return np.asarray(connected_components(links, directed=False)[1], dtype=int)[animal]


def _join_retagged(records: pd.DataFrame, animal: np.ndarray, study: Study) -> int:
    """Renumber, in place, the animals that must have lost a tag within a visit, and say how many there were.

    That is certain only where no animal was marked before the visit. Each is joined to the nearest that went missing.
    """
    species, site, session, night, removed = (
        records[name].to_numpy() for name in ("species", "site", "session", "night", "removed")
    )
    marked = records["recapture"].to_numpy() == 1
    if not marked.any():
        return 0
    opened = np.full(len(study.units["site"].cat.categories), len(study.sessions))
    np.minimum.at(opened, study.units["site"].array.codes, study._session_of_unit)
    opening = opened[site] == session
    first_night = pd.Series(np.where(opening & (night > 0), night, np.nan)).groupby(site).transform("min").to_numpy()
    unmarked_before = ~np.isin(site, site[marked & (night == first_night)])
    time = composite_keys([session, night])[0]
    first_seen = time == pd.Series(time).groupby(animal).transform("min").to_numpy()
    suspects = np.flatnonzero(marked & first_seen & opening & unmarked_before & (night > first_night))
    x, y = (study.units[name].to_numpy()[records["unit"]] for name in "xy")
    joined = 0
    for row in suspects[np.argsort(night[suspects], kind="stable")]:
        accounted = animal[removed | (time >= time[row])]
        alike = opening & (site == site[row]) & (species == species[row])
        if len(missing := np.flatnonzero(alike & ~np.isin(animal, accounted))):
            nearest = missing[np.nan_to_num(np.hypot(x[missing] - x[row], y[missing] - y[row]), nan=np.inf).argmin()]
            animal[animal == animal[row]] = animal[nearest]
            joined += 1
    return joined

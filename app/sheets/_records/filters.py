"""Which rows a filter leaves out, and whether it is about the animal or about the place and time."""

from dataclasses import dataclass

import numpy as np

from app.sheets._files.grid import Column
from app.sheets.choices import RowFilter
from app.sheets.roles import Role
from estimators._study.joins import group_numbers

ANIMAL_ROLES = {Role.SPECIES, Role.TAG, Role.SECOND_TAG, Role.RECAPTURE, Role.COUNT, Role.DENSITY, Role.HISTORY}
ANIMAL_ROLES |= {Role.AGE, Role.SEX, Role.FATE, Role.MASS, Role.BAG, Role.BREEDING}
NIGHT_ROLES = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.NIGHT, Role.KEY, Role.SITE, Role.HABITAT)
"""The columns that together name one night at one place."""
# A column is the same within groups if it differs in them this seldom, against what chance would give.
_SLIPS = 0.02
# Stations have few records each, so agreement within them counts only where chance would give so many differences.
_TELLING = 3


@dataclass(frozen=True, eq=False)
class PlaceFilter:
    """A filter on a place or a time, as it falls on the rows of one table."""

    row_filter: RowFilter
    role: Role
    out: np.ndarray
    is_linked: bool = False
    """It is on the linked table, which also lists the visits that caught nothing."""


def describes_visits(
    cells: Column, out: np.ndarray, nights: list[np.ndarray], stations: list[np.ndarray], caught: np.ndarray
) -> bool:
    """Whether a column with no role is the same for all the records of a night, or of a station.

    So is a column of remarks, for a filter that takes out whole nights only, such as those marked as not trapped.
    """
    night = group_numbers(nights)
    if _agrees(cells.codes, night, least=0):
        return True
    if stations and _agrees(cells.codes, group_numbers(stations), least=_TELLING):
        return True
    whole_nights = not np.isin(night[out], night[~out]).any()
    return whole_nights and (not caught[out].any() or out.sum() - len(np.unique(night[out])) >= _TELLING)


def _agrees(codes: np.ndarray, groups: np.ndarray, least: float) -> bool:
    _, first = np.unique(groups, return_index=True)
    by_chance = (len(codes) - len(first)) * (1 - ((np.bincount(codes) / len(codes)) ** 2).sum())
    return bool(by_chance > least and (codes != codes[first[groups]]).sum() <= _SLIPS * by_chance)

"""Grouping records by their integer codes, which is several times quicker than pandas is on several columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.sheets._files.grid import group_numbers
from estimators._data.joins import run_starts


def is_first(records: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """Which records are the first to have their keys."""
    if records.empty:
        return np.zeros(0, dtype=bool)
    # Groups are numbered as they appear, so the first of each raises the highest number so far.
    return run_starts([np.maximum.accumulate(group_numbers([records[key].to_numpy() for key in keys]))])


def distinct(records: pd.DataFrame, keys: Sequence[str], *also: str) -> pd.DataFrame:
    """The keys, and some other columns, of the first record of each group."""
    return records.loc[is_first(records, keys), [*keys, *also]]


def group_sizes(records: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """For each record, how many have its keys."""
    groups = group_numbers([records[key].to_numpy() for key in keys])
    return np.bincount(groups)[groups]

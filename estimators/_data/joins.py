"""Joins between tables whose labels are integer codes from 0, without the cost of a pandas merge."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def composite_keys(tables: Sequence[pd.DataFrame], names: Sequence[str]) -> list[np.ndarray]:
    """One number a row that stands for its codes, in their order, and means the same in each of the tables."""
    keys = [np.zeros(len(table), dtype=np.int64) for table in tables]
    for name in names:
        codes = [table[name].to_numpy() for table in tables]
        size = 1 + max(int(each.max(initial=0)) for each in codes)
        for key, each in zip(keys, codes, strict=True) if size > 1 else ():
            key *= size
            key += each
    return keys


def rows_in(table: pd.DataFrame, wanted: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """For each wanted row, the first row of a table with the same codes, or -1."""
    held, sought = composite_keys([table, wanted], names)
    if (size := max(held.max(initial=0), sought.max(initial=0)) + 1) <= 4 * (len(held) + len(sought)):
        first = np.full(size, -1)
        first[held[::-1]] = np.arange(len(held))[::-1]
        return first[sought]
    order = np.argsort(held, kind="stable")
    at = np.searchsorted(held[order], sought)
    return np.where(np.append(held[order], -1)[at] == sought, np.append(order, -1)[at], -1)


def among(table: pd.DataFrame, wanted: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    return rows_in(table, wanted, names) >= 0


def run_starts(columns: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """Whether each row differs from the one before, in any of the columns."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for values in columns:
        starts[1:] |= values[1:] != values[:-1]
    return starts

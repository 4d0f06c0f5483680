"""Joins and groups on columns of integer codes (−1 or more), several times quicker than those of pandas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

Columns = Sequence[np.ndarray] | np.ndarray

_LARGEST_KEY = 2**62


def composite_keys(*tables: Columns) -> list[np.ndarray]:
    """For each table, one number a row that sorts as its codes do, and means the same in all the tables."""
    keys, size = [np.zeros(len(table[0]), dtype=np.int64) for table in tables], 1
    for codes in zip(*tables, strict=True):
        least = min(int(each.min(initial=0)) for each in codes)
        radix = max(int(each.max(initial=0)) for each in codes) - least + 1
        if radix == 1:
            continue
        if size * radix > _LARGEST_KEY:
            used = np.unique(np.concatenate(keys))
            keys, size = [np.searchsorted(used, key) for key in keys], len(used)
        for key, each in zip(keys, codes, strict=True):
            key *= radix
            key += each
            key -= least
        size *= radix
    return keys


def columns_of(table: pd.DataFrame, names: Sequence[str]) -> list[np.ndarray]:
    """With no names, all the rows are alike."""
    return [table[name].to_numpy() for name in names] or [np.zeros(len(table), dtype=np.int8)]


def group_numbers(columns: Columns) -> np.ndarray:
    """Number the distinct rows from 0, in the order in which they appear."""
    return pd.factorize(composite_keys(columns)[0])[0]


def position(table: pd.DataFrame, others: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """For each row of a table, the position of the first row of another with the same keys, or −1."""
    if table.empty or others.empty:
        return np.full(len(table), -1)
    sought, held = composite_keys(columns_of(table, keys), columns_of(others, keys))
    if max(held.max(), sought.max()) > 4 * (len(held) + len(sought)):  # too sparse to index an array by
        sought, held = np.split(pd.factorize(np.append(sought, held))[0], [len(sought)])
    first = np.full(max(held.max(), sought.max()) + 1, -1)
    first[held[::-1]] = np.arange(len(held))[::-1]
    return first[sought]


def label_positions(labels: pd.Series, order: Sequence[str] | pd.Index) -> np.ndarray:
    """For each row of categorical labels, its position among some labels, or −1."""
    return np.append(pd.Index(order).get_indexer(labels.cat.categories), -1)[labels.array.codes]


def among(table: pd.DataFrame, others: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """Which rows of a table have their keys in another."""
    return position(table, others, keys) >= 0


def run_starts(columns: Columns) -> np.ndarray:
    """Whether each row differs from the one before, in any of the columns."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for values in columns:
        starts[1:] |= values[1:] != values[:-1]
    return starts


def is_first(table: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """Which rows are the first to have their keys."""
    if table.empty:
        return np.zeros(0, dtype=bool)
    # Groups are numbered as they appear, so the first of each raises the highest number so far.
    return run_starts([np.maximum.accumulate(group_numbers(columns_of(table, keys)))])


def distinct(table: pd.DataFrame, keys: Sequence[str], *also: str) -> pd.DataFrame:
    """The keys, and some other columns, of the first row of each group."""
    return table.loc[is_first(table, keys), [*keys, *also]]


def group_sizes(table: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """For each row, how many have its keys."""
    groups = group_numbers(columns_of(table, keys))
    return np.bincount(groups)[groups]

"""Sums within numbered groups, without the cost of a pandas groupby."""

import numpy as np


def group_sums(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The sum of each column within each group."""
    columns = values.shape[1]
    cells = (groups[:, None].astype(np.int64) * columns + np.arange(columns)).ravel()
    return np.bincount(cells, values.ravel(), size * columns).astype(float, copy=False).reshape(size, columns)

"""Finding the columns of a design matrix that can be estimated."""

import numpy as np


def independent_columns(table: np.ndarray) -> np.ndarray:
    """Whether each column adds anything to those before it, by sweeping X′X. Columns should be of order one.

    `table` may be a stack of matrices.
    """
    left = table.swapaxes(-1, -2) @ table
    kept = np.zeros(left.shape[:-1], dtype=bool)
    for column in range(table.shape[-1]):
        row = left[..., column, :]
        kept[..., column] = row[..., column] > 1e-8
        pivot = np.where(kept[..., column], row[..., column], np.inf)
        left = left - row[..., :, None] * row[..., None, :] / pivot[..., None, None]
    return kept

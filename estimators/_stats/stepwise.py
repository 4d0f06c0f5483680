"""Stepwise selection by F for several responses at once (Efroymson 1960)."""

from dataclasses import dataclass

import numpy as np

from estimators._stats.batched import TOLERANCE, sweep

F_TO_ENTER = 2.0
F_TO_REMOVE = 1.9
_SPARE_DF = 2  # so that one more term can still be tested after the selection
_COLLINEAR = 1e-7


@dataclass(frozen=True, eq=False)
class Selection:
    """The model chosen for each response. The first axis of each array is that response."""

    entered: np.ndarray
    """Whether each candidate is in the model."""
    coefficients: np.ndarray
    """Of each candidate; zero if it is not in the model."""
    inverse: np.ndarray
    """(X′X)⁻¹ of the candidates in the model; zero for the others."""

    def unexplained(self, candidates: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The residual sum of squares of each further centred variable (column) on each model's candidates (row)."""
        across = candidates.T @ others
        return (others**2).sum(axis=0) - (across * (self.inverse @ across)).sum(axis=1)


def stepwise(candidates: np.ndarray, responses: np.ndarray) -> Selection:
    """Select among the columns of `candidates` for each column of `responses`. Both must be centred.

    From the intercept alone, each step removes the weakest term if its partial F is below F_TO_REMOVE, and otherwise
    enters the strongest candidate if its F reaches F_TO_ENTER. F = ΔRSS / (RSS/df), with the RSS and df of the larger
    model. A candidate that follows from those already in never enters, and ties go to the earlier column.
    """
    (rows, width), count = candidates.shape, responses.shape[1]
    products = np.empty((count, width + 1, width + 1))
    products[:, :-1, :-1], products[:, -1, -1] = candidates.T @ candidates, (responses**2).sum(axis=0)
    products[:, -1, :-1] = products[:, :-1, -1] = responses.T @ candidates
    totals = np.einsum("fii->fi", products).copy()
    entered = np.zeros((count, width), dtype=bool)
    active = np.arange(count if width else 0)
    while len(active):
        step = _next_step(products[active], entered[active], totals[active], rows)
        active, step = active[step >= 0], step[step >= 0]
        products[active] = sweep(products[active], step)
        entered[active, step] ^= True
    inverse = products[:, :-1, :-1] * entered[:, :, None] * entered[:, None, :]
    return Selection(entered, products[:, :-1, -1] * entered, inverse)


def _next_step(products: np.ndarray, entered: np.ndarray, totals: np.ndarray, rows: int) -> np.ndarray:
    """The candidate that each model should gain or lose, or −1 if it is finished."""
    pivots = np.einsum("fii->fi", products)[:, :-1]
    usable = entered | (pivots > _COLLINEAR * totals[:, :-1])
    change = products[:, :-1, -1] ** 2 / np.where(usable, pivots, np.inf)
    rss, exact = products[:, -1, -1:], TOLERANCE * totals[:, -1:] + 1e-300
    df = rows - 1 - entered.sum(axis=1, keepdims=True)
    f_in = np.where(entered, change * df / np.maximum(rss, exact), np.inf)
    closed = entered | (df <= _SPARE_DF) | (rss <= exact)
    f_out = np.where(closed, 0.0, change * (df - 1) / np.maximum(rss - change, exact))
    best = f_out.max(axis=1)
    strongest = (f_out >= best[:, None] * (1 - TOLERANCE)).argmax(axis=1)
    return np.where(f_in.min(axis=1) < F_TO_REMOVE, f_in.argmin(axis=1), np.where(best >= F_TO_ENTER, strongest, -1))

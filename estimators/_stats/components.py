"""Principal components of a correlation matrix."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Components:
    eigenvalues: np.ndarray
    """Of every component, the largest first."""
    loadings: np.ndarray
    """The correlation of each variable (row) with each component kept (column)."""
    scores: np.ndarray
    """Of each unit on each component kept, with mean 0 and standard deviation 1."""


def standardised(values: np.ndarray) -> np.ndarray:
    """Each column less its mean, over its sample standard deviation. Every column must vary."""
    centred = values - values.mean(axis=0)
    return centred / np.sqrt((centred**2).sum(axis=0) / (len(values) - 1))


def principal_components(variables: np.ndarray) -> Components:
    """The components of standardised variables whose eigenvalue exceeds 1.

    Where none does (one variable, or uncorrelated ones) nothing can be condensed, and all are kept. The sign of a
    component is arbitrary, so it is set to make the largest loading positive.
    """
    if not variables.shape[1]:
        return Components(np.empty(0), np.empty((0, 0)), variables)
    eigenvalues, vectors = np.linalg.eigh(variables.T @ variables / (len(variables) - 1))
    eigenvalues, vectors = np.maximum(eigenvalues[::-1], 0), vectors[:, ::-1]
    kept = int((eigenvalues > 1 + 1e-9).sum()) or len(eigenvalues)
    vectors, spread = vectors[:, :kept], np.sqrt(eigenvalues[:kept])
    vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(kept)])
    return Components(eigenvalues, vectors * spread, variables @ vectors / spread)

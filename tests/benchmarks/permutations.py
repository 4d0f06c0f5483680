"""The permutation test of an isodar of 179 replicates, as many as Portal's pocket mice give."""

import timeit

import numpy as np
import pytest

from estimators._stats.lines import permutation_p
from tests.benchmarks.processes import rscript


def measure():
    generator = np.random.default_rng(1)
    x = generator.poisson(10, 179).astype(float)
    y = generator.poisson(9 + 0.1 * x).astype(float)
    r_seconds, r_p = rscript("permutations.R", *x, *y)
    assert permutation_p(x, y, 9999, generator) == pytest.approx(r_p, abs=0.03)
    return min(timeit.repeat(lambda: permutation_p(x, y, 9999, generator), number=1, repeat=5)), r_seconds

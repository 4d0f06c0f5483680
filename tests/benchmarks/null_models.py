"""1,000 overlap null matrices (RA3, mean Pianka overlap) against a plain R loop, on a simulated guild.

Run from the root, with Rscript on the path: python -m tests.benchmarks.null_models
Times are CPU seconds, the best of five on each side, without start-up and reading.
"""

import subprocess
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

from estimators._methods.overlap.null_models import null_test

SPECIES, RESOURCES, DRAWS = 8, 9, 1_000  # the size of Loman's guild
TARGET = 20


def measure(species: int = SPECIES, resources: int = RESOURCES) -> tuple[float, float]:
    """Our seconds and R's. Raises AssertionError unless the two draw from the same null distribution."""
    shares = np.random.default_rng(1).dirichlet(np.full(resources, 0.5), species)

    def ours():
        return null_test(shares, "ra3", "pianka", DRAWS, seed=1).simulated

    overlaps = ours()
    seconds = min(timeit.repeat(ours, timer=time.process_time, repeat=5, number=20)) / 20
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "shares.csv"
        np.savetxt(table, shares, delimiter=",")
        command = ["Rscript", Path(__file__).with_suffix(".R"), table, str(DRAWS)]
        r_seconds, mean, spread = map(float, subprocess.check_output(command, text=True).split())
    assert abs(overlaps.mean() - mean) < 4 * spread * (2 / DRAWS) ** 0.5
    assert abs(overlaps.std() / spread - 1) < 0.2
    return seconds, r_seconds


if __name__ == "__main__":
    seconds, r_seconds = measure()
    print(f"Sympatry {seconds:.4f} s, R {r_seconds:.3f} s: {r_seconds / seconds:.0f} times faster (target {TARGET})")

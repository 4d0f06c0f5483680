"""The speed of abundance and density: python -m tests.benchmarks.recaptures

It needs Rscript with VGAM. Times are CPU seconds, with the data already in memory.
"""

import json
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from estimators import Study, run
from estimators._data.recaptures.closed import ClosedModels
from estimators._data.recaptures.histories import Marking
from estimators._simulation.individuals import GRIDS, Species, simulate
from estimators._study.visits import visits_of
from tests.benchmarks.processes import peak_bytes, python, rscript

HISTORIES, NIGHTS = 1_000, 6


def measure() -> tuple[float, float]:
    """Our seconds and VGAM's for M0, Mt and Mb on 1,000 histories. Raises AssertionError unless the two agree."""
    caught = np.random.default_rng(1).random((2 * HISTORIES, NIGHTS)) < 0.25
    caught = caught[caught.any(axis=1)][:HISTORIES]
    animal, night = np.nonzero(caught)
    study = Study.from_tables(pd.DataFrame({"session": 1, "species": "Vole", "tag": animal, "night": night + 1}))
    histories = Marking(study, visits_of(study)).of("Vole")

    def ours():
        # Like VGAM, this starts from the histories. The copy has none of the tallies of an earlier round.
        models = ClosedModels(replace(histories, visits=replace(histories.visits)), share=True)
        return [each[0] for fit in map(models.of, ("m0", "mt", "mb")) for each in (fit.value, fit.se)]

    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(table := Path(folder) / "histories.csv", caught, fmt="%d", delimiter=",")
        r_seconds, *theirs = rscript("recaptures.R", table)
    np.testing.assert_allclose(ours(), theirs, rtol=1e-3)
    return min(timeit.repeat(ours, timer=time.process_time, repeat=5, number=5)) / 5, r_seconds


def measure_spatial(nights: int) -> tuple[float, float]:
    """The seconds and peak bytes for 4 species × 10 sites × 24 sessions. With more nights, more visits stand alone."""
    return tuple(python("-m", "tests.benchmarks.recaptures", nights))


def _spatial(nights: int) -> tuple[float, float]:
    species = [Species(name, density) for name, density in zip("ABCD", (40, 30, 20, 10), strict=True)]
    study = simulate(species, design=replace(GRIDS, nights=nights), seed=1).study
    start = time.process_time()
    assert (run("abundance", study).estimates["quantity"] == "density").sum() == 4 * 10 * 24
    return time.process_time() - start, peak_bytes()


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(print(json.dumps(_spatial(int(sys.argv[1])))))
    seconds, r_seconds = measure()
    print(
        f"Closed: Sympatry {seconds * 1000:.1f} ms, VGAM {r_seconds * 1000:.0f} ms, {r_seconds / seconds:.0f} × faster"
    )
    for nights in (3, 6):
        seconds, memory = measure_spatial(nights)
        print(f"Spatial, {nights} nights: {seconds:.1f} s, {memory / 1e9:.2f} GB")

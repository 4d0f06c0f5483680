"""The static and dynamic regressions against plain R, on a simulated study of Shenbrot and Krasnov's (2002) size.

Run from the root, with Rscript on the path: python -m tests.benchmarks.regressions
Both sides make the 2,790 published estimates. Times are CPU seconds, without start-up and reading.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from estimators import Study, run

SPECIES, SITES, STATIONS, SESSIONS, VARIABLES, GRADIENTS = 10, 24, 25, 16, 19, 5
TARGET = 20
KEYS = ["method", "focal", "competitor", "session"]


def measure() -> tuple[float, float]:
    """Our seconds and R's. Raises AssertionError unless the two give the same estimates."""
    census = simulated_census()
    fit_both(study_of(census))  # start-up: the first run imports scipy
    study = study_of(census)
    start = time.process_time()
    ours = fit_both(study)
    seconds = time.process_time() - start
    theirs, r_seconds = fit_in_r(census)

    ours = ours[(ours["quantity"] == "competition") & ours["session"].notna()]
    both = ours.merge(theirs, on=KEYS, suffixes=("", "_r"))
    assert len(ours) == len(theirs) == len(both) == (2 * SESSIONS - 1) * SPECIES * (SPECIES - 1)
    for column in ("value", "se", "p"):
        np.testing.assert_allclose(both[column], both[f"{column}_r"], rtol=1e-7, atol=1e-12)
    return seconds, r_seconds


def simulated_census() -> pd.DataFrame:
    """A row for each station in each session. The first variable, like annual plants, changes every session."""
    random, places = np.random.default_rng(1), SITES * STATIONS
    gradients = random.normal(size=(places, GRADIENTS))
    lasting = gradients[:, np.arange(VARIABLES) % GRADIENTS] + random.normal(0, 0.6, (places, VARIABLES))
    habitat = np.tile(np.exp(2 + lasting / 2), (SESSIONS, 1))
    habitat[:, 0] *= random.lognormal(0, 0.2, len(habitat))
    quality = np.exp(gradients @ random.normal(0, 0.25, (GRADIENTS, SPECIES)) - 0.7)
    counts = random.poisson(np.tile(quality, (SESSIONS, 1)))
    session, site, station = np.indices((SESSIONS, SITES, STATIONS)).reshape(3, -1) + 1
    return pd.DataFrame(
        {"session": session, "site": site, "station": station}
        | {f"S{index + 1}": column for index, column in enumerate(counts.T)}
        | {f"V{index + 1}": column for index, column in enumerate(habitat.T)}
    )


def study_of(census: pd.DataFrame) -> Study:
    place, species = ["session", "site", "station"], list(census.filter(regex=r"^S\d"))
    captures = census.melt(place, species, var_name="species", value_name="count").query("count > 0")
    effort = census[place].assign(trap_nights=3)
    return Study.from_tables(captures, effort=effort, stations=census.drop(columns=species))


def fit_both(study: Study) -> pd.DataFrame:
    return pd.concat([run(method, study, adjusted=False).estimates for method in ("static", "dynamic")])


def fit_in_r(census: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "census.csv"), Path(folder, "estimates.csv")
        census.to_csv(source, index=False)
        command = ["Rscript", Path(__file__).with_suffix(".R"), source, target]
        seconds = float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)
        return pd.read_csv(target, dtype=dict.fromkeys(KEYS, object)), seconds


if __name__ == "__main__":
    ours, theirs = measure()
    print(f"Sympatry {ours:.3f} s, R {theirs:.2f} s: {theirs / ours:.0f} times faster (target {TARGET})")

"""How often an untouched species is named as removed, in sham experiments on Portal's eight control plots.

    python -m tests.benchmarks.sham [STUDIES [SEED]]

Two to four plots are called a removal at random, over all of periods 119 to 436 or over a run of 6 to 120 of them.
"""

import sys
from dataclasses import replace

import numpy as np

from app.project.model import Data
from app.project.prepared import prepare
from app.sheets.sources import load_source
from estimators import Selection
from estimators._study.proposal import competitors
from estimators.text import as_labels
from tests.benchmarks.processes import PORTAL

PLOTS = ("2", "4", "8", "11", "12", "14", "17", "22")


def main(studies=300, seed=1):
    whole = prepare(Data().with_sources(map(load_source, PORTAL))).study
    controls = Selection(f"site={','.join(PLOTS)}", "session=119..436").apply(whole)
    random = np.random.default_rng(int(seed))
    print("| Sessions | An untouched species is named |")
    for length in (6, 24, 120, len(controls.sessions)):
        named = 0
        for _ in range(int(studies)):
            first = random.integers(len(controls.sessions) - length + 1)
            study = controls._subset(
                controls.units["session"].isin(controls.sessions[first : first + length]).to_numpy()
            )
            removal = study.units["site"].isin(random.choice(PLOTS, random.integers(2, 5), replace=False))
            labels = as_labels(removal.map({True: "Removal", False: "Control"}))
            named += bool(competitors(replace(study, units=study.units.assign(treatment=labels))))
        print(f"| {length} | {named / int(studies):.1%} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

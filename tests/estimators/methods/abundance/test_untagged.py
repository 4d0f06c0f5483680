"""Captures with no tag are missing from the histories, so they lower the chance that an animal is on record."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from estimators import Study, run
from tests.estimators.methods.abundance.studies import captures_of
from tests.estimators.rendering import one

NIGHTS = 3
# Too few recaptures for either visit to stand alone, so the two share one rate of capture.
HISTORIES = {
    "North": "110 101 011 " + "100 010 001 " * 4,
    "South": "110 011 " + "100 010 001 " * 4,
}
UNTAGGED = {"North": 0, "South": 9}


def by_huggins_likelihood():
    """Each site's abundance, where captures come at one rate and only the tagged share of them is on record."""
    animals = np.array([len(histories.split()) for histories in HISTORIES.values()])
    tagged = np.array([histories.count("1") for histories in HISTORIES.values()])
    share = tagged / (tagged + list(UNTAGGED.values()))

    def deviance(rate):
        missed = np.exp(-rate * share)
        outcomes = tagged * np.log(1 - missed) + (NIGHTS * animals - tagged) * np.log(missed)
        return -(outcomes - animals * np.log(1 - missed**NIGHTS)).sum()

    rate = minimize_scalar(deviance, bounds=(0.01, 3), method="bounded").x
    return animals / (1 - np.exp(-rate * share * NIGHTS))


def test_a_visit_with_untagged_captures_borrows_a_lower_chance_of_capture():
    tables = [captures_of(text, site=site, first_tag=100 * at) for at, (site, text) in enumerate(HISTORIES.items())]
    tables.append(captures_of("100 010 001 " * (UNTAGGED["South"] // NIGHTS), site="South").assign(tag=""))
    result = run("abundance", Study.from_tables(pd.concat(tables)), model="m0")
    found = [one(result, "abundance", site=site)["value"] for site in HISTORIES]
    # Partial pooling moves each site by up to 1% towards its own rate.
    assert found == pytest.approx(by_huggins_likelihood(), rel=0.02)

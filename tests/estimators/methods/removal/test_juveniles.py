"""The share of juveniles is one of animals, however often each was caught."""

import pandas as pd
import pytest

from estimators import Study, run
from tests.estimators.rendering import one


def captures():
    """A visit has 10 mice, of which 4 are young on treated sites and 2 on controls. The young come three times."""
    rows = []
    for site in range(8):
        treatment, young, voles = ("Vole removal", 4, 2) if site < 4 else ("Control", 2, 20)
        animals = [("Mouse", "juvenile", 3)] * young + [("Mouse", "adult", 1)] * (10 - young)
        for number, (species, age, nights) in enumerate(animals + [("Vole", "adult", 1)] * voles):
            rows += [(site, treatment, species, age, f"{site}-{number}", night) for night in range(1, nights + 1)]
    table = pd.DataFrame(rows, columns=["site", "treatment", "species", "age", "tag", "night"])
    return table.assign(session=1, recapture=(table["night"] > 1).astype(float))


@pytest.mark.parametrize("unrecorded", ["recapture", "tag"])
def test_a_juvenile_that_is_caught_again_counts_once(unrecorded):
    result = run("removal", Study.from_tables(captures().drop(columns=unrecorded)), draws=99)
    treated, control, odds = (
        one(result, f"juvenile_{name}", focal="Mouse") for name in ("share_treated", "share_control", "odds_ratio")
    )
    assert (treated["n"], control["n"]) == (40, 40)
    assert (treated["value"], control["value"]) == pytest.approx((0.4, 0.2))
    assert odds["value"] == pytest.approx((4 / 6) / (2 / 8), rel=1e-4)

"""The test of a response whose size depends on how much the freed traps raised the catch."""

import numpy as np
import pandas as pd
import pytest

from estimators import Study, run
from tests.estimators.rendering import one

TRAPS = 1000
VISITS = pd.DataFrame([(session, site) for session in (1, 2, 3, 4) for site in range(8)], columns=["session", "site"])
TREATED = (VISITS["site"] < 4) & (VISITS["session"] > 2)


def response(mice, voles, effort, *, single_catch):
    visits = VISITS.assign(treatment=np.where(VISITS["site"] < 4, "Vole removal", "Control"))
    captures = pd.concat([visits.assign(species="Mouse", count=mice), visits.assign(species="Vole", count=voles)])
    study = Study.from_tables(captures, effort=VISITS.assign(trap_nights=effort))
    return one(run("removal", study, single_catch=single_catch, draws=99), "response_percent", focal="Mouse")


@pytest.mark.parametrize(("multiple", "weaker"), [(1.6, "corrected"), (0.7, "plain")])
def test_the_p_value_is_that_of_the_weaker_of_the_two_fits(multiple, weaker):
    luck = np.random.default_rng(1).uniform(0.8, 1.2, len(VISITS))
    mice, voles = np.round(100 * luck * np.where(TREATED, multiple, 1)), np.where(TREATED, 50, 400)
    # Correcting for full traps is the same as counting only the time for which they stood open.
    full = (mice + voles) / TRAPS
    fits = {
        "plain": response(mice, voles, TRAPS, single_catch=False),
        "corrected": response(mice, voles, TRAPS * full / -np.log(1 - full), single_catch=False),
    }
    found = response(mice, voles, TRAPS, single_catch=True)
    assert fits[weaker]["p"] > 2 * min(fit["p"] for fit in fits.values())
    assert (found["value"], found["p"]) == pytest.approx((fits["corrected"]["value"], fits[weaker]["p"]), rel=1e-3)

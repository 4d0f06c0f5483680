from math import nan

import numpy as np
import pandas as pd
import pytest

from estimators._output.estimates import estimate_table, readable
from estimators._output.limits import up_to_edge
from estimators.figure import Arrows, Line, Points

QUANTITIES = {"gain": "Gain (%)", "total": "Animals"}


def table(*rows):
    frame = pd.DataFrame(rows, columns=["quantity", "value", "low", "high"]).assign(se=1.0)
    return readable(estimate_table("any", frame), QUANTITIES)


@pytest.mark.parametrize(
    ("numbers", "low", "remark"),
    [
        ((300, -100, 495_538), nan, "Too uncertain to state"),
        ((6000, 40, 90_000), 40, "At least the lower limit"),
        ((30_000, 8000, 90_000), nan, "Over 5,000%"),
        ((30_000, nan, nan), nan, "Over 5,000%"),
    ],
)
def test_a_remark_stands_for_a_vague_percentage(numbers, low, remark):
    found = table(("gain", *numbers), ("gain", 50, 10, 90))
    shown = found[["Estimate", "Standard error", "Lower limit", "Upper limit"]].to_numpy()
    np.testing.assert_equal(shown, [[nan, nan, low, nan], [50, 1, 10, 90]])
    assert list(found["Remark"]) == [remark, ""]


def test_a_large_number_that_is_no_percentage_is_printed():
    found = table(("total", 9000, 6000, 12_000))
    assert (found.at[0, "Estimate"], "Remark" in found) == (9000, False)


def test_what_passes_the_edge_is_a_line_from_the_lower_limit_to_an_arrow():
    estimates = np.array([(50, 10, 90), (200, -80, 9000), (9000, 900, 1e6)])
    layers = up_to_edge(estimates, 500, labels="abc", faded=False)
    (line,), (arrows,), (points,) = ([x for x in layers if isinstance(x, kind)] for kind in (Line, Arrows, Points))
    np.testing.assert_equal([line.x, line.y], [[-80, 500, nan, 500, 500, nan], [1, 1, 1, 2, 2, 2]])
    np.testing.assert_equal([arrows.x, arrows.y, points.x], [[500, 500], [1, 2], [50, 200]])

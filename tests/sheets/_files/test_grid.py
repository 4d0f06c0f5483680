from datetime import date

import numpy as np
import pytest

from app.sheets._files.grid import encode, text_of

CELLS = ["", " ", "DM", "1", 1.0, 0.0, 2.5, date(2024, 5, 11), True, False]


@pytest.mark.parametrize("height", [0, 1, 3, 600])
def test_ragged_rows_come_back_from_their_codes(height):
    random = np.random.default_rng(height)
    kinds = [len(CELLS) if row > 400 or height < 5 else len(CELLS) - 2 for row in range(height)]
    rows = [[CELLS[at] for at in random.integers(0, kind, random.integers(0, 5))] for kind in kinds]
    codes, values = encode(rows, "sheet", id)
    assert values[0] == "" and " " not in values and len(set(values)) == len(values)
    for row, coded in zip(rows, codes, strict=True):
        assert [text_of(values[code]) for code in coded] == [*map(text_of, row), *[""] * (len(coded) - len(row))]

"""Probabilities are summed unit by unit only where their running sum leaves doubt."""

import pytest
from support import as_csv, codes

from hubrules.config.outputs import SUM_TOLERANCE


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "errors",
    [(0.2, 0, 0, -0.2), (0.9, 0.9, 0.9, 0.9), (0, 0, 0, 1.1), (-1.1, 0, 0, 0), (0.6, -1.2, 0.6, 0), (0, 1e6, -1e6, 0)],
)
def test_each_unit_is_held_to_the_tolerance_though_errors_add_up_or_cancel(rivers, errors, order):
    rows = [row for row in rivers.rows if row["kind"] == "pmf"]
    for row, error in zip(rows[::3], errors, strict=True):
        row["estimate"] = float(row["estimate"]) + error * SUM_TOLERANCE
    expected = ["sum-not-one"] if max(map(abs, errors)) > 1 else []
    assert codes(rivers.check(as_csv(rows[::order]))) == expected

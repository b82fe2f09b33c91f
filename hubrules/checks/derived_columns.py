"""Checks on the columns that follow from the others."""

from collections.abc import Iterator

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.hub_rules import results_of
from hubrules.checks.phrases import unit_aside
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blocks import Block
from hubrules.codes import DERIVED_VALUE
from hubrules.findings import Skip
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault


def derived_values(prepared: PreparedForecast) -> Iterator[Fault | Skip]:
    """A cell is not what its column's formula gives."""
    for run in prepared.derived_runs:
        yield from results_of(run)


def derived_without_formula(prepared: PreparedForecast) -> Iterator[Fault | Skip]:
    """A derived column has two values in one unit. With no formula, that is all that can be asked of it."""
    forecast = prepared.forecast
    for name, column in forecast.group.columns.items():
        if column.equals or not column.derived:
            continue
        is_faulty = forecast.faulty([name])
        if is_faulty is not None and is_faulty.true_count and name not in prepared.tolerance.cells:
            yield Skip(DERIVED_VALUE, f"not checked in {name}, which has a faulty cell")
            continue
        for block in prepared.filled:
            differs = _differs_within_unit(forecast, block, name)
            if differs.true_count:
                yield _varying_fault(forecast, block, name, block.rows.filter(differs))


def _differs_within_unit(forecast: Forecast, block: Block, name: str) -> Array:
    """Whether each row differs in this column from the first row of its unit."""
    codes = forecast.cells[name].codes
    return pc.not_equal(codes.take(block.rows), codes.take(block.unit_rows).take(block.units.ids))


def _varying_fault(forecast: Forecast, block: Block, name: str, rows: Array) -> Fault:
    unit = unit_aside(forecast, k.first(rows))
    message = f"{name} follows from the other columns, but differs between the rows of one forecast{unit}"
    # hubValidations sums probabilities within each value of it, and otherwise does not notice.
    severity = "error" if block.output.type == "pmf" else forecast.hub.policy.derived_varies
    return Fault(DERIVED_VALUE, message, rows=rows, column=name, severity=severity, cause=name)

"""Checks on the rows of one output type: repeats, bounds, order and sums."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.known_cells import cells_of, matches_none
from hubrules.checks.phrases import unit_aside
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blocks import Block
from hubrules.checks.preparing.bounds import OutOfBounds
from hubrules.checks.preparing.repeats import Repeats
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault
from hubrules.scalars import spell, tidy

_BEYOND = {"minimum": "below the minimum", "maximum": "above the maximum"}


class _Falls(NamedTuple):
    """The rows whose values are below the one before, and the row before the first of them."""

    rows: Array
    before_first: int


class _WrongSums(NamedTuple):
    """The rows of the units that do not sum to 1, and the sum of the first such unit."""

    rows: Array
    first_sum: float


def duplicate_rows(prepared: PreparedForecast) -> Iterator[Fault]:
    """Two rows share their unit, output type and id."""
    for block in prepared.blocks:
        if block.repeats:
            yield _repeat_fault(prepared, block, block.repeats)


def _repeat_fault(prepared: PreparedForecast, block: Block, repeats: Repeats) -> Fault:
    forecast, values = prepared.forecast, prepared.sent_values
    subject = _type_and_id(forecast, block, repeats.first) + unit_aside(forecast, repeats.first)
    place = "line" if forecast.sheet.origin == "text" else "row"
    number = forecast.sheet.line_numbers[repeats.original].as_py()
    which = "the same" if values[repeats.first] == values[repeats.original] else "another"
    message = f"{subject} is on {place} {number} already, with {which} value"
    hint = "Keep one of the two rows."
    return Fault("duplicate-row", message, hint=hint, rows=repeats.rows, cause="repeat")


def value_range(prepared: PreparedForecast) -> Iterator[Fault]:
    """A value is out of its output type's bounds, or is not whole where it must be."""
    for block in prepared.blocks:
        for outside in block.out_of_bounds:
            subject = f"{block.output.word} {outside.id}" if outside.id else block.output.word
            yield _bound_fault(prepared, subject, outside)
        if block.output.whole and len(block.all_rows):
            values = prepared.sent_values.take(block.all_rows)
            is_fraction = pc.not_equal(values, pc.floor(values))
            if is_fraction.true_count:
                yield _fraction_fault(prepared, block, block.all_rows.filter(is_fraction))
    for outside in prepared.out_of_every_bound:
        yield _bound_fault(prepared, "anything that this row could be", outside)


def _bound_fault(prepared: PreparedForecast, subject: str, outside: OutOfBounds) -> Fault:
    name, row = prepared.hub.output_columns.value, k.first(outside.rows)
    message = (
        f"{name} {_sent_value(prepared, row)} is {_BEYOND[outside.side]} of {spell(outside.bound)}"
        f" for {subject}{unit_aside(prepared.forecast, row)}"
    )
    return Fault("value-range", message, rows=outside.rows, column=name, cause=(outside.side, outside.bound))


def _fraction_fault(prepared: PreparedForecast, block: Block, rows: Array) -> Fault:
    name, row = prepared.hub.output_columns.value, k.first(rows)
    message = (
        f"{name} {_sent_value(prepared, row)} must be a whole number"
        f" for {block.output.word}{unit_aside(prepared.forecast, row)}"
    )
    return Fault("bad-type", message, hint="Round the values.", rows=rows, column=name, cause="whole")


def decreasing(prepared: PreparedForecast) -> Iterator[Fault]:
    """A unit's quantiles or cumulative probabilities fall as the level rises."""
    for block in prepared.filled:
        if block.output.type in ("quantile", "cdf"):
            falls = _falls(prepared.forecast, block)
            if falls:
                yield _fall_fault(prepared, block, falls)


def _falls(forecast: Forecast, block: Block) -> _Falls | None:
    rows, units, values = block.rows, block.units.ids, forecast.value.take(block.rows)
    if values.null_count:
        is_sound = pc.is_valid(values)
        rows, units, values = rows.filter(is_sound), units.filter(is_sound), values.filter(is_sound)
    before, after = values[:-1], values[1:]
    is_fall = pc.and_(pc.less(after, before), pc.equal(units[:-1], units[1:]))
    if is_fall.true_count and block.output.tolerance:
        slack = pc.multiply(pc.max_element_wise(pc.abs(before), pc.abs(after)), block.output.tolerance)
        is_fall = pc.and_(is_fall, pc.greater(pc.subtract(before, after), slack))
    if not is_fall.true_count:
        return None
    return _Falls(rows=rows[1:].filter(is_fall), before_first=k.first(rows[:-1].filter(is_fall)))


def _fall_fault(prepared: PreparedForecast, block: Block, falls: _Falls) -> Fault:
    forecast, names, word = prepared.forecast, prepared.hub.output_columns, block.output.word
    ids = forecast.cells[names.id]
    low, high = k.first(falls.rows), falls.before_first
    message = (
        f"{word} {ids.at(low)} is {_sent_value(prepared, low)},"
        f" below {word} {ids.at(high)} at {_sent_value(prepared, high)}{unit_aside(forecast, low)}"
    )
    hint = "Values must not fall as the level rises. Sort the values of each forecast."
    return Fault("decreasing", message, hint=hint, rows=falls.rows, column=names.value, cause=word)


def sum_not_one(prepared: PreparedForecast) -> Iterator[Fault]:
    """A unit's probabilities do not sum to 1, though none of them is faulty or missing."""
    for block in prepared.filled:
        if block.output.type == "pmf" and not _plainly_sums_to_one(prepared.forecast, block):
            wrong = _wrong_sums(prepared, block)
            if wrong:
                yield _sum_fault(prepared.forecast, block, wrong)


def _plainly_sums_to_one(forecast: Forecast, block: Block) -> bool:
    """Whether the running sum is near 1, 2, 3 and so on as each unit ends, which is quicker to see than each sum.

    Each end of a unit may use a quarter of the tolerance, which leaves half for the rounding error.
    """
    output, units = block.output, block.units
    has_only_probabilities = output.minimum == 0 and not block.out_of_bounds and not forecast.value.null_count
    most_rounding_error = len(block.rows) * units.size * sys.float_info.epsilon
    if output.ids is None or not has_only_probabilities or most_rounding_error > output.tolerance / 2:
        return False
    running_sum = pc.cumulative_sum(forecast.value.take(block.rows))
    next_unit = pa.concat_arrays([units.ids[1:], k.repeat(units.size, 1)])
    drift = pc.subtract(running_sum, next_unit).filter(pc.not_equal(units.ids, next_unit))
    return bool(pc.max(pc.abs(drift)).as_py() <= output.tolerance / 4)


def _wrong_sums(prepared: PreparedForecast, block: Block) -> _WrongSums | None:
    forecast = prepared.forecast
    sums, distance = _sums_and_distances(prepared, block)
    is_wrong = pc.greater(distance, k.scalar(block.output.tolerance, k.FLOAT))
    if not is_wrong.true_count:
        return None
    units = cells_of(forecast, block.unit_rows, (*forecast.group.unit_columns, forecast.hub.output_columns.type))
    is_wrong = pc.and_(is_wrong, matches_none(units, len(sums), prepared.unseen_rows()))
    if not is_wrong.true_count:
        return None
    return _WrongSums(rows=block.rows.filter(is_wrong.take(block.units.ids)), first_sum=k.first(sums.filter(is_wrong)))


def _sums_and_distances(prepared: PreparedForecast, block: Block) -> tuple[Array, Array]:
    """Each unit's sum, and how far from 1 it must be. A tolerated value may explain a shortfall, but no excess."""
    values = prepared.forecast.value.take(block.rows)
    is_tolerated = None
    if values.null_count:
        is_tolerated = pc.and_(pc.is_null(values), prepared.tolerance.among(block.rows))
        # A unit with a refused value is neither near 1 nor far from it.
        values = pc.if_else(is_tolerated, k.scalar(0.0, k.FLOAT), values).fill_null(float("nan"))
    sums = k.aggregate(block.units, values, "sum")
    excess = pc.subtract(sums, k.scalar(1.0, k.FLOAT))
    if is_tolerated is None:
        return sums, pc.abs(excess)
    return sums, pc.if_else(k.aggregate(block.units, is_tolerated, "any"), excess, pc.abs(excess))


def _sum_fault(forecast: Forecast, block: Block, wrong: _WrongSums) -> Fault:
    unit = unit_aside(forecast, k.first(wrong.rows))
    message = f"the probabilities sum to {spell(tidy(wrong.first_sum))}, not 1{unit}"
    hint = (
        f"The sum may be off by {spell(block.output.tolerance)}."
        " Divide the probabilities by their sum, and do not round them."
    )
    column = forecast.hub.output_columns.value
    return Fault("sum-not-one", message, hint=hint, rows=wrong.rows, column=column, cause="sum")


def _type_and_id(forecast: Forecast, block: Block, row: int) -> str:
    """As in "quantile 0.5", or "mean"."""
    id = forecast.cells[forecast.hub.output_columns.id].at(row)
    return f"{block.output.word} {id}" if id else block.output.word


def _sent_value(prepared: PreparedForecast, row: int) -> str:
    return spell(prepared.sent_values[row].as_py())

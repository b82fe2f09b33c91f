"""Which of a CDF's thresholds is the first to hold an observation. One past the last means that none does."""

from bisect import bisect_left
from collections.abc import Sequence

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.observed.table import Observations
from hubrules.scalars import as_number, tidy


def numbers_of(ids: Sequence[str | None]) -> list[float] | None:
    """The thresholds from the least, if all are numbers."""
    numbers = [number for id in ids if (number := as_number(id or "")) is not None]
    return sorted(numbers) if len(numbers) == len(ids) else None


def rising(ids: Sequence[str | None]) -> list[str | None]:
    """The thresholds in order: of size if they are numbers, and otherwise the config's."""
    return sorted(ids, key=lambda id: float(id or "")) if numbers_of(ids) else list(ids)


def first_reached(thresholds: Sequence[float], numbers: Array) -> Array:
    distinct = k.encode(numbers)
    positions = [None if number is None else bisect_left(thresholds, tidy(number)) for number in distinct.values]
    return distinct.spread(positions, k.INT)


def stated_steps(observed: Observations, ids: Sequence[str | None]) -> Observations:
    """A row for each CDF in oracle output, whose value is the position at which it steps from 0 to 1.

    One whose rows do not show just where that is has none.
    """
    position_of = {id: position for position, id in enumerate(rising(ids))}
    position = observed.ids.spread([position_of.get(id) for id in observed.ids.values], k.INT)
    is_cdf = pc.and_(pc.or_(observed.types.holds("cdf"), observed.types.holds(None)), pc.is_valid(position))
    is_cdf = pc.and_(is_cdf, pc.or_(pc.equal(observed.value, 0.0), pc.equal(observed.value, 1.0)))
    table, position = observed.only(is_cdf), position.filter(is_cdf)
    if not table.size:
        return table
    cdfs = k.grouped((*table.columns.values(), table.version), table.size)
    is_reached = pc.equal(table.value, 1.0)
    first_one = k.aggregate(cdfs, pc.if_else(is_reached, position, k.scalar(len(ids))), "min")
    last_zero = k.aggregate(cdfs, pc.if_else(is_reached, k.scalar(-1), position), "max")
    steps = table.take(cdfs.first_rows())._replace(value=first_one.cast(k.FLOAT))
    return steps.only(pc.equal(pc.subtract(first_one, last_zero), 1))

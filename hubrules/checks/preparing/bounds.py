"""Find the values that are out of their bounds."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.preparing.placement import Placement
from hubrules.config.model import Bounds, Output
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast


class OutOfBounds(NamedTuple):
    """The rows whose values are beyond one bound, which may be that of one `id`."""

    side: Literal["minimum", "maximum"]
    bound: float
    rows: Array
    id: str | None = None


def out_of_bounds(forecast: Forecast, output: Output, rows: Array) -> tuple[OutOfBounds, ...]:
    found = _beyond(forecast, Bounds(minimum=output.minimum, maximum=output.maximum), rows)
    for id, bounds in output.bounds.items():
        of_id = rows.filter(forecast.cells[forecast.hub.output_columns.id].take(rows).holds(id))
        found += [outside._replace(id=id) for outside in _beyond(forecast, bounds, of_id)]
    return tuple(found)


def out_of_every_bound(forecast: Forecast, placement: Placement) -> tuple[OutOfBounds, ...]:
    """The tolerated rows that are in no block, as they could be of several, and whose value none of those takes."""
    undecided = [fit.candidates if fit.tolerated and fit.candidates.bit_count() > 1 else 0 for fit in placement.fits]
    found = []
    for candidates in dict.fromkeys(filter(None, undecided)):
        outputs = [output for bit, (_, output) in enumerate(placement.task_outputs) if candidates & (1 << bit)]
        widest = Bounds(
            minimum=_loosest(min, [output.minimum for output in outputs]),
            maximum=_loosest(max, [output.maximum for output in outputs]),
        )
        found += _beyond(forecast, widest, placement.rows([each == candidates for each in undecided]))
    return tuple(found)


def _loosest(pick: Callable[[list[float]], float], bounds: Sequence[float | None]) -> float | None:
    given = [bound for bound in bounds if bound is not None]
    return pick(given) if len(given) == len(bounds) else None


def _beyond(forecast: Forecast, bounds: Bounds, rows: Array) -> list[OutOfBounds]:
    if not len(rows) or (bounds.minimum is None and bounds.maximum is None):
        return []
    values = k.at(forecast.value, rows)
    found = []
    if bounds.minimum is not None:
        below = pc.less(values, k.scalar(bounds.minimum, k.FLOAT))
        if below.true_count:
            found.append(OutOfBounds(side="minimum", bound=bounds.minimum, rows=rows.filter(below)))
    if bounds.maximum is not None:
        above = pc.greater(values, k.scalar(bounds.maximum, k.FLOAT))
        if above.true_count:
            found.append(OutOfBounds(side="maximum", bound=bounds.maximum, rows=rows.filter(above)))
    return found

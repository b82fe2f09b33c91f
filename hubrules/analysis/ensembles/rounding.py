"""Round an ensemble's values, and keep them within their bounds."""

import numpy as np

from hubrules.analysis.ensembles.panel import EnsembleRows, Floats, Integers, Mask, Panel, greatest_in_each, mask
from hubrules.analysis.ensembles.selection import holds_for
from hubrules.config.model import Bounds, Hub, Output

_NOISE = 1e-14  # Of binary arithmetic, as a share of the value. It must not carry a whole number to the next.


def published_values(hub: Hub, panel: Panel, rows: EnsembleRows) -> Floats:
    """The values as they are published: rounded as the config asks, whole where they must be, and in bounds."""
    output = panel.output
    if output.type == "pmf":
        return _within_bounds(output, rows.rank, _likeliest_only(rows) if output.whole else rows.value)
    value = rows.value
    asked = hub.ensemble.rounding
    if asked and output.type != "cdf":
        digits = min(asked.digits, 0) if output.whole else asked.digits
        if asked.way == "outward" and output.type == "quantile":
            rounded = _outward(value, digits, goes_down=np.array(panel.sent.levels)[rows.rank] < 0.5)
        else:
            rounded = np.round(value, digits)
        is_asked = mask(holds_for(hub, asked.where, panel.units, output))[rows.unit]
        value = np.where(is_asked & np.isfinite(rounded), rounded, value)
    if output.whole:
        value = np.round(value)
    return _within_bounds(output, rows.rank, value)


def _outward(value: Floats, digits: int, goes_down: Mask) -> Floats:
    nearest = np.round(value, digits)
    is_there = np.abs(value - nearest) <= _NOISE * np.abs(value)
    overshoots = np.where(goes_down, nearest > value, nearest < value) & ~is_there
    step = np.where(goes_down, -1.0, 1.0) * 10.0**-digits
    return np.where(overshoots, np.round(nearest + step, digits), nearest)


def _likeliest_only(rows: EnsembleRows) -> Floats:
    """Probabilities that must be whole and sum to 1: all goes to each unit's likeliest category."""
    value = np.zeros(len(rows.value))
    value[greatest_in_each(rows.unit, rows.value)] = 1
    return value


def _within_bounds(output: Output, rank: Integers, value: Floats) -> Floats:
    value = _clipped(value, Bounds(output.minimum, output.maximum), whole=output.whole)
    for position, id in enumerate(output.ids.filled if output.ids else ()):
        if id in output.bounds:
            value = np.where(rank == position, _clipped(value, output.bounds[id], whole=output.whole), value)
    return value + 0.0  # Adding 0 turns -0 into 0.


def _clipped(value: Floats, bounds: Bounds, *, whole: bool) -> Floats:
    lowest = -np.inf if bounds.minimum is None else bounds.minimum
    highest = np.inf if bounds.maximum is None else bounds.maximum
    if whole:
        lowest, highest = np.ceil(lowest), np.floor(highest)
    return np.clip(value, lowest, highest)

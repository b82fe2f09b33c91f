"""The probability that quantiles give to a count, when they are joined by lines. The docs on scores have the method."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hubrules.analysis.scores.dense import Matrix, Vector


class _Knots(NamedTuple):
    """For each count that is asked about, a point that its unit's distribution function passes through."""

    value: Matrix
    level: Matrix

    def moved(self, where: Matrix, value: Matrix, level: float) -> _Knots:
        return _Knots(value=np.where(where, value, self.value), level=np.where(where, level, self.level))


def joined_probability(levels: Vector, quantiles: Matrix, count: Vector) -> Vector:
    """The quantiles and the count are whole numbers."""
    below, up_to = at_most(levels, quantiles, np.column_stack([count - 1, count])).T
    probability: Vector = up_to - below
    return probability


def at_most(levels: Vector, quantiles: Matrix, counts: Matrix) -> Matrix:
    """P(Y <= count), for a row of counts for each unit.

    A count's quantile q at level t puts t between P(Y <= q - 1) and P(Y <= q), so the curve is drawn through the
    levels at the quantiles, and read half way between whole numbers.
    """
    x = counts + 0.5
    below = _Knots(value=np.full(x.shape, -0.5), level=np.zeros(x.shape))
    above = _Knots(value=np.full(x.shape, np.nan), level=np.full(x.shape, np.nan))
    for rank, level in enumerate(levels):
        quantile = quantiles[:, rank, None]
        below = below.moved(quantile < x, quantile, level)
        above = above.moved((quantile > x) & np.isnan(above.value), quantile, level)
    with np.errstate(all="ignore"):  # Each is worked out for the counts that the other is for, too.
        between = below.level + (above.level - below.level) * (x - below.value) / (above.value - below.value)
        in_the_tail = _in_the_tail(levels, quantiles, below, x)
    return np.where(counts < 0, 0.0, np.where(np.isnan(above.value), in_the_tail, between))


def _in_the_tail(levels: Vector, quantiles: Matrix, last: _Knots, x: Matrix) -> Matrix:
    """An exponential tail, which falls as fast as the curve does from the unit's last level at or below 0.9."""
    is_sent = ~np.isnan(quantiles)
    top_level = np.where(is_sent, levels, 0.0).max(axis=1)
    is_inner = is_sent & (levels <= 0.9) & (levels < top_level[:, None])
    inner = np.where(is_inner, np.arange(len(levels)), is_sent.argmax(axis=1)[:, None]).max(axis=1)
    ratio = (1 - levels[inner]) / np.maximum(1 - top_level, 1e-9)
    width = np.maximum(np.nanmax(quantiles, axis=1) - quantiles[np.arange(len(quantiles)), inner], 1.0)
    decay = np.exp((last.value - x) / width[:, None] * np.log(np.maximum(ratio, 2))[:, None])
    tail: Matrix = 1 - (1 - last.level) * decay
    return tail

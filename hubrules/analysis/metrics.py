"""The scores of single forecast units. Each function gives one figure for each unit, under its column's name."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Keys
from hubrules.scalars import tidy

Scores = dict[str, Array]
_ZERO = pa.scalar(0.0)


def at_rank(unit: Keys, rank: Array, value: Array, wanted: int | None) -> Array:
    """Each unit's value for one id; null where it has none."""
    if wanted is None:
        return pa.nulls(unit.size, k.FLOAT)
    rows = k.rows_of(pc.equal(rank, k.scalar(wanted)))
    if len(rows) < unit.size:
        rows = rows.take(pc.index_in(k.count_up(unit.size), value_set=unit.ids.take(rows)))
    return value.take(rows)


def _positive(x: Array) -> Array:
    return pc.max_element_wise(x, _ZERO, skip_nulls=False)


def quantile_scores(levels: Sequence[float], unit: Keys, rank: Array, value: Array, observed: Array) -> Scores:
    """The weighted interval score is the mean over levels of twice the pinball loss.

    Under the median, the part of the loss that is not in proportion to the level is overprediction; above it,
    underprediction. What is left is the dispersion, which for levels in pairs is the weighted width of the intervals.
    """
    position = {tidy(level): n for n, level in enumerate(levels)}

    def quantile(level: float) -> Array:
        return at_rank(unit, rank, value, position.get(level))

    error = pc.subtract(value, observed.take(unit.ids))
    # How much of each level's error counts as overprediction: all of it below the median, and half of it at the median.
    share = [1.0 if level < 0.5 else 0.5 if level == 0.5 else 0.0 for level in levels]
    over = pc.multiply(_positive(error), pa.array([2 * each for each in share]).take(rank))
    under = pc.multiply(_positive(pc.negate(error)), pa.array([2 - 2 * each for each in share]).take(rank))
    spread = pc.multiply(
        error, pa.array([2 * (1 - each - level) for each, level in zip(share, levels, strict=True)]).take(rank)
    )
    parts = dict(
        zip(
            ("dispersion", "overprediction", "underprediction"),
            k.aggregates(unit, [spread, over, under], "mean"),
            strict=True,
        )
    )
    scores = {"wis": pc.add(pc.add(parts["dispersion"], parts["overprediction"]), parts["underprediction"]), **parts}
    scores["ae_median"] = pc.abs(pc.subtract(quantile(0.5), observed))
    for name, (low, high) in {"interval_coverage_50": (0.25, 0.75), "interval_coverage_95": (0.025, 0.975)}.items():
        scores[name] = pc.and_(pc.less_equal(quantile(low), observed), pc.less_equal(observed, quantile(high))).cast(
            k.FLOAT
        )
    return scores


def log_score(probability: Array, floor: float) -> Array:
    return pc.max_element_wise(pc.ln(_positive(probability)), pa.scalar(float(floor)), skip_nulls=False)


def category_scores(
    count: int, ordered: bool, unit: Keys, rank: Array, value: Array, observed: Array, floor: float
) -> Scores:
    """`observed` is the position of each unit's true category. A category that a unit lacks has probability 0."""
    hit = pc.equal(rank, observed.take(unit.ids))
    scores = {"log_score": log_score(k.aggregate(unit, pc.multiply(value, hit.cast(k.FLOAT)), "sum"), floor)}
    if ordered:
        below = total = k.repeat(0.0, unit.size, k.FLOAT)
        for n in range(count):
            below = pc.add(below, at_rank(unit, rank, value, n).fill_null(_ZERO))
            miss = pc.subtract(below, pc.less_equal(observed, k.scalar(n)).cast(k.FLOAT))
            total = pc.add(total, pc.multiply(miss, miss))
        scores["rps"] = total
    return scores


def count_probability(levels: Sequence[float], unit: Keys, rank: Array, value: Array, observed: Array) -> Array:
    """The probability that a unit's quantiles give to the observed count; the docs on scores have the method."""
    quantiles = [pc.round(at_rank(unit, rank, value, n)) for n in range(len(levels))]
    count = pc.round(observed)
    return pc.subtract(_at_most(levels, quantiles, count), _at_most(levels, quantiles, pc.subtract(count, 1.0)))


def _at_most(levels: Sequence[float], quantiles: Sequence[Array], count: Array) -> Array:
    """P(Y <= count). A count's quantile q at level t puts t between P(Y <= q - 1) and P(Y <= q), so the curve is drawn
    through the levels at the quantiles, and read half way between whole numbers."""
    x = pc.add(count, 0.5)
    size = len(count)
    low_x, low_p = k.repeat(-0.5, size, k.FLOAT), k.repeat(0.0, size, k.FLOAT)
    high_x = high_p = pa.nulls(size, k.FLOAT)
    for level, quantile in zip(levels, quantiles, strict=True):
        under = pc.less(quantile, x).fill_null(False)
        low_x, low_p = pc.if_else(under, quantile, low_x), pc.if_else(under, level, low_p)
        first_over = pc.and_(pc.greater(quantile, x), pc.is_null(high_x)).fill_null(False)
        high_x, high_p = pc.if_else(first_over, quantile, high_x), pc.if_else(first_over, level, high_p)
    between = pc.add(
        low_p, pc.multiply(pc.subtract(high_p, low_p), pc.divide(pc.subtract(x, low_x), pc.subtract(high_x, low_x)))
    )
    # Past the last quantile the tail is exponential, falling as fast as it does from the last level at or below 0.9.
    inner = max((n for n, level in enumerate(levels[:-1]) if level <= 0.9), default=0)
    ratio = (1 - levels[inner]) / max(1 - levels[-1], 1e-9)
    width = pc.max_element_wise(pc.subtract(quantiles[-1], quantiles[inner]), 1.0)
    decay = pc.exp(pc.multiply(pc.divide(pc.subtract(low_x, x), width), math.log(max(ratio, 2))))
    tail = pc.subtract(1.0, pc.multiply(pc.subtract(1.0, low_p), decay))
    return pc.if_else(pc.less(count, 0.0), 0.0, pc.coalesce(between, tail))

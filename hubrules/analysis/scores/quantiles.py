"""The scores of quantiles: a matrix with a row for each unit and a column for each level."""

from collections.abc import Sequence

import numpy as np

from hubrules.analysis.scores.dense import Matrix, Score, Scores, Vector, basis_of_ids
from hubrules.scalars import tidy

_INTERVALS = {"interval_coverage_50": (0.25, 0.75), "interval_coverage_95": (0.025, 0.975)}


def quantile_scores(ids: Sequence[str | None], quantiles: Matrix, observed: Vector) -> Scores:
    levels = np.array(ids, float)
    rank_of = {tidy(level): rank for rank, level in enumerate(levels.tolist())}
    is_sent = ~np.isnan(quantiles)
    basis = basis_of_ids(ids, is_sent)

    def at(level: float) -> Vector:
        return quantiles[:, rank_of[level]] if level in rank_of else np.full(len(observed), np.nan)

    components = _components(levels, quantiles, observed, is_sent)
    scores = {"wis": Score(sum(components.values(), np.zeros(len(observed))), basis)}
    in_pairs = _is_in_pairs(rank_of, is_sent)
    for name, values in components.items():
        scores[name] = Score(np.where(in_pairs, values, np.nan))
    scores["ae_median"] = Score(np.abs(at(0.5) - observed))
    for name, (low, high) in _INTERVALS.items():
        scores[name] = Score(_coverage(at(low), at(high), observed))
    scores["bias"] = Score(_bias(levels, quantiles, at(0.5), observed))
    return scores


def _components(levels: Vector, quantiles: Matrix, observed: Vector, is_sent: Matrix) -> dict[str, Vector]:
    """Three parts that add up to the mean over levels of twice the pinball loss.

    Under the median, the part of the loss that is not in proportion to the level is overprediction; above it,
    underprediction. What is left is the dispersion, which for levels in pairs is the weighted width of the intervals.
    """
    error = np.where(is_sent, quantiles - observed[:, None], 0.0)
    share_over = (1 - np.sign(levels - 0.5)) / 2
    count = is_sent.sum(axis=1)

    def mean(errors: Matrix, weights: Vector) -> Vector:
        means: Vector = np.einsum("ul,l->u", errors, weights) / count
        return means

    over = np.maximum(error, 0)
    return {
        "dispersion": mean(error, 2 * (1 - share_over - levels)),
        "overprediction": mean(over, 2 * share_over),
        "underprediction": mean(over - error, 2 - 2 * share_over),
    }


def _is_in_pairs(rank_of: dict[float, int], is_sent: Matrix) -> Vector:
    """Whether each unit has, with every level, its mirror image about the median."""
    no_such_level = len(rank_of)
    mirrors = [rank_of.get(round(1 - level, 10), no_such_level) for level in rank_of]
    padded = np.column_stack([is_sent, np.zeros(len(is_sent), bool)])
    in_pairs: Vector = np.asarray((padded[:, mirrors] == is_sent).all(axis=1))
    return in_pairs


def _coverage(low: Vector, high: Vector, observed: Vector) -> Vector:
    return np.where(np.isnan(low) | np.isnan(high), np.nan, (low <= observed) & (observed <= high))


def _bias(levels: Vector, quantiles: Matrix, median: Vector, observed: Vector) -> Vector:
    """From 1, if every quantile is above the observation, to -1 if every one is below."""
    highest_under = np.where(quantiles <= observed[:, None], levels, 0.0).max(axis=1)
    lowest_over = np.where(quantiles >= observed[:, None], levels, 1.0).min(axis=1)
    level = np.where(observed < median, highest_under, lowest_over)
    level[observed == median] = 0.5
    return np.where(np.isnan(median), np.nan, 1 - 2 * level)

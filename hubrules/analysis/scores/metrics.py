"""Give each output type the scores that suit it."""

from collections.abc import Sequence

import numpy as np

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL, Predictions
from hubrules.analysis.scores.categories import cdf_scores, log_score, pmf_scores
from hubrules.analysis.scores.counts import joined_probability
from hubrules.analysis.scores.dense import Matrix, Score, Scores, Vector, as_numpy, by_rank, unit_fingerprints
from hubrules.analysis.scores.negative_binomial import fitted_probability
from hubrules.analysis.scores.normal import normal_scores
from hubrules.analysis.scores.quantiles import quantile_scores
from hubrules.analysis.scores.samples import SampleErrors, sample_scores
from hubrules.config.model import POINT_TYPES, Hub, Scoring
from hubrules.observed.thresholds import rising
from hubrules.observed.units import targets_of

_COUNT_PROBABILITY = {"joined": joined_probability, "negative-binomial": fitted_probability}


def scores_of(hub: Hub, predictions: Predictions, observed: Vector, scale: str | None, by: Sequence[str]) -> Scores:
    """`observed` has an outcome for every unit. Only an energy score depends on `by`, whose values it keeps apart."""
    output = predictions.output
    if output.type == "sample":
        return _of_samples(hub, predictions, observed, scale, by)
    values = by_rank(predictions)
    if output.type == "pmf":
        return pmf_scores(predictions.ids, values, observed.astype(int), hub.scoring.log_floor, ordered=output.ordered)
    if output.type == "cdf":
        thresholds = rising(predictions.ids)
        return cdf_scores(thresholds, _columns(predictions, values, thresholds), observed)
    if output.distribution:
        mean, sd = _columns(predictions, values, [output.distribution.mean, output.distribution.sd]).T
        return normal_scores(mean, sd, observed)
    if output.type in POINT_TYPES:
        return {f"ae_of_{output.type}": Score(np.abs(_on_scale(values[:, 0], scale) - _on_scale(observed, scale)))}
    scores = quantile_scores(predictions.ids, _on_scale(values, scale), _on_scale(observed, scale))
    if predictions.units.task.observed.counts:
        scores["log_score"] = _log_score_of_counts(hub.scoring, np.array(predictions.levels), values, observed)
    return scores


def _columns(predictions: Predictions, values: Matrix, ids: Sequence[str | None]) -> Matrix:
    rank_of = {id: rank for rank, id in enumerate(predictions.ids)}
    return values[:, [rank_of[id] for id in ids]]


def _on_scale(values: Vector, scale: str | None) -> Vector:
    return np.log1p(values) if scale == "log" else values


def _log_score_of_counts(scoring: Scoring, levels: Vector, quantiles: Matrix, observed: Vector) -> Score:
    """The probability of a count is the same on any scale."""
    probability = _COUNT_PROBABILITY[scoring.count_distribution](levels, np.rint(quantiles), np.rint(observed))
    return log_score(probability, scoring.log_floor)


def _of_samples(hub: Hub, samples: Predictions, observed: Vector, scale: str | None, by: Sequence[str]) -> Scores:
    units = samples.units
    unit = as_numpy(samples.unit.ids)
    error = _on_scale(as_numpy(samples.value), scale) - _on_scale(observed, scale)[unit]
    compound = units.group.unit_columns if samples.output.compound is None else samples.output.compound
    names = (MODEL, "round", *hub.forecasts.series, *compound, *by)
    apart = [targets_of(hub, units), *(units.columns[name] for name in names if name in units.columns)]
    vectors = k.grouped(apart, units.size)
    return sample_scores(
        SampleErrors(unit=unit, sample=as_numpy(samples.rank), error=error),
        vector=as_numpy(vectors.ids),
        fingerprints=unit_fingerprints([units.columns[name] for name in units.group.unit_columns], units.size),
    )

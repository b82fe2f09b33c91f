"""The scores of probabilities: a matrix with a row for each unit and a column for each category or threshold."""

from collections.abc import Sequence

import numpy as np

from hubrules.analysis.scores.dense import Matrix, Score, Scores, Vector, basis_of_ids


def log_score(probability: Vector, floor: float) -> Score:
    with np.errstate(divide="ignore"):
        return Score(np.maximum(np.log(np.maximum(probability, 0.0)), floor))


def pmf_scores(ids: Sequence[str | None], pmf: Matrix, true_rank: Vector, floor: float, *, ordered: bool) -> Scores:
    """A category that a unit lacks has probability 0."""
    pmf = np.nan_to_num(pmf)
    scores = {"log_score": log_score(pmf[np.arange(len(pmf)), true_rank], floor)}
    if ordered:
        scores |= cdf_scores(ids, pmf.cumsum(axis=1), true_rank)
    return scores


def cdf_scores(ids: Sequence[str | None], cdf: Matrix, true_rank: Vector) -> Scores:
    """The ranked probability score. The thresholds rise, and `true_rank` is the first that holds the observation."""
    is_reached = np.arange(len(ids)) >= true_rank[:, None]
    return {"rps": Score(np.nansum((cdf - is_reached) ** 2, axis=1), basis_of_ids(ids, ~np.isnan(cdf)))}

"""The scores of a normal distribution that is given by its parameters."""

import math

import numpy as np

from hubrules.analysis.scores.dense import Score, Scores, Vector

_erf = np.vectorize(math.erf, otypes=[float])


def normal_scores(mean: Vector, sd: Vector, observed: Vector) -> Scores:
    """With a standard deviation of 0 it is a point, whose CRPS is its absolute error."""
    error = mean - observed
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        z = np.where(error == 0, 0.0, error / np.abs(sd))
        density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    bias = _erf(z / math.sqrt(2))  # 1 - 2 P(X <= observed)
    crps = error * bias + sd * (2 * density - 1 / math.sqrt(math.pi))
    return {"crps": Score(crps), "bias": Score(bias)}

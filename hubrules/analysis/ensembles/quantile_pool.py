"""The linear pool of quantiles: the quantiles of the weighted mixture of the members' distributions."""

import numpy as np

from hubrules.analysis.ensembles.distribution import quantiles_at
from hubrules.analysis.ensembles.panel import Floats, Panel
from hubrules.analysis.predictions import LARGEST_VALUE, MODEL
from hubrules.errors import HubrulesError

# Each member stands in the mixture as its quantiles at these levels, which are those that hubEnsembles takes.
_POINTS = np.arange(2, 10_001) / 10_001
_NOISE = 1e-12


def pool(panel: Panel) -> Floats:
    """A grid with each level that some member of the unit sent."""
    _refuse_huge_values(panel)
    levels = np.array(panel.sent.levels)
    sent = np.full((len(panel.unit), len(levels)), np.nan)
    sent[panel.forecast, panel.rank] = panel.value
    by_unit = np.split(np.argsort(panel.unit, kind="stable"), np.cumsum(panel.members)[:-1])

    grid = np.empty(panel.shape)
    for unit, forecasts in enumerate(by_unit):
        points = np.array([_points_of(levels, values) for values in sent[forecasts]])
        grid[unit] = _quantiles_of_mixture(points, panel.weight[forecasts], levels)
    return np.where(panel.total() > 0, grid, np.nan)


def _refuse_huge_values(panel: Panel) -> None:
    """A tail through one could overflow, and leave its unit with no numbers."""
    largest = np.abs(panel.value).argmax()
    if abs(panel.value[largest]) > LARGEST_VALUE:
        model = panel.sent.units.columns[MODEL].at(int(panel.forecast[largest]))
        raise HubrulesError(
            f"nothing was written, as {model} has the value {panel.value[largest]:g}, which is too large to pool."
            " Leave that model out, or use the median."
        )


def _points_of(levels: Floats, values: Floats) -> Floats:
    is_sent = ~np.isnan(values)
    return quantiles_at(_POINTS, levels[is_sent], np.sort(values[is_sent]))  # A hub's tolerance lets values dip.


def _quantiles_of_mixture(points: Floats, weights: Floats, levels: Floats) -> Floats:
    """For each level, the least point at which the weight so far reaches it. `points` has a row for each member."""
    if (weights == weights[0]).all():
        pooled = np.sort(points, axis=None)
        reached = np.ceil((levels - _NOISE) * pooled.size).astype(np.int64) - 1
        return np.asarray(pooled[np.maximum(reached, 0)])
    order = np.argsort(points, axis=None, kind="stable")
    so_far = np.cumsum(weights[order // len(_POINTS)])
    reached = np.searchsorted(so_far, (levels - _NOISE) * so_far[-1])
    return np.asarray(points.ravel()[order[reached]])

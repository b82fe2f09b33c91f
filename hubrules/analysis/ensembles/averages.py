"""Weighted means and medians of a panel. Each gives a grid, with NaN where no member sent an id."""

import numpy as np

from hubrules.analysis.ensembles.panel import Floats, Mask, Panel

# A cell's weights are made whole numbers that sum to about this, so that a running sum over all cells stays exact.
_WHOLE_WEIGHT = 2**36


def mean(panel: Panel) -> Floats:
    """Over the members that sent each id."""
    weight = panel.weight[panel.forecast]
    with np.errstate(invalid="ignore"):
        return panel.total(weight * panel.value) / panel.total(weight)


def mean_probability(panel: Panel) -> Floats:
    """Over all of a unit's members: one that left a category out gave it no probability."""
    weight = panel.weight[panel.forecast]
    grid = panel.total(weight * panel.value) / np.bincount(panel.unit, panel.weight)[:, None]
    return np.where(panel.total() > 0, grid, np.nan)


def median(panel: Panel) -> Floats:
    """The value with at most half of the weight on each side. Where two have that, it is midway between them."""
    order = np.lexsort((panel.value, panel.cell))
    value = panel.value[order]
    cells, starts, sizes = np.unique(panel.cell[order], return_index=True, return_counts=True)
    weight = panel.weight[panel.forecast[order]]
    share = weight / np.repeat(np.add.reduceat(weight, starts), sizes)
    whole = np.ceil(share * _WHOLE_WEIGHT).astype(np.int64)

    running = np.cumsum(whole)
    half = running[starts] - whole[starts] + np.add.reduceat(whole, starts) // 2
    slack = sizes  # Making the weights whole has moved each by less than 1.
    low = value[np.searchsorted(running, half - slack, side="left")]
    high = value[np.searchsorted(running, half + slack, side="right")]

    grid = np.full(panel.shape, np.nan)
    grid.flat[cells] = np.where(low == high, low, low / 2 + high / 2)
    return grid


def falls(grid: Floats) -> Mask:
    """Whether each unit's values fall somewhere as the id rises."""
    return np.asarray((grid < np.fmax.accumulate(grid, axis=1)).any(axis=1))


def rising(grid: Floats, is_firm: Mask) -> Floats:
    """The grid with no fall. A firm cell stays; the others are held between their firm neighbours, and sorted."""
    floor = np.maximum.accumulate(np.where(is_firm, grid, -np.inf), axis=1)
    ceiling = np.minimum.accumulate(np.where(is_firm, grid, np.inf)[:, ::-1], axis=1)[:, ::-1]
    held = np.where(is_firm, grid, np.clip(grid, floor, ceiling))
    in_order = np.sort(held, axis=1)
    held[~np.isnan(grid)] = in_order[~np.isnan(in_order)]
    return held

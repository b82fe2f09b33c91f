"""The whole distribution that a few quantiles stand for: point masses, a monotone spline, and normal tails.

It is the one that the R package distfromq gives by default, so that pools agree with those that hubs have published.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from hubrules.analysis.ensembles.panel import Floats

_SAME_VALUE = 1e-6
_POINTS_INSIDE = 20
_STEEPEST = 3.0  # With slopes within this many secants, a cubic does not turn back.
_STANDARD = NormalDist()

_T = np.arange(_POINTS_INSIDE + 1) / (_POINTS_INSIDE + 1)
# Hermite's basis, for an interval's rise and for its left and right slopes.
_BASIS = np.array([3 * _T**2 - 2 * _T**3, _T**3 - 2 * _T**2 + _T, _T**3 - _T**2])


class _Runs(NamedTuple):
    """A forecast's distinct values, each with the first and last level that has it."""

    value: Floats
    first: Floats
    last: Floats


class _Tail(NamedTuple):
    """A normal distribution."""

    mean: float
    deviation: float

    def density(self, value: float) -> float:
        return _STANDARD.pdf((value - self.mean) / self.deviation) / self.deviation

    def quantiles(self, levels: Floats) -> Floats:
        inside = np.clip(levels, 1e-15, 1 - 1e-15).tolist()
        standard: Floats = np.fromiter(map(_STANDARD.inv_cdf, inside), np.float64)
        return self.mean + self.deviation * standard


def quantiles_at(wanted: Floats, levels: Floats, values: Floats) -> Floats:
    """The distribution's quantiles at the `wanted` levels. All three rise."""
    runs = _runs(levels, values)
    if len(runs.value) == 1:
        return np.full(len(wanted), float(runs.value[0]))
    if len(runs.value) == 2:
        lower, upper = runs.last[0], 1 - runs.first[1]
        return np.asarray(np.where(wanted * (lower + upper) <= lower, runs.value[0], runs.value[1]))

    mass = runs.last - runs.first
    mass_below = np.cumsum(mass) - mass
    rest = 1 - mass.sum()
    knots = (runs.first - mass_below) / rest
    if runs.last[-1] == 1:
        knots[-1] = 1
    if not mass.any():
        return _continuous(wanted, knots, runs.value)

    massive = np.flatnonzero(mass)
    starts = np.searchsorted(wanted, runs.first[massive], side="left")
    ends = np.searchsorted(wanted, runs.last[massive], side="right")
    without_masses = wanted.copy()
    for run, start, end in zip(massive, starts, ends, strict=True):
        without_masses[start:end] = knots[run] * rest
        without_masses[end:] -= mass[run]
    found = _continuous(without_masses / rest, knots, runs.value)
    for run, start, end in zip(massive, starts, ends, strict=True):
        found[start:end] = runs.value[run]
    return found


def _runs(levels: Floats, values: Floats) -> _Runs:
    """A run of several at either end takes all of the probability beyond it."""
    is_apart = values[1:] - values[:-1] >= _SAME_VALUE
    if is_apart.all():
        return _Runs(value=values, first=levels, last=levels)
    starts = np.flatnonzero(np.append(True, is_apart))
    ends = np.append(starts[1:], len(values))
    sizes = ends - starts
    first, last = levels[starts], levels[ends - 1]
    if sizes[0] > 1:
        first[0] = 0
    if sizes[-1] > 1:
        last[-1] = 1
    lowest = values[starts]
    above_lowest = np.add.reduceat(values - np.repeat(lowest, sizes), starts)
    return _Runs(value=lowest + above_lowest / sizes, first=first, last=last)


def _continuous(wanted: Floats, levels: Floats, values: Floats) -> Floats:
    """Quantiles of the part that has no point masses, whose CDF has these knots."""
    lower = _tail(levels[:2], values[:2])
    upper = _tail(levels[-2:], values[-2:])
    width, rise = values[1:] - values[:-1], levels[1:] - levels[:-1]
    secants = rise / width
    inner = ((secants[:-1] + secants[1:]) / 2).tolist()
    first = lower.density(values[0]) if lower else inner[0]
    last = upper.density(values[-1]) if upper else inner[-1]
    slopes = _monotone([first, *inner, last], secants.tolist())

    terms = np.array([rise, slopes[:-1] * width, slopes[1:] * width])
    fine_levels = np.append(levels[:-1, None] + terms.T @ _BASIS, levels[-1])
    fine_values = np.append(values[:-1, None] + width[:, None] * _T, values[-1])
    found: Floats = np.interp(wanted, fine_levels, fine_values)
    if lower:
        is_below = wanted < levels[0]
        found[is_below] = lower.quantiles(wanted[is_below])
    if upper:
        is_above = wanted > levels[-1]
        found[is_above] = upper.quantiles(wanted[is_above])
    return found


def _tail(levels: Floats, values: Floats) -> _Tail | None:
    """The normal through two knots; None if there is no probability beyond them."""
    if levels[0] <= 0 or levels[1] >= 1:
        return None
    low, high = map(_STANDARD.inv_cdf, levels.tolist())
    deviation = float(values[1] - values[0]) / (high - low)
    return _Tail(mean=float(values[0]) - deviation * low, deviation=deviation)


def _monotone(slopes: list[float], secants: list[float]) -> Floats:
    """The slopes, eased from left to right as Fritsch and Carlson do."""
    for left, secant in enumerate(secants):
        steepness = math.hypot(slopes[left], slopes[left + 1]) / secant
        if steepness > _STEEPEST:
            slopes[left] *= _STEEPEST / steepness
            slopes[left + 1] *= _STEEPEST / steepness
    return np.array(slopes)

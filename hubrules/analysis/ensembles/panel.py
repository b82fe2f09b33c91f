"""The members' forecasts of one output type of one task, lined up by the unit that they are of."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubrules import kernels as k
from hubrules.analysis.predictions import Predictions
from hubrules.config.model import Output
from hubrules.kernels import Array, Categorical
from hubrules.observed.units import TaskUnits

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Panel(NamedTuple):
    """A *forecast* here is what one member sent for one unit. `sent` has them all, and `units` are the ensemble's.

    `unit` and `weight` have an item for each forecast. `forecast`, `rank` and `value` have one for each of their rows.
    """

    sent: Predictions
    units: TaskUnits
    unit: Integers
    weight: Floats
    forecast: Integers
    rank: Integers
    value: Floats

    @property
    def output(self) -> Output:
        return self.sent.output

    @property
    def members(self) -> Integers:
        """How many members each unit has."""
        return np.bincount(self.unit, minlength=self.units.size)

    @property
    def shape(self) -> tuple[int, int]:
        """That of a grid, which has a row for each unit and a column for each id."""
        return self.units.size, len(self.sent.ids)

    @property
    def cell(self) -> Integers:
        """Each row's place in a grid that is laid flat."""
        return self.unit[self.forecast] * self.shape[1] + self.rank

    def total(self, amounts: Floats | None = None) -> Floats:
        """The grid of sums of an amount for each row. Left out, the rows are counted."""
        units, ids = self.shape
        return np.bincount(self.cell, amounts, units * ids).astype(np.float64).reshape(self.shape)


class EnsembleRows(NamedTuple):
    """The ensemble's rows of one panel: for each, its unit among the panel's, its id's rank and its value."""

    unit: Integers
    rank: Integers
    value: Floats


def panel_of(sent: Predictions, weight: Floats) -> Panel:
    units = sent.units
    shared = k.grouped((units.columns[name] for name in units.group.unit_columns), units.size)
    return Panel(
        sent=sent,
        units=units.take(shared.first_rows()),
        unit=integers(shared.ids),
        weight=weight,
        forecast=integers(sent.unit.ids),
        rank=integers(sent.rank),
        value=np.asarray(sent.value, dtype=np.float64),
    )


def only_forecasts(panel: Panel, kept: Mask) -> Panel:
    return panel if kept.all() else panel_of(panel.sent.only(pa.array(kept)), panel.weight[kept])


def commonest(panel: Panel, name: str) -> Categorical:
    """For each unit, the value that most of its members have in a column. An empty cell has no say."""
    column = panel.sent.units.columns[name]
    pairs = panel.unit * len(column.values) + integers(column.codes)
    _, pair, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    votes = np.where(mask(column.holds(None)), 0, counts[pair])
    return column.take(pa.array(greatest_in_each(panel.unit, votes)))


def greatest_in_each(groups: Integers, amounts: Floats | Integers) -> Integers:
    """For each group, from the least, the position of its greatest amount. In a tie it is the first."""
    order = np.lexsort((-amounts, groups))
    return np.asarray(order[np.unique(groups[order], return_index=True)[1]])


def rows_of_grid(grid: Floats) -> EnsembleRows:
    """A row for each cell that has a number."""
    unit, rank = np.nonzero(~np.isnan(grid))
    return EnsembleRows(unit=unit, rank=rank, value=grid[unit, rank])


def integers(array: Array) -> Integers:
    return np.asarray(array, dtype=np.int64)


def mask(array: Array) -> Mask:
    return np.asarray(array, dtype=np.bool_)

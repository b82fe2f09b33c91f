"""The weight of each member in each unit, by a user's table."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hubrules import kernels as k
from hubrules.analysis.ensembles.panel import Floats, integers
from hubrules.analysis.predictions import MODEL, Predictions
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.kernels import Categorical
from hubrules.observed.units import constant_column


class WeightRow(NamedTuple):
    """A model's weight in the units that have these `cells`. `place` says where the row is, as in "line 3"."""

    model: str
    weight: float = 1.0
    cells: Mapping[str, str] = {}
    place: str = ""


def weights_of(hub: Hub, table: Sequence[WeightRow], sent: Predictions) -> Floats:
    """Each forecast's weight, by the row with most cells of those that fit it; 0 if none does."""
    size = sent.units.size
    columns = {**sent.units.columns, hub.output_columns.type: constant_column(sent.output.word, size)}
    # A position of -1 stands for no row, and so takes the item that is added at the end of each of these arrays.
    weight_in_row = np.array([*(row.weight for row in table), 0.0])
    chosen = np.full(size, -1)
    cells_in_row = np.array([*(len(row.cells) for row in table), -1])

    def names_in(position: int) -> list[str]:
        return sorted(table[position].cells)

    most_cells_first = sorted(range(len(table)), key=lambda position: (-cells_in_row[position], names_in(position)))
    for names, alike in groupby(most_cells_first, key=names_in):
        if not columns.keys() >= set(names):
            continue
        positions = list(alike)
        theirs = {name: _column([table[position].cells[name] for position in positions]) for name in names}
        theirs[MODEL] = _column([table[position].model for position in positions])
        found = k.lookup({name: columns[name] for name in theirs}, theirs, size)
        fitting = np.array([*positions, -1])[integers(found.fill_null(-1))]
        is_rival = (fitting >= 0) & (cells_in_row[chosen] == len(names))
        clashes = np.flatnonzero(is_rival & (weight_in_row[chosen] != weight_in_row[fitting]))
        if len(clashes):
            raise clash(table[chosen[clashes[0]]], table[fitting[clashes[0]]])
        chosen = np.where(chosen < 0, fitting, chosen)
    return np.asarray(weight_in_row[chosen] / (weight_in_row.max() or 1))


def clash(one: WeightRow, other: WeightRow) -> HubrulesError:
    return HubrulesError(
        f"in the table of models, {one.place} and {other.place} give {one.model} two weights for one unit."
        " Remove one, or add a row that has the task values of both."
    )


def _column(cells: list[str]) -> Categorical:
    return k.encode(pa.array(cells, k.TEXT))

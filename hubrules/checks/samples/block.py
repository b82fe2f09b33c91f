"""A block's rows, grouped into the samples that their ids make."""

from collections.abc import Sequence

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.known_cells import grouped_by
from hubrules.checks.preparing.blocks import Block
from hubrules.kernels import Array, Keys
from hubrules.reading.forecast import Forecast
from hubrules.wording import quoted


class SampleBlock:
    """The samples of one task, numbered in the order in which they first appear.

    A sample has one value in each *compound* column, and spans the other columns of a unit, the *joint* ones.
    """

    def __init__(self, forecast: Forecast, block: Block) -> None:
        self.forecast = forecast
        self.block = block
        self.id_column = forecast.hub.output_columns.id
        ids = forecast.cells[self.id_column]
        self.of_row = ids.keys.take(block.rows).dense()
        self.count = self.of_row.size
        self._first_positions = self.of_row.first_rows()
        self.first_rows = block.rows.take(self._first_positions)
        self.ids = ids.take(self.first_rows)
        self._strays: dict[str, Array] = {}

    def name(self, sample: int) -> str:
        return f"sample {quoted(self.ids.at(sample))}"

    def rows_of(self, chosen: Array) -> Array:
        """The rows of the samples for which `chosen` is true."""
        return self.block.rows.filter(chosen.take(self.of_row.ids))

    def first_with(self, row_mask: Array) -> int:
        """The sample of the first of the block's rows for which the mask is true."""
        return int(k.first(self.of_row.ids.filter(row_mask)))

    def combinations(self, columns: Sequence[str]) -> Keys:
        """Each row's combination of these columns, worked out once for each unit."""
        return grouped_by(self.forecast, self.block.unit_rows, columns).take(self.block.units.ids)

    def strays(self, column: str) -> Array:
        """Whether each row differs in this column from the first row of its sample."""
        if len(self.forecast.cells[column].values) == 1:
            return k.repeat(False, len(self.block.rows), k.BOOL)
        if column not in self._strays:
            codes = self.forecast.cells[column].take(self.block.rows).codes
            self._strays[column] = pc.not_equal(codes, codes.take(self._first_positions).take(self.of_row.ids))
        return self._strays[column]

    def allowed_compound(self) -> list[str]:
        """The columns that the hub lets be compound."""
        compound = self.block.output.compound
        return [name for name in self.forecast.group.unit_columns if compound is None or name in compound]

    def used_compound(self) -> list[str]:
        """Those of the allowed columns that have one value in most samples: a file may use a coarser set."""
        used = []
        for name in self.allowed_compound():
            spanning_samples = self.of_row.ids.filter(self.strays(name)).unique()
            if 2 * len(spanning_samples) <= self.count:
                used.append(name)
        return used

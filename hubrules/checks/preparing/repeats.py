"""Find the rows that have the unit and id of an earlier one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Keys

_ROWS_AT_ONCE = 500_000


class Repeats(NamedTuple):
    """The rows that have the unit and id of an earlier one; the first of them, and the row that it repeats."""

    rows: Array
    first: int
    original: int


class SortedRows(NamedTuple):
    """Positions in the order of their keys, and whether each is the first with its key."""

    order: Array
    is_new: Array

    @property
    def repeated(self) -> Array:
        return self.order.filter(pc.invert(self.is_new))

    def repeats(self, rows: Array) -> Repeats | None:
        """The repeats among the `rows` that the positions point into; None if there are none."""
        if not self.is_new.false_count:
            return None
        repeated = rows.take(self.repeated)
        first = pc.min(repeated)
        sorted_rows = rows.take(self.order)
        position = pc.index(sorted_rows, first).as_py()
        return Repeats(rows=repeated, first=first.as_py(), original=sorted_rows[position - 1].as_py())


def sorted_by(key: Array) -> SortedRows:
    order = pc.sort_indices(key)
    return SortedRows(order=order, is_new=k.starts(key.take(order)))


def sorted_near_repeats(ids: Keys, units: Keys) -> SortedRows | None:
    """Some of the rows sorted by id and unit, with every repeat and its original among them; None if none repeats.

    Samples need no order, and there may be millions, so only a part of them is sorted at a time.
    """
    if k.rise_together(ids.ids, units.ids) or k.rise_together(units.ids, ids.ids):
        return None
    parts = []
    for is_in_part in _parts_by_id(ids):
        part_keys = [keys._replace(ids=keys.ids.filter(is_in_part)) for keys in (ids, units)]
        part = sorted_by(k.combine(part_keys, is_in_part.true_count).ids)
        if part.is_new.false_count:
            parts.append(part._replace(order=k.rows_of(is_in_part).take(part.order)))
    if not parts:
        return None
    return SortedRows(
        order=pa.concat_arrays([part.order for part in parts]),
        is_new=pa.concat_arrays([part.is_new for part in parts]),
    )


def _parts_by_id(ids: Keys) -> Iterator[Array]:
    """The mask of the rows in each of some ranges of ids."""
    part_count = math.ceil(len(ids.ids) / _ROWS_AT_ONCE)
    width = math.ceil(ids.size / part_count)
    for low in range(0, ids.size, width):
        yield pc.and_(pc.greater_equal(ids.ids, k.scalar(low)), pc.less(ids.ids, k.scalar(low + width)))

"""Rows of which only some cells are known, and whether one of them could be a given row.

This is how one cause stays one finding: a row with a misspelt place is not reported again as a missing row.
"""

from collections.abc import Iterable, Mapping

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Keys
from hubrules.patterns import rows_by_pattern
from hubrules.reading.forecast import Forecast
from hubrules.reading.vocabulary import BAD

KnownCells = Mapping[str, Keys]
"""Some rows, real or absent, as the codes that they have in the columns that are known of them."""


def cells_of(forecast: Forecast, rows: Array, columns: Iterable[str]) -> dict[str, Keys]:
    """The codes that these rows have in these columns."""
    return {name: forecast.cells[name].keys.take(rows) for name in columns}


def grouped_by(forecast: Forecast, rows: Array, columns: Iterable[str]) -> Keys:
    """Dense keys that put these rows in one group where they agree in these columns."""
    return k.combine(cells_of(forecast, rows, columns).values(), len(rows)).dense()


def sound_cells(forecast: Forecast, rows: Array) -> list[KnownCells]:
    """These rows, split by which of their key cells are faulty, and without those cells."""
    if not len(rows):
        return []
    columns = forecast.key_columns
    is_faulty = {
        name: forecast.cells[name].take(rows).holds(BAD) for name in columns if BAD in forecast.cells[name].values
    }
    parts: list[KnownCells] = []
    for pattern in rows_by_pattern(is_faulty, len(rows)):
        sound_columns = [name for name in columns if name not in pattern.flagged]
        parts.append(cells_of(forecast, rows.take(pattern.rows), sound_columns))
    return parts


def matches_none(these: KnownCells, size: int, others: Iterable[KnownCells]) -> Array:
    """For each of these `size` rows, whether none of `others` could be it, going by the columns that both have."""
    matches = []
    for other in others:
        shared_columns = [name for name in these if name in other]
        matches.append(k.matches(these, other, shared_columns, size))
    matched = k.any_of(matches)
    return k.repeat(True, size, k.BOOL) if matched is None else pc.invert(matched)

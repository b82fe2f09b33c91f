"""Find the series that are several in truth, which only a column that is not used tells apart.

With rows for each age, say, two of them usually disagree and the match is refused. But where one age is revised
later than the others, or alone has a value, nothing would contradict it.
"""

from collections.abc import Mapping

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Categorical, Keys
from hubrules.observed.table import DATE, Observations


def with_mixed_series_marked(table: Observations, spare: Mapping[str, Categorical]) -> Observations:
    """`spare` has the cells of each unused column that could be a key, under its name."""
    varying = {name: column for name, column in spare.items() if _has_labels(column)}
    if not varying:
        return table
    of_a_series = [column for name, column in table.columns.items() if name != DATE]
    series = k.grouped(of_a_series, table.size)
    alike = k.grouped([*table.columns.values(), table.version, table.types, table.ids], table.size)
    disagree = _varies(alike, k.encode(table.value).codes.fill_null(-1))
    marks = k.repeat(0, table.size)
    for mark, column in enumerate(varying.values(), 1):
        is_told_apart = pc.and_(disagree, _varies(alike, column.codes))
        is_mixed = k.aggregate(series, is_told_apart.take(alike.ids), "any").take(series.ids)
        marks = pc.if_else(is_mixed, k.scalar(mark), marks)
    return table._replace(mixed_by=Categorical([None, *varying], marks))


def _has_labels(column: Categorical) -> bool:
    """Not if it says one thing, or only numbers the rows."""
    return 1 < len(column.codes.unique()) < len(column.codes)


def _varies(groups: Keys, codes: Array) -> Array:
    return pc.not_equal(k.aggregate(groups, codes, "min"), k.aggregate(groups, codes, "max"))

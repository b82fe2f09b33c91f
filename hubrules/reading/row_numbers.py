"""Tell a column that only counts the rows from one that may hold data."""

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Categorical
from hubrules.reading.names import plain_name

# Names that tools give to row numbers, as `plain_name` spells them.
_PANDAS_INDEX = "index_level_0"
_INDEX_NAMES = ("index", "level_0", "row", "rowname", "rownames", _PANDAS_INDEX)
# What a column with no name is called, before and after R or pandas has read it.
_NO_NAMES = ("", "unnamed_0", "unnamed_0_1", "x", "x1", "1", "v1")


def is_row_numbers(name: str, column: Categorical | Array, *, leading: bool) -> bool:
    """Whether a column plainly numbers the rows. One with no name must be `leading`: before all of the hub's."""
    name = plain_name(name)
    is_named_so = name in _INDEX_NAMES or (leading and name in _NO_NAMES)
    if not is_named_so or not isinstance(column, Categorical):
        return False
    try:
        numbers = column.spread(column.values, k.TEXT).cast(k.LONG)
    except pa.ArrowInvalid:
        return False
    if numbers.null_count:
        return False
    never_repeats = pc.count_distinct(numbers).as_py() == len(numbers)
    if name == _PANDAS_INDEX and never_repeats:  # It stores an index only once rows were dropped or moved.
        return True
    first = pc.min(numbers).as_py()
    if first not in (0, 1):
        return False
    if never_repeats:
        return bool(pc.max(numbers).as_py() == first + len(numbers) - 1)
    return _counts_up_in_runs(numbers, first)


def _counts_up_in_runs(numbers: Array, first: int) -> bool:
    """Whether they count up and start again, as the row numbers of tables that were joined do."""
    goes_on = pc.equal(pc.subtract(numbers[1:], numbers[:-1]), 1)
    starts_again = pc.equal(numbers[1:], first)
    if pc.or_(goes_on, starts_again).false_count:
        return False
    return bool(goes_on.true_count >= 2 * starts_again.true_count)  # 0, 1, 0, 1 is more likely a flag.

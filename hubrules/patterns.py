"""Split rows by which of some flags they have, so that each part can be handled a column at a time."""

from collections.abc import Mapping
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Keys


class FlagPattern(NamedTuple):
    """The positions of the rows that have the flags named in `flagged`, and no others."""

    flagged: frozenset[str]
    rows: Array


def rows_by_pattern(flags: Mapping[str, Array], size: int) -> list[FlagPattern]:
    """Each pattern that some row has, in the order in which they first appear.

    A flag is an array of `size` booleans, with no nulls. With no flags, all the rows are of one pattern.
    """
    pattern_of_row = k.combine((Keys(flag.cast(k.INT), 2) for flag in flags.values()), size).dense()
    patterns = []
    for number, first_row in enumerate(pattern_of_row.first_rows().to_pylist()):
        flagged = frozenset(name for name, flag in flags.items() if flag[first_row].as_py())
        rows = k.rows_of(pc.equal(pattern_of_row.ids, k.scalar(number)))
        patterns.append(FlagPattern(flagged=flagged, rows=rows))
    return patterns

"""The quick reading of text that holds nothing but plain numbers, as nearly every column of values does."""

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array

_TRIED_FIRST = 100  # A cast goes on past a failure, and each failure is slow.


def plain_floats(texts: Array) -> Array | None:
    """The texts as floats, if each is a finite number with no spaces around it; otherwise None."""
    try:
        texts[:_TRIED_FIRST].cast(k.FLOAT)
        floats = texts.cast(k.FLOAT)
    except pa.ArrowInvalid:
        return None
    return floats if all_finite(floats) else None


def all_finite(floats: Array) -> bool:
    return bool(pc.is_finite(floats).true_count == len(floats))

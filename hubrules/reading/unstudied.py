"""Refuse a column's texts all at once, where too many are faulty to search for what each was meant to be."""

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.reading.causes import CellCause
from hubrules.reading.vocabulary import Vocabulary
from hubrules.scalars import DATE_PATTERN, INTEGER_PATTERN, NUMBER, ColumnType


def refusals(texts: Array, vocabulary: Vocabulary) -> dict[CellCause, Array]:
    """For each cause, the mask of the texts that it refuses. The others are listed, or may be right all the same."""
    listed = pa.array(["", None, *vocabulary.exact], k.TEXT)
    is_unlisted = pc.invert(pc.is_in(texts, value_set=listed))
    is_typed = are_of_type(texts, vocabulary.type)
    masks = {CellCause.WRONG_TYPE: pc.and_not(is_unlisted, is_typed)}
    if not vocabulary.open:
        masks[CellCause.UNKNOWN] = pc.and_(is_unlisted, is_typed)
    return masks


def are_of_type(texts: Array, type: ColumnType) -> Array:
    """What `scalars.is_of_type` says of each text."""
    if type == "text":
        return k.repeat(True, len(texts), k.BOOL)
    if type == "integer":
        return pc.is_valid(_matching(texts, INTEGER_PATTERN))
    if type == "number":
        return k.is_true(pc.is_finite(_matching(texts, NUMBER).cast(k.FLOAT)))
    if type == "date":
        return _are_dates(_matching(texts, DATE_PATTERN))
    return pc.is_in(texts, value_set=pa.array(["TRUE", "FALSE"], k.TEXT))


def _matching(texts: Array, pattern: str) -> Array:
    """The texts, with null for each that the pattern does not match in full."""
    return pc.if_else(pc.match_substring_regex(texts, f"^(?:{pattern})$"), texts, k.scalar(None, k.TEXT))


def _are_dates(texts: Array) -> Array:
    """Arrow takes 30 February for a day in March, so each date is written out again. It also has a year 0."""
    days = pc.strptime(texts, format="%Y-%m-%d", unit="s", error_is_null=True).cast(pa.date32())
    return k.is_true(pc.and_not(pc.equal(days.cast(k.TEXT), texts), pc.starts_with(texts, "0000")))

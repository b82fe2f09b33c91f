"""Arrow's many types as the hub's few, and a column of any type as text."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.scalars import ColumnType

# Types that are cast before they are encoded, since not all of Arrow's kernels take them.
_STAND_IN_TYPES = {
    pa.string_view(): pa.large_string(),
    pa.binary_view(): pa.large_binary(),
    pa.float16(): pa.float32(),
}
_DATE = pa.date32()


def stored_as(type: Any) -> ColumnType | None:
    """The hub's type that this Arrow type holds, if any."""
    if pa.types.is_string(type) or pa.types.is_large_string(type) or pa.types.is_string_view(type):
        return "text"
    if pa.types.is_integer(type):
        return "integer"
    if pa.types.is_floating(type) or pa.types.is_decimal(type):
        return "number"
    if pa.types.is_date32(type):
        return "date"
    if pa.types.is_boolean(type):
        return "boolean"
    return None


def is_compound(type: Any) -> bool:
    """Whether it is a type of lists or records, or one of some library's own."""
    return bool(pa.types.is_nested(type)) or isinstance(type, pa.BaseExtensionType)


def categorical_text(column: Any, *, trusted: bool = True) -> Categorical:
    """A table's column as its distinct values, in text.

    A dictionary that someone else made is not `trusted`: it may have entries that no row uses, which are dropped.
    """
    if pa.types.is_null(column.type):
        return Categorical([None], k.repeat(0, len(column)))
    if is_compound(column.type):
        return Categorical([f"<{column.type}>"], k.repeat(0, len(column)))
    if _is_one_plain_value(column):
        return Categorical(_as_texts(column.chunk(0)[:1]), k.repeat(0, len(column)))
    encoded = _dictionary_encoded(column)
    entries = _workable(encoded.dictionary)
    codes = encoded.indices.cast(k.INT)
    if not trusted:
        used = codes.dictionary_encode()
        entries = entries.take(used.dictionary)
        codes = used.indices
    if codes.null_count:
        codes = codes.fill_null(k.scalar(len(entries)))
        entries = pa.concat_arrays([entries, pa.nulls(1, entries.type)])
    return Categorical(_as_texts(entries), codes)


def _is_one_plain_value(column: Any) -> bool:
    """Whether all rows hold one text or one date, as in a column of rounds. Comparing is far quicker than hashing."""
    if column.type not in (k.TEXT, _DATE) or not column.num_chunks or not len(column.chunk(0)):
        return False
    return bool(column[1:].equals(column[:-1]))


def _dictionary_encoded(column: Any) -> Array:
    if not pa.types.is_dictionary(column.type):
        column = _workable(column).dictionary_encode()
    if len(column) > k.MANY and _has_one_value(column):
        return pa.DictionaryArray.from_arrays(k.repeat(0, len(column)), column.chunk(0).dictionary, safe=False)
    return k.flat(column)


def _has_one_value(encoded: Any) -> bool:
    entries = encoded.chunk(0).dictionary
    if len(entries) != 1 or encoded.null_count:
        return False
    return all(chunk.dictionary.equals(entries) for chunk in encoded.chunks)


def _workable(column: Any) -> Any:
    if column.type in _STAND_IN_TYPES:
        return column.cast(_STAND_IN_TYPES[column.type])
    return column


def _as_texts(entries: Array) -> Sequence[str | None]:
    """The entries as a CSV file would have them: NaN is null, and booleans are in capitals."""
    type = entries.type
    if pa.types.is_floating(type):
        entries = pc.if_else(pc.is_nan(entries), None, entries)
    try:
        if stored_as(type) != "text":
            entries = entries.cast(k.TEXT)
        if pa.types.is_boolean(type):
            entries = pc.ascii_upper(entries)
        entries.validate(full=True)
        return k.as_texts(entries)
    except (pa.ArrowException, UnicodeDecodeError) as error:
        raise Unreadable(f"a column of type {type} has cells that cannot be read as text") from error

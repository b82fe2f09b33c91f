"""Read Parquet files, Arrow files and tables in memory."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.errors import NoRows, Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.limits import Limits
from hubrules.reading.arrow_columns import categorical_text, stored_as
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import Sheet
from hubrules.wording import clipped, quoted

# The first bytes of an LZ4 or a Zstandard frame. In an Arrow file, a compressed buffer starts at a multiple of 8 bytes,
# with 8 bytes of unpacked length and then such a frame.
_COMPRESSED_FRAME = re.compile(rb"\x04\x22\x4d\x18|\x28\xb5\x2f\xfd")
_IMPOSSIBLE_LENGTH = 1 << 44  # Such a length is data that happened to stand before a frame's first bytes.
_BYTES_PER_CELL = 4  # The least that a cell takes once it is read.
_MOST_BYTES_PER_CHARACTER = 4
_PARQUET_COLUMN_OVERHEAD = 1000  # Bytes of a column that we allow for what is not its cells.


class _StoredTable(NamedTuple):
    """A file's table, and the types that the file gives its columns, which reading may have changed."""

    table: Any
    types: list[Any]


def read_typed(path: Path, format: str, values: Collection[str], limits: Limits) -> Sheet:
    """The sheet in a Parquet or an Arrow file. `values` are the names that the column of values may have."""
    read = _read_parquet if format == "parquet" else _read_arrow
    try:
        stored = read(path, limits)
        stored.table.validate(full=True)
        k.release_memory(stored.table.num_rows)
        return from_table(stored.table, values, limits, "typed", stored.types)
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable(
            f"this {format.split()[0].title()} file is damaged or cut off: {clipped(str(error), 120)}"
        ) from error


def from_table(
    table: Any,
    values: Collection[str],
    limits: Limits,
    origin: Literal["typed", "memory"],
    types: list[Any] | None = None,
) -> Sheet:
    """An Arrow table as a sheet. `types` are those that its file stores, where they are not the table's own."""
    _enforce_size(limits, rows=table.num_rows, columns=table.num_columns)
    if not table.num_columns:
        raise Unreadable("the table has no columns")
    if not table.num_rows:
        raise NoRows("the table has no rows")
    types = types or table.schema.types
    value_names = set(map(plain_name, values))
    columns: list[Categorical | Array] = []
    for name, column, type in zip(table.column_names, table.columns, types, strict=True):
        if plain_name(name) in value_names:
            columns.append(_value_column(column, limits))
        else:
            columns.append(categorical_text(column, trusted=not pa.types.is_dictionary(type)))
    return Sheet(
        names=table.column_names,
        columns=columns,
        size=table.num_rows,
        origin=origin,
        types=types,
        nan_rows=_nan_rows(table),
    )


def _nan_rows(table: Any) -> dict[int, Array]:
    found = {}
    for position, column in enumerate(table.columns):
        if column.type in (pa.float32(), pa.float64()):
            is_nan = k.flat(pc.is_nan(column))
            if is_nan.true_count:
                found[position] = k.rows_of(is_nan)
    return found


def _value_column(column: Any, limits: Limits) -> Array:
    """The column of values as floats if it holds numbers, and otherwise as text."""
    if pa.types.is_decimal(column.type):
        return k.flat(column).cast(k.TEXT).cast(k.FLOAT)  # The direct cast may miss the nearest float.
    if stored_as(column.type) in ("integer", "number"):
        with suppress(pa.ArrowInvalid):  # An integer that no float holds keeps its digits, as text.
            return k.flat(column).cast(k.FLOAT)
    cells = categorical_text(column, trusted=False)
    longest = max(len(text or "") for text in cells.values)
    unpacked = longest * len(cells.codes)
    limits.enforce("unpacked_bytes", unpacked, f"the values unpack to {unpacked:,} bytes")
    return cells.spread(cells.values, k.TEXT)


def _enforce_size(limits: Limits, *, rows: int = 0, columns: int = 0, unpacked: int = 0) -> None:
    limits.enforce("rows", rows, f"the file has {rows:,} rows")
    limits.enforce("columns", columns, f"the file has {columns:,} columns")
    unpacked = max(unpacked, _BYTES_PER_CELL * rows * columns)
    limits.enforce("unpacked_bytes", unpacked, f"the file unpacks to {unpacked:,} bytes")


def _read_parquet(path: Path, limits: Limits) -> _StoredTable:
    import pyarrow.parquet as pq

    with pa.OSFile(str(path)) as source:
        file = pq.ParquetFile(source)
        schema = file.schema_arrow
        _enforce_parquet_size(file.metadata, limits)
        _refuse_nested_columns(schema)
        text_columns = [field.name for field in schema if stored_as(field.type) == "text"]
        table = pq.ParquetFile(source, metadata=file.metadata, read_dictionary=text_columns).read()
    return _StoredTable(table=table, types=schema.types)


def _enforce_parquet_size(metadata: Any, limits: Limits) -> None:
    """Refuse a file by what its footer says, before any of it is unpacked."""
    # Only the row groups' own figures: asked for a damaged column chunk's, Arrow aborts the process.
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    rows = sum(group.num_rows for group in groups)
    unpacked = sum(group.total_byte_size for group in groups)
    _enforce_size(limits, rows=rows, columns=metadata.num_columns, unpacked=unpacked)
    column_bytes = unpacked // max(metadata.num_columns, 1) - _PARQUET_COLUMN_OVERHEAD
    characters = column_bytes // max(rows, 1) // _MOST_BYTES_PER_CHARACTER
    limits.enforce("cell_length", characters, f"its cells have {characters:,} characters or more")


def _refuse_nested_columns(schema: Any) -> None:
    for field in schema:
        if pa.types.is_nested(field.type):
            message = f"the column {quoted(field.name)} holds lists or records, not single values"
            raise Unreadable(message, code="bad-type")


def _read_arrow(path: Path, limits: Limits) -> _StoredTable:
    data = path.read_bytes()
    _enforce_size(limits, unpacked=_unpacked_bytes(data))
    open_reader = pa.ipc.open_file if data.startswith(b"ARROW1") else pa.ipc.open_stream
    table = open_reader(data).read_all()
    _enforce_size(limits, rows=table.num_rows, columns=table.num_columns)
    return _StoredTable(table=table, types=table.schema.types)


def _unpacked_bytes(data: bytes) -> int:
    """What the compressed buffers of an Arrow file say that they unpack to."""
    total = 0
    for frame in _COMPRESSED_FRAME.finditer(data):
        start = frame.start()
        if start % 8 == 0:
            length = int.from_bytes(data[start - 8 : start], "little")
            if length < _IMPOSSIBLE_LENGTH:
                total += length
    return total

"""Parse a CSV file's batches with Arrow, on several threads, and keep their cells in place of their bytes.

A record is what the parser takes for one row, whether or not it ends up in the table. Records count from 0.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.reading.csv_batches import Batch
from hubrules.reading.dialect import Dialect
from hubrules.reading.plain_numbers import all_finite, plain_floats
from hubrules.reading.threads import on_threads

MOST_RAGGED = 50_000
_BLOCK_BYTES = 5 << 20  # More than most batches have. Arrow refuses a row that is much longer.
_SHOWN = 100  # Characters that are kept of a ragged record.
_DOS_END_OF_FILE = "\x1a"
_CATEGORICAL_TEXT = pa.dictionary(k.INT, k.TEXT)


class RaggedRecord(NamedTuple):
    """A record that holds something, in more or fewer cells than the header has."""

    position: int
    cells: int
    start: str


class ParsedBatch(NamedTuple):
    """The records of one batch.

    Attributes:
        table: Those that have the header's number of cells; None if the parser had to give up.
        numbers: The column of values, if it was asked for and has only finite numbers.
        ragged, empty: The other records: those that hold something, and the positions of those that do not.
        find_starts: Gives the line on which each record starts.
    """

    table: Any
    numbers: Array | None
    ragged: list[RaggedRecord]
    empty: list[int]
    record_count: int
    find_starts: Callable[[], Array]


class _SkippedRecords:
    """The records with the wrong number of cells, gathered as the parser meets them."""

    def __init__(self, separator: str) -> None:
        self.ragged: list[RaggedRecord] = []
        self.empty: list[int] = []
        self._filler = f' \t"{separator}{_DOS_END_OF_FILE}'

    def add(self, record: Any) -> str:
        """Note a record, and tell the parser whether to go on."""
        position = record.number - 1
        if record.text.strip(self._filler):
            self.ragged.append(RaggedRecord(position=position, cells=record.actual_columns, start=record.text[:_SHOWN]))
        else:
            self.empty.append(position)
        return "error" if len(self.ragged) >= MOST_RAGGED else "skip"


def parse_batches(
    batches: Iterator[Batch], dialect: Dialect, value_position: int | None, *, with_numbers: bool
) -> Iterator[ParsedBatch]:
    """Each batch parsed, in order. If there are several, all columns but that of values are dictionary-encoded."""
    parse = partial(_parse, dialect=dialect, value_position=value_position, with_numbers=with_numbers)
    return on_threads(parse, batches)


def _parse(batch: Batch, dialect: Dialect, value_position: int | None, *, with_numbers: bool) -> ParsedBatch:
    is_whole_file = batch.line_count is None and batch.first_line == dialect.header_line + 1
    if is_whole_file and with_numbers:
        if parsed := _with_plain_numbers(batch, dialect, value_position):
            return parsed
    cell_type = k.TEXT if is_whole_file else _CATEGORICAL_TEXT
    types = [k.TEXT if position == value_position else cell_type for position in range(len(dialect.names))]
    skipped = _SkippedRecords(dialect.separator)
    table = _table(batch, dialect.separator, types)
    if table is None:
        table = _table(batch, dialect.separator, types, on_ragged=skipped.add)
    record_count = len(skipped.ragged) + len(skipped.empty)
    numbers = None
    if table is not None:
        record_count += table.num_rows
        if with_numbers:
            numbers = _numbers(k.flat(table.column(value_position)))
    return ParsedBatch(
        table=table,
        numbers=numbers,
        ragged=skipped.ragged,
        empty=skipped.empty,
        record_count=record_count,
        find_starts=_start_finder(batch, dialect.separator, record_count),
    )


def _with_plain_numbers(batch: Batch, dialect: Dialect, value_position: int | None) -> ParsedBatch | None:
    """A whole file, if each of its rows has every cell and a finite value. Then the values are never needed as text."""
    types = [k.FLOAT if position == value_position else k.TEXT for position in range(len(dialect.names))]
    table = _table(batch, dialect.separator, types)
    if table is None or not table.num_rows:
        return None
    numbers = k.flat(table.column(value_position))
    if not all_finite(numbers):
        return None
    return ParsedBatch(
        table=table,
        numbers=numbers,
        ragged=[],
        empty=[],
        record_count=table.num_rows,
        find_starts=_start_finder(batch, dialect.separator, table.num_rows),
    )


def _table(batch: Batch, separator: str, types: list[Any], on_ragged: Callable[[Any], str] | None = None) -> Any:
    """The records as an Arrow table, in which no text stands for null; None if Arrow refuses them.

    `on_ragged` is given each record with too few or too many cells, and answers "skip" or "error".
    """
    names = [str(position) for position in range(len(types))]  # The header's own may repeat.
    records = memoryview(batch.data)[batch.start :]
    has_quotes = batch.data.find(b'"', batch.start) >= 0
    try:
        reader = csv.open_csv(  # Where `read_csv` would start a thread for each call.
            pa.BufferReader(records or b"\n"),
            csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=separator, newlines_in_values=has_quotes, invalid_row_handler=on_ragged),
            csv.ConvertOptions(column_types=dict(zip(names, types, strict=True)), null_values=[], check_utf8=False),
        )
        return reader.read_all()
    except pa.ArrowInvalid:
        return None


def _numbers(texts: Array) -> Array | None:
    """The values as floats, if each is a finite number. Spaces may stand around it, as every reader of CSV has it."""
    floats = plain_floats(texts)
    return plain_floats(pc.ascii_trim(texts, " \t")) if floats is None else floats


def _start_finder(batch: Batch, separator: str, record_count: int) -> Callable[[], Array]:
    """What gives the line of each record, should a finding need one. It keeps the bytes of the last batch only."""
    if batch.line_count is None:
        return lambda: batch.lines(separator).starts
    if batch.line_count == record_count:
        return partial(_consecutive_lines, batch.first_line, record_count)
    starts = batch.lines(separator).starts
    return lambda: starts


def _consecutive_lines(first: int, count: int) -> Array:
    return pc.add(k.count_up(count), k.scalar(first, k.LONG))

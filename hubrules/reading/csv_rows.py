"""Join the parsed batches of a CSV file into its rows, with ragged and empty ones set aside and reported."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.errors import NoRows, Unreadable
from hubrules.findings import LINES_KEPT
from hubrules.kernels import Array
from hubrules.reading.csv_batches import batches_of
from hubrules.reading.csv_parser import MOST_RAGGED, ParsedBatch, RaggedRecord, parse_batches
from hubrules.reading.dialect import Dialect
from hubrules.reading.sheet import FIX, Fault
from hubrules.wording import counted, quoted

ONLY_A_HEADER = "the file has a header and no rows"


class CsvRows(NamedTuple):
    """The rows of a CSV file, in chunked Arrow columns. The other fields are those of `Sheet`."""

    columns: list[Any]
    find_lines: Callable[[], Array]
    faults: tuple[Fault, ...] = ()
    lost: int = 0


class _Records:
    """The records of all the batches so far. Positions count from the first record of the file."""

    def __init__(self) -> None:
        self.tables: list[Any] = []
        self.numbers: list[Array | None] = []
        self.ragged: list[RaggedRecord] = []
        self.empty: list[int] = []
        self.start_finders: list[Callable[[], Array]] = []
        self._count = 0

    def add(self, batch: ParsedBatch) -> None:
        self.tables.append(batch.table)
        self.numbers.append(batch.numbers)
        self.ragged += [record._replace(position=self._count + record.position) for record in batch.ragged]
        self.empty += [self._count + position for position in batch.empty]
        self.start_finders.append(batch.find_starts)
        self._count += batch.record_count

    def lines_of_the_rest(self, starts: Array) -> Array:
        """From the line of every record, those of the records that have the header's number of cells."""
        positions = [*self.empty, *(record.position for record in self.ragged)]
        if not positions:
            return starts
        skipped = k.mask_of(pa.array(positions, k.INT), len(starts))
        return starts.filter(pc.invert(skipped))


def read_rows(dialect: Dialect, rest: Iterable[bytes], value_position: int | None, *, with_numbers: bool) -> CsvRows:
    """The rows that have the header's number of cells and are not empty. Raises `Unreadable` if there are none.

    `with_numbers`, the values come as floats if each is a finite number and no row is set aside. Else they are text.
    """
    records = _all_records(dialect, rest, value_position, with_numbers=with_numbers)
    columns = pa.concat_tables(records.tables).columns
    is_regular = not records.ragged and not records.empty and len(columns[0]) > 0
    if is_regular and value_position is not None and all(numbers is not None for numbers in records.numbers):
        columns[value_position] = pa.chunked_array(records.numbers)
        return CsvRows(columns=columns, find_lines=partial(_starts, records.start_finders))
    return _without_odd_rows(columns, records, dialect)


def _all_records(
    dialect: Dialect, rest: Iterable[bytes], value_position: int | None, *, with_numbers: bool
) -> _Records:
    records = _Records()
    batches = batches_of(dialect, rest)
    for batch in parse_batches(batches, dialect, value_position, with_numbers=with_numbers):
        records.add(batch)
        if batch.table is None or len(records.ragged) >= MOST_RAGGED:
            for _ in batches:  # A quote that is never closed is the better reason to give.
                pass
            raise _given_up(records, width=len(dialect.names))
    return records


def _given_up(records: _Records, width: int) -> Unreadable:
    if len(records.ragged) < MOST_RAGGED:
        return Unreadable("a cell runs on for megabytes", "Look for a stray quote.", code="file-too-large")
    first = records.ragged[0]
    message = f"thousands of rows do not have the header's {width} cells; this one has {first.cells}"
    return Unreadable(message, line=_starts(records.start_finders)[first.position].as_py())


def _starts(finders: Sequence[Callable[[], Array]]) -> Array:
    """The line on which each record starts."""
    return pa.concat_arrays([find() for find in finders])


def _without_odd_rows(columns: list[Any], records: _Records, dialect: Dialect) -> CsvRows:
    """The rows but for those that have only empty cells or repeat the header, and the faults of all set aside."""
    size = len(columns[0])
    is_blank = _in_every_column((_of_cells(column, _is_blank) for column in columns), size)
    is_header = pc.and_not(_in_every_column(_header_matches(columns, dialect.names), size), is_blank)
    is_kept = pc.invert(pc.or_(is_blank, is_header))
    if size and not (records.ragged or records.empty or is_kept.false_count):
        return CsvRows(columns=columns, find_lines=partial(_starts, records.start_finders))

    starts = _starts(records.start_finders)
    lines = records.lines_of_the_rest(starts)
    faults = _faults(records, starts, lines.filter(is_blank), lines.filter(is_header), width=len(dialect.names))
    if not is_kept.true_count:
        line = faults[0].lines[0] if faults else dialect.header_line
        if records.ragged:
            raise Unreadable(faults[0].message, line=line)
        raise NoRows(ONLY_A_HEADER, line=line)
    if is_kept.false_count:
        columns = [_only(column, is_kept) for column in columns]
        lines = lines.filter(is_kept)
    return CsvRows(columns=columns, find_lines=lambda: lines, faults=tuple(faults), lost=len(records.ragged))


def _faults(records: _Records, starts: Array, blank_lines: Array, header_lines: Array, width: int) -> list[Fault]:
    """The faults of the records that the parser skipped, and of the rows on these lines."""
    faults = []
    if records.ragged:
        faults.append(_ragged_fault(records.ragged, starts, width))
    empty_lines = pa.concat_arrays([starts.take(pa.array(records.empty, k.LONG)), blank_lines])
    if len(empty_lines):
        faults.append(_empty_rows_fault(empty_lines))
    if len(header_lines):
        faults.append(_repeated_header_fault(header_lines))
    return faults


def _in_every_column(masks: Iterator[Array], size: int) -> Array:
    """Whether each row is true in all the masks. As a rule the first leaves no row, and the others are never made."""
    in_all = k.repeat(True, size, k.BOOL)
    for mask in masks:
        in_all = pc.and_(in_all, mask)
        if not in_all.true_count:
            break
    return in_all


def _of_cells(column: Any, test: Callable[[Array], Array]) -> Array:
    """Whether each cell of a chunked column passes a test of its text."""
    if column.type == k.TEXT:
        return k.flat(pa.chunked_array(map(test, column.chunks), k.BOOL))
    return k.flat(pa.chunked_array([test(chunk.dictionary).take(chunk.indices) for chunk in column.chunks], k.BOOL))


def _is_blank(texts: Array) -> Array:
    return pc.equal(pc.utf8_trim_whitespace(texts), "")


def _header_matches(columns: list[Any], names: list[str]) -> Iterator[Array]:
    for column, name in zip(columns, names, strict=True):
        yield _of_cells(column, partial(pc.equal, name))


def _only(column: Any, is_kept: Array) -> Any:
    """The chosen rows of a chunked column, with no text in its dictionaries that only the others had."""
    chunks = []
    start = 0
    for chunk in column.chunks:
        chosen = is_kept[start : start + len(chunk)]
        start += len(chunk)
        if chosen.false_count:
            chunk = chunk.filter(chosen)
            if column.type != k.TEXT:
                chunk = chunk.dictionary_decode().dictionary_encode()
        chunks.append(chunk)
    return pa.chunked_array(chunks, column.type)


def _repeated_header_fault(lines: Array) -> Fault:
    return Fault(
        "file-dialect",
        "the header comes again here, where other tools read it as data",
        hint=f"When joining files, keep only the first one's header. {FIX}",
        lines=tuple(lines[:LINES_KEPT].to_pylist()),
        count=len(lines),
        repair="removed repeats of the header",
    )


def _ragged_fault(ragged: list[RaggedRecord], starts: Array, width: int) -> Fault:
    first = ragged[0]
    if first.cells == 1:
        hint = f"It reads {quoted(first.start)}. Remove it if it is a note, and otherwise see if it was cut off."
    elif first.cells >= width:
        hint = "Look for a stray comma, such as a decimal comma or one between thousands."
    elif first.position == len(starts) - 1:
        hint = "The file seems to be cut off."
    else:
        hint = "Look for a lost comma or a stray line break."
    cells = counted(first.cells, "cell")
    return Fault(
        "file-unreadable",
        f"this row has {cells}, and the header has {width}",
        hint=hint,
        lines=tuple(starts[record.position].as_py() for record in ragged[:LINES_KEPT]),
        count=len(ragged),
    )


def _empty_rows_fault(lines: Array) -> Fault:
    return Fault(
        "file-dialect",
        "this row has only empty cells, which other tools read as data",
        hint=FIX,
        lines=tuple(lines.sort()[:LINES_KEPT].to_pylist()),
        count=len(lines),
        repair="removed rows of empty cells",
    )

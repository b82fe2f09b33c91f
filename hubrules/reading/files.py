"""Open a file by what it holds, whatever its name says, and within the limits."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.documents.source import file_size, unreadable
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.limits import Limits
from hubrules.reading.archives import Packing, is_workbook, unpacked_chunks
from hubrules.reading.csv_file import read_csv
from hubrules.reading.csv_text import CHUNK_BYTES, CsvText, large_text
from hubrules.reading.formats import HEAD_BYTES, SavedFormat, saved_format
from hubrules.reading.sheet import FIX, Fault, Sheet

_READ_WHOLE_BYTES = 4 << 20
_CHUNKS_KEPT = 64  # An archive that unpacks to fewer is unpacked only once.


class _FormatNames(NamedTuple):
    """How the name of a file in some format ends, and what a message calls that format."""

    ending: str
    words: str


_FORMATS: dict[SavedFormat, _FormatNames] = {
    "csv": _FormatNames(".csv", "text"),
    "parquet": _FormatNames(".parquet", "Parquet"),
    "arrow": _FormatNames(".arrow", "Arrow"),
    "arrow stream": _FormatNames(".arrow", "an Arrow stream, which is not Arrow's file format"),
    "gzip": _FormatNames(".csv.gz", "a gzip archive"),
    "zip": _FormatNames(".zip", "a zip archive"),
}


def read_sheet(
    path: Path,
    expected: Collection[str],
    values: Collection[str],
    limits: Limits,
    *,
    verbatim: bool = False,
    workbooks: bool = False,
    formats: Collection[str] | None = None,
) -> Sheet:
    """The table in a file, or in an archive of one. Raises `Unreadable` if there is none, or if it passes a limit.

    Args:
        expected: Names of columns, by which the header of a CSV file is found.
        values: The names that the column of values may have.
        verbatim: Keep a CSV file's values as the text that it has, not as numbers.
        workbooks: Read an Excel workbook, which is otherwise refused.
        formats: Those that the file may have, if not all. No hint suggests another.
    """
    size = file_size(path, limits, "bytes")
    with _opened(path) as file:
        head = file.read(HEAD_BYTES) if size > _READ_WHOLE_BYTES else file.read()
    format = _format_of(path, head)
    if format in ("parquet", "arrow", "arrow stream"):
        from hubrules.reading.arrow_file import read_typed

        sheet = read_typed(path, format, values, limits)
    else:
        if format == "gzip" or format == "zip":
            text = _unpacked_text(path, format, limits)
        elif format == "xlsx":
            text = CsvText(head=_workbook_text(path, limits, allowed=workbooks))
        elif size > _READ_WHOLE_BYTES:
            text = large_text(partial(_chunks, path), limits)
        else:
            text = CsvText(head=head)
        sheet = read_csv(text, expected, values, limits, verbatim=verbatim)
    if fault := _format_fault(path, format, formats):
        sheet.faults.append(fault)
    check_cell_length(sheet, limits)
    return sheet


def _format_of(path: Path, head: bytes) -> SavedFormat:
    format = saved_format(head[:HEAD_BYTES])
    if format == "zip" and is_workbook(path):
        return "xlsx"
    return format


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    """The file's bytes. A failure to open or read it becomes `Unreadable`."""
    try:
        with path.open("rb", buffering=0) as file:
            yield file
    except OSError as error:
        raise unreadable(error) from error


def _chunks(path: Path, chunk_bytes: int) -> Generator[bytes, None, None]:
    with _opened(path) as file:
        while chunk := file.read(chunk_bytes):
            yield chunk


def _unpacked_text(path: Path, packing: Packing, limits: Limits) -> CsvText:
    """The CSV file in an archive."""
    read = partial(unpacked_chunks, path, packing, limits)
    with closing(read(CHUNK_BYTES)) as chunks:
        first_chunks = list(islice(chunks, 1))
        _refuse_all_but_text(b"".join(first_chunks)[:HEAD_BYTES], packing)
        first_chunks += islice(chunks, _CHUNKS_KEPT - 1)
    if len(first_chunks) < _CHUNKS_KEPT:
        return CsvText(head=b"".join(first_chunks))
    return large_text(read, limits)


def _refuse_all_but_text(head: bytes, packing: Packing) -> None:
    try:
        inner = saved_format(head)
    except Unreadable as error:
        raise Unreadable(f"inside its {packing} archive, {error.message}", error.hint) from error
    if inner != "csv":
        held = "another archive or a workbook" if inner in ("gzip", "zip") else _FORMATS[inner].words
        raise Unreadable(f"the {packing} archive holds {held}, not a CSV file", "Unpack it.")


def _workbook_text(path: Path, limits: Limits, *, allowed: bool) -> bytes:
    if not allowed:
        hint = "Save it as CSV UTF-8, or convert it with `hubrules fix`."
        raise Unreadable("the file is an Excel workbook", hint)
    from hubrules.reading.workbook import workbook_as_csv

    return workbook_as_csv(path, limits)


def _format_fault(path: Path, format: SavedFormat, formats: Collection[str] | None) -> Fault | None:
    """The fault of a file that is a workbook, or that does not hold what its name says."""
    if format == "xlsx":
        return Fault("file-format", "the file is a workbook", repair="converted the workbook's sheet")
    held = _FORMATS[format]
    suffix = path.suffix.lower()
    named = next((other.ending for other in _FORMATS.values() if other.ending.endswith(suffix)), None)
    if not suffix or named is None:
        return None
    if format == "arrow stream":
        hint = f"Write it with write_feather, in pyarrow or R, or with write_ipc in polars. {FIX}"
    elif named == held.ending:
        return None
    elif formats is None or held.ending[1:] in formats:
        hint = f"Write it as {named[1:]}, or name it {held.ending}."
    else:
        hint = f"The hub takes no {held.ending} files. {FIX}"
    message = f"the file is named {suffix}, but holds {held.words}"
    return Fault("file-format", message, hint=hint, repair=f"read the file as {format}")


def check_cell_length(sheet: Sheet, limits: Limits) -> None:
    """Refuse a sheet with a cell that is too long, and say on which line it is."""
    for column in sheet.columns:
        longest = _longest_cell(column)
        if longest > limits.cell_length:
            rows = k.rows_of(pc.equal(_cell_lengths(column), longest))
            lines = sheet.lines(rows[:1])
            limits.enforce("cell_length", longest, f"a cell has {longest:,} characters", lines[0] if lines else None)


def _longest_cell(column: Categorical | Array) -> int:
    if isinstance(column, Categorical):
        if not isinstance(column.values, k.ManyTexts):
            return max(map(len, filter(None, column.values)), default=0)
        column = column.values.array
    if column.type == k.TEXT:
        return pc.max(pc.utf8_length(column)).as_py() or 0
    return 0


def _cell_lengths(column: Categorical | Array) -> Array:
    if isinstance(column, Categorical):
        return column.spread([len(text or "") for text in column.values], k.LONG)
    return pc.utf8_length(column)

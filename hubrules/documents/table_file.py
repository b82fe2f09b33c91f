"""Read a config's small tables, such as a list of locations, however a spreadsheet saved them."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from hubrules.documents.conflicts import merge_conflict
from hubrules.documents.source import UTF8, Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import Limits
from hubrules.scalars import spell
from hubrules.wording import counted, quoted

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_LINES_SEARCHED = 20  # For the header, which may stand below a title or notes.
_PARQUET_MARK = b"PAR1"
_ARROW_MARK = b"ARROW1"
_ZIP_MARK = b"PK\x03\x04"


class TextTable(NamedTuple):
    """A small table as text: each column's cells by its name, and each row's line in the file."""

    columns: dict[str, list[str]]
    lines: list[int]
    separator: str = ","
    encoding: str = UTF8
    conflict: Unreadable | None = None  # In a table of one column, the marks of a merge conflict read as values.


class _TableStart(NamedTuple):
    """How many lines stand above the header, and what parts its cells."""

    lines_above: int
    separator: str


class _TableRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        """The cell at `position`, which is empty if the row ends before it."""
        return self.cells[position] if position < len(self.cells) else ""


def read_table(path: Path, key: str, source: Source, limits: Limits) -> TextTable:
    """The table in a CSV, Parquet or Arrow file. In CSV, the header is the first line that names the column `key`."""
    data = source.read(path, limits)
    if data.startswith((_PARQUET_MARK, _ARROW_MARK)):
        return _from_arrow(data, limits)
    if data.startswith(_ZIP_MARK):
        raise Unreadable("the table is a workbook, not CSV", "Save it as CSV UTF-8.")
    text, encoding = decode(data)
    conflict = merge_conflict(text.encode())
    try:
        return _from_csv(text, key, limits)._replace(encoding=encoding, conflict=conflict)
    except Unreadable as error:
        if conflict:
            raise conflict from error
        raise


def _from_csv(text: str, key: str, limits: Limits) -> TextTable:
    lines = io.StringIO(text, newline="").readlines()
    limits.enforce("set_size", len(lines) - 1, f"the table has {counted(len(lines), 'line')}")
    try:
        start = _find_start(lines, key)
        rows = _filled_rows(lines, start)
    except csv.Error as error:
        raise Unreadable(f"the table is not valid CSV: {error}", "Check that every quote is closed.") from error
    if len(rows) < 2:
        raise Unreadable("the table has no rows", line=1)

    header, *body = rows
    names = _column_names(header, key, limits)
    _check_widths(body, names)
    columns = {name: [row.cell(position) for row in body] for position, name in enumerate(names) if name}
    return TextTable(columns=columns, lines=[row.line for row in body], separator=start.separator)


def _find_start(lines: list[str], key: str) -> _TableStart:
    """The first line that names `key`. Failing that, the top line, with the separator that it has most of."""
    for lines_above, line in enumerate(lines[:_LINES_SEARCHED]):
        for separator in SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if any(cell.strip().casefold() == key.casefold() for cell in cells):
                return _TableStart(lines_above=lines_above, separator=separator)
    top_line = lines[0] if lines else ""
    return _TableStart(lines_above=0, separator=max(SEPARATORS, key=top_line.count))


def _filled_rows(lines: list[str], start: _TableStart) -> list[_TableRow]:
    """The header and the rows below it, less any that are blank."""
    reader = csv.reader(lines[start.lines_above :], delimiter=start.separator, skipinitialspace=True, strict=True)
    rows = []
    for record in reader:
        cells = [cell.strip() for cell in record]
        if any(cells):
            rows.append(_TableRow(line=start.lines_above + reader.line_num, cells=cells))
    return rows


def _column_names(header: _TableRow, key: str, limits: Limits) -> list[str]:
    """The header's names, with `key` in the config's capitals. A column may have no name."""
    names = [key if name.casefold() == key.casefold() else name for name in header.cells]
    limits.enforce("columns", len(names), f"the table has {len(names):,} columns", header.line)
    for name in names:
        if name and names.count(name) > 1:
            raise Unreadable(f"the table has two columns named {quoted(name)}", line=header.line)
    return names


def _check_widths(rows: list[_TableRow], names: list[str]) -> None:
    """Refuse a row with fewer cells than there are named columns, or with text beyond the last column."""
    named_columns = len(names) - names.count("")
    for row in rows:
        if len(row.cells) < named_columns or any(row.cells[len(names) :]):
            message = f"this row has {counted(len(row.cells), 'cell')}, and the header has {len(names)}"
            raise Unreadable(message, "Put text that holds a comma in quotes.", line=row.line)


def _from_arrow(data: bytes, limits: Limits) -> TextTable:
    """A Parquet or Arrow file. It has no lines, so its rows are counted from 1."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        if data.startswith(_PARQUET_MARK):
            file = pq.ParquetFile(pa.BufferReader(data))
            limits.enforce("set_size", file.metadata.num_rows, f"the table has {file.metadata.num_rows:,} rows")
            table = file.read()
        else:
            table = pa.ipc.open_file(data).read_all()
        table.validate(full=True)
        cells_by_name = table.to_pydict()
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable("the table is damaged or cut off") from error
    columns = {}
    for name, cells in cells_by_name.items():
        columns[name] = ["" if cell is None else spell(cell) for cell in cells]
    return TextTable(columns=columns, lines=list(range(1, table.num_rows + 1)))

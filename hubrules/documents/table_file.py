"""Read a config's small tables, such as a list of locations, however a spreadsheet saved them."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

from attrs import frozen

from hubrules.documents.source import UTF8, Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import Limits
from hubrules.scalars import spell
from hubrules.wording import counted, quoted

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_PREAMBLE = 20


@frozen
class Table:
    columns: dict[str, list[str]]
    lines: list[int]
    encoding: str = UTF8


def read_table(path: Path, key: str, source: Source, limits: Limits) -> Table:
    """The header is the first line that names the column `key`."""
    data = source.read(path, limits)
    if data.startswith((b"PAR1", b"ARROW1")):
        return _from_arrow(data, limits)
    if data.startswith(b"PK\x03\x04"):
        raise Unreadable("the table is a workbook, not CSV", "Save it as CSV UTF-8.")
    text, encoding = decode(data)
    lines = io.StringIO(text, newline="").readlines()
    limits.enforce("set_size", len(lines) - 1, f"the table has {counted(len(lines), 'line')}")
    try:
        start, separator = _header(lines, key)
        reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True, strict=True)
        rows = [(start + reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise Unreadable(f"the table is not valid CSV: {error}", "Check that every quote is closed.") from error
    if len(rows) < 2:
        raise Unreadable("the table has no rows", line=1)
    (header_line, names), *rows = rows
    names = [key if name.casefold() == key.casefold() else name for name in names]
    limits.enforce("columns", len(names), f"the table has {len(names):,} columns", header_line)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise Unreadable(f"the table has two columns named {quoted(twice[0])}", line=header_line)
    for line, row in rows:
        if len(row) < len(names) - names.count("") or any(row[len(names) :]):
            message = f"this row has {counted(len(row), 'cell')}, and the header has {len(names)}"
            raise Unreadable(message, "Put text that holds a comma in quotes.", line=line)
    columns = {name: [row[n] if n < len(row) else "" for _, row in rows] for n, name in enumerate(names) if name}
    if separator == ";":
        columns = {name: _with_decimal_points(cells) for name, cells in columns.items()}
    return Table(columns, [line for line, _ in rows], encoding)


def _header(lines: list[str], key: str) -> tuple[int, str]:
    head = lines[:_PREAMBLE]
    for number, line in enumerate(head):
        for separator in SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if key.casefold() in (cell.strip().casefold() for cell in cells):
                return number, separator
    return 0, max(SEPARATORS, key="".join(head[:1]).count)


def _with_decimal_points(cells: list[str]) -> list[str]:
    numeric = all(re.fullmatch(r"(-?[0-9]+(,[0-9]+)?)?", cell) for cell in cells)
    return [cell.replace(",", ".") for cell in cells] if numeric else cells


def _from_arrow(data: bytes, limits: Limits) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        if data.startswith(b"PAR1"):
            file = pq.ParquetFile(pa.BufferReader(data))
            limits.enforce("set_size", file.metadata.num_rows, f"the table has {file.metadata.num_rows:,} rows")
            table = file.read()
        else:
            table = pa.ipc.open_file(data).read_all()
    except (pa.ArrowException, OSError) as error:
        raise Unreadable("the table is damaged or cut off") from error
    columns = {
        name: ["" if cell is None else spell(cell) for cell in cells] for name, cells in table.to_pydict().items()
    }
    return Table(columns, list(range(1, table.num_rows + 1)))

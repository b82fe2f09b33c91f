"""Expand a set that is a column of a CSV table. The table's other columns become the values' attributes."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules.config.draft import Draft, present
from hubrules.config.faults import BrokenSet, Faults
from hubrules.config.model import ValueSet
from hubrules.config.sets.attributes import attribute_from, with_cells
from hubrules.documents.document import Place
from hubrules.documents.table_cells import plain_columns, with_decimal_points
from hubrules.documents.table_file import TextTable, read_table
from hubrules.errors import Unreadable
from hubrules.findings import Severity
from hubrules.scalars import ColumnType
from hubrules.wording import quoted, suggestion


class ValueTable(NamedTuple):
    """A table that a config takes a set from. `key` is the column that holds the set's values."""

    path: Path
    table: TextTable
    key: str
    as_written: TextTable  # Before its numbers and dates were written plainly.

    @property
    def values(self) -> Sequence[str]:
        return self.table.columns[self.key]


def read_value_table(draft: Draft, name: str, key: str, place: Place, column: str) -> ValueTable:
    """The table that the set at `place` names, which is for the hub's `column`."""
    faults = draft.faults
    path = draft.file((*place, "table"), name)
    if not faults.source.is_file(path):
        hint = "Its path starts from the folder of the config that names it."
        raise BrokenSet((*place, "table"), f"there is no table {quoted(name)}", hint)
    faults.note_file(path)
    try:
        table = read_table(path, key, faults.source, faults.limits)
    except Unreadable as error:
        faults.add(path, error.line, error.message, error.hint)
        raise BrokenSet((*place, "table"), f"the table {quoted(name)} cannot be read") from error
    faults.note_encoding(path, table.encoding)
    if conflict := table.conflict:
        faults.add(path, conflict.line, conflict.message, conflict.hint, severity="warning")
    if key not in table.columns:
        hint = 'Name the column of values with "column".'
        if suggested := suggestion(key, table.columns):
            hint += f" {suggested}"
        raise BrokenSet((*place, "column"), f"{quoted(name)} has no column {quoted(key)}", hint)
    key_type = present(present(draft.data.get("columns")).get(column)).get("type")
    plain = _written_plainly(table, key, key_type, path, faults)
    return ValueTable(path=path, table=plain, key=key, as_written=table)


def _written_plainly(table: TextTable, key: str, key_type: ColumnType | None, path: Path, faults: Faults) -> TextTable:
    """The table with its numbers and dates in the hub's spelling. What had to be assumed is a warning."""
    columns = plain_columns(table, key, key_type)
    for column in columns.values():
        if remark := column.remark:
            faults.add(path, table.lines[remark.row], remark.message, remark.hint, severity="warning")
    return table._replace(columns={name: column.cells for name, column in columns.items()})


def check_rows(source: ValueTable, faults: Faults) -> None:
    """Each row needs a value of its own. One that only repeats another row is harmless."""
    rows = zip(*source.table.columns.values(), strict=True)
    seen: dict[str, tuple[str, ...]] = {}
    for value, line, row in zip(source.values, source.table.lines, rows, strict=True):
        if not value:
            faults.add(source.path, line, f"{source.key} is empty")
        elif value in seen:
            severity: Severity = "warning" if seen[value] == row else "error"
            faults.add(source.path, line, f"{source.key} {quoted(value)} is in the table twice", severity=severity)
        seen[value] = row


def table_set(source: ValueTable) -> ValueSet:
    attributes = {}
    for name, cells in source.table.columns.items():
        if name == source.key:
            continue
        attributes[name] = attribute_from(dict(zip(source.values, cells, strict=True)))
        written = with_decimal_points(source.as_written.columns[name], source.table.separator)
        if written != cells:
            attributes[name] = with_cells(attributes[name], dict(zip(source.values, written, strict=True)))
    distinct = dict.fromkeys(value for value in source.values if value)
    return ValueSet(values=tuple(distinct), attributes=attributes)

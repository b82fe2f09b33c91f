"""The numbers and dates in a config's table, written plainly.

A table that loads must go on loading, so what is in doubt here is not refused: it keeps its plainest reading, and gets
a remark that `lint` shows.
"""

import re
from typing import NamedTuple

from hubrules.documents import numbers
from hubrules.documents.dates import likely_orders, looks_like_date, possible_dates
from hubrules.documents.table_file import TextTable
from hubrules.scalars import NULLS, ColumnType, as_date, as_number, spell
from hubrules.wording import listed, quoted


class Remark(NamedTuple):
    """What was assumed of the cell in one row, and of those like it."""

    row: int
    message: str
    hint: str


class PlainColumn(NamedTuple):
    cells: list[str]
    remark: Remark | None = None


def plain_columns(table: TextTable, key: str, key_type: ColumnType | None) -> dict[str, PlainColumn]:
    """Each column of the table. The column `key` holds a set's values, which are of `key_type` if that is known."""
    of_dates = [name for name, cells in table.columns.items() if _holds_dates(cells, key_type if name == key else None)]
    if key_type != "date" and key in of_dates:
        of_dates.remove(key)
    orders = likely_orders((set(table.columns[name]), None) for name in of_dates)
    columns = {}
    for name, cells in table.columns.items():
        if name in of_dates:
            columns[name] = _plain_dates(name, cells, orders)
        elif name != key:
            columns[name] = _plain_numbers(name, cells, table)
        elif key_type in ("integer", "number"):
            plain = _plain_numbers(name, cells, table)
            columns[name] = plain._replace(cells=list(map(_usual_spelling, plain.cells)))
        else:
            columns[name] = PlainColumn(with_decimal_points(cells, table.separator))
    return columns


def _holds_dates(cells: list[str], type: ColumnType | None) -> bool:
    """Whether the column is of dates, and some are in another form than YYYY-MM-DD."""
    others = (cell for cell in cells if cell not in NULLS and not as_date(cell))
    first = next(others, None)
    if first is None:
        return False
    return type == "date" or (looks_like_date(first) and all(map(looks_like_date, others)))


def _plain_dates(name: str, cells: list[str], orders: tuple[str, ...]) -> PlainColumn:
    dates = []
    for row, cell in enumerate(cells):
        possible = [cell] if cell in NULLS else possible_dates(cell, orders)
        if len(possible) != 1:
            doubt = f"could be {listed(possible, 'or')}" if possible else "is no date in the table's order"
            message = f"{name} {quoted(cell)} {doubt}, so the column is read as text"
            return PlainColumn(cells, Remark(row, message, "Write dates as YYYY-MM-DD."))
        dates.append(possible[0])
    return PlainColumn(dates)


def _plain_numbers(name: str, cells: list[str], table: TextTable) -> PlainColumn:
    """A column of numbers without its decimal commas and thousands separators. Any other column stays as it is."""
    marked = _marked_numbers(cells)
    if not marked:
        return PlainColumn(cells)
    marks = _marks(marked, table)
    possible = {cell: numbers.possible_numbers(cell, marks) for cell in marked}
    plain = {cell: found[0] for cell, found in possible.items()}
    has_decimal_commas = any("," in cell and plain[cell] == cell.replace(",", ".") for cell in marked)
    if has_decimal_commas and not _takes_decimal_commas(table.separator, marks):
        plain = {}
    return PlainColumn([plain.get(cell, cell) for cell in cells], _on_numbers(name, cells, possible, plain))


def _marked_numbers(cells: list[str]) -> list[str]:
    """The distinct cells that have a point, a comma or the like, if the column is all numbers."""
    marked = []
    for cell in dict.fromkeys(cells):
        if numbers.numbers_by_mark(cell):
            marked.append(cell)
        elif cell not in NULLS and as_number(cell) is None:
            return []
    return marked


def _on_numbers(name: str, cells: list[str], possible: dict[str, list[str]], plain: dict[str, str]) -> Remark | None:
    """The remark on the first number that is in doubt, or else on the first that has thousands separators."""
    for cell, found in possible.items():
        if len(found) > 1:
            message = f"{name} {quoted(cell)} {numbers.two_numbers(cell)}, and is read as {plain.get(cell, 'text')}"
            return Remark(cells.index(cell), message, numbers.PLAIN_NUMBERS)
    for cell, number in plain.items():
        if number != cell.replace(",", "."):
            message = f"{name} {quoted(cell)} is read as {number}, which other tools may not do"
            return Remark(cells.index(cell), message, "Write numbers with no thousands separator.")
    return None


def _marks(marked: list[str], table: TextTable) -> numbers.Marks:
    """Between commas, only a column's own cells show that its commas part thousands: "101,102" may be a list."""
    in_column = numbers.proven_marks(marked)
    in_file: set[str] = set()
    if not in_column and table.separator != ",":
        in_file = numbers.proven_marks({cell for cells in table.columns.values() for cell in cells})
    return numbers.settle_marks(table.separator, in_column, in_file)


def _takes_decimal_commas(separator: str, marks: numbers.Marks) -> bool:
    return separator == ";" or marks.decimal == ","


def with_decimal_points(cells: list[str], separator: str) -> list[str]:
    """Values that may be text, such as levels. Between semicolons, a column of numbers has decimal commas."""
    if separator == ";" and all(re.fullmatch(r"(-?[0-9]+(,[0-9]+)?)?", cell) for cell in cells):
        return [cell.replace(",", ".") for cell in cells]
    return cells


def _usual_spelling(cell: str) -> str:
    number = as_number(cell)
    return cell if number is None else spell(number)

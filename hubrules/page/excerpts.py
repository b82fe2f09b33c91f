"""The rows of a file around a finding, as the file has them."""

from typing import NamedTuple

import pyarrow.compute as pc

from hubrules.findings import Finding
from hubrules.kernels import Array, Categorical
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Sheet
from hubrules.scalars import spell

_LINES_SHOWN = 3
_ROWS_AROUND = 1


class ExcerptRow(NamedTuple):
    """One line of a file. `after_gap` is whether lines are left out above it."""

    line: int
    cells: list[str]
    faulty: bool
    after_gap: bool


class Excerpt(NamedTuple):
    """A header and rows. `column` is the position to mark: in the faulty rows, and in a faulty header."""

    names: list[str]
    rows: list[ExcerptRow]
    column: int | None
    faulty_header: bool


def excerpt_of(forecast: Forecast, finding: Finding) -> Excerpt:
    sheet = forecast.sheet
    rows: list[ExcerptRow] = []
    for row in _rows_around(sheet, finding):
        line = sheet.line_numbers[row].as_py()
        cells = [_cell(column, row) for column in sheet.columns]
        after_gap = bool(rows) and line > rows[-1].line + 1
        rows.append(ExcerptRow(line=line, cells=cells, faulty=line in finding.lines, after_gap=after_gap))
    return Excerpt(
        names=sheet.names,
        rows=rows,
        column=_position(forecast, finding.column),
        faulty_header=finding.code in ("missing-column", "extra-column"),
    )


def _rows_around(sheet: Sheet, finding: Finding) -> list[int]:
    rows: set[int] = set()
    for line in finding.lines[:_LINES_SHOWN]:
        row = pc.less(sheet.line_numbers, line).true_count
        rows.update(range(max(row - _ROWS_AROUND, 0), min(row + _ROWS_AROUND + 1, sheet.size)))
    return sorted(rows)


def _cell(column: Categorical | Array, row: int) -> str:
    value = column.at(row) if isinstance(column, Categorical) else column[row].as_py()
    return "" if value is None else spell(value)


def _position(forecast: Forecast, column: str | None) -> int | None:
    """Where the file has a column: one of the hub's, however it is spelt, or else one of its own."""
    if column is None:
        return None
    if column in forecast.positions:
        return forecast.positions[column]
    names = forecast.sheet.names
    return names.index(column) if column in names else None

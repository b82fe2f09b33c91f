"""A forecast as the hub wants it written. The reader has worked out each repair; this only keeps them."""

from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.causes import as_finding, by_cause
from hubrules.errors import HubrulesError
from hubrules.kernels import Array, Categorical
from hubrules.reading.causes import CellCause
from hubrules.reading.column_types import column_types
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault, Sheet
from hubrules.wording import counted
from hubrules.writing.table import OutputTable, as_text, defused


class Repaired(NamedTuple):
    """`changes` say what was repaired. `defused` counts the cells that get an apostrophe if it is written as CSV."""

    table: OutputTable
    changes: list[str]
    defused: int


def repair(forecast: Forecast) -> Repaired:
    _refuse_numbers_in_doubt(forecast)
    names, columns = _kept_columns(forecast)
    safe = [_safe_in_a_spreadsheet(forecast, name, column) for name, column in zip(names, columns, strict=True)]
    changed = [pc.not_equal(before, after) for before, after in zip(columns, safe, strict=True) if before is not after]
    table = OutputTable(names, columns, column_types(forecast.hub, forecast.group), csv_columns=safe)
    changes = [*_reported_changes(forecast), *_other_changes(forecast)]
    return Repaired(table, changes, defused=sum(mask.true_count for mask in changed))


def _refuse_numbers_in_doubt(forecast: Forecast) -> None:
    """Between the commas of a repaired file, a "1.200" that may have been 1200 would pass as 1.2."""
    for fault in forecast.faults:
        if fault.cause == (fault.column, CellCause.TWO_NUMBERS) and forecast.sheet.separator != ",":
            line = as_finding([fault], forecast.sheet).lines[0]
            raise HubrulesError(f"nothing was written, as on line {line} {fault.message}. {fault.hint}")


def _kept_columns(forecast: Forecast) -> tuple[list[str], list[Array]]:
    """In the file's own order, and with any column that is not the hub's: dropping it could lose data."""
    sheet = forecast.sheet
    hubs_own = {position: name for name, position in forecast.positions.items()}
    names = []
    columns = []
    for position in sorted([*hubs_own, *forecast.extras]):
        name = hubs_own.get(position)
        column = sheet.columns[position] if name is None else forecast.repaired[name]
        names.append(sheet.names[position] if name is None else name)
        columns.append(as_text(column) if isinstance(column, Categorical) else column)
    return names, columns


def _safe_in_a_spreadsheet(forecast: Forecast, name: str, column: Array) -> Array:
    """Only cells that the hub refuses anyway are defused, so that no valid forecast is changed."""
    if column.type != k.TEXT:
        return column
    if name not in forecast.positions:
        return defused(column)
    faulty = forecast.faulty([name])
    if faulty is None:
        return column
    return pc.if_else(faulty, defused(column), column)


def _reported_changes(forecast: Forecast) -> list[str]:
    """The repair of each fault that `validate` would report."""
    repairable = [fault for fault in forecast.faults if fault.repair]
    return [_with_count(faults, forecast.sheet) for faults in by_cause(repairable)]


def _with_count(faults: list[Fault], sheet: Sheet) -> str:
    first = faults[0]
    is_of_rows = first.rows is not None or first.repair == "removed rows of empty cells"
    if not is_of_rows:
        return str(first.repair)
    return f"{first.repair} ({counted(as_finding(faults, sheet).count, 'row')})"


def _other_changes(forecast: Forecast) -> list[str]:
    """Spellings that the hub takes, but which are not its own."""
    reported = {fault.column for fault in forecast.faults if fault.repair and fault.rows is not None}
    changes = []
    if forecast.hub.header_in_any_case and _has_other_capitals(forecast):
        changes.append("respelt the header as the hub does")
    for name, repaired in forecast.repaired.items():
        if name in reported:
            continue
        before = forecast.sheet.columns[forecast.positions[name]]
        if count := pc.not_equal(as_text(before), as_text(repaired)).true_count:
            changes.append(f"respelt {name} as the hub does ({counted(count, 'row')})")
    return changes


def _has_other_capitals(forecast: Forecast) -> bool:
    written = {name: forecast.sheet.names[position] for name, position in forecast.positions.items()}
    return any(text != name and text.casefold() == name.casefold() for name, text in written.items())

"""The function that repairs a forecast's form. Import it from `hubrules`."""

import math
import os
from pathlib import Path
from typing import Any

import pyarrow as pa

from hubrules.api.arguments import StrPath
from hubrules.api.result import Result
from hubrules.config.load import absolute
from hubrules.config.model import Hub
from hubrules.config.paths import Pattern, split_ending
from hubrules.errors import HubrulesError, Unreadable
from hubrules.findings import Report
from hubrules.layout.entries import Layout
from hubrules.layout.names import name_at
from hubrules.layout.rounds import round_at
from hubrules.reading.arrow_columns import is_compound
from hubrules.reading.arrow_file import from_table
from hubrules.reading.forecast import Forecast, open_sheet, read_forecast
from hubrules.reading.sheet import Sheet
from hubrules.validation.kinds import OF_COLUMNS, alone, kind_by_columns, kind_of_output
from hubrules.validation.run import check_table, check_written, hub_at
from hubrules.validation.tables import as_arrow
from hubrules.wording import counted, quoted
from hubrules.writing import overwriting
from hubrules.writing.files import check_writable
from hubrules.writing.repair import repair
from hubrules.writing.table import OutputTable, format_of

_TYPED_FORMATS = ("parquet", "arrow")


def fix(path: StrPath | Any, hub: Hub | StrPath | None = None, *, output: StrPath | None = None) -> Result:
    """Repair a forecast's form, never its numbers. `path` is a file, or one forecast as a table in memory.

    The notes are the changes made, and the report has what is still wrong. With `output`, it is written there, and
    the report is on that file.
    """
    file = Path(path) if isinstance(path, (str, os.PathLike)) else None
    target = None if output is None else Path(output)
    if target is not None:
        check_writable(target)
    whole = hub_at(hub, absolute(file or "."))
    given = file or as_arrow(path)
    loaded = _kind_of(whole, given, target)
    as_csv = target is None or format_of(target) not in _TYPED_FORMATS

    round = _named_round(loaded, file) or _named_round(loaded, target)
    repaired = repair(_read(loaded, given, round))
    notes = list(repaired.changes)
    if repaired.defused and as_csv:
        cells = counted(repaired.defused, "cell")
        notes.append(f"put an apostrophe before text that a spreadsheet would run as a formula ({cells})")

    guard = overwriting.for_repair(loaded, file)
    if target is None:
        report = _check_in_memory(loaded, repaired.table, file)
    else:
        guard.write(repaired.table, target)
        stem, _ = split_ending(_known_name(loaded, file or target))
        report = check_written(loaded, target, f"{stem}.{split_ending(target.name)[1]}")
    return Result(repaired.table, tuple(notes), report, guard)


def _kind_of(hub: Hub, given: Any, target: Path | None) -> Hub:
    """The hub as it is for the kind of file that the output is named as, or else that the forecast is."""
    if not hub.kinds:
        return hub
    if kind := kind_of_output(hub, None, target):
        return alone(kind)
    if not isinstance(given, Path):
        return alone(kind_by_columns(hub, given.column_names))
    entry = Layout(hub, anchored=False).entry(absolute(given), named=True)
    return alone(min(map(hub.of_kind, entry.hub_kinds), key=lambda kind: _misfit(kind, given)))


def _misfit(kind: Hub, file: Path) -> tuple[float, int]:
    """How many columns are amiss if the file is read as one kind, and how many faults it has in all."""
    try:
        faults = _read(kind, file, _named_round(kind, file)).faults
    except HubrulesError:
        return math.inf, 0
    return sum(fault.code in OF_COLUMNS for fault in faults), len(faults)


def _named_round(hub: Hub, path: Path | None) -> str | None:
    return round_at(hub, absolute(path)) if path else None


def _known_name(hub: Hub, path: Path) -> str:
    """A file's name, with those of its folders that say its round or its model."""
    pattern = hub.forecasts
    has_folders = name_at(hub, path) or (_named_round(hub, path) and _only_round_is_in_folders(pattern))
    return pattern.full_name(absolute(path)) if has_folders else path.name


def _only_round_is_in_folders(pattern: Pattern) -> bool:
    return all(f"{{{part}}}" in pattern.segments[-1] for part in ("team", "model") if part in pattern.all_parts)


def _check_in_memory(hub: Hub, table: OutputTable, file: Path | None) -> Report:
    """It has no format until it is written, so it is judged as CSV, or else in a format that its round takes."""
    file_name = _known_name(hub, file) if file else None
    name = hub.forecasts.parse(file_name or "")
    format = "csv"
    if name:
        group = hub.rounds.get(name.round or "", hub.groups[-1])
        format = "csv" if "csv" in group.formats else group.formats[0]
        file_name = hub.forecasts.full_name(hub.forecasts.path(name._replace(extension=format)))
    if format not in _TYPED_FORMATS:
        return check_table(pa.Table.from_arrays(list(table.columns), names=list(table.names)), hub, file_name)
    return check_table(table.typed(), hub, file_name)


def _read(hub: Hub, given: Any, round: str | None) -> Forecast:
    """The forecast, if every row of it can be read."""
    called = str(given) if isinstance(given, Path) else "the table"
    try:
        forecast = read_forecast(hub, _sheet(hub, given), round)
    except Unreadable as error:
        raise _refusal(called, error.line, error.message, error.hint) from error
    if forecast is None:
        cause = f"neither the name of {called} nor its rows give one of the hub's rounds"
        raise HubrulesError(f"nothing was written: {cause}")
    for fault in forecast.faults:
        if fault.code == "file-unreadable":
            raise _refusal(called, fault.lines[0], fault.message, fault.hint)
    _refuse_compound_columns(called, forecast.sheet)
    return forecast


def _refuse_compound_columns(called: str, sheet: Sheet) -> None:
    """The reader keeps only the type of such a column, so its cells would be lost."""
    for name, type in zip(sheet.names, sheet.types, strict=False):
        if is_compound(type):
            message = f"the column {quoted(name)} is stored as {type}, not as plain values"
            raise _refusal(called, None, message, "Remove it, or cast it to text.")


def _sheet(hub: Hub, given: Any) -> Sheet:
    if isinstance(given, Path):
        return open_sheet(hub, given, repairing=True)
    return from_table(given, [hub.output_columns.value], hub.limits, "memory")


def _refusal(called: str, line: int | None, message: str, hint: str | None) -> HubrulesError:
    cause = f"line {line}: {message}" if line else message
    return HubrulesError(f"nothing was written, as {called} cannot be repaired: {cause}. {hint or ''}".strip())

"""Read the members that a user names: a list of ids, or a table with weights and task columns."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hubrules.analysis.ensembles.weights import WeightRow, clash
from hubrules.config.model import Hub
from hubrules.documents.source import Source, decode
from hubrules.documents.table_cells import plain_columns
from hubrules.documents.table_file import TextTable, read_table
from hubrules.errors import HubrulesError, Unreadable
from hubrules.scalars import NULLS, as_number, is_of_type, spell
from hubrules.validation.tables import as_arrow
from hubrules.wording import clipped, quoted, suggestion

_MODEL = "model_id"
_WEIGHT = "weight"
_NO_TEXT = (b"PAR1", b"ARROW1", b"PK\x03\x04")


def weight_rows(hub: Hub, models: Any) -> list[WeightRow]:
    """`models` is a file, a table in memory, a mapping from id to weight, or some ids."""
    if isinstance(models, (str, os.PathLike)):
        try:
            return _in_file(hub, Path(models))
        except Unreadable as error:
            message = f"cannot read the list of models {models}: {error.message}. {error.hint or ''}"
            raise HubrulesError(message.strip()) from error
    if isinstance(models, Mapping):
        return _of_table(hub, _in_memory({_MODEL: list(models), _WEIGHT: list(models.values())}), "row")
    if hasattr(models, "columns"):
        return _of_table(hub, _in_memory(as_arrow(models).to_pydict()), "row")
    return [WeightRow(str(model)) for model in models]


def _in_file(hub: Hub, path: Path) -> list[WeightRow]:
    """A list has an id on each line, and may have comments and the heading of a table."""
    data = Source().read(path, hub.limits)
    if data.startswith(_NO_TEXT):
        return _of_table(hub, read_table(path, _MODEL, Source(), hub.limits), "row")
    lines = [line.partition("#")[0].strip(' \t",') for line in decode(data)[0].splitlines()]
    if not any(re.search("[,;\t|]", line) for line in lines):
        return [WeightRow(model) for model in lines if model.casefold() not in ("", _MODEL)]
    table = _with_the_hubs_names(hub, read_table(path, _MODEL, Source(), hub.limits))
    return _of_table(hub, _with_plain_cells(hub, table), "line")


def _with_the_hubs_names(hub: Hub, table: TextTable) -> TextTable:
    """A header in any case. Where that would make two columns one, they stay as they are."""
    known = _known_columns(hub)
    spelling = {name.casefold(): name for name in known}
    columns = {
        name if name in known else spelling.get(name.casefold(), name): cells for name, cells in table.columns.items()
    }
    return table._replace(columns=columns) if len(columns) == len(table.columns) else table


def _known_columns(hub: Hub) -> list[str]:
    return [_MODEL, _WEIGHT, *hub.columns, *hub.forecasts.series, hub.output_columns.type]


def _with_plain_cells(hub: Hub, table: TextTable) -> TextTable:
    """Numbers and dates as the hub writes them, however a spreadsheet did. One that is in doubt is refused."""
    columns = dict(table.columns)
    for name, plain in plain_columns(table, _MODEL, "text").items():
        if name == _WEIGHT or (name in hub.columns and hub.columns[name].type != "text"):
            if plain.remark:
                raise _fault(f"line {table.lines[plain.remark.row]}", plain.remark.message, plain.remark.hint)
            columns[name] = plain.cells
    return table._replace(columns=columns)


def _in_memory(columns: Mapping[str, list[Any]]) -> TextTable:
    texts = {name: ["" if cell is None else spell(cell) for cell in cells] for name, cells in columns.items()}
    size = len(next(iter(texts.values()), ()))
    return TextTable(columns=texts, lines=list(range(1, size + 1)))


def _of_table(hub: Hub, table: TextTable, line_word: str) -> list[WeightRow]:
    columns = _with_the_hubs_names(hub, table).columns
    _check_header(hub, list(columns))
    rows: dict[tuple[str, ...], WeightRow] = {}
    for position, line in enumerate(table.lines):
        row = _row(hub, {name: cells[position] for name, cells in columns.items()}, f"{line_word} {line}")
        earlier = rows.setdefault((row.model, *(f"{name}={cell}" for name, cell in row.cells.items())), row)
        if earlier.weight != row.weight:
            raise clash(earlier, row)
    return list(rows.values())


def _check_header(hub: Hub, names: list[str]) -> None:
    if _MODEL not in names:
        raise HubrulesError(f"the table of models has no column {_MODEL}. Give it a header, such as: model_id,weight")
    known = _known_columns(hub)
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or "Remove it."
            raise HubrulesError(f"the table of models has a column {quoted(name)}, which is no task column. {hint}")


def _row(hub: Hub, cells: dict[str, str], place: str) -> WeightRow:
    model = cells.pop(_MODEL)
    if not model:
        raise _fault(place, f"{_MODEL} is empty")
    written = cells.pop(_WEIGHT, "1")
    weight = as_number(written)
    if weight is None or weight < 0:
        raise _fault(place, f"the weight {quoted(written)} of {clipped(model)} is not a number of 0 or more")
    filled = {name: _task_value(hub, name, cell, place) for name, cell in cells.items() if _is_filled(hub, name, cell)}
    return WeightRow(model=model, weight=weight, cells=filled, place=place)


def _is_filled(hub: Hub, name: str, cell: str) -> bool:
    """NA stands for every value, unless it is one of them, as it is Namibia's code."""
    return cell not in NULLS or (cell != "" and cell in (_possible_values(hub, name) or ()))


def _task_value(hub: Hub, name: str, cell: str, place: str) -> str:
    """The cell in the hub's spelling. One that no unit can have would drop a member in silence."""
    column = hub.columns.get(name)
    number = as_number(cell)
    if column and column.type in ("integer", "number") and number is not None:
        cell = spell(number)
    if column and column.type == "boolean":
        cell = cell.upper()
    possible = _possible_values(hub, name)
    if possible is None:
        if column and not is_of_type(cell, column.type):
            raise _fault(place, f"{name} is never {quoted(cell)}")
    elif cell not in possible:
        raise _fault(place, f"{name} is never {quoted(cell)}", suggestion(cell, possible))
    return cell


def _possible_values(hub: Hub, name: str) -> Any:
    """All the values that a column takes in any task, or None if the hub does not list them."""
    known = hub.scope.names[name]
    if name not in hub.columns or known.kind == "text":
        return known.values
    sets = [group.allowed(task, name) for group in hub.groups if name in group.columns for task in group.tasks]
    if not all(sets):
        return None
    return {value for values in set(sets) if values for value in values.filled}


def _fault(place: str, message: str, hint: str | None = None) -> HubrulesError:
    return HubrulesError(f"in the table of models, on {place}: {message}. {hint or ''}".strip())

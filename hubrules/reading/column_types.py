"""The types that a hub's columns have in Parquet and Arrow files."""

from typing import Any

import pyarrow as pa

from hubrules.config.model import Hub, RoundGroup
from hubrules.config.scopes import sample_id_type
from hubrules.reading.arrow_columns import stored_as
from hubrules.reading.sheet import Fault, Sheet
from hubrules.scalars import ColumnType

ARROW_TYPES: dict[ColumnType, Any] = {
    "text": pa.string(),
    "integer": pa.int32(),
    "number": pa.float64(),
    "date": pa.date32(),
    "boolean": pa.bool_(),
}


def column_types(hub: Hub, group: RoundGroup) -> dict[str, ColumnType]:
    """The type of every column of a forecast in these rounds, the task's columns first."""
    outputs = hub.output_columns
    types = {name: column.type for name, column in group.columns.items()}
    types |= {outputs.type: "text", outputs.id: outputs.id_type}
    for name in outputs.sample:
        types[name] = sample_id_type(output for task in group.tasks for output in task.outputs)
    types[outputs.value] = outputs.value_type
    return {name: type for name, type in types.items() if name not in outputs.absent}


def type_faults(hub: Hub, group: RoundGroup, sheet: Sheet, positions: dict[str, int]) -> dict[str, Fault]:
    """The fault of each column that is stored as the wrong type, by its name. A CSV file stores no types."""
    if not sheet.types:
        return {}
    faults = {}
    for name, wanted in column_types(hub, group).items():
        if name not in positions:
            continue
        stored = sheet.types[positions[name]]
        if not _fits(hub, sheet, name, stored, wanted):
            faults[name] = Fault(
                "bad-type",
                f"the column {name} is stored as {stored}, and must be {ARROW_TYPES[wanted]}",
                hint="Cast it before writing, or let `hubrules fix` write the file with the hub's types.",
                column=name,
                repair=f"gave {name} the hub's type",
            )
    return faults


def _fits(hub: Hub, sheet: Sheet, name: str, stored: Any, wanted: ColumnType) -> bool:
    """Whether the Arrow type `stored` will do for a column that should be `wanted`."""
    if sheet.origin == "memory":
        # It is judged as the CSV that it would become, in which only these would be written wrongly, as 1.0.
        floats_for_integers = stored_as(stored) == "number" and wanted == "integer"
        return name in hub.output_columns.names or not floats_for_integers
    if hub.output_columns.sample and name in (hub.output_columns.id, *hub.output_columns.sample):
        # Each of these may be empty throughout, which R stores as booleans. Their cells are judged all the same.
        return stored_as(stored) == "boolean" or _fits_loosely(hub, hub.output_columns.id, stored, wanted)
    if hub.policy.exact_types:
        return stored_as(stored) == wanted and not _is_foreign_to_r(stored)
    return _fits_loosely(hub, name, stored, wanted)


def _is_foreign_to_r(stored: Any) -> bool:
    """Whether R has no type for it, so that reading it there fails or changes it."""
    return bool(pa.types.is_string_view(stored) or pa.types.is_float16(stored) or pa.types.is_decimal(stored))


def _fits_loosely(hub: Hub, name: str, stored: Any, wanted: ColumnType) -> bool:
    if pa.types.is_null(stored):
        return True
    if pa.types.is_dictionary(stored):
        stored = stored.value_type
    held = stored_as(stored)
    if name == hub.output_columns.id and held in ("text", "integer", "number"):
        return True
    if held == "integer" and wanted == "number":
        return True
    if held == "number" and wanted == "integer":
        return name == hub.output_columns.value
    return held == wanted

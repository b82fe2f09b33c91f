"""The types that a hub's columns have in Parquet and Arrow files."""

from __future__ import annotations

from typing import Any

import pyarrow as pa

from hubrules.config.model import Hub, RoundGroup
from hubrules.reading.arrow_file import stored_as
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
    names = hub.output_columns
    task = {name: column.type for name, column in group.columns.items()}
    return task | {names.type: "text", names.id: names.id_type, names.value: names.value_type}


def type_faults(hub: Hub, group: RoundGroup, sheet: Sheet, positions: dict[str, int]) -> dict[str, Fault]:
    faults = {}
    for name, wanted in column_types(hub, group).items() if sheet.types else ():
        if name in positions and not _fits(hub, name, stored := sheet.types[positions[name]], wanted, sheet):
            message = f"the column {name} is stored as {stored}, and must be {ARROW_TYPES[wanted]}"
            hint = "Cast it before writing, or let `hubrules fix` write the file with the hub's types."
            faults[name] = Fault("bad-type", message, hint, column=name, repair=f"gave {name} the hub's type")
    return faults


def _fits(hub: Hub, name: str, stored: Any, wanted: ColumnType, sheet: Sheet) -> bool:
    if sheet.origin == "memory":
        # It is judged as the CSV that it would become, in which only these would be written wrongly, as 1.0.
        return name in hub.output_columns.names or (stored_as(stored), wanted) != ("number", "integer")
    if hub.policy.exact_types:
        return stored_as(stored) == wanted
    type = stored_as(stored.value_type if pa.types.is_dictionary(stored) else stored)
    loose = name == hub.output_columns.id and type in ("text", "integer", "number")
    return (
        type == wanted
        or loose
        or pa.types.is_null(stored)
        or ({type, wanted} == {"integer", "number"} and (wanted == "number" or name == hub.output_columns.value))
    )

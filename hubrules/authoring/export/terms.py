"""How hubverse spells types, values and zones."""

from collections.abc import Sequence
from typing import Any

from hubrules.config.hubverse.tasks_json import R_TYPES
from hubrules.config.hubverse.versions import SCHEMAS_HOME, schema_for, version_text
from hubrules.config.hubverse.zones import listed_equal
from hubrules.config.model import Column, Hub
from hubrules.config.rounds import usable_date
from hubrules.errors import HubrulesError
from hubrules.scalars import ColumnType

# The last version in which the folder of forecasts can be named.
_VERSION = (5, 1, 0)
SCHEMAS = f"{SCHEMAS_HOME}/v{version_text(_VERSION)}"
R_NAMES = {ours: theirs for theirs, ours in R_TYPES.items()}
_YEARS_OF_UNDATED_ROUNDS = [2025, 2035]


def inexpressible(reason: str) -> HubrulesError:
    return HubrulesError(f"hubverse cannot express this hub, so nothing was written: {reason}")


def zone_name(hub: Hub) -> str:
    """The hub's zone as hubverse takes it: its own, or one that keeps the same time in the years of its rounds."""
    years = [date.year for date in map(usable_date, hub.rounds) if date] or _YEARS_OF_UNDATED_ROUNDS
    if name := listed_equal(hub.timezone, range(min(years), max(years) + 1)):
        return name
    raise inexpressible(f"its schema has no zone that keeps the time of {hub.timezone}")


def exported_type(column: Column) -> ColumnType:
    """The type that a column has in hubverse, whose schema wants text under some names."""
    known = schema_for("tasks", _VERSION)["$defs"]["task"]["properties"]["task_ids"]["properties"]
    must_be_text = known.get(column.name, {}).get("$ref") == "#/$defs/texts"
    return "text" if must_be_text else column.type


def json_list(values: Sequence[str | None], type: ColumnType) -> list[Any] | None:
    """The values with their JSON types, or null for none."""
    if not values:
        return None
    return [_json_value(value, type) for value in values]


def _json_value(value: str | None, type: ColumnType) -> Any:
    if value is None:
        return "NA"
    match type:
        case "integer":
            return int(value)
        case "number":
            return float(value)
        case "boolean":
            return value == "TRUE"
    return value

"""Work out a hubverse hub's columns and their types, which `tasks.json` shows only by the values that it lists."""

from typing import Any

from hubrules.config.hubverse.tasks_json import (
    R_TYPES,
    keys_of,
    listed_values,
    targets_of,
    task_id_names,
    task_id_values,
    usable_outputs,
)
from hubrules.scalars import ColumnType, as_date

# Stands for the sample ids of a type, which no config lists.
_SAMPLE_ID = {"character": "a", "integer": 1}


def task_columns(tasks: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The native "columns"."""
    columns = {}
    for name in task_id_names(tasks):
        values = [value for task in tasks for value in task_id_values(task, name)]
        columns[name] = {"type": _type_of(values)}
    return columns


def target_columns(tasks: list[dict[str, Any]]) -> list[str]:
    """The native "target_columns": the task ids that are a key of some target."""
    keys = {name for task in tasks for target in targets_of(task) for name in keys_of(target)}
    return [name for name in task_id_names(tasks) if name in keys]


def output_columns(config: dict[str, Any], tasks: list[dict[str, Any]]) -> dict[str, str]:
    """The native "output_columns": the types of the ids and of the values."""
    outputs = [output for task in tasks for output in usable_outputs(task).values()]
    declared = R_TYPES.get(str(config.get("output_type_id_datatype")))
    whole = all(output["value"]["type"] == "integer" for output in outputs)
    return {"id_type": declared or _id_type(outputs), "value_type": "integer" if whole else "number"}


def _id_type(outputs: list[dict[str, Any]]) -> ColumnType:
    ids = []
    for output in outputs:
        ids += listed_values(output.get("output_type_id", {}))
        if "output_type_id_params" in output:
            ids.append(_SAMPLE_ID[output["output_type_id_params"]["type"]])
    found = _type_of(ids)
    return "text" if found == "date" else found


def _type_of(values: list[Any]) -> ColumnType:
    """The type of a column that holds all these values."""
    filled = [value for value in values if value is not None]
    types = set(map(type, filled))
    if types == {str} and all(map(as_date, set(filled))):
        return "date"
    if types == {bool}:
        return "boolean"
    if not types or str in types or bool in types:
        return "text"
    return "number" if float in types else "integer"

"""Look things up in a `tasks.json` that fits its schema, as hubverse's R packages would see them."""

from collections.abc import Iterable
from typing import Any

from hubrules.config.model import OUTPUT_TYPES, POINT_TYPES
from hubrules.scalars import ColumnType, spell

R_TYPES: dict[str, ColumnType] = {
    "character": "text",
    "double": "number",
    "integer": "integer",
    "logical": "boolean",
    "Date": "date",
}


def model_tasks(rounds: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The tasks of all these rounds."""
    return [task for round in rounds for task in round["model_tasks"]]


def task_id_names(tasks: Iterable[dict[str, Any]]) -> list[str]:
    """The task columns of these tasks, each once."""
    return list(dict.fromkeys(name for task in tasks for name in task["task_ids"]))


def listed_values(spec: dict[str, Any], lists: tuple[str, ...] = ("required", "optional")) -> list[Any]:
    """The values that a task id or an output type id lists."""
    return [_as_in_r(value) for key in lists for value in spec.get(key) or ()]


def _as_in_r(value: Any) -> Any:
    """A value as R has it: the text "NA" is its null."""
    return None if value == "NA" else value


def task_id_values(task: dict[str, Any], name: str) -> list[Any]:
    """The values that a task lists for one task id, which it may lack."""
    return listed_values(task["task_ids"].get(name, {}))


def spelt_values(tasks: Iterable[dict[str, Any]], name: str) -> list[str]:
    """The values of one task id in all these tasks, as text, each once and with no null."""
    values = [value for task in tasks for value in task_id_values(task, name)]
    return list(dict.fromkeys(spell(value) for value in values if value is not None))


def targets_of(task: dict[str, Any]) -> list[dict[str, Any]]:
    """A task's target metadata. Its faults do not stop a hub, so what is malformed is passed over."""
    targets = task.get("target_metadata")
    if not isinstance(targets, list):
        return []
    return [target for target in targets if isinstance(target, dict)]


def keys_of(target: dict[str, Any]) -> dict[str, Any]:
    """The task id values that mark a target's rows."""
    keys = target.get("target_keys")
    return keys if isinstance(keys, dict) else {}


def usable_outputs(task: dict[str, Any]) -> dict[str, Any]:
    """The output types of a task that a row can have. Before v4 one could list no id at all, and then takes no row."""
    usable = {}
    for type, output in task["output_type"].items():
        if type not in OUTPUT_TYPES or type == "point":
            continue
        if type in POINT_TYPES or "output_type_id_params" in output or listed_values(output.get("output_type_id", {})):
            usable[type] = output
    return usable

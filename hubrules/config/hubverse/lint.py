"""The faults in a hubverse config that its schema cannot see. Each check yields those of one kind."""

from collections.abc import Collection, Iterator
from typing import Any

from hubrules.config.faults import ConfigFault, Faults
from hubrules.config.hubverse.files import ConfigFile
from hubrules.config.hubverse.tasks_json import (
    keys_of,
    model_tasks,
    spelt_values,
    targets_of,
    task_id_names,
    task_id_values,
    usable_outputs,
)
from hubrules.config.hubverse.versions import NEWEST, PUBLISHED, SCHEMAS_HOME, version_of, version_text
from hubrules.config.hubverse.zones import is_listed
from hubrules.config.model import OUTPUT_TYPES
from hubrules.config.rounds import timezone_fault
from hubrules.documents.document import Place
from hubrules.scalars import spell
from hubrules.wording import listed, quoted, quoted_list, suggestion

_RESERVED = ("model_id", "output_type", "output_type_id", "value")
_FORMER_SCHEMAS_HOME = SCHEMAS_HOME.replace("hubverse-org", "Infectious-Disease-Modeling-Hubs")


def lint_file(file: ConfigFile, kind: str, faults: Faults) -> None:
    """Lint what one file shows on its own. A warning is for what real hubs live with, or what only R minds."""
    config = file.document.data
    errors = list(_wrong_schema(file, kind))
    warnings = list(_unpublished_schema(config, kind))
    if kind == "tasks":
        errors += _tasks_file_faults(config)
        warnings += _outputs_without_ids(config["rounds"])
        warnings += _target_ids_unlike_keys(config["rounds"])
    elif kind == "admin":
        if fault := timezone_fault(config["timezone"]):
            errors.append(fault)
        else:
            warnings += _unlisted_zone(config["timezone"])
    faults.add_all(file.document, errors)
    for place, message, hint in warnings:
        faults.at(file.document, place, message, hint, severity="warning")


def _wrong_schema(file: ConfigFile, kind: str) -> Iterator[ConfigFault]:
    place = ("schema_version",)
    if not file.document.data["schema_version"].endswith(f"/{kind}-schema.json"):
        yield ConfigFault(place=place, message=f'"schema_version" must end with /{kind}-schema.json')
    if kind == "target-data" and file.version < (6,):
        yield ConfigFault(place=place, message="target-data.json needs schema v6.0.0 or later")


def _unpublished_schema(config: dict[str, Any], kind: str) -> Iterator[ConfigFault]:
    version = version_of(config)
    if version is None or version > NEWEST:
        return  # Reading the file has said so.
    place = ("schema_version",)
    number = version_text(version)
    if number not in PUBLISHED:
        message = f"hubverse has no schema v{number}, so hubAdmin refuses the file"
        yield ConfigFault(place=place, message=message, hint=f"Its versions are {listed(PUBLISHED)}.")
    elif not config["schema_version"].startswith((SCHEMAS_HOME, _FORMER_SCHEMAS_HOME)):
        message = '"schema_version" is not the address of a published schema, so hubAdmin refuses the file'
        yield ConfigFault(place=place, message=message, hint=f"Write {SCHEMAS_HOME}/v{number}/{kind}-schema.json")


def _unlisted_zone(zone: str) -> Iterator[ConfigFault]:
    if not is_listed(zone):
        yield ConfigFault(
            place=("timezone",),
            message=f"hubverse's schema lacks the zone {quoted(zone)}, so hubValidations refuses every submission",
            hint='Name a region and a place that keeps the same time, as "Africa/Abidjan" does for UTC.',
        )


def _outputs_without_ids(rounds: list[Any]) -> Iterator[ConfigFault]:
    for round_index, round in enumerate(rounds):
        for task_index, task in enumerate(round["model_tasks"]):
            usable = usable_outputs(task)
            for type in task["output_type"]:
                if type in OUTPUT_TYPES and type not in usable:
                    yield ConfigFault(
                        place=("rounds", round_index, "model_tasks", task_index, "output_type", type),
                        message=f"{type} lists no output_type_id, so no {type} row can be sent for this task",
                        hint="List its ids, or remove it.",
                    )


def _tasks_file_faults(config: dict[str, Any]) -> Iterator[ConfigFault]:
    rounds = config["rounds"]
    yield from _bad_derived_task_ids(config, (), model_tasks(rounds))
    yield from _task_ids_without_values(rounds)
    for index, round in enumerate(rounds):
        yield from _round_faults(round, ("rounds", index))


def _round_faults(round: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    yield from _bad_derived_task_ids(round, place, round["model_tasks"])
    yield from _unknown_window_column(round, place)
    yield from _uneven_round_column(round, place)
    for index, task in enumerate(round["model_tasks"]):
        yield from _task_faults(task, (*place, "model_tasks", index))


def _task_faults(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    yield from _reserved_names(task, place)
    yield from _required_and_optional(task, place)
    yield from _unknown_compound_task_ids(task, place)
    yield from _bad_target_keys(task, place)
    yield from _undescribed_targets(task, place)


def no_such_task_id(place: Place, name: str, names: Collection[str]) -> ConfigFault:
    return ConfigFault(place=place, message=f"there is no task id {quoted(name)}", hint=suggestion(name, names))


def _bad_derived_task_ids(owner: dict[str, Any], place: Place, tasks: list[Any]) -> Iterator[ConfigFault]:
    """The faults in the "derived_task_ids" of the hub or of a round, whose tasks are `tasks`."""
    derived = owner.get("derived_task_ids")
    if not isinstance(derived, list):
        return
    names = task_id_names(tasks)
    for index, name in enumerate(derived):
        there = (*place, "derived_task_ids", index)
        if name not in names:
            yield no_such_task_id(there, name, names)
        elif any(task["task_ids"].get(name, {}).get("required") for task in tasks):
            message = f"{quoted(name)} is derived, so it cannot have required values"
            yield ConfigFault(place=there, message=message, hint='Move them to "optional".')


def _task_ids_without_values(rounds: list[Any]) -> Iterator[ConfigFault]:
    first_places: dict[str, Place] = {}
    for round_index, round in enumerate(rounds):
        for task_index, task in enumerate(round["model_tasks"]):
            for name in task["task_ids"]:
                first_places.setdefault(name, ("rounds", round_index, "model_tasks", task_index, "task_ids", name))
    tasks = model_tasks(rounds)
    for name, place in first_places.items():
        if not any(task_id_values(task, name) for task in tasks):
            yield ConfigFault(place=place, message=f"{quoted(name)} has no value in any task", hint="Remove it.")


def _unknown_window_column(round: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    names = task_id_names(round["model_tasks"])
    column = round["submissions_due"].get("relative_to")
    if column is not None and column not in names:
        yield no_such_task_id((*place, "submissions_due", "relative_to"), column, names)


def _uneven_round_column(round: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    if not round["round_id_from_variable"]:
        return
    column = round["round_id"]
    tasks = round["model_tasks"]
    for index, task in enumerate(tasks):
        if task["task_ids"].get(column) != tasks[0]["task_ids"].get(column):
            message = f"{quoted(column)} holds the round, so it must be the same in every task of the round"
            yield ConfigFault(place=(*place, "model_tasks", index, "task_ids", column), message=message)


def _reserved_names(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    for name in task["task_ids"]:
        if name in _RESERVED:
            message = f"{quoted(name)} is one of hubverse's own columns"
            yield ConfigFault(place=(*place, "task_ids", name), message=message, hint="Rename the task id.")


def _required_and_optional(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    for there, lists in _value_lists(task, place).items():
        required = lists.get("required") or ()
        for index, value in enumerate(lists.get("optional") or ()):
            if value in required:
                message = f"{quoted(value)} is both required and optional"
                yield ConfigFault(place=(*there, "optional", index), message=message, hint="Keep it in one list.")


def _value_lists(task: dict[str, Any], place: Place) -> dict[Place, dict[str, Any]]:
    """Each pair of required and optional lists in a task, by its place."""
    found = {(*place, "task_ids", name): lists for name, lists in task["task_ids"].items()}
    for type, output in task["output_type"].items():
        if isinstance(output, dict) and isinstance(output.get("output_type_id"), dict):
            found[(*place, "output_type", type, "output_type_id")] = output["output_type_id"]
    return found


def _unknown_compound_task_ids(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    samples = task["output_type"].get("sample", {}).get("output_type_id_params", {})
    there = (*place, "output_type", "sample", "output_type_id_params", "compound_taskid_set")
    for index, name in enumerate(samples.get("compound_taskid_set", ())):
        if name not in task["task_ids"]:
            yield no_such_task_id((*there, index), name, task["task_ids"])


def _bad_target_keys(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    keys_by_target = [keys_of(target) for target in targets_of(task)]
    for index, keys in enumerate(keys_by_target):
        there = (*place, "target_metadata", index, "target_keys")
        cannot_be_told_apart = not keys and len(keys_by_target) > 1
        if keys.keys() != keys_by_target[0].keys() or cannot_be_told_apart:
            yield ConfigFault(place=there, message="every target of a task must have the same target keys")
        for name, wanted in keys.items():
            yield from _bad_target_key(task, name, _key_values(wanted), (*there, name))


def _target_ids_unlike_keys(rounds: list[Any]) -> Iterator[ConfigFault]:
    """A target with one key has two names unless its id is that key's value, and tools then fail to match them."""
    for round_index, round in enumerate(rounds):
        for task_index, task in enumerate(round["model_tasks"]):
            for index, target in enumerate(targets_of(task)):
                keys = keys_of(target)
                if len(keys) != 1:
                    continue
                ((name, value),) = keys.items()
                id = target.get("target_id")
                if value != id and value in task_id_values(task, name):
                    place = ("rounds", round_index, "model_tasks", task_index, "target_metadata", index, "target_id")
                    message = f"the target_id {quoted(id)} is not the {name} that files give, {quoted(value)}"
                    yield ConfigFault(place=place, message=message, hint="Make them the same.")


def _bad_target_key(task: dict[str, Any], name: str, wanted: list[Any], place: Place) -> Iterator[ConfigFault]:
    if name not in task["task_ids"]:
        yield no_such_task_id(place, name, task["task_ids"])
        return
    values = spelt_values([task], name)
    for value in wanted:
        if value not in values and not _is_listed_na(task, name, value):
            message = f"{quoted(value)} is not among the task's values of {name}"
            yield ConfigFault(place=place, message=message, hint=suggestion(value, values))


def _is_listed_na(task: dict[str, Any], name: str, value: str) -> bool:
    return value == "NA" and None in task_id_values(task, name)


def _undescribed_targets(task: dict[str, Any], place: Place) -> Iterator[ConfigFault]:
    for name, described in _described_values(task).items():
        values = spelt_values([task], name)
        if any(value not in values for value in described):
            continue  # That is a fault already, and likely the cause of this one.
        if undescribed := [value for value in values if value not in described]:
            message = f"no target metadata describes {name} {quoted_list(undescribed)}"
            yield ConfigFault(place=(*place, "target_metadata"), message=message)


def _described_values(task: dict[str, Any]) -> dict[str, list[Any]]:
    """The values that a task's targets give for each of their keys."""
    described: dict[str, list[Any]] = {}
    for target in targets_of(task):
        for name, wanted in keys_of(target).items():
            for value in _key_values(wanted):
                described.setdefault(name, []).append(value)
    return described


def _key_values(given: Any) -> list[str]:
    """What a target key holds, as text: R matches the key "1" with the value 1."""
    values = given if isinstance(given, list) else [given]
    return [spell(value) if isinstance(value, (int, float)) else str(value) for value in values]

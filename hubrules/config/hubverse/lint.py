"""The faults in a hubverse config that its schema cannot see."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.config.faults import Faults
from hubrules.config.hubverse.files import ConfigFile, read_file
from hubrules.config.hubverse.translate import listed_values, targets_of
from hubrules.config.rounds import timezone_fault
from hubrules.documents.document import Place
from hubrules.wording import quoted, quoted_list, suggestion

Fault = tuple[Place, str, str | None]
_RESERVED = ("model_id", "output_type", "output_type_id", "value")


def lint_folder(folder: Path, tasks: ConfigFile | None, admin: ConfigFile | None, faults: Faults) -> None:
    files = {"tasks": tasks, "admin": admin}
    if faults.source.is_file(folder / "target-data.json"):
        files["target-data"] = read_file(folder / "target-data.json", "target-data", faults)
    for kind, file in files.items():
        if file:
            lint_file(file, kind, faults)
    if tasks and (target_data := files.get("target-data")):
        names = _task_id_names(tasks.document.data["rounds"])
        for fault in _target_data_columns(target_data.document.data, names):
            faults.at(target_data.document, *fault)


def lint_file(file: ConfigFile, kind: str, faults: Faults) -> None:
    data = file.document.data
    if kind == "admin" and (fault := timezone_fault(data["timezone"])):
        faults.at(file.document, ("timezone",), *fault)
    for found in _tasks(data) if kind == "tasks" else ():
        faults.at(file.document, *found)


def _task_id_names(rounds: list[Any]) -> list[str]:
    return list(dict.fromkeys(name for round in rounds for task in round["model_tasks"] for name in task["task_ids"]))


def _target_data_columns(data: dict[str, Any], names: list[str]) -> Iterator[Fault]:
    units: dict[Place, Any] = {
        (): data,
        **{(key,): data[key] for key in ("time-series", "oracle-output") if key in data},
    }
    for place, part in units.items():
        for name in part.get("observable_unit") or ():
            if name not in names and name != data["date_col"]:
                yield (*place, "observable_unit"), f"there is no task id {quoted(name)}", suggestion(name, names)


def _tasks(config: dict[str, Any]) -> Iterator[Fault]:
    rounds = config["rounds"]
    yield from _derived(config, (), rounds)
    tasks = {
        ("rounds", r, "model_tasks", t, "task_ids"): task["task_ids"]
        for r, round in enumerate(rounds)
        for t, task in enumerate(round["model_tasks"])
    }
    for name in _task_id_names(rounds):
        if not any(listed_values(ids.get(name, {})) for ids in tasks.values()):
            first = next(place for place, ids in tasks.items() if name in ids)
            yield (*first, name), f"{quoted(name)} has no value in any task", "Remove it."
    for r, round in enumerate(rounds):
        place = ("rounds", r)
        yield from _derived(round, place, [round])
        yield from _round(round, place)
        for t, task in enumerate(round["model_tasks"]):
            yield from _task(task, (*place, "model_tasks", t))


def _derived(owner: dict[str, Any], place: Place, rounds: list[Any]) -> Iterator[Fault]:
    names, derived = _task_id_names(rounds), owner.get("derived_task_ids")
    for n, name in enumerate(derived if isinstance(derived, list) else ()):
        there = (*place, "derived_task_ids", n)
        if name not in names:
            yield there, f"there is no task id {quoted(name)}", suggestion(name, names)
        elif any(task["task_ids"].get(name, {}).get("required") for round in rounds for task in round["model_tasks"]):
            yield there, f"{quoted(name)} is derived, so it cannot have required values", 'Move them to "optional".'


def _round(round: dict[str, Any], place: Place) -> Iterator[Fault]:
    tasks, names = round["model_tasks"], _task_id_names([round])
    if (relative := round["submissions_due"].get("relative_to")) is not None and relative not in names:
        yield (
            (*place, "submissions_due", "relative_to"),
            f"there is no task id {quoted(relative)}",
            suggestion(relative, names),
        )
    variable = round["round_id"]
    for t, task in enumerate(tasks if round["round_id_from_variable"] and variable in names else ()):
        if task["task_ids"].get(variable) != tasks[0]["task_ids"].get(variable):
            message = f"{quoted(variable)} holds the round, so it must be the same in every task of the round"
            yield (*place, "model_tasks", t, "task_ids", variable), message, None


def _task(task: dict[str, Any], place: Place) -> Iterator[Fault]:
    lists = {(*place, "task_ids", name): spec for name, spec in task["task_ids"].items()}
    for name in task["task_ids"]:
        if name in _RESERVED:
            yield (*place, "task_ids", name), f"{quoted(name)} is one of hubverse's own columns", "Rename the task id."
    for type, output in task["output_type"].items():
        if isinstance(output, dict) and isinstance(output.get("output_type_id"), dict):
            lists[(*place, "output_type", type, "output_type_id")] = output["output_type_id"]
    for there, spec in lists.items():
        for n, value in enumerate(spec.get("optional") or ()):
            if value in (spec.get("required") or ()):
                yield (*there, "optional", n), f"{quoted(value)} is both required and optional", "Keep it in one list."
    samples = task["output_type"].get("sample", {}).get("output_type_id_params", {})
    for n, name in enumerate(samples.get("compound_taskid_set", ())):
        if name not in task["task_ids"]:
            there = (*place, "output_type", "sample", "output_type_id_params", "compound_taskid_set", n)
            yield there, f"there is no task id {quoted(name)}", suggestion(name, task["task_ids"])
    yield from _targets(task, (*place, "target_metadata"))


def _targets(task: dict[str, Any], place: Place) -> Iterator[Fault]:
    keyed: list[dict[str, Any]] = [
        each["target_keys"] if isinstance(each.get("target_keys"), dict) else {} for each in targets_of(task)
    ]
    described: dict[str, list[Any]] = {}
    for n, keys in enumerate(keyed):
        if keys.keys() != keyed[0].keys() or (not keys and len(keyed) > 1):
            yield (*place, n, "target_keys"), "every target of a task must have the same target keys", None
        for name, wanted in keys.items():
            there = (*place, n, "target_keys", name)
            if name not in task["task_ids"]:
                yield there, f"there is no task id {quoted(name)}", suggestion(name, task["task_ids"])
                continue
            values = listed_values(task["task_ids"][name])
            for value in wanted if isinstance(wanted, list) else [wanted]:
                described.setdefault(name, []).append(value)
                if value not in values:
                    yield (
                        there,
                        f"{quoted(value)} is not among the task's values of {name}",
                        suggestion(value, list(map(str, values))),
                    )
    for name, said in described.items():
        values = listed_values(task["task_ids"][name])
        if (absent := [value for value in values if value not in said]) and all(value in values for value in said):
            yield place, f"no target metadata describes {name} {quoted_list(absent)}", None

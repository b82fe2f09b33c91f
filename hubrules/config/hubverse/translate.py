"""Restate `tasks.json` and `admin.json` as a native config."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.config.draft import Draft
from hubrules.config.faults import Faults
from hubrules.config.hubverse.files import ConfigFile, read_file
from hubrules.config.hubverse.validations import add_validations, reference
from hubrules.config.model import OUTPUT_TYPES, POINT_TYPES
from hubrules.config.rounds import round_fault
from hubrules.config.rules import model_names
from hubrules.documents.document import Place
from hubrules.documents.json_file import read_json
from hubrules.expressions.bind import Name
from hubrules.scalars import ColumnType, as_date, spell
from hubrules.wording import quoted, suggestion

R_TYPES: dict[str, ColumnType] = {
    "character": "text",
    "double": "number",
    "integer": "integer",
    "logical": "boolean",
    "Date": "date",
}
METADATA_SCHEMA = "model-metadata-schema.json"
METADATA_NAMES = {"model_id": "{team}-{model}", "team_abbr": "{team}", "model_abbr": "{model}"}
_DESIGNATED = "designated_model"
_TIME_UNITS = {"day": "days", "week": "weeks"}


def translate(folder: Path, faults: Faults) -> Draft | None:
    tasks, admin = (read_file(folder / f"{kind}.json", kind, faults) for kind in ("tasks", "admin"))
    if faults.thorough:
        from hubrules.config.hubverse.lint import lint_folder

        lint_folder(folder, tasks, admin, faults)
    if tasks is None or admin is None or faults.errors:
        return None
    draft = tasks_draft(tasks, faults)
    data, settings = draft.data, admin.document.data
    data["name"] = str(settings.get("name") or folder.parent.name)
    data["timezone"] = settings["timezone"]
    forecasts = str(Path(settings.get("model_output_dir", "model-output")).as_posix())
    data["files"] = {
        "forecast": f"{forecasts}/{{team}}-{{model}}/{{round}}-{{team}}-{{model}}.{settings['file_format'][0]}",
        "metadata": "model-metadata/{team}-{model}.yml",
        "formats": list(dict.fromkeys(settings["file_format"])),
    }
    draft.origins["timezone",] = admin.document, ("timezone",)
    draft.origins["files",] = admin.document, ("model_output_dir",)
    data["not_run"] += [{"id": "hubverse-config", "reason": doubt} for doubt in tasks.doubts + admin.doubts]
    _add_metadata(folder, draft)
    add_validations(folder / "validations.yml", draft)
    return draft


def _add_metadata(folder: Path, draft: Draft) -> None:
    draft.data["metadata"] = {"names": dict(METADATA_NAMES)}
    if not draft.faults.source.is_file(folder / METADATA_SCHEMA):
        reason = f"the hub has no {METADATA_SCHEMA}"
        draft.data["not_run"].append({"id": "metadata-schema", "reason": reason, "on": "metadata"})
        return
    draft.data["metadata"]["schema"] = METADATA_SCHEMA
    schema = draft.faults.read(folder / METADATA_SCHEMA, read_json)
    if schema and model_names(schema.data).get(f"model.{_DESIGNATED}") == Name("boolean"):
        draft.data["ensemble"] = {"members": _DESIGNATED}


def tasks_draft(file: ConfigFile, faults: Faults) -> Draft:
    config = file.document.data
    draft = Draft(faults, file.document, {"version": 1, "verdicts": f"hubverse-{min(max(file.version[0], 3), 4)}"})
    every_task = [task for round in config["rounds"] for task in round["model_tasks"]]
    found: dict[str, list[Any]] = {}
    for task in every_task:
        for name, spec in task["task_ids"].items():
            found.setdefault(name, []).extend(listed_values(spec))
    draft.data.update(
        rounds=[],
        columns={name: {"type": _column_type(values)} for name, values in found.items()},
        output_columns=_output_columns(config, every_task),
        target_columns=[
            name for name in found if any(name in keys for task in every_task for keys in target_keys(task))
        ],
        tasks={},
        not_run=[],
    )
    for n, round in enumerate(config["rounds"]):
        _add_round(draft, file, round, ("rounds", n))
    _hoist_columns(draft.data)
    return draft


def listed_values(spec: dict[str, Any], lists: tuple[str, ...] = ("required", "optional")) -> list[Any]:
    """As R has them: the text "NA" is its null, and it spells a number with 15 digits."""
    values = (value for key in lists for value in spec.get(key) or ())
    return [
        float(f"{value:.15g}") if isinstance(value, float) else None if value == "NA" else value for value in values
    ]


def targets_of(task: dict[str, Any]) -> list[dict[str, Any]]:
    about = task.get("target_metadata")
    return [each for each in about if isinstance(each, dict)] if isinstance(about, list) else []


def target_keys(task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return (each["target_keys"] for each in targets_of(task) if isinstance(each.get("target_keys"), dict))


def _column_type(values: list[Any]) -> ColumnType:
    types = set(map(type, values)) - {type(None)}
    if types == {str} and all(as_date(value) for value in set(values) if value is not None):
        return "date"
    if not types or str in types or (bool in types and len(types) > 1):
        return "text"
    return "boolean" if bool in types else "number" if float in types else "integer"


def _output_columns(config: dict[str, Any], tasks: list[dict[str, Any]]) -> dict[str, str]:
    outputs = [output for task in tasks for output in _known_outputs(task).values()]
    examples = {"character": "a", "integer": 1}
    ids = [id for output in outputs for id in listed_values(output.get("output_type_id", {}))]
    ids += [
        examples[output["output_type_id_params"]["type"]] for output in outputs if "output_type_id_params" in output
    ]
    automatic = _column_type(ids).replace("date", "text")
    whole = all(output["value"]["type"] == "integer" for output in outputs)
    declared = R_TYPES.get(str(config.get("output_type_id_datatype")))
    return {"id_type": declared or automatic, "value_type": "integer" if whole else "number"}


def _known_outputs(task: dict[str, Any]) -> dict[str, Any]:
    """Before v4 an output type could list no id at all, and then takes no row."""
    outputs = {type: output for type, output in task["output_type"].items() if type in OUTPUT_TYPES and type != "point"}
    return {
        type: output
        for type, output in outputs.items()
        if type in POINT_TYPES or "output_type_id_params" in output or listed_values(output.get("output_type_id", {}))
    }


def _value_set(spec: dict[str, Any]) -> Any:
    values = list({None if value is None else spell(value): value for value in listed_values(spec)}.values())
    required = list({spell(value): value for value in listed_values(spec, ("required",)) if value is not None}.values())
    if required:
        return {"values": values, "required": True if len(required) == len(values) else required}
    return values or [None]


def _add_round(draft: Draft, file: ConfigFile, round: dict[str, Any], place: Place) -> None:
    data, tasks = draft.data, round["model_tasks"]
    names = list(dict.fromkeys(name for task in tasks for name in task["task_ids"]))
    variable = round["round_id"] if round["round_id_from_variable"] else None
    if variable is not None and variable not in names:
        draft.fault((*place, "round_id"), f"there is no task id {quoted(variable)}", suggestion(variable, names))
        return
    ids = _values_in(tasks, variable) if variable is not None else [round["round_id"]]
    ids = _usable_rounds(draft, file, ids, (*place, "round_id"))
    if not ids:
        return
    lists = [owner.get("derived_task_ids") for owner in (round, file.document.data)]
    derived = next((each for each in lists if isinstance(each, list)), [])
    columns: dict[str, Any] = {name: None for name in data["columns"] if name not in names}
    columns |= {name: {"derived": True} for name in names if name in derived}
    if variable is not None:
        columns[variable] = {"equals": "round"}
    entry = {"ids": ids, **_window(draft, round, variable, ids), "columns": columns, "tasks": []}
    if round.get("file_format"):
        entry["formats"] = list(dict.fromkeys(round["file_format"]))
    for n, task in enumerate(tasks):
        there = (*place, "model_tasks", n)
        spec = _task(task, names, variable, ids, data["columns"])
        # Rounds that repeat a task share it.
        name = next((name for name, other in data["tasks"].items() if other == spec), None)
        if name is None:
            name = stem = str(next((each.get("target_id") for each in targets_of(task)), None) or "task")
            if name in data["tasks"]:
                name = f"{stem} {len(data['tasks']) + 1}"
            data["tasks"][name] = spec
            for key, theirs in {(): (), ("values",): ("task_ids",), ("outputs",): ("output_type",)}.items():
                draft.origins[("tasks", name, *key)] = file.document, there + theirs
        entry["tasks"] = list(dict.fromkeys([*entry["tasks"], name]))
        for column in task["task_ids"]:
            draft.origins.setdefault(("columns", column), (file.document, (*there, "task_ids", column)))
    own = ("rounds", len(data["rounds"]))
    draft.origins[(*own, "ids")] = file.document, (*place, "round_id")
    for moment in ("opens", "closes"):
        draft.origins[(*own, moment)] = file.document, (*place, "submissions_due")
    data["rounds"].append(entry)


def _usable_rounds(draft: Draft, file: ConfigFile, ids: list[str], place: Place) -> list[str]:
    """A round that no file can be named for does not stop the others. Hubverse's own linter allowed one before v5."""
    for fault in filter(None, map(round_fault, ids)) if draft.faults.thorough else ():
        draft.fault(place, fault, None, "error" if file.version >= (5,) else "warning")
    return [id for id in ids if not round_fault(id)]


def _values_in(tasks: list[dict[str, Any]], name: str) -> list[str]:
    values = (value for task in tasks for value in listed_values(task["task_ids"].get(name, {})))
    return list(dict.fromkeys(spell(value) for value in values if value is not None))


def _window(draft: Draft, round: dict[str, Any], variable: str | None, ids: list[str]) -> dict[str, Any]:
    due = round["submissions_due"]
    if "relative_to" not in due:
        return {"opens": due["start"], "closes": due["end"]}
    if due["relative_to"] == variable and all(map(as_date, ids)):
        return {"opens": {"days": due["start"]}, "closes": {"days": due["end"]}}
    dates = _values_in(round["model_tasks"], due["relative_to"])
    if len(dates) == 1 and (date := as_date(dates[0])) and 1000 < date.year < 9000:
        opens, closes = (date.fromordinal(date.toordinal() + int(due[key])) for key in ("start", "end"))
        return {"opens": str(opens), "closes": str(closes)}
    reason = f"the window is relative to {due['relative_to']}, which is neither the round's date nor a single date"
    draft.data["not_run"].append({"id": "submission-window", "reason": reason, "rounds": ids})
    return {}


def _task(task: dict[str, Any], names: list[str], variable: str | None, ids: list[str], columns: dict[str, Any]) -> Any:
    values = {name: _value_set(task["task_ids"].get(name, {})) for name in names}
    if variable is not None and _values_in([task], variable) == ids:
        del values[variable]
    about = targets_of(task)
    spec = {
        "values": values,
        "outputs": {type: _output(type, each, about) for type, each in _known_outputs(task).items()},
    }
    shared = {}
    for ours, theirs in {
        "target": "target_id",
        "description": "target_name",
        "units": "target_units",
        "step": "time_unit",
    }.items():
        said = [each.get(theirs) for each in about]
        if said and isinstance(said[0], str) and said.count(said[0]) == len(said):
            shared[ours] = said[0]
    step = _TIME_UNITS.get(shared.pop("step", ""))
    dates = [name for name in names if columns[name]["type"] == "date" and name != variable]
    steps = [name for name in names if columns[name]["type"] == "integer"]
    if step and variable and columns[variable]["type"] == "date" and len(steps) == 1 and not dates:
        shared["date"] = f"{reference(variable)} + {step}({reference(steps[0])})"
    return shared | spec


def _output(type: str, output: dict[str, Any], about: list[dict[str, Any]]) -> dict[str, Any]:
    value, ids, samples = output["value"], output.get("output_type_id", {}), output.get("output_type_id_params")
    spec: dict[str, Any] = {}
    if samples:
        spec = {"min_samples": samples["min_samples_per_task"], "max_samples": samples["max_samples_per_task"]}
        spec["id_type"] = R_TYPES[samples["type"]]
        for ours, theirs in (("compound", "compound_taskid_set"), ("id_length", "max_length")):
            if theirs in samples:
                spec[ours] = samples[theirs]
    elif type not in ("mean", "median"):
        built = _value_set(ids)
        spec["ids"] = {"values": built, "required": False} if isinstance(built, list) else built
        numeric = all(isinstance(id, (int, float)) for id in spec["ids"]["values"])
        if numeric and ids.get("required") and ids.get("optional"):
            spec["ids"]["values"].sort()
    if output.get("is_required", (samples or {}).get("is_required", bool(ids.get("required")))):
        spec["required"] = True
    spec |= {bound: value[bound] for bound in ("minimum", "maximum") if bound in value}
    if value["type"] == "integer":
        spec["whole"] = True
    if type == "pmf" and any(each.get("target_type") in ("nominal", "compositional") for each in about):
        spec["ordered"] = False
    return spec


def _hoist_columns(data: dict[str, Any]) -> None:
    """Say once what all rounds say of a column, so that a `hub.json` can replace the rounds and keep the columns."""
    rounds = data["rounds"]
    for name, column in data["columns"].items():
        changes = [round["columns"].get(name) for round in rounds]
        if changes and changes[0] and changes.count(changes[0]) == len(changes):
            column.update(changes[0])
            for round in rounds:
                del round["columns"][name]
    for round in rounds:
        if not round["columns"]:
            del round["columns"]
        if len(round["tasks"]) == len(data["tasks"]):
            del round["tasks"]

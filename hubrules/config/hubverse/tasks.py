"""Restate one of hubverse's model tasks as a native task."""

from typing import Any, NamedTuple

from hubrules.config.hubverse.formulas import reference
from hubrules.config.hubverse.tasks_json import R_TYPES, listed_values, spelt_values, targets_of, usable_outputs
from hubrules.scalars import spell

# Our key in a task, and hubverse's in its target metadata.
_TARGET_KEYS = {"target": "target_id", "description": "target_name", "units": "target_units"}
_TIME_UNITS = {"day": "days", "week": "weeks"}


class HubverseRound(NamedTuple):
    """What the tasks of one of hubverse's rounds share. It may stand for many of ours, one for each of its `ids`."""

    ids: list[str]
    column_types: dict[str, str]
    round_column: str | None


def native_task(task: dict[str, Any], round: HubverseRound) -> dict[str, Any]:
    targets = targets_of(task)
    spec: dict[str, Any] = {}
    for ours, theirs in _TARGET_KEYS.items():
        said = _said_by_all(targets, theirs)
        if said is not None:
            spec[ours] = said
    if formula := _date_formula(task, round, _said_by_all(targets, "time_unit")):
        spec["date"] = formula
    spec["values"] = _values(task, round)
    spec["outputs"] = {type: _output(type, output, targets) for type, output in usable_outputs(task).items()}
    return spec


def _said_by_all(targets: list[dict[str, Any]], key: str) -> str | None:
    """The text that every target has under a key, if they agree."""
    said = [target.get(key) for target in targets]
    if said and isinstance(said[0], str) and said.count(said[0]) == len(said):
        return said[0]
    return None


def _date_formula(task: dict[str, Any], round: HubverseRound, time_unit: str | None) -> str | None:
    """The date that a row is about: the one date beside the round's, or else so many steps of the one horizon on."""
    dates = [name for name, type in round.column_types.items() if type == "date"]
    origin = round.round_column or _column_of_the_rounds_id(task, round, dates)
    others = [name for name in dates if name != origin]
    if origin and not round.round_column and len(others) == 1:
        return reference(others[0])
    horizons = [name for name, type in round.column_types.items() if type == "integer"]
    if time_unit not in _TIME_UNITS or origin is None or dates != [origin] or len(horizons) != 1:
        return None
    return f"{reference(origin)} + {_TIME_UNITS[time_unit]}({reference(horizons[0])})"


def _column_of_the_rounds_id(task: dict[str, Any], round: HubverseRound, dates: list[str]) -> str | None:
    """A round whose id is not from a variable may have that date in a column all the same."""
    holders = [name for name in dates if spelt_values([task], name) == round.ids]
    return holders[0] if len(holders) == 1 else None


def _values(task: dict[str, Any], round: HubverseRound) -> dict[str, Any]:
    """A task's set for each column. The round's column needs none where the task is in every round."""
    values = {name: _value_set(task["task_ids"].get(name, {})) for name in round.column_types}
    if round.round_column is not None and spelt_values([task], round.round_column) == round.ids:
        del values[round.round_column]
    return values


def _value_set(spec: dict[str, Any]) -> Any:
    """Hubverse's lists of required and optional values as one native set. With neither, the cell is empty."""
    values = _distinct(listed_values(spec))
    required = _distinct(listed_values(spec, ("required",)))
    if not required or values == [None]:
        return values or [None]
    if len(required) == len(values) and None not in required:
        return {"values": values, "required": True}
    return {"values": values, "required": required}


def _distinct(values: list[Any]) -> list[Any]:
    """One of each group of values that are spelt alike, such as 1 and 1.0."""
    by_spelling = {None if value is None else spell(value): value for value in values}
    return list(by_spelling.values())


def _output(type: str, output: dict[str, Any], targets: list[dict[str, Any]]) -> dict[str, Any]:
    spec: dict[str, Any] = {}
    if samples := output.get("output_type_id_params"):
        spec = _samples(samples)
    elif type not in ("mean", "median"):
        spec["ids"] = _ids(output.get("output_type_id", {}))
    if _is_required(output):
        spec["required"] = True
    value = output["value"]
    for bound in ("minimum", "maximum"):
        if bound in value:
            spec[bound] = value[bound]
    if value["type"] == "integer":
        spec["whole"] = True
    if type == "pmf" and any(target.get("target_type") in ("nominal", "compositional") for target in targets):
        spec["ordered"] = False
    return spec


def _samples(params: dict[str, Any]) -> dict[str, Any]:
    spec = {
        "min_samples": params["min_samples_per_task"],
        "max_samples": params["max_samples_per_task"],
        "id_type": R_TYPES[params["type"]],
    }
    if "compound_taskid_set" in params:
        spec["compound"] = params["compound_taskid_set"]
    if "max_length" in params:
        spec["id_length"] = params["max_length"]
    return spec


def _ids(lists: dict[str, Any]) -> Any:
    """An output type's ids as a native set. Numbers that hubverse has in two lists are put back in order."""
    ids = _value_set(lists)
    if isinstance(ids, list):
        ids = {"values": ids, "required": False}
    numeric = all(isinstance(id, (int, float)) for id in ids["values"])
    if numeric and lists.get("required") and lists.get("optional"):
        ids["values"].sort()
    return ids


def _is_required(output: dict[str, Any]) -> bool:
    """Whether an output type must be sent. Before v4, samples say so in their parameters, and others by their ids."""
    if "is_required" in output:
        return bool(output["is_required"])
    samples = output.get("output_type_id_params") or {}
    if "is_required" in samples:
        return bool(samples["is_required"])
    return bool(output.get("output_type_id", {}).get("required"))

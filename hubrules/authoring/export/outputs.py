"""An output type, as `tasks.json` has it."""

from typing import Any

from hubrules.authoring.export.terms import R_NAMES, json_list
from hubrules.config.model import POINT_TYPES, Output, RoundGroup
from hubrules.scalars import common_type

# Hubverse needs these bounds, where a hub may have none.
_MOST_SAMPLES = 10**9
_LONGEST_SAMPLE_ID = 1000


def output_json(output: Output, group: RoundGroup) -> dict[str, Any]:
    if output.type == "sample":
        ids = {"output_type_id_params": _sample_parameters(output, group)}
    else:
        ids = {"output_type_id": {"required": _ids(output)}}
    return {**ids, "is_required": output.required, "value": _value(output)}


def _ids(output: Output) -> list[Any] | None:
    if output.type in POINT_TYPES or not output.ids:
        return None
    ids = output.ids.filled
    type = common_type(ids)
    if output.type == "pmf" or type == "boolean":
        type = "text"
    return json_list(ids, type)


def _sample_parameters(output: Output, group: RoundGroup) -> dict[str, Any]:
    if output.ids:
        fewest = most = len(output.ids.values)
    else:
        fewest = output.min_samples
        most = output.max_samples or _MOST_SAMPLES
    parameters: dict[str, Any] = {
        "type": R_NAMES[output.id_type],
        "min_samples_per_task": fewest,
        "max_samples_per_task": most,
    }
    if output.id_type == "text":
        parameters["max_length"] = output.id_length or _LONGEST_SAMPLE_ID
    if output.compound is not None:
        parameters["compound_taskid_set"] = [name for name in output.compound if name in group.columns]
    return parameters


def _value(output: Output) -> dict[str, Any]:
    if output.type in ("pmf", "cdf"):
        return {"type": "double", "minimum": 0, "maximum": 1}
    value: dict[str, Any] = {"type": "integer" if output.whole else "double"}
    if output.minimum is not None:
        value["minimum"] = output.minimum
    if output.maximum is not None:
        value["maximum"] = output.maximum
    return value

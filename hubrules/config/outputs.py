"""Build one output type of a task."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from attrs import evolve

from hubrules.config.model import POINT_TYPES, ValueSet
from hubrules.config.value_sets import SetBuilder
from hubrules.documents.document import Place
from hubrules.scalars import as_number, spell
from hubrules.wording import quoted, suggestion

# The square root of a double's precision, which is what R's all.equal() forgives.
SUM_TOLERANCE = 1.5e-8
_DEFAULTS: dict[str, dict[str, Any]] = {
    "pmf": {"minimum": 0, "maximum": 1, "tolerance": SUM_TOLERANCE},
    "cdf": {"minimum": 0, "maximum": 1},
}
_SAMPLE_KEYS = ("min_samples", "max_samples", "compound", "id_type", "id_length")
_ONLY_FOR = {
    "ids": ("quantile", "pmf", "cdf", "sample"),
    "tolerance": ("quantile", "pmf", "cdf"),
    "ordered": ("pmf",),
    **dict.fromkeys(_SAMPLE_KEYS, ("sample",)),
}


def resolve_output(
    sets: SetBuilder, type: str, spec: dict[str, Any], place: Place, columns: Collection[str]
) -> dict[str, Any]:
    fault = sets.draft.fault
    for key in spec:
        if type not in _ONLY_FOR.get(key, (type,)) or (key in _SAMPLE_KEYS and "ids" in spec):
            fault(
                (*place, key),
                f"{quoted(key)} has no meaning for {type}{' with ids' * (key in _SAMPLE_KEYS and type == 'sample')}",
            )
    spec = {**_DEFAULTS.get(type, {}), **spec}
    for low, high in (("minimum", "maximum"), ("min_samples", "max_samples")):
        if low in spec and high in spec and spec[low] > spec[high]:
            fault((*place, low), f"the {low} of {spec[low]} is above the {high} of {spec[high]}")
    for name in spec.get("compound", ()):
        if name not in columns:
            fault((*place, "compound"), f"there is no task column {quoted(name)}", suggestion(name, columns))
    return {**spec, "type": type, "ids": _ids(sets, type, spec, place)}


def _ids(sets: SetBuilder, type: str, spec: dict[str, Any], place: Place) -> ValueSet | None:
    if type in POINT_TYPES:
        return ValueSet((None,))
    if "ids" not in spec:
        if type != "sample":
            sets.draft.fault(place, f'{type} lacks "ids"', "List its levels, categories or thresholds.")
        return None
    place = (*place, "ids")
    if (ids := sets.build(spec["ids"], place, "id")) is None:
        return None
    if None in ids.members:
        sets.draft.fault(place, f"{type} cannot have an empty id")
    if not ids.required and not _says_required(spec["ids"]):
        ids = evolve(ids, required=tuple(ids.filled))
    if type != "quantile":
        return ids
    for level in ids.filled:
        if (number := as_number(level)) is None or not 0 <= number <= 1 or spell(number) != level:
            hint = f"Write {spell(number / 100)}." if number and 1 < number <= 100 else "Write levels as numbers."
            sets.draft.fault(place, f"the quantile level {level} is not a number from 0 to 1", hint)
            return None
    return evolve(ids, values=tuple(sorted(ids.filled, key=float)))


def _says_required(spec: Any) -> bool:
    if isinstance(spec, list):
        return any(map(_says_required, spec))
    return isinstance(spec, dict) and "required" in spec

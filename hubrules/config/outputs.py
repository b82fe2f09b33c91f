"""Build one output type of a task."""

from collections.abc import Collection
from itertools import pairwise
from typing import Any

from attrs import evolve

from hubrules.config.draft import Draft
from hubrules.config.model import OUTPUT_TYPES, POINT_TYPES, Output, ValueSet
from hubrules.config.sets.builder import SetBuilder
from hubrules.config.structure import structure
from hubrules.documents.document import Place
from hubrules.scalars import NULLS, as_number, spell
from hubrules.wording import quoted, quoted_list, suggestion

# The square root of a double's precision, which is what R's all.equal() forgives.
SUM_TOLERANCE = 1.5e-8
_DEFAULTS: dict[str, dict[str, Any]] = {
    "pmf": {"minimum": 0, "maximum": 1, "tolerance": SUM_TOLERANCE},
    "cdf": {"minimum": 0, "maximum": 1},
}
_SAMPLE_KEYS = ("min_samples", "max_samples", "compound", "id_type", "id_length")
# The output types for which a key has a meaning. A key that is not here has one for all.
_ONLY_FOR = {
    "tolerance": ("quantile", "pmf", "cdf"),
    "ordered": ("pmf",),
    "distribution": ("parameters",),
    **dict.fromkeys(_SAMPLE_KEYS, ("sample",)),
    "id_type": ("sample", *POINT_TYPES),
    "missing_value": tuple(type for type in OUTPUT_TYPES if type != "pmf"),
}


def build_output(sets: SetBuilder, word: str, spec: dict[str, Any], place: Place, columns: Collection[str]) -> Output:
    """An output type with its defaults filled in and its ids expanded. `columns` are the hub's task columns."""
    draft = sets.draft
    if word in NULLS or word != word.strip():
        draft.fault(place, f"{quoted(word)} cannot be an output type", "No cell can hold it.")
    type = spec.get("type", word)
    if type not in OUTPUT_TYPES:
        _blame_unknown_type(draft, word, place)
        return Output(type=type, word=word)
    _check_keys(draft, type, spec, place)
    spec = _DEFAULTS.get(type, {}) | spec
    _check_bounds(draft, spec, place)
    for name in spec.get("compound", ()):
        draft.knows(name, columns, (*place, "compound"), "task column")
    ids = _point_ids(sets, spec, place) if type in POINT_TYPES else _ids(sets, type, spec, place)
    _check_bounds_of_ids(draft, spec, ids, place)
    _check_distribution(draft, spec, ids, place)
    any_id = type in POINT_TYPES and "id_type" in spec
    return structure(Output, spec, type=type, word=word, ids=ids, any_id=any_id)


def _blame_unknown_type(draft: Draft, word: str, place: Place) -> None:
    own_word = f'If that is the hub\'s own word, give it a "type": {quoted_list(OUTPUT_TYPES, "or", most=10)}.'
    guess = suggestion(word, OUTPUT_TYPES) or ""
    hint = f"{guess} {own_word}" if guess.endswith("?") else own_word
    draft.fault(place, f"there is no output type {quoted(word)}", hint)


def _check_keys(draft: Draft, type: str, spec: dict[str, Any], place: Place) -> None:
    for key in spec:
        if key in _ONLY_FOR and type not in _ONLY_FOR[key]:
            draft.fault((*place, key), f"{quoted(key)} has no meaning for {type}")
        elif key in _SAMPLE_KEYS and "ids" in spec:
            draft.fault((*place, key), f"{quoted(key)} has no meaning for {type} with ids")
    if type == "sample" and spec.get("id_type") == "number":
        draft.fault((*place, "id_type"), 'the id of a sample is "text" or "integer"')


def _check_bounds(draft: Draft, spec: dict[str, Any], place: Place) -> None:
    for low, high in (("minimum", "maximum"), ("min_samples", "max_samples")):
        if low in spec and high in spec and spec[low] > spec[high]:
            draft.fault((*place, low), f"the {low} of {spec[low]} is above the {high} of {spec[high]}")


def _check_bounds_of_ids(draft: Draft, spec: dict[str, Any], ids: ValueSet | None, place: Place) -> None:
    for id, bounds in spec.get("bounds", {}).items():
        if draft.knows(id, ids.filled if ids else (), (*place, "bounds", id), "id"):
            _check_bounds(draft, spec | bounds, (*place, "bounds", id))


def _check_distribution(draft: Draft, spec: dict[str, Any], ids: ValueSet | None, place: Place) -> None:
    if "distribution" not in spec or ids is None:
        return
    distribution, place = spec["distribution"], (*place, "distribution")
    for parameter in ("mean", "sd"):
        draft.knows(distribution[parameter], ids.filled, (*place, parameter), "id")
    if distribution["mean"] == distribution["sd"]:
        draft.fault(place, "the mean and the standard deviation cannot be one parameter")


def _point_ids(sets: SetBuilder, spec: dict[str, Any], place: Place) -> ValueSet | None:
    """The one id of a point, which is empty unless the config gives it."""
    if "ids" not in spec:
        return ValueSet(values=(None,))
    ids = sets.build(spec["ids"], (*place, "ids"), "id")
    if ids and len(ids.values) != 1:
        sets.draft.fault((*place, "ids"), "a point forecast has one id", 'To take any, write "id_type": "number".')
    return ids


def _ids(sets: SetBuilder, type: str, spec: dict[str, Any], place: Place) -> ValueSet | None:
    """The ids of an output type. All are required, unless the config says which are."""
    if "ids" not in spec:
        if type != "sample":
            sets.draft.fault(place, f'{type} lacks "ids"', "List its levels, categories, thresholds or parameters.")
        return None
    place = (*place, "ids")
    ids = sets.build(spec["ids"], place, "id")
    if ids is None:
        return None
    if None in ids.members:
        sets.draft.fault(place, f"{type} cannot have an empty id")
    if not ids.required and not says_required(spec["ids"]):
        if _holds_required(spec["ids"], sets.specs):
            message = "all of these ids are required, though a set among them says that none is"
            sets.draft.fault(place, message, 'Write "required": false here.', severity="warning")
        ids = evolve(ids, required=tuple(ids.filled))
    if type == "quantile":
        return _sorted_levels(sets.draft, ids, place)
    if type == "cdf":
        _warn_of_falling_thresholds(sets.draft, ids, place)
    return ids


def _warn_of_falling_thresholds(draft: Draft, thresholds: ValueSet, place: Place) -> None:
    """A CDF must rise in the order of its ids, which for numbers can only be meant as their own."""
    numbers = [number for number in map(as_number, thresholds.filled) if number is not None]
    if len(numbers) < len(thresholds.filled):
        return
    for before, after in pairwise(numbers):
        if after < before:
            message = f"the threshold {spell(after)} comes after {spell(before)}, so a sound CDF is refused as falling"
            draft.fault(place, message, "List the thresholds from the lowest up.", severity="warning")
            return


def _sorted_levels(draft: Draft, levels: ValueSet, place: Place) -> ValueSet | None:
    """Quantile levels from the lowest up; or None, and a fault, if one is not a level."""
    for level in levels.filled:
        number = as_number(level)
        if number is not None and 0 <= number <= 1 and spell(number) == level:
            continue
        hint = "Write levels as numbers."
        if number is not None and 1 < number <= 100:
            hint = f"Write {spell(number / 100)}."
        draft.fault(place, f"the quantile level {level} is not a number from 0 to 1", hint)
        return None
    return evolve(levels, values=tuple(sorted(levels.filled, key=float)))


def says_required(spec: Any) -> bool:
    """Whether a set, or one in its list, has the key "required"."""
    if isinstance(spec, list):
        return any(map(says_required, spec))
    return isinstance(spec, dict) and "required" in spec


def _holds_required(spec: Any, named: dict[str, Any]) -> bool:
    """Whether it has that key at any depth. In version 1, one that lies deeper cannot make all ids optional."""
    if isinstance(spec, list):
        return any(_holds_required(item, named) for item in spec)
    if not isinstance(spec, dict):
        return False
    inner = named[spec["use"]] if "use" in spec else spec.get("values")
    return "required" in spec or _holds_required(inner, named)

"""Build the patterns of a hub's paths from `files`, and find what is wrong with them."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from hubrules.config.declarations import Declarations
from hubrules.config.draft import Draft, present
from hubrules.config.metadata import DEFAULT_PATTERN
from hubrules.config.model import ValueSet
from hubrules.config.parts import NAMING_PARTS, Part
from hubrules.config.paths import ALL_FORMATS, PLACEHOLDER, Pattern, part_names, split_ending
from hubrules.config.sets.builder import SetBuilder
from hubrules.scalars import as_date
from hubrules.wording import quoted, quoted_list, suggestion

_METADATA_WITH_NO_TEAM = "model-metadata/{model}.yml"
_IN_A_LONE_NAME = "- "  # What a model with no team may have in its name, beside letters, digits and underscores.
_PARTS = ("files", "parts")
_TO_KEEP_APART = 'Put a character between its parts that they cannot hold, or narrow them in "parts".'


class FilePatterns(NamedTuple):
    """`metadata` is where it would be, whether or not the hub asks for any. `sets` are those of the listed parts."""

    forecast: Pattern
    metadata: Pattern
    sets: dict[str, ValueSet]


def check_patterns(draft: Draft, declared: Declarations) -> None:
    """The faults that show before any set is expanded."""
    own = [name for name in present(declared.files.get("parts")) if name not in NAMING_PARTS]
    forecast = declared.files["forecast"]
    model = ["team", "model"] if "team" in part_names(forecast) else ["model"]
    _check_pattern(draft, "forecast", forecast, needed=["round", *model], optional=own)
    if "metadata" in declared.files:
        _check_pattern(draft, "metadata", declared.files["metadata"], needed=model, optional=[])
    if declared.forecast_extension not in ALL_FORMATS:
        draft.fault(("files", "forecast"), f"a forecast's extension is {quoted_list(ALL_FORMATS, 'or')}")
    for name, spec in present(declared.files.get("parts")).items():
        _check_part(draft, declared, name, spec)


def _check_pattern(draft: Draft, key: str, text: str, needed: list[str], optional: list[str]) -> None:
    def refuse(cause: str, hint: str | None = None) -> None:
        draft.fault(("files", key), f"{quoted(text)} will not do: {cause}", hint)
        draft.faults.doubts.add(("files", key))

    known = [*needed, *optional]
    unknown = [name for name in part_names(text) if name not in known]
    absent = [name for name in needed if name not in part_names(text)]
    if not _stays_inside(text):
        refuse("it must be a path inside the hub, with forward slashes")
    elif unknown and draft.faults.doubts.touch(*_PARTS, unknown[0]):
        return  # The part's own fault has been said.
    elif unknown:
        refuse(f"{{{unknown[0]}}} is not one of its parts", _hint_for_unknown(key, unknown[0], known))
    elif brace := re.search(r"[{}]", re.sub(PLACEHOLDER, "", text)):
        refuse(f"{brace[0]} is not one of its parts")
    elif absent:
        refuse(f"it must hold {{{absent[0]}}}, in the file's name or in a folder's")
    elif not re.search(r"\.[a-z]+$", text):
        refuse("it must end with an extension")


def _hint_for_unknown(key: str, name: str, known: Collection[str]) -> str:
    if key == "metadata":
        return "A metadata file is named for its model alone, with a team only if forecasts have one."
    return f'{suggestion(name, known) or ""} A part of the hub\'s own is declared in "parts".'.strip()


def _stays_inside(path: str) -> bool:
    """Whether a path leads to a file below the hub's root on every system."""
    if "\\" in path or ":" in path or not path.isprintable():
        return False
    return not any(part in ("", ".", "..") for part in path.split("/"))


def _check_part(draft: Draft, declared: Declarations, name: str, spec: Any) -> None:
    place = (*_PARTS, name)
    if name in ("round", "team"):
        draft.fault(place, f"{{{name}}} is built in, and cannot be declared")
    elif name == "model":
        if not _is_typed(spec) or spec["type"] != "text" or "series" in spec:
            draft.fault(place, "only the characters of {model} can be chosen", 'As in: {"type": "text", "also": "-"}')
    elif not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        draft.fault(place, f"{quoted(name)} cannot be the name of a part", "Use letters, digits and underscores.")
    elif name in ("model_id", *declared.columns, *declared.output_columns.values()):
        hint = 'Give the part another name. A column can then say that it "equals" the part.'
        draft.fault(place, f"{quoted(name)} is the name of a column", hint)
    elif _is_typed(spec) and "also" in spec and spec["type"] != "text":
        draft.fault((*place, "also"), '"also" goes only with the type "text"')


def _is_typed(spec: Any) -> bool:
    return isinstance(spec, dict) and "type" in spec


def file_patterns(sets: SetBuilder, declared: Declarations, rounds: Collection[str]) -> FilePatterns:
    draft = sets.draft
    text = declared.files["forecast"]
    used = part_names(text)
    specs = {name: spec for name, spec in present(declared.files.get("parts")).items() if name in used}
    value_sets = _value_sets(sets, specs)
    parts = {name: Part(**spec) for name, spec in specs.items() if _is_typed(spec)}
    parts |= {name: Part(None, tuple(values.filled), series=True) for name, values in value_sets.items()}
    parts |= {name: Part() for name in used if name not in (*parts, *NAMING_PARTS)}  # These have had a fault.
    if "team" not in used:
        parts.setdefault("model", Part(also=_IN_A_LONE_NAME))

    usual_metadata = DEFAULT_PATTERN if "team" in used else _METADATA_WITH_NO_TEAM
    metadata = Pattern(declared.files.get("metadata", usual_metadata), {"model": parts.get("model", Part())})
    forecast = Pattern(text, parts)
    if not _is_plain(forecast) or any("-" in round for round in round_part(rounds).values):
        forecast = Pattern(text, {**parts, "round": round_part(rounds)})
    if not draft.faults.errors:
        _check_one_reading(draft, "forecast", forecast)
        _check_one_reading(draft, "metadata", metadata)
        _check_folders(draft, forecast)
    return FilePatterns(forecast=forecast, metadata=metadata, sets=value_sets)


def _value_sets(sets: SetBuilder, specs: Mapping[str, Any]) -> dict[str, ValueSet]:
    built = {}
    for name, spec in specs.items():
        values = None if _is_typed(spec) else sets.build(spec, (*_PARTS, name), name)
        if values is None:
            continue
        built[name] = values
        for value in values.values:
            if value is None or "/" in value or not _stays_inside(value):
                sets.draft.fault((*_PARTS, name), f"{quoted(value)} cannot be part of a file's name")
        if values.required or values.spellings:
            sets.draft.fault((*_PARTS, name), 'the values of a part have no "required" and no "spellings"')
    return built


def round_part(rounds: Collection[str]) -> Part:
    """`{round}` as this hub's files have it."""
    named = tuple(round for round in rounds if not as_date(round))
    return Part(type="date" if len(named) < len(rounds) else None, values=named)


def _is_plain(pattern: Pattern) -> bool:
    """Whether its parts are all single words or dates, set apart by other characters. Then a name has one reading."""
    return all(part == Part() for part in pattern.parts.values()) and not re.search(r"\}\w*\{", pattern.text)


def _check_one_reading(draft: Draft, key: str, pattern: Pattern) -> None:
    if _is_plain(pattern):
        return
    from hubrules.config.ambiguity import NameGraph, name_with_two_readings

    for template in split_ending(pattern.text)[0].split("/"):
        if name := name_with_two_readings(NameGraph(template, pattern.all_parts)):
            message = f"{quoted(template)} could read one name in two ways, such as {quoted(name)}"
            draft.fault(("files", key), message, _TO_KEEP_APART)
            return


def _check_folders(draft: Draft, pattern: Pattern) -> None:
    """Two files are seen to be one forecast only if they lie side by side."""
    for name in part_names("/".join(pattern.segments[:-1])):
        if name in pattern.own_parts and name not in pattern.series:
            message = f"{{{name}}} names a folder, so it must tell forecasts apart"
            draft.fault((*_PARTS, name), message, 'Add "series": true.')

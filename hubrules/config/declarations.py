"""What a config declares before any set is expanded: its files, columns and tasks, and whether their names will do."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hubrules.config.draft import Draft, present
from hubrules.config.paths import split_ending
from hubrules.documents.schema.own import own_schema
from hubrules.scalars import TYPE_WORDS
from hubrules.wording import quoted, suggestion

_RESERVED = ("round", "model_id")


class Declarations(NamedTuple):
    """The parts of a config that say what a forecast file is, with defaults filled in and removed entries gone."""

    files: dict[str, Any]
    columns: dict[str, dict[str, Any]]
    output_columns: dict[str, Any]
    tasks: dict[str, dict[str, Any]]

    @property
    def forecast_extension(self) -> str:
        pattern: str = self.files["forecast"]
        return split_ending(pattern)[1]


def defaults(*keys: str) -> Any:
    """The default that the config schema gives a key, or the defaults of all the keys under it."""
    schema = own_schema("hub")
    for key in keys:
        schema = schema["properties"][key]
    if "default" in schema:
        return schema["default"]
    return {key: inner["default"] for key, inner in schema["properties"].items() if "default" in inner}


def with_defaults(config: dict[str, Any], key: str) -> dict[str, Any]:
    """What a config says under one key, with the defaults for all that it leaves out."""
    return {**defaults(key), **present(config.get(key))}


def is_hubverse(config: Mapping[str, Any]) -> bool:
    """Whether a native config is a hubverse hub's, restated, extended or copied."""
    return str(config.get("verdicts")).startswith("hubverse")


def check_whole(draft: Draft) -> bool:
    """A config, with all that it extends, must have the keys that every hub needs. Says if it has enough to build."""
    needed = {
        "name": draft.data.get("name"),
        "rounds": draft.data.get("rounds"),
        "columns": present(draft.data.get("columns")),
        "tasks": present(draft.data.get("tasks")),
    }
    for key, given in needed.items():
        if not given:
            description = own_schema("hub")["properties"][key]["description"]
            draft.fault((key,), f"the config lacks {quoted(key)}", description)
    return all(given for key, given in needed.items() if key != "name")


def declarations_of(config: dict[str, Any]) -> Declarations:
    return Declarations(
        files=with_defaults(config, "files"),
        columns={name: present(spec) for name, spec in present(config["columns"]).items()},
        output_columns=_output_columns(config),
        tasks=present(config["tasks"]),
    )


def _output_columns(config: dict[str, Any]) -> dict[str, Any]:
    """A column that files lack keeps its usual name, by which the checks and rules know it."""
    names = with_defaults(config, "output_columns")
    absent = [names[key] for key, name in config.get("output_columns", {}).items() if name is None]
    return {**names, "absent": absent}


def check_column_names(draft: Draft, declared: Declarations) -> None:
    taken = [declared.output_columns[key] for key in ("type", "id", "value")]
    taken += declared.output_columns.get("sample", ())
    taken += _RESERVED
    if len(set(taken)) < len(taken):
        draft.fault(("output_columns",), "each output column needs a name of its own")
    for name, spec in declared.columns.items():
        place = ("columns", name)
        is_the_round = name == "round" and spec.get("equals") in (None, "round")
        is_the_model = name == "model_id" and spec.get("equals") == "model.id"
        if name in taken and not (is_the_round or is_the_model):
            draft.fault(place, f"{quoted(name)} cannot be a task column", "Every hub has it already.")
        elif "type" not in spec:
            draft.fault(place, f'the column {quoted(name)} lacks "type"', suggestion("", list(TYPE_WORDS)))
        if "type" not in spec:
            spec["type"] = "text"  # Any value is text, so the rest of the config can be checked.
            draft.faults.doubts.add((*place, "type"))
            draft.faults.doubts.add((*place, "equals"))

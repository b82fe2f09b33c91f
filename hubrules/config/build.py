"""Turn a draft that fits the schema into the model, finding the faults that a schema cannot."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hubrules.codes import BUILT_IN
from hubrules.config.draft import Draft, present
from hubrules.config.metadata import DEFAULT_PATTERN, SchemaFiles
from hubrules.config.model import Column, Hub, Task, ValueSet
from hubrules.config.outputs import resolve_output
from hubrules.config.paths import FORMATS, pattern_fault
from hubrules.config.rounds import check_timezone, extensions, round_ids, window_end
from hubrules.config.rules import build_rules, expression, metadata_scope, model_names
from hubrules.config.structure import structure
from hubrules.config.value_sets import SetBuilder, all_attributes
from hubrules.documents.document import Place
from hubrules.documents.schema import own_schema
from hubrules.expressions.bind import Name, Scope
from hubrules.expressions.tree import KINDS, Kind
from hubrules.limits import current_limits
from hubrules.scalars import NULLS, TYPE_WORDS, as_date, as_number, is_of_type, spell
from hubrules.wording import quoted, quoted_list, suggestion

_HUBVERSE = {
    "numbers_as_text": True,
    "exact_types": True,
    "derived_varies": "warning",
    "sample_id_form": "warning",
    "one_sample_count": True,
    "unquoted_date": "warning",
}
_POLICIES: dict[str, dict[str, Any]] = {
    "hubrules": {},
    "hubverse-3": {**_HUBVERSE, "optional_output_lacks_values": "warning"},
    "hubverse-4": {**_HUBVERSE, "unit_lacks_output": "warning", "required_task_needs_used_outputs": True},
}
_RESERVED = ("round", "model_id")


def defaults(*keys: str) -> Any:
    """The default that the config schema gives a key, or the defaults of all the keys under it."""
    schema = own_schema("hub")
    for key in keys:
        schema = schema["properties"][key]
    if "default" in schema:
        return schema["default"]
    return {key: inner["default"] for key, inner in schema["properties"].items() if "default" in inner}


class Builder:
    """It works in three steps, each of which needs the one before to be sound: values, expressions, then the whole."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.data, self.fault = draft, draft.data, draft.fault
        draft.faults.limits = current_limits(present(self.data.get("limits")))
        for key in ("name", "rounds", "columns", "tasks"):
            if not self.data.get(key) or (key in ("columns", "tasks") and not present(self.data[key])):
                self.fault(
                    (key,), f"the config lacks {quoted(key)}", own_schema("hub")["properties"][key]["description"]
                )
        draft.faults.stop_on_error()
        self.sets = SetBuilder(draft)
        self.schema = SchemaFiles(draft)
        self.column_specs = {name: present(spec) for name, spec in present(self.data["columns"]).items()}
        self.task_specs = present(self.data["tasks"])
        self.output_columns = defaults("output_columns") | present(self.data.get("output_columns"))
        self.files = defaults("files") | present(self.data.get("files"))

    def hub(self, root: Path | None) -> Hub:
        self.check_names()
        self.draft.faults.stop_on_error()
        self.resolve_values()
        self.draft.faults.stop_on_error()
        self.scope = self.scope_of(None)
        tasks = {name: self.task(name, spec) for name, spec in self.task_specs.items()}
        columns = {name: self.column(name, spec, ("columns", name)) for name, spec in self.column_specs.items()}
        groups = [self.group(n, spec, columns, tasks) for n, spec in enumerate(self.data["rounds"])]
        rules = build_rules(self.draft, self.data.get("rules"), ("rules",), self.scope)
        metadata, ensemble = self.metadata(), self.ensemble()
        extended = extensions(self.draft, {id: group["closes"] for group in groups for id in group["ids"]})
        targets = self.data.get("target_columns", [name for name in defaults("target_columns") if name in columns])
        for name in targets:
            self.draft.knows(name, columns, ("target_columns",), "column")
        owners = [self.data, self.data.get("metadata") or {}, *self.task_specs.values()]
        ids = {rule["id"] for owner in owners for rule in owner.get("rules") or ()}
        for code in present(self.data.get("severity")):
            self.draft.knows(code, sorted(BUILT_IN | ids), ("severity", code), "check or rule")
        self.draft.faults.stop_on_error()
        replaced = {id.replace("_", "-") for id in ids}
        return structure(
            Hub,
            present(self.data),
            timezone=self.data.get("timezone") or "UTC",
            forecasts=self.files["forecast"],
            groups=groups,
            scope=self.scope,
            scoring=defaults("scoring") | present(self.data.get("scoring")),
            output_columns={"id_type": "number" if self.id_kind(None) == "number" else "text", **self.output_columns},
            target_columns=targets,
            metadata=metadata,
            rules=rules,
            extensions=extended,
            severity=present(self.data.get("severity")),
            not_run=[each for each in self.data.get("not_run", ()) if each["id"].replace("_", "-") not in replaced],
            ensemble=ensemble,
            policy=_POLICIES[self.data.get("verdicts", "hubrules")],
            limits=self.draft.faults.limits,
            root=root,
            files=list(self.draft.faults.files),
            spec=self.data,
        )

    def check_names(self) -> None:
        check_timezone(self.draft)
        for key, parts in (("forecast", ("round", "team", "model")), ("metadata", ("team", "model"))):
            if key in self.files and (fault := pattern_fault(self.files[key], parts)):
                self.fault(("files", key), f"{quoted(self.files[key])} will not do: {fault}")
        if self.files["forecast"].rpartition(".")[2] not in FORMATS:
            self.fault(("files", "forecast"), f"a forecast's extension is {quoted_list(FORMATS, 'or')}")
        outputs = [self.output_columns[key] for key in ("type", "id", "value")]
        if len(set(outputs)) < len(outputs) or set(outputs) & set(_RESERVED):
            self.fault(("output_columns",), "each output column needs a name of its own")
        for name, spec in self.column_specs.items():
            if name in (*outputs, *_RESERVED) and (name != "round" or spec.get("equals") not in (None, "round")):
                self.fault(("columns", name), f"{quoted(name)} cannot be a task column", "Every hub has it already.")
            elif "type" not in spec:
                self.fault(
                    ("columns", name), f'the column {quoted(name)} lacks "type"', suggestion("", list(TYPE_WORDS))
                )

    def resolve_values(self) -> None:
        self.ids = round_ids(self.sets)
        self.column_values: dict[str, ValueSet | None] = {}
        self.lookups: dict[str, ValueSet | None] = {}
        for name, spec in self.column_specs.items():
            place = ("columns", name)
            self.column_values[name] = (
                self.values(name, spec["values"], (*place, "values")) if "values" in spec else None
            )
            self.lookups[name] = self.sets.build(spec["lookup"], (*place, "lookup"), name) if "lookup" in spec else None
        self.task_values: dict[str, dict[str, ValueSet]] = {}
        self.outputs: dict[str, list[dict[str, Any]]] = {}
        for name, spec in self.task_specs.items():
            self.task_values[name] = {}
            for column, values in (spec.get("values") or {}).items():
                there = ("tasks", name, "values", column)
                if self.draft.knows(column, self.column_specs, there, "column") and (
                    built := self.values(column, values, there)
                ):
                    self.task_values[name][column] = built
            self.outputs[name] = [
                resolve_output(self.sets, type, present(output), ("tasks", name, "outputs", type), self.column_specs)
                for type, output in present(spec.get("outputs")).items()
            ]
            if not self.outputs[name]:
                self.fault(("tasks", name), f'the task {quoted(name)} lacks "outputs"', 'As in: {"median": {}}')

    def values(self, column: str, spec: Any, place: Place) -> ValueSet | None:
        built = self.sets.build(spec, place, column)
        type, wider = self.column_specs[column]["type"], self.column_values.get(column)
        for value in built.filled if built else ():
            number = as_number(value) if type == "number" else None
            if value == NULLS[0] or not is_of_type(value, type) or (number is not None and spell(number) != value):
                hint = "Write an empty cell as null." if value in NULLS else None
                self.fault(place, f"{quoted(value)} is not {TYPE_WORDS[type]}, as {column} must be", hint)
                break
            if wider and value not in wider.members:
                self.fault(
                    place, f"{quoted(value)} is not among the values of {column}", suggestion(value, wider.filled)
                )
                break
        return built

    def id_kind(self, task: str | None) -> Kind:
        outputs = self.outputs[task] if task else [output for each in self.outputs.values() for output in each]
        numeric = all(
            (
                all(as_number(id) is not None for id in output["ids"].filled)
                if output["ids"]
                else output.get("id_type") == "integer"
            )
            for output in outputs
        )
        return "number" if numeric and any(not output["ids"] or output["ids"].filled for output in outputs) else "text"

    def scope_of(self, task: str | None) -> Scope:
        """The names that a task's expressions see; with no task, the hub's."""
        tasks = [task] if task else list(self.task_specs)
        dated = all(as_date(id) for ids in self.ids for id in ids)
        names = {"round": Name("date" if dated else "text", [id for ids in self.ids for id in ids])}
        for column, spec in self.column_specs.items():
            sets = [self.task_values[name].get(column) or self.column_values[column] for name in tasks]
            listed = list(filter(None, sets))
            values = None
            if spec["type"] == "text" and len(listed) == len(sets):
                values = dict.fromkeys(value for each in listed for value in each.filled)
            attributes = all_attributes(filter(None, [*listed, self.column_values[column], self.lookups[column]]))
            names[column] = Name(KINDS[spec["type"]], values, attributes)
        outputs = [output for name in tasks for output in self.outputs[name]]
        ids = (
            [id for output in outputs for id in output["ids"].filled] if all(each["ids"] for each in outputs) else None
        )
        names[self.output_columns["type"]] = Name("text", dict.fromkeys(output["type"] for output in outputs))
        names[self.output_columns["id"]] = Name(self.id_kind(task), ids)
        names[self.output_columns["value"]] = Name("number")
        return Scope(names | model_names(self.schema.schema), self.draft.faults.limits.expression_depth)

    def unit_scope(self, scope: Scope) -> Scope:
        """What is known of a forecast unit before there is any forecast."""
        return scope._replace(names={name: scope.names[name] for name in ("round", *self.column_specs)})

    def column(self, name: str, spec: Mapping[str, Any], place: Place) -> Column:
        scope, source = self.unit_scope(self.scope), spec.get("equals")
        kind = None if source == "round" else KINDS[spec["type"]]
        equals = expression(self.draft, source, (*place, "equals"), scope, kind)
        if equals and name in equals.names and source != "round":
            self.fault((*place, "equals"), f"{name} cannot follow from itself")
        if spec.get("optional") and source is None:
            self.fault((*place, "optional"), 'only a column with "equals" can be left out')
        derived = source is not None or spec.get("derived", False)
        return structure(Column, spec, name=name, values=self.column_values[name], equals=equals, derived=derived)

    def task(self, name: str, spec: dict[str, Any]) -> Task:
        place, spec = ("tasks", name), present(spec)
        scope = self.scope_of(name) if spec.get("rules") or spec.get("observed") else self.scope
        unit, observed = self.unit_scope(scope), present(spec.get("observed"))
        there = (*place, "observed")
        observed["baseline"] = expression(self.draft, observed.get("baseline"), (*there, "baseline"), unit, "date")
        figures = ("observed", "baseline", "change") if "baseline" in spec.get("observed", ()) else ("observed",)
        judging = unit._replace(names={**unit.names, **dict.fromkeys(figures, Name("number"))})
        ids = [id for output in self.outputs[name] if output["type"] == "pmf" for id in output["ids"].filled]
        observed["categories"] = {
            id: expression(self.draft, source, (*there, "categories", id), judging, "boolean")
            for id, source in observed.get("categories", {}).items()
            if self.draft.knows(id, ids, (*there, "categories", id), "pmf category")
        }
        return structure(
            Task,
            spec,
            name=name,
            values=self.task_values[name],
            outputs=self.outputs[name],
            rules=build_rules(self.draft, spec.get("rules"), (*place, "rules"), scope),
            date=expression(self.draft, spec.get("date"), (*place, "date"), unit, "date"),
            observed=observed,
        )

    def group(self, n: int, spec: dict[str, Any], columns: dict[str, Column], tasks: dict[str, Task]) -> dict[str, Any]:
        place, columns = ("rounds", n), dict(columns)
        for name, change in spec.get("columns", {}).items():
            if self.draft.knows(name, self.column_specs, there := (*place, "columns", name), "column"):
                columns[name] = self.column(name, self.column_specs[name] | (change or {}), there)
                if change is None:
                    del columns[name]
        holders = [name for name, column in columns.items() if column.equals and column.equals.text == "round"]
        if len(holders) > 1:
            self.fault(
                ("columns", holders[1], "equals"),
                f"{holders[0]} holds the round already",
                f'Write "equals": "{holders[0]}".',
            )
        for name in holders[:1]:
            if odd := [id for id in self.ids[n] if not is_of_type(id, columns[name].type)]:
                self.fault(
                    place, f"the round {quoted(odd[0])} is not {TYPE_WORDS[columns[name].type]}, as {name} must be"
                )
        earlier = {name for name, column in columns.items() if not column.equals or name in holders}
        for name, column in columns.items():
            if column.equals and (later := column.equals.names - earlier - {"round", name}):
                hint = "A derived column can use those above it, in rounds that have them."
                self.fault(("columns", name, "equals"), f"{name} cannot follow from {min(later)}", hint)
            earlier.add(name)
        return {
            "ids": self.ids[n],
            "columns": columns,
            "tasks": [
                tasks[name]
                for name in spec.get("tasks", tasks)
                if self.draft.knows(name, tasks, (*place, "tasks"), "task")
            ],
            "formats": spec.get("formats") or self.files.get("formats") or [self.files["forecast"].rpartition(".")[2]],
            "round_column": holders[0] if holders else None,
            "opens": window_end(self.draft, n, "opens", self.ids[n]),
            "closes": window_end(self.draft, n, "closes", self.ids[n]),
        }

    def metadata(self) -> dict[str, Any] | None:
        spec = present(self.data.get("metadata"))
        if not spec and "metadata" not in self.files:
            return None
        self.schema.check_field(spec.get("submitters"), ("metadata", "submitters"))
        self.schema.check_field(spec.get("license", {}).get("field"), ("metadata", "license", "field"))
        return {
            **spec,
            "pattern": self.files.get("metadata", DEFAULT_PATTERN),
            "schema": self.schema.schema,
            "schema_path": self.schema.places[0][0].path if self.schema.places else None,
            "references": self.schema.references,
            "rules": build_rules(self.draft, spec.get("rules"), ("metadata", "rules"), metadata_scope(self.scope)),
        }

    def ensemble(self) -> dict[str, Any]:
        spec = present(self.data.get("ensemble"))
        members = expression(
            self.draft, spec.get("members"), ("ensemble", "members"), metadata_scope(self.scope), "boolean"
        )
        look_back = spec.get("look_back", 0)
        return {**spec, "members": members, "look_back": None if look_back == "all" else look_back}

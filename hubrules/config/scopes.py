"""The names that a config's expressions may use, and what is known of each: its kind, values and attributes."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from hubrules.config.allowed import AllowedValues
from hubrules.config.declarations import Declarations
from hubrules.config.last_observed import LAST_OBSERVED
from hubrules.config.model import Output
from hubrules.config.paths import NAME_PARTS
from hubrules.config.rules import model_names
from hubrules.config.sets.attributes import all_attributes
from hubrules.expressions.bind import Attribute, Name, Scope
from hubrules.expressions.tree import KINDS, Kind
from hubrules.scalars import ColumnType, as_date, as_number, common_type


class Scopes:
    """The scope of the whole `hub`, and the narrower ones of its tasks."""

    def __init__(self, declared: Declarations, allowed: AllowedValues, metadata_schema: Any, depth: int) -> None:
        self._declared = declared
        self._allowed = allowed
        self._model_names = model_names(metadata_schema)
        self._depth = depth
        self.hub = self.of_task(None)

    def of_task(self, task: str | None) -> Scope:
        """The names that a task's expressions see; with no task, the hub's."""
        tasks = [task] if task else list(self._declared.tasks)
        names = {"round": self._round_name()}
        for column in self._declared.columns:
            names[column] = self._column_name(column, tasks)
        names |= self._output_names(tasks)
        names |= self._model_names
        names |= {part: self._part_name(part) for part in self._allowed.files.forecast.own_parts}
        names.setdefault(LAST_OBSERVED, Name("number"))
        return Scope(names, self._depth)

    def of_unit(self, scope: Scope) -> Scope:
        """The part of a scope that is known of a forecast unit before there is any forecast."""
        names = ("round", *self._declared.columns, *self._allowed.files.forecast.series)
        return scope._replace(names={name: scope.names[name] for name in names})

    @cached_property
    def of_formula(self) -> Scope:
        """What a column may follow from: its row, and the file's path."""
        of_the_path = list(self._allowed.files.forecast.own_parts)
        if "model" not in self._declared.columns:  # Where it is, `model.name` is an attribute of that column.
            of_the_path += NAME_PARTS
        unit = self.of_unit(self.hub)
        of_the_row = self._output_names(list(self._declared.tasks))
        return unit._replace(names={**unit.names, **of_the_row, **{name: self.hub.names[name] for name in of_the_path}})

    def _part_name(self, part: str) -> Name:
        if values := self._allowed.files.sets.get(part):
            type = common_type(values.filled)
            return Name(KINDS[type], values.filled if type == "text" else None, values.attributes)
        return Name(KINDS[self._allowed.files.forecast.own_parts[part].type or "text"])

    def _round_name(self) -> Name:
        ids = [id for entry in self._allowed.rounds for id in entry]
        return Name("date" if all(map(as_date, ids)) else "text", ids)

    def _column_name(self, column: str, tasks: list[str]) -> Name:
        type = self._declared.columns[column]["type"]
        own_set = self._allowed.columns[column]
        set_of_each_task = [self._allowed.tasks[task].get(column, own_set) for task in tasks]
        listed = list(filter(None, set_of_each_task))
        values = None
        if type == "text" and len(listed) == len(tasks):
            values = dict.fromkeys(value for value_set in listed for value in value_set.filled)
        described = filter(None, [*listed, own_set, self._allowed.lookups[column]])
        return Name(KINDS[type], values, all_attributes(described))

    def _output_names(self, tasks: list[str]) -> dict[str, Name]:
        outputs = [output for task in tasks for output in self._allowed.outputs[task]]
        called = self._declared.output_columns
        return {
            called["type"]: Name("text", dict.fromkeys(output.word for output in outputs)),
            called["id"]: Name(id_kind(outputs), _listed_ids(outputs), _attributes_of_ids(outputs)),
            called["value"]: Name("number"),
            **dict.fromkeys(called.get("sample", ()), Name(KINDS[sample_id_type(outputs)])),
        }


def _listed_ids(outputs: list[Output]) -> list[str] | None:
    """The ids of all the output types, or None if a modeller chooses some."""
    ids = []
    for output in outputs:
        if output.ids is None or output.any_id:
            return None
        ids += output.ids.filled
    return ids


def _attributes_of_ids(outputs: list[Output]) -> dict[str, Attribute]:
    """Such as a bin's end. One on which two outputs disagree for some id is left out, as it has no one meaning."""
    sets = [output.ids for output in outputs if output.ids]
    attributes = all_attributes(sets)
    for ids in sets:
        for name, own in ids.attributes.items():
            if name in attributes and not own.values.items() <= attributes[name].values.items():
                del attributes[name]
    return attributes


def id_kind(outputs: list[Output]) -> Kind:
    """The kind of the id column: a number if there are ids and all are numbers, and otherwise text."""
    with_ids = [output for output in outputs if output.ids is None or output.ids.filled or output.any_id]
    if with_ids and all(map(_has_numeric_ids, with_ids)):
        return "number"
    return "text"


def sample_id_type(outputs: Iterable[Output]) -> ColumnType:
    """The type of the columns that identify a sample: that of the samples' ids, or text if those differ."""
    types = {output.id_type for output in outputs if output.type == "sample"}
    return types.pop() if len(types) == 1 else "text"


def _has_numeric_ids(output: Output) -> bool:
    if output.ids is None or output.any_id:
        return output.id_type != "text"
    return all(as_number(id) is not None for id in output.ids.filled)

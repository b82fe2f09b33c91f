"""What a hub's instructions say, as plain data with no Markdown in it."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from hubrules.authoring.describe.metadata import metadata_facts
from hubrules.authoring.describe.rounds import deadline_facts, summary_of_rounds, window_facts
from hubrules.authoring.describe.rules import RuleFacts, rule_facts
from hubrules.authoring.describe.values import ValueSummary, summarise
from hubrules.authoring.example import example_forecast
from hubrules.config.model import MAIN_KIND, Column, Hub, Output, RoundGroup, Task, ValueSet
from hubrules.scalars import TYPE_WORDS
from hubrules.writing.grid import formulas
from hubrules.writing.table import write_csv

_MOST_LINES_SHOWN_WHOLE = 120
_LINES_OF_A_START = 12


class ColumnFacts(NamedTuple):
    name: str
    type: str  # In words.
    description: str | None
    holds_round: bool
    formula: str | None
    values: ValueSummary | None
    optional: bool
    in_every_round: bool


class TaskFacts(NamedTuple):
    """`only_in` is the task's rounds, unless it is in all of them."""

    name: str
    description: str | None
    units: str | None
    only_in: ValueSummary | None
    values: Mapping[str, ValueSummary]
    outputs: Sequence[Output]
    rules: Sequence[RuleFacts]


class KindFacts(NamedTuple):
    name: str
    path: str


class ExampleFacts(NamedTuple):
    path: str
    lines: Sequence[str]
    whole: bool


def facts_of(hub: Hub) -> dict[str, Any]:
    """Every name that the template may use."""
    return {
        "name": hub.name,
        "description": hub.description,
        "forecast_path": hub.forecasts.text,
        "kind": hub.kind,
        "is_main": hub.kind == MAIN_KIND,
        "other_kinds": [KindFacts(kind.kind, kind.forecasts.text) for kind in hub.kinds],
        "has_team": hub.forecasts.has_team,
        "model_name": hub.forecasts.all_parts["model"],
        "parts": hub.forecasts.own_parts,
        "has_series": bool(hub.forecasts.series),
        "ignored": hub.ignore,
        "needs_metadata": hub.needs_metadata,
        "formats": list(dict.fromkeys(format for group in hub.groups for format in group.formats)),
        "timezone": hub.timezone,
        "windows": window_facts(hub),
        "deadlines": deadline_facts(hub),
        "exempt": hub.exempt,
        "columns": _columns(hub),
        "output_columns": hub.output_columns,
        "tasks": [_task(hub, task) for task in hub.tasks],
        "rules": rule_facts(hub, hub.rules),
        "not_run": [check.reason for check in hub.not_run],
        "severities": hub.severity,
        "metadata": metadata_facts(hub, hub.metadata) if hub.metadata else None,
        "example": _example(hub),
    }


def _summary(hub: Hub, column: str, values: ValueSet) -> ValueSummary:
    """A column's values as files must spell them."""
    if _is_lower_case(hub, column):
        values = ValueSet(values=_in_lower_case(values.values), required=_in_lower_case(values.required))
    return summarise(values)


def _is_lower_case(hub: Hub, column: str) -> bool:
    return hub.policy.numbers_as_text and hub.columns[column].type == "boolean"


def _in_lower_case(values: Iterable[str | None]) -> tuple[str | None, ...]:
    return tuple(value and value.lower() for value in values)


def _columns(hub: Hub) -> list[ColumnFacts]:
    """Where rounds differ on a column, it is as the last of them has it."""
    last_group = {name: group for group in hub.groups for name in group.columns}
    return [_column(hub, group, group.columns[name]) for name, group in last_group.items()]


def _column(hub: Hub, group: RoundGroup, column: Column) -> ColumnFacts:
    formula = formulas(hub, group).get(column.name)
    return ColumnFacts(
        name=column.name,
        type="true or false" if _is_lower_case(hub, column.name) else TYPE_WORDS[column.type],
        description=column.description,
        holds_round=column.name == group.round_column,
        formula=formula.text if formula else None,
        values=_summary(hub, column.name, column.values) if column.values else None,
        optional=column.optional,
        in_every_round=all(column.name in other.columns for other in hub.groups),
    )


def _task(hub: Hub, task: Task) -> TaskFacts:
    groups = [group for group in hub.groups if task in group.tasks]
    first = groups[0]
    return TaskFacts(
        name=task.name,
        description=task.description,
        units=task.units,
        only_in=summary_of_rounds(groups) if len(groups) < len(hub.groups) else None,
        values={name: _summary(hub, name, values) for name, values in task.values.items() if name in first.columns},
        outputs=[_with_compound(output, first) for output in task.outputs],
        rules=rule_facts(hub, task.rules),
    )


def _with_compound(output: Output, group: RoundGroup) -> Output:
    """The output with its default spelt out: samples are drawn for each unit."""
    if output.compound is None:
        return evolve(output, compound=group.unit_columns)
    return output


def _example(hub: Hub) -> ExampleFacts | None:
    example = example_forecast(hub)
    if example is None:
        return None
    file = io.BytesIO()
    write_csv(file, example.table.names, example.table.columns)
    lines = file.getvalue().decode().splitlines()
    whole = len(lines) <= _MOST_LINES_SHOWN_WHOLE
    return ExampleFacts(
        path=str(hub.forecasts.path(example.name)),
        lines=lines if whole else lines[:_LINES_OF_A_START],
        whole=whole,
    )

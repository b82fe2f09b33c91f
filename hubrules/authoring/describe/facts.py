"""What a hub's instructions say, as plain data with no Markdown in it."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from hubrules.authoring.describe.values import ValueSummary, summarise
from hubrules.authoring.example import example_forecast
from hubrules.config.last_observed import reads_observations
from hubrules.config.model import (
    MAIN_KIND,
    Column,
    Hub,
    License,
    Metadata,
    Moment,
    Output,
    RoundGroup,
    Rule,
    Task,
    ValueSet,
)
from hubrules.config.windows import clock, window, window_columns
from hubrules.documents.schema.fields import SchemaField, fields_of, outline
from hubrules.scalars import TYPE_WORDS
from hubrules.writing.grid import formulas
from hubrules.writing.table import write_csv

_MOST_LINES_SHOWN_WHOLE = 120
_LINES_OF_A_START = 12


class MomentFacts(NamedTuple):
    """When rounds open or close: on a date, or some days from their own. `weekday` is None if it varies."""

    time: str
    weekday: str | None
    date: dt.date | None = None
    days: int = 0
    relative_to: str | None = None


class WindowFacts(NamedTuple):
    rounds: ValueSummary
    opens: MomentFacts | None
    closes: MomentFacts | None


class DeadlineFacts(NamedTuple):
    round: str
    closes: str
    extended: bool


class ColumnFacts(NamedTuple):
    name: str
    type: str  # In words.
    description: str | None
    holds_round: bool
    formula: str | None
    values: ValueSummary | None
    optional: bool
    in_every_round: bool


class RuleFacts(NamedTuple):
    description: str | None
    check: str
    where: str | None
    by: Sequence[str]
    order_by: Sequence[str]
    only_warns: bool
    reads_observations: bool


class TaskFacts(NamedTuple):
    """`only_in` is the task's rounds, unless it is in all of them."""

    name: str
    description: str | None
    units: str | None
    only_in: ValueSummary | None
    values: Mapping[str, ValueSummary]
    outputs: Sequence[Output]
    rules: Sequence[RuleFacts]


class FieldFacts(NamedTuple):
    """A field of the metadata. `must_be` is the part of the model's name that it has to spell."""

    name: str
    needed: str
    inside: str | None
    instead: Sequence[Sequence[str]]
    description: str
    options: Sequence[str] | None
    boolean: bool
    max_length: int | None
    must_be: str | None
    holds_submitters: bool


class MetadataFacts(NamedTuple):
    path: str
    fields: Sequence[FieldFacts]
    no_other_fields: bool
    license: License | None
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
        "windows": _windows(hub),
        "deadlines": _deadlines(hub),
        "exempt": hub.exempt,
        "columns": _columns(hub),
        "output_columns": hub.output_columns,
        "tasks": [_task(hub, task) for task in hub.tasks],
        "rules": _rules(hub, hub.rules),
        "not_run": [check.reason for check in hub.not_run],
        "severities": hub.severity,
        "metadata": _metadata(hub, hub.metadata) if hub.metadata else None,
        "example": _example(hub),
    }


def _rounds(groups: Iterable[RoundGroup]) -> ValueSummary:
    return summarise(ValueSet(tuple(round for group in groups for round in group.ids)))


def _summary(hub: Hub, column: str, values: ValueSet) -> ValueSummary:
    """A column's values as files must spell them."""
    if _is_lower_case(hub, column):
        values = ValueSet(values=_in_lower_case(values.values), required=_in_lower_case(values.required))
    return summarise(values)


def _is_lower_case(hub: Hub, column: str) -> bool:
    return hub.policy.numbers_as_text and hub.columns[column].type == "boolean"


def _in_lower_case(values: Iterable[str | None]) -> tuple[str | None, ...]:
    return tuple(value and value.lower() for value in values)


def _windows(hub: Hub) -> list[WindowFacts]:
    """One for all the rounds that open and close alike."""
    alike: dict[tuple[MomentFacts | None, MomentFacts | None], list[RoundGroup]] = {}
    for group in hub.groups:
        opens = _moment(group.opens, group)
        closes = _moment(group.closes, group)
        alike.setdefault((opens, closes), []).append(group)
    return [
        WindowFacts(rounds=_rounds(groups), opens=opens, closes=closes) for (opens, closes), groups in alike.items()
    ]


def _moment(moment: Moment | None, group: RoundGroup) -> MomentFacts | None:
    if moment is None:
        return None
    time = f"{moment.at:%H:%M}"
    if moment.relative_to:
        return MomentFacts(time=time, weekday=None, days=moment.days, relative_to=moment.relative_to)
    if moment.date:
        return MomentFacts(time=time, weekday=f"{moment.date:%A}", date=moment.date)
    weekdays = {f"{moment.on(round):%A}" for round in group.ids}
    weekday = weekdays.pop() if len(weekdays) == 1 else None
    return MomentFacts(time=time, weekday=weekday, days=moment.days)


def _deadlines(hub: Hub) -> list[DeadlineFacts]:
    """That of one round as an example, and those that were extended."""
    example_round = hub.groups[-1].ids[0]
    deadlines = []
    for round in dict.fromkeys([example_round, *hub.extensions]):
        if window_columns(hub.rounds[round]) and round not in hub.extensions:
            continue  # Each forecast has a deadline of its own.
        if closes := window(hub, round).closes:
            deadlines.append(DeadlineFacts(round=round, closes=clock(closes), extended=round in hub.extensions))
    return deadlines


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
        only_in=_rounds(groups) if len(groups) < len(hub.groups) else None,
        values={name: _summary(hub, name, values) for name, values in task.values.items() if name in first.columns},
        outputs=[_with_compound(output, first) for output in task.outputs],
        rules=_rules(hub, task.rules),
    )


def _with_compound(output: Output, group: RoundGroup) -> Output:
    """The output with its default spelt out: samples are drawn for each unit."""
    if output.compound is None:
        return evolve(output, compound=group.unit_columns)
    return output


def _rules(hub: Hub, rules: Iterable[Rule]) -> list[RuleFacts]:
    """Those that are not switched off."""
    return [
        RuleFacts(
            description=rule.spec.get("description"),
            check=rule.check.text,
            where=rule.where.text if rule.where else None,
            by=[node.text for node in rule.by],
            order_by=[node.text for node in rule.order_by],
            only_warns=hub.severity.get(rule.id, rule.severity) == "warning",
            reads_observations=reads_observations(hub, rule),
        )
        for rule in rules
        if hub.severity.get(rule.id) != "off"
    ]


def _metadata(hub: Hub, metadata: Metadata) -> MetadataFacts:
    schema = metadata.schema or {}
    return MetadataFacts(
        path=metadata.pattern.text,
        fields=[_field(metadata, found) for found in fields_of(schema, metadata.references)],
        no_other_fields=outline(schema, metadata.references).get("additionalProperties") is False,
        license=metadata.license,
        rules=_rules(hub, metadata.rules),
    )


def _field(metadata: Metadata, found: SchemaField) -> FieldFacts:
    name = found.name
    schema = found.keywords
    options = schema.get("enum")
    max_length = schema.get("maxLength")
    return FieldFacts(
        name=name,
        needed=found.needed,
        inside=found.inside,
        instead=found.instead,
        description=" ".join(str(schema.get("description", "")).split()),
        options=[str(option) for option in options] if isinstance(options, list) else None,
        boolean="boolean" in str(schema.get("type")),
        max_length=max_length if isinstance(max_length, int) else None,
        must_be=metadata.names.get(name),
        holds_submitters=name == metadata.submitters,
    )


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

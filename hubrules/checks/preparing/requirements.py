"""What a hub requires of a file, given what the file sends."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from hubrules.checks.preparing.blocks import Block
from hubrules.config.model import RoundGroup, Task
from hubrules.findings import Severity
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast


class Requirement(NamedTuple):
    """Each group of `rows` that agree in the columns `within` must have all these `values` in `column`."""

    column: str
    values: Sequence[str | None]
    rows: Array
    within: tuple[str, ...]
    severity: Severity = "error"
    block: Block | None = None
    """The block that the rows are of, unless they are of a whole task."""


class AbsentTask(NamedTuple):
    """A required task that has no rows at all, or none of some output types that it needs."""

    task: Task
    lacking_types: list[str]
    """Empty if any one of its output types would do."""
    required_values: Mapping[str, tuple[str | None, ...]]


def requirements(forecast: Forecast, blocks: Sequence[Block]) -> Iterator[Requirement | AbsentTask]:
    """What the rows of each of the round's tasks must cover, and the required tasks that have no rows to ask it of."""
    for task in forecast.group.tasks:
        rounds = task.values.get(forecast.group.round_column or "")
        if rounds is None or forecast.round in rounds.members:
            yield from _of_task(forecast, task, blocks)


def _of_task(forecast: Forecast, task: Task, all_blocks: Sequence[Block]) -> Iterator[Requirement | AbsentTask]:
    filled = [block for block in all_blocks if block.task is task and len(block.rows)]
    required_values = _required_values(forecast.group, task)
    is_required = _is_required(forecast.group, task, required_values)
    reported_types: list[str] = []
    if is_required:
        absent = _absent_task(forecast, task, all_blocks, required_values)
        if absent:
            yield absent
            reported_types = absent.lacking_types
    if not filled:
        return
    if is_required:
        yield from _of_optional_outputs_together(forecast, task, filled, required_values)
    for block in filled:
        severity: Severity = "error"
        if is_required and not block.output.required:
            severity = forecast.hub.policy.optional_output_lacks_values
        yield from _of_block(forecast, block, required_values, severity)
    yield from _of_output_types(forecast, task, filled, reported_types)


def _required_values(group: RoundGroup, task: Task) -> dict[str, tuple[str | None, ...]]:
    """The values that the task requires, in each column that has some."""
    required = {}
    for name in group.unit_columns:
        allowed = group.allowed(task, name)
        if allowed and allowed.required:
            required[name] = allowed.required
    return required


def _is_required(group: RoundGroup, task: Task, required_values: Mapping[str, tuple[str | None, ...]]) -> bool:
    """Whether every file must have the task, which is so if each column that it fills has required values."""
    if not required_values:
        return False
    others = [group.allowed(task, name) for name in group.unit_columns if name not in required_values]
    return all(allowed is not None and not allowed.filled for allowed in others)


def _absent_task(
    forecast: Forecast, task: Task, all_blocks: Sequence[Block], required_values: Mapping[str, tuple[str | None, ...]]
) -> AbsentTask | None:
    blocks = [block for block in all_blocks if block.task is task]
    empty = [block for block in blocks if not len(block.rows) and not block.may_lack_rows]
    needed_types = _needed_types(forecast, task, all_blocks)
    lacking_types = [block.output.word for block in empty if block.output.word in needed_types]
    if lacking_types or len(empty) == len(blocks):
        return AbsentTask(task=task, lacking_types=lacking_types, required_values=required_values)
    return None


def _needed_types(forecast: Forecast, task: Task, all_blocks: Sequence[Block]) -> set[str]:
    """The output types that a required task must have, of those that it takes."""
    if forecast.hub.policy.required_task_needs_used_outputs:
        return {block.output.word for block in all_blocks if block.output.required or len(block.rows)}
    return {output.word for output in task.outputs if output.required}


def _of_optional_outputs_together(
    forecast: Forecast, task: Task, filled: Sequence[Block], required_values: Mapping[str, tuple[str | None, ...]]
) -> Iterator[Requirement]:
    """Where each output type of a required task may lack a required value, they must have it between them."""
    if forecast.hub.policy.optional_output_lacks_values == "error" or any(output.required for output in task.outputs):
        return
    rows = _unit_rows(filled)
    for name, values in required_values.items():
        yield Requirement(column=name, values=values, rows=rows, within=_without(forecast.group.unit_columns, name))


def _of_block(
    forecast: Forecast, block: Block, required_values: Mapping[str, tuple[str | None, ...]], severity: Severity
) -> Iterator[Requirement]:
    """The block's units must cover the required values, and its rows the required ids."""
    names = forecast.hub.output_columns

    def of_values(rows: Array, columns: Sequence[str]) -> Iterator[Requirement]:
        for name, values in required_values.items():
            within = _without(columns, name)
            yield Requirement(column=name, values=values, rows=rows, within=within, severity=severity, block=block)

    unit_and_type = (*forecast.group.unit_columns, names.type)
    if required_values:  # Finding each unit's first row takes time, and many hubs require no value.
        yield from of_values(block.unit_rows, unit_and_type)
    ids = block.output.ids
    if ids is None or len(block.rows) == block.units.size * len(ids.values):
        return
    if ids.required:
        yield Requirement(column=names.id, values=ids.required, rows=block.rows, within=unit_and_type, block=block)
    if len(ids.required) < len(ids.values):
        # An optional id, once it is sent, is needed for every required value too.
        yield from of_values(block.rows, forecast.key_columns)


def _of_output_types(
    forecast: Forecast, task: Task, filled: Sequence[Block], reported_types: Sequence[str]
) -> Iterator[Requirement]:
    """Each unit that is sent must have the task's required output types."""
    needed = [output.word for output in task.outputs if output.required and output.word not in reported_types]
    is_all_that_was_sent = len(filled) == 1 and needed == [filled[0].output.word]
    if needed and not is_all_that_was_sent:
        yield Requirement(
            column=forecast.hub.output_columns.type,
            values=needed,
            rows=_unit_rows(filled),
            within=forecast.group.unit_columns,
            severity=forecast.hub.policy.unit_lacks_output,
        )


def _unit_rows(blocks: Sequence[Block]) -> Array:
    return pa.concat_arrays([block.unit_rows for block in blocks])


def _without(columns: Sequence[str], left_out: str) -> tuple[str, ...]:
    return tuple(name for name in columns if name != left_out)

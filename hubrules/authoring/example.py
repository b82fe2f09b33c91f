"""Make up a small forecast that a hub takes, for its instructions and for `init`."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
from attrs import evolve

from hubrules import kernels as k
from hubrules.authoring.rows import RowPlan, forecast_table, most_rows, row_count, rows_by_plan
from hubrules.checks.models import name_constants
from hubrules.config.model import Bounds, Hub, Output, RoundGroup, Task
from hubrules.config.paths import FileName
from hubrules.kernels import Array
from hubrules.scalars import ColumnType, as_date, spell, tidy
from hubrules.validation.kinds import alone
from hubrules.validation.run import check_table
from hubrules.writing.grid import Choices, free_choices, without_formula
from hubrules.writing.table import OutputTable

_ANY: dict[ColumnType, str] = {"text": "a", "integer": "1", "number": "1", "date": "2030-01-05", "boolean": "TRUE"}
_MOST_ROWS = 200_000
_MOST_SERIES = 12
# How many values of each column to take, and how far the forecast's values spread. They are tried in this order.
_BREADTHS = (1, 4)
_SPREADS = (10, 1, 0.2, 0)


class Example(NamedTuple):
    name: FileName
    table: OutputTable


def example_forecast(hub: Hub) -> Example | None:
    """A forecast that passes, or None. We cannot solve a hub's own rules, so we try a few shapes and sizes."""
    round = hub.groups[-1].ids[0]
    group = hub.rounds[round]
    names = _names(hub, FileName(team="example", model="model", round=round, extension=group.formats[0]))
    for breadth, tasks, name in itertools.product(_BREADTHS, (group.tasks, group.tasks[:1]), names):
        of_the_path = {key: [value] for key, value in name_constants(name).items()}
        plans = [plan._replace(choices={**plan.choices, **of_the_path}) for plan in _plans(hub, group, tasks, breadth)]
        if not 0 < most_rows(plans) <= _MOST_ROWS:
            continue
        tables = rows_by_plan(hub, round, plans)
        for spread in _SPREADS:
            values = [_values(plan, row_count(table), spread) for plan, table in zip(plans, tables, strict=True)]
            table = forecast_table(hub, round, tables, pa.concat_arrays(values), of_the_path)
            example = Example(name=name, table=table)
            if example.table.size and _passes(hub, example):
                return example
    return None


def _names(hub: Hub, model: FileName) -> list[FileName]:
    """A name in each of the hub's first few series, as its rules may refuse some combinations of parts."""
    listed = [[(name, value) for value in part.values] for name, part in hub.forecasts.own_parts.items() if part.values]
    first_few = itertools.islice(itertools.product(*listed), _MOST_SERIES)
    return [hub.forecasts.made_up_name(model, series) for series in first_few]


def _passes(hub: Hub, example: Example) -> bool:
    """Whether the hub takes the example as it would be written: as text in CSV, and otherwise with its types."""
    if example.name.extension not in ("parquet", "arrow"):
        table = pa.table(list(example.table.columns), names=list(example.table.names))
    else:
        table = example.table.typed()
    return check_table(table, alone(hub), str(hub.forecasts.path(example.name)), observed=False).ok


def _plans(hub: Hub, group: RoundGroup, tasks: Sequence[Task], breadth: int) -> list[RowPlan]:
    plans = []
    for task in tasks:
        choices = _few_choices(hub, group, task, breadth)
        for output in _outputs_to_show(task):
            plans.append(RowPlan(task=task, output=output, choices=choices))
    return plans


def _outputs_to_show(task: Task) -> Sequence[Output]:
    """Samples take many rows, so they are left out where they can be."""
    outputs = [output for output in task.outputs if output.required or output.type != "sample"]
    return outputs or task.outputs


def _few_choices(hub: Hub, group: RoundGroup, task: Task, breadth: int) -> Choices:
    """The required values of each column, or else its first few. One value will do for a derived column."""
    choices: dict[str, Sequence[str | None]] = {}
    for name in free_choices(hub, group, task):
        allowed = group.allowed(task, name)
        if allowed and allowed.required:
            choices[name] = allowed.required
        else:
            choices[name] = _first_values(group, task, name, breadth)
    for name in without_formula(hub, group):
        choices[name] = _first_values(group, task, name, 1)
    return choices


def _first_values(group: RoundGroup, task: Task, name: str, count: int) -> Sequence[str | None]:
    allowed = group.allowed(task, name)
    if allowed and allowed.values:
        return allowed.values[:count]
    type = group.columns[name].type
    if type == "date" and as_date(group.ids[0]):  # A rule is likelier to take a date that is near the round.
        return [group.ids[0]]
    return [_ANY[type]]


def _values(plan: RowPlan, rows: int, spread: float) -> Array:
    """The same values for every unit, as text."""
    count = plan.ids_per_unit
    texts = [spell(tidy(value)) for value in _values_of_a_unit(plan.output, count, spread)]
    _, position_in_unit = k.cross(rows // count, count)
    return pa.array(texts, k.TEXT).take(position_in_unit)


def _value_within(output: Output, bounds: Bounds, spread: float) -> float:
    """A value for one id, which may have bounds of its own."""
    lows = [low for low in (output.minimum, bounds.minimum) if low is not None]
    highs = [high for high in (output.maximum, bounds.maximum) if high is not None]
    narrowed = evolve(output, minimum=max(lows, default=None), maximum=min(highs, default=None))
    return _rising_values(narrowed, 1, spread)[0]


def _values_of_a_unit(output: Output, count: int, spread: float) -> list[float]:
    """Even probabilities, or numbers that rise evenly within the output's bounds."""
    places = range(1, count + 1)
    if output.type == "pmf":
        return [1 / count] * count
    if output.type == "cdf":
        return [place / count for place in places]
    if output.bounds and output.ids:
        return [_value_within(output, output.bounds.get(id or "", Bounds()), spread) for id in output.ids.values]
    return _rising_values(output, count, spread)


def _rising_values(output: Output, count: int, spread: float) -> list[float]:
    low = output.minimum
    if low is None:
        low = min(0, (output.maximum or 0) - spread)
    high = low + spread
    if output.maximum is not None:
        high = min(high, output.maximum)
    digits = 0 if output.whole or spread > 1 else 2
    return [round(low + (high - low) * place / (count + 1), digits) for place in range(1, count + 1)]

"""`tasks.json`: the rounds, and the values and targets of their tasks."""

from collections.abc import Iterable, Sequence
from typing import Any

from hubrules import codes
from hubrules.authoring.export.outputs import output_json
from hubrules.authoring.export.terms import R_NAMES, SCHEMAS, exported_type, inexpressible, json_list
from hubrules.config.model import Column, Hub, RoundGroup, Task
from hubrules.config.paths import PACKED_FORMATS
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.scalars import as_date
from hubrules.writing.grid import Choices, product, size_of

_MOST_COMBINATIONS = 5_000_000
# Hubverse's windows have two ends. These stand for one that a hub leaves open.
_DISTANT_DAYS = 3650
_DISTANT_PAST = "1901-01-01"
_DISTANT_FUTURE = "2099-01-01"
_TIME_UNITS = {"days": "day", "weeks": "week"}


def tasks_json(hub: Hub) -> dict[str, Any]:
    return {
        "schema_version": f"{SCHEMAS}/tasks-schema.json",
        "rounds": [_round(hub, group, ids) for group in _fixed_groups(hub) for ids in _ids_by_round(group)],
        "output_type_id_datatype": R_NAMES[hub.output_columns.id_type],
    }


def _fixed_groups(hub: Hub) -> list[RoundGroup]:
    """The hub's groups, with each round on its own where the values depend on the round."""
    return list(dict.fromkeys(hub.rounds.values()))


def _ids_by_round(group: RoundGroup) -> list[Sequence[str]]:
    """One hubverse round for all, if a column holds their ids and one window fits them; otherwise one for each."""
    if group.round_column and (_has_relative_window(group) or _has_fixed_window(group)):
        return [group.ids]
    return [[id] for id in group.ids]


def _has_relative_window(group: RoundGroup) -> bool:
    """Whether the window can be counted in days from the column that holds the round."""
    if not group.round_column or not all(map(as_date, group.ids)):
        return False
    return not any(moment.date for moment in (group.opens, group.closes) if moment)


def _has_fixed_window(group: RoundGroup) -> bool:
    return all(moment.date for moment in (group.opens, group.closes) if moment)


def hubverse_formats(formats: Iterable[str]) -> list[str]:
    """Hubverse takes no archives, so CSV stands for them."""
    return list(dict.fromkeys("csv" if format in PACKED_FORMATS else format for format in formats))


def _round(hub: Hub, group: RoundGroup, ids: Sequence[str]) -> dict[str, Any]:
    round: dict[str, Any] = {
        "round_id_from_variable": bool(group.round_column),
        "round_id": group.round_column or ids[0],
        "model_tasks": [_model_task(hub, group, task, ids) for task in group.tasks],
        "submissions_due": _window(group, ids[0]),
        "file_format": hubverse_formats(group.formats),
    }
    derived = [name for name, column in group.columns.items() if column.derived and name != group.round_column]
    if derived:
        round["derived_task_ids"] = derived
    return round


def _column_counted_from(group: RoundGroup) -> str | None:
    """The one column from whose date each end of the window is counted, if there is one."""
    if _has_relative_window(group):
        return group.round_column
    columns = {moment.relative_to for moment in (group.opens, group.closes) if moment}
    return columns.pop() if len(columns) == 1 else None


def _window(group: RoundGroup, round: str) -> dict[str, Any]:
    if column := _column_counted_from(group):
        return {
            "relative_to": column,
            "start": group.opens.days if group.opens else -_DISTANT_DAYS,
            "end": group.closes.days if group.closes else _DISTANT_DAYS,
        }
    return {
        "start": str(group.opens.on(round).date()) if group.opens else _DISTANT_PAST,
        "end": str(group.closes.on(round).date()) if group.closes else _DISTANT_FUTURE,
    }


def _model_task(hub: Hub, group: RoundGroup, task: Task, rounds: Sequence[str]) -> dict[str, Any]:
    values = _listed_values(group, task, rounds)
    return {
        "task_ids": {name: _task_id(group, task, column, values[name]) for name, column in group.columns.items()},
        "output_type": {output.type: output_json(output, group) for output in task.outputs},
        "target_metadata": [_target(hub, task, keys) for keys in _target_keys(hub, values)],
    }


def inputs_first(group: RoundGroup) -> list[Column]:
    """The columns in an order in which each formula's inputs come before it."""
    return sorted(group.columns.values(), key=lambda column: (column.derived, column.name != group.round_column))


def _listed_values(group: RoundGroup, task: Task, rounds: Sequence[str]) -> Choices:
    """Every value that each column may have. Hubverse has no formulas, so their results are listed too."""
    values: dict[str, Sequence[str | None]] = {"round": rounds}
    for column in inputs_first(group):
        allowed = group.allowed(task, column.name)
        if column.equals and column.name == group.round_column:
            values[column.name] = rounds
        elif allowed:
            values[column.name] = allowed.values
        else:
            assert column.equals, "a column that takes any value is an obstacle"
            values[column.name] = _results(column.name, column.equals, values)
    return values


def _results(name: str, formula: Node, values: Choices) -> list[str | None]:
    """What a column's formula gives, over every combination of its inputs."""
    inputs = {input: values[input] for input in formula.names}
    if size_of(inputs) > _MOST_COMBINATIONS:
        raise inexpressible(f"{name} has too many values to list")
    columns, size = product(inputs)
    return sorted(Frame(size, columns).categorical(formula).values, key=str)


def _task_id(group: RoundGroup, task: Task, column: Column, values: Sequence[str | None]) -> dict[str, Any]:
    allowed = group.allowed(task, column.name)
    required = allowed.required if allowed and not column.derived else ()
    optional = [value for value in values if value not in required]
    if list(values) == [None]:
        optional = []  # Two nulls say that the task does not use the column.
    type = exported_type(column)
    return {"required": json_list(required, type), "optional": json_list(optional, type)}


def _target_keys(hub: Hub, values: Choices) -> list[dict[str, str]]:
    """The keys of each of a task's targets, by the first target column. With no such column there is one, with none."""
    names = [name for name in hub.target_columns if name in values]
    if not names:
        return [{}]
    keys = [{names[0]: value} for value in values[names[0]] if value]
    return keys or [{}]


def _target(hub: Hub, task: Task, keys: dict[str, str]) -> dict[str, Any]:
    name = next(iter(keys.values()), task.target or task.name)
    time_unit = _time_unit(hub, task)
    target: dict[str, Any] = {
        "target_id": name[:30],
        "target_name": (task.description or name)[:100],
        "target_units": (task.units or "not given")[:100],
        "target_keys": keys or None,
        "target_type": _target_type(task),
        "is_step_ahead": time_unit is not None,
    }
    if time_unit:
        target["time_unit"] = time_unit
    return target


def _target_type(task: Task) -> str:
    for output in task.outputs:
        if output.type == "pmf":
            return "ordinal" if output.ordered else "nominal"
    return "continuous"


def _time_unit(hub: Hub, task: Task) -> str | None:
    """The length of a step ahead, from the first formula that counts days or weeks by a column."""
    for formula in _date_formulas(hub, task):
        for node in formula.walk():
            if node.op in _TIME_UNITS and node.names:
                return _TIME_UNITS[node.op]
    return None


def _date_formulas(hub: Hub, task: Task) -> list[Node]:
    """The formulas that may say which date a task's rows are about."""
    group = next(group for group in hub.groups if task in group.tasks)
    of_columns = [column.equals for column in group.columns.values()]
    of_rules = [rule.check for rule in hub.rules if rule.id == codes.DERIVED_VALUE]
    return [formula for formula in (task.date, *of_columns, *of_rules) if formula]

"""The checks that `lint` makes on the values that tasks take."""

import itertools
from collections.abc import Iterator

from hubrules.config.build import BuiltHub
from hubrules.config.faults import FaultOnLine
from hubrules.config.model import Hub, Output, RoundGroup, Task, ValueSet
from hubrules.config.outputs import says_required
from hubrules.wording import quoted


def rounds_without_values(built: BuiltHub) -> Iterator[FaultOnLine]:
    """Values that depend on the round leave a round with no task, so that no file could pass."""
    for group in built.hub.groups:
        if group.varying:
            yield from _first_round_without_values(built, group)


def _first_round_without_values(built: BuiltHub, group: RoundGroup) -> Iterator[FaultOnLine]:
    for round in group.ids:
        own = built.hub.rounds[round]
        emptied = {task: name for (task, name), values in own.narrowed.items() if not values.values}
        if len(emptied) == len(group.tasks):
            task, name = next(iter(emptied.items()))
            place = ("tasks", task.name, "values", name) if name in task.values else ("columns", name, "values")
            yield built.draft.traced(place, f"round {round} is left with no value of {name}, so no file can pass")
            return


def required_derived_values(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A derived column has required values."""
    for group in built.hub.groups:
        derived = [name for name, column in group.columns.items() if column.derived and name != group.round_column]
        for task, name in itertools.product(group.tasks, derived):
            values = group.allowed(task, name)
            if values and values.required:
                message = f"{name} is derived, so its required values are never asked for"
                yield built.draft.traced(("columns", name), message)


def lost_by_narrowing(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A task's values take the place of its column's, and so of their `required` and `spellings` too."""
    for task in built.hub.tasks:
        for name, own in task.values.items():
            column = built.hub.columns.get(name)
            if column is None or column.values is None:
                continue
            place = ("tasks", task.name, "values", name)
            spec = built.declared.tasks[task.name]["values"][name]
            of_column = column.values.only(own.members)
            lost = []
            if of_column.required and not own.required and not says_required(spec):
                lost.append("required")
            if of_column.spellings and not own.spellings:
                lost.append("spellings")
            for key in lost:
                message = f'this task has values of its own for {name}, so the column\'s "{key}" does not hold in it'
                yield built.draft.traced(place, message, f'Give "{key}" here too.', severity="warning")


def overlapping_tasks(built: BuiltHub) -> Iterator[FaultOnLine]:
    """In some round, two tasks take the same row."""
    for group in built.hub.groups:
        for first, second in itertools.combinations(group.tasks, 2):
            if rows := _shared_rows_in_one_round(built.hub, group, first, second):
                message = f"the tasks {quoted(first.name)} and {quoted(second.name)} overlap: both take {rows}"
                hint = "A row must belong to one task. Give them different values in some column."
                yield built.draft.traced(("tasks", second.name), message, hint, built.hub.policy.overlapping_tasks)


def _shared_rows_in_one_round(hub: Hub, group: RoundGroup, first: Task, second: Task) -> str | None:
    """Where values depend on the round, two tasks may take the same rows in different rounds."""
    in_any_rounds = _shared_rows(group, first, second)
    if in_any_rounds is None or not group.varying:
        return in_any_rounds
    for round in group.ids:
        own = hub.rounds[round]
        if first in own.tasks and second in own.tasks and (rows := _shared_rows(own, first, second)):
            return f"{rows}, in round {round}"
    return None


def _shared_rows(group: RoundGroup, first: Task, second: Task) -> str | None:
    """Rows that both tasks take, in words."""
    cells = []
    for name in group.unit_columns:
        sets = [group.allowed(first, name), group.allowed(second, name)]
        listed = sets[0] or sets[1]
        if listed is None:
            continue
        shared = [value for value in listed.values if all(_takes(allowed, value) for allowed in sets)]
        if not shared:
            return None
        cells.append(f"{name} {quoted(shared[0])}")
    type = _shared_output_type(first, second)
    if type is None:
        return None
    if not cells:
        return f"{type} rows"
    return f"{type} rows with {', '.join(cells)}"


def _takes(allowed: ValueSet | None, value: str | None) -> bool:
    """Whether a column takes a value. One with no set takes any but the empty cell."""
    if allowed is None:
        return value is not None
    return value in allowed.members


def _shared_output_type(first: Task, second: Task) -> str | None:
    for ours, theirs in itertools.product(first.outputs, second.outputs):
        if ours.word == theirs.word and _share_an_id(ours, theirs):
            return ours.word
    return None


def _share_an_id(first: Output, second: Output) -> bool:
    if first.ids is None or second.ids is None or first.any_id or second.any_id:
        return True
    return not first.ids.members.isdisjoint(second.ids.members)

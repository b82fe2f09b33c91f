"""Make a generated config as short as one that a person would write."""

from collections.abc import Collection
from itertools import pairwise
from typing import Any

from hubrules.config.draft import present
from hubrules.scalars import as_date

_FEWEST_IN_A_RANGE = 4
_STEPS = {1: "day", 7: "week"}


def shorten(config: dict[str, Any]) -> None:
    """Say each list of values once, and a regular run of dates as a range."""
    tasks = present(config["tasks"]).values()
    for task in tasks:
        for name, values in task.get("values", {}).items():
            task["values"][name] = _as_range(values)
    move_shared_values(tasks, present(config["columns"]))
    for rounds in config["rounds"]:
        if "ids" in rounds:
            rounds["ids"] = _as_range(rounds["ids"])


def move_shared_values(tasks: Collection[dict[str, Any]], columns: dict[str, dict[str, Any]]) -> None:
    """Where every task lists the same values for a column, list them on the column instead."""
    for name, column in columns.items():
        lists = [task.get("values", {}).get(name) for task in tasks]
        if "values" in column or not lists or None in lists:
            continue
        if all(values == lists[0] for values in lists):
            column["values"] = lists[0]
            for task in tasks:
                del task["values"][name]


def _as_range(values: Any) -> Any:
    """A range for a list of daily or weekly dates. Anything else stays as it is."""
    if not isinstance(values, list) or len(values) < _FEWEST_IN_A_RANGE:
        return values
    dates = list(filter(None, (as_date(str(value)) for value in values)))
    if len(dates) < len(values):
        return values
    gaps = {(later - earlier).days for earlier, later in pairwise(dates)}
    for days, every in _STEPS.items():
        if gaps == {days}:
            return {"from": values[0], "to": values[-1], "every": every}
    return values

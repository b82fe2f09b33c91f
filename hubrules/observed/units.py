"""Some forecast units, and what each is about: its target, its series and its date."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from hubrules import kernels as k
from hubrules.config.model import Hub, RoundGroup, Task
from hubrules.expressions.compile import Frame
from hubrules.kernels import Array, Categorical
from hubrules.scalars import as_date

WEEK = 7


class TaskUnits(NamedTuple):
    """`size` forecast units of one task, as task columns with a row for each unit."""

    group: RoundGroup
    task: Task
    columns: Mapping[str, Categorical]
    size: int

    def take(self, rows: Array) -> TaskUnits:
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return self._replace(columns=columns, size=len(rows))

    def followed_by(self, others: TaskUnits) -> TaskUnits:
        """These units and then the others, which must have the same columns."""
        columns = {name: k.concatenated([column, others.columns[name]]) for name, column in self.columns.items()}
        return self._replace(columns=columns, size=self.size + others.size)


def constant_column(value: str | None, size: int) -> Categorical:
    return Categorical([value], k.repeat(0, size))


def targets_of(hub: Hub, units: TaskUnits, *, families: bool = True) -> Categorical:
    """Each unit's target. With `families`, targets that differ only in their number of steps ahead are one."""
    task = units.task
    columns = {name: units.columns[name] for name in hub.target_columns if name in units.columns}
    keys = k.grouped(columns.values(), units.size)
    labels = []
    for row in keys.first_rows().to_pylist():
        words = []
        for name, column in columns.items():
            value = column.at(row)
            if isinstance(value, str):
                words.append(_family(hub, task, name, value) if families else value)
        labels.append(" ".join(words) or task.target or task.name)
    return k.merged(labels, keys.ids)


def _family(hub: Hub, task: Task, column: str, value: str) -> str:
    group = next(group for group in hub.groups if column in group.columns)
    allowed = group.allowed(task, column)
    return allowed.families.get(value, value) if allowed else value


def series_of(hub: Hub, units: TaskUnits) -> Categorical:
    """The name of the observed series behind each unit."""
    if units.task.observed.series:
        return constant_column(units.task.observed.series, units.size)
    return targets_of(hub, units)


def series_names(hub: Hub, group: RoundGroup, task: Task) -> set[str]:
    """Every name that `series_of` can give for a task's listed targets."""
    if task.observed.series:
        return {task.observed.series}
    sets = filter(None, (group.allowed(task, name) for name in hub.target_columns if name in group.columns))
    words = [{targets.families.get(target or "", target) for target in targets.values} for targets in sets]
    return {" ".join(filter(None, name)) or task.target or task.name for name in product(*words)}


def dates_of(units: TaskUnits) -> Categorical | None:
    """The date that each unit is about, if the hub has such a thing."""
    if units.task.date:
        return Frame(units.size, units.columns).categorical(units.task.date)
    name = date_column_of(units.group)
    return units.columns[name] if name else None


def date_column_of(group: RoundGroup) -> str | None:
    """The column with a unit's date, for a task that has no formula for it."""
    dated = dates_beside_the_round(group)
    if not dated:
        return None
    derived = [name for name in dated if group.columns[name].derived]
    return derived[0] if derived else dated[-1]


def dates_beside_the_round(group: RoundGroup) -> list[str]:
    return [name for name, column in group.columns.items() if column.type == "date" and name != group.round_column]


def date_columns(hub: Hub) -> list[str]:
    """The hub's columns that hold a unit's date. Any other column of dates is a task column like the rest."""
    names = []
    for group in hub.groups:
        for task in group.tasks:
            name = _column_with_the_date(group, task)
            if name and name in group.columns and name != group.round_column:
                names.append(name)
    return list(dict.fromkeys(names))


def _column_with_the_date(group: RoundGroup, task: Task) -> str | None:
    if task.date and task.date.op == "name":
        return str(task.date.value)
    name = date_column_of(group)
    is_counted_from = task.date is not None and name in task.date.names
    return None if is_counted_from else name


def days_later(dates: Categorical, days: int) -> Categorical:
    """The dates moved on, or back. One that would leave the calendar is empty."""
    if not days:
        return dates
    moved = []
    for text in dates.values:
        date = as_date(text) if isinstance(text, str) else None
        moved.append(str(date + dt.timedelta(days)) if date and dt.MINYEAR + 1 < date.year < dt.MAXYEAR - 1 else None)
    return k.merged(moved, dates.codes)


def days_between(start: str | None, end: str | None) -> int | None:
    first, last = as_date(start or ""), as_date(end or "")
    return (last - first).days if first and last else None


def day_numbers(dates: Categorical) -> Array:
    """Each row's date as a count of days; null where it has none."""
    days = [as_date(text) if isinstance(text, str) else None for text in dates.values]
    return dates.spread([day and day.toordinal() for day in days], k.FLOAT)

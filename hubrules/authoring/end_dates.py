"""Work out how a date follows from the round and a horizon, where the config gives no formula for it.

Without that, a template would pair every horizon with every date of the season.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from hubrules import kernels as k
from hubrules.authoring.date_rules import DateRule, rule_for
from hubrules.config.hubverse.formulas import reference
from hubrules.config.model import Hub, RoundGroup, Task
from hubrules.errors import HubrulesError, Unreadable
from hubrules.expressions.bind import bind
from hubrules.expressions.tree import Node
from hubrules.layout.entries import Layout
from hubrules.reading.forecast import Forecast, open_sheet, read_forecast
from hubrules.scalars import as_date
from hubrules.wording import counted
from hubrules.writing.grid import formulas

_MOST_FILES = 8


class EndDates:
    """The dates of one round's tasks that have no formula, with `notes` on what was made of each."""

    def __init__(self, hub: Hub, round: str, chosen: Collection[str]) -> None:
        """Columns whose values the user has `chosen` are left to the user."""
        self.hub = hub
        self.round = round
        self.group = hub.rounds[round]
        self.notes: dict[str, None] = {}
        self._settled = {*formulas(hub, self.group), *chosen, self.group.round_column}

    def of(self, task: Task) -> dict[str, Node | None]:
        """A formula for each date that follows from others, or None where it is to be left blank."""
        horizons = _horizons(self.group, task)
        dates: dict[str, Node | None] = {}
        for name, column in self.group.columns.items():
            if name in self._settled or not (column.derived or self._may_follow(task, name, horizons)):
                continue
            shown = [_days_by_step(file, task, name, horizons) for file in self._files] if column.type == "date" else []
            if not column.derived and _is_free(shown):
                continue
            dates[name] = self._formula(name, shown)
        return dates

    def _may_follow(self, task: Task, name: str, horizons: Sequence[str]) -> bool:
        allowed = self.group.allowed(task, name)
        has_many = allowed is not None and len(allowed.filled) > 1
        return self.group.columns[name].type == "date" and has_many and bool(horizons)

    def _formula(self, name: str, shown: Sequence[Mapping[str, set[tuple[int, int]]]]) -> Node | None:
        rules = [rule for pairs in shown for rule in _rules_shown(pairs)]
        if len(set(rules)) != 1:
            self.notes[f"The config has no formula for {name}, and no files here show one, so fill that in too."] = None
            return None
        evidence = f"as {counted(len(rules), 'file')} of the hub's {'has' if len(rules) == 1 else 'have'} it"
        self.notes[f"The config has no formula for {name}. It is {rules[0].in_words()}, {evidence}."] = None
        return bind(rules[0].formula(), self.hub.scope, "date")

    @cached_property
    def _files(self) -> list[Forecast]:
        return list(islice(_nearest_forecasts(self.hub, self.round), _MOST_FILES))


def _horizons(group: RoundGroup, task: Task) -> list[str]:
    """The columns of whole numbers that this task fills."""
    names = []
    for name in group.unit_columns:
        allowed = group.allowed(task, name)
        if group.columns[name].type == "integer" and (allowed is None or allowed.filled):
            names.append(name)
    return names


def _nearest_forecasts(hub: Hub, round: str) -> Iterator[Forecast]:
    """Those of the nearest rounds on the same day of the week, as other days may count their weeks otherwise."""
    day = as_date(round)
    if hub.root is None or day is None:
        return
    try:
        entries = Layout(hub, anchored=True).entries_at(hub.root)
    except HubrulesError:
        return
    near = []
    for entry in entries:
        other = as_date(entry.name.round or "") if entry.name else None
        if other and other.weekday() == day.weekday() and str(other) in hub.rounds:
            near.append((abs(other - day), entry.path, str(other)))
    for _, path, other_round in sorted(near):
        try:
            forecast = read_forecast(hub, open_sheet(hub, path), other_round)
        except Unreadable:
            continue
        if forecast:
            yield forecast


def _days_by_step(file: Forecast, task: Task, date: str, horizons: Sequence[str]) -> dict[str, set[tuple[int, int]]]:
    """For each horizon column, its values in the task's rows, each with how many days after the round `date` is."""
    targets = list(file.hub.target_columns)
    if not all(name in file.positions for name in (date, *horizons, *targets)):
        return {}
    start = dt.date.fromisoformat(file.round or "")
    pairs = defaultdict(set)
    for horizon in horizons:
        for step, end, *keys in k.distinct_rows([file.cells[name] for name in (horizon, date, *targets)]):
            is_sound = isinstance(step, str) and isinstance(end, str)
            if is_sound and _is_of_task(task, dict(zip(targets, keys, strict=True))):
                pairs[horizon].add((int(step), (dt.date.fromisoformat(end) - start).days))
    return pairs


def _is_of_task(task: Task, targets: Mapping[str, object]) -> bool:
    return all(name not in task.values or value in task.values[name].members for name, value in targets.items())


def _rules_shown(pairs_by_horizon: Mapping[str, set[tuple[int, int]]]) -> Iterator[DateRule]:
    """One step shows nothing, as weeks and days would both fit."""
    for horizon, pairs in pairs_by_horizon.items():
        if len(pairs) > 1 and (rule := rule_for(reference(horizon), pairs)):
            yield rule


def _is_free(shown: Sequence[Mapping[str, set[tuple[int, int]]]]) -> bool:
    """Whether every file has several dates for one step, whichever column is taken for the horizon."""
    all_pairs = [pairs for pairs_by_horizon in shown for pairs in pairs_by_horizon.values()]
    return bool(all_pairs) and all(len(dict(pairs)) < len(pairs) for pairs in all_pairs)

"""Restate a rule such as `value < place.population` as hubValidations' check of counts against populations."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from hubrules.authoring.export.validations import ExportedCheck
from hubrules.config.model import Hub, Rule, Task
from hubrules.expressions.tree import Node
from hubrules.scalars import spell

_TABLE = "auxiliary-data/populations.csv"

# Hubverse's way to select rows: the value of the target column, for each target. An empty list selects them all.
_TargetKeys = list[dict[str, str]]


def population_check(hub: Hub, rule: Rule, task: Task | None) -> ExportedCheck | None:
    """The check, if it says just what the rule does. `task` is None for a rule of the whole hub."""
    refuses_unknown = _refuses_unknown_populations(rule.check)
    comparison = rule.check.args[-1] if refuses_unknown else rule.check
    if comparison.op != "<":
        return None
    value, population = comparison.args
    if value.value != hub.output_columns.value or population.op != "attribute":
        return None
    column = population.args[0].value
    sizes = population.value
    # hubValidations refuses a row whose population is unknown, where the bare comparison passes it.
    if not refuses_unknown and not _all_have_sizes(hub, task, column, sizes):
        return None
    targets = _targets(hub, rule, task)
    if targets is None:
        return None
    args: dict[str, Any] = {"popn_file_path": _TABLE, "popn_col": "size", "location_col": column}
    if targets:
        args["targets"] = targets[0] if len(targets) == 1 else targets
    return ExportedCheck(
        name=rule.id,
        function="opt_check_tbl_counts_lt_popn",
        args=args,
        tables={_TABLE: _table(column, sizes)},
    )


def _refuses_unknown_populations(check: Node) -> bool:
    """Whether the rule has the form that hubValidations' check is read as: `... is not None and value < ...`."""
    if check.op != "and" or [arg.op for arg in check.args] != ["not", "<"]:
        return False
    negation, comparison = check.args
    (test,) = negation.args
    return test.op == "is None" and test.args[0].text == comparison.args[1].text


def _all_have_sizes(hub: Hub, own_task: Task | None, column: str, sizes: Mapping[str, Any]) -> bool:
    """Whether the size is known of every place that the rule may meet."""
    for group in hub.groups:
        if column not in group.columns:
            continue
        for task in group.tasks:
            if own_task not in (None, task):
                continue
            allowed = group.allowed(task, column)
            if not allowed or not allowed.members.issubset(sizes):
                return False
    return True


def _targets(hub: Hub, rule: Rule, task: Task | None) -> _TargetKeys | None:
    """The keys that select just the rule's rows, or None if no keys do."""
    if not rule.where and (task is None or len(hub.tasks) == 1):
        return []
    if not hub.target_columns:
        return None
    column = hub.target_columns[0]
    if rule.where and task is None:
        return _targets_named_in(rule.where, column)
    if task and not rule.where:
        return _targets_of_task(hub, task, column)
    return None


def _targets_named_in(where: Node, column: str) -> _TargetKeys | None:
    if where.op not in ("==", "in"):
        return None
    subject, *options = where.args
    if subject.value != column or any(option.op != "literal" for option in options):
        return None
    return [{column: option.value} for option in options]


def _targets_of_task(hub: Hub, task: Task, column: str) -> _TargetKeys | None:
    """A task's targets, if no other task may have one of them."""
    own = task.values.get(column)
    if own is None:
        return None
    for other in hub.tasks:
        if other is task:
            continue
        theirs = other.values.get(column)
        if theirs is None or own.members & theirs.members:
            return None
    return [{column: value} for value in own.filled]


def _table(column: str, sizes: Mapping[str, Any]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([column, "size"])
    writer.writerows([place, spell(size)] for place, size in sizes.items())
    return text.getvalue().encode()

"""Warn of a rule that can never refuse a row, and of a value in a rule that no row can have.

A test is tried on every combination of the listed values that it reads, for each output type of each task. What it
reads of anything else, such as the forecast's value, may be true or false. So a warning is never a guess.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.build import BuiltHub
from hubrules.config.faults import FaultOnLine
from hubrules.config.load import HUBVERSE
from hubrules.config.model import Hub, Output, RoundGroup, Rule, Task
from hubrules.config.rule_places import place_of
from hubrules.expressions.compile import Frame
from hubrules.expressions.signatures import GROUPED
from hubrules.expressions.tree import Node
from hubrules.kernels import Array

_MOST_COMBINATIONS = 200_000


class _RowChoices(NamedTuple):
    """The rows of one output type of one task: the values of each listed column, and the formulas of others."""

    listed: Mapping[str, Sequence[str | None]]
    formulas: Mapping[str, Node]


class _Wanted(NamedTuple):
    """A test, and the result that is asked of it."""

    test: Node
    result: bool


def idle_rule_warnings(built: BuiltHub) -> Iterator[FaultOnLine]:
    hub = built.hub
    owners = [(hub.rules, hub.tasks), *((task.rules, (task,)) for task in hub.tasks)]
    for rules, tasks in owners:
        for rule in rules:
            there = place_of(built.draft, rule)
            if built.draft.origin(there).document.path.parent.name == HUBVERSE:
                continue  # We wrote this rule, for one of hubverse's checks.
            for key, message in _complaints(rule, list(_row_choices(hub, tasks))):
                hint = "Compare it with the values of the rounds, columns and tasks."
                yield built.draft.traced((*there, key), message, hint, severity="warning")


def _complaints(rule: Rule, rows: list[_RowChoices]) -> Iterator[tuple[str, str]]:
    """What is idle in a rule, each with the key that it stands under."""
    tests = {key: test for key, test in (("where", rule.where), ("check", rule.check)) if test}
    absent = [
        (key, f"{subject.text} is never {literal.text} in the rows of the rule {rule.id}")
        for key, test in tests.items()
        for subject, literal in _compared_values(test)
        if not _can_be([_Wanted(Node("==", "boolean", "", (subject, literal)), True)], rows)
    ]
    selects = [_Wanted(rule.where, True)] if rule.where else []
    if absent:
        yield from absent
    elif rule.where and not _can_be(selects, rows):
        yield "where", f"the rule {rule.id} never applies: no row can have {rule.where.text}"
    elif rule.check.names and not _can_be([*selects, _Wanted(rule.check, False)], rows):
        yield "check", f"the rule {rule.id} never refuses a row: all that it applies to have {rule.check.text}"


def _compared_values(test: Node) -> Iterator[tuple[Node, Node]]:
    """Each name in a test that is matched with a plain value, and that value."""
    for node in test.walk():
        if node.op in ("==", "!=", "in"):
            for subject in node.args:
                if subject.op == "name":
                    yield from ((subject, other) for other in node.args if other.op == "literal")


def _row_choices(hub: Hub, tasks: Sequence[Task]) -> Iterator[_RowChoices]:
    for group in hub.groups:
        for task in group.tasks:
            if task in tasks:
                yield from (_choices_of(hub, group, task, output) for output in task.outputs)


def _choices_of(hub: Hub, group: RoundGroup, task: Task, output: Output) -> _RowChoices:
    listed: dict[str, Sequence[str | None]] = {"round": group.ids, hub.output_columns.type: [output.word]}
    if output.ids and not output.any_id:
        listed[hub.output_columns.id] = output.ids.values
    formulas = {}
    for name in hub.columns:
        if name not in group.columns:
            listed[name] = [None]
        elif (formula := group.columns[name].equals) and name != "round":
            formulas[name] = formula
        elif allowed := group.allowed(task, name):
            listed[name] = allowed.values
    return _RowChoices(listed=listed, formulas=formulas)


def _can_be(wanted: list[_Wanted], rows: list[_RowChoices]) -> bool:
    """Whether some row may give every test the result that is wanted of it."""
    names = {name for test, _ in wanted for name in test.names}
    for choices in rows:
        frame = _combinations(choices, names)
        if frame is None or _all_of(frame, wanted).true_count:
            return True
    return False


def _combinations(choices: _RowChoices, names: set[str]) -> Frame | None:
    """Every combination of those names that are listed or follow from listed ones. None if there are too many."""
    needed = set(names)
    for _ in choices.formulas:  # As often as one formula may read another.
        needed |= {read for name in needed & choices.formulas.keys() for read in choices.formulas[name].names}
    listed = {name: values for name, values in choices.listed.items() if name in needed}
    if math.prod(map(len, listed.values())) > _MOST_COMBINATIONS:
        return None
    columns: dict[str, k.Categorical] = {}
    size = 1
    for name, values in listed.items():
        earlier, positions = k.cross(size, len(values))
        columns = {other: column.take(earlier) for other, column in columns.items()}
        columns[name] = k.Categorical(values, positions)
        size *= len(values)
    for name, formula in sorted(choices.formulas.items(), key=lambda item: item[1].text != "round"):
        if name in needed and formula.names <= columns.keys():
            columns[name] = Frame(size, columns).categorical(formula)
    return Frame(size, columns)


def _all_of(frame: Frame, wanted: Sequence[_Wanted]) -> Array:
    first, *others = wanted
    rows = _may_give(frame, first)
    return pc.and_(rows, _all_of(frame, others)) if others else rows


def _may_give(frame: Frame, wanted: _Wanted) -> Array:
    """Whether the test may have the wanted result, in each of the frame's rows."""
    test, result = wanted
    is_known = test.names <= frame.columns.keys() and not any(node.op in GROUPED for node in test.walk())
    if is_known:
        return frame.holds(test if result else Node("not", "boolean", "", (test,)))
    if test.op == "not":
        return _may_give(frame, _Wanted(test.args[0], not result))
    if test.op not in ("and", "or"):
        return k.repeat(True, frame.size, k.BOOL)
    parts = [_Wanted(arg, result) for arg in test.args]
    if (test.op == "and") == result:
        return _all_of(frame, parts)
    rows = k.repeat(False, frame.size, k.BOOL)
    for part in parts:
        rows = pc.or_(rows, _may_give(frame, part))
    return rows

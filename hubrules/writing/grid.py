"""List the units that a task allows, with their derived columns. Only templates, examples and exports do this."""

import math
from collections.abc import Collection, Mapping, Sequence

from hubrules import codes
from hubrules import kernels as k
from hubrules.config.model import Hub, RoundGroup, Rule, Task, ValueSet
from hubrules.config.paths import NAME_PARTS
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.kernels import Array, Categorical

# The values to combine, for each column.
Choices = Mapping[str, Sequence[str | None]]


def product(choices: Choices) -> tuple[dict[str, Categorical], int]:
    """Every combination, with the last column turning fastest, and how many there are."""
    columns: dict[str, Categorical] = {}
    size = 1
    for name, values in choices.items():
        earlier_rows, positions = k.cross(size, len(values))
        columns = _at_rows(columns, earlier_rows)
        columns[name] = Categorical(values, positions)
        size *= len(values)
    return columns, size


def size_of(choices: Choices) -> int:
    """How many combinations there are."""
    return math.prod(map(len, choices.values()))


def formulas(hub: Hub, group: RoundGroup) -> dict[str, Node]:
    """What each column must equal, by its own formula or by a rule that says as much."""
    found = {name: column.equals for name, column in group.columns.items() if column.equals}
    for rule in hub.rules:
        if rule.column and rule.column in group.columns and _is_formula(rule):
            found.setdefault(rule.column, rule.check.args[1])
    return found


def _is_formula(rule: Rule) -> bool:
    """Whether the rule says what its column equals, in every row."""
    if rule.id != codes.DERIVED_VALUE or rule.where or rule.check.op != "==":
        return False
    return bool(rule.check.args[0].value == rule.column)


def without_formula(hub: Hub, group: RoundGroup) -> list[str]:
    """The columns that follow from the others, though the config does not say how."""
    known = formulas(hub, group)
    return [name for name, column in group.columns.items() if column.derived and name not in known]


def path_names(hub: Hub) -> set[str]:
    """What formulas may know of a file's path."""
    return {*NAME_PARTS, *hub.forecasts.own_parts}


def unknown_without(hub: Hub, group: RoundGroup, names: Collection[str]) -> list[str]:
    """The derived columns that cannot be worked out without these names."""
    unknown: list[str] = []
    for name, formula in formulas(hub, group).items():
        if not formula.names.isdisjoint([*names, *unknown]):
            unknown.append(name)
    return unknown


def free_choices(hub: Hub, group: RoundGroup, task: Task) -> dict[str, Sequence[str | None] | None]:
    """The values of each column that follows from no other; None where any will do."""
    derived = formulas(hub, group)
    choices: dict[str, Sequence[str | None] | None] = {}
    for name in group.unit_columns:
        if name not in derived:
            allowed = group.allowed(task, name)
            choices[name] = allowed.values if allowed else None
    return choices


def units(
    hub: Hub, group: RoundGroup, task: Task, round: str, choices: Choices, inferred: Mapping[str, Node] | None = None
) -> tuple[dict[str, Categorical], int]:
    """Every combination of `choices` with its derived columns, `inferred` ones too, and how many there are.

    A derived column with no formula is left out, and so is a unit whose derived value the task does not allow. So is
    one that follows from the row, or from the path unless `choices` has a value for each name that it needs.
    """
    columns, size = product(choices)
    derived = {**(inferred or {}), **formulas(hub, group)}
    if group.round_column and group.round_column in derived:
        del derived[group.round_column]
        columns[group.round_column] = Categorical([round], k.repeat(0, size))
    names = hub.output_columns
    not_given = [*path_names(hub).difference(choices), *names.names, *names.absent]
    for name in unknown_without(hub, group, not_given):
        del derived[name]
    for name, formula in derived.items():
        columns[name] = Frame(size, columns, {"round": round}).categorical(formula)
        if allowed := group.allowed(task, name):
            kept = _allowed_rows(columns[name], allowed)
            columns = _at_rows(columns, kept)
            size = len(kept)
    return columns, size


def _allowed_rows(column: Categorical, allowed: ValueSet) -> Array:
    is_allowed = [value in allowed.members for value in column.values]
    return k.rows_of(column.spread(is_allowed, k.BOOL))


def _at_rows(columns: Mapping[str, Categorical], rows: Array) -> dict[str, Categorical]:
    return {name: column.take(rows) for name, column in columns.items()}

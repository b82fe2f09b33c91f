"""The rows of a forecast that has no values yet. Templates and examples both start from these."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, Output, Rule, Task
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.kernels import Array, Categorical
from hubrules.writing.grid import Choices, size_of, units
from hubrules.writing.new_forecast import finished, with_sample_columns
from hubrules.writing.table import OutputTable, as_text

TextColumns = dict[str, Array]


class RowPlan(NamedTuple):
    """The rows wanted for one output type of one task: every id, for every combination of `choices`.

    `inferred` are formulas for columns that the config has none for.
    """

    task: Task
    output: Output
    choices: Choices
    inferred: Mapping[str, Node] | None = None

    @property
    def ids_per_unit(self) -> int:
        if self.output.ids:
            return len(self.output.ids.values)
        return self.output.min_samples


def most_rows(plans: Sequence[RowPlan]) -> int:
    """How many rows the plans give at most. A unit is left out later if the hub refuses it."""
    return sum(size_of(plan.choices) * plan.ids_per_unit for plan in plans)


def rows_by_plan(hub: Hub, round: str, plans: Sequence[RowPlan]) -> list[TextColumns]:
    """For each plan, every column but the value. Samples are numbered from 1 through the whole file."""
    group = hub.rounds[round]
    names = hub.output_columns
    samples_so_far = 0
    tables = []
    for plan in plans:
        unit_columns, unit_count = units(hub, group, plan.task, round, plan.choices, plan.inferred)
        unit_columns, unit_count = _within_rules(hub, round, plan.task, unit_columns, unit_count)
        unit_of_row, position_in_unit = k.cross(unit_count, plan.ids_per_unit)
        columns = {name: _repeated(unit_columns.get(name), unit_of_row) for name in group.columns}
        columns[names.type] = k.repeat(plan.output.word, len(unit_of_row), k.TEXT)
        if plan.output.ids:
            columns[names.id] = as_text(Categorical(plan.output.ids.values, position_in_unit))
        else:
            compound = _compound_units(hub, plan, unit_columns, unit_count)
            first_sample = pc.multiply(compound.ids.take(unit_of_row), plan.ids_per_unit)
            sample = pc.add(first_sample, position_in_unit)
            columns[names.id] = pc.add(sample, samples_so_far + 1).cast(k.TEXT)
            samples_so_far += compound.size * plan.ids_per_unit
        tables.append(with_sample_columns(hub, plan.output, columns))
    return tables


def _within_rules(
    hub: Hub, round: str, task: Task, columns: dict[str, Categorical], size: int
) -> tuple[dict[str, Categorical], int]:
    """The units less those that a rule refuses whatever is forecast for them, and how many are left."""
    for rule in (*hub.rules, *task.rules):
        is_error = hub.severity.get(rule.id, rule.severity) == "error"
        if size and is_error and not rule.grouped and rule.names <= {"round", *columns}:
            kept = k.rows_of(_passes(rule, Frame(size, columns, {"round": round})))
            columns = {name: column.take(kept) for name, column in columns.items()}
            size = len(kept)
    return columns, size


def _passes(rule: Rule, frame: Frame) -> Array:
    """As in a file, a check that is null passes, and a `where` that is null selects nothing."""
    passes = frame.evaluate(rule.check).fill_null(True)
    if rule.where is None:
        return passes
    return pc.or_(passes, pc.invert(frame.holds(rule.where)))


def _repeated(column: Categorical | None, unit_of_row: Array) -> Array:
    """A column of the units, with a cell for each row. One that has no formula is blank."""
    if column is None:
        return pa.nulls(len(unit_of_row), k.TEXT)
    return as_text(column.take(unit_of_row))


def _compound_units(hub: Hub, plan: RowPlan, unit_columns: Mapping[str, Categorical], unit_count: int) -> k.Keys:
    """A number for each unit, which is the same for those that share their samples."""
    compound = plan.output.compound
    if compound is None and _follows_trajectories(hub, plan.task):
        compound = ()
    names = [name for name in plan.choices if compound is None or name in compound]
    return k.grouped((unit_columns[name] for name in names), unit_count)


def _follows_trajectories(hub: Hub, task: Task) -> bool:
    """Whether a rule compares a sample's rows with one another, so that a sample must be meant to have several."""
    of_a_sample = {hub.output_columns.id, *hub.output_columns.sample}
    return any(not of_a_sample.isdisjoint(key.names) for rule in (*hub.rules, *task.rules) for key in rule.by)


def row_count(columns: TextColumns) -> int:
    return len(next(iter(columns.values())))


def forecast_table(
    hub: Hub, round: str, tables: Sequence[TextColumns], values: Array, of_the_path: Choices
) -> OutputTable:
    """The rows of all `tables` in turn, with `values` as the last column. `of_the_path` is what is known of that."""
    columns = {name: pa.concat_arrays([table[name] for table in tables]) for name in tables[0]}
    columns[hub.output_columns.value] = values
    return finished(hub, round, columns, {name: str(value) for name, (value,) in of_the_path.items()})

"""Restate earlier rounds' units as a later round's: the same target and dates, at their new number of steps."""

from collections.abc import Mapping, Sequence

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import Predictions
from hubrules.config.model import Hub
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.kernels import Array, Categorical
from hubrules.observed.units import TaskUnits, constant_column, date_column_of, targets_of
from hubrules.writing import grid

# No hub's column has these names.
_TARGET = ""
_DATE = " "


def can_be_lined_up(hub: Hub, units: TaskUnits, round: str) -> Array:
    """Whether each unit can be restated. An earlier round's cannot if no formula says which steps give its date."""
    of_the_round = units.columns["round"].holds(round)
    gives_the_date = units.task.date.names if units.task.date else {date_column_of(units.group)}
    for name in grid.without_formula(hub, units.group):
        if name in gives_the_date:
            return pc.or_(of_the_round, units.columns[name].holds(None))
    return k.repeat(True, units.size, k.BOOL)


def restated(hub: Hub, predictions: Predictions, round: str) -> Predictions:
    """The predictions as this round's. Units that fall outside its targets are left out."""
    theirs = predictions.units
    if not theirs.columns["round"].holds(round).false_count:
        return predictions
    group = hub.rounds[round]
    not_of_the_unit = (group.round_column, *hub.columns_of_the_sender, *hub.columns_of_the_row)
    derived = {name: node for name, node in grid.formulas(hub, group).items() if name not in not_of_the_unit}
    read_by_formulas = {name for node in derived.values() for name in node.names}
    date = _date_from_the_round(theirs)
    if date:
        read_by_formulas |= date.names
    choices = _choices(hub, round, theirs, {*hub.target_columns, *read_by_formulas})
    series = {part: theirs.columns[part].values for part in hub.forecasts.series}
    columns, size = grid.units(hub, group, theirs.task, round, {**choices, **series})
    ours = TaskUnits(group=group, task=theirs.task, columns=columns, size=size)

    # Of a formula's inputs, only targets and whole numbers of steps may change.
    fixed = [name for name in choices if name not in hub.target_columns and group.columns[name].type != "integer"]
    target_gives_date = not read_by_formulas.isdisjoint(hub.target_columns)

    def identity(units: TaskUnits) -> dict[str, Categorical]:
        same = {name: units.columns[name] for name in (*derived, *fixed)}
        if date:
            cells = {"round": constant_column(round, units.size), **units.columns}
            same[_DATE] = Frame(units.size, cells).categorical(date)
        return {_TARGET: targets_of(hub, units, families=target_gives_date), **same}

    match = k.lookup(identity(theirs), identity(ours), theirs.size)
    kept = predictions.only(pc.is_valid(match))
    moved = {**kept.units.columns, **ours.take(match.drop_null()).columns}
    return kept._replace(units=kept.units._replace(columns=moved))


def _date_from_the_round(units: TaskUnits) -> Node | None:
    """The task's formula for a unit's date, if that moves with the round. No column need hold such a date."""
    date = units.task.date
    if date is None or date.names.isdisjoint({"round", units.group.round_column}):
        return None
    return date


def _choices(hub: Hub, round: str, theirs: TaskUnits, names: set[str]) -> Mapping[str, Sequence[str | None]]:
    """The values that the round allows in those of `names` that are free. Where any will do, the units' own."""
    free = grid.free_choices(hub, hub.rounds[round], theirs.task)
    return {name: allowed or theirs.columns[name].values for name, allowed in free.items() if name in names}

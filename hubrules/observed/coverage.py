"""Which of the units' columns a table has, which do not matter, and which it would have to be assumed to share."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.kernels import Categorical
from hubrules.observed.spelling import task_vocabularies
from hubrules.observed.table import DATE, SERIES, Observations, values_in
from hubrules.observed.units import (
    TaskUnits,
    date_column_of,
    date_columns,
    dates_beside_the_round,
    dates_of,
    series_of,
    targets_of,
)
from hubrules.scalars import as_date

_DAYS_IN_A_STEP = (1, 7)


class PartUnder(NamedTuple):
    """A part of the path that a table lacks, under one combination of the `keys` that could stand in for it."""

    part: str
    keys: tuple[str | None, ...]


class Lacking(NamedTuple):
    """The task columns that a table lacks.

    Attributes:
        assumed: The units' values in each column that matters, the `DATE` and the `SERIES` among them. The table can
            be of one value only.
        shared: Columns that tell the units apart, and for all of whose values the hub says that an observation holds.
        parts: For a part of the path among `assumed`, its values under each target and other part that the table has.
            It is enough that there is one under each.
    """

    assumed: Mapping[str, Collection[str]]
    shared: frozenset[str]
    parts: Mapping[PartUnder, Collection[str]]


def lacking_columns(hub: Hub, units: TaskUnits, table: Observations) -> Lacking:
    assumed = _assumed_series(hub, units, table)
    dates = dates_of(units)
    steps = step_columns(hub, units)
    if dates and not table.fills(DATE):
        if _has_round_and_step(units, table, steps):
            steps = frozenset()
        else:
            assumed[DATE] = dates
    shared = set()
    for name in [*_plain_task_columns(hub, units), *_round_for_a_date(hub, units, table)]:
        if table.fills(name) or name in steps or _is_a_round_that_moves_nothing(hub, units, name):
            continue
        if not _matters(hub, table, name):
            shared.add(name)
        elif not _has_one_value(hub, name):
            assumed[name] = units.columns[name]
    return Lacking(
        assumed={name: values for name, column in assumed.items() if (values := values_in(column))},
        shared=frozenset(name for name in shared if len(values_in(units.columns[name])) > 1),
        parts=_parts_under_keys(hub, units, table, [part for part in hub.forecasts.series if part in assumed]),
    )


def _parts_under_keys(hub: Hub, units: TaskUnits, table: Observations, lacking: list[str]) -> dict[PartUnder, set[str]]:
    if not lacking:
        return {}
    keys = [units.columns[part] for part in hub.forecasts.series if table.fills(part)]
    if table.names_its_target(hub):
        keys.append(series_of(hub, units))
    columns = [*keys, *(units.columns[part] for part in lacking)]
    parts: dict[PartUnder, set[str]] = {}
    for row in k.grouped(columns, units.size).first_rows().to_pylist():
        for part in lacking:
            under = PartUnder(part, tuple(column.at(row) for column in keys))
            parts.setdefault(under, set()).add(units.columns[part].at(row))
    return parts


def columns_that_may_be_empty(hub: Hub, units: TaskUnits, table: Observations) -> frozenset[str]:
    """Those in which an empty cell stands for every value, as where oracle output has one row for all horizons."""
    plain = _plain_task_columns(hub, units)
    names = {name for name in plain if not _matters(hub, table, name)}
    names.update(name for name in plain if _is_a_round_that_moves_nothing(hub, units, name))
    if table.fills(DATE):
        names.update(step_columns(hub, units), filter(None, [units.group.round_column]))
    return frozenset(names)


def _plain_task_columns(hub: Hub, units: TaskUnits) -> list[str]:
    """The columns that tell units apart, less those of the round, the date and the target."""
    group = units.group
    own_rules = {group.round_column, *hub.target_columns, *date_columns(hub)}
    derived = {name for name, column in group.columns.items() if column.derived}
    return [name for name in task_vocabularies(hub) if name in units.columns and name not in own_rules | derived]


def _is_a_round_that_moves_nothing(hub: Hub, units: TaskUnits, name: str) -> bool:
    """A season's peak is the same whenever it was forecast. What is some steps ahead, by target or horizon, is not."""
    return name == "round" and name not in hub.columns and not _are_steps_ahead(hub, units)


def _round_for_a_date(hub: Hub, units: TaskUnits, table: Observations) -> list[str]:
    """The round's column, where nothing else says when the units' steps ahead start."""
    column = units.group.round_column
    if column is None or column not in units.columns or table.fills(DATE) or dates_of(units):
        return []
    return [column] if _are_steps_ahead(hub, units) else []


def _are_steps_ahead(hub: Hub, units: TaskUnits) -> bool:
    by_target = values_in(targets_of(hub, units)) != values_in(targets_of(hub, units, families=False))
    return by_target or not units.columns.keys().isdisjoint(hub.observed.horizons)


def _matters(hub: Hub, table: Observations, name: str) -> bool:
    declared_unit = None if name in hub.forecasts.series else table.about.unit
    return name not in hub.observed.same_for and (declared_unit is None or name in declared_unit)


def _has_one_value(hub: Hub, name: str) -> bool:
    vocabulary = task_vocabularies(hub)[name]
    return not vocabulary.open and len(vocabulary.values) < 2


def _assumed_series(hub: Hub, units: TaskUnits, table: Observations) -> dict[str, Categorical]:
    if not table.names_its_target(hub):
        return {SERIES: series_of(hub, units)}
    if table.fills(SERIES) or units.task.observed.series:
        return {}
    absent = [name for name in hub.target_columns if name in units.columns and not table.fills(name)]
    return {name: units.columns[name] for name in absent if _matters(hub, table, name)}


def _has_round_and_step(units: TaskUnits, table: Observations, steps: frozenset[str]) -> bool:
    """Whether a table with no dates says which is meant all the same."""
    round_column = units.group.round_column
    return round_column is not None and table.fills(round_column) and any(map(table.fills, steps))


def step_columns(hub: Hub, units: TaskUnits) -> frozenset[str]:
    """The columns that only count the steps from the round to a unit's date, and so do not matter where it is given."""
    dates = dates_of(units)
    if dates is None:
        return frozenset()
    group = units.group
    numbers = [name for name in group.unit_columns if group.columns[name].type in ("integer", "number")]
    steps = {name for name in hub.observed.horizons if name in group.columns}
    if read := _read_for_the_date(units):
        return frozenset(steps | read.intersection([*numbers, *_origins(units)]))
    return frozenset(steps | {name for name in numbers if name not in steps and _counts_steps(units, name, dates)})


def _origins(units: TaskUnits) -> set[str]:
    """The columns, beside the round's, with a date that the task's formula counts from."""
    formula = units.task.date
    if formula is None or formula.op == "name":
        return set()
    return set(formula.names).intersection(dates_beside_the_round(units.group))


def _read_for_the_date(units: TaskUnits) -> set[str]:
    """The names that the date is worked out from, through any derived columns. Empty if it has no formula."""
    columns = units.group.columns
    read: set[str] = set()
    pending = list(units.task.date.names) if units.task.date else list(filter(None, [date_column_of(units.group)]))
    while pending:
        name = pending.pop()
        if name not in read:
            read.add(name)
            formula = columns[name].equals if name in columns else None
            pending.extend(formula.names if formula else ())
    return read if len(read) > 1 else set()


def _counts_steps(units: TaskUnits, name: str, dates: Categorical) -> bool:
    """Whether, in every unit, the days from the round to the date go up by a day or a week with each step of it."""
    rounds = units.columns.get("round") or units.columns.get(units.group.round_column or "")
    if rounds is None:
        return False
    column = units.columns[name]
    examples = k.grouped([column, rounds, dates], units.size).first_rows()
    gaps = set()
    for row in examples.to_pylist():
        start, end = as_date(str(rounds.at(row))), as_date(str(dates.at(row)))
        if start and end and isinstance(column.at(row), str):
            gaps.add((float(column.at(row)), (end - start).days))
    for days in _DAYS_IN_A_STEP:
        offsets = {gap - days * steps for steps, gap in gaps}
        if len(offsets) == 1 and (len(gaps) > 1 or offsets == {0}):
            return True
    return False

"""Find the row of the observations that belongs to each forecast unit."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.kernels import Array, Categorical
from hubrules.observed.coverage import columns_that_may_be_empty
from hubrules.observed.mismatches import several_series, two_values
from hubrules.observed.table import DATE, SERIES, Observations, UnusableObservations
from hubrules.observed.units import TaskUnits, constant_column, series_of, targets_of
from hubrules.observed.versions import seconds_of
from hubrules.patterns import rows_by_pattern

UnitKeys = Mapping[str, Categorical]
"""What is looked for: some of an observed table's columns, with a row for each unit."""


def own_keys(hub: Hub, units: TaskUnits, table: Observations, dates: Categorical | None) -> UnitKeys:
    """The units' date, and each of their columns that the table fills. A unit with no date needs a row with none."""
    keys = {}
    if table.fills(DATE):
        keys[DATE] = dates or constant_column(None, units.size)
    for name in table.columns:
        if name in units.columns and table.fills(name):
            keys[name] = units.columns[name]
    if table.fills(SERIES):
        keys[SERIES] = targets_of(hub, units, families=False)
    return keys


def series_keys(hub: Hub, units: TaskUnits, table: Observations, dates: Categorical | None) -> UnitKeys:
    """The same, with the name of each unit's series in place of its target."""
    keys = dict(own_keys(hub, units, table, dates))
    target_keys = [name for name in (*hub.target_columns, SERIES) if name in keys]
    is_part_of_a_name = len(hub.target_columns) > 1 and target_keys != [SERIES] and not units.task.observed.series
    if len(target_keys) == 1 and not is_part_of_a_name:
        keys[target_keys[0]] = series_of(hub, units)
    return keys


def matching_rows(hub: Hub, units: TaskUnits, table: Observations, keys: UnitKeys) -> Array:
    """For each unit, the row of the table with its keys; null if there is none. It is an error if two disagree.

    An empty cell stands for every value only in a column that does not matter: a row with no place is no observation
    of every place. Of rows that match in different ways the later version counts, and then the one that says more.
    """
    found = pa.nulls(units.size, k.INT)
    rows = _rows_of_the_dates(table, keys)
    if not keys or not len(rows):
        return found
    may_be_empty = columns_that_may_be_empty(hub, units, table).intersection(keys)
    blanks = {name: table.columns[name].take(rows).holds(None) for name in sorted(may_be_empty)}
    patterns = rows_by_pattern(blanks, len(rows))
    for pattern in sorted(patterns, key=lambda pattern: (len(pattern.flagged), sorted(pattern.flagged))):
        ours = {name: column for name, column in keys.items() if name not in pattern.flagged}
        if ours:
            found = _later(table, found, _agreed_rows(table, rows.take(pattern.rows), ours, units.size))
    _refuse_mixed_series(table, found)
    return found


def _refuse_mixed_series(table: Observations, rows: Array) -> None:
    if not table.mixed_by or not any(table.mixed_by.values):
        return
    rows = rows.drop_null()
    mixed = rows.filter(pc.invert(table.mixed_by.take(rows).holds(None)))
    if len(mixed):
        raise UnusableObservations(several_series(table, k.first(mixed)))


def _rows_of_the_dates(table: Observations, keys: UnitKeys) -> Array:
    """The rows that could match at all, which in a long series are few."""
    if DATE not in keys:
        return k.count_up(table.size)
    wanted = set(keys[DATE].values)
    dates = table.columns[DATE]
    return k.rows_of(dates.spread([date in wanted for date in dates.values], k.BOOL)).cast(k.INT)


def _agreed_rows(table: Observations, rows: Array, keys: UnitKeys, size: int) -> Array:
    """Each unit's first row among `rows`. It is an error if another with its keys has another value."""
    theirs = {name: table.columns[name].take(rows) for name in keys}
    found = k.lookup(keys, theirs, size)
    alike = k.grouped(theirs.values(), len(rows))
    if alike.size < len(rows):
        values = table.value.take(rows)
        firsts = alike.first_rows().take(alike.ids).cast(k.INT)
        clashes = k.rows_of(pc.and_(pc.not_equal(values, values.take(firsts)), pc.is_in(firsts, value_set=found)))
        if len(clashes):
            clash = k.first(clashes)
            pair = [rows[firsts[clash].as_py()].as_py(), rows[clash].as_py()]
            raise UnusableObservations(two_values(table, list(keys), pair))
    return rows.take(found)


def _later(table: Observations, rows: Array, others: Array) -> Array:
    """`rows`, but `others` where they are null or of an earlier version."""
    if rows.null_count == len(rows):
        return others
    seconds = seconds_of(table)
    is_revised = k.is_true(pc.greater(seconds.take(others), seconds.take(rows)))
    return pc.if_else(is_revised, others, pc.coalesce(rows, others))

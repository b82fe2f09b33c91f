"""What had last been observed of each forecast unit by a round's date."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.documents.source import Source
from hubrules.kernels import Array
from hubrules.observed.coverage import lacking_columns, step_columns
from hubrules.observed.find import ORACLE, hubs_datasets
from hubrules.observed.load import every_version
from hubrules.observed.matching import matching_rows, series_keys
from hubrules.observed.outcomes import series_values
from hubrules.observed.read import NoObservations
from hubrules.observed.table import DATE, SERIES, Observations, UnusableObservations
from hubrules.observed.units import TaskUnits, constant_column, day_numbers, series_names
from hubrules.observed.versions import is_versioned, latest, published_by
from hubrules.wording import listed


def hubs_history(hub: Hub, root: Path, source: Source) -> Observations | None:
    """Every version of the time series; failing that, the numbers of the oracle output. None if the hub has neither."""
    for dataset in reversed(hubs_datasets(hub, root, source)):
        try:
            table = every_version(hub, dataset, root, source).without_probabilities()
        except NoObservations:
            continue
        if not table.fills(DATE):
            raise UnusableObservations(f"{table.about.label} has no numbers with dates")
        if dataset.name == ORACLE:  # Its as_of says where it came from, and not when it was first known.
            table = latest(table)
            return table._replace(version=constant_column(None, table.size))
        return table
    return None


def recent_on(hub: Hub, history: Observations, day: str) -> Observations:
    """The few rows that `last_values` needs, as they stood at the end of a day."""
    dates = history.column(DATE)
    table = history.only(dates.spread([date is not None and date <= day for date in dates.values], k.BOOL))
    if is_versioned(table):
        table = published_by(table, day)
    if not table.size:
        return table
    table = latest(table)
    days_kept = max(task.observed.sum_days for task in hub.tasks)
    return _last_days(table, days_kept)


def last_values(hub: Hub, units: TaskUnits, recent: Observations) -> Array:
    """Each unit's last value, or null. Raises `UnusableObservations` if it could be another's, or either of two."""
    unmatched = {*step_columns(hub, units), units.group.round_column}
    table = recent._replace(columns={name: cells for name, cells in recent.columns.items() if name not in unmatched})
    if not table.size:
        return pa.nulls(units.size, k.FLOAT)
    _refuse_assumptions(hub, units, table)
    last_rows = _last_days(table, 1)
    dates = last_rows.columns[DATE]
    undated = last_rows._replace(
        columns={name: cells for name, cells in last_rows.columns.items() if name != DATE},
        value=day_numbers(dates),
    )
    keys = series_keys(hub, units, undated, None)
    rows = matching_rows(hub, units, undated, keys) if keys else k.repeat(0, units.size)
    last_dates = k.encode(dates.spread(dates.values, k.TEXT).take(rows))
    return series_values(hub, units, table, last_dates).values


def _last_days(table: Observations, count: int) -> Observations:
    """The rows of each series' last so many days."""
    if not table.size:
        return table
    series = k.grouped((cells for name, cells in table.columns.items() if name != DATE), table.size)
    days = day_numbers(table.columns[DATE])
    last = k.aggregate(series, days, "max").take(series.ids)
    return table.only(pc.less(pc.subtract(last, days), count))


def _refuse_assumptions(hub: Hub, units: TaskUnits, table: Observations) -> None:
    """One file's having a single place is no evidence that a table without places is of that one."""
    lacking = [name for name in lacking_columns(hub, units, table).assumed if name not in (DATE, SERIES)]
    if not table.names_its_target(hub) and _has_several_series(hub):
        lacking.append("target")
    if lacking:
        raise UnusableObservations(
            f"{table.about.label} does not say which {listed(lacking)} a row is of."
            " Say so with observed.columns, observed.fill or observed.same_for in hub.json"
        )


def _has_several_series(hub: Hub) -> bool:
    """Whether the hub's targets are of several series, leaving aside those that have only categories."""
    names = set()
    for group in hub.groups:
        for task in group.tasks:
            if any(output.type != "pmf" for output in task.outputs):
                names |= series_names(hub, group, task)
    return len(names) > 1

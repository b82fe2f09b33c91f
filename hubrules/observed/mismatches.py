"""Put into words why a forecast has no one observation: the table has two for it, or none."""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.observed.table import DATE, SERIES, Observations, values_in
from hubrules.observed.units import WEEK, days_between
from hubrules.scalars import spell
from hubrules.wording import clipped, listed, quoted, quoted_list

Key = Mapping[str, str | None]


def key_at(table: Observations, row: int, names: Iterable[str] | None = None) -> Key:
    return {name: table.columns[name].at(row) for name in (table.columns if names is None else names)}


def key_text(table: Observations, key: Key) -> str:
    """A key under the table's own names: `date 2031-03-15, place "06"`."""
    parts = []
    for name, value in key.items():
        shown = value if name == DATE and value else quoted(value)
        parts.append(f"{_name(table, name)} {shown}")
    return ", ".join(parts)


def _name(table: Observations, name: str) -> str:
    return clipped(table.about.names.get(name) or {DATE: "date", SERIES: "target"}.get(name, name))


def place_text(table: Observations, row: int) -> str:
    """Where a row is: "line 3", and in which file if that is not the table's only one."""
    file = table.file.at(row)
    place = f"{file.counts} {table.line[row].as_py()}"
    folder = f"{table.about.label}/"
    return place if file.label == table.about.label else f"{place} of {file.label.removeprefix(folder)}"


def two_values(table: Observations, names: Sequence[str], rows: Sequence[int]) -> str:
    are_categories = not table.is_number[rows[0]].as_py()
    said = []
    for row in rows:
        value = quoted(table.ids.at(row)) if are_categories else spell(table.value[row].as_py())
        said.append(f"{value} on {place_text(table, row)}")
    what = "true categories" if are_categories else "values"
    key = key_text(table, key_at(table, rows[0], names))
    cause = f"{key} has two {what}, {listed(said)}"
    return f"cannot use the observed data in {table.about.label}: {cause}. {_cure(table, names, rows)}"


def several_series(table: Observations, row: int) -> str:
    """Why a row of a mixed series is no observation, though no other row contradicts it."""
    column = quoted(table.mixing_column.at(row))
    return (
        f"cannot use the observed data in {table.about.label}: {key_text(table, key_at(table, row))}, on"
        f" {place_text(table, row)}, is of one of several series that only {column} tells apart."
        " Choose one with observed.where in hub.json."
    )


def _cure(table: Observations, names: Sequence[str], rows: Sequence[int]) -> str:
    first, second = (key_at(table, row) for row in rows)
    others = [_name(table, name) for name in first if name not in names and first[name] != second[name]]
    if others := [*others, *table.about.spare]:
        return f"Keep one; or if {quoted_list(others, 'or')} tells them apart, choose with observed.where in hub.json."
    versions = [table.version.at(row) for row in rows]
    if all(versions):
        return f"Both are of the version of {versions[0].day}. Keep one, or give the newer a later time."
    if any(table.version.values):
        return "Keep one, or give each its version."
    return "Keep one, or add an as_of column that says which is the latest."


def nearest_miss(table: Observations, sought: Key) -> str:
    """A key that was looked for in vain, beside the nearest that is there, and what would settle it."""
    if DATE in sought and sought[DATE] is None:
        return (
            "The observed data have dates, and the forecasts do not say which they are about."
            " Give the task a date in hub.json, with tasks.NAME.date."
        )
    row = _nearest_row(table, sought)
    found = key_at(table, row, sought)
    differing = [name for name in sought if sought[name] != found[name]]
    if not differing:
        return f"{key_text(table, sought)} is there, but not the other days that its task's `observed` needs."
    text = (
        f"Looked for {key_text(table, sought)}; the nearest is {key_text(table, found)}, on {place_text(table, row)}."
    )
    return " ".join([text, *filter(None, (_settler(table, name, sought[name], found[name]) for name in differing))])


def _nearest_row(table: Observations, sought: Key) -> int:
    """Of the rows that agree in most columns, the one that is closest in time."""
    agreeing = k.repeat(0, table.size)
    for name, value in sought.items():
        if name != DATE:
            agreeing = pc.add(agreeing, table.columns[name].holds(value).cast(k.INT))
    rows = k.rows_of(pc.equal(agreeing, pc.max(agreeing)))
    if DATE in sought:
        distance = pc.abs(_days_to(table, sought[DATE])).take(rows)
        rows = rows.take(pc.array_sort_indices(distance))
    return int(k.first(rows))


def _days_to(table: Observations, date: str | None) -> Array:
    dates = table.columns[DATE]
    return dates.spread([days_between(start, date) for start in dates.values], k.LONG)


def _settler(table: Observations, name: str, sought: str | None, found: str | None) -> str | None:
    if name == SERIES:
        return "Name each target's column with observed.targets in hub.json."
    if name != DATE:
        if sought in values_in(table.columns[name]):
            return None
        return f"If the table has other names for {name}, give them with observed.names.{name} in hub.json."
    days = days_between(found, sought)
    if days is None or days % WEEK == 0 or abs(days) > WEEK:
        dates = values_in(table.columns[DATE])
        return f"The observations run from {min(dates)} to {max(dates)}."
    other_way = days - WEEK if days > 0 else days + WEEK
    return (
        "If the table dates a week by another of its days, move its dates with observed.shift_days in hub.json:"
        f" by {days} or by {other_way}."
    )

"""Doubts about the date that units are matched on: it may be the wrong one, one day of a week, or none at all."""

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.observed.matching import series_keys
from hubrules.observed.table import DATE, Observations, UnusableObservations, values_in
from hubrules.observed.units import (
    WEEK,
    TaskUnits,
    date_column_of,
    dates_beside_the_round,
    dates_of,
    day_numbers,
    days_later,
)
from hubrules.wording import listed


def refuse_doubtful_date(hub: Hub, units: TaskUnits, table: Observations) -> None:
    name = date_column_of(units.group)
    if units.task.date or name is None or name in hub.scoring.date_columns or not table.fills(DATE):
        return
    cure = f"Say which date they are about with tasks.{units.task.name}.date in hub.json."
    if horizon := _horizon_from(hub, units, name):
        raise UnusableObservations(f"the forecasts' {name} does not move with their {horizon}. {cure}")
    if table.about.names.get(DATE) != name and (rivals := _rival_dates(hub, units, table, name)):
        raise UnusableObservations(
            f"the dates in {table.about.label} could be the forecasts' {listed([name, *rivals], 'or')}. {cure}"
        )


def _horizon_from(hub: Hub, units: TaskUnits, name: str) -> str | None:
    """The horizon that counts from this column, if that is the round's date, or is one for several horizons."""
    if units.group.round_column:
        return None
    dates = set(values_in(units.columns[name]))
    is_the_round = "round" in units.columns and dates == set(values_in(units.columns["round"]))
    for horizon in sorted(units.columns.keys() & hub.observed.horizons):
        steps = set(values_in(units.columns[horizon]))
        if (is_the_round and steps - {"0"}) or len(steps) > len(dates) == 1:
            return horizon
    return None


def _rival_dates(hub: Hub, units: TaskUnits, table: Observations, name: str) -> list[str]:
    """The other dates that have a usual name, or that would match too. A derived date's rivals are derived."""
    columns = units.group.columns
    others = [other for other in dates_beside_the_round(units.group) if other != name and not table.fills(other)]
    if columns[name].derived:
        others = [other for other in others if columns[other].derived]
    observed_dates = set(values_in(table.columns[DATE]))
    return [
        other
        for other in others
        if other in hub.scoring.date_columns or observed_dates.intersection(values_in(units.columns[other]))
    ]


def takes_one_day_of_a_week(hub: Hub, units: TaskUnits, table: Observations) -> bool:
    """Whether the units are weeks apart and their series is daily, where the config says nothing of that series."""
    rule = units.task.observed
    dates = dates_of(units)
    if dates is None or rule.series or rule.sum_days > 1 or not table.fills(DATE):
        return False
    days = day_numbers(dates).drop_null().unique().to_pylist()
    if len(days) < 2 or any((day - days[0]) % WEEK for day in days):
        return False
    eves = days_later(dates, -1)
    if set(eves.values).isdisjoint(table.columns[DATE].values):
        return False
    keys = series_keys(hub, units, table, eves)
    return bool(k.lookup(keys, {name: table.columns[name] for name in keys}, units.size).null_count < units.size)


def rounds_matched_with_no_date(units: TaskUnits, table: Observations) -> set[str]:
    """The units' rounds, if one observation serves them all, as that of a season's peak does."""
    dates = dates_of(units)
    if "round" not in units.columns or (dates and values_in(dates)):
        return set()
    if any(table.fills(name) for name in ("round", units.group.round_column) if name):
        return set()
    return set(values_in(units.columns["round"]))

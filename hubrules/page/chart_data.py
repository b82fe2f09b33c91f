"""A view as the JSON that the page's scripts draw."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL
from hubrules.config.model import Hub, RoundGroup
from hubrules.expressions.tree import written
from hubrules.kernels import Array, Categorical
from hubrules.observed.notes import objection
from hubrules.observed.outcomes import observed_numbers, outcomes, series_values
from hubrules.observed.table import DATE, Observations, values_in
from hubrules.observed.units import WEEK, constant_column
from hubrules.page.views import BANDS, View
from hubrules.reading.names import plain_name
from hubrules.scalars import as_date

# Observations are drawn from this many days before the first forecast's date.
_DAYS_BEFORE_WEEKLY = 70
_DAYS_BEFORE_DAILY = 35
_MOST_DAYS = 2_000  # Forecasts that span more are drawn against their own days alone.

DIGITS = 4
"""The significant digits of the forecasts of rounds that the page does not open at."""
_SMALLEST = 1e-18


class _Picker(NamedTuple):
    """A menu of a column's values. `choices` has each unit's position among the `labels`."""

    name: str
    labels: list[str]
    choices: Array


class Canvas(NamedTuple):
    """What all the charts of a page share. `days` are those that any round forecasts, by target."""

    hub: Hub
    models: Sequence[str]
    roles: Mapping[str, str]
    observed: Observations | None
    days: Mapping[str, Sequence[dt.date]]
    is_rounded: bool = False


def canvas_for(
    hub: Hub, models: Sequence[str], roles: Mapping[str, str], views: Sequence[View], observed: Observations | None
) -> Canvas:
    days: dict[str, set[dt.date]] = {}
    for view in views:
        if view.kind == BANDS:
            days.setdefault(view.target, set()).update(_forecast_days(view))
    in_order = {target: sorted(days[target]) for target in days}
    return Canvas(hub=hub, models=models, roles=roles, observed=observed, days=in_order)


def as_data(canvas: Canvas, view: View) -> dict[str, Any]:
    dates = view.dates or constant_column(None, view.units.size)
    pickers = [_picker(canvas.hub, view, name) for name in view.pickers]
    figures = map(_rounded, view.figures) if canvas.is_rounded else view.figures
    days = canvas.days.get(view.target)
    return {
        "target": view.target,
        "title": view.title,
        "kind": view.kind,
        "middle": view.middle,
        "units": view.units.task.units,
        "notes": list(view.notes),
        "levels": list(view.levels),
        "ids": list(view.ids),
        "ordered": view.output.ordered,
        "pickers": [{"name": picker.name, "labels": picker.labels} for picker in pickers],
        "choices": [picker.choices.to_pylist() for picker in pickers],
        "model": _positions(view.units.columns[MODEL], canvas.models).to_pylist(),
        "dates": [date if isinstance(date, str) else None for date in dates.values],
        "date": dates.codes.to_pylist(),
        "span": [str(days[0]), str(days[-1])] if days else None,
        "figures": [figure.to_pylist() for figure in figures],
        "observed": _observed(canvas, view, pickers),
        "outcomes": _outcomes(canvas, view),
    }


def _rounded(figures: Array) -> Array:
    """To `DIGITS` significant digits, or to a whole number where that has more."""
    size = pc.min_element_wise(pc.max_element_wise(pc.abs(figures), _SMALLEST), 10.0 ** (DIGITS - 1))
    decimals = pc.subtract(DIGITS - 1.0, pc.floor(pc.log10(size)))
    return pc.round_binary(figures, decimals.cast(k.INT))


def _positions(column: Categorical, values: Sequence[str | None]) -> Array:
    """The position of each row's value among `values`."""
    position = {value: n for n, value in enumerate(values)}
    return column.spread([position.get(value) for value in column.values], k.INT)


def _picker(hub: Hub, view: View, name: str) -> _Picker:
    """The values that the view has, in the config's order."""
    column = view.units.columns[name]
    allowed = view.units.group.allowed(view.units.task, name)
    order = {value: n for n, value in enumerate(allowed.values)} if allowed else {}
    values = [column.values[code] for code in column.codes.unique().to_pylist()]
    values.sort(key=lambda value: (order.get(value, 0), str(value)))
    labels = [_label(hub, name, value) for value in values]
    return _Picker(name=name, labels=labels, choices=_positions(column, values))


def _label(hub: Hub, column: str, value: str | None) -> str:
    """A value, with its name if the hub has a table that gives one."""
    if not value:
        return "(empty)"
    attributes = hub.scope.names[column].attributes
    names = attributes.get("name") or attributes.get(f"{column}_name")
    name = written(names.values.get(value), names.kind) if names else None
    if name is None:
        return value
    return name if plain_name(name) == plain_name(value) else f"{name} ({value})"


def _outcomes(canvas: Canvas, view: View) -> list[int | None] | None:
    """For each unit, the position of the id that came true: for a CDF, the first that holds the observation."""
    if canvas.observed is None or view.kind == BANDS:
        return None
    truth = outcomes(canvas.hub, view.units, view.output, canvas.observed)
    if truth.values.null_count == view.units.size or objection(canvas.observed, truth.account):
        return None
    return list(truth.values.to_pylist())


def _observed(canvas: Canvas, view: View, pickers: Sequence[_Picker]) -> dict[str, Any] | None:
    """The series behind each choice of the pickers. None if there is nothing to draw."""
    hub, observed = canvas.hub, canvas.observed
    if observed is None or not view.is_of_observations:
        return None
    choice = k.grouped((view.units.columns[name] for name in view.pickers), view.units.size)
    examples = choice.first_rows()
    days = _days_to_observe(view, canvas.days[view.target])
    which, when = k.cross(len(examples), len(days))
    dates = Categorical(days, when)
    numbers = observed.without_probabilities()
    values = _scored_against(hub, view, numbers, _unit_at_each_point(view, choice, which, dates))
    if len(days) > 1 and numbers.fills(DATE):
        values = pc.coalesce(values, series_values(hub, view.units.take(examples.take(which)), numbers, dates).values)
    if values.null_count == len(values):
        return None
    return {
        "dates": days,
        "choices": [picker.choices.take(examples).to_pylist() for picker in pickers],
        "values": values.to_pylist(),
    }


def _unit_at_each_point(view: View, choice: k.Keys, which: Array, dates: Categorical) -> Array:
    """For each pair of a choice of the pickers and a date, a unit that is drawn there; null if none is."""
    points = {"choice": Categorical(range(choice.size), which)}
    units = {"choice": Categorical(range(choice.size), choice.ids)}
    if view.dates:
        points["date"] = dates
        units["date"] = view.dates
    return k.lookup(points, units, len(which))


def _scored_against(hub: Hub, view: View, numbers: Observations, rows: Array) -> Array:
    """The observation of the unit in each of these rows, which may be null."""
    values = observed_numbers(hub, view.units.take(rows.drop_null()), numbers).values
    return k.with_items(pa.nulls(len(rows), k.FLOAT), pc.is_valid(rows), values)


def _days_to_observe(view: View, days: Sequence[dt.date]) -> list[str]:
    """The forecasts' `days`, and those that lead up to them. A view with no dates has one, which is empty."""
    if not days or view.dates is None:
        return [""]
    first = days[0]
    if len(days) == 1 and not _has_moving_dates(view.units.group):
        return [str(first)]
    last = (days[-1] - first).days
    if last > _MOST_DAYS or first.year == dt.MINYEAR:
        return list(map(str, days))
    if all((day - first).days % WEEK == 0 for day in days):
        offsets = range(-_DAYS_BEFORE_WEEKLY, last + 1, WEEK)
    else:
        offsets = range(-_DAYS_BEFORE_DAILY, last + 1)
    return [str(first + dt.timedelta(offset)) for offset in offsets]


def _forecast_days(view: View) -> list[dt.date]:
    if view.dates is None:
        return []
    return sorted(filter(None, map(as_date, values_in(view.dates))))


def _has_moving_dates(group: RoundGroup) -> bool:
    """Whether a column is worked out from others, as a date is from the round and a horizon."""
    derived = [column for name, column in group.columns.items() if column.derived and name != group.round_column]
    return any(column.equals and column.equals.names for column in derived)

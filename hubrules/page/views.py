"""Turn predictions into what the charts draw: a view for each target, as columns with a row for each unit."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL, Predictions
from hubrules.config.model import POINT_TYPES, Hub, Output
from hubrules.kernels import Array, Categorical
from hubrules.observed.table import values_in
from hubrules.observed.thresholds import rising
from hubrules.observed.units import TaskUnits, dates_of, targets_of
from hubrules.scalars import as_date, tidy
from hubrules.wording import counted, quoted

BANDS = "bands"
"""The kind of view that draws a median and two intervals. The others are "pmf" and "cdf"."""
MIDDLE = 2
"""The position of the median among the figures of bands."""

_USUAL_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
# Where a unit has several, the first of these is drawn.
_PREFERRED = ("quantile", "sample", "parameters", *reversed(POINT_TYPES))


class View(NamedTuple):
    """One chart. `figures` are the five `levels` of its bands, or one for each of its `ids`.

    `pickers` are columns to choose by. `notes` say where its figures are from, if not from where a reader would expect.
    `middle` names the line between the bands. `variant` tells it from its target's other views, and `repeats` is
    whether one of them has its units too.
    """

    target: str
    kind: str
    output: Output
    units: TaskUnits
    dates: Categorical | None
    pickers: list[str]
    figures: list[Array]
    levels: Sequence[float] = ()
    ids: Sequence[str | None] = ()
    notes: Sequence[str] = ()
    middle: str = "Median"
    variant: str = ""
    repeats: bool = False

    @property
    def title(self) -> str:
        return f"{self.target} ({self.variant})" if self.variant else self.target

    @property
    def numbers(self) -> int:
        return self.units.size * (len(self.figures) + 1)

    @property
    def is_of_observations(self) -> bool:
        """Whether its figures are on the scale of what is observed."""
        return _has_bands(self.output)

    def take(self, rows: Array) -> View:
        return self._replace(
            units=self.units.take(rows),
            dates=self.dates.take(rows) if self.dates else None,
            figures=[figure.take(rows) for figure in self.figures],
        )


def views_of(hub: Hub, forecasts: Sequence[Predictions]) -> list[View]:
    """The views: those that say most first, and of those the largest."""

    def place_in_config(predictions: Predictions) -> tuple[int, int]:
        group = predictions.units.group
        return hub.groups.index(group), group.tasks.index(predictions.units.task)

    by_target: dict[str, list[Predictions]] = {}
    for predictions in sorted(forecasts, key=place_in_config):
        targets = targets_of(hub, predictions.units)
        for target in targets.values:
            by_target.setdefault(target, []).append(predictions.only(targets.holds(target)))
    views = [view for target, parts in by_target.items() for view in _views_of_target(hub, target, parts)]
    return sorted(views, key=_place_in_menu)


def _place_in_menu(view: View) -> tuple[bool, bool, int]:
    is_lesser = view.kind == BANDS and bool(view.variant)
    return is_lesser, view.kind != BANDS, -view.units.size


def _views_of_target(hub: Hub, target: str, parts: Sequence[Predictions]) -> list[View]:
    """One view for all that can be drawn as bands, and one for each other output type, under the hub's word for it."""
    numbers = [part for part in parts if _has_bands(part.output)]
    views = [_view_of_bands(hub, target, numbers)] if numbers else []
    for part in parts:
        if part.output.type in ("pmf", "cdf"):
            views.append(_view_by_id(hub, target, part))
        elif not _has_bands(part.output):
            views.extend(_views_of_parameters(hub, target, part))
        elif part.output.type == "sample" and views[0].output.type == "quantile":
            views.append(_view_of_bands(hub, target, [part])._replace(variant=part.output.word, repeats=True))
    if len(views) == 1:
        return views
    return [view._replace(variant=view.variant or _variant(view)) for view in views]


def _has_bands(output: Output) -> bool:
    """Parameters have, if the config says of what distribution they are."""
    if output.type == "parameters":
        return output.distribution is not None
    return output.type in _PREFERRED


def _variant(view: View) -> str:
    """Bands are what a reader expects of a target, and need no word."""
    return "" if view.output.type in ("quantile", "sample") or view.output.distribution else view.output.word


def _views_of_parameters(hub: Hub, target: str, predictions: Predictions) -> list[View]:
    """A line for each parameter, as it was sent."""
    word = predictions.output.word
    note = f"The config does not say what distribution {quoted(word)} is, so each parameter is drawn with no intervals."
    by_id = _view_by_id(hub, target, predictions)._replace(kind=BANDS, levels=_USUAL_LEVELS, ids=(), notes=[note])
    return [
        by_id._replace(figures=_only_the_middle(values), middle=str(id), variant=f"{word}: {id}")
        for id, values in zip(predictions.ids, by_id.figures, strict=True)
    ]


def _only_the_middle(values: Array) -> list[Array]:
    nothing = pa.nulls(len(values), k.FLOAT)
    return [nothing, nothing, values, nothing, nothing]


def _view_by_id(hub: Hub, target: str, predictions: Predictions) -> View:
    """A CDF's thresholds are in the order in which its outcome counts them."""
    units = predictions.units
    dates = _known_dates(units)
    rank_of = {id: rank for rank, id in enumerate(predictions.ids)}
    ids = rising(predictions.ids) if predictions.output.type == "cdf" else predictions.ids
    return View(
        target=target,
        kind=predictions.output.type,
        output=predictions.output,
        units=units,
        dates=dates,
        pickers=_pickers(hub, units, dates),
        figures=[predictions.at_rank(rank_of[id]) for id in ids],
        ids=ids,
    )


def _view_of_bands(hub: Hub, target: str, parts: Sequence[Predictions]) -> View:
    """Each unit is drawn from the best output type that it has."""
    best, *others = sorted(parts, key=lambda part: _PREFERRED.index(part.output.type))
    levels = _levels(best)
    units = best.units
    figures = _bands(best, levels)
    notes = []
    for other in others:
        added = _not_among(other, units)
        if added is None:
            continue
        units = units.followed_by(added.units)
        figures = [pa.concat_arrays(pair) for pair in zip(figures, _bands(added, levels), strict=True)]
        count = counted(added.units.size, "unit")
        notes.append(f"For {count} with no {best.output.word} rows, the {added.output.word} rows are drawn.")
    if best.output.type == "sample":
        notes.append("The median and the bands are quantiles of the samples.")
    if best.output.distribution:
        notes.append("The median and the bands are those of a normal distribution with the parameters that were sent.")
    dates = _known_dates(units)
    return View(
        target=target,
        kind=BANDS,
        output=best.output,
        units=units,
        dates=dates,
        pickers=_pickers(hub, units, dates),
        figures=figures,
        levels=levels,
        notes=notes,
        middle=best.output.type.title() if best.output.type in POINT_TYPES else "Median",
    )


def _not_among(predictions: Predictions, drawn: TaskUnits) -> Predictions | None:
    """The predictions for units that are not drawn yet. None if there are none that can join those."""
    units = predictions.units
    if units.columns.keys() != drawn.columns.keys():
        return None
    keys = {name: units.columns[name] for name in (MODEL, *units.group.unit_columns)}
    is_new = pc.is_null(k.lookup(keys, drawn.columns, units.size))
    return predictions.only(is_new) if is_new.true_count else None


def _levels(predictions: Predictions) -> tuple[float, ...]:
    """The usual levels; for a hub that lacks them, its nearest intervals."""
    if predictions.output.type != "quantile":
        return _USUAL_LEVELS
    own = set(map(tidy, predictions.levels))
    lower_ends = [level for level in own if level < 0.5 and tidy(1 - level) in own]
    if not lower_ends:
        return _USUAL_LEVELS
    outer = min(lower_ends, key=lambda level: abs(level - _USUAL_LEVELS[0]))
    inner = min(lower_ends, key=lambda level: abs(level - _USUAL_LEVELS[1]))
    return outer, inner, 0.5, tidy(1 - inner), tidy(1 - outer)


def _bands(predictions: Predictions, levels: Sequence[float]) -> list[Array]:
    """For each level, each unit's value. A point has only the middle one."""
    if predictions.output.type in POINT_TYPES:
        return _only_the_middle(predictions.value)
    if predictions.output.type == "quantile":
        rank_of = {tidy(level): rank for rank, level in enumerate(predictions.levels)}
        return [predictions.at_rank(rank_of.get(level)) for level in levels]
    if normal := predictions.output.distribution:
        mean, sd = (predictions.at_rank(predictions.ids.index(id)) for id in (normal.mean, normal.sd))
        return [_finite(pc.add(mean, pc.multiply(sd, NormalDist().inv_cdf(level)))) for level in levels]
    return k.quantiles(predictions.unit, predictions.value, levels)


def _finite(values: Array) -> Array:
    return pc.if_else(pc.is_finite(values), values, None)


def _known_dates(units: TaskUnits) -> Categorical | None:
    dates = dates_of(units)
    if dates and any(map(as_date, values_in(dates))):
        return dates
    return None


def _pickers(hub: Hub, units: TaskUnits, dates: Categorical | None) -> list[str]:
    """The columns that the reader chooses a value of: those that say something, and that the axis does not show."""
    pickers = []
    for name in units.group.unit_columns:
        column = units.columns[name]
        is_target = name in hub.target_columns
        counts_steps = is_target or units.group.columns[name].type in ("integer", "date")
        if counts_steps and dates and k.follows_from(column, dates):
            continue
        # A lone target is in the chart's title, and a lone empty cell says nothing.
        if len(column.codes.unique()) == 1 and (is_target or column.at(0) is None):
            continue
        pickers.append(name)
    return pickers


def rows_by_value(column: Categorical) -> dict[str, int]:
    """How many rows have each value, in the order in which the values first appear."""
    counts = pc.value_counts(column.codes).to_pylist()
    return {column.values[count["values"]]: count["counts"] for count in counts}

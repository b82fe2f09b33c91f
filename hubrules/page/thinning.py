"""Keep the page light: the largest views give up their later places' intervals first, and then those places."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL
from hubrules.kernels import Array
from hubrules.page.views import BANDS, MIDDLE, View, rows_by_value

_MOST_NUMBERS = 480_000  # For a round. More would make a browser slow.
_SHARE_WITHOUT_INTERVALS = 0.3  # About what is left of a view's size with its medians alone.


class Cut(NamedTuple):
    """A view that is drawn for only the first `kept` of a column's `total` values: all of it, or its intervals."""

    title: str
    column: str
    kept: int
    total: int
    of_intervals: bool = False


class Thinned(NamedTuple):
    views: list[View]
    cuts: list[Cut]


def thinned(views: Sequence[View], share: float, marked: Collection[str]) -> Thinned:
    """The views in the same order, at about this `share` of their size. The `marked` models keep their intervals."""
    numbers = sum(view.numbers for view in views)
    if numbers > _MOST_NUMBERS or share <= _SHARE_WITHOUT_INTERVALS:
        return _with_fewer_places(views, room=int(share * min(numbers, _MOST_NUMBERS)))
    return _with_fewer_intervals(views, (share - _SHARE_WITHOUT_INTERVALS) / (1 - _SHARE_WITHOUT_INTERVALS), marked)


def _with_fewer_intervals(views: Sequence[View], share: float, marked: Collection[str]) -> Thinned:
    result = list(views)
    cuts = []
    for position, view in enumerate(views):
        if share >= 1 or view.kind != BANDS or not view.pickers:
            continue
        is_first, cut = _first_places(view, int(share * view.units.size))
        models = view.units.columns[MODEL]
        is_kept = pc.or_(is_first, models.spread([model in marked for model in models.values], k.BOOL))
        figures = [each if n == MIDDLE else pc.if_else(is_kept, each, None) for n, each in enumerate(view.figures)]
        if any(new.null_count > old.null_count for new, old in zip(figures, view.figures, strict=True)):
            result[position] = view._replace(figures=figures)
            cuts.append(cut._replace(of_intervals=True))
    return Thinned(views=result, cuts=cuts)


def _with_fewer_places(views: Sequence[View], room: int) -> Thinned:
    """Each view gets an equal part of the `room` for numbers that the smaller ones leave."""
    result = list(views)
    cuts = []
    smallest_first = sorted(range(len(views)), key=lambda n: views[n].numbers)
    for done, position in enumerate(smallest_first):
        view = views[position]
        own_room = room // (len(views) - done)
        if view.numbers > own_room and view.pickers:
            is_first, cut = _first_places(view, view.units.size * own_room // view.numbers)
            if cut.kept < cut.total:
                result[position] = view.take(k.rows_of(is_first))
                cuts.append(cut)
        room -= result[position].numbers
    return Thinned(views=result, cuts=cuts)


def _first_places(view: View, most_units: int) -> tuple[Array, Cut]:
    """The mask of the units with the first values of the longest picker, in the config's order: at least one value."""
    units = view.units
    name = max(view.pickers, key=lambda picker: len(units.columns[picker].values))
    column = units.columns[name]
    counts = rows_by_value(column)
    allowed = units.group.allowed(units.task, name)
    in_order = [value for value in allowed.values if value in counts] if allowed else list(counts)
    kept: set[str] = set()
    used = 0
    for value in in_order:
        used += counts[value]
        if used > most_units and kept:
            break
        kept.add(value)
    is_first = column.spread([value in kept for value in column.values], k.BOOL)
    return is_first, Cut(title=view.title, column=name, kept=len(kept), total=len(counts))

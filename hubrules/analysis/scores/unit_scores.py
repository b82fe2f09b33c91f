"""The scores of single units, which are all that is kept of a file."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubrules import kernels as k
from hubrules.analysis.scores.dense import Score, Scores, Vector, as_numpy
from hubrules.kernels import Categorical
from hubrules.observed.units import constant_column

TARGET = ""
"""The key of a unit's target among its columns. No hub's column has this name."""

# What stands for a score, in order, in a unit that lacks it.
_STAND_INS = {"ae_median": ("ae_median", "ae_of_median"), "ae_point": ("ae_of_point", "ae_of_mean", "ae_median")}


class UnitScores(NamedTuple):
    """A row for each model and unit: the `columns` that say which, and its scores."""

    columns: dict[str, Categorical]
    metrics: Scores
    size: int

    def column(self, name: str) -> Categorical:
        """Empty cells, if these units' rounds have no such column."""
        return self.columns.get(name) or constant_column(None, self.size)


def across_output_types(parts: Sequence[UnitScores]) -> UnitScores:
    """One row for each model and unit. Where two of its output types give one score, the earlier part's counts."""
    if len(parts) == 1:
        return parts[0]._replace(metrics=_with_stand_ins(parts[0].metrics))
    columns = _columns_end_to_end(parts)
    keys = k.grouped(columns.values(), sum(part.size for part in parts))
    firsts = keys.first_rows()
    return UnitScores(
        columns={name: column.take(firsts) for name, column in columns.items()},
        metrics=_with_stand_ins(_placed(parts, as_numpy(keys.ids), keys.size)),
        size=keys.size,
    )


def end_to_end(files: Sequence[UnitScores]) -> UnitScores:
    size = sum(file.size for file in files)
    return UnitScores(columns=_columns_end_to_end(files), metrics=_placed(files, np.arange(size), size), size=size)


def _columns_end_to_end(parts: Sequence[UnitScores]) -> dict[str, Categorical]:
    names = dict.fromkeys(name for part in parts for name in part.columns)
    return {name: k.concatenated([part.column(name) for part in parts]) for name in names}


def _placed(parts: Sequence[UnitScores], places: Vector, size: int) -> Scores:
    """The parts' scores among `size` units. `places` has the unit of each of their rows, end to end."""
    placed: Scores = {}
    places_of_parts = np.split(places, np.cumsum([part.size for part in parts]))
    for part, own_places in zip(parts, places_of_parts, strict=False):
        for name, score in part.metrics.items():
            if name not in placed:
                placed[name] = Score._make(None if field is None else np.full(size, np.nan) for field in score)
            is_free = np.isnan(placed[name].values[own_places])
            for whole, field in zip(placed[name], score, strict=True):
                if whole is not None and field is not None:
                    whole[own_places[is_free]] = field[is_free]
    return placed


def _with_stand_ins(scores: Scores) -> Scores:
    """Less the scores that no unit has, and those that only stand in for others."""
    scores = dict(scores)
    for name, sources in _STAND_INS.items():
        candidates = [scores[source].values for source in sources if source in scores]
        if candidates:
            scores[name] = Score(_first_known(candidates))
    return {name: score for name, score in scores.items() if _is_kept(name, score)}


def _first_known(candidates: Sequence[Vector]) -> Vector:
    known = candidates[0]
    for candidate in candidates[1:]:
        known = np.where(np.isnan(known), candidate, known)
    return known


def _is_kept(name: str, score: Score) -> bool:
    return not name.startswith("ae_of_") and not np.isnan(score.values).all()

"""Combine the members' predictions for a round."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hubrules import kernels as k
from hubrules.analysis.ensembles import averages, quantile_pool, sample_pool
from hubrules.analysis.ensembles.account import Account, Adjustment
from hubrules.analysis.ensembles.panel import EnsembleRows, Floats, Mask, Panel, rows_of_grid
from hubrules.analysis.ensembles.panels import Recipe, panels, subject_of
from hubrules.analysis.ensembles.rounding import published_values
from hubrules.analysis.predictions import Predictions
from hubrules.config.model import Hub, Output
from hubrules.kernels import Array, Categorical
from hubrules.writing.new_forecast import with_sample_columns
from hubrules.writing.table import as_text

METHODS = ("median", "mean", "pool")
"""The ways to combine quantiles."""


class Combination(NamedTuple):
    """The ensemble's columns, all but the value as text. It has none if there was nothing to combine."""

    columns: dict[str, Array]
    account: Account


def combine(hub: Hub, members: Sequence[Predictions], recipe: Recipe) -> Combination:
    account = Account()
    chosen = panels(hub, members, recipe, account)
    of_samples = [panel for panel in chosen if panel.output.type == "sample" and not panel.output.ids]
    samples_in_all = min(map(sample_pool.fewest_samples, of_samples), default=0)
    samples_so_far = 0
    parts = []
    for panel in chosen:
        if panel.output.type == "sample":
            size = _pool_size(panel, samples_in_all)
            rows = sample_pool.pool(panel, size)
            ids = _sample_ids(panel.output, int(rows.rank.max()) + 1, samples_so_far)
            samples_so_far += len(ids)
        else:
            rows = rows_of_grid(_grid(panel, recipe.method, account))
            ids = panel.sent.ids
        if panel.output.whole and (rows.value != np.round(rows.value)).any():
            account.adjusted[Adjustment.MADE_WHOLE, subject_of(panel.sent)] += 1
        account.members[subject_of(panel.sent)] = Counter(panel.members.tolist())
        parts.append(_columns(hub, recipe.round, panel, rows._replace(value=published_values(hub, panel, rows)), ids))
    return Combination(columns=_one_after_another(parts), account=account)


def _grid(panel: Panel, method: str, account: Account) -> Floats:
    """The ensemble's value for each unit and id."""
    type = panel.output.type
    if type == "pmf":
        return averages.mean_probability(panel)
    if type == "quantile" and method == "pool":
        return quantile_pool.pool(panel)
    if type == "median" or (type in ("quantile", "point") and method != "mean"):
        grid = averages.median(panel)
    else:
        grid = averages.mean(panel)
    return _in_order(panel, grid, account) if type in ("quantile", "cdf") else grid


def _in_order(panel: Panel, grid: Floats, account: Account) -> Floats:
    """Where members sent different ids, the averages can fall. Those over all of a unit's members never do."""

    def count(adjustment: Adjustment, units: Mask) -> None:
        if units.any():
            account.adjusted[adjustment, subject_of(panel.sent)] += int(units.sum())

    senders = panel.total()
    is_of_all = senders == panel.members[:, None]
    count(Adjustment.UNEVEN_IDS, np.asarray(((senders > 0) & ~is_of_all).any(axis=1)))
    count(Adjustment.PUT_IN_ORDER, averages.falls(grid))
    return averages.rising(grid, is_of_all)


def _pool_size(panel: Panel, samples_in_all: int) -> int:
    """As many as every member could give alone; and the same in each task, if the hub's bounds let it be."""
    output = panel.output
    fewest = sample_pool.fewest_samples(panel)
    if output.ids or samples_in_all < output.min_samples:
        return fewest
    return min(samples_in_all, output.max_samples or samples_in_all)


def _sample_ids(output: Output, count: int, used_before: int) -> Sequence[str | None]:
    """The hub's ids, the required ones first; or else new ones, which no other task has."""
    if output.ids:
        return list(dict.fromkeys([*output.ids.required, *output.ids.values]))[:count]
    return [str(used_before + number) for number in range(1, count + 1)]


def _columns(hub: Hub, round: str, panel: Panel, rows: EnsembleRows, ids: Sequence[str | None]) -> dict[str, Array]:
    names = hub.output_columns
    unit = pa.array(rows.unit)
    columns = {name: as_text(panel.units.columns[name].take(unit)) for name in hub.rounds[round].columns}
    columns[names.type] = k.repeat(panel.output.word, len(unit), k.TEXT)
    columns[names.id] = as_text(Categorical(ids, pa.array(rows.rank)))
    return with_sample_columns(hub, panel.output, columns) | {names.value: pa.array(rows.value)}


def _one_after_another(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
    if not parts:
        return {}
    return {name: pa.concat_arrays([part[name] for part in parts]) for name in parts[0]}

"""The function that combines a round's forecasts. Import it from `hubrules`."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubrules.analysis.ensembles import notes
from hubrules.analysis.ensembles.combine import METHODS, Combination, combine
from hubrules.analysis.ensembles.members import Membership, member_tests
from hubrules.analysis.ensembles.panels import Recipe
from hubrules.analysis.ensembles.weights import WeightRow
from hubrules.analysis.notes import nothing_written, on_rows_set_aside
from hubrules.analysis.predictions import ModelPredictions, across_files
from hubrules.api import analysis_arguments as given
from hubrules.api.arguments import Runner, StrPath, TaskValue, runner_for, spelt_narrowing
from hubrules.api.members import gather_members, is_a_teams
from hubrules.api.model_table import weight_rows
from hubrules.api.result import Result
from hubrules.checks.models import member_constants, name_constants
from hubrules.config.model import Hub
from hubrules.config.paths import FileName, PartValues
from hubrules.errors import HubrulesError
from hubrules.layout.names import forecast_named
from hubrules.layout.rounds import group_of
from hubrules.validation.collection import Collection, collect
from hubrules.validation.run import check_table, check_written
from hubrules.wording import quoted
from hubrules.writing import overwriting
from hubrules.writing.files import check_writable
from hubrules.writing.new_forecast import finished
from hubrules.writing.spreadsheets import defuse_free_text
from hubrules.writing.table import format_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


def ensemble(
    path: Any = ".",
    hub: Hub | StrPath | None = None,
    *,
    round: str | dt.date,
    models: Any = None,
    method: str | None = None,
    only: Mapping[str, TaskValue | Iterable[TaskValue]] | None = None,
    kind: str | None = None,
    output: StrPath | None = None,
    executor: Executor | Runner | None = None,
) -> Result:
    """Combine a round's valid forecasts, as `hubrules ensemble` does. `path` is as for `read`.

    `models` are the members, as ids, a mapping from id to weight, a table or a file. `method` is "median", "mean" or
    "pool". Each overrides the config. The ensemble is written to `output`, if there is one. The report is the hub's
    verdict on it.

    It is of one series and one `kind` of file. Where `path` has several, the output's name may say which, and `only`
    gives the parts of the series: `{"disease": "rsv"}`.
    """
    given.check_choice("method", method, METHODS)
    output = None if output is None else Path(output)
    if output is not None:
        check_writable(output)
    collection = collect(path, hub, runner_for(executor), kind=kind, output=output)
    hub = collection.hub
    round = given.known_round(hub, round)
    series = collection.keep_one_series(round, _wanted_series(hub, spelt_narrowing(only), output))
    own_name = _ensemble_name(hub, round, series, output)
    stand_in = hub.forecasts.full_name(hub.forecasts.path(own_name))
    weights = None if models is None else weight_rows(hub, models)
    inputs = [Path(models)] if isinstance(models, (str, os.PathLike)) else []
    if output is not None:
        # A file that is named as a team's may be an earlier run's, which only the ensemble itself can show.
        overwriting.for_ensemble(hub, inputs, round).check(output)

    membership = gather_members(collection, round, weights, output)
    said = [*collection.notes, *notes.on_members(membership, round)]
    if not membership.members:
        raise HubrulesError(nothing_written(f"the ensemble has no member for round {round}", said))
    combination, on_combining = _combined(collection, membership, round, method, weights)
    said += on_combining
    if not combination.columns:
        raise HubrulesError(nothing_written("the members have nothing to combine", said))

    table, on_formulas = defuse_free_text(hub, finished(hub, round, combination.columns, name_constants(own_name)))
    guard = overwriting.for_ensemble(hub, inputs, round, partial(is_a_teams, collection, membership))
    if output is None:
        report = check_table(table.typed(), hub, stand_in)
    else:
        guard.write(table, output)
        report = check_written(hub, output, stand_in)
    return Result(table, (*said, *on_formulas), report, guard)


def _combined(
    collection: Collection, membership: Membership, round: str, method: str | None, weights: Sequence[WeightRow] | None
) -> tuple[Combination, list[str]]:
    """The members' forecasts as one, with notes on how."""
    hub = collection.hub
    members = []
    set_aside = {}
    facts = {}
    for model, forecast in membership.members.items():
        assert forecast.predictions is not None and forecast.name is not None
        members.append(ModelPredictions(model, forecast.predictions.parts))
        set_aside[forecast.label] = forecast.predictions.set_aside
        facts[model] = member_constants(hub, forecast.name, collection.metadata(forecast.name))
    tests = member_tests(hub).of_units if weights is None else []
    recipe = Recipe(round=round, method=method or hub.ensemble.quantiles, tests=tests, facts=facts, weights=weights)
    combination = combine(hub, across_files(hub, members), recipe)
    return combination, [*on_rows_set_aside(set_aside), *notes.on_combining(hub, combination.account)]


def _wanted_series(hub: Hub, only: dict[str, list[str]], output: Path | None) -> dict[str, list[str]]:
    """The parts that the user gives, and those of an output that is named as a forecast."""
    name = forecast_named(hub, output)
    wanted = dict(only)
    for part, value in hub.forecasts.series_of(name) if name else ():
        if value not in wanted.get(part, [value]):
            cause = f"the output's path has the {part} {quoted(value)}"
            raise HubrulesError(f"{cause}, and --only (in Python, only=) asks for another")
        wanted[part] = [value]
    return wanted


def _ensemble_name(hub: Hub, round: str, series: PartValues, output: Path | None) -> FileName:
    """What the output's name says if it is a forecast's, and otherwise a name that stands in for that."""
    format = format_of(output) if output else group_of(hub, round).formats[0]
    name = forecast_named(hub, output)
    if name is None:
        return hub.forecasts.made_up_name(FileName("hub", "ensemble", round, format), series)
    return name

"""The function that scores a hub's forecasts. Import it from `hubrules`."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL
from hubrules.analysis.scores import notes
from hubrules.analysis.scores.board import Obstacle, ScoredFile, is_usable, scoreboard
from hubrules.analysis.scores.one_file import FileScores, ModelFile, score_files
from hubrules.analysis.scores.options import SCALES, ScoreOptions
from hubrules.analysis.scores.soundness import vetted
from hubrules.analysis.scores.summary import FIGURES
from hubrules.api import analysis_arguments as given
from hubrules.api.analysis import forecast_paths, types_of_columns
from hubrules.api.arguments import Runner, StrPath, runner_for
from hubrules.api.observations import observations_for
from hubrules.api.result import Result
from hubrules.checks.prepared import PreparedForecast
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.findings import Finding, Report
from hubrules.layout.entries import Entry
from hubrules.observed.notes import NONE_FOUND, lacks_a_column
from hubrules.observed.table import Observations, UnusableObservations
from hubrules.validation.collection import Collection, collect
from hubrules.validation.jobs import BatchExtract, Extract
from hubrules.wording import quoted, suggestion
from hubrules.writing import overwriting
from hubrules.writing.files import check_writable
from hubrules.writing.table import OutputTable, defused, format_or_csv

if TYPE_CHECKING:
    from concurrent.futures import Executor


def score(
    path: Any = ".",
    hub: Hub | StrPath | None = None,
    *,
    observed: Any = None,
    where: str | None = None,
    by: str | Iterable[str] = (),
    baseline: str | None = None,
    scale: str | None = None,
    kind: str | None = None,
    output: StrPath | None = None,
    executor: Executor | Runner | None = None,
) -> Result:
    """Score every sound forecast unit, as `hubrules score` does. `path` is as for `read`.

    `observed` is a file, a folder or a table. Left out, it is the hub's own.

    There is a row for each model, target, series and `by` value. With `scale="log"`, log(x + 1) is scored. The scores
    are written to `output`, if there is one. The report has the verdict on every forecast that was read.
    """
    given.check_choice("scale", scale, SCALES)
    if output is not None:
        format_or_csv(Path(output))
        check_writable(Path(output))
    collection = collect(path, hub, runner_for(executor), kind=kind)
    hub = collection.hub
    options = ScoreOptions(where=given.selection(hub, where), by=_groupings(hub, by), scale=scale, baseline=baseline)
    _check_baseline(collection, baseline)
    observations = observations_for(collection, observed)
    if observations is None:
        raise HubrulesError(NONE_FOUND)
    inputs = [*forecast_paths(collection), *observations.about.inputs]
    guard = overwriting.for_table(hub, inputs, "a table of scores", ["model_id", "n"])
    if output is not None:
        guard.check(Path(output))

    files = _scored_files(collection, observations, options)
    board = scoreboard(hub, files, observations, options)
    said = (*collection.notes, *notes.on_files(board), *observations.about.notes, *notes.on_scores(board))
    if isinstance(board.result, Obstacle):
        raise HubrulesError(notes.why_no_scores(board, said))

    table = _scores_table(hub, board.result.table, options.by)
    result = Result(table, said, Report(tuple(file.report for file in files)), guard)
    if output is not None:
        result.write(output)
    return result


def _groupings(hub: Hub, by: str | Iterable[str] | None) -> list[str]:
    """The columns to split scores by, beside the model. Series are always kept apart."""
    asked = [by] if isinstance(by, str) else by
    names = dict.fromkeys(hub.forecasts.series)
    if asked is not None:
        names |= dict.fromkeys(name for name in asked if name != "model_id")
    known = dict.fromkeys([*hub.columns, *hub.forecasts.series, "round"])
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or ""
            raise HubrulesError(f"there is no column {quoted(name)} to split scores by. {hint}")
        if name in hub.columns_of_the_row:
            raise HubrulesError(f"cannot split scores by {name}: it differs between the rows of one unit")
        if name in FIGURES:
            raise HubrulesError(f"cannot split scores by {name}: the table of scores has its own column of that name")
    return list(names)


def _check_baseline(collection: Collection, baseline: str | None) -> None:
    models = sorted({entry.name.model_id for entry in collection.forecasts if entry.name})
    if baseline is not None and baseline not in models:
        hint = suggestion(baseline, models) or ""
        raise HubrulesError(f"the baseline {quoted(baseline)} has no forecast here. {hint}")


def _scored_files(collection: Collection, observations: Observations, options: ScoreOptions) -> list[ScoredFile]:
    """Files are scored by the worker that reads them, a batch at a time, and it hands back no rows."""
    scoring = BatchExtract(take=_vetted, finish=partial(_score_batch, pickle.dumps(observations), options))

    def read(entries: Sequence[Entry], extract: Extract) -> dict[Entry, ScoredFile]:
        files = collection.read(entries, extract) if entries else []
        return {file.entry: ScoredFile(file.entry.label, file.report, file.extracted) for file in files}

    files = read([entry for entry in collection.forecasts if entry.name], scoring)
    files |= read([entry for entry in collection.forecasts if not entry.name], _nothing)
    # A worker cannot know that a file is in the wrong folder, say. Its batch is scored again without it.
    spoilt = {file.batch for file in files.values() if file.batch and not is_usable(file)}
    files |= read([entry for entry, file in files.items() if file.batch in spoilt and is_usable(file)], scoring)
    return [files[entry] for entry in collection.forecasts]


def _vetted(prepared: PreparedForecast, findings: list[Finding]) -> ModelFile:
    return ModelFile(model=prepared.constants[MODEL], file=vetted(prepared))


def _nothing(prepared: PreparedForecast, findings: list[Finding]) -> None:
    """A file whose name gives no model is read only for the verdict on it."""


def _score_batch(
    packed_observations: bytes, options: ScoreOptions, hub: Hub, files: list[ModelFile | None]
) -> list[FileScores | None]:
    """A file whose rows could not be read is None."""
    observations = _unpacked(packed_observations)
    results = score_files(hub, [file for file in files if file], observations, options)
    for batch in {scored.batch for scored in results if scored.batch}:
        if reason := lacks_a_column(observations, batch.matching):
            raise UnusableObservations(reason)  # No other file could put that right, so none need be read.
    in_turn = iter(results)
    return [next(in_turn) if file else None for file in files]


@lru_cache(maxsize=1)
def _unpacked(packed_observations: bytes) -> Observations:
    observations: Observations = pickle.loads(packed_observations)
    return observations


def _scores_table(hub: Hub, scores: Any, by: Sequence[str]) -> OutputTable:
    """In CSV, no model's id or other text may act as a spreadsheet's formula."""
    columns = [k.flat(column) for column in scores.columns]
    types = types_of_columns(hub)
    return OutputTable(
        names=scores.column_names,
        columns=columns,
        types={name: types[name] for name in by if name != "target"},
        csv_columns=[defused(column) if column.type == k.TEXT else column for column in columns],
        csv_null="",
        csv_by_default=True,
    )

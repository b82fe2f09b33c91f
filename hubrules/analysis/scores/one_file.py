"""Score a file's units: select them, set the flawed ones aside, match the rest and score each."""

import os
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from attrs import define, field

from hubrules import kernels as k
from hubrules.analysis.predictions import LARGEST_VALUE, ModelPredictions, Predictions, across_files
from hubrules.analysis.scores.dense import Scores, as_numpy, by_rank
from hubrules.analysis.scores.metrics import scores_of
from hubrules.analysis.scores.options import ScoreOptions
from hubrules.analysis.scores.rivals import refuse_rivals
from hubrules.analysis.scores.soundness import VettedFile
from hubrules.analysis.scores.unit_scores import TARGET, UnitScores, across_output_types
from hubrules.config.model import Hub
from hubrules.expressions.compile import Frame
from hubrules.kernels import Array, Categorical
from hubrules.observed.account import MatchAccount
from hubrules.observed.outcomes import outcomes
from hubrules.observed.table import Observations
from hubrules.observed.units import targets_of

# Where two output types of a unit give the same score, that of the one which comes first here counts.
_PRECEDENCE = ("pmf", "quantile", "cdf", "sample")
_OF_PROBABILITIES = ("pmf", "cdf")


class NotScored(Enum):
    """Why a sound unit has no score, or lacks one that its output type usually gives."""

    NO_OBSERVATION = auto()
    IN_NO_BIN = auto()
    NEGATIVE = auto()
    HUGE = auto()
    NO_DISTRIBUTION = auto()
    BAD_PARAMETERS = auto()
    NORMAL_ON_THE_LOG_SCALE = auto()

    LEVELS_NOT_IN_PAIRS = auto()
    SAMPLES_NOT_JOINT = auto()
    TOO_LARGE_TO_FIT = auto()


_WHY_A_SCORE_IS_LACKING = {
    "dispersion": NotScored.LEVELS_NOT_IN_PAIRS,
    "energy_score": NotScored.SAMPLES_NOT_JOINT,
    "log_score": NotScored.TOO_LARGE_TO_FIT,
}


@define(unsafe_hash=True)
class BatchScores:
    """What came of the sound units of some files. A forecast, as these count them, is one output type of one unit.

    An executor may hand back a copy of it with each of its files. The copies are equal, by their `id`.
    """

    id: bytes = field(factory=lambda: os.urandom(16))
    scores: UnitScores | None = field(default=None, eq=False)
    unscored: Counter[NotScored] = field(factory=Counter, eq=False)
    matching: MatchAccount = field(factory=MatchAccount, eq=False)
    sums_days: bool = field(default=False, eq=False)


class FileScores(NamedTuple):
    """All that is kept of a file.

    Attributes:
        batch: Shared by the files that were scored together. It is None for a file with no sound unit.
        flawed: How many of the selected forecasts have each flaw.
        unplaced: How many rows are of no known unit.
    """

    batch: BatchScores | None
    flawed: Counter[str]
    unplaced: int


class ModelFile(NamedTuple):
    model: str
    file: VettedFile


def score_file(hub: Hub, model: str, file: VettedFile, observed: Observations, options: ScoreOptions) -> FileScores:
    return score_files(hub, [ModelFile(model, file)], observed, options)[0]


def score_files(
    hub: Hub, files: Sequence[ModelFile], observed: Observations, options: ScoreOptions
) -> list[FileScores]:
    """Matching a few files' units costs little more than matching one's."""
    batch = _score_batch(hub, _sound_and_selected(hub, files, options), observed, options)
    return [
        FileScores(
            batch=batch if sent.file.has_sound_units else None,
            flawed=_flaws_selected(hub, sent, options),
            unplaced=sent.file.unplaced,
        )
        for sent in files
    ]


def _score_batch(
    hub: Hub, outputs: Sequence[Predictions], observed: Observations, options: ScoreOptions
) -> BatchScores:
    refuse_rivals(hub, [predictions for predictions in outputs if not _why_no_unit_is_scored(predictions, None)])
    batch = BatchScores()
    parts_by_type: dict[str, list[UnitScores]] = {type: [] for type in _PRECEDENCE}
    for predictions in outputs:
        if part := _score_output(hub, predictions, observed, options, batch):
            parts_by_type.setdefault(predictions.output.type, []).append(part)
    if parts := list(chain.from_iterable(parts_by_type.values())):
        batch.scores = across_output_types(parts)
    return batch


def _flaws_selected(hub: Hub, sent: ModelFile, options: ScoreOptions) -> Counter[str]:
    flawed: Counter[str] = Counter()
    for output in sent.file.outputs:
        if output.is_sound.false_count:
            (predictions,) = across_files(hub, [ModelPredictions(sent.model, [output.predictions])])
            flawed.update(_tally(output.flaws, pc.and_not(_is_selected(hub, predictions, options), output.is_sound)))
    return flawed


def _sound_and_selected(hub: Hub, files: Sequence[ModelFile], options: ScoreOptions) -> list[Predictions]:
    joined = across_files(hub, [ModelPredictions(model, file.sound_parts()) for model, file in files])
    selected = [predictions.only(_is_selected(hub, predictions, options)) for predictions in joined]
    return [predictions for predictions in selected if predictions.units.size]


def _is_selected(hub: Hub, predictions: Predictions, options: ScoreOptions) -> Array:
    units = predictions.units
    if options.where is None:
        return k.repeat(True, units.size, k.BOOL)
    return Frame(units.size, units.columns, {hub.output_columns.type: predictions.output.word}).holds(options.where)


def _tally(column: Categorical, mask: Array) -> dict[str, int]:
    tallies = pc.value_counts(column.codes.filter(mask)).to_pylist()
    return {column.values[tally["values"]]: tally["counts"] for tally in tallies}


def _score_output(
    hub: Hub, predictions: Predictions, observed: Observations, options: ScoreOptions, batch: BatchScores
) -> UnitScores | None:
    """The scores of one output type of one task, or None if no unit has any. What is left out is told to `batch`."""
    if cause := _why_no_unit_is_scored(predictions, options.scale):
        batch.unscored[cause] += predictions.units.size
        return None
    truth = outcomes(hub, predictions.units, predictions.output, observed)
    batch.matching.add(truth.account)
    batch.sums_days |= predictions.units.task.observed.sum_days > 1
    batch.unscored[NotScored.NO_OBSERVATION] += truth.values.null_count - truth.in_no_bin
    batch.unscored[NotScored.IN_NO_BIN] += truth.in_no_bin

    is_scored = pc.is_valid(truth.values)
    for cause, is_fit in _fitness(predictions, truth.values, options.scale).items():
        batch.unscored[cause] += pc.and_not(is_scored, is_fit).true_count
        is_scored = pc.and_(is_scored, is_fit)
    if not is_scored.true_count:
        return None

    predictions = predictions.only(is_scored)
    units = predictions.units
    metrics = scores_of(hub, predictions, as_numpy(truth.values.filter(is_scored)), options.scale, options.by)
    batch.unscored.update(_lacking(metrics))
    return UnitScores(columns={**units.columns, TARGET: targets_of(hub, units)}, metrics=metrics, size=units.size)


def _why_no_unit_is_scored(predictions: Predictions, scale: str | None) -> NotScored | None:
    if predictions.output.type != "parameters":
        return None
    if predictions.output.distribution is None:
        return NotScored.NO_DISTRIBUTION
    return NotScored.NORMAL_ON_THE_LOG_SCALE if scale == "log" else None


def _fitness(predictions: Predictions, observed: Array, scale: str | None) -> dict[NotScored, Array]:
    """For each thing that could keep a unit from being scored, whether it does not."""
    output = predictions.output
    fitness = {}
    sizes = pc.abs(predictions.value)
    if max(pc.max(sizes).as_py(), pc.max(pc.abs(observed)).as_py() or 0) > LARGEST_VALUE:
        largest = pc.max_element_wise(k.aggregate(predictions.unit, sizes, "max"), pc.abs(observed))
        fitness[NotScored.HUGE] = pc.less_equal(largest, LARGEST_VALUE)
    if output.distribution:
        parameters = by_rank(predictions)
        mean = parameters[:, predictions.ids.index(output.distribution.mean)]
        sd = parameters[:, predictions.ids.index(output.distribution.sd)]
        fitness[NotScored.BAD_PARAMETERS] = pa.array(~np.isnan(mean) & (sd >= 0))
    elif scale == "log" and output.type not in _OF_PROBABILITIES:
        lowest = pc.min_element_wise(k.aggregate(predictions.unit, predictions.value, "min"), observed)
        fitness[NotScored.NEGATIVE] = pc.greater_equal(lowest, 0.0)
    return fitness


def _lacking(metrics: Scores) -> dict[NotScored, int]:
    return {
        cause: int(np.isnan(metrics[name].values).sum())
        for name, cause in _WHY_A_SCORE_IS_LACKING.items()
        if name in metrics
    }

"""Forecasts in the shape that the arithmetic takes: the values of one output type of one task, unit by unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blocks import Block
from hubrules.config.model import Hub, Output, Task
from hubrules.findings import Finding
from hubrules.kernels import Array, Categorical, Keys
from hubrules.observed.units import TaskUnits, constant_column
from hubrules.reading.vocabulary import BAD

MODEL = "model.id"
"""The name of a unit's model, among its columns as in expressions."""
LARGEST_VALUE = 1e150
"""Past this a square overflows. One such score would blank every model's relative skill."""


class FilePredictions(NamedTuple):
    """One output type of one task in one file, as a worker hands it back.

    `group`, `task` and `output` are positions in the hub, which stays behind. The rest is as in `Predictions`.
    """

    round: str | None
    group: int
    task: int
    output: int
    columns: dict[str, Categorical]
    unit: Keys
    rank: Array
    value: Array


class SoundPredictions(NamedTuple):
    """What analysis can use of one file, and the number of its other rows."""

    parts: list[FilePredictions]
    set_aside: int


class ModelPredictions(NamedTuple):
    """All that one model's file predicts."""

    model: str
    parts: Sequence[FilePredictions]


class Predictions(NamedTuple):
    """One output type of one task, from many files. Its `units` have a `model.id`, a `round` and a series too.

    `unit`, `rank` and `value` have an item for each row. `rank` is the position of the row's id in the config, or
    among its file's sample ids. But for samples, the rows are in order of unit and then of rank.
    """

    units: TaskUnits
    output: Output
    unit: Keys
    rank: Array
    value: Array

    def only(self, kept: Array) -> Predictions:
        """These predictions, for the units for which `kept` is true."""
        if not kept.false_count:
            return self
        units = self.units.take(k.rows_of(kept))
        is_kept_row = kept.take(self.unit.ids)
        new_number = pc.cumulative_sum(kept.cast(k.INT), start=k.scalar(-1))
        return self._replace(
            units=units,
            unit=Keys(new_number.take(self.unit.ids.filter(is_kept_row)), units.size),
            rank=self.rank.filter(is_kept_row),
            value=self.value.filter(is_kept_row),
        )

    def at_rank(self, rank: int | None) -> Array:
        """Each unit's value for one id; null where it has none."""
        size = self.units.size
        if rank is None:
            return pa.nulls(size, k.FLOAT)
        rows = k.rows_of(pc.equal(self.rank, k.scalar(rank)))
        if len(rows) < size:
            rows = rows.take(pc.index_in(k.count_up(size), value_set=self.unit.ids.take(rows)))
        return self.value.take(rows)

    @property
    def ids(self) -> Sequence[str | None]:
        """The output's ids, in order of rank. Samples may have none."""
        return self.output.ids.values if self.output.ids else ()

    @property
    def levels(self) -> list[float]:
        """The ids of quantiles, as numbers."""
        return [float(id) for id in self.ids if id is not None]


def extract_predictions(prepared: PreparedForecast, findings: list[Finding]) -> SoundPredictions:
    """What is kept of a file while it is in memory: its units that have no faulty cell and no empty value.

    A unit goes whole, as its other values alone would be another forecast than the one that was sent.
    """
    is_faulty = k.any_of(mask for mask in (prepared.with_faulty_cells(), prepared.forecast.blank) if mask is not None)
    blocks = prepared.filled
    if is_faulty is not None:
        blocks = [_without_units_of(block, is_faulty) for block in blocks]
    return predictions_of(prepared, blocks)


def predictions_of(prepared: PreparedForecast, blocks: Sequence[Block]) -> SoundPredictions:
    """These blocks as they are. A faulty value is null, and counts as set aside."""
    forecast = prepared.forecast
    parts = [_of_block(prepared, block) for block in blocks if len(block.rows)]
    kept = sum(len(part.value) - part.value.null_count for part in parts)
    return SoundPredictions(
        parts=parts, set_aside=forecast.size + forecast.sheet.lost - kept - _rightly_empty(prepared)
    )


def _rightly_empty(prepared: PreparedForecast) -> int:
    """How many rows say, as the hub lets them, that there is no forecast. They have no fault, and nothing to lose."""
    blank = prepared.forecast.blank
    if blank is None:
        return 0
    return sum(blank.take(block.rows).true_count for block in prepared.filled if block.output.missing_value == "off")


def _without_units_of(block: Block, is_faulty: Array) -> Block:
    faulty_units = block.units.ids.filter(is_faulty.take(block.rows))
    kept = block.take(k.rows_of(pc.invert(pc.is_in(block.units.ids, value_set=faulty_units))))
    return evolve(kept, units=kept.units.dense())


def _of_block(prepared: PreparedForecast, block: Block) -> FilePredictions:
    forecast = prepared.forecast
    group = forecast.group
    columns = {name: _plain(forecast.cells[name].take(block.unit_rows)) for name in group.columns}
    for name in columns.keys() & prepared.hub.columns_of_the_row:  # A unit has no one value in these.
        columns[name] = constant_column(None, block.units.size)
    for part in prepared.hub.forecasts.series:
        columns[part] = constant_column(prepared.constants.get(part), block.units.size)
    return FilePredictions(
        round=forecast.round,
        group=prepared.hub.groups.index(group.whole),
        task=group.whole.tasks.index(block.task),
        output=block.task.outputs.index(block.output),
        columns=columns,
        unit=block.units,
        rank=_sample_ranks(prepared, block) if block.ranks is None else block.ranks,
        value=forecast.value.take(block.rows),
    )


def _sample_ranks(prepared: PreparedForecast, block: Block) -> Array:
    """Each row's place among the ids that the modeller chose, sorted as text so that the order of rows has no say."""
    ids = prepared.forecast.cells[prepared.hub.output_columns.id].take(block.rows)
    texts = ids.spread([id if isinstance(id, str) else "" for id in ids.values], k.TEXT)
    return pc.index_in(texts, value_set=texts.unique().sort())


def _plain(column: Categorical) -> Categorical:
    """The column with nothing but text and empty cells among its values. One that the file lacks is empty."""
    if BAD not in column.values:
        return column
    return k.merged([value if isinstance(value, str) else None for value in column.values], column.codes)


def across_files(hub: Hub, files: Iterable[ModelPredictions]) -> list[Predictions]:
    """The files' predictions, joined wherever they have the same task, output type and columns."""
    alike: dict[tuple[Task, int, tuple[str, ...]], list[FilePredictions]] = {}
    for file in files:
        for part in file.parts:
            group = hub.groups[part.group]
            key = (group.tasks[part.task], part.output, tuple(group.columns))
            alike.setdefault(key, []).append(_with_model_and_round(part, file.model))
    return [_joined(hub, parts) for parts in alike.values()]


def _with_model_and_round(part: FilePredictions, model: str) -> FilePredictions:
    size = part.unit.size
    added = {MODEL: constant_column(model, size), "round": constant_column(part.round, size)}
    return part._replace(columns=part.columns | added)


def _joined(hub: Hub, parts: Sequence[FilePredictions]) -> Predictions:
    first = parts[0]
    group = hub.groups[first.group]
    task = group.tasks[first.task]
    columns = {name: k.concatenated([part.columns[name] for part in parts]) for name in first.columns}
    size = 0
    unit_numbers = []
    for part in parts:
        unit_numbers.append(pc.add(part.unit.ids, pa.scalar(size, k.INT)))
        size += part.unit.size
    return Predictions(
        units=TaskUnits(group=group, task=task, columns=columns, size=size),
        output=task.outputs[first.output],
        unit=Keys(pa.concat_arrays(unit_numbers), size),
        rank=pa.concat_arrays([part.rank for part in parts]),
        value=pa.concat_arrays([part.value for part in parts]),
    )

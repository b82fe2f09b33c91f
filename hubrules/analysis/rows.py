"""Many forecasts' rows as one table, with a column for the model."""

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL
from hubrules.checks.prepared import PreparedForecast
from hubrules.config.model import Hub
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.findings import Finding
from hubrules.kernels import Array, Categorical
from hubrules.observed.units import constant_column
from hubrules.reading.forecast import Forecast


class SoundRows(NamedTuple):
    """A file's sound rows, in its own order. `cells` has every column but the value, and `group` is a position.

    `set_aside` counts the other rows. A file that passes has some only where the hub has made an error a warning.
    """

    round: str | None
    group: int
    cells: dict[str, Categorical]
    value: Array
    set_aside: int


class ModelRows(NamedTuple):
    model: str
    rows: SoundRows


def extract_rows(prepared: PreparedForecast, findings: list[Finding]) -> SoundRows:
    """What is kept of a file while it is in memory."""
    forecast = prepared.forecast
    by_block = [block.rows.cast(k.INT) for block in prepared.filled]
    placed = pa.chunked_array(by_block, k.INT).combine_chunks()
    is_sound = k.mask_of(placed, forecast.size)
    if (is_faulty := prepared.with_faulty_cells()) is not None:
        is_sound = pc.and_not(is_sound, is_faulty)
    rows = k.rows_of(is_sound)
    forecast = _with_ids_as_sent(prepared)
    return SoundRows(
        round=forecast.round,
        group=prepared.hub.groups.index(forecast.group.whole),
        cells={name: column.take(rows) for name, column in forecast.cells.items()}
        | {part: constant_column(prepared.constants.get(part), len(rows)) for part in prepared.hub.forecasts.own_parts},
        value=forecast.value.take(rows),
        set_aside=forecast.size + forecast.sheet.lost - len(rows),
    )


def _with_ids_as_sent(prepared: PreparedForecast) -> Forecast:
    """Less the ids that the reader has made for samples that other columns identify."""
    forecast, names = prepared.forecast, prepared.hub.output_columns
    if not names.sample:
        return forecast
    is_sample = pc.invert(forecast.cells[names.sample[0]].holds(None))
    return forecast.with_cells(names.id, is_sample, constant_column(None, is_sample.true_count))


def one_table(hub: Hub, files: Sequence[ModelRows], where: Node | None) -> dict[str, Array]:
    """The rows for which `where` holds. Every column but the value is text, in the hub's spelling."""
    names = _column_names(hub, files)
    chunks: dict[str, list[Array]] = {name: [] for name in names}
    values = []
    for file in files:
        columns, value = _selected(file, where)
        values.append(value)
        for name in names:
            chunks[name].append(_text(columns[name]) if name in columns else pa.nulls(len(value), k.TEXT))
    table = {name: pa.chunked_array(parts, k.TEXT).combine_chunks() for name, parts in chunks.items()}
    table[hub.output_columns.value] = pa.chunked_array(values, k.FLOAT).combine_chunks()
    return table


def _column_names(hub: Hub, files: Sequence[ModelRows]) -> list[str]:
    """All but the value's. The task columns are those of the files' rounds."""
    positions = sorted({file.rows.group for file in files})
    groups = [hub.groups[position] for position in positions] or hub.groups
    names = ["model_id", *hub.forecasts.own_parts]
    if any(group.round_column is None for group in groups):
        names.append("round")
    for group in groups:
        names.extend(group.columns)
    return list(dict.fromkeys([*names, *hub.output_columns.names[:-1]]))


def _selected(file: ModelRows, where: Node | None) -> tuple[dict[str, Categorical], Array]:
    """The file's other columns and its values, at the rows for which `where` holds."""
    value = file.rows.value
    model = constant_column(file.model, len(value))
    columns = {"round": constant_column(file.rows.round, len(value)), **file.rows.cells, "model_id": model}
    if where is None:
        return columns, value
    rows = k.rows_of(Frame(len(value), columns | {MODEL: model}).holds(where))
    return {name: column.take(rows) for name, column in columns.items()}, value.take(rows)


def _text(column: Categorical) -> Array:
    """A cell that the file lacks, in an optional column, is null."""
    return column.spread([value if isinstance(value, str) else None for value in column.values], k.TEXT)

"""Find the units of a file that can be scored: those that no fault touches, and that no row in doubt may be part of."""

from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import FilePredictions, predictions_of
from hubrules.checks.known_cells import cells_of, matches_none, sound_cells
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blocks import Block
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.causes import CellCause
from hubrules.reading.sheet import Fault

IN_DOUBT = "in-doubt"
"""The flaw of a unit that lacks a row, where a row that cannot be placed may be that one."""
EMPTY = "empty"
"""That of a unit with an empty value, where the hub allows one."""


class VettedPredictions(NamedTuple):
    """One output type of one task in a file. `flaws` has a code for each unit that cannot be scored, or else None."""

    predictions: FilePredictions
    flaws: Categorical
    is_sound: Array

    def sound(self) -> FilePredictions:
        part, is_sound = self.predictions, self.is_sound
        if not is_sound.false_count:
            return part
        units, rows = k.rows_of(is_sound), k.rows_of(is_sound.take(part.unit.ids))
        return part._replace(
            columns={name: column.take(units) for name, column in part.columns.items()},
            unit=part.unit.take(rows).dense(),
            rank=part.rank.take(rows),
            value=part.value.take(rows),
        )


class VettedFile(NamedTuple):
    """A file's units, and the number of its rows that are of none."""

    outputs: list[VettedPredictions]
    unplaced: int

    @property
    def has_sound_units(self) -> bool:
        return any(output.is_sound.true_count for output in self.outputs)

    def sound_parts(self) -> list[FilePredictions]:
        parts = [output.sound() for output in self.outputs]
        return [part for part in parts if part.unit.size]


class _Flaw(NamedTuple):
    """A finding's code, and whether each unit of a block has it."""

    code: str
    is_flawed: Array


def vetted(prepared: PreparedForecast) -> VettedFile:
    blocks = prepared.filled
    parts = predictions_of(prepared, blocks).parts
    outputs = []
    for block, part in zip(blocks, parts, strict=True):
        flaws = _first_flaws(list(_flaws(prepared, block)), block.units.size)
        outputs.append(VettedPredictions(predictions=part, flaws=flaws, is_sound=flaws.holds(None)))
    return VettedFile(outputs=outputs, unplaced=len(prepared.rows_in_doubt) + prepared.forecast.sheet.lost)


def _first_flaws(flaws: list[_Flaw], size: int) -> Categorical:
    positions = k.repeat(0, size)
    for position, flaw in reversed(list(enumerate(flaws, 1))):
        positions = pc.if_else(flaw.is_flawed, k.scalar(position), positions)
    return k.merged([None, *(flaw.code for flaw in flaws)], positions)


def _flaws(prepared: PreparedForecast, block: Block) -> Iterator[_Flaw]:
    """The most telling first, as a unit is counted under only one."""
    for fault in prepared.faults:
        if fault.code != "missing-rows" and _spoils(prepared, fault):
            yield _Flaw(fault.code, _touched(prepared, block, fault))
    if (is_faulty := prepared.with_faulty_cells()) is not None:
        yield from _faulty_cells(prepared, block, is_faulty)
    values = prepared.forecast.value
    if values.null_count:
        yield _Flaw(EMPTY, k.aggregate(block.units, pc.is_null(values.take(block.rows)), "any"))
    if block.repeats:
        yield _Flaw("duplicate-row", _sent_with_two_values(prepared, block))
    if block.near_doubt:
        yield _Flaw(IN_DOUBT, _in_doubt(prepared, block))
    if prepared.hub.refuses("missing-rows") and (lacking := _lacks_required_ids(prepared, block)) is not None:
        yield _Flaw("missing-rows", lacking)


def _spoils(prepared: PreparedForecast, fault: Fault) -> bool:
    """Whether the fault is an error, and one that may change what a forecast says."""
    hub = prepared.hub
    if hub.severity.get(fault.code, fault.severity) != "error":
        return False
    if fault.cause == (hub.output_columns.id, CellCause.NUMBER_SPELLING):
        return False  # A level of 0.50 is 0.5.
    if fault.code in ("file-dialect", "file-unreadable"):
        return False  # A line that was lost leaves in doubt only the units that lack a row.
    if fault.code == "extra-column":
        return fault.column in prepared.forecast.positions  # Then it is there twice.
    if fault.code == "bad-type" and fault.rows is None and fault.repair:
        column = prepared.forecast.group.columns.get(fault.column or "")
        return column is not None and column.type == "text"  # Stored as a number, a code has lost its zeros.
    return True


def _touched(prepared: PreparedForecast, block: Block, fault: Fault) -> Array:
    """Whether each unit has a row with the fault. One with no rows is of the whole file, or of its rule's task."""
    if fault.rows is not None:
        return _units_of(prepared, block, fault.rows)
    tasks = [task for task in prepared.forecast.group.tasks if any(rule.id == fault.code for rule in task.rules)]
    return k.repeat(not tasks or block.task in tasks, block.units.size, k.BOOL)


def _faulty_cells(prepared: PreparedForecast, block: Block, is_faulty: Array) -> Iterator[_Flaw]:
    """Where a hub lets a fault pass, its cells still cannot be understood."""
    for fault in prepared.faults:
        if fault.rows is not None and fault.column and fault.code != "missing-rows":
            rows = fault.rows.filter(is_faulty.take(fault.rows))
            yield _Flaw(fault.code, _units_of(prepared, block, rows))
    yield _Flaw(IN_DOUBT, _units_of(prepared, block, k.rows_of(is_faulty)))


def _units_of(prepared: PreparedForecast, block: Block, rows: Array) -> Array:
    """Whether each of the block's units is that of one of these rows, be they placed in the block or not."""
    forecast = prepared.forecast
    columns = _unit_and_type(prepared)
    units = cells_of(forecast, block.unit_rows, columns)
    return k.matches(units, cells_of(forecast, rows, columns), columns, block.units.size)


def _unit_and_type(prepared: PreparedForecast) -> tuple[str, ...]:
    return (*prepared.forecast.group.unit_columns, prepared.hub.output_columns.type)


def _sent_with_two_values(prepared: PreparedForecast, block: Block) -> Array:
    assert block.repeats is not None
    forecast = prepared.forecast
    repeats = block.repeats.rows

    def keys_of(rows: Array) -> dict[str, Categorical]:
        return {name: forecast.cells[name].take(rows) for name in forecast.key_columns}

    originals = block.rows.take(k.lookup(keys_of(repeats), keys_of(block.rows), len(repeats)))
    differs = pc.not_equal(forecast.value.take(repeats), forecast.value.take(originals)).fill_null(True)
    return _units_of(prepared, block, repeats.filter(differs))


def _in_doubt(prepared: PreparedForecast, block: Block) -> Array:
    """Whether each unit lacks a row that one in doubt could be. So a whole unit loses nothing by a stray row."""
    forecast = prepared.forecast
    if block.output.ids is None:
        return _has_too_few_or_many_samples(block)
    is_short = pc.less(k.sizes(block.units), len(block.output.ids.values))
    if not is_short.true_count or forecast.sheet.lost:
        return is_short
    id_column = prepared.hub.output_columns.id
    units = cells_of(forecast, block.unit_rows, _unit_and_type(prepared))
    doubtful = sound_cells(forecast, prepared.rows_in_doubt)
    with_no_id = [cells for cells in doubtful if id_column not in cells]
    masks = [pc.and_not(is_short, matches_none(units, block.units.size, with_no_id))]
    ids = forecast.cells[id_column].take(block.rows)
    for code, id in enumerate(ids.values):
        if id in block.output.ids.members:
            rows_with_the_id = {**units, id_column: Keys(k.repeat(code, block.units.size), len(ids.values))}
            has_it = k.mask_of(block.units.ids.filter(ids.holds(id)), block.units.size)
            masks.append(pc.invert(pc.or_(has_it, matches_none(rows_with_the_id, block.units.size, doubtful))))
    return k.any_of(masks)


def _has_too_few_or_many_samples(block: Block) -> Array:
    """The checks count no samples beside a row in doubt. A unit needs as many as most have, and as the hub takes."""
    counts = k.sizes(block.units)
    usual = -k.first(pc.mode(pc.negate(counts)).field("mode"))  # In a tie, the greater.
    output = block.output
    is_too_few = pc.less(counts, max(usual, output.min_samples))
    return pc.or_(is_too_few, pc.greater(counts, output.max_samples or len(block.rows)))


def _lacks_required_ids(prepared: PreparedForecast, block: Block) -> Array | None:
    """None if no unit does. That a file lacks a whole unit is no flaw in the units that it has."""
    ids = block.output.ids
    if ids is None or not ids.required or len(block.rows) == block.units.size * len(ids.values):
        return None
    required = set(ids.required)
    is_required = pa.array([id in required for id in ids.values]).take(block.ranks)
    return pc.less(k.aggregate(block.units, is_required.cast(k.INT), "sum"), len(required))

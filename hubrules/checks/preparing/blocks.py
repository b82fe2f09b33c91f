"""Gather the rows of each output type of each task, put them in order, and note repeats and values out of bounds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import pyarrow.compute as pc
from attrs import evolve, frozen

from hubrules import kernels as k
from hubrules.checks.preparing.bounds import OutOfBounds, out_of_bounds
from hubrules.checks.preparing.placement import Placement
from hubrules.checks.preparing.repeats import Repeats, sorted_by, sorted_near_repeats
from hubrules.config.model import Output, Task
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.forecast import Forecast
from hubrules.reuse import reusing_the_last


@frozen(eq=False, slots=False)
class Block:
    """The rows of one output type of one task."""

    task: Task
    output: Output
    rows: Array
    """The sound rows, without repeats: by unit and then by id, or in the file's order if the hub lists no ids."""
    units: Keys
    """The forecast unit of each of `rows`."""
    all_rows: Array
    """Every row that must belong here, in the file's order: repeats too, and rows in doubt that fit nowhere else."""
    near_doubt: bool
    """Whether a row in doubt, or a line that could not be read, could belong here."""
    may_lack_rows: bool
    """Whether one of those is refused, and so may turn out to be a row that seems to be missing."""
    out_of_bounds: tuple[OutOfBounds, ...] = ()
    repeats: Repeats | None = None
    ranks: Array | None = None
    """The place of each of `rows` among the output's ids; None if the output lists none, or there are no rows."""

    @cached_property
    def unit_rows(self) -> Array:
        """The first row of each unit."""
        return self.rows.take(self.units.first_rows())

    def take(self, positions: Array) -> Block:
        """The block with only these of its `rows`, in this order. Its units keep their numbers."""
        ranks = None if self.ranks is None else self.ranks.take(positions)
        return evolve(self, rows=self.rows.take(positions), units=self.units.take(positions), ranks=ranks)


def blocks_of(forecast: Forecast, placement: Placement, *, refused_lines: bool) -> tuple[Block, ...]:
    """A block for each output type of each task, whether or not it has rows.

    `refused_lines` is whether some lines could not be read, and the file is refused for it.
    """
    unit_keys = [forecast.cells[name].keys for name in forecast.group.unit_columns]
    ids = forecast.cells[forecast.hub.output_columns.id]
    blocks = []
    for block in _sorted_blocks(forecast.size, placement, unit_keys, ids):
        if forecast.sheet.lost:
            block = evolve(block, near_doubt=True, may_lack_rows=block.may_lack_rows or refused_lines)
        if outside := out_of_bounds(forecast, block.output, block.all_rows):
            block = evolve(block, out_of_bounds=outside)
        blocks.append(block)
    return tuple(blocks)


@reusing_the_last
def _sorted_blocks(size: int, placement: Placement, unit_keys: Sequence[Keys], ids: Categorical) -> list[Block]:
    """The blocks as far as they follow from the task columns and the ids, whatever the values."""
    units = k.combine(unit_keys, size)
    return [_in_order(ids, _gathered(placement, number, units)) for number in range(len(placement.task_outputs))]


def _gathered(placement: Placement, number: int, units: Keys) -> Block:
    """The block of one of the placement's `task_outputs`, with its rows as the file has them."""
    task, output = placement.task_outputs[number]
    bit = 1 << number
    sound, certain, doubts = [], [], []
    for fit in placement.fits:
        could_belong = bool(fit.candidates & bit)
        is_sound = could_belong and not fit.in_doubt
        sound.append(is_sound)
        certain.append(is_sound or fit.candidates == bit)
        if could_belong and fit.in_doubt:
            doubts.append(fit)
    rows = placement.rows(sound)
    all_rows = rows if certain == sound else placement.rows(certain)
    return Block(
        task=task,
        output=output,
        rows=rows,
        units=units.take(rows).dense(),
        all_rows=all_rows,
        near_doubt=bool(doubts),
        may_lack_rows=any(not fit.tolerated for fit in doubts),
    )


def _in_order(ids: Categorical, block: Block) -> Block:
    """The block with its rows in their order, and its repeats set aside."""
    if not len(block.rows):
        return block
    if block.output.ids is None:
        return _without_repeats(ids, block)
    rank_of = {id: rank for rank, id in enumerate(block.output.ids.values)}
    ranks = ids.take(block.rows).spread([rank_of.get(id, 0) for id in ids.values], k.INT)
    block = evolve(block, ranks=ranks)
    key = k.combine([block.units, Keys(ranks, len(rank_of))], len(block.rows)).ids
    if k.rises(key):  # In order with no repeats, as most files have them.
        return block
    by_key = sorted_by(key)
    kept = by_key.order.filter(by_key.is_new)
    return evolve(block.take(kept), repeats=by_key.repeats(block.rows))


def _without_repeats(ids: Categorical, block: Block) -> Block:
    """A block whose ids the hub does not list, with its repeats set aside and the rest in the file's order."""
    by_key = sorted_near_repeats(ids.keys.take(block.rows), block.units)
    if by_key is None:
        return block
    is_kept = pc.invert(k.mask_of(by_key.repeated, len(block.rows)))
    units = block.units._replace(ids=block.units.ids.filter(is_kept))
    return evolve(block, rows=block.rows.filter(is_kept), units=units, repeats=by_key.repeats(block.rows))

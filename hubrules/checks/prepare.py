"""Prepare a forecast for its checks: sort its rows into blocks, and set aside what would be blamed twice.

These steps build on one another, so that the checks need not.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from hubrules import kernels as k
from hubrules.checks.known_cells import KnownCells, sound_cells
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blocks import Block, blocks_of
from hubrules.checks.preparing.bounds import out_of_every_bound
from hubrules.checks.preparing.derived import mend_derived_cells
from hubrules.checks.preparing.gaps import find_gaps
from hubrules.checks.preparing.placement import find_clashes, place_rows, without_clashing_cells
from hubrules.checks.preparing.tolerance import as_wildcards, as_written, settled, tolerance_of
from hubrules.codes import DERIVED_VALUE
from hubrules.reading.forecast import Forecast


def prepare(
    forecast: Forecast, constants: Mapping[str, Any], tolerated: frozenset[str] = frozenset()
) -> PreparedForecast:
    """The forecast made ready for every check.

    `constants` are the `model.` names that rules may use. Faults with the `tolerated` codes are not set aside.
    """
    k.release_memory(forecast.size)
    tolerance = tolerance_of(forecast, tolerated)
    mended = mend_derived_cells(as_written(forecast, tolerance), constants, tolerated=DERIVED_VALUE in tolerated)
    to_place = as_wildcards(mended.forecast, tolerance.cells.items())
    placement = place_rows(to_place)
    clashes = find_clashes(to_place, placement)
    placement = settled(to_place, placement, clashes, tolerance)
    placed = without_clashing_cells(mended.forecast, placement)

    refused_lines = forecast.sheet.lost > 0 and "file-unreadable" not in tolerated
    blocks = blocks_of(placed, placement, refused_lines=refused_lines)
    doubtful: list[KnownCells] = sound_cells(placed, placement.refused_rows())
    if refused_lines:
        doubtful.append({})  # Of a line that could not be split into cells, nothing is known.
    return PreparedForecast(
        forecast=placed if "value-range" in tolerated else _without_values_out_of_bounds(placed, blocks),
        constants=constants,
        sent_values=forecast.value,
        blocks=blocks,
        out_of_every_bound=out_of_every_bound(placed, placement),
        derived_runs=mended.runs,
        clashes=clashes,
        rows_in_doubt=placement.rows_in_doubt(),
        doubtful=tuple(doubtful),
        gaps=find_gaps(placed, blocks, doubtful),
        tolerance=tolerance,
    )


def _without_values_out_of_bounds(forecast: Forecast, blocks: Sequence[Block]) -> Forecast:
    refused = [outside.rows for block in blocks for outside in block.out_of_bounds]
    if not refused:
        return forecast
    return forecast.with_faulty_values(k.mask_of(pa.concat_arrays(refused), forecast.size))

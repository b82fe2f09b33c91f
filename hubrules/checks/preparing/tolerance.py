"""Take a file as a hub does that lets some faults pass.

A refused fault excuses what it could explain, as the modeller must mend it and run again. A tolerated one will never
be mended, so it excuses nothing: its cell is taken as written, and its row is checked with the others.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.preparing.placement import Clash, Placement, RowFit, place_rows
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.forecast import Forecast
from hubrules.reading.vocabulary import BAD
from hubrules.scalars import NULLS, ColumnType, is_of_type

# What a row's faulty cells leave known of it.
_PLACEABLE, _WITHOUT_TYPE_OR_ID, _REFUSED = range(3)


class Tolerance(NamedTuple):
    """The `codes` that are let pass, and for each column with faulty cells of those codes, which they are."""

    codes: frozenset[str]
    cells: Mapping[str, Array]

    def among(self, rows: Array) -> Array:
        """Whether each of these rows has a tolerated cell."""
        mask = k.any_of(mask.take(rows) for mask in self.cells.values())
        return k.repeat(False, len(rows), k.BOOL) if mask is None else mask


def tolerance_of(forecast: Forecast, codes: frozenset[str]) -> Tolerance:
    cells = {}
    if codes:
        for name in (*forecast.cells, forecast.hub.output_columns.value):
            mask = _tolerated_in(forecast, name, codes)
            if mask is not None and mask.true_count:
                cells[name] = mask
    return Tolerance(codes=codes, cells=cells)


def _tolerated_in(forecast: Forecast, name: str, codes: frozenset[str]) -> Array | None:
    is_faulty = forecast.faulty([name])
    if is_faulty is None:
        return None
    if name not in forecast.positions:
        return is_faulty if "missing-column" in codes else None
    parts = [
        k.mask_of(fault.rows, forecast.size)
        for fault in forecast.faults
        if fault.column == name and fault.code in codes and fault.rows is not None
    ]
    is_tolerated = k.any_of(parts)
    return None if is_tolerated is None else pc.and_(is_faulty, is_tolerated)


def as_written(forecast: Forecast, tolerance: Tolerance) -> Forecast:
    """The forecast with each tolerated task value as the file has it."""
    for name, column in forecast.group.columns.items():
        if name not in tolerance.cells:
            continue
        written = forecast.repaired.get(name)
        if not isinstance(written, Categorical):
            written = Categorical([None], k.repeat(0, forecast.size))
        cells = _with_texts(forecast.cells[name], written, tolerance.cells[name], column.type)
        forecast = forecast.with_column(name, cells)
    return forecast


def _with_texts(cells: Categorical, written: Categorical, mask: Array, type: ColumnType) -> Categorical:
    """A text that is not of the column's type stays faulty, but with a code of its own, to tell units apart."""
    values: list[Any] = list(cells.values)
    code_of = {value: code for code, value in enumerate(values)}
    used = written.codes.filter(mask).dictionary_encode()
    codes = []
    for position in used.dictionary.to_pylist():
        text = written.values[position]
        if text in NULLS:
            text = None
        if text not in code_of:
            code_of[text] = len(values)
            values.append(text if text is None or is_of_type(text, type) else BAD)
        codes.append(code_of[text])
    return Categorical(values, pc.replace_with_mask(cells.codes, mask, pa.array(codes, k.INT).take(used.indices)))


def as_wildcards(forecast: Forecast, cells: Iterable[tuple[str, Array]]) -> Forecast:
    """The forecast with these cells marked as faulty, so that they rule no task out."""
    for name, mask in cells:
        if name in forecast.cells:
            forecast = forecast.with_faulty_cells(name, mask)
    return forecast


def settled(forecast: Forecast, placement: Placement, clashes: Sequence[Clash], tolerance: Tolerance) -> Placement:
    """The placement with each tolerated row in the task that its other cells name, if they name just one.

    `forecast` is the one that was placed.
    """
    if not tolerance.codes or not any(fit.in_doubt for fit in placement.fits):
        return placement
    clashing = [
        (clash.column, k.mask_of(clash.rows, forecast.size)) for clash in clashes if clash.code in tolerance.codes
    ]
    if clashing:
        forecast = as_wildcards(forecast, clashing)
        placement = place_rows(forecast)
    refused_clashes = [k.mask_of(clash.rows, forecast.size) for clash in clashes if clash.code not in tolerance.codes]
    states = _states(forecast, [*tolerance.cells.items(), *clashing], refused_clashes)
    alike = k.combine([placement.alike, states], forecast.size).dense()
    examples = alike.first_rows()
    old_fits = [placement.fits[number] for number in placement.alike.ids.take(examples).to_pylist()]
    fits = map(_settled_fit, old_fits, states.ids.take(examples).to_pylist())
    return placement._replace(alike=alike, fits=tuple(fits))


def _states(forecast: Forecast, tolerated: Sequence[tuple[str, Array]], refused_clashes: Sequence[Array]) -> Keys:
    names = forecast.hub.output_columns
    columns = list(forecast.key_columns)
    if forecast.mixed_rounds and forecast.group.round_column:
        columns.append(forecast.group.round_column)
    refused = list(refused_clashes)
    for name in columns:
        is_faulty = forecast.faulty([name])
        if is_faulty is None:
            continue
        causes = (name, names.type) if name == names.id else (name,)  # A faulty type makes its id faulty.
        is_tolerated = k.any_of(mask for column, mask in tolerated if column in causes)
        refused.append(is_faulty if is_tolerated is None else pc.and_not(is_faulty, is_tolerated))

    states = k.repeat(_PLACEABLE, forecast.size)
    for state, mask in ((_WITHOUT_TYPE_OR_ID, forecast.faulty([names.type, names.id])), (_REFUSED, k.any_of(refused))):
        if mask is not None:
            states = pc.if_else(mask, k.scalar(state), states)
    return Keys(ids=states, size=3)


def _settled_fit(fit: RowFit, state: int) -> RowFit:
    if not fit.in_doubt or state == _REFUSED:
        return fit
    if state == _PLACEABLE and fit.dead_end is None and fit.candidates.bit_count() == 1:
        return RowFit(candidates=fit.candidates, in_doubt=False)
    return fit._replace(tolerated=True)

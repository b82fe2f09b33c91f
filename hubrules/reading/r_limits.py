"""Cells of the right type that R reads otherwise than we do. Only a hubverse hub, whose tools are in R, minds them."""

from collections.abc import Iterator, Mapping

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import OutputColumns
from hubrules.kernels import Array, Categorical
from hubrules.reading.sheet import FIX, Fault, Sheet

_LARGEST_INTEGER = 2**31 - 1  # The least is its negative, as R keeps the one below for NA.
_LONG_INTEGER = r"^-?[0-9]{10,}$"


def stored_cell_faults(names: OutputColumns, sheet: Sheet, positions: Mapping[str, int]) -> Iterator[Fault]:
    """The faults of floats in the columns at `positions` of a Parquet or Arrow file."""
    if sheet.origin != "typed":
        return
    for name, position in positions.items():
        if position in sheet.nan_rows and name != names.value:
            yield _nan_fault(name, sheet.nan_rows[position])
        if pa.types.is_float32(sheet.types[position]):
            yield _float32_fault(name, sheet.columns[position])


def _nan_fault(name: str, rows: Array) -> Fault:
    return Fault(
        "unknown-value",
        f"{name} is NaN, which R does not take for an empty cell",
        hint=f"Write null. {FIX}",
        rows=rows,
        column=name,
        cause="NaN",
        repair=f"wrote null for NaN in {name}",
    )


def _float32_fault(name: str, column: Categorical | Array) -> Fault:
    """An error where R would read another id than the one meant, and otherwise a warning."""
    change = _changed_in_widening(column) if isinstance(column, Categorical) else None
    return Fault(
        "bad-type",
        f"the column {name} is stored as float32, {change or 'which keeps only some 7 digits'}",
        hint="Cast it to float64 before rounding and writing, or let `hubrules fix` write the file.",
        column=name,
        severity="error" if change else "warning",
        cause=("float32", name),
        repair=f"gave {name} the hub's type",
    )


def _changed_in_widening(column: Categorical) -> str | None:
    texts = pa.array(column.values, k.TEXT)
    widened = texts.cast(pa.float32()).cast(k.FLOAT)
    changed = k.rows_of(pc.not_equal(widened, texts.cast(k.FLOAT)))
    if not len(changed):
        return None
    first = k.first(changed)
    return f"so R reads {texts[first].as_py()} as {widened[first].as_py()}"


def long_integer_faults(names: OutputColumns, ids: Categorical, values: Array) -> Iterator[Fault]:
    """The faults of integers past 32 bits, in the two columns for which the config may list nothing."""
    if names.value_type == "integer":
        yield from _past_32_bits(names.value, values)
    if names.id_type == "integer":
        texts = ids.spread([id if isinstance(id, str) else None for id in ids.values], k.TEXT)
        long_ones = pc.if_else(pc.match_substring_regex(texts, _LONG_INTEGER), texts, k.scalar(None, k.TEXT))
        yield from _past_32_bits(names.id, long_ones.cast(k.FLOAT))


def _past_32_bits(name: str, numbers: Array) -> Iterator[Fault]:
    rows = k.rows_of(pc.greater(pc.abs(numbers), _LARGEST_INTEGER))
    if len(rows):
        number = numbers[k.first(rows)].as_py()
        hint = f"The hub stores {name} as integers of 32 bits, which reach {_LARGEST_INTEGER:,} on either side of 0."
        message = f"{name} {number:.15g} is too large for R to read as an integer"
        yield Fault("bad-type", message, hint=hint, rows=rows, column=name, cause="32 bits")

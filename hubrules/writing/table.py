"""Write a table of a hub's columns, in the format that its name asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.paths import FORMATS
from hubrules.errors import HubrulesError
from hubrules.kernels import Array, Coded
from hubrules.reading.column_types import ARROW_TYPES
from hubrules.scalars import NUMBER, ColumnType
from hubrules.wording import clipped, listed
from hubrules.writing.files import replacing

_BATCH = 200_000
_FORMULA = r"^[=+@\t\r-]"


def format_of(path: Path) -> str:
    if (format := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise HubrulesError(f"the output's name must end in {listed([f'.{each}' for each in FORMATS], 'or')}")
    return format


def as_text(column: Coded | Array) -> Array:
    return column.spread(column.values, k.TEXT) if isinstance(column, Coded) else column.cast(k.TEXT)


def formulas(texts: Array) -> Array:
    """Whether a spreadsheet would run each cell."""
    return pc.and_not(
        pc.match_substring_regex(texts, _FORMULA), pc.match_substring_regex(texts, f"^({NUMBER}|-(?i:inf))$")
    )


def defused(texts: Array) -> Array:
    return pc.if_else(formulas(texts), pc.binary_join_element_wise("'", texts, ""), texts)


def write_table(path: Path, names: Sequence[str], columns: Sequence[Array], types: Mapping[str, ColumnType]) -> None:
    """`columns` are text or numbers. In Parquet and Arrow files they get `types`."""
    format = format_of(path)
    with replacing(path) as file:
        if format == "csv":
            write_csv(file, names, columns)
            return
        typed = [_typed(name, column, types.get(name, "text")) for name, column in zip(names, columns, strict=True)]
        table = pa.Table.from_arrays(typed, names=list(names))
        if format == "parquet":
            import pyarrow.parquet as pq

            pq.write_table(table, file)
        else:
            with pa.ipc.new_file(file, table.schema) as writer:
                writer.write_table(table)


def _typed(name: str, column: Array, type: ColumnType) -> Any:
    try:
        if column.type == k.TEXT and type != "text":
            column = pc.if_else(pc.is_in(column, value_set=pa.array(["", "NA"])), None, column)
            column = column.cast(k.FLOAT) if type == "integer" else column
        return column.cast(ARROW_TYPES[type])
    except pa.ArrowInvalid as error:
        raise HubrulesError(
            f"nothing was written: {name} has a cell that is not of the hub's type ({clipped(str(error), 100)}). "
            "Write a CSV file to see every fault."
        ) from error


def write_csv(file: BinaryIO, names: Sequence[str], columns: Sequence[Array], null: str = "NA") -> None:
    """With quotes only where they are needed. Arrow's own writer quotes all text or none."""
    for batch in [[pa.array([name], k.TEXT) for name in names], *_batches(columns)]:
        cells = [_quoted(column.cast(k.TEXT).fill_null(null)) for column in batch]
        lines = pc.binary_join_element_wise(pc.binary_join_element_wise(*cells, ","), "", "\n")
        file.write(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer())


def _batches(columns: Sequence[Array]) -> list[list[Array]]:
    return [[column[start : start + _BATCH] for column in columns] for start in range(0, len(columns[0]), _BATCH)]


def _quoted(texts: Array) -> Array:
    needs = pc.match_substring_regex(texts, '[",\r\n]')
    if not needs.true_count:
        return texts
    return pc.if_else(needs, pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', ""), texts)

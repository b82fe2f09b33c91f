"""Write a table of a hub's columns, in the format that its name asks for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
from attrs import field, frozen

from hubrules import kernels as k
from hubrules.config.paths import ALL_FORMATS, PACKED_FORMATS, split_ending
from hubrules.errors import HubrulesError
from hubrules.kernels import Array, Categorical
from hubrules.reading.column_types import ARROW_TYPES
from hubrules.scalars import NULLS, NUMBER, ColumnType
from hubrules.wording import clipped, listed
from hubrules.writing.files import replacing
from hubrules.writing.packing import packing_into

_BATCH = 200_000
_OTHER_FORMATS = ("json", "yml", "yaml", "html", "htm", "xlsx", "xls", "tsv", "feather", "rds", "gz")
_FORMULA = r"^[=+@\t\r-]"


def format_of(path: Path) -> str:
    """The format that an output's name asks for."""
    if _ending(path) not in ALL_FORMATS:
        endings = [f".{format}" for format in ALL_FORMATS]
        raise HubrulesError(f"the output's name must end in {listed(endings, 'or')}")
    return _ending(path)


def format_or_csv(path: Path) -> str:
    """As `format_of`, but CSV for a name that asks for no format at all."""
    return format_of(path) if _ending(path) in (*ALL_FORMATS, *_OTHER_FORMATS) else "csv"


def _ending(path: Path) -> str:
    return split_ending(path.name)[1].lower()


def as_text(column: Categorical | Array) -> Array:
    return column.spread(column.values, k.TEXT) if isinstance(column, Categorical) else column.cast(k.TEXT)


def _would_run(texts: Array) -> Array:
    """Whether a spreadsheet would run each cell."""
    return pc.and_not(
        pc.match_substring_regex(texts, _FORMULA), pc.match_substring_regex(texts, f"^({NUMBER}|-(?i:inf))$")
    )


def defused(texts: Array) -> Array:
    return pc.if_else(_would_run(texts), pc.binary_join_element_wise("'", texts, ""), texts)


@frozen(eq=False)
class OutputTable:
    """Columns on their way to a file or to the caller. In CSV, text is written as it stands.

    A column that `types` names gets that type anywhere but in CSV; any other keeps its own. `csv_columns` stand in for
    `columns` in CSV, where text must not act as a spreadsheet's formula. With `csv_by_default`, a name whose ending
    is no format's gets CSV.
    """

    names: Sequence[str]
    columns: Sequence[Array]
    types: Mapping[str, ColumnType] = field(factory=dict)
    csv_columns: Sequence[Array] | None = None
    csv_null: str = "NA"
    csv_by_default: bool = False

    @property
    def size(self) -> int:
        return len(self.columns[0])

    def typed(self, *, strict: bool = False) -> Any:
        """An Arrow table. A column with a cell that is not of its type stays text, or is an error if `strict`."""
        arrays = []
        for name, column in zip(self.names, self.columns, strict=True):
            try:
                arrays.append(_cast(column, self.types[name]) if name in self.types else column)
            except pa.ArrowInvalid as error:
                if strict:
                    raise _mistyped(name, error) from error
                arrays.append(column)
        return pa.Table.from_arrays(arrays, names=list(self.names))

    def format_for(self, path: Path) -> str:
        return format_or_csv(path) if self.csv_by_default else format_of(path)

    def write(self, path: Path) -> None:
        format = self.format_for(path)
        with replacing(path) as file:
            if format == "csv":
                write_csv(file, self.names, self.csv_columns or self.columns, self.csv_null)
            elif format in PACKED_FORMATS:
                with packing_into(file, format, split_ending(path.name)[0]) as member:
                    write_csv(member, self.names, self.csv_columns or self.columns, self.csv_null)
            elif format == "parquet":
                _write_parquet(file, self.typed(strict=True))
            else:
                _write_arrow(file, self.typed(strict=True))


def _cast(column: Array, type: ColumnType) -> Array:
    if column.type == k.TEXT and type != "text":
        column = pc.if_else(pc.is_in(column, value_set=pa.array(NULLS)), None, column)
        if type == "integer":
            column = column.cast(k.FLOAT)  # Arrow reads "3.0" only as a float.
    return column.cast(ARROW_TYPES[type])


def _mistyped(name: str, error: Exception) -> HubrulesError:
    return HubrulesError(
        f"nothing was written: {name} has a cell that is not of the hub's type ({clipped(str(error), 100)}). "
        "Write a CSV file to see every fault."
    )


def _write_parquet(file: BinaryIO, table: Any) -> None:
    import pyarrow.parquet as pq

    pq.write_table(table, file)


def _write_arrow(file: BinaryIO, table: Any) -> None:
    with pa.ipc.new_file(file, table.schema) as writer:
        writer.write_table(table)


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

"""What the functions that make a table give back."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import frozen

from hubrules.findings import Report
from hubrules.wording import counted, printable
from hubrules.writing.overwriting import Guard
from hubrules.writing.table import OutputTable


@frozen(eq=False, repr=False)
class Result:
    """An Arrow `table`, `notes` on what was done and left out, and a `report` on the forecasts that were read or made.

    It has Arrow's stream interface, so polars and DuckDB take it as it is.
    """

    _output: OutputTable
    notes: tuple[str, ...]
    report: Report
    _guard: Guard

    @cached_property
    def table(self) -> Any:
        """A `pyarrow.Table`, with the hub's types."""
        return self._output.typed()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table, whole or not at all, as CSV, Parquet or Arrow: the name's ending says which.

        It replaces only an earlier result of its kind, and never a file that it was made from.
        """
        self._guard.write(self._output, Path(path))

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self.table.__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        names = ", ".join(self._output.names)
        heading = f"<Result of {counted(self._output.size, 'row')}: {names}>"
        return "\n".join(map(printable, [heading, *self.notes]))

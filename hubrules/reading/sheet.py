"""A table as it was saved, before the hub has judged any of its cells."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

from attrs import define, field, frozen

from hubrules.findings import Severity
from hubrules.kernels import Array, Categorical, count_up, release_memory

FIX = "`hubrules fix` mends this."
"""The hint of a fault that has a repair."""


@frozen(eq=False)
class Fault:
    """A finding that still has rows in place of lines.

    Attributes:
        rows: The positions in the sheet of the rows that have it.
        cause: Any hashable key. Faults with one code and one cause become one finding.
        lines: Where it is, for a fault that is in no row of the sheet, such as one in the header.
        count: How often it occurs, where that is not the number of `rows` or `lines`.
        repair: What `fix` does about it, if anything.
    """

    code: str
    message: str
    hint: str | None = None
    rows: Array | None = None
    column: str | None = None
    severity: Severity = "error"
    cause: object = None
    lines: tuple[int, ...] = ()
    count: int | None = None
    repair: str | None = None


@define(eq=False, slots=False)
class Sheet:
    """A table as it was saved.

    Attributes:
        columns: Each is categorical text, but for the column of values, which is an array of numbers or of text.
        size: The number of rows.
        origin: "text" for CSV, "typed" for Parquet and Arrow files, "memory" for a table that is yet to be written.
        types: The stored Arrow type of each column. Text has none.
        nan_rows: The rows in which a typed column has NaN, by its position. They are read as null.
        faults: What is wrong with the way that the file was saved.
        header_lines: The line of the header, in a file that has lines.
        lost: The number of rows that were left out, as they do not have the header's cells or stand above it.
        find_lines: Gives the line on which each row starts.
    """

    names: list[str]
    columns: list[Categorical | Array]
    size: int
    origin: Literal["text", "typed", "memory"] = "text"
    types: list[Any] = field(factory=list)
    nan_rows: dict[int, Array] = field(factory=dict)
    faults: list[Fault] = field(factory=list)
    header_lines: tuple[int, ...] = ()
    separator: str = ","
    lost: int = 0
    find_lines: Callable[[], Array] | None = None

    @cached_property
    def line_numbers(self) -> Array:
        """The line of each row, worked out only when a finding needs one. A file with no lines counts rows, from 1."""
        release_memory(self.size)
        if self.find_lines:
            return self.find_lines()
        return count_up(self.size + 1)[1:]

    def lines(self, rows: Array) -> list[int]:
        """The lines on which these rows start."""
        return list(self.line_numbers.take(rows).to_pylist())

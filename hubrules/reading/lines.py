"""The editor's line number of each CSV record, with blank lines and line breaks inside quotes counted."""

from __future__ import annotations

import re

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array


def record_lines(body: bytes, separator: str, first_line: int) -> tuple[Array, int | None]:
    """The line on which each record starts, and that of a quote that is never closed."""
    if b"\r" in body:
        body = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = pc.split_pattern(pa.array([body], pa.large_binary()), "\n").flatten()
    begins = pc.greater(pc.binary_length(lines), 0)
    inside = _inside_quotes(lines, separator) if b'"' in body else None
    if inside is not None:
        begins = pc.and_not(begins, k.shifted(inside).fill_null(False))
    numbers = pc.add(k.rows_of(begins).cast(k.LONG), first_line)
    return numbers, numbers[-1].as_py() if inside is not None and inside[-1].as_py() else None


def _inside_quotes(lines: Array, separator: str) -> Array | None:
    """Whether each line ends within a quoted cell; None if none does. A quote opens a cell only at its start."""
    s = re.escape(separator).replace("\\\t", "\t")
    text = '(?:[^"]|"")*'
    closing = f'{text}"(?:[^"{s}][^{s}]*)?'
    opened = f'(?:(?:"{closing}|[^"{s}][^{s}]*|){s})*"{text}$'
    from_outside = pc.match_substring_regex(lines, f"^{opened}")
    if not from_outside.true_count:
        return None
    from_inside = pc.match_substring_regex(lines, f"^(?:{text}$|{closing}{s}{opened})")
    # A line either settles the state, whatever it was before, or keeps it, or flips it.
    flips = pc.cumulative_sum(pc.and_not(from_outside, from_inside).cast(k.LONG))
    settled = pc.if_else(pc.equal(from_outside, from_inside), pc.subtract(from_outside.cast(k.LONG), flips), None)
    return pc.equal(pc.bit_wise_and(pc.add(pc.fill_null_forward(settled).fill_null(0), flips), 1), 1)

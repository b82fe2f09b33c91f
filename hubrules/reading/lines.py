"""The editor's line number of each CSV record, with blank lines and line breaks inside quotes counted."""

import re
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array

_BYTE = pa.uint8()
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_LINE_END = re.compile(rb"[\r\n]|\Z")


class RecordLines(NamedTuple):
    """The line on which each record starts, and that of a record with a quote that is never closed."""

    starts: Array
    unclosed_quote: int | None = None


class _OpenQuotePatterns(NamedTuple):
    """Regular expressions for a line that ends inside a quoted cell, by where the line itself starts."""

    from_outside: str
    from_inside: str


def record_lines(body: bytes, separator: str, first_line: int) -> RecordLines:
    """Where the records start in `body`, which itself starts on the file's line `first_line`."""
    if b"\r" in body:
        body = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = pc.split_pattern(pa.array([body], pa.large_binary()), "\n").flatten()
    filled = pc.greater(pc.binary_length(lines), 0)
    ends_inside = _ends_inside_quotes(lines, separator) if b'"' in body else None
    if ends_inside is None:
        return RecordLines(starts=_line_numbers(filled, first_line))
    starts_inside = k.is_true(k.shifted(ends_inside))
    starts = _line_numbers(pc.and_not(filled, starts_inside), first_line)
    if ends_inside[-1].as_py():
        return RecordLines(starts=starts, unclosed_quote=starts[-1].as_py())
    return RecordLines(starts=starts)


def count_lines(data: bytes) -> int:
    """How many lines end in `data`, in any of the three ways."""
    lone_returns = len(_LONE_RETURN.findall(data)) if b"\r" in data else 0
    return count_byte(data, b"\n") + lone_returns


def count_byte(data: bytes, byte: bytes) -> int:
    """What `bytes.count` gives, but other threads can parse meanwhile."""
    as_numbers = pa.Array.from_buffers(_BYTE, len(data), [None, pa.py_buffer(data)])
    return int(pc.equal(as_numbers, k.scalar(ord(byte), _BYTE)).true_count)


def ends_inside_quotes(data: bytes, separator: str, *, starts_inside: bool, start: int = 0) -> bool:
    """Whether the whole lines from `start` on end within a quoted cell. As a rule, the last with a quote settles it."""
    last_quote = data.rfind(b'"', start)
    if last_quote < 0:
        return starts_inside
    line_start = data.rfind(b"\n", 0, last_quote) + 1
    line_start = max(line_start, data.rfind(b"\r", line_start, last_quote) + 1)
    line = _LINE_END.split(data[line_start:], maxsplit=1)[0]
    # Only its quotes and separators matter, and in those one file's last line is much like another's.
    shape = re.sub(b'[^"%b]+' % re.escape(separator.encode()), b"x", line)
    if (answer := _settled_by(shape, separator)) is not None:
        return answer
    opening = b'"' if starts_inside else b""
    return record_lines(opening + data[start:], separator, first_line=1).unclosed_quote is not None


@lru_cache(maxsize=64)
def _settled_by(line: bytes, separator: str) -> bool | None:
    """Whether a line ends within a quoted cell; None if that depends on how it starts."""
    lines = pa.array([line], pa.large_binary())
    answers = {k.first(pc.match_substring_regex(lines, pattern)) for pattern in _open_quote_patterns(separator)}
    return bool(answers.pop()) if len(answers) == 1 else None


def _line_numbers(chosen: Array, first_line: int) -> Array:
    return pc.add(k.rows_of(chosen).cast(k.LONG), first_line)


def _ends_inside_quotes(lines: Array, separator: str) -> Array | None:
    """Whether each line ends within a quoted cell; None if none does.

    That depends on how the line before it ended, so each line is matched both ways. Where the two agree, the line
    settles the state whatever it was. Otherwise it keeps the state or flips it. So a line's state is that of the last
    line that settled it, flipped once for each flip since, and running sums give this with no loop over the lines.
    """
    patterns = _open_quote_patterns(separator)
    from_outside = pc.match_substring_regex(lines, patterns.from_outside)
    if not from_outside.true_count:
        return None
    from_inside = pc.match_substring_regex(lines, patterns.from_inside)
    settles = pc.equal(from_outside, from_inside)
    flips = pc.and_not(from_outside, from_inside)
    flips_so_far = pc.cumulative_sum(flips.cast(k.LONG))
    # A settled state less the flips before it: adding `flips_so_far` back then counts only the flips since.
    settled = pc.if_else(settles, pc.subtract(from_outside.cast(k.LONG), flips_so_far), None)
    last_settled = pc.fill_null_forward(settled).fill_null(0)
    return _is_odd(pc.add(last_settled, flips_so_far))


def _is_odd(numbers: Array) -> Array:
    return pc.equal(pc.bit_wise_and(numbers, 1), 1)


def _open_quote_patterns(separator: str) -> _OpenQuotePatterns:
    """The patterns for one separator. As in the parser, a quote opens a cell only at the cell's start."""
    between = separator if separator == "\t" else re.escape(separator)
    quoted_text = '(?:[^"]|"")*'  # Two quotes stand for one.
    bare_text = f'[^"{between}][^{between}]*'
    rest_of_quoted_cell = f'{quoted_text}"(?:{bare_text})?'
    whole_cell = f'(?:"{rest_of_quoted_cell}|{bare_text}|)'
    cells_then_open_quote = f'(?:{whole_cell}{between})*"{quoted_text}$'
    return _OpenQuotePatterns(
        from_outside=f"^{cells_then_open_quote}",
        from_inside=f"^(?:{quoted_text}$|{rest_of_quoted_cell}{between}{cells_then_open_quote})",
    )

"""Find a CSV file's header and separator from its first lines, and name what other tools would misread there."""

import csv
import re
from collections.abc import Collection
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from hubrules.documents.conflicts import refuse_merge_conflict
from hubrules.documents.table_file import SEPARATORS
from hubrules.errors import Unreadable
from hubrules.limits import Limits
from hubrules.reading.encoding import as_utf8
from hubrules.reading.lines import record_lines
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import FIX, Fault
from hubrules.wording import counted, quoted, quoted_list

# A line's text, then any of the three line ends, or the end of the file.
_LINE = re.compile(rb"(?P<text>[^\r\n]*)(?:\r\n|\r|\n|\Z)")
_SPACES_ON_A_LINE = re.compile(rb"[\r\n]*[ \t\v\f]+[\r\n]")
_HEADER_SEARCH_LINES = 50
_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")
_SAMPLE_ROWS = 2  # The rows under the header that show how all are written.
HEAD_LINES = _HEADER_SEARCH_LINES + _SAMPLE_ROWS
"""How many lines it takes to tell a dialect."""


class Dialect(NamedTuple):
    """How a CSV file is written.

    Attributes:
        data: The file in UTF-8: all of it, or the head of a large one.
        body_start: Where in `data` the rows start.
        names: The name of each column, and "" for one that has none.
        padded: Whether a space follows each separator.
        rows_above: How many lines above the header seem to be rows of the table.
    """

    data: bytes
    body_start: int
    names: list[str]
    separator: str
    header_line: int
    padded: bool
    rows_above: int
    faults: list[Fault]


class _FilledLine(NamedTuple):
    """A line that is not blank. `end` is where in the file's bytes the next line starts."""

    number: int
    text: str
    end: int


class _HeaderPlace(NamedTuple):
    """Which of the first filled lines is the header, from 0, and what separates its cells."""

    position: int
    separator: str
    is_certain: bool = False


def detect_dialect(data: bytes, expected: Collection[str], limits: Limits) -> Dialect:
    """The dialect of a file whose header should have the `expected` names."""
    text = as_utf8(data)
    lines = _first_filled_lines(text.data, 1 + _SAMPLE_ROWS)
    position, separator, is_certain = _find_header(lines, expected, limits)
    if position or not is_certain or len(lines) <= _SAMPLE_ROWS:
        lines = _first_filled_lines(text.data, HEAD_LINES)
        position, separator, _ = _find_header(lines, expected, limits)
    header = lines[position]
    if position:
        refuse_merge_conflict(text.data)
    _refuse_misplaced_quotes(header, separator)
    names = _cells(header.text, separator)
    limits.enforce("columns", len(names), f"the file has {len(names):,} columns", header.number)
    rows = [_cells(line.text, separator) for line in lines[position + 1 :][:_SAMPLE_ROWS]]
    padded = all(_is_padded(row) for row in [names, *rows])
    rows_above = [line for line in lines[:position] if _may_be_a_row(line, separator, width=len(names))]

    faults = [*text.faults, *_faults_above(header, lines[:position], rows_above, text.data)]
    if separator != ",":
        faults.append(_separator_fault(header, separator))
    if padded:
        faults.append(_padding_fault(header))
        names = [name.strip() for name in names]
    return Dialect(
        data=text.data,
        body_start=header.end,
        names=_with_unnamed_column(names, rows),
        separator=separator,
        header_line=header.number,
        padded=padded,
        rows_above=len(rows_above),
        faults=faults,
    )


def _first_filled_lines(data: bytes, most: int) -> list[_FilledLine]:
    """The lines among which the header and the first rows must be. There is at least one."""
    lines = []
    for number, match in enumerate(islice(_LINE.finditer(data), most), start=1):
        if match["text"].strip():
            lines.append(_filled_line(number, match))
    return lines or _lines_after_long_blank(data)


def _lines_after_long_blank(data: bytes) -> list[_FilledLine]:
    """The first line with anything on it, however far down, and those just under it."""
    start = len(data) - len(data.lstrip())
    if start == len(data):
        raise Unreadable("the file is empty")
    first_number = len(data[: start + 1].splitlines())
    matches = islice(_LINE.finditer(data, start), 1 + _SAMPLE_ROWS)
    return [_filled_line(number, match) for number, match in enumerate(matches, start=first_number)]


def _filled_line(number: int, match: re.Match[bytes]) -> _FilledLine:
    return _FilledLine(number=number, text=match["text"].decode(), end=match.end())


def _find_header(lines: list[_FilledLine], expected: Collection[str], limits: Limits) -> _HeaderPlace:
    """The line that names most of the expected columns; the first line, if none names two."""
    wanted = set(map(plain_name, expected))
    beyond_doubt = max(len(wanted) / 2, 2)
    best = None
    most_named = 1
    for position, line in enumerate(lines[:_HEADER_SEARCH_LINES]):
        for separator in SEPARATORS:
            if separator not in line.text:
                continue
            cells = line.text.split(separator, limits.columns)
            named = len(wanted.intersection(map(plain_name, cells)))
            if named > most_named:
                best = _HeaderPlace(position=position, separator=separator)
                most_named = named
                if named > beyond_doubt:
                    return best._replace(is_certain=True)
    return best or _first_line_as_header(lines)


def _first_line_as_header(lines: list[_FilledLine]) -> _HeaderPlace:
    """The first line, or the one under Excel's "sep=;", with the separator that it has most of."""
    position = 0
    if len(lines) > 1 and lines[0].text.lower().startswith("sep="):
        position = 1
    return _HeaderPlace(position=position, separator=max(SEPARATORS, key=lines[position].text.count))


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [""])
    except csv.Error:
        return line.split(separator)


def _refuse_misplaced_quotes(header: _FilledLine, separator: str) -> None:
    if '"' in header.text and _ends_in_a_quote(header.text, separator):
        message = "a quote opens in the header and is not closed on its line"
        raise Unreadable(message, "Close it or remove it. A column's name has no line break.", line=header.number)
    names = _cells(header.text, separator)
    if len(names) == 1 and separator in names[0]:
        message = "the whole header is inside one pair of quotes, so the file has one column"
        hint = "A spreadsheet opened it with another separator and saved it. Start again from the file that it opened."
        raise Unreadable(message, hint, line=header.number)


@lru_cache(maxsize=64)
def _ends_in_a_quote(line: str, separator: str) -> bool:
    return record_lines(line.encode(), separator, first_line=1).unclosed_quote is not None


def _may_be_a_row(line: _FilledLine, separator: str, width: int) -> bool:
    """Whether a line may hold data, as a title or a note does not: it fills half a row, or is mostly numbers."""
    filled = [cell.strip() for cell in _cells(line.text, separator) if cell.strip()]
    numbers = sum(1 for cell in filled if _NUMBER.fullmatch(cell))
    if not numbers:
        return len(filled) >= max(width - 1, 2)
    return len(filled) >= width / 2 or numbers > 1 or numbers == len(filled)


def _is_padded(row: list[str]) -> bool:
    return len(row) > 1 and all(cell.startswith(" ") for cell in row[1:])


def _with_unnamed_column(names: list[str], rows: list[list[str]]) -> list[str]:
    """The names, and an empty one where the rows have a cell more than the header for a reason that we know."""
    if len(rows) < _SAMPLE_ROWS or any(len(row) != len(names) + 1 for row in rows):
        return names
    if not any(row[-1] for row in rows):  # Some scripts end each row with a separator.
        return [*names, ""]
    if [row[0] for row in rows] in (["0", "1"], ["1", "2"]):  # R writes row names with no header cell above them.
        return ["", *names]
    return names


def _faults_above(header: _FilledLine, above: list[_FilledLine], rows: list[_FilledLine], data: bytes) -> list[Fault]:
    """The gravest fault of what stands above the header: `rows` of the table, other lines, or only spaces."""
    if rows:
        return [_rows_above_fault(header, rows)]
    if above:
        return [_late_header_fault(header, above)]
    return [_spaces_above_fault(header)] if _SPACES_ON_A_LINE.match(data) else []


def _rows_above_fault(header: _FilledLine, rows: list[_FilledLine]) -> Fault:
    return Fault(
        "file-unreadable",
        f"this row stands above the header, which is on line {header.number}",
        hint="Move the header to the first line. Was it sorted along with the rows?",
        lines=tuple(row.number for row in rows),
    )


def _late_header_fault(header: _FilledLine, above: list[_FilledLine]) -> Fault:
    removed = counted(len(above), "line")
    return Fault(
        "file-dialect",
        f"the header is on line {header.number}, under {quoted(above[0].text)}; it must come first",
        hint=FIX,
        lines=tuple(line.number for line in above),
        count=1,
        repair=f"removed {removed} above the header: {quoted_list(line.text for line in above)}",
    )


def _spaces_above_fault(header: _FilledLine) -> Fault:
    return Fault(
        "file-dialect",
        "a line above the header holds only spaces, and other tools take it for the header",
        hint=FIX,
        lines=(header.number,),
        repair="removed the lines of spaces above the header",
    )


def _separator_fault(header: _FilledLine, separator: str) -> Fault:
    return Fault(
        "file-dialect",
        f"cells are separated by {SEPARATORS[separator]}, but must be by commas, with a point for decimals",
        hint=FIX,
        lines=(header.number,),
        repair=f"changed the separator from {SEPARATORS[separator]} to commas",
    )


def _padding_fault(header: _FilledLine) -> Fault:
    return Fault(
        "file-dialect",
        "there is a space after each separator, which other tools read as part of the cell",
        hint=FIX,
        lines=(header.number,),
        repair="removed the spaces after separators",
    )

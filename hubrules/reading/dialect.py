"""Find a CSV file's encoding, separator and header, and name each that other tools would misread."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from hubrules.documents.source import UTF8, decode, wide_encoding
from hubrules.documents.table_file import SEPARATORS
from hubrules.errors import Unreadable
from hubrules.limits import Limits
from hubrules.reading.sheet import Fault
from hubrules.wording import counted, quoted

FIX = "`hubrules fix` mends this."
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n|\Z)")
_PREAMBLE = 50


class Dialect(NamedTuple):
    """`body` is where the rows start in `data`, which is UTF-8."""

    data: bytes
    body: int
    names: list[str]
    separator: str
    header_line: int
    padded: bool
    faults: list[Fault]


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """A column's name without what people vary in it."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def detect(data: bytes, expected: Collection[str], limits: Limits) -> Dialect:
    data, faults = _as_utf8(data)
    lines = [(n + 1, match) for n, match in enumerate(islice(_LINE.finditer(data), _PREAMBLE + 2)) if match[1].strip()]
    if not lines:
        start = len(data) - len(data.lstrip())
        if start == len(data):
            raise Unreadable("the file is empty")
        before = len(data[: start + 1].splitlines())
        lines = [(before + n, match) for n, match in enumerate(islice(_LINE.finditer(data, start), 3))]
    at, separator = _header([match[1].decode() for _, match in lines], expected, limits)
    line, header = lines[at]
    names = _cells(header[1].decode(), separator)
    limits.enforce("columns", len(names), f"the file has {len(names):,} columns", line)
    if at:
        message = f"the header is on line {line}, under {quoted(lines[0][1][1].decode())}; it must come first"
        above = tuple(number for number, _ in lines[:at])
        faults.append(
            Fault(
                "file-dialect",
                message,
                FIX,
                lines=above,
                count=1,
                repair=f"removed {counted(at, 'line')} above the header",
            )
        )
    if separator != ",":
        message = f"cells are separated by {SEPARATORS[separator]}, but must be by commas, with a point for decimals"
        repair = f"changed the separator from {SEPARATORS[separator]} to commas"
        faults.append(Fault("file-dialect", message, FIX, lines=(line,), repair=repair))
    rows = [_cells(match[1].decode(), separator) for _, match in lines[at + 1 : at + 3]]
    padded = len(names) > 1 and all(len(row) > 1 and all(cell[:1] == " " for cell in row[1:]) for row in [names, *rows])
    if padded:
        message = "there is a space after each separator, which other tools read as part of the cell"
        faults.append(Fault("file-dialect", message, FIX, lines=(line,), repair="removed the spaces after separators"))
        names = [name.strip() for name in names]
    return Dialect(data, header.end(), _with_unnamed(names, rows), separator, line, padded, faults)


def _as_utf8(data: bytes) -> tuple[bytes, list[Fault]]:
    if not wide_encoding(data):
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() and b"\0" not in data:
            return data, []
    text, encoding = decode(data)
    if encoding == UTF8:
        return data, []
    line = 1
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = 1 if wide_encoding(data) else len(data[: error.start + 1].splitlines())
    message = f"the file is not UTF-8, which it must be; it was read as {encoding}"
    hint = f'Save it as "CSV UTF-8". {FIX}'
    return text.encode(), [Fault("file-dialect", message, hint, lines=(line,), repair=f"converted {encoding} to UTF-8")]


def _header(lines: list[str], expected: Collection[str], limits: Limits) -> tuple[int, str]:
    """The line that names most of the expected columns, and its separator."""
    wanted = set(map(plain, expected))

    def candidates() -> Iterator[tuple[int, int, str]]:
        for at, line in enumerate(lines[:_PREAMBLE]):
            for separator in SEPARATORS:
                if separator in line:
                    named = len(wanted.intersection(map(plain, line.split(separator, limits.columns))))
                    yield named, -at, separator
                    if named > max(len(wanted) / 2, 2):
                        return

    named, at, separator = max(candidates(), key=lambda each: each[:2], default=(0, 0, ","))
    if named > 1:
        return -at, separator
    at = int(len(lines) > 1 and lines[0].lower().startswith("sep="))
    return at, max(SEPARATORS, key=lines[at].count)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator), [""])
    except csv.Error:
        return line.split(separator)


def _with_unnamed(names: list[str], rows: list[list[str]]) -> list[str]:
    """R writes row names with no header cell above them, and some scripts end each row with a separator."""
    if len(rows) == 2 and all(len(row) == len(names) + 1 for row in rows):
        if not any(row[-1] for row in rows):
            return [*names, ""]
        if [row[0] for row in rows] in (["0", "1"], ["1", "2"]):
            return ["", *names]
    return names

"""Read a CSV file into a sheet: find its dialect, parse its rows, and encode its columns."""

import re
from collections.abc import Callable, Collection
from functools import cache
from typing import Any

from hubrules import kernels as k
from hubrules.documents.conflicts import refuse_merge_conflict
from hubrules.errors import NoRows, Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.limits import Limits
from hubrules.reading.arrow_columns import categorical_text
from hubrules.reading.csv_rows import ONLY_A_HEADER, CsvRows, read_rows
from hubrules.reading.csv_text import CsvText
from hubrules.reading.dialect import Dialect, detect_dialect
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import Sheet
from hubrules.reuse import reusing_the_last

_NOT_BLANK = re.compile(rb"\S")


def read_csv(
    text: CsvText, expected: Collection[str], values: Collection[str], limits: Limits, *, verbatim: bool
) -> Sheet:
    """The sheet in a CSV file's text. The other arguments are those of `read_sheet`."""
    dialect = detect_dialect(text.head, expected, limits)
    if not _NOT_BLANK.search(dialect.data, dialect.body_start):
        if dialect.rows_above:
            raise Unreadable("the header stands below every row", line=dialect.header_line)
        raise NoRows(ONLY_A_HEADER, line=dialect.header_line)
    value_position = _position_of(values, dialect.names)
    rows = _rows(text, dialect, value_position, verbatim=verbatim)
    size = len(rows.columns[0])
    limits.enforce("rows", size, f"the file has {size:,} rows")
    return Sheet(
        names=dialect.names,
        columns=_sheet_columns(rows.columns, value_position, padded=dialect.padded),
        size=size,
        faults=[*dialect.faults, *rows.faults],
        header_lines=(dialect.header_line,),
        separator=dialect.separator,
        lost=dialect.rows_above + rows.lost,
        find_lines=rows.find_lines,
    )


def _position_of(wanted: Collection[str], names: list[str]) -> int | None:
    """The position of the first of `names` that is one of those `wanted`, however it is spelt."""
    plain_names = set(map(plain_name, wanted))
    for position, name in enumerate(names):
        if plain_name(name) in plain_names:
            return position
    return None


def _rows(text: CsvText, dialect: Dialect, value_position: int | None, *, verbatim: bool) -> CsvRows:
    """The file's rows. Unless they are plainly sound, a merge conflict is looked for, as it would explain the rest."""
    has_plain_numbers = dialect.separator == ","  # Elsewhere "1.200" may be 1200, so it is kept as text.
    with_numbers = value_position is not None and has_plain_numbers and not verbatim
    try:
        rows = read_rows(dialect, text.rest, value_position, with_numbers=with_numbers)
    except Unreadable:
        refuse_merge_conflict(dialect.data)
        raise
    if not any(column.type == k.FLOAT for column in rows.columns):
        refuse_merge_conflict(dialect.data)
    return rows


def _sheet_columns(chunked: list[Any], value_position: int | None, *, padded: bool) -> list[Categorical | Array]:
    """Each column in one piece. It empties `chunked` as it goes, so that only one column is ever held twice."""
    columns: list[Categorical | Array] = []
    for position in range(len(chunked)):
        k.release_memory(len(chunked[0]))
        if position == value_position:
            columns.append(k.flat(chunked.pop(0)))
        else:
            column = _encoder(position)(len(chunked[0]), chunked.pop(0))
            columns.append(_unpadded(column) if padded else column)
    return columns


@cache
def _encoder(position: int) -> Callable[[int, Any], Categorical]:
    """What encodes the column at one position, and remembers the last file's."""
    return reusing_the_last(lambda size, column: categorical_text(column))


def _unpadded(column: Categorical) -> Categorical:
    """The cells without their spaces, and without the quotes that a space before them hid from the parser."""
    texts = [text.strip().removeprefix('"').removesuffix('"') for text in column.values]
    return Categorical(texts, column.codes)

"""How one file writes its numbers and dates, settled from all its cells, and whole columns read accordingly.

`number_column` and `date_column` are for a file that is used or refused as a whole, such as observed data. Read its
sheet with `verbatim`, so that "1.200" is still text.
"""

from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.documents import numbers
from hubrules.documents.dates import likely_orders, possible_dates
from hubrules.documents.numbers import MARKS, OTHER_MARK, Marks
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.reading.plain_numbers import plain_floats
from hubrules.reading.sheet import Sheet
from hubrules.reading.threads import on_threads
from hubrules.scalars import NUMBER, OTHER_NULLS, as_date
from hubrules.wording import listed, quoted

# What can be cast to a float. Infinity is read, so that it can be refused by its name.
_NUMBER_OR_INFINITY = f"^({NUMBER}|[+-]?(?i:inf|infinity))$"
_SPACES = " \t\u00a0"


class ParsedNumbers(NamedTuple):
    """A column of text read as numbers. Each array has an item for each row.

    Attributes:
        numbers: Floats, and null where a cell is no number or is in doubt.
        texts: The cells, with each number that was read written plainly.
        empty: Whether the cell is empty, or a word for null.
        grouped: Whether the cell was read as a number with thousands separators.
        in_doubt: Whether the cell could be either of two numbers.
    """

    numbers: Array
    texts: Array
    empty: Array
    grouped: Array
    in_doubt: Array

    @property
    def unreadable(self) -> Array:
        """Whether the cell holds something that is no number in any notation."""
        return pc.and_not(pc.is_null(self.numbers), pc.or_(self.empty, self.in_doubt))


def number_column(name: str, column: Categorical | Array, sheet: Sheet) -> Array:
    """One of the sheet's columns as finite floats, with null for an empty cell. Any other cell is `Unreadable`."""
    if isinstance(column, Categorical):
        column = column.spread(column.values, k.TEXT)
    if column.type == k.TEXT:
        parsed = parse_numbers(column, sheet)
        if parsed.in_doubt.true_count:
            cell, line = _first_cell(parsed.texts, parsed.in_doubt, sheet)
            raise Unreadable(f"{name} {quoted(cell)} {numbers.two_numbers(cell)}", numbers.PLAIN_NUMBERS, line=line)
        if parsed.unreadable.true_count:
            cell, line = _first_cell(parsed.texts, parsed.unreadable, sheet)
            raise Unreadable(f"{name} {quoted(cell)} is not a number", not_a_number_hint(cell), line=line)
        column = parsed.numbers
    infinite = pc.is_inf(column)
    if infinite.true_count:
        raise Unreadable(f"{name} is infinite", line=_first_cell(column, infinite, sheet)[1])
    return pc.if_else(pc.is_nan(column), k.scalar(None, k.FLOAT), column)


def date_column(
    name: str,
    column: Categorical | Array,
    sheet: Sheet,
    orders: Collection[str] | None = None,
    near: Iterable[str] = (),
) -> Categorical:
    """One of the sheet's columns as YYYY-MM-DD, with None for an empty cell. Any other cell is `Unreadable`.

    `near` are dates of the same period, such as the hub's rounds: they show which end of "06/01/24" is the year.
    For a sheet with several columns of dates, give the `orders` that `dates.likely_orders` finds for them all.
    """
    cells = k.as_categorical(column)
    texts = [(text or "").strip(_SPACES) for text in cells.values]
    if orders is None:
        orders = likely_orders([((text for text in texts if not as_date(text)), None)], near)
    dates: list[str | None] = []
    for code, text in enumerate(texts):
        if not text or text.lower() in OTHER_NULLS:
            dates.append(None)
            continue
        possible = [text] if as_date(text) else possible_dates(text, orders)
        if len(possible) != 1:
            complaint = f"could be {listed(possible, 'or')}" if possible else "is not a date"
            line = _first_cell(cells.codes, pc.equal(cells.codes, code), sheet)[1]
            raise Unreadable(f"{name} {quoted(text)} {complaint}; write it as YYYY-MM-DD", line=line)
        dates.append(possible[0])
    return k.merged(dates, cells.codes)


def rows_with_no_date(cells: Categorical, near: Iterable[str]) -> Array:
    """The mask of all the rows for which `date_column` could refuse a column."""
    texts = [(text or "").strip(_SPACES) for text in cells.values]
    odd = {text for text in texts if text and text.lower() not in OTHER_NULLS and not as_date(text)}
    orders = likely_orders([((text for text in texts if not as_date(text)), None)], near)
    return cells.spread([text in odd and len(possible_dates(text, orders)) != 1 for text in texts], k.BOOL)


def _first_cell(column: Array, mask: Array, sheet: Sheet) -> tuple[str, int]:
    """The first cell that `mask` picks, and its line."""
    row = k.rows_of(mask)[:1]
    return k.first(column.take(row)), sheet.lines(row)[0]


def not_a_number_hint(cell: str) -> str | None:
    if cell.startswith("#"):
        return "This is a spreadsheet's error: mend the formula."
    if any(char.isdigit() for char in cell):
        return "Write digits with a point for decimals, and no thousands separator, unit or percent sign."
    return None


def parse_numbers(column: Array, sheet: Sheet) -> ParsedNumbers:
    """Read one of the sheet's columns of text, in parts, so that an odd cell slows only those around it."""
    marks = cache(partial(column_marks, column, sheet))  # Plain numbers between commas need no evidence.
    written = list(k.slices(column, k.MANY)) or [column]
    parts = list(on_threads(partial(_parse_part, separator=sheet.separator, marks=marks), written))
    is_as_written = all(part.texts.equals(texts) for part, texts in zip(parts, written, strict=True))
    return ParsedNumbers(
        numbers=pa.concat_arrays([part.numbers for part in parts]),
        texts=column if is_as_written else pa.concat_arrays([part.texts for part in parts]),
        empty=pa.concat_arrays([part.empty for part in parts]),
        grouped=pa.concat_arrays([part.grouped for part in parts]),
        in_doubt=pa.concat_arrays([part.in_doubt for part in parts]),
    )


def _parse_part(written: Array, separator: str, marks: Callable[[], Marks]) -> ParsedNumbers:
    none = k.repeat(False, len(written), k.BOOL)
    if separator == "," and (floats := plain_floats(written)) is not None:
        return ParsedNumbers(numbers=floats, texts=written, empty=none, grouped=none, in_doubt=none)
    texts = pc.utf8_trim(written.fill_null(""), _SPACES)
    empty = pc.is_in(pc.utf8_lower(texts), value_set=pa.array(["", *OTHER_NULLS], k.TEXT))
    grouped = in_doubt = none
    readable = pc.match_substring_regex(texts, _NUMBER_OR_INFINITY)
    may_be_marked = pc.match_substring_regex(texts, numbers.MAY_BE_MARKED)
    if separator == ",":
        may_be_marked = pc.and_not(may_be_marked, readable)
    if may_be_marked.true_count:
        texts, grouped, in_doubt = _written_plainly(texts, separator, marks())
        readable = pc.and_not(pc.match_substring_regex(texts, _NUMBER_OR_INFINITY), in_doubt)
    floats = pc.if_else(readable, texts, k.scalar(None, k.TEXT)).cast(k.FLOAT)
    return ParsedNumbers(numbers=floats, texts=texts, empty=empty, grouped=grouped, in_doubt=in_doubt)


def _written_plainly(texts: Array, separator: str, marks: Marks) -> tuple[Array, Array, Array]:
    """What `numbers.possible_numbers` does, for many texts: the texts, and the masks `grouped` and `in_doubt`."""
    grouped = in_doubt = k.repeat(False, len(texts), k.BOOL)
    plain = texts
    for mark in MARKS:
        as_decimal = pc.match_substring_regex(texts, numbers.fraction_pattern(mark))
        as_thousands = pc.match_substring_regex(texts, numbers.grouped_pattern(OTHER_MARK[mark]))
        either = pc.and_(as_decimal, as_thousands)
        if mark != marks.decimal:
            as_decimal = pc.and_not(as_decimal, either)
        if mark != marks.thousands:
            as_thousands = pc.and_not(as_thousands, either)
        if mark not in marks:
            in_doubt = pc.or_(in_doubt, either)
        if mark == "," and separator != "," and as_decimal.true_count:
            plain = pc.if_else(as_decimal, pc.replace_substring(texts, ",", "."), plain)
        if as_thousands.true_count:
            ungrouped = pc.replace_substring_regex(texts, numbers.separators_pattern(OTHER_MARK[mark]), "")
            plain = pc.if_else(as_thousands, pc.replace_substring(ungrouped, ",", "."), plain)
            grouped = pc.or_(grouped, as_thousands)
    return plain, grouped, in_doubt


def column_marks(column: Categorical | Array, sheet: Sheet) -> Marks:
    """What a point and a comma stand for in one of the sheet's columns."""
    in_column = _proven_marks(column)
    in_file = set() if in_column else set().union(*map(_proven_marks, sheet.columns))
    return numbers.settle_marks(sheet.separator, in_column, in_file)


def _proven_marks(column: Categorical | Array) -> set[str]:
    """What `numbers.proven_marks` gives, for a whole column."""
    texts = k.as_array(column.values, k.TEXT) if isinstance(column, Categorical) else column
    if texts.type != k.TEXT:
        return set()
    texts = pc.utf8_trim(texts, _SPACES)
    reads = {mark: pc.match_substring_regex(texts, numbers.number_pattern(mark)) for mark in MARKS}
    return {mark for mark in MARKS if pc.and_not(reads[mark], reads[OTHER_MARK[mark]]).true_count}

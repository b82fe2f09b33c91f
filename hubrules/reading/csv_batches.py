"""Cut the rows of a CSV file into batches that can be parsed apart, and know the line on which each starts."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from hubrules.errors import Unreadable
from hubrules.reading.csv_text import is_one_piece, pieces_from
from hubrules.reading.dialect import Dialect
from hubrules.reading.lines import RecordLines, count_lines, ends_inside_quotes, record_lines


class Batch(NamedTuple):
    """Some whole records: those in `data` from `start` on.

    The last batch has no `line_count`: nothing needs it, and most files have no other batch.
    """

    data: bytes
    first_line: int
    line_count: int | None
    start: int = 0

    def lines(self, separator: str) -> RecordLines:
        return record_lines(self.data[self.start :], separator, self.first_line)


def batches_of(dialect: Dialect, rest: Iterable[bytes]) -> Iterator[Batch]:
    """The records under the header, then those in the `rest`. Raises `Unreadable` at a quote that is never closed."""
    if not is_one_piece(dialect.data, rest):
        return _in_pieces(dialect, rest)
    whole = Batch(data=dialect.data, first_line=dialect.header_line + 1, line_count=None, start=dialect.body_start)
    if ends_inside_quotes(whole.data, dialect.separator, starts_inside=False, start=whole.start):
        raise _unclosed_quote(whole, dialect.separator)
    return iter([whole])


def _in_pieces(dialect: Dialect, rest: Iterable[bytes]) -> Iterator[Batch]:
    line = dialect.header_line + 1
    held: list[bytes] = []
    in_quotes = False
    for piece in chain(pieces_from(dialect.data, dialect.body_start), rest):
        if held and not in_quotes:
            data = b"".join(held)
            line_count = count_lines(data)
            yield Batch(data=data, first_line=line, line_count=line_count)
            line += line_count
            held = []
        held.append(piece)
        in_quotes = ends_inside_quotes(piece, dialect.separator, starts_inside=in_quotes)
    last = Batch(data=b"".join(held), first_line=line, line_count=None)
    if in_quotes:
        raise _unclosed_quote(last, dialect.separator)
    yield last


def _unclosed_quote(batch: Batch, separator: str) -> Unreadable:
    opened_on = batch.lines(separator).unclosed_quote
    return Unreadable("a quote opens in this row and is never closed", "Close it or remove it.", line=opened_on)

"""The bytes of a CSV file. A large one is looked over once, for the limits, and then given a piece at a time."""

import codecs
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import NamedTuple, TypeAlias

from hubrules.documents.conflicts import has_conflict_signs
from hubrules.documents.table_file import SEPARATORS
from hubrules.limits import Limits
from hubrules.reading.dialect import HEAD_LINES
from hubrules.reading.lines import count_byte, count_lines

CHUNK_BYTES = 1 << 20
"""How much of a file is read between two looks at the limits."""
PIECE_BYTES = 4 << 20
"""How much of a file is parsed at a time."""
_OVERLAP_BYTES = 8  # More than any mark that is searched for, as one may lie across two chunks.

ChunkReader: TypeAlias = Callable[[int], Generator[bytes, None, None]]
"""Reads a file from its start, in chunks of a given size."""


class CsvText(NamedTuple):
    """A CSV file's bytes.

    Attributes:
        head: The whole file, or enough of its first lines to find the header in.
        rest: The pieces that follow, of whole lines in plain UTF-8 with no merge conflict. They can be read once.
    """

    head: bytes
    rest: Iterable[bytes] = ()


def large_text(read: ChunkReader, limits: Limits) -> CsvText:
    """The text of a file that is read twice, so that none of it is kept if it passes a limit."""
    with closing(read(CHUNK_BYTES)) as chunks:
        surveyed = _within_limits(chunks, limits)
        is_plain = _is_plain(surveyed)
        for _ in surveyed:  # The limits hold for what follows an oddity too.
            pass
    if not is_plain:
        return CsvText(head=b"".join(read(PIECE_BYTES)))
    pieces = in_whole_lines(read(PIECE_BYTES))
    return CsvText(head=_head(pieces), rest=pieces)


def is_one_piece(head: bytes, rest: Iterable[bytes]) -> bool:
    """Whether the head is the whole file, and is small enough to be parsed at once."""
    return rest == () and len(head) <= PIECE_BYTES


def pieces_from(data: bytes, start: int) -> Iterator[bytes]:
    """Text that is in memory, from `start` on, in pieces of whole lines."""
    return in_whole_lines(data[at : at + PIECE_BYTES] for at in range(start, len(data), PIECE_BYTES))


def in_whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut only at the ends of lines."""
    unfinished: list[bytes] = []
    for chunk in chunks:
        # A carriage return at the very end may have its line feed in the next chunk.
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
        if end:
            yield b"".join([*unfinished, memoryview(chunk)[:end]])
            unfinished = []
        unfinished.append(chunk[end:])
    if last := b"".join(unfinished):
        yield last


def _head(pieces: Iterator[bytes]) -> bytes:
    """As many of the first pieces as it takes to hold the header and some rows."""
    taken = []
    lines = 0
    for piece in pieces:
        taken.append(piece)
        lines += count_lines(piece.strip())
        if lines > HEAD_LINES:
            break
    return b"".join(taken)


def _is_plain(chunks: Iterable[bytes]) -> bool:
    """Whether the text is UTF-8, with nothing in it that has to be mended or reported with the whole file in view."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    before = b""
    try:
        for chunk in chunks:
            if not before:
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
            seam = before + chunk[:_OVERLAP_BYTES]
            if _has_oddity(seam) or _has_oddity(chunk):
                return False
            if not (seam.isascii() and chunk.isascii()):
                decoder.decode(chunk)
            before = (before + chunk[-_OVERLAP_BYTES:])[-_OVERLAP_BYTES:]
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _has_oddity(data: bytes) -> bool:
    has_byte_order_mark = codecs.BOM_UTF8[:1] in data and codecs.BOM_UTF8 in data  # One byte is far quicker to find.
    return has_byte_order_mark or b"\0" in data or has_conflict_signs(data)


def _within_limits(chunks: Iterable[bytes], limits: Limits) -> Iterator[bytes]:
    """The chunks, until there are too many rows, or a line that no cell could fit."""
    lines = 0
    # A run of chunks in which no row is seen to end: its length, and the line on which it starts.
    run_bytes = 0
    run_line = 1
    for chunk in chunks:
        breaks = count_byte(chunk, b"\n") or count_byte(chunk, b"\r")
        lines += breaks
        if breaks and (_has_separator(chunk) or chunk.isspace()):
            run_bytes = 0
            run_line = lines + 1
        else:
            run_bytes += len(chunk)
        rows = lines - 1
        limits.enforce("rows", rows, f"the file has {rows:,} rows or more")
        limits.enforce("cell_length", run_bytes // limits.columns, "a cell here has megabytes of characters", run_line)
        yield chunk


def _has_separator(chunk: bytes) -> bool:
    return any(separator.encode() in chunk for separator in SEPARATORS)

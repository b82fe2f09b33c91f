"""Bring a CSV file's bytes to UTF-8."""

import codecs
from typing import NamedTuple

from hubrules.documents.source import UTF8, decode, wide_encoding
from hubrules.reading.sheet import FIX, Fault


class Utf8Text(NamedTuple):
    """A file's bytes in UTF-8, and what was wrong with the way that they were encoded."""

    data: bytes
    faults: tuple[Fault, ...] = ()


def as_utf8(data: bytes) -> Utf8Text:
    """The bytes in UTF-8, without byte-order marks."""
    unmarked = data.removeprefix(codecs.BOM_UTF8)
    if unmarked.isascii() and b"\0" not in unmarked:
        return Utf8Text(data=unmarked)
    text, encoding = decode(data)
    faults = []
    if encoding != UTF8:
        faults.append(_encoding_fault(unmarked, encoding))
        unmarked = text.encode()
    if codecs.BOM_UTF8 in unmarked:
        faults.append(_stray_mark_fault(unmarked))
        unmarked = unmarked.replace(codecs.BOM_UTF8, b"")
    return Utf8Text(data=unmarked, faults=tuple(faults))


def _encoding_fault(data: bytes, encoding: str) -> Fault:
    return Fault(
        "file-dialect",
        f"the file is not UTF-8, which it must be; it was read as {encoding}",
        hint=f'Save it as "CSV UTF-8". {FIX}',
        lines=(_first_line_not_utf8(data),),
        repair=f"converted {encoding} to UTF-8",
    )


def _stray_mark_fault(data: bytes) -> Fault:
    first = data.index(codecs.BOM_UTF8)
    return Fault(
        "file-dialect",
        "there is a stray byte-order mark, which cannot be seen and which other tools read as part of a cell",
        hint=f"Joining two files leaves one. {FIX}",
        lines=(len(data[: first + 1].splitlines()),),
        count=data.count(codecs.BOM_UTF8),
        repair="removed stray byte-order marks",
    )


def _first_line_not_utf8(data: bytes) -> int:
    if wide_encoding(data):
        return 1
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return len(data[: error.start + 1].splitlines())
    return 1

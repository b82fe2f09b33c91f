"""Tell what a file holds from its first bytes, whatever its name says."""

from typing import Literal, NamedTuple, TypeAlias

from hubrules.errors import Unreadable

SavedFormat: TypeAlias = Literal["csv", "parquet", "arrow", "arrow stream", "gzip", "zip", "xlsx"]

HEAD_BYTES = 512
"""How much of a file `saved_format` needs."""

_FORMAT_BY_START: dict[bytes, SavedFormat] = {
    b"PAR1": "parquet",
    b"ARROW1": "arrow",
    b"\xff\xff\xff\xff": "arrow stream",
    b"\x1f\x8b": "gzip",
    b"PK\x03\x04": "zip",  # So does a workbook, which only its members tell apart.
    b"PK\x05\x06": "zip",  # An empty one.
}


class _RefusedFormat(NamedTuple):
    """Something that people send in place of a table: how it starts, and what we tell them."""

    starts: tuple[bytes, ...]
    description: str
    hint: str | None = None


_TAR_MARKS = (b"ustar\0", b"ustar  \0")
_TAR_MARK_AT = 257
_BZIP2 = tuple(b"BZh%d1AY" % level for level in range(1, 10))
_SEVEN_ZIP = b"7z\xbc\xaf"
_RAR = b"Rar!\x1a"
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
_XZ = b"\xfd7zXZ"
_REFUSED_FORMATS = (
    _RefusedFormat(
        starts=(*_BZIP2, _ZSTANDARD, _XZ, _SEVEN_ZIP, _RAR),
        description="compressed, but not by gzip or zip",
        hint="Unpack it, or write it without compression.",
    ),
    _RefusedFormat(
        starts=(b"FEA1",),
        description="in Feather version 1, which is not Arrow's file format",
        hint="Write it with version=2, in pyarrow's or R's write_feather.",
    ),
    _RefusedFormat(
        starts=(b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"),
        description="an R object (.rds or .RData), not a table",
        hint="Write it with write.csv and row.names = FALSE.",
    ),
    _RefusedFormat(
        starts=(b"\xd0\xcf\x11\xe0",),
        description="an old Excel workbook, or one with a password",
        hint="Save it as CSV UTF-8.",
    ),
    _RefusedFormat(
        starts=(b"version https://git-lfs",),
        description="a Git LFS pointer, not the data",
        hint="Run `git lfs pull`, or commit the file itself.",
    ),
    _RefusedFormat(
        starts=(b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"),
        description="a web page or XML, not a table",
        hint="Download the raw file.",
    ),
    _RefusedFormat(starts=(b"%PDF",), description="a PDF document, not a table"),
)


def saved_format(head: bytes) -> SavedFormat:
    """The format of a file that starts with `head`. What has no mark that we know is taken for CSV."""
    for refused in _REFUSED_FORMATS:
        if head.lstrip(b"\r\n ").startswith(refused.starts):
            raise Unreadable(f"the file is {refused.description}", refused.hint)
    if head.startswith(_TAR_MARKS, _TAR_MARK_AT):
        raise Unreadable("the file is a tar archive", "Unpack it.")
    for start, format in _FORMAT_BY_START.items():
        if head.startswith(start):
            return format
    return "csv"

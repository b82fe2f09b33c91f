"""Pack a CSV file in gzip or zip. The archive holds no time and no trace of the system, so its bytes repeat."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

_GZIP_LEVEL = 6  # The usual one. Python's own is 9, which is far slower and gains little.
_UNIX = 3


@contextmanager
def packing_into(file: BinaryIO, format: str, stem: str) -> Iterator[Any]:
    """A file whose bytes go into `file` as "csv.gz" or "zip". In a zip archive it is named `stem`.csv."""
    import gzip
    import zipfile

    if format == "csv.gz":
        with gzip.GzipFile(filename="", mode="wb", compresslevel=_GZIP_LEVEL, fileobj=file, mtime=0) as packed:
            yield packed
        return
    info = zipfile.ZipInfo(f"{stem.removesuffix('.csv')}.csv")
    info.compress_type = zipfile.ZIP_DEFLATED
    info.create_system = _UNIX
    info.external_attr = (stat.S_IFREG | 0o644) << 16
    with zipfile.ZipFile(file, "w") as archive, archive.open(info, "w") as member:
        yield member

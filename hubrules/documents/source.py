"""Where bytes come from, and how they become text."""

import codecs
import os
import stat
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

from hubrules.errors import Unreadable
from hubrules.limits import Limits

UTF8 = "UTF-8"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)


class Item(NamedTuple):
    """One name in a folder. A link is a symbolic link or a submodule."""

    name: str
    form: Literal["file", "folder", "link"]


class Source:
    """Files on the disk. The gate puts a git commit behind the same methods."""

    def exists(self, path: Path) -> bool:
        return os.path.lexists(path)

    def is_file(self, path: Path) -> bool:
        return os.path.isfile(path)

    def is_folder(self, path: Path) -> bool:
        return os.path.isdir(path)

    def read(self, path: Path, limits: Limits) -> bytes:
        file_size(path, limits, "document_bytes")
        try:
            return path.read_bytes()
        except OSError as error:
            raise unreadable(error) from error

    def listing(self, folder: Path) -> list[Item]:
        """What a folder holds, by name."""
        try:
            with os.scandir(folder) as found:
                return sorted(map(_item, found))
        except OSError as error:
            raise Unreadable(str(error.strerror)) from error

    def prefetch(self, paths: Iterable[Path]) -> None:
        """These files will be read soon. A source that has to fetch them can do so in one go."""

    def on_disk(self, path: Path, limits: Limits) -> Path:
        """Where a worker can open a file that may be too large to hand over."""
        return path


DISK = Source()


def _item(found: os.DirEntry[str]) -> Item:
    if found.is_symlink():
        return Item(found.name, "link")
    return Item(found.name, "folder" if found.is_dir() else "file")


def data_folder(name: str) -> Path:
    """Where a package of our own data is. `importlib.resources` would tell too, but takes 10 ms to import."""
    return Path(import_module(f"hubrules.{name}").__path__[0])


def file_size(path: Path, limits: Limits, limit: str) -> int:
    """The size of a regular file that is within the named limit."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise unreadable(error) from error
    if not stat.S_ISREG(status.st_mode):
        raise Unreadable("this is a folder, a pipe or a device, not a file")
    limits.enforce(limit, status.st_size, f"the file has {status.st_size:,} bytes")
    return status.st_size


def unreadable(error: Exception) -> Unreadable:
    if isinstance(error, FileNotFoundError):
        return Unreadable("there is no such file")
    return Unreadable(f"the file cannot be read: {getattr(error, 'strerror', None) or error}")


def wide_encoding(data: bytes) -> tuple[str, str] | None:
    """The codec and the name of UTF-16 or UTF-32 text, told by its byte-order mark or its zero bytes."""
    for mark, codec, name in _MARKS:
        if data.startswith(mark):
            return codec, name
    even = data[0:16:2]
    odd = data[1:16:2]
    if odd and not any(odd) and all(even):
        return "utf-16-le", "UTF-16"
    if odd and not any(even) and all(odd):
        return "utf-16-be", "UTF-16"
    return None


def decode(data: bytes) -> tuple[str, str]:
    """Text less any byte-order mark, and the name of the encoding that it was in."""
    if wide := wide_encoding(data):
        codec, name = wide
        try:
            return data.decode(codec), name
        except UnicodeDecodeError as error:
            raise Unreadable(f"the file starts as {name} text, but is damaged or cut off") from error
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise Unreadable("the file holds zero bytes, so it is damaged or is not text", line=line)
    try:
        return data.decode(), UTF8
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace"), "Windows-1252"

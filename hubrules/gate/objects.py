"""Read git's trees and blobs, as they are stored: no attribute or filter touches them."""

import itertools
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from hubrules.errors import HubrulesError
from hubrules.gate.git import Repository

FILE = "100644"
FOLDER = "40000"
LINK = "120000"
SUBMODULE = "160000"
_CHUNK = 1 << 20


class Stored(NamedTuple):
    """What a path holds: git's mode for it, and an object's id or, for what is not committed, a file on the disk."""

    mode: str
    content: str | Path

    @property
    def is_file(self) -> bool:
        return self.mode not in (FOLDER, LINK, SUBMODULE)


class _Header(NamedTuple):
    id: str
    size: int


class ObjectStore:
    """One repository's objects, each read when it is asked for. `opened` makes one."""

    def __init__(
        self, repository: Repository, sizes: subprocess.Popen[bytes], contents: subprocess.Popen[bytes], scratch: Path
    ) -> None:
        self.repository = repository
        self._sizes = sizes
        self._contents = contents
        self._scratch = scratch
        self._numbers = itertools.count()
        self._trees: dict[str, dict[str, Stored]] = {}

    def root(self, commit: str) -> Stored:
        return Stored(FOLDER, _ask(self._sizes, f"{commit}^{{tree}}").id)

    def children(self, folder: Stored) -> dict[str, Stored]:
        id = str(folder.content)
        if id not in self._trees:
            self._trees[id] = _parse_tree(self.read(folder), id_bytes=len(id) // 2)
        return self._trees[id]

    def size(self, stored: Stored) -> int:
        if isinstance(stored.content, Path):
            return stored.content.stat().st_size
        return _ask(self._sizes, stored.content).size

    def read(self, stored: Stored) -> bytes:
        return b"".join(self.chunks(stored))

    def chunks(self, stored: Stored) -> Iterator[bytes]:
        """Its bytes, a piece at a time. They must be read to the end before any other object's are."""
        if isinstance(stored.content, Path):
            with stored.content.open("rb") as file:
                yield from iter(lambda: file.read(_CHUNK), b"")
            return
        left = _ask(self._contents, stored.content).size
        pipe = _output(self._contents)
        while left:
            chunk = pipe.read(min(left, _CHUNK))
            if not chunk:
                raise _unavailable(stored.content)
            left -= len(chunk)
            yield chunk
        pipe.read(1)  # The line break that follows each object.

    def prefetch(self, wanted: Iterable[Stored]) -> None:
        ids = [stored.content for stored in wanted if isinstance(stored.content, str) and stored.mode != SUBMODULE]
        self.repository.fetch_blobs(ids)

    def scratch_file(self, chunks: Iterable[bytes], suffix: str = "") -> Path:
        """A file that lasts as long as the store."""
        path = self._scratch / f"{next(self._numbers)}{suffix}"
        with path.open("wb") as file:
            file.writelines(chunks)
        return path


@contextmanager
def opened(repository: Repository) -> Iterator[ObjectStore]:
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hubrules-")))
        sizes = stack.enter_context(repository.start("cat-file", "--batch-check"))
        contents = stack.enter_context(repository.start("cat-file", "--batch"))
        # A forked worker may still hold their pipes open, so they might never see the end of their input.
        stack.callback(sizes.kill)
        stack.callback(contents.kill)
        yield ObjectStore(repository, sizes, contents, scratch)


def _ask(process: subprocess.Popen[bytes], name: str) -> _Header:
    assert process.stdin is not None
    try:
        process.stdin.write(f"{name}\n".encode())
        process.stdin.flush()
    except OSError as error:
        raise _unavailable(name) from error
    match _output(process).readline().split():
        case [id, _, size]:
            return _Header(id.decode(), int(size))
    raise _unavailable(name)


def _output(process: subprocess.Popen[bytes]) -> IO[bytes]:
    assert process.stdout is not None
    return process.stdout


def _unavailable(name: str) -> HubrulesError:
    return HubrulesError(
        f"git cannot read the object {name[:12]}, so the change was not judged. A partial clone has to fetch it from "
        "its remote: in a private repository, let the checkout step keep its credentials."
    )


def _parse_tree(data: bytes, id_bytes: int) -> dict[str, Stored]:
    """Each entry is a mode, a space, a name, a zero byte and an id."""
    children = {}
    start = 0
    while start < len(data):
        end = data.index(b"\0", start)
        mode, _, name = data[start:end].partition(b" ")
        start = end + 1 + id_bytes
        children[os.fsdecode(name)] = Stored(mode.decode().lstrip("0"), data[end + 1 : start].hex())
    return children

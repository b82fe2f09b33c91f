"""Write a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from hubrules.errors import HubrulesError


def check_writable(path: Path) -> None:
    """Refuse an output that plainly cannot be written, before any work is done for it."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise HubrulesError(f"cannot write {path}: it is a folder or a device, not a file")
    nearest = next(filter(os.path.exists, Path(os.path.realpath(path)).parents), None)
    if nearest and not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HubrulesError(f"cannot write {path}: {nearest} is not a folder that may be written to")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only once the block has ended well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".hubrules-{os.urandom(6).hex()}.tmp")
    try:
        if path.exists() and not path.is_file():
            raise HubrulesError(f"cannot write {path}: it is a folder or a device, not a file")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise HubrulesError(f"cannot write {path}: {error.strerror or error}") from error


def write_new(folder: Path, files: dict[str, bytes]) -> list[Path]:
    """Write several files, all or none, and never over one that exists."""
    paths = [folder / name for name in files]
    if taken := [str(path) for path in paths if os.path.lexists(path)]:
        raise HubrulesError(f"nothing was written, as it would overwrite {', '.join(taken)}")
    try:
        for path, content in zip(paths, files.values(), strict=True):
            with replacing(path) as file:
                file.write(content)
    except BaseException:
        for path in filter(os.path.lexists, paths):
            path.unlink()
        raise
    return paths

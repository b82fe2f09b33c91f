"""Find the file that a Git LFS pointer stands for, without running git-lfs, which a tree can configure."""

import hashlib
import re
from pathlib import Path

from hubrules.gate.objects import ObjectStore, Stored

_LONGEST_POINTER = 1024
_POINTER = re.compile(rb"version https://git-lfs\S+\r?\n.*?^oid sha256:([0-9a-f]+)\r?$", re.DOTALL | re.MULTILINE)


def pointed_at(store: ObjectStore, stored: Stored) -> str | None:
    """The SHA-256 that a file names, if it is a pointer."""
    if store.size(stored) > _LONGEST_POINTER:
        return None
    pointer = _POINTER.match(store.read(stored))
    return pointer[1].decode() if pointer else None


def find_content(store: ObjectStore, digest: str, checked_out: Path) -> Path | None:
    """The file with that SHA-256: among those that LFS has fetched, or else the one that is checked out."""
    fetched = store.repository.lfs_store / digest[:2] / digest[2:4] / digest
    for path in (fetched, checked_out):
        if has_digest(path, digest):
            return path
    return None


def has_digest(path: Path, digest: str) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == digest

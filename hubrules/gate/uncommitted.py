"""The work in a checkout that is not committed yet."""

import os
from pathlib import Path

from hubrules.gate import lfs
from hubrules.gate.git import Repository, paths_in
from hubrules.gate.objects import FILE, LINK, SUBMODULE, ObjectStore, Stored
from hubrules.gate.snapshot import Parts, Snapshot


def uncommitted(store: ObjectStore, head: str) -> dict[Parts, Stored | None]:
    """Each path that the checkout has otherwise than the commit `head`, with what it holds there."""
    repository = store.repository
    committed = Snapshot(store, head)
    options = ("-z", "--name-only", "--no-renames", "--no-ext-diff", "--no-relative", "--ignore-submodules=dirty")
    tracked = paths_in(repository.run(*_no_filters(repository), "diff", *options, head, "--"))
    untracked = paths_in(repository.run("ls-files", "-z", "--others", "--exclude-standard"))
    edits = {}
    for name in [*tracked, *untracked]:
        parts = tuple(name.rstrip("/").split("/"))
        now = _on_disk(store, parts)
        if not _is_as_checked_out(store, head, parts, committed.at(parts), now):
            edits[parts] = now
    return edits


def _no_filters(repository: Repository) -> list[str]:
    """Options that turn off every filter, as a tree's `.gitattributes` chooses which of them run."""
    drivers = {name.rpartition(".")[0] for name in repository.settings(r"^filter\.")}
    options = []
    for driver in sorted(drivers):
        for setting in ("clean=", "smudge=", "process=", "required=false"):
            options += ["-c", f"{driver}.{setting}"]
    return options


def _on_disk(store: ObjectStore, parts: Parts) -> Stored | None:
    top = store.repository.top
    path = top.joinpath(*parts)
    if Path(os.path.realpath(path.parent)) != path.parent:
        return None  # A folder above it has become a link.
    if path.is_symlink():
        return Stored(LINK, store.scratch_file([os.fsencode(os.readlink(path))]))
    if path.is_file():
        return Stored(FILE, path)
    if os.path.exists(path / ".git"):
        return Stored(SUBMODULE, "")
    return None


def _is_as_checked_out(store: ObjectStore, head: str, parts: Parts, before: Stored | None, now: Stored | None) -> bool:
    """Whether a file differs from its blob only as git made it differ. Then it is the blob that would be merged."""
    if before is None or now is None or not (before.is_file and now.is_file):
        return False
    path = Path(now.content)
    if digest := lfs.pointed_at(store, before):
        return lfs.has_digest(path, digest)
    repository = store.repository
    name = "/".join(parts)
    converted = repository.attempt(*_no_filters(repository), "cat-file", "--filters", f"{head}:{name}").stdout
    if len(converted) != store.size(now) or converted != store.read(now):
        return False
    return converted != store.read(before)

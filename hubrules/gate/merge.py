"""A change as two trees: the base's tip, and what merging would make of it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from hubrules.errors import HubrulesError
from hubrules.findings import shown_path
from hubrules.gate.objects import FOLDER, SUBMODULE, ObjectStore, Stored
from hubrules.gate.snapshot import Parts, Snapshot
from hubrules.gate.uncommitted import uncommitted
from hubrules.wording import printable

_LARGEST_TEXT = 256 << 20
_BINARY_MARKS = (b"PAR1", b"ARROW1")


class Commits(NamedTuple):
    """What to judge. With no `head`, it is HEAD and the work that is not committed.

    `base_name` is how notes call the base. With `is_merged`, the head is the merge itself, so no history is needed.
    """

    base: str
    head: str | None
    base_name: str
    is_merged: bool = False


class Change(NamedTuple):
    """One path that merging would change. A rename is a deletion and an addition."""

    path: Path
    before: Stored | None
    after: Stored | None

    @property
    def leaves_file(self) -> bool:
        return self.after is not None and self.after.is_file

    @property
    def removes_file(self) -> bool:
        """A file that gives way to a link is gone too."""
        was_file = self.before is not None and self.before.is_file
        return was_file and not self.leaves_file

    @property
    def is_link(self) -> bool:
        return self.after is not None and not self.after.is_file


class Merge(NamedTuple):
    """`changes` are in the order of their paths. `new_modes` are the files whose bytes stay and whose mode changes."""

    base: Snapshot
    merged: Snapshot
    changes: list[Change]
    new_modes: list[Path]


class _Sides(NamedTuple):
    """The trees that a merge is made from."""

    base: Snapshot
    head: Snapshot
    ancestors: list[Snapshot]


def merge(store: ObjectStore, commits: Commits) -> Merge:
    repository = store.repository
    tip = repository.commit(commits.base)
    head = repository.commit(commits.head or "HEAD")
    ancestors = [tip] if commits.is_merged else repository.merge_bases(tip, head)
    work = {} if commits.head else uncommitted(store, head)
    if head in ancestors and not work:
        raise _nothing_seen(commits)

    touched = set(work)
    for ancestor in ancestors:
        touched.update(tuple(path.split("/")) for path in repository.changed_paths(ancestor, head))
    sides = _Sides(
        base=Snapshot(store, tip),
        head=Snapshot(store, head, work),
        ancestors=[Snapshot(store, ancestor) for ancestor in ancestors],
    )
    return _merge_paths(sides, touched, tip)


def _merge_paths(sides: _Sides, touched: set[Parts], tip: str) -> Merge:
    """The base, which is the commit `tip`, with each path that the change touches as a merge would leave it."""
    base = sides.base
    store = base.store
    edits: dict[Parts, Stored | None] = {}
    changes = []
    new_modes = []
    for parts in sorted(touched):
        before = _file_at(base, parts)
        after = _merged_file(sides, parts)
        path = base.top.joinpath(*parts)
        if not _same(store, before, after):
            edits[parts] = after
            changes.append(Change(path, before, after))
        elif before and after and before.mode != after.mode:
            new_modes.append(path)
    return Merge(base, Snapshot(store, tip, edits, outside=base.consulted), changes, new_modes)


def only_line_ends_differ(store: ObjectStore, change: Change) -> bool:
    """Whether a text file is the same but for CRLF and LF, which git turns into each other unasked."""
    if change.before is None or change.after is None or change.is_link or not change.before.is_file:
        return False
    sizes = sorted([store.size(change.before), store.size(change.after)])
    if sizes[1] > min(2 * sizes[0], _LARGEST_TEXT):
        return False
    before = store.read(change.before)
    if b"\0" in before or before.startswith(_BINARY_MARKS):
        return False
    return before.replace(b"\r\n", b"\n") == store.read(change.after).replace(b"\r\n", b"\n")


def _merged_file(sides: _Sides, parts: Parts) -> Stored | None:
    """What a path holds after the merge. Where git would have to ask, or to follow a rename, nothing is judged."""
    store = sides.base.store
    ours = _file_at(sides.base, parts)
    theirs = _file_at(sides.head, parts)
    origins = {_file_at(ancestor, parts) for ancestor in sides.ancestors}
    if origins == {ours}:
        return theirs
    if _same(store, ours, theirs):
        return ours
    if len(origins) == 1:
        origin = origins.pop()
        if _same(store, origin, theirs):
            return ours
        if _same(store, origin, ours):
            return theirs
        if joined := _joined(store, [ours, origin, theirs]):
            return joined
    name = printable(shown_path(sides.base.top.joinpath(*parts)))
    raise HubrulesError(
        f"the change and its base have each changed {name}, so what a merge would make is not known, and nothing was "
        "judged. Merge the base into the change first."
    )


def _joined(store: ObjectStore, versions: list[Stored | None]) -> Stored | None:
    """A file with both sides' edits, if they are to different lines. `versions` are ours, the origin and theirs."""
    files = [stored for stored in versions if stored and stored.is_file]
    if len(files) < len(versions):
        return None
    copies = [str(store.scratch_file(store.chunks(stored))) for stored in files]
    done = store.repository.attempt("merge-file", "--stdout", "--quiet", *copies)
    return None if done.returncode else Stored(files[-1].mode, store.scratch_file([done.stdout]))


def _file_at(snapshot: Snapshot, parts: Parts) -> Stored | None:
    """git keeps files and links, and a folder only for what is in it."""
    if {"", ".", ".."} & set(parts):
        raise HubrulesError(f"the change has a path that no checkout could hold: {printable('/'.join(parts))}")
    stored = snapshot.at(parts)
    return None if stored is None or stored.mode == FOLDER else stored


def _same(store: ObjectStore, first: Stored | None, second: Stored | None) -> bool:
    """Whether two paths hold the same. That a file may be run makes no difference."""
    if first is None or second is None:
        return first is second
    if first.mode != second.mode and not (first.is_file and second.is_file):
        return False
    both_committed = isinstance(first.content, str) and isinstance(second.content, str)
    if both_committed or first.mode == SUBMODULE:
        return first.content == second.content
    return store.size(first) == store.size(second) and _digest(store, first) == _digest(store, second)


def _digest(store: ObjectStore, stored: Stored) -> bytes:
    digest = hashlib.sha256()
    for chunk in store.chunks(stored):
        digest.update(chunk)
    return digest.digest()


def _nothing_seen(commits: Commits) -> HubrulesError:
    if commits.head:
        seen = f"{commits.base_name} has every commit of {commits.head} already"
    else:
        seen = f"{commits.base_name} has every commit of HEAD already, and no work is uncommitted"
    cure = "Check out the change, or name its commit with --head."
    return HubrulesError(f"there is no change to judge: {seen}. {cure}")

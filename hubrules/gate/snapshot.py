"""A repository's files as one commit has them, or as a merge would, behind the methods of a `Source`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from hubrules.config.load import BUNDLED
from hubrules.documents.source import Item, Source
from hubrules.errors import HubrulesError, Unreadable
from hubrules.findings import shown_path
from hubrules.gate import lfs
from hubrules.gate.objects import FILE, FOLDER, LINK, ObjectStore, Stored
from hubrules.layout.names import folded
from hubrules.limits import Limits

Parts = tuple[str, ...]
"""A path from the top of the repository."""

_MOST_LINKS = 40
_LONGEST_LINK = 4096
_LONGEST_SUFFIX = 20


class _Found(NamedTuple):
    """Where a path leads, the links that it went through, and what is there."""

    parts: Parts
    links: list[Parts]
    stored: Stored | None


class Snapshot(Source):
    """A commit's tree, with `edits` laid over it; None among them is a deletion.

    A link is followed only within the tree. The bundled hubs come from the disk, and so do files outside the
    repository, unless `outside` names the only ones that may: a submitted config must not have us read any other.
    `consulted` gathers every path that was read, with the links on the way to it.
    """

    def __init__(
        self,
        store: ObjectStore,
        commit: str,
        edits: Mapping[Parts, Stored | None] | None = None,
        outside: set[Path] | None = None,
    ) -> None:
        self.store = store
        self.top = store.repository.top
        self.consulted: set[Path] = set()
        self._root = store.root(commit)
        self._outside = outside
        self._listings: dict[Parts, dict[str, Stored]] = {}
        self._by_folded_name: dict[Parts, dict[str, list[str]]] = {}
        self._edited_files: dict[Parts, dict[str, Stored | None]] = {}
        self._edited_folders: dict[Parts, set[str]] = {}
        for parts, stored in (edits or {}).items():
            self._edited_files.setdefault(parts[:-1], {})[parts[-1]] = stored
            for depth in range(len(parts) - 1):
                self._edited_folders.setdefault(parts[:depth], set()).add(parts[depth])

    def at(self, parts: Parts) -> Stored | None:
        """What is at a path itself, with no link followed."""
        if not parts:
            return self._root
        return self._children(parts[:-1]).get(parts[-1])

    def resolved(self, path: Path) -> Path:
        """Where a path in the repository leads, by this tree's links."""
        parts = self._parts(path)
        return path if parts is None else self.top.joinpath(*self._follow(parts).parts)

    def alike(self, folder: Parts, name: str) -> list[str]:
        """The names in a folder that are `name` in any capitals, itself included."""
        if folder not in self._by_folded_name:
            found: dict[str, list[str]] = {}
            for child in sorted(self._children(folder)):
                found.setdefault(folded(child), []).append(child)
            self._by_folded_name[folder] = found
        return self._by_folded_name[folder].get(folded(name), [])

    def exists(self, path: Path) -> bool:
        parts = self._parts(path)
        if parts is None:
            return self._may_read(path) and super().exists(path)
        return self.at(parts) is not None or self._follow(parts).stored is not None

    def is_file(self, path: Path) -> bool:
        parts = self._parts(path)
        if parts is None:
            return self._may_read(path) and super().is_file(path)
        stored = self._follow(parts).stored
        return stored is not None and stored.is_file

    def is_folder(self, path: Path) -> bool:
        parts = self._parts(path)
        if parts is None:
            return self._may_read(path) and super().is_folder(path)
        stored = self._follow(parts).stored
        return stored is not None and stored.mode == FOLDER

    def listing(self, folder: Path) -> list[Item]:
        parts = self._parts(folder)
        if parts is None or not self.is_folder(folder):
            raise Unreadable("there is no such folder in the repository")
        children = self._children(self._follow(parts).parts)
        return sorted(_item(name, stored) for name, stored in children.items())

    def read(self, path: Path, limits: Limits) -> bytes:
        parts = self._parts(path)
        if parts is None:
            if not self._may_read(path):
                raise Unreadable("the file is outside the repository")
            self.consulted.add(path)
            return super().read(path, limits)
        stored = self._content(parts)
        if lfs.pointed_at(self.store, stored):
            raise HubrulesError(
                f"{shown_path(path)} is kept in Git LFS, and the version that is needed is not here, so the change was "
                "not judged. Run `git lfs fetch` for the base and the change first."
            )
        size = self.store.size(stored)
        limits.enforce("document_bytes", size, f"the file has {size:,} bytes")
        return self.store.read(stored)

    def prefetch(self, paths: Iterable[Path]) -> None:
        inside = filter(None, map(self._parts, paths))
        self.store.prefetch(stored for stored in map(self.at, inside) if stored and stored.mode != FOLDER)

    def on_disk(self, path: Path, limits: Limits) -> Path:
        parts = self._parts(path)
        if parts is None:
            if not self._may_read(path):
                raise Unreadable("the file is outside the repository")
            return path
        stored = self._content(parts)
        size = self.store.size(stored)
        limits.enforce("bytes", size, f"the file has {size:,} bytes")
        # The reader compares what a file holds with how its name ends.
        suffix = path.suffix if path.suffix[1:].isalnum() else ""
        return self.store.scratch_file(self.store.chunks(stored), suffix[:_LONGEST_SUFFIX])

    def _parts(self, path: Path) -> Parts | None:
        """None for a path that is not the repository's."""
        path = Path(os.path.normpath(path))
        if not path.is_relative_to(self.top):
            path = Path(os.path.realpath(path))
        if not path.is_relative_to(self.top) or path.is_relative_to(BUNDLED):
            return None
        return path.relative_to(self.top).parts

    def _may_read(self, path: Path) -> bool:
        if self._outside is None or Path(os.path.realpath(path)).is_relative_to(BUNDLED.resolve()):
            return True
        return any(allowed.is_relative_to(path) for allowed in self._outside)

    def _content(self, parts: Parts) -> Stored:
        """The file at a path, or the one that it points at in LFS if that is here."""
        found = self._follow(parts)
        self.consulted.update(self.top.joinpath(*visited) for visited in (parts, found.parts, *found.links))
        if found.stored is None or not found.stored.is_file:
            raise Unreadable("there is no such file")
        digest = lfs.pointed_at(self.store, found.stored)
        if digest is None:
            return found.stored
        content = lfs.find_content(self.store, digest, self.top.joinpath(*found.parts))
        return Stored(FILE, content) if content else found.stored

    def _follow(self, parts: Parts) -> _Found:
        here: Parts = ()
        ahead = list(parts)
        links: list[Parts] = []
        while ahead:
            name = ahead.pop(0)
            if name == ".." and not here:
                return _Found(parts, links, None)
            if name in ("", ".", ".."):
                here = here[:-1] if name == ".." else here
                continue
            stored = self.at((*here, name))
            if stored is None or stored.mode != LINK:
                here = (*here, name)
                continue
            links.append((*here, name))
            target = self._target(stored)
            if target is None or len(links) > _MOST_LINKS:
                return _Found(parts, links, None)
            ahead = [*target.split("/"), *ahead]
        return _Found(here, links, self.at(here))

    def _target(self, link: Stored) -> str | None:
        """None for a link that cannot lead to anything in the tree."""
        if self.store.size(link) > _LONGEST_LINK:
            return None
        target = os.fsdecode(self.store.read(link))
        return None if target.startswith("/") else target

    def _children(self, folder: Parts) -> dict[str, Stored]:
        if folder not in self._listings:
            self._listings[folder] = self._with_edits(folder, self._committed(folder))
        return self._listings[folder]

    def _committed(self, folder: Parts) -> dict[str, Stored]:
        children = self.store.children(self._root)
        for name in folder:
            stored = children.get(name)
            if stored is None or stored.mode != FOLDER:
                return {}
            children = self.store.children(stored)
        return children

    def _with_edits(self, folder: Parts, committed: dict[str, Stored]) -> dict[str, Stored]:
        children = dict(committed)
        for name, stored in self._edited_files.get(folder, {}).items():
            if stored is None:
                children.pop(name, None)
            else:
                children[name] = stored
        for name in self._edited_folders.get(folder, ()):
            if self._children((*folder, name)):
                children[name] = Stored(FOLDER, "")
            elif name in children and children[name].mode == FOLDER:
                del children[name]  # git keeps no empty folder.
        return children


def _item(name: str, stored: Stored) -> Item:
    if stored.is_file:
        return Item(name, "file")
    return Item(name, "folder" if stored.mode == FOLDER else "link")

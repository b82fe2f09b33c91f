"""Tell what each file in a hub is, and list those at a path."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from hubrules.config.load import config_in
from hubrules.config.model import MAIN_KIND, Hub
from hubrules.config.paths import FileName, Pattern
from hubrules.documents.source import DISK, Item, Source
from hubrules.errors import HubrulesError, Unreadable
from hubrules.findings import shown_path
from hubrules.layout.kinds import is_in_its_place, kinds_by_path
from hubrules.layout.names import (
    extension_of,
    fixed_start,
    has_a_forecasts_format,
    has_a_likely_round,
    is_table,
    matches_ignore,
    name_in,
    names_a_round,
)
from hubrules.layout.open_root import OpenRoot
from hubrules.wording import listed

FileKind = Literal["forecast", "metadata", "companion", "stray", "link"]
"""A companion is a README, a licence or a file that the hub ignores, which is let be. A stray is anything else that is
no submission."""

_COMPANION = re.compile(r"(?i:(readme|licen[cs]e)(\.(md|txt))?)|METADATA\.md|\.git(keep|ignore)")


class Entry(NamedTuple):
    """A file, and what its path says of it.

    `root` is the folder of the hub that holds it, if one does. `name` is what a forecast's name says, if it follows
    the hub's pattern. `hub_kinds` are the hub's kinds of file that it may be of: one, unless its path leaves it open.
    `name_depth` is that of a forecast's pattern.
    """

    path: Path
    kind: FileKind
    root: Path | None
    name: FileName | None = None
    hub_kinds: tuple[str, ...] = (MAIN_KIND,)
    name_depth: int = 1

    @property
    def label(self) -> str:
        """What notes call it: its name, with the folders that tell it from others of that name."""
        return "/".join(self.path.parts[-self.name_depth :])

    def rules(self, hub: Hub) -> Hub:
        """The hub as it is for this kind of file."""
        return hub.of_kind(self.hub_kinds[0]) if self.kind == "forecast" else hub

    @property
    def is_ignored_table(self) -> bool:
        """Whether it is let be, though it could be a forecast that is badly named or placed."""
        return self.kind == "companion" and is_table(self.path)


class Layout:
    """A hub's folders. With `anchored` they are under its own root alone; otherwise any of the right name will do.

    Files that have no such folder are under `home`, or else under the root of a hub that keeps its files there.
    """

    def __init__(self, hub: Hub, *, anchored: bool, source: Source = DISK, home: Path | None = None) -> None:
        self.hub = hub
        self.anchored = anchored
        self.source = source
        self.patterns = [pattern for pattern in hub.patterns if pattern.top]
        self.open_root = OpenRoot(hub, source)
        self.home = home
        self._roots: dict[Path, Path | None] = {}
        if home is None and hub.root and (anchored or self.open_root.has_forecasts(hub.root)):
            self.home = hub.root

    def top_folders(self, root: Path) -> list[Path]:
        """The folders of forecasts and of metadata in the hub at `root`."""
        return list(dict.fromkeys(root.joinpath(*pattern.top) for pattern in self.patterns))

    def root_of(self, path: Path) -> Path | None:
        """The root of the hub among whose forecasts or metadata `path` lies."""
        return self._root_above(path) or self._open_root_of(path)

    def entry(self, path: Path, *, named: bool = False) -> Entry:
        """A file that the user `named` is taken for a forecast unless it is plainly something else."""
        root = self._root_above(path.parent) or self._open_root_of(path)
        kind = self._kind_of(path, root)
        if named and (kind == "stray" or (kind == "companion" and root is None)):
            kind = "forecast"
        if root is None and self.anchored:
            root = self.hub.root
        if self.hub.ignore and matches_ignore(self.hub, path, root) and not self._is_submission(path, root):
            kind = "companion"
        if kind != "forecast":
            return Entry(path, kind, root)
        kinds = kinds_by_path(self.hub, path, root)
        pattern = kinds[0].forecasts
        name = name_in(pattern, path, root)
        return Entry(path, kind, root, name, tuple(hub.kind for hub in kinds), pattern.name_depth)

    def entries_at(self, path: Path) -> list[Entry]:
        """The file at `path`, or the hub's files in that folder."""
        if not self.source.is_folder(path):
            return [self.entry(path, named=True)]
        if self._root_above(path):
            return list(self._walk(path))
        home = self.open_root.home_of(path, self.home, anywhere=not self.anchored)
        if home not in (None, self.home):
            return Layout(self.hub, anchored=False, source=self.source, home=home).entries_at(path)
        tops = [top for top in self.top_folders(path) if self.source.is_folder(top)]
        entries = [entry for top in tops for entry in self._walk(top)]
        if home:
            entries += self._walk_open(path, home)
        if tops or entries or path == self.hub.root:
            return list(dict.fromkeys(entries))
        return self._loose_files(path)

    def on_unopened_folders(self, path: Path, entries: Sequence[Entry]) -> list[str]:
        """A note on the folders in one that is outside any hub, where only its own files are among the `entries`."""
        is_loose = bool(entries) and all(entry.root is None and entry.path.parent == path for entry in entries)
        if not is_loose:
            return []
        names = [item.name for item in self._listing(path) if item.form == "folder" and not item.name.startswith(".")]
        if not names:
            return []
        folders = listed([f"{name}/" for name in names], most=5)
        return [f"{shown_path(path)} is not in a hub's tree, so its folders were not opened: {folders}."]

    def _root_above(self, path: Path) -> Path | None:
        if path not in self._roots:
            self._roots[path] = self._find_root_above(path)
        return self._roots[path]

    def _find_root_above(self, path: Path) -> Path | None:
        own = self.hub.root
        if own and any(map(path.is_relative_to, self.top_folders(own))):
            return own
        if self.anchored:
            return None
        for pattern in self.patterns:
            if root := pattern.root_of(path):
                return root
        return None

    def _open_root_of(self, path: Path) -> Path | None:
        return self.home if self.home and self.open_root.claims(path, self.home) else None

    def _kind_of(self, path: Path, root: Path | None) -> FileKind:
        metadata = self.hub.metadata
        if metadata and metadata.pattern.needs_folders and not is_table(path) and self._is_submission(path, root):
            return "metadata"  # Even if the hub calls it README.md.
        if self._is_companion(path.name):
            return "companion"
        if path.name.startswith("."):
            return "stray"
        if self._looks_like_metadata(path):
            return "metadata"
        if names_a_round(self.hub, path.name):
            return "forecast"
        if has_a_forecasts_format(self.hub, path) and not self._is_too_high(path, root):
            return "forecast"
        return "stray"

    def _is_too_high(self, path: Path, root: Path | None) -> bool:
        """Whether a table lies above the forecasts' own folders, where it may well be something else."""
        if root is None:
            return False
        depth = len(path.relative_to(root).parts)
        patterns = [kind.forecasts for kind in kinds_by_path(self.hub, path, root)]
        if depth == 1:
            return not any(_starts_as(pattern, path.name) for pattern in patterns)
        return all(depth < len(pattern.segments) for pattern in patterns)

    def _is_companion(self, file_name: str) -> bool:
        license = self.hub.metadata.license if self.hub.metadata else None
        if license and file_name == license.file:
            return True
        return is_readme_or_licence(file_name)

    def _is_submission(self, path: Path, root: Path | None) -> bool:
        """Whether it is a forecast or a metadata file in its place, which no pattern in `ignore` may hide."""
        if is_table(path):
            return any(_is_forecast_in_place(kind, path, root) for kind in self.hub.every_kind)
        metadata = self.hub.metadata
        if metadata is None or extension_of(path) not in metadata.pattern.extensions:
            return False
        return is_in_its_place(metadata.pattern, path, root)

    def _looks_like_metadata(self, path: Path) -> bool:
        if self.hub.metadata is None or has_a_forecasts_format(self.hub, path):
            return False
        if extension_of(path) in ("yml", "yaml"):
            return True
        pattern = self.hub.metadata.pattern
        if fixed_start(pattern):
            return _starts_as(pattern, path.name)
        if not pattern.has_team and extension_of(path) not in pattern.extensions:
            return False  # Almost any name could be a model's.
        return not names_a_round(self.hub, path.name) and pattern.parse(path.name) is not None

    def _loose_files(self, folder: Path) -> list[Entry]:
        """The forecasts and metadata that lie in a folder outside any hub."""
        paths = [folder / item.name for item in self._listing(folder)]
        entries = [self.entry(path) for path in paths if self.source.is_file(path)]
        loose = [entry for entry in entries if entry.kind in ("forecast", "metadata") or entry.is_ignored_table]
        if self.anchored or not loose:
            usual = listed(list(dict.fromkeys(_usual_place(kind.forecasts) for kind in self.hub.every_kind)))
            raise HubrulesError(f"{shown_path(folder)} holds no forecasts; this hub keeps them {usual}")
        return loose

    def _walk(self, folder: Path) -> Iterator[Entry]:
        for item in self._listing(folder):
            path = folder / item.name
            if item.form == "link":
                yield Entry(path, "link", root=None)
            elif item.form == "folder":
                yield from self._walk(path)
            else:
                yield self.entry(path)

    def _walk_open(self, folder: Path, home: Path) -> Iterator[Entry]:
        """The hub's files in a folder that may hold anything else too."""
        for item in self._listing(folder):
            path = folder / item.name
            if item.form == "folder":
                if self.open_root.may_lie_in(path, home) and not config_in(path, self.source):
                    yield from self._walk_open(path, home)
            elif item.form == "link":
                if self.open_root.claims(path, home) or self.open_root.is_usual_folder(path, home):
                    yield Entry(path, "link", root=None)
            elif self.open_root.claims(path, home):
                yield self.entry(path)

    def _listing(self, folder: Path) -> list[Item]:
        try:
            return self.source.listing(folder)
        except Unreadable as error:
            raise HubrulesError(f"cannot list {shown_path(folder)}: {error.message}") from error


def is_readme_or_licence(file_name: str) -> bool:
    return bool(_COMPANION.fullmatch(file_name))


def _is_forecast_in_place(kind: Hub, path: Path, root: Path | None) -> bool:
    pattern = kind.forecasts
    name = pattern.read(path)
    if pattern.needs_folders and not (name and has_a_likely_round(kind, name)):
        return False
    return is_in_its_place(pattern, path, root)


def _starts_as(pattern: Pattern, file_name: str) -> bool:
    start = fixed_start(pattern)
    return bool(start) and file_name.lower().startswith(start)


def _usual_place(pattern: Pattern) -> str:
    return f"in {'/'.join(pattern.top)}/" if pattern.top else f"as {pattern.text}"

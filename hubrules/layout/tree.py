"""The models and forecasts under one hub's root. Each folder and each metadata file is read once in a run."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hubrules.config.model import Hub
from hubrules.config.paths import FileName, Pattern
from hubrules.documents.document import Document
from hubrules.documents.source import DISK, Item, Source
from hubrules.errors import Unreadable
from hubrules.layout.names import folded, has_a_likely_round, is_table, matches_ignore, model_of


class Tree:
    """A model is given as a `FileName` that may have a round and an extension too."""

    def __init__(self, hub: Hub, root: Path, source: Source = DISK) -> None:
        self.hub = hub
        self.root = root
        self.source = source
        self._names: dict[Path, frozenset[str]] = {}
        self._forecasts: dict[tuple[Pattern, Path], dict[FileName, list[str]]] = {}
        self._metadata_files: dict[FileName, list[Path]] = {}
        self._metadata: dict[FileName, Any] = {}

    def names_in(self, folder: Path) -> frozenset[str]:
        """A folder's files, less links. Some file systems would find a file under the wrong capitals; this won't."""
        if folder not in self._names:
            self._names[folder] = frozenset(item.name for item in self._listing(folder) if item.form == "file")
        return self._names[folder]

    def twins_of(self, pattern: Pattern, path: Path, name: FileName) -> list[str]:
        """The names of the other files beside a forecast that are for its model, round and series."""
        same = self._forecasts_in(pattern, path.parent).get(pattern.forecast_of(name), [])
        return [file_name for file_name in same if file_name != path.name]

    def forecasts_of(self, model: FileName, *, needing_metadata: bool = False) -> list[Path]:
        """Every forecast of one model, of any kind or of those that need metadata."""
        kinds = [kind for kind in self.hub.every_kind if kind.needs_metadata or not needing_metadata]
        return [path for kind in kinds for path in self._forecasts_by(kind.forecasts, model)]

    def _forecasts_by(self, pattern: Pattern, model: FileName) -> list[Path]:
        own_folders = pattern.path(FileName(model.team, model.model, "{round}")).parent.parts
        return [
            folder / file_name
            for folder in self._folders(self.root, own_folders)
            for name, file_names in self._forecasts_in(pattern, folder).items()
            if name.model_id == model.model_id
            for file_name in file_names
        ]

    def metadata_paths(self, model: FileName) -> list[Path]:
        """Where a model's metadata may be. The first is where it should be."""
        if self.hub.metadata is None:
            return []
        pattern = self.hub.metadata.pattern
        return [self.root / pattern.path(model._replace(extension=extension)) for extension in pattern.extensions]

    def metadata_files(self, model: FileName) -> list[Path]:
        model = model_of(model)
        if model not in self._metadata_files:
            paths = self.metadata_paths(model)
            self._metadata_files[model] = [path for path in paths if path.name in self.names_in(path.parent)]
        return self._metadata_files[model]

    def metadata(self, model: FileName) -> Any:
        """The model's metadata as it stands, sound or not; None if it cannot be read."""
        model = model_of(model)
        if model not in self._metadata:
            self._metadata[model] = self._first_readable(self.metadata_files(model))
        return self._metadata[model]

    def all_metadata(self) -> dict[FileName, Any]:
        self.source.prefetch(path for model in self.models for path in self.metadata_files(model))
        return {model: self.metadata(model) for model in self.models}

    @cached_property
    def models(self) -> list[FileName]:
        """Every model that has a metadata file."""
        if self.hub.metadata is None:
            return []
        named = {model_of(name) for name in self.names_by(self.hub.metadata.pattern)}
        return sorted(model for model in named if self.metadata_files(model))

    def known_as(self, model: FileName) -> FileName | None:
        """The model that has this name in any capitals, if one has metadata or forecasts."""
        if self.metadata_files(model):
            return model_of(model)
        return self._by_folded_id.get(folded(model.model_id))

    def has_metadata_for(self, model: FileName) -> bool:
        """Whether a model of this name, in any capitals, has a metadata file."""
        known = self.known_as(model)
        return known is not None and bool(self.metadata_files(known))

    @cached_property
    def _by_folded_id(self) -> dict[str, FileName]:
        """A model with metadata comes before one that has only forecasts."""
        names = [name for kind in self.hub.every_kind for name in self.names_by(kind.forecasts)]
        forecasters = sorted(set(map(model_of, names)))
        return {folded(model.model_id): model for model in [*forecasters, *self.models]}

    def _listing(self, folder: Path) -> list[Item]:
        try:
            return self.source.listing(folder)
        except Unreadable:
            return []

    def names_by(self, pattern: Pattern) -> Iterator[FileName]:
        """What the name of each file of one pattern says."""
        for folder in self._folders(self.root, pattern.segments[:-1]):
            yield from filter(
                None, (_read(self.hub, pattern, folder / file_name) for file_name in self.names_in(folder))
            )

    def _folders(self, start: Path, parts: Sequence[str]) -> Iterator[Path]:
        """The folders at `parts` below `start`. A part with braces in it stands for any name."""
        if not parts:
            yield start
            return
        names = [parts[0]]
        if "{" in parts[0]:
            names = [item.name for item in self._listing(start) if item.form == "folder"]
        for name in names:
            yield from self._folders(start / name, parts[1:])

    def _forecasts_in(self, pattern: Pattern, folder: Path) -> dict[FileName, list[str]]:
        """The names of a folder's files, by model, round and series. A document that the hub ignores is none."""
        if (pattern, folder) not in self._forecasts:
            found: dict[FileName, list[str]] = {}
            for file_name in sorted(self.names_in(folder)):
                path = folder / file_name
                name = _read(self.hub, pattern, path)
                if name and (is_table(path) or not matches_ignore(self.hub, path, self.root)):
                    found.setdefault(pattern.forecast_of(name), []).append(file_name)
            self._forecasts[pattern, folder] = found
        return self._forecasts[pattern, folder]

    def _first_readable(self, paths: list[Path]) -> Any:
        for path in paths:
            try:
                return read_metadata(self.hub, path, self.source).data
            except Unreadable:
                continue
        return None


def _read(hub: Hub, pattern: Pattern, path: Path) -> FileName | None:
    """Where folders say the rest, README.md or sites.csv may fit a forecast's name, and is none."""
    name = pattern.read(path)
    if name and name.round and pattern.needs_folders and not (is_table(path) and has_a_likely_round(hub, name)):
        return None
    return name


class Trees:
    """The tree under each root that a run meets in one source."""

    def __init__(self, hub: Hub, source: Source = DISK) -> None:
        self.hub = hub
        self.source = source
        self._trees: dict[Path, Tree] = {}

    def at(self, root: Path) -> Tree:
        if root not in self._trees:
            self._trees[root] = Tree(self.hub, root, self.source)
        return self._trees[root]


def read_metadata(hub: Hub, path: Path, source: Source) -> Document:
    from hubrules.documents.yaml_file import read_yaml

    return read_yaml(path, source, hub.limits, like_r=hub.policy.yaml_like_r)

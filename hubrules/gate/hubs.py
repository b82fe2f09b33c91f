"""Which of a repository's files are those of the hub that a change is judged for."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from hubrules.config.load import HUBVERSE, NATIVE, config_in, load
from hubrules.errors import ConfigError, HubrulesError
from hubrules.findings import shown_path
from hubrules.gate.merge import Merge
from hubrules.gate.rulebook import find_rulebook
from hubrules.layout.entries import Layout
from hubrules.layout.open_root import OpenRoot
from hubrules.layout.owners import owners
from hubrules.layout.tree import Trees
from hubrules.validation.run import HubGiven
from hubrules.validation.waivers import with_waivers


class GatedHub:
    """A hub as the base has it. `config` and `is_new` are its `Rulebook`'s."""

    def __init__(self, merge: Merge, given: HubGiven, near: Path, waived: Sequence[str]) -> None:
        self.merge = merge
        self.near = merge.base.resolved(near)
        self.is_named = given is not None
        already_read = set(merge.base.consulted)
        rulebook = find_rulebook(merge, given, self.near)
        self.hub = with_waivers(rulebook.hub, waived)
        self.config = rulebook.config
        self.is_new = rulebook.is_new
        self._config_files = {*self.hub.files, *(merge.base.consulted - already_read)}
        self.base_trees = Trees(self.hub, merge.base)
        self.layout = Layout(self.hub, anchored=not self.is_named, source=merge.merged)
        if self.layout.open_root.patterns:
            self.layout.home = self.home or merge.base.top

    @cached_property
    def home(self) -> Path | None:
        """The folder that holds this hub's forecasts. None if the hub was named and the base does not show where."""
        if not self.is_named:
            return self.hub.root
        open_root = OpenRoot(self.hub, self.merge.base)
        for folder in filter(None, [self.hub.root, self.near, *self.near.parents]):
            if not folder.is_relative_to(self.merge.base.top):
                continue
            if self._has_submissions(folder) or open_root.has_forecasts(folder):
                return folder
        return None

    def is_config(self, path: Path) -> bool:
        """Whether a file is part of the config, or would be if it were there."""
        if path in self._config_files:
            return True
        root = self.hub.root
        return root is not None and (path == root / NATIVE or path.is_relative_to(root / HUBVERSE))

    def edited_config(self) -> Path:
        """The config that the hub would have after the merge."""
        assert self.config is not None
        if self.config.name in (NATIVE, HUBVERSE):
            return config_in(self.config.parent, self.merge.merged) or self.config
        return self.config

    def other_hub(self, path: Path) -> Path | None:
        """The folder of the repository's other hub that holds a file, if one does."""
        if self.home is None or any(map(path.is_relative_to, self.layout.top_folders(self.home))):
            return None
        if self.is_in_a_models_folder(path):
            return None
        for folder in path.parents:
            if folder == self.home or not folder.is_relative_to(self.merge.base.top):
                break
            if self._is_a_hub(folder):
                return folder
        return None

    def is_submission(self, path: Path) -> bool:
        """Whether a file is some model's in this hub, or among the forecasts or metadata of another of the base's."""
        folder = self.other_hub(path)
        if folder is None:
            return self.layout.root_of(path) is not None and bool(owners(self.hub, self.layout.entry(path)))
        config = config_in(folder, self.merge.base)
        try:
            layout = Layout(load(config, self.merge.base), anchored=True) if config else self.layout
        except ConfigError:
            return False
        if layout.open_root.claims(path, folder):
            return True
        return any(self.merge.base.is_folder(top) and path.is_relative_to(top) for top in layout.top_folders(folder))

    def refuse_linked_folders(self) -> None:
        """Where the base's folder of forecasts is a link, files change under other names than the hub knows."""
        if self.home is None:
            return
        for top in self.layout.top_folders(self.home):
            real = self.merge.base.resolved(top)
            if real != top and any(change.path.is_relative_to(real) for change in self.merge.changes):
                raise HubrulesError(
                    f"{shown_path(top)} is a link to {shown_path(real)}, so the change to it was not judged. Name that "
                    "folder in the hub's config."
                )

    def is_in_a_models_folder(self, path: Path) -> bool:
        """Where models' folders lie among others at the hub's root, whether a file is in a known model's."""
        if self.home is None or not path.parent.is_relative_to(self.home):
            return False
        folders = path.parent.relative_to(self.home).parts
        models = [pattern.model_of_folder(folders) for pattern in self.layout.open_root.patterns]
        return any(self.base_trees.at(self.home).known_as(model) for model in models if model)

    def lies_where_forecasts_do(self, folder: Path) -> bool:
        """Whether a folder at the hub's root, or below, is named as one on the way to its forecasts would be."""
        if self.home is None or folder == self.home or not folder.is_relative_to(self.home):
            return False
        return self.layout.open_root.is_usual_folder(folder, self.home)

    def _is_a_hub(self, folder: Path) -> bool:
        """Where this hub's forecasts could lie, only a config that the base has makes another hub."""
        if config_in(folder, self.merge.base):
            return True
        if self.lies_where_forecasts_do(folder):
            return False
        return config_in(folder, self.merge.merged) is not None or self._has_submissions(folder)

    def _has_submissions(self, folder: Path) -> bool:
        return any(map(self.merge.base.is_folder, self.layout.top_folders(folder)))

"""Find the files of a hub whose paths start with no fixed folder, among whatever else its root holds."""

from pathlib import Path

from hubrules.config.model import Hub
from hubrules.config.paths import Pattern
from hubrules.documents.source import Source
from hubrules.layout.names import extension_of, is_table, names_a_round
from hubrules.layout.tree import Tree


class OpenRoot:
    """For most hubs it has no `patterns`, and so claims nothing. `home` is always the hub's root."""

    def __init__(self, hub: Hub, source: Source) -> None:
        self.hub = hub
        self.source = source
        self.patterns = [pattern for pattern in hub.patterns if not pattern.top]

    def claims(self, path: Path, home: Path) -> bool:
        """Whether a file lies where a submission would and could be one, or has a forecast's name wherever it lies."""
        if not self.patterns or not self.may_lie_in(path.parent, home):
            return False
        if path.name.startswith(".") or path in self.hub.files:
            return False
        folders = path.parent.relative_to(home).parts
        return any(self._claims_by(pattern, folders, path) for pattern in self.patterns)

    def may_lie_in(self, folder: Path, home: Path) -> bool:
        """A misplaced file is looked for one folder deeper than it belongs, but in no hidden one."""
        if not folder.is_relative_to(home):
            return False
        folders = folder.relative_to(home).parts
        if any(name.startswith(".") for name in folders):
            return False
        return any(len(folders) <= len(pattern.segments) for pattern in self.patterns)

    def is_usual_folder(self, folder: Path, home: Path) -> bool:
        return any(pattern.starts_with(folder.relative_to(home).parts) for pattern in self.patterns)

    def home_of(self, folder: Path, known: Path | None, *, anywhere: bool) -> Path | None:
        """The root at or above a folder: the `known` one, or else, if it may be `anywhere`, one that has forecasts."""
        if known and self.may_lie_in(folder, known):
            return known
        if not anywhere or not self.patterns:
            return None
        deepest = max(len(pattern.segments) for pattern in self.patterns)
        for root in [folder, *folder.parents][:deepest]:
            if self.is_usual_folder(folder, root) and self.has_forecasts(root):
                return root
        return None

    def has_forecasts(self, root: Path) -> bool:
        tree = Tree(self.hub, root, self.source)
        kinds = [kind for kind in self.hub.every_kind if kind.forecasts in self.patterns]
        return any(name.round in kind.rounds for kind in kinds for name in tree.names_by(kind.forecasts))

    def _claims_by(self, pattern: Pattern, folders: tuple[str, ...], path: Path) -> bool:
        is_in_usual_folder = len(folders) == len(pattern.segments) - 1 and pattern.starts_with(folders)
        if "round" not in pattern.all_parts:
            is_metadata = extension_of(path) in pattern.extensions and pattern.read(path, any_case=True)
            return is_in_usual_folder and bool(is_metadata)
        if is_in_usual_folder:
            return is_table(path) or names_a_round(self.hub, path.name)
        return is_table(path) and pattern.read(path) is not None and names_a_round(self.hub, pattern.full_name(path))

"""Whose a file is: the model that its name gives, and the one whose folder it is in."""

from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.layout.entries import Entry
from hubrules.layout.names import model_of, name_in


def owners(hub: Hub, entry: Entry) -> list[FileName]:
    """One model, for a file that is in its place. Two if its name and its folder disagree, and none if neither says."""
    names = [entry.name]
    if hub.metadata and entry.kind == "metadata":
        names.append(name_in(hub.metadata.pattern, entry.path, entry.root, any_case=True))
    if entry.root and entry.path.is_relative_to(entry.root):
        # A stray or a link may stand where a model's folder would, but a README is not the folder of a model "README".
        place = entry.path.parent if entry.kind == "companion" else entry.path
        folders = place.parts[len(entry.root.parts) :]
        # Where models' folders lie at the root, one of the hub's fixed folders is not among them.
        fixed = [pattern for pattern in hub.patterns if pattern.top and folders[: len(pattern.top)] == pattern.top]
        names += [pattern.model_of_folder(folders) for pattern in fixed or hub.patterns]
    return list(dict.fromkeys(model_of(name) for name in names if name))

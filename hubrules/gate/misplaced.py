"""Tell a submission that was put outside the hub's folders from a file that only has a name like one."""

from pathlib import Path

from hubrules.documents.schema.fields import fields_of
from hubrules.errors import Unreadable
from hubrules.gate.hubs import GatedHub
from hubrules.layout.entries import Entry
from hubrules.layout.names import extension_of, is_table
from hubrules.layout.target_data import root_of_data
from hubrules.layout.tree import Tree, read_metadata


def misplaced(gated: GatedHub, entry: Entry) -> Entry | None:
    """What to judge a new file outside the hub's folders as; None if it is not meant as a submission."""
    root = entry.root or gated.home or gated.merge.base.top
    if _is_meant_as_a_forecast(gated, entry, root) or _is_meant_as_metadata(gated, entry):
        return entry._replace(root=root)
    if entry.kind != "companion" and is_table(entry.path) and _ends_as_a_forecast(gated, entry.path):
        return Entry(entry.path, "stray", gated.home)
    return None


def _is_meant_as_a_forecast(gated: GatedHub, entry: Entry, root: Path) -> bool:
    """A dated report or a file of observations may have a forecast's name too, but not that of a known model."""
    if entry.name is None or entry.name.round not in entry.rules(gated.hub).rounds:
        return False
    if is_table(entry.path) and not root_of_data(gated.layout, entry.path):
        return True
    return Tree(gated.hub, root, gated.merge.merged).known_as(entry.name) is not None


def _is_meant_as_metadata(gated: GatedHub, entry: Entry) -> bool:
    """Any YAML file may have a model's name, as docker-compose.yml has, so most of its keys must be the schema's."""
    metadata = gated.hub.metadata
    if metadata is None or entry.kind != "metadata" or extension_of(entry.path) not in metadata.pattern.extensions:
        return False
    if metadata.pattern.said_by_name(entry.path.name) is None:
        return False
    try:
        data = read_metadata(gated.hub, entry.path, gated.merge.merged).data
    except Unreadable:
        return False
    fields = {field.name for field in fields_of(metadata.schema or {}, metadata.references)}
    return isinstance(data, dict) and 2 * len(fields.intersection(data)) > len(data)


def _ends_as_a_forecast(gated: GatedHub, path: Path) -> bool:
    """Where names need their folders, whether a path outside the tree gives a known model and round."""
    if gated.home is None:
        return False
    tree = gated.base_trees.at(gated.home)
    for kind in gated.hub.every_kind:
        name = kind.forecasts.read(path) if kind.forecasts.needs_folders else None
        if name and name.round in kind.rounds and tree.known_as(name):
            return True
    return False

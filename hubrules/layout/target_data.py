"""Tell whether a path is among a hub's observed data, without opening the file."""

import os
from pathlib import Path

from hubrules.config.model import Hub
from hubrules.layout.entries import Layout
from hubrules.layout.tree import Tree

FOLDER = "target-data"


def configured_path(hub: Hub, root: Path) -> Path:
    return Path(os.path.normpath(root / (hub.observed.path or FOLDER)))


def root_of_data(layout: Layout, path: Path) -> Path | None:
    """The root of the hub among whose observed data `path` lies. A submission is never among them."""
    hub = layout.hub
    roots = [hub.root] if hub.root else []
    if not layout.anchored:
        roots += path.parents
    for root in roots:
        places = [place for place in (root / FOLDER, configured_path(hub, root)) if not root.is_relative_to(place)]
        if any(map(path.is_relative_to, places)):
            return None if _is_of_submissions(layout, path, root) else root
    return None


def _is_of_submissions(layout: Layout, path: Path, root: Path) -> bool:
    if any(top.is_relative_to(path) for top in layout.top_folders(root)):
        return True
    # A file of observations may be named as a forecast is: 2031-03-15-gauge-levels.csv.
    name = layout.entry(path).name
    if name and Tree(layout.hub, root, layout.source).known_as(name):
        return True
    if any(map(layout.source.is_folder, layout.top_folders(path))):
        return True
    return layout.root_of(path) is not None and path != configured_path(layout.hub, root)

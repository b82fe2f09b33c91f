"""Checks on where a file lies, and on what lies beside it."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hubrules.config.model import Hub
from hubrules.config.paths import FileName, Pattern
from hubrules.findings import Finding, Severity, shown_path
from hubrules.layout.entries import Entry
from hubrules.layout.tree import Tree
from hubrules.wording import clipped, counted, listed

_THE_ROOT = "the hub's top folder"


def location(pattern: Pattern, tree: Tree, path: Path, name: FileName) -> Iterator[Finding]:
    """A file is in the folder that its name puts it in."""
    folder = pattern.path(name).parent
    # By parts, as paths on Windows are equal in any capitals.
    if path.parent.parts == (tree.root / folder).parts and len(name.parts) == len(pattern.own_parts):
        return
    actual = f"{clipped(path.parent.name, 100)}/"
    if path.parent == tree.root:
        actual = _THE_ROOT
    elif path.parent.name == folder.name and path.is_relative_to(tree.root):
        actual = f"{clipped(path.parent.relative_to(tree.root).as_posix(), 200)}/"
    wanted = f"{folder}/" if folder.parts else _THE_ROOT
    unsaid = [part for part in pattern.own_parts if part not in dict(name.parts)]
    hint = ["Move it, or rename it.", *(f"{{{part}}} is {pattern.parts[part].in_words}." for part in unsaid)]
    yield Finding("file-location", f"the file is in {actual}, but its name puts it in {wanted}", " ".join(hint))


def one_forecast(pattern: Pattern, tree: Tree, path: Path, name: FileName) -> Iterator[Finding]:
    """A model has one file for a round, in each series."""
    if twins := tree.twins_of(pattern, path, name):
        message = f"the model has another file for this round: {listed(twins)}"
        yield Finding("duplicate-submission", message, "Keep one.")


def one_metadata_file(tree: Tree, model: FileName) -> Iterator[Finding]:
    file_names = [path.name for path in tree.metadata_files(model)]
    if len(file_names) > 1:
        yield Finding("duplicate-submission", f"the model has two metadata files: {listed(file_names)}", "Keep one.")


def has_metadata(tree: Tree, model: FileName) -> Iterator[Finding]:
    """A model that sends forecasts has a metadata file, if the hub asks for one."""
    if tree.hub.metadata is None or tree.metadata_files(model):
        return
    wanted = tree.metadata_paths(model)[0]
    hint = f"Add {wanted.relative_to(tree.root).as_posix()}."
    for other in tree.names_in(wanted.parent):
        if other.lower() == wanted.name.lower():
            hint = f"There is {other}, but capitals count."
    yield Finding("metadata-missing", f"the model {model.model_id} has no metadata file", hint)


def stray(hub: Hub, entry: Entry, severity: Severity) -> Finding:
    """The finding for a file that is no submission. A link is an error whatever `severity` is."""
    if entry.kind == "link":
        message = "this is a symbolic link or a submodule, which is never followed"
        return Finding("stray-file", message, "Put the file itself here.")
    forms = listed([kind.forecasts.text for kind in hub.every_kind], "or")
    hint = f"Remove it, or name it {forms}."
    return Finding("stray-file", "this file is neither a forecast nor metadata", hint, severity)


def on_ignored_tables(entries: Iterable[Entry]) -> list[str]:
    """A note on the tables that the hub lets be, as one could be a forecast that is badly named or placed."""
    paths = [shown_path(entry.path) for entry in entries if entry.is_ignored_table]
    if not paths:
        return []
    return [f'Not checked, by the config\'s "ignore": {counted(len(paths), "table")} ({listed(paths, most=5)}).']

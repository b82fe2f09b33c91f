"""Sort the files that a change touches by what they are to a hub."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules.config.load import HUBVERSE, NATIVE
from hubrules.gate.hubs import GatedHub
from hubrules.gate.merge import Change, only_line_ends_differ
from hubrules.gate.misplaced import misplaced
from hubrules.gate.objects import Stored
from hubrules.layout.entries import Entry
from hubrules.layout.names import is_table
from hubrules.layout.owners import owners


class SentFile(NamedTuple):
    """A change among a hub's forecasts and metadata, with what its path says that the file is."""

    change: Change
    entry: Entry


class SortedChanges(NamedTuple):
    """`line_ends` are the hub's files in which nothing else changes. hubrules has no rules for the `others`."""

    sent: list[SentFile]
    config: list[Path]
    line_ends: list[Path]
    others: list[Path]


def sort_changes(gated: GatedHub, changes: Sequence[Change]) -> SortedChanges:
    result = SortedChanges(sent=[], config=[], line_ends=[], others=[])
    candidates = []
    for change in changes:
        if gated.config and gated.is_config(change.path):
            result.config.append(change.path)
        elif entry := _entry(gated, change):
            candidates.append(SentFile(change, entry))
        else:
            result.others.append(change.path)

    store = gated.merge.base.store
    store.prefetch(_to_be_read(candidates))
    for candidate in candidates:
        if only_line_ends_differ(store, candidate.change):
            result.line_ends.append(candidate.change.path)
        else:
            result.sent.append(candidate)
    return result


def _entry(gated: GatedHub, change: Change) -> Entry | None:
    """None for a file that the hub has no rules for."""
    layout = gated.layout
    if gated.other_hub(change.path):
        return None
    entry = layout.entry(change.path)
    root = layout.root_of(change.path)
    if root is not None:
        entry = entry._replace(root=root)
        return entry if _needs_judging(gated, change, entry) else None
    if _hides_forecasts(gated, change):
        return Entry(change.path, "stray", gated.home)
    if gated.is_in_a_models_folder(change.path):
        return Entry(change.path, "stray" if is_table(change.path) else "companion", gated.home)
    if change.is_link:
        return entry if _leads_in(gated, change.path) else None
    return misplaced(gated, entry) if change.before is None else None


def _needs_judging(gated: GatedHub, change: Change, entry: Entry) -> bool:
    """Anyone may remove a stray file or write a README, unless it is in a model's folder."""
    if change.is_link or entry.is_ignored_table or owners(gated.hub, entry):
        return True
    if change.after is None:
        license = gated.hub.metadata.license if gated.hub.metadata else None
        return entry.kind == "forecast" or (license is not None and entry.path.name == license.file)
    return entry.kind != "companion"


def _hides_forecasts(gated: GatedHub, change: Change) -> bool:
    """Whether it is a config that would make a folder of this hub's forecasts into another hub."""
    if change.after is None:
        return False
    configs = [path for path in (change.path, *change.path.parents) if path.name in (NATIVE, HUBVERSE)]
    return any(gated.lies_where_forecasts_do(config.parent) for config in configs)


def _leads_in(gated: GatedHub, path: Path) -> bool:
    """Whether a path is a folder above the hub's own."""
    if gated.home is None:
        return False
    return any(top.is_relative_to(path) for top in gated.layout.top_folders(gated.home))


def _to_be_read(files: Sequence[SentFile]) -> Iterator[Stored]:
    """A file that is changed is read in both versions, to see whether more than its line ends differ."""
    for file in files:
        before = file.change.before
        after = file.change.after
        if after is not None:
            yield after
            if before is not None:
                yield before

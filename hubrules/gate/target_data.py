"""What a change may do to a hub's observed data."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hubrules.checks.target_data.rows import Located
from hubrules.checks.target_data.series import LOST, lost_in_change
from hubrules.findings import Finding, Report, Skip, shown_path
from hubrules.gate.hubs import GatedHub
from hubrules.observed.declared import DECLARATION
from hubrules.observed.find import Dataset
from hubrules.validation.target_data import TargetData
from hubrules.validation.verdicts import verdict


def review_data(gated: GatedHub, root: Path, changed: Sequence[Path]) -> tuple[list[Path], Report]:
    """The changed files that are in some dataset, and the verdicts. The base's form counts, if it declares one."""
    merge = gated.merge
    declared_in = merge.base if merge.base.is_file(root / DECLARATION) else merge.merged
    before = TargetData(gated.hub, root, merge.base, declared_in)
    after = TargetData(gated.hub, root, merge.merged, declared_in)
    old = _touched(before, changed)
    new = _touched(after, changed)
    results = after.check(new, set(changed))
    for dataset in new:
        if not any(file.path in changed for file in dataset.files):  # It only loses files.
            results.setdefault(shown_path(dataset.path), [])
    for dataset in old:
        for label, result in _losses(before, after, dataset):
            results.setdefault(label, []).append(result)
    judged = [path for path in changed if any(path.is_relative_to(dataset.path) for dataset in [*old, *new])]
    files = [verdict(gated.hub, label, found) for label, found in results.items()]
    return judged, Report(tuple(files), tuple(after.notes()))


def _touched(data: TargetData, changed: Sequence[Path]) -> list[Dataset]:
    return [dataset for dataset in data.datasets() if any(path.is_relative_to(dataset.path) for path in changed)]


def _losses(before: TargetData, after: TargetData, old: Dataset) -> Iterator[Located]:
    """A dataset may take another format, and so another path, and still be the same."""
    new = next((dataset for dataset in after.datasets() if dataset.name == old.name), None)
    if new is None and after.source.exists(old.path):
        return  # It is there still, but is no longer the only table.
    if new is None:
        deleted = Finding("deleted-file", "the whole dataset was deleted or renamed", "Restore it.")
        yield Located(shown_path(old.path), after.weighed(old, deleted))
        return
    old_rows = before.read(old, asked=set()).rows
    new_rows = after.read(new, asked=set()).rows
    if old_rows and new_rows:
        yield from lost_in_change(old_rows, new_rows)
    elif new_rows:
        yield Located(shown_path(new.path), Skip(LOST, "the base's data could not be read"))

"""Find a new name that macOS and Windows would take for one that is there already."""

from collections.abc import Iterator
from pathlib import Path

from hubrules.findings import Finding, shown_path
from hubrules.gate.merge import Merge
from hubrules.wording import printable


def lookalike(merge: Merge, path: Path) -> Path | None:
    """`path` as it would be if the first of its new names that has a twin in other capitals were that twin."""
    parts = path.relative_to(merge.base.top).parts
    for depth, name in enumerate(parts):
        is_new = merge.base.at(parts[: depth + 1]) is None
        twins = [other for other in merge.merged.alike(parts[:depth], name) if other != name]
        if is_new and twins:
            return merge.base.top.joinpath(*parts[:depth], twins[0], *parts[depth + 1 :])
    return None


def clash(merge: Merge, path: Path) -> Iterator[Finding]:
    if other := lookalike(merge, path):
        message = f"this path differs from {printable(shown_path(other))} only in capitals"
        hint = "On macOS and Windows the two are one, so a clone there would lose a file. Choose another name."
        yield Finding("duplicate-submission", message, hint)

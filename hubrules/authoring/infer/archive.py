"""Sort the files in a folder into kinds of forecast, and the rest."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hubrules.authoring.infer.companions import is_table_path
from hubrules.authoring.infer.contents import UsualHeader, usual_header
from hubrules.authoring.infer.layout import names_a_model
from hubrules.authoring.infer.remarks import Remarks
from hubrules.authoring.infer.shapes import FREE, Shape, TablePath, taken_apart
from hubrules.errors import Unreadable

_MOST_LOOKS = 60


class FoundKind(NamedTuple):
    """Tables with one header, and paths of one shape."""

    header: UsualHeader
    tables: list[TablePath]


class Survey(NamedTuple):
    """The kinds, with the largest first, and the files whose names are no forecast's."""

    kinds: list[FoundKind]
    others: list[PurePosixPath]


def survey(folder: Path, root: Path, remarks: Remarks) -> Survey:
    """What `folder` holds, by paths from `root`."""
    paths = list(_files_in(folder, root, remarks))
    tables = taken_apart([path for path in paths if is_table_path(path)])
    named = {table.path for table in tables}
    others = [path for path in paths if path not in named]
    for path in filter(is_table_path, others):
        remarks.leave_out(str(path), "the name holds no round")

    groups = _groups(tables)
    looked_at = []
    for group in groups[:_MOST_LOOKS]:
        try:
            looked_at.append(FoundKind(usual_header([root / table.path for table in group]), group))
        except Unreadable as error:
            _leave_out(group, error.message, remarks)
    for group in groups[_MOST_LOOKS:]:
        _leave_out(group, "few other paths are like it", remarks)
    return Survey(kinds=_kinds(looked_at, remarks), others=others)


def _files_in(folder: Path, root: Path, remarks: Remarks) -> Iterator[PurePosixPath]:
    def from_root(path: str | Path) -> PurePosixPath:
        return PurePosixPath(Path(path).relative_to(root).as_posix())

    def unlisted(error: OSError) -> None:
        remarks.leave_out(str(from_root(error.filename)), "the folder cannot be listed")

    for parent, folders, names in os.walk(folder, onerror=unlisted):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in [*folders, *sorted(names)]:
            path = Path(parent, name)
            if path.is_symlink():
                remarks.leave_out(str(from_root(path)), "it is a symbolic link")
            elif not name.startswith(".") and path.is_file():
                yield from_root(path)


def _groups(tables: Sequence[TablePath]) -> list[list[TablePath]]:
    """Tables of one shape in the same fixed folders, the largest group first."""
    groups: dict[tuple[Shape, tuple[str, ...]], list[TablePath]] = defaultdict(list)
    for table in tables:
        fixed = tuple(name for name, mark in zip(table.folders, table.shape.folders, strict=True) if mark == FREE)
        groups[table.shape, fixed].append(table)
    return sorted(groups.values(), key=lambda group: (-len(group), len(group[0].free)))


def _kinds(groups: Sequence[FoundKind], remarks: Remarks) -> list[FoundKind]:
    """Groups that differ only in a folder are series of one kind. A table that is only named otherwise is of none."""
    any_has_outputs = any(map(_has_outputs, groups))
    kinds: list[FoundKind] = []
    for group in groups:
        same = [kind for kind in kinds if kind.header.key == group.header.key]
        twin = next((kind for kind in same if kind.tables[0].shape == group.tables[0].shape), None)
        neighbour = next((kind for kind in kinds if _share_a_folder(kind, group)), None)
        if not names_a_model(group.tables):
            _leave_out(group.tables, "the name holds no model", remarks)
        elif any_has_outputs and not _has_outputs(group):
            _leave_out(group.tables, "no column holds output types, levels, categories or samples", remarks)
        elif twin:
            twin.tables.extend(group.tables)
        elif neighbour and (neighbour in same or neighbour.tables[0].shape.folders != group.tables[0].shape.folders):
            _leave_out(group.tables, "it is not named and placed as the others are", remarks)
        else:
            kinds.append(group)
    return kinds


def _has_outputs(group: FoundKind) -> bool:
    return bool(group.header.roles.type or group.header.roles.id)


def _share_a_folder(kind: FoundKind, group: FoundKind) -> bool:
    """Whether the group lies below the kind's fixed folders."""
    table = kind.tables[0]
    fixed = len(list(takewhile(FREE.__eq__, table.shape.folders)))
    return group.tables[0].folders[:fixed] == table.folders[:fixed]


def _leave_out(tables: Sequence[TablePath], reason: str, remarks: Remarks) -> None:
    for table in tables:
        remarks.leave_out(str(table.path), reason)

"""Find the files of a hub's observations, by their names alone."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from hubrules.config.model import Hub
from hubrules.documents.source import Item, Source
from hubrules.errors import Unreadable
from hubrules.findings import shown_path
from hubrules.layout.target_data import FOLDER, configured_path
from hubrules.observed.table import UnusableObservations
from hubrules.wording import listed

ORACLE = "oracle-output"
TIME_SERIES = "time-series"

_TABLE_ENDINGS = (".csv", ".tsv", ".parquet", ".pq", ".arrow", ".feather", ".xlsx", ".gz", ".zip")
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


class DataFile(NamedTuple):
    """One file of observations. `partition` has the columns that its folders add, as `location=06` does."""

    path: Path
    partition: Mapping[str, str | None]


class Dataset(NamedTuple):
    """A file, or a folder of files that make one table. `others` are the things in the folder that are no tables."""

    path: Path
    files: Sequence[DataFile]
    others: Sequence[Path] = ()

    @property
    def name(self) -> str:
        """Its name less any extension, which for hubverse's own is `ORACLE` or `TIME_SERIES`."""
        return self.path.name.partition(".")[0]


def hubs_datasets(hub: Hub, root: Path, source: Source) -> list[Dataset]:
    """What the config names, or else what is in `target-data/`, the best for scoring first. Empty if there is none."""
    if hub.observed.path:
        return datasets_at(configured_path(hub, root), source)
    folder = root / FOLDER
    if not source.is_folder(folder):
        return []
    return _hubverse_datasets(folder, source) or _lone_table(folder, source)


def datasets_at(path: Path, source: Source) -> list[Dataset]:
    """The dataset at a path; or, for a hub's folder or its `target-data/`, those that it holds."""
    if source.is_folder(path / FOLDER):
        path = path / FOLDER
    if not source.is_folder(path):
        return [dataset_at(path, source)]
    return _hubverse_datasets(path, source) or [dataset_at(path, source)]


def dataset_at(path: Path, source: Source) -> Dataset:
    """A file, whatever its name, or the tables at any depth in a folder."""
    if not source.is_folder(path):
        return Dataset(path, [DataFile(path, _partition(path, path.parent))])
    files = []
    others = []
    for found in _files_under(path, source):
        if found.name.lower().endswith(_TABLE_ENDINGS):
            files.append(DataFile(found, _partition(found, path)))
        else:
            others.append(found)
    return Dataset(path, files, others)


def entries_named(name: str, folder: Path, source: Source) -> list[Path]:
    """The folder and the tables in `folder` that have this name, less their extension."""
    endings = ("", *_TABLE_ENDINGS, ".csv.gz", ".csv.zip")
    names = {name + ending for ending in endings}
    return [path for path in _children(folder, source) if path.name in names]


def _hubverse_datasets(folder: Path, source: Source) -> list[Dataset]:
    datasets = []
    for name in (ORACLE, TIME_SERIES):
        paths = entries_named(name, folder, source)
        if len(paths) > 1:
            raise _several(folder, paths)
        datasets += [dataset_at(path, source) for path in paths]
    return [dataset for dataset in datasets if dataset.files]


def _lone_table(folder: Path, source: Source) -> list[Dataset]:
    """A table of another name serves only if there is no other."""
    paths = [file.path for file in dataset_at(folder, source).files]
    if len(paths) > 1:
        raise _several(folder, paths)
    return [dataset_at(path, source) for path in paths]


def _several(folder: Path, paths: Sequence[Path]) -> UnusableObservations:
    names = [path.relative_to(folder).as_posix() for path in paths]
    return UnusableObservations(
        f"the observed data could be {listed(names, 'or')}, in {shown_path(folder)}."
        " Name one with --observed, or with observed.path in hub.json."
    )


def _files_under(folder: Path, source: Source) -> Iterator[Path]:
    """A link to a folder is not followed. Hidden files, and tools' own such as `_SUCCESS`, are no part of a dataset."""
    for item in _listing(folder, source):
        path = folder / item.name
        if item.name.startswith((".", "_", "~$")) and "=" not in item.name:
            continue
        if item.form == "folder":
            yield from _files_under(path, source)
        else:
            yield path


def _children(folder: Path, source: Source) -> list[Path]:
    return [folder / item.name for item in _listing(folder, source)]


def _listing(folder: Path, source: Source) -> list[Item]:
    try:
        return source.listing(folder)
    except Unreadable as error:
        raise UnusableObservations(f"cannot look for observed data in {shown_path(folder)}: {error.message}") from error


def _partition(file: Path, top: Path) -> dict[str, str | None]:
    """The `key=value` folders between `top` and the file, and any that `top` itself ends with."""
    while "=" in top.name:
        top = top.parent
    partition: dict[str, str | None] = {}
    for segment in file.parent.relative_to(top).parts:
        key, equals, value = segment.partition("=")
        if key and equals:
            partition[unquote(key)] = None if value in ("", _HIVE_NULL) else unquote(value)
    return partition

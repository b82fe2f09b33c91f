"""Read the files of a dataset as they were saved. Nothing here knows what a column means."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import pyarrow as pa

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.documents.source import Source
from hubrules.errors import NoRows, Unreadable
from hubrules.findings import shown_path
from hubrules.kernels import Array, Categorical
from hubrules.observed.find import DataFile, Dataset
from hubrules.observed.table import SourceFile, UnusableObservations
from hubrules.observed.units import constant_column
from hubrules.reading.arrow_file import from_table
from hubrules.reading.files import read_sheet
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import Sheet
from hubrules.wording import quoted

IN_MEMORY = "the table"


class NoObservations(UnusableObservations):
    """A dataset is there, but is empty."""


class UnusableFile(UnusableObservations):
    """One file is at fault, for this `cause`."""

    def __init__(self, file: SourceFile, cause: Unreadable) -> None:
        super().__init__(file, cause)
        self.file = file
        self.cause = cause

    def __str__(self) -> str:
        where = f"{self.file.counts} {self.cause.line}: " if self.cause.line else ""
        hint = f". {self.cause.hint}" if self.cause.hint else ""
        return f"cannot use the observed data in {self.file.label}: {where}{self.cause.message}{hint}"


class DataSheet(NamedTuple):
    """One file's sheet. `cells` has its columns and its partition's, by the plain form of their names.

    `names` has each as it was written. `repeated` are the names that stand over two columns which differ.
    """

    file: SourceFile
    sheet: Sheet
    cells: dict[str, Categorical | Array]
    names: dict[str, str]
    repeated: frozenset[str]

    def texts(self, name: str) -> Categorical:
        """A column as text. One that the file lacks is empty."""
        column = self.cells.get(name)
        if column is None:
            return constant_column(None, self.sheet.size)
        return k.as_categorical(column)


@contextmanager
def blamed_on(file: SourceFile) -> Iterator[None]:
    """Turn `Unreadable` into the error that users see, with the file and the line."""
    try:
        yield
    except Unreadable as error:
        raise UnusableFile(file, error) from error


def read_dataset(hub: Hub, dataset: Dataset, source: Source) -> list[DataSheet]:
    """A sheet for each file. A part with no rows adds nothing, but there must be some rows."""
    source.prefetch(file.path for file in dataset.files)
    sheets = []
    for file in dataset.files:
        with blamed_on(SourceFile(shown_path(file.path))), suppress(NoRows):
            sheets.append(read_file(hub, file, source))
    if not sheets:
        raise NoObservations(f"there is no table of observed data in {shown_path(dataset.path)} that has any rows")
    return sheets


def read_file(hub: Hub, file: DataFile, source: Source) -> DataSheet:
    """Raises `Unreadable` if the file has no table. The faults of the way that it was saved stay in its sheet."""
    if not source.exists(file.path):
        raise Unreadable("there is no such file")
    on_disk = source.on_disk(file.path, hub.limits)
    sheet = read_sheet(on_disk, _expected_names(hub), _value_names(hub), hub.limits, verbatim=True, workbooks=True)
    origin = SourceFile(shown_path(file.path), counts="line" if sheet.origin == "text" else "row")
    partition = [(key, constant_column(value, sheet.size)) for key, value in file.partition.items()]
    return _data_sheet(origin, sheet, partition)


def read_table(hub: Hub, table: Any) -> DataSheet:
    """An Arrow table, read as a file would be."""
    origin = SourceFile(IN_MEMORY, counts="row")
    with blamed_on(origin):
        return _data_sheet(origin, from_table(table, _value_names(hub), hub.limits, "memory"), partition=())


def _value_names(hub: Hub) -> list[str]:
    config = hub.observed
    return [*filter(None, [config.value]), *config.targets.values(), *hub.scoring.value_columns]


def _expected_names(hub: Hub) -> list[str]:
    """The names by which a header is told from a title above it."""
    config = hub.observed
    mapped = [*filter(None, [config.date]), *config.columns.values()]
    return [*hub.columns, *hub.scoring.date_columns, *mapped, *_value_names(hub)]


def _data_sheet(file: SourceFile, sheet: Sheet, partition: Sequence[tuple[str, Categorical]]) -> DataSheet:
    cells: dict[str, Categorical | Array] = {}
    names = {}
    repeated = set()
    for name, column in [*zip(sheet.names, sheet.columns, strict=True), *partition]:
        plain = plain_name(name)
        if not plain:
            continue
        if plain not in cells:
            cells[plain] = column
            names[plain] = name.strip()
        elif not _spelt(cells[plain]).equals(_spelt(column)):
            repeated.add(plain)
    return DataSheet(file=file, sheet=sheet, cells=cells, names=names, repeated=frozenset(repeated))


def _spelt(column: Categorical | Array) -> Array:
    texts = column.spread(column.values, k.TEXT) if isinstance(column, Categorical) else column.cast(k.TEXT)
    return texts.fill_null(pa.scalar(""))


def refuse_damage(data: DataSheet, used: Sequence[str]) -> None:
    """Raise `Unreadable` if the sheet lost rows, or if one of the `used` columns is there twice."""
    for fault in data.sheet.faults:
        if fault.code == "file-unreadable":
            raise Unreadable(fault.message, fault.hint, line=fault.lines[0] if fault.lines else None)
    for name in used:
        if name in data.repeated:
            raise Unreadable(f"it has two columns {quoted(data.names[name])} that differ", "Remove or rename one.")

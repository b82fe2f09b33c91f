"""Check a hub's observed data: read each dataset once, run its checks, and report on the files that were asked for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from hubrules.checks.target_data import files, series
from hubrules.checks.target_data.form import hubverse_form
from hubrules.checks.target_data.hubverse import judge_by_form
from hubrules.checks.target_data.mapped import judge_mapped
from hubrules.checks.target_data.oracle import probabilities
from hubrules.checks.target_data.rows import DataRows, Located
from hubrules.config.model import Hub
from hubrules.documents.source import DISK, Source
from hubrules.errors import HubrulesError, NoRows, Unreadable
from hubrules.findings import FileReport, Finding, Report, Skip, shown_path
from hubrules.layout.names import is_table
from hubrules.layout.target_data import FOLDER, configured_path
from hubrules.observed.declared import DECLARATION, custom_checks, declared_form, targets_without_a_series
from hubrules.observed.find import ORACLE, TIME_SERIES, Dataset, dataset_at, entries_named, hubs_datasets
from hubrules.observed.load import config_for
from hubrules.observed.read import DataSheet, read_file
from hubrules.observed.roles import mapped_names
from hubrules.observed.table import UnusableObservations
from hubrules.validation.verdicts import verdict
from hubrules.wording import listed

_OF_ALL_ROWS = ("duplicate-row", series.GAP, series.LOST)


class ReadDataset(NamedTuple):
    """A dataset's rows, if they could be placed, and what reading its files found."""

    rows: DataRows | None
    found: list[Located]


class TargetData:
    """The observed data of the hub at `root`, in `source`. Their form is that declared in `declared_in`, if given."""

    def __init__(self, hub: Hub, root: Path, source: Source = DISK, declared_in: Source | None = None) -> None:
        self.hub = hub
        self.root = root
        self.source = source
        self._declared_in = declared_in or source
        self._read: dict[Path, ReadDataset] = {}
        self._let_pass: dict[str, None] = {}

    def datasets(self) -> list[Dataset]:
        """Those with hubverse's names, and what the config names; or else the only table in the folder."""
        paths = [path for name in (ORACLE, TIME_SERIES) for path in self._entries(name, self.root / FOLDER)]
        configured = configured_path(self.hub, self.root)
        if self.hub.observed.path and self.source.exists(configured):
            named = [path for name in (ORACLE, TIME_SERIES) for path in self._entries(name, configured)]
            if not any(map(configured.is_relative_to, paths)):
                paths += named or [configured]
        if not paths and not self.hub.observed.path:
            with suppress(UnusableObservations):  # Of several tables with other names, none is the hub's data.
                return hubs_datasets(self.hub, self.root, self.source)
        return [dataset_at(path, self.source) for path in dict.fromkeys(paths)]

    def is_declared(self, dataset: Dataset) -> bool:
        """Whether the hub has said what form it has, so that its faults are errors."""
        if self._is_hubverses(dataset):
            return self._declared_in.is_file(self.root / DECLARATION)
        config = self.hub.observed
        is_configured = dataset.path.is_relative_to(configured_path(self.hub, self.root))
        return is_configured and bool(config.path or mapped_names(config))

    def check(self, datasets: Sequence[Dataset], asked: set[Path]) -> dict[str, list[Finding | Skip]]:
        """The results for each file that is `asked` for, and for a dataset as a whole if it has any."""
        results: dict[str, list[Finding | Skip]] = {}
        for dataset in datasets:
            own = [shown_path(file.path) for file in dataset.files if file.path in asked]
            results |= {label: [] for label in own}
            for label, result in self._found(dataset, datasets, asked):
                if label in results or label == shown_path(dataset.path):
                    results.setdefault(label, []).append(self.weighed(dataset, result))
        return results

    def weighed(self, dataset: Dataset, result: Finding | Skip) -> Finding | Skip:
        """The result, as a warning if the dataset's form is not declared."""
        if isinstance(result, Skip) or result.severity == "warning" or self.is_declared(dataset):
            return result
        self._let_pass[shown_path(dataset.path)] = None
        return evolve(result, severity="warning")

    def notes(self) -> Iterator[str]:
        if self._let_pass:
            yield (
                f"Faults in {listed(list(self._let_pass))} are only warnings, as the hub does not declare the form of"
                f" these data in {DECLARATION.as_posix()}, or with observed.path in hub.json."
            )

    def read(self, dataset: Dataset, asked: set[Path]) -> ReadDataset:
        """The files that are `asked` for are read last, so that a row which repeats another file's is theirs."""
        if dataset.path not in self._read:
            in_order = sorted(dataset.files, key=lambda file: file.path in asked)
            self._read[dataset.path] = self._read_files(dataset._replace(files=in_order))
        return self._read[dataset.path]

    def _found(self, dataset: Dataset, others: Sequence[Dataset], asked: set[Path]) -> Iterator[Located]:
        label = shown_path(dataset.path)
        if self._is_hubverses(dataset):
            yield from self._before_reading(dataset)
        rows, found = self.read(dataset, asked)
        yield from found
        if rows is None:
            yield from (Located(label, Skip(code, "not all of the data could be read")) for code in _OF_ALL_ROWS)
            return
        yield from series.duplicate_rows(rows)
        yield from probabilities(self.hub, rows)
        if dataset.name != ORACLE:
            yield from series.gaps(self.hub, rows)
            yield from series.lost_between_versions(self.hub, rows)
        is_said_of_the_oracle = dataset.name == TIME_SERIES and any(other.name == ORACLE for other in others)
        if dataset.name in (ORACLE, TIME_SERIES) and not is_said_of_the_oracle:
            yield from self._against_the_other(dataset, rows, asked)

    def _before_reading(self, dataset: Dataset) -> Iterator[Located]:
        of_its_name = self._entries(dataset.name, dataset.path.parent)
        custom = custom_checks(self.root, self._declared_in, self.hub.limits)
        for finding in [*files.one_of_its_name(of_its_name), *files.one_format(dataset), *files.not_run(custom)]:
            yield Located(shown_path(dataset.path), finding)
        for file in dataset.files:
            yield from (Located(shown_path(file.path), finding) for finding in files.file_name(dataset, file))

    def _against_the_other(self, dataset: Dataset, rows: DataRows, asked: set[Path]) -> Iterator[Located]:
        is_series = dataset.name == TIME_SERIES
        for path in self._entries(ORACLE if is_series else TIME_SERIES, dataset.path.parent)[:1]:
            other = self.read(dataset_at(path, self.source), asked).rows
            if other is None:
                yield Located(shown_path(dataset.path), Skip(series.MISMATCH, f"{shown_path(path)} could not be read"))
            elif is_series:
                yield from series.mismatches(other, rows, blame_series=True)
            else:
                yield from series.mismatches(rows, other, blame_series=False)

    def _read_files(self, dataset: Dataset) -> ReadDataset:
        label = shown_path(dataset.path)
        self.source.prefetch(file.path for file in dataset.files)
        sheets = []
        found = []
        for file in dataset.files:
            try:
                sheets.append(read_file(self.hub, file, self.source))
            except Unreadable as error:
                is_an_empty_part = file.path != dataset.path and isinstance(error, NoRows)
                if not is_an_empty_part:
                    found.append(Located(shown_path(file.path), error.finding))
        if not sheets:
            nothing = Finding("file-unreadable", "the folder holds no table that has rows", "Fill it, or remove it.")
            return ReadDataset(None, found or [Located(label, nothing)])
        rows, of_cells = self._judge(dataset, sheets)
        return ReadDataset(None if found else rows, [*found, *of_cells])

    def _judge(self, dataset: Dataset, sheets: Sequence[DataSheet]) -> tuple[DataRows | None, list[Located]]:
        hub = self.hub
        label = shown_path(dataset.path)
        if not self._is_hubverses(dataset):
            return judge_mapped(hub, config_for(hub, dataset, self.root, sheets), sheets, label)
        declared = declared_form(self.root, dataset.name, self._declared_in, hub.limits)
        is_declared = self.is_declared(dataset)
        if is_declared and declared is None:
            path = shown_path(self.root / DECLARATION)
            fault = Finding("config-invalid", f"its form cannot be read from {path}", "`hubrules lint` says why.")
            return None, [Located(label, fault)]
        no_series = targets_without_a_series(self.root, self._declared_in, hub.limits)
        form = hubverse_form(hub, dataset.name, declared, sheets, no_series)
        refusing = is_declared and all(map(hub.refuses, ("unknown-value", "bad-type", "missing-value")))
        return judge_by_form(hub, form, sheets, label, refusing=refusing)

    def _is_hubverses(self, dataset: Dataset) -> bool:
        """Whether it must have hubverse's form, and is not read by a mapping of the hub's own."""
        if dataset.path.parent != self.root / FOLDER or dataset.name not in (ORACLE, TIME_SERIES):
            return False
        if self._declared_in.is_file(self.root / DECLARATION):
            return True
        return self.hub.policy.exact_types and not mapped_names(self.hub.observed)

    def _entries(self, name: str, folder: Path) -> list[Path]:
        return entries_named(name, folder, self.source) if self.source.is_folder(folder) else []


def check_target_data(hub: Hub, root: Path, paths: Sequence[Path]) -> Report:
    """Each path is the folder of the data, a dataset, or a part of one."""
    data = TargetData(hub, root)
    datasets = {dataset.path: dataset for path in paths for dataset in _datasets_at(data, path)}
    asked = {file.path for dataset in datasets.values() for file in dataset.files}
    asked = {file for file in asked if any(map(file.is_relative_to, paths))}
    reports = [_absent(path) for path in paths if not DISK.exists(path)]
    results = data.check(list(datasets.values()), asked)
    reports += [verdict(hub, label, found) for label, found in results.items()]
    notes = list(data.notes())
    if passed_over := _passed_over(paths, list(datasets.values())):
        notes.append(f"Not judged, as they are in no dataset: {listed(list(map(shown_path, passed_over)))}.")
    return Report(tuple(reports), tuple(notes))


def _datasets_at(data: TargetData, path: Path) -> list[Dataset]:
    if not DISK.exists(path):
        return []
    known = [
        dataset for dataset in data.datasets() if path.is_relative_to(dataset.path) or dataset.path.is_relative_to(path)
    ]
    if known:
        return known
    if path != data.root / FOLDER:
        return [dataset_at(path, DISK)] if is_table(path) or DISK.is_folder(path) else []
    names = listed([file.path.relative_to(path).as_posix() for file in dataset_at(path, DISK).files])
    cure = f" Name one of its tables ({names}), here or with observed.path in hub.json." if names else ""
    raise HubrulesError(f"{shown_path(path)} holds no {TIME_SERIES} and no {ORACLE}.{cure}")


def _absent(path: Path) -> FileReport:
    return FileReport(shown_path(path), (Finding("file-unreadable", "there is no such file"),))


def _passed_over(paths: Sequence[Path], datasets: Sequence[Dataset]) -> list[Path]:
    """The files at these paths, and the tables under them, that belong to no dataset."""
    tables = [file.path for path in paths if DISK.exists(path) for file in dataset_at(path, DISK).files]
    return [table for table in tables if not any(table.is_relative_to(dataset.path) for dataset in datasets)]

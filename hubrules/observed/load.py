"""Take a hub's observations through every step before matching: find, read, map, and choose among versions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from hubrules import kernels as k
from hubrules.config.model import Hub, ObservedData, Task
from hubrules.documents.source import DISK, Source
from hubrules.errors import Unreadable
from hubrules.findings import shown_path
from hubrules.layout.target_data import configured_path
from hubrules.observed import notes
from hubrules.observed.declared import DECLARATION, DeclaredForm, declared_form
from hubrules.observed.find import TIME_SERIES, Dataset, datasets_at, hubs_datasets
from hubrules.observed.mapping import map_sheets
from hubrules.observed.read import (
    IN_MEMORY,
    DataSheet,
    NoObservations,
    blamed_on,
    read_dataset,
    read_table,
    refuse_damage,
)
from hubrules.observed.roles import Roles, choose_roles, column_names, mapped_names
from hubrules.observed.spelling import codes_taken_for, task_vocabularies
from hubrules.observed.table import Observations, SourceFile, UnusableObservations, end_to_end, series_column, values_in
from hubrules.observed.versions import is_versioned, latest, published_by


def hubs_observations(hub: Hub, root: Path, source: Source = DISK) -> Observations | None:
    """The observations of the hub that lies at `root`; None if it has none."""
    datasets = hubs_datasets(hub, root, source)
    return _best_of(hub, datasets, root, source) if datasets else None


def observations_at(hub: Hub, path: Path, root: Path | None, source: Source = DISK) -> Observations:
    """The observations in a file or a folder."""
    return _best_of(hub, datasets_at(path, source), root, source)


def observations_in(hub: Hub, table: Any, root: Path | None) -> Observations:
    """The observations in an Arrow table."""
    form = declared_form(root, "", DISK, hub.limits) if root else None
    sheets = [read_table(hub, table)]
    return _current(hub, _mapped(hub, _config_for_another(hub, sheets), sheets, form, IN_MEMORY, IN_MEMORY))


def every_version(hub: Hub, dataset: Dataset, root: Path | None, source: Source) -> Observations:
    """All a dataset's rows in the hub's spelling, with those that have no value and those that were revised."""
    form = declared_form(root, dataset.name, source, hub.limits) if root else None
    sheets = read_dataset(hub, dataset, source)
    config = config_for(hub, dataset, root, sheets)
    table = _mapped(hub, config, sheets, form, shown_path(dataset.path), notes.path_in_notes(dataset.path, root))
    table = table._replace(about=table.about._replace(inputs=[file.path for file in dataset.files]))
    if form is None and root and source.is_file(root / DECLARATION):
        table = table.with_notes(notes.on_faulty_declaration(DECLARATION))
    return table.with_notes(*notes.on_files_passed_over(dataset.others))


def config_for(hub: Hub, dataset: Dataset, root: Path | None, sheets: Sequence[DataSheet]) -> ObservedData:
    """The mapping by which a dataset is read."""
    if root is not None and dataset.path.is_relative_to(configured_path(hub, root)):
        return hub.observed
    return _config_for_another(hub, sheets)


def _config_for_another(hub: Hub, sheets: Sequence[DataSheet]) -> ObservedData:
    """A mapping that was written for the hub's own table is not forced on another that lacks its columns."""
    config = hub.observed
    if all(name in column_names(sheets) for name in mapped_names(config)) or config.path is None:
        return config
    return evolve(config, date=None, value=None, version=None, targets={}, columns={}, where={}, fill={}, shift_days=0)


def _mapped(
    hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], form: DeclaredForm | None, label: str, in_notes: str
) -> Observations:
    for sheet in sheets:
        with blamed_on(sheet.file):
            refuse_damage(sheet, used=())
    with blamed_on(SourceFile(label)):
        roles = choose_roles(hub, config, sheets, form)
    table = map_sheets(hub, config, sheets, roles, label)
    table = table._replace(about=table.about._replace(unit=form.unit if form else None))
    on_columns = notes.on_columns(in_notes, config, roles, column_names(sheets))
    return table.with_notes(on_columns, *_on_codes(hub, config, sheets, roles))


def _on_codes(hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], roles: Roles) -> Iterator[str]:
    for column, vocabulary in task_vocabularies(hub).items():
        if column not in roles.keys or vocabulary.type != "text":
            continue
        texts = {text.strip() for sheet in sheets for text in values_in(sheet.texts(roles.keys[column]))}
        if codes := codes_taken_for(texts.difference(config.names.get(column, ())), vocabulary):
            yield notes.on_codes(column, codes)


def _current(hub: Hub, table: Observations) -> Observations:
    """Each unit's latest version, or the one that stood on the hub's `as_of`."""
    day = hub.observed.as_of
    with blamed_on(SourceFile(table.about.label)):
        if day and not is_versioned(table):
            hint = "Name its column of versions with observed.version, or remove observed.as_of."
            raise Unreadable(f"it has no versions, so what it held on {day} is not known", hint)
    current = latest(published_by(table, day) if day else table)
    if not current.size:
        raise NoObservations(notes.why_no_values(hub, table))
    return current


def _best_of(hub: Hub, datasets: Sequence[Dataset], root: Path | None, source: Source) -> Observations:
    """Oracle output, with the time series for what it lacks. Only a time series has the past, so `as_of` takes that."""

    def load(dataset: Dataset) -> Observations:
        return _current(hub, every_version(hub, dataset, root, source))

    first, *rest = datasets
    if not rest:
        return load(first)
    (series,) = rest
    assert series.name == TIME_SERIES
    if hub.observed.as_of:
        return load(series)
    try:
        oracle = load(first)
    except NoObservations:
        return load(series).with_notes(notes.on_empty_dataset(notes.path_in_notes(first.path, root)))
    oracle = oracle._replace(about=oracle.about._replace(time_series=notes.path_in_notes(series.path, root)))
    if not _lacks_a_series(hub, oracle):
        return oracle
    try:
        return _with_the_series(hub, oracle, load(series))
    except UnusableObservations as error:
        return oracle.with_notes(notes.on_series_not_used(error, root))


def _series_in(hub: Hub, table: Observations) -> set[str]:
    return set(values_in(table.without_probabilities().column(series_column(hub))))


def _lacks_a_series(hub: Hub, oracle: Observations) -> bool:
    """Whether some target is scored against numbers, and the oracle output has none for it."""
    if not oracle.is_number.true_count:
        return True
    held = _series_in(hub, oracle)
    if not held:
        return False
    column = series_column(hub)
    for group in (group for group in hub.groups if column in group.columns):
        for task in filter(_needs_numbers, group.tasks):
            targets = group.allowed(task, column)
            if targets and task.observed.series not in held and not held.issuperset(targets.filled):
                return True
    return False


def _needs_numbers(task: Task) -> bool:
    return bool(task.observed.categories) or any(output.type not in ("pmf", "cdf") for output in task.outputs)


def _with_the_series(hub: Hub, oracle: Observations, series: Observations) -> Observations:
    """The oracle output, and the rows of the time series for the targets that it has no numbers for."""
    held = _series_in(hub, oracle)
    names = series.column(series_column(hub))
    if held:
        series = series.only(names.spread([name is not None and name not in held for name in names.values], k.BOOL))
    about = oracle.about._replace(inputs=[*oracle.about.inputs, *series.about.inputs])
    if not series.size:
        return oracle._replace(about=about)
    about = about._replace(names={**series.about.names, **about.names}, spare=[*about.spare, *series.about.spare])
    added = notes.on_series_added(values_in(series.column(series_column(hub))))
    return end_to_end([oracle._replace(about=about), series]).with_notes(added, *series.about.notes)

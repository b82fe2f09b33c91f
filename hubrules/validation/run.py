"""Check what lies at some paths, a file that we wrote, or a table in memory."""

import datetime as dt
import os
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from hubrules.checks import names
from hubrules.checks.models import name_constants
from hubrules.checks.not_run import not_run
from hubrules.checks.places import on_ignored_tables
from hubrules.checks.windows import within_window
from hubrules.config.load import absolute, find_config, load
from hubrules.config.model import Hub
from hubrules.config.windows import submission_time
from hubrules.documents.source import DISK
from hubrules.findings import TABLE, FileReport, Finding, Report, Skip, shown_path
from hubrules.layout.entries import Layout
from hubrules.layout.names import forecast_named
from hubrules.layout.rounds import round_at
from hubrules.layout.target_data import root_of_data
from hubrules.validation.jobs import InMemory, Job, run_job
from hubrules.validation.kinds import kind_of_lone
from hubrules.validation.lone import lone_name
from hubrules.validation.observations import ObservationsForRules
from hubrules.validation.submissions import OUTSIDE_A_HUB, Submissions, no_location
from hubrules.validation.verdicts import verdict
from hubrules.validation.waivers import with_waivers
from hubrules.validation.workers import Runner

HubGiven = Hub | str | os.PathLike[str] | None
"""A loaded hub, a bundled hub's name, the path of a config or of a hub's folder, or None for the nearest."""


def hub_at(hub: HubGiven, near: Path) -> Hub:
    if isinstance(hub, Hub):
        return hub
    return load(find_config(hub, near, DISK))


def check_paths(
    paths: Sequence[str | os.PathLike[str]],
    hub: HubGiven,
    runner: Runner,
    *,
    time: str | dt.datetime | None = None,
    submitter: str | None = None,
    waived: Sequence[str] = (),
) -> Report:
    """With no `hub`, each path's own is found above it."""
    files: list[FileReport] = []
    notes: list[str] = []
    runs = []
    for loaded, own_paths in _by_hub(list(map(absolute, paths)), hub):  # A wrong argument stops it before any reading.
        sent_at = None if time is None else submission_time(loaded, time)
        runs.append((with_waivers(loaded, waived), own_paths, sent_at))
    for loaded, own_paths, sent_at in runs:
        layout = Layout(loaded, anchored=hub is None)
        own_paths, data_by_root = _apart_from_data(layout, own_paths)
        for root, data_paths in data_by_root.items():
            from hubrules.validation.target_data import check_target_data

            report = check_target_data(loaded, root, data_paths)
            files += report.files
            notes += report.notes
        if not own_paths:
            continue
        entries_by_path = {path: layout.entries_at(path) for path in own_paths}
        entries = list(dict.fromkeys(chain.from_iterable(entries_by_path.values())))
        checked = Submissions(loaded, time=sent_at, submitter=submitter).check(entries, runner)
        files += [file.report for file in checked]
        notes += on_ignored_tables(entries)
        for path, own_entries in entries_by_path.items():
            notes += layout.on_unopened_folders(path, own_entries)
        notes += _on_config_files(loaded, own_paths)
        if not checked:
            places = ["this folder" if path == Path.cwd() else shown_path(path) for path in own_paths]
            notes.append(f"There is no forecast or metadata to check in {', '.join(places)}.")
    return Report(tuple(files), tuple(notes))


def _on_config_files(hub: Hub, paths: Sequence[Path]) -> list[str]:
    named = [shown_path(path) for path in paths if path in hub.files]
    return [f"{path} is part of the hub's config, which `hubrules lint` checks." for path in named]


def _apart_from_data(layout: Layout, paths: Sequence[Path]) -> tuple[list[Path], dict[Path, list[Path]]]:
    """The paths of submissions, and those of observed data by the root of their hub."""
    submissions = []
    data: dict[Path, list[Path]] = {}
    for path in paths:
        if root := root_of_data(layout, path):
            data.setdefault(root, []).append(path)
        else:
            submissions.append(path)
    return submissions, data


def _by_hub(paths: list[Path], hub: HubGiven) -> list[tuple[Hub, list[Path]]]:
    if hub is not None:
        return [(hub_at(hub, paths[0]), paths)]
    by_config: dict[Path, list[Path]] = {}
    for path in paths:
        by_config.setdefault(find_config(None, path, DISK), []).append(path)
    return [(load(config), own_paths) for config, own_paths in by_config.items()]


def check_written(hub: Hub, path: Path, stand_in: str) -> Report:
    """Check a forecast that we wrote. Unless it is in a hub's tree, it may have any name, and `stand_in` is judged."""
    entry = Layout(hub, anchored=False).entry(absolute(path), named=True)
    if entry.root and entry.kind == "forecast":
        checked = Submissions(hub).check([entry], Runner())
        return Report(tuple(file.report for file in checked))
    is_well_named = any(forecast_named(kind, path) for kind in hub.every_kind)
    if not any(lone_name(kind, Path(stand_in)) for kind in hub.every_kind):
        is_well_named |= any(lone_name(kind, path) for kind in hub.every_kind)
    file_name = path.name if is_well_named else stand_in
    return _check_alone(hub, path, file_name, shown_path(entry.path))


def check_table(table: Any, hub: Hub, file_name: str | None, *, observed: bool = True) -> Report:
    """Check a table as the file that it would become under that name. Rules see the hub's data if `observed`."""
    from hubrules.validation.tables import as_arrow

    if not file_name:
        return _check_alone(hub, InMemory(as_arrow(table)), None, TABLE, observed=observed)
    keeps_types = file_name.endswith((".parquet", ".arrow"))
    forecast = InMemory(as_arrow(table), origin="typed" if keeps_types else "memory")
    return _check_alone(hub, forecast, file_name, file_name, observed=observed)


def _check_alone(
    hub: Hub, forecast: Path | InMemory, file_name: str | None, shown: str, *, observed: bool = True
) -> Report:
    """Check a forecast that is in no hub's tree, by its contents and its name, which may have folders before it."""
    kind = kind_of_lone(hub, forecast, file_name or "")
    path = Path(file_name or "")
    name = kind.forecasts.parse(kind.forecasts.full_name(path))
    round = name.round if name else round_at(kind, path)
    constants = name_constants(name) if name else {}
    if name is None and (lone := lone_name(kind, path)):
        constants = lone.constants
    if observed:
        constants |= ObservationsForRules(kind).constants(hub.root, round)
    outcome = run_job(kind, Job(forecast, round, constants))
    results = [*_name_alone(hub, kind, file_name, outcome.round), *outcome.results]
    return Report((verdict(kind, shown, results),))


def _name_alone(hub: Hub, kind: Hub, file_name: str | None, round_of_rows: str | None) -> Iterator[Finding | Skip]:
    name = kind.forecasts.parse(kind.forecasts.full_name(Path(file_name or "")))
    yield from not_run(kind, "forecast", name.round if name else None)
    yield no_location(hub, kind)
    if hub.metadata and kind.needs_metadata:
        yield Skip("metadata-missing", OUTSIDE_A_HUB)
    if name:
        yield from names.forecast_name(kind, name)
        yield from within_window(kind, [name], name.round, None)
    elif file_name and (lone := lone_name(kind, Path(file_name))):
        yield from lone.results(round_of_rows)
    elif file_name:
        yield names.bad_forecast_name(hub, kind, Path(file_name))
    else:
        yield Skip("file-name", "no name was given")

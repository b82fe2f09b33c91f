"""Many models' forecasts, at a path or in one table, to be read and judged exactly as `validate` does."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hubrules.checks.models import model_constants
from hubrules.checks.names import known_round, untold
from hubrules.checks.places import on_ignored_tables
from hubrules.config.load import absolute
from hubrules.config.model import Hub
from hubrules.config.paths import FileName, PartValues
from hubrules.errors import HubrulesError
from hubrules.findings import TABLE, shown_path
from hubrules.layout.entries import Entry, Layout
from hubrules.layout.tree import Tree
from hubrules.validation import selection
from hubrules.validation.jobs import Extract, InMemory, Job
from hubrules.validation.kinds import alone, kind_by_columns, kind_of_output, settled
from hubrules.validation.lone import lone_name
from hubrules.validation.observations import ObservationsForRules
from hubrules.validation.run import HubGiven, hub_at
from hubrules.validation.selection import Selected
from hubrules.validation.submissions import CheckedFile, Submissions
from hubrules.validation.tables import as_arrow, split_forecasts
from hubrules.validation.verdicts import verdict
from hubrules.validation.workers import Runner
from hubrules.wording import quoted


class Collection(ABC):
    """`forecasts` lists them, unread. `path` is None for a table in memory.

    They are of one kind of file, which `hub` describes. `notes` tell of the files that are not among them.
    """

    hub: Hub
    path: Path | None
    forecasts: Sequence[Entry]
    notes: tuple[str, ...] = ()

    def keep(self, selected: Selected) -> None:
        self.forecasts = selected.forecasts
        self.notes += tuple(selected.notes)

    def keep_one_series(self, round: str | None, wanted: Mapping[str, Sequence[str]]) -> PartValues:
        """Leave out all but the round's one series that has the `wanted` parts, and say which that is."""
        pattern = self.hub.forecasts
        selection.check_series(pattern, wanted)
        series = selection.one_series(pattern, self.forecasts, round, wanted)
        self.keep(selection.of_series(pattern, series, self.forecasts))
        return series

    @abstractmethod
    def read(self, forecasts: Sequence[Entry], extract: Extract) -> list[CheckedFile]:
        """The verdict on each of these, with what `extract` took from it while it was in memory."""

    @abstractmethod
    def metadata(self, name: FileName) -> Any:
        """A model's metadata as it stands, sound or not; None if it has none that can be read."""

    def registered_models(self) -> list[str]:
        """Every model that has metadata, if these are all of a hub's forecasts. Otherwise none."""
        return []


def collect(
    given: Any, hub: HubGiven, runner: Runner, *, kind: str | None = None, output: Path | None = None
) -> Collection:
    """`given` is a path, or a table with a `model_id` column.

    The kind of file is the one named, or that of an `output` which is to be a forecast, or else as the forecasts show.
    """
    if not isinstance(given, (str, os.PathLike)):
        loaded = hub_at(hub, Path.cwd())
        table = as_arrow(given)
        chosen = kind_of_output(loaded, kind, output) or kind_by_columns(loaded, table.column_names)
        return _TableCollection(alone(chosen), split_forecasts(chosen, table), runner)
    path = absolute(given)
    if not path.exists():
        raise HubrulesError(f"there is no file or folder {shown_path(path)}")
    loaded = hub_at(hub, path)
    layout = Layout(loaded, anchored=hub is None)
    entries = layout.entries_at(path)
    forecasts = [settled(loaded, entry) for entry in entries if entry.kind == "forecast"]
    if not forecasts:
        raise HubrulesError(f"there is no forecast in {shown_path(path)}")
    chosen = kind_of_output(loaded, kind, output) or selection.likely_kind(loaded, forecasts)
    collection = _FileCollection(loaded, chosen, path, forecasts, runner)
    if not collection.forecasts:
        raise HubrulesError(f"there is no forecast of the kind {quoted(chosen.kind)} in {shown_path(path)}")
    _refuse_lone_files(chosen, collection.forecasts)
    collection.notes += (*on_ignored_tables(entries), *layout.on_unopened_folders(path, entries))
    return collection


def _refuse_lone_files(kind: Hub, forecasts: Sequence[Entry]) -> None:
    for entry in forecasts:
        if lone_name(kind, entry.path, entry.root):
            cause = untold(kind.forecasts).reason
            raise HubrulesError(f"{shown_path(entry.path)} is not in a hub's tree, and {cause}")


class _FileCollection(Collection):
    def __init__(self, hub: Hub, kind: Hub, path: Path, forecasts: Sequence[Entry], runner: Runner) -> None:
        self.hub = alone(kind)
        self.path = path
        self.keep(selection.of_kind(hub, kind, forecasts))
        self.keep(selection.last_sent(kind.forecasts, self.forecasts))
        self._runner = runner
        self._submissions = Submissions(hub)

    def read(self, forecasts: Sequence[Entry], extract: Extract) -> list[CheckedFile]:
        return self._submissions.check(forecasts, self._runner, extract)

    def metadata(self, name: FileName) -> Any:
        for entry in self.forecasts:
            if entry.root and entry.name and entry.name.model_id == name.model_id:
                return self._submissions.trees.at(entry.root).metadata(name)
        return None

    def registered_models(self) -> list[str]:
        root = self.forecasts[0].root
        if (
            root is None
            or not self.hub.needs_metadata
            or self.path not in (root, root.joinpath(*self.hub.forecasts.top))
        ):
            return []
        return [model.model_id for model in self._submissions.trees.at(root).models]


class _TableCollection(Collection):
    """A table has no file names and no folders, so only its rounds and contents are judged."""

    def __init__(self, hub: Hub, parts: Mapping[FileName, InMemory], runner: Runner) -> None:
        self.hub = hub
        self.path = None
        self._names = {_stand_in(name): name for name in parts}
        self.keep(selection.last_sent(hub.forecasts, list(self._names)))
        self._parts = parts
        self._runner = runner
        self._tree = Tree(hub, hub.root) if hub.root else None
        self._observations = ObservationsForRules(hub)

    def read(self, forecasts: Sequence[Entry], extract: Extract) -> list[CheckedFile]:
        jobs = [self._job(self._names[entry]) for entry in forecasts]
        outcomes = self._runner.run(self.hub, jobs, extract)
        checked = []
        for entry, job, outcome in zip(forecasts, jobs, outcomes, strict=True):
            results = [*known_round(self.hub, job.round or ""), *outcome.results]
            report = verdict(self.hub, f"{TABLE} {entry.path.name}", results)
            checked.append(CheckedFile(entry, report, outcome.extracted))
        return checked

    def metadata(self, name: FileName) -> Any:
        return self._tree.metadata(name) if self._tree else None

    def _job(self, name: FileName) -> Job:
        constants = model_constants(self.hub, name, self.metadata(name))
        return Job(self._parts[name], name.round, constants | self._observations.constants(self.hub.root, name.round))


def _stand_in(name: FileName) -> Entry:
    """An entry for one model's rows of one round, under the name by which notes will call them."""
    label = "-".join([str(name.round), *(value for _, value in name.parts), name.model_id]).replace("/", " ")
    return Entry(Path(label), "forecast", root=None, name=name)

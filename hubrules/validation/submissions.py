"""Check files as submissions: their names, places and models here, and forecasts' contents on the workers."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from attrs import evolve

from hubrules.checks import names, places
from hubrules.checks.models import BrokenRule, broken_rules, fields_read, forecast_rules, model_constants
from hubrules.checks.not_run import not_run, unreadable
from hubrules.checks.permission import NOT_PERMITTED, permission
from hubrules.checks.windows import within_window
from hubrules.config.model import Hub, Metadata
from hubrules.config.paths import FileName
from hubrules.documents.document import Document
from hubrules.documents.source import DISK, Source
from hubrules.errors import Unreadable
from hubrules.findings import FileReport, Finding, Severity, Skip, shown_path
from hubrules.layout.entries import Entry
from hubrules.layout.names import model_of, name_in
from hubrules.layout.owners import owners
from hubrules.layout.rounds import round_at
from hubrules.layout.tree import Tree, Trees, read_metadata
from hubrules.validation.jobs import Extract, Job, Outcome, unread
from hubrules.validation.kinds import settled
from hubrules.validation.lone import lone_name
from hubrules.validation.observations import ObservationsForRules
from hubrules.validation.verdicts import verdict
from hubrules.validation.workers import Runner
from hubrules.wording import quoted

OUTSIDE_A_HUB = "it is not in a hub's tree"
_NO_NAME = "the file's name cannot be read"


def no_location(hub: Hub, kind: Hub) -> Skip:
    """That a forecast's place was not checked, and the kind of file that it was taken for if there are several."""
    if not hub.kinds:
        return Skip("file-location", OUTSIDE_A_HUB)
    return Skip("file-location", f"{OUTSIDE_A_HUB}; it was checked as a file of the kind {quoted(kind.kind)}")


class CheckedFile(NamedTuple):
    """A file's verdict, and what the caller's `Extract` took from it if it is a forecast."""

    entry: Entry
    report: FileReport
    extracted: Any = None

    @property
    def name(self) -> FileName | None:
        return self.entry.name


class Submissions:
    """One run over one hub's files in `source`, sent at `time` by `submitter`.

    `accepted` has the metadata that the hub has accepted, which says who may submit and is what rules on forecasts
    read. Left out, it is `source`. `observed_in` has the observed data that rules read; left out, it is `accepted`.
    """

    def __init__(
        self,
        hub: Hub,
        *,
        time: dt.datetime | None = None,
        submitter: str | None = None,
        source: Source = DISK,
        accepted: Source | None = None,
        observed_in: Source | None = None,
        stray_severity: Severity = "warning",
    ) -> None:
        self.hub = hub
        self.time = time
        self.submitter = submitter
        self.source = source
        self.trees = Trees(hub, source)
        self.accepted = self.trees if accepted is None else Trees(hub, accepted)
        self.stray_severity = stray_severity
        self._rules_read_metadata = any(fields_read(rule) for kind in hub.every_kind for rule in forecast_rules(kind))
        self._observations = {
            kind.kind: ObservationsForRules(kind, observed_in or accepted or source) for kind in hub.every_kind
        }
        self._broken_rules: dict[Path, dict[FileName, list[BrokenRule]]] = {}

    def check(self, entries: Sequence[Entry], runner: Runner, extract: Extract | None = None) -> list[CheckedFile]:
        """The verdict on each file but the companions, in their order."""
        entries = [settled(self.hub, entry, self.source) for entry in entries]
        checked: dict[Entry, CheckedFile] = {}
        for kind in self.hub.every_kind:
            if forecasts := [entry for entry in entries if entry.kind == "forecast" and entry.rules(self.hub) is kind]:
                checked |= self._checked_forecasts(kind, forecasts, runner, extract)
        submitted = [entry for entry in entries if entry.kind != "companion"]
        return [checked.get(entry) or self._checked(entry, Outcome([])) for entry in submitted]

    def permission(self, entry: Entry) -> Iterator[Finding | Skip]:
        """The submitter may act for every model that the file belongs to. A new model starts with its metadata."""
        if entry.root is None:
            return
        for model in owners(self.hub, entry):
            accepted = self.accepted.at(entry.root)
            if self.submitter and not entry.rules(self.hub).needs_metadata and not accepted.has_metadata_for(model):
                yield Skip(NOT_PERMITTED, f"{model.model_id} has no metadata, and this kind of file needs none")
                continue
            comes_with_metadata = entry.kind == "companion" and self.trees.at(entry.root).metadata_files(model)
            if_new: Severity = "warning" if entry.kind == "metadata" or comes_with_metadata else "error"
            yield from permission(accepted, model, self.submitter, if_new)

    def _checked(self, entry: Entry, contents: Outcome) -> CheckedFile:
        results = [*self._results(entry, contents), *contents.results]
        report = verdict(entry.rules(self.hub), shown_path(entry.path), results)
        return CheckedFile(entry, report, contents.extracted)

    def _checked_forecasts(
        self, kind: Hub, forecasts: Sequence[Entry], runner: Runner, extract: Extract | None
    ) -> dict[Entry, CheckedFile]:
        self.source.prefetch(entry.path for entry in forecasts)
        checked = {}
        jobs = {}
        for entry in forecasts:
            round = entry.name.round if entry.name else round_at(kind, entry.path)
            constants = self._constants(entry) | self._observations[kind.kind].constants(entry.root, round)
            try:
                jobs[entry] = Job(self.source.on_disk(entry.path, self.hub.limits), round, constants)
            except Unreadable as error:
                checked[entry] = self._checked(entry, unread(kind, error, round))
        sent = list(jobs)

        def take(position: int, contents: Outcome) -> None:
            checked[sent[position]] = self._checked(sent[position], contents)

        runner.run_each(kind, list(jobs.values()), extract, take)
        return checked

    def _constants(self, entry: Entry) -> dict[str, Any]:
        """What rules know of a forecast's model. Only a model with no accepted metadata speaks for itself."""
        if lone := lone_name(entry.rules(self.hub), entry.path, entry.root):
            return lone.constants
        name = entry.name or self._model_despite_the_name(entry)
        if name is None:
            return {}
        metadata = None
        if entry.root and self._rules_read_metadata:
            metadata = self.accepted.at(entry.root).metadata(name)
            if not isinstance(metadata, dict):
                metadata = self.trees.at(entry.root).metadata(name)
        return model_constants(self.hub, name, metadata)

    def _model_despite_the_name(self, entry: Entry) -> FileName | None:
        """Where a bad name is let pass, the model whose folder the file is in: it is held to all that a name brings."""
        if entry.rules(self.hub).refuses("file-name"):
            return None
        return next(iter(owners(self.hub, entry)), None)

    def _results(self, entry: Entry, contents: Outcome) -> Iterator[Finding | Skip]:
        """All but the findings on a forecast's `contents`, which say what round its rows were judged for."""
        if entry.kind == "forecast":
            if self.source.exists(entry.path):
                yield from self._forecast(entry, contents)
        elif entry.kind == "metadata" and self.hub.metadata:
            yield from self._metadata(entry, self.hub.metadata)
        else:
            yield places.stray(self.hub, entry, self.stray_severity)
            if self.submitter is not None:
                yield from self.permission(entry)

    def _forecast(self, entry: Entry, contents: Outcome) -> Iterator[Finding | Skip]:
        name = entry.name
        kind = entry.rules(self.hub)
        yield from not_run(kind, "forecast", name.round if name else None)
        if lone := lone_name(kind, entry.path, entry.root):
            yield from lone.results(contents.round)
            yield from self._deadline(entry, contents)
            yield from self._forecast_outside_a_hub(kind)
            return
        if name is None:
            yield from self._badly_named_forecast(entry, contents)
            return
        yield from names.forecast_name(kind, name)
        yield from self._deadline(entry, contents)
        if entry.root is None:
            yield from self._forecast_outside_a_hub(kind)
            return
        tree = self.trees.at(entry.root)
        yield from places.location(kind.forecasts, tree, entry.path, name)
        yield from places.one_forecast(kind.forecasts, tree, entry.path, name)
        if kind.needs_metadata:
            yield from places.has_metadata(tree, name)
        if not kind.needs_metadata or not self._refused_for_no_metadata(entry, name):
            yield from self.permission(entry)

    def _refused_for_no_metadata(self, entry: Entry, name: FileName) -> bool:
        """Then that nobody may submit for its model is no second cause."""
        assert entry.root is not None
        trees = (self.trees.at(entry.root), self.accepted.at(entry.root))
        if self.hub.metadata is None or any(tree.metadata_files(name) for tree in trees):
            return False
        return entry.rules(self.hub).refuses("metadata-missing") and len(owners(self.hub, entry)) == 1

    def _deadline(self, entry: Entry, contents: Outcome) -> Iterator[Finding | Skip]:
        """Where a name gives none of the hub's rounds, the rows' own round has a deadline all the same."""
        round = contents.round
        if self.time is None and entry.name:
            round = entry.name.round
        kind = entry.rules(self.hub)
        models = owners(self.hub, entry) if kind.exempt else []
        yield from within_window(kind, models, round, self.time, contents.window_dates)

    def _badly_named_forecast(self, entry: Entry, contents: Outcome) -> Iterator[Finding | Skip]:
        kind = entry.rules(self.hub)
        yield names.bad_forecast_name(self.hub, kind, entry.path)
        if kind.refuses("file-name"):
            yield Skip("file-location", _NO_NAME)
            if self.hub.metadata and kind.needs_metadata:
                yield Skip("metadata-missing", _NO_NAME)
        else:
            yield from self._despite_the_name(entry, contents.round)
        if self.time is None:
            yield Skip("outside-window", _NO_NAME)
        else:
            yield from self._deadline(entry, contents)
        if self.submitter is not None:
            yield from self.permission(entry)

    def _despite_the_name(self, entry: Entry, round: str | None) -> Iterator[Finding | Skip]:
        """What is asked of a name, asked of the file's folder, rows and extension instead."""
        model = self._model_despite_the_name(entry)
        kind = entry.rules(self.hub)
        yield from names.round_and_format(kind, round, entry.path.name)
        if entry.root is None:
            yield from self._forecast_outside_a_hub(kind)
        elif model is None:
            yield Finding("file-location", "neither the file's name nor its folder says which model it is of")
        else:
            yield Skip("duplicate-submission", _NO_NAME)
            if kind.needs_metadata:
                yield from places.has_metadata(self.trees.at(entry.root), model)

    def _forecast_outside_a_hub(self, kind: Hub) -> Iterator[Skip]:
        yield no_location(self.hub, kind)
        yield Skip("duplicate-submission", OUTSIDE_A_HUB)
        if self.hub.metadata and kind.needs_metadata:
            yield Skip("metadata-missing", OUTSIDE_A_HUB)
        if self.submitter:
            yield Skip("not-permitted", OUTSIDE_A_HUB)

    def _metadata(self, entry: Entry, wanted: Metadata) -> Iterator[Finding | Skip]:

        name = name_in(wanted.pattern, entry.path, entry.root, any_case=True)
        tree = self.trees.at(entry.root) if entry.root else None
        yield from not_run(self.hub, "metadata")
        yield from names.metadata_name(wanted.pattern, entry.path, entry.root)
        if tree is None:
            if wanted.pattern.needs_folders:
                yield names.untold(wanted.pattern)
                yield from (Skip(rule.id, "the file's name cannot tell its model") for rule in wanted.rules)
            yield Skip("file-location", OUTSIDE_A_HUB)
            if wanted.license:
                yield Skip("license-missing", OUTSIDE_A_HUB)
        elif name:
            yield from places.location(wanted.pattern, tree, entry.path, name)
            yield from self.permission(entry)
            yield from places.one_metadata_file(tree, name)
        elif self.submitter is not None:
            yield from self.permission(entry)
        yield from self._metadata_contents(entry.path, name, tree, wanted)

    def _metadata_contents(
        self, path: Path, name: FileName | None, tree: Tree | None, wanted: Metadata
    ) -> Iterator[Finding | Skip]:
        from hubrules.checks.metadata import INVALID, check_metadata

        try:
            document = read_metadata(self.hub, path, self.source)
        except Unreadable as error:
            is_bad_yaml = error.code == "file-unreadable" and error.line
            yield from unreadable(self.hub, evolve(error.finding, code=INVALID) if is_bad_yaml else error.finding)
            return
        beside = tree.names_in(path.parent) if tree else None
        yield from check_metadata(self.hub, document, name, beside)
        if name and wanted.rules:
            yield from self._among_models(model_of(name), document, tree, wanted)

    def _among_models(
        self, model: FileName, document: Document, tree: Tree | None, wanted: Metadata
    ) -> Iterator[Finding | Skip]:
        """The hub's rules on metadata. A model that is not in a tree has only itself to be compared with."""
        if tree and model in tree.models:
            broken = self.broken_rules(tree.root)[model]
        else:
            broken = broken_rules(self.hub, {model: document.data})[model]
            for rule in wanted.rules:
                if rule.grouped:
                    yield Skip(rule.id, "the other models' metadata is not at hand")
        for breach in broken:
            yield breach.finding(document)

    def broken_rules(self, root: Path) -> dict[FileName, list[BrokenRule]]:
        if root not in self._broken_rules:
            self._broken_rules[root] = broken_rules(self.hub, self.trees.at(root).all_metadata())
        return self._broken_rules[root]

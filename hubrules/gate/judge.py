"""What a change may do to a hub's forecasts and metadata."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path

from hubrules.checks.places import stray
from hubrules.checks.windows import OUTSIDE_WINDOW, is_exempt
from hubrules.config.windows import clock, window
from hubrules.findings import Finding, Skip
from hubrules.gate.accepted import accepted_as
from hubrules.gate.capitals import clash
from hubrules.gate.hubs import GatedHub
from hubrules.gate.sorting import SentFile
from hubrules.layout.entries import Entry
from hubrules.layout.owners import owners
from hubrules.layout.tree import Tree
from hubrules.validation.submissions import Submissions
from hubrules.validation.workers import Runner

Results = dict[Path, list[Finding | Skip]]
"""What the checks gave for each file, before the hub's severities are applied."""


class Judge:
    """With no `time`, deadlines are not checked, and are listed as skipped."""

    def __init__(self, gated: GatedHub, time: dt.datetime | None, submitter: str | None) -> None:
        self.gated = gated
        self.hub = gated.hub
        self.time = time
        self.submissions = Submissions(
            gated.hub,
            time=time,
            submitter=submitter,
            source=gated.merge.merged,
            accepted=gated.merge.base,
            stray_severity="error",
        )

    def judge(self, files: Sequence[SentFile], runner: Runner) -> Results:
        present = [file.entry for file in files if file.change.leaves_file]
        usual = {checked.entry.path: checked.report for checked in self.submissions.check(present, runner)}
        results: Results = {}
        for file in files:
            found = list(self._of_the_change(file))
            if report := usual.get(file.entry.path):
                found += [*self._not_said_twice(file.entry, found, report.findings), *report.skipped]
            else:
                found += self.submissions.permission(file.entry)
            results[file.entry.path] = found
        return results

    def _of_the_change(self, file: SentFile) -> Iterator[Finding | Skip]:
        """What only the difference between the two trees shows."""
        change, entry = file
        if change.removes_file:
            yield from self._deletion(entry)
        elif change.before and change.before.is_file and entry.kind == "forecast":
            yield from self._while_open(entry, "changed-file", "was changed", "Restore it as it was.")
        if change.is_link:
            yield stray(self.hub, entry._replace(kind="link"), "error")
        if change.before is None:
            yield from clash(self.gated.merge, change.path)

    def _not_said_twice(self, entry: Entry, found: Sequence[Finding | Skip], usual: Sequence[Finding]) -> list[Finding]:
        """A late edit is one cause. But if the hub lets `changed-file` by, the deadline must still refuse it."""
        is_late_edit = any(isinstance(result, Finding) and result.code == "changed-file" for result in found)
        if is_late_edit and entry.rules(self.hub).refuses("changed-file"):
            return [finding for finding in usual if finding.code != OUTSIDE_WINDOW]
        return list(usual)

    def _while_open(self, entry: Entry, code: str, what: str, hint: str) -> Iterator[Finding | Skip]:
        """A forecast that the hub has may change only while its round is open."""
        hub, round, window_dates = accepted_as(self.hub, entry, self.gated.merge.base)
        if round is None or is_exempt(hub, owners(self.hub, entry)):
            return
        if self.time is None:
            yield Skip(code, "no time of submission was given")
        elif round not in hub.rounds:
            yield Finding(code, f"the forecast {what}, but {round} is not an open round", hint)
        else:
            span = window(hub, round, window_dates)
            if span.closes and span.lateness(self.time):
                yield Finding(code, f"the forecast {what}, but round {round} closed on {clock(span.closes)}", hint)

    def _deletion(self, entry: Entry) -> Iterator[Finding | Skip]:
        if entry.kind == "forecast":
            yield from self._while_open(entry, "deleted-file", "was deleted or renamed", "Restore it.")
        elif entry.root is not None:
            tree = self.submissions.trees.at(entry.root)
            yield from _needed_metadata(tree, entry)
            yield from _needed_license(tree, entry.path)


def _needed_metadata(tree: Tree, deleted: Entry) -> Iterator[Finding]:
    for model in owners(tree.hub, deleted):
        was_its_metadata = deleted.path in tree.metadata_paths(model)
        if was_its_metadata and not tree.metadata_files(model) and tree.forecasts_of(model, needing_metadata=True):
            message = f"the metadata was deleted, but {model.model_id} has forecasts"
            yield Finding("deleted-file", message, "Restore it.")


def _needed_license(tree: Tree, deleted: Path) -> Iterator[Finding]:
    license = tree.hub.metadata.license if tree.hub.metadata else None
    if license is None or deleted.name != license.file:
        return
    for model in tree.models:
        if tree.metadata_files(model)[0].parent != deleted.parent:
            continue
        metadata = tree.metadata(model)
        if isinstance(metadata, dict) and metadata.get(license.field) not in license.known:
            message = f"{license.file} was deleted, but {model.model_id}'s licence needs it"
            yield Finding("license-missing", message, "Restore it.")
            return

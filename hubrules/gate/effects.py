"""What a change does to files that it does not touch, or to its own once its new rules are in force.

A change is judged by the base's config and metadata. Where it edits those, the merged hub must be sound too.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from hubrules.checks.models import broken_rules, fields_read, forecast_rules, model_constants
from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.findings import Finding
from hubrules.gate.judge import Judge, Results
from hubrules.gate.merge import Merge
from hubrules.gate.sorting import SentFile
from hubrules.layout.entries import Entry, Layout
from hubrules.layout.owners import owners
from hubrules.validation.submissions import Submissions
from hubrules.validation.workers import Runner


class EditedModel(NamedTuple):
    """A model whose metadata is edited, with the fields that change among those that rules on forecasts read."""

    root: Path
    model: FileName
    fields: list[str]


def edited_models(judge: Judge, files: Sequence[SentFile]) -> list[EditedModel]:
    found = {}
    for _, entry in files:
        if entry.kind == "metadata" and entry.root:
            for model in owners(judge.hub, entry):
                found[entry.root, model] = EditedModel(entry.root, model, _changed_fields(judge, entry.root, model))
    return list(found.values())


def _changed_fields(judge: Judge, root: Path, model: FileName) -> list[str]:
    accepted = judge.submissions.accepted.at(root)
    if not accepted.known_as(model):
        return []
    before = model_constants(judge.hub, model, accepted.metadata(model))
    after = model_constants(judge.hub, model, judge.submissions.trees.at(root).metadata(model))
    read = {field for kind in judge.hub.every_kind for rule in forecast_rules(kind) for field in fields_read(rule)}
    return sorted(field for field in read if before.get(f"model.{field}") != after.get(f"model.{field}"))


def by_new_metadata(judge: Judge, edited: EditedModel, runner: Runner) -> Results:
    """The errors that a model's forecasts would have by its new metadata, and have not by its old."""
    merged = judge.gated.merge.merged
    paths = judge.submissions.trees.at(edited.root).forecasts_of(edited.model)
    entries = [judge.gated.layout.entry(path) for path in paths]
    old = Submissions(judge.hub, source=merged, accepted=judge.gated.merge.base).check(entries, runner)
    new = Submissions(judge.hub, source=merged, observed_in=judge.gated.merge.base).check(entries, runner)
    results: Results = {}
    for before, after in zip(old, new, strict=True):
        fresh = [finding for finding in errors_among(after.report.findings) if finding not in before.report.findings]
        if fresh:
            results[after.entry.path] = [_because("by the model's new metadata", finding) for finding in fresh]
    return results


def on_other_models(judge: Judge, root: Path, reported: set[str]) -> Results:
    """The rules over all models that one would break only after the change. Those `reported` are not said again."""
    hub = judge.hub
    if hub.metadata is None or not any(rule.grouped for rule in hub.metadata.rules):
        return {}
    tree = judge.submissions.trees.at(root)
    before = broken_rules(hub, judge.submissions.accepted.at(root).all_metadata())
    results: Results = {}
    for model, broken in judge.submissions.broken_rules(root).items():
        known = reported | {breach.rule.id for breach in before.get(model, [])}
        for breach in broken:
            if breach.rule.id not in known:
                finding = _because("after this change to other models", breach.finding(None))
                results.setdefault(tree.metadata_files(model)[0], []).append(finding)
    return results


def by_new_config(
    hub: Hub, merge: Merge, home: Path | None, entries: Sequence[Entry], runner: Runner
) -> dict[Path, list[Finding]]:
    """The errors of the change's own files by the config that it brings."""
    layout = Layout(hub, anchored=False, source=merge.merged, home=home)
    kept = [layout.entry(entry.path) for entry in entries if layout.root_of(entry.path)]
    results = {}
    for checked in Submissions(hub, source=merge.merged, observed_in=merge.base).check(kept, runner):
        errors = errors_among(checked.report.findings)
        results[checked.entry.path] = [_because("by the new config", finding) for finding in errors]
    return results


def errors_among(findings: Sequence[Finding]) -> Iterator[Finding]:
    return (finding for finding in findings if finding.severity == "error")


def _because(cause: str, finding: Finding) -> Finding:
    return evolve(finding, message=f"{cause}, {finding.message}")

"""One hub's review of a change: every finding, and all that an organiser should know before merging it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules.codes import OTHER_FILE
from hubrules.config.load import load
from hubrules.findings import FileReport, Finding, Report, Skip, shown_path
from hubrules.gate import effects
from hubrules.gate.capitals import clash, lookalike
from hubrules.gate.effects import EditedModel
from hubrules.gate.hubs import GatedHub
from hubrules.gate.judge import Judge, Results
from hubrules.gate.merge import Change, only_line_ends_differ
from hubrules.gate.sorting import SortedChanges, sort_changes
from hubrules.layout.owners import owners
from hubrules.layout.target_data import root_of_data
from hubrules.validation.kinds import settled
from hubrules.validation.lint import lint_config
from hubrules.validation.verdicts import verdict
from hubrules.validation.workers import Runner


class Review(NamedTuple):
    """`submitted` are the files that belong to some model, and `observed` those that were judged as observed data."""

    gated: GatedHub
    changes: SortedChanges
    submitted: set[Path]
    edited_models: list[EditedModel]
    files: list[FileReport]
    observed: list[Path]
    notes_on_data: tuple[str, ...]


def review(judge: Judge, changes: Sequence[Change], runner: Runner) -> Review:
    gated = judge.gated
    gated.refuse_linked_folders()
    sorted_changes = sort_changes(gated, changes)
    submitted = {file.entry.path for file in sorted_changes.sent if owners(gated.hub, file.entry)}

    results = judge.judge(sorted_changes.sent, runner)
    edited = effects.edited_models(judge, sorted_changes.sent)
    _add_effects_of_metadata(results, judge, edited, runner)
    _add(results, _lookalikes(gated, sorted_changes.others))
    if submitted:
        _add(results, _other_files(gated, sorted_changes))
    files = [_verdict(gated, path, results[path]) for path in sorted(results)]

    linted = _lint(gated, sorted_changes)
    if linted and all(file.ok for file in linted) and not gated.is_new:
        files += _by_new_config(gated, sorted_changes, files, runner)
    observed, of_data = _review_data(gated, sorted_changes.others)
    return Review(
        gated=gated,
        changes=sorted_changes,
        submitted=submitted,
        edited_models=edited,
        files=_one_for_each_path([*linted, *of_data.files, *files]),
        observed=observed,
        notes_on_data=of_data.notes,
    )


def _review_data(gated: GatedHub, others: Sequence[Path]) -> tuple[list[Path], Report]:
    """The changed files that are in some dataset, and the verdicts."""
    root = gated.home or gated.merge.base.top
    among_data = {path for path in others if root_of_data(gated.layout, path) == root}
    store = gated.merge.base.store
    touched = [change for change in gated.merge.changes if change.path in among_data]
    changed = [change.path for change in touched if not only_line_ends_differ(store, change)]
    if not changed:
        return [], Report()
    from hubrules.gate.target_data import review_data

    return review_data(gated, root, changed)


def _verdict(gated: GatedHub, path: Path, found: Sequence[Finding | Skip]) -> FileReport:
    """Each kind of file has its own severities."""
    entry = settled(gated.hub, gated.layout.entry(path), gated.merge.merged) if gated.hub.kinds else None
    return verdict(entry.rules(gated.hub) if entry else gated.hub, shown_path(path), found)


def _add(results: Results, more: Results) -> None:
    """A code that refuses a file already is not given to it again."""
    for path, found in more.items():
        known = results.get(path, [])
        refused = {result.code for result in known if isinstance(result, Finding) and result.severity == "error"}
        if fresh := [result for result in found if result.code not in refused]:
            results[path] = [*known, *fresh]


def _add_effects_of_metadata(results: Results, judge: Judge, edited: Sequence[EditedModel], runner: Runner) -> None:
    for model in edited:
        if model.fields:
            _add(results, effects.by_new_metadata(judge, model, runner))
    reported = {result.code for found in results.values() for result in found if isinstance(result, Finding)}
    for root in dict.fromkeys(model.root for model in edited):
        _add(results, effects.on_other_models(judge, root, reported))


def _lint(gated: GatedHub, changes: SortedChanges) -> list[FileReport]:
    if not changes.config:
        return []
    return list(lint_config(gated.edited_config(), gated.merge.merged).files)


def _by_new_config(
    gated: GatedHub, changes: SortedChanges, by_the_base: Sequence[FileReport], runner: Runner
) -> list[FileReport]:
    """The errors that only the change's own config finds. The base's severities have no say in those."""
    entries = [file.entry for file in changes.sent if file.change.leaves_file]
    if not entries:
        return []
    new_hub = load(gated.edited_config(), gated.merge.merged)
    refused = {(file.path, error.code) for file in by_the_base for error in effects.errors_among(file.findings)}
    reports = []
    for path, errors in effects.by_new_config(new_hub, gated.merge, gated.layout.home, entries, runner).items():
        shown = shown_path(path)
        if fresh := [error for error in errors if (shown, error.code) not in refused]:
            reports.append(FileReport(shown, tuple(fresh)))
    return reports


def _lookalikes(gated: GatedHub, others: Sequence[Path]) -> Results:
    """Other files that would stand in for the hub's own where capitals do not count."""
    results: Results = {}
    for path in others:
        twin = lookalike(gated.merge, path)
        if twin and (gated.is_config(twin) or gated.layout.root_of(twin)):
            results[path] = list(clash(gated.merge, path))
    return results


def _other_files(gated: GatedHub, changes: SortedChanges) -> Results:
    """Every file of the whole change that is no submission, if the hub gives that a severity."""
    if gated.hub.severity.get(OTHER_FILE, "off") == "off":
        return {}
    judged = {*(file.entry.path for file in changes.sent), *changes.line_ends}
    finding = Finding(
        OTHER_FILE,
        "this file comes with a submission, and is no part of one",
        "Restore it, and send any change to it on its own.",
    )
    results: Results = {}
    for change in gated.merge.changes:
        is_other = change.path not in judged and not gated.is_submission(change.path)
        if is_other and not only_line_ends_differ(gated.merge.base.store, change):
            results[change.path] = [finding]
    return results


def _one_for_each_path(files: Sequence[FileReport]) -> list[FileReport]:
    by_path: dict[str, FileReport] = {}
    for file in files:
        earlier = by_path.get(file.path, FileReport(file.path))
        by_path[file.path] = FileReport(
            file.path, (*earlier.findings, *file.findings), (*earlier.skipped, *file.skipped)
        )
    return list(by_path.values())

"""Say what the gate did not judge, and why a change that passes may still need an organiser."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hubrules.checks.permission import NOT_PERMITTED
from hubrules.checks.places import on_ignored_tables
from hubrules.findings import shown_path
from hubrules.gate.merge import Merge
from hubrules.gate.review import Review
from hubrules.gate.sorting import SentFile
from hubrules.layout.entries import Layout
from hubrules.wording import counted, listed, quoted_list


def notes(merge: Merge, reviews: Sequence[Review], base_name: str, paths: Sequence[Path]) -> list[str]:
    """`paths` are those that the run was narrowed to."""
    said = [note for review in reviews for note in _of_one_hub(review, base_name)]
    if not any(review.files for review in reviews):
        where = f" at {_some(paths)}" if paths else ""
        said.append(f"The change touches no forecast, metadata or config{where}, so there is nothing to check.")
    judged = {path for review in reviews for path in _judged(review)}
    if others := [change.path for change in merge.changes if change.path not in judged]:
        count = counted(len(others), "other changed file")
        said.append(f"Not judged, as no rule of this run covers them: {count} ({_some(others)}).")
    return said


def _of_one_hub(review: Review, base_name: str) -> Iterator[str]:
    if review.gated.is_new:
        yield f"{base_name} has no config for this hub, so the change's own was used. An organiser should review it."
    elif review.changes.config:
        yield (
            f"The change edits the config ({_some(review.changes.config)}). The new one was linted, and the change's "
            f"forecasts were judged by that of {base_name} too. The hub's other files were not checked against it."
        )
    for edited in review.edited_models:
        if edited.fields:
            yield (
                f"The change edits {quoted_list(edited.fields)} in the metadata of {edited.model.model_id}, which the "
                "hub's rules read. Its forecasts were judged by both the old and the new."
            )
    yield from review.notes_on_data
    yield from on_ignored_tables(file.entry for file in review.changes.sent)
    if review.changes.line_ends:
        yield f"Only the line ends change in {_some(review.changes.line_ends)}, which counts as no change."


def _judged(review: Review) -> list[Path]:
    changes = review.changes
    return [*(file.entry.path for file in changes.sent), *changes.config, *changes.line_ends, *review.observed]


def reasons_to_review(merge: Merge, reviews: Sequence[Review]) -> list[str]:
    """There are none only for a change that holds sound submissions, each by one of its model's own submitters."""
    submitted = {path for review in reviews for path in review.submitted}
    others = [change.path for change in merge.changes if change.path not in submitted]
    reasons = []
    if not submitted:
        reasons.append("it holds no submission")
    if others or merge.new_modes:
        reasons.append(f"it changes other files ({_some([*others, *merge.new_modes])})")
    for review in reviews:
        reasons += _doubts(review)
    return list(dict.fromkeys(reasons))


def _doubts(review: Review) -> Iterator[str]:
    if review.gated.is_new:
        yield "the base has no config"
    if any(file.findings for file in review.files):
        yield "it has findings"
    if any(skip.code == NOT_PERMITTED for file in review.files for skip in file.skipped):
        yield "nothing shows that its sender may submit for the model"
    if any(edited.fields for edited in review.edited_models):
        yield "it edits metadata that rules read"
    yield from _unusual_files(review.changes.sent, review.gated.layout)


def _unusual_files(sent: Sequence[SentFile], layout: Layout) -> Iterator[str]:
    """These have no finding if the hub turns their checks off."""
    if any(file.change.is_link or file.entry.kind == "stray" for file in sent):
        yield "it has a link or a stray file"
    if any(file.entry.kind in ("forecast", "metadata") and not layout.root_of(file.entry.path) for file in sent):
        yield "it has a file outside the hub's folders"
    if any(file.entry.is_ignored_table for file in sent):
        yield "it has a table that the config ignores"


def _some(paths: Sequence[Path]) -> str:
    return listed([shown_path(path) for path in paths], most=5)

"""What the GitHub Action does. It is private: the action's inputs and outputs are what is promised."""

from pathlib import Path
from typing import NamedTuple

from hubrules.config.load import absolute, bundled_names
from hubrules.findings import Report
from hubrules.gate.change import Request, check_change_in
from hubrules.gate.git import Repository, locate
from hubrules.gate.github import LATE_CODES, Event, commits_to_judge
from hubrules.gate.github_runs import Api, first_run_of_commit
from hubrules.validation.verdicts import strictly
from hubrules.validation.waivers import showing_waivers
from hubrules.validation.workers import Runner
from hubrules.wording import listed, quoted

__all__ = ["Api", "Event", "Inputs", "judge_event", "repository_at"]


class Inputs(NamedTuple):
    """The action's inputs. `folder` is its `path`, made absolute."""

    folder: Path
    hub: str
    strict: bool
    late_label: str


class Judged(NamedTuple):
    """`mergeable` is whether the change may be merged with nobody looking."""

    report: Report
    mergeable: bool


def repository_at(folder: Path) -> Path:
    """The top of the checkout that holds the hub's folder. A submodule there could be the change's own."""
    top, _ = locate(folder, into_submodules=False)
    return top


def judge_event(event: Event, inputs: Inputs, api: Api, runner: Runner) -> Judged:
    top, near = locate(inputs.folder, into_submodules=False)
    repository = Repository(top)
    commits = commits_to_judge(repository, event)
    sent = _sent(event, api)
    waived = LATE_CODES if _is_late_label(event, inputs) else ()
    submitter = None if event.is_queued else event.author
    request = Request(commits, _hub(inputs, near), time=sent.time, submitter=submitter, waived=waived)
    decision = check_change_in(repository, near, request, runner)

    report = showing_waivers(decision.report, waived, f"by the label {quoted(event.label)} from {quoted(event.sender)}")
    if inputs.strict:
        report = strictly(report)
    reasons = list(decision.reasons_to_review)
    if not event.brings_the_commit:
        reasons.append("this event is not the one that brought it")
    notes = [*report.notes, *sent.notes]
    if report.ok and reasons and not event.is_queued:
        notes.append(f"It is not for merging unattended, as {listed(reasons)}.")
    return Judged(Report(report.files, tuple(notes)), mergeable=report.ok and not reasons)


class _Sent(NamedTuple):
    time: str | None
    notes: tuple[str, ...] = ()


def _sent(event: Event, api: Api) -> _Sent:
    if event.is_queued:
        return _Sent(None, ("Deadlines and permission were checked on the pull request, before it was queued.",))
    if event.brings_the_commit:
        return _Sent(event.updated_at)
    if time := first_run_of_commit(api, event):
        return _Sent(min(time, event.updated_at))
    unknown = "GitHub did not say when the last commit came, so this event's time was used."
    return _Sent(event.updated_at, (f"{unknown} The workflow needs the permission `actions: read` to ask.",))


def _is_late_label(event: Event, inputs: Inputs) -> bool:
    """Only the adding of the label waives, so it lets in the commit that the organiser saw and no later one."""
    return event.action == "labeled" and bool(inputs.late_label) and event.label == inputs.late_label


def _hub(inputs: Inputs, near: Path) -> str | Path | None:
    if not inputs.hub:
        return None
    return inputs.hub if inputs.hub in bundled_names() else absolute(near / inputs.hub)

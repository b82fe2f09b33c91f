"""What GitHub's event asks the action to judge: which commits, sent when and by whom, and with what waived."""

import re
from typing import NamedTuple

from hubrules.errors import HubrulesError
from hubrules.gate.git import Repository
from hubrules.gate.merge import Commits

LATE_CODES = ("outside-window", "changed-file")
"""What the label for a late correction waives."""

_COMMIT_ID = re.compile("[0-9a-f]{40}|[0-9a-f]{64}")


class Event(NamedTuple):
    """The parts of an event that we use. One that it lacks is empty.

    `checked_out` is GITHUB_SHA. `base_commit` and `head_commit` are the pull request's, or the merge group's.
    """

    name: str
    action: str
    checked_out: str
    base_branch: str
    base_commit: str
    head_commit: str
    number: str = ""
    head_branch: str = ""
    head_repository: str = ""
    author: str = ""
    created_at: str = ""
    updated_at: str = ""
    label: str = ""
    sender: str = ""

    @property
    def is_queued(self) -> bool:
        return self.name == "merge_group"

    @property
    def brings_the_commit(self) -> bool:
        """Whether the event's own time is when the change was sent."""
        return self.action in ("", "opened", "synchronize")


def commits_to_judge(repository: Repository, event: Event) -> Commits:
    """Fetch as little as shows what a merge would make now."""
    _must_be_a_change(event)
    if event.is_queued:
        repository.fetch_commits([event.base_commit, event.head_commit])
        return Commits(event.base_commit, event.head_commit, "the merge group's base", is_merged=True)

    tip = _tip(repository, event)
    if merged := _merge_by_github(repository, event, tip):
        repository.fetch_commits([tip])
        return Commits(tip, merged, event.base_branch, is_merged=True)
    # The base has moved on, or the pull request has another base now, so GitHub's merge is not the one that counts.
    repository.fetch_history([tip, event.head_commit])
    return Commits(tip, event.head_commit, event.base_branch)


def _must_be_a_change(event: Event) -> None:
    has_commits = all(_COMMIT_ID.fullmatch(id) for id in (event.base_commit, event.head_commit))
    is_pull_request = event.name in ("pull_request", "pull_request_target") and event.base_branch and event.updated_at
    if not (has_commits and (is_pull_request or event.is_queued)):
        raise HubrulesError("this action checks a pull request or a merge queue's group, and this event is neither")


def _tip(repository: Repository, event: Event) -> str:
    """The base branch as it is now. A rerun gets its first run's event, whose base may be days old."""
    return (
        repository.remote_commit(f"refs/heads/{event.base_branch}")
        or repository.find_commit(f"refs/remotes/origin/{event.base_branch}")
        or event.base_commit
    )


def _merge_by_github(repository: Repository, event: Event, tip: str) -> str | None:
    """GitHub's own trial merge, if it is of this very tip and head."""
    wanted = [tip, event.head_commit]
    is_here = _COMMIT_ID.fullmatch(event.checked_out) and not repository.lacking([event.checked_out])
    if is_here and repository.parents(event.checked_out) == wanted:
        return event.checked_out
    latest = repository.remote_commit(f"refs/pull/{event.number}/merge") if event.number.isdecimal() else None
    if latest is None:
        return None
    repository.fetch_commits([latest])
    return latest if repository.parents(latest) == wanted else None

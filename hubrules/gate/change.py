"""Judge what a change would do to a hub, by the rules of the commit that it is to be merged into."""

import datetime as dt
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules.config.load import config_above
from hubrules.config.windows import submission_time
from hubrules.errors import HubrulesError
from hubrules.findings import Report, shown_path
from hubrules.gate import notes, objects
from hubrules.gate.git import Repository, locate
from hubrules.gate.hubs import GatedHub
from hubrules.gate.judge import Judge
from hubrules.gate.merge import Change, Commits, Merge, merge
from hubrules.gate.review import Review, review
from hubrules.validation.run import HubGiven
from hubrules.validation.workers import Runner


class Request(NamedTuple):
    """What to judge and by which hub, and who sent it when. With no `time`, deadlines are listed as skipped."""

    commits: Commits
    hub: HubGiven
    time: dt.datetime | str | None
    submitter: str | None
    waived: Sequence[str]


class Decision(NamedTuple):
    """With no `reasons_to_review`, the change may be merged with nobody looking."""

    report: Report
    reasons_to_review: list[str]


def check_change(paths: Sequence[Path], request: Request, runner: Runner) -> Decision:
    """Judge what is under these paths, each by the hub around it. With none, the whole change by the hub here."""
    located = [locate(path) for path in paths or [Path.cwd()]]
    top, near = located[0]
    asked_for = [path for _, path in located[: len(paths)]]
    return check_change_in(Repository(top), near, request, runner, asked_for)


def check_change_in(
    repository: Repository, near: Path, request: Request, runner: Runner, paths: Sequence[Path] = ()
) -> Decision:
    """With no `paths`, judge the whole change by the hub around `near`."""
    with objects.opened(repository) as store:
        merging = merge(store, request.commits)
        for path in (near, *paths):
            _must_be_in_a_tree(merging, path)
        reviews = []
        for own_paths in _by_hub(merging, request.hub, paths):
            gated = GatedHub(merging, request.hub, own_paths[0] if own_paths else near, request.waived)
            reviews.append(_review(gated, request, own_paths, runner))
    files = tuple(file for hub_review in reviews for file in hub_review.files)
    narrowed_to = [path for path in paths if path != repository.top]
    report = Report(files, tuple(notes.notes(merging, reviews, request.commits.base_name, narrowed_to)))
    return Decision(report, notes.reasons_to_review(merging, reviews))


def _must_be_in_a_tree(merging: Merge, path: Path) -> None:
    if not path.is_relative_to(merging.base.top):
        raise HubrulesError(f"{shown_path(path)} is not in the repository {merging.base.top}")
    if not (merging.base.exists(path) or merging.merged.exists(path)):
        message = f"neither the base nor the change has {shown_path(path)}, so nothing was judged"
        if os.path.lexists(path):
            message += ". It is on the disk, but is not committed; `git check-ignore -v` says if git ignores it."
        raise HubrulesError(message)


def _by_hub(merging: Merge, hub: HubGiven, given: Sequence[Path]) -> list[list[Path]]:
    """The paths of each hub that is to be judged."""
    paths = [merging.base.resolved(path) for path in given]
    if hub is not None or not paths:
        return [paths]
    by_config: dict[Path | None, list[Path]] = {}
    for path in paths:
        config = config_above(path, merging.base) or config_above(path, merging.merged)
        by_config.setdefault(config, []).append(path)
    return list(by_config.values())


def _review(gated: GatedHub, request: Request, paths: Sequence[Path], runner: Runner) -> Review:
    time = None if request.time is None else submission_time(gated.hub, request.time)
    changes = [change for change in gated.merge.changes if _is_asked_for(gated, change, paths)]
    return review(Judge(gated, time, request.submitter), changes, runner)


def _is_asked_for(gated: GatedHub, change: Change, paths: Sequence[Path]) -> bool:
    """A link above a path changes all that is under it, and a hub's folder stands for its config, wherever that is."""
    if not paths:
        return True
    if any(change.path.is_relative_to(path) or path.is_relative_to(change.path) for path in paths):
        return True
    home = gated.home
    return home is not None and gated.is_config(change.path) and any(map(home.is_relative_to, paths))

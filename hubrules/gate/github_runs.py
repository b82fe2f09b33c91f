"""Ask GitHub when a pull request's last commit came, for an event that brings none: a label, or an edited title.

Such an event has only its own time, by which a submission that came on time could be late. A commit's date is whatever
its author says. But GitHub dates each run of the workflow, and a push starts one.
"""

import json
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from hubrules.gate.github import Event

_PAGE = 100
_MOST_PAGES = 5
_TIMEOUT = 20


class Api(NamedTuple):
    """Where GitHub's API is, and the run that asks it."""

    url: str
    repository: str
    run_id: str
    token: str


def first_run_of_commit(api: Api, event: Event) -> str | None:
    """When the workflow first ran on the commit since it was last pushed; None if GitHub does not say."""
    if not all(api):
        return None
    earliest = None
    try:
        for run in _runs_from_the_latest(api, event):
            if run["head_sha"] == event.head_commit:
                earliest = str(run["created_at"])
            else:
                break  # Any earlier run on this commit is from before it was replaced, and it came back later.
    except (OSError, HTTPException, ValueError, LookupError, TypeError):
        return None
    return earliest


def _runs_from_the_latest(api: Api, event: Event) -> Iterator[Any]:
    """This workflow's runs on the pull request's branch, since it was opened."""
    workflow = _get(api, f"runs/{api.run_id}")["workflow_id"]
    query = {"branch": event.head_branch, "event": event.name, "created": f">={event.created_at}", "per_page": _PAGE}
    runs = []
    for page in range(1, _MOST_PAGES + 1):
        found = _get(api, f"workflows/{workflow}/runs?{urlencode({**query, 'page': page})}")["workflow_runs"]
        runs += found
        if len(found) < _PAGE:
            break
    for run in sorted(runs, key=lambda run: run["created_at"], reverse=True):
        fork = run["head_repository"] or {}
        if fork.get("full_name") == event.head_repository and run["created_at"] >= event.created_at:
            yield run


def _get(api: Api, path: str) -> Any:
    request = Request(f"{api.url}/repos/{api.repository}/actions/{path}")
    request.add_header("Accept", "application/vnd.github+json")
    request.add_unredirected_header("Authorization", f"Bearer {api.token}")
    with urlopen(request, timeout=_TIMEOUT) as response:
        return json.load(response)

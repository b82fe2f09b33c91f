"""The GitHub Action's last step. `action.yml` hands it the event and the inputs in the environment."""

import os
from pathlib import Path

from . import console, workers
from .console import Format
from .process import run_process


def judge() -> int:
    from hubrules.api.action import Api, Event, Inputs, judge_event, repository_at

    queued = _given("EVENT") == "merge_group"
    event = Event(
        name=_given("EVENT"),
        action=_given("EVENT_ACTION"),
        checked_out=_given("GITHUB_SHA"),
        base_branch=_given("BASE_BRANCH"),
        base_commit=_given("GROUP_BASE" if queued else "BASE_COMMIT"),
        head_commit=_given("GROUP_HEAD" if queued else "HEAD_COMMIT"),
        number=_given("NUMBER"),
        head_branch=_given("HEAD_BRANCH"),
        head_repository=_given("HEAD_REPOSITORY"),
        author=_given("AUTHOR"),
        created_at=_given("CREATED_AT"),
        updated_at=_given("UPDATED_AT"),
        label=_given("LABEL"),
        sender=_given("SENDER"),
    )
    inputs = Inputs(
        folder=Path(os.path.abspath(_given("HUB_PATH"))),
        hub=_given("HUB"),
        strict=_given("STRICT").lower() == "true",
        late_label=_given("LATE_LABEL"),
    )
    api = Api(_given("GITHUB_API_URL"), _given("GITHUB_REPOSITORY"), _given("GITHUB_RUN_ID"), _given("TOKEN"))
    os.chdir(repository_at(inputs.folder))  # So that reports give paths as GitHub does.

    judged = judge_event(event, inputs, api, workers.runner())
    console.show(judged.report, Format.github)
    if outputs := _given("GITHUB_OUTPUT"):
        with open(outputs, "a", encoding="utf-8") as file:
            file.write(f"mergeable={str(judged.mergeable).lower()}\n")
    return 0 if judged.report.ok else 1


def _given(name: str) -> str:
    return os.environ.get(name, "")


if __name__ == "__main__":
    run_process(lambda: console.exit_code(judge))

"""The action's last step, with the environment that `action.yml` gives it, on clones like `actions/checkout`'s."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import yaml
from changes import on_main
from hubrules.cli import action, console
from support import FILE, METADATA, ROOT, as_csv, commit, git, put, river_rows

ON_TIME = "2031-03-16T17:00:30Z"
LATE = "2031-03-16T17:01:00Z"
ACTION = yaml.safe_load((ROOT / "action.yml").read_text(encoding="utf-8"))


class Runner:
    """GitHub's part: the trial merge, a shallow clone with no blobs and no checkout, and the event."""

    def __init__(self, hub, workspace, monkeypatch, capsys):
        self.origin = hub.root
        self.workspace = workspace
        self.monkeypatch = monkeypatch
        self.capsys = capsys
        for setting in ("allowFilter", "allowAnySHA1InWant"):
            git(self.origin, "config", f"uploadpack.{setting}", "true")

    def open_pull_request(self, ref="refs/pull/1/merge", depth=2):
        commit(self.origin)
        self.base = git(self.origin, "rev-parse", "main")
        self.head = git(self.origin, "rev-parse", "change")
        git(self.origin, "switch", "-q", "--detach", "main")
        git(self.origin, "merge", "-q", "--no-ff", "-m", "Merge", "change")
        git(self.origin, "update-ref", "refs/pull/1/merge", "HEAD")
        git(self.origin, "switch", "-q", "change")
        self.checked_out = git(self.origin, "rev-parse", ref)
        git(self.workspace, "init", "-q")
        git(self.workspace, "remote", "add", "origin", self.origin.as_uri())
        git(self.workspace, "fetch", "-q", "--filter=blob:none", f"--depth={depth}", "origin", self.checked_out)

    def run(self, **changes):
        """`changes` are of the context, with __ for a dot, from `github.`."""
        pull_request = {
            "number": "1",
            "user.login": "lab",
            "created_at": "2031-03-15T09:00:00Z",
            "updated_at": ON_TIME,
            "base.ref": "main",
            "base.sha": self.base,
            "head.ref": "change",
            "head.sha": self.head,
            "head.repo.full_name": "lab/fork",
        }
        context = {f"inputs.{name}": about["default"] for name, about in ACTION["inputs"].items()}
        context |= {f"github.event.pull_request.{key}": value for key, value in pull_request.items()}
        context |= {"github.event_name": "pull_request", "github.event.action": "opened", "github.token": "secret"}
        context |= {f"github.{key.replace('__', '.')}": value for key, value in changes.items()}
        for name, text in ACTION["runs"]["steps"][-1]["env"].items():
            self.monkeypatch.setenv(name, context.get(re.fullmatch(r"\$\{\{ (\S+) \}\}", text)[1], ""))
        outputs = put(self.workspace / "outputs", "")
        self.monkeypatch.setenv("GITHUB_OUTPUT", str(outputs))
        self.monkeypatch.setenv("GITHUB_SHA", self.checked_out)
        self.monkeypatch.chdir(self.workspace)
        code = console.exit_code(action.judge)
        self.said = "".join(self.capsys.readouterr())
        self.mergeable = outputs.read_text(encoding="utf-8") == "mergeable=true\n"
        return code

    def blobs(self):
        return git(self.workspace, "cat-file", "--batch-all-objects", "--batch-check=%(objecttype)").count("blob")


@pytest.fixture
def github(guarded, tmp_path_factory, monkeypatch, capsys):
    monkeypatch.delenv("GITHUB_API_URL", raising=False)
    guarded.write(as_csv(river_rows(shift=1)))
    return Runner(guarded, tmp_path_factory.mktemp("workspace"), monkeypatch, capsys)


def keep_and(hub, change):
    commit(hub.root)
    on_main(hub, change)


def test_it_fetches_only_what_it_reads(github, guarded):
    keep_and(guarded, lambda: [guarded.submit(f"team{n}-model", shift=n / 100) for n in range(1, 30)])
    github.open_pull_request()
    assert github.run() == 0 and github.mergeable
    assert github.blobs() == 5  # The config, its table, the model's metadata, and the forecast before and after.
    assert git(github.workspace, "rev-parse", "--is-shallow-repository") == "true"
    assert github.run(event__pull_request__updated_at=LATE) == 1 and not github.mergeable
    assert f"::error file={FILE},title=changed-file::" in github.said


@pytest.mark.parametrize("has_trial_merge", [True, False])
def test_pull_request_target_judges_the_change(github, has_trial_merge):
    github.open_pull_request(ref="main", depth=1)
    if not has_trial_merge:
        git(github.origin, "update-ref", "-d", "refs/pull/1/merge")
    assert github.run(event_name="pull_request_target") == 0 and github.mergeable
    assert github.run(event_name="pull_request_target", event__pull_request__user__login="uni") == 1


def test_a_rerun_goes_by_the_base_as_it_is_now(github, guarded):
    github.open_pull_request()
    on_main(guarded, lambda: put(guarded.root / METADATA, "id: lab-flow\nlogins: [other]\n"))
    assert github.run() == 1 and "not-permitted" in github.said


def test_a_merge_into_another_base_is_not_trusted(github, guarded):
    """It passed against a branch that has the edit already, and was then pointed at main."""
    commit(guarded.root)
    git(guarded.root, "branch", "real", "main")
    git(guarded.root, "branch", "-f", "main", "change")
    put(guarded.root / "README.md", "Harmless.")
    github.open_pull_request()
    late = {"event__pull_request__updated_at": LATE}
    assert github.run(**late) == 0
    assert github.run(**late, event__action="edited", event__pull_request__base__ref="real") == 1


def test_a_merge_queue_checks_all_but_who_and_when(github, guarded):
    put(guarded.root / "model-metadata/uni-tide.yml", "id: wrong\n")
    github.open_pull_request(depth=1)
    group = {"event__merge_group__base_sha": github.base, "event__merge_group__head_sha": github.checked_out}
    assert github.run(event_name="merge_group", **group) == 1
    assert github.said.count("::error") == 1 and "metadata-invalid" in github.said
    assert "checked on the pull request" in github.said


@pytest.mark.parametrize("changes", [{"event_name": "push"}, {"event__pull_request__head__sha": "--upload-pack=x"}])
def test_any_other_event_fails(github, changes):
    github.open_pull_request()
    assert github.run(**changes) == 2


def test_a_clone_that_cannot_fetch_fails(github):
    github.open_pull_request()
    git(github.workspace, "remote", "set-url", "origin", str(github.workspace / "gone"))
    assert github.run() == 2 and "credentials" in github.said


def test_the_label_lets_in_one_commit(github):
    github.open_pull_request()
    late = {"event__pull_request__updated_at": LATE, "event__sender__login": "organiser"}
    label = {"event__label__name": "late-correction"}
    assert github.run(**late, **label, event__action="labeled") == 0 and not github.mergeable
    assert 'changed-file is waived by the label "late-correction" from "organiser"' in github.said
    assert github.run(**late, event__action="synchronize") == 1
    assert github.run(**late, event__action="labeled", event__label__name="question") == 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (".github/workflows/mine.yml", "on: push"),
        ("gauges.csv", "gauge,name,bank\n007,Mill Weir,99\n120,Harbour,20\n"),
        ("model-metadata/new-model.yml", "id: new-model\nlogins: [lab]\n"),
        ("model-metadata/uni-tide.yml", "id: uni-tide\r\nlogins: [uni]\r\n"),
    ],
)
def test_only_a_plain_submission_is_mergeable(github, guarded, name, content):
    put(guarded.root / name, content)
    github.open_pull_request()
    assert github.run() == 0 and not github.mergeable and "not for merging unattended" in github.said


def test_a_file_outside_the_hubs_folders_is_never_mergeable(github, guarded):
    keep_and(guarded, lambda: guarded.save(severity={"file-location": "off"}))
    put(guarded.root / "scripts/2031-03-15-lab-flow.csv", as_csv(river_rows()))
    github.open_pull_request()
    assert github.run() == 0 and not github.mergeable and "outside the hub's folders" in github.said


def test_a_hub_that_lists_no_submitters_merges_nothing(github, guarded):
    del guarded.config["metadata"]["submitters"]
    keep_and(guarded, guarded.save)
    github.open_pull_request()
    assert github.run() == 0 and not github.mergeable


@pytest.fixture
def runs(monkeypatch):
    """The workflow's runs, served on this machine as GitHub's API would."""
    listed = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            assert self.headers["Authorization"] == "Bearer secret"
            self.send_response(200)
            self.end_headers()
            is_own_run = self.path == "/repos/hub/rivers/actions/runs/7"
            self.wfile.write(json.dumps({"workflow_id": 3} if is_own_run else {"workflow_runs": listed}).encode())

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("GITHUB_API_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("GITHUB_REPOSITORY", "hub/rivers")
        monkeypatch.setenv("GITHUB_RUN_ID", "7")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield listed
        server.shutdown()


def test_an_edited_title_does_not_make_it_late(github, runs):
    def add_run(time, head, fork="lab/fork"):
        runs.append({"created_at": time, "head_sha": head, "head_repository": {"full_name": fork}})

    github.open_pull_request()
    edited = {"event__action": "edited", "event__pull_request__updated_at": "2031-03-18T00:00:00Z"}
    add_run("2031-03-16T10:00:00Z", github.head, fork="uni/fork")
    add_run("2031-03-14T10:00:00Z", github.head)
    assert github.run(**edited) == 1 and "GitHub did not say" in github.said
    add_run("2031-03-16T11:00:00Z", github.head)
    add_run("2031-03-18T00:00:05Z", github.head)
    assert github.run(**edited) == 0 and not github.mergeable
    add_run("2031-03-16T12:00:00Z", "another commit, which was replaced by this one after the deadline")
    assert github.run(**edited) == 1

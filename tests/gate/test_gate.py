"""What a change may do, on real git repositories."""

import os

import pytest
from changes import CLOSED, OPEN, judge, on_main, start_from
from support import FILE, GAUGES, METADATA, Rivers, as_csv, codes, commit, git, only, put, river_rows, said

import hubrules


def test_a_new_model(hub):
    hub.submit("lab-new")
    assert judge(hub).ok and len(judge(hub).files) == 2
    assert codes(judge(hub, CLOSED)) == ["outside-window"]


def test_files_that_are_not_committed_yet_count(hub):
    hub.submit("lab-new", shift=-9)
    assert codes(hubrules.validate(since="main", submitted_at=OPEN)) == ["value-range"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda hub: hub.write(as_csv(river_rows(shift=1))), "changed-file"),
        (lambda hub: (hub.root / FILE).unlink(), "deleted-file"),
    ],
)
def test_a_forecast_may_change_only_within_its_window(hub, change, code):
    change(hub)
    assert judge(hub).ok
    assert only(judge(hub, CLOSED)).code == code


def test_a_rename_is_a_deletion_too(hub):
    (hub.root / FILE).unlink()
    hub.submit("lab-flow", "2031-03-22")
    assert codes(judge(hub, "2031-03-22T12:00")) == ["deleted-file"]


def test_metadata_that_forecasts_need(hub):
    git(hub.root, "mv", METADATA, METADATA.replace("yml", "yaml"))
    assert judge(hub).ok
    git(hub.root, "rm", METADATA.replace("yml", "yaml"))
    assert only(judge(hub)).code == "deleted-file"


def test_a_licence_that_a_model_needs(hub):
    def license():
        hub.config["metadata"]["license"] = {"field": "licence", "known": ["mit"]}
        hub.save()
        put(hub.root / "model-metadata/LICENSE.txt", "Terms.")

    on_main(hub, license)
    git(hub.root, "merge", "-q", "main")
    (hub.root / "model-metadata/LICENSE.txt").unlink()
    assert only(judge(hub)).code == "license-missing"


@pytest.mark.parametrize("name", ["lab-flow/prévision finale.docx", "lab-flow/.DS_Store", "a, b.txt"])
def test_strays_are_named(hub, name):
    put(hub.root / "model-output" / name, "x")
    report = judge(hub)
    assert codes(report) == ["stray-file"] and report.files[0].path == f"model-output/{name}"


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_is_never_followed(hub):
    (hub.root / FILE.replace("15", "22")).symlink_to(hub.root / "gauges.csv")
    assert only(judge(hub)).code == "stray-file"


@pytest.mark.parametrize(
    "name",
    [
        "uploads/2031-03-15-lab-flow.csv",
        "uploads/2031-03-15-lab-new.csv",
        "target-data/2031-03-15-lab-flow.csv",
        "2031-03-15-lab-flow.txt",
    ],
)
def test_a_forecast_in_the_wrong_folder(hub, name):
    hub.write(name=name)
    assert "file-location" in codes(judge(hub))


@pytest.mark.parametrize("name", ["lab-new.yml", "model_metadata/lab-new.yaml", "new/model-metadata/lab-new.yml"])
def test_metadata_in_the_wrong_folder(hub, name):
    put(hub.root / name, "id: lab-new\nstatus: research\n")
    assert codes(judge(hub)) == ["file-location"]


def test_files_that_are_only_named_as_submissions(hub):
    start_from(hub, lambda: hub.save(files={"ignore": ["templates/"]}))
    put(hub.root / "docker-compose.yml", "version: '3'\nservices: {}\n")
    put(hub.root / "runs/lab-flow.yml", "id: lab-flow\nchains: 4\nseed: 1\n")
    put(hub.root / "runs/not-yaml.yml", "a: b: c\n")
    put(hub.root / "posts/2031-03-15-weekly-summary.md", "High water.")
    put(hub.root / "templates/team-model.yml", "id: team-model\n")
    hub.write(name="templates/2031-03-15-team-model.csv")
    report = judge(hub)
    assert not report.files and "6 other changed files" in report.notes[-1]


@pytest.mark.parametrize(
    "loosen",
    [
        lambda hub: put(hub.root / "gauges.csv", GAUGES + "999,New,50\n"),
        lambda hub: hub.save(severity={"unknown-value": "off"}),
        lambda hub: put(
            hub.root / "model-output/lab-new/hub.json", hub.config | {"severity": {"unknown-value": "off"}}
        ),
    ],
)
def test_the_rules_are_the_bases(hub, loosen):
    hub.submit("lab-new", gauges=["999"])
    loosen(hub)
    assert "unknown-value" in codes(judge(hub))


def test_an_edited_config_is_linted(hub):
    hub.save(timezone="Europe/Londno")
    report = judge(hub)
    assert only(report).code == "config-invalid" and "edits the config" in report.notes[0]


def test_an_edited_config_cannot_read_outside_the_repository(hub, tmp_path_factory):
    outside = put(tmp_path_factory.mktemp("outside") / "private.csv", "secret\n1\n")
    hub.config["columns"]["gauge"]["values"]["table"] = str(outside)
    hub.save()
    assert not judge(hub).ok and "secret" not in said(judge(hub))


def test_a_branch_that_is_behind_its_base(hub):
    def move_on():
        hub.submit("other-model", shift=-9)
        put(hub.root / "hub.json", hub.config | {"extensions": {"2031-03-15": "2031-03-21"}})

    on_main(hub, move_on)
    hub.submit("lab-new")
    report = judge(hub, CLOSED)
    assert report.ok and len(report.files) == 2


def test_a_change_that_touches_nothing_of_ours(hub, cli):
    put(hub.root / "README.md", "Hello")
    ran = cli("validate", "--since", "main")
    assert ran.code == 0 and "nothing to check" in ran.out and "README.md" in ran.out


def test_a_hub_in_a_subfolder_and_many_files(tmp_path, cli):

    hub = Rivers(tmp_path / "hubs/rivière")
    commit(tmp_path)
    for n in range(400):
        put(hub.root / f"model-metadata/team{n}-model.yml", f"id: team{n % 399}-model")
    report = hubrules.validate(hub.root, since="HEAD")
    assert len(report.files) == 400 and only(report).code == "metadata-invalid"


def test_a_shallow_clone_is_told_what_to_fetch(hub, cli, tmp_path_factory, monkeypatch):
    commit(hub.root)
    clone = tmp_path_factory.mktemp("clone")
    git(clone, "clone", "-q", "--depth=1", "--no-single-branch", hub.root.as_uri(), ".")
    monkeypatch.chdir(clone)
    for ref in ("origin/main", "HEAD~1"):
        ran = cli("validate", "--since", ref)
        assert ran.code == 2 and "fetch-depth: 0" in ran.err


def test_submitters_are_the_bases(hub):
    def list_them():
        hub.config["metadata"]["submitters"] = "logins"
        hub.save()
        put(hub.root / METADATA, "id: lab-flow\nlogins: [Lab-Bot]\n")

    on_main(hub, list_them)
    git(hub.root, "merge", "-q", "main")
    put(hub.root / METADATA, "id: lab-flow\nlogins: [Lab-Bot, other-bot]\n")
    hub.write(as_csv(river_rows(shift=1)))
    assert judge(hub, submitted_by="lab-bot").ok
    assert codes(judge(hub, submitted_by="other-bot")) == ["not-permitted"] * 2
    assert "not-permitted" in [skip.code for skip in judge(hub).files[0].skipped]
    hub.submit("lab-new", metadata="logins: [lab-bot]")
    report = judge(hub, submitted_by="lab-bot")
    assert codes(report) == codes(report, "warning") == ["not-permitted"]

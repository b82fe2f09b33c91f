"""Who may change what, and when. Neither hangs on any other check."""

import pytest
from changes import CLOSED, OPEN, judge, start_from
from support import FILE, METADATA, as_csv, codes, git, only, put, river_rows, said

import hubrules
from hubrules.codes import BUILT_IN

ALL_ELSE_OFF = dict.fromkeys(BUILT_IN - {"not-permitted", "outside-window"}, "off")
FOLDER = "model-output/lab-flow"


def revise(hub):
    hub.write(as_csv(river_rows(shift=1)))


@pytest.mark.parametrize("severity", [{}, ALL_ELSE_OFF])
@pytest.mark.parametrize(
    "act",
    [
        revise,
        lambda hub: (hub.root / FILE).unlink(),
        lambda hub: put(hub.root / FOLDER / "README.md", "Ours now."),
        lambda hub: put(hub.root / FOLDER / "LICENSE.txt", "Public domain."),
        lambda hub: put(hub.root / FOLDER / "deep/down/notes.txt", "x"),
        lambda hub: hub.write(name=f"{FOLDER}/final version.csv"),
        lambda hub: hub.write(name=f"{FOLDER}/2031-03-15-uni-tide.csv"),
        lambda hub: hub.write(name="model-output/uni-tide/2031-03-15-lab-flow.csv"),
        lambda hub: put(hub.root / "model-metadata/lab-flow.yaml", "id: lab-flow\nlogins: [uni]\n"),
        lambda hub: put(hub.root / "model-metadata/Lab-Flow.yaml", "id: Lab-Flow\nlogins: [uni]\n"),
        lambda hub: ((hub.root / METADATA).unlink(), revise(hub)),
    ],
)
def test_all_of_a_models_files_are_its_own(guarded, act, severity):
    start_from(guarded, lambda: guarded.save(severity=severity))
    act(guarded)
    assert "not-permitted" in codes(judge(guarded, submitted_by="uni"))


def test_a_team_may_write_its_own_readme(guarded):
    put(guarded.root / FOLDER / "README.md", "About us.")
    assert not judge(guarded, submitted_by="lab").findings


@pytest.mark.parametrize("metadata", ["id: a: b\n", "", None])
def test_a_model_whose_metadata_cannot_be_read_is_not_new(guarded, metadata):
    path = guarded.root / METADATA
    start_from(guarded, path.unlink if metadata is None else lambda: put(path, metadata))
    put(path, "id: lab-flow\nlogins: [uni]\n")
    assert codes(judge(guarded, submitted_by="uni")) == ["not-permitted"]


def test_a_new_model_brings_its_metadata_and_licence_first(guarded):
    put(guarded.root / "model-metadata/new-model.yml", "id: new-model\nlogins: [new]\n")
    put(guarded.root / "model-output/new-model/LICENSE.txt", "Terms.")
    report = judge(guarded, submitted_by="new")
    assert report.ok and codes(report, "warning") == ["not-permitted"] * 2


@pytest.mark.parametrize("name", ["model-metadata/Lab-Flow.yml", "Hub.json", "Model-Metadata/README.md"])
def test_names_that_differ_only_in_capitals(hub, name):
    if (hub.root / name).exists():
        pytest.skip("this file system does not tell capitals apart")
    put(hub.root / name, "id: Lab-Flow\n")
    assert codes(judge(hub)) == ["duplicate-submission"]


@pytest.mark.parametrize(
    "act",
    [
        revise,
        lambda hub: hub.write(name=f"{FOLDER}/2031-03-15-lab-flow-v2.csv"),
        lambda hub: hub.write(name=f"{FOLDER}/final.csv"),
        lambda hub: hub.write(name=f"{FOLDER}/2031-03-16-lab-flow.csv"),
        lambda hub: hub.write(name=FILE.replace(".csv", ".parquet")),
    ],
)
def test_the_deadline_holds_with_every_other_check_off(hub, act):
    start_from(hub, lambda: hub.save(severity=ALL_ELSE_OFF))
    act(hub)
    assert judge(hub, OPEN).ok
    assert codes(judge(hub, CLOSED)) == ["outside-window"]


def test_a_late_edit_needs_both_waivers(hub):
    revise(hub)
    assert codes(judge(hub, CLOSED, waive="changed-file")) == ["outside-window"]
    assert codes(judge(hub, CLOSED, waive="outside-window")) == ["changed-file"]
    report = judge(hub, CLOSED, waive=["changed-file", "outside-window"], strict=True)
    assert report.ok and codes(report, "warning") == ["changed-file", "outside-window"]
    assert "changed-file is waived in this run, which let 1 finding pass." in report.notes


def test_a_waiver_is_of_a_known_code_and_turns_nothing_on(hub):
    revise(hub)
    put(hub.root / "script.sh", "true")
    assert not judge(hub, waive="other-file").findings
    with pytest.raises(hubrules.HubrulesError, match='Did you mean "outside-window"'):
        judge(hub, waive="outside-windows")


def test_a_rule_can_be_waived_outside_the_gate(rivers):
    report = rivers.check(as_csv(river_rows(shift=20)), waive="over-the-bank")
    assert report.ok and only(report).severity == "warning"


def test_other_files_beside_a_submission(hub):
    start_from(hub, lambda: hub.save(severity={"other-file": "error"}))
    put(hub.root / "scripts/ensemble.sh", "true")
    put(hub.root / "model-output/README.md", "Forecasts.")
    hub.save(description="Rivers")
    assert judge(hub).ok
    revise(hub)
    put(hub.root / FOLDER / "README.md", "About us.")
    refused = [file.path for file in judge(hub).files if not file.ok]
    assert sorted(refused) == ["hub.json", "model-output/README.md", "scripts/ensemble.sh"]
    assert not hubrules.validate("model-output", since="main", submitted_at=OPEN).ok


def test_rules_read_the_bases_metadata(guarded):
    cap = {"id": "cap", "where": "model.official", "check": "estimate < 4"}
    start_from(guarded, lambda: guarded.save(rules=[cap]))
    put(guarded.root / METADATA, "id: lab-flow\nlogins: [lab]\n")
    report = judge(guarded)
    assert report.ok and '"official"' in report.notes[0]
    revise(guarded)
    assert codes(judge(guarded)) == ["cap"]


def test_new_metadata_may_not_spoil_old_forecasts(guarded):
    cap = {"id": "cap", "where": "model.status == 'operational'", "check": "estimate < 3"}
    start_from(guarded, lambda: guarded.save(rules=[cap]))
    put(guarded.root / METADATA, "id: lab-flow\nlogins: [lab]\nstatus: operational\n")
    report = judge(guarded)
    assert [file.path for file in report.files if not file.ok] == [FILE]
    assert "by the model's new metadata" in said(report)


def test_a_change_may_not_spoil_another_models_metadata(guarded):
    guarded.config["metadata"]["rules"] = [{"id": "company", "check": "count() > 1"}]
    start_from(guarded, guarded.save)
    git(guarded.root, "rm", "-q", "model-metadata/uni-tide.yml")
    report = judge(guarded, submitted_by="uni")
    assert codes(report) == ["company"] and not report.files[0].ok and report.files[0].path == METADATA


def test_a_forecast_must_pass_the_config_that_comes_with_it(hub):
    hub.config["tasks"]["height"]["outputs"]["quantile"]["maximum"] = 4
    revise(hub)
    assert only(judge(hub)).message.startswith("by the new config, estimate 4.5 is above")


@pytest.mark.parametrize("lowered", ["off", "warning"])
def test_a_config_may_turn_a_check_on_again(hub, lowered):
    start_from(hub, lambda: hub.save(severity={"over-the-bank": lowered}))
    hub.save(severity={})
    hub.write(as_csv(river_rows(shift=20)))
    assert codes(judge(hub)) == ["over-the-bank"]
    assert judge(hub, waive="over-the-bank").ok


def test_other_line_ends_make_no_other_file(hub):
    start_from(hub, lambda: (hub.save(severity={"other-file": "error"}), put(hub.root / "README.md", "Rivers\n")))
    revise(hub)
    for path in (hub.root / "README.md", hub.root / "gauges.csv"):
        put(path, path.read_bytes().replace(b"\n", b"\r\n"))
    assert judge(hub).ok


def test_a_forecast_with_no_round_in_its_name_closes_too(hub):
    name = f"{FOLDER}/final.csv"
    start_from(hub, lambda: (hub.save(severity={"file-name": "off"}), hub.write(name=name)))
    hub.write(as_csv(river_rows("2031-03-22")), name)
    assert codes(judge(hub, CLOSED)) == ["changed-file"]
    (hub.root / name).unlink()
    assert codes(judge(hub, CLOSED)) == ["deleted-file"]


def test_a_forecast_keeps_the_window_of_its_own_date(hub):
    def count_from_a_column():
        hub.config["columns"]["due"] = {"type": "date", "values": ["2031-03-15", "2031-03-29"]}
        hub.config["rounds"][0]["closes"]["relative_to"] = "due"
        hub.write(as_csv([row | {"due": "2031-03-15"} for row in hub.rows]))

    start_from(hub, count_from_a_column)
    hub.write(as_csv([row | {"due": "2031-03-29"} for row in hub.rows]))
    assert judge(hub, OPEN).ok
    assert codes(judge(hub, CLOSED)) == ["changed-file"]
    (hub.root / FILE).unlink()
    assert codes(judge(hub, CLOSED)) == ["deleted-file"]


@pytest.fixture
def open_root(guarded):
    """Its models' folders lie at its root."""

    def move_up():
        git(guarded.root, "mv", FOLDER, "lab-flow")
        guarded.save(files={"forecast": "{team}-{model}/{round}-{team}-{model}.csv"})

    start_from(guarded, move_up)
    return guarded


@pytest.mark.parametrize("config", ["hub.json", "hub-config/tasks.json"])
def test_a_config_cannot_hide_a_models_folder(open_root, config):
    put(open_root.root / "lab-flow" / config, {})
    open_root.write(as_csv(river_rows(shift=1)), FILE.removeprefix("model-output/"))
    assert codes(judge(open_root, CLOSED, submitted_by="lab")) == ["changed-file", "stray-file"]


def test_a_config_cannot_hide_a_new_folder(open_root):
    start_from(open_root, lambda: put(open_root.root / "new-model/model-metadata/notes.txt", "x"))
    put(open_root.root / "new-model/hub.json", {})
    open_root.write(name="new-model/2031-03-15-new-model.csv")
    assert {"outside-window", "stray-file"} <= set(codes(judge(open_root, CLOSED)))


def test_a_folder_at_the_root_is_its_models_if_it_has_one(open_root):
    for name in ("lab-flow/README.md", "lab-flow/code/fit.R", "helper-scripts/plot.R", "season2/hub.json"):
        put(open_root.root / name, "x")
    assert not judge(open_root, submitted_by="lab").findings
    assert codes(judge(open_root, submitted_by="uni")) == ["not-permitted"] * 2

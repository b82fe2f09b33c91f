"""What a release promises. These lists may grow; a change to anything in them is a break."""

import inspect
import shutil

import attrs
import jsonschema_rs
import typer
from hubrules.cli.main import app
from support import ROOT, as_csv, codes, put, read_csv

import hubrules
from hubrules.codes import BUILT_IN
from hubrules.documents.schema.own import own_schema
from hubrules.expressions import signatures

FUNCTIONS = {
    "load_hub": "(hub=None)",
    "lint": "(paths='.')",
    "validate": (
        "(paths='.', hub=None, *, submitted_at=None, submitted_by=None, since=None, head=None, waive=(), strict=False, "
        "executor=None)"
    ),
    "validate_table": "(table, hub=None, *, name=None, strict=False)",
    "read": "(path='.', hub=None, *, round=None, where=None, kind=None, executor=None)",
    "ensemble": (
        "(path='.', hub=None, *, round, models=None, method=None, only=None, kind=None, output=None, executor=None)"
    ),
    "score": (
        "(path='.', hub=None, *, observed=None, where=None, by=(), baseline=None, scale=None, kind=None, "
        "output=None, executor=None)"
    ),
    "template": "(hub=None, *, round, only=None, kind=None, output=None)",
    "fix": "(path, hub=None, *, output=None)",
    "describe": "(hub=None)",
}
CLASSES = {
    "Report": "files notes ok findings to_dict",
    "FileReport": "path findings skipped ok",
    "Finding": "code message hint severity column lines count",
    "Skip": "code reason",
    "Hub": "name",
    "Result": "table notes report write __arrow_c_stream__",
}
COMMANDS = {
    "validate": "--hub --submitted-at --submitted-by --since --head --waive --strict --format",
    "lint": "--format",
    "fix": "--hub --output -o",
    "template": "--hub --round --output -o --only --kind",
    "describe": "--hub",
    "init": "--like --from",
    "export": "--hub --output -o",
    "ensemble": "--hub --round --models --method --only --kind --output -o",
    "score": "--hub --observed --where --by --baseline --scale --kind --output -o",
    "report": "--hub --round --max-rounds --observed --series --only --kind --output -o",
}
CODES = """file-name file-location file-format duplicate-submission unknown-round outside-window file-unreadable
file-not-checked
file-dialect file-too-large missing-column extra-column bad-type missing-value unknown-value bad-combination
round-mismatch derived-value duplicate-row missing-rows value-range decreasing sum-not-one sample-count
sample-structure sample-id metadata-missing metadata-invalid license-missing changed-file deleted-file stray-file
not-permitted other-file check-not-run config-invalid rule-example
observed-gap observed-lost observed-mismatch"""
FIELDS_IN_ORDER = {
    "Report": "files notes",
    "FileReport": "path findings skipped strict",
    "Finding": "code message hint severity column lines count",
    "Skip": "code reason",
}
SCORE_COLUMNS = """model_id target n wis dispersion overprediction underprediction ae_median ae_point
interval_coverage_50 interval_coverage_95 log_score rps wis_relative_skill wis_scaled_relative_skill
ae_median_relative_skill ae_median_scaled_relative_skill rps_relative_skill rps_scaled_relative_skill bias"""
RULE_FUNCTIONS = """abs round floor ceil log least greatest coalesce same number text days weeks date weekday week_end
year month day len lower startswith endswith contains sum mean min max count distinct any all previous"""


def test_python_names():
    assert set(hubrules.__all__) == {*FUNCTIONS, *CLASSES, "HubrulesError", "ConfigError"}
    assert issubclass(hubrules.ConfigError, hubrules.HubrulesError)
    for name, expected in FUNCTIONS.items():
        parameters = inspect.signature(getattr(hubrules, name)).parameters.values()
        assert str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters])) == expected
    for name, members in CLASSES.items():
        cls = getattr(hubrules, name)
        assert set(members.split()) <= {*dir(cls), *attrs.fields_dict(cls)}


def test_fields_may_be_given_by_position():
    for name, fields in FIELDS_IN_ORDER.items():
        released = fields.split()
        assert list(attrs.fields_dict(getattr(hubrules, name)))[: len(released)] == released


def test_functions_in_rules():
    assert set(signatures.FUNCTIONS) == set(RULE_FUNCTIONS.split())


def test_commands():
    commands = typer.main.get_command(app).commands
    flags = {
        name: {flag for each in command.params for flag in each.opts if flag[0] == "-"}
        for name, command in commands.items()
    }
    assert flags == {name: set(each.split()) for name, each in COMMANDS.items()}


def test_codes():
    assert set(CODES.split()) == BUILT_IN


def test_report_fields():
    report = hubrules.Report((hubrules.FileReport("f", (hubrules.Finding("c", "m"),), (hubrules.Skip("c", "r"),)),))
    finding = {"code": "c", "severity": "error", "column": None, "count": 1, "lines": [], "message": "m", "hint": None}
    file = {"path": "f", "ok": False, "findings": [finding], "skipped": [{"code": "c", "reason": "r"}]}
    assert report.to_dict() == {"ok": False, "files": [file], "notes": []}
    jsonschema_rs.validate(own_schema("report"), report.to_dict())


def test_columns_of_scores(rivers, cli):
    rivers.config["tasks"]["state"]["observed"] = {"series": "height", "categories": {"low": "True"}}
    rivers.config["tasks"]["height"]["outputs"]["quantile"]["ids"] = levels = [0.025, 0.25, 0.5, 0.75, 0.975]
    rivers.rows[:] = [*rivers.rows[3:6], *(rivers.rows[0] | {"level": level} for level in levels)]
    rivers.write()
    seen = put(rivers.root / "seen.csv", "date,gauge,value\n2031-03-16,007,4\n")
    assert cli("score", "--observed", seen, "--baseline", "lab-flow", "-o", "s.csv").code == 0
    assert list(read_csv("s.csv")[0]) == SCORE_COLUMNS.split()


def test_columns_of_samples_scores(rivers):
    rivers.config["tasks"] = {"height": {"values": {"quantity": "height"}, "outputs": {"sample": {"compound": []}}}}
    rivers.rows[:] = [rivers.rows[0] | {"kind": "sample", "level": id} for id in (1, 2)]
    rivers.write()
    scores = hubrules.score(observed=put(rivers.root / "seen.csv", "date,gauge,value\n2031-03-16,007,4\n"))
    assert {"bias", "crps", "energy_score"} <= set(scores.table.column_names)


def test_the_frozen_version_1_config_means_what_it_did(tmp_path):
    shutil.copytree(ROOT / "tests/frozen/v1", tmp_path, dirs_exist_ok=True)
    assert [finding.code for finding in hubrules.lint().findings] == ["check-not-run"]
    put(tmp_path / "about/a-b.yml", "id: a-b\nlicence: mit\nlogins: [bot]\n")
    rows = [
        {
            "origin": "2031-03-15",
            "what": f"{n} wk level",
            "site": "N",
            "season": 2031,
            "kind": "quantile",
            "id": id,
            "amount": 9 - n,
        }
        for n in (1, 2)
        for id in (0.25, 0.5, 0.75)
    ]
    path = put(tmp_path / "out/a-b/2031-03-15-a-b.csv", as_csv(rows))
    report = hubrules.validate(tmp_path, submitted_at="2031-03-16T22:30Z", submitted_by="bot")
    assert report.ok and codes(report, "warning") == ["rising"]
    put(path, as_csv([row | {"site": "02", "amount": 50} for row in rows]))
    report = hubrules.validate(path, submitted_at="2031-03-16T22:31Z", submitted_by="other")
    assert codes(report) == ["below-size", "missing-rows", "not-permitted", "outside-window"]

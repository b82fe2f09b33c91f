"""`lint` finds each fault of a config, and puts it on its line of the right file."""

import json

import pytest
from support import (
    GAUGES,
    LEVELS,
    codes,
    hubverse_hub,
    hubverse_output,
    hubverse_samples,
    hubverse_task,
    only,
    put,
    said,
    values,
)

import hubrules
from hubrules.config.load import bundled_names
from hubrules.documents.source import Source
from hubrules.validation.lint import lint_config


def line_of(path, text):
    content = path.read_text(encoding="utf-8")
    return content[: content.index(text)].count("\n") + 1


def edited(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    return put(path, text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"timezone"', '"timezon"', 'Did you mean "timezone"'),
        ('"Europe/London"', '"Europe/Londn"', 'Did you mean "Europe/London"'),
        ('"name": "River levels",', '"name": "River levels", "name": "Again",', "twice"),
        ('"name": "River levels",', '"name": "River levels"', "comma"),
        ('"type": "integer"', '"type": "integr"', 'Did you mean "integer"'),
        ('"at": "17:00"', '"at": "5pm"', "HH:MM"),
        ('"gauges.csv"', '"gages.csv"', "no table"),
        ("gauge.bank", "gauge.banks", 'Did you mean "bank"'),
        ("gauge.name", "gage.name", "»gage«"),
        ("issued + days(lead)", "issued + lead", "days(n)"),
        ('"estimate < 2 * gauge.bank"', '"estimate < gauge.name"', 'holds "Mill Weir"'),
        ('"mean": {}', '"meen": {}', 'Did you mean "mean"'),
        ('"mean": {}', '"sample": {"min_samples": 5, "max_samples": 2}', "above"),
        ('"mean": {}', '"cdf": {"ids": [1, 2, 1]}', "twice"),
        ('"version": 1', '"version": 2', "Upgrade"),
        ('"minimum": 0', '"minimum": NaN', "NaN"),
        ('"version": 1', '"severity": {"decreasng": "off"}', 'Did you mean "decreasing"'),
        ('"version": 1', '"extensions": {"2031-03-16": "2031-03-18"}', "no round"),
        ('"version": 1', '"extends": "covid-2021"', 'Did you mean "covid-2020"'),
        ('"type": "boolean"', '"type": "bool"', "metadata schema"),
    ],
)
def test_a_fault_is_on_its_line(rivers, old, new, words):
    path = rivers.save()
    line = line_of(path, old)
    report = hubrules.lint(edited(path, old, new))
    assert only(report).lines == (line,)
    assert words in said(report)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tasks": {"height": {"outputs": {"quantile": {"ids": [0.5, 95]}}}}}, "Write 0.95"),
        (
            {"tasks": {"again": {"values": {"quantity": "state", "lead": 2}, "outputs": {"pmf": {"ids": "low"}}}}},
            "overlap",
        ),
        ({"tasks": {"state": {"values": {"gage": ["007"]}}}}, 'Did you mean "gauge"'),
        ({"tasks": {"state": {"values": {"gauge": ["008"]}}}}, "not among the values"),
        ({"closes": {"days": -3}}, "before it opens"),
        ({"rounds": [{"ids": ["2031-03-01"]}, {"ids": ["2031-03-01"]}]}, "twice"),
        ({"rounds": [{"ids": None}]}, "cannot be null"),
        ({"rounds": [{"ids": ["week 1"]}]}, "letters, digits and underscores"),
        ({"rounds": [{"closes": {"at": "12:00"}}]}, "at the top"),
        ({"rounds": [{"dates": {"from": "2031-03-01", "to": "2031-03-09", "every": "week"}}]}, "(Sunday)"),
        ({"columns": {"lead": {"values": [1, "two"]}}}, "not a whole number"),
        ({"files": {"forecast": "{team}/{round}.csv"}}, "must hold {model}"),
        ({"rules": [{"id": "r", "check": "estimate > 0", "examples": {"pass": [{"estimate": 0}]}}]}, "must pass"),
        ({"rules": [{"id": "r", "check": "estimate > 0", "examples": {"fail": [{"lead": 1}]}}]}, "has no estimate"),
        ({"rules": [{"id": "r", "check": "estimate > 0", "examples": {"pass": [{"estimat": 1}]}}]}, "no column"),
    ],
)
def test_faults_in_a_config_that_extends_are_in_that_file(rivers, change, words):
    report = hubrules.lint(put(rivers.root / "next.json", {"extends": "hub.json", **change}))
    assert [file.path for file in report.files if not file.ok] == ["next.json"]
    assert words in said(report)


def test_extends_merges_replaces_and_removes(rivers):
    rule = {"id": "over-the-bank", "check": "estimate < 3"}
    tasks = {"state": None, "height": {"rules": [rule], "outputs": {"quantile": {"maximum": 3.2}}}}
    hub = put(rivers.root / "next/hub.json", {"extends": "..", "tasks": tasks})
    rivers.rows = rivers.rows[:3]
    rivers.rows[1]["estimate"] = "3.1"
    assert codes(hubrules.validate(rivers.write(), hub)) == ["over-the-bank", "value-range"]


@pytest.mark.parametrize(
    ("table", "line", "words", "severity"),
    [
        (GAUGES + "007,Other,1\n", 5, "twice", "error"),
        (GAUGES.replace("007", "7").replace("012", "12"), 2, "leading zero", "warning"),
        (GAUGES.replace("Harbour", "Harbour, old"), 4, "4 cells", "error"),
    ],
)
def test_faults_in_a_table_are_on_its_lines(rivers, table, line, words, severity):
    put(rivers.root / "gauges.csv", table)
    (finding,) = next(file for file in hubrules.lint().files if file.path == "gauges.csv").findings
    assert (finding.lines, finding.severity) == ((line,), severity)
    assert words in finding.message


@pytest.mark.parametrize("name", bundled_names())
def test_the_bundled_hubs_lint_and_their_rules_have_examples(name):
    hub = hubrules.load_hub(name)
    rules = [*hub.rules, *(rule for task in hub.groups[0].tasks for rule in task.rules)]
    if hub.metadata:
        rules += hub.metadata.rules
    assert not hubrules.lint(name).findings and not hubrules.validate(hub.root).findings
    assert all(rule.spec["examples"]["fail"] for rule in rules)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"is_required": false', '"is_requried": false', 'Did you mean "is_required"'),
        ('"start": -2', '"start": "-2"', "whole number"),
        ('"120"', '"007"', "twice"),
        ('"target": "height"', '"target": "hight"', 'Did you mean "height"'),
        ('"round_id": "issued"', '"round_id": "isued"', 'Did you mean "issued"'),
        ("0.9", "9", "at most 1"),
    ],
)
def test_hubverse_faults_in_a_folder_or_a_file_of_any_name(tmp_path, old, new, words):
    outputs = {"quantile": hubverse_output(LEVELS), "sample": hubverse_samples(1, 2, ["gauge"], False)}
    path = hubverse_hub(tmp_path, [hubverse_task(outputs)]) / "hub-config/tasks.json"
    assert not hubrules.lint(tmp_path).findings
    line = line_of(path, old)
    edited(path, old, new)
    for report in (
        hubrules.lint(tmp_path),
        hubrules.lint(put(tmp_path / "any.json", path.read_text(encoding="utf-8"))),
    ):
        assert only(report).lines == (line,)
        assert words in said(report)


def test_a_value_both_required_and_optional(tmp_path):
    hubverse_hub(tmp_path, [hubverse_task({"mean": hubverse_output(None)}, lead=values([1], [1, 2]))])
    assert "both required and optional" in only(hubrules.lint(tmp_path)).message


def test_overlapping_tasks_are_a_warning_only_under_hubverse_verdicts(tmp_path):
    tasks = [hubverse_task({"mean": hubverse_output(None)}, lead=values(optional=leads)) for leads in ([1, 2], [2, 3])]
    report = hubrules.lint(hubverse_hub(tmp_path, tasks))
    assert "overlap" in only(report).message
    assert only(report).severity == "warning"
    put(tmp_path / "hub.json", {"extends": ".", "verdicts": "hubrules"})
    assert only(hubrules.lint(tmp_path)).severity == "error"


def test_a_config_is_read_once(rivers):
    reads = []

    class CountingSource(Source):
        def read(self, path, limits):
            reads.append(path)
            return super().read(path, limits)

    config = rivers.save()
    assert lint_config(config, CountingSource()).ok
    assert reads.count(config) == 1


def test_a_broken_config_exits_2_but_for_lint(rivers, cli):
    rivers.write()
    edited(rivers.root / "hub.json", '"timezone"', '"zone"')
    ran = cli("validate", "--format", "json")
    assert (ran.code, ran.out) == (2, "")
    assert "hub.json" in ran.err
    assert "line 4" in ran.err
    ran = cli("lint", "--format", "json")
    assert ran.code == 1
    assert not json.loads(ran.out)["ok"]


@pytest.mark.parametrize(("broken", "sound"), [("a", "b"), ("b", "a")])
def test_a_hub_does_not_hide_anothers_fault_in_the_base_that_they_share(rivers, broken, sound):
    base = rivers.save(rules=[{"id": "adults", "check": "age > 17"}])
    put(rivers.root / f"hubs/{broken}/hub.json", {"extends": str(base)})
    put(rivers.root / f"hubs/{sound}/hub.json", {"extends": str(base), "columns": {"age": {"type": "integer"}}})
    report = hubrules.lint([rivers.root / "hubs/a", rivers.root / "hubs/b"])
    assert not report.ok and "»age«" in only(report).message


def test_a_hub_json_is_never_taken_for_one_of_hubverses_files(rivers):
    assert '"maintainer" is not a known key' in only(hubrules.lint(rivers.save(maintainer="us"))).message


def test_a_backward_window_is_found_wherever_its_round_is_listed(rivers):
    rounds = [{"dates": ["2031-03-15", "2031-06-21", "2031-03-22"], "opens": {"days": 0}, "closes": "2031-04-01"}]
    assert "round 2031-06-21 closes on" in only(hubrules.lint(rivers.save(rounds=rounds))).message


@pytest.mark.parametrize(("key", "value"), [("required", ["height"]), ("spellings", {"level": "height"})])
def test_a_task_that_loses_part_of_its_columns_set_is_warned_of(rivers, key, value):
    rivers.config["columns"]["quantity"]["values"] = {"values": ["height", "state"], key: value}
    finding = only(hubrules.lint(rivers.save()))
    assert finding.severity == "warning" and f'"{key}" does not hold' in finding.message
    rivers.config["tasks"]["height"]["values"]["quantity"] = {"values": "height", key: value}
    assert not hubrules.lint(rivers.save()).findings


def test_thresholds_out_of_order_are_warned_of(rivers):
    outputs = rivers.config["tasks"]["height"]["outputs"]
    outputs["cdf"] = {"ids": [1, 10, 2]}
    finding = only(hubrules.lint(rivers.save()))
    assert finding.severity == "warning" and "2 comes after 10" in finding.message
    outputs["cdf"] = {"ids": [1, 2, 10]}
    assert not hubrules.lint(rivers.save()).findings


@pytest.mark.parametrize(("table", "warned"), [("source,mouth\nspring,sea\n", True), ("source\nspring\n", False)])
def test_a_named_table_that_gives_a_column_the_values_of_another_is_warned_of(rivers, table, warned):
    put(rivers.root / "ends.csv", table)
    for name in ("source", "mouth"):
        rivers.config["columns"][name] = {"type": "text", "values": {"use": "ends"}}
    report = hubrules.lint(rivers.save(sets={"ends": {"table": "ends.csv"}}))
    assert report.ok and ("not its mouth" in said(report)) == warned


def test_ids_that_stay_required_against_their_named_set_are_warned_of(rivers):
    quantile = rivers.config["tasks"]["height"]["outputs"]["quantile"]
    quantile["ids"] = {"use": "levels"}
    finding = only(hubrules.lint(rivers.save(sets={"levels": {"values": LEVELS, "required": False}})))
    assert finding.severity == "warning" and "all of these ids are required" in finding.message
    quantile["ids"]["required"] = False
    assert not hubrules.lint(rivers.save()).findings


@pytest.mark.parametrize(
    ("names", "words"), [({"versoin": "{model}"}, 'Did you mean "version"'), ({"id": "{teem}-{model}"}, "{teem}")]
)
def test_a_slip_in_the_names_of_metadata_is_warned_of(rivers, names, words):
    rivers.config["metadata"]["names"] |= names
    report = hubrules.lint(rivers.save())
    assert only(report).severity == "warning" and words in said(report)

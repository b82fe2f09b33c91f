"""`lint` gives every fault in one run, and none that only follows from another."""

import copy
import random

import pytest
from support import LEVELS, RIVERS, ROUND, hubverse_hub, hubverse_output, hubverse_task, put, said

import hubrules
from hubrules.config.windows import window


def test_faults_of_every_sort_come_together(rivers):
    config = rivers.config
    config["timezon"] = config.pop("timezone")
    config["columns"]["gauge"]["values"]["table"] = "gone.csv"
    config["columns"]["valid_on"]["equals"] = "issued + days(laed)"
    config["tasks"]["state"]["outputs"]["pmf"]["minimum"] = "none"
    config["rules"] = [{"id": "a", "chek": "lead > 0"}, {"id": "b", "check": "estimate >"}]
    config["severity"] = {"a": "warning", "decreasng": "off"}
    messages = [finding.message for finding in hubrules.lint(rivers.save()).findings]
    expected = ["timezon", "gone.csv", "laed", "minimum", "chek", "estimate", "decreasng"]
    assert len(messages) == len(expected), messages
    assert all(any(word in message for message in messages) for word in expected)


def test_a_bad_rule_does_not_hide_anothers_example(rivers):
    rules = [{"id": "a", "check": "laed > 0"}, {"id": "b", "check": "lead > 1", "examples": {"pass": [{"lead": 1}]}}]
    assert [finding.code for finding in hubrules.lint(rivers.save(rules=rules)).findings] == [
        "config-invalid",
        "rule-example",
    ]


def keys_in(data, place=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield (*place, key)
        if isinstance(value, (dict, list)) and key != "schema":
            yield from keys_in(value, (*place, key))


def spoil(config, place):
    for key in place[:-1]:
        config = config[key]
    config[place[-1]] = 7 if place[-1] in ("schema", "names") else {"from": []}


def test_one_fault_has_no_followers(rivers):
    for place in keys_in(RIVERS):
        rivers.config = copy.deepcopy(RIVERS)
        spoil(rivers.config, place)
        findings = hubrules.lint(rivers.save()).findings

        lines = [finding.lines[0] for finding in findings]
        assert lines and max(lines) - min(lines) <= 1, (place, findings)


def test_many_faults_never_crash_or_load(rivers):
    chooser = random.Random(1)
    for _ in range(40):
        rivers.config = copy.deepcopy(RIVERS)
        for place in sorted(chooser.sample(list(keys_in(RIVERS)), 4), key=len, reverse=True):
            spoil(rivers.config, place)
        with pytest.raises(hubrules.ConfigError):
            hubrules.load_hub(rivers.save())


@pytest.mark.parametrize(
    ("base", "change", "closes"),
    [
        ({"closes": {"days": -1, "at": "23:00"}}, {"closes": {"at": "12:00"}}, "03-14 12:00"),
        ({"closes": {"days": -1, "at": "23:00"}}, {"closes": {"days": 2}}, "03-17 23:00"),
        ({"closes": {"days": -1, "at": "23:00"}}, {"closes": {"date": "2031-05-01"}}, "05-01 23:00"),
        ({"closes": "2031-05-01 09:00"}, {"closes": {"days": 2}}, "03-17 09:00"),
        ({"extensions": {ROUND: "2031-03-20"}}, {"extensions": {ROUND: {"at": "12:00"}}}, "03-20 12:00"),
    ],
)
def test_extends_changes_only_the_part_of_a_deadline_that_it_names(rivers, base, change, closes):
    rivers.save(**base)
    hub = hubrules.load_hub(put(rivers.root / "next.json", {"extends": "hub.json", **change}))
    assert f"{window(hub, ROUND).closes:%m-%d %H:%M}" == closes


def kind(name, **changes):
    return {"files": {"forecast": name + "/{round}-{team}-{model}.csv"}, **changes}


def test_the_faults_of_every_kind_of_file_come_together(rivers):
    rivers.config["columns"]["valid_on"]["equals"] = "issued + days(laed)"
    kinds = {
        "a": kind("a", descripton="A"),
        "b": kind("b", columns={"lead": {"values": ["one"]}}),
        "c": kind("c", rules=[{"id": "c", "check": "estimat > 0"}]),
        "d": kind("d", timezone="UTC"),
    }
    messages = [finding.message for finding in hubrules.lint(rivers.save(kinds=kinds)).findings]
    expected = ["laed", "descripton", '"one"', "estimat", "timezone"]
    assert len(messages) == len(expected), messages
    assert all(word in message for word, message in zip(expected, messages, strict=True))


def test_a_kind_repeats_no_fault_that_it_inherits(rivers):
    for place in list(keys_in(RIVERS))[::5]:
        rivers.config = copy.deepcopy(RIVERS)
        spoil(rivers.config, place)
        assert "for the kind" not in said(hubrules.lint(rivers.save(kinds={"a": kind("a")}))), place


def test_a_slip_beside_a_hubverse_config_hides_no_other(tmp_path):
    hubverse_hub(tmp_path, [hubverse_task({"quantile": hubverse_output(LEVELS)})])
    config = {"extends": "hub-config", "descripton": "Rivers", "rules": [{"id": "a", "check": "laed > 0"}]}
    first, second = hubrules.lint(put(tmp_path / "hub.json", config)).findings
    assert "descripton" in first.message and "laed" in second.message

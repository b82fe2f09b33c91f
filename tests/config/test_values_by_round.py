"""Values that depend on the round, in every command."""

import json
import pickle

import pytest
from support import ROOT, ROUND, codes, only, put, river_rows, said

import hubrules

BY_MONTH = {"from": 1, "to": 3, "when": "lead < 3 or month(round) == 4"}


def with_values(rivers, column, values):
    rivers.config["columns"][column]["values"] = values
    return rivers.save()


def offered(config, round, column):
    return list(dict.fromkeys(map(str, hubrules.template(config, round=round).table[column].to_pylist())))


@pytest.mark.parametrize(
    ("column", "values", "march", "april"),
    [
        ("lead", BY_MONTH, ["1", "2"], ["1", "2", "3"]),
        ("lead", [1, {"values": 2, "when": "issued > '2031-04-01'"}], ["1"], ["1", "2"]),
        (
            "lead",
            [{"values": [1, 2], "when": "month(round) == 3"}, {"values": [2, 3], "when": "month(round) == 4"}],
            ["1", "2"],
            ["2", "3"],
        ),
        ("gauge", {"table": "gauges.csv", "when": "gauge.bank > 3 * month(round)"}, ["007", "120"], ["120"]),
    ],
)
def test_each_round_has_its_own_values(rivers, column, values, march, april):
    config = with_values(rivers, column, values)
    assert not hubrules.lint(config).findings
    assert (offered(config, ROUND, column), offered(config, "2031-04-05", column)) == (march, april)


@pytest.mark.parametrize(
    ("type", "values", "expected"),
    [
        ("text", {"template": "{s}-{round}", "with": {"s": ["A", "B"]}}, [f"A-{ROUND}", f"B-{ROUND}"]),
        ("text", {"template": "run-{round}"}, [f"run-{ROUND}"]),
        ("date", {"from": "round", "to": "round + days(1)", "every": "day"}, [ROUND, "2031-03-16"]),
        ("date", {"from": "round + days(1)", "to": "2031-05-30", "every": "month-end"}, ["2031-03-31", "2031-04-30"]),
    ],
)
def test_templates_and_ranges_may_name_the_round(rivers, type, values, expected):
    del rivers.config["columns"]["lead"], rivers.config["columns"]["valid_on"]
    rivers.config["columns"]["extra"] = {"type": type, "values": values}
    assert offered(rivers.save(), ROUND, "extra") == expected


def test_a_value_of_another_round_is_named_as_one(rivers):
    with_values(rivers, "lead", BY_MONTH)
    assert rivers.check().ok
    rivers.rows = river_rows(leads=(1, 3))
    assert f'lead "3" belongs to another round, not to {ROUND}' in only(rivers.check()).message


@pytest.mark.parametrize(
    "values",
    [
        BY_MONTH | {"required": True},
        {"from": 1, "to": 3, "required": {"when": "lead < 3 or month(round) == 4"}},
        {"from": 1, "to": 3, "required": [1, {"values": 3, "when": "month(round) == 4"}]},
    ],
)
def test_required_values_depend_on_the_round(rivers, values):
    with_values(rivers, "lead", values)
    assert hubrules.validate(rivers.submit("lab-flow")).ok
    assert set(codes(hubrules.validate(rivers.submit("lab-flow", "2031-04-05")))) == {"missing-rows"}


def test_a_task_with_no_values_is_not_in_the_round(rivers):
    rivers.config["tasks"]["height"]["values"]["quantity"] = {"values": "height", "when": "month(round) == 4"}
    rivers.rows = [row for row in rivers.rows if row["quantity"] == "state"]
    path = rivers.write()
    assert offered(rivers.save(), ROUND, "quantity") == ["state"]
    assert hubrules.read(path).table.num_rows == len(rivers.rows)
    assert set(hubrules.ensemble(rivers.root, round=ROUND).table["quantity"].to_pylist()) == {"state"}
    assert pickle.loads(pickle.dumps(hubrules.load_hub(rivers.root))).rounds[ROUND].tasks[0].name == "state"


def test_describe_and_export(rivers, cli):
    del rivers.config["output_columns"]
    del rivers.config["tasks"]["height"]["rules"]
    config = with_values(rivers, "lead", BY_MONTH)
    assert "depends on the round: `lead < 3 or month(round) == 4`" in hubrules.describe(config)
    assert cli("export", "--output", "out").code == 0
    rounds = json.loads((rivers.root / "out/hub-config/tasks.json").read_text(encoding="utf-8"))["rounds"]
    leads = [round["model_tasks"][0]["task_ids"]["lead"]["optional"] for round in rounds]
    assert (leads[0], leads[-1]) == ([1, 2], [1, 2, 3])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"columns": {"lead": {"values": BY_MONTH | {"when": "laed < 3"}}}}, 'Did you mean "lead"'),
        ({"columns": {"lead": {"values": BY_MONTH | {"when": "month(round) == 4"}}}}, "no file can pass"),
        ({"rounds": [{"ids": {"template": "{round}"}}]}, "cannot depend on the round"),
        ({"tasks": {"state": {"outputs": {"pmf": {"ids": {"template": "{round}"}}}}}}, "cannot depend on the round"),
    ],
)
def test_faults(rivers, change, words):
    assert words in said(hubrules.lint(put(rivers.root / "next.json", {"extends": "hub.json", **change})))


def test_the_frozen_config_means_what_it_did():
    group = hubrules.load_hub(ROOT / "tests/frozen/by-round").rounds["2031-04-30"]
    sets = [group.allowed(group.tasks[0], name) for name in group.columns]
    assert [(values.values, values.required) for values in sets] == [
        (("A-2031-04-30", "B-2031-04-30"), ()),
        (("2031-05-01", "2031-05-02"), ()),
        (("5", "6"), ("5",)),
    ]


@pytest.mark.parametrize(("first_new_round", "overlaps"), [("2031-03-22", False), ("2031-03-15", True)])
def test_tasks_overlap_only_if_they_do_in_one_round(rivers, first_new_round, overlaps):
    tests = {"old": "round <= '2031-03-15'", "new": f"round >= '{first_new_round}'"}
    tasks = {
        name: {"values": {"quantity": {"values": "height", "when": when}}, "outputs": {"mean": {}}}
        for name, when in tests.items()
    }
    report = hubrules.lint(rivers.save(tasks=tasks))
    assert report.ok != overlaps and ("in round 2031-03-15" in said(report)) == overlaps

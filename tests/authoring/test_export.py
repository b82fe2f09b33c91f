import pytest
from support import ROOT, codes, put

import hubrules
from hubrules.api.authoring import export

FLU = ROOT / "hub-configs/flusight-2023-24/model-output/example-model/2023-11-18-example-model.csv"


def test_an_export_keeps_what_it_can_and_lists_the_rest(cli, tmp_path):
    ran = cli("export", "--hub", "flusight-2023-24", "-o", "out")
    assert ran.code == 0 and "23:00" in ran.out and "short-names" in ran.out and "below-population" not in ran.out
    assert not hubrules.lint("out").findings
    for old, new, expected in [
        ("", "", []),
        ("1,2023-11-25", "1,2023-12-02", ["derived-value"]),
        (",0.99,391", ",0.99,391000000", ["below-population"]),
    ]:
        assert (
            codes(hubrules.validate(put(tmp_path / FLU.name, FLU.read_text(encoding="utf-8").replace(old, new)), "out"))
            == expected
        )


def test_a_hub_that_hubverse_cannot_express(rivers, cli):
    ran = cli("export", "-o", "out")
    assert ran.code == 2 and "kind, level and estimate" in ran.err and not (rivers.root / "out").exists()


def test_the_function_writes_only_when_asked(tmp_path):
    files = export("flusight-2023-24")
    assert "hub-config/tasks.json" in files.contents and not list(tmp_path.iterdir())
    assert any("23:00" in loss for loss in files.lost)
    assert len(files.write(tmp_path)) == len(files.contents) and hubrules.lint(tmp_path).ok


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ({"check": "value < gauge.bank"}, True),
        ({"check": "value < gauge.bank", "where": "quantity == 'height'"}, True),
        ({"check": "value < gauge.bank", "where": "lead == 1"}, False),
        ({"check": "value < gauge.bank", "severity": "warning"}, False),
        ({"check": "value <= gauge.bank"}, False),
        ({"check": "gauge.bank is not None and value < gauge.bank"}, True),
        ({"check": "gauge.name is not None and value < gauge.bank"}, False),
        ({"check": "not value == 3 and value < gauge.bank"}, False),
        ({"check": "valid_on == issued + days(1)"}, True),
        ({"check": "round == issued + days(0)"}, False),
    ],
)
def test_a_rule_is_kept_only_if_an_optional_check_says_the_same(rivers, rule, kept):
    del rivers.config["output_columns"], rivers.config["tasks"]["height"]["rules"]
    rivers.save(rules=[{"id": "in-its-banks", **rule}])
    files = export()
    checks = files.contents["hub-config/validations.yml"].count(b" fn: ")
    assert checks == (2 if kept else 1)  # One is for the formula of valid_on.
    assert any("in-its-banks" in loss for loss in files.lost) != kept


@pytest.fixture
def plain(rivers):
    """The made-up hub, less what hubverse cannot express."""
    del rivers.config["output_columns"], rivers.config["tasks"]["height"]["rules"]
    return rivers


@pytest.mark.parametrize(
    "changes",
    [
        {"metadata": {}},
        {"metadata": {"schema": {"properties": {"note": {}}, "additionalProperties": False}}},
        {"timezone": "UTC"},
        {"timezone": "Etc/GMT+5"},
        {"timezone": "CET"},
    ],
)
def test_an_export_has_what_hubadmin_asks_for(plain, changes):
    plain.save(**changes)
    export().write(plain.root / "out")
    assert not hubrules.lint("out").findings


def test_a_zone_is_replaced_by_one_that_keeps_its_time(plain):
    plain.save(timezone="CET")
    assert b"Africa/Ceuta" in export().contents["hub-config/admin.json"]


@pytest.mark.parametrize("name", ["location", "age_group", "target"])
def test_numbers_become_text_where_hubverse_wants_text(plain, name):
    plain.config["columns"][name] = {"type": "integer", "values": [1, 2]}
    plain.save()
    files = export()
    files.write(plain.root / "out")
    assert not hubrules.lint("out").findings
    assert any(f"the type of {name}" in loss for loss in files.lost)


@pytest.mark.parametrize(("name", "value"), [("origin_date", "today"), ("target_date", "soon")])
def test_what_hubadmin_would_refuse_is_not_written(plain, name, value):
    plain.config["columns"][name] = {"type": "text", "values": [value]}
    plain.save()
    with pytest.raises(hubrules.HubrulesError, match=r"in tasks\.json"):
        export()

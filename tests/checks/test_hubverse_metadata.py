"""Metadata in a hubverse hub: read as R reads it, but for the verdicts that docs/hubverse.md lists."""

import pytest
from support import LEVELS, METADATA, codes, hubverse_hub, hubverse_output, hubverse_task, put, said

import hubrules

NAMES = "team_abbr: lab\nmodel_abbr: flow\n"


@pytest.fixture
def check(tmp_path):
    hubverse_hub(tmp_path, [hubverse_task({"quantile": hubverse_output(LEVELS)})])

    def check(text, note=True, name=METADATA):
        schema = {"properties": {"team_abbr": {}, "model_abbr": {}, "note": note}}
        put(tmp_path / "hub-config/model-metadata-schema.json", schema)
        return hubrules.validate(put(tmp_path / name, text))

    return check


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12:30", "12:30"),
        ("1_000", "1_000"),
        ("1_0.5", "1_0.5"),
        ("0b11", "0b11"),
        ("0x1F", 31),
        ("010", 8),
        ("1e3", "1e3"),
        ("yes", True),
        (">\n  a", "a"),
        ("|\r\n  a\r", "a"),
        (">\n  a\nmore: 1", "a\n"),
        # Here R reads otherwise.
        ("N", "N"),
        ("Y", "Y"),
        ("~", None),
        ("4294967296", 2**32),
    ],
)
def test_how_a_value_is_read(check, text, value):
    assert not check(f"{NAMES}note: {text}\n", {"const": value}).findings


def test_a_list_of_one_item_is_no_text(check):
    assert "still a list" in said(check(f"{NAMES}note:\n- a\n", {"type": "string"}))
    assert not check(f"{NAMES}note:\n- a\n", {"type": "array"}).findings


def test_a_model_may_be_named_by_a_number(check):
    assert not check("team_abbr: lab\nmodel_abbr: 2\n", name="model-metadata/lab-2.yml").findings
    assert 'quotes: "007"' in said(check("team_abbr: lab\nmodel_abbr: 007\n", name="model-metadata/lab-007.yml"))


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (f"{NAMES}more: Zoë\n".encode("latin-1"), METADATA, "not UTF-8"),
        (f"{NAMES}---\n{NAMES}", METADATA, "more than one document"),
        (NAMES, "model-metadata/lab-flow.yaml", "lab-flow.yml"),
        ("team_abbr: lab\nmodel_abbr: v1.2\n", "model-metadata/lab-v1.2.yml", "name"),
        (f"{NAMES}note: Y\n", METADATA, "true or false"),
        (f"{NAMES}note: n\n", METADATA, "true or false"),
    ],
)
def test_what_r_passes_and_we_refuse(check, text, name, words):
    report = check(text, {"type": "boolean"}, name)
    assert codes(report)
    assert words in said(report)


@pytest.mark.parametrize(
    ("name", "text", "severities"),
    [
        ("time", "12:30:00Z", []),
        ("time", "12:30:00", ["warning"]),
        ("time", "12:30:00+01", ["warning"]),
        ("time", "12:30", ["error"]),
        ("time", "24:00:00", ["error"]),
        ("date-time", "2031-03-15 12:30:00", ["warning"]),
        ("date-time", "2031-02-30T12:30:00", ["error"]),
        ("date", "12:30:00", ["error"]),
    ],
)
def test_a_time_that_only_r_takes_is_a_warning(check, name, text, severities):
    report = check(f"{NAMES}note: {text}\n", {"format": name})
    assert [finding.severity for finding in report.findings] == severities


def test_such_a_time_excuses_no_other_fault(check):
    assert "does not name its model" in said(check("note: 12:30:00\n", {"format": "time"}))

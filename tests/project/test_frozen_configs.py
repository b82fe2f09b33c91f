"""The frozen configs use every key, and keep their meaning. Those not tried here are tried beside their feature."""

import json
import shutil

import pytest
from support import ROOT, codes, put

import hubrules
from hubrules.documents.schema.own import own_schema

FROZEN = ROOT / "tests/frozen"
SCHEMA = own_schema("hub")


def keys_offered(schema, place="#"):
    """The address in the schema of each key that a config may have."""
    for word, inner in schema.items():
        if word == "properties":
            for key, part in inner.items():
                yield f"{place}/{word}/{key}"
                yield from keys_offered(part, f"{place}/{word}/{key}")
        elif isinstance(inner, dict) and word != "if":
            yield from keys_offered(inner, f"{place}/{word}")


def keys_used(data, schema=SCHEMA, place="#"):
    """The address in the schema of each key that `data` has."""
    if reference := schema.get("$ref"):
        target = SCHEMA if reference == "#" else SCHEMA["$defs"][reference.rpartition("/")[2]]
        yield from keys_used(data, target, reference)
    for word in schema.keys() & {"then", "else"}:
        yield from keys_used(data, schema[word], f"{place}/{word}")
    if isinstance(data, list) and "items" in schema:
        for item in data:
            yield from keys_used(item, schema["items"], f"{place}/items")
    if isinstance(data, dict):
        for key, value in data.items():
            if key in schema.get("properties", {}):
                yield f"{place}/properties/{key}"
                yield from keys_used(value, schema["properties"][key], f"{place}/properties/{key}")
            elif isinstance(schema.get("additionalProperties"), dict):
                yield from keys_used(value, schema["additionalProperties"], f"{place}/additionalProperties")


def test_every_key_is_in_a_frozen_config():
    configs = [json.loads(path.read_text(encoding="utf-8")) for path in FROZEN.glob("*/hub.json")]
    used = {key for config in configs for key in keys_used(config)}
    assert sorted(set(keys_offered(SCHEMA)) - used) == []


@pytest.mark.parametrize("name", sorted(path.name for path in FROZEN.iterdir()))
def test_lint_passes(name):
    assert hubrules.lint(FROZEN / name).ok


def forecast(folder, name, header, rows):
    return put(folder / name, "\n".join([header, *rows, ""]))


OUTPUT = "output_type,output_type_id,value"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["A-2031-04-30,2031-05-01,5", "A-2031-04-30,2031-05-01,6"], []),
        (["A-2031-03-31,2031-05-01,5"], ["unknown-value"]),
        (["A-2031-04-30,2031-05-03,5"], ["unknown-value"]),
        (["A-2031-04-30,2031-05-01,5", "A-2031-04-30,2031-05-01,4"], ["unknown-value"]),
        (["A-2031-04-30,2031-05-01,6"], ["missing-rows"]),
    ],
)
def test_values_by_round(tmp_path, rows, expected):
    path = forecast(tmp_path, "2031-04-30-a-b.csv", f"scenario,day,month,{OUTPUT}", [f"{row},mean,,1" for row in rows])
    assert codes(hubrules.validate(path, FROZEN / "by-round")) == expected


def test_a_hub_of_packed_files_takes_no_plain_one(tmp_path):
    path = forecast(tmp_path, "2031-03-15-a-b.csv", f"site,{OUTPUT}", ["N,mean,,1"])
    assert codes(hubrules.validate(path, FROZEN / "packed")) == ["file-format"]


def test_a_hub_that_publishes_by_unit_refuses_a_field_of_the_wrong_type(tmp_path):
    shutil.copytree(FROZEN / "ensembles", tmp_path, dirs_exist_ok=True)
    assert hubrules.validate(put(tmp_path / "model-metadata/a-m.yml", "gauges: ['007']")).ok
    assert codes(hubrules.validate(put(tmp_path / "model-metadata/a-m.yml", "gauges: 7"))) == ["metadata-invalid"]


def test_scores(tmp_path):
    shutil.copytree(FROZEN / "scores", tmp_path, dirs_exist_ok=True)
    seen = put(tmp_path / "seen.csv", "lake,value\nnorth,4\n")
    quantiles = ["north,quantile,0.1,1", "north,quantile,0.5,4", "north,quantile,0.9,9"]
    bell = ["north,bell,spread,2", "north,bell,centre,4"]
    path = forecast(tmp_path, "model-output/a-b/spring-a-b.csv", f"lake,{OUTPUT}", [*quantiles, *bell])
    assert not hubrules.validate(path).findings
    [scores] = hubrules.score(observed=seen).table.to_pylist()
    assert scores["crps"] == pytest.approx(2 * (2**0.5 - 1) / 3.14159265**0.5)  # A normal's, at its mean.
    joined = put(tmp_path / "joined.json", {"extends": "hub.json", "scoring": {"count_distribution": "joined"}})
    [by_lines] = hubrules.score(hub=joined, observed=seen).table.to_pylist()
    assert scores["log_score"] == pytest.approx(-2.1, abs=0.15)
    assert scores["log_score"] != pytest.approx(by_lines["log_score"])
    forecast(tmp_path, path, f"lake,{OUTPUT}", [*quantiles, bell[0]])
    assert codes(hubrules.validate(path)) == ["missing-rows"]


def test_observed_data(tmp_path):
    for name in ("v1", "observed"):
        shutil.copytree(FROZEN / name, tmp_path / name)
    hub = tmp_path / "observed"
    put(hub / "about/a-b.yml", "id: a-b\nlicence: mit\n")
    rows = [f"2031-03-15,1 wk level,01,2031,quantile,{level},8" for level in (0.25, 0.5, 0.75)]
    forecast(hub, "out/a-b/2031-03-15-a-b.csv", "origin,what,site,season,kind,id,amount", rows)
    # The week to 22 March is the sum of seven days, which the table dates six days early.
    versions = [
        ("TRUE", "2031-03-25", 5),
        ("TRUE", "2031-04-01", 2),
        ("TRUE", "2031-04-02", 7),
        ("FALSE", "2031-04-01", 9),
    ]
    seen = [f"2031-03-{day},North,{checked},{on},{metres}" for day in range(10, 17) for checked, on, metres in versions]
    header = "week_start,station,checked,published,metres"
    forecast(hub, "seen/levels.csv", header, seen)
    assert hubrules.score(hub).table["ae_median"].to_pylist() == [7 * 2 - 8]
    forecast(hub, "seen/levels.csv", header.replace("metres", "feet"), seen)
    with pytest.raises(hubrules.HubrulesError, match="metres"):
        hubrules.score(hub)

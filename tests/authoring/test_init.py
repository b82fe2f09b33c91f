import json

import pytest
from support import (
    FILE,
    LEVELS,
    ROOT,
    ROUND,
    as_csv,
    bundled_example,
    codes,
    hubverse_hub,
    hubverse_output,
    hubverse_samples,
    hubverse_task,
    put,
    read_csv,
)

import hubrules
from hubrules.api.authoring import init
from hubrules.config.load import bundled_names

FLU = ROOT / "hub-configs/flusight-2023-24/model-output/example-model/2023-11-18-example-model.csv"


@pytest.mark.parametrize("options", [[], ["--from", FLU], *(["--like", name] for name in bundled_names())])
def test_init_writes_a_working_hub_and_never_overwrites(cli, tmp_path, options):
    assert cli("init", "new", *options).code == 0
    assert not hubrules.lint("new").findings
    report = hubrules.validate("new")
    assert report.files and not report.findings
    assert (tmp_path / "new" / json.loads((tmp_path / "new/hub.json").read_text(encoding="utf-8"))["$schema"]).is_file()
    put(tmp_path / "new/hub.json", "mine")
    (tmp_path / "new/hub.schema.json").unlink()
    assert cli("init", "new", *options).code == 2
    assert (tmp_path / "new/hub.json").read_text(encoding="utf-8") == "mine" and not (
        tmp_path / "new/hub.schema.json"
    ).exists()


@pytest.mark.parametrize("name", ["covid-2020", "dod-cli-2022", "europe-covid", "flusight-2023-24", "wnv-2022"])
def test_an_inferred_hub_takes_its_file(cli, name):
    path = bundled_example(name)
    assert cli("init", "new", "--from", path).code == 0 and hubrules.validate(path, "new").ok


def test_inference_finds_the_formula(cli, tmp_path):
    cli("init", "new", "--from", FLU)
    wrong = put(tmp_path / FLU.name, FLU.read_text(encoding="utf-8").replace("2023-11-25", "2023-12-02"))
    assert codes(hubrules.validate(wrong, "new")) == ["derived-value"]


def test_a_hubverse_hub_migrates_with_its_verdicts_and_its_template_passes(cli, tmp_path):
    outputs = {"quantile": hubverse_output(LEVELS), "sample": hubverse_samples(2, 5, ["issued", "gauge"], False)}
    hubverse_hub(tmp_path, [hubverse_task(outputs), hubverse_task(outputs, "flow")])
    assert cli("template", "--round", ROUND, "-o", "t.csv").code == 0
    rows = [row | {"value": 1} for row in read_csv("t.csv")]
    assert len(rows) == 2 * 4 * (3 + 2) and not hubrules.validate(put(tmp_path / FILE, as_csv(rows))).findings
    assert cli("init", ".", "--like", "hub-config").code == 0
    put(tmp_path / FILE, as_csv(rows).replace(",0.5,", ",0.50,"))
    assert (
        codes(hubrules.validate(FILE, "hub.json")) == codes(hubrules.validate(FILE, "hub-config")) == ["unknown-value"]
    )


def test_init_like_a_hub_with_a_task_removed(rivers, cli):
    rivers.save(verdicts="hubverse-4", tasks=rivers.config["tasks"] | {"state": None})
    assert cli("init", "new", "--like", ".").code == 0 and hubrules.lint("new").ok


def test_the_function_writes_only_when_asked(tmp_path):
    files = init("new")
    assert "hub.json" in files.contents and files.notes and not list(tmp_path.iterdir())
    assert len(files.write(tmp_path / "new")) == len(files.contents) and hubrules.validate("new").ok


def test_like_and_from_exclude_each_other():
    with pytest.raises(hubrules.HubrulesError, match="not both"):
        init("new", like="wnv-2022", forecast=FLU)


@pytest.mark.parametrize(
    ("ends", "formula"),
    [
        (["2031-03-22", "2031-03-29"], "issued + weeks(lead)"),
        (["2031-03-21", "2031-03-28"], "issued + weeks(lead) - days(1)"),
        (["2031-03-18", "2031-03-19"], "issued + days(lead) + days(2)"),
        (["2031-03-18", "2031-03-20"], None),
        (["2031-03-22", "NA"], None),
    ],
)
def test_a_date_gets_a_formula_only_if_every_row_fits_it(tmp_path, ends, formula):
    point = {"output_type": "mean", "output_type_id": "NA", "value": 1}
    rows = [{"issued": ROUND, "lead": lead, "ends": end, **point} for lead, end in enumerate(ends, 1)]
    config = json.loads(init("new", forecast=put(tmp_path / FILE, as_csv(rows))).contents["hub.json"])
    assert config["columns"]["ends"].get("equals") == formula


def test_a_hub_with_no_target_column_keeps_none(rivers):
    rivers.config["columns"]["target"] = {"type": "text", "values": ["upstream"]}
    rivers.save(target_columns=[])
    init("new", like=".").write(rivers.root / "new")
    assert hubrules.load_hub("new").target_columns == ()


@pytest.mark.parametrize(("value", "verdict"), [("1", "passes the 1 file"), ("Inf", "refuses 1 of the 1 file")])
def test_a_config_from_one_file_is_tried_on_it(tmp_path, value, verdict):
    rows = [{"issued": ROUND, "gauge": "007", "output_type": "mean", "output_type_id": "NA", "value": value}]
    assert verdict in " ".join(init("new", forecast=put(tmp_path / FILE, as_csv(rows))).notes)

"""`init --from` a folder: the config passes the archive, and says what it made of it."""

import datetime as dt
import gzip
import json
from pathlib import Path

import pytest
from support import FILE, as_csv, codes, put, river_rows

import hubrules
from hubrules.api.authoring import init

ROUNDS = ("2031-03-03", "2031-03-10")
MODELS = ("lab-flow", "uni-tide", "firm-wave")


def quantiles(round=ROUNDS[0], sites=("007", "120")):
    ends = {step: dt.date.fromisoformat(round) + dt.timedelta(days=7 * step - 2) for step in (1, 2)}
    return [
        {
            "made": round,
            "target": f"{step} wk depth",
            "ends": str(end),
            "site": site,
            "p": level,
            "cm": 10 * level + step,
        }
        for site in sites
        for step, end in ends.items()
        for level in (0.1, 0.5, 0.9)
    ]


def chances(round=ROUNDS[0]):
    shares = {"007": (0.2, 0.3, 0.5), "120": (0.1, 0.25, 0.65)}
    return [
        {"made": round, "site": site, "alert": alert, "chance": share}
        for site, own in shares.items()
        for alert, share in zip(("low", "mid", "high"), own, strict=True)
    ]


def archive(pattern, models=MODELS, rows=quantiles):
    for index, round in enumerate(ROUNDS):
        for model in models:
            for river in ("ouse", "wye"):
                team, _, name = model.partition("-")
                path = pattern.format(round=round, model=model, river=river, week=f"W{index}", team=team, name=name)
                put(Path(path), as_csv(rows(round)))


def inferred(source="."):
    files = init(".", forecast=source)
    files.write(Path("."))
    return json.loads(files.contents["hub.json"]), "\n".join(files.notes)


def refused():
    return {Path(file.path).name for file in hubrules.validate(".").files if not file.ok}


@pytest.mark.parametrize(
    ("pattern", "wanted"),
    [
        ("in/{model}/{round}-{model}.csv", "in/{team}-{model}/{round}-{team}-{model}.csv"),
        ("depth-{round}-{model}.csv", "depth-{round}-{team}-{model}.csv"),
        ("in/{round}/{model}_{round}.csv", "in/{round}/{team}-{model}_{round}.csv"),
        ("in/{team}/{round}-{team}-{name}.csv", "in/{team}/{round}-{team}-{model}.csv"),
        ("in/{river}/{name}/{round}-{name}.csv", "in/{series}/{model}/{round}-{model}.csv"),
        ("in/{river}/{round}-{river}-{model}.csv", "in/{series}/{round}-{series}-{team}-{model}.csv"),
        ("in/{name}/{round}-{name}-{river}.csv", "in/{model}/{round}-{model}-{series}.csv"),
        ("in/{name}/{week}-{name}-{round}.csv", "in/{model}/{round}-{model}-{sent}.csv"),
        ("in/{week}-{name}.csv", "in/{round}-{model}.csv"),
    ],
)
def test_the_layout(pattern, wanted):
    archive(pattern)
    assert inferred()[0]["files"]["forecast"] == wanted
    report = hubrules.validate(".")
    assert len(report.files) >= 6 and not report.findings


def test_columns_are_told_apart_by_what_they_hold():
    archive("in/{model}/{round}-{model}.csv")
    config, _ = inferred("in")
    assert config["output_columns"] == {"type": None, "id": "p", "value": "cm"}
    assert config["columns"]["ends"]["equals"] == "made + weeks(target.n) - days(2)"
    assert config["rounds"] == [{"dates": {"from": ROUNDS[0], "to": ROUNDS[1], "every": "week"}}]


def test_kinds_metadata_and_documents():
    archive("in/{model}/{round}-{model}.csv")
    archive("alerts/{model}/{round}-{model}.csv", models=["new-comer"], rows=chances)
    for model in MODELS:
        put(Path(f"in/{model}/about-{model}.yml"), "a: 1")
        put(Path(f"in/{model}/{ROUNDS[0]}-{model}-notes.md"), "Notes")
    put(Path(f"truth/{ROUNDS[0]}-depths.csv"), "site,cm\n007,1.5\n120,2.5\n")
    config, notes = inferred()
    assert config["files"]["metadata"] == "in/{team}-{model}/about-{team}-{model}.yml"
    assert config["files"]["ignore"] == ["*-notes.md"]
    assert config["kinds"]["alerts"]["tasks"]["forecast"]["outputs"] == {"pmf": {"ids": ["low", "mid", "high"]}}
    assert "depths.csv: no column holds output types" in notes and not hubrules.validate(".").findings


def test_faulty_files_do_not_widen_the_config_in_silence():
    archive("in/{model}/{round}-{model}.csv")
    faulty = {
        "a-zeros": quantiles(sites=("7", "120")),
        "a-negative": [row | {"cm": row["cm"] - 9} for row in quantiles()],
        "a-late": [row | {"ends": "2031-04-01"} for row in quantiles()],
        "a-wide": [row | {"note": "x"} for row in quantiles()],
        "a-total": [*quantiles(), dict.fromkeys(quantiles()[0], "") | {"made": "Total", "cm": "many"}],
        "a-short": quantiles()[1:],
    }
    for model, rows in (faulty | {"a-lone": quantiles(sites=("999",))}).items():
        put(Path(f"in/{model}/{ROUNDS[0]}-{model}.csv"), as_csv(rows))
    _, notes = inferred()
    assert refused() == {f"{ROUNDS[0]}-{model}.csv" for model in faulty}
    assert 'site takes "999", seen only in a-lone' in notes and "unlike most files, it has note" in notes
    assert "refuses 4 of the 11" in notes


def test_files_as_people_save_them():
    text = as_csv(quantiles())
    put(Path(f"in/{ROUNDS[0]}-a.csv"), text.replace(",", ";").replace(".", ",").replace(ROUNDS[0], "03.03.2031"))
    put(Path(f"in/{ROUNDS[0]}-b.csv.gz"), gzip.compress(text.encode()))
    put(Path(f"in/{ROUNDS[0]}-c.csv"), b"")
    config, notes = inferred()
    assert config["files"]["formats"] == ["csv", "csv.gz"] and "c.csv: the file is empty" in notes
    assert config["tasks"]["N wk depth"]["outputs"]["quantile"]["ids"] == [0.1, 0.5, 0.9]
    assert refused() == {f"{ROUNDS[0]}-a.csv", f"{ROUNDS[0]}-c.csv"}


def test_a_bins_end_gets_a_formula():
    def bins(round):
        edges = [(0, 0.5, 0.1), (0.5, 1, 0.2), (1, 1.5, 0.3), (1.5, 99, 0.4)]
        return [{"site": "a", "low": low, "high": high, "value": share} for low, high, share in edges]

    archive("in/{round}-{model}.csv", rows=bins)
    inferred()
    assert not refused()
    path = Path(f"in/{ROUNDS[0]}-{MODELS[0]}.csv")
    assert codes(hubrules.validate(put(path, path.read_text(encoding="utf-8").replace("99", "2")))) == ["derived-value"]


def test_a_folder_with_no_forecast_says_why():
    put(Path("in/depths.csv"), as_csv(quantiles()))
    with pytest.raises(hubrules.HubrulesError, match=r"depths\.csv: the name holds no round"):
        inferred()


def test_ids_that_mix_levels_and_categories(tmp_path, cli):
    forecast = put(tmp_path / FILE, as_csv(river_rows()))
    assert cli("init", "new", "--from", forecast).code == 0
    assert hubrules.validate(forecast, "new").ok


def test_ids_that_cannot_be_found_are_asked_for(tmp_path, cli):
    rows = [row | {"estimate": "7"} for row in river_rows() if row["kind"] == "pmf"]
    assert "name one output_type_id" in cli("init", "new", "--from", put(tmp_path / FILE, as_csv(rows))).err


def with_column(name, cell):
    return lambda round: [{name: cell, **row} for row in quantiles(round)]


@pytest.mark.parametrize("block", ["360610001001234", "9007199254740993"])
def test_a_long_code_keeps_its_digits(block):
    archive("in/{model}/{round}-{model}.csv", rows=with_column("block", block))
    assert inferred()[0]["columns"]["block"] == {"type": "text", "values": [block]}
    assert not refused()


@pytest.mark.parametrize(
    ("column", "pattern"),
    [("series", "in/{river}/{model}/{round}-{model}.csv"), ("sent", "in/{model}/{round}-{model}-2031-01-01.csv")],
)
def test_no_part_takes_a_columns_name(column, pattern):
    archive(pattern, rows=with_column(column, "a"))
    assert list(inferred()[0]["files"]["parts"]) == [f"{column}2"]
    assert not refused()


def test_a_kind_may_lack_the_main_kinds_target_column():
    archive("in/{model}/{round}-{model}.csv", rows=lambda round: [{"Target": "a", **row} for row in chances(round)])
    archive("more/{model}/{round}-{model}.csv", MODELS[:2], rows=chances)
    assert inferred()[0]["kinds"]["more"]["target_columns"] == []
    assert not refused()


@pytest.mark.parametrize("name", ["in/flow/9999-12-31-flow.csv", "in/o'clock/2031-03-03-o'clock.csv"])
def test_a_name_that_no_hub_could_take_is_left_out(name):
    archive("in/{name}/{round}-{name}.csv")
    put(Path(name), as_csv(quantiles()))
    assert name in inferred()[1].partition("Left out:")[2]

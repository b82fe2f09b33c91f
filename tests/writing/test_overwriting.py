"""No command replaces one of its inputs, or a file of another kind."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from analysis_support import SEEN
from support import FILE, ROUND, as_csv, put, read_csv, river_rows

import hubrules

OTHER = f"model-output/lab-pool/{ROUND}-lab-pool.csv"
COMMANDS = {
    "template": ["template", "--round", ROUND],
    "ensemble": ["ensemble", "--round", ROUND],
    "score": ["score", "--observed", "seen.csv"],
}


@pytest.fixture
def hub(rivers):
    rivers.submit("lab-flow")
    rivers.submit("lab-pool", shift=1)
    put(rivers.root / "seen.csv", SEEN)
    put(rivers.root / "notes.csv", "who,what\nme,keep this\n")
    return rivers


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("victim", [FILE, "gauges.csv", "seen.csv", "notes.csv", "hub.json"])
def test_other_files_stay(hub, cli, command, victim):
    before = (hub.root / victim).read_bytes()
    ran = cli(*COMMANDS[command], "-o", victim)
    assert ran.code == 2
    assert (hub.root / victim).read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="it needs symbolic links")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_link_is_no_way_round(hub, cli, command):
    os.symlink(FILE, "link.csv")
    before = (hub.root / FILE).read_bytes()
    assert "would overwrite" in cli(*COMMANDS[command], "-o", "link.csv").err
    assert (hub.root / FILE).read_bytes() == before


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_an_earlier_run_is_replaced(hub, cli, command, name):
    put(hub.root / name, "")
    assert cli(*COMMANDS[command], "-o", name).code == 0
    before = (hub.root / name).read_bytes()
    hub.submit("lab-flow", shift=2)
    narrower = ["--only", "lead=1"] if command == "template" else []
    assert cli(*COMMANDS[command], *narrower, "-o", name).code == 0
    assert (hub.root / name).read_bytes() != before


def test_an_ensemble_in_the_hubs_tree_is_replaced_once_it_is_known_as_one(hub, cli):
    output = f"model-output/hub-middle/{ROUND}-hub-middle.csv"
    put(hub.root / "model-metadata/hub-middle.yml", "id: hub-middle\n")
    for _ in range(2):
        assert cli(*COMMANDS["ensemble"], "-o", output).code == 0
    hub.submit("lab-flow", shift=2)
    assert "ensemble.model" in cli(*COMMANDS["ensemble"], "-o", output).err
    hub.save(ensemble={"model": "hub-middle"})
    assert cli(*COMMANDS["ensemble"], "-o", output).code == 0


def test_a_page_replaces_only_a_page(hub, cli):
    put(hub.root / "index.html", "<p>Our hub</p>")
    assert "is not a page that hubrules drew" in cli("report", "-o", "index.html").err
    assert [cli("report", "-o", "page.html").code for _ in range(2)] == [0, 0]


def test_a_result_keeps_its_guard(hub):
    with pytest.raises(hubrules.HubrulesError, match="which this is made from"):
        hubrules.read().write(FILE)


@pytest.mark.parametrize("listed", [False, True])
def test_a_teams_formula_is_defused_but_not_the_hubs_own_value(rivers, listed):
    rivers.config["columns"]["gauge"] = {"type": "text", "values": ["=1+1"]} if listed else {"type": "text"}
    del rivers.config["tasks"]["height"]["rules"]
    rivers.submit("lab-flow", gauges=["=1+1"])
    for result in (hubrules.ensemble(round=ROUND), hubrules.read()):
        result.write(f"{len(result.table.columns)}.csv")
        written = read_csv(f"{len(result.table.columns)}.csv")
        assert written[0]["gauge"] == ("=1+1" if listed else "'=1+1")
        assert any("formula" in note for note in result.notes) is not listed
        assert result.table["gauge"][0].as_py() == "=1+1"


@pytest.mark.parametrize(("name", "code"), [("scores.xlsx", 2), ("scores.json", 2), ("scores.txt", 0), ("scores", 0)])
def test_scores_are_not_csv_under_another_formats_name(hub, cli, name, code):
    assert cli(*COMMANDS["score"], "-o", name).code == code


@pytest.mark.parametrize(("victim", "code"), [(FILE, 0), (OTHER, 2), ("gauges.csv", 2), ("notes.csv", 2)])
def test_fix_replaces_its_original_and_no_other_file(hub, cli, victim, code):
    before = (hub.root / victim).read_bytes()
    put(hub.root / FILE, (hub.root / FILE).read_text(encoding="utf-8").replace(",", ";"))
    assert cli("fix", FILE, "-o", victim).code == code
    assert (hub.root / victim).read_bytes() == before


def test_fix_replaces_no_forecast_of_a_series_that_only_its_folder_names(rivers):
    rivers.config["files"] |= {"forecast": "out/{river}/{round}-{team}-{model}.csv", "parts": {"river": ["exe", "dee"]}}
    ours, theirs = (rivers.write(name=f"out/{river}/{ROUND}-lab-flow.csv") for river in ("exe", "dee"))
    put(theirs, as_csv(river_rows(shift=1)))
    with pytest.raises(hubrules.HubrulesError, match=f"of lab-flow for round {ROUND} and river dee"):
        hubrules.fix(ours, output=theirs)


def test_a_name_with_two_hyphens_is_no_forecasts(hub):
    for by in ("gauge", "lead"):
        hubrules.score(observed="seen.csv", by=by, output="scores-by-something.csv")
        assert by in read_csv("scores-by-something.csv")[0]


def test_an_ensemble_is_refused_its_output_before_any_forecast_is_read(hub):
    with ThreadPoolExecutor() as closed:
        pass
    with pytest.raises(hubrules.HubrulesError, match="is not an ensemble of this hub"):
        hubrules.ensemble(round=ROUND, output="notes.csv", executor=closed)

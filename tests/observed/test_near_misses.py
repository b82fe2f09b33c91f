"""Tables in which a wrong row lies close to the right one, and nothing contradicts it."""

import pytest
from analysis_support import errors, notes, refusal, scored, with_observed
from support import (
    FILE,
    LEVELS,
    ROUND,
    as_csv,
    hubverse_hub,
    hubverse_output,
    hubverse_task,
    put,
    river_rows,
    values,
)

import hubrules

DAILY = "date,gauge,value\n2031-03-15,007,1\n2031-03-16,007,5\n2031-03-17,007,9\n"


def with_column(rivers, name, spec, cell):
    rivers.config["columns"][name] = spec
    rivers.rows = [row | {name: cell} for row in river_rows(gauges=["007"], leads=[1])]
    rivers.write()


@pytest.mark.parametrize(
    "dates",
    [
        {"origin": ROUND, "lead": 1},
        {"target_end_date": "2031-03-16", "origin": ROUND},
    ],
)
def test_a_hubverse_origin_is_not_the_date_that_is_forecast(tmp_path, dates):
    task = hubverse_task({"quantile": hubverse_output(LEVELS)})
    unit = {"target": "height", "gauge": "007", **dates}
    task["task_ids"] = {name: values([value]) for name, value in unit.items()}
    due = {"start": ROUND, "end": ROUND}
    round = {"round_id_from_variable": False, "round_id": ROUND, "model_tasks": [task], "submissions_due": due}
    hubverse_hub(tmp_path, rounds=[round])
    rows = [unit | {"output_type": "quantile", "output_type_id": level, "value": 10 * level} for level in LEVELS]
    put(tmp_path / FILE, as_csv(rows))
    (row,) = hubrules.score(tmp_path, observed=put(tmp_path / "seen.csv", DAILY)).table.to_pylist()
    assert row["ae_median"] == 0


def test_two_dates_that_both_match_need_the_config(rivers):
    with_column(rivers, "until", {"type": "date", "equals": "valid_on + days(1)"}, "2031-03-17")
    assert "valid_on or until" in refusal(rivers, DAILY)
    assert errors(rivers, "date,gauge,value\n2031-03-16,007,5\n") == {("007", "1"): 2.5}
    rivers.config["tasks"]["height"]["date"] = rivers.config["tasks"]["state"]["date"] = "until"
    rivers.write()
    assert errors(rivers, DAILY) == {("007", "1"): 6.5}


def test_a_date_that_only_restates_the_round_is_refused(rivers):
    del rivers.config["columns"]["valid_on"]
    rivers.config["columns"]["issued"] = {"type": "date"}
    rivers.rows = [{name: row[name] for name in row if name != "valid_on"} for row in river_rows(gauges=["007"])]
    assert "tasks.height.date" in refusal(with_observed(rivers, horizons=["lead"]), DAILY)
    rivers.config["tasks"]["height"]["date"] = rivers.config["tasks"]["state"]["date"] = "issued + days(lead)"
    rivers.write()
    assert errors(rivers, DAILY) == {("007", "1"): 2.5, ("007", "2"): 6.5}


@pytest.mark.parametrize(
    "rows",
    [
        ["16,high,16,4", "16,low,16,1", "16,low,20,2"],
        ["15,high,20,3", "15,low,20,1", "16,high,20,NA", "16,low,20,1"],
        ["15,high,20,3", "15,low,20,1", "16,low,20,1"],
    ],
)
def test_series_that_only_an_unused_column_tells_apart_are_refused(rivers, rows):
    lines = ["007,2031-03-{},{},2031-03-{},{}\n".format(*row.split(",")) for row in rows]
    table = "".join(["gauge,date,tide,as_of,value\n", *lines])
    rivers.write()
    assert 'only "tide" tells apart' in refusal(rivers, table)
    assert errors(with_observed(rivers, where={"tide": "low"}), table)


def test_a_mixed_series_that_nobody_forecasts_stops_nothing(rivers):
    rivers.write()
    table = "gauge,date,tide,value\n012,2031-03-16,high,3\n012,2031-03-16,low,1\n007,2031-03-16,low,4\n"
    assert errors(rivers, table) == {("007", "1"): 1.5}


@pytest.mark.parametrize("count", ["<5", "NA", "", "*", "4%", "1 200"])
def test_withheld_counts_do_not_leave_the_population_as_the_values(rivers, count):
    rivers.write()
    message = refusal(rivers, f"date,gauge,n,people\n2031-03-16,007,{count},3000\n")
    assert "the column of values could be" in message and '"n"' in message


def test_days_are_summed_where_two_columns_name_the_target(rivers):
    rivers.config["target_columns"] = ["quantity", "measure"]
    rivers.config["tasks"]["height"]["observed"] = {"sum_days": 2}
    with_column(rivers, "measure", {"type": "text", "values": ["total"]}, "total")
    table = "date,gauge,quantity,measure,value\n2031-03-15,007,height,total,1\n2031-03-16,007,height,total,5\n"
    (row,) = scored(rivers, table).table.to_pylist()
    assert (row["target"], row["ae_median"]) == ("height total", 3.5)


def test_a_time_series_is_summed_beside_oracle_output(rivers):
    rivers.config["tasks"]["height"]["observed"] = {"sum_days": 2}
    rivers.write()
    oracle = "date,gauge,quantity,output_type,output_type_id,oracle_value\n2031-03-16,007,flow,mean,,90\n"
    series = "date,gauge,quantity,observation\n2031-03-15,007,height,1\n2031-03-16,007,height,5\n"
    put(rivers.root / "target-data/oracle-output.csv", oracle)
    put(rivers.root / "target-data/time-series.csv", series)
    assert errors(rivers) == {("007", "1"): 3.5}


def test_a_time_series_is_offered_for_dates_past_the_oracle_output(rivers):
    rivers.write()
    put(rivers.root / "target-data/oracle-output.csv", "date,gauge,quantity,oracle_value\n2031-03-16,007,height,4\n")
    put(rivers.root / "target-data/time-series.csv", DAILY)
    assert errors(rivers) == {("007", "1"): 1.5}
    assert "time-series.csv as the observed data" in notes(rivers)


@pytest.mark.parametrize("names", ["output_type,output_type_id", "kind,level"])
def test_a_true_category_in_the_hubs_own_words_is_no_number(rivers, names):
    rivers.config["tasks"]["state"]["outputs"] = {"Bin": {"type": "pmf", "ids": ["low", "normal", "flood"]}}
    rivers.rows = [row | {"kind": row["kind"].replace("pmf", "Bin")} for row in rivers.rows]
    rivers.write()
    (row,) = scored(rivers, f"date,gauge,{names},value\n2031-03-16,007,Bin,normal,1\n").table.to_pylist()
    assert (row["target"], row["log_score"]) == ("state", pytest.approx(-0.693147))


def test_a_place_called_na_is_not_every_place_in_a_table_of_models(rivers):
    rivers.config["columns"]["gauge"] = {"type": "text", "values": ["NA", "120"]}
    del rivers.config["tasks"]["height"]["rules"]
    rivers.submit("lab-flow", gauges=["NA", "120"])
    rivers.submit("lab-tide", gauges=["NA", "120"], shift=2)
    models = put(rivers.root / "models.csv", "model_id,gauge\nlab-flow,\nlab-tide,NA\n")
    rows = hubrules.ensemble(rivers.root, round=ROUND, models=models).table.to_pylist()
    assert {row["gauge"]: row["estimate"] for row in rows if row["level"] == "0.5"} == {"NA": 3.5, "120": 2.5}


def test_a_column_is_known_by_its_values_in_any_case(rivers):
    rivers.write()
    assert "no forecast has a matching" in refusal(rivers, "date,gauge,what,value\n2031-03-16,007,State,4\n")


def test_values_that_are_headed_by_a_place_are_of_that_place(rivers):
    with_column(rivers, "bank", {"type": "text", "values": ["left", "right"]}, "left")
    assert errors(rivers, "date,gauge,left\n2031-03-16,007,4\n") == {("007", "1"): 1.5}
    assert "no forecast has a matching" in refusal(rivers, "date,gauge,right\n2031-03-16,007,4\n")


def test_a_count_of_one_is_no_true_category(rivers):
    rivers.write()
    table = "date,gauge,output_type_id,value\n2031-03-16,007,low,1\n2031-03-16,007,flood,7\n"
    assert "two true categories" in refusal(rivers, table)


def test_a_cdf_that_is_not_all_zeros_and_ones_is_no_observation(rivers):
    rivers.config["tasks"]["state"]["outputs"] = {"cdf": {"ids": ["low", "normal", "flood"]}}
    rivers.rows = [row | {"kind": "cdf", "estimate": 0.5} for row in rivers.rows if row["kind"] == "pmf"]
    rivers.write()
    table = "date,gauge,output_type_id,value\n2031-03-16,007,low,{}\n2031-03-16,007,normal,1\n"
    assert scored(rivers, table.format(0)).table["rps"].to_pylist() == [0.75]
    assert "no forecast has a matching" in refusal(rivers, table.format(0.4))


@pytest.mark.parametrize("table", [DAILY, "date,gauge,value\n2031-03-16,007,high\n"])
def test_a_page_does_not_show_where_the_observations_lie(rivers, cli, monkeypatch, tmp_path_factory, table):
    rivers.write()
    put(rivers.root / "target-data/seen.csv", table)
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    monkeypatch.chdir(elsewhere)
    assert cli("report", rivers.root, "-o", "page.html").code == 0
    page = (elsewhere / "page.html").read_text(encoding="utf-8")
    assert page.count("in target-data/seen.csv")
    assert not page.count(rivers.root.as_posix())


def test_every_bad_date_of_a_mapped_table_is_reported(rivers):
    rivers.save(observed={"path": "seen.csv", "date": "day"})
    table = "day,gauge,value\nsoon,007,1\n2031-03-16,007,2\n2031-02-30,007,3\n"
    (finding,) = hubrules.validate(put(rivers.root / "seen.csv", table)).findings
    assert (finding.code, finding.lines) == ("bad-type", (2, 4))


def test_one_day_of_a_daily_series_for_a_weekly_forecast_is_reported(rivers):
    rivers.config["columns"]["valid_on"]["equals"] = "issued + weeks(lead)"
    rivers.rows = [row | {"valid_on": f"2031-03-{15 + 7 * int(row['lead'])}"} for row in rivers.rows]
    rivers.write()
    weekly = "date,gauge,value\n2031-03-22,007,4\n2031-03-29,007,4\n"
    assert "sum_days" not in notes(rivers, weekly + "2031-03-21,012,4\n")
    assert "sum_days" in notes(rivers, weekly + "2031-03-21,007,4\n")


def test_one_undated_observation_for_rounds_a_year_apart_is_reported(rivers):
    next_year = "2032-03-13"
    del rivers.config["columns"]["valid_on"], rivers.config["columns"]["lead"]
    rivers.config["rounds"] = [{"dates": [ROUND, next_year]}]

    def submit(round):
        rows = river_rows(round, leads=[1])
        for row in rows:
            del row["valid_on"], row["lead"]
        rivers.write(as_csv(rows), FILE.replace(ROUND, round))

    def said_of(observed):
        return " ".join(hubrules.score(rivers.root, observed=put(rivers.root / "seen.csv", observed)).notes)

    peaks = "quantity,gauge,value\nheight,007,4\n"
    submit(ROUND)
    assert "several seasons" not in said_of(peaks)
    submit(next_year)
    assert f"from {ROUND} to {next_year}. If those are of several seasons" in said_of(peaks)


def test_a_table_of_models_may_have_its_header_in_any_case(rivers):
    rivers.submit("lab-flow")
    models = put(rivers.root / "models.csv", "MODEL_ID,GAUGE,WEIGHT\nlab-flow,120,2\n")
    assert set(hubrules.ensemble(rivers.root, round=ROUND, models=models).table["gauge"].to_pylist()) == {"120"}


@pytest.mark.parametrize("days", [["20310309"], ["2031-03-09", "2031-03-10", "2031-02-30"]])
def test_oddly_written_dates_do_not_leave_the_day_of_publication_as_the_date(rivers, days):
    rivers.write()
    rows = [f"{day},2031-03-{16 + n},007,4\n" for n, day in enumerate(days)]
    assert 'the date could be "day" or "loaded"' in refusal(rivers, "".join(["day,loaded,gauge,value\n", *rows]))


@pytest.mark.parametrize(("names", "cells"), [("what,source", "state,agency"), ("target", "flow")])
def test_a_table_that_names_another_target_is_not_taken_for_the_one_that_was_forecast(rivers, names, cells):
    rivers.write()
    assert "no forecast has a matching" in refusal(rivers, f"date,gauge,{names},value\n2031-03-16,007,{cells},4\n")


def test_numbers_that_are_headed_target_are_the_values(rivers):
    rivers.write()
    assert errors(rivers, "date,gauge,target\n2031-03-16,007,4\n") == {("007", "1"): 1.5}


def test_a_code_with_other_zeros_is_said_to_be_read_as_the_hubs(rivers):
    rivers.write()
    table = "date,gauge,value\n2031-03-16,12,4\n2031-03-16,0007,4\n2031-03-16,120,4\n"
    assert 'gauge were read as the hub\'s: "0007" as "007" and "12" as "012".' in notes(rivers, table)
    assert "read as" not in notes(rivers, DAILY)


def test_the_column_that_chooses_rows_must_be_in_every_file_and_only_once(rivers):
    with_observed(rivers, where={"tide": "low"})
    put(rivers.root / "parts/a.csv", "date,gauge,tide,value\n2031-03-16,007,low,4\n")
    put(rivers.root / "parts/b.csv", "date,gauge,value\n2031-03-17,007,9\n")
    assert 'b.csv: it has no column "tide"' in refusal(rivers, rivers.root / "parts")
    assert "two columns" in refusal(rivers, "date,gauge,tide,Tide,value\n2031-03-16,007,low,high,4\n")


def test_categories_that_two_targets_share_do_not_say_which_was_observed(rivers):
    targets = rivers.config["tasks"]["state"]["values"]["quantity"] = ["state", "outlook"]
    rivers.rows = [row | {"quantity": target} for target in targets for row in rivers.rows if row["kind"] == "pmf"]
    rivers.write()
    assert "which target" in refusal(rivers, "date,gauge,output_type_id,value\n2031-03-16,007,low,1\n")


def test_observations_by_horizon_alone_are_not_of_every_round(rivers):
    del rivers.config["columns"]["valid_on"]
    rivers.config["observed"] = {"horizons": ["lead"]}
    for round in ("2031-03-08", ROUND):
        rows = [{name: row[name] for name in row if name != "valid_on"} for row in river_rows(round)]
        rivers.write(as_csv(rows), f"model-output/lab-flow/{round}-lab-flow.csv")
    assert "no column issued" in refusal(rivers, "lead,gauge,value\n1,007,4\n")
    assert scored(rivers, f"issued,lead,gauge,value\n{ROUND},1,007,4\n").table["n"].to_pylist() == [1]


def test_one_day_of_a_daily_series_is_reported_for_bins_too(rivers):
    rivers.config["columns"]["valid_on"]["equals"] = "issued + weeks(lead)"
    rivers.config["tasks"]["state"]["outputs"] = {"pmf": {"ids": [0, 1, 2]}}
    bins = {"low": 0, "normal": 1, "flood": 2}
    rows = [row | {"level": bins[row["level"]]} for row in rivers.rows if row["kind"] == "pmf"]
    rivers.write(as_csv([row | {"valid_on": f"2031-03-{15 + 7 * int(row['lead'])}"} for row in rows]))
    assert "sum_days" in notes(rivers, "date,gauge,value\n2031-03-21,007,1\n2031-03-22,007,1\n")


@pytest.mark.parametrize(
    ("rows", "code"), [("2031-03-16,007,high,1\n", "missing-rows"), ("soon,9,low,1\nlater,9,low,1\n", "bad-type")]
)
def test_a_mapped_table_with_no_chosen_row_or_no_readable_date_does_not_pass(rivers, rows, code):
    rivers.save(observed={"path": "seen.csv", "where": {"tide": "low"}})
    (finding,) = hubrules.validate(put(rivers.root / "seen.csv", "date,gauge,tide,value\n" + rows)).findings
    assert (finding.code, finding.severity) == (code, "error")

"""Checking a hub's observed data. To rewrite the snapshot, set UPDATE_SNAPSHOTS=1, and then read it."""

import datetime as dt
import os
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import (
    CORPUS,
    LEVELS,
    ROOT,
    STATES,
    TARGET_DATA_FORM,
    as_csv,
    codes,
    commit,
    git,
    hubverse_hub,
    hubverse_output,
    hubverse_task,
    only,
    put,
    said,
    values,
)

import hubrules
from hubrules.reporting.text import render_text

DAYS = [f"2031-03-{day}" for day in range(16, 21)]
MARKS = [1, 2, 3]
SERIES = "target-data/time-series.csv"
ORACLE = "target-data/oracle-output.csv"
DECLARATION = "hub-config/target-data.json"


def series_rows(as_of="2031-03-21"):
    units = [{"valid_on": day, "target": "height", "gauge": gauge} for gauge in ("007", "120") for day in DAYS]
    return [unit | {"as_of": as_of, "observation": 2} for unit in units]


def oracle_rows():
    """For one unit: its height, then its CDF, then its state."""
    outputs = [("height", "quantile", "NA", 2), *(("height", "cdf", mark, int(mark >= 2)) for mark in MARKS)]
    outputs += [("state", "pmf", state, int(state == "normal")) for state in STATES]
    names = ("target", "output_type", "output_type_id", "oracle_value")
    return [{"valid_on": DAYS[0], "gauge": "007", **dict(zip(names, output, strict=True))} for output in outputs]


def probabilities(ids):
    return hubverse_output(ids) | {"value": {"type": "double", "minimum": 0, "maximum": 1}}


@pytest.fixture
def hub(tmp_path, monkeypatch):
    dates = values(optional=DAYS[:2])
    heights = {"quantile": hubverse_output(LEVELS), "cdf": probabilities(MARKS)}
    state = hubverse_task({"pmf": probabilities(STATES)}, "state", valid_on=dates, gauge=values(optional=["007"]))
    state["target_metadata"][0]["target_type"] = "ordinal"
    hubverse_hub(tmp_path, [hubverse_task(heights, valid_on=dates), state], version="6.0.0")
    put(tmp_path / DECLARATION, TARGET_DATA_FORM)
    put(tmp_path / SERIES, as_csv(series_rows()))
    put(tmp_path / ORACLE, as_csv(oracle_rows()))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def cell(row, **changes):
    return lambda rows: rows[row].update(changes)


def again(row, **changes):
    return lambda rows: rows.append(rows[row] | changes)


def drop(row):
    return lambda rows: rows.pop(row)


def each(edit):
    return lambda rows: [edit(row) for row in rows]


FAULTS = {
    "a row twice": (SERIES, again(1), "duplicate-row", 12),
    "an unknown place": (SERIES, cell(2, gauge="XX"), "unknown-value", 4),
    "a lost zero": (SERIES, cell(2, gauge="7"), "unknown-value", 4),
    "words for a number": (SERIES, cell(2, observation="<5"), "bad-type", 4),
    "no such day": (SERIES, cell(2, valid_on="2031-02-30"), "bad-type", 4),
    "no date": (SERIES, cell(2, valid_on=""), "missing-value", 4),
    "a series of categories": (SERIES, cell(2, target="state"), "unknown-value", 4),
    "no versions": (SERIES, each(lambda row: row.pop("as_of")), "missing-column", 1),
    "an undeclared column": (SERIES, each(lambda row: row.update(note="x")), "extra-column", 1),
    "a gap": (SERIES, drop(2), "observed-gap", 4),
    "an empty value": (SERIES, cell(2, observation="NA"), "observed-gap", 5),
    "a series that stops": (SERIES, drop(4), "observed-gap", 5),
    "a lost unit": (SERIES, lambda rows: rows.extend(series_rows("2031-03-28")[:-1]), "observed-lost", 11),
    "two values for a unit": (ORACLE, cell(0, oracle_value=3), "observed-mismatch", 2),
    "a date of no task": (ORACLE, cell(0, valid_on=DAYS[3]), "unknown-value", 2),
    "values of two tasks": (ORACLE, cell(0, target="state"), "bad-combination", 2),
    "a level": (ORACLE, cell(0, output_type_id=0.5), "unknown-value", 2),
    "an unknown category": (ORACLE, cell(5, output_type_id="usual"), "unknown-value", 7),
    "a category twice": (ORACLE, again(5), "duplicate-row", 9),
    "an absent category": (ORACLE, drop(5), "missing-rows", 6),
    "a probability": (ORACLE, cell(5, oracle_value=0.9), "value-range", 7),
    "no mark": (ORACLE, cell(5, oracle_value="NA"), "value-range", 7),
    "two true categories": (ORACLE, cell(6, oracle_value=1), "sum-not-one", 7),
    "no true category": (ORACLE, cell(5, oracle_value=0), "sum-not-one", 6),
    "a CDF that falls": (ORACLE, cell(3, oracle_value=0), "decreasing", 5),
}


def spoil(name):
    file, edit, *_ = FAULTS[name]
    rows = series_rows() if file == SERIES else oracle_rows()
    edit(rows)
    return put(Path(file), as_csv(rows))


def parquet(path, rows, **types):
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    for name in ("valid_on", "as_of"):
        columns[name] = list(map(dt.date.fromisoformat, columns[name]))
    types.setdefault("observation", pa.float64())
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({name: pa.array(cells, types.get(name)) for name, cells in columns.items()}), path)
    return path


def partitioned(hub):
    """The time series as a folder, and the path of each gauge's file."""
    (hub / SERIES).unlink()
    parts = {}
    for row in series_rows():
        parts.setdefault(row.pop("gauge"), []).append(row)
    return [parquet(hub / f"target-data/time-series/gauge={gauge}/0.parquet", rows) for gauge, rows in parts.items()]


def test_sound_data(hub):
    put(hub / "target-data/raw/notes.csv", "a\n1\n")
    report = hubrules.validate("target-data", strict=True)
    assert report.ok and [file.path for file in report.files] == [ORACLE, SERIES]
    assert "target-data/raw/notes.csv" in report.notes[0]


def test_each_fault_is_one_finding_on_its_line(hub):
    reports = []
    for name, (file, _, code, line) in FAULTS.items():
        sound = (hub / file).read_bytes()
        report = hubrules.validate(spoil(name))
        assert (only(report).code, only(report).lines[0]) == (code, line), name
        assert report.ok == code.startswith("observed-")
        assert "hubrules fix" not in said(report)
        reports.append(f"# {name}\n{render_text(report)}\n")
        put(hub / file, sound)
    snapshot = ROOT / "tests/snapshots/target_data.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        put(snapshot, "\n".join(reports))
    assert "\n".join(reports) == snapshot.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["a row twice", "words for a number", "two true categories"])
def test_faults_are_warnings_where_no_form_is_declared(hub, name):
    (hub / DECLARATION).unlink()
    report = hubrules.validate(spoil(name))
    assert report.ok and only(report).code == FAULTS[name][2]
    assert "only warnings" in report.notes[0]


def test_a_threshold_is_matched_as_text(hub):
    rows = oracle_rows()
    rows[1]["output_type_id"] = "1.0"
    finding = only(hubrules.validate(put(hub / ORACLE, as_csv(rows))))
    assert (finding.code, finding.lines) == ("unknown-value", (3,))


def test_a_plain_validate_does_not_look(hub):
    spoil("a row twice")
    assert not hubrules.validate(hub).findings


def test_a_forecast_among_the_data_is_a_forecast(hub):
    misplaced = put(hub / "target-data/2031-03-15-lab-flow.csv", as_csv(series_rows()))
    assert "file-location" in codes(hubrules.validate(misplaced))


def test_a_version_that_only_revises_loses_nothing(hub):
    put(hub / SERIES, as_csv([*series_rows(), series_rows("2031-03-28")[3] | {"observation": 5}]))
    assert not hubrules.validate("target-data").findings


def test_a_disagreement_is_said_once_and_in_the_file_that_was_named(hub):
    spoil("two values for a unit")
    assert only(hubrules.validate("target-data")).code == "observed-mismatch"
    assert "is 2 here, and 3 in line 2 of target-data/oracle-output.csv" in said(hubrules.validate(SERIES))


def test_a_row_that_repeats_another_files_is_blamed_on_the_file_named(hub):
    first, _ = partitioned(hub)
    assert not hubrules.validate("target-data").findings
    parquet(first.with_name("1.parquet"), series_rows()[:1])
    assert "row 1 of target-data/time-series/gauge=007/1.parquet" in only(hubrules.validate(first)).message


def test_stored_types(hub):
    (hub / SERIES).unlink()
    parquet(hub / "target-data/time-series.parquet", series_rows(), observation=pa.int32())
    assert "stored as int32" in only(hubrules.validate("target-data")).message


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("time-series.csv", "duplicate-submission"),
        ("time-series/README.md", "file-format"),
        ("time-series/gauge=120/1.csv", "file-format"),
        ("time-series/=120/1.csv", "file-name"),
    ],
)
def test_names(hub, name, code):
    partitioned(hub)
    put(hub / "target-data" / name, as_csv(series_rows("2031-03-28")[5:]))
    assert code in codes(hubrules.validate("target-data/time-series"))


def test_a_check_in_r_is_not_passed_in_silence(hub):
    put(hub / "hub-config/validations.yml", "default:\n  validate_target_data:\n    tides: {fn: tides}\n")
    assert only(hubrules.validate(SERIES)).code == "check-not-run"


def test_nothing_to_judge_is_no_pass(hub):
    put(hub / DECLARATION, {"date_col": 3})
    assert codes(hubrules.validate(SERIES)) == ["config-invalid"]
    (hub / SERIES).rename(hub / "target-data/a.csv")
    (hub / ORACLE).rename(hub / "target-data/b.csv")
    assert codes(hubrules.validate(SERIES)) == ["file-unreadable"]
    with pytest.raises(hubrules.HubrulesError, match=r"a\.csv and b\.csv"):
        hubrules.validate("target-data")


OWN = "day;site;checked;metres\n16.03.2031;007;yes;1,5\n17.03.2031;007;yes;2\n17.03.2031;007;no;?\n"


@pytest.mark.parametrize(
    ("more", "errors", "warnings"),
    [
        ("", [], []),
        ("17.03.2031;007;yes;3\n18.03.2031;007;yes;high\n", ["bad-type", "duplicate-row"], []),
        ("soon;007;yes;3\n", ["bad-type"], []),
        ("17.03.2031;999;yes;3\n", [], ["unknown-value"]),
        ("20.03.2031;007;yes;3\n", [], ["observed-gap"]),
    ],
)
def test_the_table_that_a_config_maps(rivers, more, errors, warnings):
    mapping = {"date": "day", "columns": {"gauge": "site"}, "targets": {"height": "metres"}}
    rivers.save(observed={"path": "seen.csv", "where": {"checked": "yes"}, **mapping})
    report = hubrules.validate(put(rivers.root / "seen.csv", OWN + more))
    assert (codes(report), codes(report, "warning")) == (errors, warnings)
    assert all(finding.lines[0] > 4 for finding in report.findings)


def test_a_column_that_is_not_mapped_is_named_as_a_cure(rivers):
    rivers.save(observed={"path": "seen.csv"})
    seen = put(rivers.root / "seen.csv", "date,gauge,tide,value\n2031-03-16,007,high,3\n2031-03-16,007,low,1\n")
    assert 'If "tide" tells them apart' in only(hubrules.validate(seen)).hint


def gate(hub, change):
    commit(hub)
    git(hub, "switch", "-qc", "change")
    change()
    commit(hub)
    return hubrules.validate(hub, since="main", head="change")


def test_the_gate_judges_by_the_bases_form(hub):
    report = gate(hub, lambda: [spoil("a row twice"), (hub / DECLARATION).unlink()])
    assert codes(report) == ["duplicate-row"] and "Not judged" not in str(report)


def test_the_gate_leaves_an_untouched_dataset_alone(hub):
    spoil("two true categories")
    report = gate(hub, lambda: put(hub / SERIES, as_csv(series_rows("2031-03-28"))))
    assert [file.path for file in report.files] == [SERIES] and not report.findings


@pytest.mark.parametrize("name", ["2031-03-15-river-heights.csv", "2031-03-17-river-heights.csv", "README-2.csv"])
def test_a_datasets_file_may_have_any_name(hub, name):
    (hub / SERIES).unlink()
    put(hub / "target-data/time-series/first.csv", as_csv(series_rows()))
    added = hub / "target-data/time-series" / name
    assert codes(gate(hub, lambda: put(added, as_csv(series_rows())))) == ["duplicate-row"]
    assert codes(hubrules.validate(added)) == ["duplicate-row"]


def test_deleting_a_dataset(hub):
    assert codes(gate(hub, (hub / ORACLE).unlink)) == ["deleted-file"]


def test_another_format_is_no_deletion(hub):
    assert not gate(hub, lambda: partitioned(hub)).findings


def test_deleting_a_part_loses_its_units(hub):
    finding = only(gate(hub, partitioned(hub)[1].unlink))
    assert (finding.code, finding.severity, finding.count) == ("observed-lost", "warning", 5)


HUBS = CORPUS / "hubs"


@pytest.mark.skipif(not HUBS.is_dir(), reason="the corpus of real hubs is not here")
@pytest.mark.parametrize(
    ("name", "errors", "warnings"),
    [
        *((f"targets-{form}", [], []) for form in ("v5-file", "v5-dir", "v6-file", "v6-dir")),
        ("example-forecast", [], []),
        ("cdc-rsv", [], ["bad-type"]),
        ("metrocast-march", ["missing-column"], []),
        ("respicast", [], ["observed-gap"] * 2),
    ],
)
def test_real_hubs(name, errors, warnings):
    report = hubrules.validate(HUBS / name / "target-data")
    assert (codes(report), codes(report, "warning")) == (errors, warnings)

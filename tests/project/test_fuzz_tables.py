"""Whatever observed data, a table of models or a folder for `init` hold, the result is sound or a clean refusal."""

import io
import json
import random
import shutil

import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from fuzz_support import changed_rows, damaged, flipped, gzipped, mutated, zipped
from support import (
    FILE,
    LEVELS,
    STATES,
    TARGET_DATA_FORM,
    as_csv,
    hubverse_hub,
    hubverse_output,
    hubverse_task,
    put,
    read_csv,
    river_rows,
    values,
)

DAYS = ["2031-03-16", "2031-03-17"]
UNITS = [{"valid_on": day, "gauge": gauge} for gauge in ("007", "120") for day in DAYS]
SERIES = [
    unit | {"target": "height", "as_of": as_of, "observation": "2"}
    for as_of in ("2031-03-18", "2031-03-21")
    for unit in UNITS
]
OUTCOMES = [("height", "quantile", "NA", "2"), *(("state", "pmf", state, str(int(state == "low"))) for state in STATES)]
ORACLE = [
    unit | dict(zip(("target", "output_type", "output_type_id", "oracle_value"), outcome, strict=True))
    for unit in UNITS
    for outcome in OUTCOMES
]
FORMS = ["csv", "csv", "csv.gz", "zip", "parquet", "arrow", "folder"]


def as_typed(rows, form):
    """The rows with the types that Arrow finds in their text."""
    options = pyarrow.csv.ConvertOptions(column_types={"gauge": pa.string()})
    parsing = pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False)
    table = pyarrow.csv.read_csv(io.BytesIO(as_csv(rows).encode()), parse_options=parsing, convert_options=options)
    file = io.BytesIO()
    (pq.write_table if form == "parquet" else pyarrow.feather.write_feather)(table, file)
    return file.getvalue()


def put_spoilt(rng, stem, rows):
    """The rows in some form, with faults in their cells or in their bytes."""
    form = rng.choice(FORMS)
    in_bytes = rng.random() < 0.25
    if not in_bytes or form == "folder":
        rows = changed_rows(rng, rows)
    if form == "folder":
        put(stem / "first.csv", as_csv(rows[:1]))
        put(
            stem / rng.choice(["gauge=120", "as_of=2031-03-22", "x=", "more"]) / "rest.parquet",
            as_typed(rows, "parquet"),
        )
        return stem
    if form in ("parquet", "arrow"):
        data = as_typed(rows, form)
    else:
        data = {"csv": bytes, "csv.gz": gzipped, "zip": zipped}[form](as_csv(rows).encode())
    if in_bytes:
        data = damaged(rng, data) if form == "csv" else flipped(rng, data)
    return put(stem.with_name(f"{stem.name}.{form}"), data)


def use_observed(cli, seed):
    assert cli("validate", "target-data").code in (0, 1, 2), seed
    scored = cli("score", "-o", "scores.csv")
    assert scored.code in (0, 1, 2), seed
    if scored.code == 0:
        assert read_csv("scores.csv"), seed
    if seed % 8 == 0:
        assert cli("report", FILE, "-o", "page.html").code in (0, 1, 2), seed
    return scored.code == 0


@pytest.fixture
def hubverse(tmp_path):
    dates = values(optional=DAYS)
    chances = hubverse_output(STATES) | {"value": {"type": "double", "minimum": 0, "maximum": 1}}
    state = hubverse_task({"pmf": chances}, "state", valid_on=dates)
    hubverse_hub(
        tmp_path, [hubverse_task({"quantile": hubverse_output(LEVELS)}, valid_on=dates), state], version="6.0.0"
    )
    names = {"quantity": "target", "kind": "output_type", "level": "output_type_id", "estimate": "value"}
    put(tmp_path / FILE, as_csv([{names.get(key, key): row[key] for key in row} for row in river_rows()]))
    return tmp_path


def test_hubverses_datasets(hubverse, cli, seeds):
    scored = 0
    for seed in seeds(24):
        rng = random.Random(seed)
        shutil.rmtree(hubverse / "target-data", ignore_errors=True)
        (hubverse / "hub-config/target-data.json").unlink(missing_ok=True)
        if seed % 2:
            put(hubverse / "hub-config/target-data.json", TARGET_DATA_FORM)
        spoilt, sound = rng.sample([("time-series", SERIES), ("oracle-output", ORACLE)], 2)
        put_spoilt(rng, hubverse / "target-data" / spoilt[0], spoilt[1])
        if rng.random() < 0.5:
            put(hubverse / f"target-data/{sound[0]}.csv", as_csv(sound[1]))
        scored += use_observed(cli, seed)
    assert scored > 5


def test_declarations_of_target_data(hubverse, cli, seeds):
    put(hubverse / "target-data/time-series.csv", as_csv(SERIES))
    put(hubverse / "target-data/oracle-output.csv", as_csv(ORACLE))
    every_key = TARGET_DATA_FORM | {
        "versioned": False,
        "time-series": {"versioned": True, "non_task_id_schema": {"x": "Date"}},
    }
    for seed in seeds(10):
        rng = random.Random(seed)
        text = json.dumps(mutated(rng, every_key)).encode()
        put(hubverse / "hub-config/target-data.json", text if seed % 5 else damaged(rng, text))
        assert cli("lint").code in (0, 1), seed
        use_observed(cli, seed)


def test_a_misplaced_key_declares_no_columns(hubverse, cli):
    put(hubverse / "target-data/time-series.csv", as_csv(SERIES))
    put(hubverse / "hub-config/target-data.json", TARGET_DATA_FORM | {"non_task_id_schema": {"x": True}})
    assert cli("validate", "target-data").code == 0
    assert "non_task_id_schema" in cli("lint").out


def test_observed_tables_of_a_hubs_own_form(rivers, cli, seeds):
    rows = [
        {"day": row["valid_on"], "site": row["gauge"], "seen": row["as_of"], "m": "2", "ok": "yes"} for row in SERIES
    ]
    mapping = {"date": "day", "columns": {"gauge": "site"}, "targets": {"height": "m"}, "where": {"ok": "yes"}}
    mapping |= {"version": "seen", "as_of": "2031-03-30", "shift_days": 0, "names": {"gauge": {"Harbour": "120"}}}
    rivers.config["rules"] = [{"id": "leap", "check": "estimate < 9 * last_observed"}]
    rivers.write()
    scored = 0
    for seed in seeds(20):
        rng = random.Random(seed)
        shutil.rmtree(rivers.root / "target-data", ignore_errors=True)
        if seed % 3:
            rivers.save(observed=mapping)
            put_spoilt(rng, rivers.root / "target-data/levels", rows)
        else:
            rivers.save(observed=mutated(rng, mapping))
            put(rivers.root / "target-data/levels.csv", as_csv(rows))
        scored += use_observed(cli, seed)
    assert scored > 3


def test_tables_of_models(rivers, cli, seeds):
    rivers.submit("lab-flow")
    rivers.submit("coast-tide", shift=1)
    members = [("lab-flow", "", "", "2"), ("lab-flow", "007", "pmf", "0"), ("coast-tide", "", "", "1")]
    rows = [dict(zip(("model_id", "gauge", "kind", "weight"), member, strict=True)) for member in members]
    made = 0
    for seed in seeds(24):
        models = put_spoilt(random.Random(seed), rivers.root / f"models/{seed}", rows)
        ran = cli("ensemble", "--round", "2031-03-15", "--models", models, "--method", "mean", "-o", "mean.csv")
        assert ran.code in (0, 1, 2), seed
        if ran.code == 0:
            made += 1
            assert all(0.25 <= float(row["estimate"]) <= 4.5 for row in read_csv("mean.csv")), seed
    assert made > 3


def test_a_table_of_models_with_damaged_text(rivers, cli):
    rivers.submit("lab-flow")
    ids = pa.array([b"lab-\xbb"]).view(pa.string())
    pyarrow.feather.write_feather(pa.table({"model_id": ids}), rivers.root / "models.arrow")
    assert "damaged" in cli("ensemble", "--round", "2031-03-15", "--models", "models.arrow", "-o", "mean.csv").err


def test_folders_for_init(tmp_path, cli, seeds):
    made = 0
    for seed in seeds(15):
        rng = random.Random(seed)
        folder = tmp_path / "forecasts"
        for stale in (folder, tmp_path / "new"):
            shutil.rmtree(stale, ignore_errors=True)
        for model, round in rng.sample(
            [(m, r) for m in ("lab-flow", "coast-tide") for r in ("2031-03-15", "2031-03-22")], rng.randint(1, 3)
        ):
            stem = folder / rng.choice(
                [f"out/{model}/{round}-{model}"] * 4 + [f"{model}_{round}", f"out/{{{model}}}/a b"]
            )
            if rng.random() < 0.6:
                put_spoilt(rng, stem, river_rows(round))
            else:
                put(stem.with_name(f"{stem.name}.csv"), as_csv(river_rows(round)))
            put(folder / f"about/{model}.yml", damaged(rng, f"id: {model}\nlogins: [a]\n".encode()))
        ran = cli("init", "new", "--from", folder)
        assert ran.code in (0, 1, 2), seed
        if ran.code == 0:
            made += 1
            assert cli("lint", "new").code == 0, seed
    assert made > 3

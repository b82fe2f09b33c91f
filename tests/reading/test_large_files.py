"""What is done for large files gives the same results as what is done for small ones, wherever the batches end."""

import gzip
import random
import re

import pyarrow as pa
import pytest
from support import FILE, as_csv, only, put, said

import hubrules
from hubrules.checks.preparing.repeats import sorted_near_repeats
from hubrules.kernels import Keys
from hubrules.reading.unstudied import are_of_type
from hubrules.scalars import TYPE_WORDS, is_of_type

ODD_CELLS = [
    *["", " ", "NA", "nan", "inf", "x", " 1", "7", "-1", "1,200", '"1,200"', "é", "\ufeff", "3/16/31", "HEIGHT"],
    *['"two\nlines"', '"two\r\n\r\nlines"', '"open', 'in"side', '""', '"a ""b""\n"', "\udce9", "\0"],
]
ODD_LINES = ["", ",,,,,,,", ",,", "a note", "=======", "<<<<<<< HEAD"]


def as_if_large(monkeypatch, size):
    """Treat every file as a large one, in pieces of `size` bytes, and every array as a long one."""
    monkeypatch.setattr("hubrules.reading.files._READ_WHOLE_BYTES", 0)
    monkeypatch.setattr("hubrules.reading.files._CHUNKS_KEPT", 1)
    monkeypatch.setattr("hubrules.reading.csv_text.CHUNK_BYTES", size)
    monkeypatch.setattr("hubrules.reading.csv_text.PIECE_BYTES", size)
    monkeypatch.setattr("hubrules.reading.csv_text.HEAD_LINES", 4)
    monkeypatch.setattr("hubrules.kernels.MANY", 2)


def spoilt(rows, rng):
    lines = as_csv(rows, quoting=rng.choice([0, 1])).splitlines()
    for _ in range(rng.randrange(4)):
        at = rng.randrange(1, len(lines))
        if rng.random() < 0.3:
            lines.insert(at + 1, rng.choice([*ODD_LINES, lines[0], lines[at]]))
        else:
            cells = lines[at].split(",")
            cells[rng.choice([-1, rng.randrange(len(cells))])] = rng.choice(ODD_CELLS)
            lines[at] = ",".join(cells)
    end = rng.choice(["\n", "\r\n", "\r"])
    text = rng.choice(["", "\ufeff"]) + end.join(lines) + rng.choice(["", end, end * 40])
    return text.encode(errors="surrogateescape")


@pytest.mark.parametrize("packed", [False, True])
def test_batches_change_no_report(rivers, seeds, packed):
    rivers.save(files={"formats": ["csv", "csv.gz"]})
    hub = hubrules.load_hub(rivers.root)
    found = set()
    for seed in seeds(25):
        rng = random.Random(f"{seed} {packed}")
        data = spoilt(rivers.rows, rng)
        path = put(rivers.root / f"{FILE}.gz", gzip.compress(data)) if packed else put(rivers.root / FILE, data)
        whole = hubrules.validate(path, hub=hub)
        with pytest.MonkeyPatch.context() as patch:
            as_if_large(patch, rng.choice([7, 64, 300]))
            assert hubrules.validate(path, hub=hub) == whole, (seed, data)
        found.update(finding.code for finding in whole.findings)
    assert found >= {"file-unreadable", "bad-type"}


@pytest.mark.parametrize(
    "spelling",
    ["1e0", "+1", ".5", "1.", "-0", " 1", "1\t", '" 1"', "0x1", "1_0", "1d0", "1e999", "nan", "١", "1\u00a0"],
)
def test_a_value_is_read_alike_in_one_batch_and_in_many(rivers, monkeypatch, spelling):
    rivers.rows[0]["estimate"] = "@"
    text = as_csv(rivers.rows).replace("@", spelling)
    whole = rivers.check(text)
    as_if_large(monkeypatch, 100)
    assert rivers.check(text) == whole


def test_lines_are_counted_across_batches(rivers, monkeypatch):
    as_if_large(monkeypatch, 100)
    rivers.rows[-1]["estimate"] = "x"
    lines = as_csv(rivers.rows).splitlines()
    lines[9] += "\r\n\r"
    assert only(rivers.check("\r\n".join(lines))).lines == (len(lines) + 2,)


def test_ragged_rows_are_counted_across_batches(rivers, monkeypatch):
    as_if_large(monkeypatch, 100)
    monkeypatch.setattr("hubrules.reading.csv_rows.MOST_RAGGED", 50)
    finding = only(rivers.check(as_csv(rivers.rows) + "a,b\n" * 50))
    assert "thousands of rows" in finding.message and finding.lines == (len(rivers.rows) + 2,)


@pytest.mark.parametrize("many", [2, 50_000])
def test_values_refused_in_bulk_are_reported_as_those_studied(rivers, monkeypatch, many):
    for number, row in enumerate(rivers.rows[:20]):
        row["lead"] = ["", f"x{number}", f"{number + 10}", row["lead"]][number % 4]
        row["gauge"] = f"g{number}" if number % 3 else row["gauge"]
    studied = rivers.check(as_csv(rivers.rows))
    monkeypatch.setattr("hubrules.reading.cells._MOST_REFUSED", 1)
    monkeypatch.setattr("hubrules.kernels.MANY", many)
    assert rivers.check(as_csv(rivers.rows)) == studied and "9 other values" in said(studied)


@pytest.mark.parametrize(("others", "ending"), [(6, r'" and "'), (7, " and 2 more$")])
def test_only_a_few_mendable_values_are_worded(rivers, others, ending):
    rivers.config["columns"]["lead"]["values"]["to"] = 9
    rivers.save()
    rows = [rivers.rows[0] | {"lead": f"{lead + 1}.0"} for lead in range(others + 1)]
    assert re.search(ending, rivers.check(as_csv(rows)).findings[0].message)


@pytest.mark.parametrize("type", TYPE_WORDS)
def test_types_are_told_in_bulk_as_they_are_singly(type):
    texts = ["0", "-0", "01", "1" * 15, "1" * 16, "1.", ".5", "+1e5", "1e999", "nan", "inf", "1\n", "TRUE", "true", "x"]
    texts += ["2032-02-29", "2031-02-29", "2031-13-01", "2031-1-01", "0000-01-01", "0001-01-01", "9999-12-31"]
    assert are_of_type(pa.array(texts), type).to_pylist() == [is_of_type(text, type) for text in texts]


def test_repeated_samples_are_found_in_every_part(monkeypatch, seeds):
    monkeypatch.setattr("hubrules.checks.preparing.repeats._ROWS_AT_ONCE", 4)
    for seed in seeds(40):
        rng = random.Random(seed)
        pairs = [(rng.randrange(11), rng.randrange(5)) for _ in range(rng.randrange(1, 20))]
        if seed % 2:
            pairs.sort()
        ids, units = (pa.array(column, pa.int32()) for column in zip(*pairs, strict=True))
        found = sorted_near_repeats(Keys(ids, 11), Keys(units, 5))
        repeated = [row for row, pair in enumerate(pairs) if pair in pairs[:row]]
        if not repeated:
            assert found is None, seed
            continue
        repeats = found.repeats(pa.array(range(len(pairs))))
        assert sorted(repeats.rows.to_pylist()) == repeated, seed
        assert (repeats.first, repeats.original) == (repeated[0], pairs.index(pairs[repeated[0]])), seed


@pytest.mark.parametrize("ids", [[0, 0, 1, 2, 2], [0, 0, 2, 3], [1, 1, 2], [0, 1, 0, 2], [0, 2, 1, 1], [0, 0, 0]])
def test_long_keys_are_numbered_as_short_ones(monkeypatch, ids):
    monkeypatch.setattr("hubrules.kernels.MANY", 2)
    groups = list(dict.fromkeys(ids))
    dense = Keys(pa.array(ids, pa.int32()), 4).dense()
    assert dense.size == len(groups) and dense.ids.to_pylist() == [groups.index(id) for id in ids]
    assert dense.first_rows().to_pylist() == [ids.index(id) for id in groups]

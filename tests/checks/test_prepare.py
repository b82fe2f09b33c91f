"""Preparing a forecast records what it finds, and the checks then run alone or in any order."""

import attrs
import pytest
from support import (
    FILE,
    ROUND,
    as_csv,
    hubverse_hub,
    hubverse_output,
    hubverse_row,
    hubverse_samples,
    hubverse_task,
    put,
    values,
)

import hubrules
from hubrules.checks.contents import CHECKS, check_contents
from hubrules.checks.prepare import prepare
from hubrules.findings import Skip
from hubrules.reading.forecast import open_sheet, read_forecast
from hubrules.reading.vocabulary import BAD


def forecast_of(root, rows):
    hub = hubrules.load_hub(root)
    return read_forecast(hub, open_sheet(hub, put(root / FILE, as_csv(rows))), ROUND)


def faulty_values(rivers):
    rows = rivers.rows
    rows[2]["estimate"] = "-1"  # Out of bounds, and so not also a fall.
    rows[8]["estimate"] = "0"
    rows[9]["estimate"] = "0.3"
    rows[14]["estimate"] = "40"
    rows.append(rows[2] | {"estimate": "3"})
    rows.reverse()
    return forecast_of(rivers.root, rows)


def faulty_keys(rivers):
    rivers.save(rules=[{"id": "total", "check": "sum(estimate) < 1", "by": ["gauge", "lead"]}])
    rows = rivers.rows
    rows[1]["quantity"] = "state"
    rows[7]["valid_on"] = "2031-03-20"
    rows.append(rows[8])
    del rows[16]  # A missing category, and so not also a wrong sum.
    return forecast_of(rivers.root, rows)


def faulty_samples(rivers):
    root = rivers.root / "samples"
    hubverse_hub(root, [hubverse_task({"sample": hubverse_samples(3, 3, ["issued", "target", "gauge"])})])
    rows = [hubverse_row("sample", id, 1, lead=lead) for id in ("a", "a" * 13) for lead in (2, 1)]
    return forecast_of(root, [*rows, rows[0]])


def outcome(check, prepared):
    """What a check gives, in a form that can be compared."""
    results = []
    for result in check(prepared):
        if isinstance(result, Skip):
            results.append(("skip", result.code, result.reason))
        else:
            rows = None if result.rows is None else result.rows.to_pylist()
            results.append(("fault", result.code, result.message, result.hint, result.severity, result.count, rows))
    return results


@pytest.mark.parametrize(
    ("make", "expected_codes"),
    [
        (faulty_values, {"value-range", "decreasing", "sum-not-one", "duplicate-row", "over-the-bank"}),
        (faulty_keys, {"bad-combination", "derived-value", "duplicate-row", "missing-rows", "total"}),
        (faulty_samples, {"duplicate-row", "sample-id", "sample-count"}),
    ],
)
def test_a_check_gives_the_same_alone_twice_and_in_any_order(rivers, make, expected_codes):
    forecast = make(rivers)
    alone = {check: outcome(check, prepare(forecast, {})) for check in CHECKS}
    codes = {code for results in alone.values() for kind, code, *_ in results if kind == "fault"}
    assert codes == expected_codes
    for order in (CHECKS, CHECKS[::-1]):
        prepared = prepare(forecast, {})
        for check in [*order, *order]:
            assert outcome(check, prepared) == alone[check], check.__name__


def test_rows_are_sorted_and_repeats_set_aside(rivers):
    low, middle, high = rivers.rows[:3]
    prepared = prepare(forecast_of(rivers.root, [high, low, middle, low]), {})
    [block] = prepared.filled
    assert block.rows.to_pylist() == [1, 2, 0]
    assert block.ranks.to_pylist() == [0, 1, 2]
    assert (block.repeats.rows.to_pylist(), block.repeats.original) == ([3], 1)


@pytest.mark.parametrize(("tolerated", "kept"), [(set(), None), ({"value-range"}, -1)])
def test_a_value_out_of_bounds_is_set_aside_if_the_hub_refuses_it(rivers, tolerated, kept):
    rivers.rows[0]["estimate"] = "-1"
    prepared = prepare(forecast_of(rivers.root, rivers.rows), {}, frozenset(tolerated))
    [outside] = prepared.blocks[0].out_of_bounds
    assert (outside.side, outside.rows.to_pylist()) == ("minimum", [0])
    assert prepared.forecast.value[0].as_py() == kept
    assert prepared.sent_values[0].as_py() == -1


def test_an_absent_row_is_recorded(rivers):
    del rivers.rows[7]
    [gap] = prepare(forecast_of(rivers.root, rivers.rows), {}).gaps
    assert [gap.requirement.values[position] for position in gap.lacking.to_pylist()] == ["0.5"]
    assert gap.beside.to_pylist() == [6]


def test_preparing_leaves_the_forecast_as_it_was_read(rivers):
    rivers.rows[0]["valid_on"] = "2031-03-20"
    rivers.rows[1]["quantity"] = "state"
    rivers.rows[2]["estimate"] = "-1"
    forecast = forecast_of(rivers.root, rivers.rows)
    prepared = prepare(forecast, {})

    def cells(forecast):
        return forecast.cells["valid_on"].at(0), forecast.cells["quantity"].at(1), forecast.value[2].as_py()

    assert cells(prepared.forecast) == ("2031-03-16", BAD, None)
    assert cells(forecast) == ("2031-03-20", "state", -1)
    assert prepared.rows_in_doubt.to_pylist() == [1]
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        forecast.value = None


@pytest.mark.parametrize(
    ("second_day", "code", "is_skipped"), [("2031-03-17", "derived-value", False), ("soon", "bad-type", True)]
)
def test_a_derived_column_with_no_formula_is_checked_or_listed_as_skipped(tmp_path, second_day, code, is_skipped):
    task = hubverse_task({"quantile": hubverse_output([0.1, 0.9])}, day=values(optional=["2031-03-16", "2031-03-17"]))
    hubverse_hub(tmp_path, [task], derived_task_ids=["day"])
    rows = [hubverse_row("quantile", 0.1, 1, day="2031-03-16"), hubverse_row("quantile", 0.9, 2, day=second_day)]
    forecast = forecast_of(tmp_path, rows)
    checked = check_contents(forecast.hub, forecast.sheet, ROUND, {})
    assert [finding.code for finding in checked.findings] == [code]
    skip = Skip("derived-value", "not checked in day, which has a faulty cell")
    assert checked.skipped == ([skip] if is_skipped else [])

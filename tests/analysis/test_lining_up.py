"""Only forecasts of one thing are combined, and the order of the members has no say."""

import json
from pathlib import Path

import pytest
from ensemble_support import combined, said, small_hub, unit, values_of
from support import ROUND, put

import hubrules

EARLIER = "2031-03-14"


def hub_with(*, date=None, ends=None, **ensemble):
    """The small hub with an earlier round, and perhaps a task's `date` or a column of dates."""
    config = json.loads(small_hub(**ensemble).read_text(encoding="utf-8"))
    config["rounds"] = [{"dates": [EARLIER, ROUND]}]
    if date:
        config["tasks"]["height"]["date"] = date
    if ends:
        config["columns"]["ends"] = {"type": "date", **ends}
    put(Path("hub.json"), config)


def having(rows, **cells):
    return [row | cells for row in rows]


@pytest.mark.parametrize("date", ["issued + days(lead)", "round + days(lead)"])
def test_an_earlier_round_is_lined_up_by_a_date_that_no_column_holds(date):
    hub_with(date=date, look_back=1)
    earlier = having(unit("b", [100, 200, 300], lead=1) + unit("b", [3, 4, 5], lead=2), issued=EARLIER)
    result = combined(unit("a", [1, 2, 3]), earlier)
    assert values_of(result) == values_of(result, lead=1) == [2, 3, 4]
    assert "1 unit of height from earlier rounds fall outside" in said(result)


def test_an_earlier_round_is_left_out_if_its_date_has_no_formula():
    hub_with(ends={"derived": True}, look_back=1)
    earlier = having(unit("b", [100, 200, 300]), issued=EARLIER, ends=ROUND)
    result = combined(having(unit("a", [1, 2, 3]), ends="2031-03-16"), earlier)
    assert values_of(result) == [1, 2, 3]
    assert "their date has no formula" in said(result)
    with pytest.raises(hubrules.HubrulesError, match="their date has no formula"):
        combined(earlier)


def test_a_derived_column_with_no_formula_has_the_commonest_value():
    hub_with(ends={"derived": True})
    dates = {"a": "2031-03-29", "b": "2031-03-16", "c": "2031-03-16"}
    members = [having(unit(team, [1, 2, 3]), ends=date) for team, date in dates.items()]
    result = combined(*members)
    assert {str(date) for date in result.table["ends"].to_pylist()} == {"2031-03-16"}
    assert "members differ in ends. The ensemble has the commonest value, and not that of a-m." in said(result)
    assert "differ" not in said(combined(*members[1:]))


def test_a_teams_first_model_by_name_stands_for_it():
    small_hub(one_per_team=True)
    assert values_of(combined(having(unit("a", [7, 8, 9]), model_id="a-z"), unit("a", [1, 2, 3]))) == [1, 2, 3]


def test_a_pool_that_would_overflow_drops_no_unit_in_silence():
    small_hub()
    with pytest.raises(hubrules.HubrulesError, match=r"b-m has the value .* too large to pool"):
        combined(unit("a", [1, 2, 3], lead=2), unit("b", [-1.7e308, 2, 1.7e308]), method="pool")

"""What the page draws of each output type."""

import pytest
from page_support import data_of
from support import as_csv, put

from hubrules import HubrulesError
from hubrules.api.page import report

UNIT = {"issued": "2031-03-15", "quantity": "height", "lead": "1", "valid_on": "2031-03-16", "gauge": "007"}
NORMAL = {"type": "parameters", "ids": ["mu", "sigma"]}


def views_of(rivers, outputs, values, seen=None):
    """By title, the views of a file with one unit. `values` are by output type and then by id."""
    rivers.config["tasks"] = {"height": {"values": {"quantity": ["height"]}, "outputs": outputs}}
    rows = [UNIT | {"kind": kind, "level": id, "estimate": values[kind][id]} for kind in values for id in values[kind]]
    observed = seen and put(rivers.root / "seen.csv", f"date,gauge,value\n2031-03-16,007,{seen}\n")
    page = report(rivers.write(as_csv(rows)), observed=observed)
    assert page.report.ok
    return {view["title"]: view for view in data_of(page)["views"]}


def test_a_normal_distribution_has_its_own_quantiles_as_bands(rivers):
    normal = NORMAL | {"distribution": {"family": "normal", "mean": "mu", "sd": "sigma"}}
    view = views_of(rivers, {"gauss": normal}, {"gauss": {"mu": 10, "sigma": 2}})["height"]
    assert [figure for (figure,) in view["figures"]] == pytest.approx([6.08, 8.651, 10, 11.349, 13.92], abs=1e-3)


def test_parameters_of_no_known_distribution_are_drawn_as_sent_and_not_against_observations(rivers):
    views = views_of(rivers, {"gauss": NORMAL}, {"gauss": {"mu": 10, "sigma": 2}}, seen=3)
    sigma = views["height (gauss: sigma)"]
    assert list(views) == ["height (gauss: mu)", "height (gauss: sigma)"]
    assert sigma["figures"] == [[None], [None], [2], [None], [None]] and sigma["observed"] is None
    assert 'does not say what distribution "gauss" is' in sigma["notes"][0]


def test_samples_beside_quantiles_have_a_view_under_the_hubs_word(rivers):
    outputs = {"quantile": {"ids": [0.1, 0.5, 0.9]}, "draw": {"type": "sample", "max_samples": 3}}
    views = views_of(rivers, outputs, {"quantile": {0.1: 1, 0.5: 2, 0.9: 3}, "draw": {"a": 5, "b": 9, "c": 7}})
    assert {title: view["figures"][2] for title, view in views.items()} == {"height": [2], "height (draw)": [7]}


def test_bins_come_before_a_point_and_have_the_one_that_was_observed(rivers):
    outputs = {"mean": {}, "Bin": {"type": "pmf", "ids": [0, 1, 2]}}
    views = views_of(rivers, outputs, {"mean": {"NA": 1}, "Bin": {0: 0.2, 1: 0.5, 2: 0.3}}, seen=1.5)
    assert list(views) == ["height (Bin)", "height (mean)"]
    assert views["height (Bin)"]["outcomes"] == [1] and views["height (mean)"]["middle"] == "Mean"


def test_two_forecasts_of_a_unit_are_drawn_and_said_not_to_be_scored(rivers):
    bins = {"type": "pmf", "ids": [0, 1]}
    values = {"early": {0: 0.2, 1: 0.8}, "late": {0: 0.5, 1: 0.5}}
    assert list(views_of(rivers, {"early": bins, "late": bins}, values, seen=1)) == ["height (early)", "height (late)"]
    assert "two output types that get the same scores: 2031-03-15-lab-flow.csv." in report(observed="seen.csv").text


@pytest.mark.parametrize(
    ("models", "ensemble"),
    [
        (["guest-ensemble", "lab-baseline", "lab-ensemble_mean", "lab-ensemble_trimmed"], "lab-ensemble_mean"),
        (["guest-ensemble", "RiverHub-meanEnsemble"], "RiverHub-meanEnsemble"),
        (["guest-ensemble", "lab-baseline"], None),
        (["lab-ensemble", "lab-flow"], "lab-ensemble"),
    ],
)
def test_the_hubs_own_ensemble_is_marked_and_not_a_guests(rivers, models, ensemble):
    for model in models:
        rivers.submit(model)
    assert {model["role"]: model["id"] for model in data_of(report())["models"]}.get("ensemble") == ensemble


@pytest.mark.parametrize(
    "table",
    [
        "issued,lead,gauge,value\n2031-03-15,1,007,4\n2031-03-15,2,007,6\n",
        "date,lead,gauge,value\n2031-03-16,1,007,4\n2031-03-17,2,007,6\n",
    ],
)
def test_the_observations_that_are_drawn_are_those_that_are_scored(rivers, table):
    observed = data_of(report(rivers.write(), observed=put(rivers.root / "seen.csv", table)))["views"][0]["observed"]
    drawn = {date: value for date, value in zip(observed["dates"], observed["values"], strict=False) if value}
    assert drawn == {"2031-03-16": 4, "2031-03-17": 6}


def test_a_target_with_no_date_is_drawn_against_its_observation_beside_those_with_dates(rivers):
    rivers.config["columns"]["valid_on"] = {"type": "date", "values": ["2031-03-16", None]}
    rivers.config["tasks"] = {"both": {"values": {"quantity": ["height", "peak"]}, "outputs": {"mean": {}}}}
    rows = [UNIT, UNIT | {"quantity": "peak", "valid_on": "NA"}]
    path = rivers.write(as_csv([row | {"kind": "mean", "level": "NA", "estimate": 1} for row in rows]))
    seen = put(rivers.root / "seen.csv", "date,gauge,quantity,value\n2031-03-16,007,height,4\n,007,peak,9\n")
    views = data_of(report(path, observed=seen))["views"]
    assert {view["title"]: view["observed"]["values"] for view in views} == {"height": [4], "peak": [9]}


def test_a_cdfs_outcome_is_among_its_thresholds_as_they_are_drawn(rivers):
    view = views_of(rivers, {"cdf": {"ids": [10, 1, 5]}}, {"cdf": {10: 0.5, 1: 0.5, 5: 0.5}}, seen=4)["height"]
    assert view["ids"][view["outcomes"][0]] == "5"


def test_numbers_with_no_target_go_in_the_bins_of_one_target(rivers):
    rivers.config["tasks"] = {"bins": {"values": {"quantity": ["height", "flow"]}, "outputs": {"pmf": {"ids": [0, 5]}}}}
    units = [UNIT | {"quantity": quantity, "kind": "pmf"} for quantity in ("height", "flow")]
    path = rivers.write(as_csv([unit | {"level": id, "estimate": 0.5} for unit in units for id in (0, 5)]))
    seen = put(rivers.root / "seen.csv", "date,gauge,value\n2031-03-16,007,6\n")
    for series, outcomes in {None: [[1], None], "flow": [None, [1]]}.items():
        page = report(path, observed=seen, series=series)
        assert [view["outcomes"] for view in data_of(page)["views"]] == outcomes
        assert ('taken to be of "height"' in str(page.report)) == (series is None)


def test_an_unknown_series_is_refused_before_any_forecast_is_read(rivers, monkeypatch):
    rivers.write()
    monkeypatch.delattr("hubrules.api.page.extract_for_page")
    with pytest.raises(HubrulesError, match='Did you mean "height"'):
        report(series="hieght")

"""Bias, and the scores of samples, parameters, CDFs, bins and fitted counts: by hand, and against scoringrules."""

import math

import numpy as np
import pyarrow as pa
import pytest
import scoringrules
from analysis_support import ALL_LEVELS
from scipy import stats
from scores_support import LAKES, lakes, score, unit
from support import ROOT, put

import hubrules
from hubrules.analysis.scores.negative_binomial import fitted_probability

JOINT = {"sample": {"compound": ["lake"]}}
BELL = {"type": "parameters", "ids": ["s", "m"], "distribution": {"family": "normal", "mean": "m", "sd": "s"}}


@pytest.mark.parametrize(
    ("seen", "bias"), [(5, 1), (10, 0.8), (15, 0.8), (20, 0), (25, -0.5), (30, -0.5), (31, -0.8), (41, -1)]
)
def test_the_bias_of_quantiles(tmp_path, seen, bias):
    quantiles = {0.1: 10, 0.25: 20, 0.5: 20, 0.75: 30, 0.9: 40}
    rows, _ = score(lakes(tmp_path, {"quantile": {"ids": list(quantiles)}}), unit("quantile", quantiles), seen)
    assert rows["a-m"]["bias"] == pytest.approx(bias)


def test_samples_worked_by_hand(tmp_path):
    # The points (1, 1) and (4, 5), for (1, 1): at 0 and 5 from it, and at 5 from each other.
    rows, _ = score(lakes(tmp_path, JOINT), unit("sample", [1, 4]) + unit("sample", [1, 5], depth=2), 1)
    assert rows["a-m"]["energy_score"] == pytest.approx(5 / 2 - 10 / 4 / 2)
    assert rows["a-m"]["crps"] == pytest.approx((3 / 4 + 4 / 4) / 2)
    assert (rows["a-m"]["bias"], rows["a-m"]["n"]) == (0.5, 2)


@pytest.mark.parametrize("scale", [None, "log"])
def test_samples_against_scoringrules(tmp_path, scale):
    rng = np.random.default_rng(2)
    draws, seen = rng.gamma(3, 5, (3, 3, 20)), rng.gamma(3, 5, (3, 3))
    places = [(lake, depth) for lake in range(3) for depth in range(3)]
    rows = [row for at in places for row in unit("sample", draws[at], lake=LAKES[at[0]], depth=at[1] + 1)]
    rng.shuffle(rows)
    observed = [{"lake": LAKES[at[0]], "depth": at[1] + 1, "value": seen[at]} for at in places[:-1]]
    ours = score(lakes(tmp_path, JOINT), rows, observed, scale=scale)[0]["a-m"]
    if scale:
        draws, seen = np.log1p(draws), np.log1p(seen)
    crps = scoringrules.crps_ensemble(seen, draws, estimator="nrg").ravel()[:-1]
    # The last lake has two depths observed, and counts as much as the others.
    energy = [scoringrules.es_ensemble(seen[n, :depths], draws[n, :depths].T) for n, depths in enumerate((3, 3, 2))]
    assert (ours["crps"], ours["energy_score"]) == pytest.approx((crps.mean(), np.mean(energy)), rel=1e-12)


def test_by_splits_the_vector_of_an_energy_score(tmp_path):
    rows = unit("sample", [1, 4]) + unit("sample", [1, 5], depth=2)
    assert score(lakes(tmp_path, JOINT), rows, 1, by="depth")[0]["a-m"]["energy_score"] == 3 / 4


def test_energy_scores_are_compared_only_over_the_same_units(tmp_path):
    rows = [row for model in ("a-m", "b-m") for depth in (1, 2) for row in unit("sample", [1, 4], model, depth=depth)]
    rows, notes = score(lakes(tmp_path, JOINT), rows + unit("sample", [1, 4], "c-m"), 1, baseline="a-m")
    assert [rows[model]["energy_score_scaled_relative_skill"] for model in ("b-m", "c-m")] == [1, None]
    assert rows["c-m"]["crps_scaled_relative_skill"] == 1 and 'same set of joint units for a unit: see "c-m"' in notes


def test_a_normal_distribution(tmp_path):
    hub = lakes(tmp_path, {"bell": BELL})
    shapes = {"a-m": (3, 1), "b-m": (7.5, 2.5), "c-m": (1, 0), "d-m": (3, 0), "e-m": (3, -1)}
    forecasts = [row for model, (mean, sd) in shapes.items() for row in unit("bell", {"m": mean, "s": sd}, model)]
    rows, notes = score(hub, forecasts, 3)
    assert rows["a-m"]["crps"] == pytest.approx((math.sqrt(2) - 1) / math.sqrt(math.pi))
    assert rows["b-m"]["crps"] == pytest.approx(scoringrules.crps_normal(3, 7.5, 2.5), rel=1e-12)
    assert rows["b-m"]["bias"] == pytest.approx(1 - 2 * stats.norm(7.5, 2.5).cdf(3))
    assert [(rows[model]["crps"], rows[model]["bias"]) for model in ("c-m", "d-m")] == [(2, -1), (0, 0)]
    assert "e-m" not in rows and "1 forecast with a parameter absent, or a negative" in notes
    with pytest.raises(hubrules.HubrulesError, match="5 forecasts given by a normal distribution"):
        score(hub, forecasts, 3, scale="log")


def test_parameters_of_no_known_distribution_are_counted(tmp_path):
    hub = lakes(tmp_path, {"bell": {"type": "parameters", "ids": ["m"]}, "sample": {}})
    rows, notes = score(hub, unit("bell", {"m": 1}) + unit("sample", [1, 4], "b-m"), 3)
    assert list(rows) == ["b-m"] and "1 forecast given by parameters" in notes


def test_a_distribution_must_name_the_ids(tmp_path):
    with pytest.raises(hubrules.ConfigError, match='"m"'):
        lakes(tmp_path, {"bell": BELL | {"ids": ["s", "mu"]}})


@pytest.mark.parametrize(("seen", "position"), [(5, 0), (10, 0), (10.5, 1), (30, 2), (31, 3)])
def test_a_cdf_has_the_rps_of_its_pmf(tmp_path, seen, position):
    hub = lakes(tmp_path, {"cdf": {"ids": [10, 20, 30]}})
    rows, _ = score(hub, unit("cdf", {10: 0.2, 20: 0.5, 30: 0.9}), seen)
    by_hand = [0.64 + 0.25 + 0.01, 0.04 + 0.25 + 0.01, 0.04 + 0.25 + 0.01, 0.04 + 0.25 + 0.81]
    implied = scoringrules.rps_score(np.eye(4)[position], np.array([0.2, 0.3, 0.4, 0.1]), onehot=True)
    assert rows["a-m"]["rps"] == pytest.approx(by_hand[position]) == implied


@pytest.mark.parametrize(("steps", "rps"), [((0, 1, 1), 0.04 + 0.16 + 0.01), ((0, 0, 0), 0.04 + 0.36 + 0.81)])
def test_a_cdf_that_oracle_output_states(tmp_path, steps, rps):
    cdf = {"May": 0.2, "June": 0.6, "July": 0.9}
    key = {"lake": "north", "depth": 1, "output_type": "cdf"}
    oracle = [key | {"output_type_id": id, "oracle_value": step} for id, step in zip(cdf, steps, strict=True)]
    hub = lakes(tmp_path, {"cdf": {"ids": list(cdf)}})
    assert score(hub, unit("cdf", cdf), oracle)[0]["a-m"]["rps"] == pytest.approx(rps)
    with pytest.raises(hubrules.HubrulesError, match="no forecast has a matching observation"):
        score(hub, unit("cdf", cdf), oracle[:1])


@pytest.mark.parametrize(
    ("ids", "seen", "position"),
    [
        ([0, 0.1, 0.3], 0.05, 0),
        ([0, 0.1, 0.3], 0.1, 1),
        ([0, 0.1, 0.3], 0.7 - 0.4, 2),
        ([0, 0.1, 0.3], 50, 2),
        ([0, 0.1, 0.3], -1, None),
        (["[0,5]", "(5, 10)", "[10,Inf)"], 5, 0),
        (["[0,5]", "(5, 10)", "[10,Inf)"], 10, 2),
        ([52, 1, "none"], 1, 1),
        ([52, 1, "none"], 2, None),
        ([0, 1, "2+"], 5, None),
    ],
)
def test_numeric_bins(tmp_path, ids, seen, position):
    chances = np.array([0.2, 0.5, 0.3])
    hub, rows = lakes(tmp_path, {"pmf": {"ids": ids}}), unit("pmf", dict(zip(ids, chances, strict=True)))
    if position is None:
        with pytest.raises(hubrules.HubrulesError, match="1 forecast whose observation is in none of the bins"):
            score(hub, rows, seen)
        return
    rows, notes = score(hub, rows, seen)
    assert rows["a-m"]["log_score"] == pytest.approx(math.log(chances[position]))
    assert rows["a-m"]["rps"] == pytest.approx(scoringrules.rps_score(np.eye(3)[position], chances, onehot=True))
    assert ("starts of bins" in notes) == (ids[0] == 0)


def test_a_fitted_negative_binomial_is_near_the_true_one():
    rng = np.random.default_rng(1)
    size, mean = rng.uniform(0.5, 5, 400), rng.lognormal(0, 1.5, 400)
    chance = size / (size + mean)
    quantiles = stats.nbinom.ppf(ALL_LEVELS, size[:, None], chance[:, None])
    seen = stats.nbinom.ppf(rng.random(400), size, chance)
    ours = np.log(fitted_probability(np.array(ALL_LEVELS), quantiles, seen))
    errors = ours - stats.nbinom.logpmf(seen, size, chance)
    assert abs(errors.mean()) < 0.02 and np.abs(errors).mean() < 0.05


def test_a_negative_binomial_against_scoringrules():
    quantiles = np.tile(stats.nbinom.ppf(ALL_LEVELS, 4, 0.05), (3, 1))
    seen = np.array([20.0, 60.0, 100.0])
    ours = np.log(fitted_probability(np.array(ALL_LEVELS), quantiles, seen))
    assert ours == pytest.approx(-scoringrules.logs_negbinom(seen, 4, 0.05), abs=0.02)


def test_a_negative_binomial_worked_by_hand(tmp_path):
    """The levels are those of a coin tossed until heads, for which three tails have a chance of 1/16.

    Half way between them, P(Y <= 0) is 1/2 and P(Y <= 1) is 3/4.
    """
    quantiles = {0.333: 0, 0.667: 1, 0.833: 2}
    config = {"scoring": {"count_distribution": "negative-binomial"}}
    hub = lakes(tmp_path, {"quantile": {"ids": list(quantiles)}}, {"counts": True}, **config)
    huge = unit("quantile", dict.fromkeys(quantiles, 20_000), "b-m")
    rows, notes = score(hub, unit("quantile", quantiles) + huge, 3)
    assert math.exp(rows["a-m"]["log_score"]) == pytest.approx(1 / 16, abs=0.003)
    assert rows["b-m"]["log_score"] is None and "No log_score for 1 forecast" in notes


def test_west_nile_takes_the_choice(tmp_path):
    config = put(tmp_path / "hub.json", {"extends": "wnv-2022", "scoring": {"count_distribution": "negative-binomial"}})
    assert hubrules.load_hub(config).scoring.count_distribution == "negative-binomial"
    assert "negative-binomial" in hubrules.describe("wnv-2022")
    assert not hubrules.lint(ROOT / "tests/frozen/scores/hub.json").findings


@pytest.mark.parametrize("distribution", ["joined", "negative-binomial"])
@pytest.mark.parametrize("unsent", [0.01, 0.9, 0.999])
def test_a_level_that_was_not_sent_has_no_say_in_the_tail(tmp_path, distribution, unsent):
    sent = {0.1: 5, 0.5: 20, 0.8: 50, 0.99: 100}
    found = []
    for levels in ([*sent], [*sent, unsent]):
        outputs = {"quantile": {"ids": {"values": levels, "required": []}}}
        hub = lakes(tmp_path, outputs, {"counts": True}, scoring={"count_distribution": distribution})
        found.append(score(hub, unit("quantile", sent), 120)[0]["a-m"]["log_score"])
    assert -10 < found[0] == pytest.approx(found[1], abs=1e-4)


@pytest.mark.parametrize(
    ("target_columns", "targets"), [(["target", "lake"], ["top north", "top south"]), (["lake"], ["north", "south"])]
)
def test_splitting_by_a_column_called_target_mixes_no_targets(tmp_path, target_columns, targets):
    columns = {"lake": {"type": "text", "values": LAKES}, "target": {"type": "text", "values": ["top"]}}
    hub = lakes(tmp_path, {"sample": {}}, columns=columns, target_columns=target_columns)
    cells = {"lake": LAKES[:2], "target": ["top"] * 2, "value": [1.0, 5.0]}
    sent = pa.table(cells | {"model_id": ["a-m"] * 2, "output_type": ["sample"] * 2, "output_type_id": ["1", "2"]})
    scores = hubrules.score(sent, hub, observed=pa.table(cells | {"value": [0, 0]}), by="target").table
    assert (scores["target"].to_pylist(), scores["crps"].to_pylist()) == (targets, [1, 5])


def test_no_column_takes_the_place_of_a_figure(tmp_path):
    hub = lakes(tmp_path, {"sample": {}}, columns={"n": {"type": "integer", "values": [1, 2]}})
    with pytest.raises(hubrules.HubrulesError, match="has its own column of that name"):
        score(hub, unit("sample", [1]), 1, by="n")

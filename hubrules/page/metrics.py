"""What a reader is told of each score: what it means, and which way is better."""

from typing import Any, NamedTuple

ONLY_CHARTED = {
    "rps_scaled_relative_skill": "RPS vs baseline",
    "crps_scaled_relative_skill": "CRPS vs baseline",
    "bias": "bias",
    "dispersion": "dispersion",
    "overprediction": "overprediction",
    "underprediction": "underprediction",
}
"""The headings of the scores that a reader may chart, for which the table beside the chart has no room."""


class _Reading(NamedTuple):
    """`ideal` is the best value, where lower is not simply better. A chart has a line at `mark`."""

    meaning: str = ""
    better: str = "lower is better"
    ideal: float | None = None
    mark: float | None = None


def _coverage(percent: int) -> _Reading:
    meaning = f"The share of observations inside the {percent}% interval."
    return _Reading(meaning, better=f"best near {percent / 100}", ideal=percent / 100, mark=percent / 100)


def _relative(score: str) -> _Reading:
    return _Reading(
        f"{score} against each other model's on the units they share, scaled so the baseline has 1.", mark=1
    )


_READINGS = {
    "wis": _Reading("The weighted interval score of the quantiles, in the target's own units."),
    "wis_scaled_relative_skill": _relative("WIS"),
    "rps_scaled_relative_skill": _relative("RPS"),
    "crps_scaled_relative_skill": _relative("CRPS"),
    "dispersion": _Reading("The part of WIS that is due to wide intervals."),
    "overprediction": _Reading("The part of WIS that is due to forecasts above the observation."),
    "underprediction": _Reading("The part of WIS that is due to forecasts below the observation."),
    "ae_median": _Reading("The absolute error of the median."),
    "ae_point": _Reading("The absolute error of the point forecast, or else of the mean or the median."),
    "interval_coverage_50": _coverage(50),
    "interval_coverage_95": _coverage(95),
    "log_score": _Reading("The log of the probability given to what was observed.", better="higher is better", ideal=0),
    "rps": _Reading("The ranked probability score, which counts how far off the probable categories were."),
    "crps": _Reading("The continuous ranked probability score, in the target's own units."),
    "energy_score": _Reading("A score of whole sample paths, which counts how their values go together."),
    "bias": _Reading("From -1, always too low, to 1, always too high.", better="best near 0", ideal=0, mark=0),
}


def described(name: str, heading: str) -> dict[str, Any]:
    """A column of scores, as data for the page."""
    return {"name": name, "heading": heading, **_READINGS.get(name, _Reading(better=""))._asdict()}

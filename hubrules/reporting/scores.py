"""Scores as a person reads them, in a terminal or on the page: a table of the main figures for each target."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hubrules.scalars import spell

_HEADINGS = {
    "wis": "WIS",
    "wis_scaled_relative_skill": "vs baseline",
    "ae_median": "error of median",
    "interval_coverage_50": "in 50%",
    "interval_coverage_95": "in 95%",
    "log_score": "log score",
    "rps": "RPS",
    "crps": "CRPS",
    "energy_score": "energy score",
    "ae_point": "error of point",
}


class ShownRow(NamedTuple):
    """A row of scores as text. `labels` say what it is for, the model first, and `units` how many were scored.

    `values` are the `figures` as numbers.
    """

    labels: list[str]
    units: str
    figures: list[str]
    values: list[float | None]


class ShownScores(NamedTuple):
    """One target's scores as text, with the names of the rows' labels, and the column and heading of each figure."""

    target: str
    labels: list[str]
    metrics: list[str]
    headings: list[str]
    rows: list[ShownRow]


def by_target(scores: Any, more: Mapping[str, str] | None = None) -> list[ShownScores]:
    """What to show of an Arrow table of scores, whose columns before `n` say what a row is for.

    `more` has the headings of any columns to show beside the main ones.
    """
    headings = {**_HEADINGS, **(more or {})}
    names = scores.column_names
    labels = [name for name in names[: names.index("n")] if name != "target"]
    rows_of: dict[str, list[Mapping[str, Any]]] = {}
    for row in scores.to_pylist():
        rows_of.setdefault(_label(row["target"]), []).append(row)
    return [_shown(target, labels, rows, headings) for target, rows in rows_of.items()]


def _shown(
    target: str, labels: list[str], rows: Sequence[Mapping[str, Any]], headings: Mapping[str, str]
) -> ShownScores:
    metrics = _main_metrics(rows, headings)
    shown_rows = [
        ShownRow(
            labels=[_label(row[name]) for name in labels],
            units=f"{row['n']:,}",
            figures=[_figure(row[name]) for name in metrics],
            values=[row[name] for name in metrics],
        )
        for row in rows
    ]
    own_headings = [headings[name] for name in metrics]
    return ShownScores(target=target, labels=labels, metrics=metrics, headings=own_headings, rows=shown_rows)


def _main_metrics(rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> list[str]:
    """Those that some row has. The point's error is not shown where it only repeats the median's."""
    metrics = [name for name in names if any(row.get(name) is not None for row in rows)]
    if "ae_point" in metrics and all(row.get("ae_point") == row.get("ae_median") for row in rows):
        metrics.remove("ae_point")
    return metrics


def _label(value: Any) -> str:
    return "" if value is None else spell(value)


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    if abs(value) >= 10:
        return f"{value:,.1f}"
    if abs(value) >= 0.01 or value == 0:
        return f"{value:.3f}"
    return f"{value:.2g}"

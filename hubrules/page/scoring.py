"""The scores of a round or a season: for each target, a table, and the data of the chart beside it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hubrules import kernels as k
from hubrules.analysis.scores.board import Obstacle, ScoredFile, scoreboard
from hubrules.analysis.scores.notes import on_files, on_scores
from hubrules.analysis.scores.one_file import score_file
from hubrules.analysis.scores.options import ScoreOptions
from hubrules.analysis.scores.rivals import RivalOutputs
from hubrules.analysis.scores.summary import summarise
from hubrules.analysis.scores.unit_scores import TARGET, UnitScores
from hubrules.config.model import Hub
from hubrules.kernels import Categorical
from hubrules.observed.table import Observations, values_in
from hubrules.observed.units import date_columns, days_between
from hubrules.page.files import DrawnFile
from hubrules.page.metrics import ONLY_CHARTED, described
from hubrules.reporting.scores import ShownScores, by_target
from hubrules.wording import listed

_STEP = "step."  # The key of what scores are split by, among a unit's columns. No hub's column has this name.
_MOST_POINTS = 20_000  # Of one split, for all models and targets.


class RoundScores(NamedTuple):
    """`ambiguous` are the labels of the files that are not among `files`, as they have two forecasts for a unit."""

    round: str
    files: list[ScoredFile]
    ambiguous: list[str]
    observed: Observations


class TargetScores(NamedTuple):
    table: ShownScores
    chart: dict[str, Any]


class ScoresSection(NamedTuple):
    """`rounds` says in words which rounds the scores are of."""

    rounds: str
    targets: list[TargetScores]
    notes: list[str]


class _Split(NamedTuple):
    """A way to split the scores: its `name`, each unit's step, and all the steps in order."""

    name: str
    steps: Categorical
    order: Sequence[str]


def score_round(hub: Hub, round: str, files: Sequence[DrawnFile], observed: Observations) -> RoundScores:
    scored = []
    ambiguous = []
    for file in files:
        units = file.contents.to_score if file.name else None
        try:
            scores = score_file(hub, file.model, units, observed, ScoreOptions()) if units else None
        except RivalOutputs:
            ambiguous.append(file.label)
        else:
            scored.append(ScoredFile(label=file.label, report=file.report, scored=scores))
    return RoundScores(round=round, files=scored, ambiguous=ambiguous, observed=observed)


def scores_section(hub: Hub, rounds: Sequence[RoundScores], baseline: str | None) -> ScoresSection:
    """The scores of these rounds together, as `score` gives them."""
    names = [round.round for round in rounds]
    words = f"round {names[0]}" if len(names) == 1 else f"{len(names):,} rounds, {names[0]} to {names[-1]}"
    files = [file for round in rounds for file in round.files]
    board = scoreboard(hub, files, rounds[0].observed, ScoreOptions(usual_baseline=baseline))
    notes = [*_on_ambiguous(rounds), *on_files(board), *on_scores(board)]
    if isinstance(board.result, Obstacle):
        return ScoresSection(rounds=words, targets=[], notes=notes)

    units = board.result.units
    tables = by_target(board.result.table)
    splits: dict[str, list[dict[str, Any]]] = {table.target: [] for table in tables}
    for split in _splits(hub, units, names):
        summary = summarise(hub, _split_by(units, split), [_STEP], board.baseline if board.has_baseline else None)
        if summary.table.num_rows > _MOST_POINTS:
            notes.append(f"To keep this page light, the scores are not charted by {split.name}.")
            continue
        for table in by_target(summary.table, ONLY_CHARTED):
            splits[table.target].extend(_as_lines(table, split))
    charts = [_chart(table, splits[table.target]) for table in by_target(board.result.table, ONLY_CHARTED)]
    targets = list(map(TargetScores, tables, charts))
    return ScoresSection(rounds=words, targets=targets, notes=notes)


def _on_ambiguous(rounds: Sequence[RoundScores]) -> list[str]:
    labels = [label for round in rounds for label in round.ambiguous]
    if not labels:
        return []
    return [
        f"Not scored, as some units have two output types that get the same scores: {listed(labels)}."
        " hubrules score --where can choose between them."
    ]


def _split_by(units: UnitScores, split: _Split) -> UnitScores:
    """An energy score is of a whole path, which lies within one round but spans the horizons."""
    metrics = {name: score for name, score in units.metrics.items() if name != "energy_score" or split.name == "round"}
    return units._replace(columns=units.columns | {_STEP: split.steps}, metrics=metrics)


def _splits(hub: Hub, units: UnitScores, rounds: Sequence[str]) -> list[_Split]:
    by_round = [_Split("round", units.column("round"), rounds)] if len(rounds) > 1 else []
    return [*by_round, *(_by_whole_numbers(hub, units) or _by_target_ahead(hub, units) or _by_days_ahead(hub, units))]


def _by_whole_numbers(hub: Hub, units: UnitScores) -> list[_Split]:
    """By the column that counts the steps ahead: one of whole numbers, and if some give a date, one of those."""
    names = dict.fromkeys(name for group in hub.groups for name in group.unit_columns)
    counts = [name for name in names if hub.columns[name].type == "integer" and len(values_in(units.column(name))) > 1]
    formulas = [hub.columns[name].equals for name in date_columns(hub)]
    of_dates = [name for name in counts if any(formula and name in formula.names for formula in formulas)]
    return [
        _Split(name, units.column(name), sorted(values_in(units.column(name)), key=float))
        for name in (of_dates or counts)[:1]
    ]


def _by_target_ahead(hub: Hub, units: UnitScores) -> list[_Split]:
    """Where targets such as "1 wk ahead" and "2 wk ahead" are scored as one, by the column that tells them apart."""
    targets = units.columns[TARGET]
    for name in hub.target_columns:
        column = units.column(name)
        if k.grouped([targets, column], units.size).size > len(values_in(targets)):
            return [_Split("time ahead", column, sorted(values_in(column), key=lambda text: (len(text), text)))]
    return []


def _by_days_ahead(hub: Hub, units: UnitScores) -> list[_Split]:
    rounds = units.column("round")
    for name in date_columns(hub):
        dates = units.column(name)
        pairs = k.grouped([rounds, dates], units.size)
        counts = [days_between(rounds.at(row), dates.at(row)) for row in pairs.first_rows().to_pylist()]
        days = [None if count is None else str(count) for count in counts]
        return [_Split("days ahead", k.merged(days, pairs.ids), sorted(set(filter(None, days)), key=int))]
    return []


def _as_lines(table: ShownScores, split: _Split) -> Iterator[dict[str, Any]]:
    """A target's scores at each step, if it has more than one."""
    steps = [row.labels[1] for row in table.rows]
    order = sorted(set(steps).intersection(split.order), key=split.order.index)
    if len(order) > 1:
        yield {"by": split.name, "steps": steps, "order": order, **_as_columns(table)}


def _as_columns(table: ShownScores) -> dict[str, Any]:
    return {
        "models": [row.labels[0] for row in table.rows],
        "figures": {name: [_brief(row.values[n]) for row in table.rows] for n, name in enumerate(table.metrics)},
    }


def _brief(value: float | None) -> float | None:
    """With no more digits than a chart can show. One that overflowed has no place on it."""
    return float(f"{value:.5g}") if value is not None and abs(value) < 1e300 else None


def _chart(table: ShownScores, lines: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {
        "metrics": list(map(described, table.metrics, table.headings)),
        "splits": [*lines, {"by": "model", **_as_columns(table)}],
    }

"""Summarise the units' scores, with a row for each model, target and `by` value."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.predictions import MODEL
from hubrules.analysis.scores.dense import Score, Vector, as_numpy
from hubrules.analysis.scores.skill import Entrants, Skill, relative_skill
from hubrules.analysis.scores.unit_scores import TARGET, UnitScores
from hubrules.config.model import Hub
from hubrules.kernels import Array, Categorical, Keys
from hubrules.writing.table import as_text

# The columns come family by family: a family's means, and then its relative skills.
_FAMILIES = (
    (
        "wis",
        "dispersion",
        "overprediction",
        "underprediction",
        "ae_median",
        "ae_point",
        "interval_coverage_50",
        "interval_coverage_95",
        "log_score",
        "rps",
    ),
    ("bias", "crps", "energy_score"),
)
_WITH_SKILL = ("wis", "ae_median", "rps", "crps", "energy_score")
FIGURES = frozenset(["n", *_FAMILIES[0], *_FAMILIES[1]])
"""The columns of the count and the means, whose names no other column can have."""
_RANKED_BY = ("wis_relative_skill", "rps_relative_skill", "crps_relative_skill", "model_id")


class Caveat(Enum):
    """What a reader must know before comparing a model's figures with the others'. `Skill` explains most."""

    OTHER_BASIS = auto()
    PERFECT = auto()
    ALONE = auto()
    CUT_OFF = auto()
    NO_BASELINE = auto()


class SkillRemark(NamedTuple):
    """A caveat on one score. `subjects` are models, or for NO_BASELINE the targets."""

    caveat: Caveat
    metric: str
    subjects: tuple[str, ...]


class ScoreSummary(NamedTuple):
    """An Arrow `table`, whose columns before `n` are text that says what a row is for, and the `units` behind it.

    `lacks_some_quantiles` is whether a row has units with quantiles and units without.
    """

    table: Any
    units: UnitScores
    remarks: list[SkillRemark]
    lacks_some_quantiles: bool


def summarise(hub: Hub, scores: UnitScores, by: Sequence[str], baseline: str | None) -> ScoreSummary:
    labels = {"model_id": scores.columns[MODEL], "target": scores.columns[TARGET]}
    for name in by:
        labels[name] = _split_targets(scores) if name == "target" else scores.column(name)
    rows = k.grouped(labels.values(), scores.size)
    firsts = rows.first_rows()
    labels = {name: column.take(firsts) for name, column in labels.items()}
    entrants = _entrants(hub, scores, rows, labels, baseline)
    skills = {name: relative_skill(scores.metrics[name], entrants) for name in _WITH_SKILL if name in scores.metrics}

    table = {name: as_text(column) for name, column in labels.items()}
    table["n"] = k.sizes(rows)
    for family in _FAMILIES:
        table |= {name: _means(scores.metrics[name], entrants.row) for name in family if name in scores.metrics}
        table |= _skill_columns({name: skills[name] for name in family if name in skills}, baseline)
    return ScoreSummary(
        table=pa.table(table).take(_ranking(hub, table, by)),
        units=scores,
        remarks=[remark for name, skill in skills.items() for remark in _remarks(name, skill, labels, baseline)],
        lacks_some_quantiles=_lacks_some_quantiles(scores, entrants.row),
    )


def _split_targets(scores: UnitScores) -> Categorical:
    """The hub's own column "target" as the units' label. Where it would mix two targets, their names stand too."""
    targets, own = scores.columns[TARGET], scores.column("target")
    pairs = k.grouped([targets, own], scores.size)
    names = [(targets.at(row), own.at(row)) for row in pairs.first_rows().to_pylist()]
    if len({value for _, value in names if value}) == len(names):
        return own
    values_of_target = Counter(target for target, _ in names)
    labels = [f"{target} {value}" if value and values_of_target[target] > 1 else target for target, value in names]
    return k.merged(labels, pairs.ids)


def _entrants(
    hub: Hub, scores: UnitScores, rows: Keys, labels: Mapping[str, Categorical], baseline: str | None
) -> Entrants:
    of_the_sender = (MODEL, "model_id", *hub.columns_of_the_sender)

    def whoever_sent(columns: Mapping[str, Categorical], size: int) -> Vector:
        return as_numpy(k.grouped((columns[name] for name in columns if name not in of_the_sender), size).ids)

    return Entrants(
        row=as_numpy(rows.ids),
        unit=whoever_sent(scores.columns, scores.size),
        contest=whoever_sent(labels, rows.size),
        is_baseline=as_numpy(labels["model_id"].holds(baseline)),
    )


def _means(score: Score, row: Vector) -> Array:
    is_scored = ~np.isnan(score.values)
    weights = np.where(is_scored, 1.0 if score.weight is None else score.weight, 0.0)
    sums = np.bincount(row, np.where(is_scored, score.values, 0.0) * weights)
    with np.errstate(invalid="ignore"):
        return _as_arrow(sums / np.bincount(row, weights))


def _as_arrow(values: Vector) -> Array:
    return pa.array(values, mask=np.isnan(values))


def _skill_columns(skills: Mapping[str, Skill], baseline: str | None) -> dict[str, Array]:
    columns = {}
    for name, skill in skills.items():
        columns[f"{name}_relative_skill"] = _as_arrow(skill.relative)
        if baseline is not None:
            columns[f"{name}_scaled_relative_skill"] = _as_arrow(skill.scaled)
    return columns


def _remarks(metric: str, skill: Skill, labels: Mapping[str, Categorical], baseline: str | None) -> list[SkillRemark]:
    models = labels["model_id"]
    subjects = {
        Caveat.OTHER_BASIS: _values_at(models, skill.has_other_basis),
        Caveat.PERFECT: _values_at(models, skill.is_perfect),
        Caveat.ALONE: _values_at(models, skill.is_alone),
        Caveat.CUT_OFF: _values_at(models, skill.is_cut_off & ~skill.is_alone),
    }
    if baseline is not None:
        has_no_baseline = ~np.isnan(skill.relative) & np.isnan(skill.scaled) & ~skill.is_cut_off
        subjects[Caveat.NO_BASELINE] = _values_at(labels["target"], has_no_baseline)
    return [SkillRemark(caveat, metric, names) for caveat, names in subjects.items() if names]


def _values_at(column: Categorical, mask: Vector) -> tuple[str, ...]:
    return tuple(sorted(column.values[code] for code in np.unique(as_numpy(column.codes)[mask])))


def _lacks_some_quantiles(scores: UnitScores, row: Vector) -> bool:
    if "wis" not in scores.metrics:
        return False
    lacking = np.bincount(row, np.isnan(scores.metrics["wis"].values))
    return bool(((lacking > 0) & (lacking < np.bincount(row))).any())


def _ranking(hub: Hub, table: Mapping[str, Array], by: Sequence[str]) -> Array:
    """The order of the rows: by target and `by` values, and then the best model first."""
    keys = {"target": table["target"]}
    for name in by:
        is_number = name != "target" and name in hub.scope.names and hub.scope.names[name].kind == "number"
        keys[name] = table[name].cast(k.FLOAT) if is_number else table[name]
    keys |= {name: table[name] for name in _RANKED_BY if name in table}
    return pc.sort_indices(pa.table(keys), [(name, "ascending") for name in keys])

"""Relative skill: how a model's scores compare with the other models', on the units that they share."""

from typing import NamedTuple

import numpy as np

from hubrules.analysis.scores.dense import Matrix, Score, Vector, groups_of, numbered

_CELLS_AT_ONCE = 2_000_000


class Entrants(NamedTuple):
    """Who is compared with whom.

    Attributes:
        row: For each score, the row of the summary that it counts in.
        unit: For each score, its unit, which models share.
        contest: For each row of the summary, a number that the rows of one target and `by` values share.
        is_baseline: For each row of the summary.
    """

    row: Vector
    unit: Vector
    contest: Vector
    is_baseline: Vector


class Skill(NamedTuple):
    """One score's relative skill for each row of the summary, and the rows of which something must be said.

    Attributes:
        is_perfect: Its score is 0 on all that it shares with some other, so that the two have no ratio.
        is_alone: It meets none of the others in its contest.
        is_cut_off: No chain of models that meet leads from it to the baseline, or the baseline is perfect.
        has_other_basis: For some unit it has other levels, or the like, than most models have.
    """

    relative: Vector
    scaled: Vector
    is_perfect: Vector
    is_alone: Vector
    is_cut_off: Vector
    has_other_basis: Vector


def relative_skill(score: Score, entrants: Entrants) -> Skill:
    size = len(entrants.contest)
    skill = Skill(*np.full((2, size), np.nan), *np.zeros((4, size), bool))
    scored = np.flatnonzero(~np.isnan(score.values))
    values = score.values[scored] if score.weight is None else (score.values * score.weight)[scored]
    row, unit = entrants.row[scored], entrants.unit[scored]
    if score.basis is not None and (basis := score.basis[scored]).min() < basis.max():
        unit, is_unusual = _apart_by_basis(unit, basis)
        skill.has_other_basis[row[is_unusual]] = True
    for theirs in groups_of(entrants.contest[row]):
        rows, model = numbered(row[theirs])
        _, own_unit = numbered(unit[theirs])
        sums, meets = _shared_sums(model, own_unit, values[theirs])
        _judge(skill, rows, sums, meets, entrants.is_baseline[rows])
    return skill


def _apart_by_basis(unit: Vector, basis: Vector) -> tuple[Vector, Vector]:
    """Units that are one only where their bases are too; and whether each score's is not its unit's commonest."""
    _, bases = numbered(basis)
    pairs, pair, counts = np.unique(unit * np.int64(bases.max() + 1) + bases, return_inverse=True, return_counts=True)
    unit_of_pair = pairs // (bases.max() + 1)
    commonest_first = np.lexsort((-counts, unit_of_pair))
    is_usual = np.zeros(len(pairs), bool)
    is_usual[commonest_first[np.unique(unit_of_pair, return_index=True)[1]]] = True
    return pair, ~is_usual[pair]


def _shared_sums(model: Vector, unit: Vector, values: Vector) -> tuple[Matrix, Matrix]:
    """For each two models, the sum of the first's scores on the units that both have; and whether there are any."""
    count = model.max() + 1
    width = min(max(_CELLS_AT_ONCE // count, 1), unit.max() + 1)
    sums = np.zeros((count, count))
    meets = np.zeros((count, count), bool)
    for some in groups_of(unit // width):
        cells = model[some] * width + unit[some] % width
        scores, is_sent = np.zeros((2, count, width))
        scores.put(cells, values[some])
        is_sent.put(cells, 1.0)
        sums += scores @ is_sent.T
        meets |= is_sent @ is_sent.T > 0
    return sums, meets


def _judge(skill: Skill, rows: Vector, sums: Matrix, meets: Matrix, is_baseline: Vector) -> None:
    """Fill in these rows of `skill`, which are one contest."""
    is_zero = sums <= 0
    beats_outright = meets & is_zero & ~is_zero.T
    has_ratio = meets & (is_zero == is_zero.T)  # Two perfect scores are a tie.
    logs = np.log(np.where(is_zero, 1.0, sums))
    relative = np.exp(np.where(has_ratio, logs - logs.T, 0.0).sum(axis=1) / has_ratio.sum(axis=1))
    is_flawless = np.diagonal(is_zero) & beats_outright.any(axis=1)
    relative[is_flawless] = 0.0

    skill.relative[rows] = relative
    skill.is_perfect[rows] = beats_outright.any(axis=1)
    skill.is_alone[rows] = (meets.sum(axis=1) == 1) & (len(rows) > 1)
    is_linked = _linked(has_ratio, is_baseline & ~is_flawless)
    is_linked |= is_flawless & meets[is_linked].any(axis=0)
    if is_linked.any():
        skill.scaled[rows[is_linked]] = relative[is_linked] / relative[is_baseline & ~is_flawless][0]
    skill.scaled[rows[is_baseline & is_flawless]] = 1.0
    skill.is_cut_off[rows] = ~is_linked & ~is_baseline & is_baseline.any()


def _linked(has_ratio: Matrix, start: Vector) -> Vector:
    """Whether a chain of ratios leads to each model from one of `start`."""
    reached = start.copy()
    newest = start
    while newest.any():
        newest = has_ratio[newest].any(axis=0) & ~reached
        reached |= newest
    return reached

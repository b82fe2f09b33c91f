"""The scores of samples: of each unit alone, and of the units that a sample joins."""

from typing import NamedTuple

import numpy as np

from hubrules.analysis.scores.dense import Matrix, Score, Scores, Vector, as_basis, groups_of


class SampleErrors(NamedTuple):
    """For each row: its unit, the number of its sample, and its value less the unit's observation."""

    unit: Vector
    sample: Vector
    error: Vector


def sample_scores(draws: SampleErrors, vector: Vector, fingerprints: Vector) -> Scores:
    """`vector` numbers the sets of units that are scored together, and `fingerprints` tell the units apart."""
    counts = np.bincount(draws.unit)
    crps = np.empty(len(counts))
    energy = np.empty(len(counts))
    sizes = np.bincount(vector)[vector]
    order = np.lexsort((draws.sample, draws.unit))
    starts = np.cumsum(counts) - counts
    is_even = _has_even_counts(vector, counts)

    # The units that are alike in their numbers of samples and of fellows make one dense array.
    widths = np.where(is_even, sizes, 1)
    for units in groups_of(counts * (widths.max() + 1) + widths):
        units = units[np.argsort(vector[units], kind="stable")]
        rows = order[starts[units, None] + np.arange(counts[units[0]])]
        crps[units] = _crps(draws.error[rows])
        width = widths[units[0]]
        energy[units] = crps[units] if width == 1 else _energy(draws.error[rows], draws.sample[rows], width)
    energy[~is_even] = np.nan

    sums = np.zeros(vector.max() + 1, np.uint64)
    np.add.at(sums, vector, fingerprints)
    return {
        "crps": Score(crps),
        "energy_score": Score(energy, basis=as_basis(sums[vector]), weight=1 / sizes),
        "bias": Score(np.bincount(draws.unit, np.sign(draws.error)) / counts),
    }


def _has_even_counts(vector: Vector, counts: Vector) -> Vector:
    """Whether all the units of each unit's vector have the same number of samples."""
    any_count = np.zeros(vector.max() + 1, counts.dtype)
    any_count[vector] = counts
    is_even: Vector = np.bincount(vector, counts != any_count[vector])[vector] == 0
    return is_even


def _crps(errors: Matrix) -> Vector:
    """The mean of |x - y|, less half the mean of |x - x'| over all pairs, which sorting gives without listing them."""
    count = errors.shape[1]
    pairs_led = 2 * np.arange(count) - count + 1
    crps: Vector = np.abs(errors).mean(axis=1) - (np.sort(errors) * pairs_led).sum(axis=1) / count**2
    return crps


def _energy(errors: Matrix, samples: Matrix, width: int) -> Vector:
    """For each unit, the energy score of its vector: `width` rows in turn. NaN if they differ in their samples."""
    count = errors.shape[1]
    points = np.ascontiguousarray(errors.reshape(-1, width, count).transpose(0, 2, 1))
    between = np.zeros(len(points))
    for sample in range(count - 1):
        between += _lengths(points[:, sample + 1 :] - points[:, sample, None]).sum(axis=1)
    energy = _lengths(points).mean(axis=1) - between / count**2
    by_vector = samples.reshape(-1, width, count)
    is_joint = (by_vector == by_vector[:, :1]).all(axis=(1, 2))
    return np.repeat(np.where(is_joint, energy, np.nan), width)


def _lengths(points: Matrix) -> Matrix:
    lengths: Matrix = np.sqrt(np.einsum("vsu,vsu->vs", points, points))
    return lengths

"""Forecasts and scores as NumPy arrays, in which NaN stands for what is absent."""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hubrules.analysis.predictions import Predictions
from hubrules.kernels import Array, Categorical

Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]

_BITS_LOST_IN_A_FLOAT = np.uint64(12)
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Score(NamedTuple):
    """One score of each unit.

    Attributes:
        basis: A fingerprint of what the score is taken over, such as a set of levels. Two scores can be compared only
            if they have the same.
        weight: The unit's share, where several units have one score between them.
    """

    values: Vector
    basis: Vector | None = None
    weight: Vector | None = None


Scores: TypeAlias = dict[str, Score]
"""Under their columns' names."""


def as_numpy(array: Array) -> Vector:
    vector: Vector = array.to_numpy(zero_copy_only=False)
    return vector


def by_rank(predictions: Predictions) -> Matrix:
    """A row for each unit, and a column for each of the output's ids."""
    shape = (predictions.units.size, len(predictions.ids))
    values = as_numpy(predictions.value)
    if len(values) == shape[0] * shape[1]:
        return values.reshape(shape)
    matrix = np.full(shape, np.nan)
    matrix[as_numpy(predictions.unit.ids), as_numpy(predictions.rank)] = values
    return matrix


def basis_of_ids(ids: Sequence[str | None], is_sent: Matrix) -> Vector:
    """A fingerprint of the set of ids that each unit has. It is the same in every process and round."""
    return as_basis(is_sent.astype(np.uint64) @ _fingerprints(tuple(ids)))


def unit_fingerprints(columns: Sequence[Categorical], size: int) -> Vector:
    """A number for each unit's values. The sum of some units' stands for the set of them."""
    mixed = np.zeros(size, np.uint64)
    for column in columns:
        mixed = (mixed + _fingerprints(tuple(column.values))[as_numpy(column.codes)]) * _ODD_MULTIPLIER
        mixed ^= mixed >> np.uint64(31)
    return mixed


def as_basis(sums_of_fingerprints: Vector) -> Vector:
    return (sums_of_fingerprints >> _BITS_LOST_IN_A_FLOAT).astype(float)


@lru_cache(maxsize=256)
def _fingerprints(values: tuple[str | None, ...]) -> Vector:
    digests = b"".join(blake2b(repr(value).encode(), digest_size=8).digest() for value in values)
    return np.frombuffer(digests, "<u8")


def groups_of(keys: Vector) -> list[Vector]:
    """For each distinct key, from the least, the positions that have it. Keys are whole numbers from 0."""
    if not len(keys):
        return []
    order = np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")  # Small types sort by radix.
    ordered = keys[order]
    return np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1)


def numbered(keys: Vector) -> tuple[Vector, Vector]:
    """The distinct keys, and each key's place among them. It takes no sorting."""
    encoded = pa.array(keys).dictionary_encode()
    return as_numpy(encoded.dictionary), as_numpy(encoded.indices)

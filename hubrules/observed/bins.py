"""Which of a pmf's categories holds a number, where the categories are numbers or intervals."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.scalars import NUMBER, as_number

_END = rf"\s*({NUMBER}|[-+]?(?i:inf))\s*"
_INTERVAL = re.compile(rf"(?P<opens>[\[(])(?P<low>{_END}),(?P<high>{_END})(?P<closes>[\])])")
_DIGITS_KEPT = 10  # A sum of days has noise past these.


class Bin(NamedTuple):
    """A category's position among the ids, and the numbers that it holds."""

    rank: int
    low: float
    high: float
    has_low: bool = True
    has_high: bool = False


def bins_of(ids: Sequence[str | None]) -> list[Bin]:
    """Intervals such as "[0,5)" are as they say. Rising numbers each start a bin, which ends where the next starts.

    Numbers in another order, such as the weeks of a winter, or beside a word such as "none", hold only themselves.
    """
    intervals = [_interval(rank, match) for rank, id in enumerate(ids) if (match := _INTERVAL.fullmatch(id or ""))]
    numbers = _numbers(ids)
    if len(intervals) + len(numbers) < len(ids) - 1:
        return []  # These are names, such as "0", "1-5" and "6 or more".
    if not are_starts(ids):
        return [*intervals, *(Bin(rank, number, number, has_high=True) for rank, number in numbers.items())]
    ends = [*numbers.values(), math.inf][1:]
    return [Bin(rank, start, end) for (rank, start), end in zip(numbers.items(), ends, strict=True)]


def are_starts(ids: Sequence[str | None]) -> bool:
    """Whether the ids are all numbers, and rise."""
    numbers = list(_numbers(ids).values())
    return len(numbers) == len(ids) > 1 and all(low < high for low, high in pairwise(numbers))


def _numbers(ids: Sequence[str | None]) -> dict[int, float]:
    return {rank: number for rank, id in enumerate(ids) if (number := as_number(id or "")) is not None}


def _interval(rank: int, match: re.Match[str]) -> Bin:
    return Bin(
        rank=rank,
        low=float(match["low"]),
        high=float(match["high"]),
        has_low=match["opens"] == "[",
        has_high=match["closes"] == "]",
    )


def bin_ranks(bins: Sequence[Bin], numbers: Array) -> Array:
    """The position of the first bin that holds each number; null if none does."""
    numbers = pc.round(numbers, _DIGITS_KEPT)
    ranks = pa.nulls(len(numbers), k.INT)
    for bin in reversed(bins):
        is_over = (pc.greater_equal if bin.has_low else pc.greater)(numbers, k.scalar(bin.low, k.FLOAT))
        is_under = (pc.less_equal if bin.has_high else pc.less)(numbers, k.scalar(bin.high, k.FLOAT))
        ranks = pc.if_else(pc.and_(is_over, is_under), k.scalar(bin.rank), ranks)
    return ranks

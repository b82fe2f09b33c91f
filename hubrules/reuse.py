"""Reuse what was worked out for the last file. Most teams send the same rows, in the same order, in every round."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

Rest = ParamSpec("Rest")
Worked = TypeVar("Worked")

_MOST_ROWS = 500_000  # A larger file's arrays are not kept once it is done.


def reusing_the_last(
    function: Callable[Concatenate[int, Rest], Worked],
) -> Callable[Concatenate[int, Rest], Worked]:
    """For a pure function of a number of rows and of their columns: equal arguments give the last result again.

    Arrays cannot be hashed, as `functools.cache` would need, but two are compared far sooner than one is grouped.
    """
    last: tuple[Any, Worked] | None = None

    @wraps(function)
    def reusing(size: int, /, *args: Rest.args, **named: Rest.kwargs) -> Worked:
        nonlocal last
        given = (size, args, named)
        known = last  # Another thread may replace it meanwhile.
        if known is not None and known[0] == given:
            return known[1]
        result = function(size, *args, **named)
        last = (given, result) if size <= _MOST_ROWS else None
        return result

    return reusing

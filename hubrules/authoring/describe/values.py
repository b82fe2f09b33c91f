"""Find a short way to state a long set of values."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hubrules.config.model import ValueSet
from hubrules.scalars import as_date, as_number

_FEWEST_FOR_FAMILIES = 7
_FEWEST_FOR_STEPS = 9


class ValueStep(NamedTuple):
    """The even distance between values. For dates it is in days, and `weekday` is that of the first."""

    size: float
    weekday: str | None = None


class ValueSummary(NamedTuple):
    """A set of values. If it is long and regular, `families` or `step` stands for the whole list.

    `by_round` has the config's words for how the values depend on the round, if they do.
    """

    values: Sequence[str | None]
    filled: Sequence[str]
    families: Sequence[Sequence[str]]
    step: ValueStep | None
    required: Sequence[str | None]
    spellings: Mapping[str, str]
    by_round: Sequence[str]


def summarise(values: ValueSet) -> ValueSummary:
    return ValueSummary(
        values=values.values,
        filled=values.filled,
        families=_families(values),
        step=_step(values.filled),
        required=values.required,
        spellings=values.spellings,
        by_round=values.variation.terms if values.variation else (),
    )


def _families(values: ValueSet) -> list[list[str]]:
    """The values that differ only in a number, together. There are none unless every value has a family."""
    if len(values.filled) < _FEWEST_FOR_FAMILIES:
        return []
    families: dict[str, list[str]] = {}
    for value in values.filled:
        family = values.families.get(value)
        if not family:
            return []
        families.setdefault(family, []).append(value)
    return list(families.values())


def _step(values: Sequence[str]) -> ValueStep | None:
    if len(values) < _FEWEST_FOR_STEPS:
        return None
    dates: list[dt.date] = list(filter(None, map(as_date, values)))
    if len(dates) == len(values):
        days = _even_rise([date.toordinal() for date in dates])
        return ValueStep(size=days, weekday=f"{dates[0]:%A}") if days else None
    # A leading zero marks a code or a fraction, and those are clearer when listed.
    if any(value.startswith("0") and value != "0" for value in values):
        return None
    numbers = [number for number in map(as_number, values) if number is not None]
    if len(numbers) < len(values):
        return None
    size = _even_rise(numbers)
    return ValueStep(size=size) if size else None


def _even_rise(numbers: Sequence[float]) -> float | None:
    """How much each number is above the one before, if that is always the same."""
    rises = {round(later - earlier, 9) for earlier, later in pairwise(numbers)}
    if len(rises) == 1 and min(rises) > 0:
        return rises.pop()
    return None

"""Expand a set that is written with "from" and "to": a range of numbers, or a recurrence of dates."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from typing import Any

from hubrules.config.faults import BrokenSet
from hubrules.config.model import ValueSet
from hubrules.documents.document import Place
from hubrules.scalars import as_date, spell, tidy
from hubrules.wording import quoted

# Told how many values are about to be made, it raises if they are too many.
Reserve = Callable[[int], None]

_DAYS_IN = {"day": 1, "week": 7}


def range_set(spec: dict[str, Any], place: Place, reserve: Reserve) -> ValueSet:
    if isinstance(spec["from"], str) or isinstance(spec["to"], str) or "every" in spec:
        return ValueSet(values=tuple(map(str, _dates(spec, place, reserve))))
    return ValueSet(values=tuple(map(_spelt_number, _numbers(spec, place, reserve))))


def _numbers(spec: dict[str, Any], place: Place, reserve: Reserve) -> list[float]:
    start = spec["from"]
    end = spec["to"]
    step = spec.get("by", 1)
    if end < start:
        raise BrokenSet(place, f"this range, from {start} to {end}, runs backwards")
    if end - start >= 1e15 or abs(start) >= 1e15 or not 1e-15 < step < 1e15:
        raise BrokenSet(place, f"this range, from {start} to {end}, is too wide")
    steps = (end - start) / step
    reserve(int(steps) + 1)
    if not math.isclose(steps, round(steps), abs_tol=1e-9):
        raise BrokenSet(place, f"steps of {step} from {start} never reach {end}", 'Set "by", or change "to".')
    return [start + index * step for index in range(round(steps) + 1)]


def _spelt_number(number: float) -> str:
    if isinstance(number, int):
        return spell(number)
    return spell(tidy(round(number, 14)))


def _dates(spec: dict[str, Any], place: Place, reserve: Reserve) -> list[dt.date]:
    start = _date_at(spec, "from", place)
    end = _date_at(spec, "to", place)
    if end < start:
        raise BrokenSet(place, "this range of dates runs backwards")
    days = _steps(start, end, spec, place)
    reserve(len(days))
    dates = [dt.date.fromordinal(day) for day in days]
    if dates[0] != start or dates[-1] != end:
        message = f"every {spec['every']} from {start} ({start:%A}) does not end on {end} ({end:%A})"
        raise BrokenSet(place, message, f"The dates run from {dates[0]} to {dates[-1]}.")
    return dates


def days_between(start: int, end: int, spec: dict[str, Any], place: Place) -> Sequence[int]:
    """The steps of a range of dates that do not pass its end. All are ordinals."""
    days = _steps(dt.date.fromordinal(start), dt.date.fromordinal(end), spec, place)
    return days[:-1] if days and days[-1] > end else days


def _steps(start: dt.date, end: dt.date, spec: dict[str, Any], place: Place) -> Sequence[int]:
    """The ordinals of a range's dates. With monthly steps, the last may lie after `end` in its month."""
    if "every" not in spec:
        raise BrokenSet(place, 'a range of dates lacks "every"', 'Add "every": "day", "week", "month" or "month-end".')
    every = spec["every"]
    by = spec.get("by", 1)
    if by != int(by):
        raise BrokenSet(place, '"by" must be whole for dates')
    if every in _DAYS_IN:
        return range(start.toordinal(), end.toordinal() + 1, _DAYS_IN[every] * int(by))
    months = range(_month_number(start), _month_number(end) + 1, int(by))
    day = 31 if every == "month-end" else start.day
    return [_day_in(month, day).toordinal() for month in months]


def _date_at(spec: dict[str, Any], key: str, place: Place) -> dt.date:
    date = as_date(str(spec[key]))
    if date is None:
        raise BrokenSet((*place, key), f"{quoted(spec[key])} is not a date written as YYYY-MM-DD")
    return date


def _month_number(date: dt.date) -> int:
    """How many months lie before a date's, from the year 0."""
    return date.year * 12 + date.month - 1


def _day_in(month_number: int, day: int) -> dt.date:
    """That day of a month, or its last if it is too short."""
    from calendar import monthrange

    year = month_number // 12
    month = month_number % 12 + 1
    last_day = monthrange(year, month)[1]
    return dt.date(year, month, min(day, last_day))

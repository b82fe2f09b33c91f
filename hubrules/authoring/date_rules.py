"""How a date follows from the round and a horizon, as forecasts show it."""

import datetime as dt
from collections.abc import Collection, Iterator
from typing import NamedTuple

from hubrules.wording import counted

_DAYS_IN = {"weeks": 7, "days": 1}
_SATURDAY = 5


class DateRule(NamedTuple):
    """A date is the round's, plus a `unit` for each step of `horizon`, which is an expression, plus some `days`.

    With `week_of`, it counts from the end of the week that holds the day so many days after the round.
    """

    horizon: str
    unit: str
    days: int
    week_of: int | None = None

    def formula(self, start: str = "round") -> str:
        if self.week_of is None:
            return f"{start} + {self.unit}({self.horizon}){_plus('days', self.days)}"
        rest = _plus("days", self.days) if self.days % 7 else _plus("weeks", self.days // 7)
        return f"week_end({start}{_plus('days', self.week_of)}) + {self.unit}({self.horizon}){rest}"

    def in_words(self) -> str:
        text = f"{self.horizon} {self.unit} after the round"
        if self.days > 0:
            return f"{text}, plus {counted(self.days, 'day')}"
        if self.days < 0:
            return f"{text}, less {counted(-self.days, 'day')}"
        return text


def _plus(unit: str, count: int) -> str:
    if count == 0:
        return ""
    return f" {'+' if count > 0 else '-'} {unit}({abs(count)})"


def rule_for(horizon: str, days_by_step: Collection[tuple[int, int]]) -> DateRule | None:
    """The rule that gives all these pairs of a horizon and its days after the round, if there is one."""
    return next(_plain_rules(horizon, days_by_step), None)


def rules_for(horizon: str, days_by_step: Collection[tuple[int, int]], round: dt.date) -> Iterator[DateRule]:
    """Every rule that gives the pairs in this round, the plainest first. Other rounds tell them apart."""
    plain = list(_plain_rules(horizon, days_by_step))
    yield from plain
    if plain and plain[0].unit == "weeks":
        for week_of in range(7):
            to_week_end = week_of + (_SATURDAY - round.weekday() - week_of) % 7
            yield plain[0]._replace(days=plain[0].days - to_week_end, week_of=week_of)


def _plain_rules(horizon: str, days_by_step: Collection[tuple[int, int]]) -> Iterator[DateRule]:
    for unit, length in _DAYS_IN.items():
        rests = {days - length * step for step, days in days_by_step}
        if len(rests) == 1:
            yield DateRule(horizon=horizon, unit=unit, days=rests.pop())

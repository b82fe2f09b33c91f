"""What the instructions say of rounds and deadlines."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from hubrules.authoring.describe.values import ValueSummary, summarise
from hubrules.config.model import Hub, Moment, RoundGroup, ValueSet
from hubrules.config.windows import clock, window, window_columns


class MomentFacts(NamedTuple):
    """When rounds open or close: on a date, or some days from their own. `weekday` is None if it varies."""

    time: str
    weekday: str | None
    date: dt.date | None = None
    days: int = 0
    relative_to: str | None = None


class WindowFacts(NamedTuple):
    rounds: ValueSummary
    opens: MomentFacts | None
    closes: MomentFacts | None


class DeadlineFacts(NamedTuple):
    round: str
    closes: str
    extended: bool


def summary_of_rounds(groups: Iterable[RoundGroup]) -> ValueSummary:
    return summarise(ValueSet(tuple(round for group in groups for round in group.ids)))


def window_facts(hub: Hub) -> list[WindowFacts]:
    """One for all the rounds that open and close alike."""
    alike: dict[tuple[MomentFacts | None, MomentFacts | None], list[RoundGroup]] = {}
    for group in hub.groups:
        opens = _moment(group.opens, group)
        closes = _moment(group.closes, group)
        alike.setdefault((opens, closes), []).append(group)
    return [
        WindowFacts(rounds=summary_of_rounds(groups), opens=opens, closes=closes)
        for (opens, closes), groups in alike.items()
    ]


def _moment(moment: Moment | None, group: RoundGroup) -> MomentFacts | None:
    if moment is None:
        return None
    time = f"{moment.at:%H:%M}"
    if moment.relative_to:
        return MomentFacts(time=time, weekday=None, days=moment.days, relative_to=moment.relative_to)
    if moment.date:
        return MomentFacts(time=time, weekday=f"{moment.date:%A}", date=moment.date)
    weekdays = {f"{moment.on(round):%A}" for round in group.ids}
    weekday = weekdays.pop() if len(weekdays) == 1 else None
    return MomentFacts(time=time, weekday=weekday, days=moment.days)


def deadline_facts(hub: Hub) -> list[DeadlineFacts]:
    """That of one round as an example, and those that were extended."""
    example_round = hub.groups[-1].ids[0]
    deadlines = []
    for round in dict.fromkeys([example_round, *hub.extensions]):
        if window_columns(hub.rounds[round]) and round not in hub.extensions:
            continue  # Each forecast has a deadline of its own.
        if closes := window(hub, round).closes:
            deadlines.append(DeadlineFacts(round=round, closes=clock(closes), extended=round in hub.extensions))
    return deadlines

"""Infer the rounds from those that files have."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.remarks import Remarks, commonest, is_rare, some_files
from hubrules.authoring.infer.values import one_or_list
from hubrules.config.rounds import usable_date
from hubrules.scalars import WEEKDAYS, as_date
from hubrules.wording import counted, listed

_ROUNDS_FROM_ONE_FILE = 26
_LONGEST_BREAK = {"week": 56, "month": 93, "month-end": 93, "day": 56}  # In days. A longer one parts two seasons.


def rounds_from_one(first: str) -> dict[str, Any]:
    """Half a year of weekly rounds, if the first is a date."""
    date = usable_date(first)
    if date is None:
        return {"ids": [first]}
    last = date + dt.timedelta(weeks=_ROUNDS_FROM_ONE_FILE - 1)
    return {"dates": {"from": first, "to": str(last), "every": "week"}}


def infer_rounds(files: Sequence[Submission], remarks: Remarks) -> dict[str, Any]:
    rounds = sorted({file.round for file in files})
    dates = [date for file in files if (date := as_date(file.round))]
    if not dates:
        remarks.guesses.append(f"Rounds are {listed(rounds)}. Add those to come.")
        return {"ids": rounds}
    every, fits = _rhythm(dates)
    seasons = _seasons(sorted(set(filter(fits, dates))), _LONGEST_BREAK[every])
    odd = {str(date) for date in dates if not fits(date)}
    if doubtful := odd | _lone_rounds(seasons, dates):
        having = some_files(str(file.path) for file in files if file.round in doubtful)
        remarks.doubts.append(
            f"Out of step with the other rounds, but taken: {listed(sorted(doubtful))}, for {having}."
        )
    said = f"every {WEEKDAYS[seasons[0][0].weekday()] if every == 'week' else every} from {rounds[0]} to {rounds[-1]}"
    if len(seasons) > 1:
        said += f", with {counted(len(seasons) - 1, 'break')}"
    remarks.guesses.append(f"Rounds are {said if len(rounds) > 1 else rounds[0] + ' alone'}. Add those to come.")
    return {"dates": one_or_list([*(_range(season, every) for season in seasons), *sorted(odd)])}


def _lone_rounds(seasons: Sequence[Sequence[dt.date]], dates: Sequence[dt.date]) -> set[str]:
    """Those that lie far from all others, and have few files."""
    counts = Counter(dates)
    alone = [season[0] for season in seasons if len(season) == 1]
    return {str(date) for date in alone if is_rare(counts[date] * 2, len(dates))}


def _rhythm(dates: Sequence[dt.date]) -> tuple[str, Callable[[dt.date], bool]]:
    """The widest step that nearly all files keep to, and the test of whether a date does."""
    weekday = commonest(date.weekday() for date in dates)
    day = commonest(date.day for date in dates)
    tests: dict[str, Callable[[dt.date], bool]] = {
        "month-end": lambda date: (date + dt.timedelta(days=1)).day == 1,
        "month": lambda date: date.day == day,
        "week": lambda date: date.weekday() == weekday,
    }
    for every, fits in tests.items():
        is_shown = every == "week" or len(set(filter(fits, dates))) > 1
        if is_shown and is_rare(sum(not fits(date) for date in dates), len(dates)):
            return every, fits
    return "day", lambda date: True


def _seasons(dates: Sequence[dt.date], longest_break: int) -> list[list[dt.date]]:
    seasons = [[dates[0]]]
    for date in dates[1:]:
        if (date - seasons[-1][-1]).days > longest_break:
            seasons.append([])
        seasons[-1].append(date)
    return seasons


def _range(season: Sequence[dt.date], every: str) -> Any:
    if len(season) == 1:
        return str(season[0])
    return {"from": str(season[0]), "to": str(season[-1]), "every": every}

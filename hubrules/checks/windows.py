"""The check on when a forecast was sent."""

import datetime as dt
from collections.abc import Iterator, Sequence

from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.config.rounds import usable_date
from hubrules.config.windows import Window, WindowDates, clock, window, window_columns
from hubrules.findings import Finding, Skip
from hubrules.reading.forecast import Forecast
from hubrules.wording import counted, listed

OUTSIDE_WINDOW = "outside-window"


def within_window(
    hub: Hub, models: Sequence[FileName], round: str | None, time: dt.datetime | None, dates: WindowDates | None = None
) -> Iterator[Finding | Skip]:
    """A forecast is sent while its round is open. `models` are those that it belongs to."""
    if round is None or round not in hub.rounds:
        yield Skip(OUTSIDE_WINDOW, "the round is not known")
    elif is_exempt(hub, models):
        yield Skip(OUTSIDE_WINDOW, f"{models[0].model_id} is exempt from deadlines")
    elif time is None:
        yield from _no_time(window(hub, round, dates), round)
    else:
        yield from _outside(window(hub, round, dates), round, time)
        yield from _unsettled(hub, round, dates or {})


def window_dates(forecast: Forecast) -> WindowDates:
    """The sound dates that a forecast has in each column from which its window is counted."""
    dates = {}
    for column in window_columns(forecast.group) & forecast.cells.keys():
        found = {usable_date(cell) for cell in forecast.cells[column].values if isinstance(cell, str)}
        dates[column] = sorted(date for date in found if date)
    return dates


def _unsettled(hub: Hub, round: str, dates: WindowDates) -> Iterator[Finding]:
    """The window is counted from a column in which the forecast has no one date."""
    for column in sorted(window_columns(hub.rounds[round])):
        found = dates.get(column)
        if found is not None and len(found) != 1:
            message = f"the window is counted from {column}, but the file has {counted(len(found), 'date')} there"
            hint = "It was held only to the widest window. The hub's own CI may still refuse this file."
            yield Finding("check-not-run", message, hint, "warning")


def is_exempt(hub: Hub, models: Sequence[FileName]) -> bool:
    return bool(models) and all(model.model_id in hub.exempt for model in models)


def _no_time(span: Window, round: str) -> Iterator[Skip]:
    reason = "no time of submission was given"
    if span.closes:
        yield Skip(OUTSIDE_WINDOW, f"{reason}; round {round} closes on {clock(span.closes)}")
    elif span.opens:
        yield Skip(OUTSIDE_WINDOW, reason)


def _outside(span: Window, round: str, time: dt.datetime) -> Iterator[Finding]:
    late = span.lateness(time)
    early = span.earliness(time)
    sent = f"It was sent on {clock(time)}."
    if span.closes and late:
        message = f"it is {_in_words(late)} late: round {round} closed on {clock(span.closes)}"
        yield Finding(OUTSIDE_WINDOW, message, f"{sent} Only the hub's organisers can extend a round.")
    elif span.opens and early:
        message = f"it is {_in_words(early)} early: round {round} opens on {clock(span.opens)}"
        yield Finding(OUTSIDE_WINDOW, message, f"{sent} Check the round in the file's name.")


def _in_words(length: dt.timedelta) -> str:
    parts = {"day": length.days, "hour": length.seconds // 3600, "minute": length.seconds // 60 % 60}
    return listed([counted(count, unit) for unit, count in parts.items() if count])

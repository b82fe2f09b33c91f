"""When a round opens and closes. A window is in the hub's zone, and includes the whole of its last minute."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hubrules.config.column_windows import counted_from
from hubrules.config.model import Hub, Moment, RoundGroup
from hubrules.errors import HubrulesError
from hubrules.wording import quoted

WindowDates = Mapping[str, list[dt.date]]
"""The dates that a forecast has in each column from which its window is counted."""


class Window(NamedTuple):
    """The first and the last minute in which a round takes submissions. None is no bound."""

    opens: dt.datetime | None
    closes: dt.datetime | None

    def lateness(self, time: dt.datetime) -> dt.timedelta | None:
        """How long after the close `time` is, or None if it is not late."""
        return _past(self.closes, time)

    def earliness(self, time: dt.datetime) -> dt.timedelta | None:
        """How long before the opening `time` is, or None if it is not early."""
        return _past(time, self.opens)


def _past(earlier: dt.datetime | None, later: dt.datetime | None) -> dt.timedelta | None:
    if earlier is None or later is None:
        return None
    # By timestamp: two times in one zone would be subtracted by their clock faces, across daylight saving too.
    minutes = later.timestamp() // 60 - earlier.timestamp() // 60
    return dt.timedelta(minutes=minutes) if minutes > 0 else None


def window(hub: Hub, round: str, dates: WindowDates | None = None) -> Window:
    """A round's window, with any extension of its deadline. Without a forecast's `dates`, it is the widest."""
    group = hub.rounds[round]
    zone = ZoneInfo(hub.timezone)
    opens = closes = None
    if group.opens:
        opens = _for_forecast(group.opens, dates, min).on(round).replace(tzinfo=zone)
    if deadline := hub.extensions.get(round, group.closes):
        closes = _last_time_at(_for_forecast(deadline, dates, max).on(round), zone)
    return Window(opens=opens, closes=closes)


def window_columns(group: RoundGroup) -> set[str]:
    """The columns from whose dates the group's window is counted."""
    return {end.relative_to for end in (group.opens, group.closes) if end and end.relative_to}


def _for_forecast(end: Moment, dates: WindowDates | None, most_lenient: Callable[[list[dt.date]], dt.date]) -> Moment:
    if end.relative_to and dates and dates.get(end.relative_to):
        return counted_from(end, most_lenient(dates[end.relative_to]))
    return end


def _last_time_at(clock_face: dt.datetime, zone: ZoneInfo) -> dt.datetime:
    """The time that a clock in the zone shows. Where the clocks go back and it comes twice, the later one."""
    readings = [clock_face.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    return max(readings, key=dt.datetime.timestamp)


def clock(time: dt.datetime) -> str:
    """A time as messages write it."""
    return f"{time:%A %Y-%m-%d %H:%M %Z}"


def submission_time(hub: Hub, given: str | dt.datetime) -> dt.datetime:
    """The given time in the hub's zone. A time with no zone is taken to be in it already."""
    try:
        zone = ZoneInfo(hub.timezone)
        time = dt.datetime.fromisoformat(given.strip().upper()) if isinstance(given, str) else given
        if time.tzinfo is None:
            time = time.replace(tzinfo=zone)
        return time.astimezone(zone)
    except (ValueError, OverflowError) as error:
        raise HubrulesError(
            f'{quoted(given)} is not a time. Give "now", or ISO 8601 such as 2024-01-03T22:15-05:00.'
        ) from error

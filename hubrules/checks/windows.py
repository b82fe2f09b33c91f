"""When a round opens and closes. A window is in the hub's zone, and includes the whole of its last minute."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.errors import HubrulesError
from hubrules.findings import Finding, Skip
from hubrules.wording import counted, listed, quoted


class Window(NamedTuple):
    opens: dt.datetime | None
    closes: dt.datetime | None

    def lateness(self, time: dt.datetime) -> dt.timedelta | None:
        return _past(self.closes, time)

    def earliness(self, time: dt.datetime) -> dt.timedelta | None:
        return _past(time, self.opens)


def _past(earlier: dt.datetime | None, later: dt.datetime | None) -> dt.timedelta | None:
    if earlier is None or later is None:
        return None
    # By timestamp: two times in one zone would be subtracted by their clock faces, across daylight saving too.
    minutes = later.timestamp() // 60 - earlier.timestamp() // 60
    return dt.timedelta(minutes=minutes) if minutes > 0 else None


def window(hub: Hub, round: str) -> Window:
    group, zone = hub.rounds[round], ZoneInfo(hub.timezone)
    closes = hub.extensions.get(round) or group.closes
    return Window(
        group.opens.on(round).replace(tzinfo=zone) if group.opens else None,
        # Where the clocks go back and a time comes twice, the later one is the deadline.
        (
            max((closes.on(round).replace(tzinfo=zone, fold=fold) for fold in (0, 1)), key=dt.datetime.timestamp)
            if closes
            else None
        ),
    )


def clock(time: dt.datetime) -> str:
    return f"{time:%A %Y-%m-%d %H:%M %Z}"


def submission_time(hub: Hub, given: str | dt.datetime) -> dt.datetime:
    """A time with no zone is in the hub's."""
    try:
        time = dt.datetime.fromisoformat(given.strip().upper()) if isinstance(given, str) else given
        time = time if time.tzinfo else time.replace(tzinfo=ZoneInfo(hub.timezone))
        return time.astimezone(ZoneInfo(hub.timezone))
    except (ValueError, OverflowError) as error:
        raise HubrulesError(
            f'{quoted(given)} is not a time. Give "now", or ISO 8601 such as 2024-01-03T22:15-05:00.'
        ) from error


def check_window(hub: Hub, name: FileName, time: dt.datetime | None) -> Finding | Skip | None:
    if name.round not in hub.rounds or name.round is None:
        return Skip("outside-window", "the round is not known")
    if name.model_id in hub.exempt:
        return Skip("outside-window", f"{name.model_id} is exempt from deadlines")
    span = window(hub, name.round)
    if time is None:
        closes = f"; round {name.round} closes on {clock(span.closes)}" if span.closes else ""
        return Skip("outside-window", f"no time of submission was given{closes}") if any(span) else None
    if span.closes and (late := span.lateness(time)):
        message = f"it is {_length(late)} late: round {name.round} closed on {clock(span.closes)}"
        return Finding(
            "outside-window", message, f"It was sent on {clock(time)}. Only the hub's organisers can extend a round."
        )
    if span.opens and (early := span.earliness(time)):
        message = f"it is {_length(early)} early: round {name.round} opens on {clock(span.opens)}"
        return Finding("outside-window", message, f"It was sent on {clock(time)}. Check the round in the file's name.")
    return None


def _length(span: dt.timedelta) -> str:
    parts = {"day": span.days, "hour": span.seconds // 3600, "minute": span.seconds // 60 % 60}
    return listed([counted(count, unit) for unit, count in parts.items() if count])

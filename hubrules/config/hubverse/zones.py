"""The time zones that hubverse's schema for `admin.json` lists."""

import datetime as dt
import zoneinfo

_NEWER_THAN_THE_SCHEMA = ("America/Ciudad_Juarez", "America/Coyhaique")


def is_listed(zone: str) -> bool:
    """Hubverse takes a zone that is named for a region and a place, and so neither UTC nor Etc/GMT+5."""
    region, _, place = zone.partition("/")
    return bool(place) and region not in ("Etc", "posix", "right") and zone not in _NEWER_THAN_THE_SCHEMA


def listed_equal(zone: str, years: range) -> str | None:
    """The zone if it is listed; otherwise a listed one whose clocks show the same on each day of these years."""
    if is_listed(zone):
        return zone
    first = dt.datetime(years[0], 1, 1, 12, tzinfo=dt.UTC)
    noons = [first + dt.timedelta(days) for days in range(366 * len(years))]
    wanted = zoneinfo.ZoneInfo(zone)
    for name in sorted(filter(is_listed, zoneinfo.available_timezones())):
        other = zoneinfo.ZoneInfo(name)
        if all(noon.astimezone(other).utcoffset() == noon.astimezone(wanted).utcoffset() for noon in noons):
            return name
    return None

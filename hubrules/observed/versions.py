"""Read when each observation was published, and keep each unit's latest version."""

import datetime as dt
import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.observed.table import Observations, Version
from hubrules.reading.notation import date_column
from hubrules.reading.sheet import Sheet
from hubrules.wording import quoted

# A time of day at the end of a cell: " 9:00", "T13:00:05.25+01:00", " 1:00 PM".
_TIME = re.compile(
    r"[ T](?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(:(?P<second>[0-5][0-9](\.[0-9]+)?))? ?(?P<half>[AP]M)?"
    r" ?((?P<utc>Z|UTC|GMT)|(?P<sign>[+-])(?P<hours>[01][0-9]):?(?P<minutes>[0-5][0-9])?)?$",
    re.IGNORECASE,
)


def read_versions(
    name: str, column: Categorical | Array, sheet: Sheet, *, zone: str, near: Sequence[str]
) -> Categorical:
    """The cells as `Version`s. A time with no offset is in `zone`, and a date alone is the start of its day."""
    cells = k.as_categorical(column)
    texts = [(text or "").strip() for text in cells.values]
    times = [_TIME.search(text) for text in texts]
    day_texts = [text[: time.start()] if time else text for text, time in zip(texts, times, strict=True)]
    days = date_column(name, Categorical(day_texts, cells.codes), sheet, near=near)
    row_of_code = pc.index_in(k.count_up(len(texts)), value_set=cells.codes).to_pylist()
    versions: list[Version | None] = []
    for text, time, row in zip(texts, times, row_of_code, strict=True):
        day = None if row is None else days.at(row)
        try:
            versions.append(Version(_seconds(day, time, zone), day) if day else None)
        except (ValueError, OverflowError) as error:
            line = sheet.line_numbers[row].as_py()
            raise Unreadable(f"{name} {quoted(text)} is not a time that there is", line=line) from error
    return k.merged(versions, cells.codes)


def _seconds(day: str, time: re.Match[str] | None, zone: str) -> float:
    moment = dt.datetime.fromisoformat(day).replace(tzinfo=_offset(time) or ZoneInfo(zone))
    if time is None:
        return moment.timestamp()
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"].upper() == "PM" else 0)
    return moment.replace(hour=hour, minute=int(time["minute"])).timestamp() + float(time["second"] or 0)


def _offset(time: re.Match[str] | None) -> dt.tzinfo | None:
    if time is None or not (time["utc"] or time["sign"]):
        return None
    ahead = dt.timedelta(hours=int(time["hours"] or 0), minutes=int(time["minutes"] or 0))
    return dt.timezone(-ahead if time["sign"] == "-" else ahead)


def is_versioned(table: Observations) -> bool:
    return any(table.version.values)


def published_by(table: Observations, day: str) -> Observations:
    """The rows that were there at the end of a day. One with no version is not known to have been."""
    was_there = [version is not None and version.day <= day for version in table.version.values]
    return table.only(table.version.spread(was_there, k.BOOL))


def seconds_of(table: Observations) -> Array:
    """When each row was published; null if it does not say."""
    return table.version.spread([version and version.seconds for version in table.version.values], k.FLOAT)


def latest(table: Observations) -> Observations:
    """The rows of each unit's latest version that have a value: so an empty value withdraws an earlier one.

    A unit's categories are one version, whichever of them it lists. A row with no version is neither older nor newer
    than another, so it stays, and has to agree with the latest.
    """
    if is_versioned(table):
        is_number = k.Keys(table.is_number.cast(k.INT), 2)
        is_cdf = k.Keys(table.types.holds("cdf").cast(k.INT), 2)
        units = k.combine([*(column.keys for column in table.columns.values()), is_number, is_cdf], table.size).dense()
        seconds = seconds_of(table)
        newest = k.aggregate(units, seconds, "max").take(units.ids)
        table = table.only(pc.equal(seconds, newest).fill_null(True))
    return table.only(pc.is_valid(table.value))

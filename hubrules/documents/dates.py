"""Recognise dates as spreadsheets write them. Where day and month could swap, the hub's values decide."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Sequence

from hubrules.scalars import as_date

ORDERS = ("mdy", "dmy", "ymd")
"""The orders in which a file may write month, day and year."""

# Each month in English, and its other European names that start with the same three letters.
_MONTHS = (
    "january januari janvier janeiro",
    "february februari febrero febbraio",
    "march mars marzo marco marts marzec",
    "april aprile",
    "may mayo",
    "june junio junho",
    "july julio julho",
    "august augusti augustus",
    "september septembre septiembre",
    "october octobre octubre",
    "november novembre noviembre novembro",
    "december decembre",
)
# A time of midnight after a date, perhaps in UTC: " 0:00", "T00:00:00Z", " 12:00 AM".
_MIDNIGHT = r"(?i)[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM) ?(Z|UTC|\+00:?00)?$"
# Three parts with marks between them: "3/15/31", "15-Mar-31", "March 15, 2031".
_THREE_PARTS = r"(?a)(\w{1,9})[-/. ] ?(\w{1,9}),?[-/. ] ?([0-9]{1,4})"
# The start of a date whose form does not show which part is which: "4/5/31".
_NEEDS_AN_ORDER = r"[0-9]{1,2}[-/. ] ?[0-9]"
# What only a date has: slashes, a month's name, a whole year beside a mark, or the form "04.05.31".
_SIGN_OF_DATE = r"/|[A-Za-z]{3}|^[0-9]{4}[-. ]|[-. ][0-9]{4}\b|^([0-9]{2}\.){2}[0-9]{2}$"
# Year, month and day with nothing between them: "20310315".
_EIGHT_DIGITS = r"([0-9]{4})([0-9]{2})([0-9]{2})"
# A spreadsheet's count of days, from 1982 on: "47922". R's own day numbers, which are lower, are left alone.
_SERIAL = r"(?P<days>[3-7][0-9]{4})(\.0+)?"
_SERIAL_ZERO = dt.date(1899, 12, 30)
_FIRST_SHORT_YEAR = "69"  # As in POSIX, a year of two digits is from 1969 to 2068.


def dates_by_order(text: str) -> dict[str, str]:
    """The date that `text` is, as YYYY-MM-DD, under each of the `ORDERS` that can read it."""
    text = re.sub(_MIDNIGHT, "", text)
    if serial := re.fullmatch(_SERIAL, text):
        return _in_every_order(str(_SERIAL_ZERO + dt.timedelta(days=int(serial["days"]))))
    parts = re.fullmatch(_THREE_PARTS, text) or re.fullmatch(_EIGHT_DIGITS, text)
    if not parts:
        return {}
    first, second, third = parts.groups()
    if not first.isdigit():  # March 15, 2031
        return _in_every_order(_iso_date(month=first, day=second, year=third))
    if len(first) == 4:  # 2031/3/15
        return _in_every_order(_iso_date(year=first, month=second, day=third))
    if not second.isdigit():  # 15-Mar-31
        return _in_every_order(_iso_date(day=first, month=second, year=third))
    return _in_each_order(first, second, third)


def looks_like_date(text: str) -> bool:
    """Whether the text is a date by its form alone. "45297" may be a count, and "10-11-12" or "1.2.10" a name."""
    return bool(dates_by_order(text)) and re.search(_SIGN_OF_DATE, text) is not None


def _in_every_order(date: str | None) -> dict[str, str]:
    """The readings of a date whose own form shows which part is which."""
    return dict.fromkeys(ORDERS, date) if date else {}


def _in_each_order(first: str, second: str, third: str) -> dict[str, str]:
    """The readings of three numbers, any of which could be the day."""
    dates = {
        "mdy": _iso_date(month=first, day=second, year=third),
        "dmy": _iso_date(day=first, month=second, year=third),
    }
    if len(first + second + third) == len("YYMMDD"):
        dates["ymd"] = _iso_date(year=first, month=second, day=third)
    return {order: date for order, date in dates.items() if date}


def _iso_date(*, year: str, month: str, day: str) -> str | None:
    """The date as YYYY-MM-DD, if there is such a day. The month may be a name, and the year may lack its century."""
    if len(year) == 2:
        year = f"19{year}" if year >= _FIRST_SHORT_YEAR else f"20{year}"
    if len(year) != 4:
        return None
    try:
        return str(dt.date(int(year), _month_number(month), int(day)))
    except ValueError:
        return None


def _month_number(month: str) -> int:
    """A name may be cut short, but not go on: the Finnish "marras" is not March. Any other raises `ValueError`."""
    for number, names in enumerate(_MONTHS, start=1):
        if len(month) >= 3 and any(name.startswith(month.lower()) for name in names.split()):
            return number
    return int(month)


def likely_orders(
    columns: Iterable[tuple[Iterable[str], Collection[str] | None]], near: Iterable[str] = ()
) -> tuple[str, ...]:
    """The orders that a file may be using. A file has one order, so any more mean that the evidence leaves it open.

    Each of `columns` is its texts, and the dates that it allows, or None if it allows any. `near` are dates of the same
    period, such as the hub's rounds. The allowed dates count first, then the period, then how many texts can be read.
    """
    dates: dict[str, list[str]] = {order: [] for order in ORDERS}
    fitting = dict.fromkeys(ORDERS, 0)
    for texts, allowed in columns:
        for text in texts:
            if not re.match(_NEEDS_AN_ORDER, text.strip()):
                continue
            for order, date in dates_by_order(text.strip()).items():
                dates[order].append(date)
                if allowed is not None and date in allowed:
                    fitting[order] += 1
    orders = _best(ORDERS, fitting)
    orders = _with_likely_years(orders, dates, near)
    readable = {order: len(dates[order]) for order in orders}
    if "ymd" in orders and len(orders) > 1:
        # Any mistyped day, such as that of "31/02/24", can be read as a year. So that is no evidence for it.
        most_otherwise = max(readable[order] for order in orders if order != "ymd")
        readable["ymd"] = min(readable["ymd"], most_otherwise)
    return _best(orders, readable)


def _best(orders: Sequence[str], scores: dict[str, int]) -> tuple[str, ...]:
    highest = max(scores[order] for order in orders)
    return tuple(order for order in orders if scores[order] == highest)


def _with_likely_years(orders: tuple[str, ...], dates: dict[str, list[str]], near: Iterable[str]) -> tuple[str, ...]:
    """Settle which end of "06/01/24" is the year. Days that are taken for years fall far off, and far apart."""
    year_last = tuple(order for order in orders if order != "ymd")
    if "ymd" not in orders or not year_last or not dates["ymd"]:
        return orders
    period = {int(date[:4]) + step for date in near if as_date(date) for step in (-1, 0, 1)}
    if_first = _fit_of_years(dates["ymd"], period)
    if_last = _fit_of_years([date for order in year_last for date in dates[order]], period)
    if if_first == if_last:
        return orders
    return ("ymd",) if if_first > if_last else year_last


def _fit_of_years(dates: list[str], period: set[int]) -> tuple[bool, int]:
    """Greater for dates that reach into the years of `period`, and then for those that span fewer years."""
    years = {int(date[:4]) for date in dates}
    if years.isdisjoint(period):
        return False, 0
    return True, min(years) - max(years)


def possible_dates(text: str, orders: Collection[str]) -> list[str]:
    """What `text` may be under these orders, as YYYY-MM-DD, earliest first."""
    return sorted({date for order, date in dates_by_order(text).items() if order in orders})

"""Recognise dates as spreadsheets write them. Where day and month could swap, the hub's values decide."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Collection, Iterable

ORDERS = ("mdy", "dmy", "ymd")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM) ?(Z|UTC|\+00:?00)?$", re.IGNORECASE)
_THREE_PARTS = re.compile(r"(\w{1,9})[-/. ] ?(\w{1,9}),?[-/. ] ?([0-9]{1,4})", re.ASCII)
_SERIAL = re.compile(r"([3-7][0-9]{4})(\.0+)?")  # From 1982. R's own day numbers, which are lower, are left alone.
_SERIAL_ZERO = dt.date(1899, 12, 30)


def readings(text: str) -> dict[str, str]:
    """The date that `text` is under each order of day, month and year that can read it."""
    text = _MIDNIGHT.sub("", text)
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, str(_SERIAL_ZERO + dt.timedelta(int(serial[1]))))
    match = _THREE_PARTS.fullmatch(text) or re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text)
    if not match:
        return {}
    a, b, c = match.groups()
    if len(a) == 4 and a.isdigit():
        dates = dict.fromkeys(ORDERS, _date(a, b, c))
    elif not (a + b).isdigit():
        dates = dict.fromkeys(ORDERS, _date(c, b, a) if a.isdigit() else _date(c, a, b))
    else:
        dates = {"mdy": _date(c, a, b), "dmy": _date(c, b, a), "ymd": _date(a, b, c) if len(a + b + c) == 6 else None}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str, day: str) -> str | None:
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        return str(dt.date(int(year) + 2000 * (len(year) == 2), number, int(day))) if len(year) in (2, 4) else None
    except ValueError:
        return None


def likely_orders(columns: Iterable[tuple[Iterable[str], Collection[str] | None]]) -> tuple[str, ...]:
    """The orders under which most of a file's dates are ones that their columns allow. A file has one order."""
    scores = {order: [0, 0] for order in ORDERS}
    for texts, allowed in columns:
        for text in texts:
            for order, date in readings(text.strip()).items():
                scores[order][0] += allowed is None or date in allowed
                scores[order][1] += 1
    best = max(scores.values())
    return tuple(order for order in ORDERS if scores[order] == best)

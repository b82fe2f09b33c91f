"""Column types, and the one spelling that each value has. The model holds task values in that spelling."""

import datetime as dt
import math
import re
from typing import Literal

ColumnType = Literal["text", "integer", "number", "date", "boolean"]

NULLS = ("", "NA")
OTHER_NULLS = frozenset(("nan", "null", "none", "n/a", "#n/a", "na", "<na>", "nat", "missing"))
"""Words that tools write for null, in lower case. Only those of `NULLS` are right."""
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
DATE_PATTERN = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
INTEGER_PATTERN = r"0|-?[1-9][0-9]{0,14}"
TYPE_WORDS: dict[ColumnType, str] = {
    "text": "text",
    "integer": "a whole number",
    "number": "a number",
    "date": "a date written as YYYY-MM-DD",
    "boolean": "TRUE or FALSE",
}

_NUMBER = re.compile(NUMBER)
_INTEGER = re.compile(INTEGER_PATTERN)
_DATE = re.compile(DATE_PATTERN)
_NARROWEST_FIRST: tuple[ColumnType, ...] = ("integer", "number", "date", "boolean")


def spell(value: object) -> str:
    """A value as a hub writes it: `1` for 1.0, `0.0001` for 1e-4, and dates in ISO form."""
    if type(value) is str:
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float) and math.isfinite(value):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        if 1e-10 <= abs(value) < 1e-4:
            from decimal import Decimal

            return format(Decimal(repr(value)), "f")
    return str(value)


def tidy(number: float) -> float:
    """The number less the noise of binary arithmetic, so that 0.15000000000000002 is 0.15."""
    return float(f"{number:.12g}")


def as_number(text: str) -> float | None:
    """The finite number that `text` spells, if it spells one."""
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text)
    return number if math.isfinite(number) else None


def as_date(text: str) -> dt.date | None:
    """The date that `text` spells as YYYY-MM-DD, if there is such a day."""
    if not _DATE.fullmatch(text):
        return None
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        return None


def is_of_type(text: str, type: ColumnType) -> bool:
    """Whether a column of this type can hold `text`."""
    if type == "text":
        return True
    if type == "integer":
        return bool(_INTEGER.fullmatch(text))
    if type == "number":
        return as_number(text) is not None
    if type == "date":
        return as_date(text) is not None
    return text in ("TRUE", "FALSE")


def common_type(texts: list[str]) -> ColumnType:
    """The narrowest type that all of `texts` have. A leading zero marks a code, which is text."""
    has_code = any(re.fullmatch(r"0[0-9]+", text) for text in texts)
    if has_code or not texts:
        return "text"
    for type in _NARROWEST_FIRST:
        if all(is_of_type(text, type) for text in texts):
            return type
    return "text"

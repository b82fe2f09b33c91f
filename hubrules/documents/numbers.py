"""Numbers as people write them, with decimal commas or thousands separators. Every reader settles these here.

Most such numbers can be read in one way only: "0,25", "1,234,567", "1.234,5". Those are the evidence for the rest, in
which one mark stands before three digits: "1.200" is 1.2 or 1200.

The patterns suit both Python and Arrow.
"""

import re
from collections.abc import Iterable, Set
from typing import NamedTuple

MARKS = (".", ",")
OTHER_MARK = {".": ",", ",": "."}
_ONLY_FOR_THOUSANDS = " \u00a0\u202f'\u2019"
MAY_BE_MARKED = f"^[+-]?[0-9][0-9.,{_ONLY_FOR_THOUSANDS}]*([eE][+-]?[0-9]+)?$"
"""Any text that one of the patterns below matches, and little else."""
_MAY_BE_MARKED = re.compile(MAY_BE_MARKED)
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")  # As most are, and with no other reading.


class Marks(NamedTuple):
    """What the one mark in a number such as "1.200" or "1,200" stands for. A mark that is neither is in doubt."""

    decimal: str | None = "."
    thousands: str | None = None


def separators_pattern(decimal: str) -> str:
    """What may part the thousands of a number that has this decimal mark."""
    return f"[{OTHER_MARK[decimal]}{_ONLY_FOR_THOUSANDS}]"


def grouped_pattern(decimal: str) -> str:
    """A whole text that is a number with thousands separators, and perhaps with this decimal mark."""
    return f"^[+-]?[1-9][0-9]{{0,2}}({separators_pattern(decimal)}[0-9]{{3}})+([{decimal}][0-9]+)?$"


def fraction_pattern(decimal: str) -> str:
    """A whole text that is a number with this decimal mark, and no thousands separator."""
    return f"^[+-]?[0-9]+[{decimal}][0-9]+([eE][+-]?[0-9]+)?$"


def number_pattern(decimal: str) -> str:
    """A whole text that is a number with some mark in it, as a file with this decimal mark may write it."""
    return f"{fraction_pattern(decimal)}|{grouped_pattern(decimal)}"


def settle_marks(separator: str, in_column: Set[str], in_file: Set[str]) -> Marks:
    """What the marks in a column stand for, from the decimal marks that its own cells prove, or else the file's."""
    proven = in_column or in_file
    if separator == ",":
        return Marks(decimal=".", thousands="," if proven == {"."} else None)
    if len(proven) != 1:
        return Marks(decimal=None)
    (decimal,) = proven
    if separator == ";" and decimal == "." and not in_column:
        return Marks(decimal=".")  # Semicolons go with decimal commas, and points elsewhere may be left-over text.
    return Marks(decimal=decimal, thousands=OTHER_MARK[decimal])


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks without which some text would be no number."""
    proven: set[str] = set()
    for text in texts:
        readings = numbers_by_mark(text)
        if len(readings) == 1:
            proven.update(readings)
    return proven


def numbers_by_mark(text: str) -> dict[str, str]:
    """The number that `text` is, written plainly, under each decimal mark that can read it. Digits alone give none."""
    readings: dict[str, str] = {}
    if text.isdigit() or not _MAY_BE_MARKED.fullmatch(text):
        return readings
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": text}
    for decimal in MARKS:
        if re.fullmatch(number_pattern(decimal), text):
            readings[decimal] = re.sub(separators_pattern(decimal), "", text).replace(decimal, ".")
    return readings


def possible_numbers(text: str, marks: Marks) -> list[str]:
    """What `text` may be, written plainly: nothing if it is no number with a mark, and two if it is in doubt."""
    readings = numbers_by_mark(text)
    if len(set(readings.values())) < 2:
        return list(set(readings.values()))
    mark = "." if "." in text else ","
    if mark == marks.decimal:
        return [readings[mark]]
    if mark == marks.thousands:
        return [readings[OTHER_MARK[mark]]]
    return [readings[mark], readings[OTHER_MARK[mark]]]


def two_numbers(text: str) -> str:
    """The words for a number that is in doubt."""
    as_decimal, as_thousands = possible_numbers(text, Marks(decimal=None))
    return f"could be {float(as_decimal):g} or {as_thousands}"


PLAIN_NUMBERS = "Save the file with commas between cells, a point for decimals and no thousands separator."
"""The cure for a number that is in doubt."""

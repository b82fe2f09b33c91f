"""What a column may be, going by the form of its distinct cells, less the empty ones."""

import re

from hubrules.documents.dates import dates_by_order, looks_like_date
from hubrules.scalars import as_number

# A number as a report may print it: "4", "<5", "1 200", "3.5%", "12*".
_FIGURE = re.compile(r"[<>=≤≥~\s]*[-+.]?[0-9][0-9.,'\s]*([eE][-+]?[0-9]+)?[%*]*")
_CODE = re.compile(r"0[0-9]+")
_EIGHT_DIGITS = re.compile(r"20[0-9]{6}")


def are_dates(texts: set[str]) -> bool:
    """Whether most are. Of bare numbers, only those such as 20310315 are taken for dates."""
    candidates = [text for text in texts if as_number(text) is None or _EIGHT_DIGITS.fullmatch(text)]
    dates = [text for text in candidates if dates_by_order(text)]
    return 2 * len(dates) > len(texts)


def are_numbers(texts: set[str]) -> bool:
    """Whether most are. Codes, such as "06", are not."""
    if any(map(_CODE.fullmatch, texts)):
        return False
    numbers = sum(as_number(text.replace(",", "")) is not None for text in texts)
    return 2 * numbers > len(texts)


def could_be_values(texts: set[str]) -> bool:
    """Whether some cell is a figure; or none is a word, as where all is withheld or nothing is reported yet."""
    if any(map(_CODE.fullmatch, texts)):
        return False
    return has_figures(texts) or not any(char.isalnum() for text in texts for char in text)


def has_figures(texts: set[str]) -> bool:
    return any(_FIGURE.fullmatch(text) and not looks_like_date(text) for text in texts)

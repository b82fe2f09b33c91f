"""The hint for a value that the hub does not have: what was likely meant, or else what would do."""

from collections.abc import Sequence

from hubrules.scalars import as_date, as_number, tidy
from hubrules.wording import near_miss, quoted, quoted_list, suggestion

MOST_OPTIONS_NAMED = 24


def unknown_value_hint(text: str, options: Sequence[str]) -> str | None:
    if not options:
        return None
    if hint := _likely_slip(text, options) or _nearest_date(text, options) or _as_fraction(text, options):
        return hint
    if len(options) > MOST_OPTIONS_NAMED:
        return f"It allows {quoted_list(options, most=6)}."
    return f"Use {quoted_list(options, 'or', MOST_OPTIONS_NAMED)}."


def _likely_slip(text: str, options: Sequence[str]) -> str | None:
    """An option with other digits than `text` is a different value, and no slip for it."""
    nearest = near_miss(text, options)
    if nearest is None or (_digits(text) and _digits(text) != _digits(nearest)):
        return None
    return suggestion(text, [nearest])


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text)).lstrip("0")


def _nearest_date(text: str, options: Sequence[str]) -> str | None:
    date = as_date(text)
    if date is None or len(options) <= MOST_OPTIONS_NAMED:
        return None
    dates = list(filter(None, map(as_date, options)))
    if not dates:
        return None
    if not min(dates) < date < max(dates):
        return f"Its dates run from {min(dates)} to {max(dates)}."
    nearest = min(dates, key=lambda other: abs(other - date))
    return f"{date} is a {date:%A}. The nearest that it allows is {nearest}, a {nearest:%A}."


def _as_fraction(text: str, options: Sequence[str]) -> str | None:
    """The level that `text` gives in percent, where the options are levels."""
    percent = as_number(text.removesuffix("%"))
    if percent is None:
        return None
    levels = {as_number(option): option for option in options}
    levels.pop(None, None)
    fraction = tidy(percent / 100)
    if fraction not in levels or any(level and level > 1 for level in levels):
        return None
    return f"If these are percentages, write fractions: {quoted(levels[fraction])} for {quoted(text)}."

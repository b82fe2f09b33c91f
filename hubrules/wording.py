"""Phrases that messages share: quoted values, lists, counts and near misses."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

_LONGEST = 60
_MOST_COMPARED = 5000


def printable(text: str) -> str:
    """Spell out control and invisible characters, so that they can be seen and cannot act."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def clipped(text: str, longest: int = _LONGEST) -> str:
    return printable(text if len(text) <= longest else f"{text[: longest - 3]}...")


def quoted(value: object) -> str:
    return "(empty)" if value is None else f'"{clipped(str(value))}"'


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], last: str = "and", most: int = 8) -> str:
    """ "a, b and c", cut to `most` items and a count of the rest."""
    if len(items) > most:
        return f"{', '.join(items[: most - 1])} {last} {len(items) - most + 1:,} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def quoted_list(values: Iterable[object], last: str = "and", most: int = 8) -> str:
    return listed([quoted(value) for value in values], last, most)


def near_miss(word: str, options: Collection[str]) -> str | None:
    """The option that `word` was most likely meant to be, if any is close."""
    from difflib import get_close_matches

    by_letters = {_letters(option): option for option in reversed(list(options))}
    letters = _letters(word[: 2 * _LONGEST])
    if letters and letters in by_letters:
        return by_letters[letters]
    if not any(char.isalpha() for char in letters):
        return None  # One code or number is no likelier to be a slip for another.
    likely = list(by_letters)
    if len(likely) > _MOST_COMPARED:
        likely = [option for option in likely if option[:3] == letters[:3]][:_MOST_COMPARED]
    close = get_close_matches(letters, likely, n=1, cutoff=0.72)
    return by_letters[close[0]] if close else None


def suggestion(word: object, options: Collection[str]) -> str | None:
    """A hint with the near miss; failing that, with the options if they are few."""
    if near := near_miss(str(word), options):
        return f"Did you mean {quoted(near)}?"
    return f"Use {quoted_list(options, 'or', 24)}." if 0 < len(options) <= 24 else None


def _letters(text: str) -> str:
    return re.sub(r"[\s_/]|(?<=\w)-(?=\w)", "", text.casefold())

"""Phrases that messages share: quoted values, lists, counts and near misses."""

import re
from collections.abc import Collection, Iterable, Sequence

_LONGEST = 60  # Characters of a value that a message shows.
_MOST_OFFERED = 24
_MOST_COMPARED = 5000
_LEAST_LIKENESS = 0.72  # Of a near miss, on difflib's scale from 0 to 1.


def printable(text: str) -> str:
    """The text with control and invisible characters spelt out, so that they can be seen and cannot act."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def clipped(text: str, longest: int = _LONGEST) -> str:
    """The text made printable, and cut short with "..." if it is too long."""
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return printable(text)


def quoted(value: object) -> str:
    """A user's value as a message shows it: clipped, and in double quotes."""
    if value is None:
        return "(empty)"
    return f'"{clipped(str(value))}"'


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun: "1 row", or "1,200 rows"."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def listed(items: Sequence[str], last: str = "and", most: int = 8) -> str:
    """The items as "a, b and c". Past `most` of them, a count of the rest takes the last place."""
    if len(items) > most:
        shown = items[: most - 1]
        ending = f"{len(items) - most + 1:,} more"
    elif len(items) > 1:
        shown = items[:-1]
        ending = items[-1]
    else:
        return "".join(items)
    return ", ".join(shown) + f" {last} {ending}"


def quoted_list(values: Iterable[object], last: str = "and", most: int = 8) -> str:
    """The values, each `quoted`, and then `listed`."""
    return listed([quoted(value) for value in values], last, most)


def near_miss(word: str, options: Collection[str]) -> str | None:
    """The option that `word` was most likely meant to be, if any is close."""
    from difflib import get_close_matches

    # Reversed, so that the first wins among options that have the same letters.
    option_by_letters = {_letters(option): option for option in reversed(list(options))}
    letters = _letters(word[: 2 * _LONGEST])
    if letters and letters in option_by_letters:
        return option_by_letters[letters]
    if not any(char.isalpha() for char in letters):
        return _with_its_zeros(word, options)  # Else one code or number is no likelier to be a slip for another.

    candidates = list(option_by_letters)
    if len(candidates) > _MOST_COMPARED:
        same_start = [candidate for candidate in candidates if candidate[:3] == letters[:3]]
        candidates = same_start[:_MOST_COMPARED]
    closest = get_close_matches(letters, candidates, n=1, cutoff=_LEAST_LIKENESS)
    return option_by_letters[closest[0]] if closest else None


def _with_its_zeros(code: str, options: Collection[str]) -> str | None:
    """The one option that is `code` with zeros before it."""
    if not code.isdigit():
        return None
    padded = [option for option in options if option == code.zfill(len(option))]
    return padded[0] if len(padded) == 1 else None


def did_you_mean(option: object) -> str:
    """The hint that offers one option."""
    return f"Did you mean {quoted(option)}?"


def suggestion(word: object, options: Collection[str]) -> str | None:
    """A hint with the near miss; failing that, with the options if they are few."""
    if near := near_miss(str(word), options):
        return did_you_mean(near)
    if 0 < len(options) <= _MOST_OFFERED:
        return f"Use {quoted_list(options, 'or', _MOST_OFFERED)}."
    return None


def _letters(text: str) -> str:
    """The text in small letters, less what parts its words. A minus sign stays."""
    return re.sub(r"[\s_/]|(?<=\w)-(?=\w)", "", text.casefold())

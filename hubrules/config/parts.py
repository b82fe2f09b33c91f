"""A part of a path, such as `{model}`, and what may stand for it."""

import re
from typing import Literal, NamedTuple

from hubrules.scalars import DATE_PATTERN, as_date
from hubrules.wording import listed, quoted, quoted_list

NAMING_PARTS = ("round", "team", "model")
"""The parts that say whose a file is, and for when. Any other is the hub's own."""

_WORD = "A-Za-z0-9_"
_CHARACTER_NAMES = {"-": "hyphens", " ": "spaces", ".": "dots"}


class Part(NamedTuple):
    """It is one of `values`, or anything of its `type`.

    Text is letters, digits and underscores, and may have the characters in `also` between them. Files that differ in a
    `series` part are different forecasts. Files that differ only in other parts are one forecast, sent twice.
    """

    type: Literal["text", "integer", "date"] | None = "text"
    values: tuple[str, ...] = ()
    also: str = ""
    series: bool = False

    @property
    def regex(self) -> str:
        options = [re.escape(value) for value in self.values]
        if self.type == "date":
            options.append(DATE_PATTERN)
        elif self.type == "integer":
            options.append("[0-9]+")
        elif self.type == "text" and self.also:
            # As short as it can be, so that it leaves the extension its dot.
            options.append(f"[{_WORD}](?:[{_WORD}{re.escape(self.also)}]*?[{_WORD}])??")
        elif self.type == "text":
            options.append(f"[{_WORD}]+")
        return "|".join(options)

    def takes(self, text: str) -> bool:
        if text in self.values:
            return True
        if self.type == "date":
            return as_date(text) is not None
        return self.type is not None and bool(re.fullmatch(self.regex, text))

    @property
    def in_words(self) -> str:
        if self.type is None:
            return quoted_list(self.values, "or", most=24)
        if self.type == "date":
            return "a date written as YYYY-MM-DD"
        if self.type == "integer":
            return "a whole number"
        others = [_CHARACTER_NAMES.get(character, quoted(character)) for character in self.also]
        return listed(["letters", "digits", "underscores", *others])

    def example(self, date: str) -> str:
        """Something that may stand for it. A date is `date`."""
        if self.type is None:
            return self.values[0]
        return {"text": "a", "integer": "1", "date": date}[self.type]

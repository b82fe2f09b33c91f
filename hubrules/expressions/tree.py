"""A typed expression, as the model stores it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from hubrules.scalars import ColumnType, spell

Kind = Literal["number", "text", "date", "days", "boolean", "null"]

KINDS: dict[ColumnType, Kind] = {
    "text": "text",
    "integer": "number",
    "number": "number",
    "date": "date",
    "boolean": "boolean",
}
KIND_WORDS: dict[Kind, str] = {
    "number": "a number",
    "text": "text",
    "date": "a date",
    "days": "a length of time",
    "boolean": "true or false",
    "null": "None",
}


class Node(NamedTuple):
    """`op` is "literal", "name", "attribute" or an operation in `signatures`; `text` is the source that it came from.

    A literal's `value` is its own; a name's is the name; an attribute's maps its column's values to the attribute's.
    """

    op: str
    kind: Kind
    text: str
    args: tuple[Node, ...] = ()
    value: Any = None

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    @property
    def names(self) -> set[str]:
        return {node.value for node in self.walk() if node.op == "name"}


class ExpressionError(Exception):
    """A fault in an expression, and the characters of its source that are at fault."""

    def __init__(self, message: str, start: int = 0, end: int = 0, hint: str | None = None) -> None:
        super().__init__(message)
        self.message, self.start, self.end, self.hint = message, start, end, hint

    def pointed(self, source: str) -> str:
        """The message, then the source with the fault between »marks«."""
        if self.end <= self.start:
            return self.message
        before, after = source[max(self.start - 50, 0) : self.start], source[self.end : self.end + 50]
        return f"{self.message}, at character {self.start + 1}: {before}»{source[self.start : self.end][:80]}«{after}"


def stored(value: Any, kind: Kind) -> Any:
    """A value as expressions compute with it: numbers, dates and lengths of time are all floats, in days for time."""
    if value is None:
        return None
    if kind == "date":
        return float(dt.date.fromisoformat(value).toordinal()) if isinstance(value, str) else float(value)
    if kind == "boolean":
        return value in (True, "TRUE")
    return value if kind == "text" else float(value)


def written(value: Any, kind: Kind) -> str | None:
    """The reverse of `stored`: the hub's spelling of a result."""
    if value is None:
        return None
    if kind == "date":
        return str(dt.date.fromordinal(int(value))) if 1 <= value <= dt.date.max.toordinal() else "no date"
    return f"{spell(value)} days" if kind == "days" else spell(value)

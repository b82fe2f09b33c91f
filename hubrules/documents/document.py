"""A parsed JSON or YAML file that can say on which line each of its parts stands."""

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from attrs import field, frozen

# The keys and list positions that lead from the top of a document to one of its parts: ("rounds", 0, "closes").
Place = tuple[str | int, ...]


class RepeatedKey(NamedTuple):
    """A key that one object gives twice, and the line where it comes again."""

    place: Place
    line: int


@frozen(eq=False)
class Document:
    """A file's data as plain Python values, with what is needed to point at a fault in it."""

    path: Path
    data: Any
    encoding: str
    find_lines: Callable[[], Mapping[Place, int]]  # Called only once a line is asked for.
    repeated: tuple[RepeatedKey, ...] = ()
    typed: Mapping[Place, str] = field(factory=dict)  # What was written for each YAML scalar that is not text.

    @cached_property
    def _lines(self) -> Mapping[Place, int]:
        return self.find_lines()

    def line(self, place: Place) -> int:
        """The line of `place`, or of the nearest thing around it that exists."""
        while place and place not in self._lines:
            place = place[:-1]
        return self._lines.get(place, 1)


def dotted(place: Place) -> str:
    """A place as people write it: `rounds[0].closes`."""
    steps = [f"[{part}]" if isinstance(part, int) else f".{part}" for part in place]
    return "".join(steps).removeprefix(".")

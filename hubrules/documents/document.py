"""A parsed JSON or YAML file that can say on which line each of its parts stands."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import field, frozen

Place = tuple[str | int, ...]


@frozen(eq=False)
class Document:
    """`repeated` has each key given twice, with its line; `typed` has how YAML scalars that are not text were typed."""

    path: Path
    data: Any
    encoding: str
    find_lines: Callable[[], Mapping[Place, int]]
    repeated: tuple[tuple[Place, int], ...] = ()
    typed: Mapping[Place, str] = field(factory=dict)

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
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).removeprefix(".")

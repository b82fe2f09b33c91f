"""Find a name that patterns could read in two ways.

A pattern is laid out as a graph whose paths spell its names. Two walks then go through it, or through two graphs, on
the same characters. If both reach the end, what they spelt has two readings.
"""

import itertools
import string
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hubrules.config.parts import Part
from hubrules.config.paths import pieces_of

_DIGITS = frozenset(string.digits)
_WORD = frozenset(string.ascii_letters + string.digits + "_")
_DATE = [frozenset("-") if character == "-" else _DIGITS for character in "YYYY-MM-DD"]
# A point of the graph: the number of a piece of the pattern, and how far into that piece.
_Point = tuple[int, object]
_START_OF_PIECE = ""


class _Step(NamedTuple):
    characters: frozenset[str]
    to: _Point


class NameGraph:
    """The names that a template takes: each is spelt by some path of `steps` from `start` to `end`."""

    def __init__(self, template: str, parts: Mapping[str, Part]) -> None:
        self.steps: dict[_Point, list[_Step]] = defaultdict(list)
        pieces = pieces_of(template)
        self.start: _Point = (0, _START_OF_PIECE)
        self.end: _Point = (len(pieces), _START_OF_PIECE)
        for number, piece in enumerate(pieces):
            part = parts[piece.text] if piece.is_part else Part(type=None, values=(piece.text,))
            self._add_values(number, part.values)
            if part.type == "date":
                self._add_date(number)
            elif part.type is not None:
                self._add_run(number, _DIGITS if part.type == "integer" else _WORD, part.also)

    def _add_values(self, number: int, values: Sequence[str]) -> None:
        starts = {value[:length] for value in values for length in range(1, len(value))}
        for start in sorted(starts):
            self.steps[number, start[:-1]].append(_Step(frozenset(start[-1]), (number, start)))
        for value in values:
            self.steps[number, value[:-1]].append(_Step(frozenset(value[-1]), (number + 1, _START_OF_PIECE)))

    def _add_date(self, number: int) -> None:
        inside = [(number, position) for position in range(1, len(_DATE))]
        points: list[_Point] = [(number, _START_OF_PIECE), *inside, (number + 1, _START_OF_PIECE)]
        for characters, (here, there) in zip(_DATE, itertools.pairwise(points), strict=True):
            self.steps[here].append(_Step(characters, there))

    def _add_run(self, number: int, characters: frozenset[str], also_inside: str) -> None:
        inside = (number, None)
        last = _Step(characters, (number + 1, _START_OF_PIECE))
        self.steps[number, _START_OF_PIECE] += [_Step(characters, inside), last]
        self.steps[inside] += [_Step(characters.union(also_inside), inside), last]


class _Walks(NamedTuple):
    """Where the two walks are, and whether they have ever given one character to different pieces."""

    first: _Point
    second: _Point
    differ: bool


def name_with_two_readings(graph: NameGraph) -> str | None:
    """The shortest name that one pattern could split in two ways, if there is one."""
    return _spelt_by_both(graph, graph, _Walks(graph.start, graph.start, differ=False))


def name_of_both(first: NameGraph, second: NameGraph) -> str | None:
    """The shortest name that both patterns take, if there is one."""
    return _spelt_by_both(first, second, _Walks(first.start, second.start, differ=True))


def _spelt_by_both(first: NameGraph, second: NameGraph, start: _Walks) -> str | None:
    goal = _Walks(first.end, second.end, differ=True)
    spelt = {start: ""}
    waiting = deque([start])
    while waiting and goal not in spelt:
        walks = waiting.popleft()
        for character, further in _one_step_on(first, second, walks):
            if further not in spelt:
                spelt[further] = spelt[walks] + character
                waiting.append(further)
    return spelt.get(goal)


def _one_step_on(first: NameGraph, second: NameGraph, walks: _Walks) -> Iterator[tuple[str, _Walks]]:
    differ = walks.differ or walks.first[0] != walks.second[0]
    for ours, theirs in itertools.product(first.steps[walks.first], second.steps[walks.second]):
        if shared := ours.characters & theirs.characters:
            plainest = next((character for character in "a1" if character in shared), min(shared))
            yield plainest, _Walks(ours.to, theirs.to, differ)

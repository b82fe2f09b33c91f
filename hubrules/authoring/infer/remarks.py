"""What was guessed and what was left out, and when a few files are too few to count."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TypeVar

from hubrules.wording import counted, listed, printable

T = TypeVar("T", bound=Hashable)
_MOST_REASONS = 12


def is_rare(count: int, total: int) -> bool:
    """Whether so few of the files are more likely faulty than a sign of what the hub allows."""
    return count * 10 <= total or (count == 1 and total >= 4)


def commonest(items: Iterable[T]) -> T:
    """Of those that come equally often, the first."""
    return Counter(items).most_common(1)[0][0]


class Remarks:
    """The sentences for the organiser. Files go by their paths from the hub's root."""

    def __init__(self) -> None:
        self.guesses: list[str] = []
        self.doubts: list[str] = []
        self.left_out: dict[str, list[str]] = {}

    def leave_out(self, file: str, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(file)

    def files_left_out(self) -> list[str]:
        return [f"{some_files(files)}: {reason}" for reason, files in self.left_out.items()]

    def notes(self) -> list[str]:
        return [
            *section("Guessed:", self.guesses, most=len(self.guesses)),
            *section("Check these:", self.doubts, most=len(self.doubts)),
            *section("Left out:", self.files_left_out()),
        ]


def section(heading: str, lines: list[str], most: int = _MOST_REASONS) -> list[str]:
    if not lines:
        return []
    if len(lines) > most:
        lines = [*lines[:most], f"and {counted(len(lines) - most, 'other reason')}"]
    return [heading, *(f"  {printable(line)}" for line in dict.fromkeys(lines))]


def some_files(files: Iterable[str]) -> str:
    return listed(sorted(files), most=3)

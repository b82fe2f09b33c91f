"""Choose the rounds that a page steps through, and read only as many as its limits allow."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.observed.table import Observations
from hubrules.page.files import DrawnFile
from hubrules.page.roles import MetadataOf
from hubrules.page.rounds import DrawnRound, drawn_round
from hubrules.scalars import as_date
from hubrules.wording import counted, listed

MAX_ROUNDS = 100
# No further round is read once one of these is reached. The first two bound the time, and the last the memory.
_MOST_FILES = 3_000
_MOST_ROWS = 40_000_000
_MOST_NUMBERS = 10_000_000

_LONGEST_SEASON_DAYS = 365
# A pause ends a season if it is longer than both of these.
_PAUSE_DAYS = 56
_PAUSE_IN_USUAL_GAPS = 3


class Archive(NamedTuple):
    """The `rounds` that have files, in order, with the one to open at and the way to `read` any of them.

    `registered` are the models that have metadata, whether or not they sent anything.
    """

    rounds: Sequence[str]
    opening: str
    read: Callable[[str], Sequence[DrawnFile]]
    registered: Sequence[str]
    metadata_of: MetadataOf
    max_rounds: int


class Season(NamedTuple):
    """The rounds that were read, in order, and the observations as they are drawn. `notes` tell of the other rounds."""

    rounds: list[DrawnRound]
    opening: DrawnRound
    observed: Observations | None
    notes: list[str]

    @property
    def models(self) -> list[str]:
        return sorted({file.model for round in self.rounds for file in round.files}, key=str.casefold)

    @property
    def names(self) -> list[FileName]:
        """One for each model."""
        return list({file.model: file.name for round in self.rounds for file in round.files if file.name}.values())


def in_order(hub: Hub, rounds: Collection[str]) -> list[str]:
    """Those of the rounds that the hub has. Dates are in the order of time, and names in that of the config."""
    known = [round for round in hub.rounds if round in rounds]
    return sorted(known) if all(map(as_date, known)) else known


def read_season(hub: Hub, archive: Archive, observed: Observations | None, series: str | None) -> Season:
    """The rounds are read one at a time, nearest to the opening first, and only what the page needs is kept."""
    wanted = _season_around(archive.rounds, archive.opening)
    read: dict[str, DrawnRound] = {}
    for name in wanted[: archive.max_rounds]:
        read[name] = drawn_round(hub, name, archive.read(name), observed, series)
        observed = read[name].charts.observed
        if _is_enough(read.values()):
            break

    cause = "to bound the time and memory that the page takes"
    if len(read) == archive.max_rounds:
        cause = f"as the page has at most {counted(archive.max_rounds, 'round')} (--max-rounds)"
    unread = [name for name in archive.rounds if name not in read]
    notes = [
        *_on_left_out([name for name in unread if name in wanted], cause),
        *_on_left_out([name for name in unread if name not in wanted], "from other seasons"),
    ]
    rounds = [read[name] for name in archive.rounds if name in read]
    return Season(rounds=rounds, opening=read[archive.opening], observed=observed, notes=notes)


def _is_enough(rounds: Collection[DrawnRound]) -> bool:
    return (
        sum(len(round.files) for round in rounds) >= _MOST_FILES
        or sum(round.rows for round in rounds) >= _MOST_ROWS
        or sum(round.numbers for round in rounds) >= _MOST_NUMBERS
    )


def _season_around(rounds: Sequence[str], opening: str) -> list[str]:
    """The rounds of the opening one's season, nearest first. Rounds that are not dates are all of one season."""
    days = [date.toordinal() for date in map(as_date, rounds) if date]
    if len(days) < len(rounds):
        return sorted(rounds, key=lambda round: abs(rounds.index(round) - rounds.index(opening)))
    round_on = dict(zip(days, rounds, strict=True))
    opening_day = days[rounds.index(opening)]
    run = next(run for run in _between_pauses(days) if opening_day in run)
    season: list[int] = []
    for day in sorted(run, key=lambda day: abs(day - opening_day)):
        if all(abs(day - other) < _LONGEST_SEASON_DAYS for other in season):
            season.append(day)
    return [round_on[day] for day in season]


def _between_pauses(days: Sequence[int]) -> list[list[int]]:
    gaps = [later - earlier for earlier, later in pairwise(days)]
    longest_gap = max(_PAUSE_DAYS, _PAUSE_IN_USUAL_GAPS * median_low(gaps or [0]))
    runs = [[days[0]]]
    for gap, day in zip(gaps, days[1:], strict=True):
        if gap > longest_gap:
            runs.append([])
        runs[-1].append(day)
    return runs


def _on_left_out(rounds: Sequence[str], cause: str) -> list[str]:
    if not rounds:
        return []
    return [
        f"Left out {counted(len(rounds), 'round')}, {cause}: {listed(rounds, most=4)}."
        " --round says where the page opens."
    ]

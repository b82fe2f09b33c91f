"""Which deadline a forecast that the base has was sent under. What replaces it has no say in that."""

from typing import NamedTuple

from hubrules.config.model import Hub
from hubrules.config.windows import WindowDates, window_columns
from hubrules.errors import Unreadable
from hubrules.gate.snapshot import Snapshot
from hubrules.layout.entries import Entry
from hubrules.layout.rounds import round_at
from hubrules.validation.jobs import Job, run_job
from hubrules.validation.kinds import settled


class Accepted(NamedTuple):
    """`kind` is the hub as it is for this kind of file."""

    kind: Hub
    round: str | None
    window_dates: WindowDates | None = None


def accepted_as(hub: Hub, entry: Entry, base: Snapshot) -> Accepted:
    """The file is read only where its path leaves the deadline open."""
    entry = settled(hub, entry, base)
    kind = entry.rules(hub)
    round = entry.name.round if entry.name else round_at(kind, entry.path)
    if not _rows_decide(kind, round):
        return Accepted(kind, round)
    try:
        outcome = run_job(kind, Job(base.on_disk(entry.path, hub.limits), round, constants={}))
    except Unreadable:
        return Accepted(kind, round)
    return Accepted(kind, outcome.round, outcome.window_dates)


def _rows_decide(kind: Hub, round: str | None) -> bool:
    """A file with no round in its name is a forecast only in a hub that lets such a name by."""
    if round is None:
        return not kind.refuses("file-name")
    return round in kind.rounds and bool(window_columns(kind.rounds[round]))

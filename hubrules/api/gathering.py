"""Choose and read the forecasts that an analysis works on."""

from collections.abc import Sequence
from typing import NamedTuple

from hubrules.analysis import notes
from hubrules.errors import HubrulesError
from hubrules.findings import Report
from hubrules.layout.entries import Entry
from hubrules.validation.collection import Collection
from hubrules.validation.jobs import Extract
from hubrules.validation.submissions import CheckedFile


class SoundFile(NamedTuple):
    """A forecast that the hub passes, with its model."""

    model: str
    checked: CheckedFile


class Gathered(NamedTuple):
    """The sound files, notes on the others, and the verdicts on all."""

    sound: list[SoundFile]
    notes: list[str]
    report: Report

    @property
    def rows_set_aside(self) -> dict[str, int]:
        """By its name, how many rows of each sound file were left out for faults that the hub lets pass."""
        return {file.checked.entry.label: file.checked.extracted.set_aside for file in self.sound}


def gather(collection: Collection, entries: Sequence[Entry], extract: Extract) -> Gathered:
    files = collection.read(entries, extract)
    sound = []
    left_out = []
    for file in files:
        if file.name and file.report.ok and file.extracted is not None:
            sound.append(SoundFile(model=file.name.model_id, checked=file))
        else:
            left_out.append((file.entry.label, file.report))
    report = Report(tuple(file.report for file in files))
    return Gathered(sound=sound, notes=[*collection.notes, *notes.on_files_left_out(left_out)], report=report)


def of_round(collection: Collection, round: str) -> list[Entry]:
    """A round's forecasts. It is an error if there is none."""
    entries = [entry for entry in collection.forecasts if is_of_round(entry, round)]
    if not entries:
        raise HubrulesError(f"there is no forecast for round {round} here")
    return entries


def is_of_round(entry: Entry, round: str) -> bool:
    """A badly named file counts if its name has the round, so that it is reported and not passed over."""
    return entry.name.round == round if entry.name else round in entry.label

"""Find a date in a config that was typed with the wrong year, as happens each January."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from hubrules.config.build import BuiltHub
from hubrules.config.faults import FaultOnLine
from hubrules.config.model import ValueSet
from hubrules.documents.document import Place
from hubrules.scalars import WEEKDAYS, as_date

_WEEK = dt.timedelta(weeks=1)


def slipped_years(built: BuiltHub) -> Iterator[FaultOnLine]:
    """One of a list of weekly dates is on another weekday, and with the next or last year would join the rest."""
    seen = set()
    for place, values in _listed_sets(built):
        for slipped, meant in _slips(values):
            if slipped in seen:
                continue
            seen.add(slipped)
            weekday, usual = WEEKDAYS[slipped.weekday()], WEEKDAYS[meant.weekday()]
            message = f"{slipped} is a {weekday} among {usual}s, so its year may be wrong"
            yield built.draft.traced(place, message, f"Did you mean {meant}?", severity="warning")


def _listed_sets(built: BuiltHub) -> Iterator[tuple[Place, ValueSet]]:
    for index, group in enumerate(built.hub.groups):
        yield ("rounds", index), ValueSet(values=group.ids)
        for name, column in group.columns.items():
            if column.values:
                yield ("columns", name, "values"), column.values
    for task in built.hub.tasks:
        for name, values in task.values.items():
            yield ("tasks", task.name, "values", name), values
        for output in task.outputs:
            if output.ids:
                yield ("tasks", task.name, "outputs", output.word, "ids"), output.ids


def _slips(values: ValueSet) -> Iterator[tuple[dt.date, dt.date]]:
    """Each date that seems to have the wrong year, with the date that was meant."""
    dates = list(filter(None, map(as_date, values.filled)))
    if not dates:
        return
    usual_weekday, count = Counter(date.weekday() for date in dates).most_common(1)[0]
    if count < len(dates) / 2:
        return
    known = set(dates)
    for date in dates:
        if date.weekday() == usual_weekday:
            continue
        for year in (date.year + 1, date.year - 1):
            other = as_date(f"{year}-{date:%m-%d}")
            if other is None or other in known or other.weekday() != usual_weekday:
                continue
            if any(abs(other - neighbour) == _WEEK for neighbour in known):
                yield date, other

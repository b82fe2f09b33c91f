"""A window that counts its days from a date in the forecast's own rows, and not from the round."""

import datetime as dt

from attrs import evolve

from hubrules.config.draft import Draft
from hubrules.config.model import Moment, RoundGroup
from hubrules.config.rounds import usable_date
from hubrules.documents.document import Place
from hubrules.wording import quoted


def with_widest_window(draft: Draft, group: RoundGroup, place: Place) -> RoundGroup:
    """The group with a date for each such end of its window: the first opening, or last close, of any forecast."""
    opens = group.opens
    closes = group.closes
    if opens and opens.relative_to:
        dates = _listed_dates(draft, group, opens.relative_to, (*place, "opens"))
        opens = counted_from(opens, min(dates, default=None))
    if closes and closes.relative_to:
        dates = _listed_dates(draft, group, closes.relative_to, (*place, "closes"))
        closes = counted_from(closes, max(dates, default=None))
    return evolve(group, opens=opens, closes=closes)


def counted_from(moment: Moment, start: dt.date | None) -> Moment:
    """The moment with its days counted from `start`."""
    if start is None:
        return moment
    return moment._replace(date=start + dt.timedelta(moment.days))


def _listed_dates(draft: Draft, group: RoundGroup, column: str, place: Place) -> list[dt.date]:
    """The dates that the group's tasks take in a column; or none, and a fault."""
    if not draft.knows(column, group.columns, place, "task column"):
        return []
    sets = [group.allowed(task, column) for task in group.tasks]
    dates = [usable_date(value) for values in sets if values for value in values.filled]
    if not dates or None in dates or None in sets:
        draft.fault(place, f"days cannot be counted from {quoted(column)}, which has no list of dates in every task")
        return []
    return [date for date in dates if date]

"""The checks that `lint` makes on when rounds open and close."""

import datetime as dt
import itertools
from collections.abc import Iterator

from hubrules.config.build import BuiltHub
from hubrules.config.faults import FaultOnLine
from hubrules.config.model import RoundGroup
from hubrules.config.windows import clock, window
from hubrules.documents.document import Place
from hubrules.wording import quoted

_ZONES_WITH_SUMMER_TIME = {"EST": "America/New_York", "MST": "America/Denver"}


def backward_windows(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A round closes before it opens, or its extension makes it shorter."""
    for index, group in enumerate(built.hub.groups):
        yield from _backward_windows(built, group, index)


def _backward_windows(built: BuiltHub, group: RoundGroup, index: int) -> Iterator[FaultOnLine]:
    """The earliest and the latest round stand for all that have no extension."""
    hub = built.hub
    extended = [round for round in hub.extensions if round in group.ids]
    for round in dict.fromkeys([min(group.ids), max(group.ids), *extended]):
        opens, closes = window(hub, round)
        place = _deadline_place(built, round, index)
        if opens and closes and closes < opens:
            yield built.draft.traced(
                place, f"round {round} closes on {clock(closes)}, before it opens on {clock(opens)}"
            )
            return
        if round in extended and group.closes:
            yield from _doubtful_extension(built, round, usual=group.closes.on(round))


def _doubtful_extension(built: BuiltHub, round: str, usual: dt.datetime) -> Iterator[FaultOnLine]:
    """It shortens the round, or gives only a time and so moves the deadline to the round's own date."""
    place = ("extensions", round)
    extended = built.hub.extensions[round].on(round)
    spec = built.draft.data["extensions"][round]
    if isinstance(spec, dict) and spec.keys() == {"at"} and extended.date() != usual.date():
        message = f"this gives no day, so round {round} closes on {extended:%A %Y-%m-%d}, not on {usual:%A %Y-%m-%d}"
        hint = f'To change only the time, write "{usual:%Y-%m-%d} {extended:%H:%M}".'
        yield built.draft.traced(place, message, hint, severity="warning")
    elif extended < usual:
        yield built.draft.traced(
            place, f"this makes round {round} close earlier than it would have", severity="warning"
        )


def _deadline_place(built: BuiltHub, round: str, group_index: int) -> Place:
    """Where the config says when a round closes."""
    if round in built.hub.extensions:
        return ("extensions", round)
    if "closes" in built.draft.data:
        return ("closes",)
    return ("rounds", group_index, "closes")


def overridden_windows(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A config gives its rounds a window, but the top of a config that it extends overrides that."""
    draft = built.draft
    read_order = list(draft.faults.files)  # A config is read before those that it extends.
    for (index, entry), key in itertools.product(enumerate(draft.data["rounds"]), ("opens", "closes")):
        if key not in entry or key not in draft.data:
            continue
        own, overall = (draft.origin(place).document.path for place in (("rounds", index, key), (key,)))
        if own in read_order and overall in read_order[read_order.index(own) + 1 :]:
            message = f'the "{key}" at the top of {overall.name}, which this config extends, overrides this one'
            hint = "Put yours at the top of the config too."
            yield draft.traced(("rounds", index, key), message, hint, severity="warning")


def zone_without_summer_time(built: BuiltHub) -> Iterator[FaultOnLine]:
    """People say EST all year for New York's time, but as a zone it never changes."""
    zone = built.hub.timezone
    if zone in _ZONES_WITH_SUMMER_TIME:
        message = f"{zone} has no summer time, so in summer a round would close an hour later by the clock"
        hint = f"Did you mean {quoted(_ZONES_WITH_SUMMER_TIME[zone])}?"
        yield built.draft.traced(("timezone",), message, hint, severity="warning")

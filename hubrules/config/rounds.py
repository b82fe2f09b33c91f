"""Build the rounds' ids, and the moments at which they open and close."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any, Literal

from hubrules.config.draft import Draft, long_moment, present
from hubrules.config.faults import ConfigFault
from hubrules.config.model import Moment, RoundGroup
from hubrules.config.sets.builder import SetBuilder
from hubrules.documents.document import Place
from hubrules.scalars import DATE_PATTERN, as_date
from hubrules.wording import quoted, suggestion

FIRST_MINUTE = "00:00"
LAST_MINUTE = "23:59"
_WORD = "[A-Za-z0-9_]+"
_MEANT_AS_A_DATE = rf"{DATE_PATTERN}.*|\d+-\d+-\d+"


def round_ids(sets: SetBuilder) -> list[list[str]]:
    """The ids of each entry of `rounds`."""
    seen: set[str] = set()
    return [_entry_ids(sets, spec, ("rounds", index), seen) for index, spec in enumerate(sets.draft.data["rounds"])]


def _entry_ids(sets: SetBuilder, spec: dict[str, Any], place: Place, seen: set[str]) -> list[str]:
    """The ids of one entry of `rounds`, which are added to `seen`."""
    draft = sets.draft
    either = 'rounds are given by either "dates" or "ids"'
    if "dates" not in spec and "ids" not in spec:
        hint = 'To change only the deadline of a hub that you extend, put "closes" at the top of the config.'
        draft.fault(place, either, hint)
        return []
    if "dates" in spec and "ids" in spec:
        draft.fault(place, either)
    key = "dates" if "dates" in spec else "ids"
    place = (*place, key)
    ids = sets.build(spec[key], place, "round")
    if ids is None:
        return []
    if None in ids.members:
        draft.fault(place, "a round cannot be null")
    for id in ids.filled:
        if fault := round_fault(id, dated=key == "dates", hyphens=True):
            draft.fault(place, fault)
        if id in seen:
            draft.fault(place, f"the round {quoted(id)} is given twice")
        seen.add(id)
    return ids.filled


def usable_date(text: str) -> dt.date | None:
    """The date that `text` spells, if it is far enough from the ends of the calendar to count days from."""
    date = as_date(text)
    if date and 1000 < date.year < 9000:
        return date
    return None


def round_fault(id: str, *, dated: bool = False, hyphens: bool = False) -> str | None:
    """Why no file could be named for this round, if none could."""
    if usable_date(id):
        return None
    message = f"the round {quoted(id)} must be a date written as YYYY-MM-DD"
    if dated:
        return message
    if re.fullmatch(_WORD, id):
        return None
    if not hyphens or re.fullmatch(_MEANT_AS_A_DATE, id):
        return f"{message}, or letters, digits and underscores"
    if re.fullmatch(f"{_WORD}(-{_WORD})+", id):
        return None
    return f"{message}, or letters, digits and underscores, which hyphens may join"


def window_end(draft: Draft, index: int, key: Literal["opens", "closes"], rounds: list[str]) -> Moment | None:
    """When the rounds of one entry open or close, with what the top of the config says laid over it."""
    default_time = FIRST_MINUTE if key == "opens" else LAST_MINUTE
    own = draft.data["rounds"][index].get(key)
    overall = draft.data.get(key)
    if overall is not None:
        spec = _laid_over(long_moment(own or {}), long_moment(overall))
        return _moment(draft, spec, (key,), rounds, default_time)
    if own is not None:
        return _moment(draft, long_moment(own), ("rounds", index, key), rounds, default_time)
    return None


def _laid_over(own: dict[str, Any], overall: dict[str, Any]) -> dict[str, Any]:
    """An entry's own moment, with its day, its time of day or both replaced by those that `overall` gives."""
    keeps_its_day = overall.keys() <= {"at"}
    if keeps_its_day:
        return own | overall
    if "at" in own:
        return {"at": own["at"]} | overall
    return overall


def _moment(draft: Draft, spec: dict[str, Any], place: Place, rounds: list[str], default_time: str) -> Moment:
    at = dt.time.fromisoformat(spec.get("at", default_time))
    if "relative_to" in spec:
        if "date" in spec or place[0] == "extensions":
            draft.fault(place, '"relative_to" goes with "days", in "opens" or "closes"')
        return Moment(at=at, days=int(spec.get("days", 0)), relative_to=spec["relative_to"])
    if "date" not in spec:
        if undated := [id for id in rounds if not as_date(id)]:
            draft.fault(place, f"the round {quoted(undated[0])} is no date to count days from", 'Give a "date".')
        return Moment(at=at, days=int(spec.get("days", 0)))
    if "days" in spec:
        draft.fault(place, 'give either "days" or "date"')
    elif not usable_date(spec["date"]):
        draft.fault(place, f"{quoted(spec['date'])} is not a date written as YYYY-MM-DD")
    return Moment(at=at, date=as_date(spec["date"]))


def extensions(draft: Draft, groups: Iterable[RoundGroup]) -> dict[str, Moment]:
    """The new deadline of each extended round. One that names no time of day keeps the round's own."""
    usual_deadlines = {round: group.closes for group in groups for round in group.ids}
    deadlines = {}
    for round, spec in present(draft.data.get("extensions")).items():
        place = ("extensions", round)
        if round not in usual_deadlines and draft.is_inherited(place):
            continue  # This kind of file does not have that round.
        if draft.knows(round, usual_deadlines, place, "round"):
            usual = usual_deadlines[round]
            default_time = f"{usual.at:%H:%M}" if usual else LAST_MINUTE
            deadlines[round] = _moment(draft, long_moment(spec), place, [round], default_time)
    return deadlines


def check_timezone(draft: Draft) -> None:
    name = draft.data.get("timezone")
    if name is None:
        if _has_deadlines(draft.data):
            draft.fault(
                ("timezone",), 'a hub with deadlines needs a "timezone"', 'Add one, such as "America/New_York".'
            )
    elif fault := timezone_fault(name):
        draft.fault(fault.place, fault.message, fault.hint)


def _has_deadlines(config: dict[str, Any]) -> bool:
    if config.get("extensions"):
        return True
    return any("opens" in owner or "closes" in owner for owner in [config, *config["rounds"]])


def timezone_fault(name: str) -> ConfigFault | None:
    """The fault in a config's "timezone", if it names no zone."""
    import zoneinfo

    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggestion(name, sorted(zoneinfo.available_timezones())) or 'Use a name such as "America/New_York".'
        return ConfigFault(place=("timezone",), message=f"{quoted(name)} is not a time zone", hint=hint)
    return None

"""Build the rounds: their ids, windows, columns and tasks."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

from hubrules.config.draft import Draft, present
from hubrules.config.model import Moment
from hubrules.config.paths import ROUND_ID
from hubrules.config.value_sets import SetBuilder
from hubrules.documents.document import Place
from hubrules.scalars import as_date
from hubrules.wording import quoted, suggestion

FIRST_MINUTE, LAST_MINUTE = "00:00", "23:59"


def round_ids(sets: SetBuilder) -> list[list[str]]:
    """The ids of each entry of `rounds`."""
    draft, groups, seen = sets.draft, [], set()
    for n, spec in enumerate(draft.data["rounds"]):
        keys = [key for key in ("dates", "ids") if key in spec]
        if len(keys) != 1:
            hint = 'To change only the deadline of a hub that you extend, put "closes" at the top of the config.'
            draft.fault(("rounds", n), 'rounds are given by either "dates" or "ids"', None if keys else hint)
        place: Place = ("rounds", n, *keys[:1])
        built = sets.build(spec[keys[0]], place, "round") if keys else None
        groups.append(built.filled if built else [])
        if built and None in built.members:
            draft.fault(place, "a round cannot be null")
        for id in groups[-1]:
            if fault := round_fault(id, dated=keys[0] == "dates"):
                draft.fault(place, fault)
            if id in seen:
                draft.fault(place, f"the round {quoted(id)} is given twice")
            seen.add(id)
    return groups


def round_fault(id: str, *, dated: bool = False) -> str | None:
    """Why no file could be named for this round, if none could."""
    date = as_date(id)
    if (date and 1000 < date.year < 9000) or (not dated and "-" not in id and re.fullmatch(ROUND_ID, id)):
        return None
    other = "" if dated else ", or letters, digits and underscores"
    return f"the round {quoted(id)} must be a date written as YYYY-MM-DD{other}"


def window_end(draft: Draft, n: int, key: str, rounds: list[str]) -> Moment | None:
    """When the rounds of one entry open or close, with what the top of the config says laid over it."""
    own, over = draft.data["rounds"][n].get(key), draft.data.get(key)
    default_time = FIRST_MINUTE if key == "opens" else LAST_MINUTE
    if over is None:
        return moment(draft, own, ("rounds", n, key), rounds, default_time)
    own, over = _as_object(own or {}), _as_object(over)
    kept = {name: value for name, value in own.items() if name == "at" or over.keys() <= {"at"}}
    return moment(draft, kept | over, (key,), rounds, default_time)


def _as_object(spec: Any) -> dict[str, Any]:
    if isinstance(spec, str):
        return {"date": spec[:10], **({"at": spec[11:]} if spec[11:] else {})}
    return dict(spec)


def moment(draft: Draft, spec: Any, place: Place, rounds: list[str], default_time: str) -> Moment | None:
    if spec is None:
        return None
    spec = _as_object(spec)
    at = dt.time.fromisoformat(spec.get("at", default_time))
    if "date" not in spec:
        if undated := [id for id in rounds if not as_date(id)]:
            draft.fault(place, f"the round {quoted(undated[0])} is no date to count days from", 'Give a "date".')
        return Moment(at, days=int(spec.get("days", 0)))
    date = as_date(spec["date"])
    if "days" in spec:
        draft.fault(place, 'give either "days" or "date"')
    elif date is None or not 1000 < date.year < 9000:
        draft.fault(place, f"{quoted(spec['date'])} is not a date written as YYYY-MM-DD")
    return Moment(at, date)


def extensions(draft: Draft, closes: Mapping[str, Moment | None]) -> dict[str, Moment | None]:
    """An extension that names no time of day keeps the round's own."""
    result = {}
    for round, spec in present(draft.data.get("extensions")).items():
        if draft.knows(round, closes, place := ("extensions", round), "round"):
            usual = closes[round]
            result[round] = moment(draft, spec, place, [round], f"{usual.at:%H:%M}" if usual else LAST_MINUTE)
    return result


def check_timezone(draft: Draft) -> None:
    name = draft.data.get("timezone")
    if name is None:
        if any("opens" in spec or "closes" in spec for spec in [draft.data, *draft.data["rounds"]]) or draft.data.get(
            "extensions"
        ):
            draft.fault((), 'a hub with deadlines needs a "timezone"', 'Add one, such as "America/New_York".')
    elif fault := timezone_fault(name):
        draft.fault(("timezone",), *fault)


def timezone_fault(name: str) -> tuple[str, str] | None:
    import zoneinfo

    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggestion(name, sorted(zoneinfo.available_timezones())) or 'Use a name such as "America/New_York".'
        return f"{quoted(name)} is not a time zone", hint
    return None

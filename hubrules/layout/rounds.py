"""The round that a file's name or a user's word stands for."""

import re
from pathlib import PurePath

from hubrules.config.model import Hub, RoundGroup
from hubrules.errors import HubrulesError
from hubrules.scalars import DATE_PATTERN, as_date
from hubrules.wording import quoted, suggestion


def guess_round(hub: Hub, file_name: str) -> str | None:
    """The round that a name shows, even if it breaks the pattern."""
    name = hub.forecasts.parse(file_name)
    if name and name.round in hub.rounds:
        return name.round
    dates = re.findall(DATE_PATTERN, file_name)
    with_hyphens = [round for round in _named_rounds(hub) if "-" in round and _stands_in(file_name, round)]
    words = re.split(r"[-./]", file_name)
    if not hub.forecasts.has_team or hub.forecasts.own_parts:
        words += re.split(r"[\W_]", file_name)  # Such a hub's names may be joined by anything.
    for word in [*sorted(with_hyphens, key=len, reverse=True), *dates, *words]:
        if word in hub.rounds:
            return word
    return None


def round_at(hub: Hub, path: PurePath) -> str | None:
    """As `guess_round`, from the file's name or from its folders, whichever has the round in this hub."""
    pattern = hub.forecasts
    if "{round}" not in pattern.segments[-1]:
        return guess_round(hub, pattern.full_name(path))
    if pattern.needs_folders and (said := pattern.said_by_name(path.name)) and said["round"] in hub.rounds:
        return said["round"]
    return guess_round(hub, path.name)


def _named_rounds(hub: Hub) -> tuple[str, ...]:
    part = hub.forecasts.parts.get("round")
    return part.values if part else ()


def _stands_in(file_name: str, round: str) -> bool:
    return round in file_name and bool(re.search(rf"(?<![^\W_]){re.escape(round)}(?![^\W_])", file_name))


def group_of(hub: Hub, round: str) -> RoundGroup:
    """The rounds that `round` is one of. It is an error to ask for one that the hub lacks."""
    if round in hub.rounds:
        return hub.rounds[round]
    message, hint = unknown_round(hub, round)
    raise HubrulesError(f"{message}. {hint}" if hint else message)


def unknown_round(hub: Hub, round: str) -> tuple[str, str | None]:
    """A message and a hint for a round that the hub lacks."""
    date = as_date(round)
    dates = list(filter(None, map(as_date, hub.rounds)))
    if not date or not dates:
        return f"{quoted(round)} is not one of the hub's rounds", suggestion(round, hub.rounds)
    nearest = min(dates, key=lambda other: abs(other - date))
    hint = f"The nearest is {nearest}, a {nearest:%A}. Rounds run from {min(dates)} to {max(dates)}."
    return f"{round}, a {date:%A}, is not one of the hub's rounds", hint

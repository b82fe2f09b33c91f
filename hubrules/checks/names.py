"""Checks on a file's name: its form, its round and its format."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hubrules.config.model import Hub, RoundGroup
from hubrules.config.paths import DATE, FileName, Pattern
from hubrules.errors import HubrulesError
from hubrules.findings import Finding
from hubrules.scalars import as_date
from hubrules.wording import clipped, listed, quoted, suggestion


def guess_round(hub: Hub, file_name: str) -> str | None:
    """The round that a name which breaks the pattern still shows."""
    return next(
        (word for word in [*re.findall(DATE, file_name), *re.split(r"[-.]", file_name)] if word in hub.rounds), None
    )


def bad_name(pattern: Pattern, file_name: str, meant: FileName | None) -> Finding:
    hint = "Team and model are each letters, digits and underscores, with no hyphen or space."
    if meant and (right := pattern.path(meant).name) != file_name:
        hint = f"Did you mean {clipped(right, 200)}? {hint}"
    return Finding("file-name", f"the name must have the form {pattern.parts[-1]}", hint)


def forecast_name(hub: Hub, name: FileName) -> Iterator[Finding]:
    round = name.round or ""
    group = hub.rounds.get(round)
    if group is None:
        yield Finding("unknown-round", *unknown_round(hub, round))
    formats = group.formats if group else list(dict.fromkeys(format for each in hub.groups for format in each.formats))
    if name.extension not in formats:
        has = f"ends in .{clipped(name.extension)}" if name.extension else "has no extension"
        hint = "`hubrules fix` converts a file to the format that its output's name asks for."
        yield Finding(
            "file-format", f"the name {has}, and the hub takes {listed([f'.{each}' for each in formats], 'or')}", hint
        )


def group_of(hub: Hub, round: str) -> RoundGroup:
    if round not in hub.rounds:
        raise HubrulesError(". ".join(filter(None, unknown_round(hub, round))))
    return hub.rounds[round]


def unknown_round(hub: Hub, round: str) -> tuple[str, str | None]:
    date, dates = as_date(round), list(filter(None, map(as_date, hub.rounds)))
    if not date or not dates:
        return f"{quoted(round)} is not one of the hub's rounds", suggestion(round, hub.rounds)
    nearest = min(dates, key=lambda other: abs(other - date))
    hint = f"The nearest is {nearest}, a {nearest:%A}. Rounds run from {min(dates)} to {max(dates)}."
    return f"{round}, a {date:%A}, is not one of the hub's rounds", hint

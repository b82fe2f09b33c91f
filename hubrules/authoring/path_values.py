"""What a template's columns may need to know of the path that the file will have."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hubrules.checks.models import name_constants
from hubrules.config.model import Hub, RoundGroup
from hubrules.errors import HubrulesError
from hubrules.layout.names import name_at
from hubrules.wording import listed, quoted
from hubrules.writing.grid import Choices, path_names, unknown_without


def path_choices(hub: Hub, only: Mapping[str, Sequence[str]], output: Path | None) -> Choices:
    """The one value of each name that is given by `only`, or by the output's own path."""
    name = name_at(hub, output)
    said = name_constants(name) if name else {}
    for part, about in hub.forecasts.own_parts.items():
        if part not in only:
            continue
        value, *more = only[part]
        if more or not about.takes(value):
            raise HubrulesError(f"a file has one {part}, which is {about.in_words}")
        if said.setdefault(part, value) != value:
            raise HubrulesError(f"the output's path has the {part} {quoted(said[part])}, not {quoted(value)}")
    return {key: [value] for key, value in said.items()}


def on_unknown_columns(hub: Hub, group: RoundGroup, known: Choices) -> list[str]:
    """A note on the columns that are left blank, as they follow from a path that is not known."""
    blank = unknown_without(hub, group, path_names(hub).difference(known))
    if not blank:
        return []
    return [f"Fill in {listed(blank)} too, or name the output as {hub.forecasts.form} to have that done."]

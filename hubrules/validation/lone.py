"""A forecast outside any tree, where the hub has the round or the model only in a folder's name."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.checks import names
from hubrules.checks.models import name_constants
from hubrules.config.model import Hub
from hubrules.config.paths import NAME_PARTS
from hubrules.findings import Finding, Skip
from hubrules.layout.names import said_alone
from hubrules.layout.rounds import round_at


class LoneName(NamedTuple):
    """A name that is right as far as it goes. `said` has what stands for each of its parts."""

    kind: Hub
    path: Path
    said: dict[str, str]

    @property
    def round(self) -> str | None:
        return self.said.get("round") or round_at(self.kind, self.path)

    @property
    def constants(self) -> dict[str, Any]:
        """What rules may know of it. Half of a model's name is none."""
        pattern = self.kind.forecasts
        constants = name_constants(pattern.name_from(self.said))
        if "model" in self.said and ("team" in self.said or not pattern.has_team):
            return constants
        return {key: value for key, value in constants.items() if key not in NAME_PARTS}

    def results(self, round_of_rows: str | None) -> Iterator[Finding | Skip]:
        yield names.untold(self.kind.forecasts)
        yield from names.round_and_format(self.kind, self.round or round_of_rows, self.path.name)


def lone_name(kind: Hub, path: Path, root: Path | None = None) -> LoneName | None:
    said = None if root else said_alone(kind.forecasts, path.name)
    return None if said is None else LoneName(kind, path, said)

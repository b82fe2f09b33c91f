"""Tell a hub's own ensembles from its teams' models, some of which are ensembles too."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import Any

from hubrules.config.declarations import is_hubverse
from hubrules.config.hubverse.designation import DESIGNATED, ENSEMBLES_ROLE, MEMBERS_ROLES, OF_HUB_MODELS, ROLE
from hubrules.config.model import Hub
from hubrules.config.paths import FileName


class Owner(Enum):
    """Whose a model is."""

    HUB = auto()
    PERHAPS_HUB = auto()  # It looks like an ensemble, and nothing shows which team is the hub's.
    TEAM = auto()


class OwnEnsembles:
    """Judges the models of a hub, which has forecasts of these `names`."""

    def __init__(self, hub: Hub, names: Iterable[FileName]) -> None:
        self._hub = hub
        self._teams = {_team(name) for name in names if _is_of_the_hubs_team(hub, name)}
        self._teams |= {id.partition("-")[0] for id in (hub.ensemble.model, hub.scoring.baseline) if id}

    def may_replace(self, name: FileName, metadata: Any) -> bool:
        """Whether a forecast of this model may be an earlier run's ensemble, and so no team's."""
        return self._owner(name, _fields(metadata)) is not Owner.TEAM

    def is_one(self, name: FileName, metadata: Any) -> bool:
        return self._owner(name, _fields(metadata)) is Owner.HUB

    def is_too_like_one(self, name: FileName, metadata: Any) -> bool:
        """Whether hubverse's custom keeps it out of the ensemble. A native hub says all in its config.

        That is so in a doubtful case; for a team's ensemble of the hub's models, unless it is designated; and for a
        model called an ensemble that is silent on this where the hub's schema asks.
        """
        if not is_hubverse(self._hub.spec):
            return False
        fields = _fields(metadata)
        if self._owner(name, fields) is Owner.PERHAPS_HUB:
            return True
        if isinstance(fields.get(OF_HUB_MODELS), bool):
            return fields[OF_HUB_MODELS] and not _is_designated(fields)
        return _is_called_an_ensemble(name) and f"model.{OF_HUB_MODELS}" in self._hub.scope.names

    def _owner(self, name: FileName, fields: dict[str, Any]) -> Owner:
        if name.model_id == self._hub.ensemble.model or fields.get(ROLE) == ENSEMBLES_ROLE:
            return Owner.HUB
        marked = fields.get(OF_HUB_MODELS)
        if not isinstance(marked, bool):
            marked = None
        if marked is False or (marked is None and not _is_called_an_ensemble(name)):
            return Owner.TEAM
        if _team(name) in self._teams:
            return Owner.HUB
        if self._teams or (marked is None and _is_designated(fields)):
            return Owner.TEAM
        return Owner.PERHAPS_HUB


def _fields(metadata: Any) -> dict[str, Any]:
    return metadata if isinstance(metadata, dict) else {}


def _is_designated(fields: dict[str, Any]) -> bool:
    return fields.get(DESIGNATED) is True or fields.get(ROLE) in MEMBERS_ROLES


def _is_called_an_ensemble(name: FileName) -> bool:
    return "ensemble" in name.model_id.casefold()


def _team(name: FileName) -> str:
    return name.team or name.model


def _is_of_the_hubs_team(hub: Hub, name: FileName) -> bool:
    """Whether the team is called a hub, or as this one is, or sends the model that is called just "baseline"."""
    team = _team(name)
    is_called_a_hub = re.search(r"(^|_)hub|hub($|_)|Hub|HUB", team) is not None
    return is_called_a_hub or team.casefold() in hub.name.casefold().split() or name.model.casefold() == "baseline"

"""Tell which models are the hub's baseline and its ensemble, which the page marks."""

from collections.abc import Callable, Sequence
from typing import Any

from hubrules.config.model import Hub
from hubrules.config.own_ensembles import OwnEnsembles
from hubrules.config.paths import FileName

MetadataOf = Callable[[FileName], Any]


def baseline_of(hub: Hub, names: Sequence[FileName]) -> str | None:
    """As the config says; failing that, the one model named baseline."""
    return hub.scoring.baseline or _only([name for name in names if name.model.casefold() == "baseline"])


def roles_of(hub: Hub, names: Sequence[FileName], metadata_of: MetadataOf) -> dict[str, str]:
    """The role of each of these models that has one, by its id. There is a name for each model."""
    roles = {_ensemble_of(hub, names, metadata_of): "ensemble", baseline_of(hub, names): "baseline"}
    return {name.model_id: roles[name.model_id] for name in names if name.model_id in roles}


def _ensemble_of(hub: Hub, names: Sequence[FileName], metadata_of: MetadataOf) -> str | None:
    """As the config says; failing that, the hub's own with the plainest name, or the only one that may be its own."""
    if hub.ensemble.model:
        return hub.ensemble.model
    own = OwnEnsembles(hub, names)
    if certain := [name for name in names if own.is_one(name, metadata_of(name))]:
        return min(certain, key=_plainest_first).model_id
    return _only([name for name in names if own.may_replace(name, metadata_of(name))])


def _plainest_first(name: FileName) -> tuple[bool, int]:
    return "ensemble" not in name.model.casefold(), len(name.model_id)


def _only(names: Sequence[FileName]) -> str | None:
    return names[0].model_id if len(names) == 1 else None

"""The observations that a command works with: those that it is given, or else the hub's own."""

import os
from pathlib import Path
from typing import Any

from hubrules.config.load import absolute
from hubrules.layout.target_data import configured_path
from hubrules.observed.load import hubs_observations, observations_at, observations_in
from hubrules.observed.table import Observations
from hubrules.validation.collection import Collection
from hubrules.validation.tables import as_arrow


def observations_for(collection: Collection, observed: Any) -> Observations | None:
    """`observed` is a file, a folder, a table in memory or None. The result is None if the hub has none of its own."""
    hub = collection.hub
    roots = roots_of(collection)
    if observed is None:
        return next(filter(None, (hubs_observations(hub, root) for root in roots)), None)
    root = roots[0] if roots else None
    if isinstance(observed, (str, os.PathLike)):
        return observations_at(hub, absolute(observed), root)
    return observations_in(hub, as_arrow(observed), root)


def roots_of(collection: Collection) -> list[Path]:
    """The hub's folder is where its forecasts lie. With --hub, its config may be in another, which comes second."""
    around_forecasts = [entry.root for entry in collection.forecasts[:1]]
    hub = collection.hub
    roots = list(dict.fromkeys(filter(None, [*around_forecasts, hub.root])))
    return [root for root in roots if configured_path(hub, root).exists()] or roots

"""Choose and read the members of an ensemble."""

from collections.abc import Sequence
from pathlib import Path

from hubrules.analysis.ensembles.members import (
    Candidate,
    Eligible,
    Membership,
    choose_members,
    designated,
    in_reach,
    named_in,
)
from hubrules.analysis.ensembles.weights import WeightRow
from hubrules.analysis.predictions import extract_predictions
from hubrules.api.gathering import is_of_round
from hubrules.config.load import absolute
from hubrules.config.own_ensembles import OwnEnsembles
from hubrules.config.paths import FileName
from hubrules.layout.entries import Entry
from hubrules.layout.names import forecast_named
from hubrules.validation.collection import Collection


def gather_members(
    collection: Collection, round: str, table: Sequence[WeightRow] | None, output: Path | None
) -> Membership:
    """The members of a round's ensemble: those of the user's `table`, or else the config's. The output is never one."""
    hub = collection.hub
    eligible = _designated(collection, output) if table is None else named_in(table)
    own_path = absolute(output) if output else None

    def is_wanted(entry: Entry) -> bool:
        if entry.name is None:
            return is_of_round(entry, round)
        return entry.name.model_id in eligible.models and in_reach(hub, entry.name, round)

    entries = [entry for entry in collection.forecasts if is_wanted(entry) and entry.path != own_path]
    candidates = [
        Candidate(label=file.entry.label, name=file.name, report=file.report, predictions=file.extracted)
        for file in collection.read(entries, extract_predictions)
    ]
    return choose_members(hub, eligible, candidates)


def is_a_teams(collection: Collection, membership: Membership, name: FileName) -> bool:
    """Whether a forecast of this name is one that a team sent, as far as the hub shows."""
    if name.model_id in membership.members:
        return True
    names = _names(collection)
    if not any(other.model_id == name.model_id for other in names):
        return False
    return not OwnEnsembles(collection.hub, names).may_replace(name, collection.metadata(name))


def _designated(collection: Collection, output: Path | None) -> Eligible:
    own_name = forecast_named(collection.hub, output)
    return designated(collection.hub, _names(collection), collection.metadata, own_name.model_id if own_name else None)


def _names(collection: Collection) -> list[FileName]:
    return [entry.name for entry in collection.forecasts if entry.name]

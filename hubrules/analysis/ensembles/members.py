"""Choose the models that are an ensemble's members, and a forecast of each."""

from collections.abc import Callable, Collection, Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from hubrules.analysis.ensembles.weights import WeightRow
from hubrules.analysis.predictions import SoundPredictions
from hubrules.checks.models import member_constants
from hubrules.config.model import Hub
from hubrules.config.own_ensembles import OwnEnsembles
from hubrules.config.paths import NAME_PARTS, FileName
from hubrules.expressions.compile import frame_of
from hubrules.expressions.signatures import GROUPED
from hubrules.expressions.tree import Node
from hubrules.findings import FileReport
from hubrules.scalars import as_date


class NoMember(Enum):
    """Why a model or a forecast is not in the ensemble."""

    NOT_DESIGNATED = auto()
    NO_METADATA = auto()
    OWN_ENSEMBLE = auto()
    MAY_BE_OWN_ENSEMBLE = auto()
    NO_WEIGHT = auto()
    NOT_VALID = auto()
    NO_FORECAST = auto()
    TEAM_HAS_ANOTHER = auto()


class Exclusion(NamedTuple):
    """One that was left out: a model, by its id, or a forecast that is not valid, by its label and `report`."""

    who: str
    cause: NoMember
    report: FileReport | None = None
    test: str | None = None  # The config's, which does not hold.


class Eligible(NamedTuple):
    """The models that may be members. If the user `listed` them, the config does not thin them further."""

    models: list[str]
    excluded: list[Exclusion]
    listed: bool


class Candidate(NamedTuple):
    """A forecast that was read. `label` is what notes call it, and `name` is None if that breaks the hub's pattern."""

    label: str
    name: FileName | None
    report: FileReport
    predictions: SoundPredictions | None


class Membership(NamedTuple):
    """Each member's forecast, by model id and in that order, and all that were left out."""

    members: dict[str, Candidate]
    excluded: list[Exclusion]


class MemberTests(NamedTuple):
    """The parts that `and` joins in the config's test: those that a model passes or fails whole, and the rest."""

    of_models: list[Node]
    of_units: list[Node]


def member_tests(hub: Hub) -> MemberTests:
    tests = MemberTests(of_models=[], of_units=[])
    for test in _joined_by_and(hub.ensemble.members) if hub.ensemble.members else ():
        is_grouped = any(node.op in GROUPED for node in test.walk())
        if is_grouped or any(not name.startswith("model.") for name in test.names):
            tests.of_units.append(test)
        else:
            tests.of_models.append(test)
    return tests


def _joined_by_and(test: Node) -> list[Node]:
    if test.op == "and" and all(arg.text != test.text for arg in test.args):  # The links of a < b < c have its text.
        return [part for arg in test.args for part in _joined_by_and(arg)]
    return [test]


def designated(
    hub: Hub, names: Sequence[FileName], metadata_of: Callable[[FileName], Any], own_model: str | None
) -> Eligible:
    """The models that the config's test lets in, but for the hub's ensembles and `own_model`, the one being made."""
    own = OwnEnsembles(hub, names)
    models = []
    excluded = []
    for model, name in {name.model_id: name for name in names}.items():
        metadata = metadata_of(name)
        if model == own_model or own.is_one(name, metadata):
            excluded.append(Exclusion(who=model, cause=NoMember.OWN_ENSEMBLE))
        elif failure := _failed_test(hub, name, metadata):
            excluded.append(failure)
        elif own.is_too_like_one(name, metadata):
            excluded.append(Exclusion(who=model, cause=NoMember.MAY_BE_OWN_ENSEMBLE))
        else:
            models.append(model)
    return Eligible(models=models, excluded=excluded, listed=False)


def _failed_test(hub: Hub, name: FileName, metadata: Any) -> Exclusion | None:
    model = frame_of([member_constants(hub, name, metadata)])
    for test in member_tests(hub).of_models:
        if model.holds(test).true_count:
            continue
        if isinstance(metadata, dict) or test.names.issubset(NAME_PARTS):
            return Exclusion(who=name.model_id, cause=NoMember.NOT_DESIGNATED, test=test.text)
        return Exclusion(who=name.model_id, cause=NoMember.NO_METADATA)
    return None


def named_in(table: Sequence[WeightRow]) -> Eligible:
    """The models to which a user's table gives some weight."""
    weighted = dict.fromkeys(row.model for row in table if row.weight)
    others = dict.fromkeys(row.model for row in table if row.model not in weighted)
    return Eligible(list(weighted), [Exclusion(who=model, cause=NoMember.NO_WEIGHT) for model in others], listed=True)


def in_reach(hub: Hub, name: FileName, round: str) -> bool:
    """Whether a forecast is of the round, or of an earlier one that the config looks back to."""
    if name.round == round:
        return True
    ours = as_date(round)
    theirs = as_date(name.round or "")
    if ours is None or theirs is None or theirs >= ours:
        return False
    return hub.ensemble.look_back is None or (ours - theirs).days <= hub.ensemble.look_back


def choose_members(hub: Hub, eligible: Eligible, candidates: Sequence[Candidate]) -> Membership:
    """The members, from the `candidates`: the eligible models' forecasts that are in reach."""
    latest, invalid = _latest_valid(candidates)
    excluded = [*eligible.excluded, *invalid, *_without_forecast(eligible.models, candidates)]
    if hub.ensemble.one_per_team and not eligible.listed:
        for model in _seconds_of_their_teams(latest.values()):
            del latest[model]
            excluded.append(Exclusion(who=model, cause=NoMember.TEAM_HAS_ANOTHER))
    return Membership(members={model: latest[model] for model in sorted(latest)}, excluded=excluded)


def _latest_valid(candidates: Sequence[Candidate]) -> Membership:
    """Each model's latest valid forecast, by recency and then by name, and the later ones that are not valid."""
    latest: dict[str, Candidate] = {}
    invalid = []
    by_model = sorted(candidates, key=lambda candidate: candidate.name.model_id if candidate.name else "")
    for candidate in sorted(by_model, key=_round_of, reverse=True):
        name = candidate.name
        if name and name.model_id in latest:
            continue
        if name and candidate.report.ok and candidate.predictions is not None:
            latest[name.model_id] = candidate
        else:
            invalid.append(Exclusion(who=candidate.label, cause=NoMember.NOT_VALID, report=candidate.report))
    return Membership(members=latest, excluded=invalid)


def _round_of(candidate: Candidate) -> str:
    return str(candidate.name.round if candidate.name else None)


def _without_forecast(models: Collection[str], candidates: Sequence[Candidate]) -> list[Exclusion]:
    sent = {candidate.name.model_id for candidate in candidates if candidate.name}
    return [Exclusion(who=model, cause=NoMember.NO_FORECAST) for model in models if model not in sent]


def _seconds_of_their_teams(candidates: Iterable[Candidate]) -> list[str]:
    """The models that come after another of the same team."""
    teams = set()
    seconds = []
    for candidate in candidates:
        assert candidate.name is not None
        team = candidate.name.team or candidate.name.model  # A model with one name is a team of its own.
        if team in teams:
            seconds.append(candidate.name.model_id)
        teams.add(team)
    return seconds

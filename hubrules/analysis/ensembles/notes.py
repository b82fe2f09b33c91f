"""Put into words who is in an ensemble, and what combining did and left out."""

from collections import Counter

from hubrules.analysis.ensembles.account import Absence, Account, Adjustment, Disagreement, NotCombined, Subject
from hubrules.analysis.ensembles.members import Candidate, Exclusion, Membership, NoMember
from hubrules.analysis.notes import codes_of
from hubrules.config.model import Hub
from hubrules.wording import clipped, counted, listed

_NO_MEMBER = {
    NoMember.NO_METADATA: "no metadata that can be read",
    NoMember.OWN_ENSEMBLE: "it is the hub's ensemble",
    NoMember.MAY_BE_OWN_ENSEMBLE: "by its name or metadata it may be an ensemble of the hub's models",
    NoMember.NO_FORECAST: "no forecast for the round",
    NoMember.TEAM_HAS_ANOTHER: "another model stands for its team",
    NoMember.NO_WEIGHT: "its weight is 0",
}
_OMITTED = {
    NotCombined.SAMPLES: "Samples of {task} were not combined. The method pool does that, as does ensemble.samples.",
    NotCombined.PARAMETERS: "Distributions of {task} that are given by their parameters were not combined.",
    NotCombined.NOT_THIS_ROUNDS_TASK: "{task} was left out: this round does not have that task.",
    NotCombined.DATE_HAS_NO_FORMULA: (
        "{units} of {task} from earlier rounds cannot be lined up with this round's, as their date has no formula."
        ' Give its column an "equals" in hub.json.'
    ),
    NotCombined.OUTSIDE_THE_TARGETS: "{units} of {task} from earlier rounds fall outside this round's targets.",
    NotCombined.NOT_PUBLISHED: "Rows of {task} for which ensemble.publish does not hold were left out.",
    NotCombined.TOO_FEW_MEMBERS: "Withheld {units} of {task} ({output}) with fewer than {fewest}.",
    NotCombined.LACKS_REQUIRED_OUTPUT: "Withheld {units} of {task} ({output}), as a required output type is lacking.",
}
_ADJUSTED = {
    Adjustment.MADE_WHOLE: "The {output} values of {task} were rounded, as the hub takes whole numbers.",
    Adjustment.UNEVEN_IDS: "In {units} of {task} ({output}), some levels are of only those members that sent them.",
    Adjustment.PUT_IN_ORDER: "In {units} of {task} ({output}), values fell as the level rose, and were put in order.",
}


def on_members(membership: Membership, round: str) -> list[str]:
    notes = []
    if membership.members:
        shown = [_member(model, forecast, round) for model, forecast in membership.members.items()]
        notes.append(f"{counted(len(shown), 'member')}: {listed(shown, most=200)}.")
    by_reason: dict[str, list[str]] = {}
    for exclusion in membership.excluded:
        by_reason.setdefault(_why_no_member(exclusion), []).append(clipped(exclusion.who, 100))
    for reason, who in by_reason.items():
        notes.append(f"Left out, {reason}: {listed(sorted(who), most=100)}.")
    return notes


def _member(model: str, forecast: Candidate, round: str) -> str:
    """A member's id. If its forecast is of an earlier round, the forecast's name, which shows both."""
    if forecast.name and forecast.name.round == round:
        return model
    return forecast.label.rpartition(".")[0] or forecast.label


def _why_no_member(exclusion: Exclusion) -> str:
    if exclusion.report:
        return f"not valid ({codes_of(exclusion.report)})"
    if exclusion.test:
        return f"as {exclusion.test} does not hold"
    return _NO_MEMBER[exclusion.cause]


def on_combining(hub: Hub, account: Account) -> list[str]:
    notes = [_absence(absence, units) for absence, units in account.absent.items()]
    fewest = counted(hub.ensemble.min_members, "member")
    for (cause, subject), count in account.omitted.items():
        notes.append(_OMITTED[cause].format(**subject._asdict(), units=counted(count, "unit"), fewest=fewest))
    for (adjustment, subject), count in account.adjusted.items():
        notes.append(_ADJUSTED[adjustment].format(**subject._asdict(), units=counted(count, "unit")))
    notes += [_disagreement(about, models) for about, models in account.outvoted.items()]
    notes += [_member_counts(subject, units) for subject, units in account.members.items()]
    return list(dict.fromkeys(notes))


def _absence(absence: Absence, units_of_model: Counter[str]) -> str:
    who = listed([f"{model} ({counted(count, 'unit')})" for model, count in units_of_model.items()], most=100)
    if absence.test:
        return f"Left out of {absence.task}, as {absence.test} does not hold: {who}."
    return f"Left out of the samples of {absence.task}, as theirs cover other units than most members' do: {who}."


def _disagreement(about: Disagreement, models: set[str]) -> str:
    return (
        f"In some units of {about.task}, members differ in {about.column}. The ensemble has the commonest value,"
        f" and not that of {listed(sorted(models), 'or')}."
    )


def _member_counts(subject: Subject, units_with: Counter[int]) -> str:
    fewest, most = min(units_with), max(units_with)
    members = counted(most, "member") if fewest == most else f"{fewest} to {most} members"
    note = f"{subject.task} ({subject.output}): {counted(units_with.total(), 'unit')} with {members}"
    if fewest == 1 < most:
        note += f"; {units_with[1]:,} with a single one"
    return f"{note}."

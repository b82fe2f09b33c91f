"""Add the checks in `validations.yml` to a draft: as rules where we know them, and otherwise as checks not run.

The file maps a profile, which is "default" or a round, to its sections, and each section to its checks by name.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.codes import DERIVED_VALUE
from hubrules.config.draft import Draft, Origin
from hubrules.config.faults import ConfigFault
from hubrules.config.hubverse.optional_checks import CheckCall, population_rule, team_size_rule, timediff_rule
from hubrules.config.hubverse.profiles import DEFAULT, INHERITS, Profiles
from hubrules.config.hubverse.r_code import NotUnderstood, PeriodInDays, argument_value
from hubrules.documents.document import Document, Place
from hubrules.wording import clipped, quoted, suggestion

# What the checks of each section run on.
_RUNS_ON = {
    "validate_model_data": "forecast",
    "validate_model_file": "forecast",
    "validate_model_metadata": "metadata",
}
_TARGET_SECTIONS = "validate_target"


class OptionalCheck(NamedTuple):
    """An R function: what restates it, its arguments with their defaults in hubValidations, and what it runs on."""

    restate: Callable[[CheckCall], dict[str, Any]]
    defaults: dict[str, Any]
    runs_on: str


_CHECKS = {
    "opt_check_tbl_horizon_timediff": OptionalCheck(
        restate=timediff_rule,
        defaults={"t0_colname": None, "t1_colname": None, "horizon_colname": "horizon", "timediff": PeriodInDays(7)},
        runs_on="forecast",
    ),
    "opt_check_tbl_col_timediff": OptionalCheck(
        restate=timediff_rule,
        defaults={"t0_colname": None, "t1_colname": None, "timediff": PeriodInDays(14)},
        runs_on="forecast",
    ),
    "opt_check_tbl_counts_lt_popn": OptionalCheck(
        restate=population_rule,
        defaults={
            "targets": None,
            "popn_file_path": "auxiliary-data/locations.csv",
            "popn_col": "population",
            "location_col": "location",
        },
        runs_on="forecast",
    ),
    "opt_check_metadata_team_max_model_n": OptionalCheck(
        restate=team_size_rule,
        defaults={"n_max": 2},
        runs_on="metadata",
    ),
}


def add_validations(path: Path, draft: Draft) -> None:
    faults = draft.faults
    if not faults.source.is_file(path):
        misnamed = path.with_suffix(".yaml")
        if faults.thorough and faults.source.is_file(misnamed):
            faults.add(misnamed, 1, "no tool reads this file", f"Name it {path.name}.", severity="warning")
        return
    from hubrules.documents.yaml_file import read_yaml

    document = faults.read(path, read_yaml)
    if document is None:
        return
    profiles = {} if document.data is None else document.data
    if not isinstance(profiles, dict) or not all(map(_is_profile, profiles.values())):
        faults.at(document, (), 'the file must map "default", or a round, to its checks')
        return
    file = _ValidationsFile(document, Profiles(profiles), draft)
    file.add_all()
    if faults.thorough:
        for place, message, hint in file.passed_over():
            faults.at(document, place, message, hint, severity="warning")


def _is_profile(value: Any) -> bool:
    return value is None or value == [] or isinstance(value, dict)


class _ValidationsFile:
    """A `validations.yml` with the sections of each profile that the hub's rounds use, inherited ones included."""

    def __init__(self, document: Document, all_profiles: Profiles, draft: Draft) -> None:
        self.document = document
        self.draft = draft
        self.all_profiles = all_profiles
        self.rounds = [id for entry in draft.data["rounds"] for id in entry["ids"]]
        used = [DEFAULT, *(id for id in self.rounds if id in all_profiles.written)]
        self.profiles = {name: all_profiles.sections(name) for name in used}

    def add_all(self) -> None:
        for profile, sections in self.profiles.items():
            if why := self.all_profiles.unfollowed.get(profile):
                self._add_not_run((profile, INHERITS), why, "forecast", [profile])
            for section, checks in sections.items():
                self._add_section(profile, section, checks)

    def passed_over(self) -> Iterator[ConfigFault]:
        """What the file holds that bears on no submission, here or in R."""
        written = self.all_profiles.written
        if written.get(DEFAULT) is None:
            yield ConfigFault(place=(), message='the file has no "default", without which hubValidations stops')
        for profile, sections in written.items():
            if self.all_profiles.is_used(profile):
                yield from self._idle_sections(profile, sections or {})
            else:
                message = f"{quoted(profile)} is not a round, and no round inherits it, so its checks never run"
                yield ConfigFault(place=(profile,), message=message, hint=suggestion(profile, [DEFAULT, *self.rounds]))

    def _idle_sections(self, profile: str, sections: dict[str, Any]) -> Iterator[ConfigFault]:
        for section, checks in sections.items():
            if why := self._why_idle(profile, section, checks):
                yield ConfigFault(place=(profile, section), message=f"{clipped(section)} {why}")

    def _why_idle(self, profile: str, section: str, checks: Any) -> str | None:
        if profile != DEFAULT and checks in ([], {}) and self.profiles[DEFAULT].get(section):
            return "is empty, so the default's checks still run; null would switch them off"
        if not checks:
            return None
        if section.startswith(_TARGET_SECTIONS):
            return "has checks on target data, which hubrules does not run"
        if profile == DEFAULT:
            return "has no effect in the default" if section == INHERITS else None
        if _RUNS_ON.get(section) == "metadata":
            return "runs only from the default, as metadata belongs to no round"
        if section in _RUNS_ON and isinstance(checks, list):
            return "is a list, so its checks have no names and never run"
        return None

    def _add_section(self, profile: str, section: str, checks: Any) -> None:
        if section.startswith(_TARGET_SECTIONS) or not checks:
            return
        if section not in _RUNS_ON or not isinstance(checks, dict):
            self._add_unknown_section(profile, section, checks)
            return
        for name, entry in checks.items():
            rounds = self._rounds_of(profile, section, name)
            is_switched_off = entry is None and profile != DEFAULT
            if rounds != [] and not is_switched_off:
                self._add_check(profile, section, name, entry, rounds)

    def _add_unknown_section(self, profile: str, section: str, checks: Any) -> None:
        why = "does not map names to checks" if section in _RUNS_ON else "is not a section that hubrules knows"
        if profile == DEFAULT:
            self._add_not_run((profile, section), why, _RUNS_ON.get(section, "forecast"), None)
        elif checks != self.profiles[DEFAULT].get(section):
            self._add_not_run((profile, section), why, "forecast", [profile])

    def _rounds_of(self, profile: str, section: str, name: str) -> list[str] | None:
        """The rounds in which a profile's version of a check is the one to run, or None for all."""
        if _RUNS_ON[section] == "metadata":  # Metadata belongs to no round.
            return None if profile == DEFAULT else []
        usual = self._entry(DEFAULT, section, name)
        differing = [other for other in self.profiles if self._entry(other, section, name) != usual]
        if profile != DEFAULT:
            return [profile] if profile in differing else []
        if not differing:
            return None
        return [id for id in self.rounds if id not in differing]

    def _entry(self, profile: str, section: str, name: str) -> Any:
        checks = self.profiles[profile].get(section)
        return checks.get(name) if isinstance(checks, dict) else None

    def _add_check(self, profile: str, section: str, name: str, entry: Any, rounds: list[str] | None) -> None:
        runs_on = _RUNS_ON[section]
        origin = Origin(document=self.document, place=(profile, section, name))
        try:
            rule = _rule_for(entry, _rule_id(name), runs_on, origin, self.draft)
        except NotUnderstood as why:
            self._add_not_run(origin.place, str(why), runs_on, rounds)
            return
        if runs_on == "metadata":
            self._add_rule(rule, origin, self.draft.data["metadata"], ("metadata",))
            return
        if rounds:
            test = self._round_test(rounds)
            rule["where"] = f"{test} and ({rule['where']})" if "where" in rule else test
        if profile != DEFAULT and rule["id"] != DERIVED_VALUE:
            rule["id"] += f"-{profile}"
        self._add_rule(rule, origin, self.draft.data, ())

    def _round_test(self, rounds: list[str]) -> str:
        """An expression for whether a file is of one of these rounds, by the shorter of the two lists."""
        chosen = set(rounds)
        others = [id for id in self.rounds if id not in chosen]
        if 0 < len(others) < len(rounds):
            return f"round not in {others!r}"
        return f"round in {rounds!r}"

    def _add_rule(self, rule: dict[str, Any], origin: Origin, owner: dict[str, Any], owner_place: Place) -> None:
        rules = owner.setdefault("rules", [])
        self.draft.origins[(*owner_place, "rules", len(rules))] = origin
        rules.append(rule)

    def _add_not_run(self, place: Place, why: str, runs_on: str, rounds: list[str] | None) -> None:
        name = str(place[-1])
        reason = f"{clipped(name)} in {self.document.path.name} {why}"
        check: dict[str, Any] = {"id": _rule_id(name), "reason": reason, "on": runs_on}
        if rounds:
            check["rounds"] = rounds
        not_run = self.draft.data["not_run"]
        self.draft.origins["not_run", len(not_run)] = Origin(document=self.document, place=place)
        not_run.append(check)


def _rule_for(entry: Any, rule_id: str, runs_on: str, origin: Origin, draft: Draft) -> dict[str, Any]:
    """The rule for one entry of `validations.yml`. It raises `NotUnderstood` if there is none."""
    if entry is None:
        raise NotUnderstood("names no function")
    if not isinstance(entry, dict) or "source" in entry or str(entry.get("fn")) not in _CHECKS:
        raise NotUnderstood("is a custom R check")
    check = _CHECKS[entry["fn"]]
    given = entry.get("args") or {}
    known = {*check.defaults, "output_type_id_datatype"}
    if not isinstance(given, dict) or not known.issuperset(given) or check.runs_on != runs_on:
        raise NotUnderstood("has a section or an argument that hubrules does not know")
    args = check.defaults | argument_value(given)
    return check.restate(CheckCall(rule_id=rule_id, args=args, origin=origin, draft=draft))


def _rule_id(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "-", name) or "check"

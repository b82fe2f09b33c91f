"""Turn a draft that fits the schema into the model, finding the faults that a schema cannot."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from attrs import evolve

from hubrules.codes import BUILT_IN
from hubrules.config.allowed import AllowedValues, allowed_values
from hubrules.config.declarations import (
    Declarations,
    check_column_names,
    check_whole,
    declarations_of,
    defaults,
    with_defaults,
)
from hubrules.config.draft import Draft, present
from hubrules.config.ensemble import ensemble_fields
from hubrules.config.file_patterns import check_patterns
from hubrules.config.groups import GroupBuilder
from hubrules.config.kinds import check_kinds_apart, kind_drafts
from hubrules.config.metadata import SchemaFiles, resolve_metadata
from hubrules.config.model import MAIN_KIND, Hub, Policy
from hubrules.config.observed_data import observed_data
from hubrules.config.output_columns import output_columns
from hubrules.config.rounds import check_timezone, extensions
from hubrules.config.rules import build_rules
from hubrules.config.scopes import Scopes
from hubrules.config.sets.builder import SetBuilder
from hubrules.config.structure import structure
from hubrules.errors import ConfigError
from hubrules.limits import current_limits

_HUBVERSE = Policy(
    numbers_as_text=True,
    exact_types=True,
    derived_varies="warning",
    sample_id_form="warning",
    one_sample_count=True,
    plain_sample_ids=True,
    samples_coarser_in_different_ways=True,
    derived_in_combination=True,
    unit_lacks_output="warning",
    unquoted_date="warning",
    loose_time="warning",
    yaml_like_r=True,
    overlapping_tasks="warning",
)
# By the config's "verdicts".
_POLICIES = {
    "hubrules": Policy(),
    "hubverse-3": _HUBVERSE._replace(optional_output_lacks_values="warning"),
    "hubverse-4": _HUBVERSE._replace(required_task_needs_used_outputs=True),
}


class BuiltHub(NamedTuple):
    """A hub with what it was built from, for the checks that `lint` makes on the whole of it."""

    hub: Hub
    draft: Draft
    declared: Declarations
    sets: SetBuilder
    scopes: Scopes
    kinds: tuple[BuiltHub, ...] = ()


class Builder:
    """Builds a hub from a draft. Making one raises `ConfigError` unless the draft is of a whole hub."""

    def __init__(self, draft: Draft) -> None:
        draft.faults.limits = current_limits(present(draft.data.get("limits")))
        if not check_whole(draft):
            draft.faults.stop_on_error()
        self.draft = draft
        self.declared = declarations_of(draft.data)
        self.schema = SchemaFiles(draft)
        if present(draft.data.get("metadata")).get("schema") and not isinstance(self.schema.schema, dict):
            draft.faults.doubts.add(("metadata", "schema"))

    def hub(self, root: Path | None) -> Hub:
        built = self.build(root)
        self.draft.faults.stop_on_error()
        return built.hub

    def build(self, root: Path | None) -> BuiltHub:
        """The hub with all its kinds of file."""
        faults = self.draft.faults
        specs = present(self.draft.data.get("kinds"))
        if not specs:
            return self._one_kind(root)
        main, *others = self._each_kind(root)
        kinds = [evolve(other.hub, needs_metadata="metadata" not in specs[other.hub.kind]) for other in others]
        hub = evolve(main.hub, kinds=tuple(kinds), files=tuple(faults.files))
        check_kinds_apart(self.draft, hub)
        faults.stop_unless_whole()
        return main._replace(hub=hub, kinds=tuple(others))

    def _each_kind(self, root: Path | None) -> list[BuiltHub]:
        """The main kind, and then the others. One that cannot be built keeps no other from showing its faults."""
        built = []
        with suppress(ConfigError):
            built.append(self._one_kind(root))
        for draft in kind_drafts(self.draft):
            with suppress(ConfigError):
                built.append(Builder(draft)._one_kind(root))
        self.draft.faults.stop_unless_whole()
        return built

    def _one_kind(self, root: Path | None) -> BuiltHub:
        """The hub, in three steps: names, values, and expressions. Each passes over what is in doubt by then."""
        draft = self.draft
        check_timezone(draft)
        check_patterns(draft, self.declared)
        check_column_names(draft, self.declared)

        sets = SetBuilder(draft)
        allowed = allowed_values(sets, self.declared)

        scopes = Scopes(self.declared, allowed, self.schema.outline, draft.faults.limits.expression_depth)
        hub = self._bound_hub(allowed, scopes, root)
        return BuiltHub(hub=hub, draft=draft, declared=self.declared, sets=sets, scopes=scopes)

    def _bound_hub(self, allowed: AllowedValues, scopes: Scopes, root: Path | None) -> Hub:
        draft = self.draft
        config = draft.data
        groups = GroupBuilder(draft, self.declared, allowed, scopes).groups()
        rules = build_rules(draft, config.get("rules"), ("rules",), scopes.hub)
        metadata = resolve_metadata(draft, allowed.files.metadata, self.schema, scopes.hub)
        ensemble = ensemble_fields(draft, scopes, self.schema.schema, self.declared.output_columns)
        observed = observed_data(draft, scopes.hub, [*self.declared.columns, *allowed.files.forecast.series])
        extended = extensions(draft, groups)
        target_columns = _target_columns(draft, self.declared)
        of_outputs = output_columns(draft, self.declared, allowed)
        rule_ids = _rule_ids(config, self.declared)
        severity = _severity(draft, rule_ids)
        draft.faults.stop_unless_whole()
        return structure(
            Hub,
            present(config),
            timezone=config.get("timezone") or "UTC",
            forecasts=allowed.files.forecast,
            ignore=self.declared.files.get("ignore", ()),
            kind=draft.kind or MAIN_KIND,
            kinds=(),
            groups=groups,
            scope=scopes.hub,
            scoring=with_defaults(config, "scoring"),
            output_columns=of_outputs,
            header_in_any_case=self.declared.files.get("header_case") == "any",
            target_columns=target_columns,
            metadata=metadata,
            rules=rules,
            extensions=extended,
            severity=severity,
            not_run=_still_not_run(config, rule_ids),
            ensemble=ensemble,
            observed=observed,
            policy=_POLICIES[config.get("verdicts", "hubrules")],
            limits=draft.faults.limits,
            root=root,
            files=list(draft.faults.files),
            spec=config,
        )


def _target_columns(draft: Draft, declared: Declarations) -> list[str]:
    usual = [name for name in defaults("target_columns") if name in declared.columns]
    names: list[str] = draft.data.get("target_columns", usual)
    for name in names:
        draft.knows(name, declared.columns, ("target_columns",), "column")
    return names


def _rule_ids(config: dict[str, Any], declared: Declarations) -> set[str]:
    """The ids of all the config's rules: the hub's, those on metadata, and each task's."""
    owners = [config, present(config.get("metadata")), *declared.tasks.values()]
    return {rule["id"] for owner in owners for rule in owner.get("rules") or ()}


def _severity(draft: Draft, rule_ids: set[str]) -> dict[str, str]:
    severity = present(draft.data.get("severity"))
    for code in severity:
        if not draft.is_inherited(("severity", code)):  # A kind of file may lack some of the hub's rules.
            draft.knows(code, sorted(BUILT_IN | rule_ids), ("severity", code), "check or rule")
    return severity


def _still_not_run(config: dict[str, Any], rule_ids: set[str]) -> list[dict[str, Any]]:
    """The checks that we cannot run, less those that a rule with the same id replaces. A _ counts as a -."""
    replaced = {id.replace("_", "-") for id in rule_ids}
    return [check for check in config.get("not_run", ()) if check["id"].replace("_", "-") not in replaced]

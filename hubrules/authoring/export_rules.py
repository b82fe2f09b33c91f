"""Restate a hub's formulas and rules as hubValidations' optional checks, where one of those says the same."""

from __future__ import annotations

import csv
import io
import re
from typing import Any

import yaml

from hubrules.config.load import HUBVERSE
from hubrules.config.model import Hub, Rule, Task
from hubrules.expressions.tree import Node
from hubrules.scalars import spell

_POPULATIONS = "auxiliary-data/populations.csv"


class _R(str):
    """R code, for an `!expr` tag."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(_R, lambda dumper, code: dumper.represent_scalar("!expr", str(code), style='"'))


def export_rules(hub: Hub) -> tuple[dict[str, bytes], list[str]]:
    """`validations.yml` and its table, and each rule that no optional check can stand for."""
    export = _Checks(hub)
    export.rules()
    if checks := {section: each for section, each in export.checks.items() if each}:
        text = yaml.dump({"default": checks}, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
        return {f"{HUBVERSE}/validations.yml": text.encode(), **export.tables}, export.lost
    return {}, export.lost


class _Checks:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.lost: list[str] = []
        self.checks: dict[str, dict[str, Any]] = {"validate_model_data": {}, "validate_model_metadata": {}}
        self.tables: dict[str, bytes] = {}

    def rules(self) -> None:
        hub = self.hub
        for name in hub.columns:
            columns = [(group, group.columns[name]) for group in hub.groups if name in group.columns]
            formulas = {
                column.equals.text: column.equals
                for group, column in columns
                if column.equals and name != group.round_column
            }
            for text, formula in formulas.items():
                if len(formulas) > 1 or not self.timediff(name, formula):
                    self.lost.append(f"that {name} equals {text}: it is only checked against a list")
        owned: list[tuple[Rule, Task | None]] = [
            *((rule, None) for rule in hub.rules),
            *((rule, task) for task in hub.tasks for rule in task.rules),
        ]
        for rule, task in owned:
            left, right = [*rule.check.args, rule.check, rule.check][:2]
            plain = rule.check.op == "==" and left.op == "name" and not rule.where and task is None
            self.keep(
                rule,
                self.is_error(rule) and ((plain and self.timediff(left.value, right)) or self.population(rule, task)),
            )
        for rule in hub.metadata.rules if hub.metadata else ():
            most = re.fullmatch(r"count\(\) <= ([0-9]+)", rule.check.text)
            kept = (
                most and self.is_error(rule) and not rule.where and [node.value for node in rule.by] == ["model.team"]
            )
            self.keep(
                rule,
                bool(
                    kept and most and self.add(rule.id, "opt_check_metadata_team_max_model_n", {"n_max": int(most[1])})
                ),
            )

    def is_error(self, rule: Rule) -> bool:
        return self.hub.severity.get(rule.id, rule.severity) == "error"

    def keep(self, rule: Rule, kept: bool) -> None:
        if not kept:
            self.lost.append(f"the rule {rule.id}: {rule.check.text}")

    def add(self, name: str, function: str, args: dict[str, Any]) -> bool:
        section = self.checks["validate_model_metadata" if "metadata" in function else "validate_model_data"]
        section[name if name not in section else f"{name}_{len(section)}"] = {
            "fn": function,
            "pkg": "hubValidations",
            "args": args,
        }
        return True

    def timediff(self, name: str, formula: Node) -> bool:
        match formula:
            case Node(
                "+", "date", _, (Node("name", "date", _, _, start), Node("days" | "weeks" as unit, _, _, (step,)))
            ) if start != "round":
                args: dict[str, Any] = {"t0_colname": start, "t1_colname": name}
                if step.op == "name" and all(
                    group.columns[step.value].type == "integer"
                    for group in self.hub.groups
                    if step.value in group.columns
                ):
                    args |= {"horizon_colname": step.value, "timediff": _R(f"lubridate::{unit}(1)")}
                    return self.add(f"{name}_timediff", "opt_check_tbl_horizon_timediff", args)
                if step.op == "literal" and step.value == int(step.value):
                    return self.add(
                        f"{name}_timediff",
                        "opt_check_tbl_col_timediff",
                        args | {"timediff": _R(f"lubridate::{unit}({int(step.value)})")},
                    )
        return False

    def population(self, rule: Rule, task: Task | None) -> bool:
        check = (
            rule.check.args[-1]
            if rule.check.op == "and" and [arg.op for arg in rule.check.args] == ["not", "<"]
            else rule.check
        )
        if (
            check.op != "<"
            or check.args[0].value != self.hub.output_columns.value
            or check.args[1].op != "attribute"
            or self.tables
        ):
            return False
        column, sizes = check.args[1].args[0].value, check.args[1].value
        targets = self.targets_of(rule, task)
        owners = [(group, each) for group in self.hub.groups for each in group.tasks if task in (None, each)]
        sets = [group.allowed(each, column) for group, each in owners if column in group.columns]
        # hubValidations refuses a row whose population is unknown, where our rule passes it.
        if targets is None or (check is rule.check and not all(each and each.members <= sizes.keys() for each in sets)):
            return False
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [(column, "size"), *((key, spell(size)) for key, size in sizes.items())]
        )
        self.tables[_POPULATIONS] = text.getvalue().encode()
        args = {"popn_file_path": _POPULATIONS, "popn_col": "size", "location_col": column}
        return self.add(
            rule.id,
            "opt_check_tbl_counts_lt_popn",
            args | ({"targets": targets[0] if len(targets) == 1 else targets} if targets else {}),
        )

    def targets_of(self, rule: Rule, task: Task | None) -> list[dict[str, str]] | None:
        """The target keys that select the rule's rows: none for all rows, and None if no keys select just those."""
        name = next(iter(self.hub.target_columns), None)
        if rule.where:
            chosen = task is None and rule.where.op in ("==", "in") and rule.where.args[0].value == name
            return (
                [{str(name): arg.value} for arg in rule.where.args[1:]]
                if chosen and all(arg.op == "literal" for arg in rule.where.args[1:])
                else None
            )
        others = set(self.hub.tasks) - {task}
        if task is None or not others:
            return []
        own = task.values.get(name or "")
        apart = own and all(
            (theirs := each.values.get(name or "")) and own.members.isdisjoint(theirs.members) for each in others
        )
        return [{str(name): value} for value in own.filled] if own and apart else None

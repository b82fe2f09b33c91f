"""Restate a hub's formulas and rules as hubValidations' optional checks, where one of those says the same."""

import re
from typing import NamedTuple

from hubrules.authoring.export.population import population_check
from hubrules.authoring.export.validations import ExportedCheck, RCode
from hubrules.config.model import Hub, Rule, Task
from hubrules.expressions.tree import Node


class LostFormula(NamedTuple):
    column: str
    text: str


class RestatedRules(NamedTuple):
    """The optional checks for a hub, and the formulas and rules that none can stand for."""

    checks: list[ExportedCheck]
    lost_formulas: list[LostFormula]
    lost_rules: list[Rule]


def as_optional_checks(hub: Hub) -> RestatedRules:
    restated = RestatedRules(checks=[], lost_formulas=[], lost_rules=[])
    for name in hub.columns:
        _add_formulas(restated, hub, name)
    for rule in hub.rules:
        _add_forecast_rule(restated, hub, rule, task=None)
    for task in hub.tasks:
        for rule in task.rules:
            _add_forecast_rule(restated, hub, rule, task)
    if hub.metadata:
        for rule in hub.metadata.rules:
            _add_rule(restated, hub, rule, _models_per_team_check(rule))
    return restated


def _add_formulas(restated: RestatedRules, hub: Hub, name: str) -> None:
    """An optional check holds in every round, so a column whose formula differs between rounds gets none."""
    formulas = {}
    for group in hub.groups:
        column = group.columns.get(name)
        if column and column.equals and name != group.round_column:
            formulas[column.equals.text] = column.equals
    for text, formula in formulas.items():
        check = _date_check(hub, name, formula)
        if check and len(formulas) == 1:
            restated.checks.append(check)
        else:
            restated.lost_formulas.append(LostFormula(column=name, text=text))


def _add_forecast_rule(restated: RestatedRules, hub: Hub, rule: Rule, task: Task | None) -> None:
    """`task` is None for a rule of the whole hub."""
    check = None
    if task is None and _sets_a_column(hub, rule):
        column, formula = rule.check.args
        check = _date_check(hub, column.value, formula)
    elif not any(earlier.tables for earlier in restated.checks):  # There is one place for a table of populations.
        check = population_check(hub, rule, task)
    _add_rule(restated, hub, rule, check)


def _add_rule(restated: RestatedRules, hub: Hub, rule: Rule, check: ExportedCheck | None) -> None:
    """An optional check refuses a file, so it stands only for a rule that does."""
    if check and hub.severity.get(rule.id, rule.severity) == "error":
        restated.checks.append(check)
    else:
        restated.lost_rules.append(rule)


def _sets_a_column(hub: Hub, rule: Rule) -> bool:
    """Whether the rule is `column == formula`, for every row."""
    if rule.check.op != "==" or rule.where:
        return False
    subject = rule.check.args[0]
    return subject.op == "name" and subject.value in hub.columns


def _date_check(hub: Hub, name: str, formula: Node) -> ExportedCheck | None:
    """The check that a column is another's date plus some days or weeks: a fixed number, or as many as a third says."""
    if formula.op != "+" or formula.kind != "date":
        return None
    start, length = formula.args
    if start.op != "name" or start.value == "round" or length.op not in ("days", "weeks"):
        return None
    (count,) = length.args
    args = {"t0_colname": start.value, "t1_colname": name}
    if count.op == "name" and _is_always_integer(hub, count.value):
        function = "opt_check_tbl_horizon_timediff"
        args["horizon_colname"] = count.value
        args["timediff"] = RCode(f"lubridate::{length.op}(1)")
    elif count.op == "literal" and count.value == int(count.value):
        function = "opt_check_tbl_col_timediff"
        args["timediff"] = RCode(f"lubridate::{length.op}({int(count.value)})")
    else:
        return None
    return ExportedCheck(name=f"{name}_timediff", function=function, args=args)


def _is_always_integer(hub: Hub, name: str) -> bool:
    return all(group.columns[name].type == "integer" for group in hub.groups if name in group.columns)


def _models_per_team_check(rule: Rule) -> ExportedCheck | None:
    """The check for a rule that caps how many models a team has."""
    cap = re.fullmatch(r"count\(\) <= ([0-9]+)", rule.check.text)
    by_team = [node.value for node in rule.by] == ["model.team"]
    if not cap or not by_team or rule.where:
        return None
    return ExportedCheck(
        name=rule.id,
        function="opt_check_metadata_team_max_model_n",
        args={"n_max": int(cap[1])},
        section="validate_model_metadata",
    )

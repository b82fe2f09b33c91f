"""Hold derived columns to their formulas, and put the right value in place of a wrong one.

A mended row is still checked with the rest of its unit.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hubrules import kernels as k
from hubrules.checks.rule_runs import RuleBreach, RuleRun, run_rule
from hubrules.checks.rule_words import sources_in_words
from hubrules.codes import DERIVED_VALUE
from hubrules.config.model import Column, Hub, Rule
from hubrules.expressions.tree import Node
from hubrules.kernels import Categorical
from hubrules.reading.forecast import Forecast
from hubrules.reading.vocabulary import BAD, vocabularies
from hubrules.wording import clipped


class MendedForecast(NamedTuple):
    """The forecast after mending, and how each formula fared before it."""

    forecast: Forecast
    runs: tuple[RuleRun, ...]


def mend_derived_cells(forecast: Forecast, constants: Mapping[str, Any], *, tolerated: bool) -> MendedForecast:
    """Run each formula on what those before it have mended, so that one wrong cell breaks only one.

    Where wrong cells are `tolerated`, they stay as they are.
    """
    runs = []
    for rule in _derived_rules(forecast):
        run = run_rule(rule, forecast, constants)
        runs.append(run)
        if run.broken and rule.severity == "error" and not tolerated:
            forecast = _mended(run.broken, constants)
    return MendedForecast(forecast=forecast, runs=tuple(runs))


def _derived_rules(forecast: Forecast) -> list[Rule]:
    """The hub's own rules on derived values, and one for each column of the file that has a formula."""
    rules = [rule for rule in forecast.hub.rules if rule.id == DERIVED_VALUE]
    for name, column in forecast.group.columns.items():
        if column.equals and name != forecast.group.round_column and name in forecast.positions:
            rules.append(_formula_as_rule(forecast.hub, column, column.equals))
    return rules


def _formula_as_rule(hub: Hub, column: Column, formula: Node) -> Rule:
    """Numbers match by their value. So does text that follows from an id, as ids mix numbers and words."""
    name = column.name
    by_value = column.type == "number" or (column.type == "text" and name in hub.columns_of_the_row)
    cell = Node("name", formula.kind, name, value=name)
    return Rule(
        id=DERIVED_VALUE,
        check=Node("alike" if by_value else "same", "boolean", "", (cell, formula)),
        message=(f"{name} is ", cell, ", but must be ", formula),
        hint=_hint(formula, column.description),
        column=name,
    )


def _hint(formula: Node, description: str | None) -> str | None:
    """The hub's own words on the column, or else what it follows from."""
    if description:
        return clipped(description, 300)
    sources = sources_in_words(formula)
    return f"It follows from {sources}." if sources else None


def _mended(broken: RuleBreach, constants: Mapping[str, Any]) -> Forecast:
    """The forecast with the right values in the rows that broke the rule, if the rule says what they are."""
    forecast, name, check = broken.forecast, broken.rule.column, broken.rule.check
    if name is None or name not in forecast.cells or broken.is_of_whole_file:
        return forecast
    gives_the_value = check.op in ("==", "same", "alike") and check.args[0].value == name
    if not gives_the_value:
        return forecast
    rows = broken.rows
    right = forecast.frame(constants, rows).categorical(check.args[1])
    vocabulary = vocabularies(forecast.hub, forecast.group)[name]
    values = [value if vocabulary.open or value in vocabulary.exact else BAD for value in right.values]
    return forecast.with_cells(name, k.mask_of(rows, forecast.size), Categorical(values, right.codes))

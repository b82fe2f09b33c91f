"""Run one rule on a forecast, passing over the rows that it cannot judge."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.rules import breaking, unanswered_count
from hubrules.config.last_observed import LAST_OBSERVED, reads_observations
from hubrules.config.model import Rule
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast
from hubrules.wording import listed


class Unavailable(NamedTuple):
    """Why there are no observations to compare a forecast with."""

    reason: str


NO_DATA = Unavailable("no observed data are at hand")


class RuleBreach(NamedTuple):
    """A rule, the forecast as the rule saw it, the rows that it judged, and whether each of those breaks it."""

    rule: Rule
    forecast: Forecast
    frame: Frame
    mask: Array

    @property
    def rows(self) -> Array:
        return self.frame.rows_where(self.mask)

    @property
    def is_of_whole_file(self) -> bool:
        """Whether the rule reads no column, so that no row is more to blame than another."""
        columns = {*self.forecast.cells, self.forecast.hub.output_columns.value, LAST_OBSERVED}
        return not self.rule.grouped and columns.isdisjoint(self.rule.names)


class RuleRun(NamedTuple):
    """How a rule fared on a forecast."""

    rule: Rule
    why_not_run: str | None = None
    passed_over: Array | None = None
    """The rows that have a faulty cell in a column that the rule reads, if there are any."""
    broken: RuleBreach | None = None
    unanswered: int = 0
    """How many rows got no verdict, as the rule's arithmetic has no answer there."""
    unobserved: int = 0
    """How many of the rows that it applies to have no last observation, which it reads."""


def run_rule(
    rule: Rule,
    forecast: Forecast,
    constants: Mapping[str, Any],
    *,
    rows: Array | None = None,
    left_out: Array | None = None,
    observed: Array | Unavailable = NO_DATA,
) -> RuleRun:
    """Run the rule on these `rows`, or on all, but for those `left_out`. `observed` has each row's last observation."""
    if reason := _why_it_cannot_run(rule, forecast, constants):
        return RuleRun(rule=rule, why_not_run=reason)
    frame = forecast.frame(constants, rows)
    is_by_observations = LAST_OBSERVED in rule.names and reads_observations(forecast.hub, rule)
    if not isinstance(observed, Unavailable):
        frame = evolve(frame, columns={LAST_OBSERVED: observed, **frame.columns})
    elif is_by_observations:
        return RuleRun(rule=rule, why_not_run=f"it needs {LAST_OBSERVED}; {observed.reason.rstrip('.')}")
    passed_over = None
    names_read = rule.names.union(forecast.group.unit_columns) if is_by_observations else rule.names
    is_faulty = _faulty_among(forecast, names_read, rows)
    if is_faulty is not None and is_faulty.true_count:
        passed_over = frame.rows_where(is_faulty)
        frame = frame.only(pc.invert(is_faulty))
    if left_out is not None:
        frame = _without(frame, left_out)
    selected, mask = breaking(rule, frame)
    broken = RuleBreach(rule=rule, forecast=forecast, frame=selected, mask=mask) if mask.true_count else None
    unanswered = unanswered_count(rule, frame, selected)
    unobserved = _unobserved_count(rule, frame) if is_by_observations else 0
    return RuleRun(rule=rule, passed_over=passed_over, broken=broken, unanswered=unanswered, unobserved=unobserved)


def _unobserved_count(rule: Rule, frame: Frame) -> int:
    """The rows with no observation that the rule selects, or might have selected if they had one."""
    is_unobserved = pc.is_null(frame.evaluate(Node("name", "number", LAST_OBSERVED, value=LAST_OBSERVED)))
    if rule.where and frame.size:
        may_apply = frame.evaluate(rule.where).fill_null(LAST_OBSERVED in rule.where.names)
        is_unobserved = pc.and_(is_unobserved, may_apply)
    return int(is_unobserved.true_count)


def _why_it_cannot_run(rule: Rule, forecast: Forecast, constants: Mapping[str, Any]) -> str | None:
    """What the rule needs, beside the file's rows, that is not at hand."""
    unknown = sorted(name for name in rule.names if name.startswith("model.") and name not in constants)
    if unknown:
        return f"it needs {listed(unknown)}, and the model's name or metadata is not at hand"
    if unknown := [part for part in forecast.hub.forecasts.own_parts if part in rule.names and part not in constants]:
        return f"it needs {listed(unknown)}, which the file's path does not give"
    if "round" in rule.names and "round" not in forecast.cells and forecast.round not in forecast.hub.rounds:
        return "it needs the round, which is not known"
    return None


def _faulty_among(forecast: Forecast, names: frozenset[str], rows: Array | None) -> Array | None:
    is_faulty = forecast.faulty(names)
    if is_faulty is None or rows is None:
        return is_faulty
    return is_faulty.take(rows)


def _without(frame: Frame, left_out: Array) -> Frame:
    rows = k.count_up(frame.size).cast(pa.uint64()) if frame.rows is None else frame.rows
    return frame.only(pc.invert(pc.is_in(rows, value_set=left_out)))

"""The check of a forecast against the hub's own rules, and those of its tasks."""

from collections.abc import Container, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.known_cells import cells_of, matches_none, sound_cells
from hubrules.checks.last_observed import OBSERVATIONS, last_observed
from hubrules.checks.phrases import aside, cells_in_words
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.rule_runs import NO_DATA, RuleBreach, RuleRun, Unavailable, run_rule
from hubrules.checks.rules import message_at
from hubrules.checks.skips import in_faulty_rows
from hubrules.codes import DERIVED_VALUE
from hubrules.config.model import Rule, Task
from hubrules.findings import Skip
from hubrules.kernels import Array
from hubrules.reading.sheet import Fault
from hubrules.wording import counted


def hub_rules(prepared: PreparedForecast) -> Iterator[Fault | Skip]:
    """A row breaks a rule of the hub, or of its task. Rules on derived values were run in preparing the forecast."""
    observed = last_observed(prepared) if OBSERVATIONS in prepared.constants else NO_DATA
    for rule in prepared.hub.rules:
        if rule.id != DERIVED_VALUE:
            yield from results_of(_run(prepared, rule, None, observed))
    for task in prepared.forecast.group.tasks:
        if not task.rules:
            continue
        rows = _rows_of_task(prepared, task)
        if rows is None:
            continue
        for rule in task.rules:
            yield from results_of(_run(prepared, rule, rows, observed))


def _rows_of_task(prepared: PreparedForecast, task: Task) -> Array | None:
    """The rows that must belong to the task, in the file's order; None if there are none."""
    parts = [block.all_rows for block in prepared.blocks if block.task is task and len(block.all_rows)]
    if not parts:
        return None
    return parts[0] if len(parts) == 1 else pa.concat_arrays(parts).sort()


def _run(prepared: PreparedForecast, rule: Rule, rows: Array | None, observed: Array | Unavailable) -> RuleRun:
    """A rule on groups of rows counts no refused repeat, and blames only the groups that are sure to be whole."""
    if prepared.hub.severity.get(rule.id) == "off":
        return RuleRun(rule=rule)
    left_out = prepared.refused_repeats() if rule.grouped else None
    run = run_rule(rule, prepared.forecast, prepared.constants, rows=rows, left_out=left_out, observed=observed)
    if not rule.grouped or run.broken is None:
        return run
    return run._replace(broken=_in_whole_groups(prepared, run.broken, run.passed_over))


def _in_whole_groups(prepared: PreparedForecast, broken: RuleBreach, passed_over: Array | None) -> RuleBreach | None:
    """The breaches in groups that no row refused as faulty or absent could belong to."""
    forecast, rows = prepared.forecast, broken.rows
    unseen = prepared.unseen_rows()
    if passed_over is not None:
        refused = passed_over.filter(pc.invert(prepared.tolerance.among(passed_over)))
        unseen += sound_cells(forecast, refused)
    groups = cells_of(forecast, rows, _grouping_columns(broken.rule, among=forecast.key_columns))
    is_whole = matches_none(groups, len(rows), unseen)
    if not is_whole.true_count:
        return None
    return broken._replace(mask=pc.replace_with_mask(broken.mask, broken.mask, is_whole))


def _grouping_columns(rule: Rule, among: Container[str]) -> list[str]:
    return [node.value for node in rule.by if node.op == "name" and node.value in among]


def results_of(run: RuleRun) -> Iterator[Fault | Skip]:
    """What a rule's run comes to, in words."""
    if run.why_not_run:
        yield Skip(run.rule.id, run.why_not_run)
    if run.passed_over is not None:
        yield in_faulty_rows(run.rule.id, len(run.passed_over))
    if run.unanswered:
        rows = counted(run.unanswered, "row")
        yield Skip(run.rule.id, f"not checked in {rows} where its arithmetic has no answer, as 0/0 has none")
    if run.unobserved:
        yield Skip(run.rule.id, f"not checked in {counted(run.unobserved, 'row')} with no last observation")
    if run.broken:
        yield _fault(run.broken)


def _fault(broken: RuleBreach) -> Fault:
    rule, forecast = broken.rule, broken.forecast
    message = message_at(rule, broken.frame, k.first(k.rows_of(broken.mask)))
    if broken.is_of_whole_file:
        return Fault(rule.id, message, hint=rule.hint, severity=rule.severity, cause=rule.check.text)
    rows = broken.rows
    column = rule.column
    value_column = forecast.hub.output_columns.value
    if not column and value_column in rule.check.names:
        column = value_column
    return Fault(
        rule.id,
        message + aside(cells_in_words(forecast, k.first(rows), _columns_to_name(broken))),
        hint=rule.hint,
        rows=rows,
        column=column or None,
        severity=rule.severity,
        cause=(rule.column, rule.check.text),
    )


def _columns_to_name(broken: RuleBreach) -> list[str]:
    """The columns that say where the rule was broken: those of a row's unit, or those that a group shares."""
    rule, forecast = broken.rule, broken.forecast
    blames_one_row = not rule.grouped or any(node.op == "previous" for node in rule.check.walk())
    if blames_one_row:
        return [name for name in forecast.group.unit_columns if name != rule.column]
    return _grouping_columns(rule, among=forecast.cells)

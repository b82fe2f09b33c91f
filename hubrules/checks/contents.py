"""Check a forecast's contents: read it, prepare it, and run every check on it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from hubrules.checks.causes import as_findings, cause_of
from hubrules.checks.combinations import bad_combinations
from hubrules.checks.derived_columns import derived_values, derived_without_formula
from hubrules.checks.hub_rules import hub_rules
from hubrules.checks.not_run import not_checked
from hubrules.checks.outputs import decreasing, duplicate_rows, sum_not_one, value_range
from hubrules.checks.prepare import prepare
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.blanks import with_allowed_blanks
from hubrules.checks.required import missing_rows
from hubrules.checks.skips import passed_over
from hubrules.codes import BUILT_IN, DERIVED_VALUE
from hubrules.config.model import Hub
from hubrules.findings import Finding, Skip
from hubrules.reading.forecast import Forecast, read_forecast
from hubrules.reading.sheet import Fault, Sheet


def _samples(prepared: PreparedForecast) -> Iterable[Fault]:
    """Most files have no samples, and need not import their checks."""
    if not any(block.output.type == "sample" for block in prepared.filled):
        return ()
    from hubrules.checks.samples.check import samples

    return samples(prepared)


# No check relies on another. This is only the order in which they are reported.
CHECKS: tuple[Callable[[PreparedForecast], Iterable[Fault | Skip]], ...] = (
    derived_values,
    bad_combinations,
    duplicate_rows,
    value_range,
    derived_without_formula,
    missing_rows,
    decreasing,
    sum_not_one,
    _samples,
    hub_rules,
    passed_over,
)
_CODES_OF_ANY_FILE = ("missing-column", "unknown-value", "duplicate-row", "missing-rows", "value-range")
# Their cells have one meaning, so where the hub lets them pass, analysis gets them as they were sent.
_CODES_OF_USABLE_CELLS = frozenset({"value-range", DERIVED_VALUE})


class _CheckRun(NamedTuple):
    """What reading and every check found in one prepared forecast."""

    prepared: PreparedForecast
    faults: list[Fault]
    skipped: list[Skip]


class CheckedContents(NamedTuple):
    """What checking a file's contents came to. `prepared` is None if the rows could not be checked."""

    findings: list[Finding]
    skipped: list[Skip]
    prepared: PreparedForecast | None = None


def check_contents(hub: Hub, sheet: Sheet, round: str | None, constants: Mapping[str, Any]) -> CheckedContents:
    """Every finding on the sheet's header and rows.

    `round` is the one in the file's name, and `constants` are the `model.` names that rules may use.
    """
    forecast = read_forecast(hub, sheet, round)
    if forecast is None:
        reason = "the round is not known, and the hub's rounds differ in their tasks"
        findings = as_findings(sheet.faults, sheet)
        if not (hub.refuses("unknown-round") and hub.refuses("file-name")):
            findings.append(not_checked(reason))
        return CheckedContents(findings=findings, skipped=unchecked(reason))
    forecast = with_allowed_blanks(forecast)
    strict = _run_checks(prepare(forecast, constants), forecast)
    tolerated = frozenset(code for code in BUILT_IN if not hub.refuses(code))
    if any(fault.code in tolerated for fault in strict.faults):
        return _as_the_hub_takes_it(forecast, strict, tolerated)
    prepared = strict.prepared._replace(faults=tuple(strict.faults))
    return CheckedContents(_findings(strict.faults, forecast), strict.skipped, prepared)


def _findings(faults: list[Fault], forecast: Forecast) -> list[Finding]:
    return as_findings(faults, forecast.sheet, refuses_empty_cells=forecast.hub.refuses("missing-value"))


def _run_checks(prepared: PreparedForecast, as_read: Forecast) -> _CheckRun:
    results = [result for check in CHECKS for result in check(prepared)]
    return _CheckRun(
        prepared=prepared,
        faults=[*as_read.faults, *(result for result in results if isinstance(result, Fault))],
        skipped=[result for result in results if isinstance(result, Skip)],
    )


def _as_the_hub_takes_it(forecast: Forecast, strict: _CheckRun, tolerated: frozenset[str]) -> CheckedContents:
    """Check again, with no `tolerated` fault excusing another. Whatever the `strict` run found stands."""
    constants = strict.prepared.constants
    lenient = _run_checks(prepare(forecast, constants, tolerated), forecast)
    causes = {cause_of(fault) for fault in lenient.faults}
    faults = [*lenient.faults, *(fault for fault in strict.faults if cause_of(fault) not in causes)]
    findings = _findings(faults, forecast)
    reason = _why_nothing_was_checked(lenient.prepared)
    if reason and not any(fault.severity == "error" and forecast.hub.refuses(fault.code) for fault in faults):
        findings.append(not_checked(reason))

    prepared = strict.prepared
    if sound_but_for := tolerated & _CODES_OF_USABLE_CELLS:
        prepared = prepare(forecast, constants, sound_but_for)
    return CheckedContents(findings, lenient.skipped, prepared._replace(faults=tuple(faults)))


def _why_nothing_was_checked(prepared: PreparedForecast) -> str | None:
    if prepared.hub.output_columns.value not in prepared.forecast.positions:
        return "it has no column of values"
    if not prepared.filled:
        return "no row can be matched to a task"
    return None


def unchecked(reason: str) -> list[Skip]:
    """The skips of a file whose rows could not be checked at all."""
    return [Skip(code, reason) for code in _CODES_OF_ANY_FILE]

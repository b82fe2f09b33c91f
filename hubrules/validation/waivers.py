"""Waive codes for one run: their findings are still made and shown, as warnings."""

from collections.abc import Sequence

from attrs import evolve

from hubrules.checks.models import forecast_rules
from hubrules.codes import BUILT_IN, OTHER_FILE
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.findings import FileReport, Report
from hubrules.wording import counted, quoted, suggestion


def with_waivers(hub: Hub, codes: Sequence[str]) -> Hub:
    """The hub as if its config made these codes warnings. One that is off stays off."""
    if not codes:
        return hub
    known = _codes_of(hub)
    for code in codes:
        if code not in known:
            hint = suggestion(code, known) or "The manual lists the finding codes."
            raise HubrulesError(f"there is no check or rule {quoted(code)} to waive. {hint}")
    return _with_warnings(hub, codes)


def _with_warnings(hub: Hub, codes: Sequence[str]) -> Hub:
    severity = dict(hub.severity)
    for code in codes:
        usual = "off" if code == OTHER_FILE else "error"
        if severity.get(code, usual) != "off":
            severity[code] = "warning"
    return evolve(hub, severity=severity, kinds=tuple(_with_warnings(kind, codes) for kind in hub.kinds))


def _codes_of(hub: Hub) -> list[str]:
    rules = [rule for kind in hub.every_kind for rule in forecast_rules(kind)]
    if hub.metadata:
        rules += hub.metadata.rules
    return sorted(BUILT_IN | {rule.id for rule in rules})


def showing_waivers(report: Report, codes: Sequence[str], by: str = "in this run") -> Report:
    """The report with a note on each waiver. `by` says where they came from."""
    if not codes:
        return report
    files = tuple(_waived(file, tuple(codes)) for file in report.files)
    notes = []
    for code in dict.fromkeys(codes):
        count = sum(finding.code == code for finding in report.findings)
        notes.append(f"{code} is waived {by}, which let {counted(count, 'finding')} pass.")
    return Report(files, (*report.notes, *notes))


def _waived(file: FileReport, codes: tuple[str, ...]) -> FileReport:
    """A config's own faults do not go by its severities, so they are lowered here."""
    findings = [evolve(finding, severity="warning") if finding.code in codes else finding for finding in file.findings]
    return evolve(file, findings=tuple(findings), waived=codes)

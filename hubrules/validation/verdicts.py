"""Apply a hub's severities to what was found in a file."""

from collections.abc import Iterable
from typing import cast

from attrs import evolve

from hubrules.config.model import Hub
from hubrules.findings import FileReport, Finding, Report, Severity, Skip


def verdict(hub: Hub, path: str, results: Iterable[Finding | Skip]) -> FileReport:
    """The report on one file, with its errors first."""
    findings = []
    skipped = [Skip(code, "the hub turns it off") for code, level in hub.severity.items() if level == "off"]
    for result in results:
        level = hub.severity.get(result.code)
        if level == "off":
            continue
        if isinstance(result, Skip):
            skipped.append(result)
        elif level is None:
            findings.append(result)
        else:
            findings.append(evolve(result, severity=cast(Severity, level)))
    findings.sort(key=lambda finding: finding.severity != "error")
    return FileReport(path, tuple(findings), tuple(dict.fromkeys(skipped)))


def strictly(report: Report) -> Report:
    """The same report, in which a warning fails a file too."""
    return evolve(report, files=tuple(evolve(file, strict=True) for file in report.files))

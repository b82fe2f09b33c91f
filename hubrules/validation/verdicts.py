"""Apply a hub's severities to what was found in a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import cast

from attrs import evolve

from hubrules.config.model import Hub
from hubrules.findings import FileReport, Finding, Report, Severity, Skip


def verdict(hub: Hub, path: str, results: Iterable[Finding | Skip | None]) -> FileReport:
    findings, skipped = (
        [],
        [Skip(code, "the hub turns it off") for code, level in hub.severity.items() if level == "off"],
    )
    for result in filter(None, results):
        if (level := hub.severity.get(result.code)) == "off":
            continue
        if isinstance(result, Skip):
            skipped.append(result)
        else:
            findings.append(evolve(result, severity=cast(Severity, level)) if level else result)
    findings.sort(key=lambda finding: finding.severity != "error")
    return FileReport(path, tuple(findings), tuple(dict.fromkeys(skipped)))


def not_run(hub: Hub, on: str, round: str | None = None) -> Iterator[Finding]:
    for check in hub.not_run:
        if check.on == on and (not check.rounds or round in check.rounds):
            hint = (
                f'The hub\'s own CI may still refuse this file. Organisers: a rule in hub.json with the id "{check.id}"'
                " replaces it."
            )
            yield Finding("check-not-run", f"not checked: {check.reason}", hint, "warning")


def strictly(report: Report, strict: bool) -> Report:
    return evolve(report, files=tuple(evolve(file, strict=True) for file in report.files)) if strict else report

"""What a run found, as plain frozen data. Renderers and the Python API both hand on these classes."""

import os
from pathlib import Path
from typing import Any, Literal

from attrs import frozen

from hubrules.wording import printable

Severity = Literal["error", "warning"]
LINES_KEPT = 20
TABLE = "<table>"
"""What a report calls a table in memory."""


@frozen
class Finding:
    """One cause. `lines` are the first few that it touches, and `count` is how many rows it touches in all."""

    code: str
    message: str
    hint: str | None = None
    severity: Severity = "error"
    column: str | None = None
    lines: tuple[int, ...] = ()
    count: int = 1


@frozen
class Skip:
    """A check that did not run, or did not run on every row, and why."""

    code: str
    reason: str


@frozen
class FileReport:
    """What was found in one file, and which checks did not run on it."""

    path: str
    findings: tuple[Finding, ...] = ()
    skipped: tuple[Skip, ...] = ()
    strict: bool = False
    waived: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """There is no error; in a strict run, no warning either, unless its code is waived."""
        if self.strict:
            return all(finding.code in self.waived for finding in self.findings)
        return all(finding.severity != "error" for finding in self.findings)


@frozen
class Report:
    """The outcome of a run: a report for each file, and notes on the run as a whole."""

    files: tuple[FileReport, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Every file passed."""
        return all(file.ok for file in self.files)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of all the files, in order."""
        return tuple(finding for file in self.files for finding in file.findings)

    def to_dict(self) -> dict[str, Any]:
        """The report as `--format json` prints it; `report.schema.json` describes it."""
        return {"ok": self.ok, "files": [_file_as_dict(file) for file in self.files], "notes": list(self.notes)}

    def __str__(self) -> str:
        """A line for each finding, as compilers give them, then the notes and the verdict."""
        lines = [_finding_as_line(file.path, finding) for file in self.files for finding in file.findings]
        lines += self.notes
        lines.append("Passed" if self.ok else "Refused")
        return "\n".join(printable(line) for line in lines)


def _file_as_dict(file: FileReport) -> dict[str, Any]:
    return {
        "path": file.path,
        "ok": file.ok,
        "findings": [_finding_as_dict(finding) for finding in file.findings],
        "skipped": [{"code": skip.code, "reason": skip.reason} for skip in file.skipped],
    }


def _finding_as_dict(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "severity": finding.severity,
        "column": finding.column,
        "count": finding.count,
        "lines": list(finding.lines),
        "message": finding.message,
        "hint": finding.hint,
    }


def _finding_as_line(path: str, finding: Finding) -> str:
    where = f"{path}:{finding.lines[0]}" if finding.lines else path
    line = f"{where}: {finding.severity} {finding.code}: {finding.message}"
    if finding.count > 1:
        line += f" ({finding.count:,} rows)"
    if finding.hint:
        line += f". {finding.hint}"
    return line


def shown_path(path: Path) -> str:
    """A path as reports give it: from the current folder if it lies inside, and with forward slashes."""
    here = Path(os.getcwd())
    if path.is_relative_to(here):
        path = path.relative_to(here)
    return path.as_posix()

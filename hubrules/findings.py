"""What a run found, as plain frozen data. Renderers and the Python API both hand on these classes."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Literal

from attrs import frozen

from hubrules.wording import printable

Severity = Literal["error", "warning"]
LINES_KEPT = 20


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
    path: str
    findings: tuple[Finding, ...] = ()
    skipped: tuple[Skip, ...] = ()
    strict: bool = False

    @property
    def ok(self) -> bool:
        """There is no error; in a strict run, no warning either."""
        return not any(self.strict or finding.severity == "error" for finding in self.findings)


@frozen
class Report:
    files: tuple[FileReport, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return all(file.ok for file in self.files)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for file in self.files for finding in file.findings)

    def to_dict(self) -> dict[str, Any]:
        """The report as `--format json` prints it; `report.schema.json` describes it."""
        return {
            "ok": self.ok,
            "files": [
                {
                    "path": file.path,
                    "ok": file.ok,
                    "findings": [
                        {
                            "code": finding.code,
                            "severity": finding.severity,
                            "column": finding.column,
                            "count": finding.count,
                            "lines": list(finding.lines),
                            "message": finding.message,
                            "hint": finding.hint,
                        }
                        for finding in file.findings
                    ],
                    "skipped": [{"code": skip.code, "reason": skip.reason} for skip in file.skipped],
                }
                for file in self.files
            ],
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        """A line for each finding, as compilers give them."""
        lines = [
            f"{file.path}{f':{each.lines[0]}' if each.lines else ''}: {each.severity} {each.code}: {each.message}"
            + (f" ({each.count:,} rows)" if each.count > 1 else "")
            + (f". {each.hint}" if each.hint else "")
            for file in self.files
            for each in file.findings
        ]
        return "\n".join(map(printable, [*lines, *self.notes, "Passed" if self.ok else "Refused"]))


def shown_path(path: Path) -> str:
    """A path as reports give it: from the current folder if it lies inside, and with forward slashes."""
    here = Path(os.getcwd())
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()

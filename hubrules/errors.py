"""The exceptions that leave the library. A bad submission is never one of them: it gets findings."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hubrules.findings import Report


class HubrulesError(Exception):
    """The work could not be done. The message names the cause."""


class ConfigError(HubrulesError):
    """A hub's config is broken. `report` holds each fault with its file and line."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        faults = [
            f"{file.path}{f', line {finding.lines[0]}' if finding.lines else ''}: {finding.message}"
            for file in self.report.files
            for finding in file.findings
        ]
        return "\n".join(["the hub's config is broken:", *faults])


class Unreadable(Exception):
    """A file cannot be read at all. Whoever asked for it turns this into a finding or a config fault."""

    def __init__(
        self, message: str, hint: str | None = None, *, line: int | None = None, code: str = "file-unreadable"
    ) -> None:
        super().__init__(message)
        self.message, self.hint, self.line, self.code = message, hint, line, code


def missing_extra(extra: str, purpose: str) -> HubrulesError:
    return HubrulesError(f'{purpose} needs the "{extra}" extra. In a clone of hubrules, run: pip install ".[{extra}]"')

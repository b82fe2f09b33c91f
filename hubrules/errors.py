"""The exceptions that leave the library. A bad submission is never one of them: it gets findings."""

from __future__ import annotations

from hubrules.findings import Finding, Report


class HubrulesError(Exception):
    """The work could not be done. The message names the cause."""


class ConfigError(HubrulesError):
    """A hub's config is broken. `report` holds each fault with its file and line."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        return f"the hub's config is broken:\n{self.report}".removesuffix("\nRefused")


class Unreadable(Exception):
    """A file cannot be read at all. Whoever asked for it turns this into a finding or a config fault."""

    def __init__(
        self, message: str, hint: str | None = None, *, line: int | None = None, code: str = "file-unreadable"
    ) -> None:
        super().__init__(message)
        self.message, self.hint, self.line, self.code = message, hint, line, code

    @property
    def finding(self) -> Finding:
        return Finding(self.code, self.message, self.hint, lines=(self.line,) if self.line else ())


def missing_extra(extra: str, purpose: str) -> HubrulesError:
    return HubrulesError(f'{purpose} needs the "{extra}" extra. In a clone of hubrules, run: pip install ".[{extra}]"')

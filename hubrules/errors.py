"""The exceptions that leave the library. A bad submission is never one of them: it gets findings."""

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
        self.message = message
        self.hint = hint
        self.line = line
        self.code = code

    @property
    def finding(self) -> Finding:
        """The same fault, as a report holds it."""
        lines = (self.line,) if self.line else ()
        return Finding(code=self.code, message=self.message, hint=self.hint, lines=lines)


class NoRows(Unreadable):
    """A table is sound but empty, which one part of a folder of observations may be."""


def missing_extra(extra: str, purpose: str) -> HubrulesError:
    """The error for work that needs an optional dependency which is not installed."""
    return HubrulesError(f'{purpose} needs the "{extra}" extra. In a clone of hubrules, run: pip install ".[{extra}]"')

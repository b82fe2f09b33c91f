"""Collect what is wrong with a config, each fault on its line of its own file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from hubrules.documents.document import Document, Place
from hubrules.documents.source import UTF8, Source
from hubrules.errors import ConfigError, Unreadable
from hubrules.findings import FileReport, Finding, Report, Severity, shown_path
from hubrules.limits import Limits
from hubrules.wording import quoted

_MOST = 200


class Faults:
    """The files read so far and their faults. A `thorough` load, which is `lint`, also looks for harmless ones."""

    def __init__(self, source: Source, limits: Limits, *, thorough: bool = False) -> None:
        self.source, self.limits, self.thorough = source, limits, thorough
        self.files: dict[Path, dict[Finding, None]] = {}
        self.errors = 0

    def add(
        self,
        path: Path,
        line: int | None,
        message: str,
        hint: str | None = None,
        severity: Severity = "error",
        code: str = "config-invalid",
    ) -> None:
        self.errors += severity == "error"
        findings = self.files.setdefault(path, {})
        if len(findings) < _MOST or (severity == "error" and self.errors <= _MOST):
            findings[Finding(code, message, hint, severity, lines=(line,) if line else ())] = None

    def at(
        self, document: Document, place: Place, message: str, hint: str | None = None, severity: Severity = "error"
    ) -> None:
        self.add(document.path, document.line(place), message, hint, severity)

    def read(self, path: Path, reader: Callable[[Path, Source, Limits], Document]) -> Document | None:
        self.files.setdefault(path, {})
        try:
            document = reader(path, self.source, self.limits)
        except Unreadable as error:
            self.add(path, error.line, error.message, error.hint)
            return None
        for place, line in document.repeated:
            self.add(path, line, f"the key {quoted(place[-1])} is given twice", "Keep one.")
        self.note_encoding(path, document.encoding)
        return document

    def note_encoding(self, path: Path, encoding: str) -> None:
        if encoding != UTF8:
            self.add(
                path, 1, f"the file was read as {encoding}, which other tools misread", "Save it as UTF-8.", "warning"
            )

    def report(self) -> Report:
        return Report(
            tuple(
                FileReport(shown_path(path), tuple(sorted(findings, key=lambda finding: finding.lines)))
                for path, findings in self.files.items()
            )
        )

    def stop_on_error(self) -> None:
        if self.errors:
            raise ConfigError(Report(tuple(file for file in self.report().files if not file.ok)))

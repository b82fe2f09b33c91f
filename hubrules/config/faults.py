"""Collect what is wrong with a config, each fault on its line of its own file."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from hubrules.config.doubts import Doubts
from hubrules.documents.document import Document, Place
from hubrules.documents.source import UTF8, Source
from hubrules.errors import ConfigError, Unreadable
from hubrules.findings import FileReport, Finding, Report, Severity, shown_path
from hubrules.limits import Limits
from hubrules.wording import quoted

CONFIG_INVALID = "config-invalid"
_MOST_SHOWN = 200


class ConfigFault(NamedTuple):
    """What is wrong at one place in a document."""

    place: Place
    message: str
    hint: str | None = None


class FaultOnLine(NamedTuple):
    """A fault that has been traced to its file and line. `inherited_by` is a kind of file for which alone it is one."""

    path: Path
    line: int | None
    message: str
    hint: str | None = None
    severity: Severity = "error"
    code: str = CONFIG_INVALID
    inherited_by: str | None = None


class BrokenSet(Exception):
    """A set of values cannot be expanded any further."""

    def __init__(self, place: Place, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.place = place
        self.message = message
        self.hint = hint


class Faults:
    """The files read so far and their faults. A `thorough` load, which is `lint`, also looks for harmless ones."""

    def __init__(self, source: Source, limits: Limits, *, thorough: bool = False) -> None:
        self.source = source
        self.limits = limits
        self.thorough = thorough
        self.files: dict[Path, dict[Finding, None]] = {}  # Each inner dict is a set that keeps its order.
        self.errors = 0
        self.doubts = Doubts()
        self._said: set[tuple[Path, int | None, str]] = set()

    def record(self, fault: FaultOnLine) -> None:
        """Keep a fault. One that several kinds of file share is said once.

        A file that has too many takes no more, but warnings never crowd out the first errors.
        """
        is_error = fault.severity == "error"
        if is_error:
            self.errors += 1
        said = (fault.path, fault.line, fault.message)
        if fault.inherited_by and said in self._said:
            return
        findings = self.files.setdefault(fault.path, {})
        if len(findings) < _MOST_SHOWN or (is_error and self.errors <= _MOST_SHOWN):
            self._said.add(said)
            lines = (fault.line,) if fault.line else ()
            message = fault.message
            if fault.inherited_by:
                message = f"for the kind {quoted(fault.inherited_by)}, {message}"
            findings[Finding(fault.code, message, fault.hint, fault.severity, lines=lines)] = None

    def add(
        self,
        path: Path,
        line: int | None,
        message: str,
        hint: str | None = None,
        severity: Severity = "error",
        code: str = CONFIG_INVALID,
    ) -> None:
        """Keep a fault on a line of a file."""
        self.record(FaultOnLine(path=path, line=line, message=message, hint=hint, severity=severity, code=code))

    def at(
        self, document: Document, place: Place, message: str, hint: str | None = None, severity: Severity = "error"
    ) -> None:
        """Keep a fault at a place in a document."""
        self.add(document.path, document.line(place), message, hint, severity)

    def add_all(self, document: Document, found: Iterable[ConfigFault]) -> None:
        """Keep each of a document's faults as an error."""
        for fault in found:
            self.at(document, fault.place, fault.message, fault.hint)

    def read(self, path: Path, reader: Callable[[Path, Source, Limits], Document]) -> Document | None:
        """The document at `path`; or None, and a fault, if it cannot be read."""
        self.note_file(path)
        try:
            document = reader(path, self.source, self.limits)
        except Unreadable as error:
            self.add(path, error.line, error.message, error.hint)
            return None
        for place, line in document.repeated:
            self.add(path, line, f"the key {quoted(place[-1])} is given twice", "Keep one.")
        self.note_encoding(path, document.encoding)
        return document

    def note_file(self, path: Path) -> None:
        """Count a file as part of the config, whether or not it has faults."""
        self.files.setdefault(path, {})

    def note_encoding(self, path: Path, encoding: str) -> None:
        if encoding != UTF8:
            message = f"the file was read as {encoding}, which other tools misread"
            self.add(path, 1, message, "Save it as UTF-8.", severity="warning")

    def report(self) -> Report:
        """Every file that was read, with its faults in the order of their lines."""
        files = []
        for path, findings in self.files.items():
            in_order = sorted(findings, key=lambda finding: finding.lines)
            files.append(FileReport(shown_path(path), tuple(in_order)))
        return Report(tuple(files))

    def stop_unless_whole(self) -> None:
        """Stop on an error, unless all lie in parts such as rules, on which nothing else rests."""
        if not self.doubts.leave_a_hub:
            self.stop_on_error()

    def stop_on_error(self) -> None:
        if self.errors:
            broken = tuple(file for file in self.report().files if not file.ok)
            raise ConfigError(Report(broken))

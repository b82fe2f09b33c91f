"""Annotations and a job summary for GitHub Actions."""

from collections import Counter
from collections.abc import Callable, Iterator

from hubrules import markdown
from hubrules.findings import FileReport, Finding, Report
from hubrules.reporting.text import inert, place_word, render_text, summary, with_count

# GitHub shows 10 annotations of each severity for a step, and refuses a step's summary above 1 MiB.
_ANNOTATIONS = 10
_SUMMARY_BYTES = 1_000_000
_LINES_IN_SUMMARY = 3


def render_annotations(report: Report, in_repository: Callable[[str], str] = str) -> str:
    """The first findings as annotations, then the whole report for the log. `in_repository` gives GitHub's paths."""
    annotations = []
    used: Counter[str] = Counter()
    for file, finding in _findings_by_turns(report):
        if used[finding.severity] < _ANNOTATIONS:
            used[finding.severity] += 1
            annotations.append(_annotation(file, finding, in_repository(file.path)))
    return "\n".join([*annotations, render_text(report, repeats=True)])


def _findings_by_turns(report: Report) -> Iterator[tuple[FileReport, Finding]]:
    """Each file's first finding before any file's second, so that a few annotations reach as many files as they can."""
    files = list(report.files)
    turn = 0
    while files := [file for file in files if turn < len(file.findings)]:
        for file in files:
            yield file, file.findings[turn]
        turn += 1


def _annotation(file: FileReport, finding: Finding, path: str) -> str:
    """The workflow command for one finding: `::error file=a.csv,title=code,line=2::message`."""
    properties = {"file": inert(path), "title": finding.code}
    message = with_count(finding)
    if finding.lines and place_word(file) == "line":
        properties["line"] = str(finding.lines[0])
    elif finding.lines:
        message = f"row {finding.lines[0]}: {message}"
    text = "\n".join(inert(part) for part in (message, finding.hint) if part)
    settings = ",".join(f"{name}={_escaped_property(value)}" for name, value in properties.items())
    return f"::{finding.severity} {settings}::{_escaped_data(text)}"


def _escaped_data(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _escaped_property(text: str) -> str:
    return _escaped_data(text).replace(":", "%3A").replace(",", "%2C")


def render_summary(report: Report) -> str:
    """The job summary in Markdown: the verdict, the notes, and a table for as many files as there is room for."""
    verdict = "passed" if report.ok else "refused"
    parts = [f"## hubrules: {verdict}", "", f"{summary(report)}.", ""]
    parts += [f"{markdown.escaped(note)}\n" for note in report.notes]
    size = sum(_size_as_line(part) for part in parts)
    files = [file for file in report.files if file.findings]
    for files_shown, file in enumerate(files):
        section = _file_section(file)
        size += _size_as_line(section)
        if size > _SUMMARY_BYTES:
            parts.append(f"{len(files) - files_shown:,} more files have findings. The log lists them.")
            break
        parts.append(section)
    return "\n".join(parts) + "\n"


def _size_as_line(text: str) -> int:
    """The bytes that `text` takes, with its line end."""
    return len(text.encode()) + 1


def _file_section(file: FileReport) -> str:
    header = [place_word(file).title(), "Severity", "Code", "Cause", "Cure"]
    rows = [_table_row(finding) for finding in file.findings]
    return "\n".join([f"### {markdown.code(file.path)}", "", *markdown.table(header, rows), ""])


def _table_row(finding: Finding) -> list[str]:
    return [
        ", ".join(str(line) for line in finding.lines[:_LINES_IN_SUMMARY]),
        finding.severity,
        markdown.code(finding.code),
        markdown.escaped(with_count(finding)),
        markdown.escaped(finding.hint or ""),
    ]

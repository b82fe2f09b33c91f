"""Put into words which files and rows an analysis left out, and why."""

from collections.abc import Mapping, Sequence

from hubrules.findings import FileReport
from hubrules.wording import counted, listed


def on_files_left_out(files: Sequence[tuple[str, FileReport]]) -> list[str]:
    """Notes on files, from the label and verdict of each. One that passes is here if its model or rows are unknown."""
    refused = [f"{label} ({codes_of(report)})" for label, report in files if not report.ok]
    unknown = [f"{label} ({codes_of(report)})" for label, report in files if report.ok]
    notes = []
    if refused:
        notes.append(f"Left out {counted(len(refused), 'file')} that the hub refuses: {listed(refused)}.")
    if unknown:
        notes.append(f"Left out {counted(len(unknown), 'file')} with no known model or rows: {listed(unknown)}.")
    return notes


def on_rows_set_aside(counts: Mapping[str, int]) -> list[str]:
    """A note on faulty rows, from their number for each file's label."""
    labels = [label for label, count in counts.items() if count]
    if not labels:
        return []
    return [f"Left out {counted(sum(counts.values()), 'row')} with faults that the hub lets pass: {listed(labels)}."]


def codes_of(report: FileReport) -> str:
    """The codes of a file's errors, or else of its warnings."""
    errors = [finding for finding in report.findings if finding.severity == "error"]
    codes = dict.fromkeys(finding.code for finding in errors or report.findings)
    return listed(list(codes)) or "a check that the hub turns off"


def nothing_written(cause: str, notes: Sequence[str]) -> str:
    """An error's message. It has the notes, as they may say what is behind the cause."""
    return " ".join([f"nothing was written, as {cause}.", *notes])

"""Find the causes that a report on many files would otherwise say again and again."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from attrs import evolve

from hubrules.findings import FileReport, Finding, Severity

_FEWEST_FILES = 3  # A cause in fewer files than this stays under each file's name.
_FIGURES = re.compile(r"-?\d[\d,.e+-]*")


class Occurrence(NamedTuple):
    """A finding in a file."""

    file: FileReport
    finding: Finding


class SharedCauses(NamedTuple):
    """Each cause that many files share, commonest first, and the files with only their other findings."""

    shared: list[list[Occurrence]]
    rest: list[FileReport]


class CodeCount(NamedTuple):
    """How many files have findings of one code and severity."""

    code: str
    severity: Severity
    files: int


def set_repeats_apart(files: Sequence[FileReport]) -> SharedCauses:
    first_in_each_file: defaultdict[tuple[str, ...], dict[str, Occurrence]] = defaultdict(dict)
    for file in files:
        for finding in file.findings:
            first_in_each_file[_cause(file, finding)].setdefault(file.path, Occurrence(file, finding))

    shared = [list(found.values()) for found in first_in_each_file.values() if len(found) >= _FEWEST_FILES]
    shared.sort(key=lambda found: (found[0].finding.severity != "error", -len(found)))
    said = {(file.path, finding) for found in shared for file, finding in found}
    rest = []
    for file in files:
        findings = tuple(finding for finding in file.findings if (file.path, finding) not in said)
        if findings:
            rest.append(evolve(file, findings=findings))
    return SharedCauses(shared=shared, rest=rest)


def count_by_code(files: Sequence[FileReport]) -> list[CodeCount]:
    """Errors before warnings, and the commonest first."""
    paths: defaultdict[tuple[str, Severity], set[str]] = defaultdict(set)
    for file in files:
        for finding in file.findings:
            paths[finding.code, finding.severity].add(file.path)
    counts = [CodeCount(code, severity, len(found)) for (code, severity), found in paths.items()]
    return sorted(counts, key=lambda count: (count.severity != "error", -count.files, count.code))


def _cause(file: FileReport, finding: Finding) -> tuple[str, ...]:
    """What is the same in findings that differ only in their figures, and in naming their own file or model."""
    path = PurePosixPath(file.path)
    message = finding.message
    for own_name in (path.name, path.stem, path.parent.name):
        if own_name:
            message = re.sub(rf"(?<!\w){re.escape(own_name)}(?!\w)", "", message)
    return (finding.severity, finding.code, finding.column or "", _FIGURES.sub("", message))

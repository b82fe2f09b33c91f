"""The report that a person reads."""

from __future__ import annotations

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from hubrules.findings import TABLE, FileReport, Finding, Report
from hubrules.wording import counted, listed, printable

if TYPE_CHECKING:
    from hubrules.reporting.repeats import Occurrence

# A file gets a screenful: this many findings, the first few of them with their hints.
_FINDINGS_SHOWN = 16
_HINTS_SHOWN = 8
_REASONS_SHOWN = 4
_FEW_FILES = 10  # A report on more names only those with findings, and says each cause once.
_PASSING_FILES_NAMED = 3  # For a cause that many share. Files that fail for it are all named.

# In characters.
_MARGIN = "  "
_STACKED_INDENT = 4
_NARROWEST_MESSAGE = 40  # With less room than this beside its code, a message goes below it.
_NARROWEST_WRAP = 10

_COLOURS = {"error": "31", "warning": "33", "ok": "32", "quiet": "2"}
_UNICODE_MARKS = {"error": "✖", "warning": "!", "ok": "✔"}
_ASCII_MARKS = {"error": "FAIL", "warning": "WARN", "ok": "OK"}


class Style(NamedTuple):
    """What the terminal can show. With no `width`, lines are not wrapped."""

    width: int | None = None
    colour: bool = False
    unicode: bool = True

    def paint(self, text: str, tone: str) -> str:
        """The text in the colour of "error", "warning", "ok" or "quiet"."""
        return f"\x1b[{_COLOURS[tone]}m{text}\x1b[0m" if self.colour else text

    def mark(self, tone: str) -> str:
        """The sign that stands before a file's name."""
        marks = _UNICODE_MARKS if self.unicode else _ASCII_MARKS
        return self.paint(marks[tone], tone)

    def wrap(self, text: str, indent: int) -> list[str]:
        """At least one line, each short enough to be put after `indent` spaces."""
        if not self.width:
            return [text]
        room = max(self.width - indent, _NARROWEST_WRAP)
        return textwrap.wrap(text, room, break_on_hyphens=False) or [""]

    def painted_lines(self, text: str, tone: str, indent: int = 0) -> list[str]:
        return [self.paint(line, tone) for line in self.wrap(text, indent)]


class _FindingColumns(NamedTuple):
    """How one file's findings are lined up, each as its place, its code and its message."""

    place_width: int  # With the gap after it, or 0 if no finding has a place.
    code_width: int
    indent: int  # Of messages and hints.
    stacked: bool  # Whether a message goes below its code, for want of room beside it.


def inert(text: str) -> str:
    """Text that neither a terminal nor a CI runner will act on. GitHub looks for "##[" anywhere in a line."""
    return printable(text).replace("##[", "## [")


def place_word(file: FileReport) -> str:
    """What a finding's `lines` count in this file: "line", or "row" where it has no lines."""
    if file.path.endswith((".parquet", ".arrow")) or file.path.startswith(TABLE):
        return "row"
    return "line"


def with_count(finding: Finding) -> str:
    """A finding's message, with the number of rows if it touches several."""
    return f"{finding.message} ({finding.count:,} rows)" if finding.count > 1 else finding.message


def summary(report: Report) -> str:
    """The report in one line: "2 errors and 1 warning in 1 file; 3 of 4 passed"."""
    total = len(report.files)
    if not total:
        return "Passed"
    with_findings = sum(1 for file in report.files if file.findings)
    if not with_findings:
        return f"{counted(total, 'file')} passed"

    counts = Counter(finding.severity for finding in report.findings)
    tally = listed([counted(counts[severity], severity) for severity in ("error", "warning") if counts[severity]])
    line = f"{tally} in {counted(with_findings, 'file')}"
    if passed := sum(1 for file in report.files if file.ok):
        line += f"; {passed:,} of {total:,} passed"
    return line


def render_text(report: Report, style: Style | None = None, *, repeats: bool = False) -> str:
    """Each file with its findings, then what was skipped, the notes and the summary.

    A report on many files says once what several have in common, unless it is to have `repeats`.
    """
    style = style or Style()
    is_long = len(report.files) > _FEW_FILES
    lines: list[str] = []
    if is_long and not repeats:
        lines += _each_cause_once(report, style)
    else:
        for file in report.files:
            if file.findings or not is_long:
                lines += _file_lines(file, style, _tone(file))
    for sentence in _skip_sentences(report):
        lines += style.painted_lines(inert(sentence), "quiet")
    for note in report.notes:
        lines += style.wrap(inert(f"Note: {note}"), 0)
    if is_long:
        lines += _count_lines(report, style)
    lines += style.painted_lines(summary(report), "ok" if report.ok else "error")
    return "\n".join(lines)


def _each_cause_once(report: Report, style: Style) -> Iterator[str]:
    from hubrules.reporting.repeats import set_repeats_apart

    shared, rest = set_repeats_apart(report.files)
    tones = {file.path: _tone(file) for file in report.files}
    for file in rest:
        yield from _file_lines(file, style, tones[file.path])
    for (file, finding), *others in shared:
        yield from _file_lines(evolve(file, findings=(finding,)), style, tones[file.path])
        yield from _also_in_lines(others, style)


def _also_in_lines(others: Sequence[Occurrence], style: Style) -> Iterator[str]:
    first = others[0]
    fails_for_it = not evolve(first.file, findings=(first.finding,)).ok
    named = others if fails_for_it else others[:_PASSING_FILES_NAMED]
    yield f"{_MARGIN}Likewise in {counted(len(others), 'more file')}:"
    for file, finding in named:
        place = _place(file, finding)
        yield 2 * _MARGIN + inert(f"- {file.path}, {place}" if place else f"- {file.path}")
    if unnamed := len(others) - len(named):
        yield 2 * _MARGIN + style.paint(f"- and {unnamed:,} more, which --format json lists", "quiet")


def _count_lines(report: Report, style: Style) -> Iterator[str]:
    from hubrules.reporting.repeats import count_by_code

    counts = count_by_code(report.files)
    if not counts:
        return
    width = max(len(count.code) for count in counts)
    yield "By cause:"
    for code, severity, files in counts:
        label = style.paint(inert(code).ljust(width), severity)
        yield f"{_MARGIN}{label}{_MARGIN}{severity} in {counted(files, 'file')}"


def _file_lines(file: FileReport, style: Style, tone: str) -> Iterator[str]:
    yield f"{style.mark(tone)} {inert(file.path)}"
    shown = file.findings[:_FINDINGS_SHOWN]
    if not shown:
        return
    columns = _fit_columns(file, shown, style)
    for position, finding in enumerate(shown):
        label = _MARGIN + _place(file, finding).ljust(columns.place_width)
        label += style.paint(inert(finding.code).ljust(columns.code_width), finding.severity)
        body = _message_lines(finding, style, columns.indent, with_hint=position < _HINTS_SHOWN)
        if columns.stacked:
            yield label.rstrip()
        else:
            yield label + _MARGIN + body.pop(0)
        for line in body:
            yield " " * columns.indent + line
    if rest := file.findings[_FINDINGS_SHOWN:]:
        yield from _tally_lines(rest, style)


def _tone(file: FileReport) -> str:
    if not file.ok:
        return "error"
    return "warning" if file.findings else "ok"


def _place(file: FileReport, finding: Finding) -> str:
    return f"{place_word(file)} {finding.lines[0]}" if finding.lines else ""


def _fit_columns(file: FileReport, findings: Sequence[Finding], style: Style) -> _FindingColumns:
    place_width = max(len(_place(file, finding)) for finding in findings)
    if place_width:
        place_width += len(_MARGIN)
    code_width = max(len(finding.code) for finding in findings)
    indent = len(_MARGIN) + place_width + code_width + len(_MARGIN)
    stacked = style.width is not None and style.width - indent < _NARROWEST_MESSAGE
    if stacked:
        indent = _STACKED_INDENT
    return _FindingColumns(place_width=place_width, code_width=code_width, indent=indent, stacked=stacked)


def _message_lines(finding: Finding, style: Style, indent: int, *, with_hint: bool) -> list[str]:
    message = with_count(finding)
    if finding.severity == "warning":
        message = f"warning: {message}"
    lines = style.wrap(inert(message), indent)
    if with_hint and finding.hint:
        hint = inert(finding.hint).lstrip(": ")  # To GitHub, a line that starts with "::" is a command.
        lines += style.painted_lines(hint, "quiet", indent)
    return lines


def _tally_lines(findings: Sequence[Finding], style: Style) -> list[str]:
    """The findings that there is no room for, counted by code."""
    counts = Counter(finding.code for finding in findings)
    tally = listed([f"{count} {code}" for code, count in counts.items()])
    sentence = inert(f"And {tally}. --format json lists them all.")
    return [_MARGIN + line for line in style.wrap(sentence, len(_MARGIN))]


def _skip_sentences(report: Report) -> Iterator[str]:
    """A sentence for each of the commonest reasons why checks did not run, and one for all the rest."""
    codes_by_reason: defaultdict[str, list[str]] = defaultdict(list)
    files_by_reason: Counter[str] = Counter()
    for file in report.files:
        files_by_reason.update(_distinct([skip.reason for skip in file.skipped]))
        for skip in file.skipped:
            codes_by_reason[skip.reason].append(skip.code)

    commonest_first = files_by_reason.most_common()
    for reason, file_count in commonest_first[:_REASONS_SHOWN]:
        where = f" in {counted(file_count, 'file')}" if len(report.files) > 1 else ""
        yield f"Skipped {listed(_distinct(codes_by_reason[reason]))}{where}: {reason}."

    other_codes = []
    for reason, _ in commonest_first[_REASONS_SHOWN:]:
        other_codes += codes_by_reason[reason]
    if other_codes:
        yield f"Skipped {listed(_distinct(other_codes))} elsewhere too: --format json says where and why."


def _distinct(texts: Sequence[str]) -> list[str]:
    """Each text once, in the order in which they first come."""
    return list(dict.fromkeys(texts))

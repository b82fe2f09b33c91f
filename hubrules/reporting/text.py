"""The report that a person reads."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from hubrules.findings import FileReport, Finding, Report
from hubrules.wording import counted, listed, printable

# A file gets a screenful: this many findings with their hints, then this many in all.
_WITH_HINTS, _SHOWN = 8, 16
_REASONS_SHOWN = 4
_COLOURS = {"error": "31", "warning": "33", "ok": "32", "quiet": "2"}


class Style(NamedTuple):
    """With no `width`, lines are not wrapped."""

    width: int | None = None
    colour: bool = False
    unicode: bool = True

    def paint(self, text: str, tone: str) -> str:
        return f"\x1b[{_COLOURS[tone]}m{text}\x1b[0m" if self.colour else text

    def wrap(self, text: str, indent: int) -> list[str]:
        return (
            textwrap.wrap(text, max(self.width - indent, 10), break_on_hyphens=False) or [""] if self.width else [text]
        )


def inert(text: str) -> str:
    """Text that neither a terminal nor a CI runner will act on. GitHub looks for "##[" anywhere in a line."""
    return printable(text).replace("##[", "## [")


def place_word(file: FileReport) -> str:
    return "row" if file.path.endswith((".parquet", ".arrow")) or file.path == "<table>" else "line"


def with_count(finding: Finding) -> str:
    return f"{finding.message} ({finding.count:,} rows)" if finding.count > 1 else finding.message


def summary(report: Report) -> str:
    severities = Counter(finding.severity for finding in report.findings)
    touched, total = sum(bool(file.findings) for file in report.files), len(report.files)
    if not touched:
        return f"{counted(total, 'file')} passed" if total else "Passed"
    said = listed([counted(severities[each], each) for each in ("error", "warning") if severities[each]])
    passed = sum(file.ok for file in report.files)
    return f"{said} in {counted(touched, 'file')}" + (f"; {passed:,} of {total:,} passed" if passed else "")


def render_text(report: Report, style: Style | None = None) -> str:
    style = style or Style()
    lines = [line for file in report.files if file.findings or len(report.files) <= 10 for line in _file(file, style)]
    lines += [style.paint(line, "quiet") for text in _skips(report) for line in style.wrap(inert(text), 0)]
    lines += [line for note in report.notes for line in style.wrap(inert(f"Note: {note}"), 0)]
    lines += [style.paint(line, "ok" if report.ok else "error") for line in style.wrap(summary(report), 0)]
    return "\n".join(lines)


def _file(file: FileReport, style: Style) -> Iterator[str]:
    tone = "error" if not file.ok else "warning" if file.findings else "ok"
    marks = (
        {"error": "✖", "warning": "!", "ok": "✔"} if style.unicode else {"error": "FAIL", "warning": "WARN", "ok": "OK"}
    )
    yield f"{style.paint(marks[tone], tone)} {inert(file.path)}"
    shown = file.findings[:_SHOWN]
    places = [f"{place_word(file)} {finding.lines[0]}" if finding.lines else "" for finding in shown]
    place_width, code_width = max(map(len, places), default=0), max((len(each.code) for each in shown), default=0)
    indent = 2 + (place_width + 2) * bool(place_width) + code_width + 2
    stacked = style.width is not None and style.width - indent < 40
    for n, (finding, place) in enumerate(zip(shown, places, strict=True)):
        head = (
            "  "
            + place.ljust(place_width + 2) * bool(place_width)
            + style.paint(inert(finding.code).ljust(code_width), finding.severity)
        )
        message = ("warning: " if finding.severity == "warning" else "") + with_count(finding)
        body = style.wrap(inert(message), 4 if stacked else indent)
        if finding.hint and n < _WITH_HINTS:
            hint = inert(finding.hint).removeprefix("::")
            body += [style.paint(line, "quiet") for line in style.wrap(hint, 4 if stacked else indent)]
        yield head.rstrip() if stacked else f"{head}  {body.pop(0)}"
        yield from (" " * (4 if stacked else indent) + line for line in body)
    if rest := Counter(finding.code for finding in file.findings[_SHOWN:]):
        codes = listed([f"{count} {code}" for code, count in rest.items()])
        yield from (f"  {line}" for line in style.wrap(inert(f"And {codes}. --format json lists them all."), 2))


def _skips(report: Report) -> Iterator[str]:
    codes: dict[str, dict[str, None]] = {}
    files: Counter[str] = Counter()
    for file in report.files:
        files.update({skip.reason: 1 for skip in file.skipped})
        for skip in file.skipped:
            codes.setdefault(skip.reason, {})[skip.code] = None
    for reason, count in files.most_common(_REASONS_SHOWN):
        where = f" in {counted(count, 'file')}" if len(report.files) > 1 else ""
        yield f"Skipped {listed(list(codes[reason]))}{where}: {reason}."
    if rest := list(
        dict.fromkeys(code for reason, _ in files.most_common()[_REASONS_SHOWN:] for code in codes[reason])
    ):
        yield f"Skipped {listed(rest)} elsewhere too: --format json says where and why."

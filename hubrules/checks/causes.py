"""Turn faults, which have rows, into findings, which have lines: one finding for each cause."""

from collections.abc import Iterable

import pyarrow as pa
from attrs import evolve

from hubrules import kernels as k
from hubrules.findings import LINES_KEPT, Finding
from hubrules.kernels import Array
from hubrules.reading.sheet import Fault, Sheet
from hubrules.wording import listed

_MOST_NOTE_ROWS = 3
_CODES_OF_WORDS = ("bad-type", "unknown-value")


def as_findings(faults: Iterable[Fault], sheet: Sheet, *, refuses_empty_cells: bool = False) -> list[Finding]:
    """One finding for each cause, in the order in which the causes first come.

    Only where the hub `refuses_empty_cells` may their finding speak for others, as a warning hides no error.
    """
    findings = [as_finding(group, sheet) for group in by_cause(faults)]
    for empty in _empty_in_several_columns(findings):
        words = _words_beside(empty[0], findings) if refuses_empty_cells else []
        findings[findings.index(empty[0])] = _joined(empty, words)
        findings = [finding for finding in findings if finding not in empty and finding not in words]
    return findings


def by_cause(faults: Iterable[Fault]) -> list[list[Fault]]:
    """The faults in groups of one code, severity and cause."""
    groups: dict[object, list[Fault]] = {}
    for fault in faults:
        groups.setdefault(cause_of(fault), []).append(fault)
    return list(groups.values())


def cause_of(fault: Fault) -> object:
    """A key that the faults of one finding share. One that names no cause goes by its column and message."""
    return (fault.code, fault.severity, fault.cause or (fault.column, fault.message))


def as_finding(group: list[Fault], sheet: Sheet) -> Finding:
    """One finding for the faults of one cause, worded as the one that comes first in the file."""
    first = group[0]
    lines = first.lines
    count = sum(fault.count or 0 for fault in group)
    with_rows = [fault for fault in group if fault.rows is not None]
    if with_rows:
        first = min(with_rows, key=lambda fault: k.first(fault.rows))
        rows = _rows_in_order(with_rows)
        lines = tuple(sheet.lines(rows[:LINES_KEPT]))
        count = count or len(rows)
    return Finding(
        code=first.code,
        message=first.message,
        hint=first.hint,
        severity=first.severity,
        column=first.column,
        lines=lines,
        count=count or 1,
    )


def _rows_in_order(faults: list[Fault]) -> Array:
    rows = pa.concat_arrays([fault.rows for fault in faults])
    if len(faults) > 1:
        rows = rows.unique()
    return rows if k.rises(rows) else rows.sort()


def _empty_in_several_columns(findings: list[Finding]) -> list[list[Finding]]:
    """The same rows empty in several columns, as a row of totals or notes is, are one cause."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        if finding.code == "missing-value":
            groups.setdefault((finding.lines, finding.count, finding.severity), []).append(finding)
    return [group for group in groups.values() if len(group) > 1]


def _words_beside(empty: Finding, findings: list[Finding]) -> list[Finding]:
    """The findings on what those few rows do hold, such as the word "Total"."""
    if empty.count > _MOST_NOTE_ROWS or empty.severity != "error":
        return []
    on_words = [finding for finding in findings if finding.code in _CODES_OF_WORDS]
    return [finding for finding in on_words if (finding.lines, finding.count) == (empty.lines, empty.count)]


def _joined(empty: list[Finding], words: list[Finding]) -> Finding:
    columns = listed([str(finding.column) for finding in empty])
    if not words:
        return evolve(empty[0], message=f"{columns} are empty, and need values", hint=None)
    message = f"this row is no forecast: {columns} are empty, and {'; '.join(word.message for word in words)}"
    return evolve(empty[0], message=message, hint="If it is a total or a note, remove it.")

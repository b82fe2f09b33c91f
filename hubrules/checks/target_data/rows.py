"""A dataset's rows as one table, and how a fault in some of them becomes a finding in their files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.causes import as_findings
from hubrules.config.model import Hub
from hubrules.findings import LINES_KEPT, Finding, Severity, Skip
from hubrules.kernels import Array, Categorical
from hubrules.observed.read import DataSheet
from hubrules.observed.table import DATE, SERIES, Observations
from hubrules.reading.sheet import Fault
from hubrules.reading.vocabulary import BAD
from hubrules.wording import quoted


class DataRows(NamedTuple):
    """Every row that could be read, with `BAD` for a cell that is refused.

    Attributes:
        identity: The columns in which no two rows may agree, by the names that messages give them.
        is_empty: Whether each row's value is empty, and not faulty.
        value_name: What the column of values is called.
    """

    table: Observations
    identity: Mapping[str, Categorical]
    is_empty: Array
    value_name: str

    @property
    def in_doubt(self) -> Array:
        """Whether each row has a refused cell among those that place it."""
        masks = [column.holds(BAD) for column in self.identity.values() if BAD in column.values]
        in_doubt = k.any_of(masks)
        return k.repeat(False, self.table.size, k.BOOL) if in_doubt is None else in_doubt

    @property
    def placed(self) -> Observations:
        """The rows that are not in doubt."""
        return self.table.only(pc.invert(self.in_doubt))


class Located(NamedTuple):
    """A result, and the file or dataset that it is about, as reports call it."""

    path: str
    result: Finding | Skip


class RowFault(NamedTuple):
    """A fault that some rows have. `describe` words it for one of them."""

    code: str
    describe: Callable[[int], str]
    hint: str
    severity: Severity = "error"
    column: str | None = None


def in_file(data: DataSheet, faults: Sequence[Fault]) -> list[Located]:
    """The findings of one file's faults. `fix` mends only forecasts, so their hints do not offer it."""
    return [Located(data.file.label, _without_fix(finding)) for finding in as_findings(faults, data.sheet)]


def _without_fix(finding: Finding) -> Finding:
    if finding.hint is None or "hubrules fix" not in finding.hint:
        return finding
    sentences = [sentence for sentence in finding.hint.split(". ") if "hubrules fix" not in sentence]
    return evolve(finding, hint=". ".join([*sentences, "Mend it in what writes the file."]))


def blame(table: Observations, rows: Array, fault: RowFault) -> Iterator[Located]:
    """A finding for each file that has some of the rows, worded for its first."""
    files = table.file.take(rows)
    for code in files.codes.unique().to_pylist():
        own = rows.filter(pc.equal(files.codes, code))
        own = own.take(pc.sort_indices(table.line.take(own)))
        finding = Finding(
            code=fault.code,
            message=fault.describe(k.first(own)),
            hint=fault.hint,
            severity=fault.severity,
            column=fault.column,
            lines=tuple(table.line.take(own).unique()[:LINES_KEPT].to_pylist()),
            count=len(own),
        )
        yield Located(files.values[code].label, finding)


def unit_in_words(table: Observations, row: int, *, dated: bool = True) -> str:
    """A row's unit, as in: target "cases", location "06" on 2024-01-06."""
    cells = {
        table.about.names.get(name, name).strip(): column.at(row)
        for name, column in table.columns.items()
        if name != DATE
    }
    words = ", ".join(f"{name} {quoted(value)}".strip() for name, value in cells.items() if isinstance(value, str))
    date = table.column(DATE).at(row)
    return f"{words or 'the series'} on {date}" if dated and isinstance(date, str) else words or "the series"


def place_in_words(table: Observations, row: int, seen_from: Observations, other: int) -> str:
    """Where a row is, as in "line 7", with its file if that is not the other row's."""
    file = table.file.at(row)
    place = f"{file.counts} {table.line[row].as_py()}"
    return place if file == seen_from.file.at(other) else f"{place} of {file.label}"


def target_keys(hub: Hub, table: Observations) -> k.Keys:
    """The rows' targets, each of which may have its own dates and versions."""
    names = [name for name in table.columns if name in hub.target_columns or name == SERIES]
    return k.grouped([table.columns[name] for name in names], table.size)

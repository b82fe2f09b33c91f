"""Check one forecast's contents. It is a pure function of the hub and the file, so any executor can run it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from attrs import frozen

from hubrules.checks.contents import check_contents, unchecked
from hubrules.checks.not_run import unreadable
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.windows import window_dates
from hubrules.config.model import Hub
from hubrules.config.windows import WindowDates
from hubrules.errors import Unreadable
from hubrules.findings import Finding, Skip
from hubrules.kernels import Array
from hubrules.reading.files import check_cell_length
from hubrules.reading.forecast import open_sheet
from hubrules.reading.sheet import Sheet

_ROWS_READ_AHEAD = 100_000

Extract = Callable[[PreparedForecast, list[Finding]], Any]
"""Takes what a caller needs from a forecast while it is in memory. It must pickle, and so must its result."""


@frozen
class BatchExtract:
    """An `Extract` in two steps, for work that costs less when done for several files at once.

    What `take` gives for the files of a batch, on one worker, is handed to `finish`, which gives a result for each.
    """

    take: Extract
    finish: Callable[[Hub, list[Any]], list[Any]]

    def __call__(self, prepared: PreparedForecast, findings: list[Finding]) -> Any:
        return self.take(prepared, findings)


class InMemory(NamedTuple):
    """A forecast as an Arrow table. `row_numbers` are its rows' in the caller's table, if it is a part of one."""

    table: Any
    origin: Literal["typed", "memory"] = "memory"
    row_numbers: Array | None = None


class Job(NamedTuple):
    """`round` is the one in the forecast's name, and `constants` are the `model.` names that rules may use."""

    forecast: Path | InMemory
    round: str | None
    constants: Mapping[str, Any]


class Outcome(NamedTuple):
    """What the checks gave, the round that the rows were judged for, and what the caller's `Extract` took."""

    results: list[Finding | Skip]
    round: str | None = None
    extracted: Any = None
    window_dates: WindowDates | None = None


def run_jobs(hub: Hub, jobs: Sequence[Job], extract: Extract | None) -> list[Outcome]:
    outcomes: list[Outcome] = []
    while len(outcomes) < len(jobs):
        outcomes += _run_the_first_few(hub, jobs[len(outcomes) :], extract)
    if not isinstance(extract, BatchExtract):
        return outcomes
    results = extract.finish(hub, [outcome.extracted for outcome in outcomes])
    return [outcome._replace(extracted=result) for outcome, result in zip(outcomes, results, strict=True)]


def run_job(hub: Hub, job: Job) -> Outcome:
    (outcome,) = run_jobs(hub, [job], extract=None)
    return outcome


def _run_the_first_few(hub: Hub, jobs: Sequence[Job], extract: Extract | None) -> list[Outcome]:
    """Read several small files before checking any, so that parsing does not drive the checks out of the CPU cache."""
    readings = []
    rows = 0
    for job in jobs:
        reading = _read(hub, job)
        readings.append((job, reading))
        if isinstance(reading, Sheet):
            rows += reading.size
        if rows >= _ROWS_READ_AHEAD:
            break
    return [_check(hub, job, read, extract) if isinstance(read, Sheet) else read for job, read in readings]


def _read(hub: Hub, job: Job) -> Sheet | Outcome:
    """The job's sheet, or if there is none its outcome."""
    try:
        return _sheet(hub, job.forecast)
    except Unreadable as error:
        return unread(hub, error, job.round, "file" if isinstance(job.forecast, Path) else "table")


def _check(hub: Hub, job: Job, sheet: Sheet, extract: Extract | None) -> Outcome:
    checked = check_contents(hub, sheet, job.round, job.constants)
    results: list[Finding | Skip] = [*checked.findings, *checked.skipped]
    if checked.prepared is None:
        return Outcome(results, job.round)
    extracted = extract(checked.prepared, checked.findings) if extract else None
    forecast = checked.prepared.forecast
    return Outcome(results, forecast.round, extracted, window_dates(forecast))


def unread(hub: Hub, error: Unreadable, round: str | None, what: str = "file") -> Outcome:
    return Outcome([*unreadable(hub, error.finding), *unchecked(f"the {what} could not be read")], round)


def _sheet(hub: Hub, forecast: Path | InMemory) -> Sheet:
    if isinstance(forecast, Path):
        return open_sheet(hub, forecast)
    from hubrules.reading.arrow_file import from_table

    sheet = from_table(forecast.table, [hub.output_columns.value], hub.limits, forecast.origin)
    if forecast.row_numbers is not None:
        sheet.find_lines = lambda: forecast.row_numbers
    check_cell_length(sheet, hub.limits)
    return sheet

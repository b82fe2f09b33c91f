"""Let a value be empty where its output type allows that."""

from collections.abc import Sequence

from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.preparing.placement import Placement, RowFit, place_rows
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault

_STRICTEST_FIRST = ("error", "warning", "off")
# A cell with one of these faults keeps its row from being placed for sure.
_CODES_OF_CELLS = ("unknown-value", "bad-type", "missing-value", "missing-column")


def with_allowed_blanks(forecast: Forecast) -> Forecast:
    """The forecast with the reader's fault on empty values as each row's output type would have it."""
    if all(output.missing_value == "error" for task in forecast.group.tasks for output in task.outputs):
        return forecast
    name = forecast.hub.output_columns.value
    empty = next((fault for fault in forecast.faults if fault.code == "missing-value" and fault.column == name), None)
    if empty is None or empty.rows is None:
        return forecast

    placement = place_rows(forecast)
    doubt_is_refused = all(map(forecast.hub.refuses, _CODES_OF_CELLS))
    severities = [_severity(placement, fit, doubt_is_refused=doubt_is_refused) for fit in placement.fits]

    def empty_rows(*wanted: str) -> Array:
        return _among(placement, [severity in wanted for severity in severities], empty.rows)

    faults = [fault for fault in forecast.faults if fault is not empty]
    if len(rows := empty_rows("error")):
        faults.append(evolve(empty, message=f"{name} is empty, and needs a number", rows=rows))
    if len(rows := empty_rows("warning")):
        hint = "The hub takes the row, but its unit is left out of ensembles and scores."
        faults.append(Fault("missing-value", f"{name} is empty", hint=hint, rows=rows, column=name, severity="warning"))
    return evolve(forecast, faults=tuple(faults), blank=k.mask_of(empty_rows("warning", "off"), forecast.size))


def _among(placement: Placement, chosen: Sequence[bool], rows: Array) -> Array:
    return rows.filter(placement.mask(chosen).take(rows))


def _severity(placement: Placement, fit: RowFit, *, doubt_is_refused: bool) -> str:
    """A row with a refused cell gets the benefit of the doubt, as it must be sent again anyway."""
    if fit.dead_end:
        return "error"
    outputs = [output for bit, (_, output) in enumerate(placement.task_outputs) if fit.candidates & (1 << bit)]
    severities = sorted((output.missing_value for output in outputs), key=_STRICTEST_FIRST.index)
    return severities[-1] if fit.in_doubt and doubt_is_refused else severities[0]

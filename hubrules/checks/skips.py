"""Say which checks passed over some of a forecast's rows, so that nothing is left out in silence."""

from collections.abc import Iterator

from hubrules.checks.prepared import PreparedForecast
from hubrules.findings import Skip
from hubrules.wording import counted

_CODES_OF_VALUES = ("value-range", "decreasing", "sum-not-one")
_CODES_OF_OUTPUT_TYPE = {
    "quantile": ("decreasing",),
    "cdf": ("decreasing",),
    "pmf": ("sum-not-one",),
    "sample": ("sample-count", "sample-structure"),
}


def passed_over(prepared: PreparedForecast) -> Iterator[Skip]:
    """The checks that had no values to look at, or could not take in the rows in doubt."""
    forecast = prepared.forecast
    if prepared.hub.output_columns.value not in forecast.positions:
        for code in _CODES_OF_VALUES:
            yield Skip(code, "there is no column of values")
        return
    row_count = forecast.sheet.lost + len(prepared.rows_in_doubt)
    if row_count:
        for code in _codes_affected(prepared, row_count):
            yield in_faulty_rows(code, row_count)


def _codes_affected(prepared: PreparedForecast, row_count: int) -> list[str]:
    blocks = [block for block in prepared.blocks if block.near_doubt]
    codes = ["duplicate-row", "missing-rows"]
    for block in blocks:
        codes += _CODES_OF_OUTPUT_TYPE.get(block.output.type, ())
    # Bounds and a task's rules still apply to a row in doubt that can belong to only one block.
    still_checked = sum(len(block.all_rows) - len(block.rows) for block in blocks)
    if still_checked < row_count:
        codes.append("value-range")
        codes += [rule.id for block in blocks for rule in block.task.rules]
    return list(dict.fromkeys(codes))


def in_faulty_rows(code: str, row_count: int) -> Skip:
    return Skip(code, f"not checked in {counted(row_count, 'row')} with a faulty cell")

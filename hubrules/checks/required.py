"""The check on rows that the hub requires and the file lacks."""

from collections.abc import Iterator, Sequence

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.phrases import cells_in_words
from hubrules.checks.prepared import PreparedForecast
from hubrules.checks.preparing.gaps import Gap
from hubrules.checks.preparing.requirements import AbsentTask, Requirement
from hubrules.config.model import Output
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault
from hubrules.wording import listed, quoted, quoted_list

_WORDS_FOR_IDS = {"quantile": "levels", "pmf": "categories", "cdf": "thresholds"}


def missing_rows(prepared: PreparedForecast) -> Iterator[Fault]:
    """A required task, output type, id or task value is absent."""
    for gap in prepared.gaps:
        if isinstance(gap, AbsentTask):
            yield _absent_task_fault(gap)
        else:
            yield _gap_fault(prepared.forecast, gap)


def _absent_task_fault(absent: AbsentTask) -> Fault:
    types = listed(absent.lacking_types) or listed([output.word for output in absent.task.outputs], "or")
    needs = "; ".join(f"{name} {quoted_list(values, most=4)}" for name, values in absent.required_values.items())
    message = f"there is no {types} forecast for the required task {quoted(absent.task.name)}"
    return Fault("missing-rows", message, hint=f"It needs {needs}.")


def _gap_fault(forecast: Forecast, gap: Gap) -> Fault:
    """A fault that names what every group lacks, if all lack the same, and else what the first one lacks."""
    requirement = gap.requirement
    lacking = _lacking_everywhere(gap)
    if lacking:
        where = _everywhere(forecast, requirement)
        rows = None
        cause = (requirement.column, tuple(lacking))
    else:
        lacking = _lacking_in_first_group(gap)
        where = _for_group(forecast, requirement, k.first(gap.beside))
        rows = gap.beside.unique()
        cause = (requirement.column, ())
    subject, hint = _subject_and_hint(forecast, requirement, lacking)
    verb = "is" if len(lacking) == 1 else "are"
    return Fault(
        "missing-rows",
        f"{subject} {verb} missing {where}".strip(),
        hint=hint,
        rows=rows,
        column=requirement.column,
        severity=requirement.severity,
        cause=cause,
        count=len(gap.beside) + gap.unlisted,
    )


def _lacking_everywhere(gap: Gap) -> list[str]:
    """The values that are lacking, if there are several groups and all lack the same; else none."""
    tallies = pc.value_counts(gap.lacking).to_pylist()
    if gap.group_count > 1 and all(tally["counts"] == gap.group_count for tally in tallies):
        return [gap.requirement.values[tally["values"]] for tally in tallies]
    return []


def _lacking_in_first_group(gap: Gap) -> list[str]:
    positions = gap.lacking.filter(pc.equal(gap.beside, k.first(gap.beside)))
    return [gap.requirement.values[position] for position in positions.to_pylist()]


def _everywhere(forecast: Forecast, requirement: Requirement) -> str:
    if requirement.block and len(forecast.group.tasks) > 1:
        return f"everywhere in the task {quoted(requirement.block.task.name)}"
    return "everywhere"


def _for_group(forecast: Forecast, requirement: Requirement, row: int) -> str:
    names = forecast.hub.output_columns
    columns = list(requirement.within)
    if requirement.column == names.id:
        columns.remove(names.type)  # The subject names the output type already.
    group = cells_in_words(forecast, row, columns)
    return f"for {group}" if group else ""


def _subject_and_hint(forecast: Forecast, requirement: Requirement, lacking: list[str]) -> tuple[str, str]:
    names, column = forecast.hub.output_columns, requirement.column
    if column == names.type:
        return f"the required output type {listed(lacking)}", "Add it beside each forecast that you send."
    if column == names.id and requirement.block:
        word = requirement.block.output.word
        return f"{word} {listed(lacking)}", _hint_on_ids(requirement.block.output, requirement.values)
    hint = f"The hub requires {column} {quoted_list(requirement.values)} beside whatever else is sent."
    return f"{column} {quoted_list(lacking)}", hint


def _hint_on_ids(output: Output, required: Sequence[str | None]) -> str:
    if len(required) == 1:
        return f"Every {output.word} forecast needs it."
    return f"Every {output.word} forecast needs all {len(required)} {_WORDS_FOR_IDS.get(output.type, 'ids')}."

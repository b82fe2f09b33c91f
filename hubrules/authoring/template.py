"""`template`: every row of a round, with derived columns filled in and values blank."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules import kernels as k
from hubrules.authoring.end_dates import EndDates
from hubrules.authoring.path_values import on_unknown_columns, path_choices
from hubrules.authoring.rows import RowPlan, forecast_table, most_rows, row_count, rows_by_plan
from hubrules.config.model import Hub, RoundGroup
from hubrules.errors import HubrulesError
from hubrules.layout.rounds import group_of
from hubrules.reading.unknown_values import unknown_value_hint
from hubrules.reading.vocabulary import vocabularies
from hubrules.scalars import is_of_type
from hubrules.wording import listed, quoted, suggestion
from hubrules.writing.grid import Choices, formulas, free_choices
from hubrules.writing.table import OutputTable

MOST_ROWS = 2_000_000
_FORM_OF_ONLY = "--only takes COLUMN=VALUE (in Python, only={COLUMN: VALUE})"

# The values to keep of some columns, in the hub's spelling.
Narrowing = Mapping[str, Sequence[str]]


class Blank(NamedTuple):
    """A template, and notes on the columns that the config has no formula for."""

    table: OutputTable
    notes: tuple[str, ...]


def blank_forecast(hub: Hub, round: str, only: Narrowing, output: Path | None = None) -> Blank:
    """`only` may give the hub's own parts of the file's path too, and so may `output`."""
    group = group_of(hub, round)
    of_the_path = path_choices(hub, only, output)
    only = {name: values for name, values in only.items() if name not in hub.forecasts.own_parts}
    _check_narrowing(hub, group, only)
    end_dates = EndDates(hub, round, chosen=only)
    plans = [plan._replace(choices={**plan.choices, **of_the_path}) for plan in _plans(hub, group, only, end_dates)]
    if most_rows(plans) > MOST_ROWS:
        raise _too_many_rows(plans)
    tables = rows_by_plan(hub, round, plans) if most_rows(plans) else []
    size = sum(map(row_count, tables))
    if not size:
        raise HubrulesError("no task takes those values together, or the hub's rules refuse them")
    table = forecast_table(hub, round, tables, k.repeat("", size, k.TEXT), of_the_path)
    return Blank(table, (*end_dates.notes, *on_unknown_columns(hub, group, of_the_path)))


def _check_narrowing(hub: Hub, group: RoundGroup, only: Narrowing) -> None:
    derived = formulas(hub, group)
    narrowable = [name for name in group.unit_columns if name not in derived]
    if hub.output_columns.type not in hub.output_columns.absent:
        narrowable.append(hub.output_columns.type)
    for name, values in only.items():
        if name not in narrowable:
            message = f"{_FORM_OF_ONLY}, and cannot narrow {quoted(name)}"
            raise _with_hint(message, suggestion(name, narrowable))
        vocabulary = vocabularies(hub, group)[name]
        for value in values:
            if value in vocabulary.values:
                continue
            if vocabulary.open and value and is_of_type(value, vocabulary.type):
                continue
            raise _with_hint(f"the hub has no {name} {quoted(value)}", unknown_value_hint(value, vocabulary.values))


def _plans(hub: Hub, group: RoundGroup, only: Narrowing, end_dates: EndDates) -> list[RowPlan]:
    wanted_types = only.get(hub.output_columns.type)
    plans = []
    for task in group.tasks:
        dates = end_dates.of(task)
        inferred = {name: formula for name, formula in dates.items() if formula}
        free = {name: allowed for name, allowed in free_choices(hub, group, task).items() if name not in dates}
        choices = _narrowed(free, only)
        for output in task.outputs:
            if wanted_types is None or output.word in wanted_types:
                plans.append(RowPlan(task=task, output=output, choices=choices, inferred=inferred))
    return plans


def _narrowed(free: Mapping[str, Sequence[str | None] | None], only: Narrowing) -> Choices:
    choices: dict[str, Sequence[str | None]] = {}
    if unsaid := [name for name, allowed in free.items() if allowed is None and name not in only]:
        flags = " ".join(f"--only {name}=VALUE" for name in unsaid)
        how = _how_to_narrow(flags, {name: ["VALUE"] for name in unsaid})
        raise HubrulesError(f"the hub takes any {listed(unsaid)}, so say which you want: {how}")
    for name, allowed in free.items():
        if allowed is None:
            choices[name] = only[name]
        elif name in only:
            choices[name] = [value for value in allowed if value in only[name]]
        else:
            choices[name] = allowed
    return choices


def _too_many_rows(plans: Sequence[RowPlan]) -> HubrulesError:
    """The error, which offers to narrow the column with the most values."""
    columns = [column for plan in plans for column in plan.choices.items()]
    message = f"this round has {most_rows(plans):,} rows, and a template may have {MOST_ROWS:,}"
    if not columns:
        return HubrulesError(message)
    name, values = max(columns, key=lambda column: len(column[1]))
    how = _how_to_narrow("--only " + quoted(f"{name}={values[0]}"), {name: values[:1]})
    return HubrulesError(f"{message}. Narrow it with --only, as in: {how}")


def _how_to_narrow(flags: str, only: Choices) -> str:
    return f"{flags} (in Python, only={json.dumps(only)})"


def _with_hint(message: str, hint: str | None) -> HubrulesError:
    return HubrulesError(f"{message}. {hint}" if hint else f"{message}.")

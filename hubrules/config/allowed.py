"""Expand every set that a config declares: the rounds, the values of columns and tasks, and the output types' ids."""

from functools import lru_cache
from typing import Any, NamedTuple

from hubrules.config.declarations import Declarations
from hubrules.config.draft import Draft, present
from hubrules.config.file_patterns import FilePatterns, file_patterns
from hubrules.config.model import Output, ValueSet
from hubrules.config.outputs import build_output
from hubrules.config.rounds import round_ids
from hubrules.config.sets.builder import SetBuilder
from hubrules.documents.document import Place
from hubrules.scalars import NULLS, TYPE_WORDS, ColumnType, as_number, is_of_type, spell
from hubrules.wording import quoted, suggestion


class AllowedValues(NamedTuple):
    """A config's sets, expanded. A column has None where the config gives it no such set."""

    rounds: list[list[str]]  # The ids of each entry of "rounds".
    columns: dict[str, ValueSet | None]
    lookups: dict[str, ValueSet | None]  # Sets that give a column's values attributes, and do not limit them.
    tasks: dict[str, dict[str, ValueSet]]  # By task, and then by column.
    outputs: dict[str, list[Output]]  # By task.
    files: FilePatterns


def allowed_values(sets: SetBuilder, declared: Declarations) -> AllowedValues:
    rounds = round_ids(sets)
    sets.take_rounds(list(dict.fromkeys(id for entry in rounds for id in entry)))
    columns: dict[str, ValueSet | None] = dict.fromkeys(declared.columns)
    lookups: dict[str, ValueSet | None] = dict.fromkeys(declared.columns)
    for name, spec in declared.columns.items():
        if "values" in spec:
            place = ("columns", name, "values")
            columns[name] = sets.build(spec["values"], place, name)
            _check_values(sets.draft, columns[name], place, name, spec["type"], within=None)
        if "lookup" in spec:
            lookups[name] = sets.build(spec["lookup"], ("columns", name, "lookup"), name)
    tasks = {}
    outputs = {}
    for name, spec in declared.tasks.items():
        tasks[name] = _task_values(sets, declared, name, columns)
        outputs[name] = _task_outputs(sets, declared, name, spec)
    files = file_patterns(sets, declared, [id for entry in rounds for id in entry])
    return AllowedValues(rounds=rounds, columns=columns, lookups=lookups, tasks=tasks, outputs=outputs, files=files)


def _task_values(
    sets: SetBuilder, declared: Declarations, task: str, column_values: dict[str, ValueSet | None]
) -> dict[str, ValueSet]:
    """The values of each column that a task narrows."""
    narrowed = {}
    specs = declared.tasks[task].get("values") or {}
    for column, spec in specs.items():
        place = ("tasks", task, "values", column)
        if not sets.draft.knows(column, declared.columns, place, "column"):
            continue
        if values := sets.build(spec, place, column):
            type = declared.columns[column]["type"]
            _check_values(sets.draft, values, place, column, type, within=column_values[column])
            narrowed[column] = values
    return narrowed


def _task_outputs(sets: SetBuilder, declared: Declarations, task: str, spec: dict[str, Any]) -> list[Output]:
    outputs = [
        build_output(sets, word, present(output), ("tasks", task, "outputs", word), declared.columns)
        for word, output in present(spec.get("outputs")).items()
    ]
    if not outputs:
        sets.draft.fault(("tasks", task), f'the task {quoted(task)} lacks "outputs"', 'As in: {"median": {}}')
    return outputs


def _check_values(
    draft: Draft, values: ValueSet | None, place: Place, column: str, type: ColumnType, within: ValueSet | None
) -> None:
    """Blame the first value that is not of its column's type, or not `within` the column's own values."""
    if values is None:
        return
    for value in values.filled:
        if not _is_spelt_as(value, type):
            hint = "Write an empty cell as null." if value in NULLS else None
            draft.fault(place, f"{quoted(value)} is not {TYPE_WORDS[type]}, as {column} must be", hint)
            return
        if within and value not in within.members:
            draft.fault(place, f"{quoted(value)} is not among the values of {column}", suggestion(value, within.filled))
            return


@lru_cache(maxsize=4096)  # Tasks and rounds share most of their values.
def _is_spelt_as(value: str, type: ColumnType) -> bool:
    """Whether a value is of a type, and in the one spelling that we give it."""
    if type == "number":
        number = as_number(value)
        return number is not None and spell(number) == value
    return value != "" and is_of_type(value, type)

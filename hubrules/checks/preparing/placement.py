"""Find the task and output type of each row, without ever listing the combinations that a hub allows.

Each output type of each task is one bit of an integer, so that an integer is a set of them: the candidates. A value's
candidates are those that take it, and a row's are those that all its values share. Rows whose values have the same
candidates are alike, so only one of each sort needs judging.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, Output, OutputColumns, RoundGroup, Task, ValueSet
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.forecast import Forecast
from hubrules.reading.vocabulary import BAD
from hubrules.reuse import reusing_the_last

_FAULTY = -1  # The candidates of a faulty cell. Every bit is set, so it rules none out.


class TaskOutput(NamedTuple):
    """One output type of one task: what a row can be for."""

    task: Task
    output: Output


class DeadEnd(NamedTuple):
    """The column that ruled out a row's last candidates, those candidates, and the columns that had left only them."""

    column: str
    candidates: int
    narrowed_by: tuple[str, ...]


class RowFit(NamedTuple):
    """Where a row could belong. It is in doubt if it has a faulty cell, or cells that do not go together."""

    candidates: int
    in_doubt: bool
    dead_end: DeadEnd | None = None
    tolerated: bool = False
    """Whether the hub lets the cause of the doubt pass. Such a row stands in for no other."""


class Placement(NamedTuple):
    """Where every row could belong: `alike` groups the rows, and `fits` has one answer for each group."""

    task_outputs: tuple[TaskOutput, ...]
    alike: Keys
    fits: tuple[RowFit, ...]

    def mask(self, chosen: Sequence[bool]) -> Array:
        """From a choice for each of `fits`, one for each row."""
        if all(chosen):
            return k.repeat(True, len(self.alike.ids), k.BOOL)
        return pa.array(chosen, k.BOOL).take(self.alike.ids)

    def rows(self, chosen: Sequence[bool]) -> Array:
        """The rows of those of `fits` that are chosen."""
        return k.rows_of(self.mask(chosen)) if any(chosen) else k.NO_ROWS

    def rows_in_doubt(self) -> Array:
        return self.rows([fit.in_doubt for fit in self.fits])

    def refused_rows(self) -> Array:
        """The rows that are in doubt for a fault that must be mended."""
        return self.rows([fit.in_doubt and not fit.tolerated for fit in self.fits])


class Clash(NamedTuple):
    """Rows whose cell in `column` does not go with their others. The other fields are of the first such row."""

    column: str
    rows: Array
    value: Any
    """None if the cells are empty."""
    beside: Mapping[str, Any]
    """The cells that it does not go with."""
    options: list[str | None]
    """What would go with them; empty where the hub gives no list."""

    @property
    def code(self) -> str:
        return "missing-value" if self.value is None else "bad-combination"


class _ColumnTable(NamedTuple):
    """What one column says of where a row belongs."""

    allowed: list[ValueSet | None]
    """For each task's output type, the values that it takes, or None if it takes any."""
    candidates: Mapping[Any, int]
    candidates_of_unlisted: int


def place_rows(forecast: Forecast) -> Placement:
    """The tasks and output types that each row could be for."""
    task_outputs = _task_outputs(forecast.group)
    everywhere = (1 << len(task_outputs)) - 1
    candidates = {
        name: _candidates_of_values(forecast, name, table, everywhere)
        for name, table in _column_tables(forecast.hub, forecast.group).items()
    }
    return _placement(forecast.size, task_outputs, tuple(candidates.items()))


@reusing_the_last
def _placement(
    size: int, task_outputs: tuple[TaskOutput, ...], candidates: Sequence[tuple[str, Categorical]]
) -> Placement:
    everywhere = (1 << len(task_outputs)) - 1
    columns = {name: _each_once(column) for name, column in candidates}
    alike = k.grouped(columns.values(), size)
    examples = alike.first_rows()
    of_examples = {name: _values_at(column, examples) for name, column in columns.items()}
    fits = []
    for example in range(alike.size):
        by_column = {name: candidates[example] for name, candidates in of_examples.items()}
        fits.append(_fit(by_column, everywhere))
    return Placement(task_outputs=task_outputs, alike=alike, fits=tuple(fits))


def _task_outputs(group: RoundGroup) -> tuple[TaskOutput, ...]:
    return tuple(TaskOutput(task=task, output=output) for task in group.tasks for output in task.outputs)


@lru_cache(maxsize=128)
def _column_tables(hub: Hub, group: RoundGroup) -> Mapping[str, _ColumnTable]:
    """A table for each column that places a row.

    The later of two columns gets the blame, so targets come first, and those derived with no formula last.
    """
    task_outputs = _task_outputs(group)
    tables = {}
    columns = [column for column in group.columns.values() if column.equals or not column.derived]
    columns.sort(key=lambda column: column.name not in hub.target_columns)
    if hub.policy.derived_in_combination:
        columns += [column for column in group.columns.values() if column.derived and not column.equals]
    for column in columns:
        allowed = [group.allowed(task, column.name) for task, _ in task_outputs]
        tables[column.name] = _column_table(allowed, has_formula=column.equals is not None)
    names = hub.output_columns
    tables[names.type] = _column_table([ValueSet((output.word,)) for _, output in task_outputs])
    tables[names.id] = _id_table([output for _, output in task_outputs])
    return tables


def _id_table(outputs: Sequence[Output]) -> _ColumnTable:
    """An output type that takes any id takes the empty cell too."""
    table = _column_table([None if output.any_id else output.ids for output in outputs])
    take_any = sum(1 << bit for bit, output in enumerate(outputs) if output.any_id)
    return table._replace(candidates={**table.candidates, None: table.candidates[None] | take_any})


def _column_table(allowed: list[ValueSet | None], *, has_formula: bool = False) -> _ColumnTable:
    take_any = 0
    takers: dict[ValueSet, int] = {}
    for bit, value_set in enumerate(allowed):
        if value_set is None:
            take_any |= 1 << bit
        else:
            takers[value_set] = takers.get(value_set, 0) | 1 << bit
    # An empty cell is not "any value", but a formula may rightly give one.
    candidates: dict[Any, int] = {None: take_any if has_formula else 0, BAD: _FAULTY}
    for value_set, bits in takers.items():
        for value in value_set.values:
            candidates[value] = candidates.get(value, take_any) | bits
    return _ColumnTable(allowed=allowed, candidates=candidates, candidates_of_unlisted=take_any)


def _candidates_of_values(forecast: Forecast, name: str, table: _ColumnTable, everywhere: int) -> Categorical:
    """The column, with each value's candidates in its place."""
    cells = forecast.cells[name]
    of_values = [table.candidates.get(value, table.candidates_of_unlisted) for value in cells.values]
    if name == forecast.group.round_column and forecast.round not in forecast.hub.rounds:
        of_values = [_FAULTY if bits == _FAULTY else everywhere for bits in of_values]
    if _fault_leaves_no_doubt(forecast, name):
        of_values = [everywhere if bits == _FAULTY else bits for bits in of_values]
    return Categorical(of_values, cells.codes)


def _each_once(column: Categorical) -> Categorical:
    """The column with one code for equal candidates. Where all cells have the same, there are no codes."""
    code_of = {bits: code for code, bits in enumerate(dict.fromkeys(column.values))}
    if len(code_of) <= 1:
        return Categorical(list(code_of), None)
    return Categorical(list(code_of), column.spread([code_of[bits] for bits in column.values], k.INT))


def _fault_leaves_no_doubt(forecast: Forecast, name: str) -> bool:
    """Whether a row's unit is known though this cell is faulty, as it is where the cell follows from the others."""
    if name == forecast.group.round_column and forecast.mixed_rounds:
        return False
    column = forecast.group.columns.get(name)
    return column is not None and column.derived


def _values_at(column: Categorical, rows: Array) -> list[int]:
    if column.codes is None:
        return list(column.values) * len(rows)
    return [column.values[code] for code in column.codes.take(rows).to_pylist()]


def _fit(candidates_by_column: Mapping[str, int], everywhere: int) -> RowFit:
    """Narrow one row's candidates, column by column."""
    left = everywhere
    narrowed_by: list[str] = []
    for name, candidates in candidates_by_column.items():
        narrowed = left & candidates
        if not narrowed:
            dead_end = DeadEnd(column=name, candidates=left, narrowed_by=tuple(narrowed_by))
            return RowFit(candidates=everywhere, in_doubt=True, dead_end=dead_end)
        if narrowed != left:
            narrowed_by.append(name)
        left = narrowed
    return RowFit(candidates=left, in_doubt=_FAULTY in candidates_by_column.values())


def find_clashes(forecast: Forecast, placement: Placement) -> tuple[Clash, ...]:
    """The rows that fit nowhere, by the column that settles it. Those where it is empty are a clash of their own."""
    columns = [fit.dead_end.column if fit.dead_end else None for fit in placement.fits]
    clashes = []
    for name in dict.fromkeys(columns):
        if name is None:
            continue
        rows = placement.rows([column == name for column in columns])
        is_empty = forecast.cells[name].take(rows).holds(None)
        for part in (rows.filter(is_empty), rows.filter(pc.invert(is_empty))):
            if len(part):
                clashes.append(_clash(forecast, placement, part))
    return tuple(clashes)


def _clash(forecast: Forecast, placement: Placement, rows: Array) -> Clash:
    row = k.first(rows)
    dead_end = placement.fits[placement.alike.ids[row].as_py()].dead_end
    assert dead_end is not None
    table = _column_tables(forecast.hub, forecast.group)[dead_end.column]
    return Clash(
        column=dead_end.column,
        rows=rows,
        value=forecast.cells[dead_end.column].at(row),
        beside={name: forecast.cells[name].at(row) for name in dead_end.narrowed_by},
        options=_options(table, dead_end.candidates),
    )


def _options(table: _ColumnTable, candidates: int) -> list[str | None]:
    options: list[str | None] = []
    for bit, value_set in enumerate(table.allowed):
        if candidates & (1 << bit):
            if value_set is None:
                return []
            options += value_set.values
    return list(dict.fromkeys(options))


def without_clashing_cells(forecast: Forecast, placement: Placement) -> Forecast:
    """The forecast with the cells that do not go together marked as faulty."""
    suspects = [_suspects(fit, forecast.hub.output_columns) for fit in placement.fits]
    for name in forecast.cells:
        chosen = [name in columns for columns in suspects]
        if any(chosen):
            forecast = forecast.with_faulty_cells(name, placement.mask(chosen))
    return forecast


def _suspects(fit: RowFit, names: OutputColumns) -> tuple[str, ...]:
    """The columns that may hold the wrong cell: any of those that disagree. An id is blamed alone."""
    dead_end = fit.dead_end
    if dead_end is None or fit.tolerated:
        return ()
    if dead_end.column == names.id:
        return (names.id,)
    if dead_end.column == names.type:
        return (names.type, names.id, *dead_end.narrowed_by)
    return (dead_end.column, *dead_end.narrowed_by)

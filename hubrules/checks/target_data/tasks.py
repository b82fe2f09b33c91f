"""Hold the rows of a hubverse dataset against the hub's tasks."""

from collections.abc import Container, Iterator, Mapping
from functools import reduce

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.target_data.form import HubverseForm, listed_columns
from hubrules.config.model import Hub, Output, RoundGroup, Task
from hubrules.kernels import Array, Categorical
from hubrules.observed.roles import ID, TYPE
from hubrules.reading.sheet import Fault
from hubrules.reading.vocabulary import BAD
from hubrules.wording import listed, quoted

Cells = Mapping[str, Categorical]


def bad_combinations(hub: Hub, form: HubverseForm, cells: Cells, size: int) -> Iterator[Fault]:
    """Some task of some round takes each row's values together. A faulty cell fits any task."""
    judged = {name: cells[name] for name in [*listed_columns(hub, form), TYPE, ID] if name in cells}
    alike = k.grouped(judged.values(), size)
    first_rows = alike.first_rows()
    distinct = {name: column.take(first_rows) for name, column in judged.items()}
    fits = k.any_of(mask for _, mask in outputs_taking(hub, distinct, alike.size))
    if fits is None or not fits.false_count:
        return
    rows = k.rows_of(pc.invert(fits.take(alike.ids)))
    said = listed([f"{name} {quoted(column.at(k.first(rows)))}" for name, column in _sound(judged, k.first(rows))])
    hint = "Each value is the hub's, but they are of different tasks. Remove the row, or add its values to one task."
    yield Fault("bad-combination", f"no task of any round takes {said}", hint, rows=rows)


def _sound(cells: Cells, row: int) -> list[tuple[str, Categorical]]:
    return [(name, column) for name, column in cells.items() if column.at(row) is not BAD]


def outputs_taking(hub: Hub, cells: Cells, size: int) -> Iterator[tuple[Output, Array]]:
    """Each output type of each task, in each group of rounds, with the mask of the rows that could be its."""
    for group in hub.groups:
        for task in group.tasks:
            masks = [_is_allowed(group, task, name, cells[name]) for name in hub.columns if name in cells]
            of_task = reduce(pc.and_, masks, k.repeat(True, size, k.BOOL))
            for output in task.outputs:
                yield output, reduce(pc.and_, _fits_output(output, cells), of_task)


def _is_allowed(group: RoundGroup, task: Task, name: str, column: Categorical) -> Array:
    if name not in group.columns:
        return _among(column, {None})
    if allowed := group.allowed(task, name):
        return _among(column, allowed.members)
    if name == group.round_column:
        return _among(column, {*group.ids})
    return k.repeat(True, len(column.codes), k.BOOL)


def _fits_output(output: Output, cells: Cells) -> Iterator[Array]:
    if TYPE not in cells:
        return
    yield _among(cells[TYPE], {output.type, None})
    if ID in cells and output.type in ("pmf", "cdf") and output.ids:
        yield pc.or_(_among(cells[ID], output.ids.members), cells[TYPE].holds(None))


def _among(column: Categorical, allowed: Container[str | None]) -> Array:
    return column.spread([value is BAD or value in allowed for value in column.values], k.BOOL)

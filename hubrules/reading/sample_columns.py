"""Read samples that several columns identify, and give each the one id that the checks know it by."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, RoundGroup
from hubrules.kernels import Array, Categorical
from hubrules.reading.sheet import Fault
from hubrules.reading.splicing import replaced
from hubrules.reading.vocabulary import BAD
from hubrules.wording import listed, quoted, quoted_list


class NamedSamples(NamedTuple):
    """The column of ids, with one for each sample; and the faults in how rows are identified."""

    ids: Categorical
    faults: list[Fault]


def name_samples(hub: Hub, group: RoundGroup, cells: Mapping[str, Categorical], lacking: list[str]) -> NamedSamples:
    """`lacking` are the sample columns that the file leaves out, as one with no samples may."""
    names = hub.output_columns
    types = cells[names.type]
    words = {output.word for task in group.tasks for output in task.outputs if output.type == "sample"}
    is_sample = types.spread([word in words for word in types.values], k.BOOL)
    is_other = types.spread([word not in words and word is not BAD for word in types.values], k.BOOL)
    hint = f"A sample is identified by {listed(names.sample)}, and other rows leave those empty."

    faults = list(_needless_cells(names.id, cells[names.id], is_sample, types, hint))
    if lacking and is_sample.true_count:
        message = f"there is no column {quoted_list(lacking, 'or')}"
        faults.append(Fault("missing-column", message, hint=hint, column=lacking[0]))
    for name in names.sample:
        if name not in lacking:
            faults += _needless_cells(name, cells[name], is_other, types, hint)
            faults += _empty_cells(name, cells[name], is_sample, types, hint)
    rows = k.rows_of(is_sample)
    joined = _joined({name: cells[name].take(rows) for name in names.sample}, len(rows))
    return NamedSamples(ids=replaced(cells[names.id], is_sample, joined), faults=faults)


def _needless_cells(name: str, column: Categorical, among: Array, types: Categorical, hint: str) -> Iterator[Fault]:
    is_filled = column.spread([isinstance(cell, str) for cell in column.values], k.BOOL)
    rows = k.rows_of(pc.and_(among, is_filled))
    if len(rows):
        row = k.first(rows)
        message = f"{name} is {quoted(column.at(row))}, and must be empty in a {quoted(types.at(row))} row"
        yield Fault("bad-combination", message, hint=hint, rows=rows, column=name)


def _empty_cells(name: str, column: Categorical, among: Array, types: Categorical, hint: str) -> Iterator[Fault]:
    rows = k.rows_of(pc.and_(among, column.holds(None)))
    if len(rows):
        message = f"{name} is empty, and needs a value in a {quoted(types.at(k.first(rows)))} row"
        yield Fault("missing-value", message, hint=hint, rows=rows, column=name)


def _joined(columns: Mapping[str, Categorical], size: int) -> Categorical:
    """An id for each combination of cells, as in "3/12". It is faulty if one of them is, or is empty."""
    samples = k.grouped(columns.values(), size)
    firsts = [column.take(samples.first_rows()) for column in columns.values()]
    parts = [[column.values[code] for code in column.codes.to_pylist()] for column in firsts]
    return Categorical([_id_of(cells) for cells in zip(*parts, strict=True)], samples.ids.cast(k.INT))


def _id_of(cells: tuple[Any, ...]) -> Any:
    if not all(isinstance(cell, str) for cell in cells):
        return BAD
    return "/".join(repr(cell) if "/" in cell else cell for cell in cells)

"""Finish the columns of a forecast that we make: a template, an example or an ensemble."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, Output
from hubrules.expressions.compile import Frame
from hubrules.kernels import Array
from hubrules.reading.column_types import column_types
from hubrules.reading.vocabulary import vocabularies
from hubrules.writing.table import OutputTable, as_text


def with_sample_columns(hub: Hub, output: Output, columns: dict[str, Array]) -> dict[str, Array]:
    """Where several columns identify a sample, the last has its number and the others have 1."""
    names = hub.output_columns
    size = len(columns[names.id])
    empty = pa.nulls(size, k.TEXT)
    if output.type != "sample" or not names.sample:
        return columns | dict.fromkeys(names.sample, empty)
    ones = dict.fromkeys(names.sample, k.repeat("1", size, k.TEXT))
    return columns | ones | {names.id: empty, names.sample[-1]: columns[names.id]}


def finished(hub: Hub, round: str, columns: Mapping[str, Array], of_the_path: Mapping[str, str]) -> OutputTable:
    """The columns as a file has them. `of_the_path` has the model and the other parts of its path, if known."""
    group = hub.rounds[round]
    columns = _worked_out(hub, round, columns, of_the_path)
    for name, vocabulary in vocabularies(hub, group).items():
        if vocabulary.lower_case and name in columns and columns[name].type == k.TEXT:
            columns[name] = pc.ascii_lower(columns[name])
    names = [name for name in columns if name not in hub.output_columns.absent]
    return OutputTable(names, [columns[name] for name in names], column_types(hub, group))


def _worked_out(hub: Hub, round: str, columns: Mapping[str, Array], of_the_path: Mapping[str, str]) -> dict[str, Array]:
    """With the columns that follow from the sender or from each row. One that needs more than is known stays."""
    columns = dict(columns)
    constants = {"round": round, **of_the_path}
    wanted = {*hub.columns_of_the_sender, *hub.columns_of_the_row}.intersection(columns)
    for name, column in hub.rounds[round].columns.items():
        if name in wanted and column.equals and column.equals.names <= {*columns, *constants}:
            inputs = {other: k.encode(columns[other]) for other in column.equals.names if other in columns}
            columns[name] = as_text(Frame(len(columns[name]), inputs, constants).categorical(column.equals))
    return columns

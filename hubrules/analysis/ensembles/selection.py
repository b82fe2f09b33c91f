"""Choose the units that an ensemble publishes, and the members of each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from hubrules import kernels as k
from hubrules.analysis.ensembles.panel import Mask, integers, mask
from hubrules.analysis.predictions import MODEL, Predictions
from hubrules.config.model import Hub, Output
from hubrules.expressions.compile import Frame
from hubrules.expressions.signatures import GROUPED
from hubrules.expressions.tree import Node
from hubrules.kernels import Array, Categorical
from hubrules.observed.units import TaskUnits, constant_column

Facts = Mapping[str, Mapping[str, Any]]
"""By a member's id, the values of the `model.` names and of the parts of its file's path."""


def holds_for(hub: Hub, test: Node | None, units: TaskUnits, output: Output) -> Array:
    """Whether a test of task columns and the output type holds for each unit. No test holds for all."""
    if test is None:
        return k.repeat(True, units.size, k.BOOL)
    return Frame(units.size, units.columns, {hub.output_columns.type: output.word}).holds(test)


def passing(hub: Hub, test: Node, of_task: Sequence[Predictions], facts: Facts) -> list[Mask]:
    """For each output type of one task, whether the test of members holds in all the rows of each forecast."""
    by = _groups(hub, of_task[0].units) if any(node.op in GROUPED for node in test.walk()) else []
    names = test.names.union(*(node.names for node in by))
    columns: dict[str, Categorical | Array] = {}
    for name in names:
        if name == hub.output_columns.value:
            columns[name] = pa.concat_arrays([sent.value for sent in of_task])
        else:
            columns[name] = k.concatenated([_in_each_row(hub, name, sent, facts) for sent in of_task])
    sizes = [len(sent.value) for sent in of_task]
    holds = mask(Frame(sum(sizes), columns, by=by).holds(test))

    passes = []
    for sent, in_rows in zip(of_task, np.split(holds, np.cumsum(sizes)[:-1]), strict=True):
        passes.append(np.bincount(integers(sent.unit.ids)[~in_rows], minlength=sent.units.size) == 0)
    return passes


def _groups(hub: Hub, units: TaskUnits) -> list[Node]:
    """What parts the rows for functions over a group: the model, and the config's `by` or else unit and type."""

    def column(name: str) -> Node:
        return Node(op="name", kind="text", text=name, value=name)

    within_model = hub.ensemble.by or map(column, (*units.group.unit_columns, hub.output_columns.type))
    return [column(MODEL), *within_model]


def _in_each_row(hub: Hub, name: str, sent: Predictions, facts: Facts) -> Categorical:
    if name == hub.output_columns.type:
        return constant_column(sent.output.word, len(sent.value))
    if name == hub.output_columns.id:
        return Categorical(sent.ids, sent.rank) if sent.ids else constant_column(None, len(sent.value))
    column = sent.units.columns.get(name)
    if column is None:
        models = sent.units.columns[MODEL]
        column = Categorical([facts[model].get(name) for model in models.values], models.codes)
    return column.take(sent.unit.ids)

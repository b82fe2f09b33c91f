"""Keep what teams wrote from acting as a formula, in a CSV file that is made from their forecasts."""

from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.kernels import Array
from hubrules.reading.vocabulary import vocabularies
from hubrules.wording import counted
from hubrules.writing.table import OutputTable, defused


class Defused(NamedTuple):
    """A table that is safe as CSV, and a note if that changes any cell."""

    table: OutputTable
    notes: tuple[str, ...]


def defuse_free_text(hub: Hub, table: OutputTable) -> Defused:
    """Values that the hub lists are the organisers' own, and stay as they are so that the table stays valid."""
    columns = []
    changed = 0
    for name, column in zip(table.names, table.columns, strict=True):
        risky = _risky_values(hub, name, column)
        if risky:
            is_risky = pc.is_in(column, value_set=pa.array(risky, k.TEXT))
            column = pc.if_else(is_risky, defused(column), column)
            changed += is_risky.true_count
        columns.append(column)
    if not changed:
        return Defused(table, ())
    cells = counted(changed, "cell")
    note = f"In CSV, an apostrophe stands before text that a spreadsheet would run as a formula ({cells})."
    return Defused(evolve(table, csv_columns=columns), (note,))


def _risky_values(hub: Hub, name: str, column: Array) -> list[str]:
    if column.type != k.TEXT:
        return []
    distinct = pc.unique(column)
    risky = set(distinct.filter(pc.not_equal(distinct, defused(distinct))).to_pylist())
    if not risky:
        return []
    for group in hub.groups:
        if vocabulary := vocabularies(hub, group).get(name):
            risky -= set(vocabulary.values)
    return sorted(risky)

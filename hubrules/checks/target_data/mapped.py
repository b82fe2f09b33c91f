"""Judge a table that is in a form of the hub's own, as `score` and rules would read it."""

from collections.abc import Iterator, Sequence
from functools import partial

import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.target_data.cells import judge_numbers
from hubrules.checks.target_data.rows import DataRows, Located, RowFault, blame, in_file
from hubrules.config.model import Hub, ObservedData
from hubrules.errors import Unreadable
from hubrules.findings import Finding
from hubrules.kernels import Categorical
from hubrules.observed.mapping import map_sheets, selected_rows
from hubrules.observed.notes import NONE_SELECTED
from hubrules.observed.read import DataSheet, UnusableFile
from hubrules.observed.roles import ID, TYPE, VERSION, Roles, choose_roles
from hubrules.observed.spelling import task_vocabularies
from hubrules.observed.table import DATE, Observations
from hubrules.reading.notation import rows_with_no_date
from hubrules.reading.sheet import Fault
from hubrules.wording import quoted


def judge_mapped(
    hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], label: str
) -> tuple[DataRows | None, list[Located]]:
    """The rows, if they can be read, and the faults of each file. Any notation will do that has one meaning."""
    try:
        roles = choose_roles(hub, config, sheets, None)
    except Unreadable as error:
        lines = sheets[0].sheet.header_lines if len(sheets) == 1 else ()
        return None, [Located(label, Finding("missing-column", error.message, error.hint, lines=lines))]
    found = []
    mended = []
    for data in sheets:
        data, faults = _with_sound_values(config, data, roles)
        mended.append(data)
        found += in_file(data, [*(fault for fault in data.sheet.faults if fault.code == "file-unreadable"), *faults])
    if any(fault.code == "file-unreadable" for data in sheets for fault in data.sheet.faults):
        return None, found
    if bad_dates := _bad_dates(hub, config, sheets, roles):
        return None, [*found, *bad_dates]
    try:
        table = map_sheets(hub, config, mended, roles, label)
    except UnusableFile as error:
        return None, [*found, _as_located(error)]
    if not table.size:
        return None, [Located(label, Finding("missing-rows", NONE_SELECTED, "Mend observed.where in hub.json."))]
    identity = {**table.columns, TYPE: table.types, VERSION: table.version}
    if roles.id:
        identity[ID] = table.ids
    value_name = sheets[0].names.get(next(iter(roles.values.values())), "the value")
    rows = DataRows(table=table, identity=identity, is_empty=pc.is_null(table.value), value_name=value_name)
    return rows, [*found, *_unknown_values(hub, table)]


def _bad_dates(hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], roles: Roles) -> list[Located]:
    """All of them, where the reader stops at the first."""
    name = roles.keys.get(DATE)
    if name is None:
        return []
    found: list[Located] = []
    for data in sheets:
        cells = data.texts(name)
        rows = k.rows_of(pc.and_(rows_with_no_date(cells, hub.rounds), selected_rows(config, data)))
        if len(rows):
            message = f"{data.names[name]} {quoted(cells.at(k.first(rows)))} is not a date, or could be two"
            found += in_file(data, [Fault("bad-type", message, "Write it as YYYY-MM-DD.", rows, data.names[name])])
    return found


def _as_located(error: UnusableFile) -> Located:
    """Once the values and dates are sound, what stops the reader in a row is a version."""
    finding = evolve(error.cause.finding, code="bad-type" if error.cause.line else "missing-column")
    return Located(error.file.label, finding)


def _with_sound_values(config: ObservedData, data: DataSheet, roles: Roles) -> tuple[DataSheet, list[Fault]]:
    """The sheet with 0 for each value that is no number, and their faults. Rows that `where` leaves out have none."""
    is_selected = selected_rows(config, data)
    cells = dict(data.cells)
    faults = []
    for name in roles.values.values():
        if name in cells:
            texts = data.texts(name)
            selected = pc.if_else(is_selected, texts.spread(texts.values, k.TEXT), k.scalar(None, k.TEXT))
            numbers, is_empty, found = judge_numbers(data.names[name], selected, data.sheet)
            cells[name] = pc.if_else(is_empty, numbers, numbers.fill_null(0.0))
            faults += [fault for fault in found if not fault.repair]
    return data._replace(cells=cells), faults


def _unknown_values(hub: Hub, table: Observations) -> Iterator[Located]:
    """A table may hold more than the hub forecasts, so these are only warnings."""
    for name, column in table.columns.items():
        vocabulary = task_vocabularies(hub).get(name)
        if vocabulary is None or vocabulary.open or vocabulary.type != "text":
            continue
        rows = k.rows_of(
            column.spread([bool(value) and value not in vocabulary.exact for value in column.values], k.BOOL)
        )
        if not len(rows):
            continue
        own_name = table.about.names.get(name, name)
        cure = f"If it is one of the hub's under another name, say so with observed.names.{name} in hub.json."
        fault = RowFault("unknown-value", partial(_is_unknown, own_name, column), cure, "warning", own_name)
        yield from blame(table, rows, fault)


def _is_unknown(name: str, column: Categorical, row: int) -> str:
    return f"{name} {quoted(column.at(row))} is none of the hub's, so no forecast is matched to it"

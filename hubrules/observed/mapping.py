"""Turn sheets into observations, of every version, once it is known what each column is."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, ObservedData, ValueSet
from hubrules.documents.dates import likely_orders
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.observed.mixed import with_mixed_series_marked
from hubrules.observed.read import DataSheet, blamed_on, refuse_damage
from hubrules.observed.roles import Roles, column_names
from hubrules.observed.spelling import id_vocabulary, respelt, task_vocabularies, type_vocabulary, types_of_words
from hubrules.observed.table import DATE, Observations, Provenance, end_to_end, series_column, values_in
from hubrules.observed.units import constant_column, days_later
from hubrules.observed.versions import read_versions
from hubrules.reading.names import plain_name
from hubrules.reading.notation import date_column, number_column
from hubrules.reading.vocabulary import Notation, Vocabulary
from hubrules.scalars import common_type
from hubrules.wording import quoted


def map_sheets(hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], roles: Roles, label: str) -> Observations:
    names = column_names(sheets)
    about = Provenance(
        label=label,
        names={key: names[name] for key, name in roles.keys.items()},
        spare=[names[name] for name in roles.spare],
    )
    tables = []
    for data in sheets:
        with blamed_on(data.file):
            refuse_damage(data, roles.used)
            _refuse_lacking_columns(hub, data, roles, names)
            tables += _map_sheet(hub, config, data, roles, about)
    return with_mixed_series_marked(end_to_end(tables), _spare_cells(config, sheets, roles))


def _spare_cells(config: ObservedData, sheets: Sequence[DataSheet], roles: Roles) -> dict[str, Categorical]:
    """The spare columns, row for row with the mapped table, which has a sheet's rows for each column of values."""
    names = column_names(sheets)
    spare = {}
    for name in roles.spare:
        parts = [data.texts(name).take(k.rows_of(selected_rows(config, data))) for data in sheets]
        spare[names[name]] = k.concatenated([part for part in parts for _ in roles.values])
    return spare


def _refuse_lacking_columns(hub: Hub, data: DataSheet, roles: Roles, names: dict[str, str]) -> None:
    """One file of a folder may lack only what an empty cell could stand for: a horizon, or an id."""
    may_lack = {roles.id, *(roles.keys.get(column) for column in hub.observed.horizons)}
    for name in roles.used:
        if name not in data.cells and name not in may_lack:
            message = f"it has no column {quoted(names[name])}, which other files of the folder have"
            raise Unreadable(message, "The files of a folder must be parts of one table.")


def _map_sheet(hub: Hub, config: ObservedData, data: DataSheet, roles: Roles, about: Provenance) -> list[Observations]:
    """A table for each column of values."""
    sheet = data.sheet
    near = list(hub.rounds)
    columns = _task_columns(hub, config, data, roles)
    is_selected = selected_rows(config, data)
    is_needed = pc.and_(is_selected, _could_be_forecast(hub, columns, sheet.size))

    def read(name: str, reader: Callable[..., Any]) -> Any:
        """A faulty cell stops nothing if it is in a row that no forecast could be matched to."""
        try:
            return reader(data.names[name], data.cells[name], sheet)
        except Unreadable:
            return reader(data.names[name], _blanked(data.texts(name), is_needed), sheet)

    if DATE in roles.keys:
        dates = read(roles.keys[DATE], partial(date_column, near=near))
        columns = {DATE: days_later(dates, config.shift_days), **columns}
    version = constant_column(None, sheet.size)
    if roles.version:
        version = read(roles.version, partial(read_versions, zone=hub.timezone, near=near))
    rows = Observations(
        columns=columns,
        value=pa.nulls(sheet.size, k.FLOAT),
        types=types_of_words(hub, _respelt(data, roles.type, type_vocabulary(hub))),
        ids=_respelt(data, roles.id, id_vocabulary(hub), numeric=True),
        version=version,
        file=Categorical([data.file], k.repeat(0, sheet.size)),
        line=sheet.line_numbers.cast(k.LONG),
        about=about,
    )
    tables = []
    for target, name in roles.values.items():
        series = {series_column(hub): constant_column(target, sheet.size)} if target else {}
        tables.append(rows._replace(columns=columns | series, value=read(name, number_column)).only(is_selected))
    return tables


def _task_columns(hub: Hub, config: ObservedData, data: DataSheet, roles: Roles) -> dict[str, Categorical]:
    columns = {}
    for column, vocabulary in task_vocabularies(hub).items():
        if column in roles.keys:
            columns[column] = _respelt(data, roles.keys[column], vocabulary, config.names.get(column))
        elif column in roles.fill:
            columns[column] = respelt(constant_column(roles.fill[column], data.sheet.size), vocabulary, Notation())
    return columns


def _respelt(
    data: DataSheet,
    name: str | None,
    vocabulary: Vocabulary,
    other_names: Mapping[str, str] | None = None,
    *,
    numeric: bool = False,
) -> Categorical:
    cells = data.texts(name or "")
    notation = Notation(decimal_commas=data.sheet.separator != ",")
    if vocabulary.has_dates:
        allowed = None if vocabulary.open else vocabulary.exact
        notation = notation._replace(date_orders=likely_orders([(values_in(cells), allowed)], vocabulary.values))
    return respelt(cells, vocabulary, notation, other_names, numeric=numeric)


def selected_rows(config: ObservedData, data: DataSheet) -> Array:
    """Whether each row has the values that `observed.where` asks for."""
    is_selected = k.repeat(True, data.sheet.size, k.BOOL)
    for name, value in config.where.items():
        wanted = Vocabulary(common_type([value]), [ValueSet((value,))], nullable=True)
        is_selected = pc.and_(is_selected, _respelt(data, plain_name(name), wanted).holds(value or None))
    return is_selected


def _could_be_forecast(hub: Hub, columns: Mapping[str, Categorical], size: int) -> Array:
    """Whether each row has only values that the hub knows."""
    could_be = k.repeat(True, size, k.BOOL)
    for name, column in columns.items():
        vocabulary = task_vocabularies(hub)[name]
        if not vocabulary.open:
            is_known = [value is None or value in vocabulary.exact for value in column.values]
            could_be = pc.and_(could_be, column.spread(is_known, k.BOOL))
    return could_be


def _blanked(cells: Categorical, kept: Array) -> Categorical:
    return k.encode(pc.if_else(kept, cells.spread(cells.values, k.TEXT), k.scalar(None, k.TEXT)))

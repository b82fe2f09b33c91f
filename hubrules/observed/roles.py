"""Settle what each column of an observed table is: by the config, by its name, or where only one could be it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hubrules import kernels as k
from hubrules.config.model import Hub, ObservedData
from hubrules.errors import Unreadable
from hubrules.kernels import Categorical
from hubrules.observed.cell_forms import are_dates, are_numbers, could_be_values, has_figures
from hubrules.observed.declared import DeclaredForm
from hubrules.observed.read import DataSheet
from hubrules.observed.spelling import id_vocabulary, task_vocabularies
from hubrules.observed.table import DATE, values_in
from hubrules.observed.units import date_columns
from hubrules.reading.names import plain_name
from hubrules.scalars import OTHER_NULLS, as_number, is_of_type
from hubrules.wording import listed, quoted, quoted_list, suggestion

# Hubverse's names.
VERSION = "as_of"
TYPE = "output_type"
ID = "output_type_id"
_TARGET = "target"


class Roles(NamedTuple):
    """The table's column for each purpose, by the plain form of its name.

    Attributes:
        keys: The column for the `DATE`, and for each task column that the table has.
        values: The column of values, under None; or else each target's.
        fill: The one value of each task column that the table lacks, as the config or the values' heading gives it.
        selecting: The columns by which `observed.where` chooses rows.
        unused: The columns with no purpose, and `spare` those of them that could be a task column.
    """

    keys: Mapping[str, str]
    values: Mapping[str | None, str]
    version: str | None
    type: str | None
    id: str | None
    fill: Mapping[str, str]
    selecting: Sequence[str]
    unused: Sequence[str]
    spare: Sequence[str]

    @property
    def used(self) -> list[str]:
        single = filter(None, [self.version, self.type, self.id])
        return [*self.keys.values(), *self.values.values(), *single, *self.selecting]


class _FreeColumns:
    """The columns of all a dataset's files, of which each can be taken for one purpose."""

    def __init__(self, sheets: Sequence[DataSheet]) -> None:
        self._sheets = sheets
        self.names = column_names(sheets)
        self.free = list(self.names)

    def take(self, names: Iterable[str | None]) -> str | None:
        """The first of these that is free."""
        for name in map(plain_name, filter(None, names)):
            if name in self.free:
                self.free.remove(name)
                return name
        return None

    def take_configured(self, name: str, key: str) -> str:
        if plain_name(name) not in self.names:
            hint = suggestion(name, list(self.names.values()))
            raise Unreadable(f"it has no column {quoted(name)}, which observed.{key} names", hint)
        self.take([name])
        return plain_name(name)

    def cells(self, name: str) -> Categorical:
        return k.concatenated([sheet.texts(name) for sheet in self._sheets])

    def texts(self, name: str) -> set[str]:
        """A column's distinct cells, less those that are empty."""
        texts = {text.strip() for sheet in self._sheets for text in values_in(sheet.texts(name))}
        return {text for text in texts if text and text.lower() not in OTHER_NULLS}

    def written(self, names: Iterable[str], last: str = "and") -> str:
        return quoted_list([self.names[name] for name in names], last)


def column_names(sheets: Sequence[DataSheet]) -> dict[str, str]:
    """Each column that any of the files has, as it is written, by its plain name."""
    return {plain: name for sheet in sheets for plain, name in sheet.names.items()}


def mapped_names(config: ObservedData) -> list[str]:
    """The plain names of the table's columns that the config speaks of."""
    single = filter(None, [config.date, config.value, config.version])
    return list(map(plain_name, [*single, *config.targets.values(), *config.columns.values(), *config.where]))


def choose_roles(hub: Hub, config: ObservedData, sheets: Sequence[DataSheet], form: DeclaredForm | None) -> Roles:
    """Raises `Unreadable` if the table has no values or no keys, or if a column could be either of two."""
    table = _FreeColumns(sheets)
    keys = {column: table.take_configured(name, "columns") for column, name in config.columns.items()}
    values = _configured_values(config, table)
    if config.date:
        keys[DATE] = table.take_configured(config.date, "date")
    version = table.take_configured(config.version, "version") if config.version else table.take([VERSION])
    type, id = _type_and_id(hub, table)
    keys = _keys_by_name(hub, table, keys, form)
    values = values or _values_by_name(hub, table)
    selecting = [table.take_configured(name, "where") for name in config.where]

    if DATE not in keys:
        keys |= _date_by_content(table)
    keys |= _task_columns_by_content(hub, config, table, keys)
    keys |= _target_by_usual_name(hub, config, table, keys, values)
    values = values or {None: _value_by_content(hub, table)}
    fill = {**_named_by_the_values(hub, keys, values), **config.fill}
    if not keys and not fill:
        message = f"it has no date ({listed(hub.scoring.date_columns, 'or')}) and none of the hub's columns"
        raise Unreadable(message, "Name its columns with observed.date and observed.columns in hub.json.")
    spare = [name for name in table.free if _could_be_a_key(table, name, keys.values())]
    return Roles(
        keys=keys,
        values=values,
        version=version,
        type=type,
        id=id,
        fill=fill,
        selecting=selecting,
        unused=table.free,
        spare=spare,
    )


def _type_and_id(hub: Hub, table: _FreeColumns) -> tuple[str | None, str | None]:
    """Under hubverse's names, or the hub's own. A plain table may have a "type" or a "level" of another sense."""
    own = hub.output_columns
    words = {plain_name(output.word) for task in hub.tasks for output in task.outputs}
    has_own_type = not words.isdisjoint(map(plain_name, table.texts(plain_name(own.type))))
    has_own_id = has_own_type or _are_categories(hub, table.texts(plain_name(own.id)))
    return table.take([TYPE, own.type if has_own_type else None]), table.take([ID, own.id if has_own_id else None])


def _are_categories(hub: Hub, texts: set[str]) -> bool:
    return bool(texts) and texts.issubset(id_vocabulary(hub).exact)


def _configured_values(config: ObservedData, table: _FreeColumns) -> dict[str | None, str]:
    if config.value:
        return {None: table.take_configured(config.value, "value")}
    return {target: table.take_configured(name, "targets") for target, name in config.targets.items()}


def _keys_by_name(
    hub: Hub, table: _FreeColumns, configured: Mapping[str, str], form: DeclaredForm | None
) -> dict[str, str]:
    """The configured keys, then the date, then each task column that the table has under the hub's name."""
    keys = dict(configured)
    for column in date_columns(hub):
        if column in keys and DATE not in keys:
            keys[DATE] = keys.pop(column)
    if DATE not in keys and (date := table.take(_names_of_the_date(hub, form))):
        keys[DATE] = date
    for column in task_vocabularies(hub):
        if column not in keys and (name := table.take([column])):
            keys[column] = name
    return keys


def _names_of_the_date(hub: Hub, form: DeclaredForm | None) -> list[str]:
    own_dates = date_columns(hub)
    names = [*own_dates, *hub.scoring.date_columns]
    if form and not _declares_round_and_horizon(hub, form):
        names.insert(0, form.date)
    if own_dates or any(task.date for task in hub.tasks):
        return names
    return [name for name in names if name not in hub.columns]  # Such a column holds the round.


def _declares_round_and_horizon(hub: Hub, form: DeclaredForm) -> bool:
    """Whether the declared date is a forecast's round, and not the day on which something was observed."""
    is_round = any(group.round_column == form.date for group in hub.groups)
    has_steps = any(name in hub.columns and hub.columns[name].type == "integer" for name in form.unit)
    return is_round and (has_steps or any(name in form.unit for name in date_columns(hub)))


def _values_by_name(hub: Hub, table: _FreeColumns) -> dict[str | None, str]:
    """The column with one of the usual names; failing that, the columns that are named as targets are."""
    if name := table.take(hub.scoring.value_columns):
        return {None: name}
    if len(hub.target_columns) != 1:
        return {}
    targets = task_vocabularies(hub)[hub.target_columns[0]].values
    plain_names = list(map(plain_name, targets))
    distinct = [target for target in targets if plain_names.count(plain_name(target)) == 1]
    return {target: name for target in distinct if (name := table.take([target]))}


def _date_by_content(table: _FreeColumns) -> dict[str, str]:
    """The one column of dates. A mistyped cell in it must not leave its place to the day of publication."""
    dated = [name for name in table.free if are_dates(table.texts(name))]
    if len(dated) > 1:
        message = f"the date could be {table.written(dated, 'or')}"
        raise Unreadable(message, "Name it with observed.date in hub.json.")
    return {DATE: dated[0]} if table.take(dated) else {}


def _task_columns_by_content(
    hub: Hub, config: ObservedData, table: _FreeColumns, keys: Mapping[str, str]
) -> dict[str, str]:
    """For a text column that the table lacks by name, the one column that holds some of its values."""
    found = {}
    for column, vocabulary in task_vocabularies(hub).items():
        if column in keys or column in config.fill or vocabulary.type != "text":
            continue
        # A plain number, such as 12, could be anything.
        telling = {value.casefold() for value in vocabulary.values if not is_of_type(value, "integer")}
        telling.update(map(str.casefold, config.names.get(column, ())))
        holders = [name for name in table.free if not telling.isdisjoint(map(str.casefold, table.texts(name)))]
        if len(holders) > 1:
            message = f"{column} could be {table.written(holders, 'or')}"
            raise Unreadable(message, f"Name it with observed.columns.{column} in hub.json.")
        # A table with no target is taken to be of the one that was forecast, so a sign of another is never let go.
        if holders and (column in hub.target_columns or not _may_be_divided(table, holders[0], keys.values())):
            found[column] = holders[0]
            table.take(holders)
    return found


def _target_by_usual_name(
    hub: Hub, config: ObservedData, table: _FreeColumns, keys: Mapping[str, str], values: Mapping[str | None, str]
) -> dict[str, str]:
    """Words under the heading "target" say what the rows are of, even if they are none of the hub's targets."""
    if len(hub.target_columns) != 1 or any(values.keys()):
        return {}
    (column,) = hub.target_columns
    if column in keys or column in config.fill or could_be_values(table.texts(_TARGET)):
        return {}
    return {column: _TARGET} if table.take([_TARGET]) else {}


def _may_be_divided(table: _FreeColumns, holder: str, keys: Iterable[str]) -> bool:
    """Whether another column of text may say which part of it a row is about, as a state does beside a country."""
    others = [name for name in table.free if name != holder and not are_numbers(table.texts(name))]
    if len(table.texts(holder)) > 1:
        others = [name for name in others if len(table.texts(name)) > 1]
    return any(_could_be_a_key(table, name, [holder, *keys]) for name in others)


def _value_by_content(hub: Hub, table: _FreeColumns) -> str:
    """The one column of numbers. Counts that are withheld or oddly written must not leave it to the population."""
    numeric = [name for name in table.free if could_be_values(table.texts(name))]
    if not any(has_figures(table.texts(name)) for name in numeric):
        numeric = []
    if len(numeric) == 1:
        table.take(numeric)
        return numeric[0]
    if numeric:
        hint = "Name it with observed.value in hub.json, or give each target's with observed.targets."
        raise Unreadable(f"the column of values could be {table.written(numeric, 'or')}", hint)
    message = f"it has no column of values, named {listed(hub.scoring.value_columns, 'or')}"
    raise Unreadable(
        message, f"Its columns are {table.written(table.names)}: name one with observed.value in hub.json."
    )


def _named_by_the_values(hub: Hub, keys: Mapping[str, str], values: Mapping[str | None, str]) -> dict[str, str]:
    """Values under the heading "flu" are of that disease, and not of whichever one was forecast."""
    named = {}
    for column, vocabulary in task_vocabularies(hub).items():
        if column in keys or column in hub.target_columns or vocabulary.type != "text":
            continue
        fitting = [value for value in vocabulary.values if plain_name(value) == values.get(None)]
        if len(fitting) == 1:
            named[column] = fitting[0]
    return named


def _could_be_a_key(table: _FreeColumns, name: str, keys: Iterable[str]) -> bool:
    """Not if it is empty, has fractions, or only restates a key, as a place's name does its code."""
    texts = table.texts(name)
    if not texts or any((as_number(text) or 0) % 1 for text in texts):
        return False
    if len(texts) == 1:
        return True
    cells = table.cells(name)
    return not any(k.follows_from(cells, table.cells(key)) for key in keys)

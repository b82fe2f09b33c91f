"""Take a caller's table in memory, and split one of many models and rounds into the forecasts that it holds."""

from collections.abc import Iterator, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.documents.dates import dates_by_order
from hubrules.errors import HubrulesError, Unreadable
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.arrow_columns import categorical_text
from hubrules.validation.jobs import InMemory
from hubrules.wording import clipped, listed, quoted

_MODEL_ID = "model_id"
_ROUND = "round"


def as_arrow(table: Any) -> Any:
    """A caller's table as Arrow's: it may be pandas', polars' or any other with Arrow's stream interface."""
    if not isinstance(table, pa.Table):
        try:
            table = pa.table(table)
        except (TypeError, ValueError, pa.ArrowException) as error:
            raise HubrulesError(f"this cannot be read as an Arrow table: {clipped(str(error), 200)}") from error
    # pandas hands on an index that is not a plain range as a column, though it need not be written.
    kept = [n for n, name in enumerate(table.column_names) if not name.startswith("__index_level_")]
    columns = [_without_views(table.column(n)) for n in kept]
    return pa.Table.from_arrays(columns, names=[table.column_names[n] for n in kept])


def _without_views(column: Any) -> Any:
    """polars hands on its text as views, which few of Arrow's kernels take, and which it does not write to Parquet."""
    if pa.types.is_string_view(column.type):
        return column.cast(pa.large_string())
    if pa.types.is_dictionary(column.type) and pa.types.is_string_view(column.type.value_type):
        return column.cast(pa.dictionary(column.type.index_type, pa.large_string()))
    return column


def split_forecasts(hub: Hub, table: Any) -> dict[FileName, InMemory]:
    """The rows of each model, round and series, as the file that would hold them."""
    if not table.num_rows:
        raise HubrulesError("the table of forecasts has no rows")
    models = _models(table)
    rounds = _rounds(hub, table)
    parts = _path_parts(hub, table)
    files = k.grouped([models, rounds, *parts.values()], table.num_rows)
    forecasts = {}
    for rows in _rows_of_each(files):
        first = k.first(rows)
        name = _file_name(hub, models.at(first), rounds.at(first))
        name = name._replace(parts=tuple((part, column.at(first)) for part, column in parts.items()))
        own = _own_columns(hub, rounds.at(first), table.take(rows))
        forecasts[name] = InMemory(own, row_numbers=pc.add(rows.cast(k.LONG), 1))
    return forecasts


def _texts(table: Any, name: str) -> Categorical:
    if table.column_names.count(name) > 1:
        raise HubrulesError(f"the table of forecasts has two columns named {quoted(name)}")
    try:
        return categorical_text(table[name], trusted=False)
    except Unreadable as error:
        raise HubrulesError(f"the table of forecasts cannot be read: {error.message}") from error


def _models(table: Any) -> Categorical:
    if _MODEL_ID not in table.column_names:
        raise HubrulesError(f'a table of forecasts needs a column "{_MODEL_ID}", to say whose each row is')
    models = _texts(table, _MODEL_ID)
    unnamed = k.rows_of(models.spread([not model for model in models.values], k.BOOL))
    if len(unnamed):
        raise HubrulesError(f"row {k.first(unnamed) + 1} of the table of forecasts has no {_MODEL_ID}")
    return models


def _path_parts(hub: Hub, table: Any) -> dict[str, Categorical]:
    """The columns that stand for the hub's own parts of a path. Only those that name a series are needed."""
    columns = {}
    for name, part in hub.forecasts.own_parts.items():
        if name in table.column_names:
            columns[name] = column = _texts(table, name)
            wrong = k.rows_of(column.spread([not part.takes(value or "") for value in column.values], k.BOOL))
            if len(wrong):
                row = k.first(wrong)
                cause = f"has the {name} {quoted(column.at(row))}, which must be {part.in_words}"
                raise HubrulesError(f"row {row + 1} of the table of forecasts {cause}")
        elif part.series:
            raise HubrulesError(f"a table of forecasts needs a column {quoted(name)}, to say each row's series")
    return columns


def _rounds(hub: Hub, table: Any) -> Categorical:
    """Each row's round: from a column "round", or the column in which the hub's files hold it."""
    wanted = list(dict.fromkeys(filter(None, [_ROUND, *(group.round_column for group in hub.groups)])))
    columns = {name: _texts(table, name) for name in wanted if name in table.column_names}
    if not columns and len(hub.rounds) == 1:
        return Categorical(list(hub.rounds), k.repeat(0, table.num_rows))
    if not columns:
        names = listed([quoted(name) for name in reversed(wanted)], "or")
        raise HubrulesError(f"a table of forecasts needs a column {names}, to say which round each row is for")
    alike = k.grouped(columns.values(), table.num_rows)
    rounds = []
    for row in alike.first_rows().to_pylist():
        cells = {name: column.at(row) for name, column in columns.items()}
        rounds.append(_round_of(hub, cells))
    return k.merged(rounds, alike.ids)


def _round_of(hub: Hub, cells: Mapping[str, str | None]) -> str:
    """A row that names none of the hub's rounds keeps its own word for it, and so is refused with the cause."""
    texts = {name: text for name, text in cells.items() if text}
    for name, text in texts.items():
        spellings = {text, *dates_by_order(text).values()}
        for round in sorted(spellings & hub.rounds.keys()):
            if name in (_ROUND, hub.rounds[round].round_column):
                return round
    return next(iter(texts.values()), "")


def _rows_of_each(groups: Keys) -> Iterator[Array]:
    order = pc.sort_indices(groups.ids)
    start = 0
    for size in k.sizes(groups).to_pylist():
        yield order[start : start + size]
        start += size


def _file_name(hub: Hub, model_id: str, round: str) -> FileName:
    """A model in a table needs no team."""
    team, _, model = model_id.partition("-")
    if team and model and hub.forecasts.has_team:
        return FileName(team, model, round)
    return FileName("", model_id, round)


def _own_columns(hub: Hub, round: str, table: Any) -> Any:
    """Less the columns that only say whose the rows are, and the empty ones that only other rounds have."""
    own = hub.rounds[round].columns if round in hub.rounds else hub.columns
    kept = []
    for n, name in enumerate(table.column_names):
        is_label = name in (_MODEL_ID, _ROUND, *hub.forecasts.own_parts)
        is_of_other_rounds = name in hub.columns and table.column(n).null_count == table.num_rows
        if name in own or not (is_label or is_of_other_rounds):
            kept.append(n)
    return table.select(kept)

"""The form that hubverse asks of a dataset: its columns, their types and values, and which of them tell rows apart."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hubrules.config.model import Hub, ValueSet
from hubrules.observed.declared import DeclaredForm
from hubrules.observed.find import ORACLE
from hubrules.observed.read import DataSheet
from hubrules.observed.roles import ID, TYPE, VERSION
from hubrules.observed.table import values_in
from hubrules.observed.units import date_columns
from hubrules.reading.vocabulary import Vocabulary
from hubrules.scalars import ColumnType, as_date

_R_TYPES: dict[str, ColumnType] = {
    "character": "text",
    "double": "number",
    "integer": "integer",
    "logical": "boolean",
    "Date": "date",
}
_NOT_IN_A_SERIES = ("value", "oracle_value", TYPE, ID)


class HubverseForm(NamedTuple):
    """What the files of one dataset must hold.

    Attributes:
        date: The column of dates, if there is one.
        required: The columns that must be there, and `optional` those that may.
        types: The type of each column that has one.
        identity: The columns in which no two rows may agree.
        no_series: The targets that may not be in it.
    """

    is_oracle: bool
    date: str | None
    value: str
    required: Sequence[str]
    optional: Sequence[str]
    types: Mapping[str, ColumnType]
    identity: Sequence[str]
    no_series: Collection[str]


def hubverse_form(
    hub: Hub, dataset: str, declared: DeclaredForm | None, sheets: Sequence[DataSheet], no_series: Collection[str]
) -> HubverseForm:
    """The form that is declared; or else the least that is asked of the columns which the sheets have."""
    is_oracle = dataset == ORACLE
    value = "oracle_value" if is_oracle else "observation"
    if declared:
        date: str | None = declared.date
        identity = _declared_identity(declared, is_oracle=is_oracle)
        extras = {name: _R_TYPES[type] for name, type in declared.extras.items()}
        required = [*identity, *extras, value]
        if declared.versioned:
            required.append(VERSION)
        optional = []
    else:
        present = list(dict.fromkeys(name for data in sheets for name in data.names.values()))
        date = _date_among(hub, present, sheets)
        extras = {}
        required = [*hub.target_columns[:1], *filter(None, [date]), value]
        if is_oracle and _has_probabilities(sheets):
            required += [TYPE, ID]
        optional = _optional_columns(hub, present, is_oracle=is_oracle)
        unversioned = [VERSION] if is_oracle else []
        identity = [name for name in dict.fromkeys([*required, *present]) if name not in (value, *unversioned)]
    return HubverseForm(
        is_oracle=is_oracle,
        date=date,
        value=value,
        required=list(dict.fromkeys(required)),
        optional=[name for name in optional if name not in required],
        types={**extras, **_types(hub, date, value)},
        identity=identity,
        no_series=() if is_oracle else no_series,
    )


def _declared_identity(declared: DeclaredForm, *, is_oracle: bool) -> list[str]:
    names = list(dict.fromkeys([declared.date, *declared.unit]))
    if is_oracle and declared.has_output_type_ids:
        names += [TYPE, ID]
    if declared.versioned and not is_oracle:
        names.append(VERSION)
    return names


def _date_among(hub: Hub, present: Sequence[str], sheets: Sequence[DataSheet]) -> str | None:
    """The hub's own column of dates, one with a usual name, or else the first that is all dates."""
    of_the_hub = [name for name, column in hub.columns.items() if column.type == "date"]
    for name in [*date_columns(hub), *hub.scoring.date_columns, *of_the_hub]:
        if name in present:
            return name
    for data in sheets:
        for plain, name in data.names.items():
            texts = values_in(data.texts(plain))
            if name != VERSION and texts and all(map(as_date, texts)):
                return name
    return None


def _has_probabilities(sheets: Sequence[DataSheet]) -> bool:
    return any(type in ("pmf", "cdf") for data in sheets for type in values_in(data.texts(TYPE)))


def _optional_columns(hub: Hub, present: Sequence[str], *, is_oracle: bool) -> list[str]:
    if is_oracle:
        return [*hub.columns, TYPE, ID, VERSION]
    has_its_value = "observation" in present
    return [name for name in present if name not in _NOT_IN_A_SERIES and (has_its_value or name in hub.columns)]


def _types(hub: Hub, date: str | None, value: str) -> dict[str, ColumnType]:
    types = {name: column.type for name, column in hub.columns.items()}
    types |= {TYPE: "text", ID: hub.output_columns.id_type, VERSION: "date", value: hub.output_columns.value_type}
    if date:
        types[date] = "date"
    return types


def listed_columns(hub: Hub, form: HubverseForm) -> list[str]:
    """The task columns whose values must be the hub's. A time series may have dates that no task has."""
    return [name for name in hub.columns if form.is_oracle or name != form.date]


def vocabulary_of(hub: Hub, form: HubverseForm, name: str) -> Vocabulary:
    """What a column may hold in any task of any round. Numbers are matched as in the hub's forecasts."""
    as_text = hub.policy.numbers_as_text
    outputs = [output for task in hub.tasks for output in task.outputs]
    if name == TYPE:
        return Vocabulary("text", [ValueSet(tuple(dict.fromkeys(output.type for output in outputs)))], nullable=True)
    if name == ID:
        ids = [output.ids for output in outputs if output.type in ("pmf", "cdf")]
        return Vocabulary("text", ids, nullable=True, as_text=as_text)
    if name not in listed_columns(hub, form):
        return Vocabulary(form.types[name], [None], nullable=name != form.date)
    sets: list[ValueSet | None] = []
    for group in hub.groups:
        if name not in group.columns:
            sets.append(ValueSet((None,)))
        elif name == group.round_column:
            sets.append(ValueSet(group.ids))
        else:
            sets += [group.allowed(task, name) for task in group.tasks]
    return Vocabulary(form.types[name], sets, as_text=as_text and form.types[name] == "number")

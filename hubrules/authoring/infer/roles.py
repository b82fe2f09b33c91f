"""Tell a forecast's columns apart by what they hold: the output type, its id, the target, and the rest."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.authoring.infer.specimen import Specimen, filled
from hubrules.config.declarations import defaults
from hubrules.config.model import OUTPUT_TYPES, POINT_TYPES
from hubrules.kernels import Array
from hubrules.reading.names import plain_name
from hubrules.scalars import as_number

_MOST_WORDS = 8
_FEWEST_SAMPLES = 10
WIDEST_SUM = 0.1
"""How far from 1 the sum of probabilities may be."""


class ColumnRoles(NamedTuple):
    """The columns that are not plain task columns. `sides` follow from the id, and `samples` stand in for it."""

    value: str
    type: str | None
    id: str | None
    target: str | None
    sides: tuple[str, ...] = ()
    samples: tuple[str, ...] = ()

    def task_columns(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in (self.value, self.type, self.id, *self.samples)]


def roles_of(specimen: Specimen) -> ColumnRoles:
    type = _column_of_standard_words(specimen)
    target = _named(specimen, defaults("target_columns"))
    others = [name for name in specimen.cells if name not in (type, target) and specimen.type_of(name) != "date"]
    id = _named(specimen, (defaults("output_columns")["id"], *OUTPUT_TYPES)) or _id_column(specimen, others, type)
    if id == type:
        id = _id_column(specimen, others, type)
    others = [name for name in others if name != id]
    if id and type is None:
        type = _column_of_own_words(specimen, others, id)
    roles = ColumnRoles(value=specimen.value_column, type=type, id=id, target=target)
    others = [name for name in others if name != type]
    return roles._replace(sides=_sides(specimen, others, roles), samples=_sample_columns(specimen, others, roles))


def _named(specimen: Specimen, usual_names: Iterable[str]) -> str | None:
    by_plain_name = {plain_name(name): name for name in specimen.cells}
    return next((by_plain_name[name] for name in usual_names if name in by_plain_name), None)


def _words(specimen: Specimen, name: str) -> list[str]:
    """A column's values, if it could hold output types."""
    values = specimen.cells[name].values
    if None in values or len(values) > _MOST_WORDS or specimen.type_of(name) != "text":
        return []
    return list(values)


def _column_of_standard_words(specimen: Specimen) -> str | None:
    for name, column in specimen.cells.items():
        if len(column.values) <= _MOST_WORDS and any(word.lower() in OUTPUT_TYPES for word in filled(column.values)):
            return name
    return _named(specimen, [defaults("output_columns")["type"]])


def _id_column(specimen: Specimen, names: Sequence[str], type: str | None) -> str | None:
    """The first column that behaves as ids do. The surer signs come first."""
    signs = (
        lambda name: type is not None and _is_empty_for_points(specimen, type, name),
        lambda name: are_levels(filled(specimen.cells[name].values)),
        lambda name: type is not None and _has_levels_for_quantiles(specimen, type, name),
        lambda name: _shares_out_probability(specimen, name),
        lambda name: _counts_samples(specimen, name, _FEWEST_SAMPLES),
    )
    for sign in signs:
        if found := next(filter(sign, names), None):
            return found
    return None


def _is_empty_for_points(specimen: Specimen, type: str, name: str) -> bool:
    rows = k.distinct_rows([specimen.cells[type], specimen.cells[name]])
    return all((cell is None) == (str(word).lower() in POINT_TYPES) for word, cell in rows) and any(
        cell is None for _, cell in rows
    )


def _has_levels_for_quantiles(specimen: Specimen, type: str, name: str) -> bool:
    rows = k.distinct_rows([specimen.cells[type], specimen.cells[name]])
    return are_levels(filled(cell for word, cell in rows if str(word).lower() == "quantile"))


def are_levels(texts: Collection[str]) -> bool:
    numbers = [as_number(text) for text in texts]
    return all(number is not None and 0 <= number <= 1 for number in numbers) and not set(numbers) <= {0, 1}


def distances_from_one(units: k.Keys, values: Array) -> Array:
    """How far each unit's sum is from 1."""
    return pc.abs(pc.subtract(k.aggregate(units, values, "sum"), 1.0))


def mostly_sum_to_one(distances: Array) -> bool:
    return bool(pc.less_equal(distances, WIDEST_SUM).true_count * 2 > len(distances))


def _shares_out_probability(specimen: Specimen, name: str) -> bool:
    if len(specimen.cells[name].values) < 2 or (pc.max(specimen.values).as_py() or 0) > 1 + WIDEST_SUM:
        return False
    unit = [other for other in specimen.cells if not specimen.determines([name], other)]
    return mostly_sum_to_one(distances_from_one(specimen.groups(unit), specimen.values))


def _counts_samples(specimen: Specimen, name: str, fewest: int) -> bool:
    """Whether it counts up from 0 or 1, and unlike a horizon has no other column that follows it."""
    if specimen.type_of(name) != "integer":
        return False
    numbers = [int(text) for text in filled(specimen.cells[name].values)]
    if len(numbers) < fewest or min(numbers) not in (0, 1) or max(numbers) > len(numbers):
        return False
    dates = [other for other in specimen.cells if specimen.type_of(other) == "date"]
    varying = [other for other in dates if len(specimen.cells[other].values) > 1]
    return not any(specimen.determines([name], other) for other in varying)


def _column_of_own_words(specimen: Specimen, names: Sequence[str], id: str) -> str | None:
    """A column of few words that says what the ids are: empty, numbers or text. Failing that, the one before them."""
    candidates = [name for name in names if _words(specimen, name)]
    for name in candidates:
        if _tells_forms_apart(specimen, name, id):
            return name
    for name in candidates:
        if "type" in plain_name(name).split("_") and len(_words(specimen, name)) == 1:
            return name
    if plain_name(id) in OUTPUT_TYPES or are_levels(filled(specimen.cells[id].values)):
        return None
    order = list(specimen.cells)
    before = order[order.index(id) - 1]
    return before if before in candidates and len(_words(specimen, before)) == 1 else None


def _tells_forms_apart(specimen: Specimen, name: str, id: str) -> bool:
    rows = k.distinct_rows([specimen.cells[name], specimen.cells[id]])
    forms = {(word, cell is None, as_number(cell or "") is None) for word, cell in rows}
    return len(forms) == len(_words(specimen, name)) and len({form[1:] for form in forms}) > 1


def _sides(specimen: Specimen, names: Sequence[str], roles: ColumnRoles) -> tuple[str, ...]:
    """The columns that change with the id, as a bin's end does with its start."""
    if roles.id is None:
        return ()
    sides = []
    for name in names:
        rest = [other for other in specimen.cells if other not in (name, roles.id)]
        has_as_many = len(specimen.cells[name].values) * 2 > len(specimen.cells[roles.id].values) > 2
        if has_as_many and specimen.determines([*rest, roles.id], name) and not specimen.determines(rest, name):
            sides.append(name)
    return tuple(name for name in sides if specimen.determines([roles.id, *filled([roles.target])], name))


def _sample_columns(specimen: Specimen, names: Sequence[str], roles: ColumnRoles) -> tuple[str, ...]:
    """The columns that number samples whose own ids are empty."""
    if roles.type is None or roles.id is None:
        return ()
    types = specimen.cells[roles.type]
    if ("sample", None) not in k.distinct_rows([types, specimen.cells[roles.id]]):
        return ()
    found = []
    for name in names:
        words = {word for word, cell in k.distinct_rows([types, specimen.cells[name]]) if cell is not None}
        is_horizon = plain_name(name) in defaults("observed")["horizons"]
        if words == {"sample"} and not is_horizon and _counts_samples(specimen, name, fewest=1):
            found.append(name)
    return tuple(found)

"""The checks on the rows of oracle output that stand for a pmf or a CDF."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.target_data.rows import DataRows, Located, RowFault, blame, unit_in_words
from hubrules.checks.target_data.tasks import outputs_taking
from hubrules.config.model import Hub
from hubrules.kernels import Array, Categorical
from hubrules.observed.roles import ID, TYPE
from hubrules.observed.table import Observations
from hubrules.patterns import rows_by_pattern
from hubrules.reading.vocabulary import BAD
from hubrules.scalars import spell
from hubrules.wording import quoted, quoted_list

_MARKS = {
    "pmf": "Write 1 for the category that came true, and 0 for each other.",
    "cdf": "Write 0 below the observation, and 1 from it up.",
}


def probabilities(hub: Hub, rows: DataRows) -> Iterator[Located]:
    """A unit has every id of its task, with 0 or 1 for each: one 1 in a pmf, and no 0 after a 1 in a CDF."""
    if ID not in rows.identity:
        return
    for type in _MARKS:
        yield from _not_zero_or_one(rows, type)
        for ids, table in _by_list_of_ids(hub, _without_repeats(rows), type):
            yield from _of_units(rows, type, ids, table)


def _not_zero_or_one(rows: DataRows, type: str) -> Iterator[Located]:
    table = rows.table
    is_other = pc.invert(_is_mark(table.value))
    is_wrong = pc.and_(table.types.holds(type), pc.or_(rows.is_empty, pc.and_(is_other, pc.is_valid(table.value))))

    def describe(row: int) -> str:
        value = table.value[row].as_py()
        return f"{rows.value_name} is {'empty' if value is None else spell(value)}, and must be 0 or 1 for a {type}"

    yield from blame(
        table, k.rows_of(is_wrong), RowFault("value-range", describe, _MARKS[type], column=rows.value_name)
    )


def _is_mark(values: Array) -> Array:
    return k.is_true(pc.or_(pc.equal(values, 0.0), pc.equal(values, 1.0)))


def _without_repeats(rows: DataRows) -> Observations:
    """The first of each set of rows that repeat one another, less the rows in doubt."""
    first_rows = k.grouped(rows.identity.values(), rows.table.size).first_rows()
    return rows.table.take(first_rows.filter(pc.invert(rows.in_doubt.take(first_rows))))


def _by_list_of_ids(hub: Hub, table: Observations, type: str) -> Iterator[tuple[Sequence[str], Observations]]:
    """Each list of ids that the hub has, with the rows of the units that are held to it.

    Where several tasks could be a unit's, it is the shortest list that has all its ids.
    """
    table = table.only(table.types.holds(type))
    if not table.size:
        return
    units = k.grouped(table.columns.values(), table.size)
    cells = {table.about.names.get(name, name): column for name, column in table.columns.items()}
    fitting: dict[tuple[str, ...], Array] = {}
    for output, mask in outputs_taking(hub, {**cells, TYPE: table.types, ID: table.ids}, table.size):
        if output.type == type and output.ids:
            ids = tuple(output.ids.filled)
            fitting[ids] = pc.or_(fitting[ids], mask) if ids in fitting else mask
    is_free = k.repeat(True, table.size, k.BOOL)
    for ids in sorted(fitting, key=len):
        is_its = pc.and_(is_free, k.aggregate(units, fitting[ids], "all").take(units.ids))
        is_free = pc.and_not(is_free, is_its)
        if is_its.true_count:
            yield ids, table.only(is_its)


def _of_units(rows: DataRows, type: str, ids: Sequence[str], table: Observations) -> Iterator[Located]:
    units = k.grouped(table.columns.values(), table.size)
    is_whole = pc.equal(k.sizes(units), len(ids))
    first_rows = units.first_rows()
    lacking = first_rows.filter(pc.invert(is_whole))
    lacking = lacking.filter(pc.invert(_near_doubt(rows, table.take(lacking))))

    def lacks(row: int) -> str:
        held = table.ids.take(k.rows_of(pc.equal(units.ids, units.ids[row])))
        absent = [id for id in ids if not held.holds(id).true_count]
        return f"the {type} of {unit_in_words(table, row)} has no row for {quoted_list(absent, 'or')}"

    yield from blame(table, lacking, RowFault("missing-rows", lacks, _MARKS[type], column=ID))
    is_sound = pc.and_(is_whole, k.aggregate(units, _is_mark(table.value), "all"))
    sound = table.only(is_sound.take(units.ids))
    if sound.size:
        yield from _not_one_true(sound) if type == "pmf" else _falling(sound, ids)


def _near_doubt(rows: DataRows, units: Observations) -> Array:
    """Whether some row in doubt could be one of each unit's."""
    doubtful = rows.table.only(rows.in_doubt)
    theirs: dict[str, Categorical] = {**doubtful.columns, TYPE: doubtful.types}
    ours = {**units.columns, TYPE: units.types}
    is_near = k.repeat(False, units.size, k.BOOL)
    if not units.size or not doubtful.size:
        return is_near
    for pattern in rows_by_pattern({name: column.holds(BAD) for name, column in theirs.items()}, doubtful.size):
        known = {name: column.take(pattern.rows) for name, column in theirs.items() if name not in pattern.flagged}
        is_near = pc.or_(is_near, pc.is_valid(k.lookup({name: ours[name] for name in known}, known, units.size)))
    return is_near


def _not_one_true(table: Observations) -> Iterator[Located]:
    """A unit with several is blamed on those rows, and one with none on its first."""
    units = k.grouped(table.columns.values(), table.size)
    sums = k.aggregate(units, table.value, "sum").take(units.ids)
    has_none = pc.and_(pc.equal(sums, 0.0), k.mask_of(units.first_rows(), table.size))
    is_one_of_several = pc.and_(pc.greater(sums, 1.0), pc.equal(table.value, 1.0))

    def describe(row: int) -> str:
        return f"the pmf of {unit_in_words(table, row)} sums to {spell(sums[row].as_py())}, not 1"

    rows = k.rows_of(pc.or_(has_none, is_one_of_several))
    yield from blame(table, rows, RowFault("sum-not-one", describe, _MARKS["pmf"]))


def _falling(table: Observations, ids: Sequence[str]) -> Iterator[Located]:
    units = k.grouped(table.columns.values(), table.size)
    rank_of = {id: rank for rank, id in enumerate(ids)}
    ranks = table.ids.spread([rank_of.get(id) for id in table.ids.values], k.INT)
    order = pc.sort_indices(pa.table({"unit": units.ids, "id": ranks}), [("unit", "ascending"), ("id", "ascending")])
    values = table.value.take(order)
    falls = pc.and_not(k.is_true(pc.less(values, k.shifted(values))), k.starts(units.ids.take(order)))

    def describe(row: int) -> str:
        return f"the CDF of {unit_in_words(table, row)} falls to 0 at {quoted(table.ids.at(row))}"

    yield from blame(table, order.filter(falls), RowFault("decreasing", describe, _MARKS["cdf"]))

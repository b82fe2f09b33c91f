"""Small operations on Arrow arrays that the expression compiler, the checks and the analyses share.

A *mask* has a boolean for each row. *Rows* are positions. Keys are *dense* when they number their groups from 0, in the
order in which the groups first appear.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

Array: TypeAlias = Any

INT = pa.int32()
LONG = pa.int64()
FLOAT = pa.float64()
TEXT = pa.string()
BOOL = pa.bool_()
NO_ROWS = pa.array([], pa.uint64())

# Keys of a size below these are safe in an INT, and in a LONG.
_INT_ROOM = 1 << 31
_LONG_ROOM = 1 << 62
_RELEASED_FROM = 2_000_000  # Rows.
MANY = 50_000
"""From this many items on, it pays to look for a way round a copy, or round making Python objects."""


class ManyTexts(Sequence[Any]):
    """Texts that stay in an Arrow `array`. Only those that are asked for become Python's."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, where: Any) -> Any:
        return self.array[where].to_pylist() if isinstance(where, slice) else self.array[where].as_py()

    def __iter__(self) -> Iterator[Any]:
        for part in slices(self.array, MANY):
            yield from part.to_pylist()


class Categorical(NamedTuple):
    """A column as its few distinct values, and for each row the position of its own among them."""

    values: Sequence[Any]
    codes: Array

    def at(self, row: int) -> Any:
        """The value in one row."""
        return self.values[self.codes[row].as_py()]

    def take(self, rows: Array | None) -> Categorical:
        """The column at `rows`, or all of it for None. It keeps the values that no row holds any more."""
        if rows is None:
            return self
        if self._is_constant and not rows.null_count:
            return Categorical(values=self.values, codes=repeat(0, len(rows), self.codes.type))
        return Categorical(values=self.values, codes=at(self.codes, rows))

    def spread(self, results: Sequence[Any], type: Any) -> Array:
        """From one result for each distinct value, one for each row."""
        if self._is_constant:
            return repeat(results[0], len(self.codes), type)
        return as_array(results, type).take(self.codes)

    @property
    def _is_constant(self) -> bool:
        """Whether every code is 0, as for a file's round or model. Then no row need be looked up."""
        return len(self.values) == 1 and not self.codes.null_count

    def holds(self, value: object) -> Array:
        """The mask of the rows that hold `value`."""
        return self.spread([held == value for held in self.values], BOOL)

    @property
    def keys(self) -> Keys:
        """Keys that group the rows by their value."""
        return Keys(ids=self.codes, size=len(self.values))


class Keys(NamedTuple):
    """An integer for each row, from 0 to below `size`. Rows with the same integer are one group."""

    ids: Array
    size: int

    def take(self, rows: Array) -> Keys:
        """The keys of `rows`. They may no longer be dense."""
        return Keys(ids=at(self.ids, rows), size=self.size)

    def dense(self) -> Keys:
        """The same groups, numbered in the order in which they first appear."""
        if self.size == 1 and len(self.ids) and self.ids.type == INT and not self.ids.null_count:
            return self
        if len(self.ids) > MANY and _counts_up_in_runs(self.ids):
            return Keys(ids=self.ids, size=self.ids[-1].as_py() + 1)
        encoded = self.ids.dictionary_encode()
        return Keys(ids=encoded.indices, size=len(encoded.dictionary))

    def first_rows(self) -> Array:
        """The first row of each group. The keys must be dense."""
        ids = self.ids
        if len(ids) > MANY:
            if _counts_up_in_runs(ids):
                return rows_of(starts(ids))
            ids = ids[: pc.index(ids, scalar(self.size - 1, ids.type)).as_py() + 1] or ids  # No group appears later.
        highest_so_far = pc.cumulative_max(ids)  # It rises just where a new group appears.
        return rows_of(starts(highest_so_far))


def _counts_up_in_runs(ids: Array) -> bool:
    """Whether the ids go as 0, 0, 1, 2, 2 do. Those of a sorted file are dense as they stand."""
    if ids.type != INT or ids.null_count or first(ids) != 0 or pc.less(ids[1:], ids[:-1]).true_count:
        return False
    return bool(pc.greater(ids[1:], ids[:-1]).true_count == ids[-1].as_py())


# Making arrays


@lru_cache(maxsize=4096)
def scalar(value: object, type: Any = INT) -> Any:
    """A typed scalar: an untyped one costs a type inference, and widens the array that it meets."""
    return pa.scalar(value, type)


def repeat(value: object, size: int, type: Any = INT) -> Array:
    """An array that holds `value` `size` times."""
    if size > MANY and type == INT and value == 0:
        # The system gives no memory to zeros that are never written, and many columns have but one value.
        return pa.Array.from_buffers(INT, size, [None, pa.py_buffer(bytes(INT.byte_width * size))])
    return pa.repeat(scalar(value, type), size)


def as_array(values: Sequence[Any], type: Any) -> Array:
    """The values as an Arrow array, which `ManyTexts` have already."""
    return values.array.cast(type) if isinstance(values, ManyTexts) else pa.array(values, type)


def as_texts(array: Array) -> Sequence[Any]:
    """An array of text as a list, or if it is long as `ManyTexts`."""
    if len(array) > MANY:
        return ManyTexts(array.cast(TEXT))
    return list(array.to_pylist())


def slices(array: Array, size: int) -> Iterator[Array]:
    """The array in parts of at most `size` items. Nothing is copied."""
    for start in range(0, len(array), size):
        yield array[start : start + size]


def count_up(size: int) -> Array:
    """The integers from 0 to below `size`."""
    return pc.cumulative_sum(repeat(1, size), start=scalar(-1))


def cross(left: int, right: int) -> tuple[Array, Array]:
    """Positions for every pair from two lists of these lengths, the right one turning fastest."""
    pairs = count_up(left * right)
    in_left = pc.divide(pairs, scalar(max(right, 1)))
    in_right = pc.subtract(pairs, pc.multiply(in_left, scalar(right)))
    return in_left, in_right


def flat(column: Any) -> Array:
    """A table's column as one array."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def release_memory(row_count: int) -> None:
    """After a step on millions of rows, give back what it has freed. Arrow would keep it, and yet take more."""
    if row_count > _RELEASED_FROM:
        pa.default_memory_pool().release_unused()


# Masks and rows


def rows_of(mask: Array) -> Array:
    """The positions where `mask` is true."""
    return pc.indices_nonzero(mask)


def at(array: Array, rows: Array) -> Array:
    """The items at `rows`. Where those are all the rows in order, as in most long files, nothing is copied."""
    if len(rows) == len(array) > MANY and not rows.null_count and rises(rows):
        return array
    return array.take(rows)


def mask_of(rows: Array, size: int) -> Array:
    """Whether each of `size` rows is one of `rows`: the inverse of `rows_of`."""
    if len(rows) == size and not rows.null_count and rises(rows):
        return repeat(True, size, BOOL)
    return pc.is_in(count_up(size), value_set=rows.cast(INT))


def with_items(array: Array, mask: Array, items: Array) -> Array:
    """The array with `items`, one for each true one of `mask`, in those places."""
    if not mask.false_count:
        return items
    if not mask.true_count:
        return array
    return pc.replace_with_mask(array, mask, items)


def has_nulls(values: Any) -> bool:
    """Whether an array has a null, or a scalar is one."""
    return not values.is_valid if isinstance(values, pa.Scalar) else values.null_count > 0


def is_true(tests: Array) -> Array:
    """The mask of the tests that are true, and so neither false nor null."""
    return tests.fill_null(scalar(False, BOOL)) if tests.null_count else tests


def any_of(masks: Iterable[Array]) -> Array | None:
    """The mask that is true where any of `masks` is; None if there are none."""
    present = list(masks)
    return reduce(pc.or_, present) if present else None


# Items and their neighbours


def first(array: Array) -> Any:
    """The first item, as a Python value."""
    return array[0].as_py()


def starts(array: Array) -> Array:
    """Whether each item differs from the one before it. The first always does."""
    if len(array) == 0:
        return repeat(True, 0, BOOL)
    return pa.concat_arrays([repeat(True, 1, BOOL), pc.not_equal(array[1:], array[:-1])])


def shifted(array: Array) -> Array:
    """The item before each; null for the first."""
    if len(array) == 0:
        return array
    return pa.concat_arrays([pa.nulls(1, array.type), array[:-1]])


def rises(array: Array) -> bool:
    """Whether each item is greater than the one before it. A step to or from a null is passed over."""
    return bool(pc.greater(array[1:], array[:-1]).false_count == 0)


def rise_together(major: Array, minor: Array) -> bool:
    """Whether each pair of items comes after the pair before it: by `major`, and where that is level by `minor`."""
    is_level = pc.equal(major[1:], major[:-1])
    steps_up = pc.if_else(is_level, pc.greater(minor[1:], minor[:-1]), pc.greater(major[1:], major[:-1]))
    return bool(steps_up.false_count == 0)


# Categorical columns


def encode(array: Array) -> Categorical:
    """An array as its distinct values and their codes. Null is a value like any other."""
    encoded = array.dictionary_encode(null_encoding="encode")
    return Categorical(values=encoded.dictionary.to_pylist(), codes=encoded.indices)


def as_categorical(column: Categorical | Array) -> Categorical:
    """A column as categorical text, even if it was read as numbers."""
    return column if isinstance(column, Categorical) else encode(column.cast(TEXT))


def merged(values: Sequence[Any], codes: Array, also: Sequence[Any] = ()) -> Categorical:
    """A column where equal values have one code. `also` get codes though no row holds them, to name absent rows by."""
    distinct = dict.fromkeys(values)
    if len(distinct) < len(values):
        code_of = {value: code for code, value in enumerate(distinct)}
        codes = pa.array([code_of[value] for value in values], INT).take(codes)
    absent = [value for value in also if value not in distinct]
    return Categorical(values=[*distinct, *absent], codes=codes)


def concatenated(columns: Sequence[Categorical]) -> Categorical:
    """The columns end to end, with one code for each value across them all."""
    code_of: dict[Any, int] = {}
    parts = []
    for column in columns:
        shared_codes = [code_of.setdefault(value, len(code_of)) for value in column.values]
        keeps_its_codes = shared_codes == list(range(len(shared_codes))) and column.codes.type == INT
        parts.append(column.codes if keeps_its_codes else column.spread(shared_codes, INT))
    return Categorical(values=list(code_of), codes=pa.concat_arrays(parts))


# Matching rows on several columns


def combine(parts: Iterable[Keys], length: int) -> Keys:
    """One key for each combination of the parts. It sorts as they do, unless their product passes 2^62.

    `length` is the number of rows, which is needed only if no part tells any of them apart.
    """
    combined = None
    for part in parts:
        if part.size > 1:
            combined = part if combined is None else _paired(combined, part)
    if combined is None:
        return Keys(ids=repeat(0, length), size=1)
    return combined


def grouped(columns: Iterable[Categorical], length: int) -> Keys:
    """Dense keys for the rows that agree in these columns."""
    return combine((column.keys for column in columns), length).dense()


def distinct_rows(columns: Sequence[Categorical]) -> list[tuple[Any, ...]]:
    """Each combination of values that the columns hold, once."""
    first_rows = grouped(columns, len(columns[0].codes)).first_rows()
    cells = []
    for column in columns:
        codes = column.codes.take(first_rows).to_pylist()
        cells.append([column.values[code] for code in codes])
    return list(zip(*cells, strict=True))


def _paired(major: Keys, minor: Keys) -> Keys:
    """One key for each pair, made as a number is from two digits."""
    if major.size * minor.size >= _LONG_ROOM:
        major = major.dense()
    size = major.size * minor.size
    base = scalar(minor.size, INT if size < _INT_ROOM else LONG)
    return Keys(ids=pc.add(pc.multiply(major.ids, base), minor.ids), size=size)


def follows_from(column: Categorical, key: Categorical) -> bool:
    """Whether the column has one value for each of the key's."""
    pairs = combine([key.keys, column.keys], len(key.codes))
    return pairs.dense().size == key.keys.dense().size


def lookup(these: Mapping[str, Categorical], those: Mapping[str, Categorical], length: int) -> Array:
    """For each of `length` rows of `these`, the first row of `those` with the same values; null if there is none."""
    if not these:
        return repeat(0, length)
    end_to_end = (concatenated([column, those[name]]).keys for name, column in these.items())
    # If every column has but one value, all rows are alike, and one row stands for all of `those`.
    ids = combine(end_to_end, length + 1).ids
    return pc.index_in(ids[:length], value_set=ids[length:])


def matches(these: Mapping[str, Keys], those: Mapping[str, Keys], names: Sequence[str], length: int) -> Array:
    """For each of `length` rows of `these`, whether a row of `those` agrees with it in the named columns."""
    end_to_end = []
    for name in names:
        if these[name].size > 1:
            both = pa.concat_arrays([these[name].ids, those[name].ids])
            end_to_end.append(Keys(ids=both, size=these[name].size))
    if not end_to_end:
        return repeat(True, length, BOOL)
    ids = combine(end_to_end, 0).ids
    return pc.is_in(ids[:length], value_set=ids[length:])


# One result for each group


def sizes(groups: Keys) -> Array:
    """The number of rows in each group. The keys must be dense."""
    return pc.value_counts(groups.ids).field("counts")


def aggregate(groups: Keys, values: Array, function: str) -> Array:
    """One result of an Arrow aggregate, such as "sum", for each group. The keys must be dense."""
    return aggregates(groups, [values], function)[0]


def aggregates(groups: Keys, columns: Sequence[Array], function: str) -> list[Array]:
    """For each column, one result for each group, in the groups' order. The keys must be dense."""
    names = [str(position) for position in range(len(columns))]
    table = pa.Table.from_arrays([groups.ids, *columns], names=["group", *names])
    by_group = table.group_by("group", use_threads=False).aggregate([(name, function) for name in names])
    results = [flat(by_group[f"{name}_{function}"]) for name in names]
    group_ids = flat(by_group["group"])
    if rises(group_ids):
        return results
    order = pc.sort_indices(group_ids)
    return [result.take(order) for result in results]


def quantiles(groups: Keys, values: Array, levels: Iterable[float]) -> list[Array]:
    """For each level, each group's quantile, between its two nearest values. The keys must be dense."""
    table = pa.table({"group": groups.ids, "value": values})
    order = pc.sort_indices(table, [("group", "ascending"), ("value", "ascending")])
    ordered = values.take(order)
    group_starts = groups.take(order).first_rows().cast(LONG)
    counts = pc.max_element_wise(aggregate(groups, values, "count"), 1)  # A group of nulls gives its first null.
    last_rank = pc.subtract(counts, 1).cast(FLOAT)
    return [_at_rank(ordered, group_starts, pc.multiply(last_rank, level)) for level in levels]


def _at_rank(ordered: Array, group_starts: Array, rank: Array) -> Array:
    """Each group's value at a rank from 0. A rank with a fraction lies on the line between its two neighbours."""
    whole_rank = pc.floor(rank)
    low = ordered.take(pc.add(group_starts, whole_rank.cast(LONG)))
    high = ordered.take(pc.add(group_starts, pc.ceil(rank).cast(LONG)))
    weight = pc.subtract(rank, whole_rank)
    between = pc.add(pc.multiply(low, pc.subtract(1.0, weight)), pc.multiply(high, weight))
    return pc.if_else(pc.equal(low, high), low, between)  # Equal neighbours give their own value, with no noise.

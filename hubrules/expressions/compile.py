"""Run a typed expression on Arrow arrays. `operations` has what each operator and row-wise function computes.

An operation on a null gives null. `and` and `or` give an answer where the other side settles it. Functions over a group
leave nulls out. The caller takes a null check as no fault, and a null `where` as no. `unanswered` has what comes of
arithmetic with no answer. No result depends on the order of the rows.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve, field, frozen

from hubrules import kernels as k
from hubrules.expressions.operations import OPERATIONS, without_minus_zero
from hubrules.expressions.signatures import GROUPED, LITERAL_LAST
from hubrules.expressions.tree import Kind, Node, stored, written
from hubrules.kernels import Array, Categorical, Keys
from hubrules.scalars import as_number, tidy

_TYPES = {
    "number": k.FLOAT,
    "date": k.FLOAT,
    "days": k.FLOAT,
    "text": k.TEXT,
    "boolean": k.BOOL,
    "list": k.TEXT,
    "null": k.FLOAT,
}

_FEW_VALUES = 500

# A node's results in the smallest form that holds them: one Arrow scalar for all rows, a `_PerValue`, or an array.
_Compact: TypeAlias = Any


class _PerValue(NamedTuple):
    """A result for each distinct value of one column. It is spread over the rows only when it meets another column."""

    results: Array
    codes: Array

    def spread(self) -> Array:
        return self.results.take(self.codes)


@frozen(eq=False)
class Frame:
    """The rows that an expression runs on: all of `columns`, or those at `rows`. A name that is absent is null."""

    size: int
    columns: Mapping[str, Categorical | Array]
    constants: Mapping[str, Any] = field(factory=dict)  # Names that have one value in every row.
    rows: Array | None = None
    by: Sequence[Node] = ()  # Rows that agree in these are a group.
    order_by: Sequence[Node] = ()  # The order within a group, for previous().
    _taken: dict[str, Categorical | Array] = field(factory=dict, init=False)  # Columns already cut down to `rows`.
    _known: dict[int, tuple[Node, _Compact]] = field(factory=dict, init=False)  # By the node's identity.

    def only(self, mask: Array) -> Frame:
        """The frame of the rows where `mask` is true."""
        if mask.true_count == self.size:
            return self
        return evolve(self, size=mask.true_count, rows=self.rows_where(mask))

    def rows_where(self, mask: Array) -> Array:
        """The positions, in the whole of `columns`, of the rows where `mask` is true."""
        return k.rows_of(mask) if self.rows is None else self.rows.filter(mask)

    def evaluate(self, node: Node) -> Array:
        """The result in each row."""
        results = self._compute(node)
        if isinstance(results, _PerValue):
            return results.spread()
        if isinstance(results, pa.Scalar):
            return pa.repeat(results, self.size)
        return results

    def may_have_nan(self, node: Node) -> bool:
        """False if no row's result is NaN. It looks at each distinct result, where it can, and not at each row."""
        results = self._compute(node)
        if isinstance(results, pa.Scalar):
            return bool(pc.is_nan(results).as_py())
        return bool(pc.is_nan(results.results if isinstance(results, _PerValue) else results).true_count)

    def holds(self, node: Node) -> Array:
        """Whether a test is true in each row. Null counts as false."""
        return k.is_true(self.evaluate(node))

    def categorical(self, node: Node) -> Categorical:
        """The results as the hub spells them."""
        results = k.encode(self.evaluate(node))
        if node.kind == "number" and node.op not in ("name", "literal", "attribute"):
            return k.merged([written(_without_noise(value), node.kind) for value in results.values], results.codes)
        return Categorical(values=[written(value, node.kind) for value in results.values], codes=results.codes)

    @cached_property
    def groups(self) -> Keys:
        """The group of each row, as dense keys."""
        return k.combine(map(self._keys, self.by), self.size).dense()

    def _keys(self, node: Node) -> Keys:
        """Keys that are equal where the results of `node` are."""
        if node.op == "name":
            column = self._column(node.value)
            if isinstance(column, Categorical):
                return column.keys
        return _keys_of(self.evaluate(node))

    def _column(self, name: str) -> Categorical | Array | None:
        """This frame's rows of a column, if there is one of that name."""
        if name in self.columns and name not in self._taken:
            column = self.columns[name]
            self._taken[name] = column if self.rows is None else column.take(self.rows)
        return self._taken.get(name)

    def _compute(self, node: Node) -> _Compact:
        """A node's results. They are kept for the next time, unless there is one for each row."""
        if known := self._known.get(id(node)):
            return known[1]
        results = self._compute_anew(node)
        if not isinstance(results, pa.Array):
            self._known[id(node)] = (node, results)  # With the node, so that no other can take its identity.
        return results

    def _compute_anew(self, node: Node) -> _Compact:
        if node.op == "literal":
            return k.scalar(node.value, _TYPES[node.kind])
        if node.op == "name":
            return self._read(node.value, node.kind, convert=lambda value: value)
        if node.op == "attribute":
            return self._read(node.args[0].value, node.kind, convert=node.value.get)
        if node.op == "previous":
            return self.before(self.evaluate(node.args[0]))
        if node.op in GROUPED:
            return self._aggregate(node)
        if node.op == "in" or node.op in LITERAL_LAST:
            subject, *literals = node.args
            return _apply(node.op, [self._compute(subject)], [literal.value for literal in literals])
        return _apply(node.op, [self._compute(arg) for arg in node.args])

    def _read(self, name: str, kind: Kind, convert: Callable[[Any], Any]) -> _Compact:
        """A column or a constant, with `convert` applied to each of its distinct values."""
        column = self._column(name)
        if column is None:
            return k.scalar(stored(convert(self.constants.get(name)), kind), _TYPES[kind])
        if not isinstance(column, Categorical):
            return column
        values = tuple(map(convert, column.values))
        results = _few_stored(values, kind) if len(values) <= _FEW_VALUES else _all_stored(values, kind)
        if len(results) == 1:
            return results[0]
        return _PerValue(results=results, codes=column.codes)

    def _aggregate(self, node: Node) -> Array:
        """For each row, its group's sum, count or the like."""
        values = self.evaluate(node.args[0]) if node.args else self.groups.ids
        function = "count_distinct" if node.op == "distinct" else node.op
        groups = self.groups
        if node.op in ("sum", "mean"):  # The last digit of a sum depends on the order of its terms.
            order = pc.sort_indices(values)
            groups, values = groups.take(order), values.take(order)
        per_group = k.aggregate(groups, values, function).cast(_TYPES[node.kind])
        return per_group.take(self.groups.ids)

    def before(self, values: Array) -> Array:
        """For each row, the value in the row before it in its group; null in a group's first."""
        order = self._order_in_groups
        before = k.shifted(values.take(order))
        is_first = k.starts(self.groups.ids.take(order))
        before_in_group = pc.if_else(is_first, k.scalar(None, values.type), before)
        return before_in_group.take(pc.sort_indices(order))  # Sorting an order gives the way back from it.

    @cached_property
    def _order_in_groups(self) -> Array:
        """The rows' positions, sorted by group, then by `order_by`, and where that ties by each column in turn."""
        keys = [self.groups.ids, *map(self.evaluate, self.order_by)]
        has_ties = k.combine(map(_keys_of, keys), self.size).dense().size < self.size
        if has_ties:
            keys += [_sortable(self._column(name)) for name in self.columns]
        table = pa.table({str(position): key for position, key in enumerate(keys)})
        return pc.sort_indices(table, [(name, "ascending") for name in table.column_names])


def _keys_of(values: Array) -> Keys:
    encoded = without_minus_zero(values).dictionary_encode(null_encoding="encode")
    return Keys(ids=encoded.indices, size=len(encoded.dictionary))


def _sortable(column: Categorical | Array) -> Array:
    """A column as what sorts it: numbers by their size, and then any other values by their spelling."""
    if not isinstance(column, Categorical):
        return column

    def position(value: Any) -> tuple[bool, float, str]:
        number = as_number(str(value))
        return number is None, number or 0.0, str(value)

    rank_of = {value: rank for rank, value in enumerate(sorted(column.values, key=position))}
    return column.spread([rank_of[value] for value in column.values], k.INT)


def frame_of(rows: Sequence[Mapping[str, Any]]) -> Frame:
    """A frame of a few rows that are held as Python values, such as a rule's examples or each model's metadata."""
    names = sorted({name for row in rows for name in row})
    columns = {}
    for name in names:
        code_of: dict[Any, int] = {}
        codes = [code_of.setdefault(row.get(name), len(code_of)) for row in rows]
        columns[name] = Categorical(values=list(code_of), codes=pa.array(codes, k.INT))
    return Frame(size=len(rows), columns=columns)


def _apply(op: str, args: Sequence[_Compact], literals: Sequence[Any] = ()) -> _Compact:
    """Run an operation as few times as will do: once, once for each value of one column, or once for each row."""
    operation = OPERATIONS[op]
    varying = [arg for arg in args if not isinstance(arg, pa.Scalar)]
    if not varying:
        arrays = [pa.repeat(arg, 1) for arg in args]
        return operation(*arrays, *literals)[0]
    if _of_one_column(varying):
        count = len(varying[0].results)
        arrays = [arg.results if isinstance(arg, _PerValue) else pa.repeat(arg, count) for arg in args]
        return _PerValue(results=operation(*arrays, *literals), codes=varying[0].codes)
    arrays = [arg.spread() if isinstance(arg, _PerValue) else arg for arg in args]
    return operation(*arrays, *literals)


def _without_noise(result: float | None) -> float | None:
    """The result of arithmetic as people would write it, so that 0.7 + 0.1 is 0.8."""
    return result if result is None or result.is_integer() else tidy(result)


def _of_one_column(args: Sequence[_Compact]) -> bool:
    """Whether all are results for the distinct values of the same column."""
    return all(isinstance(arg, _PerValue) and arg.codes is args[0].codes for arg in args)


def _all_stored(values: Sequence[Any], kind: Kind) -> Array:
    return pa.array([_stored_or_null(value, kind) for value in values], _TYPES[kind])


_few_stored = lru_cache(maxsize=256)(_all_stored)  # A hub's files have much the same places, steps and dates.


def _stored_or_null(value: Any, kind: Kind) -> Any:
    """Null for what is not of the kind: the mark of a faulty cell, or an id of another task's output type."""
    if not isinstance(value, (str, int, float)):
        return None
    try:
        return stored(value, kind)
    except (ValueError, OverflowError):
        return None

"""What each operator and row-wise function of the language computes, on Arrow arrays.

Numbers, dates and lengths of time are all floats here. A date is its ordinal, where 0001-01-01 is 1.
"""

import json
from collections.abc import Callable
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array
from hubrules.scalars import NUMBER, WEEKDAYS, spell, tidy

_EPOCH = 719163.0  # 1970-01-01, from which Arrow counts its dates.
_LAST_DAY = 3652059.0  # 9999-12-31.
_ROUNDING_ERROR = 1e-11  # Relative. It covers what is lost in writing a number to 12 digits.
_ALWAYS_WHOLE = 2.0**52  # From here up, a float has no fraction.


def _float(value: float) -> Any:
    return k.scalar(value, k.FLOAT)


def _null_unless(mask: Array, values: Array) -> Array:
    return pc.if_else(mask, values, k.scalar(None, values.type))


def without_minus_zero(values: Array) -> Array:
    """The values with -0.0 made 0.0, which division and Arrow's hash tell apart."""
    return pc.add(values, _float(0.0)) if values.type == k.FLOAT else values


def _divide(dividend: Array, divisor: Array) -> Array:
    """0/0 is null, and any other number over 0 is infinite, with its own sign."""
    is_known = pc.or_(pc.not_equal(dividend, _float(0.0)), pc.not_equal(divisor, _float(0.0)))
    return _null_unless(is_known, pc.divide(dividend, without_minus_zero(divisor)))


def _floor_divide(dividend: Array, divisor: Array) -> Array:
    return pc.floor(_divide(dividend, divisor))


def _modulo(dividend: Array, divisor: Array) -> Array:
    """The remainder, with the divisor's sign, as in Python and R."""
    return pc.subtract(dividend, pc.multiply(divisor, _floor_divide(dividend, divisor)))


def _round(values: Array, digits: float = 0) -> Array:
    """The values to that many decimals. One that is too large to have such a decimal stays as it is."""
    scale = _float(10.0 ** abs(digits))
    if digits >= 0:
        scaled = pc.multiply(values, scale)
        rounded = pc.divide(pc.round(scaled), scale)
    else:
        scaled = pc.divide(values, scale)
        rounded = pc.multiply(pc.round(scaled), scale)
    return pc.if_else(pc.less(pc.abs(scaled), _float(_ALWAYS_WHOLE)), rounded, values)


def _same(left: Array, right: Array) -> Array:
    """Equality that is never null."""
    if not (k.has_nulls(left) or k.has_nulls(right)):
        return pc.equal(left, right)
    both_null = pc.and_(pc.is_null(left), pc.is_null(right))
    return pc.coalesce(pc.equal(left, right), both_null)


def _among(values: Array, *options: Any) -> Array:
    """Whether each value is one of the options; null for a null."""
    found = pc.is_in(without_minus_zero(values), value_set=pa.array(options, values.type))
    return _null_unless(pc.is_valid(values), found)


def _in_lists(texts: Array, lists: Array) -> Array:
    """Whether each text is in its row's list. A null list is an empty one. Either argument may be a scalar."""
    if isinstance(lists, pa.Scalar):
        lists = pa.repeat(lists, len(texts))
    found = k.repeat(False, len(lists), k.BOOL)
    for items in lists.unique().drop_null():
        is_an_item = pc.is_in(texts, value_set=pa.array(json.loads(items.as_py()), k.TEXT))
        found = pc.or_(found, pc.and_(k.is_true(pc.equal(lists, items)), is_an_item))
    return found


def _number(text: Array) -> Array:
    is_number = pc.match_substring_regex(text, f"^{NUMBER}$")
    return _null_unless(is_number, text).cast(k.FLOAT)


def _text(numbers: Array) -> Array:
    distinct = k.encode(numbers)
    return distinct.spread([None if number is None else spell(tidy(number)) for number in distinct.values], k.TEXT)


def _alike(left: Array, right: Array) -> Array:
    """Like `same`, but numbers may differ by rounding error, and texts in how they spell a number."""
    is_same = _same(left, right)
    if left.type == k.TEXT:
        left, right = _number(left), _number(right)
    is_near = pc.less(pc.abs(pc.subtract(left, right)), pc.multiply(pc.abs(right), _float(_ROUNDING_ERROR)))
    return pc.coalesce(pc.or_kleene(is_same, pc.or_(pc.equal(left, right), is_near)), is_same)


def _calendar(dates: Array) -> Array:
    """Ordinals as Arrow's dates; null for one outside the years 1 to 9999."""
    in_range = pc.and_(pc.greater_equal(dates, _float(1.0)), pc.less_equal(dates, _float(_LAST_DAY)))
    ordinals = _null_unless(in_range, pc.floor(dates))
    return pc.subtract(ordinals, _float(_EPOCH)).cast(k.INT).cast(pa.date32())


def _weekday(dates: Array) -> Array:
    return pa.array(WEEKDAYS, k.TEXT).take(pc.day_of_week(_calendar(dates)))


def _week_end(dates: Array) -> Array:
    # Ordinal 7 was a Sunday, so a week's Sunday is the multiple of 7 at or below a date.
    sundays = pc.subtract(dates, _modulo(dates, _float(7.0)))
    return pc.add(sundays, _float(6.0))


# By the names in `signatures`. Functions over a group need the whole frame, so they are in `compile`.
OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": pc.add,
    "-": pc.subtract,
    "*": pc.multiply,
    "/": _divide,
    "//": _floor_divide,
    "%": _modulo,
    "**": lambda base, exponent: pc.power(without_minus_zero(base), exponent),
    "negate": pc.negate,
    "==": pc.equal,
    "!=": pc.not_equal,
    "<": pc.less,
    "<=": pc.less_equal,
    ">": pc.greater,
    ">=": pc.greater_equal,
    "in": _among,
    "in a list": _in_lists,
    "is None": pc.is_null,
    "and": lambda *tests: reduce(pc.and_kleene, tests),
    "or": lambda *tests: reduce(pc.or_kleene, tests),
    "not": pc.invert,
    "if": pc.if_else,
    "abs": pc.abs,
    "round": _round,
    "floor": pc.floor,
    "ceil": pc.ceil,
    "log": pc.ln,
    "least": lambda *values: pc.min_element_wise(*values, skip_nulls=False),
    "greatest": lambda *values: pc.max_element_wise(*values, skip_nulls=False),
    "coalesce": pc.coalesce,
    "same": _same,
    "alike": _alike,  # Only the check of a derived column has this.
    "number": _number,
    "text": _text,
    "days": lambda count: count,
    "weeks": lambda count: pc.multiply(count, _float(7.0)),
    "weekday": _weekday,
    "week_end": _week_end,
    "year": lambda dates: pc.year(_calendar(dates)).cast(k.FLOAT),
    "month": lambda dates: pc.month(_calendar(dates)).cast(k.FLOAT),
    "day": lambda dates: pc.day(_calendar(dates)).cast(k.FLOAT),
    "len": lambda text: pc.utf8_length(text).cast(k.FLOAT),
    "lower": pc.utf8_lower,
    "startswith": pc.starts_with,
    "endswith": pc.ends_with,
    "contains": pc.match_substring,
}

"""Read the column of values."""

from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.documents.numbers import PLAIN_NUMBERS, two_numbers
from hubrules.kernels import Array, Categorical
from hubrules.reading.causes import CellCause
from hubrules.reading.notation import not_a_number_hint, parse_numbers
from hubrules.reading.plain_numbers import all_finite
from hubrules.reading.sheet import FIX, Fault, Sheet
from hubrules.wording import quoted

# Digits alone, with no point and no exponent.
_WHOLE_NUMBER = "^-?[0-9]+$"
_NO_BREAK_SPACE = "\u00a0"
_EXACT_INTEGERS_BELOW = 1e15  # A float holds every whole number up to here.


class _ParsedValues(NamedTuple):
    """The column of values, with an item for each row in each array.

    Attributes:
        numbers: Floats, and null where a cell is no number.
        repaired: The cells as `fix` would write them.
        empty: Whether the cell is empty, or a word for null.
    """

    numbers: Array
    repaired: Array
    empty: Array
    faults: list[Fault]


def judge_values(
    name: str, column: Categorical | Array, sheet: Sheet, *, as_integers: bool = False
) -> tuple[Array, Array, list[Fault]]:
    """Finite numbers, with null for each faulty cell; the cells as `fix` would write them; and the faults.

    With `as_integers`, a whole number in text must be written with no point.
    """
    if isinstance(column, Categorical):
        column = column.spread(column.values, k.TEXT)
    if column.type == k.TEXT:
        parsed = _parse(name, column, sheet)
        if as_integers:
            parsed = _respelt_as_integers(name, parsed)
    elif all_finite(column):
        return column, column, []
    else:
        parsed = _ParsedValues(numbers=column, repaired=column, empty=pc.is_null(column, nan_is_null=True), faults=[])

    numbers = parsed.numbers
    faults = list(parsed.faults)
    if parsed.empty.true_count:
        faults.append(_empty_fault(name, column, k.rows_of(parsed.empty)))
    finite = pc.is_finite(numbers)
    if finite.false_count:
        infinite = pc.is_inf(numbers)
        if infinite.true_count:
            faults.append(_infinite_fault(name, k.rows_of(infinite)))
        numbers = pc.if_else(finite, numbers, k.scalar(None, k.FLOAT))
    return numbers, parsed.repaired, faults


def _parse(name: str, column: Array, sheet: Sheet) -> _ParsedValues:
    k.release_memory(sheet.size)
    parsed = parse_numbers(column, sheet)
    faults = []
    if parsed.unreadable.true_count:
        faults.append(_not_a_number_fault(name, parsed.texts, k.rows_of(parsed.unreadable)))
    if parsed.in_doubt.true_count:
        faults.append(_in_doubt_fault(name, parsed.texts, k.rows_of(parsed.in_doubt)))
    if parsed.grouped.true_count:
        faults.append(_thousands_fault(name, column, parsed.texts, k.rows_of(parsed.grouped)))
    if parsed.texts is not column:
        is_plain_number = pc.and_not(pc.is_valid(parsed.numbers), parsed.grouped)
        padded = pc.and_(is_plain_number, pc.match_substring(column, _NO_BREAK_SPACE))
        if padded.true_count:
            faults.append(_no_break_space_fault(name, column, k.rows_of(padded)))
    return _ParsedValues(numbers=parsed.numbers, repaired=parsed.texts, empty=parsed.empty, faults=faults)


def _respelt_as_integers(name: str, parsed: _ParsedValues) -> _ParsedValues:
    """The values with "3" for "3.0". Where a hub's values are all integers, R reads them as such and stops at that."""
    numbers = parsed.numbers
    texts = parsed.repaired
    whole = pc.and_(pc.equal(numbers, pc.floor(numbers)), pc.less(pc.abs(numbers), _EXACT_INTEGERS_BELOW))
    misspelt = k.is_true(pc.and_not(whole, pc.match_substring_regex(texts, _WHOLE_NUMBER)))
    if not misspelt.true_count:
        return parsed
    rows = k.rows_of(misspelt)
    cell = texts[k.first(rows)].as_py()
    fault = Fault(
        "bad-type",
        f"{name} {quoted(cell)} must be written as a whole number, with no point",
        hint=FIX,
        rows=rows,
        column=name,
        repair=f"wrote {name} as whole numbers",
    )
    digits = pc.if_else(misspelt, numbers, 0.0).cast(k.LONG).cast(k.TEXT)  # The other rows might not cast.
    return parsed._replace(repaired=pc.if_else(misspelt, digits, texts), faults=[*parsed.faults, fault])


def _not_a_number_fault(name: str, texts: Array, rows: Array) -> Fault:
    cell = texts[k.first(rows)].as_py()
    message = f"{name} {quoted(cell)} is not a number"
    return Fault("bad-type", message, hint=not_a_number_hint(cell), rows=rows, column=name)


def _in_doubt_fault(name: str, texts: Array, rows: Array) -> Fault:
    cell = texts[k.first(rows)].as_py()
    message = f"{name} {quoted(cell)} {two_numbers(cell)}"
    return Fault("bad-type", message, hint=PLAIN_NUMBERS, rows=rows, column=name, cause=(name, CellCause.TWO_NUMBERS))


def _thousands_fault(name: str, written: Array, plain: Array, rows: Array) -> Fault:
    row = k.first(rows)
    return Fault(
        "bad-type",
        f"{name} {quoted(written[row].as_py())} must be written {quoted(plain[row].as_py())}",
        hint=f"A number has no thousands separator. {FIX}",
        rows=rows,
        column=name,
        repair=f"removed thousands separators in {name}",
    )


def _no_break_space_fault(name: str, written: Array, rows: Array) -> Fault:
    return Fault(
        "bad-type",
        f"{name} {quoted(written[k.first(rows)].as_py())} has a no-break space, so other tools read no number there",
        hint=FIX,
        rows=rows,
        column=name,
        repair=f"removed no-break spaces in {name}",
    )


def _empty_fault(name: str, column: Array, rows: Array) -> Fault:
    cell = column[k.first(rows)].as_py()
    shown = "empty" if cell in (None, "") else quoted(cell)
    hint = "Give every row a value, or leave the unit out."
    return Fault("missing-value", f"{name} is {shown}, and needs a number", hint=hint, rows=rows, column=name)


def _infinite_fault(name: str, rows: Array) -> Fault:
    hint = "Every value must be a finite number."
    return Fault("value-range", f"{name} is infinite", hint=hint, rows=rows, column=name)

"""The operators and functions of the language: what each takes and gives. The docs' list is generated from this."""

from __future__ import annotations

from typing import NamedTuple


class Signature(NamedTuple):
    """Each form is "argument kinds > result kind". `T` is any one kind, `O` any ordered one, and `...` repeats."""

    forms: tuple[str, ...]
    usage: str = ""
    meaning: str = ""
    grouped: bool = False


OPERATORS = {
    "+": Signature(("number number > number", "date days > date", "days date > date", "days days > days")),
    "-": Signature(("number number > number", "date days > date", "date date > days", "days days > days")),
    "*": Signature(("number number > number",)),
    "/": Signature(("number number > number", "days days > number")),
    "//": Signature(("number number > number",)),
    "%": Signature(("number number > number",)),
    "**": Signature(("number number > number",)),
    "negate": Signature(("number > number", "days > days")),
    "==": Signature(("T T > boolean",)),
    "!=": Signature(("T T > boolean",)),
    "<": Signature(("O O > boolean",)),
    "<=": Signature(("O O > boolean",)),
    ">": Signature(("O O > boolean",)),
    ">=": Signature(("O O > boolean",)),
    "in": Signature(("T T ... > boolean",)),
    "is None": Signature(("T > boolean",)),
    "and": Signature(("boolean ... > boolean",)),
    "or": Signature(("boolean ... > boolean",)),
    "not": Signature(("boolean > boolean",)),
    "if": Signature(("boolean T T > T",)),
}

FUNCTIONS = {
    "abs": Signature(("number > number", "days > days"), "abs(x)", "The size of `x`, without its sign."),
    "round": Signature(
        ("number > number", "number number > number"), "round(x, 3)", "`x` to that many decimals, or to none."
    ),
    "floor": Signature(("number > number",), "floor(x)", "`x` rounded down."),
    "ceil": Signature(("number > number",), "ceil(x)", "`x` rounded up."),
    "log": Signature(("number > number",), "log(x)", "The natural logarithm."),
    "least": Signature(("O O ... > O",), "least(a, b)", "The smallest argument."),
    "greatest": Signature(("O O ... > O",), "greatest(a, b)", "The largest argument."),
    "coalesce": Signature(("T T ... > T",), "coalesce(a, b)", "The first argument that is not null."),
    "same": Signature(("T T > boolean",), "same(a, b)", "Like `==`, but never null: null is the same only as null."),
    "number": Signature(("text > number",), "number(text)", "Text as a number, or null if it is none."),
    "days": Signature(("number > days",), "days(n)", "A length of time, to add to a date."),
    "weeks": Signature(("number > days",), "weeks(n)", "The same, in weeks."),
    "date": Signature(("date > date",), "date('2024-01-06')", "A date. Beside another date, the quoted text will do."),
    "weekday": Signature(("date > text",), "weekday(d)", "`'Monday'` to `'Sunday'`."),
    "week_end": Signature(
        ("date > date",), "week_end(d)", "The Saturday that ends the Sunday-to-Saturday week of `d`."
    ),
    "year": Signature(("date > number",), "year(d)", "The year."),
    "month": Signature(("date > number",), "month(d)", "The month, from 1."),
    "day": Signature(("date > number",), "day(d)", "The day of the month."),
    "len": Signature(("text > number",), "len(text)", "The number of characters."),
    "lower": Signature(("text > text",), "lower(text)", "In small letters."),
    "startswith": Signature(("text text > boolean",), "startswith(text, 'a')", "Whether it starts so."),
    "endswith": Signature(("text text > boolean",), "endswith(text, 'a')", "Whether it ends so."),
    "contains": Signature(("text text > boolean",), "contains(text, 'a')", "Whether it holds that text."),
    "sum": Signature(("number > number",), "sum(x)", "The group's total.", True),
    "mean": Signature(("number > number",), "mean(x)", "The group's mean.", True),
    "min": Signature(("O > O",), "min(x)", "The group's smallest.", True),
    "max": Signature(("O > O",), "max(x)", "The group's largest.", True),
    "count": Signature(("> number", "T > number"), "count()", "The group's rows; `count(x)`, those with an `x`.", True),
    "distinct": Signature(("T > number",), "distinct(x)", "How many different values of `x` the group has.", True),
    "any": Signature(("boolean > boolean",), "any(test)", "Whether it is true in some row of the group.", True),
    "all": Signature(("boolean > boolean",), "all(test)", "Whether it is true in every row of the group.", True),
    "previous": Signature(
        ("T > T",), "previous(x)", "`x` in the group's row before, by `order_by`; null in its first.", True
    ),
}

# These take their last argument as a literal, as Arrow's kernels do.
LITERAL_LAST = ("round", "startswith", "endswith", "contains")
GROUPED = frozenset(name for name, signature in FUNCTIONS.items() if signature.grouped)

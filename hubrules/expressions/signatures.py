"""The operators and functions of the language: what each takes and gives. The docs' list is generated from this."""

from typing import NamedTuple


class Signature(NamedTuple):
    """What an operator or a function takes and gives, and what the docs say of it.

    Each form is "argument kinds > result kind". `T` is any one kind, `O` is any one kind that has an order, and `...`
    allows more of the argument before it. A `grouped` function works on a group of rows.
    """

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
    "in a list": Signature(("text list > boolean",)),
    "is None": Signature(("T > boolean",)),
    "and": Signature(("boolean ... > boolean",)),
    "or": Signature(("boolean ... > boolean",)),
    "not": Signature(("boolean > boolean",)),
    "if": Signature(("boolean T T > T",)),
}

FUNCTIONS = {
    "abs": Signature(("number > number", "days > days"), usage="abs(x)", meaning="The size of `x`, without its sign."),
    "round": Signature(
        ("number > number", "number number > number"),
        usage="round(x, 3)",
        meaning="`x` to that many decimals, or to none.",
    ),
    "floor": Signature(("number > number",), usage="floor(x)", meaning="`x` rounded down."),
    "ceil": Signature(("number > number",), usage="ceil(x)", meaning="`x` rounded up."),
    "log": Signature(("number > number",), usage="log(x)", meaning="The natural logarithm."),
    "least": Signature(("O O ... > O",), usage="least(a, b)", meaning="The smallest argument."),
    "greatest": Signature(("O O ... > O",), usage="greatest(a, b)", meaning="The largest argument."),
    "coalesce": Signature(("T T ... > T",), usage="coalesce(a, b)", meaning="The first argument that is not null."),
    "same": Signature(
        ("T T > boolean",), usage="same(a, b)", meaning="Like `==`, but never null: null is the same only as null."
    ),
    "number": Signature(("text > number",), usage="number(text)", meaning="Text as a number, or null if it is none."),
    "text": Signature(("number > text",), usage="text(x)", meaning="A number as text, to 12 digits: `'13'` for 13.0."),
    "days": Signature(("number > days",), usage="days(n)", meaning="A length of time, to add to a date."),
    "weeks": Signature(("number > days",), usage="weeks(n)", meaning="The same, in weeks."),
    "date": Signature(
        ("date > date",), usage="date('2024-01-06')", meaning="A date. Beside another date, the quoted text will do."
    ),
    "weekday": Signature(("date > text",), usage="weekday(d)", meaning="`'Monday'` to `'Sunday'`."),
    "week_end": Signature(
        ("date > date",), usage="week_end(d)", meaning="The Saturday that ends the Sunday-to-Saturday week of `d`."
    ),
    "year": Signature(("date > number",), usage="year(d)", meaning="The year."),
    "month": Signature(("date > number",), usage="month(d)", meaning="The month, from 1."),
    "day": Signature(("date > number",), usage="day(d)", meaning="The day of the month."),
    "len": Signature(("text > number",), usage="len(text)", meaning="The number of characters."),
    "lower": Signature(("text > text",), usage="lower(text)", meaning="In small letters."),
    "startswith": Signature(("text text > boolean",), usage="startswith(text, 'a')", meaning="Whether it starts so."),
    "endswith": Signature(("text text > boolean",), usage="endswith(text, 'a')", meaning="Whether it ends so."),
    "contains": Signature(("text text > boolean",), usage="contains(text, 'a')", meaning="Whether it holds that text."),
    "sum": Signature(("number > number",), usage="sum(x)", meaning="The group's total.", grouped=True),
    "mean": Signature(("number > number",), usage="mean(x)", meaning="The group's mean.", grouped=True),
    "min": Signature(("O > O",), usage="min(x)", meaning="The group's smallest.", grouped=True),
    "max": Signature(("O > O",), usage="max(x)", meaning="The group's largest.", grouped=True),
    "count": Signature(
        ("> number", "T > number"),
        usage="count()",
        meaning="The group's rows; `count(x)`, those with an `x`.",
        grouped=True,
    ),
    "distinct": Signature(
        ("T > number",), usage="distinct(x)", meaning="How many different values of `x` the group has.", grouped=True
    ),
    "any": Signature(
        ("boolean > boolean",), usage="any(test)", meaning="Whether it is true in some row of the group.", grouped=True
    ),
    "all": Signature(
        ("boolean > boolean",), usage="all(test)", meaning="Whether it is true in every row of the group.", grouped=True
    ),
    "previous": Signature(
        ("T > T",),
        usage="previous(x)",
        meaning="`x` in the group's row before, by `order_by`; null in its first.",
        grouped=True,
    ),
}

# These take their last argument as a literal, as Arrow's kernels do.
LITERAL_LAST = ("round", "startswith", "endswith", "contains")
GROUPED = frozenset(name for name, signature in FUNCTIONS.items() if signature.grouped)

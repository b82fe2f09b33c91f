"""Find the rows in which an expression rests on arithmetic that has no answer.

`operations` gives each such operation its result, and this is the one place that says what a rule makes of them:

- 0/0 could be any number, so it is null. A check passes on it, and the report says that the rule skipped those rows.
- x/0, log(0) and an overflow are infinite. That is an answer: it is above, or below, every number.
- The rest, such as the log of a negative number or x % 0, are no number at all. A check that rests on one fails.
"""

from collections.abc import Callable
from functools import reduce

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.expressions.compile import Frame
from hubrules.expressions.signatures import GROUPED
from hubrules.expressions.tree import Node
from hubrules.kernels import Array

_DIVISIONS = ("/", "//", "%")
_ARITHMETIC = (*_DIVISIONS, "+", "-", "*", "**", "log", "sum", "mean")

# The rows in which one node's own operation has no answer, or None if it has one in all.
_Cause = Callable[[Frame, Node], Array | None]


def on_no_number(frame: Frame, test: Node) -> Array | None:
    """Whether the test's result in each row rests on what is no number. None if it does in no row."""
    rows = _reached(frame, test, _no_number)
    return None if rows is None else _if_any(pc.and_(rows, pc.is_valid(frame.evaluate(test))))


def on_zero_over_zero(frame: Frame, test: Node) -> Array | None:
    """Whether the test is null in each row, and 0/0 is why. None if that is so in no row."""
    rows = _reached(frame, test, _zero_over_zero)
    return None if rows is None else _if_any(pc.and_(rows, pc.is_null(frame.evaluate(test))))


def _no_number(frame: Frame, node: Node) -> Array | None:
    if node.op not in _ARITHMETIC or not frame.may_have_nan(node):
        return None
    return _if_any(k.is_true(pc.is_nan(frame.evaluate(node))))


def _zero_over_zero(frame: Frame, node: Node) -> Array | None:
    if node.op not in _DIVISIONS:
        return None
    is_zero = [pc.equal(frame.evaluate(arg), k.scalar(0.0, k.FLOAT)) for arg in node.args]
    return _if_any(k.is_true(pc.and_(*is_zero)))


def _reached(frame: Frame, node: Node, cause: _Cause) -> Array | None:
    """The rows in which a cause, here or further in, bears on the node's result. A guard stops it."""
    inner = [_reached(frame, arg, cause) if arg.args else None for arg in node.args]
    if all(rows is None for rows in inner):
        return cause(frame, node)
    nowhere = k.repeat(False, frame.size, k.BOOL)
    of_args = [nowhere if rows is None else rows for rows in inner]
    own = cause(frame, node)
    passed_on = _passed_on(frame, node, of_args)
    return passed_on if own is None else pc.or_(own, passed_on)


def _passed_on(frame: Frame, node: Node, of_args: list[Array]) -> Array:
    """The rows in which the node takes over its arguments' lack of an answer."""
    if node.op == "if":
        of_test, of_body, of_otherwise = of_args
        return pc.or_(of_test, pc.if_else(frame.holds(node.args[0]), of_body, of_otherwise))
    if node.op == "previous":
        return k.is_true(frame.before(of_args[0]))
    if node.op in GROUPED:
        return k.aggregate(frame.groups, of_args[0], "any").take(frame.groups.ids)
    rows = reduce(pc.or_, of_args)
    if node.op in ("and", "or"):
        settling = k.scalar(node.op == "or", k.BOOL)
        for arg, of_arg in zip(node.args, of_args, strict=True):
            settles = pc.and_not(k.is_true(pc.equal(frame.evaluate(arg), settling)), of_arg)
            rows = pc.and_not(rows, settles)
    return rows


def _if_any(mask: Array) -> Array | None:
    return mask if mask.true_count else None

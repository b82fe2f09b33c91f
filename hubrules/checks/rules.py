"""Apply one of a hub's rules to any rows, be they a forecast's, metadata or an example, and word a breach of it."""

from collections.abc import Iterator

import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.rule_words import in_words
from hubrules.config.model import Rule
from hubrules.expressions.compile import Frame
from hubrules.expressions.signatures import GROUPED
from hubrules.expressions.tree import Node, written
from hubrules.expressions.unanswered import on_no_number, on_zero_over_zero
from hubrules.kernels import Array
from hubrules.scalars import tidy
from hubrules.wording import clipped, listed, printable


def breaking(rule: Rule, frame: Frame) -> tuple[Frame, Array]:
    """The rows that the rule selects, and whether each breaks it."""
    if rule.where:
        selected = frame.holds(rule.where)
        if (no_number := on_no_number(frame, rule.where)) is not None:
            selected = pc.and_not(selected, no_number)
        frame = frame.only(selected)
    if rule.by or rule.order_by:
        frame = evolve(frame, by=rule.by, order_by=rule.order_by)
    if not frame.size:
        return frame, k.repeat(False, 0, k.BOOL)
    broken = k.is_true(pc.invert(frame.evaluate(rule.check)))
    no_number = on_no_number(frame, rule.check)
    return frame, broken if no_number is None else pc.or_(broken, no_number)


def unanswered_count(rule: Rule, offered: Frame, selected: Frame) -> int:
    """In how many rows the rule gave no verdict, as its arithmetic has no answer there."""
    masks = [on_zero_over_zero(selected, rule.check)] if selected.size else []
    if rule.where and offered.size:
        masks += [on_zero_over_zero(offered, rule.where), on_no_number(offered, rule.where)]
    return sum(mask.true_count for mask in masks if mask is not None)


def message_at(rule: Rule, frame: Frame, position: int) -> str:
    """What to say of the frame's row at `position`: the rule's own message, or else what must hold and what does."""
    exact = _turns_on_rounding(rule.check, frame, position)

    def shown(node: Node) -> str:
        value = frame.evaluate(node)[position].as_py()
        if isinstance(value, float) and node.op != "name" and not exact:
            value = tidy(value)
        return clipped(written(value, node.kind) or "empty")

    if rule.message:
        return "".join(shown(part) if isinstance(part, Node) else printable(part) for part in rule.message)
    description = rule.spec.get("description", "").rstrip(".")
    demand = printable(description or f"{clipped(rule.check.text, 200)} must hold")
    values = {in_words(node): shown(node) for node in _inputs(rule.check)}
    if not values:
        return demand
    facts = listed([f"{printable(words)} is {value}" for words, value in values.items()])
    if exact:
        facts += ", and even rounding error counts"
    return f"{demand}, but {facts}"


def _turns_on_rounding(check: Node, frame: Frame, position: int) -> bool:
    """Whether two numbers that it compares differ only by rounding error, and so would look equal if tidied."""
    for node in check.walk():
        if node.kind != "boolean" or [argument.kind for argument in node.args] != ["number", "number"]:
            continue
        left, right = (frame.evaluate(argument)[position].as_py() for argument in node.args)
        if None not in (left, right) and left != right and tidy(left) == tidy(right):
            return True
    return False


def _inputs(node: Node) -> Iterator[Node]:
    """The parts of an expression whose values are worth showing: names, attributes and results over a group."""
    if node.op in ("name", "attribute") or node.op in GROUPED:
        yield node
        return
    for argument in node.args:
        yield from _inputs(argument)

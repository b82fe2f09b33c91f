"""What a message calls the parts of a rule. A modeller has not seen the expressions, and need not learn them."""

import re

from hubrules.expressions.tree import Node
from hubrules.wording import listed

_NAMES = {
    "round": "the round",
    "last_observed": "the last observation",
    "model.id": "the model's id",
    "model.team": "the team's name",
    "model.name": "the model's name",
}
_OVER_A_GROUP = {
    "sum": "the sum of {}",
    "mean": "the mean of {}",
    "min": "the lowest of {}",
    "max": "the highest of {}",
    "count": "the count of {}",
    "distinct": "the number of different values of {}",
    "previous": "{} in the row before",
}
_ATTRIBUTE = re.compile(r"""(?:\.(\w+)|\[['"](.*)['"]\])$""")


def in_words(node: Node) -> str:
    """A name, an attribute or a result over a group, as a phrase. Anything else is as the config has it."""
    if node.op == "name":
        return _name_in_words(node.value)
    if node.op == "attribute" and (found := _ATTRIBUTE.search(node.text)):
        return f"the {in_words(node.args[0])}'s {found[1] or found[2]}"
    if node.op == "count" and not node.args:
        return "the count"
    if node.op in _OVER_A_GROUP:
        return _OVER_A_GROUP[node.op].format(in_words(node.args[0]))
    return node.text


def sources_in_words(formula: Node) -> str:
    """The columns and other names that a formula reads, in its own order; empty if it reads none."""
    names = dict.fromkeys(node.value for node in formula.walk() if node.op == "name")
    return listed([_name_in_words(name) for name in names]) if names else ""


def _name_in_words(name: str) -> str:
    if name in _NAMES:
        return _NAMES[name]
    if name.startswith("model."):
        return f"the metadata's {name.removeprefix('model.')}"
    return name

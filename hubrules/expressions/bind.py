"""Type an expression against a hub. A wrong name, type or value fails here, as the config loads."""

from __future__ import annotations

import ast
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, cast

from hubrules.expressions.parse import normal, parse, syntax_hint
from hubrules.expressions.signatures import FUNCTIONS, GROUPED, LITERAL_LAST, OPERATORS
from hubrules.expressions.tree import KIND_WORDS, ExpressionError, Kind, Node, stored
from hubrules.scalars import WEEKDAYS, as_date
from hubrules.wording import listed, quoted, suggestion

_SYMBOLS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
    ast.USub: "negate",
}


class Attribute(NamedTuple):
    kind: Kind
    values: Mapping[str, Any]


class Name(NamedTuple):
    """What an expression may know of a name. `values` are all that it can hold, where the hub lists them."""

    kind: Kind
    values: Collection[str] | None = None
    attributes: Mapping[str, Attribute] = {}
    stands_for: str | None = None


class Scope(NamedTuple):
    """The names in reach, `model.` ones included, and whether there are groups and an order to compute over."""

    names: Mapping[str, Name]
    depth: int
    grouped: bool = False
    ordered: bool = False


def bind(source: str, scope: Scope, kind: Kind | None = None) -> Node:
    source = normal(source)
    tree = parse(source, scope.depth)
    binder = _Binder(source, scope)
    node = binder.visit(tree)
    if kind == "date":
        node = binder.as_date(node, tree)
    if kind is not None and node.kind != kind:
        raise binder.error(tree, f"this gives {KIND_WORDS[node.kind]}, but must give {KIND_WORDS[kind]}")
    return node


class _Binder:
    def __init__(self, source: str, scope: Scope) -> None:
        self.source, self.encoded, self.scope = source, source.encode(), scope

    def span(self, tree: ast.expr) -> tuple[int, int]:
        return len(self.encoded[: tree.col_offset].decode()), len(self.encoded[: tree.end_col_offset].decode())

    def text(self, tree: ast.expr) -> str:
        return self.source[slice(*self.span(tree))]

    def error(self, tree: ast.expr, message: str, hint: str | None = None) -> ExpressionError:
        return ExpressionError(message, *self.span(tree), hint)

    def visit(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value):
                return self.literal(value, tree)
            case ast.Name(name) | ast.Call(ast.Name("column"), [ast.Constant(str(name))], []):
                return self.name(name, tree)
            case ast.Attribute(owner, field) | ast.Subscript(owner, ast.Constant(str(field))):
                return self.attribute(owner, field, tree)
            case ast.UnaryOp(ast.USub(), ast.Constant(int(value) | float(value))):
                return self.literal(-value, tree)
            case ast.UnaryOp(op, operand) if type(op) in _SYMBOLS:
                return self.apply(_SYMBOLS[type(op)], [operand], tree)
            case ast.BinOp(left, op, right) if type(op) in _SYMBOLS:
                return self.apply(_SYMBOLS[type(op)], [left, right], tree)
            case ast.BoolOp(op, values):
                return self.apply(_SYMBOLS[type(op)], values, tree)
            case ast.IfExp(test, body, otherwise):
                return self.apply("if", [test, body, otherwise], tree)
            case ast.Compare(left, ops, rights):
                operands = [(each, self.visit(each)) for each in [left, *rights] if not _is_list(each)]
                nodes = dict(operands)
                pairs = zip([left, *rights], ops, rights, strict=False)
                parts = tuple(self.compare(a, op, b, nodes, tree) for a, op, b in pairs)
                return parts[0] if len(parts) == 1 else Node("and", "boolean", self.text(tree), parts)
            case ast.Call(ast.Name(name) as function, args, []):
                return self.call(name, function, args, tree)
        raise self.error(tree, "rules do not have this syntax", syntax_hint(self.text(tree)))

    def literal(self, value: object, tree: ast.expr) -> Node:
        kinds: dict[type, Kind] = {bool: "boolean", int: "number", float: "number", str: "text", type(None): "null"}
        kind = kinds.get(type(value))
        if kind is None or (kind == "number" and not abs(cast(float, value)) < 1e300):
            raise self.error(tree, "rules do not have this kind of value")
        if isinstance(value, str) and any("\ud800" <= char <= "\udfff" for char in value):
            raise self.error(tree, "this text holds half of a character")
        return Node("literal", kind, self.text(tree), value=stored(value, kind))

    def name(self, name: str, tree: ast.expr) -> Node:
        if name not in self.scope.names:
            spelt = {"true": "True", "false": "False", "null": "None", "na": "None"}.get(name.lower())
            hint = f"Write {spelt}." if spelt else suggestion(name, self.scope.names)
            raise self.error(tree, f"there is no column or name {quoted(name)} here", hint)
        known = self.scope.names[name]
        return Node("name", known.kind, self.text(tree), value=known.stands_for or name)

    def attribute(self, owner: ast.expr, field: str, tree: ast.expr) -> Node:
        if isinstance(owner, ast.Name) and owner.id == "model":
            if f"model.{field}" in self.scope.names or "model" not in self.scope.names:
                return self.name(f"model.{field}", tree)
        column = self.visit(owner)
        attributes = self.scope.names[column.value].attributes if column.op == "name" else {}
        # A spreadsheet's header may come in any capitals.
        field = next(
            (name for name in [field, *attributes] if name in attributes and name.lower() == field.lower()), field
        )
        if field not in attributes:
            hint = suggestion(field, attributes) or "Attributes come from a table's columns or a template's parts."
            raise self.error(tree, f"{column.text} has no attribute {quoted(field)}", hint)
        return Node("attribute", attributes[field].kind, self.text(tree), (column,), attributes[field].values)

    def compare(
        self, left: ast.expr, op: ast.cmpop, right: ast.expr, nodes: dict[ast.expr, Node], tree: ast.expr
    ) -> Node:
        membership = isinstance(op, (ast.In, ast.NotIn))
        if _is_list(left) or membership != _is_list(right):
            raise self.error(tree, 'a list of values goes after "in", and only there', "As in: horizon in (1, 2)")
        if membership:
            items = cast(ast.Tuple, right).elts
            node = self.typed("in", [left, *items], [nodes[left], *map(self.visit, items)], tree)
            if any(item.op != "literal" or item.value is None for item in node.args[1:]):
                raise self.error(right, 'the list after "in" takes plain values, and not None')
        elif isinstance(op, (ast.Is, ast.IsNot)):
            if nodes[right].kind != "null":
                raise self.error(tree, '"is" goes only with None', 'Compare with "==".')
            node = self.typed("is None", [left], [nodes[left]], tree)
        elif "null" in (nodes[left].kind, nodes[right].kind):
            raise self.error(tree, "a comparison with None is never true or false", 'Write "is None" or "is not None".')
        else:
            return self.typed(_SYMBOLS[type(op)], [left, right], [nodes[left], nodes[right]], tree)
        return Node("not", "boolean", node.text, (node,)) if isinstance(op, (ast.NotIn, ast.IsNot)) else node

    def call(self, name: str, function: ast.expr, args: list[ast.expr], tree: ast.expr) -> Node:
        if name not in FUNCTIONS:
            raise self.error(function, f"there is no function {quoted(name)}", suggestion(name, FUNCTIONS))
        if name in GROUPED and not self.scope.grouped:
            raise self.error(tree, f"{name}() works on a group of rows, which only a rule's check and message have")
        if name == "previous" and not self.scope.ordered:
            raise self.error(tree, "previous() needs an order", 'Give the rule an "order_by".')
        node = self.apply(name, args, tree)
        if name in LITERAL_LAST and len(args) > 1:
            last = node.args[-1]
            if last.op != "literal" or last.value is None or (name == "round" and last.value not in range(-15, 16)):
                raise self.error(args[-1], "this argument must be a plain value", f"As in: {FUNCTIONS[name].usage}")
        return node.args[0] if name == "date" else node

    def apply(self, op: str, trees: list[ast.expr], tree: ast.expr) -> Node:
        return self.typed(op, trees, [self.visit(each) for each in trees], tree)

    def typed(self, op: str, trees: list[ast.expr], args: list[Node], tree: ast.expr) -> Node:
        signature = OPERATORS.get(op) or FUNCTIONS[op]
        if any(arg.kind == "date" for arg in args) or any(form.startswith("date") for form in signature.forms):
            args = [self.as_date(arg, each) for arg, each in zip(args, trees, strict=True)]
        for form in signature.forms:
            if fitted := _fit(form, args):
                if op in ("==", "!=", "in"):
                    self.check_values(args, trees)
                return Node(op, fitted[0], self.text(tree), fitted[1])
        kinds = listed([KIND_WORDS[arg.kind] for arg in args]) or "nothing"
        label = f"{op}()" if op in FUNCTIONS else '"-"' if op == "negate" else f'"{op}"'
        raise self.error(
            tree,
            f"{label} cannot take {kinds}",
            _type_hint(op, args) or (signature.usage and f"As in: {signature.usage}") or None,
        )

    def as_date(self, node: Node, tree: ast.expr) -> Node:
        if node.op != "literal" or node.kind != "text":
            return node
        if as_date(node.value) is None:
            raise self.error(tree, "this is not a date written as YYYY-MM-DD")
        return Node("literal", "date", node.text, value=stored(node.value, "date"))

    def check_values(self, args: list[Node], trees: list[ast.expr]) -> None:
        """A comparison with text that can never occur would switch a rule off in silence."""
        for subject in args:
            values: Collection[str] | None = WEEKDAYS if subject.op == "weekday" else None
            if subject.op == "name":
                values = self.scope.names[subject.value].values
            elif subject.op == "attribute":
                values = dict.fromkeys(subject.value.values())
            if values is None or subject.kind != "text":
                continue
            for arg, tree in zip(args, trees, strict=True):
                if arg.op == "literal" and arg.value not in values:
                    raise self.error(
                        tree, f"{subject.text} is never {quoted(arg.value)}", suggestion(arg.value, values)
                    )


def _is_list(tree: ast.expr) -> bool:
    return isinstance(tree, (ast.Tuple, ast.List, ast.Set))


def _fit(form: str, args: list[Node]) -> tuple[Kind, tuple[Node, ...]] | None:
    """The result's kind and the arguments, each None given the kind that it stands in for, if they fit the form."""
    *wanted, _, result = form.split()
    if wanted and wanted[-1] == "...":
        wanted = wanted[:-1] + wanted[-2:-1] * (len(args) - len(wanted) + 1)
    if len(wanted) != len(args):
        return None
    free = next((arg.kind for arg, want in zip(args, wanted, strict=True) if want in "TO" and arg.kind != "null"), None)
    if any(want in "TO" for want in wanted) and (free is None or ("O" in wanted and free == "boolean")):
        return None
    kinds = cast(list[Kind], [free if want in "TO" else want for want in [*wanted, result]])
    if any(arg.kind not in (kind, "null") for arg, kind in zip(args, kinds, strict=False)):
        return None
    return kinds[-1], tuple(arg._replace(kind=kind) for arg, kind in zip(args, kinds, strict=False))


def _type_hint(op: str, args: list[Node]) -> str | None:
    kinds = {arg.kind for arg in args}
    if kinds == {"date", "number"}:
        return "Add days(n) or weeks(n) to a date, and put a date in quotes."
    if op in ("min", "max") and len(args) > 1:
        return "For the smaller or larger of two values, use least() or greatest()."
    for arg in args:
        if kinds == {"text", "number"} and arg.op == "attribute" and arg.kind == "text":
            odd = next((value for value in arg.value.values() if not value.replace(".", "", 1).isdigit()), None)
            return f"{arg.text} is text, as its table holds {quoted(odd)}." if odd else None
    return "Put codes in quotes, or use number() on text." if kinds == {"text", "number"} else None

"""Bind a config's expressions and rules to the names that the hub gives them."""

from collections.abc import Mapping, Sequence
from typing import Any

from hubrules.codes import BUILT_IN
from hubrules.config.draft import Draft
from hubrules.config.model import Rule
from hubrules.config.paths import NAME_PARTS
from hubrules.documents.document import Place
from hubrules.expressions.bind import Name, Scope, bind
from hubrules.expressions.parse import normal, split_template
from hubrules.expressions.tree import ExpressionError, Kind, Node
from hubrules.wording import quoted

_FIELD_KINDS: dict[str, Kind] = {"string": "text", "boolean": "boolean", "number": "number", "integer": "number"}


def model_names(schema: Any) -> dict[str, Name]:
    """The parts of a model's name, and each field of its metadata that the schema gives one plain type."""
    names = {}
    properties = schema.get("properties") if isinstance(schema, dict) else None
    if isinstance(properties, dict):
        for field, field_schema in properties.items():
            if known := _field_name(field_schema):
                names[f"model.{field}"] = known
    return names | dict.fromkeys(NAME_PARTS, Name("text"))


def _field_name(schema: Any) -> Name | None:
    """What expressions know of a metadata field, or None if its schema gives it no one plain type."""
    if not isinstance(schema, dict):
        return None
    options = _text_options(schema)
    types = schema.get("type", "string" if options else None)
    if not isinstance(types, list):
        types = [types]
    kinds = {_FIELD_KINDS.get(str(type)) for type in types if type != "null"}
    if len(kinds) != 1:
        return None
    kind = kinds.pop()
    return Name(kind, options) if kind else None


def _text_options(schema: dict[str, Any]) -> list[str] | None:
    options = schema.get("enum")
    if isinstance(options, list) and all(isinstance(option, str) for option in options):
        return options
    return None


def metadata_scope(scope: Scope) -> Scope:
    """The names that expressions on models see. There a field goes by its bare name too."""
    names = {name: known for name, known in scope.names.items() if name.startswith("model.")}
    bare_names = {
        name.removeprefix("model."): known._replace(stands_for=name)
        for name, known in names.items()
        if name not in NAME_PARTS
    }
    return scope._replace(names=bare_names | names)


def expression(draft: Draft, source: str | None, place: Place, scope: Scope, kind: Kind | None = None) -> Node | None:
    """The bound expression. None if there is no source, or if it has a fault."""
    if source is None:
        return None
    try:
        return bind(source, scope, kind)
    except ExpressionError as error:
        if node := _on_cells_as_written(source, scope, kind):
            message = "this takes a table's dates or numbers as text, just as they are written there"
            hint = "To compare them by size, write the dates here as YYYY-MM-DD, and the numbers with no quotes."
            draft.fault(place, message, hint, severity="warning")
            return node
        blamed = normal(source)[error.start : error.end]
        if draft.faults.doubts.explain(error.message, blamed, place, draft.data):
            draft.faults.doubts.add(place)
        draft.fault(place, error.pointed(normal(source)), error.hint)
        return None


def _on_cells_as_written(source: str, scope: Scope, kind: Kind | None) -> Node | None:
    """Version 1 configs may take an attribute such as "3/15/2031" or "1,200,000" for text."""
    try:
        return bind(source, scope.with_cells_as_written(), kind)
    except ExpressionError:
        return None


def build_rules(
    draft: Draft, specs: Sequence[Mapping[str, Any]] | None, place: Place, scope: Scope
) -> tuple[Rule, ...]:
    """The rules of the list at `place`, less those with a fault."""
    rules = []
    seen = set()
    for index, spec in enumerate(specs or ()):
        if spec["id"] in seen and spec["id"] not in BUILT_IN:
            draft.fault((*place, index, "id"), f"two rules have the id {quoted(spec['id'])}")
        seen.add(spec["id"])
        if rule := _rule(draft, spec, (*place, index), scope):
            rules.append(rule)
    return tuple(rules)


def _rule(draft: Draft, spec: Mapping[str, Any], place: Place, scope: Scope) -> Rule | None:
    errors_before = draft.faults.errors
    group_scope = scope._replace(grouped=True, ordered=bool(spec.get("order_by")))
    check = expression(draft, spec["check"], (*place, "check"), group_scope, "boolean")
    where = expression(draft, spec.get("where"), (*place, "where"), scope, "boolean")
    by = expressions(draft, spec.get("by", []), (*place, "by"), scope)
    order_by = expressions(draft, spec.get("order_by", []), (*place, "order_by"), scope)
    message = _message(draft, spec.get("message"), (*place, "message"), group_scope)
    column = spec.get("column")
    if column is not None:
        draft.knows(column, scope.names, (*place, "column"), "column")
    if check is None or draft.faults.errors > errors_before or draft.faults.doubts.touch(*place):
        return None
    rule = Rule(
        id=spec["id"],
        check=check,
        where=where,
        by=by,
        order_by=order_by,
        severity=spec.get("severity", "error"),
        message=message,
        hint=spec.get("hint"),
        column=column,
        spec=spec,
    )
    if (by or order_by) and not rule.grouped:
        key = "by" if by else "order_by"
        hint = "Use sum(), count(), previous() or another function over a group."
        draft.fault((*place, key), "the check looks at one row, so it has no use for groups", hint)
    return rule


def expressions(draft: Draft, sources: str | list[str], place: Place, scope: Scope) -> tuple[Node, ...]:
    """One expression or a list of them, bound, less those with a fault."""
    if isinstance(sources, str):
        sources = [sources]
    nodes = [expression(draft, source, place, scope) for source in sources]
    return tuple(node for node in nodes if node)


def _message(draft: Draft, template: str | None, place: Place, scope: Scope) -> tuple[str | Node | None, ...]:
    """A message as text and bound expressions by turns."""
    if template is None:
        return ()
    try:
        parts = split_template(template)
    except ExpressionError as error:
        draft.fault(place, error.pointed(template), error.hint)
        return ()
    return tuple(expression(draft, part, place, scope) if index % 2 else part for index, part in enumerate(parts))

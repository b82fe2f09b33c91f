"""Bind a config's expressions and rules to the names that the hub gives them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from hubrules.codes import BUILT_IN
from hubrules.config.draft import Draft
from hubrules.config.model import Rule
from hubrules.documents.document import Place
from hubrules.expressions.bind import Name, Scope, bind
from hubrules.expressions.parse import normal, split_template
from hubrules.expressions.tree import ExpressionError, Kind, Node
from hubrules.wording import quoted, suggestion

_FIELD_KINDS: dict[str, Kind] = {"string": "text", "boolean": "boolean", "number": "number", "integer": "number"}
NAME_PARTS = ("model.id", "model.team", "model.name")


def model_names(schema: Any) -> dict[str, Name]:
    """The parts of a model's name, and each field of its metadata that the schema gives one plain type."""
    names = {}
    properties = schema.get("properties") if isinstance(schema, dict) else None
    for field, about in properties.items() if isinstance(properties, dict) else ():
        if not isinstance(about, dict):
            continue
        options = about.get("enum")
        if not (isinstance(options, list) and all(isinstance(option, str) for option in options)):
            options = None
        types = about.get("type", "string" if options else None)
        kinds = {
            _FIELD_KINDS.get(str(type)) for type in (types if isinstance(types, list) else [types]) if type != "null"
        }
        if len(kinds) == 1 and (kind := kinds.pop()):
            names[f"model.{field}"] = Name(kind, options)
    return names | dict.fromkeys(NAME_PARTS, Name("text"))


def metadata_scope(scope: Scope) -> Scope:
    """Among models, a field goes by its bare name too."""
    names = {name: known for name, known in scope.names.items() if name.startswith("model.")}
    bare = {name[6:]: known._replace(stands_for=name) for name, known in names.items() if name not in NAME_PARTS}
    return scope._replace(names=bare | names)


def expression(draft: Draft, source: str | None, place: Place, scope: Scope, kind: Kind | None = None) -> Node | None:
    if source is None:
        return None
    try:
        return bind(source, scope, kind)
    except ExpressionError as error:
        draft.fault(place, error.pointed(normal(source)), error.hint)
        return None


def build_rules(
    draft: Draft, specs: Sequence[Mapping[str, Any]] | None, place: Place, scope: Scope
) -> tuple[Rule, ...]:
    rules, seen = [], set()
    for n, spec in enumerate(specs or ()):
        if spec["id"] in seen and spec["id"] not in BUILT_IN:
            draft.fault((*place, n, "id"), f"two rules have the id {quoted(spec['id'])}")
        seen.add(spec["id"])
        if rule := _rule(draft, spec, (*place, n), scope):
            rules.append(rule)
    return tuple(rules)


def _rule(draft: Draft, spec: Mapping[str, Any], place: Place, scope: Scope) -> Rule | None:
    errors = draft.faults.errors
    grouped = scope._replace(grouped=True, ordered=bool(spec.get("order_by")))
    check = expression(draft, spec["check"], (*place, "check"), grouped, "boolean")
    where = expression(draft, spec.get("where"), (*place, "where"), scope, "boolean")
    by, order_by = (
        tuple(filter(None, (expression(draft, source, (*place, key), scope) for source in _each(spec.get(key, [])))))
        for key in ("by", "order_by")
    )
    message = _message(draft, spec["message"], (*place, "message"), grouped) if "message" in spec else ()
    column = spec.get("column")
    if column is not None and column not in scope.names:
        draft.fault((*place, "column"), f"there is no column {quoted(column)}", suggestion(column, scope.names))
    if check is None or draft.faults.errors > errors:
        return None
    rule = Rule(
        spec["id"], check, where, by, order_by, spec.get("severity", "error"), message, spec.get("hint"), column, spec
    )
    if (by or order_by) and not rule.grouped:
        hint = "Use sum(), count(), previous() or another function over a group."
        draft.fault(
            (*place, "by" if by else "order_by"), "the check looks at one row, so it has no use for groups", hint
        )
    return rule


def _each(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def _message(draft: Draft, template: str, place: Place, scope: Scope) -> tuple[str | Node | None, ...]:
    try:
        parts = split_template(template)
    except ExpressionError as error:
        draft.fault(place, error.pointed(template), error.hint)
        return ()
    return tuple(expression(draft, part, place, scope) if n % 2 else part for n, part in enumerate(parts))

"""Bind what a config says of its ensemble."""

from typing import Any

from hubrules.config.declarations import is_hubverse
from hubrules.config.draft import Draft, present
from hubrules.config.hubverse.designation import USUAL_FIELDS, is_hubverses_file, usual_members
from hubrules.config.model import EnsembleRounding
from hubrules.config.rules import expression, expressions, metadata_scope
from hubrules.config.scopes import Scopes
from hubrules.expressions.bind import Name, Scope

_PREFIX = "model."


def ensemble_fields(draft: Draft, scopes: Scopes, schema: Any, called: dict[str, str]) -> dict[str, Any]:
    """The fields of the hub's `Ensemble`. `schema` is the metadata's, and `called` names the output columns."""
    spec = present(draft.data.get("ensemble"))
    has_usual_members = "members" in spec and is_hubverses_file(draft.origin(("ensemble", "members")).document)
    if has_usual_members:  # A config that extends hubverse's may have changed what they follow from.
        spec["members"] = usual_members(schema, draft.data)
    fields = _fields_of_models(scopes.hub, schema, with_usual=has_usual_members or is_hubverse(draft.data))
    of_rows = _with_fields(scopes.hub, fields)
    of_unit = scopes.of_unit(scopes.hub)
    of_output = of_unit._replace(names={**of_unit.names, called["type"]: scopes.hub.names[called["type"]]})

    of_groups = of_rows._replace(grouped=True)
    look_back = spec.get("look_back", 0)
    return {
        **spec,
        "members": expression(draft, spec.get("members"), ("ensemble", "members"), of_groups, "boolean"),
        "by": expressions(draft, spec.get("by", []), ("ensemble", "by"), of_output),
        "publish": expression(draft, spec.get("publish"), ("ensemble", "publish"), of_output, "boolean"),
        "rounding": _rounding(draft, spec.get("rounding"), of_output),
        "look_back": None if look_back == "all" else look_back,
    }


def _rounding(draft: Draft, spec: dict[str, Any] | None, scope: Scope) -> EnsembleRounding | None:
    if spec is None:
        return None
    where = expression(draft, spec.get("where"), ("ensemble", "rounding", "where"), scope, "boolean")
    return EnsembleRounding(way=spec.get("way", "nearest"), digits=int(spec.get("digits", 0)), where=where)


def _fields_of_models(scope: Scope, schema: Any, *, with_usual: bool) -> dict[str, Name]:
    """The fields that the choice of members may read, beyond those that rules may."""
    fields: dict[str, Name] = {}
    if with_usual:
        fields |= USUAL_FIELDS
    properties = schema.get("properties") if isinstance(schema, dict) else None
    if isinstance(properties, dict):
        fields |= {field: Name("list") for field, about in properties.items() if _may_be_list_of_text(about)}
    return {field: known for field, known in fields.items() if _PREFIX + field not in scope.names}


def _may_be_list_of_text(schema: Any) -> bool:
    if not isinstance(schema, dict):
        return False
    for keyword in ("oneOf", "anyOf"):
        if isinstance(schema.get(keyword), list) and any(map(_may_be_list_of_text, schema[keyword])):
            return True
    items = schema.get("items")
    holds_text = not isinstance(items, dict) or "string" in str(items.get("type", "string"))
    return "array" in str(schema.get("type")) and holds_text


def _with_fields(scope: Scope, fields: dict[str, Name]) -> Scope:
    """The names of a row and of its model. A field goes by its bare name too; only a plain one hides a column."""
    bare = {field: known._replace(stands_for=_PREFIX + field) for field, known in fields.items()}
    full = {_PREFIX + field: known for field, known in fields.items()}
    return scope._replace(names={**bare, **full, **scope.names, **metadata_scope(scope).names})

"""Make one file of a JSON Schema and those that it refers to, for tools that read no other."""

from collections.abc import Mapping
from typing import Any

from hubrules.documents.schema.parts import DATA_KEYWORDS, NAMING_KEYWORDS, SchemaIndex
from hubrules.documents.schema.validator import DRAFTS, draft_of

Schema = dict[str, Any]

_ADDRESSING = ("$schema", "$id", "$anchor", "$defs", "definitions")
_ANNOTATIONS = ("title", "description", "$comment", "examples", "default")
# What these keywords mean depends on which others stand beside them.
_ENTANGLED = (
    *("patternProperties", "unevaluatedProperties", "unevaluatedItems", "prefixItems", "additionalItems"),
    *("if", "then", "else", "minContains", "maxContains"),
)
_DRAFTS_WITH_LONE_REFS = DRAFTS[:3]  # In these, nothing beside a `$ref` counts.


def in_one_file(schema: Any, references: Mapping[str, Any]) -> Any:
    """A schema that takes the same data, and refers to no file. What it builds on is merged in where it can be."""
    if not references:
        return schema
    joiner = _Joiner(SchemaIndex(schema, references), lone_refs=draft_of(schema) in _DRAFTS_WITH_LONE_REFS)
    whole = joiner.merged(schema, above=())
    if "$schema" in schema:
        whole = {"$schema": schema["$schema"], **whole}
    if joiner.definitions:
        whole[joiner.home] = joiner.definitions
    return whole


class _Joiner:
    """Copies parts of schemas. Each part that a copy refers to becomes one of the `definitions`."""

    def __init__(self, index: SchemaIndex, *, lone_refs: bool) -> None:
        self.index = index
        self.lone_refs = lone_refs
        self.home = "definitions" if lone_refs else "$defs"
        self.definitions: Schema = {}
        self._names: dict[int, str] = {}

    def merged(self, part: Schema, above: tuple[int, ...]) -> Schema:
        """A copy of the part, with what it takes in by `$ref` and `allOf` as its own."""
        taken_in = list(part.get("allOf", ()))
        own = {key: value for key, value in part.items() if key not in ("$ref", "allOf")}
        if "$ref" in part and self.lone_refs:
            taken_in, own = [], {}
        if (target := self.index.referred_to(part)) is not None:
            taken_in.append(target)
        whole: Schema = self._copy(own)
        lineage = (*above, id(part))
        for other in taken_in:
            if id(other) not in lineage:
                whole = _both(whole, self.merged(other, lineage) if isinstance(other, dict) else {"allOf": [other]})
        return whole

    def _copy(self, part: Any) -> Any:
        if isinstance(part, list):
            return [self._copy(item) for item in part]
        if not isinstance(part, dict):
            return part
        return {key: self._keyword(part, key) for key in part if key not in _ADDRESSING}

    def _keyword(self, part: Schema, key: str) -> Any:
        value = part[key]
        if key == "$ref":
            return f"#/{self.home}/{self._defined(self.index.referred_to(part))}"
        if key in NAMING_KEYWORDS and isinstance(value, dict):
            return {name: self._copy(named) for name, named in value.items()}
        if key in (*DATA_KEYWORDS, "dependentRequired"):
            return value
        return self._copy(value)

    def _defined(self, target: Any) -> str:
        if id(target) not in self._names:
            name = self._names[id(target)] = f"part{len(self._names) + 1}"
            self.definitions[name] = self._copy(target)
        return self._names[id(target)]


def _both(own: Any, base: Any) -> Any:
    """A schema that takes what both take. The words of `own` hold."""
    if not isinstance(own, dict) or not isinstance(base, dict):
        return {"allOf": [own, base]}
    if not _can_be_merged(own, base):
        return own | {"allOf": [*own.get("allOf", ()), base]}
    whole = own | base | own  # In the order of `own`, and with its values.
    if "required" in own and "required" in base:
        whole["required"] = list(dict.fromkeys(base["required"] + own["required"]))
    if "properties" in own and "properties" in base:
        whole["properties"] = dict(base["properties"])
        for name, field in own["properties"].items():
            whole["properties"][name] = _both(field, base["properties"].get(name, {}))
    return whole


def _can_be_merged(own: Schema, base: Schema) -> bool:
    if set(own) <= set(_ANNOTATIONS) or not base:
        return True
    if any(key in own or key in base for key in (*_ENTANGLED, "$ref")):
        return False
    shared = (own.keys() & base.keys()) - {"required", "properties", *_ANNOTATIONS}
    return all(own[key] == base[key] for key in shared) and _admits(own, base) and _admits(base, own)


def _admits(schema: Schema, other: Schema) -> bool:
    """Whether the fields of `other` would leave the meaning of the schema's "additionalProperties" as it is."""
    return "additionalProperties" not in schema or set(other.get("properties", ())) <= set(schema.get("properties", ()))

"""Find the parts of a JSON Schema: those that it holds, and those that a `$ref` names."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import quote, unquote, urljoin

from hubrules.documents.document import Place

# What a relative `$ref` is resolved against. It is only a name: nothing is ever fetched.
BASE = "https://schema.invalid/"
# What stands under these keywords is data, not more schema.
DATA_KEYWORDS = ("examples", "enum", "const", "default")
# The keys under these keywords are names of the writer's choosing, not more keywords.
NAMING_KEYWORDS = ("properties", "patternProperties", "$defs", "definitions", "dependentSchemas", "dependencies")


def children(data: Any) -> Iterable[tuple[str | int, Any]]:
    """What a JSON value holds, by key or by index."""
    if isinstance(data, dict):
        return data.items()
    if isinstance(data, list):
        return enumerate(data)
    return ()


def subschemas(schema: Any, place: Place = ()) -> Iterator[tuple[Place, dict[str, Any]]]:
    """A schema and each one inside it, with its place. The outer ones come first."""
    if isinstance(schema, dict):
        yield place, schema
    for key, value in children(schema):
        if key in NAMING_KEYWORDS:
            for name, named in children(value):
                yield from subschemas(named, (*place, key, name))
        elif key not in DATA_KEYWORDS:
            yield from subschemas(value, (*place, key))


def uses_of(keyword: str, schema: Any) -> Iterator[tuple[Place, str]]:
    """The place and the text of each use of a keyword, at any depth."""
    for place, part in subschemas(schema):
        if isinstance(part.get(keyword), str):
            yield (*place, keyword), part[keyword]


def as_uri(address: str) -> str:
    """An address with its spaces and other letters than ASCII's escaped."""
    return quote(address, safe="%/:?#[]@!$&'()*+,;=~", errors="replace")


def pointed_at(schema: Any, fragment: str) -> Any:
    """The part of a schema that a JSON Pointer such as "/$defs/name", or an anchor, leads to; or None."""
    if fragment and not fragment.startswith("/"):
        anchored = (part for _, part in subschemas(schema) if _has_anchor(part, fragment))
        return next(anchored, None)
    target = schema
    for step in unquote(fragment).split("/")[1:]:
        by_name = {str(key): child for key, child in children(target)}
        target = by_name.get(step.replace("~1", "/").replace("~0", "~"))
    return target


def _has_anchor(schema: dict[str, Any], name: str) -> bool:
    return name in (schema.get("$anchor"), schema.get("$dynamicAnchor")) or schema.get("$id") == f"#{name}"


def joined(base: str, address: str) -> str:
    """The whole address that `address` means in a schema at `base`."""
    if address.startswith("#"):
        return base + as_uri(address)
    try:
        return urljoin(base, as_uri(address))
    except ValueError:
        return address


class SchemaIndex:
    """A schema and the `others` that it refers to, to look parts up in by address."""

    def __init__(self, schema: Any, others: Mapping[str, Any]) -> None:
        self._by_address: dict[str, Any] = {}
        self._addresses: dict[int, str] = {}  # By the identity of each part, what its `$ref` is resolved against.
        self._add(schema, BASE)
        for name, other in others.items():
            self._add(other, joined(BASE, name))

    def _add(self, schema: Any, address: str) -> None:
        self._by_address.setdefault(address, schema)
        for _, part in subschemas(schema):
            self._addresses[id(part)] = address
        for _, part in subschemas(schema):
            own_id = part.get("$id")
            if isinstance(own_id, str) and not own_id.startswith("#"):
                own_address = joined(self._addresses[id(part)], own_id).rstrip("#")
                self._by_address.setdefault(own_address, part)
                self._addresses.update((id(inner), own_address) for _, inner in subschemas(part))

    def at(self, address: str) -> Any:
        """The part at a whole address, or None."""
        resource, _, fragment = address.partition("#")
        return pointed_at(self._by_address.get(resource), fragment)

    def referred_to(self, part: dict[str, Any]) -> Any:
        """What the `$ref` of one of the parts names, or None."""
        reference = part.get("$ref")
        if not isinstance(reference, str):
            return None
        return self.at(joined(self._addresses.get(id(part), BASE), reference))

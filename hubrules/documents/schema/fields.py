"""List the fields that a JSON Schema speaks of, and say when each is needed."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from hubrules.documents.schema.parts import SchemaIndex

Schema = dict[str, Any]
_DEEPEST = 6  # Of fields within fields, and of alternatives within alternatives.


class SchemaField(NamedTuple):
    """A field, named as in `people[].email`, with the keywords that always hold for it.

    It is needed only if the field `inside` is given. One that is needed "sometimes" may have others that will do
    `instead`, any one set of them.
    """

    name: str
    keywords: Schema
    needed: Literal["always", "sometimes", "never"]
    inside: str | None = None
    instead: tuple[tuple[str, ...], ...] = ()


def fields_of(schema: Any, references: Mapping[str, Any]) -> list[SchemaField]:
    """Every field, each followed by those within it."""
    return list(FieldFinder(SchemaIndex(schema, references)).fields([schema], prefix="", inside=None, above=()))


def outline(schema: Any, references: Mapping[str, Any]) -> Schema:
    """A schema's own keywords and those of all that it builds on, with the same for each of its `properties`."""
    finder = FieldFinder(SchemaIndex(schema, references))
    whole = finder.keywords([schema])
    if fields := finder.certain_fields([schema]):
        whole["properties"] = {name: finder.keywords(schemas) for name, schemas in fields.items()}
    return whole


class FieldFinder:
    """Works on lists of schemas that all hold for one value."""

    def __init__(self, index: SchemaIndex) -> None:
        self.index = index

    def fields(
        self, schemas: list[Any], prefix: str, inside: str | None, above: tuple[int, ...]
    ) -> Iterator[SchemaField]:
        """`above` has the identities of the parts that are being listed already, as a schema may hold itself."""
        if len(prefix.split(".")) > _DEEPEST:
            return
        certain = self.reached(schemas)
        possible = [part for part in self.reached(schemas, branches=True) if id(part) not in above]
        always = self.required(schemas)
        sometimes = _ever_needed(possible)
        lineage = (*above, *map(id, possible))

        for name in dict.fromkeys(_listed(possible) + sometimes):
            own = _schemas_of(name, certain) or _schemas_of(name, possible)
            field = SchemaField(name=prefix + name, keywords=self.keywords(own), needed="never", inside=inside)
            if name in always:
                field = field._replace(needed="always")
            elif name in sometimes:
                field = field._replace(needed="sometimes", instead=self.alternatives_to(name, certain, always))
            yield field
            yield from self.fields(own, f"{field.name}.", inside if name in always else field.name, lineage)

        items = [part["items"] for part in possible if isinstance(part.get("items"), dict)]
        if items and prefix:
            yield from self.fields(items, f"{prefix[:-1]}[].", inside, lineage)

    def reached(self, schemas: list[Any], *, branches: bool = False) -> list[Schema]:
        """The schemas and all that they take in. With `branches`, also those that hold only in some cases."""
        found: dict[int, Schema] = {}
        waiting = list(schemas)
        while waiting:
            part = waiting.pop(0)
            if not isinstance(part, dict) or id(part) in found:
                continue
            found[id(part)] = part
            waiting += [self.index.referred_to(part), *_list(part, "allOf")]
            if branches:
                waiting += _branches(part)
        return list(found.values())

    def certain_fields(self, schemas: list[Any]) -> dict[str, list[Any]]:
        """The fields that are listed whatever the data, each with all the schemas that it has."""
        parts = self.reached(schemas)
        return {name: _schemas_of(name, parts) for name in _listed(parts)}

    def keywords(self, schemas: list[Any]) -> Schema:
        return {key: value for part in reversed(self.reached(schemas)) for key, value in part.items()}

    def required(self, schemas: list[Any], depth: int = 0) -> list[str]:
        """The names that are needed whichever alternatives are taken."""
        parts = self.reached(schemas)
        names = [name for part in parts for name in _required_by(part)]
        if depth < _DEEPEST:
            for first, *others in self.choices(parts, depth + 1):
                names += [name for name in first if all(name in other for other in others)]
        return names

    def choices(self, parts: list[Schema], depth: int = 0) -> Iterator[list[list[str]]]:
        """For each "anyOf" and "oneOf", the names that each of its alternatives needs."""
        for part in parts:
            for keyword in ("anyOf", "oneOf"):
                if alternatives := _list(part, keyword):
                    yield [self.required([alternative], depth) for alternative in alternatives]

    def alternatives_to(self, name: str, parts: list[Schema], always: list[str]) -> tuple[tuple[str, ...], ...]:
        for choice in self.choices(parts):
            others = [tuple(key for key in names if key not in always) for names in choice if name not in names]
            if len(others) < len(choice) and all(others):
                return tuple(others)
        return ()


def _branches(part: Schema) -> list[Any]:
    dependent = [*_mapping(part, "dependentSchemas").values(), *_mapping(part, "dependencies").values()]
    return [*_list(part, "anyOf"), *_list(part, "oneOf"), part.get("then"), part.get("else"), *dependent]


def _schemas_of(name: str, parts: list[Schema]) -> list[Any]:
    return [part["properties"][name] for part in parts if name in _mapping(part, "properties")]


def _listed(parts: list[Schema]) -> list[str]:
    return [name for part in parts for name in _mapping(part, "properties")]


def _ever_needed(parts: list[Schema]) -> list[str]:
    return [name for part in parts for name in _required_by(part) + _dependents(part)]


def _required_by(part: Schema) -> list[str]:
    return [name for name in _list(part, "required") if isinstance(name, str)]


def _dependents(part: Schema) -> list[str]:
    """The names that are needed if some other is given."""
    by_name = _mapping(part, "dependentRequired") | _mapping(part, "dependencies")
    return [str(name) for key in by_name for name in _list(by_name, key)]


def _list(part: Schema, keyword: str) -> list[Any]:
    value = part.get(keyword)
    return value if isinstance(value, list) else []


def _mapping(part: Schema, keyword: str) -> Schema:
    value = part.get(keyword)
    return value if isinstance(value, dict) else {}

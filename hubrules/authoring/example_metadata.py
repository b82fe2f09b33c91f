"""Make up a model's metadata from the hub's schema, for `init`."""

from typing import Any

from hubrules.config.model import Metadata
from hubrules.config.paths import FileName, fill
from hubrules.documents.schema.fields import FieldFinder
from hubrules.documents.schema.parts import SchemaIndex

_DEEPEST = 6  # A schema may hold itself.
_TEXT = "Example"
_TEXT_BY_FORMAT = {
    **dict.fromkeys(("email", "idn-email"), "contact@example.org"),
    **dict.fromkeys(("uri", "url", "iri"), "https://example.org"),
    "date": "2030-01-05",
    "date-time": "2030-01-05T12:00:00Z",
    "time": "12:00:00Z",
    "duration": "P7D",
    "uuid": "123e4567-e89b-12d3-a456-426614174000",
}


def example_metadata(metadata: Metadata, name: FileName) -> dict[str, Any]:
    """The required fields, those that spell the model's name, and a licence that needs no file."""
    schema = metadata.schema or {}
    finder = FieldFinder(SchemaIndex(schema, metadata.references))
    data = _required_fields(finder, [schema], depth=0)
    known_fields = finder.certain_fields([schema])
    for field, template in metadata.names.items():
        if not known_fields or field in known_fields:
            data[field] = fill(template, name)
    if metadata.license and metadata.license.known:
        data[metadata.license.field] = metadata.license.known[0]
    return data


def _required_fields(finder: FieldFinder, schemas: list[Any], depth: int) -> dict[str, Any]:
    fields = finder.certain_fields(schemas)
    return {field: _made_up(finder, fields.get(field, []), field, depth + 1) for field in finder.required(schemas)}


def _made_up(finder: FieldFinder, schemas: list[Any], field: str, depth: int) -> Any:
    """A value that is likely to fit all the schemas."""
    if not schemas or depth > _DEEPEST:
        return _TEXT
    schema = finder.keywords(schemas)
    if "const" in schema:
        return schema["const"]
    if schema.get("enum"):
        return schema["enum"][0]
    match _first_type(schema):
        case "object":
            return _required_fields(finder, schemas, depth)
        case "array":
            return [_made_up(finder, [schema.get("items")], field, depth + 1)]
        case "boolean":
            return False
        case "integer" | "number":
            return schema.get("minimum", 1)
    format_by_name = "uri" if field.endswith("url") else field
    return _TEXT_BY_FORMAT.get(schema.get("format", format_by_name), _TEXT)


def _first_type(schema: dict[str, Any]) -> str | None:
    types = schema.get("type", "string")
    return types if isinstance(types, str) else next(iter(types), None)

"""Build what a hub asks of a model's metadata, and load its schema without ever leaving the hub's own files."""

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.config.declarations import is_hubverse
from hubrules.config.draft import Draft, present
from hubrules.config.paths import Pattern
from hubrules.config.rules import build_rules, metadata_scope
from hubrules.documents.document import Document, Place
from hubrules.documents.json_file import read_commented_json, read_json
from hubrules.documents.schema.fields import fields_of, outline
from hubrules.documents.schema.parts import DATA_KEYWORDS, uses_of
from hubrules.documents.source import Source, data_folder
from hubrules.errors import Unreadable
from hubrules.expressions.bind import Scope
from hubrules.limits import Limits
from hubrules.wording import quoted, suggestion

DEFAULT_PATTERN = "model-metadata/{team}-{model}.yml"
BASES = data_folder("hub_configs") / "bases"
BASE_PREFIX = "base:"
_PLACE = ("metadata", "schema")


class PlacedSchema(NamedTuple):
    """A JSON Schema and where it was written. Its place is empty where it is a file of its own."""

    document: Document
    place: Place
    schema: Any


class SchemaFiles:
    """A hub's metadata `schema`, and its `references` by address. `places` has them all, the main one first."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.schema: Any = None
        self.references: dict[str, Any] = {}
        self.places: list[PlacedSchema] = []
        self.whole = True  # Whether each file could be read as a schema.
        if main := _main_schema(draft):
            self.schema = main.schema
            self._add(main, address="")

    @cached_property
    def outline(self) -> dict[str, Any]:
        return outline(self.schema, self.references)

    def check_field(self, field: str | None, place: Place) -> None:
        """A field that the config names must be one that the schema lists, if it lists any."""
        known = self.outline.get("properties")
        if field is None or not isinstance(known, dict) or field in known:
            return
        if all(found.name != field for found in fields_of(self.schema, self.references)):
            self.draft.fault(place, f"the metadata schema has no field {quoted(field)}", suggestion(field, known))

    def _add(self, placed: PlacedSchema, address: str) -> None:
        """Take a schema, and each file that it refers to."""
        faults = self.draft.faults
        self.places.append(placed)
        if not isinstance(placed.schema, dict):
            faults.at(placed.document, placed.place, "a metadata schema must be a set of keys and values")
            self.whole = False
            return
        own_ids = {id.rstrip("#") for _, id in uses_of("$id", placed.schema)}
        for inner, reference in uses_of("$ref", placed.schema):
            name = reference.partition("#")[0]
            if not name or name in own_ids:
                continue
            path = placed.document.path.parent / name
            if bundled := _bundled_schema(name):
                self._add_file(bundled, address=name)
            elif not _leads_away(name) and faults.source.is_file(path):
                self._add_file(path, _address_of(name, placed.schema, address))
            elif faults.thorough or not _is_in_field_named_like_data(inner):
                message = f"the $ref {quoted(reference)} is not a file beside the schema"
                hint = "Nothing is ever fetched. Put a copy beside the schema, and refer to it by its file name."
                faults.at(placed.document, placed.place + inner, message, hint)
                self.whole = False

    def _add_file(self, path: Path, address: str) -> None:
        faults = self.draft.faults
        if address in self.references or len(self.references) >= faults.limits.nesting:
            return
        if document := _read_schema(self.draft, path):
            self.references[address] = document.data
            self._add(PlacedSchema(document=document, place=(), schema=document.data), address)
        else:
            self.whole = False


def _main_schema(draft: Draft) -> PlacedSchema | None:
    """The schema that the config holds, or that of the file which it names."""
    spec = present(draft.data.get("metadata")).get("schema")
    if spec is None:
        return None
    if isinstance(spec, dict):
        origin = draft.origin(_PLACE)
        return PlacedSchema(document=origin.document, place=origin.place, schema=spec)
    path = draft.file(_PLACE, spec)
    if not draft.faults.source.is_file(path):
        draft.fault(_PLACE, f"there is no metadata schema {quoted(spec)}")
        return None
    if document := _read_schema(draft, path):
        return PlacedSchema(document=document, place=(), schema=document.data)
    return None


def _read_schema(draft: Draft, path: Path) -> Document | None:
    """A schema's file. That of a hubverse hub may have comments, also once `init --like` has copied it."""
    if path.suffix.lower() in (".yml", ".yaml"):
        return draft.faults.read(path, _read_json_or_yaml)
    may_have_comments = path.parent.name == "hub-config" or is_hubverse(draft.data)
    return draft.faults.read(path, read_commented_json if may_have_comments else read_json)


def _read_json_or_yaml(path: Path, source: Source, limits: Limits) -> Document:
    """JSON is tried first, as YAML reads a few of its numbers as text."""
    try:
        return read_json(path, source, limits)
    except Unreadable:
        from hubrules.documents.yaml_file import read_yaml

        return read_yaml(path, source, limits)


def _is_in_field_named_like_data(place: Place) -> bool:
    """Version 1 configs load with a broken `$ref` under a field named "default", say, so only `lint` refuses it."""
    return any(step in DATA_KEYWORDS for step in place)


def _bundled_schema(name: str) -> Path | None:
    """The file that a name such as "base:fields.schema.json" stands for."""
    if not name.startswith(BASE_PREFIX):
        return None
    return next((path for path in BASES.glob("*.schema.json") if BASE_PREFIX + path.name == name), None)


def _leads_away(name: str) -> bool:
    """Whether a `$ref` names something outside the schema's own folder."""
    return ":" in name or name.startswith("/") or ".." in name


def _address_of(name: str, schema: dict[str, Any], schema_address: str) -> str:
    """The address under which a validator will look for the file that a schema refers to."""
    from urllib.parse import urljoin

    try:
        base = urljoin(schema_address, str(schema.get("$id", "")))
        return urljoin(base, name)
    except ValueError:
        return name


def resolve_metadata(draft: Draft, pattern: Pattern, schemas: SchemaFiles, scope: Scope) -> dict[str, Any] | None:
    """The fields of the hub's `Metadata`, or None if it asks for no metadata."""
    spec = present(draft.data.get("metadata"))
    if not spec and "metadata" not in present(draft.data.get("files")):
        return None
    schemas.check_field(spec.get("submitters"), ("metadata", "submitters"))
    schemas.check_field(spec.get("license", {}).get("field"), ("metadata", "license", "field"))
    return {
        **spec,
        "pattern": pattern,
        "schema": schemas.schema,
        "schema_path": schemas.places[0].document.path if schemas.places else None,
        "references": schemas.references,
        "rules": build_rules(draft, spec.get("rules"), ("metadata", "rules"), metadata_scope(scope)),
    }

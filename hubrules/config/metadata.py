"""Build what a hub asks of a model's metadata, and load its schema without ever leaving the hub's own files."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hubrules.config.draft import Draft
from hubrules.documents.document import Document, Place
from hubrules.documents.json_file import read_json
from hubrules.wording import quoted, suggestion

DEFAULT_PATTERN = "model-metadata/{team}-{model}.yml"
_PLACE = ("metadata", "schema")


class SchemaFiles:
    """A metadata schema, where it stands, and the schemas that it refers to."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.schema: Any = None
        self.references: dict[str, Any] = {}
        self.places: list[tuple[Document, Place, Any]] = []
        spec = (draft.data.get("metadata") or {}).get("schema")
        if isinstance(spec, dict):
            self.schema = spec
            self._follow(*draft.origin(_PLACE), spec, "")
        elif spec is not None:
            path = draft.file(_PLACE, spec)
            if not draft.faults.source.is_file(path):
                draft.fault(_PLACE, f"there is no metadata schema {quoted(spec)}")
            elif document := draft.faults.read(path, read_json):
                self.schema = document.data
                self._follow(document, (), document.data, "")

    def check_field(self, field: str | None, place: Place) -> None:
        known = self.schema.get("properties") if isinstance(self.schema, dict) else None
        if field is not None and isinstance(known, dict) and field not in known:
            self.draft.fault(place, f"the metadata schema has no field {quoted(field)}", suggestion(field, known))

    def _follow(self, document: Document, place: Place, schema: Any, base: str) -> None:
        faults = self.draft.faults
        self.places.append((document, place, schema))
        if not isinstance(schema, dict):
            faults.at(document, place, "a metadata schema must be a JSON object")
            return
        own_ids = {str(id).rstrip("#") for _, id in keyword_uses(schema, "$id")}
        for where, reference in keyword_uses(schema, "$ref"):
            if not (name := reference.partition("#")[0]) or name in own_ids:
                continue
            from urllib.parse import urljoin

            path = document.path.parent / name
            if ":" in name or name.startswith("/") or ".." in name or not faults.source.is_file(path):
                hint = "Nothing is ever fetched. Put a copy beside the schema, and refer to it by its file name."
                faults.at(
                    document, place + where, f"the $ref {quoted(reference)} is not a file beside the schema", hint
                )
                continue
            try:
                address = urljoin(urljoin(base, str(schema.get("$id", ""))), name)
            except ValueError:
                address = name
            if address not in self.references and len(self.references) < faults.limits.nesting:
                if other := faults.read(path, read_json):
                    self.references[address] = other.data
                    self._follow(other, (), other.data, address)


def keyword_uses(schema: Any, keyword: str, place: Place = ()) -> Iterator[tuple[Place, str]]:
    items = schema.items() if isinstance(schema, dict) else enumerate(schema) if isinstance(schema, list) else ()
    for key, value in items:
        if key == keyword and isinstance(value, str):
            yield (*place, key), value
        elif key not in ("examples", "enum", "const", "default"):
            yield from keyword_uses(value, keyword, (*place, key))


def schema_faults(schema: Any) -> Iterator[tuple[Place, str, str | None]]:
    """What makes a metadata schema unusable."""
    import re
    from urllib.parse import unquote

    from hubrules.documents.schema import breaches, validator_for

    if not isinstance(schema.get("$schema", ""), str):
        yield ("$schema",), '"$schema" must be text', None
        return
    dialect = type(validator_for({"$schema": schema.get("$schema", "")})).META_SCHEMA
    for breach in breaches(schema, validator_for(dialect, formats=False)):
        yield breach.place, f"the metadata schema is not valid: {breach.message}", breach.hint
    for place, pattern in keyword_uses(schema, "pattern"):
        try:
            re.compile(pattern)
        except (re.error, OverflowError) as error:
            yield place, f"the pattern {quoted(pattern)} is not a regular expression: {error}", None
    for place, reference in keyword_uses(schema, "$ref"):
        target = schema
        for part in reference.split("/")[1:] if reference.startswith("#/") else ():
            items = dict(enumerate(target)) if isinstance(target, list) else target if isinstance(target, dict) else {}
            target = {str(key): item for key, item in items.items()}.get(
                unquote(part).replace("~1", "/").replace("~0", "~")
            )
        if target is None:
            yield place, f"the $ref {quoted(reference)} points at nothing", None

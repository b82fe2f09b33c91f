"""What the instructions say of models' metadata."""

from collections.abc import Sequence
from typing import NamedTuple

from hubrules.authoring.describe.rules import RuleFacts, rule_facts
from hubrules.config.model import Hub, License, Metadata
from hubrules.documents.schema.fields import SchemaField, fields_of, outline


class FieldFacts(NamedTuple):
    """A field of the metadata. `must_be` is the part of the model's name that it has to spell."""

    name: str
    needed: str
    inside: str | None
    instead: Sequence[Sequence[str]]
    description: str
    options: Sequence[str] | None
    boolean: bool
    max_length: int | None
    must_be: str | None
    holds_submitters: bool


class MetadataFacts(NamedTuple):
    path: str
    fields: Sequence[FieldFacts]
    no_other_fields: bool
    license: License | None
    rules: Sequence[RuleFacts]


def metadata_facts(hub: Hub, metadata: Metadata) -> MetadataFacts:
    schema = metadata.schema or {}
    return MetadataFacts(
        path=metadata.pattern.text,
        fields=[_field(metadata, found) for found in fields_of(schema, metadata.references)],
        no_other_fields=outline(schema, metadata.references).get("additionalProperties") is False,
        license=metadata.license,
        rules=rule_facts(hub, metadata.rules),
    )


def _field(metadata: Metadata, found: SchemaField) -> FieldFacts:
    name = found.name
    schema = found.keywords
    options = schema.get("enum")
    max_length = schema.get("maxLength")
    return FieldFacts(
        name=name,
        needed=found.needed,
        inside=found.inside,
        instead=found.instead,
        description=" ".join(str(schema.get("description", "")).split()),
        options=[str(option) for option in options] if isinstance(options, list) else None,
        boolean="boolean" in str(schema.get("type")),
        max_length=max_length if isinstance(max_length, int) else None,
        must_be=metadata.names.get(name),
        holds_submitters=name == metadata.submitters,
    )

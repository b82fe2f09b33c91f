"""The checks that `lint` makes on what a config asks of metadata."""

from collections.abc import Iterator

from hubrules.config.build import BuiltHub
from hubrules.config.faults import ConfigFault, FaultOnLine
from hubrules.config.metadata import PlacedSchema, SchemaFiles
from hubrules.config.paths import part_names
from hubrules.config.schema_faults import fault_of_whole, schema_doubts, schema_faults
from hubrules.documents.schema.fields import fields_of
from hubrules.findings import Severity
from hubrules.wording import did_you_mean, listed, near_miss, quoted


def unusable_schemas(schemas: SchemaFiles) -> Iterator[FaultOnLine]:
    """The metadata schema, or one that it refers to, is not a sound JSON Schema, or does not mean what it seems to."""
    sound = schemas.whole
    for placed in schemas.places:
        if not isinstance(placed.schema, dict):
            continue  # Loading has said so.
        for fault in schema_faults(placed.schema):
            sound = False
            yield _in_schema(placed, fault, "error")
        for doubt in schema_doubts(placed.schema):
            yield _in_schema(placed, doubt, "warning")
    if sound and schemas.places and (last_fault := fault_of_whole(schemas.schema, schemas.references)):
        yield _in_schema(schemas.places[0], last_fault, "error")


def _in_schema(placed: PlacedSchema, fault: ConfigFault, severity: Severity) -> FaultOnLine:
    line = placed.document.line(placed.place + fault.place)
    return FaultOnLine(path=placed.document.path, line=line, message=fault.message, hint=fault.hint, severity=severity)


def unusable_names(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A field in `names` seems to be misspelt, and so is never compared, or must spell a part that names lack."""
    metadata = built.hub.metadata
    if metadata is None:
        return
    fields = [field.name for field in fields_of(metadata.schema, metadata.references)]
    unnamed = [field for field in fields if field not in metadata.names]
    parts = [f"{{{part}}}" for part in metadata.pattern.all_parts]
    for field, template in metadata.names.items():
        place = ("metadata", "names", field)
        if field not in fields and (meant := near_miss(field, unnamed)):
            message = f"the metadata schema has no field {quoted(field)}"
            yield built.draft.traced(place, message, did_you_mean(meant), severity="warning")
        for part in part_names(template):
            if part not in metadata.pattern.all_parts:
                message = f"{{{part}}} is no part of a metadata file's name"
                yield built.draft.traced(place, message, f"Use {listed(parts, 'or')}.", severity="warning")

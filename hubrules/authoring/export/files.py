"""The files of an exported hub."""

from typing import Any

from hubrules.authoring.export.losses import losses, obstacles
from hubrules.authoring.export.optional_checks import as_optional_checks
from hubrules.authoring.export.tasks import hubverse_formats, tasks_json
from hubrules.authoring.export.terms import SCHEMAS, inexpressible, zone_name
from hubrules.authoring.export.validations import validation_files
from hubrules.authoring.export.vetting import refusals
from hubrules.authoring.hub_files import HubFiles
from hubrules.authoring.json_text import json_bytes
from hubrules.config.hubverse.files import METADATA_SCHEMA
from hubrules.config.hubverse.lint_hub import names_the_model
from hubrules.config.load import HUBVERSE
from hubrules.config.model import Hub
from hubrules.documents.schema.joining import in_one_file
from hubrules.wording import listed

_FILL_IN = 'Fill in "maintainer", "contact" and "repository" in admin.json.'
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_NAME_FIELDS = {"team_abbr": {"type": "string"}, "model_abbr": {"type": "string"}}


def exported(hub: Hub) -> HubFiles:
    """The hub's `hub-config/`. It is an error if hubverse's tools could not take the hub's forecasts at all."""
    if reasons := obstacles(hub):
        raise inexpressible("; ".join(reasons))
    tasks = tasks_json(hub)
    admin = _admin_json(hub)
    if reasons := refusals("tasks", tasks) + refusals("admin", admin):
        raise inexpressible(listed(reasons, most=3))
    restated = as_optional_checks(hub)
    contents = {
        f"{HUBVERSE}/tasks.json": json_bytes(tasks),
        f"{HUBVERSE}/admin.json": json_bytes(admin),
        f"{HUBVERSE}/{METADATA_SCHEMA}": json_bytes(_metadata_schema(hub)),
        **validation_files(restated.checks),
    }
    return HubFiles(contents=contents, notes=(_FILL_IN,), lost=tuple(losses(hub, restated)))


def _admin_json(hub: Hub) -> dict[str, Any]:
    return {
        "schema_version": f"{SCHEMAS}/admin-schema.json",
        "name": hub.name,
        "maintainer": hub.name,
        "contact": {},
        "repository": {"host": "github"},
        "file_format": hubverse_formats(format for group in hub.groups for format in group.formats),
        "timezone": zone_name(hub),
        "model_output_dir": "/".join(hub.forecasts.top),
    }


def _metadata_schema(hub: Hub) -> dict[str, Any]:
    """The hub's schema, with its dialect said and with the fields by which hubverse knows a model."""
    own = in_one_file(hub.metadata.schema, hub.metadata.references) if hub.metadata else None
    schema = {"$schema": _DIALECT, **(own or {"type": "object"})}
    if not names_the_model(schema):
        schema["properties"] = _NAME_FIELDS | schema.get("properties", {})
    return schema

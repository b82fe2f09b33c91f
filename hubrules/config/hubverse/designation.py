"""The fields of metadata by which hubverse's hubs choose the members of their ensembles."""

from collections.abc import Mapping
from typing import Any

from hubrules.config.rules import model_names
from hubrules.documents.document import Document
from hubrules.expressions.bind import Name

DESIGNATED = "designated_model"
TARGETS = "designated_targets"
ROLE = "team_model_designation"
OF_HUB_MODELS = "ensemble_of_hub_models"
MEMBERS_ROLES = ("primary", "secondary")
ENSEMBLES_ROLE = "ensemble"

USUAL_FIELDS = {DESIGNATED: Name("boolean"), TARGETS: Name("list"), ROLE: Name("text"), OF_HUB_MODELS: Name("boolean")}
"""Hubs use these whether or not their schemas list them."""


def is_hubverses_file(document: Document) -> bool:
    return "schema_version" in document.data


def usual_members(schema: Any, config: Mapping[str, Any]) -> str | None:
    """The native "members" of a hub with this metadata schema and this native config."""
    declared = {name.removeprefix("model."): known for name, known in model_names(schema).items()}
    tests = _of_the_model(declared)
    columns = config.get("columns") or {}
    targets = config.get("target_columns") or []
    if len(targets) == 1 and (columns.get(targets[0]) or {}).get("type") == "text":
        tests += _of_the_target(declared, targets[0])
    return " and ".join(tests) or None


def _of_the_model(declared: Mapping[str, Name]) -> list[str]:
    """A field that the schema lacks counts against only those who give it."""
    if DESIGNATED in declared:
        return [DESIGNATED] if declared[DESIGNATED].kind == "boolean" else []
    tests = [f"coalesce({DESIGNATED}, True)"]
    role = declared.get(ROLE)
    if role and role.values and MEMBERS_ROLES[0] in role.values:
        roles = [name for name in MEMBERS_ROLES if name in role.values]
        tests.append(f"({ROLE} is None or {ROLE} in {roles})")
    return tests


def _of_the_target(declared: Mapping[str, Name], name: str) -> list[str]:
    if name in declared:  # A field hides the column of the same name.
        return []
    target = name if name == "target" else f"column({name!r})"
    if TARGETS not in declared:
        return [f"({TARGETS} is None or {target} in {TARGETS})"]
    if declared[TARGETS].kind == "text":
        return [f"({TARGETS} is None or {target} == {TARGETS})"]
    return []

"""Read one of hubverse's JSON files and check it against our schema for its version."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hubrules.config.faults import Faults
from hubrules.config.hubverse.versions import (
    NEWEST,
    OLDEST,
    Version,
    parse_version,
    schema_for,
    version_of,
    version_text,
)
from hubrules.documents.document import Document, dotted
from hubrules.documents.json_file import read_commented_json, read_json
from hubrules.documents.schema.own import own_breaches
from hubrules.documents.source import Source
from hubrules.errors import Unreadable
from hubrules.limits import Limits

if TYPE_CHECKING:
    from hubrules.documents.schema.wording import Breach

METADATA_SCHEMA = "model-metadata-schema.json"
# What these parts of a config hold changes no verdict, so only `lint` minds their faults.
_DESCRIPTIVE = {
    "additional_metadata",
    "citation",
    "cloud",
    "contact",
    "hub_models",
    "last_data_date",
    "maintainer",
    "name",
    "repository",
    "repository_host",
    "repository_url",
    "round_name",
    "target_metadata",
    "zoltar_project_id",
}


class ConfigFile(NamedTuple):
    """One of hubverse's JSON files, sound enough to use. `doubts` say what in it we do not understand."""

    document: Document
    version: Version
    doubts: list[str]


def kind_of(data: Any) -> str | None:
    """Which of hubverse's files this is, told by its content: "tasks", "admin" or "target-data"."""
    if not isinstance(data, dict):
        return None
    if named := re.search(r"(tasks|admin|target-data)-schema\.json", str(data.get("schema_version", ""))):
        return named[1]
    if "model_tasks" in str(data.get("rounds", "")):
        return "tasks"
    if "maintainer" in data:
        return "admin"
    if "observable_unit" in data:
        return "target-data"
    return None


def read_lone_file(path: Path, source: Source, limits: Limits) -> Document:
    """A JSON config of any name. It may have comments only if it turns out to be one of hubverse's."""
    try:
        return read_json(path, source, limits)
    except Unreadable:
        document = read_commented_json(path, source, limits)
        if kind_of(document.data) is None:
            raise
        return document


def read_file(folder: Path, kind: str, faults: Faults) -> ConfigFile | None:
    """A folder's file of one kind, or None if it is too broken to use."""
    document = faults.read(folder / f"{kind}.json", read_commented_json)
    return check_file(document, kind, faults) if document else None


def check_file(document: Document, kind: str, faults: Faults) -> ConfigFile | None:
    """The document as a file of one kind, or None if it is too broken to use."""
    version = version_of(document.data)
    if version is None or version < OLDEST:
        message = f'"schema_version" must name a hubverse schema of version {OLDEST[0]} or later'
        hint = f"It ends like this: /v{version_text(NEWEST)}/{kind}-schema.json"
        faults.at(document, ("schema_version",), message, hint)
        return None
    doubts = []
    if version > NEWEST:
        doubts.append(_warn_of_newer_version(document, version, faults))
    read_as = min(version, NEWEST)
    usable = True
    for breach in own_breaches(document.data, schema_for(kind, read_as)):
        if breach.keyword == "additionalProperties":
            if not _is_descriptive(breach):
                doubts.append(f"{document.path.name} has {dotted(breach.place)}, a key that hubrules does not know")
            if faults.thorough:
                _lint_unknown_key(document, version, breach, faults)
        elif not _is_harmless(breach):
            usable = False
            faults.at(document, breach.place, breach.message, breach.hint)
        elif faults.thorough:
            faults.at(document, breach.place, breach.message, breach.hint)
    return ConfigFile(document=document, version=read_as, doubts=doubts) if usable else None


def _warn_of_newer_version(document: Document, version: Version, faults: Faults) -> str:
    """Warn that a file is newer than we are, and give the warning's words."""
    message = (
        f"{document.path.name} is of schema v{version_text(version)}; "
        f"it was read as v{version_text(NEWEST)}, the newest known"
    )
    faults.add(document.path, document.line(("schema_version",)), message, severity="warning", code="check-not-run")
    return message


def _lint_unknown_key(document: Document, version: Version, breach: Breach, faults: Faults) -> None:
    """An unknown key is an error, but in the versions for which `x-open` says that hubverse takes any key there."""
    since, until = map(parse_version, breach.schema.get("x-open", ["0", "0"]))
    allowed = since <= version < until or version > NEWEST
    if not allowed:
        faults.at(document, breach.place, breach.message, breach.hint)
    elif not _is_descriptive(breach):
        faults.at(document, breach.place, breach.message, breach.hint, severity="warning")


def _is_harmless(breach: Breach) -> bool:
    """Whether forecasts can be checked in spite of it."""
    return _is_descriptive(breach) or breach.keyword in ("uniqueItems", "format") or breach.is_only_a_line_end()


def _is_descriptive(breach: Breach) -> bool:
    return "task_ids" not in breach.place and not _DESCRIPTIVE.isdisjoint(breach.place)

"""Read one of hubverse's JSON files and check it against our schema for its version."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.config.faults import Faults
from hubrules.documents.document import Document, dotted
from hubrules.documents.json_file import read_json
from hubrules.documents.schema import Breach, breaches, conforms, own_schema, validator_for

Version = tuple[int, ...]
OLDEST, NEWEST = (2, 0, 0), (6, 0, 0)
KINDS = ("tasks", "admin", "target-data")
# What these parts of a config hold changes no verdict, so only `lint` minds their faults.
_DESCRIPTIVE = {
    *("target_metadata", "contact", "repository", "repository_url", "repository_host", "cloud", "hub_models"),
    *("name", "maintainer", "citation", "zoltar_project_id", "round_name", "last_data_date", "additional_metadata"),
}


class ConfigFile(NamedTuple):
    """`doubts` say what in the file we do not understand."""

    document: Document
    version: Version
    doubts: list[str]


def kind_of(data: Any) -> str | None:
    """Which of hubverse's files this is, told by its content."""
    if not isinstance(data, dict):
        return None
    named = re.search(r"(tasks|admin|target-data)-schema\.json", str(data.get("schema_version", "")))
    if named:
        return named[1]
    if "model_tasks" in str(data.get("rounds", "")):
        return "tasks"
    return "admin" if "maintainer" in data else "target-data" if "observable_unit" in data else None


def read_file(path: Path, kind: str, faults: Faults) -> ConfigFile | None:
    document = faults.read(path, read_json)
    return check_file(document, kind, faults) if document else None


def check_file(document: Document, kind: str, faults: Faults) -> ConfigFile | None:
    """None if the file is too broken to use."""
    named = document.data.get("schema_version") if isinstance(document.data, dict) else None
    match = re.search(r"v([0-9]{1,4})\.([0-9]{1,4})\.([0-9]{1,4})", named) if isinstance(named, str) else None
    if not match or (version := tuple(map(int, match.groups()))) < OLDEST:
        message = f'"schema_version" must name a hubverse schema of version {OLDEST[0]} or later'
        faults.at(document, ("schema_version",), message, f"It ends like this: /v{_dotted(NEWEST)}/{kind}-schema.json")
        return None
    doubts = []
    if version > NEWEST:
        doubts.append(
            f"{document.path.name} is of schema v{_dotted(version)}; it was read as v{_dotted(NEWEST)}, the newest"
            " known"
        )
        faults.add(document.path, document.line(("schema_version",)), doubts[0], None, "warning", "check-not-run")
    schema, usable = _schema(kind, min(version, NEWEST)), True
    for breach in () if conforms(document.data, schema) else breaches(document.data, validator_for(schema)):
        descriptive = _is_descriptive(breach)
        if breach.keyword != "additionalProperties":
            harmless = descriptive or breach.keyword in ("uniqueItems", "format")
            usable &= harmless
            if faults.thorough or not harmless:
                faults.at(document, breach.place, breach.message, breach.hint)
            continue
        since, until = map(_version, breach.schema.get("x-open", ["0", "0"]))
        allowed = since <= version < until or version > NEWEST
        if not descriptive:
            doubts.append(f"{document.path.name} has {dotted(breach.place)}, a key that hubrules does not know")
        if faults.thorough and not (allowed and descriptive):
            faults.at(document, breach.place, breach.message, breach.hint, "warning" if allowed else "error")
    return ConfigFile(document, min(version, NEWEST), doubts) if usable else None


def _is_descriptive(breach: Breach) -> bool:
    return "task_ids" not in breach.place and bool(_DESCRIPTIVE.intersection(breach.place))


def _dotted(version: Version) -> str:
    return ".".join(map(str, version))


def _version(text: str) -> Version:
    return tuple(map(int, text.split(".")))


@cache
def _schema(kind: str, version: Version) -> Any:
    """Our schema, less each part whose `x-since` or `x-until` puts it in other versions."""

    def applies(part: Any) -> bool:
        if not isinstance(part, dict):
            return True
        return _version(part.get("x-since", "0")) <= version < _version(part.get("x-until", "9999"))

    def prune(part: Any) -> Any:
        if isinstance(part, dict):
            return {
                key: prune(inner) for key, inner in part.items() if applies(inner) and (key != "allOf" or prune(inner))
            }
        return [prune(inner) for inner in part if applies(inner)] if isinstance(part, list) else part

    return {"$ref": f"#/$defs/{kind}", "$defs": prune(own_schema("hubverse")["$defs"])}

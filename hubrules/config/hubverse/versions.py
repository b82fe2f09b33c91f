"""The versions of hubverse's config files, and our schema for each."""

import re
from functools import cache
from typing import Any

from hubrules.documents.schema.own import own_schema

Version = tuple[int, ...]
OLDEST = (2, 0, 0)
NEWEST = (6, 0, 0)
PUBLISHED = ("2.0.0", "2.0.1", "3.0.0", "3.0.1", "4.0.0", "5.0.0", "5.1.0", "6.0.0")
SCHEMAS_HOME = "https://raw.githubusercontent.com/hubverse-org/schemas/main"


def version_of(config: Any) -> Version | None:
    """The version that a file's "schema_version" names."""
    address = config.get("schema_version") if isinstance(config, dict) else None
    if not isinstance(address, str):
        return None
    match = re.search(r"v([0-9]{1,4}\.[0-9]{1,4}\.[0-9]{1,4})", address)
    return parse_version(match[1]) if match else None


def parse_version(text: str) -> Version:
    return tuple(map(int, text.split(".")))


def version_text(version: Version) -> str:
    return ".".join(map(str, version))


@cache
def schema_for(kind: str, version: Version) -> Any:
    """Our schema for one kind of file, less each part whose `x-since` or `x-until` puts it in other versions."""
    return {"$ref": f"#/$defs/{kind}", "$defs": _definitions(version)}


@cache
def _definitions(version: Version) -> Any:
    return _pruned(own_schema("hubverse")["$defs"], version)


def _pruned(part: Any, version: Version) -> Any:
    if isinstance(part, list):
        return [_pruned(item, version) for item in part if _applies(item, version)]
    if not isinstance(part, dict):
        return part
    pruned = {key: _pruned(inner, version) for key, inner in part.items() if _applies(inner, version)}
    if pruned.get("allOf") == []:  # JSON Schema allows no empty one.
        del pruned["allOf"]
    return pruned


def _applies(part: Any, version: Version) -> bool:
    if not isinstance(part, dict) or ("x-since" not in part and "x-until" not in part):
        return True
    return parse_version(part.get("x-since", "0")) <= version < parse_version(part.get("x-until", "9999"))

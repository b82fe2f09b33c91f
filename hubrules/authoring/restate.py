"""`init --like`: another hub's config as one that stands alone, with copies of the files that it names."""

import copy
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.authoring.json_text import json_bytes
from hubrules.authoring.shorten import shorten
from hubrules.config.build import Builder
from hubrules.config.faults import Faults
from hubrules.config.load import builder_for, find_config
from hubrules.documents.document import Place
from hubrules.documents.schema.joining import in_one_file
from hubrules.documents.schema.own import own_schema
from hubrules.documents.schema.parts import children
from hubrules.documents.source import Source
from hubrules.limits import current_limits

_JOINED_SCHEMA = "metadata.schema.json"


class RestatedConfig(NamedTuple):
    """A whole config, and the tables and schemas that go beside it."""

    config: dict[str, Any]
    files: dict[str, bytes]


class _Copies:
    """Files from anywhere, gathered under names that do not clash."""

    def __init__(self, reserved: Collection[str]) -> None:
        self.files: dict[str, bytes] = {}
        self._reserved = reserved
        self._names: dict[Path, str] = {}

    def add(self, path: Path) -> str:
        """The name of the file's copy, which is made the first time."""
        if path not in self._names:
            self._names[path] = self.add_content(path.name, path.read_bytes())
        return self._names[path]

    def add_content(self, name: str, content: bytes) -> str:
        """The name that the file is given, which is `name` unless that is taken."""
        if name in self.files or name in self._reserved:
            name = f"{len(self.files)}-{name}"
        self.files[name] = content
        return name


def restate(hub: str | os.PathLike[str], near: Path, reserved: Collection[str]) -> RestatedConfig:
    """The config of `hub`, native or hubverse. No copy of a file takes one of the `reserved` names."""
    builder = builder_for(find_config(hub, near, Source()), Faults(Source(), current_limits()))
    config = copy.deepcopy(dict(builder.hub(None).spec))
    copies = _Copies(reserved)
    _copy_tables(builder, config, copies)
    _copy_schema(builder, config, copies)
    if "verdicts" in config:  # It came from hubverse, which lists every value in every task.
        shorten(config)
    return RestatedConfig(config=_in_usual_order(config), files=copies.files)


def _copy_tables(builder: Builder, config: dict[str, Any], copies: _Copies) -> None:
    """Copy each table of values, and point the config at the copy."""
    outside_metadata = config | {"metadata": None}
    for place, name in list(_table_names(outside_metadata)):
        path = builder.draft.file(place, name)
        if not path.is_file():
            continue
        owner: Any = config
        for key in place[:-1]:
            owner = owner[key]
        owner["table"] = copies.add(path)


def _table_names(data: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    """The place and the text of each "table" in a config, but for those in a rule's examples."""
    for key, value in children(data):
        if key == "table" and isinstance(value, str):
            yield (*place, key), value
        elif key != "examples":
            yield from _table_names(value, (*place, key))


def _copy_schema(builder: Builder, config: dict[str, Any], copies: _Copies) -> None:
    """Copy the metadata schema. One that builds on other files is joined with them, so that it can be edited whole."""
    schemas = builder.schema
    if not schemas.places:
        return
    document, place_in_config, _ = schemas.places[0]
    if schemas.references:
        whole = json_bytes(in_one_file(schemas.schema, schemas.references))
        config["metadata"]["schema"] = copies.add_content(_JOINED_SCHEMA, whole)
    elif not place_in_config:
        config["metadata"]["schema"] = copies.add(document.path)


def _in_usual_order(config: dict[str, Any]) -> dict[str, Any]:
    """The keys that say something, in the order of the schema."""
    keys = own_schema("hub")["properties"]
    return {key: config[key] for key, about in keys.items() if _says_something(config.get(key), about.get("default"))}


def _says_something(value: Any, default: Any) -> bool:
    """An empty list does where the default is not empty."""
    if value in ([], {}):
        return bool(default)
    return value is not None

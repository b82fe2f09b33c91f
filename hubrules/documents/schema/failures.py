"""Tie each of the validator's errors to the value that failed and to the part of the schema that it failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hubrules.documents.document import Place
from hubrules.documents.schema.parts import SchemaIndex, children


class Failure(NamedTuple):
    """A value that fails a keyword of `schema`.

    `details` are what the validator says of it, such as the `limit` that is passed. `within` has the failures of each
    alternative of an "anyOf" or a "oneOf", or that of a key under "propertyNames".
    """

    keyword: str
    place: Place
    value: Any
    schema: dict[str, Any]
    details: dict[str, Any]
    within: list[list[Failure]]
    message: str


def failure_of(error: Any, data: Any, index: SchemaIndex) -> Failure:
    """What a `jsonschema_rs.ValidationError` says about `data`."""
    details = error.kind.as_dict()
    place, value = _located(error, data)
    if error.kind.name == "propertyNames":
        key = details["error"].instance
        within = [[failure_of(details["error"], data, index)._replace(place=(*place, key), value=key)]]
    else:
        within = [[failure_of(inner, data, index) for inner in errors] for errors in details.get("context", ())]
    schema = index.at((error.absolute_keyword_location or "").rpartition("/")[0])
    return Failure(
        keyword=error.kind.name,
        place=place,
        value=value,
        schema=schema if isinstance(schema, dict) else {},
        details=details,
        within=within,
        message=error.message,
    )


def _located(error: Any, data: Any) -> tuple[Place, Any]:
    """The place and the value of an error. Its own path gives the key "007" as 7, and leaves an empty key out."""
    candidates = list(_places_spelt(error.instance_path, data, ()))
    if len(candidates) > 1:
        candidates = [(place, value) for place, value in candidates if value == error.instance] or candidates
    return candidates[0] if candidates else (tuple(error.instance_path), error.instance)


def _places_spelt(path: Sequence[str | int], data: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    if not path:
        yield place, data
    if isinstance(data, list):
        if path and isinstance(path[0], int) and path[0] < len(data):
            yield from _places_spelt(path[1:], data[path[0]], (*place, path[0]))
        return
    for key, value in children(data):
        if key == "":
            yield from _places_spelt(path, value, (*place, key))
        elif path and _spells(path[0], str(key)):
            yield from _places_spelt(path[1:], value, (*place, key))


def _spells(step: str | int, key: str) -> bool:
    if isinstance(step, str):
        return step == key
    return key.removeprefix("+").lstrip("0") == str(step).lstrip("0")

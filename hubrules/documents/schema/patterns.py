"""The patterns of a JSON Schema, which are ECMA-262. One that only Python can read keeps Python's meaning."""

import re
import warnings
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any

import jsonschema_rs

from hubrules.documents.document import Place
from hubrules.documents.schema.formats import FORMATS
from hubrules.documents.schema.parts import children, subschemas, uses_of


def patterns_in(schema: Any) -> Iterator[tuple[Place, str]]:
    """The place and the text of each pattern, be it for a value or for a key."""
    yield from uses_of("pattern", schema)
    for place, part in subschemas(schema):
        for pattern in _key_patterns(part):
            yield (*place, "patternProperties", pattern), pattern


def _key_patterns(schema: dict[str, Any]) -> dict[str, Any]:
    patterns = schema.get("patternProperties")
    return patterns if isinstance(patterns, dict) else {}


@lru_cache(maxsize=256)
def is_standard(pattern: str) -> bool:
    """Whether a pattern is ECMA-262, and one that the validator can run."""
    try:
        jsonschema_rs.Draft202012Validator({"pattern": pattern})
    except ValueError:
        return False
    return FORMATS["regex"].allows(pattern)


def python_fault(pattern: str) -> str | None:
    """Why Python cannot read a pattern, or None if it can."""
    try:
        with warnings.catch_warnings(action="ignore"):
            re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        return str(error)
    return None


def is_pythons_alone(pattern: str) -> bool:
    return not is_standard(pattern) and python_fault(pattern) is None


def texts_in(data: Any) -> Iterator[str]:
    """Every key and every text in a JSON value."""
    if isinstance(data, str):
        yield data
    for key, value in children(data):
        if isinstance(key, str):
            yield key
        yield from texts_in(value)


def standardise_patterns(schema: dict[str, Any], texts: Collection[str]) -> None:
    """In one part of a schema, replace each Python pattern with a standard one that matches the same of `texts`."""
    pattern = schema.get("pattern")
    if isinstance(pattern, str) and is_pythons_alone(pattern):
        schema["pattern"] = _list_of_matches(pattern, texts)
    key_patterns = _key_patterns(schema)
    for number, pattern in enumerate(list(key_patterns)):
        if is_pythons_alone(pattern):
            # The group's name keeps apart two patterns that match the same keys.
            key_patterns[f"(?<p{number}>{_list_of_matches(pattern, texts)})"] = key_patterns.pop(pattern)


def _list_of_matches(pattern: str, texts: Collection[str]) -> str:
    matches = [re.sub(r"[\\^$.*+?()[\]{}|]", r"\\\g<0>", text) for text in texts if re.search(pattern, text)]
    return f"^(?:{'|'.join(matches)})$" if matches else r"\b\B"

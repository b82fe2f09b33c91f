"""Check a document against a JSON Schema, and say each fault in plain words."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from hubrules.documents.document import Place
from hubrules.documents.source import data_folder
from hubrules.scalars import as_date
from hubrules.wording import clipped, listed, near_miss, quoted, suggestion

_TYPES = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a set of keys and values",
    "null": "null",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
    "multipleOf": "a multiple of",
}
_FORMATS: dict[str, tuple[str, Callable[[str], object]]] = {
    "date": ("a date written as YYYY-MM-DD", as_date),
    "email": ("an email address", re.compile(r"[^@\s,;<>]+@[^@\s,;<>.]+(\.[^@\s,;<>.]+)+").fullmatch),
    "uri": ("a full address such as https://example.org", re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S+").fullmatch),
}


class Breach(NamedTuple):
    """One way in which a document breaks its schema. `keyword` is the schema's, and `schema` the part that holds it."""

    place: Place
    message: str
    hint: str | None
    keyword: str
    schema: Any


@cache
def own_schema(name: str) -> Any:
    return json.loads((data_folder("schemas") / f"{name}.schema.json").read_bytes())


def conforms(data: Any, schema: Any) -> bool:
    """A quick yes or no for our own schemas. A sound config so never waits for the library that explains faults."""
    import jsonschema_rs

    try:
        return jsonschema_rs.Draft202012Validator(schema, validate_formats=True).is_valid(data)
    except ValueError:
        return False


def validator_for(schema: Any, others: Mapping[str, Any] | None = None, *, formats: bool = True) -> Any:
    """`others` are the schemas that a `$ref` may name. The registry is given no way to fetch any more."""
    import jsonschema
    from referencing import Registry, Resource
    from referencing.jsonschema import DRAFT202012

    checker = jsonschema.FormatChecker(())
    for name, (_, test) in _FORMATS.items():
        checker.checks(name)(lambda value, test=test: not isinstance(value, str) or bool(test(value)))
    registry: Any = Registry().with_resources(
        (name, Resource.from_contents(other, default_specification=DRAFT202012))
        for name, other in (others or {}).items()
    )
    dialect = jsonschema.validators.validator_for(schema, default=jsonschema.Draft202012Validator)
    return dialect(schema, registry=registry, format_checker=checker if formats else None)


def breaches(data: Any, validator: Any) -> list[Breach]:
    found = {(each.place, each.message): each for error in validator.iter_errors(data) for each in _explain(error)}
    mistyped = {each.place for each in found.values() if each.keyword == "type"}
    # One cause, one finding: a mistyped value is not also an unknown one, nor a misspelt key a missing one as well.
    kept = [each for each in found.values() if each.keyword == "type" or each.place not in mistyped]
    missing = {
        (each.place[:-1], f"Did you mean {quoted(each.place[-1])}?") for each in kept if each.keyword == "required"
    }
    meant = {(each.place[:-1], each.hint) for each in kept if each.keyword == "additionalProperties"}
    return [
        each._replace(keyword="required") if (each.place[:-1], each.hint) in missing else each
        for each in kept
        if not (each.keyword == "required" and (each.place[:-1], f"Did you mean {quoted(each.place[-1])}?") in meant)
    ]


def name_of(place: Place) -> str:
    if not place:
        return "the file"
    return f"item {place[-1] + 1} of {name_of(place[:-1])}" if isinstance(place[-1], int) else quoted(place[-1])


def _explain(error: Any) -> Iterator[Breach]:
    place, keyword, rule, value = tuple(error.absolute_path), error.validator, error.validator_value, error.instance
    if keyword in ("anyOf", "oneOf") and error.context:
        yield from _closest_branch(error)
    elif keyword in ("required", "dependentRequired"):
        needed = rule if keyword == "required" else [key for given in rule if given in value for key in rule[given]]
        for key in needed:
            if key not in value:
                about = error.schema.get("properties", {}).get(key)
                hint = about.get("description") if isinstance(about, dict) else None
                message = f"{name_of(place)} lacks {quoted(key)}"
                yield Breach(
                    (*place, key), message, hint and clipped(" ".join(hint.split()), 200), "required", error.schema
                )
    elif keyword == "additionalProperties":
        known = list(error.schema.get("properties", ()))
        patterns = error.schema.get("patternProperties", ())
        for key in value:
            if key not in known and not any(re.search(pattern, key) for pattern in patterns):
                near = near_miss(key, [name for name in known if name not in value])
                hint = suggestion(key, [near] if near else known if len(known) <= 12 else []) or "Remove it."
                yield Breach((*place, key), f"{quoted(key)} is not a known key here", hint, keyword, error.schema)
    elif keyword == "uniqueItems":
        seen: set[str] = set()
        for index, item in enumerate(map(_shown_whole, value)):
            if item in seen:
                yield Breach(
                    (*place, index), f"{name_of(place)} has {clipped(item)} twice", None, keyword, error.schema
                )
            seen.add(item)
    elif "propertyNames" in error.absolute_schema_path:
        message, hint = _problem(error)
        yield Breach((*place, value), f"the key {message.removeprefix('is ')}", hint, "propertyNames", error.schema)
    else:
        message, hint = _problem(error)
        yield Breach(place, f"{name_of(place)} {message}", hint, keyword, error.schema)


def _problem(error: Any) -> tuple[str, str | None]:
    keyword, rule, value = error.validator, error.validator_value, error.instance
    shown = _shown(value)
    if keyword == "type":
        return f"is {shown}, but must be {_type_words(rule)}", None
    if keyword in ("enum", "const"):
        options = rule if keyword == "enum" else [rule]
        if len(options) == 1:
            return f"is {shown}, but must be {_shown(options[0])}", None
        texts = [option if isinstance(option, str) else json.dumps(option) for option in options]
        return f"is {shown}, which is not allowed", suggestion(value, texts)
    if keyword in _BOUNDS:
        return f"is {shown}, but must be {_BOUNDS[keyword]} {rule}", None
    if keyword and keyword[:3] in ("min", "max") and keyword[3:] in ("Length", "Items", "Properties"):
        noun = {"Length": "characters", "Items": "items", "Properties": "keys"}[keyword[3:]]
        return f"has {len(value)} {noun}, but must have at {'least' if keyword[:3] == 'min' else 'most'} {rule}", None
    if keyword == "format":
        return f"is {shown}, but must be {_FORMATS[rule][0]}", None
    if keyword == "pattern":
        return f"is {shown}, which does not match {rule}", error.schema.get("description")
    if keyword == "oneOf":
        return "fits more than one of the forms that it may take", None
    if keyword in ("not", None):
        return "is not allowed here", None
    return f"breaks the schema: {clipped(error.message, 200)}", None


def _closest_branch(error: Any) -> Iterator[Breach]:
    """Explain only the alternative that the writer most likely meant: the one of the right type with fewest faults."""
    branches: dict[int, list[Any]] = {}
    for inner in error.context:
        branches.setdefault(inner.relative_schema_path[0] if inner.relative_schema_path else -1, []).append(inner)
    mistyped = {
        n: each for n, found in branches.items() for each in found if each.validator == "type" and not each.path
    }
    if fitting := [found for n, found in branches.items() if n not in mistyped]:
        yield from (breach for inner in min(fitting, key=len) for breach in _explain(inner))
        return
    rules = [each.validator_value for each in mistyped.values()]
    types = [type for rule in rules for type in ([rule] if isinstance(rule, str) else rule)]
    place = tuple(error.absolute_path)
    message = f"{name_of(place)} is {_shown(error.instance)}, but must be {_type_words(types)}"
    yield Breach(place, message, None, "type", {"type": types})


def _type_words(types: str | list[str]) -> str:
    names = [types] if isinstance(types, str) else dict.fromkeys(types)
    return listed([_TYPES.get(name, name) for name in names], "or")


def _shown_whole(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


def _shown(value: Any) -> str:
    if isinstance(value, (dict, list)):
        return _TYPES["object" if isinstance(value, dict) else "array"]
    return quoted(value) if isinstance(value, str) else "empty" if value is None else clipped(json.dumps(value))

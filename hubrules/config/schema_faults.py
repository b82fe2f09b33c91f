"""What makes a metadata schema unusable, and what makes it mean less than it seems to."""

from collections.abc import Iterator, Mapping
from typing import Any

from hubrules.config.faults import ConfigFault
from hubrules.documents.schema.formats import FORMATS
from hubrules.documents.schema.parts import SchemaIndex, subschemas, uses_of
from hubrules.documents.schema.patterns import is_pythons_alone, is_standard, patterns_in, python_fault
from hubrules.documents.schema.validator import NEWEST_DRAFT, UnusableSchema, Validator, draft_of
from hubrules.wording import clipped, did_you_mean, near_miss, quoted

_KEYWORDS_THAT_CHECK = (
    *("type", "enum", "const", "format", "pattern", "required", "properties", "additionalProperties", "items"),
    *("minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems", "uniqueItems", "allOf", "anyOf", "oneOf"),
)


def schema_faults(schema: Any) -> Iterator[ConfigFault]:
    """The faults that one file of a schema shows by itself."""
    if not isinstance(schema.get("$schema", ""), str):
        yield ConfigFault(place=("$schema",), message='"$schema" must be text')
        return
    for breach in Validator({"$ref": draft_of(schema)}, formats=False).breaches(schema):
        message = f"the metadata schema is not valid: {breach.message}"
        yield ConfigFault(place=breach.place, message=message, hint=breach.hint)
    for place, pattern in patterns_in(schema):
        if not is_standard(pattern) and (reason := python_fault(pattern)):
            message = f"the pattern {quoted(pattern)} is not a regular expression: {reason}"
            yield ConfigFault(place=place, message=message)
    yield from _faulty_references(schema)


def _faulty_references(schema: Any) -> Iterator[ConfigFault]:
    index = SchemaIndex(schema, {})
    for place, part in subschemas(schema):
        reference = part.get("$ref")
        if not isinstance(reference, str) or not reference.startswith("#"):
            continue
        if index.referred_to(part) is None:
            yield ConfigFault(place=(*place, "$ref"), message=f"the $ref {quoted(reference)} points at nothing")
        elif _leads_back(part, index):
            yield ConfigFault(place=(*place, "$ref"), message=f"the $ref {quoted(reference)} goes round in a circle")


def _leads_back(start: dict[str, Any], index: SchemaIndex) -> bool:
    seen = set()
    part = index.referred_to(start)
    while isinstance(part, dict) and id(part) not in seen:
        seen.add(id(part))
        part = index.referred_to(part)
    return id(start) in seen


def fault_of_whole(schema: Any, references: Mapping[str, Any]) -> ConfigFault | None:
    """What stops the validator when files that are each sound are put together."""
    try:
        Validator(schema, references).breaches({})
    except UnusableSchema as error:
        return ConfigFault(place=(), message=f"a $ref or a pattern cannot be used: {clipped(str(error), 200)}")
    return None


def schema_doubts(schema: Any) -> Iterator[ConfigFault]:
    """What we can read, but other validators read otherwise or nobody checks."""
    named = schema.get("$schema")
    if isinstance(named, str) and named.rstrip("#") != draft_of(schema):
        message = f"{quoted(named)} is no draft of JSON Schema that hubrules knows, so the newest is used"
        yield ConfigFault(place=("$schema",), message=message, hint=f"Write {quoted(NEWEST_DRAFT)}.")
    for place, pattern in patterns_in(schema):
        if is_pythons_alone(pattern):
            message = f"the pattern {quoted(pattern)} is not ECMA-262, as JSON Schema asks; it is read as Python's"
            yield ConfigFault(place=place, message=message, hint="Write it as JavaScript would, for other tools.")
        elif "\\w" in pattern.replace("\\\\", "").lower():
            message = f"in the pattern {quoted(pattern)}, \\w stands for no letter beyond A to Z, such as é"
            hint = "Write [A-Za-z0-9_] if that is meant, or [\\p{L}0-9_] for the letters of any language."
            yield ConfigFault(place=place, message=message, hint=hint)
    for place, name in uses_of("format", schema):
        if name not in FORMATS:
            near = near_miss(name, list(FORMATS))
            message = f"the format {quoted(name)} is not known, so it is not checked"
            yield ConfigFault(place=place, message=message, hint=did_you_mean(near) if near else None)
    yield from _misspelt_keywords(schema)


def _misspelt_keywords(schema: Any) -> Iterator[ConfigFault]:
    """A validator passes over a keyword that it does not know, so a misspelt one checks nothing."""
    by_letters = {keyword.lower(): keyword for keyword in _KEYWORDS_THAT_CHECK}
    for place, part in subschemas(schema):
        for key in part:
            meant = by_letters.get(key.strip().lower().replace("_", "").replace("-", ""), key)
            if meant != key and place[-1:] != ("dependentRequired",):
                message = f"{quoted(key)} is no keyword of JSON Schema, so it checks nothing"
                yield ConfigFault(place=(*place, key), message=message, hint=did_you_mean(meant))

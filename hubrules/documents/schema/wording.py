"""Say in plain words how a value fails its schema."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from hubrules.documents.document import Place
from hubrules.documents.schema.failures import Failure
from hubrules.documents.schema.formats import FORMATS, is_time_for_r
from hubrules.wording import clipped, listed, near_miss, quoted, quoted_list, suggestion

_LONGEST_QUOTATION = 200  # Of a schema's description, or of the library's own message.
_MOST_KEYS_OFFERED = 12
_TYPES = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a set of keys and values",
    "null": "null",
}
_SPELLINGS = {"integer": r"-?(0|[1-9][0-9]*)", "number": r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", "boolean": "true|false"}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
    "multipleOf": "a multiple of",
}
_SIZES = {
    "minLength": "characters, but must have at least",
    "maxLength": "characters, but must have at most",
    "minItems": "items, but must have at least",
    "maxItems": "items, but must have at most",
    "minProperties": "keys, but must have at least",
    "maxProperties": "keys, but must have at most",
}
_FIXED = {
    "oneOf": "fits more than one of the forms that it may take",
    "not": "is not allowed here",
    "falseSchema": "is not allowed here",
    "uniqueItems": "has an item twice",
    "contains": "has no item of the kind that it must have",
}


class Breach(NamedTuple):
    """One way in which a document breaks its schema. `keyword` is the schema's, and `schema` the part that holds it."""

    place: Place
    message: str
    hint: str | None
    keyword: str
    schema: Any
    value: Any = None

    def is_only_a_line_end(self) -> bool:
        """Whether the value would match a pattern of our own schemas but for the line end after it."""
        if self.keyword != "pattern" or not self.value.endswith("\n"):
            return False
        return re.search(self.schema["pattern"], self.value) is not None

    def is_only_a_loose_time(self) -> bool:
        """Whether the value is a time that the standard refuses and R takes, such as one with no zone."""
        return self.keyword == "format" and is_time_for_r(self.schema.get("format"), self.value)


class _Complaint(NamedTuple):
    """What is wrong with a value, as a sentence that lacks its subject: "is 3, but must be text"."""

    predicate: str
    hint: str | None = None


def name_of(place: Place) -> str:
    """What a message calls a place: `"name"`, or `item 2 of "rounds"`."""
    if not place:
        return "the file"
    if isinstance(place[-1], int):
        return f"item {place[-1] + 1} of {name_of(place[:-1])}"
    return quoted(place[-1])


def explain(failure: Failure) -> Iterator[Breach]:
    """The breaches that one failure stands for."""
    keyword = failure.keyword
    if keyword in ("anyOf", "oneOf") and failure.within and all(failure.within):
        yield from _closest_alternative(failure)
    elif keyword == "required":
        yield _missing_key(failure)
    elif keyword in ("additionalProperties", "unevaluatedProperties"):
        yield from _unknown_keys(failure)
    elif keyword == "uniqueItems":
        yield from list(_repeated_items(failure)) or [_faulty_value(failure)]
    elif keyword == "propertyNames":
        yield _faulty_key(failure.within[0][0])
    else:
        yield _faulty_value(failure)


def _closest_alternative(failure: Failure) -> Iterator[Breach]:
    """Explain only the alternative that the writer most likely meant: the one of the right type with fewest faults."""
    of_right_type = []
    other_types: list[str] = []
    for faults in failure.within:
        wrong_type = [fault for fault in faults if fault.keyword == "type" and fault.place == failure.place]
        if wrong_type:
            other_types += _type_names(wrong_type[-1])
        else:
            of_right_type.append(faults)

    if of_right_type:
        for fault in min(of_right_type, key=len):
            yield from explain(fault)
    else:
        yield _faulty_value(failure._replace(keyword="type", schema={"type": other_types}))


def _missing_key(failure: Failure) -> Breach:
    key = failure.details["property"]
    return Breach(
        place=(*failure.place, key),
        message=f"{name_of(failure.place)} lacks {quoted(key)}",
        hint=_description(failure.schema.get("properties", {}).get(key)),
        keyword="required",
        schema=failure.schema,
    )


def _description(schema: Any) -> str | None:
    """A schema's description as one short line, if it has one."""
    if not isinstance(schema, dict) or schema.get("description") is None:
        return None
    return clipped(" ".join(schema["description"].split()), _LONGEST_QUOTATION)


def _unknown_keys(failure: Failure) -> Iterator[Breach]:
    known = list(failure.schema.get("properties", ()))
    unused = [key for key in known if key not in failure.value]
    unexpected = set(failure.details["unexpected"])
    for key in failure.value:
        if key not in unexpected:
            continue
        yield Breach(
            place=(*failure.place, key),
            message=f"{quoted(key)} is not a known key here",
            hint=_hint_for_key(key, known, unused) or "Remove it.",
            keyword="additionalProperties",
            schema=failure.schema,
        )


def _hint_for_key(key: str, known: list[str], unused: list[str]) -> str | None:
    if near := near_miss(key, unused):
        return suggestion(key, [near])
    if len(known) <= _MOST_KEYS_OFFERED:
        return suggestion(key, known)
    return None


def _repeated_items(failure: Failure) -> Iterator[Breach]:
    seen: set[str] = set()
    for position, item in enumerate(failure.value):
        text = json.dumps(item, ensure_ascii=False, sort_keys=True)
        if text in seen:
            yield Breach(
                place=(*failure.place, position),
                message=f"{name_of(failure.place)} has {clipped(text)} twice",
                hint=None,
                keyword="uniqueItems",
                schema=failure.schema,
            )
        seen.add(text)


def _faulty_key(failure: Failure) -> Breach:
    complaint = _complaint(failure)
    return Breach(
        place=failure.place,
        message="the key " + complaint.predicate.removeprefix("is "),
        hint=complaint.hint,
        keyword="propertyNames",
        schema=failure.schema,
    )


def _faulty_value(failure: Failure) -> Breach:
    complaint = _complaint(failure)
    return Breach(
        place=failure.place,
        message=f"{name_of(failure.place)} {complaint.predicate}",
        hint=complaint.hint,
        keyword=failure.keyword,
        schema=failure.schema,
        value=failure.value,
    )


def _complaint(failure: Failure) -> _Complaint:
    keyword = failure.keyword
    value = failure.value
    wanted: Any = failure.schema.get(keyword, next(iter(failure.details.values()), None))
    if keyword == "type":
        return _of_wrong_type(value, _type_names(failure))
    if keyword == "const":
        return _must_be(value, _shown(wanted))
    if keyword == "enum":
        return _not_among(value, wanted)
    if keyword == "format" and wanted in FORMATS:
        return _not_in_format(value, wanted)
    if keyword in _BOUNDS:
        return _beyond_bound(failure)
    if keyword in _SIZES:
        return _Complaint(f"has {len(value)} {_SIZES[keyword]} {wanted}")
    if keyword == "pattern":
        hint = _line_end_hint(value) or _stray_characters_hint(value, wanted) or _description(failure.schema)
        return _Complaint(f"is {_shown(value)}, which does not match {wanted}", hint)
    return _Complaint(_FIXED.get(keyword, f"breaks the schema: {clipped(failure.message, _LONGEST_QUOTATION)}"))


def _of_wrong_type(value: Any, types: list[str]) -> _Complaint:
    spellings = [_SPELLINGS[name] for name in types if name in _SPELLINGS]
    quoted_by_mistake = isinstance(value, str) and any(re.fullmatch(spelling, value) for spelling in spellings)
    return _must_be(value, _type_words(types), "Remove the quotes." if quoted_by_mistake else None)


def _beyond_bound(failure: Failure) -> _Complaint:
    [bound] = failure.details.values()
    return _must_be(failure.value, f"{_BOUNDS[failure.keyword]} {bound}")


def _not_in_format(text: str, name: str) -> _Complaint:
    hint = _line_end_hint(text)
    if name == "uri" and FORMATS["iri"].allows(text):
        hint = "Escape the letters that are not ASCII, as a browser does when an address is copied from it."
    return _must_be(text, FORMATS[name].words, hint)


def _stray_characters_hint(text: str, pattern: str) -> str | None:
    """Where a pattern only lists the characters that will do, those of the text that it lacks."""
    if not re.fullmatch(r"\^\[[-\w+. ]+\][+*]\$", pattern):
        return None
    stray = [char for char in dict.fromkeys(text[:_LONGEST_QUOTATION]) if not re.match(pattern, char)]
    return f"It may not hold {quoted_list(stray, 'or')}." if stray else None


def _line_end_hint(text: str) -> str | None:
    return "It ends with a line break; remove that." if text.endswith("\n") else None


def _must_be(value: Any, wanted: str, hint: str | None = None) -> _Complaint:
    return _Complaint(f"is {_shown(value)}, but must be {wanted}", hint)


def _not_among(value: Any, options: list[Any]) -> _Complaint:
    if len(options) == 1:
        return _must_be(value, _shown(options[0]))
    texts = [option if isinstance(option, str) else json.dumps(option) for option in options]
    return _Complaint(f"is {_shown(value)}, which is not allowed", hint=suggestion(value, texts))


def _type_names(failure: Failure) -> list[str]:
    """The types that a value may have, in the schema's order."""
    types = failure.schema.get("type") or failure.details["types"]
    return [types] if isinstance(types, str) else types


def _type_words(names: list[str]) -> str:
    return listed([_TYPES.get(name, name) for name in dict.fromkeys(names)], "or")


def _shown(value: Any) -> str:
    """A value as a message shows it. Of an object or a list, only its type is given."""
    if value is None:
        return "empty"
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, dict):
        return _TYPES["object"]
    if isinstance(value, list):
        return _TYPES["array"]
    return clipped(json.dumps(value))

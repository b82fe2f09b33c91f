"""The values of JSON Schema's "format" that are checked, whatever a schema's draft. Any other is passed over."""

import re
from functools import cache
from typing import NamedTuple

import jsonschema_rs


class TextFormat(NamedTuple):
    """A format: what a message calls it, and the validator's own format and the pattern that together define it."""

    words: str
    standard: str
    pattern: str = ""

    def allows(self, text: str) -> bool:
        return _validator(self).is_valid(text)


@cache
def _validator(text_format: TextFormat) -> jsonschema_rs.Validator:
    schema = {"format": text_format.standard, "pattern": text_format.pattern}
    return jsonschema_rs.Draft202012Validator(schema, validate_formats=True)


_ADDRESS = "a full address such as https://example.org"
_BARE_EMAIL = r"^[^\s<>@]+@[^\s<>@]+\.[^\s<>@\]]+$"  # With a dot in its domain, and no name before it.
_TIME_FOR_R = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]|23:59:60)(\.[0-9]+)?([Zz]|[+-][0-9]{2}(:?[0-9]{2})?)?"

FORMATS = {
    "date": TextFormat("a date written as YYYY-MM-DD", "date"),
    "date-time": TextFormat("a date and time with a zone, such as 2031-03-15T12:30:00Z", "date-time"),
    "duration": TextFormat("a duration such as P3D or PT12H", "duration"),
    "email": TextFormat("an email address", "email", _BARE_EMAIL),
    "hostname": TextFormat("a host name such as example.org", "hostname"),
    "idn-email": TextFormat("an email address", "idn-email", _BARE_EMAIL),
    "idn-hostname": TextFormat("a host name such as example.org", "idn-hostname"),
    "ipv4": TextFormat("an IPv4 address such as 192.0.2.1", "ipv4"),
    "ipv6": TextFormat("an IPv6 address such as 2001:db8::1", "ipv6"),
    "iri": TextFormat(_ADDRESS, "iri"),
    "iri-reference": TextFormat("an address or a path, with no spaces", "iri-reference"),
    "json-pointer": TextFormat("a JSON Pointer such as /a/0", "json-pointer"),
    "regex": TextFormat("a regular expression", "regex"),
    "relative-json-pointer": TextFormat("a relative JSON Pointer such as 1/a", "relative-json-pointer"),
    "time": TextFormat("a time with seconds and a zone, such as 12:30:00Z", "time"),
    "uri": TextFormat(_ADDRESS, "uri"),
    "uri-reference": TextFormat("an address or a path, with no spaces", "uri-reference"),
    "uri-template": TextFormat("a URI template such as https://example.org/{id}", "uri-template"),
    # Not in the standard, but hubValidations checks it.
    "url": TextFormat(_ADDRESS, "iri", r"^([Hh][Tt][Tt][Pp][Ss]?|[Ff][Tt][Pp])://[^/?#]+\.[^/?#.]"),
    "uuid": TextFormat("a UUID such as 123e4567-e89b-12d3-a456-426614174000", "uuid"),
}
FORMAT_TESTS = {name: text_format.allows for name, text_format in FORMATS.items()}
"""The formats as the validator takes them."""


def is_time_for_r(name: str, text: str) -> bool:
    """Whether hubValidations takes a text for the format "time" or "date-time". It needs no zone, and no T."""
    if name == "date-time":
        return FORMATS["date"].allows(text[:10]) and re.fullmatch(rf"[Tt\s]{_TIME_FOR_R}", text[10:]) is not None
    return name == "time" and re.fullmatch(_TIME_FOR_R, text) is not None

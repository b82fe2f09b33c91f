"""Checks on one model's metadata: against the hub's schema, its file's name and the licences that the hub knows."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

from hubrules.config.model import Hub, License, Metadata, Policy
from hubrules.config.paths import FileName, fill
from hubrules.config.schema_faults import schema_faults
from hubrules.documents.document import Document, Place, dotted
from hubrules.documents.schema.fields import outline
from hubrules.documents.schema.validator import UnusableSchema, Validator
from hubrules.documents.schema.wording import Breach, name_of
from hubrules.documents.source import UTF8
from hubrules.errors import ConfigError
from hubrules.findings import LINES_KEPT, FileReport, Finding, Report, Severity, shown_path
from hubrules.wording import clipped, listed, quoted, suggestion

INVALID = "metadata-invalid"
_CURLY_QUOTES = tuple("\u2018\u2019\u201c\u201d\u201e")


def check_metadata(
    hub: Hub, document: Document, name: FileName | None, beside: Collection[str] | None
) -> Iterator[Finding]:
    """`beside` has the names of the files in its folder, if that is in a hub."""
    assert hub.metadata is not None
    yield from _form(document)
    if not isinstance(document.data, dict):
        return
    found = _breaches(hub.metadata, document.data)
    curly = [breach for breach in found if _has_curly_quotes(breach)]
    if curly:
        yield _curly_quotes(curly, document)
    yield from (_explained(breach, document, hub.policy) for breach in found if breach not in curly)
    # One cause, one finding: what follows passes over a field that breaks the schema.
    faulty = {breach.place for breach in found if _severity(breach, hub.policy) == "error"}
    yield from _unquoted_dates(hub.metadata, document, faulty, hub.policy.unquoted_date)
    if name:
        yield from _names_its_model(hub.metadata, document, name, faulty)
    license = hub.metadata.license
    if license and beside is not None and (license.field,) not in faulty:
        yield from _license_text(license, document, beside)


def _invalid(document: Document, place: Place, message: str, hint: str | None, severity: Severity = "error") -> Finding:
    return Finding(INVALID, message, hint, severity, lines=(document.line(place),))


def _form(document: Document) -> Iterator[Finding]:
    """The file is UTF-8, and has keys, each once."""
    if document.encoding != UTF8:
        message = f"the file is not UTF-8, which it must be; it was read as {document.encoding}"
        yield Finding("file-dialect", message, "Save it as UTF-8.", lines=(1,))
    if document.data is None:
        yield Finding(INVALID, "the metadata is empty", lines=(1,))
    elif not isinstance(document.data, dict):
        yield Finding(INVALID, 'the metadata must be lines of "key: value"', lines=(1,))
    else:
        for place, line in document.repeated:
            yield Finding(INVALID, f"the key {quoted(place[-1])} is given twice", "Keep one.", lines=(line,))


def _breaches(metadata: Metadata, data: Any) -> list[Breach]:
    if metadata.schema is None:
        return []
    try:
        return _validator(metadata).breaches(data)
    except UnusableSchema as error:
        message = f"a $ref or a pattern cannot be used: {clipped(str(error), 200)}"
        raise _broken_schema(metadata, [((), message, None)]) from error


@lru_cache(maxsize=16)
def _validator(metadata: Metadata) -> Validator:
    schemas = [metadata.schema, *metadata.references.values()]
    faults = [fault for schema in schemas for fault in schema_faults(schema)]
    if faults:
        raise _broken_schema(metadata, faults)
    return Validator(metadata.schema, metadata.references)


def _broken_schema(metadata: Metadata, faults: Sequence[tuple[Place, str, str | None]]) -> ConfigError:
    findings = []
    for place, message, hint in faults:
        where = dotted(place) or "the top"
        findings.append(Finding("config-invalid", f"at {where}: {message}", hint))
    path = shown_path(metadata.schema_path) if metadata.schema_path else ""
    return ConfigError(Report((FileReport(path, tuple(findings)),)))


def _has_curly_quotes(breach: Breach) -> bool:
    return _in_curly_quotes(breach.value) or any(map(_in_curly_quotes, breach.place[-1:]))


def _in_curly_quotes(value: Any) -> bool:
    return isinstance(value, str) and value.startswith(_CURLY_QUOTES) and value.endswith(_CURLY_QUOTES)


def _curly_quotes(breaches: Sequence[Breach], document: Document) -> Finding:
    """One finding for all that a word processor's quotes have spoilt."""
    lines = sorted({document.line(breach.place) for breach in breaches})
    message = f"{breaches[0].message}: YAML takes curly quotes for part of the text"
    hint = 'Type plain ones, ", here and throughout the file.'
    return Finding(INVALID, message, hint, lines=tuple(lines[:LINES_KEPT]), count=len(lines))


def _explained(breach: Breach, document: Document, policy: Policy) -> Finding:
    """A breach of the schema, with the cure where the cause is how YAML reads a value."""
    as_written = document.typed.get(breach.place)
    if as_written and _wants_text(breach, as_written):
        message = f"{name_of(breach.place)} must be text, but YAML does not read {clipped(as_written)} as text"
        return _invalid(document, breach.place, message, f"Put it in quotes: {quoted(as_written)}")
    return _invalid(
        document, breach.place, breach.message, _yaml_cure(breach) or breach.hint, _severity(breach, policy)
    )


def _severity(breach: Breach, policy: Policy) -> Severity:
    return policy.loose_time if breach.is_only_a_loose_time() else "error"


def _wants_text(breach: Breach, as_written: str) -> bool:
    """Whether a value that YAML read as a number, a boolean or null should have been text."""
    if isinstance(breach.value, str):
        return False
    if breach.keyword == "enum":
        return as_written in breach.schema.get("enum", ())
    return breach.keyword == "type" and "string" in breach.schema.get("type", ())


def _yaml_cure(breach: Breach) -> str | None:
    value = breach.value
    if breach.keyword in ("format", "pattern") and value.endswith("\n"):
        return "Text after > or | ends with a line break. Write >- or |- to drop it."
    if breach.keyword != "type":
        return None
    wanted = breach.schema.get("type", ())
    if "array" in wanted:
        return None if value is None else 'Start each item with "- ", even if there is only one.'
    if isinstance(value, list) and len(value) == 1:
        return 'A list of one item is still a list. Remove the brackets around it, or the "- " before it.'
    if "boolean" in wanted:
        return "Write true or false, with no quotes."
    if "string" in wanted and isinstance(value, dict):
        return 'Put text that holds ": " or starts with a brace in quotes.'
    return None


def _unquoted_dates(
    metadata: Metadata, document: Document, faulty: Collection[Place], severity: Severity
) -> Iterator[Finding]:
    from hubrules.documents.yaml_file import DateText

    fields = _fields(metadata)
    for key, value in document.data.items():
        if isinstance(value, DateText) and _is_plain_text(fields.get(key)) and (key,) not in faulty:
            message = f"{quoted(key)} must be text, but many YAML readers take {value} for a date"
            yield _invalid(document, (key,), message, f"Put it in quotes: {quoted(value)}", severity)


@lru_cache(maxsize=16)
def _fields(metadata: Metadata) -> dict[str, Any]:
    return dict(outline(metadata.schema, metadata.references).get("properties", {}))


def _is_plain_text(field: Any) -> bool:
    """Whether a field's schema asks for text that is not a date."""
    if not isinstance(field, dict):
        return False
    return "string" in field.get("type", ()) and not field.get("format", "").startswith("date")


def _names_its_model(
    metadata: Metadata, document: Document, name: FileName, faulty: Collection[Place]
) -> Iterator[Finding]:
    """The first fields that give both team and model must agree with the file's name; any more are only warned of."""
    unnamed = _parts_in(" ".join(metadata.names.values()))
    absent = []
    for field, template in metadata.names.items():
        if field not in document.data:
            absent.append(quoted(field))
            continue
        given = document.data[field]
        right = fill(template, name)
        if not _spells(given, right) and (field,) not in faulty:
            message = f"{quoted(field)} is {quoted(given)}, but the file's name says {quoted(right)}"
            hint = "Change one or the other."
            if document.typed.get((field,)) == right:
                hint = f"Put it in quotes: {quoted(right)}"
            yield _invalid(document, (field,), message, hint, "error" if unnamed else "warning")
        unnamed -= _parts_in(template)
    if unnamed and not faulty:
        yield _invalid(document, (), f"the metadata does not name its model: it has no {listed(absent, 'or')}", None)


def _spells(given: Any, name: str) -> bool:
    """Whether a field gives a name. A whole number gives its digits."""
    return isinstance(given, str | int) and not isinstance(given, bool) and str(given) == name


def _parts_in(template: str) -> set[str]:
    return {part for part in ("{team}", "{model}") if part in template}


def _license_text(license: License, document: Document, beside: Collection[str]) -> Iterator[Finding]:
    """A licence that the hub does not know has its text beside the metadata."""
    given = document.data.get(license.field)
    if given in license.known or license.file in beside:
        return
    unknown = f"the licence {quoted(given)} is not one that the hub knows"
    hint = f"Add {license.file}, or name a known licence."
    if likely := suggestion(given, license.known):
        hint += f" {likely}"
    message = f"{unknown}, and there is no {license.file} beside the metadata"
    yield Finding("license-missing", message, hint, lines=(document.line((license.field,)),))

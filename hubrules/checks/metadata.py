"""Checks on a model's metadata: against the hub's schema, against its file's name, and against the other models'."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from hubrules import kernels as k
from hubrules.checks.rules import breaking, message_at
from hubrules.config.metadata import schema_faults
from hubrules.config.model import Hub, Metadata, Rule
from hubrules.config.paths import FileName, fill
from hubrules.documents.document import Document, Place, dotted
from hubrules.documents.schema import Breach, breaches, name_of, validator_for
from hubrules.documents.source import UTF8
from hubrules.errors import ConfigError
from hubrules.expressions.compile import frame_of
from hubrules.expressions.tree import Kind
from hubrules.findings import FileReport, Finding, Report, Severity, shown_path
from hubrules.wording import clipped, listed, quoted, suggestion

INVALID = "metadata-invalid"
_PYTHON_TYPES: dict[Kind, tuple[type, ...]] = {"text": (str,), "boolean": (bool,), "number": (int, float)}


def name_constants(name: FileName) -> dict[str, Any]:
    return {"model.id": name.model_id, "model.team": name.team, "model.name": name.model}


def model_constants(hub: Hub, name: FileName, data: Any) -> dict[str, Any]:
    """What rules may know of a model. A field that is absent or of the wrong type is null."""
    constants = {}
    for key, known in hub.scope.names.items() if isinstance(data, dict) else ():
        if key.startswith("model."):
            value = data.get(key.removeprefix("model."))
            fits = isinstance(value, _PYTHON_TYPES[known.kind]) and isinstance(value, bool) == (known.kind == "boolean")
            constants[key] = (str(value) if known.kind == "text" else value) if fits else None
    return constants | name_constants(name)


def check_metadata(
    hub: Hub, document: Document, name: FileName | None, beside: Collection[str] | None
) -> Iterator[Finding]:
    """`beside` has the names of the files in its folder, if that is the model's own."""
    assert hub.metadata is not None
    if document.encoding != UTF8:
        yield Finding(
            "file-dialect",
            f"the file is not UTF-8, which it must be; it was read as {document.encoding}",
            "Save it as UTF-8.",
            lines=(1,),
        )
    if not isinstance(document.data, dict):
        what = "is empty" if document.data is None else 'must be lines of "key: value"'
        yield Finding(INVALID, f"the metadata {what}", lines=(1,))
        return
    for place, line in document.repeated:
        yield Finding(INVALID, f"the key {quoted(place[-1])} is given twice", "Keep one.", lines=(line,))
    found = _breaches(hub.metadata, document.data)
    faulty = {breach.place for breach in found}
    for breach in found:
        yield _finding(document, breach.place, *_explained(breach, document))
    yield from _unquoted_dates(hub, document, faulty)
    if name:
        yield from _names(hub.metadata, document, name, faulty)
    license = hub.metadata.license
    if license and beside is not None and (license.field,) not in faulty and license.file not in beside:
        if (given := document.data.get(license.field)) not in license.known:
            message = (
                f"the licence {quoted(given)} is not one that the hub knows, and there is no {license.file} beside the"
                " metadata"
            )
            hint = f"Add {license.file}, or name a known licence. {suggestion(given, license.known) or ''}".strip()
            yield Finding("license-missing", message, hint, lines=(document.line((license.field,)),))


def _finding(document: Document, place: Place, message: str, hint: str | None, severity: Severity = "error") -> Finding:
    return Finding(INVALID, message, hint, severity, lines=(document.line(place),))


def _broken(metadata: Metadata, faults: Sequence[tuple[Place, str, str | None]]) -> ConfigError:
    findings = tuple(
        Finding("config-invalid", f"at {dotted(place) or 'the top'}: {message}", hint)
        for place, message, hint in faults
    )
    return ConfigError(
        Report((FileReport(shown_path(metadata.schema_path) if metadata.schema_path else "", findings),))
    )


@lru_cache(maxsize=16)
def _validator(metadata: Metadata) -> Any:
    if faults := [
        fault for schema in (metadata.schema, *metadata.references.values()) for fault in schema_faults(schema)
    ]:
        raise _broken(metadata, faults)
    return validator_for(metadata.schema, metadata.references)


def _breaches(metadata: Metadata, data: Any) -> list[Breach]:
    from referencing.exceptions import Unresolvable

    try:
        return [] if metadata.schema is None else breaches(data, _validator(metadata))
    except (Unresolvable, RecursionError, re.error) as error:
        raise _broken(
            metadata, [((), f"a $ref or a pattern cannot be used: {clipped(str(error), 120)}", None)]
        ) from error


def _explained(breach: Breach, document: Document) -> tuple[str, str | None]:
    typed, types = (
        document.typed.get(breach.place),
        breach.schema.get("type", ()) if isinstance(breach.schema, dict) else (),
    )
    if breach.keyword == "type" and typed and "string" in types:
        return (
            f"{name_of(breach.place)} must be text, but YAML does not read {clipped(typed)} as text",
            f"Put it in quotes: {quoted(typed)}",
        )
    if breach.keyword == "type" and "boolean" in types:
        return breach.message, "Write true or false, with no quotes."
    return breach.message, breach.hint


def _unquoted_dates(hub: Hub, document: Document, faulty: Collection[Place]) -> Iterator[Finding]:
    from hubrules.documents.yaml_file import DateText

    assert hub.metadata is not None
    fields = hub.metadata.schema.get("properties", {}) if hub.metadata.schema else {}
    for key, value in document.data.items():
        about = fields.get(key)
        if isinstance(value, DateText) and isinstance(about, dict) and (key,) not in faulty:
            if "string" in about.get("type", ()) and not about.get("format", "").startswith("date"):
                message = f"{quoted(key)} must be text, but many YAML readers take {value} for a date"
                yield _finding(
                    document, (key,), message, f"Put it in quotes: {quoted(value)}", hub.policy.unquoted_date
                )


def _names(metadata: Metadata, document: Document, name: FileName, faulty: Collection[Place]) -> Iterator[Finding]:
    """The first fields that give both team and model must agree with the file's name; any more are only warned of."""
    wanted = {part for part in ("{team}", "{model}") if any(part in template for template in metadata.names.values())}
    for field, template in metadata.names.items():
        if field in document.data:
            if (field,) not in faulty and document.data[field] != (right := fill(template, name)):
                message = f"{quoted(field)} is {quoted(document.data[field])}, but the file's name says {quoted(right)}"
                yield _finding(
                    document, (field,), message, "Change one or the other.", "error" if wanted else "warning"
                )
            wanted -= {part for part in wanted if part in template}
    if wanted and not faulty:
        absent = [quoted(field) for field in metadata.names if field not in document.data]
        yield _finding(document, (), f"the metadata does not name its model: it has no {listed(absent, 'or')}", None)


def check_models(rules: Sequence[Rule], models: Sequence[Mapping[str, Any]]) -> list[list[tuple[Rule, str]]]:
    """For each model, the rules over all models that it breaks, with their messages."""
    result: list[list[tuple[Rule, str]]] = [[] for _ in models]
    for rule in rules:
        frame, broken = breaking(rule, frame_of(models))
        for position, row in zip(k.rows_of(broken).to_pylist(), frame.rows_where(broken).to_pylist(), strict=True):
            result[row].append((rule, message_at(rule, frame, position)))
    return result

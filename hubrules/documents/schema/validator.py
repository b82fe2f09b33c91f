"""Check a document against a JSON Schema. jsonschema-rs gives every verdict, and `wording` its words."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import jsonschema_rs

from hubrules.documents.document import Place
from hubrules.documents.schema.failures import failure_of
from hubrules.documents.schema.formats import FORMAT_TESTS
from hubrules.documents.schema.parts import BASE, SchemaIndex, as_uri, joined, subschemas
from hubrules.documents.schema.patterns import is_pythons_alone, patterns_in, standardise_patterns, texts_in
from hubrules.documents.schema.wording import Breach, explain
from hubrules.wording import did_you_mean

NEWEST_DRAFT = "https://json-schema.org/draft/2020-12/schema"
DRAFTS = (
    "http://json-schema.org/draft-04/schema",
    "http://json-schema.org/draft-06/schema",
    "http://json-schema.org/draft-07/schema",
    "https://json-schema.org/draft/2019-09/schema",
    NEWEST_DRAFT,
)


class UnusableSchema(Exception):
    """The validator can make nothing of a schema."""


def draft_of(schema: dict[str, Any]) -> str:
    """The draft that a schema is read as: the newest, unless it names another that we know."""
    named = str(schema.get("$schema")).rstrip("#")
    return named if named in DRAFTS else NEWEST_DRAFT


class Validator:
    """A schema to check data against. `others` are the schemas that a `$ref` may name; no more are fetched or read."""

    def __init__(self, schema: Any, others: Mapping[str, Any] | None = None, *, formats: bool = True) -> None:
        self._schema = schema
        self._others = {joined(BASE, name): other for name, other in (others or {}).items()}
        self._formats = formats

    def breaches(self, data: Any) -> list[Breach]:
        """Every way in which `data` breaks the schema, with one breach for each cause. May raise `UnusableSchema`."""
        data = _plain(data)
        compiled = self._compile(set(texts_in(data))) if self._has_python_patterns else self._compiled
        distinct: dict[tuple[Place, str], Breach] = {}
        for error in compiled.iter_errors(data):
            for breach in explain(failure_of(error, data, self._index)):
                distinct[breach.place, breach.message] = breach
        found = _without_effects_of_wrong_types(list(distinct.values()))
        return _with_misspelt_keys_once(found)

    @cached_property
    def _index(self) -> SchemaIndex:
        return SchemaIndex(self._schema, self._others)

    @cached_property
    def _has_python_patterns(self) -> bool:
        schemas = [self._schema, *self._others.values()]
        return any(is_pythons_alone(pattern) for _, pattern in patterns_in(schemas))

    @cached_property
    def _compiled(self) -> jsonschema_rs.Validator:
        return self._compile(texts=())

    def _compile(self, texts: Collection[str]) -> jsonschema_rs.Validator:
        def other_at(address: str) -> Any:
            if address not in self._others:
                raise LookupError("it is not a file beside the schema")
            return _standardised(self._others[address], texts)

        try:
            return jsonschema_rs.validator_for(
                _standardised(self._schema, texts),
                base_uri=BASE,
                retriever=other_at,  # In place of the library's own, which would go to the network and the disk.
                validate_formats=self._formats,
                formats=FORMAT_TESTS,
            )
        except (ValueError, jsonschema_rs.ReferencingError) as error:
            raise UnusableSchema(str(error).partition("\n")[0].replace(BASE, "")) from error


def _plain(data: Any) -> Any:
    """A copy that the library can take: it knows no subclass of `str`, and no half of a surrogate pair."""
    if isinstance(data, dict):
        return {_plain(key): _plain(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_plain(item) for item in data]
    if isinstance(data, str):
        return data.encode(errors="replace").decode()
    return data


def _standardised(schema: Any, texts: Collection[str]) -> Any:
    """A copy with none of the liberties that we allow and the library does not. `texts` are all that it will judge."""
    copy = _plain(schema)
    for _, part in list(subschemas(copy)):
        standardise_patterns(part, texts)
        if "$schema" in part:
            part["$schema"] = draft_of(part)
        for keyword in ("$id", "$ref"):
            if isinstance(part.get(keyword), str):
                part[keyword] = as_uri(part[keyword])
    return copy


def _without_effects_of_wrong_types(found: list[Breach]) -> list[Breach]:
    """A value of the wrong type is not also an unknown one, or too short."""
    mistyped = {breach.place for breach in found if breach.keyword == "type"}
    return [breach for breach in found if breach.keyword == "type" or breach.place not in mistyped]


def _with_misspelt_keys_once(found: list[Breach]) -> list[Breach]:
    """A misspelt key is both unknown and missing. Keep the unknown one, and give it the weight of the missing one."""
    missing = {_hint_towards(breach) for breach in found if breach.keyword == "required"}
    meant = {_hint_given(breach) for breach in found if breach.keyword == "additionalProperties"}
    kept = []
    for breach in found:
        if breach.keyword == "required" and _hint_towards(breach) in meant:
            continue
        if _hint_given(breach) in missing:
            breach = breach._replace(keyword="required")
        kept.append(breach)
    return kept


def _hint_given(breach: Breach) -> tuple[Place, str | None]:
    """The object that a breach lies in, and its hint."""
    return breach.place[:-1], breach.hint


def _hint_towards(missing: Breach) -> tuple[Place, str | None]:
    """The object that lacks a key, and the hint that a misspelling of that key would get."""
    return missing.place[:-1], did_you_mean(missing.place[-1])

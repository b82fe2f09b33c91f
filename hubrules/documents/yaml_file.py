"""Read YAML from the parser's events, which lets us bound nesting and aliases and keep lines. No tag is executed."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import yaml

from hubrules.documents.document import Document, Place
from hubrules.documents.source import Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import Limits

_CORE = "tag:yaml.org,2002:"


class Tagged(str):
    """A scalar with a tag of its own, such as `!expr`."""


class DateText(str):
    """An unquoted date, which some YAML readers keep as text and others turn into a date."""


def read_yaml(path: Path, source: Source, limits: Limits) -> Document:
    text, encoding = decode(source.read(path, limits))
    builder = _Builder(text, limits)
    try:
        data = builder.document()
    except yaml.YAMLError as error:
        raise _explained(error, text) from error
    return Document(path, data, encoding, lambda: builder.lines, tuple(builder.repeated), builder.typed)


class _Builder:
    def __init__(self, text: str, limits: Limits) -> None:
        self.events: Any = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.scalars: Any = yaml.SafeLoader("")
        self.limits = limits
        self.lines: dict[Place, int] = {}
        self.typed: dict[Place, str] = {}
        self.repeated: list[tuple[Place, int]] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.nodes = self.aliased = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                start = next(self.events)
                if (data := self.node(start, ())) is not None:
                    documents.append(data)
                if len(documents) > 1:
                    raise Unreadable("the YAML holds more than one document", 'Remove the "---".', line=_line(start))
        return documents[0] if documents else None

    def node(self, event: Any, place: Place) -> Any:
        line, before = _line(event), self.nodes
        self.lines.setdefault(place, line)
        self.limits.enforce("nesting", len(place), "the YAML is nested too deeply", line)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        self.nodes += 1
        self.limits.enforce("set_size", self.nodes, "the YAML holds too many items", line, times=0.1)
        data: Any
        if isinstance(event, yaml.ScalarEvent):
            data = self.scalar(event, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            data = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                data.append(self.node(item, (*place, len(data))))
        else:
            data = self.mapping(place)
        if event.anchor:
            self.anchors[event.anchor] = data, self.nodes - before
        return data

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            message = f"the YAML alias *{event.anchor} refers to nothing before it"
            raise Unreadable(message, "Put text that starts with * in quotes.", line=_line(event))
        data, size = self.anchors[event.anchor]
        self.nodes += size
        self.aliased += size
        self.limits.enforce("aliases", self.aliased, "the YAML's aliases stand for too many items", _line(event))
        return data

    def mapping(self, place: Place) -> dict[str, Any]:
        data: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise Unreadable("a YAML key must be plain text", "Put the text in quotes.", line=_line(key))
            inner = (*place, key.value)
            if key.value in data:
                self.repeated.append((inner, _line(key)))
            self.lines[inner] = _line(key)
            value = self.node(next(self.events), inner)
            parents = value if isinstance(value, list) else [value]
            if key.value == "<<" and all(isinstance(parent, dict) for parent in parents):
                merged = {name: item for parent in reversed(parents) for name, item in parent.items()}
            else:
                data[key.value] = value
        return merged | data

    def scalar(self, event: Any, place: Place) -> Any:
        text, tag = event.value, event.tag
        if tag in (None, "!"):
            tag = self.scalars.resolve(yaml.ScalarNode, text, event.implicit)
        kind = tag.removeprefix(_CORE)
        if kind == "timestamp":
            self.typed[place] = text
            return DateText(text)
        if kind not in ("null", "bool", "int", "float"):
            return text if kind in ("str", "merge", "value") else Tagged(text)
        self.typed[place] = text
        try:
            value = getattr(self.scalars, f"construct_yaml_{kind}")(yaml.ScalarNode(tag, text[:400]))
            return value if kind in ("null", "bool") or math.isfinite(value) else text
        except (ValueError, LookupError, OverflowError):
            return text


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _explained(error: yaml.YAMLError, text: str) -> Unreadable:
    mark = getattr(error, "problem_mark", None)
    problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
    lines = text.split("\n")
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    line = max(1, min(line, len(lines) - text.endswith("\n")))
    content = lines[line - 1]
    if "\t" in content[: len(content) - len(content.lstrip())] or "tab" in problem.split():
        return Unreadable("this line is indented with a tab, which YAML forbids", "Indent with spaces.", line=line)
    hint = "Check the indentation, and that quotes and brackets are closed."
    if "mapping values" in problem or "cannot start" in problem:
        hint = 'Put text that holds ": " or starts with a symbol in quotes.'
    return Unreadable(f"this is not valid YAML: {problem}", hint, line=line)

"""Read YAML from the parser's events, which lets us bound nesting and aliases and keep lines. No tag is executed."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from hubrules.documents.conflicts import refuse_merge_conflict
from hubrules.documents.document import Document, Place, RepeatedKey
from hubrules.documents.source import Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import Limits

_STANDARD_TAG = "tag:yaml.org,2002:"
_MERGE_KEY = "<<"
_LONGEST_NUMBER = 400  # Characters. A longer one is cut to this, which is already more digits than a float holds.
_NUMBER_THAT_R_LACKS = re.compile(r"[_:]|^[-+]?0b")  # 1_000, 12:30 and 0b11.
_SLIPS = (
    ("```", "this line is Markdown's fence around code", "Remove the lines that start with ```."),
    (r"[ -]*(\w+:)?\u00a0", "this line has a no-break space", "Type its spaces again, as plain ones."),
    (r"[ -]*\w+:[^\s/]", "there is no space after the colon", 'Write "key: value".'),
)


class Tagged(str):
    """A scalar with a tag of its own, such as `!expr`."""


class DateText(str):
    """An unquoted date, which some YAML readers keep as text and others turn into a date."""


class _Anchored(NamedTuple):
    """What an alias stands for, and how many items that is in all."""

    data: Any
    size: int


def read_yaml(path: Path, source: Source, limits: Limits, *, like_r: bool = False) -> Document:
    """The YAML file at `path`. Raises `Unreadable` if it is not valid, or is past the limits.

    R's yaml package knows fewer ways to write a number, and never sees the file's last line end.
    """
    text, encoding = decode(source.read(path, limits))
    if like_r:
        text = text.removesuffix("\n").removesuffix("\r")
    reader = _YamlReader(text, limits, like_r)
    try:
        data = reader.document()
    except yaml.YAMLError as error:
        refuse_merge_conflict(text.encode())
        raise _syntax_fault(error, text) from error
    return Document(
        path=path,
        data=data,
        encoding=encoding,
        find_lines=lambda: reader.lines,
        repeated=tuple(reader.repeated),
        typed=reader.typed,
    )


class _YamlReader:
    """Builds plain data from the parser's events, and notes on the way what a `Document` needs besides."""

    def __init__(self, text: str, limits: Limits, like_r: bool) -> None:
        fastest_loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        self.events: Any = yaml.parse(text, fastest_loader)
        self.scalar_loader: Any = yaml.SafeLoader("")
        self.limits = limits
        self.like_r = like_r
        self.lines: dict[Place, int] = {}
        self.typed: dict[Place, str] = {}
        self.repeated: list[RepeatedKey] = []
        self.anchors: dict[str, _Anchored] = {}
        self.item_count = 0  # An alias counts for all that it stands for.
        self.aliased_count = 0

    def document(self) -> Any:
        """The data of the one document that is not empty, or None."""
        found = None
        for event in self.events:
            if not isinstance(event, yaml.DocumentStartEvent):
                continue
            start = next(self.events)
            data = self.node(start, ())
            if found is None:
                found = data
            elif data is not None:
                raise Unreadable("the YAML holds more than one document", 'Remove the "---".', line=_line(start))
        return found

    def node(self, event: Any, place: Place) -> Any:
        """The value that starts with `event`."""
        line = _line(event)
        self.lines.setdefault(place, line)
        self.limits.enforce("nesting", len(place), "the YAML is nested too deeply", line)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)

        count_before = self.item_count
        self.item_count += 1
        self.limits.enforce("set_size", self.item_count, "the YAML holds too many items", line, times=0.1)
        if isinstance(event, yaml.ScalarEvent):
            data = self.scalar(event, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            data = self.sequence(place)
        else:
            data = self.mapping(place)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(data=data, size=self.item_count - count_before)
        return data

    def alias(self, event: Any) -> Any:
        line = _line(event)
        if event.anchor not in self.anchors:
            message = f"the YAML alias *{event.anchor} refers to nothing before it"
            raise Unreadable(message, "Put text that starts with * in quotes.", line=line)
        anchored = self.anchors[event.anchor]
        self.item_count += anchored.size
        self.aliased_count += anchored.size
        self.limits.enforce("aliases", self.aliased_count, "the YAML's aliases stand for too many items", line)
        return anchored.data

    def sequence(self, place: Place) -> list[Any]:
        items: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.append(self.node(event, (*place, len(items))))
        return items

    def mapping(self, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self.events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            if not isinstance(event, yaml.ScalarEvent):
                raise Unreadable("a YAML key must be plain text", "Put the text in quotes.", line=_line(event))
            key = event.value
            key_place = (*place, key)
            if key in own:
                self.repeated.append(RepeatedKey(place=key_place, line=_line(event)))
            self.lines[key_place] = _line(event)

            value = self.node(next(self.events), key_place)
            merged = _merged(value) if key == _MERGE_KEY else None
            if merged is None:
                own[key] = value
            else:
                inherited = merged
        return inherited | own

    def scalar(self, event: Any, place: Place) -> Any:
        text = event.value
        tag = event.tag
        if tag in (None, "!"):
            tag = self.scalar_loader.resolve(yaml.ScalarNode, text, event.implicit)
        kind = tag.removeprefix(_STANDARD_TAG)
        if kind in ("str", "merge", "value"):
            return text
        if kind not in ("timestamp", "null", "bool", "int", "float"):
            return Tagged(text)
        if self.like_r and kind in ("int", "float") and _NUMBER_THAT_R_LACKS.search(text):
            return text
        self.typed[place] = text
        if kind == "timestamp":
            return DateText(text)
        return self.constructed(text, tag, kind)

    def constructed(self, text: str, tag: str, kind: str) -> Any:
        """The null, boolean or finite number that `text` spells. Anything else stays text."""
        construct = getattr(self.scalar_loader, f"construct_yaml_{kind}")
        try:
            value = construct(yaml.ScalarNode(tag, text[:_LONGEST_NUMBER]))
            if kind in ("null", "bool") or math.isfinite(value):
                return value
        except (ValueError, LookupError, OverflowError):
            pass
        return text


def _merged(value: Any) -> dict[str, Any] | None:
    """The keys that `<<: value` brings in, where the first mapping wins. None if it holds other than mappings."""
    parents = value if isinstance(value, list) else [value]
    if not all(isinstance(parent, dict) for parent in parents):
        return None
    merged: dict[str, Any] = {}
    for parent in reversed(parents):
        merged.update(parent)
    return merged


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _syntax_fault(error: yaml.YAMLError, text: str) -> Unreadable:
    """The parser's complaint, with a hint for the slips that people most often make."""
    problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
    line = _line_of_fault(error, text)
    content = text.split("\n")[line - 1]
    indentation = content.removesuffix(content.lstrip())
    if "\t" in indentation or "tab" in problem.split():
        return Unreadable("this line is indented with a tab, which YAML forbids", "Indent with spaces.", line=line)
    if slip := _slip_near(text, line):
        return slip
    if "mapping values" in problem or "cannot start" in problem:
        hint = 'Put text that holds ": " or starts with a symbol in quotes.'
    else:
        hint = "Check the indentation, and that quotes and brackets are closed."
    return Unreadable(f"this is not valid YAML: {problem}", hint, line=line)


def _slip_near(text: str, line: int) -> Unreadable | None:
    """A slip that is hard to see. The parser may stumble only on the line after it."""
    lines = text.split("\n")
    for number in range(line, max(line - 2, 0), -1):
        for pattern, message, hint in _SLIPS:
            if re.match(pattern, lines[number - 1]):
                return Unreadable(f"this is not valid YAML: {message}", hint, line=number)
    return None


def _line_of_fault(error: yaml.YAMLError, text: str) -> int:
    """The line that the parser points at, or the last line if it points past the end."""
    if mark := getattr(error, "problem_mark", None):
        line = int(mark.line) + 1
    else:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
    last_line = text.removesuffix("\n").count("\n") + 1
    return min(line, last_line)

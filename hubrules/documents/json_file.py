"""Read JSON. Lines are worked out only when a fault needs one."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.documents.conflicts import refuse_merge_conflict
from hubrules.documents.document import Document, Place, RepeatedKey
from hubrules.documents.source import Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import SETS_IN_ALL, Limits

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_PUNCTUATION = r"[{}\[\],:\n]"
_BARE_WORD = r'[^\s{}\[\],:"]+'
_TOKEN = re.compile(f"{_STRING}|{_PUNCTUATION}|{_BARE_WORD}")
_JSON_OR_COMMENT = re.compile(rf'(?P<json>(?:[^"/]++|{_STRING}?)++)|//[^\n]*|/\*(?s:.*?)(?:\*/|(?P<unclosed>\Z))')
_MOST_DIGITS = 4000  # Python refuses to read an integer that is a little longer than this.


def read_json(path: Path, source: Source, limits: Limits) -> Document:
    """The JSON file at `path`. Raises `Unreadable` if it is not valid, or is past the limits."""
    text, encoding = _text_of(path, source, limits)
    return _document(path, text, encoding, limits)


def read_commented_json(path: Path, source: Source, limits: Limits) -> Document:
    """As `read_json`, but taking `//` and `/* */` comments, as R's jsonlite does."""
    text, encoding = _text_of(path, source, limits)
    return _document(path, _JSON_OR_COMMENT.sub(_blank_comment, text), encoding, limits)


def _text_of(path: Path, source: Source, limits: Limits) -> tuple[str, str]:
    """A file's text, with one kind of line end, and its encoding."""
    text, encoding = decode(source.read(path, limits))
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def _blank_comment(match: re.Match[str]) -> str:
    """JSON as it is, and a comment as its line ends alone, so that what follows keeps its line."""
    if match["json"]:
        return match["json"]
    if match["unclosed"] is not None:
        line = match.string.count("\n", 0, match.start()) + 1
        raise Unreadable("this is not valid JSON: a comment is never closed", "End it with */.", line=line)
    return " " + "\n" * match[0].count("\n")


def _document(path: Path, text: str, encoding: str, limits: Limits) -> Document:
    if not text.strip():
        raise Unreadable("the file is empty", line=1)
    limits.enforce("set_size", text.count(","), "the JSON holds too many items", line=1, times=SETS_IN_ALL)

    parser = _JsonParser()
    try:
        data = parser.parse(text)
        depth = _depth(data)
    except RecursionError:
        depth = limits.nesting + 1
    limits.enforce("nesting", depth, "the JSON is nested too deeply", line=1)

    return Document(
        path=path,
        data=data,
        encoding=encoding,
        find_lines=lambda: dict(_places(text)),
        repeated=_repeated_keys(text) if parser.saw_repeated_key else (),
    )


class _JsonParser:
    """Python's parser, made to refuse what is not JSON and to notice a key that is given twice."""

    def __init__(self) -> None:
        self.saw_repeated_key = False

    def parse(self, text: str) -> Any:
        try:
            data = json.loads(text, object_pairs_hook=self._object, parse_constant=_finite, parse_float=_finite)
            if "\\ud" in text.lower():
                json.dumps(data, ensure_ascii=False).encode()  # This fails on half of a surrogate pair.
        except json.JSONDecodeError as error:
            refuse_merge_conflict(text.encode())
            raise _syntax_fault(error) from error
        except UnicodeEncodeError as error:
            raise Unreadable("the JSON has a \\u escape that is half of a character", line=1) from error
        except ValueError as error:
            line = _line_of_number(text, refused=str(error))
            raise Unreadable("the JSON has NaN, Infinity or a number too large to hold", line=line) from error
        return data

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            self.saw_repeated_key = True
        return result


def _finite(text: str) -> float:
    """The number in `text`. If it is not finite, the error's message is the text, so that it can be found again."""
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(text)
    return number


def _line_of_number(text: str, refused: str) -> int:
    """The line of the number that `_finite` refused, or of an integer too long for Python to read."""
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == refused or (token.isdigit() and len(token) > _MOST_DIGITS):
            return text.count("\n", 0, match.start()) + 1
    return 1


def _depth(data: Any) -> int:
    """How many objects and lists lie inside one another, at the most."""
    depth = 0
    level = [data]
    while containers := [item for item in level if isinstance(item, (dict, list))]:
        depth += 1
        level = []
        for container in containers:
            level.extend(container.values() if isinstance(container, dict) else container)
    return depth


def _syntax_fault(error: json.JSONDecodeError) -> Unreadable:
    """The parser's complaint, with a hint for the slips that people most often make."""
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :]
    line_of_last_token = before.count("\n") + 1
    line = error.lineno
    hint = None
    if not after.strip():
        hint = "It ends early: a closing bracket or quote is missing."
    elif re.match(r",\s*[}\]]", after):  # From 3.13, Python points at a trailing comma.
        hint = "Remove the comma after the last item."
    elif before.endswith(",") and after[0] in "}]":  # Before that, it points at the bracket after it.
        hint = "Remove the comma after the last item."
        line = line_of_last_token
    elif after.startswith(("//", "/*", "#")):
        hint = 'JSON has no comments. Use a "description" key.'
    elif after[0] in "'“”‘’":
        hint = "JSON takes straight double quotes only."
    elif "','" in error.msg:
        hint = "A comma or a closing bracket is missing here."
        line = line_of_last_token
    elif after.startswith("```"):
        hint = "Remove the lines that start with ```, which are Markdown's."
    elif after.startswith(("True", "False", "None")):
        hint = "JSON spells these true, false and null."
    problem = error.msg.removesuffix(" at").lower()
    return Unreadable(f"this is not valid JSON: {problem}", hint, line=line)


def _places(text: str) -> Iterator[tuple[Place, int]]:
    """Each key and list item of valid JSON, with its line."""
    place: list[Any] = []  # It ends with a list's position, an object's key, or None while that key is still to come.
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("}", "]"):
            place.pop()
        elif token == ",":
            place[-1] = place[-1] + 1 if isinstance(place[-1], int) else None
        elif place and place[-1] is None:
            place[-1] = json.loads(token)
            yield tuple(place), line
        elif token != ":":
            # A value starts here. One in an object has had its line already, from its key.
            if not place or isinstance(place[-1], int):
                yield tuple(place), line
            if token in ("{", "["):
                place.append(None if token == "{" else 0)


def _repeated_keys(text: str) -> tuple[RepeatedKey, ...]:
    """The keys that come twice. What lies inside such a key is not counted again."""
    seen: set[Place] = set()
    repeated: list[RepeatedKey] = []
    for place, line in _places(text):
        if place not in seen:
            seen.add(place)
        elif not repeated or not _lies_in(place, repeated[-1].place):
            repeated.append(RepeatedKey(place=place, line=line))
    return tuple(repeated)


def _lies_in(place: Place, outer: Place) -> bool:
    return place[: len(outer)] == outer

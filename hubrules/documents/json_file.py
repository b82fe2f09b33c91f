"""Read JSON. Lines are worked out only when a fault needs one."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.documents.document import Document, Place
from hubrules.documents.source import Source, decode
from hubrules.errors import Unreadable
from hubrules.limits import SETS_IN_ALL, Limits

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_TOKEN = re.compile(rf'{_STRING}|[{{}}\[\],:\n]|[^\s{{}}\[\],:"]+')


def read_json(path: Path, source: Source, limits: Limits) -> Document:
    text, encoding = decode(source.read(path, limits))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise Unreadable("the file is empty", line=1)
    limits.enforce("set_size", text.count(","), "the JSON holds too many items", 1, times=SETS_IN_ALL)
    repeats = False

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeats
        result = dict(pairs)
        repeats |= len(result) < len(pairs)
        return result

    try:
        data = json.loads(text, object_pairs_hook=to_object, parse_constant=_number, parse_float=_number)
        if "\\ud" in text.lower():
            json.dumps(data, ensure_ascii=False).encode()
        depth = _depth(data)
    except json.JSONDecodeError as error:
        raise _explained(error) from error
    except RecursionError:
        depth = limits.nesting + 1
    except UnicodeEncodeError as error:
        raise Unreadable("the JSON has a \\u escape that is half of a character", line=1) from error
    except ValueError as error:
        odd = (
            match
            for match in _TOKEN.finditer(text)
            if match[0] == str(error) or (match[0].isdigit() and len(match[0]) > 4000)
        )
        line = text.count("\n", 0, next((match.start() for match in odd), 0)) + 1
        raise Unreadable("the JSON has NaN, Infinity or a number too large to hold", line=line) from error
    limits.enforce("nesting", depth, "the JSON is nested too deeply", 1)
    return Document(path, data, encoding, lambda: dict(_places(text)), _repeated(text) if repeats else ())


def _number(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _depth(data: Any) -> int:
    level, depth = [data], 0
    while level := [item for item in level if isinstance(item, (dict, list))]:
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
        depth += 1
    return depth


def _explained(error: json.JSONDecodeError) -> Unreadable:
    before, after, line = error.doc[: error.pos].rstrip(), error.doc[error.pos :], error.lineno
    hint = None
    if not after.strip():
        hint = "It ends early: a closing bracket or quote is missing."
    elif re.match(r",\s*[}\]]", after) or (before.endswith(",") and after[0] in "}]"):
        hint, line = "Remove the comma after the last item.", line if after[0] == "," else before.count("\n") + 1
    elif after.startswith(("//", "/*", "#")):
        hint = 'JSON has no comments. Use a "description" key.'
    elif after[0] in "'“”‘’":
        hint = "JSON takes straight double quotes only."
    elif "','" in error.msg:
        hint, line = "A comma or a closing bracket is missing here.", before.count("\n") + 1
    elif after.startswith(("True", "False", "None")):
        hint = "JSON spells these true, false and null."
    return Unreadable(f"this is not valid JSON: {error.msg.removesuffix(' at').lower()}", hint, line=line)


def _places(text: str) -> Iterator[tuple[Place, int]]:
    """Each key and list item of valid JSON, with its line."""
    place: list[Any] = []
    line, expects_key = 1, False
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in "}]":
            place.pop()
            expects_key = False
        elif token == ",":
            expects_key = not isinstance(place[-1], int)
            place[-1] = None if expects_key else place[-1] + 1
        elif expects_key:
            place[-1], expects_key = json.loads(token), False
            yield tuple(place), line
        elif token != ":":
            if not place or isinstance(place[-1], int):
                yield tuple(place), line
            if token in "{[":
                expects_key = token == "{"
                place.append(None if expects_key else 0)


def _repeated(text: str) -> tuple[tuple[Place, int], ...]:
    seen: set[Place] = set()
    repeated: list[tuple[Place, int]] = []
    for place, line in _places(text):
        within_last = repeated and place[: len(repeated[-1][0])] == repeated[-1][0]
        if place in seen and not within_last:
            repeated.append((place, line))
        seen.add(place)
    return tuple(repeated)

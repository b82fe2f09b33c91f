"""Write JSON as a person would: whatever fits on a line stays on one."""

import json
import textwrap
from typing import Any

_WIDTH = 118
_INDENT = 2


def json_bytes(data: Any) -> bytes:
    return (_on_several_lines(data, indent=0) + "\n").encode()


def _on_one_line(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False)


def _fitted(data: Any, indent: int, beside: int) -> str:
    """`data` on one line if it fits there, with `beside` characters of key and comma."""
    line = _on_one_line(data)
    if indent + beside + len(line) <= _WIDTH:
        return line
    return _on_several_lines(data, indent)


def _on_several_lines(data: Any, indent: int) -> str:
    if isinstance(data, dict):
        return _bracketed("{", _members(data, indent + _INDENT), "}", indent)
    if isinstance(data, list):
        return _bracketed("[", _items(data, indent + _INDENT), "]", indent)
    return _on_one_line(data)


def _bracketed(opening: str, lines: list[str], closing: str, indent: int) -> str:
    return "\n".join([opening, ",\n".join(lines), " " * indent + closing])


def _members(data: dict[str, Any], indent: int) -> list[str]:
    lines = []
    for key, value in data.items():
        label = f"{_on_one_line(key)}: "
        lines.append(" " * indent + label + _fitted(value, indent, beside=len(label) + 1))
    return lines


def _items(data: list[Any], indent: int) -> list[str]:
    """A line for each item; but numbers and single words fill their lines."""
    margin = " " * indent
    if any(isinstance(item, (dict, list)) or " " in str(item) for item in data):
        return [margin + _fitted(item, indent, beside=1) for item in data]
    lines = textwrap.wrap(
        _on_one_line(data)[1:-1],
        _WIDTH,
        initial_indent=margin,
        subsequent_indent=margin,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.removesuffix(",") for line in lines]

"""Write JSON as a person would: whatever fits on a line stays on one."""

from __future__ import annotations

import json
import textwrap
from typing import Any

_WIDTH = 118


def json_bytes(data: Any) -> bytes:
    return (_text(data, 0, 0) + "\n").encode()


def _text(data: Any, indent: int, used: int) -> str:
    line = json.dumps(data, ensure_ascii=False)
    if not isinstance(data, (dict, list)) or (indent and indent + used + len(line) <= _WIDTH):
        return line
    pad = " " * (indent + 2)
    if isinstance(data, dict):
        keys = {key: json.dumps(key, ensure_ascii=False) for key in data}
        items = [f"{pad}{keys[key]}: {_text(value, indent + 2, len(keys[key]) + 3)}" for key, value in data.items()]
    elif any(isinstance(item, (dict, list)) or " " in str(item) for item in data):
        items = [pad + _text(item, indent + 2, 1) for item in data]
    else:
        wrapped = textwrap.wrap(
            line[1:-1],
            _WIDTH,
            initial_indent=pad,
            subsequent_indent=pad,
            break_long_words=False,
            break_on_hyphens=False,
        )
        items = [each.removesuffix(",") for each in wrapped]
    return f"{line[0]}\n" + ",\n".join(items) + f"\n{' ' * indent}{line[-1]}"

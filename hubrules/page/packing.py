"""Keep a page within its size: make each part fit its share, and compress the rounds that it does not open at."""

import base64
import json
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

MOST_BYTES = 15_000_000
_MOST_TRIES = 7
_MARGIN = 0.9

_Part = TypeVar("_Part")


def packed(data: Any) -> str:
    """JSON, deflated and in base 64, as `rounds.js` unpacks it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), level=4)).decode()


def fitted(make: Callable[[float], _Part], size_of: Callable[[_Part], int], room: int) -> _Part:
    """What `make` gives for about the greatest share of its contents that fits. If none does, its last try."""
    share = 1.0
    part = make(share)
    for tries in range(1, _MOST_TRIES + 1):
        size = size_of(part)
        if size <= room:
            break
        share *= _MARGIN**tries * max(room, 0) / size
        part = make(share)
    return part

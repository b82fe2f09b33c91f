"""Compare the names of columns as people mean them."""

import re
from functools import lru_cache

_BETWEEN_WORDS = re.compile(r"[\W_]+")


@lru_cache(maxsize=1024)
def plain_name(name: str) -> str:
    """A column's name without what people vary in it: "Target End-Date" is "target_end_date"."""
    return _BETWEEN_WORDS.sub("_", name.casefold()).strip("_")

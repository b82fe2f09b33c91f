"""Put users' text into Markdown so that it stays text."""

import re
from collections.abc import Iterable, Sequence

from hubrules.wording import printable

_SYMBOL = r"[\\`*\[\]|~$#!]"
_UNDERSCORE_AT_EDGE = r"(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])"  # One inside a word is no markup.
_BULLET = r"^[-+]"
_MARKUP = f"{_SYMBOL}|{_UNDERSCORE_AT_EDGE}|{_BULLET}"
_START_OF_LINK = r"@|:(?=//)|\bwww(?=\.)"
_UNESCAPED_BAR = r"(?<!\\)\|"


def escaped(text: str) -> str:
    """Markdown that shows `text` as it is, with no markup, HTML or link."""
    text = re.sub(_MARKUP, r"\\\g<0>", printable(text))
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    # GitHub links bare addresses and mentions, even escaped ones, unless something invisible breaks them.
    return re.sub(_START_OF_LINK, r"\g<0><!-- -->", text)


def code(text: str) -> str:
    """`text` as code, between more backticks than it has in a row."""
    text = printable(text)
    if text and "`" not in text:
        return f"`{text}`"
    longest_run = max((len(run) for run in re.findall("`+", text)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {text} {fence}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines of a table whose cells are Markdown already."""
    rule = ["---"] * len(header)
    return [_table_line(cells) for cells in [header, rule, *rows]]


def _table_line(cells: Sequence[str]) -> str:
    # A bar ends a cell even within code, unless it is escaped.
    safe_cells = [re.sub(_UNESCAPED_BAR, r"\\|", cell) for cell in cells]
    return "| " + " | ".join(safe_cells) + " |"

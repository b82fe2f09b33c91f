"""Find the marks that git leaves in a file when it cannot merge two versions."""

import re

from hubrules.errors import Unreadable
from hubrules.wording import quoted

# Seven of one sign, at the start of a line. A spreadsheet may have saved empty cells after them.
_MARK = rb"(?<![^\r\n])(?:(?:<{7}|>{7})(?![^\s,;])|\|{7} \w|={7}[,;\t]*(?![^\r\n]))[^\r\n]*"
_ANY_MARK = (b"<<<<<<<", b">>>>>>>", b"=======")


def has_conflict_signs(data: bytes) -> bool:
    """Whether the signs of a mark stand anywhere. One sign is looked for first, which is far quicker."""
    return any(signs[:1] in data and signs in data for signs in _ANY_MARK)


def merge_conflict(data: bytes) -> Unreadable | None:
    """The fault of a text, in UTF-8, that has a line which marks a merge conflict."""
    if not has_conflict_signs(data):
        return None
    mark = re.search(_MARK, data)
    if mark is None:
        return None
    shown = mark[0].decode(errors="replace").rstrip(",;\t ")
    return Unreadable(
        f"git has left a merge conflict in the file: this line is {quoted(shown)}",
        "Keep the right version of the lines, and delete those that start with <<<<<<<, ======= or >>>>>>>.",
        line=len(data[: mark.start() + 1].splitlines()),
    )


def refuse_merge_conflict(data: bytes) -> None:
    if conflict := merge_conflict(data):
        raise conflict

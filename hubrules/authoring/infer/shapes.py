"""Take the paths of an archive's tables apart, and put those of one shape together."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from hubrules.config.paths import split_ending
from hubrules.config.rounds import usable_date
from hubrules.scalars import DATE_PATTERN, as_date

ROUND = "{round}"
SENT = "{sent}"
FREE = "{}"
"""Stands for text of which one path says nothing. Other paths show whether it is fixed, a model or a series."""

_ROUND_NAME = r"[A-Za-z]+_?[0-9]+|[0-9]{4}[A-Za-z_]*[0-9]+"
_MARK = "\0"
_CODEC = r"\.(snappy|gzip|gz|brotli|zstd|lz4)$"


class Shape(NamedTuple):
    """A path with its varying text taken out. A folder that the name repeats is `{0}`, by its depth, in both."""

    folders: tuple[str, ...]
    name: str


class TablePath(NamedTuple):
    """`free` has what stands for each `FREE` of the shape's name."""

    path: PurePosixPath
    shape: Shape
    round: str
    free: tuple[str, ...]

    @property
    def folders(self) -> tuple[str, ...]:
        return self.path.parts[:-1]

    @property
    def extension(self) -> str:
        return split_ending(self.path.name)[1].lower()


def taken_apart(paths: Sequence[PurePosixPath]) -> list[TablePath]:
    """Those of the paths whose names hold a round."""
    by_date = [table for path in paths if (table := _apart(path, DATE_PATTERN))]
    by_name = [table for path in paths if (table := _apart(path, _ROUND_NAME))]
    if len(by_name) > len(by_date) and len(by_date) * 2 < len(by_name):
        return by_name
    dated = [table for table in by_name if table.shape.name.startswith(ROUND) and table.shape.name.endswith(SENT)]
    in_folders = [table for table in dated if not table.free]
    names_vary = len({table.round for table in in_folders}) > 1
    dates_vary = len({table.round for table in by_date}) > 1
    if len(in_folders) * 2 > len(by_date) and (names_vary or not dates_vary):
        return by_name
    return by_date


def _apart(path: PurePosixPath, round_form: str) -> TablePath | None:
    stem = re.sub(_CODEC, "", split_ending(path.name)[0])
    if re.search("[{}]", str(path)):
        return None
    folders = [FREE] * (len(path.parts) - 1)
    for depth, folder in reversed(list(enumerate(path.parts[:-1]))):
        if not as_date(folder):
            stem, found = _marked(stem, re.escape(folder), f"{{{depth}}}")
            if found:
                folders[depth] = f"{{{depth}}}"
    if round_form != DATE_PATTERN:
        stem, _ = _marked(stem, DATE_PATTERN, SENT)
    stem, round = _marked(stem, round_form, ROUND)
    if round is None or (round_form == DATE_PATTERN and not usable_date(round)):
        return None
    if round_form == DATE_PATTERN:
        stem, _ = _marked(stem, DATE_PATTERN, SENT)
    folders = [ROUND if name == round else mark for name, mark in zip(path.parts, folders, strict=False)]
    name, free = _without_free_text(stem)
    return TablePath(path=path, shape=Shape(tuple(folders), name), round=round, free=free)


def _marked(stem: str, form: str, mark: str) -> tuple[str, str | None]:
    """The stem with a mark in place of the first whole word of this form, and that word."""
    found = re.search(rf"(?<![A-Za-z0-9{{])(?:{form})(?![A-Za-z0-9}}])", stem)
    if found is None:
        return stem, None
    return f"{stem[: found.start()]}{_MARK}{mark}{_MARK}{stem[found.end() :]}", found[0]


def _without_free_text(stem: str) -> tuple[str, tuple[str, ...]]:
    name = ""
    free = []
    for piece in stem.split(_MARK):
        text = piece.strip("-_. ")
        if text and not piece.startswith("{"):
            free.append(text)
            piece = piece.replace(text, FREE, 1)
        name += piece
    return name, tuple(free)

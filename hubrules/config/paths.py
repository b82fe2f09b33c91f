"""Where a hub keeps its files, and what their names say."""

from __future__ import annotations

import re
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from attrs import frozen

FORMATS = ("csv", "parquet", "arrow")
DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
ROUND_ID = f"{DATE}|(?!{DATE})[A-Za-z0-9_]+"
_PARTS = {"round": ROUND_ID, "team": "[A-Za-z0-9_]+", "model": "[A-Za-z0-9_]+"}
_CODECS = "snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2"
_YAML = ("yml", "yaml")


class FileName(NamedTuple):
    team: str
    model: str
    round: str | None = None
    extension: str = ""

    @property
    def model_id(self) -> str:
        return f"{self.team}-{self.model}"


@frozen(repr=False)
class Pattern:
    """A path from the hub's root, with `{team}`, `{model}` and, for forecasts, `{round}` in it."""

    text: str

    @cached_property
    def parts(self) -> tuple[str, ...]:
        return PurePosixPath(self.text).parts

    @cached_property
    def top(self) -> tuple[str, ...]:
        """The folders that all such files share."""
        return self.parts[: next(n for n, part in enumerate(self.parts) if "{" in part)]

    @cached_property
    def extensions(self) -> tuple[str, ...]:
        own = self.text.rpartition(".")[2]
        return tuple(dict.fromkeys([own, *(_YAML if own in _YAML else ())]))

    @cached_property
    def _regex(self) -> str:
        stem = re.escape(self.parts[-1].rpartition(".")[0])
        for part, form in _PARTS.items():
            stem = stem.replace(rf"\{{{part}\}}", f"(?P<{part}>{form})", 1).replace(rf"\{{{part}\}}", f"(?P={part})")
        return rf"{stem}(?:\.(?:{_CODECS})(?=\.))?(?:\.(?P<extension>[^.]*))?"

    def parse(self, name: str, *, any_case: bool = False) -> FileName | None:
        """What a file's name says, whatever its extension."""
        match = re.fullmatch(self._regex, name, re.ASCII | (re.IGNORECASE if any_case else 0))
        return FileName(**match.groupdict("")) if match else None

    def path(self, name: FileName) -> PurePosixPath:
        path = PurePosixPath(fill(self.text, name))
        return path.with_suffix(f".{name.extension}") if name.extension else path

    def root_of(self, path: Path) -> Path | None:
        """The root of the hub in whose tree of such files `path` lies, going by the names of its folders."""
        for folder in (path, *path.parents):
            if folder.parts[-len(self.top) :] == self.top:
                return folder.parents[len(self.top) - 1]
        return None


def fill(template: str, name: FileName) -> str:
    return template.replace("{team}", name.team).replace("{model}", name.model).replace("{round}", name.round or "")


def pattern_fault(text: str, needed: tuple[str, ...]) -> str | None:
    parts = text.split("/")
    if "\\" in text or ":" in text or not text.isprintable() or any(part in ("", ".", "..") for part in parts):
        return "it must be a path inside the hub, with forward slashes"
    if len(parts) < 2 or "{" in parts[0]:
        return "it must start with a folder of a fixed name"
    rest = re.sub("|".join(rf"\{{{part}\}}" for part in needed), "", text)
    if odd := re.search(r"\{[^{}]*\}|[{}]", rest):
        return f"{odd[0]} is not one of its parts"
    if absent := [part for part in needed if f"{{{part}}}" not in parts[-1]]:
        return f"the file's name must hold {{{absent[0]}}}"
    if not re.search(r"\.[a-z]+$", text):
        return "it must end with an extension"
    return "its parts need a hyphen or a dot between them" if re.search(r"\}\w*\{", text) else None

"""Where a hub keeps its files, and what their names say."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

from attrs import field, frozen

from hubrules.config.parts import NAMING_PARTS, Part
from hubrules.scalars import DATE_PATTERN, as_date

FORMATS = ("csv", "parquet", "arrow")
PACKED_FORMATS = ("csv.gz", "zip")
"""A CSV file in an archive."""
ALL_FORMATS = (*FORMATS, *PACKED_FORMATS)
NAME_PARTS = ("model.id", "model.team", "model.name")
"""What expressions call the model of a file, and the two halves of its name."""
ROUND_ID = f"{DATE_PATTERN}|(?!{DATE_PATTERN})[A-Za-z0-9_]+?"
PLACEHOLDER = r"\{([^{}]*)\}"
_CODECS = "snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2"
_ENDING = rf"(?:\.(?:{_CODECS})(?=\.))?(?:\.(?P<_extension>csv\.gz|[^.]*))?"
_YAML = ("yml", "yaml")
_SOME_DATE = "2030-01-05"

PartValues = tuple[tuple[str, str], ...]
"""Some of the hub's own parts, each with what stands for it, in the order of the pattern."""


class FileName(NamedTuple):
    """What the path of a forecast or a metadata file says. The latter has no round, and a model may lack a team."""

    team: str
    model: str
    round: str | None = None
    extension: str = ""
    parts: PartValues = ()

    @property
    def model_id(self) -> str:
        return f"{self.team}-{self.model}" if self.team else self.model


class Piece(NamedTuple):
    """Fixed text in a pattern, or the name of a part."""

    text: str
    is_part: bool


@frozen(repr=False, eq=False)
class Pattern:
    """A path from the hub's root, with parts such as `{model}` in it. One that `parts` lacks is a single word."""

    text: str
    parts: Mapping[str, Part] = field(factory=dict)

    @cached_property
    def segments(self) -> tuple[str, ...]:
        """Its folders, and then its file's name."""
        return PurePosixPath(self.text).parts

    @cached_property
    def top(self) -> tuple[str, ...]:
        """The folders that all such files share. There may be none."""
        first_varying = next(index for index, segment in enumerate(self.segments) if "{" in segment)
        return self.segments[:first_varying]

    @cached_property
    def name_depth(self) -> int:
        """How many segments, from the last, it takes to say the round and the model. For most hubs it is one."""
        wanted = set(NAMING_PARTS).intersection(self.all_parts)
        depths = range(1, len(self.segments) + 1)
        return next(depth for depth in depths if wanted.issubset(part_names("/".join(self.segments[-depth:]))))

    @property
    def needs_folders(self) -> bool:
        """Whether the round or the model is only in a folder's name."""
        return self.name_depth > 1

    @property
    def form(self) -> str:
        """What messages show as the form of a name."""
        return self.text if self.needs_folders else self.segments[-1]

    def full_name(self, path: PurePath) -> str:
        """A file's name, with as many of its folders as it takes to say its round and its model."""
        return "/".join(path.parts[-self.name_depth :])

    @cached_property
    def all_parts(self) -> Mapping[str, Part]:
        return {name: self.parts.get(name, Part()) for name in part_names(self.text)}

    @cached_property
    def own_parts(self) -> Mapping[str, Part]:
        return {name: part for name, part in self.all_parts.items() if name not in NAMING_PARTS}

    @cached_property
    def series(self) -> tuple[str, ...]:
        """The parts that tell a model's forecasts of one round apart."""
        return tuple(name for name, part in self.own_parts.items() if part.series)

    @property
    def has_team(self) -> bool:
        return "team" in self.all_parts

    @cached_property
    def extensions(self) -> tuple[str, ...]:
        """The pattern's own extension, and then any other spelling of it."""
        own = split_ending(self.text)[1]
        if own in _YAML:
            return tuple(dict.fromkeys([own, *_YAML]))
        return (own,)

    def series_of(self, name: FileName) -> PartValues:
        return tuple((part, value) for part, value in name.parts if part in self.series)

    def forecast_of(self, name: FileName) -> FileName:
        """What two files have in common if they are one forecast, sent twice."""
        return name._replace(extension="", parts=self.series_of(name))

    def parse(self, name: str, *, any_case: bool = False) -> FileName | None:
        """What a file's full name says, whatever its extension, and whether or not the hub has its round."""
        said = self._said(name, any_case=any_case)
        return None if said is None else self.name_from(said)

    def said_by_name(self, file_name: str) -> dict[str, str] | None:
        """What stands for each part in a file's own name, without its folders; None if that breaks the pattern."""
        return self._own_name._said(file_name)

    @cached_property
    def _own_name(self) -> Pattern:
        return Pattern(self.segments[-1], self.parts)

    def _said(self, name: str, *, any_case: bool = False) -> dict[str, str] | None:
        flags = re.ASCII
        if any_case:
            flags |= re.IGNORECASE
        for regex in self._name_regexes:
            match = re.fullmatch(regex, name, flags)
            if match and self._are_sound(match.groupdict("")):
                return match.groupdict("")
        return None

    def read(self, path: PurePath, *, any_case: bool = False) -> FileName | None:
        """What a file's name says, with any part of the hub's own that only its folders have."""
        name = self.parse(self.full_name(path), any_case=any_case)
        if name is None or len(name.parts) == len(self.own_parts):
            return name
        said = self.said_by_folders(path.parent) | dict(name.parts)
        return name._replace(parts=self._own(said))

    def misfit(self, file_name: str) -> tuple[str, str] | None:
        """The one part of the hub's own that keeps a name from following the pattern, and what stands for it."""
        for part in self.own_parts:
            match = re.fullmatch(self._name_regex({part: ".+?"}), file_name, re.ASCII)
            if match and part in match.groupdict() and not self.parts[part].takes(match[part]):
                return part, match[part]
        return None

    def name_from(self, said: Mapping[str, str]) -> FileName:
        """The name in which these texts stand for the parts."""
        return FileName(
            team=said.get("team", ""),
            model=said.get("model", ""),
            round=said.get("round"),
            extension=said.get("_extension", ""),
            parts=self._own(said),
        )

    def said_by_folders(self, folder: PurePath) -> dict[str, str]:
        """What stands for each part in a file's folders. It is nothing unless all the folders that vary fit."""
        varying = self.segments[len(self.top) : -1]
        match = self._match_folders(varying, folder.parts[-len(varying) :]) if varying else None
        return match.groupdict() if match else {}

    def starts_with(self, folders: Sequence[str]) -> bool:
        """Whether such files lie in or below these folders, which are named from the hub's root."""
        if len(folders) >= len(self.segments):
            return False
        return self._match_folders(self.segments[: len(folders)], folders) is not None

    def model_of_folder(self, folders: Sequence[str]) -> FileName | None:
        """The model whose own folder is at or above a path from the hub's root, if the pattern gives models one."""
        if depth := self._depth_of_model:
            if match := self._match_folders(self.segments[:depth], folders[:depth]):
                return FileName(match.groupdict().get("team", ""), match["model"])
        return None

    @cached_property
    def _depth_of_model(self) -> int | None:
        """How many folders it takes to name a model; None if they never do."""
        wanted = {"team", "model"} if self.has_team else {"model"}
        for depth in range(1, len(self.segments)):
            if wanted.issubset(part_names("/".join(self.segments[:depth]))):
                return depth
        return None

    def path(self, name: FileName) -> PurePosixPath:
        """Where the file of that name belongs, from the hub's root. A part that the name lacks stays in braces."""
        stem, own_extension = split_ending(self.text)
        return PurePosixPath(f"{fill(stem, name)}.{name.extension or own_extension}")

    def made_up_name(self, model: FileName, series: PartValues = ()) -> FileName:
        """A whole name for a model and its round, in one `series`. Any other part has an example of its values."""
        date = model.round if as_date(model.round or "") else _SOME_DATE
        said = {name: part.example(str(date)) for name, part in self.own_parts.items()} | dict(series)
        if not self.has_team:
            return model._replace(team="", model=f"{model.team}_{model.model}", parts=self._own(said))
        return model._replace(parts=self._own(said))

    def root_of(self, path: Path) -> Path | None:
        """The root of the hub in whose tree of such files `path` lies, going by the folders that they share."""
        for folder in (path, *path.parents):
            if self.top and folder.parts[-len(self.top) :] == self.top:
                return folder.parents[len(self.top) - 1]
        return None

    @cached_property
    def _name_regexes(self) -> list[str]:
        """With the hub's own rounds, and then with any. Where they have hyphens, so must a round that is unknown."""
        named = self.parts.get("round", Part()).values
        any_round = ROUND_ID
        if any("-" in round for round in named):
            shapes = (re.sub("[0-9]+", "[0-9]+", round) for round in named)
            any_round = "|".join([DATE_PATTERN, *dict.fromkeys(shapes)])
        return list(dict.fromkeys([self._name_regex({}), self._name_regex({"round": any_round})]))

    def _name_regex(self, forms: Mapping[str, str]) -> str:
        template = "/".join(self.segments[-self.name_depth :])
        return self._as_regex(split_ending(template)[0], forms) + _ENDING

    def _match_folders(self, segments: Sequence[str], folders: Sequence[str]) -> re.Match[str] | None:
        template = "/".join(segments)
        if template not in self._folder_regexes:
            self._folder_regexes[template] = re.compile(self._as_regex(template, {}), re.ASCII)
        return self._folder_regexes[template].fullmatch("/".join(folders))

    @cached_property
    def _folder_regexes(self) -> dict[str, re.Pattern[str]]:
        return {}

    def _as_regex(self, template: str, forms: Mapping[str, str]) -> str:
        """`forms` has what some parts match in place of their own forms."""
        forms = {"round": ROUND_ID, **{name: part.regex for name, part in self.parts.items()}, **forms}
        regex = ""
        for piece in pieces_of(template):
            if not piece.is_part:
                regex += re.escape(piece.text)
            elif f"(?P<{piece.text}>" in regex:
                regex += f"(?P={piece.text})"  # A part that comes again must say the same.
            else:
                regex += f"(?P<{piece.text}>{forms.get(piece.text, Part().regex)})"
        return regex

    def _own(self, said: Mapping[str, str]) -> PartValues:
        return tuple((part, said[part]) for part in self.own_parts if part in said)

    def _are_sound(self, said: Mapping[str, str]) -> bool:
        """A date may have the right shape, and be no day of the calendar."""
        return all(self.parts[part].takes(text) for part, text in self._own(said))


def split_ending(name: str) -> tuple[str, str]:
    """A file's name as what stands before its extension, and that extension, of which "csv.gz" is one."""
    if "." not in name:
        return name, ""
    dot = len(name) - len(".csv.gz") if name.lower().endswith(".csv.gz") else name.rindex(".")
    return name[:dot], name[dot + 1 :]


def pieces_of(template: str) -> list[Piece]:
    texts = re.split(PLACEHOLDER, template)
    return [Piece(text, is_part=index % 2 == 1) for index, text in enumerate(texts) if text]


def part_names(template: str) -> list[str]:
    """Each once, in their order."""
    return list(dict.fromkeys(re.findall(PLACEHOLDER, template)))


def fill(template: str, name: FileName) -> str:
    """The template, with what a file's name says in place of its parts."""
    said = {"team": name.team, "model": name.model, "round": name.round or "", **dict(name.parts)}
    return re.sub(PLACEHOLDER, lambda match: said.get(match[1], match[0]), template)

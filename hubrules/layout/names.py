"""What a file's name shows, though it may not follow the hub's pattern."""

import os
import re
import unicodedata
from fnmatch import fnmatchcase
from pathlib import Path

from hubrules.config.model import Hub
from hubrules.config.paths import ALL_FORMATS, FORMATS, FileName, Pattern, split_ending
from hubrules.layout.rounds import guess_round
from hubrules.scalars import DATE_PATTERN, as_date


def extension_of(path: Path) -> str:
    return split_ending(path.name)[1].lower()


def is_table(path: Path) -> bool:
    return extension_of(path) in ALL_FORMATS


def has_a_forecasts_format(hub: Hub, path: Path) -> bool:
    """An archive has only in a hub that takes such archives."""
    extension = extension_of(path)
    return extension in FORMATS or any(extension in group.formats for kind in hub.every_kind for group in kind.groups)


def names_a_round(hub: Hub, file_name: str) -> bool:
    if re.match(DATE_PATTERN, file_name):
        return True
    return any(guess_round(kind, file_name) is not None for kind in hub.every_kind)


def fixed_start(pattern: Pattern) -> str:
    """The word with which every name of this pattern starts, if there is one."""
    return split_ending(pattern.segments[-1])[0].partition("{")[0].rstrip("-_").lower()


def name_in(pattern: Pattern, path: Path, root: Path | None, *, any_case: bool = False) -> FileName | None:
    """What a path says. Only a folder in the hub's tree gives a round or a model: "Downloads" is nobody's name."""
    if pattern.needs_folders:
        if root is None:
            return None
        top = root.joinpath(*pattern.top)
        if not path.is_relative_to(top) or len(path.relative_to(top).parts) < pattern.name_depth:
            return None
    return pattern.read(path, any_case=any_case)


def name_at(hub: Hub, path: Path | None) -> FileName | None:
    """What the path of a forecast says, where a user has given it and its hub's root is not known."""
    if path is None:
        return None
    path = Path(os.path.abspath(path))
    pattern = hub.forecasts
    return name_in(pattern, path, hub.root) or name_in(pattern, path, pattern.root_of(path.parent))


def has_a_likely_round(hub: Hub, name: FileName) -> bool:
    """Any word fits {round}, so where little else marks a forecast, it takes a date or one of the hub's rounds."""
    return bool(as_date(name.round or "")) or any(name.round in kind.rounds for kind in hub.every_kind)


def forecast_named(hub: Hub, path: Path | None) -> FileName | None:
    """What a user's path says, if it is meant as a forecast's. "scores-by-place.csv" only happens to fit."""
    name = name_at(hub, path)
    return name if name and has_a_likely_round(hub, name) else None


def said_alone(pattern: Pattern, file_name: str) -> dict[str, str] | None:
    """The little that a file's own name says, if it is right as far as it goes but the pattern needs folders too."""
    return pattern.said_by_name(file_name) if pattern.needs_folders else None


def likely_name(pattern: Pattern, path: Path, round: str | None = None) -> FileName | None:
    """What a badly named file's name was meant to say, going by the model whose folder it is in.

    The name itself must show each part of the hub's own, or the file could be of another series.
    """
    said = pattern.said_by_folders(path.parent)
    if round:
        said["round"] = round
    for part in pattern.own_parts:
        shown = _shown_values(pattern, part, path.name.replace(round or "", "", 1))
        if len(shown) != 1 or said.setdefault(part, shown[0]) != shown[0]:
            return None
    name = pattern.name_from(said)
    return name if pattern.read(pattern.path(name)) else None


def _shown_values(pattern: Pattern, name: str, file_name: str) -> list[str]:
    """The dates or the listed values that a file's name has for a part, each as a word of its own."""
    part = pattern.parts[name]
    if part.type == "date":
        return re.findall(DATE_PATTERN, file_name)
    return [value for value in part.values if re.search(rf"(?i)(?<![^\W_]){re.escape(value)}(?![^\W_])", file_name)]


def differ_only_in_form(first: str, second: str) -> bool:
    """Whether two file names have the same letters and digits before their extensions, in any capitals."""
    ours, theirs = (re.sub(r"[\W_]", "", split_ending(name)[0]).casefold() for name in (first, second))
    return ours == theirs


def matches_ignore(hub: Hub, path: Path, root: Path | None) -> bool:
    """A pattern with a slash is for the path from the hub's root, and any other for the file's name."""
    below_root = path.name
    if root and path.is_relative_to(root):
        below_root = path.relative_to(root).as_posix()
    for glob in hub.ignore:
        if glob.endswith("/"):
            glob += "*"
        if fnmatchcase(below_root if "/" in glob else path.name, glob):
            return True
    return False


def model_of(name: FileName) -> FileName:
    """A name less its round, its extension and any parts of the hub's own."""
    return FileName(name.team, name.model)


def folded(name: str) -> str:
    """A name as macOS and Windows compare it."""
    return unicodedata.normalize("NFC", name).casefold()

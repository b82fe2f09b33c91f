"""Checks on a file's name: its form, its round and its format."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from attrs import evolve

from hubrules.config.model import Hub
from hubrules.config.parts import NAMING_PARTS, Part
from hubrules.config.paths import FileName, Pattern, part_names, split_ending
from hubrules.findings import Finding, Skip
from hubrules.layout.names import differ_only_in_form, extension_of, likely_name, name_in, said_alone
from hubrules.layout.rounds import round_at, unknown_round
from hubrules.wording import clipped, listed, quoted


def bad_name(pattern: Pattern, path: Path, meant: FileName | None) -> Finding:
    """The finding for a name that breaks the pattern. `meant` is what it was likely meant to say."""
    file_name = pattern.full_name(path)
    form = pattern.form
    misfit = pattern.misfit(file_name)
    if misfit and not _has_a_right_value(pattern, *misfit):
        part, text = misfit
        message = f"the name has {quoted(text)} for {{{part}}}, which must be {pattern.parts[part].in_words}"
        return Finding("file-name", message, f"Names have the form {form}.")
    hint = _about_parts(pattern)
    right = pattern.full_name(pattern.path(meant)) if meant else file_name
    if right != file_name:
        hint = f"Did you mean {clipped(right, 200)}? {hint}"
    what = "path" if pattern.needs_folders else "name"
    return Finding("file-name", f"the {what} must have the form {form}", hint)


def untold(pattern: Pattern) -> Skip:
    """What a lone file's name cannot tell, as the hub has it only in a folder's."""
    in_name = part_names(pattern.segments[-1])
    parts = [part for part in NAMING_PARTS if part in pattern.all_parts and part not in in_name]
    return Skip("file-name", f"its name cannot tell its {listed(parts)}: only its place in {pattern.text} does")


def _has_a_right_value(pattern: Pattern, part: str, text: str) -> bool:
    """Then the part is not to blame: a word too many, anywhere in the name, has pushed its neighbour into it."""
    return any(word in pattern.parts[part].values for word in text.split("-"))


def bad_forecast_name(hub: Hub, kind: Hub, path: Path) -> Finding:
    """The same for a forecast of one `kind` of the hub's files. If it could be of another, the hint guesses no name."""
    pattern = kind.forecasts
    round = round_at(kind, path)
    meant = likely_name(pattern, path, round) if round else None
    forms = {other.kind: other.forecasts.form for other in hub.every_kind}
    other_forms = [f"{form} for {quoted(name)}" for name, form in forms.items() if form != pattern.form]
    pattern = _in_a_format_taken(kind, round, path)
    if not other_forms:
        return bad_name(pattern, path, meant)
    if meant and not differ_only_in_form(pattern.path(meant).name, path.name):
        meant = None
    finding = bad_name(pattern, path, meant)
    return evolve(finding, hint=f"{finding.hint} Other kinds of file have their own forms: {listed(other_forms)}.")


def _in_a_format_taken(kind: Hub, round: str | None, path: Path) -> Pattern:
    """The hub's pattern with the file's own extension, or else with one that the hub takes."""
    formats = _formats(kind, round)
    stem, usual = split_ending(kind.forecasts.text)
    extension = next(format for format in (extension_of(path), usual, *formats) if format in formats)
    return Pattern(f"{stem}.{extension}", kind.forecasts.parts)


def _about_parts(pattern: Pattern) -> str:
    model = pattern.all_parts["model"]
    if not pattern.has_team:
        sentences = [f"A model's name is {model.in_words}."]
    elif model.also:
        sentences = [f"A team's name is {Part().in_words}, and a model's {model.in_words}."]
    else:
        sentences = ["Team and model are each letters, digits and underscores, with no hyphen or space."]
    sentences += [f"{{{name}}} is {part.in_words}." for name, part in pattern.own_parts.items()]
    return " ".join(sentences)


def known_round(hub: Hub, round: str) -> Iterator[Finding]:
    if round not in hub.rounds:
        yield Finding("unknown-round", *unknown_round(hub, round))


def forecast_name(hub: Hub, name: FileName) -> Iterator[Finding]:
    """The name's round is one of the hub's, and its extension one that the round takes."""
    yield from known_round(hub, name.round or "")
    yield from _format(hub, name.round, name.extension)


def round_and_format(hub: Hub, round: str | None, file_name: str) -> Iterator[Finding]:
    """As `forecast_name`, for a name that breaks the pattern. `round` is the one that the rows were judged for."""
    if round is None:
        yield Finding("unknown-round", "neither the file's name nor its rows say which round it is for")
    else:
        yield from known_round(hub, round)
    formats = [format for group in hub.groups for format in group.formats if file_name.endswith(f".{format}")]
    yield from _format(hub, round, max(formats, key=len, default=Path(file_name).suffix[1:]))


def _formats(hub: Hub, round: str | None) -> list[str]:
    if round is not None and round in hub.rounds:
        return list(hub.rounds[round].formats)
    return list(dict.fromkeys(format for group in hub.groups for format in group.formats))


def _format(hub: Hub, round: str | None, extension: str | None) -> Iterator[Finding]:
    formats = _formats(hub, round)
    if extension not in formats:
        ending = f"ends in .{clipped(extension)}" if extension else "has no extension"
        hint = "`hubrules fix` converts a file to the format that its output's name asks for."
        yield Finding("file-format", f"the name {ending}, and the hub takes {_endings(formats)}", hint)


def metadata_name(pattern: Pattern, path: Path, root: Path | None) -> Iterator[Finding]:
    """A metadata file's name follows the pattern, capitals and extension included."""
    name = name_in(pattern, path, root)
    if root is None and (said := said_alone(pattern, path.name)) is not None:
        name = pattern.name_from(said)
    if name is None:
        meant = name_in(pattern, path, root, any_case=True) or likely_name(pattern, path)
        yield bad_name(pattern, path, meant)
    elif name.extension not in pattern.extensions:
        yield Finding("file-format", f"a metadata file's name ends in {_endings(pattern.extensions)}")


def _endings(extensions: Iterable[str]) -> str:
    return listed([f".{extension}" for extension in extensions], "or")

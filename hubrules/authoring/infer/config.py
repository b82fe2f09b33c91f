"""Put a first config together from what one forecast shows, or a folder of them."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from hubrules.authoring.infer.archive import FoundKind, survey
from hubrules.authoring.infer.companions import Companions, infer_companions
from hubrules.authoring.infer.contents import infer_contents, usual_header
from hubrules.authoring.infer.layout import Submission, has_teams, infer_layout
from hubrules.authoring.infer.remarks import Remarks, is_rare
from hubrules.authoring.infer.rounds import infer_rounds, rounds_from_one
from hubrules.authoring.infer.specimen import filled, read_specimen
from hubrules.config.declarations import defaults
from hubrules.config.model import MAIN_KIND
from hubrules.config.paths import ALL_FORMATS, Pattern, split_ending
from hubrules.errors import HubrulesError, Unreadable
from hubrules.scalars import DATE_PATTERN, as_date
from hubrules.wording import counted

_USUAL_LAYOUT = (
    "The config has the usual paths, which refuse this file's name, as one name cannot show which of its words vary. "
    "To have the hub's own paths inferred, give --from its folder."
)
_ORDER = ("timezone", "files", "output_columns", "target_columns", "rounds", "columns", "tasks", "kinds")
_MERGED = ("output_columns", "columns", "tasks")


class Inference(NamedTuple):
    """A config, all but its name, with the `tables` that it names and the files that were `read` for it."""

    config: dict[str, Any]
    tables: dict[str, bytes]
    notes: list[str]
    read: list[Path]


class _Kind(NamedTuple):
    config: dict[str, Any]
    files: list[Submission]
    read: list[Submission]


def infer_from_file(path: Path) -> Inference:
    try:
        header = usual_header([path])
    except Unreadable as error:
        raise _cannot_infer(path, error.message) from error
    roles = header.roles
    if not (roles.type or roles.id) or not roles.task_columns(header.names):
        raise _cannot_infer(path, "it needs task columns, a column of output types or of their ids, and one of values")
    remarks = Remarks()
    tables: dict[str, bytes] = {}
    file = _lone_submission(path)
    contents = infer_contents(path.parent, [file], header, tables, remarks)
    if contents is None:
        raise _cannot_infer(path, next(iter(remarks.left_out)))
    config = contents.config | {"rounds": [rounds_from_one(file.round)]}
    format = split_ending(path.name)[1]
    if format in ALL_FORMATS and format != "csv":
        config["files"] = {"formats": [format]}
    notes = list(remarks.notes())
    if not file.model:
        notes.append(_USUAL_LAYOUT)
    return Inference(config=_finished(config), tables=tables, notes=notes, read=[path] if file.model else [])


def _lone_submission(path: Path) -> Submission:
    """Its round is that of a name of the usual form; or else any date in the name, or one that a column holds."""
    file = PurePosixPath(path.name)
    if name := Pattern(defaults("files", "forecast")).parse(path.name):
        return Submission(path=file, round=str(name.round), model=name.model_id)
    dates = re.findall(DATE_PATTERN, path.name)
    if not dates:
        lone_cells = [column.values[0] for column in read_specimen(path).cells.values() if len(column.values) == 1]
        dates = list(filter(as_date, filled(lone_cells)))
    return Submission(path=file, round=dates[0] if dates else "round_1", model="")


def infer_from_folder(folder: Path, root: Path) -> Inference:
    """`root` is the hub's, which is `folder` or lies above it."""
    remarks = Remarks()
    archive = survey(folder, root, remarks)
    tables: dict[str, bytes] = {}
    teams = bool(archive.kinds) and has_teams(archive.kinds[0].tables)
    kinds = [kind for found in archive.kinds if (kind := _infer_kind(found, root, tables, remarks, teams=teams))]
    if not kinds:
        cause = "it holds no forecast, which is a table whose name has a round and a model"
        raise _cannot_infer(folder, "; ".join([cause, *remarks.files_left_out()[:3]]))

    models = {file.model for kind in kinds for file in kind.files}
    patterns = [Pattern(kind.config["files"]["forecast"]) for kind in kinds]
    companions = infer_companions(archive.others, models, patterns, remarks)
    config = _with_kinds(kinds, companions)

    read = [root / file.path for kind in kinds for file in kind.read]
    found = counted(sum(len(kind.files) for kind in kinds), "forecast")
    summary = f"Found {found}, and inferred the config from {len(read):,} of them."
    return Inference(config=_finished(config), tables=tables, notes=[summary, *remarks.notes()], read=read)


def _infer_kind(
    found: FoundKind, root: Path, tables: dict[str, bytes], remarks: Remarks, *, teams: bool
) -> _Kind | None:
    layout = infer_layout(found.tables, found.header.names, remarks, teams=teams)
    contents = infer_contents(root, layout.submissions, found.header, tables, remarks)
    if contents is None:
        return None
    files = layout.files | ({"header_case": "any"} if contents.has_any_case else {})
    config = contents.config | {"files": files, "rounds": [infer_rounds(layout.submissions, remarks)]}
    return _Kind(config=config, files=layout.submissions, read=contents.read)


def _with_kinds(kinds: list[_Kind], companions: Companions) -> dict[str, Any]:
    """The main kind is the largest of those whose models have metadata."""

    def lacks_metadata(kind: _Kind) -> bool:
        models = {file.model for file in kind.files}
        return "metadata" in companions.files and not is_rare(len(models - companions.described), len(models))

    main, *others = sorted(kinds, key=lacks_metadata)
    patches: dict[str, Any] = {}
    for kind in others:
        patch = patches[_kind_name(kind, main, patches)] = _differences(main.config, kind.config)
        if lacks_metadata(kind):
            patch["metadata"] = None
    return main.config | {"files": main.config["files"] | companions.files, "kinds": patches}


def _kind_name(kind: _Kind, main: _Kind, taken: Mapping[str, Any]) -> str:
    """A word that its path has and the main kind's lacks."""
    own, usual = (re.findall("[A-Za-z0-9]+", each.config["files"]["forecast"]) for each in (kind, main))
    unused = (word for word in own if word not in (*usual, *taken, MAIN_KIND))
    return next(unused, f"kind{len(taken) + 2}")


def _differences(main: Mapping[str, Any], kind: Mapping[str, Any]) -> dict[str, Any]:
    """What has to be laid over the main kind's config to give the other's."""
    patch = {key: value for key, value in kind.items() if value != main.get(key)}
    for key in patch.keys() & _MERGED:
        patch[key] = _patch(main[key], kind[key])
    patch["files"] = _files_patch(main["files"], kind["files"])
    return {key: patch[key] for key in _ORDER if key in patch}


def _files_patch(main: Mapping[str, Any], kind: Mapping[str, Any]) -> dict[str, Any]:
    """What the main kind says and the other does not is put back as usual. Parts that a path lacks do no harm."""
    usual = {"formats": [split_ending(kind["forecast"])[1]], "header_case": "exact"}
    put_back = {key: value for key, value in usual.items() if key in main}
    return {key: value for key, value in (put_back | dict(kind)).items() if value != main.get(key)}


def _patch(base: Mapping[str, Any], wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Objects merge key by key, but a set of values is replaced whole."""
    patch: dict[str, Any] = {key: None for key in base if key not in wanted}
    for key, value in wanted.items():
        if key in base and base[key] == value:
            continue
        are_objects = isinstance(value, dict) and isinstance(base.get(key), dict)
        patch[key] = _patch(base[key], value) if are_objects and not _is_a_set(value) else value
    return patch


def _is_a_set(spec: Mapping[str, Any]) -> bool:
    is_refined = "values" in spec and ("required" in spec or "when" in spec)
    return is_refined or any(key in spec for key in ("from", "template", "table"))


def _finished(config: dict[str, Any]) -> dict[str, Any]:
    """In the usual order, less what goes without saying."""
    config = config | {"timezone": "UTC"}
    for key in config.keys() & ("files", "output_columns"):
        usual = defaults(key)
        config[key] = {name: value for name, value in config[key].items() if name not in usual or value != usual[name]}
    if config.get("target_columns") == defaults("target_columns"):
        del config["target_columns"]
    return {key: config[key] for key in _ORDER if config.get(key)}


def _cannot_infer(path: Path, cause: str) -> HubrulesError:
    return HubrulesError(f"cannot infer a hub from {path}: {cause}")

"""`init`: the files of a hub that works as it stands."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import yaml
from attrs import evolve

from hubrules.authoring.example import example_forecast
from hubrules.authoring.example_metadata import example_metadata
from hubrules.authoring.hub_files import HubFiles
from hubrules.authoring.infer.config import Inference, infer_from_file, infer_from_folder
from hubrules.authoring.infer.trial import trial_notes
from hubrules.authoring.json_text import json_bytes
from hubrules.authoring.restate import restate
from hubrules.codes import OTHER_FILE
from hubrules.config.load import HUBVERSE, NATIVE, VERSION, absolute, load
from hubrules.config.model import Hub
from hubrules.documents.schema.own import own_schema
from hubrules.errors import ConfigError, HubrulesError
from hubrules.layout.names import model_of
from hubrules.validation.run import check_paths
from hubrules.validation.workers import Runner
from hubrules.writing.files import write_new

SCHEMA = "hub.schema.json"
_WORKFLOW = ".github/workflows/hubrules.yml"
_HERE = Path(__file__).parent

_FROM_A_FOLDER = "`hubrules validate` checks every file. Files show no zone, deadline or rule: add those."
_FROM_ONE_FILE = "One file shows only some of a hub. Check the rounds and the values, and add the zone and a deadline."
_EXAMPLE = "`hubrules validate` there checks the made-up example. Remove it before the hub opens."
_NO_EXAMPLE = "There is no example: the hub's rules refused each one that was tried."
_REPLACES_HUBVERSE = (
    f"{NATIVE} now takes the place of {HUBVERSE}/ for hubrules. `hubrules export` can write that again from it."
)
_NEXT_STEPS = f"Edit {NATIVE}, run `hubrules lint`, and name the repository that has hubrules in the workflow."


def starter_hub(folder: Path) -> HubFiles:
    config = json.loads((_HERE / "starter.json").read_bytes())
    config["name"] = absolute(folder).name
    return _whole_hub(folder, config, beside={}, notes=[])


def hub_like(folder: Path, other: str | os.PathLike[str]) -> HubFiles:
    restated = restate(other, near=folder, reserved=(NATIVE, SCHEMA))
    return _whole_hub(folder, restated.config, beside=restated.files, notes=[])


def hub_from(folder: Path, source: Path) -> HubFiles:
    """A hub for one forecast, or for a folder of them. Such a folder may be the new hub's own, or lie in it."""
    root = absolute(folder)
    archive = absolute(source)
    is_inside = archive.is_dir() and archive.is_relative_to(root)
    if archive.is_dir():
        archive_root = root if is_inside else archive
        inferred = infer_from_folder(archive, archive_root)
        advice = _FROM_A_FOLDER
    else:
        archive_root = None
        inferred = infer_from_file(source)
        advice = _FROM_ONE_FILE
    config = {"name": root.name, **inferred.config}
    notes = [*inferred.notes, *_tried_on_its_files(config, inferred, archive_root), advice]
    return _whole_hub(folder, config, beside=inferred.tables, notes=notes, with_example=not is_inside)


def _tried_on_its_files(config: dict[str, Any], inferred: Inference, root: Path | None) -> list[str]:
    """Notes on which of the files that were read the config refuses, as a hub at `root`."""
    if not inferred.read:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        write_new(Path(scratch), {NATIVE: json_bytes(_headed(config)), **inferred.tables})
        return trial_notes(evolve(_load_trial(Path(scratch)), root=root), inferred.read)


def _whole_hub(
    folder: Path, config: dict[str, Any], beside: dict[str, bytes], notes: list[str], *, with_example: bool = True
) -> HubFiles:
    """A config and the files that go `beside` it, with a schema for editors, an example and a workflow."""
    files = {NATIVE: json_bytes(_headed(config)), SCHEMA: json_bytes(own_schema("hub")), **beside}
    notes = list(notes)
    example = _example_submission(files) if with_example else {}
    if with_example and not example:
        notes.append(_NO_EXAMPLE)
    elif example and not _has_submissions(folder, example):
        files |= example
        notes.append(_EXAMPLE)
    files[_WORKFLOW] = (_HERE / "workflow.yml").read_bytes()
    if (folder / HUBVERSE).is_dir():
        notes.append(_REPLACES_HUBVERSE)
    return HubFiles(contents=files, notes=(*notes, _NEXT_STEPS))


def _headed(config: dict[str, Any]) -> dict[str, Any]:
    """The config, opening with its schema, its version and its name. A new hub takes a submission only on its own."""
    head = {"$schema": SCHEMA, "version": VERSION, "name": config["name"] or "A new hub"}
    rest = {key: value for key, value in config.items() if key not in head}
    severity = {OTHER_FILE: "error"} | config.get("severity", {})
    return head | rest | {"severity": severity}


def _has_submissions(folder: Path, example: dict[str, bytes]) -> bool:
    """Whether a folder that the example would go in is there already. Real submissions need no made-up one."""
    return any((folder / path.partition("/")[0]).exists() for path in example)


def _example_submission(files: dict[str, bytes]) -> dict[str, bytes]:
    """Forecasts and their metadata, if they pass in a trial copy of the hub."""
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        write_new(root, files)
        hub = _load_trial(root)
        paths = _write_example(hub, root)
        if paths and check_paths(paths, hub, Runner()).ok:
            return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
    return {}


def _load_trial(root: Path) -> Hub:
    try:
        return load(root / NATIVE)
    except ConfigError as error:
        cause = error.report.findings[0].message
        raise HubrulesError(f"nothing was written, as the config would not work: {cause}") from error


def _write_example(hub: Hub, root: Path) -> list[Path]:
    """A forecast of each kind for which one can be made up, and their model's metadata."""
    forecasts = {}
    for kind in hub.every_kind:
        if example := example_forecast(kind):
            path = root / kind.forecasts.path(example.name)
            example.table.write(path)
            forecasts[path] = model_of(example.name)
    if not hub.metadata or not forecasts:
        return list(forecasts)
    name = next(iter(forecasts.values()))
    text = yaml.safe_dump(example_metadata(hub.metadata, name), sort_keys=False, allow_unicode=True)
    metadata = write_new(root, {str(hub.metadata.pattern.path(name)): text.encode()})
    return [*forecasts, *metadata]

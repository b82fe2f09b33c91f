"""`init`: write a hub that works as it stands."""

from __future__ import annotations

import copy
import json
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from hubrules.authoring.example import example_forecast, example_metadata
from hubrules.authoring.infer import infer_config
from hubrules.authoring.json_text import json_bytes
from hubrules.config.build import Builder
from hubrules.config.draft import present
from hubrules.config.faults import Faults
from hubrules.config.load import HUBVERSE, NATIVE, VERSION, builder_for, find_config, load
from hubrules.config.metadata import keyword_uses
from hubrules.config.model import Hub
from hubrules.documents.schema import own_schema
from hubrules.documents.source import Source
from hubrules.errors import ConfigError, HubrulesError
from hubrules.limits import current_limits
from hubrules.reading.column_types import column_types
from hubrules.scalars import as_date
from hubrules.validation.run import check_paths
from hubrules.validation.workers import Runner
from hubrules.writing.files import write_new
from hubrules.writing.table import write_table

SCHEMA = "hub.schema.json"
_HERE = Path(__file__).parent


def init_hub(folder: Path, like: str | None, forecast: Path | None) -> tuple[list[Path], list[str]]:
    """The files written, and what to do next."""
    if like is not None and forecast is not None:
        raise HubrulesError("give --like or --from, not both")
    files: dict[str, bytes] = {}
    notes = []
    if like is not None:
        config = _restated(builder_for(find_config(like, folder, Source()), Faults(Source(), current_limits())), files)
    elif forecast is not None:
        config = {"name": folder.absolute().name, **infer_config(forecast)}
        notes.append(
            "One file shows only some of a hub. Check the rounds and the values, and add the zone and a deadline."
        )
    else:
        config = json.loads((_HERE / "starter.json").read_bytes()) | {"name": folder.absolute().name}
    head = {"$schema": SCHEMA, "version": VERSION, "name": config["name"] or "A new hub"}
    files = {NATIVE: json_bytes(head | config | head), SCHEMA: json_bytes(own_schema("hub")), **files}
    try:
        examples = _examples(files)
    except ConfigError as error:
        raise HubrulesError(
            f"nothing was written, as the config would not work: {error.report.findings[0].message}"
        ) from error
    if any((folder / name.partition("/")[0]).exists() for name in examples):
        examples = {}  # A hub that has submissions needs no made-up one among them.
    elif examples:
        notes.append("`hubrules validate` there checks the made-up example. Remove it before the hub opens.")
    else:
        notes.append("There is no example: the hub's rules refused each one that was tried.")
    files |= {**examples, ".github/workflows/hubrules.yml": (_HERE / "workflow.yml").read_bytes()}
    if (folder / HUBVERSE).is_dir():
        notes.append(
            f"{NATIVE} now takes the place of {HUBVERSE}/ for hubrules. `hubrules export` can write that again from it."
        )
    notes.append(f"Edit {NATIVE}, run `hubrules lint`, and name the repository that has hubrules in the workflow.")
    return write_new(folder, files), notes


def _restated(builder: Builder, files: dict[str, bytes]) -> dict[str, Any]:
    """A hub's whole config, with its tables and schemas added to `files` to go beside it."""
    hub = builder.hub(None)
    config = copy.deepcopy(dict(hub.spec))
    names: dict[Path, str] = {}

    def kept(path: Path) -> str:
        if path not in names:
            names[path] = path.name if path.name not in (*files, NATIVE, SCHEMA) else f"{len(files)}-{path.name}"
            files[names[path]] = path.read_bytes()
        return names[path]

    for place, name in list(keyword_uses(config | {"metadata": None}, "table")):
        owner = config
        for part in place[:-1]:
            owner = owner[part]  # type: ignore[index]
        if (path := builder.draft.file(place, name)).is_file():
            owner["table"] = kept(path)
    for n, (document, place, _) in enumerate(builder.schema.places):
        if not place and not n:
            config["metadata"]["schema"] = kept(document.path)
        elif not place:
            files[document.path.relative_to(builder.schema.places[0][0].path.parent).as_posix()] = (
                document.path.read_bytes()
            )
    if "verdicts" in config:
        _shorten(config)
    order = list(own_schema("hub")["properties"])
    return {key: config[key] for key in order if config.get(key) not in (None, [], {})}


def _shorten(config: dict[str, Any]) -> None:
    """Hubverse lists every value in every task. Say each list once, and a regular run of dates as a range."""
    tasks = list(present(config["tasks"]).values())
    for name, column in present(config["columns"]).items():
        found = [task.get("values", {}).get(name) for task in tasks]
        if found[0] is not None and found.count(found[0]) == len(found) and "values" not in column:
            column["values"] = _as_range(found[0])
            for task in tasks:
                del task["values"][name]
        for task in tasks:
            if name in task.get("values", {}):
                task["values"][name] = _as_range(task["values"][name])
    for round in config["rounds"]:
        if "ids" in round:
            round["ids"] = _as_range(round["ids"])


def _as_range(values: Any) -> Any:
    dates = [as_date(str(value)) for value in values] if isinstance(values, list) and len(values) > 3 else [None]
    steps = {(b - a).days if a and b else None for a, b in pairwise(dates)}
    every = {1: "day", 7: "week"}.get(steps.pop() or 0) if len(steps) == 1 else None
    return {"from": values[0], "to": values[-1], "every": every} if every else values


def _examples(files: dict[str, bytes]) -> dict[str, bytes]:
    """An example submission, if one passes in a trial copy of the hub."""
    with tempfile.TemporaryDirectory() as scratch:
        write_new(Path(scratch), files)
        hub = load(Path(scratch) / NATIVE)
        paths = _write_example(hub, Path(scratch))
        if paths and check_paths(paths, hub, None, None, None, Runner()).ok:
            return {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}
    return {}


def _write_example(hub: Hub, root: Path) -> list[Path]:
    if (example := example_forecast(hub)) is None:
        return []
    paths = [root / hub.forecasts.path(example.name)]
    write_table(paths[0], list(example.columns), list(example.columns.values()), column_types(hub, hub.groups[-1]))
    if hub.metadata:
        name = example.name._replace(extension="")
        text = yaml.safe_dump(example_metadata(hub, name), sort_keys=False, allow_unicode=True)
        paths += write_new(root, {str(hub.metadata.pattern.path(name)): text.encode()})
    return paths

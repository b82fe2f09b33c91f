"""Find a hub's config, follow its `extends`, and load it."""

from __future__ import annotations

import os
from pathlib import Path

from hubrules.config.build import Builder
from hubrules.config.draft import Draft
from hubrules.config.faults import Faults
from hubrules.config.model import Hub
from hubrules.documents.json_file import read_json
from hubrules.documents.schema import breaches, conforms, own_schema, validator_for
from hubrules.documents.source import Source, data_folder
from hubrules.errors import HubrulesError
from hubrules.limits import current_limits
from hubrules.wording import listed, near_miss, quoted

NATIVE, HUBVERSE = "hub.json", "hub-config"
VERSION = 1
BUNDLED = data_folder("hub_configs")
_HUBVERSE_FILES = ("tasks.json", "admin.json")


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in BUNDLED.glob(f"*/{NATIVE}"))


def absolute(path: str | os.PathLike[str]) -> Path:
    """Without following links: a file is judged by where it is said to be."""
    return Path(os.path.abspath(path))


def config_in(folder: Path, source: Source) -> Path | None:
    """A hub's `hub.json` if it has one, and otherwise its `hub-config/`."""
    if source.is_file(folder / NATIVE):
        return folder / NATIVE
    return folder / HUBVERSE if source.is_folder(folder / HUBVERSE) else None


def config_above(path: Path, source: Source) -> Path | None:
    return next(filter(None, (config_in(folder, source) for folder in (path, *path.parents))), None)


def config_named(name: str | os.PathLike[str], source: Source, folder: Path | None = None) -> Path | None:
    """The config that `--hub` or `extends` names. A bundled name wins, so that no added file can take it over."""
    if isinstance(name, str) and name in bundled_names():
        return BUNDLED / name / NATIVE
    if "\0" in os.fspath(name):
        return None
    path = absolute((folder or Path()) / name)
    if source.is_file(path):
        return path.parent if path.name in _HUBVERSE_FILES else path
    return config_in(path, source) or (path if source.is_file(path / _HUBVERSE_FILES[0]) else None)


def no_such_hub(name: object) -> tuple[str, str]:
    near = near_miss(str(name), bundled_names())
    hint = f"Give a config file, a folder with {NATIVE} or {HUBVERSE}/, or one of {listed(bundled_names(), 'or')}."
    return f'there is no hub "{name}"', f"Did you mean {quoted(near)}?" if near else hint


def find_config(hub: str | os.PathLike[str] | None, near: Path, source: Source) -> Path:
    """The config that `hub` names; with none named, the nearest at or above `near`."""
    if hub is not None:
        if config := config_named(hub, source):
            return config
        raise HubrulesError(". ".join(no_such_hub(hub)))
    if config := config_above(near, source):
        return config
    raise HubrulesError(
        f"found no {NATIVE} or {HUBVERSE}/ in {near} or above it. "
        f"Name the hub with --hub: its folder, its config, or one of {listed(bundled_names(), 'or')}."
    )


def load(config: Path, source: Source | None = None) -> Hub:
    return builder_for(config, Faults(source or Source(), current_limits())).hub(config.parent)


def builder_for(config: Path, faults: Faults) -> Builder:
    draft = _draft(config, faults, [])
    faults.stop_on_error()
    assert draft is not None
    return Builder(draft)


def _draft(config: Path, faults: Faults, chain: list[Path]) -> Draft | None:
    if faults.source.is_folder(config):
        from hubrules.config.hubverse.translate import translate

        return translate(config, faults)
    if (document := faults.read(config, read_json)) is None:
        return None
    data, schema = document.data, own_schema("hub")
    if isinstance(data, dict) and isinstance(version := data.get("version"), int) and version > VERSION:
        faults.at(
            document, ("version",), f"this is a version {version} config, and we read {VERSION}", "Upgrade hubrules."
        )
        return None
    if not conforms(data, schema):
        for breach in breaches(data, validator_for(schema)):
            faults.at(document, breach.place, breach.message, breach.hint)
    if faults.errors:
        return None
    if "extends" not in data:
        return Draft(faults, document, data)
    chain = [*chain, config]
    base = config_named(data["extends"], faults.source, config.parent)
    if base == config and faults.source.is_folder(config.parent / HUBVERSE):
        base = config.parent / HUBVERSE  # "extends": "." beside a hubverse config.
    if base is None:
        faults.at(document, ("extends",), *no_such_hub(data["extends"]))
    elif base in chain or len(chain) > faults.limits.nesting:
        faults.at(document, ("extends",), '"extends" goes round in a circle, or on for too long')
    elif draft := _draft(base, faults, chain):
        draft.extend(document)
        return draft
    return None

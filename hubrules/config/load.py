"""Find a hub's config, follow its `extends`, and load it."""

import os
from pathlib import Path

from hubrules.config.build import Builder
from hubrules.config.draft import Draft
from hubrules.config.faults import ConfigFault, Faults
from hubrules.config.metadata import BASE_PREFIX, BASES
from hubrules.config.model import Hub
from hubrules.documents.document import Document, Place
from hubrules.documents.json_file import read_json
from hubrules.documents.schema.own import own_breaches, own_schema
from hubrules.documents.source import Source, data_folder
from hubrules.errors import HubrulesError
from hubrules.limits import current_limits
from hubrules.wording import listed, near_miss, quoted

NATIVE = "hub.json"
HUBVERSE = "hub-config"
VERSION = 1
BUNDLED = data_folder("hub_configs")
_HUBVERSE_FILES = ("tasks.json", "admin.json")


def bundled_names() -> list[str]:
    """The names of the hubs whose configs come with hubrules."""
    return sorted(path.parent.name for path in BUNDLED.glob(f"*/{NATIVE}"))


def _bundled_bases() -> dict[str, Path]:
    """The parts of configs that come with hubrules, by the names that `extends` knows them by. They are no hubs."""
    configs = [path for path in sorted(BASES.glob("*.json")) if not path.name.endswith(".schema.json")]
    return {BASE_PREFIX + path.stem: path for path in configs}


def absolute(path: str | os.PathLike[str]) -> Path:
    """The full path, with no link followed: a file is judged by where it is said to be."""
    return Path(os.path.abspath(path))


def config_in(folder: Path, source: Source) -> Path | None:
    """A hub's `hub.json` if it has one, and otherwise its `hub-config/`."""
    if source.is_file(folder / NATIVE):
        return folder / NATIVE
    return folder / HUBVERSE if source.is_folder(folder / HUBVERSE) else None


def config_above(path: Path, source: Source) -> Path | None:
    """The nearest config at or above `path`."""
    for folder in (path, *path.parents):
        if config := config_in(folder, source):
            return config
    return None


def config_named(name: str | os.PathLike[str], source: Source, folder: Path | None = None) -> Path | None:
    """The config that `--hub` or `extends` names. A bundled name wins, so that no added file can take it over."""
    if isinstance(name, str) and name in bundled_names():
        return BUNDLED / name / NATIVE
    if "\0" in os.fspath(name):
        return None
    path = absolute((folder or Path()) / name)
    if source.is_file(path):
        return path.parent if path.name in _HUBVERSE_FILES else path
    if config := config_in(path, source):
        return config
    is_hubverse_folder = source.is_file(path / "tasks.json")
    return path if is_hubverse_folder else None


def find_config(hub: str | os.PathLike[str] | None, near: Path, source: Source) -> Path:
    """The config that `hub` names; with none named, the nearest at or above `near`."""
    if hub is not None:
        if config := config_named(hub, source):
            return config
        fault = _no_such_hub(hub)
        raise HubrulesError(f"{fault.message}. {fault.hint}")
    if config := config_above(near, source):
        return config
    hint = f"Name the hub with --hub: its folder, its config, or one of {listed(bundled_names(), 'or')}."
    if config_in(Path.cwd(), source):
        hint = 'For the hub in the current folder, add "--hub .".'
    raise HubrulesError(f"found no {NATIVE} or {HUBVERSE}/ in {near} or above it. {hint}")


def _no_such_hub(name: object, place: Place = ()) -> ConfigFault:
    if str(name).startswith(BASE_PREFIX):
        hint = f'A base is only for "extends", which takes {listed(list(_bundled_bases()), "or")}.'
    elif near := near_miss(str(name), bundled_names()):
        hint = f"Did you mean {quoted(near)}?"
    else:
        hint = f"Give a config file, a folder with {NATIVE} or {HUBVERSE}/, or one of {listed(bundled_names(), 'or')}."
    return ConfigFault(place=place, message=f'there is no hub "{name}"', hint=hint)


def load(config: Path, source: Source | None = None) -> Hub:
    """The hub of a native config file, or of a `hub-config/` folder."""
    faults = Faults(source or Source(), current_limits())
    return builder_for(config, faults).hub(config.parent)


def builder_for(config: Path, faults: Faults) -> Builder:
    """The builder for a native config file, or for a `hub-config/` folder."""
    return _builder(_draft_at(config, faults, extended_by=[]), faults)


def builder_for_document(document: Document, faults: Faults) -> Builder:
    """The builder for a native config that has been read already."""
    return _builder(_native_draft(document, faults, extended_by=[]), faults)


def lint_base(document: Document, faults: Faults) -> None:
    """Check the form of a config that is only a part of a hub. Its names mean something only in a whole one."""
    _native_draft(document, faults, extended_by=[])
    message = 'this has no "name" and no "rounds", so it was taken for a base, and only its form was checked'
    faults.at(document, (), message, "Lint a hub that extends it.", severity="warning")


def _builder(draft: Draft | None, faults: Faults) -> Builder:
    if draft is None:
        faults.stop_on_error()
    assert draft is not None  # A draft is missing only after an error.
    return Builder(draft)


def _draft_at(config: Path, faults: Faults, extended_by: list[Path]) -> Draft | None:
    """The draft of a config of either form. `extended_by` are the configs whose `extends` led to this one."""
    if faults.source.is_folder(config):
        from hubrules.config.hubverse.translate import translate

        errors_before = faults.errors
        draft = translate(config, faults)
        return draft if faults.errors == errors_before else None
    document = faults.read(config, read_json)
    if document is None:
        return None
    return _native_draft(document, faults, extended_by)


def _native_draft(document: Document, faults: Faults, extended_by: list[Path]) -> Draft | None:
    if _is_too_new(document, faults) or _forgets_hubverse(document, faults):
        return None
    if not _fits_schema(document, faults):
        from hubrules.config.salvage import salvaged

        rest = salvaged(document, faults.doubts)
        if rest is None:
            return None
        document = rest
    if "extends" not in document.data:
        return Draft(faults, document, document.data)
    chain = [*extended_by, document.path]
    base = _base_of(document, faults, chain)
    if base is None:
        return None
    draft = _draft_at(base, faults, chain)
    if draft is not None:
        draft.extend(document)
    return draft


def _is_too_new(document: Document, faults: Faults) -> bool:
    data = document.data
    version = data.get("version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > VERSION:
        message = f"this is a version {version} config, and we read {VERSION}"
        faults.at(document, ("version",), message, "Upgrade hubrules.")
        return True
    return False


def _forgets_hubverse(document: Document, faults: Faults) -> bool:
    """Whether a `hub.json` with no rounds or tasks is plainly meant to add to the `hub-config/` beside it."""
    data, path = document.data, document.path
    if path.name != NATIVE or not isinstance(data, dict) or not data.keys().isdisjoint(("extends", "rounds", "tasks")):
        return False
    if not faults.source.is_folder(path.parent / HUBVERSE):
        return False
    message = f"this has no rounds or tasks, and is read in place of {HUBVERSE}/"
    faults.at(document, (), message, f'To build on that, add "extends": "{HUBVERSE}".')
    return True


def _fits_schema(document: Document, faults: Faults) -> bool:
    errors_before = faults.errors
    for breach in own_breaches(document.data, own_schema("hub")):
        # Version 1 configs load with a line end after a pattern's match, but for one after a time of day.
        if faults.thorough or not breach.is_only_a_line_end() or ":" in breach.value:
            faults.at(document, breach.place, breach.message, breach.hint)
    return faults.errors == errors_before


def _base_of(document: Document, faults: Faults, chain: list[Path]) -> Path | None:
    """The config that a document extends; or None, and a fault."""
    name = document.data["extends"]
    folder = document.path.parent
    base = _bundled_bases().get(name) or config_named(name, faults.source, folder)
    if base is None:
        faults.add_all(document, [_no_such_hub(name, ("extends",))])
        return None
    if base == document.path and faults.source.is_folder(folder / HUBVERSE):
        base = folder / HUBVERSE  # "extends": "." beside a hubverse config.
    if base in chain or len(chain) > faults.limits.nesting:
        faults.at(document, ("extends",), '"extends" goes round in a circle, or on for too long')
        return None
    return base

"""`lint`: load a config with every check on, and then run the checks on the whole hub."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from hubrules.checks.lint.examples import failed_examples
from hubrules.checks.lint.hub import checks_not_run, idle_rules, short_codes, unused_sets, unused_tasks
from hubrules.checks.lint.metadata import unusable_names, unusable_schemas
from hubrules.checks.lint.paths import ignored_forecasts, unused_parts
from hubrules.checks.lint.slipped_years import slipped_years
from hubrules.checks.lint.tasks import (
    lost_by_narrowing,
    overlapping_tasks,
    required_derived_values,
    rounds_without_values,
)
from hubrules.checks.lint.windows import backward_windows, overridden_windows, zone_without_summer_time
from hubrules.config.build import Builder, BuiltHub
from hubrules.config.faults import FaultOnLine, Faults
from hubrules.config.hubverse.files import kind_of, read_lone_file
from hubrules.config.hubverse.translate import translate_lone_file
from hubrules.config.load import (
    HUBVERSE,
    NATIVE,
    absolute,
    builder_for,
    builder_for_document,
    config_above,
    config_in,
    config_named,
    find_config,
    lint_base,
)
from hubrules.config.metadata import BASE_PREFIX
from hubrules.documents.document import Document
from hubrules.documents.source import DISK, Source
from hubrules.errors import ConfigError, Unreadable
from hubrules.findings import FileReport, Finding, Report, shown_path
from hubrules.limits import current_limits

_CHECKS_FOR_UNUSED = (unused_tasks, unused_sets, unused_parts, idle_rules)
_HUB_CHECKS = (
    backward_windows,
    rounds_without_values,
    required_derived_values,
    lost_by_narrowing,
    overlapping_tasks,
    slipped_years,
    unusable_names,
    short_codes,
    checks_not_run,
    failed_examples,
    overridden_windows,
    ignored_forecasts,
    zone_without_summer_time,
)
_DEEPEST_HUB = 3


def lint_paths(paths: Sequence[str | os.PathLike[str]]) -> Report:
    """The faults of the configs that the paths name or belong to; with no paths, of the hub around this folder."""
    findings: dict[str, list[Finding]] = {}
    linted = cache(lambda config: lint_config(config, DISK))
    for given in paths or ["."]:
        for config in _configs_at(given, linted):
            for file in linted(config).files:
                # A file that hubs share, such as a base, may have a fault for only one of them.
                known = findings.setdefault(file.path, [])
                known += [finding for finding in file.findings if finding not in known]
                known.sort(key=lambda finding: finding.lines)
    return Report(tuple(FileReport(path, tuple(found)) for path, found in findings.items()))


def _configs_at(given: str | os.PathLike[str], linted: Callable[[Path], Report]) -> list[Path]:
    path = absolute(given)
    if path.is_dir():
        if config := config_named(path, DISK) or config_above(path, DISK):
            return [config]
        return _configs_below(path) or [find_config(None, path, DISK)]
    if not path.exists():
        return [config_named(given, DISK) or path]
    # Any file that a hub's config is read from is linted as part of that hub.
    for config in _configs_around(path):
        if any(file.path == shown_path(path) for file in linted(config).files):
            return [config]
    if path.suffix != ".json" or path.name.endswith("schema.json"):
        return [config_above(path, DISK) or path]
    return [path]


def _configs_around(path: Path) -> list[Path]:
    """The hub above a file, and the `hub-config/` that holds it, which a `hub.json` may have taken the place of."""
    configs = [config_above(path, DISK)]
    if path.parent.name == HUBVERSE:
        configs.append(path.parent)
    return [config for config in configs if config and (config.name != HUBVERSE or _is_whole(config))]


def _is_whole(hubverse_folder: Path) -> bool:
    return (hubverse_folder / "tasks.json").is_file() and (hubverse_folder / "admin.json").is_file()


def _configs_below(folder: Path, depth: int = _DEEPEST_HUB) -> list[Path]:
    """The hubs of a repository that keeps them in folders of their own."""
    configs = []
    with suppress(Unreadable):
        for item in DISK.listing(folder):
            if item.form != "folder" or item.name.startswith("."):
                continue
            if config := config_in(folder / item.name, DISK):
                configs.append(config)
            elif depth > 1:
                configs += _configs_below(folder / item.name, depth - 1)
    return configs


def lint_config(config: Path, source: Source) -> Report:
    """The faults of a native config, of a `hub-config/` folder, or of one of hubverse's files on its own."""
    faults = Faults(source, current_limits(), thorough=True)
    with suppress(ConfigError):  # Its faults are in `faults`, with the warnings.
        if builder := _builder(config, faults):
            _run_checks(builder, config.parent, faults)
    return faults.report()


def _builder(config: Path, faults: Faults) -> Builder | None:
    """The builder for a config, or None if it holds no hub to build."""
    if faults.source.is_folder(config) or config.name == NATIVE:
        return builder_for(config, faults)
    document = faults.read(config, read_lone_file)
    if document is None:
        return None
    hubverse_kind = kind_of(document.data)
    if hubverse_kind is None:
        if _is_base(document):
            lint_base(document, faults)
            return None
        return builder_for_document(document, faults)
    draft = translate_lone_file(document, hubverse_kind, faults)
    return Builder(draft) if draft and not faults.errors else None


def _is_base(document: Document) -> bool:
    """Whether a config seems meant only for others to extend: it says something, but has no name and no rounds."""
    if not isinstance(document.data, dict):
        return False
    keys = document.data.keys() - {"$schema", "version"}
    extends_a_hub = "extends" in keys and not str(document.data["extends"]).startswith(BASE_PREFIX)
    return bool(keys) and keys.isdisjoint(("name", "rounds")) and not extends_a_hub


def _run_checks(builder: Builder, root: Path, faults: Faults) -> None:
    for fault in unusable_schemas(builder.schema):
        faults.record(fault)
    built = builder.build(root)
    for fault in [*_unused(built), *_unsound(built)]:
        faults.record(fault)


def _unused(built: BuiltHub) -> Iterator[FaultOnLine]:
    """What the top of a config declares is in use if any kind of file uses it."""
    for check in _CHECKS_FOR_UNUSED:
        of_kinds = [list(check(kind)) for kind in built.kinds]
        yield from (fault for fault in check(built) if all(_is_among(fault, of_kind) for of_kind in of_kinds))
        yield from (fault for of_kind in of_kinds for fault in of_kind if fault.inherited_by is None)


def _unsound(built: BuiltHub) -> Iterator[FaultOnLine]:
    for kind in (built, *built.kinds):
        for check in _HUB_CHECKS:
            yield from check(kind)


def _is_among(fault: FaultOnLine, others: Sequence[FaultOnLine]) -> bool:
    return fault._replace(inherited_by=None) in [other._replace(inherited_by=None) for other in others]

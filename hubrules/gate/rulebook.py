"""Find the config that a change is judged by: the base's, unless the base has none."""

from pathlib import Path
from typing import NamedTuple

from hubrules.config.load import HUBVERSE, NATIVE, config_above, config_named, find_config, load
from hubrules.config.model import Hub
from hubrules.documents.source import DISK
from hubrules.errors import ConfigError, HubrulesError
from hubrules.findings import shown_path
from hubrules.gate.git import locate
from hubrules.gate.merge import Merge
from hubrules.validation.run import HubGiven


class Rulebook(NamedTuple):
    """`config` is None if it is not the repository's to edit. With `is_new`, only the change has one."""

    hub: Hub
    config: Path | None = None
    is_new: bool = False


def find_rulebook(merge: Merge, given: HubGiven, near: Path) -> Rulebook:
    """The hub that is `given`, or else the one around `near`."""
    if isinstance(given, Hub):
        return Rulebook(given)
    found = config_above(near, merge.base) if given is None else config_named(given, merge.base)
    if found:
        config = merge.base.resolved(found.parent) / found.name
        return Rulebook(_load_from_the_base(merge, config), config)
    if given is not None and _is_in_another_checkout(merge, config_named(given, DISK)):
        return Rulebook(load(find_config(given, near, DISK)))
    _refuse_a_moved_hub(merge)
    if given is None:
        _refuse_to_pass_over_hubs(merge, near)
    config = find_config(given, near, merge.merged)
    return Rulebook(load(config, merge.merged), config, is_new=True)


def _load_from_the_base(merge: Merge, config: Path) -> Hub:
    try:
        return load(config, merge.base)
    except ConfigError as error:
        if not any(change.path in merge.base.consulted for change in merge.changes):
            raise
        raise HubrulesError(
            "the base's config is broken, so there are no rules to judge by, and the change edits it. An organiser "
            f"has to review the change: `hubrules lint` checks the new config. In the base, {error}"
        ) from error


def _is_in_another_checkout(merge: Merge, config: Path | None) -> bool:
    """CI may check out a hub's rules into a folder of the checkout that it judges."""
    if config is None:
        return False
    top, _ = locate(config, into_submodules=False)
    return top != merge.base.top


def _refuse_a_moved_hub(merge: Merge) -> None:
    """A change may bring a repository's first config, but not a new one in place of an old."""
    for change in merge.changes:
        is_config = change.path.name == NATIVE or change.path.parent.name == HUBVERSE
        if is_config and change.after is None:
            raise HubrulesError(
                f"the base has no config for this hub, and the change removes {shown_path(change.path)}. A hub "
                "that is moved cannot be judged by its base's rules, so an organiser has to review it."
            )


def _refuse_to_pass_over_hubs(merge: Merge, near: Path) -> None:
    """With no config here, the change may be to a hub further down, for which a new config cannot stand."""
    below = [change.path for change in merge.changes if change.path.is_relative_to(near)]
    for path in below:
        config = config_above(path.parent, merge.base)
        if config and config.parent.is_relative_to(near):
            raise HubrulesError(
                f"the base has no config at {near} or above it, and the change is to the hub in "
                f"{shown_path(config.parent)}. Give that folder as the path."
            )

"""A hub's other kinds of file. Each is the hub's config with what differs laid over it, as `extends` does."""

import itertools
import re

from hubrules.config.draft import Draft, present
from hubrules.config.file_patterns import round_part
from hubrules.config.model import MAIN_KIND, Hub
from hubrules.config.parts import Part
from hubrules.config.paths import split_ending
from hubrules.wording import quoted

# What holds for a whole hub, whichever kind a file is.
_OF_THE_HUB = ("$schema", "version", "extends", "name", "timezone", "kinds", "limits", "verdicts")
_FILES_OF_THE_HUB = ("metadata", "ignore")


def kind_drafts(draft: Draft) -> list[Draft]:
    """The draft of each of the config's `kinds`, less those with a key that a kind may not have."""
    drafts = []
    for name, spec in present(draft.data.get("kinds")).items():
        errors_before = draft.faults.errors
        _check_keys(draft, name, spec)
        if draft.faults.errors == errors_before:
            drafts.append(draft.of_kind(name))
    return drafts


def _check_keys(draft: Draft, name: str, spec: dict[str, object]) -> None:
    place = ("kinds", name)
    files = spec.get("files")
    if name == MAIN_KIND:
        draft.fault(place, f"{quoted(name)} is what the hub's first kind of file is called", "Choose another name.")
    elif not re.fullmatch("[A-Za-z0-9_-]+", name):
        draft.fault(place, "a kind's name is letters, digits, underscores and hyphens")
    if not isinstance(files, dict) or "forecast" not in files:
        draft.fault(place, f"the kind {quoted(name)} needs a path of its own", 'As in: "files": {"forecast": "..."}')
        return
    shared = [(key,) for key in _OF_THE_HUB if key in spec]
    for keys in [*shared, *(("files", key) for key in _FILES_OF_THE_HUB if key in files)]:
        message = f"{quoted('.'.join(keys))} is the whole hub's, so a kind cannot change it"
        draft.fault((*place, *keys), message, 'A kind that needs no metadata says "metadata": null.')
    if spec.get("metadata") is not None:
        message = "a model has one metadata file, whatever kinds of file it sends"
        draft.fault((*place, "metadata"), message, 'A kind can only say that it needs none: "metadata": null.')


def check_kinds_apart(draft: Draft, hub: Hub) -> None:
    """No path is of two kinds, and a model is named alike in all."""
    for first, second in itertools.combinations(hub.every_kind, 2):
        place = ("kinds", second.kind, "files", "forecast")
        both = f"the kinds {quoted(first.kind)} and {quoted(second.kind)}"
        if first.forecasts.has_team != second.forecasts.has_team:
            draft.fault(place, f"{both} must both have {{team}} in their paths, or neither")
        elif path := _path_of_both(first, second):
            hint = "Give them different folders, or names that differ in more than their extensions."
            draft.fault(place, f"one path could be of {both}, such as {quoted(path)}", hint)


def _path_of_both(first: Hub, second: Hub) -> str | None:
    from hubrules.config.ambiguity import NameGraph, name_of_both

    folders = first.forecasts.segments[:-1]
    # Where a file's folder says what its model is called, the model cannot swallow a part of the file's name.
    model_is_known = folders == second.forecasts.segments[:-1] and "{model}" in "/".join(folders)
    graphs = []
    for kind in (first, second):
        parts = {**kind.forecasts.all_parts, "round": round_part(kind.rounds)}
        if model_is_known:
            parts["model"] = Part(type=None, values=("model",))
        graphs.append(NameGraph(split_ending(kind.forecasts.text)[0], parts))
    return name_of_both(*graphs)

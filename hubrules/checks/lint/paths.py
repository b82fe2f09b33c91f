"""The checks that `lint` makes on a config's paths."""

from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from hubrules.config.build import BuiltHub
from hubrules.config.draft import present
from hubrules.config.faults import FaultOnLine
from hubrules.config.paths import FileName
from hubrules.layout.names import matches_ignore
from hubrules.wording import quoted


def unused_parts(built: BuiltHub) -> Iterator[FaultOnLine]:
    for name in present(built.declared.files.get("parts")):
        if name not in built.hub.forecasts.all_parts:
            yield built.draft.traced(("files", "parts", name), f"no path has the part {{{name}}}", severity="warning")


def ignored_forecasts(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A pattern in `ignore` fits forecasts too."""
    hub = built.hub
    name = hub.forecasts.made_up_name(FileName("team", "model", next(iter(hub.rounds))))
    path = Path(hub.forecasts.path(name))
    for index, glob in enumerate(hub.ignore):
        if matches_ignore(evolve(hub, ignore=(glob,)), path, root=Path()):
            message = f"{quoted(glob)} fits forecasts too, such as {path.as_posix()}"
            hint = "Those are checked all the same, but one that is badly named would be left alone. Narrow it."
            yield built.draft.traced(("files", "ignore", index), message, hint, severity="warning")

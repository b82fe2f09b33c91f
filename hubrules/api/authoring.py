"""The functions that make things from a config. Import `template` and `describe` from `hubrules`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hubrules.api.analysis_arguments import known_round
from hubrules.api.arguments import StrPath, TaskValue, spelt_narrowing
from hubrules.api.result import Result
from hubrules.authoring.template import blank_forecast
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.findings import Report
from hubrules.validation.kinds import kind_of_output
from hubrules.validation.run import hub_at
from hubrules.wording import listed, quoted
from hubrules.writing import overwriting
from hubrules.writing.table import format_of

if TYPE_CHECKING:
    from hubrules.authoring.hub_files import HubFiles


def template(
    hub: Hub | StrPath | None = None,
    *,
    round: str | dt.date,
    only: Mapping[str, TaskValue | Iterable[TaskValue]] | None = None,
    kind: str | None = None,
    output: StrPath | None = None,
) -> Result:
    """Every row of a round, with derived columns filled in and values blank, as `hubrules template` gives.

    `only` keeps some values of task columns or of the output type: `{"place": ["06", "48"], "step": 1}`.
    With `output`, the rows are also written there, in the format that its name asks for. `kind` is one of the
    hub's kinds of file; left out, it is the one that the output is named as, or else the main one.
    """
    target = None if output is None else Path(output)
    if target is not None:
        format_of(target)
    wanted = spelt_narrowing(only)
    whole = hub_at(hub, Path.cwd())
    chosen = kind_of_output(whole, kind, target)
    loaded = chosen or whole
    blank = blank_forecast(loaded, known_round(loaded, round), wanted, target)
    notes = blank.notes if chosen else (*blank.notes, *_on_other_kinds(whole))
    result = Result(blank.table, notes, Report(), overwriting.for_template(loaded))
    if output is not None:
        result.write(output)
    return result


def _on_other_kinds(hub: Hub) -> list[str]:
    if not hub.kinds:
        return []
    flags = listed([f"--kind {other.kind}" for other in hub.kinds], "or")
    return [f"This is the kind of file {quoted(hub.kind)}. For another, give {flags} (in Python, kind=)."]


def describe(hub: Hub | StrPath | None = None) -> str:
    """A hub's submission instructions as Markdown, as `hubrules describe` prints them."""
    from hubrules.authoring.describe.render import instructions

    return instructions(hub_at(hub, Path.cwd()))


def init(folder: StrPath, *, like: StrPath | None = None, forecast: StrPath | None = None) -> HubFiles:
    """The files of a new hub for `folder`, not yet written.

    It is a starter, one `like` another, or one inferred from a `forecast` or from a folder of them.
    """
    from hubrules.authoring.init import hub_from, hub_like, starter_hub

    if like is not None and forecast is not None:
        raise HubrulesError("give --like or --from, not both")
    if like is not None:
        return hub_like(Path(folder), like)
    if forecast is not None:
        return hub_from(Path(folder), Path(forecast))
    return starter_hub(Path(folder))


def export(hub: Hub | StrPath | None = None) -> HubFiles:
    """The files of a hub as hubverse's `hub-config/`, not yet written, and what they cannot express."""
    from hubrules.authoring.export.files import exported

    return exported(hub_at(hub, Path.cwd()))

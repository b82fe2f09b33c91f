"""`report`: gather a file or a season, and draw it as one HTML page. It is for the command line, and not public."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubrules.api import analysis_arguments as given
from hubrules.api.arguments import Runner, StrPath, runner_for
from hubrules.api.gathering import of_round
from hubrules.api.observations import observations_for, roots_of
from hubrules.config.model import MAIN_KIND, Hub
from hubrules.errors import HubrulesError
from hubrules.observed.notes import on_none_drawn
from hubrules.observed.table import UnusableObservations
from hubrules.page.build import Page, file_page, season_page
from hubrules.page.charts import check_series
from hubrules.page.files import DrawnFile, extract_for_page
from hubrules.page.render import chart_library
from hubrules.page.season import MAX_ROUNDS, Archive, in_order
from hubrules.validation.collection import Collection, collect
from hubrules.validation.submissions import CheckedFile
from hubrules.writing import overwriting
from hubrules.writing.files import check_writable, replacing

if TYPE_CHECKING:
    from concurrent.futures import Executor


def report(
    path: Any = ".",
    hub: Hub | StrPath | None = None,
    *,
    round: str | dt.date | None = None,
    observed: Any = None,
    series: str | None = None,
    only: Mapping[str, Sequence[str]] | None = None,
    kind: str | None = None,
    max_rounds: int | None = None,
    output: StrPath | None = None,
    executor: Executor | Runner | None = None,
) -> Page:
    """The page's text and the verdicts on the file or round that it opens at.

    It is written to `output`, if there is one.
    """
    if max_rounds is not None and max_rounds < 1:
        raise HubrulesError("--max-rounds must be at least 1")
    collection = collect(path, hub, runner_for(executor), kind=kind)
    hub = collection.hub
    chart_library()  # If it is not installed, say so before any forecast is read.
    check_series(hub, series)
    if output is not None and Path(output).suffix.lower() not in (".html", ".htm"):
        raise HubrulesError("the output's name must end in .html")
    if output is not None:
        check_writable(Path(output))
        overwriting.for_page(hub).check(Path(output))
    given_observations = None if observed is None else observations_for(collection, observed)

    draw = _drawing(collection, round, series, only or {}, max_rounds or MAX_ROUNDS)
    if given_observations:
        page = draw(given_observations, notes=collection.notes)
    else:
        page = _with_own_observations(collection, draw)
    if output is not None:
        with replacing(Path(output)) as file:
            file.write(page.text.encode())
    return page


def _with_own_observations(collection: Collection, draw: Callable[..., Page]) -> Page:
    """They were not asked for, so the page is drawn without them if they cannot be used."""
    try:
        return draw(observations_for(collection, None), notes=collection.notes)
    except UnusableObservations as error:
        return draw(None, notes=[*collection.notes, on_none_drawn(error, roots_of(collection))])


def _drawing(
    collection: Collection,
    round: str | dt.date | None,
    series: str | None,
    only: Mapping[str, Sequence[str]],
    max_rounds: int,
) -> Callable[..., Page]:
    """What draws the forecasts, given some observations and notes."""
    hub = collection.hub
    if collection.path and collection.path.is_file():
        (checked,) = collection.read(collection.forecasts, extract_for_page)
        return partial(file_page, hub, _drawn_file(checked), series=series)
    round = None if round is None else given.known_round(hub, round)
    about = [value for _, value in collection.keep_one_series(round, only)]
    if hub.kind != MAIN_KIND:
        about.append(hub.kind)
    archive = _archive(collection, round, max_rounds)
    return partial(season_page, hub, archive, series=series, about=about)


def _archive(collection: Collection, opening: str | None, max_rounds: int) -> Archive:
    """Unless told where, the page opens at the latest round."""

    def read(round: str) -> list[DrawnFile]:
        return [_drawn_file(checked) for checked in collection.read(of_round(collection, round), extract_for_page)]

    sent = {entry.name.round for entry in collection.forecasts if entry.name}
    rounds = in_order(collection.hub, {round for round in (*sent, opening) if round})
    if not rounds:
        raise HubrulesError("there is no forecast for any round of the hub here")
    return Archive(
        rounds=rounds,
        opening=opening or rounds[-1],
        read=read,
        registered=collection.registered_models(),
        metadata_of=collection.metadata,
        max_rounds=max_rounds,
    )


def _drawn_file(checked: CheckedFile) -> DrawnFile:
    file = DrawnFile(
        label=checked.entry.label,
        model=checked.name.model_id if checked.name else checked.entry.path.stem,
        name=checked.name,
        report=checked.report,
    )
    return file._replace(contents=checked.extracted) if checked.extracted else file

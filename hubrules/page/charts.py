"""All that the page's charts draw, with notes on what they leave out or assume."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from hubrules import kernels as k
from hubrules.analysis.predictions import across_files
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.kernels import Categorical
from hubrules.observed.account import MatchAccount
from hubrules.observed.coverage import lacking_columns
from hubrules.observed.notes import objection, on_matching
from hubrules.observed.outcomes import outcomes
from hubrules.observed.spelling import task_vocabularies
from hubrules.observed.table import SERIES, Observations, UnusableObservations, series_column
from hubrules.observed.units import series_names, series_of
from hubrules.page.chart_data import Canvas, as_data
from hubrules.page.files import DrawnFile
from hubrules.page.thinning import Cut, thinned
from hubrules.page.views import View, views_of
from hubrules.wording import counted, quoted, suggestion


class Charts(NamedTuple):
    """The `views` of some files, whole.

    `observed` are the observations as they are drawn, which name their series if the forecasts are of several.
    """

    views: list[View]
    observed: Observations | None
    notes: list[str]


class Drawing(NamedTuple):
    """The `views` as data for the page's scripts. If `is_cut`, some are thinned."""

    views: list[dict[str, Any]]
    is_cut: bool
    notes: list[str]


def check_series(hub: Hub, series: str | None) -> None:
    """Refuse a series that no forecast of this hub could be of."""
    if series is None or any(task_vocabularies(hub)[name].open for name in hub.target_columns):
        return
    known = _series_of_the_hub(hub)
    if series not in known:
        raise HubrulesError(f"--series: the hub has no target {quoted(series)}. {suggestion(series, known) or ''}")


def _series_of_the_hub(hub: Hub) -> list[str]:
    return sorted({name for group in hub.groups for task in group.tasks for name in series_names(hub, group, task)})


def charts_of(hub: Hub, files: Sequence[DrawnFile], observed: Observations | None, series: str | None) -> Charts:
    """The charts of these files. `series` is the one that the observations are of, if they do not say."""
    views = views_of(hub, across_files(hub, [file.predictions for file in files]))
    notes = _on_undrawn(files)
    if observed:
        observed = _of_one_series(hub, observed, views, series)
        notes += [*observed.about.notes, *_on_lacking_columns(hub, views, observed)]
    return Charts(views=views, observed=observed, notes=notes)


def drawing_of(canvas: Canvas, charts: Charts, share: float) -> Drawing:
    """The charts with this `share` of their figures."""
    light = thinned(charts.views, share, marked=canvas.roles)
    views = [as_data(canvas, view) for view in light.views]
    notes = [*charts.notes, *map(_on_cut, light.cuts)]
    if canvas.observed and views and not any(view["observed"] or view["outcomes"] for view in views):
        notes.append("No observation matches the places and dates that are drawn.")
        notes += _nearest_miss(canvas.hub, charts.views, canvas.observed)
    return Drawing(views=views, is_cut=bool(light.cuts), notes=notes)


def _of_one_series(hub: Hub, observed: Observations, views: Sequence[View], series: str | None) -> Observations:
    """The observations under their series' name, so as not to be drawn under every target."""
    if observed.names_its_target(hub):
        return observed
    chosen = series or _most_forecast(hub, views)
    if chosen is None:
        return observed
    if series is None and observed.is_number.true_count and len(_series_of_the_hub(hub)) > 1:
        observed = observed.with_notes(
            f"The observed data do not name their target. They were taken to be of {quoted(chosen)}; --series says"
            " otherwise."
        )
    of_numbers = Categorical([None, chosen], observed.is_number.cast(k.INT))
    return observed._replace(columns=observed.columns | {series_column(hub): of_numbers})


def _most_forecast(hub: Hub, views: Sequence[View]) -> str | None:
    """The series with most units. Probabilities count only where nothing is drawn on the observations' scale."""
    units: Counter[str] = Counter()
    for view in [view for view in views if view.is_of_observations] or views:
        if not view.repeats:
            units[series_of(hub, view.units).at(0)] += view.units.size
    return units.most_common(1)[0][0] if units else None


def _on_undrawn(files: Sequence[DrawnFile]) -> list[str]:
    undrawn = sum(file.contents.undrawn for file in files)
    if not undrawn:
        return []
    return [f"{counted(undrawn, 'row')} with a fault or no value could not be drawn."]


def _on_lacking_columns(hub: Hub, views: Sequence[View], observed: Observations) -> list[str]:
    """Raises an error if the observations would be drawn under forecasts that they may not be of."""
    account = MatchAccount()
    numbers = observed.without_probabilities()
    for view in views:
        if view.is_of_observations and numbers.size:
            account.add_lacking(lacking_columns(hub, view.units, numbers))
    account.assumed.pop(SERIES, None)
    if reason := objection(observed, account):
        raise UnusableObservations(reason)
    return on_matching(account)


def _nearest_miss(hub: Hub, views: Sequence[View], observed: Observations) -> list[str]:
    first = [view for view in views if view.is_of_observations][:1]
    return [miss for view in first for miss in outcomes(hub, view.units, view.output, observed).account.misses]


def _on_cut(cut: Cut) -> str:
    first = f"only the first {cut.kept:,} of {cut.total:,} values of {cut.column}"
    if cut.of_intervals:
        return f"To keep this page light, {cut.title} has intervals for {first}, but for any ensemble or baseline."
    return f"To keep this page light, {cut.title} is drawn for {first}."

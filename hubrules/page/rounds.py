"""What the page keeps of a round once its files have been read: its charts, its verdicts and its units' scores."""

from collections.abc import Sequence
from typing import NamedTuple

from hubrules.analysis.predictions import MODEL
from hubrules.config.model import Hub
from hubrules.findings import Report
from hubrules.observed.table import Observations
from hubrules.page.charts import Charts, charts_of
from hubrules.page.files import DrawnFile
from hubrules.page.scoring import RoundScores, score_round
from hubrules.page.views import View, rows_by_value


class DrawnRound(NamedTuple):
    """`files` no longer have their predictions, of which there were so many `rows`. The worst verdicts come first.

    `scores` is None if there are no observations.
    """

    name: str
    files: list[DrawnFile]
    rows: int
    charts: Charts
    scores: RoundScores | None

    @property
    def numbers(self) -> int:
        return sum(view.numbers for view in self.charts.views)

    @property
    def report(self) -> Report:
        return Report(tuple(file.report for file in sorted(self.files, key=lambda file: file.report.path)))

    @property
    def units_sent(self) -> dict[str, dict[str, int]]:
        return _units_sent(self.charts.views)


def drawn_round(
    hub: Hub, name: str, files: Sequence[DrawnFile], observed: Observations | None, series: str | None
) -> DrawnRound:
    charts = charts_of(hub, files, observed, series)
    worst_first = sorted(files, key=lambda file: (file.report.ok, not file.report.findings))
    return DrawnRound(
        name=name,
        files=[file.without_predictions() for file in worst_first],
        rows=sum(file.rows for file in files),
        charts=charts,
        scores=score_round(hub, name, files, charts.observed) if charts.observed else None,
    )


def _units_sent(views: Sequence[View]) -> dict[str, dict[str, int]]:
    """For each target, each model's number of units, in the view where it has most."""
    sent: dict[str, dict[str, int]] = {}
    for view in views:
        by_model = sent.setdefault(view.target, {})
        for model, count in rows_by_value(view.units.columns[MODEL]).items():
            by_model[model] = max(count, by_model.get(model, 0))
    return sent

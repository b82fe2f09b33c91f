"""What the page knows of each file that it draws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hubrules.analysis.predictions import FilePredictions, ModelPredictions, extract_predictions, predictions_of
from hubrules.analysis.scores.soundness import VettedFile, vetted
from hubrules.checks.prepared import PreparedForecast
from hubrules.config.paths import FileName
from hubrules.findings import FileReport, Finding
from hubrules.page.excerpts import Excerpt, excerpt_of


class DrawnContents(NamedTuple):
    """A file's sound rows, the rows around each finding, and how many rows have faults that keep them undrawn.

    `to_score` has its units as `score` takes them.
    """

    predictions: Sequence[FilePredictions]
    excerpts: Mapping[tuple[str, str], Excerpt]
    undrawn: int
    to_score: VettedFile | None = None


class DrawnFile(NamedTuple):
    """A file on the page. If its path breaks the hub's pattern it has no `name`, and stands for its own `model`."""

    label: str
    model: str
    name: FileName | None
    report: FileReport
    contents: DrawnContents = DrawnContents(predictions=(), excerpts={}, undrawn=0)

    @property
    def predictions(self) -> ModelPredictions:
        return ModelPredictions(model=self.model, parts=self.contents.predictions)

    @property
    def rows(self) -> int:
        return self.contents.undrawn + sum(len(part.value) for part in self.contents.predictions)

    def without_predictions(self) -> DrawnFile:
        return self._replace(contents=self.contents._replace(predictions=(), to_score=None))

    def excerpt(self, finding: Finding) -> Excerpt | None:
        return self.contents.excerpts.get(_key(finding))

    @property
    def skipped(self) -> dict[str, list[str]]:
        """The codes of the checks that were skipped, by reason."""
        codes: dict[str, list[str]] = {}
        for skip in self.report.skipped:
            codes.setdefault(skip.reason, []).append(skip.code)
        return codes


def extract_for_page(prepared: PreparedForecast, findings: list[Finding]) -> DrawnContents:
    """What is kept of a file while it is in memory."""
    forecast = prepared.forecast
    if any(finding.severity == "error" and prepared.hub.refuses(finding.code) for finding in findings):
        predictions = predictions_of(prepared, prepared.filled)  # To show a modeller all that can be drawn.
    else:
        predictions = extract_predictions(prepared, findings)
    return DrawnContents(
        predictions=predictions.parts,
        excerpts={_key(finding): excerpt_of(forecast, finding) for finding in findings if finding.lines},
        undrawn=predictions.set_aside,
        to_score=vetted(prepared),
    )


def _key(finding: Finding) -> tuple[str, str]:
    """What stays the same in a finding when the hub's severities are applied."""
    return finding.code, finding.message

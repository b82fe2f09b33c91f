"""Put the scores of many files together, with an account of all that was not scored."""

from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from hubrules.analysis.predictions import MODEL
from hubrules.analysis.scores.one_file import BatchScores, FileScores, NotScored
from hubrules.analysis.scores.options import ScoreOptions
from hubrules.analysis.scores.summary import ScoreSummary, summarise
from hubrules.analysis.scores.unit_scores import UnitScores, end_to_end
from hubrules.config.model import Hub
from hubrules.findings import FileReport
from hubrules.observed.account import MatchAccount
from hubrules.observed.notes import objection
from hubrules.observed.table import Observations, UnusableObservations

# With one of these as an error, a file is not surely one model's one forecast for a round.
_FAULTS_OF_THE_SUBMISSION = frozenset(
    {
        "file-name",
        "file-location",
        "file-format",
        "duplicate-submission",
        "unknown-round",
        "metadata-missing",
        "file-not-checked",
    }
)


class ScoredFile(NamedTuple):
    """A file's name, the verdict on it, and what came of scoring it: None if its model or its rows are unknown."""

    label: str
    report: FileReport
    scored: FileScores | None

    @property
    def batch(self) -> BatchScores | None:
        return self.scored.batch if self.scored else None


class Obstacle(Enum):
    """Why there are no scores at all."""

    NOTHING_SELECTED = auto()
    NOTHING_MATCHED = auto()
    ALL_NEGATIVE = auto()
    NOTHING_SCORABLE = auto()
    BASELINE_NOT_SCORED = auto()


class Scoreboard(NamedTuple):
    """The summary or else the obstacle to one, and an account of the files and their units.

    `baseline` is the model that was wanted as one, whether or not it `has_baseline`.
    """

    result: ScoreSummary | Obstacle
    used: list[ScoredFile]
    left_out: list[ScoredFile]
    unscored: Counter[NotScored]
    matching: MatchAccount
    sums_days: bool
    baseline: str | None
    has_baseline: bool


def scoreboard(hub: Hub, files: Sequence[ScoredFile], observed: Observations, options: ScoreOptions) -> Scoreboard:
    """It is an error if the files together show that the observations cannot be used."""
    used = [file for file in files if is_usable(file)]
    batches = list(dict.fromkeys(file.batch for file in used if file.batch))
    unscored = sum((batch.unscored for batch in batches), Counter[NotScored]())
    matching = _sound_matching(batches, observed)
    scores = [batch.scores for batch in batches if batch.scores]
    baseline = options.baseline or options.usual_baseline or hub.scoring.baseline
    has_baseline = any(part.columns[MODEL].holds(baseline).true_count for part in scores)
    obstacle = _obstacle(scores, unscored, lacks_baseline=options.baseline is not None and not has_baseline)
    return Scoreboard(
        result=obstacle or summarise(hub, end_to_end(scores), options.by, baseline if has_baseline else None),
        used=used,
        left_out=[file for file in files if not is_usable(file)],
        unscored=unscored,
        matching=matching,
        sums_days=any(batch.sums_days for batch in batches),
        baseline=baseline,
        has_baseline=has_baseline,
    )


def is_usable(file: ScoredFile) -> bool:
    errors = {finding.code for finding in file.report.findings if finding.severity == "error"}
    if file.scored is None or errors & _FAULTS_OF_THE_SUBMISSION:
        return False
    return file.batch is not None or not errors


def _sound_matching(batches: Sequence[BatchScores], observed: Observations) -> MatchAccount:
    matching = MatchAccount()
    for batch in batches:
        matching.add(batch.matching)
    if reason := objection(observed, matching):
        raise UnusableObservations(reason)
    return matching


def _obstacle(scores: Sequence[UnitScores], unscored: Counter[NotScored], *, lacks_baseline: bool) -> Obstacle | None:
    if scores:
        return Obstacle.BASELINE_NOT_SCORED if lacks_baseline else None
    if unscored[NotScored.NEGATIVE]:
        return Obstacle.ALL_NEGATIVE
    if unscored[NotScored.NO_OBSERVATION]:
        return Obstacle.NOTHING_MATCHED
    return Obstacle.NOTHING_SCORABLE if unscored else Obstacle.NOTHING_SELECTED

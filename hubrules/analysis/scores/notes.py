"""Put into words what was not scored and why, and what to know before comparing models."""

from collections import Counter
from collections.abc import Sequence

from hubrules.analysis.notes import codes_of, nothing_written, on_files_left_out
from hubrules.analysis.predictions import LARGEST_VALUE
from hubrules.analysis.scores.board import Obstacle, Scoreboard, ScoredFile
from hubrules.analysis.scores.negative_binomial import LARGEST_COUNT
from hubrules.analysis.scores.one_file import NotScored
from hubrules.analysis.scores.soundness import EMPTY, IN_DOUBT
from hubrules.analysis.scores.summary import Caveat, ScoreSummary, SkillRemark
from hubrules.observed.notes import on_matching
from hubrules.wording import counted, listed, quoted, quoted_list

_NOT_SCORED = {
    NotScored.NO_OBSERVATION: "Not scored: {forecasts} with no observation.",
    NotScored.IN_NO_BIN: "Not scored: {forecasts} whose observation is in none of the bins.",
    NotScored.NEGATIVE: (
        "Not scored: {forecasts} with a negative value or observation, which the log scale cannot take."
    ),
    NotScored.HUGE: f"Not scored: {{forecasts}} with a value or observation past {LARGEST_VALUE:g}.",
    NotScored.NO_DISTRIBUTION: (
        "Not scored: {forecasts} given by parameters. Say what they are of with the output type's"
        ' "distribution" in hub.json.'
    ),
    NotScored.BAD_PARAMETERS: "Not scored: {forecasts} with a parameter absent, or a negative standard deviation.",
    NotScored.NORMAL_ON_THE_LOG_SCALE: (
        "Not scored: {forecasts} given by a normal distribution, whose negative values the log scale cannot take."
    ),
    NotScored.LEVELS_NOT_IN_PAIRS: (
        "No dispersion, overprediction or underprediction for {forecasts} whose levels are not in pairs about the"
        " median."
    ),
    NotScored.SAMPLES_NOT_JOINT: "No energy_score for {forecasts} whose compound unit's samples are not all joint.",
    NotScored.TOO_LARGE_TO_FIT: (
        f"No log_score for {{forecasts}} with a quantile above {LARGEST_COUNT:,}, too large to fit a negative binomial."
    ),
}
_FLAWS = {IN_DOUBT: "that a faulty row may belong to", EMPTY: "with an empty value"}
_NOTHING_SCORED = {
    Obstacle.NOTHING_SELECTED: "no valid forecast is selected",
    Obstacle.NOTHING_MATCHED: "no forecast has a matching observation",
    Obstacle.ALL_NEGATIVE: "no forecast can be scored on the log scale",
    Obstacle.NOTHING_SCORABLE: "no forecast can be scored",
}
_CAVEATS = {
    Caveat.OTHER_BASIS: (
        "Not all models have the same {basis} for a unit: see {subjects}. Their means of {metrics} cannot be compared"
        " with the others', and relative skill compares only forecasts on the same {basis}."
    ),
    Caveat.PERFECT: (
        "A perfect {metrics} has no ratio to another model's, so relative skill leaves out those pairs: see {subjects}."
    ),
    Caveat.ALONE: (
        "No other model can be compared with {subjects} on {metrics}, in some row. There its relative skill is only"
        " against itself, and is not scaled to a baseline."
    ),
    Caveat.CUT_OFF: (
        "No scaled relative skill on {metrics} for {subjects}, in some row, as no chain of ratios leads to the"
        " baseline."
    ),
    Caveat.NO_BASELINE: (
        "The baseline {baseline} has no {metrics} for some rows of {subjects}, so those have no scaled relative skill."
    ),
}
_BASES = {"wis": "levels", "rps": "categories or thresholds", "energy_score": "set of joint units"}


def on_files(board: Scoreboard) -> list[str]:
    """The files that were left out, whole or in part."""
    notes = on_files_left_out([(file.label, file.report) for file in board.left_out])
    refused = [f"{file.label} ({codes_of(file.report)})" for file in board.used if not file.report.ok]
    if refused:
        notes.append(
            f"Took the sound units of {counted(len(refused), 'file')} that the hub refuses: {listed(refused)}."
        )
    return [*notes, *_on_flaws(board.used), *_on_unplaced_rows(board.used)]


def _on_flaws(files: Sequence[ScoredFile]) -> list[str]:
    by_code: dict[str, Counter[str]] = {}
    for file in files:
        for code, count in file.scored.flawed.items() if file.scored else ():
            by_code.setdefault(code, Counter())[file.label] += count
    notes = []
    for code, counts in by_code.items():
        flaw = _FLAWS.get(code, f"with a fault ({code})")
        notes.append(f"Not scored: {counted(counts.total(), 'forecast')} {flaw}, in {listed(list(counts))}.")
    return notes


def _on_unplaced_rows(files: Sequence[ScoredFile]) -> list[str]:
    counts = {file.label: file.scored.unplaced for file in files if file.scored and file.scored.unplaced}
    if not counts:
        return []
    rows = counted(sum(counts.values()), "row")
    return [f"Not scored: {rows} that a fault keeps from being placed, in {listed(list(counts))}."]


def on_scores(board: Scoreboard) -> list[str]:
    notes = on_matching(board.matching)
    for cause, words in _NOT_SCORED.items():
        if board.unscored[cause]:
            notes.append(words.format(forecasts=counted(board.unscored[cause], "forecast")))
    if not isinstance(board.result, ScoreSummary):
        return notes
    if board.result.lacks_some_quantiles:
        notes.append(
            "Some units have no quantiles. Each figure is the mean over the units that have it, and n counts them all."
        )
    if board.baseline is not None and not board.has_baseline:
        notes.append(f"No relative skill is scaled, as {_no_baseline(board)}.")
    return [*notes, *_on_remarks(board.result.remarks, board.baseline)]


def _on_remarks(remarks: Sequence[SkillRemark], baseline: str | None) -> list[str]:
    """One note serves all the scores of which the same is to be said."""
    metrics: dict[tuple[Caveat, tuple[str, ...], str | None], list[str]] = {}
    for remark in remarks:
        basis = _BASES[remark.metric] if remark.caveat is Caveat.OTHER_BASIS else None
        metrics.setdefault((remark.caveat, remark.subjects, basis), []).append(remark.metric)
    return [
        _CAVEATS[caveat].format(
            subjects=quoted_list(subjects), metrics=listed(names, "or"), basis=basis, baseline=quoted(baseline)
        )
        for (caveat, subjects, basis), names in metrics.items()
    ]


def _no_baseline(board: Scoreboard) -> str:
    return f"the baseline {quoted(board.baseline)} has no forecast that was scored"


def why_no_scores(board: Scoreboard, notes: Sequence[str]) -> str:
    """The error's message, for a board that has an obstacle in place of scores."""
    assert isinstance(board.result, Obstacle)
    if board.result is Obstacle.BASELINE_NOT_SCORED:
        return nothing_written(_no_baseline(board), notes)
    if board.result is Obstacle.NOTHING_MATCHED:
        notes = [*board.matching.misses[:1], *notes]
        if board.sums_days:
            notes.append("A week needs all of its days.")
    return nothing_written(_NOTHING_SCORED[board.result], notes)

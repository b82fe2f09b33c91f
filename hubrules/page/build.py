"""Put together the page of one file, or of a season's rounds."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hubrules.config.model import Hub
from hubrules.findings import Report
from hubrules.observed.table import Observations
from hubrules.page import packing
from hubrules.page.chart_data import DIGITS, Canvas, canvas_for
from hubrules.page.charts import Drawing, charts_of, drawing_of
from hubrules.page.files import DrawnFile
from hubrules.page.render import fixed_size, render, render_part, script_size
from hubrules.page.roles import baseline_of, roles_of
from hubrules.page.rounds import DrawnRound
from hubrules.page.scoring import ScoresSection, scores_section
from hubrules.page.season import Archive, Season, read_season
from hubrules.wording import counted, listed

_MOST_FINDINGS = 500  # For a round. Each comes with the rows around it.


class Page(NamedTuple):
    """The page's HTML, and the verdicts on the file or round that it opens at, with its notes."""

    text: str
    report: Report


class _Setting(NamedTuple):
    """What the rounds of a page share. `registered` are the models that have metadata."""

    canvas: Canvas
    baseline: str | None
    registered: Sequence[str]


class _ShownRound(NamedTuple):
    """One round as the page shows it. `parts` are HTML, by the id of the element that each fills."""

    drawing: Drawing
    parts: dict[str, str]

    @property
    def size(self) -> int:
        return script_size(self.drawing.views) + sum(len(part.encode()) for part in self.parts.values())


class _PackedRound(NamedTuple):
    text: str
    is_cut: bool


def file_page(
    hub: Hub, file: DrawnFile, observed: Observations | None, series: str | None, notes: Sequence[str]
) -> Page:
    charts = charts_of(hub, [file], observed, series)
    canvas = canvas_for(hub, [file.model], {}, charts.views, charts.observed)
    drawing = packing.fitted(
        make=lambda share: drawing_of(canvas, charts, share),
        size_of=lambda drawing: script_size(drawing.views),
        room=packing.MOST_BYTES - fixed_size(),
    )
    report = Report((file.report,), (*notes, *drawing.notes))
    data = {"models": _models(canvas), "views": drawing.views}
    text = render("file.html", hub=hub.name, title=file.label, report=report, notes=report.notes, data=data, file=file)
    return Page(text=text, report=report)


def season_page(
    hub: Hub,
    archive: Archive,
    observed: Observations | None,
    series: str | None,
    notes: Sequence[str],
    about: Sequence[str] = (),
) -> Page:
    """The page of a round and its season.

    `about` says which of the hub's files these are, where it has several series or kinds.
    """
    season = read_season(hub, archive, observed, series)
    views = [view for round in season.rounds for view in round.charts.views]
    roles = roles_of(hub, season.names, archive.metadata_of)
    setting = _Setting(
        canvas=canvas_for(hub, season.models, roles, views, season.observed),
        baseline=baseline_of(hub, season.names),
        registered=archive.registered,
    )
    others = [round for round in season.rounds if round is not season.opening]
    season_scores = _scores_part(setting, _scores(setting, season.rounds)) if others else ""

    room = packing.MOST_BYTES - fixed_size() - len(season_scores.encode())
    opening = _opening_round(setting, season.opening, room // 2 if others else room)
    packed = _packed_rounds(setting, others, room - opening.size)

    notes = [*notes, *season.notes, *_on_packing(others, packed)]
    text = render(
        "round.html",
        hub=hub.name,
        title=", ".join([f"Round {archive.opening}", *about]),
        round=archive.opening,
        about=about,
        notes=notes,
        parts=opening.parts,
        season_scores=season_scores,
        data=_data(setting, season, opening, packed),
    )
    return Page(text=text, report=Report(season.opening.report.files, (*notes, *opening.drawing.notes)))


def _data(
    setting: _Setting, season: Season, opening: _ShownRound, packed: Mapping[str, _PackedRound]
) -> dict[str, Any]:
    """What the page's scripts read."""
    return {
        "models": _models(setting.canvas),
        "views": opening.drawing.views,
        "rounds": [round.name for round in season.rounds if round.name in packed or round is season.opening],
        "opening": season.opening.name,
        "packed": {name: shown.text for name, shown in packed.items()},
        "digits": DIGITS,
    }


def _models(canvas: Canvas) -> list[dict[str, str | None]]:
    return [{"id": model, "role": canvas.roles.get(model)} for model in canvas.models]


def _opening_round(setting: _Setting, round: DrawnRound, room: int) -> _ShownRound:
    scores = _scores_part(setting, _scores(setting, [round]))
    return packing.fitted(lambda share: _shown_round(setting, round, scores, share), lambda shown: shown.size, room)


def _packed_rounds(setting: _Setting, rounds: Sequence[DrawnRound], room: int) -> dict[str, _PackedRound]:
    """Each round gets an equal share of the room that the smaller ones leave. One that cannot fit in it is absent."""
    setting = setting._replace(canvas=setting.canvas._replace(is_rounded=True))
    packed = {}
    for done, round in enumerate(sorted(rounds, key=lambda round: round.numbers)):
        own_room = room // (len(rounds) - done)
        shown = _packed_round(setting, round, own_room)
        if len(shown.text) <= own_room:
            packed[round.name] = shown
            room -= len(shown.text)
    return packed


def _packed_round(setting: _Setting, round: DrawnRound, room: int) -> _PackedRound:
    scores = _scores_part(setting, _scores(setting, [round]))

    def make(share: float) -> _PackedRound:
        shown = _shown_round(setting, round, scores, share)
        text = packing.packed({"views": shown.drawing.views, "parts": shown.parts})
        return _PackedRound(text=text, is_cut=shown.drawing.is_cut)

    return packing.fitted(make, lambda shown: len(shown.text), room)


def _shown_round(setting: _Setting, round: DrawnRound, scores: str, share: float) -> _ShownRound:
    """The round with this `share` of its figures and findings."""
    drawing = drawing_of(setting.canvas, round.charts, share)
    sent = {file.model for file in round.files}
    submissions = render_part(
        "submissions",
        files=round.files,
        roles=setting.canvas.roles,
        units_sent=round.units_sent,
        absent=[model for model in setting.registered if model not in sent],
    )
    listed_files = _with_findings(round.files, most=int(_MOST_FINDINGS * share))
    unlisted = sum(bool(file.report.findings) for file in round.files) - len(listed_files)
    parts = {
        "verdict": render_part("verdict", report=round.report),
        "round-notes": render_part("notes", notes=drawing.notes),
        "round-submissions": submissions,
        "round-findings": render_part("findings", files=listed_files, unlisted=unlisted),
    }
    if scores:
        parts["round-scores"] = scores
    return _ShownRound(drawing=drawing, parts=parts)


def _with_findings(files: Sequence[DrawnFile], most: int) -> list[DrawnFile]:
    """The first files that have findings, until there are `most` of those."""
    kept = []
    for file in files:
        if file.report.findings and most > 0:
            kept.append(file)
            most -= len(file.report.findings)
    return kept


def _scores(setting: _Setting, rounds: Sequence[DrawnRound]) -> ScoresSection | None:
    """None if there are no observations."""
    scored = [round.scores for round in rounds if round.scores]
    if not scored:
        return None
    section = scores_section(setting.canvas.hub, scored, setting.baseline)
    said = {note for round in rounds for note in round.charts.notes}
    return section._replace(notes=[note for note in section.notes if note not in said])


def _scores_part(setting: _Setting, scores: ScoresSection | None) -> str:
    return render_part("scores", scores=scores, roles=setting.canvas.roles) if scores else ""


def _on_packing(rounds: Sequence[DrawnRound], packed: Mapping[str, _PackedRound]) -> list[str]:
    notes = []
    if cut := sum(shown.is_cut for shown in packed.values()):
        notes.append(f"To keep this page light, some detail is left out of {counted(cut, 'round')}. Each says what.")
    if absent := [round.name for round in rounds if round.name not in packed]:
        notes.append(f"There was no room to draw {counted(len(absent), 'round')}: {listed(absent, most=4)}.")
    return notes

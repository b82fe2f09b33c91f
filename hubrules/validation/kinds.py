"""Settle which kind of file a forecast is, where its path leaves that open."""

from collections.abc import Sequence
from pathlib import Path

from attrs import evolve

from hubrules.config.load import absolute
from hubrules.config.model import Hub
from hubrules.documents.source import DISK, Source
from hubrules.errors import HubrulesError, Unreadable
from hubrules.findings import Finding
from hubrules.layout.entries import Entry, Layout
from hubrules.layout.kinds import kinds_by_path
from hubrules.layout.names import name_in
from hubrules.layout.rounds import round_at
from hubrules.validation.jobs import InMemory, Job, run_job
from hubrules.validation.selection import kind_called
from hubrules.wording import quoted

OF_COLUMNS = ("missing-column", "extra-column")


def settled(hub: Hub, entry: Entry, source: Source = DISK) -> Entry:
    """The entry with one kind."""
    if len(entry.hub_kinds) == 1:
        return entry
    kinds = [hub.of_kind(name) for name in entry.hub_kinds]
    try:
        kind = _best_fit(kinds, source.on_disk(entry.path, hub.limits), entry.path)
    except Unreadable:
        kind = kinds[0]  # Checking the file will say why.
    name = name_in(kind.forecasts, entry.path, entry.root)
    return entry._replace(name=name, hub_kinds=(kind.kind,), name_depth=kind.forecasts.name_depth)


def kind_of_lone(hub: Hub, forecast: Path | InMemory, file_name: str) -> Hub:
    """The kind of a forecast that is in no hub's tree."""
    kinds = kinds_by_path(hub, Path(file_name), root=None)
    return kinds[0] if len(kinds) == 1 else _best_fit(kinds, forecast, Path(file_name))


def kind_of_output(hub: Hub, named: str | None, output: Path | None) -> Hub | None:
    """The kind that a user has `named`, or else the only one that a forecast to be written at `output` could be of."""
    chosen = None if named is None else kind_called(hub, named)
    if output is None or not hub.kinds:
        return chosen
    entry = Layout(hub, anchored=False).entry(absolute(output), named=True)
    if entry.name is None:
        return chosen
    if chosen and chosen.kind not in entry.hub_kinds:
        theirs = quoted(entry.hub_kinds[0])
        raise HubrulesError(f"nothing was written, as {output} is a path of the kind {theirs}, not {quoted(named)}")
    return entry.rules(hub) if len(entry.hub_kinds) == 1 else chosen


def kind_by_columns(hub: Hub, names: Sequence[str]) -> Hub:
    """The first of the kinds whose columns are most like these."""
    return min(hub.every_kind, key=lambda kind: len({*kind.columns, *kind.output_columns.names} ^ set(names)))


def alone(kind: Hub) -> Hub:
    """A hub that takes this kind of file and no other."""
    return evolve(kind, kinds=()) if kind.kinds else kind


def _best_fit(kinds: Sequence[Hub], forecast: Path | InMemory, path: Path) -> Hub:
    """The kind whose columns the forecast has, and among those the one that finds least fault with its rows."""

    def misfit(kind: Hub) -> tuple[int, int]:
        outcome = run_job(kind, Job(forecast, round_at(kind, path), constants={}))
        findings = [result for result in outcome.results if isinstance(result, Finding)]
        columns = [finding for finding in findings if finding.code in OF_COLUMNS]
        return len(columns), sum(finding.count for finding in findings if finding.severity == "error")

    return min(kinds, key=misfit)
